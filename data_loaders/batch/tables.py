"""A batch's results as the rows of its tables."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import median
from typing import NamedTuple, TypeAlias

from data_loaders.batch.result import Failure, Result, about, findings_of
from physio_motif.export import columns, rows
from physio_motif.export.findings import Findings
from physio_motif.export.rows import Row, rounded
from physio_motif.review.summaries import main_exercise

Results: TypeAlias = Iterable[Result | Failure]

TIMES = ("duration_s", "hold_s")
_COUNTS = ("n_sets", "n_executions", "n_unusual")
_FIGURES = ("length_s", *_COUNTS, *(f"median_{name}" for name in (*TIMES, "range_deg")))


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Callable[[Results], Iterator[Row]]


class _Source(NamedTuple):
    """What a recording's ranges are of. Only those of one source have a median."""

    exercise: str | None
    recording: str | None
    """Given where the exercise has no name, since another recording may then be of another."""
    sensor: str | None
    """None where the recording has no main exercise."""


class _Tally:
    """Counts and medians over some recordings. It keeps 24 bytes of an execution."""

    def __init__(self) -> None:
        self.counts: dict[str, float] = defaultdict(int)
        self.exercises: set[str | None] = set()
        self._times = {name: array("d") for name in TIMES}
        self._ranges = array("d")
        self._sources: set[_Source] = set()

    def add(self, result: Result | Failure) -> "_Tally":
        self.counts["n_recordings"] += 1
        self.exercises.add(result.exercise)
        if isinstance(result, Failure):
            self.counts["n_failed"] += 1
            return self
        findings = findings_of(result)
        self.counts["length_s"] += result.length_s
        self.counts["n_sets"] += len(findings.sets)
        for name, value in rows.totals(findings).items():
            self.counts[name] += value
        for one in findings.executions:
            self.counts["n_executions"] += 1
            self.counts["n_unusual"] += one.execution.unusual
            for name, values in self._times.items():
                if (value := getattr(one.execution, name)) is not None:
                    values.append(value)
        if findings.exercises:
            self._add_ranges(result, findings)
        return self

    def figures(self) -> Row:
        """Empty where nothing was analysed: a failure is no count of 0."""
        if self.counts["n_failed"] == self.counts["n_recordings"]:
            return dict.fromkeys((*_FIGURES, *columns.TOTALS, "sensor"))
        sensor = next(iter(self._sources)).sensor if len(self._sources) == 1 else None
        measured = self._times | {"range_deg": self._ranges if sensor else ()}
        return (
            {name: self.counts[name] for name in (*_COUNTS, *columns.TOTALS)}
            | {name: rounded(self.counts[name]) for name in ("length_s", "other_movement_s")}
            | {f"median_{m}": rounded(median(v)) if v else None for m, v in measured.items()}
            | {"sensor": sensor}
        )

    def _add_ranges(self, result: Result, findings: Findings) -> None:
        main = main_exercise(findings.exercises)
        unnamed = None if result.exercise else result.recording
        self._sources.add(_Source(result.exercise, unnamed, main.sensor if main else None))
        if main:
            sets = [group for group in findings.sets_of(main) if group.sensor == main.sensor]
            ranges = (one.range_deg for group in sets for one in group.executions)
            self._ranges.extend(value for value in ranges if value is not None)


def _recordings(results: Results) -> Iterator[Row]:
    for result in results:
        if isinstance(result, Failure):
            words = {"notes": None, "error": result.cause, "warnings": None}
        else:
            notes = " ".join((*result.reading_notes, *result.analysis.notes))
            words = {"notes": notes or None, "error": None}
            words["warnings"] = " ".join(result.warnings) or None
        yield about(result) | _Tally().add(result).figures() | words


def _subjects(results: Results) -> Iterator[Row]:
    tallies: dict[str | None, _Tally] = defaultdict(_Tally)
    for result in results:
        tallies[result.subject].add(result)
    for subject, tally in tallies.items():
        yield tally.figures() | {
            "subject": subject,
            "n_recordings": tally.counts["n_recordings"],
            "n_failed": tally.counts["n_failed"],
            "n_exercises": len(tally.exercises - {None}),
        }


def _unreviewed(name: str) -> Table:
    """An export's table without the columns that only a review fills, and with `side` last."""
    table = rows.TABLES[name]
    kept = [column for column in table.columns if column not in columns.REVIEW]

    def every_row(results: Results) -> Iterator[Row]:
        for result in results:
            if isinstance(result, Result):
                yield from table.rows(findings_of(result))

    return Table(sorted(kept, key=lambda column: column == "side"), every_row)


EXECUTIONS = _unreviewed("executions")
SETS = _unreviewed("sets")
EXERCISES = _unreviewed("exercises")
SIDES = _unreviewed("sides")
BOUTS = _unreviewed("bouts")
RECORDINGS = Table(
    (
        *("subject", "exercise", "date", "recording", "rate_hz", *_FIGURES),
        *("simulated", "notes", "error", *columns.TOTALS, "sensor", "warnings"),
    ),
    _recordings,
)
SUBJECTS = Table(
    (
        *("subject", "n_recordings", "n_failed", "n_exercises", *_FIGURES),
        *("n_counted", "n_unsure", "other_movement_s", "sensor"),
    ),
    _subjects,
)
