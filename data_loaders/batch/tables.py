"""A batch's results as the rows of its four tables."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from statistics import median
from typing import NamedTuple, TypeAlias

from data_loaders.batch.result import Failure, Result
from physio_motif.export import columns
from physio_motif.export.rows import Row, execution_rows, rounded, set_rows

Results: TypeAlias = Iterable[Result | Failure]

TYPICAL = ("duration_s", "hold_s", "range_deg")
_FIGURES = ("length_s", "n_sets", "n_executions", "n_unusual", *(f"median_{m}" for m in TYPICAL))


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Callable[[Results], Iterator[Row]]


class _Tally:
    """Counts and medians over some recordings. It keeps 24 bytes of an execution."""

    def __init__(self) -> None:
        self.counts: dict[str, float] = defaultdict(int)
        self.exercises: set[str | None] = set()
        self._values = {measure: array("d") for measure in TYPICAL}

    def add(self, result: Result | Failure) -> "_Tally":
        self.counts["n_recordings"] += 1
        self.exercises.add(result.exercise)
        if isinstance(result, Failure):
            self.counts["n_failed"] += 1
            return self
        self.counts["length_s"] += result.length_s
        self.counts["n_sets"] += len(result.analysis.sets)
        for execution in (one for group in result.analysis.sets for one in group.executions):
            self.counts["n_executions"] += 1
            self.counts["n_unusual"] += execution.unusual
            for measure, values in self._values.items():
                if (value := getattr(execution, measure)) is not None:
                    values.append(value)
        return self

    def figures(self) -> Row:
        """Empty where nothing was analysed: a failure is no count of 0."""
        if self.counts["n_failed"] == self.counts["n_recordings"]:
            return dict.fromkeys(_FIGURES)
        return (
            {name: self.counts[name] for name in ("n_sets", "n_executions", "n_unusual")}
            | {"length_s": rounded(self.counts["length_s"])}
            | {f"median_{m}": rounded(median(v)) if v else None for m, v in self._values.items()}
        )


def _about(result: Result | Failure) -> Row:
    names = ("subject", "exercise", "date", "recording", "rate_hz", "simulated")
    return {name: getattr(result, name, None) for name in names}


def _executions(results: Results) -> Iterator[Row]:
    for result in results:
        if isinstance(result, Result):
            yield from (_about(result) | row for row in execution_rows(result.analysis.sets))


def _sets(results: Results) -> Iterator[Row]:
    for result in results:
        if isinstance(result, Result):
            yield from (_about(result) | row for row in set_rows(result.analysis.sets))


def _recordings(results: Results) -> Iterator[Row]:
    for result in results:
        if isinstance(result, Failure):
            words = {"notes": None, "error": result.cause}
        else:
            notes = " ".join((*result.reading_notes, *result.analysis.notes))
            words = {"notes": notes or None, "error": None}
        yield _about(result) | _Tally().add(result).figures() | words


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


def _unreviewed(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(name for name in names if name not in columns.REVIEW)


EXECUTIONS = Table(_unreviewed(columns.EXECUTIONS), _executions)
SETS = Table(_unreviewed(columns.SETS), _sets)
RECORDINGS = Table(
    (*_unreviewed(columns.ABOUT), "rate_hz", *_FIGURES, "simulated", "notes", "error"), _recordings
)
SUBJECTS = Table(("subject", "n_recordings", "n_failed", "n_exercises", *_FIGURES), _subjects)
