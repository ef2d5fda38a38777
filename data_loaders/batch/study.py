"""analyze_study(): a whole batch in one call."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import TYPE_CHECKING, Any

from data_loaders.batch import tables
from data_loaders.batch.result import Result
from data_loaders.batch.run import Run
from data_loaders.search.finding import PathLike
from physio_motif._runtime.types import Progress
from physio_motif.errors import InvalidValueError
from physio_motif.export.rows import frame
from physio_motif.review.workspace import Workspace
from physio_motif.settings import Settings

if TYPE_CHECKING:
    import pandas as pd


class Study:
    """The results of a batch. Iterating gives a `Result` for each recording that was analysed."""

    def __init__(self, results: Callable[[], tables.Results], failures: Mapping[str, str]) -> None:
        self._results = results
        self.failures = failures
        """The cause, by the name of each recording that could not be analysed."""

    def __iter__(self) -> Iterator[Result]:
        return (result for result in self._results() if isinstance(result, Result))

    def executions(self) -> "pd.DataFrame":
        """One row per execution."""
        return self._frame(tables.EXECUTIONS)

    def sets(self) -> "pd.DataFrame":
        """One row per set."""
        return self._frame(tables.SETS)

    def exercises(self) -> "pd.DataFrame":
        """One row per exercise of each recording."""
        return self._frame(tables.EXERCISES)

    def sides(self) -> "pd.DataFrame":
        """One row per joint that was measured on both sides in an exercise."""
        return self._frame(tables.SIDES)

    def bouts(self) -> "pd.DataFrame":
        """One row per unbroken run of an exercise or of other movement."""
        return self._frame(tables.BOUTS)

    def recordings(self) -> "pd.DataFrame":
        """One row per recording, also for those that failed or hold no exercise."""
        return self._frame(tables.RECORDINGS)

    def subjects(self) -> "pd.DataFrame":
        """One row per subject."""
        return self._frame(tables.SUBJECTS)

    def _frame(self, table: tables.Table) -> "pd.DataFrame":
        return frame(table.columns, table.rows(self._results()))


def analyze_study(
    paths: PathLike | Sequence[PathLike],
    out: PathLike | None = None,
    *,
    settings: Settings | None = None,
    layout: str | None = None,
    subjects: str | Sequence[str] = (),
    exercises: str | Sequence[str] = (),
    pictures: bool = True,
    workspace: Workspace | PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    placements: Mapping[str, str] | None = None,
    **reading: Any,
) -> Study:
    """Analyse every recording under `paths`. One that fails goes into `Study.failures`.

    With `out`, tables and pictures are written to that folder, memory stays flat, and the same
    call later does only what is left. `overwrite` lets it replace the results of another run.
    With `workspace`, new recordings join its queue. `reading` goes to `find_recordings`.
    `layout`, such as "subject/exercise", says what the folders' names stand for.
    `placements`, such as `{"imu3": "right_thigh"}`, says where sensors are worn.

    The work is spread over `workers` processes, one per core by default, or else handed to
    `executor`, which is left running. The results are the same either way.
    """
    if workers is not None and (type(workers) is not int or workers < 1):
        raise InvalidValueError(f"workers must be a whole number from 1, not {workers!r}.")
    run = Run(
        _listed(paths),
        out,
        settings=settings or Settings(),
        reading=reading,
        placements=placements or {},
        layout=layout,
        subjects=_listed(subjects),
        exercises=_listed(exercises),
        pictures=pictures,
        workspace=workspace,
        overwrite=overwrite,
    )
    results = run.results(
        workers=workers, executor=executor, progress=progress or (lambda share, step: None)
    )
    folder = run.folder
    with closing(run):
        kept = [result for result in results if folder is None]
    causes = {name: failure.cause for name, failure in run.failures.items()}
    return Study(lambda: folder.results(run.failures) if folder else kept, causes)


def _listed(values: Any) -> list[Any]:
    return [values] if isinstance(values, str | os.PathLike) else list(values)
