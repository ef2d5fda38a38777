"""The work on one recording. It may run on another machine, so it only reads."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from threading import Lock
from typing import NamedTuple

from data_loaders import FoundRecording, load
from data_loaders.batch.errors import BatchError
from data_loaders.batch.result import Failure, Result
from physio_motif._runtime.types import Progress
from physio_motif._version import __version__
from physio_motif.analysis import analyze
from physio_motif.errors import PhysioMotifError
from physio_motif.recording import WARNING_MARK, Recording
from physio_motif.results import Analysis
from physio_motif.settings import Settings

_drawing = Lock()  # Matplotlib is not thread-safe, and an executor may use threads.


@dataclass(frozen=True)
class Job:
    found: FoundRecording
    settings: Settings
    picture: bool
    version: str
    """The version that asks. A worker with another would give other results."""
    placements: Mapping[str, str] = field(default_factory=dict, hash=False)

    def load(self) -> Recording:
        """The recording, under the subject and exercise by which the run knows it."""
        found, recording = self.found, load(self.found)
        return replace(
            _placed(recording, self.placements),
            subject=found.subject or recording.subject,
            exercise=found.exercise or recording.exercise,
        )

    def failed(self, error: BaseException) -> "Outcome":
        found = self.found
        return Outcome(Failure(found.name, found.subject, found.exercise, _cause(error)))


class Outcome(NamedTuple):
    result: Result | Failure
    picture: bytes | None = None


def work(job: Job, progress: Progress | None = None) -> Outcome:
    """Load, analyse and draw. Whatever goes wrong with one recording spares the others."""
    try:
        if job.version != __version__:
            raise BatchError(
                f"A worker has physio-motif {__version__}, and this run is of {job.version}. "
                "Install the same version on every machine."
            )
        recording = job.load()
        analysis = analyze(recording, job.settings, progress=progress)
        picture = _timeline(job.found.name, recording, analysis) if job.picture else None
        return Outcome(_result(job.found.name, recording, analysis), picture)
    except Exception as error:
        return job.failed(error)


def _placed(recording: Recording, placements: Mapping[str, str]) -> Recording:
    """A sensor may have dropped out of one recording. If all are absent, the names are wrong."""
    present = {name: place for name, place in placements.items() if name in recording.sensors}
    notes = (
        f"{WARNING_MARK}There is no sensor called {name!r} to place."
        for name in placements
        if name not in present
    )
    placed = recording.with_placements(present or placements)
    return replace(placed, notes=(*recording.notes, *notes))


def _result(name: str, recording: Recording, analysis: Analysis) -> Result:
    result = Result(
        recording=name,
        subject=recording.subject,
        exercise=recording.exercise,
        date=recording.started_at.date().isoformat() if recording.started_at else None,
        length_s=recording.duration_s,
        rate_hz=recording.rate_hz,
        simulated=recording.simulated,
        sources=recording.sources,
        reading_notes=recording.notes,
        analysis=analysis,
        placements=recording.placements,
    )
    return Result.from_json(result.to_json())  # A resumed run would read exactly this.


def _timeline(name: str, recording: Recording, analysis: Analysis) -> bytes:
    from physio_motif.plots import plot_timeline

    picture = io.BytesIO()
    with _drawing:
        figure = plot_timeline(
            recording,
            analysis.sets,
            rests=analysis.rests,
            title=name,
            other_movement=analysis.other_movement,
        )
        figure.savefig(picture, format="png", dpi=120)
    return picture.getvalue()


def _cause(error: BaseException) -> str:
    if isinstance(error, PhysioMotifError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Run it again with fewer --workers."
    return (
        f"Something unforeseen went wrong ({type(error).__name__}: {error}). "
        "If that happens again, report it with this message."
    )
