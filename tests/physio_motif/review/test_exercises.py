"""Exercises: their names, their figures, their sensors, and how they are merged and split."""

from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from physio_motif import PhysioMotifError
from physio_motif.bouts import Bout
from physio_motif.review import Session, Workspace, WorkspaceError
from physio_motif.simulation import SetPlan
from physio_motif.simulation.visit import Block, simulate_visit
from tests.physio_motif.review.reviewing import labels
from tests.physio_motif.review.visiting import (
    EXTENSION,
    PATIENT,
    SQUAT,
    WALK,
    add_named_visit,
    add_visit,
    analysed,
    counts,
    names,
    visit,
)

DEVICES = ("imu7", "imu9")
WORN = {"imu7": "right thigh", "imu9": "right shin"}


def test_an_exercises_own_name_outranks_the_sessions(workspace):
    assert {one.exercise for one in add_visit(workspace).executions} == {None}
    workspace.describe(1, exercise="Knee class")
    session = workspace.name_exercise(1, 2, " Knee  extension ")
    assert [one.exercise for one in session.executions] == (
        ["Knee class"] * 8 + ["Knee extension"] * 4
    )
    assert names(workspace.name_exercise(1, 2, None)) == ["Knee class"] * 2


def test_no_range_is_pooled_over_exercises(workspace):
    summary = add_visit(workspace, steps=(SQUAT, EXTENSION)).summary
    assert [one.measure for one in summary.exercises] == ["right_knee"] * 2
    assert [one.range_deg for one in summary.exercises] == pytest.approx([90, 60], abs=6)
    assert (summary.range_deg, summary.execution_s) == (None, None)
    session = workspace.label_set(1, "B", "Not an exercise")
    turn_deg = session.sets[0].summary["range_deg"]  # of one sensor, as ever
    assert session.summary.range_deg == pytest.approx(turn_deg, abs=0.01)


def test_one_count_leaves_out_what_is_not_an_exercise(workspace):
    first = add_named_visit(workspace).executions[0]
    workspace.label_set(1, "B", "Not an exercise")
    session = workspace.label_execution(1, first, "Not an exercise")
    assert counts(session) == [3, 4]
    assert session.summary.count == sum(one.counted for one in session.executions) == 7
    assert session.summary.n_executions == 12
    assert session.exercises[0].summary.range_deg == pytest.approx(90, abs=6)
    assert workspace.sessions() == [session.summary]
    assert [course.visits[0].count for course in workspace.progress(PATIENT)] == [3, 4]


def test_merging_and_splitting_keep_labels_and_can_be_undone(workspace):
    add_named_visit(workspace)
    start = workspace.label_set(1, "C", "Correct")
    merged = workspace.merge_exercises(1, 2, 1)
    assert (names(merged), counts(merged)) == (["Knee extension"], [12])
    parted = workspace.split_exercise(1, 1)
    assert (names(parted), counts(parted)) == (["Knee extension", None], [8, 4])
    assert labels(parted) == labels(start)
    assert counts(workspace.split_exercise(1, 1, ["B"])) == [4, 4, 4]
    for _ in range(3):
        session = workspace.undo(1)
    assert session.exercises == start.exercises


def test_names_stay_with_their_exercises_when_the_numbers_change(workspace):
    session = add_named_visit(workspace)
    session = workspace.remove_execution(1, session.exercises[0].executions)
    assert [(one.number, one.name) for one in session.exercises] == [(1, "Knee extension")]


def test_analysing_again_keeps_names_and_merges(workspace, monkeypatch):
    monkeypatch.setattr("physio_motif.review.workspace.adding.analyze", lambda *_, **__: visit()[1])
    add_named_visit(workspace)
    assert names(workspace.reanalyze(1)) == ["Squat", "Knee extension"]
    workspace.merge_exercises(1, 1, 2)
    assert names(workspace.reanalyze(1)) == ["Squat"]


