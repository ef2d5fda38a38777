"""Sets and sessions as the rows of tables."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from physio_motif.results import MEASURES, SUMMARY, Execution, ExecutionSet

if TYPE_CHECKING:
    import pandas as pd

    from physio_motif.review.session import Session

Row: TypeAlias = dict[str, Any]

DECIMALS = 3  # times keep their milliseconds


def rounded(value: float | None) -> float | None:
    return None if value is None else round(float(value), DECIMALS) + 0.0  # never -0.0


def execution_rows(sets: Sequence[ExecutionSet]) -> list[Row]:
    """What the analysis knows of each execution, in order of time."""
    members = [(execution, group) for group in sets for execution in group.executions]
    members.sort(key=lambda member: member[0].start_s)
    return [
        {"set": group.name, "execution": number}
        | {key: rounded(getattr(execution, key)) for key in ("start_s", "end_s", *MEASURES)}
        | {
            "sensor": group.sensor,
            "representative": execution == group.representative,
            "unusual": execution.unusual,
            "suggestion": group.suggestion and group.suggestion.label,
            "missing": _reasons(execution),
        }
        for number, (execution, group) in enumerate(members, 1)
    ]


def set_rows(sets: Sequence[ExecutionSet]) -> list[Row]:
    """What the analysis knows of each set."""
    return [
        {key: rounded(group.summary.get(key)) for key in SUMMARY}
        | {
            "set": group.name,
            "n_executions": len(group.executions),
            "representative_start_s": rounded(group.representative.start_s),
            "representative_end_s": rounded(group.representative.end_s),
            "sensor": group.sensor,
            "unusual": group.unusual,
            "suggestion": group.suggestion and group.suggestion.label,
            "suggestion_reason": group.suggestion and group.suggestion.reason,
        }
        for group in sets
    ]


def why_empty(sets: Sequence[ExecutionSet], measures: Collection[str]) -> list[str]:
    """A sentence for each reason why a set lacks one of `measures`, to print under a table."""
    reasons = (
        reason
        for group in sets
        for measure, reason in group.representative.missing.items()
        if measure in measures and group.summary.get(measure) is None
    )
    return [f"Empty where {reason}." for reason in dict.fromkeys(reasons)]


def session_row(session: "Session") -> Row:
    summary = session.summary
    return _about(session) | {
        "length_s": rounded(summary.duration_s),
        "rate_hz": session.recording.rate_hz,
        "n_sets": summary.n_sets,
        "n_executions": summary.n_executions,
        "n_labelled": summary.n_labelled,
        "prescribed": session.prescribed,
        "pain": session.pain,
        "notes": session.notes or None,
    }


def reviewed_execution_rows(session: "Session") -> Iterator[Row]:
    for row, one in zip(execution_rows(session.sets), session.executions, strict=True):
        review = {"label": one.label, "label_from": one.label_from, "origin": one.origin}
        yield _about(session) | row | review


def reviewed_set_rows(session: "Session") -> Iterator[Row]:
    own = [one.set_name for one in session.executions if one.label_from == "execution"]
    for row in set_rows(session.sets):
        name = row["set"]
        review = {"label": session.set_labels.get(name), "n_own_labels": own.count(name)}
        yield _about(session) | row | review


def frame(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> "pd.DataFrame":
    """A table whose numeric columns are numeric even when they are empty."""
    import pandas as pd

    table = pd.DataFrame([[row[name] for name in columns] for row in rows], columns=list(columns))
    measured = [name for name in columns if name in SUMMARY or name.endswith(("_s", "_hz"))]
    return table.astype(dict.fromkeys(measured, "float64"))


def _about(session: "Session") -> Row:
    return {
        "subject": session.patient,
        "exercise": session.exercise or None,
        "side": session.side,
        "date": session.date,
        "session": session.id,
        "recording": session.recording.name,
        "simulated": session.recording.simulated,
    }


def _reasons(execution: Execution) -> str | None:
    measures = defaultdict(list)
    for measure, reason in execution.missing.items():
        measures[reason].append(measure)
    return " | ".join(f"{', '.join(names)}: {why}" for why, names in measures.items()) or None
