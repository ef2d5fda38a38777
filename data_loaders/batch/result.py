"""What a batch keeps of one recording, and its form as a line of JSON."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path

from data_loaders.batch.errors import BatchError
from physio_motif._version import __version__
from physio_motif.errors import PhysioMotifError
from physio_motif.results import Analysis
from physio_motif.review.storage.document import MALFORMED, to_json


@dataclass(frozen=True, kw_only=True)
class Result:
    """One recording's analysis, without its signal."""

    recording: str
    """The recording's name, which no other in its run has."""
    subject: str | None
    exercise: str | None
    date: str | None
    length_s: float
    rate_hz: float
    simulated: bool
    sources: tuple[str, ...]
    reading_notes: tuple[str, ...]
    """What was inferred or repaired while reading."""
    version: str = __version__
    analysis: Analysis

    def to_json(self) -> str:
        """One line, in ASCII, with the keys of `Analysis.to_dict` beside the fields above."""
        return to_json({name: getattr(self, name) for name in _PLAIN} | self.analysis.to_dict())

    @classmethod
    def from_json(cls, line: str) -> "Result":
        values = json.loads(line)
        values |= {name: tuple(values[name]) for name in ("sources", "reading_notes")}
        return cls(**{name: values[name] for name in _PLAIN}, analysis=Analysis.from_dict(values))


_PLAIN = [field.name for field in fields(Result) if field.name != "analysis"]


@dataclass(frozen=True)
class Failure:
    """A recording that could not be analysed."""

    recording: str
    subject: str | None
    exercise: str | None
    cause: str


def read_results(path: Path) -> Iterator[Result]:
    """The results in a file of JSON lines."""
    advice = "Give the folder that `analyze --out` wrote, or what `analyze --json` printed."
    try:
        with path.open("rb") as stream:
            wide = stream.read(2) == b"\xff\xfe"  # as Windows PowerShell saves a command's output
        with path.open(encoding="utf-16" if wide else "utf-8-sig") as lines:
            yield from (Result.from_json(line) for line in lines if line.strip())
    except OSError as error:
        raise BatchError(f"{path} cannot be read ({error.strerror}). {advice}") from error
    except (*MALFORMED, PhysioMotifError) as error:
        raise BatchError(f"{path} does not hold results. {advice}") from error