def test_placing_sensors_gives_joints_and_is_remembered_for_the_patient(workspace):
    assert add_visit(workspace, names=DEVICES).executions[0].execution.joint_ranges_deg == {}
    placed = workspace.place_sensors(1, WORN).exercises[1]
    assert (placed.measure, placed.side) == ("right_knee", "right")
    assert placed.summary.range_deg == pytest.approx(60, abs=5)

    other = add_visit(Workspace(workspace.path), 1, names=DEVICES)
    assert other.recording.placements == {"imu7": "right_thigh", "imu9": "right_shin"}
    assert other.exercises[1].measure == "right_knee"
    assert workspace.undo(2).recording.placements == {}


def test_a_warning_about_a_placement_comes_and_goes_with_it(workspace):
    steps = [Block("leg_raise", SetPlan(3, range_deg=45), side=side) for side in ("left", "right")]
    truth = simulate_visit(steps, rate_hz=25)
    workspace.add(truth.recording, analysed(truth.recording, [*map(Bout, truth.sets)], [1, 2]))
    swapped = {"left_shin": "right shin", "right_shin": "left shin"}
    assert "seem to be swapped" in workspace.place_sensors(1, swapped).analysis.notes[0]
    assert workspace.place_sensors(1, dict.fromkeys(swapped)).analysis.notes == ()
    assert workspace.undo(1).analysis.notes


def test_a_patients_own_placement_outranks_a_later_one_of_another(workspace):
    add_visit(workspace, names=DEVICES)
    workspace.place_sensors(1, WORN)
    add_visit(workspace, 1, names=DEVICES, patient="P02")
    workspace.place_sensors(2, {"imu7": "left thigh", "imu9": "left shin"})
    assert add_visit(workspace, 2, names=DEVICES).recording.placements["imu9"] == "right_shin"


def test_sensors_without_names_take_no_place_from_another_patient(workspace):
    nameless = ("sensor 1", "sensor 2")
    add_visit(workspace, names=nameless)
    workspace.place_sensors(1, dict(zip(nameless, WORN.values(), strict=True)))
    assert add_visit(workspace, 1, names=nameless, patient="P02").recording.placements == {}
    assert len(add_visit(workspace, 2, names=nameless).recording.placements) == 2


def test_a_chosen_measure_holds_in_earlier_and_later_visits_until_it_is_undone(workspace):
    def measures():
        return [one.exercises[0].measure for one in workspace.sessions()]

    for number in range(2):
        add_named_visit(workspace, number)
    workspace.choose_measure(2, 1, "sensor:right_shin")
    add_named_visit(workspace, 2)
    assert measures() == ["sensor:right_shin"] * 3
    squat, extension = workspace.progress(PATIENT)
    assert (squat.measure, extension.measure) == ("sensor:right_shin", "right_knee")
    assert all(one.range_deg < 40 for one in squat.visits)
    workspace.undo(2)
    assert measures() == ["right_knee"] * 3


def test_redo_takes_undone_steps_again_until_a_new_one_is_taken(workspace):
    end = add_named_visit(workspace)
    workspace.undo(1)
    assert workspace.undo(1).redoable == "Named exercise 1 “Squat”"
    workspace.redo(1)
    session = workspace.redo(1)
    assert (session.marks, session.undoable, session.redoable) == (end.marks, end.undoable, None)
    workspace.undo(1)
    assert workspace.label_set(1, "A", "Correct").redoable is None
    with pytest.raises(PhysioMotifError, match="nothing to redo"):
        workspace.redo(1)


