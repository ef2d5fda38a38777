"""Every recording of a study, analysed side by side.

It lives here rather than in `app`, a name that a script's own folder may shadow.
"""

from data_loaders.batch.result import Result
from data_loaders.batch.scoring import evaluate
from data_loaders.batch.settings_file import read_settings
from data_loaders.batch.study import Study, analyze_study

__all__ = ["Result", "Study", "analyze_study", "evaluate", "read_settings"]
