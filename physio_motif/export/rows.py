"""The exported tables, and the rows that one recording gives to each."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from physio_motif.export import columns
from physio_motif.export.findings import Findings
from physio_motif.placement import sensor_measure
from physio_motif.results import JOINT_COLUMNS, MEASURES, SUMMARY, Execution
from physio_motif.review.session import Session
from physio_motif.review.summaries import main_exercise

if TYPE_CHECKING:
    import pandas as pd

Row: TypeAlias = dict[str, Any]

DECIMALS = 3  # Times keep their milliseconds.


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Callable[[Findings], Iterator[Row]]


def rounded(value: float | None) -> float | None:
    # Adding 0.0 turns -0.0 into 0.0.
    return None if value is None else round(float(value), DECIMALS) + 0.0


def execution_rows(findings: Findings) -> Iterator[Row]:
    about, sets = _about_exercises(findings), {group.name: group for group in findings.sets}
    for number, one in enumerate(findings.executions, 1):
        execution, group = one.execution, sets[one.set_name]
        yield {
            **about[one.exercise_number],
            **{key: rounded(getattr(execution, key)) for key in ("start_s", "end_s", *MEASURES)},
            "set": group.name,
            "execution": number,
            "sensor": group.sensor,
            "representative": execution == group.representative,
            "unusual": execution.unusual,
            "label": one.label,
            "label_from": one.label_from,
            "suggestion": group.suggestion and group.suggestion.label,
            "origin": one.origin,
            "missing": _reasons(execution),
            "counted": one.counted,
            "measure": group.leading_measure,
            "leading_range_deg": rounded(execution.range_of(group.leading_measure)),
            **_joint_cells(execution.joint_ranges_deg),
        }


def set_rows(findings: Findings) -> Iterator[Row]:
    about = _about_exercises(findings)
    for group in findings.sets:
        members = [one for one in findings.executions if one.set_name == group.name]
        yield {
            **about[group.exercise_number],
            **{key: rounded(group.summary.get(key)) for key in SUMMARY},
            "set": group.name,
            "n_executions": len(members),
            "representative_start_s": rounded(group.representative.start_s),
            "representative_end_s": rounded(group.representative.end_s),
            "sensor": group.sensor,
            "unusual": group.unusual,
            "label": findings.set_labels.get(group.name),
            "n_own_labels": sum(one.label_from == "execution" for one in members),
            "suggestion": group.suggestion and group.suggestion.label,
            "suggestion_reason": group.suggestion and group.suggestion.reason,
            "n_counted": sum(one.counted for one in members),
            "difference": group.difference,
            "measure": group.leading_measure,
            "leading_range_deg": rounded(group.leading_range_deg),
            **_joint_cells(group.joint_ranges_deg),
        }


def exercise_rows(findings: Findings) -> Iterator[Row]:
    about, main = _about_exercises(findings), main_exercise(findings.exercises)
    unsure = {bout.exercise_number for bout in findings.bouts if bout.other_reading}
    for one in findings.exercises:
        executions, prescription = findings.executions_of(one), one.prescription
        yield {
            **about[one.number],
            "main": one is main,
            "start_s": rounded(executions[0].execution.start_s),
            "end_s": rounded(executions[-1].execution.end_s),
            "n_counted": one.count,
            "prescribed": one.prescribed,
            "unsure": one.number in unsure,
            "n_sets": one.n_sets,
            "n_executions": one.n_executions,
            "n_labelled": one.n_labelled,
            "correct_pct": rounded(one.share_correct and 100 * one.share_correct),
            "measure": one.measure,
            "leading_range_deg": rounded(one.range_deg),
            "sensor": one.sensor,
            "range_deg": rounded(one.ranges_deg.get(sensor_measure(one.sensor))),
            "hold_s": rounded(one.hold_s),
            "tempo_s": rounded(one.tempo_s),
            "target_range_deg": prescription.least_range_deg if prescription else None,
            "target_hold_s": prescription.hold_s if prescription else None,
            "target_tempo_s": prescription.tempo_s if prescription else None,
            **_joint_cells(one.ranges_deg),
        }


def side_rows(findings: Findings) -> Iterator[Row]:
    about = _about_exercises(findings)
    for one in findings.sides:
        names = (about[number]["exercise"] for number in (one.left_exercise, one.right_exercise))
        yield {
            **findings.about,
            "exercise": " / ".join(dict.fromkeys(filter(None, names))) or None,
            "left_exercise_number": one.left_exercise,
            "right_exercise_number": one.right_exercise,
            "together": one.together,
            "joint": one.joint,
            "left_deg": one.left_deg,
            "right_deg": one.right_deg,
            "difference_deg": rounded(one.difference_deg),
            "difference_pct": rounded(one.difference_pct),
            "beyond_error": one.flagged,
        }


def bout_rows(findings: Findings) -> Iterator[Row]:
    about = _about_exercises(findings)
    none = {**findings.about, "exercise": None, "side": None, "exercise_number": None}
    for bout in findings.bouts:
        number, other = bout.exercise_number, bout.other_reading
        yield {
            **(about[number] if number else none),
            "start_s": rounded(bout.span[0]),
            "end_s": rounded(bout.span[1]),
            "other_movement": not bout.is_exercise,
            "n_cycles": len(bout.spans),
            "unsure": other is not None,
            "other_reading": other and other.kind,
            "n_other_reading": other and len(other.spans),
        }


def totals(findings: Findings) -> Row:
    """The cells that a session's row and a batch's row for a recording share."""
    others = [bout.span for bout in findings.bouts if not bout.is_exercise]
    return {
        "n_counted": sum(one.count for one in findings.exercises),
        "n_exercises": sum(one.count > 0 for one in findings.exercises),
        "n_unsure": sum(bout.other_reading is not None for bout in findings.bouts),
        "other_movement_s": rounded(sum(end_s - start_s for start_s, end_s in others)),
    }


def session_row(session: Session) -> Row:
    summary, findings = session.summary, Findings.of_session(session)
    return {
        **findings.about,
        "length_s": rounded(summary.duration_s),
        "rate_hz": session.recording.rate_hz,
        "n_sets": summary.n_sets,
        "n_executions": summary.n_executions,
        "n_labelled": summary.n_labelled,
        "prescribed": session.prescribed,
        "pain": session.pain,
        "notes": session.notes or None,
        **totals(findings),
        "exercises": " | ".join(f"{one.number}: {one.title}" for one in session.exercises) or None,
        "visit": session.visit,
        "record_number": session.record_number,
        "birth_date": session.birth_date,
    }


TABLES = {
    "executions": Table(columns.EXECUTIONS, execution_rows),
    "sets": Table(columns.SETS, set_rows),
    "exercises": Table(columns.EXERCISES, exercise_rows),
    "sides": Table(columns.SIDES, side_rows),
    "bouts": Table(columns.BOUTS, bout_rows),
}


def frame(names: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> "pd.DataFrame":
    """A table whose measured columns are numeric even when they are empty."""
    import pandas as pd

    table = pd.DataFrame([[row[name] for name in names] for row in rows], columns=list(names))
    units = ("_s", "_hz", "_deg", "_pct")
    measured = [name for name in names if name in SUMMARY or name.endswith(units)]
    return table.astype(dict.fromkeys(measured, "float64"))


def _about_exercises(findings: Findings) -> dict[int, Row]:
    """The cells that all rows of an exercise share, by its number."""
    suggested = {one.exercise_number: one.suggested_exercise for one in findings.executions}
    return {
        one.number: {
            **findings.about,
            "exercise": one.name,
            "side": one.side,
            "exercise_number": one.number,
            "suggested_exercise": suggested[one.number],
        }
        for one in findings.exercises
    }


def _joint_cells(ranges_deg: Mapping[str, float]) -> Row:
    return {column: rounded(ranges_deg.get(joint)) for joint, column in JOINT_COLUMNS.items()}


def _reasons(execution: Execution) -> str | None:
    measures = defaultdict(list)
    for measure, reason in execution.missing.items():
        measures[reason].append(measure)
    return " | ".join(f"{', '.join(names)}: {why}" for why, names in measures.items()) or None
