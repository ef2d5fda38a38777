"""What a batch keeps of one recording, and its form as a line of JSON."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path

from data_loaders.batch.errors import BatchError
from physio_motif._version import __version__
from physio_motif.errors import PhysioMotifError
from physio_motif.export import columns
from physio_motif.export.findings import Findings
from physio_motif.export.rows import Row, exercise_rows, side_rows, totals
from physio_motif.recording import warnings_in
from physio_motif.results import JOINT_COLUMNS, Analysis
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
    placements: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Where the sensors were worn, as far as that is known."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes on reading and measuring that need attention."""
        return warnings_in((*self.reading_notes, *self.analysis.notes))

    def to_json(self) -> str:
        """One line, in ASCII: the fields above, `Analysis.to_dict`, and figures per exercise."""
        findings = findings_of(self)
        exercises = [
            {key: row[key] for key in _EXERCISE_KEYS} | {"joint_ranges_deg": _joint_ranges(row)}
            for row in exercise_rows(findings)
        ]
        sides = [{key: row[key] for key in _SIDE_KEYS} for row in side_rows(findings)]
        return to_json(
            {name: getattr(self, name) for name in _PLAIN}
            | self.analysis.to_dict()
            | {"n_counted": totals(findings)["n_counted"], "exercises": exercises, "sides": sides}
        )

    @classmethod
    def from_json(cls, line: str) -> "Result":
        values = {"placements": {}} | json.loads(line)
        values |= {name: tuple(values[name]) for name in ("sources", "reading_notes")}
        return cls(**{name: values[name] for name in _PLAIN}, analysis=Analysis.from_dict(values))


_PLAIN = [one.name for one in fields(Result) if one.name != "analysis"]
# These columns of a table's row are not repeated within a line of JSON.
_LEFT_OUT = {*_PLAIN, *columns.REVIEW, *columns.JOINTS}
_EXERCISE_KEYS = [name for name in columns.EXERCISES if name not in _LEFT_OUT]
_SIDE_KEYS = [name for name in columns.SIDES if name not in _LEFT_OUT]


@dataclass(frozen=True)
class Failure:
    """A recording that could not be analysed."""

    recording: str
    subject: str | None
    exercise: str | None
    cause: str


def about(result: Result | Failure) -> Row:
    """The cells that all rows of a recording share."""
    names = ("subject", "exercise", "date", "recording", "rate_hz", "simulated")
    return {name: getattr(result, name, None) for name in names}


def findings_of(result: Result) -> Findings:
    return Findings.of_analysis(result.analysis, about(result))


def _joint_ranges(row: Row) -> dict[str, float]:
    return {joint: row[name] for joint, name in JOINT_COLUMNS.items() if row[name] is not None}


def read_results(path: Path) -> Iterator[Result]:
    """The results in a file of JSON lines."""
    advice = "Give the folder that `analyze --out` wrote, or what `analyze --json` printed."
    try:
        with path.open("rb") as stream:
            wide = stream.read(2) == b"\xff\xfe"  # PowerShell saves a command's output as UTF-16.
        with path.open(encoding="utf-16" if wide else "utf-8-sig") as lines:
            yield from (Result.from_json(line) for line in lines if line.strip())
    except OSError as error:
        raise BatchError(f"{path} cannot be read ({error.strerror}). {advice}") from error
    except (*MALFORMED, PhysioMotifError) as error:
        raise BatchError(f"{path} does not hold results. {advice}") from error