@pytest.mark.parametrize("action", ["undo", "redo"])
def test_a_stale_tab_cannot_take_back_what_it_has_not_seen(workspace, action):
    add_named_visit(workspace)
    seen = workspace.undo(1)
    newer = Workspace(workspace.path).label_set(1, "A", "Correct")
    with pytest.raises(WorkspaceError, match=r"another window \(Labelled set A"):
        getattr(workspace, action)(1, revision=seen.revision)
    assert workspace.undo(1, revision=newer.revision).marks == seen.marks


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda w: w.name_exercise(1, 3, "Lunge"), "no exercise 3. This session has 2"),
        (lambda w: w.name_exercise(1, "A", "Lunge"), "no exercise 'A'"),
        (lambda w: w.name_exercise(1, 1, " "), "cannot be empty"),
        (lambda w: w.name_exercise(1, 1, "Lunge", side="up"), "left"),
        (lambda w: w.merge_exercises(1, 1, 1), "two different"),
        (lambda w: w.split_exercise(1, 2), "one set"),
        (lambda w: w.split_exercise(1, 1, ["A", "C"]), "some of the sets"),
        (lambda w: w.choose_measure(1, 1, "left_knee"), "It has: right_knee"),
        (lambda w: w.place_sensors(1, {"imu1": "right shin"}), "imu1"),
        (lambda w: w.rename_exercise(PATIENT, "Lunge", "Squat"), "no exercise 'Lunge'"),
        (lambda w: w.progress(" "), "cannot be empty"),
        (lambda w: w.label_execution(1, [], "Correct"), "Nothing was selected"),
        (lambda w: w.correct_bout(1, (0, 0.1), "other_end"), "no bout"),
        (lambda w: w.correct_bout(1, (5, 9), "halve"), '"each_is_two"'),
    ],
)
def test_a_wrong_step_is_explained_and_changes_nothing(workspace, call, words):
    add_visit(workspace)
    with pytest.raises(PhysioMotifError, match=words):
        call(workspace)
    assert workspace.session(1).revision == 1


CORRECTIONS = ["other_end", "each_is_two", "two_are_one", "exercise", "other_movement"]
STEPS = [*CORRECTIONS, "name", "merge", "split", "label", "move", "undo", "redo"]


@settings(max_examples=20)
@given(st.lists(st.tuples(st.sampled_from(STEPS), st.integers(0, 11)), min_size=3, max_size=6))
def test_any_steps_leave_whole_exercises_and_undo_to_the_start(tmp_path_factory, steps):
    workspace = Workspace(tmp_path_factory.mktemp("steps") / "clinic.sqlite")
    session = start = add_visit(workspace, steps=(SQUAT, WALK, EXTENSION))
    for step, pick in steps:
        bout, number = session.bouts[pick % len(session.bouts)], 1 + pick % 2
        method, *arguments = {
            "name": (workspace.name_exercise, number, f"Name {pick}"),
            "merge": (workspace.merge_exercises, number, 3 - number),
            "split": (workspace.split_exercise, number),
            "label": (workspace.label_execution, bout.spans[0], "Not an exercise"),
            "move": (workspace.move_execution, bout.spans[:2], "AB"[pick % 2]),
            "undo": (workspace.undo,),
            "redo": (workspace.redo,),
        }.get(step, (workspace.correct_bout, bout, step))
        with suppress(PhysioMotifError):
            session = method(1, *arguments)
        spans = [(one.execution.start_s, one.execution.end_s) for one in session.executions]
        bounds = [time for span in spans for time in span]
        assert bounds == sorted(bounds)
        assert spans == [s for bout in session.bouts if bout.is_exercise for s in bout.spans]
        numbers = list(dict.fromkeys(one.exercise_number for one in session.executions))
        assert numbers == list(range(1, len(session.exercises) + 1))
        assert all(len({s.leading_measure for s in one.sets}) == 1 for one in session.exercises)
        assert workspace.sessions() == [session.summary]
    while session.undoable:
        session = workspace.undo(1)
    assert (session.sets, session.marks) == (start.sets, start.marks)


def test_several_sets_are_labelled_in_one_step_or_not_at_all(workspace):
    add_visit(workspace)
    with pytest.raises(PhysioMotifError, match="no set"):
        workspace.label_set(1, ["A", "Z"], "Correct")
    session = workspace.label_set(1, ["A", "C"], "Correct")
    assert session.set_labels == {"A": "Correct", "C": "Correct"}
    assert session.undoable == "Labelled sets A, C “Correct”"
    assert workspace.undo(1).set_labels == {}


def test_a_joint_that_few_executions_have_gives_the_exercise_no_range():
    recording, analysis = visit()
    full, shallow, _ = analysis.sets
    bare = tuple(replace(one, joint_ranges_deg={}) for one in full.executions)
    sets = (replace(full, executions=bare), replace(shallow, executions=shallow.executions[:2]))
    (exercise,) = Session.of(recording, replace(analysis, sets=sets)).exercises
    assert "right_knee" not in exercise.summary.ranges_deg
