"""One run over a study: find the recordings, analyse those that are left, keep the results."""

import os
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from data_loaders import LoadError, find_recordings
from data_loaders.batch.dispatch import outcomes
from data_loaders.batch.errors import BatchError
from data_loaders.batch.folder import OutputFolder
from data_loaders.batch.job import Job
from data_loaders.batch.result import Failure, Result
from data_loaders.batch.selection import laid_out, only
from data_loaders.search.finding import PathLike, absolute
from physio_motif._runtime.types import Progress
from physio_motif._version import __version__
from physio_motif.errors import InvalidValueError
from physio_motif.placement import checked_place
from physio_motif.review.errors import AlreadyAddedError
from physio_motif.review.workspace import Workspace
from physio_motif.review.workspace.adding import Intake
from physio_motif.settings import Settings


class Run:
    """Making one checks the request and locks `out` until `close`. See `analyze_study`."""

    def __init__(
        self,
        paths: Sequence[PathLike],
        out: PathLike | None,
        *,
        settings: Settings,
        reading: Mapping[str, Any],
        placements: Mapping[str, str],
        layout: str | None,
        subjects: Sequence[str],
        exercises: Sequence[str],
        pictures: bool,
        workspace: Workspace | PathLike | None,
        overwrite: bool,
    ) -> None:
        placements = _checked_placements(placements)
        # A worker on another machine has another current folder.
        places = [absolute(path) for path in paths]
        out = None if out is None else absolute(out)
        if out in places:
            raise BatchError(f"{out} is what is analysed. Give --out a folder of its own.")
        reading = {
            name: value
            for name, value in sorted(reading.items())
            if value is not None and value is not False
        }
        present = [place for place in places if os.access(place, os.F_OK)] or places
        found = find_recordings(present, **reading)
        if out and not any(place.is_relative_to(out) for place in places):
            found = [one for one in found if not all(f.is_relative_to(out) for f in one.files)]
        if layout is not None:
            found = laid_out(found, layout)
        found = only(only(found, "subject", subjects), "exercise", exercises)
        self.workspace = (
            workspace if isinstance(workspace, Workspace | None) else Workspace(workspace)
        )
        self.folder = (
            OutputFolder(out, found, settings, reading, placements=placements, overwrite=overwrite)
            if out
            else None
        )

        pictures = pictures and out is not None
        self._jobs = {
            one.name: Job(one, settings, pictures, __version__, placements) for one in found
        }
        self._request = {
            "paths": places,
            "layout": layout,
            "subjects": subjects,
            "exercises": exercises,
        }
        self.reused = {
            name for name in self._jobs if self.folder and self.folder.has(name, picture=pictures)
        }
        """The recordings that an earlier run finished."""
        self.failures = {
            str(place): Failure(str(place), None, None, "There is no such file or folder.")
            for place in places
            if place not in present
        }
        self.count = len(found) + len(self.failures)
        self.n_added = 0
        """Sessions that were new to the workspace."""

    def results(
        self, *, workers: int | None, executor: Executor | None, progress: Progress
    ) -> Generator[Result | Failure, None, None]:
        """Each recording's result, in the order of finding, whichever finishes first."""
        yield from list(self.failures.values())
        left = [job for name, job in self._jobs.items() if name not in self.reused]
        arrived: dict[str, Result | Failure] = {}
        saved, intake = set(self.reused), self.workspace and Intake(self.workspace)
        with closing(outcomes(left, workers=workers, executor=executor, progress=progress)) as done:
            for name, job in self._jobs.items():
                while name not in saved and name not in arrived:
                    result, picture = next(done)
                    if self.folder and isinstance(result, Result):
                        self.folder.save(result, picture)
                        saved.add(result.recording)
                    else:
                        arrived[result.recording] = result
                result = (
                    self.folder.result(name) if self.folder and name in saved else arrived.pop(name)
                )
                if intake and isinstance(result, Result):
                    result = self._queued(intake, job, result)
                if isinstance(result, Failure):
                    self.failures[name] = result
                yield result
            next(done, None)  # One more step lets it report that it has finished.
        if self.folder:
            self.folder.finish(self.failures, self._request)

    def close(self) -> None:
        if self.folder:
            self.folder.release()

    def _queued(self, intake: Intake, job: Job, result: Result) -> Result | Failure:
        """Add a session. The signal is read again here, so that none waits in memory its turn."""
        try:
            intake.add(job.load(), result.analysis)
            self.n_added += 1
        except AlreadyAddedError:
            pass  # The session's labels and corrections stay as they are.
        except (LoadError, InvalidValueError) as error:
            return job.failed(error).result
        return result


def _checked_placements(placements: object) -> dict[str, str]:
    if not isinstance(placements, Mapping):
        raise InvalidValueError('Give the places by sensor name: {"imu3": "right_thigh"}.')
    return {str(sensor): checked_place(place) for sensor, place in placements.items()}
