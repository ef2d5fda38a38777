"""Results as tables for a person to read."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from app.cli.output import print_table, show, some
from physio_motif.placement import measure_title, sensor_of
from physio_motif.presentation.wording import clock, counted, degrees, number

if TYPE_CHECKING:
    from data_loaders.batch import Result
    from data_loaders.batch.tables import Results
    from physio_motif.export.findings import Findings
    from physio_motif.review import ExerciseSummary

MOST_WARNINGS = 20  # A study's summary lists at most this many different warnings.

_MEDIANS = ("duration_s", "hold_s", "range_deg")


def show_result(result: "Result", *, with_warnings: bool) -> None:
    """A table for each exercise, then whatever was not counted or needs a look."""
    from data_loaders.batch.result import findings_of
    from physio_motif.measures.accuracy import CHECKED
    from physio_motif.presentation import phrases
    from physio_motif.recording import WARNING_MARK

    analysis, findings = result.analysis, findings_of(result)
    several = len(findings.exercises) > 1
    count = sum(one.count for one in findings.exercises)
    found = f"{counted(count, 'execution')} in {counted(len(analysis.sets), 'set')}"
    found += f" of {len(findings.exercises)} exercises" * several
    simulated = " (simulated)" if result.simulated else ""
    show(f"{result.recording}{simulated}: {found if analysis.sets else 'no executions found'}")
    for exercise in findings.exercises:
        if several:
            start_s = findings.executions_of(exercise)[0].execution.start_s
            title = phrases.exercise_title(exercise.number, side=exercise.side)
            show(f"\n{title}: {phrases.count_of(exercise)} from {clock(start_s)}")
        _show_exercise(findings, exercise)

    notes = [note for note in analysis.notes if not note.startswith(WARNING_MARK)]
    if any(group.joint_ranges_deg for group in analysis.sets):
        notes.append(CHECKED)
    remarks = [
        *phrases.other_movement(analysis.other_movement),
        *phrases.unsure_bouts(analysis.bouts),
        *(f"Note: {note}" for note in (*phrases.why_empty(analysis.sets, _MEDIANS), *notes)),
        *(WARNING_MARK + warning for warning in result.warnings if with_warnings),
    ]
    if remarks:
        show("\n" * several + "\n".join(remarks))
    show()


def _show_exercise(findings: "Findings", exercise: "ExerciseSummary") -> None:
    from physio_motif.presentation import phrases
    from physio_motif.results import MEASURE_TITLES

    sets = findings.sets_of(exercise)
    joints = [] if sensor_of(exercise.measure) else [exercise.measure]
    print_table(
        (
            *("Set", "Executions", *(f"{measure_title(joint)} (°)" for joint in joints)),
            *(MEASURE_TITLES[measure] for measure in _MEDIANS),
            *("of sensor", "Representative (s)", "Suggestion"),
        ),
        (
            (
                f"{group.name} (unusual)" if group.unusual else group.name,
                len(group.executions),
                *(number(group.joint_ranges_deg.get(joint), 1) for joint in joints),
                *(number(group.summary.get(measure), 1) for measure in _MEDIANS),
                group.sensor,
                f"{group.representative.start_s:.1f} to {group.representative.end_s:.1f}",
                group.suggestion and f"{group.suggestion.label}: {group.suggestion.reason}",
            )
            for group in sets
        ),
    )
    for group in sets:
        if group.difference:
            show(f"Set {group.name}: {group.difference}")
    ranges = {one: value for one, value in exercise.ranges_deg.items() if not sensor_of(one)}
    if set(ranges) - set(joints):
        listed = (f"{measure_title(one).lower()} {degrees(value)}" for one, value in ranges.items())
        show(f"Median joint ranges: {', '.join(listed)}.")
    for sides in findings.sides:
        if exercise.number == max(sides.left_exercise, sides.right_exercise):
            show(phrases.left_against_right(sides, exercise.number))


def show_warnings(recordings_by_warning: Mapping[str, Sequence[str]], *, saved: bool) -> None:
    """Each warning once, with the recordings that it is about."""
    shown = list(recordings_by_warning.items())[: MOST_WARNINGS if saved else None]
    for warning, names in shown:
        show(f"Check {some(names)}: {warning}")
    if more := len(recordings_by_warning) - len(shown):
        show(f"The column `warnings` of recordings.csv has {more} more.")


def show_subjects(results: "Results") -> None:
    from data_loaders.batch.tables import SUBJECTS

    counts = {
        "Subject": "subject",
        "Recordings": "n_recordings",
        "Failed": "n_failed",
        "Sets": "n_sets",
        "Executions": "n_counted",
        "Unusual": "n_unusual",
        "Unsure bouts": "n_unsure",
    }
    rows = ([row[name] for name in counts.values()] for row in SUBJECTS.rows(results))
    print_table(list(counts), rows)
