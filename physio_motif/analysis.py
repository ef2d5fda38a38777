"""analyze(): from a recording to its measured sets of executions."""

from dataclasses import replace

from physio_motif._types import Progress
from physio_motif.paper import follow_paper
from physio_motif.recording import Recording
from physio_motif.results import Analysis
from physio_motif.sets import describe_sets
from physio_motif.settings import Settings


def analyze(
    recording: Recording, settings: Settings | None = None, *, progress: Progress | None = None
) -> Analysis:
    """Find the executions in a recording and group those done alike."""
    settings = settings or Settings()
    progress = progress or (lambda share, step: None)
    protocol = settings if settings.preset == "paper" else replace(settings, max_sets=3)
    found = follow_paper(recording, protocol, progress)
    sets = describe_sets(recording, found.groups, sensors=found.chosen.sensors)
    return Analysis(
        sets, settings=settings, chosen=found.chosen, rests=found.rests, notes=found.notes
    )
