"""Corrections of a whole bout, and how later visits follow them."""

from dataclasses import replace
from itertools import pairwise

import pytest

from data_loaders import load
from physio_motif import PhysioMotifError
from physio_motif.bouts import Bout, Reading
from tests.physio_motif.review.reviewing import labels
from tests.physio_motif.review.visiting import (
    EXTENSION,
    PATIENT,
    SQUAT,
    WALK,
    add_visit,
    analysed,
    counts,
    simulated_visit,
    visit,
    week,
)

WITH_WALK = (SQUAT, WALK, EXTENSION)


def truth(number=0):
    return simulated_visit((EXTENSION,), number).sets[0]


def miscut(spans, how):
    """The executions as they would be cut by the mistake that `how` corrects."""
    middles = [(start + end) / 2 for start, end in spans]
    return {
        "each_is_two": tuple((a[0], b[1]) for a, b in zip(spans[::2], spans[1::2], strict=True)),
        "two_are_one": tuple(
            half for (a, b), m in zip(spans, middles, strict=True) for half in ((a, m), (m, b))
        ),
        "other_end": tuple(pairwise(middles)),
    }[how]


def add_bout(workspace, bout, number=0):
    recording = simulated_visit((EXTENSION,), number).recording
    analysis = analysed(recording, [bout], [1])
    return workspace.add(recording, analysis, patient=PATIENT, date=week(number))


def is_cut_right(session, number=0):
    """Whether each execution holds one turning point, in its middle."""
    middles = [(start + end) / 2 for start, end in truth(number)]
    found = [(one.execution.start_s + one.execution.end_s) / 2 for one in session.executions]
    return len(found) >= 2 and all(min(abs(a - b) for b in middles) < 0.5 for a in found)


@pytest.mark.parametrize("how", ["each_is_two", "two_are_one", "other_end"])
def test_one_step_mends_the_cut_and_keeps_the_label_and_the_name(workspace, how):
    add_bout(workspace, Bout(miscut(truth(), how)))
    workspace.name_exercise(1, 1, "Knee extension")
    before = workspace.label_set(1, "A", "Correct")
    assert not is_cut_right(before)
    session = workspace.correct_bout(1, before.executions[0], how)
    assert is_cut_right(session)
    assert how == "other_end" or counts(session) == [4]
    assert {(one.exercise, one.label) for one in session.executions} == {
        ("Knee extension", "Correct")
    }
    assert session.exercises[0].summary.range_deg == pytest.approx(60, abs=6)
    assert workspace.undo(1).executions == before.executions


@pytest.mark.parametrize("how", ["each_is_two", "other_end"])
def test_the_next_visit_is_cut_as_the_last_was_corrected(workspace, how):
    session = add_bout(workspace, Bout(miscut(truth(), how)))
    workspace.correct_bout(1, session.bouts[0], how)
    workspace.name_exercise(1, 1, "Knee extension")
    later = add_bout(workspace, Bout(miscut(truth(1), how)), 1)
    assert is_cut_right(later, 1)
    assert later.undoable == "Followed earlier sessions in the cut"
    assert not is_cut_right(workspace.undo(2), 1)
    assert add_bout(workspace, Bout(truth(2)), 2).undoable is None


@pytest.mark.parametrize(("how", "count"), [("each_is_two", 4), ("confirm", 2)])
def test_an_unsure_bout_is_settled_either_way(workspace, how, count):
    bout = Bout(miscut(truth(), "each_is_two"), other_reading=Reading("each_is_two", truth()))
    bout = replace(bout, exercise_number=1)
    assert add_bout(workspace, bout).bouts == (bout,)
    (settled,) = workspace.correct_bout(1, bout, how).bouts
    assert settled == Bout(truth() if count == 4 else bout.spans, exercise_number=1)


def test_other_movement_is_not_counted_until_a_person_makes_it_an_exercise(workspace):
    start = add_visit(workspace, steps=WITH_WALK)
    (walk,) = start.other_movement
    assert counts(start) == [4, 4]
    with pytest.raises(PhysioMotifError, match="Make it an exercise first"):
        workspace.correct_bout(1, walk, "each_is_two")
    session = workspace.correct_bout(1, walk, "exercise")
    assert (counts(session), session.other_movement) == ([4, 5, 4], ())
    session = workspace.correct_bout(1, walk, "other_movement")
    assert (counts(session), session.other_movement) == ([4, 4], (walk,))


def test_analysing_again_keeps_what_was_said_of_bouts(workspace, monkeypatch):
    found = visit(WITH_WALK)[1]
    monkeypatch.setattr("physio_motif.review.workspace.adding.analyze", lambda *_, **__: found)
    squats, walk, extensions = add_visit(workspace, steps=WITH_WALK).bouts
    workspace.label_set(1, "B", "Correct")
    workspace.correct_bout(1, squats, "other_movement")
    workspace.correct_bout(1, walk, "exercise")
    before = workspace.correct_bout(1, extensions, "two_are_one")
    after = workspace.reanalyze(1)
    assert (counts(after), after.other_movement) == ([5, 2], (squats.span,))
    assert (after.bouts, labels(after)) == (before.bouts, labels(before))


@pytest.fixture(params=["as detected", "as confirmed"])
def two_in_one(workspace, request):
    """A session as earlier releases stored it, where one bout holds squats and extensions."""
    session = add_visit(workspace, steps=(SQUAT, EXTENSION))
    document, arrays = workspace.dump(session.id)
    workspace.delete_session(session.id)
    spans = [list(one.execution.span) for one in session.executions]
    stored = {"spans": spans, "is_exercise": True, "other_reading": None}
    document["analyses"][0]["analysis"]["bouts"] = [stored]
    if request.param == "as confirmed":
        verdict = {"stretch": [spans[0][0], spans[-1][1]], "spans": spans, "is_exercise": True}
        document["states"][-1]["marks"]["bouts"] = [verdict | {"recut": False}]
    return workspace.session(workspace.restore(document, arrays))


@pytest.mark.parametrize(("how", "expected"), [("each_is_two", [4, 8]), ("other_movement", [4])])
def test_a_stored_bout_of_two_exercises_is_two_bouts(workspace, two_in_one, how, expected):
    assert [bout.exercise_number for bout in two_in_one.bouts] == [1, 2]
    session = workspace.correct_bout(two_in_one.id, two_in_one.executions[-1], how)
    assert counts(session) == expected
    assert session.exercises[0].executions == two_in_one.exercises[0].executions
    assert session.bouts[0] == two_in_one.bouts[0]


def test_what_was_said_of_one_part_of_a_stored_bout_outlasts_the_other(workspace, two_in_one):
    squats, extensions = two_in_one.bouts
    workspace.correct_bout(two_in_one.id, squats, "other_movement")
    session = workspace.correct_bout(two_in_one.id, extensions, "two_are_one")
    assert (counts(session), session.other_movement) == ([2], (squats.span,))
    assert counts(workspace.correct_bout(two_in_one.id, squats, "exercise")) == [4, 2]


def test_bouts_that_are_too_short_stay_while_the_others_are_corrected(workspace):
    recording, (*three, last) = simulated_visit((EXTENSION,)).recording, truth()
    analysis = analysed(recording, [Bout(tuple(three)), Bout((last,))], [1, 1])
    bouts = workspace.add(recording, analysis, patient=PATIENT).bouts
    assert counts(workspace.correct_bout(1, bouts, "two_are_one")) == [3]
    with pytest.raises(PhysioMotifError, match="too short"):
        workspace.correct_bout(1, bouts[1], "two_are_one")


def test_correcting_one_exercise_of_a_real_workout_leaves_the_others(workspace, data):
    start = workspace.add(load(data / "visits/ulift/person139_visit2.csv"), patient=PATIENT)
    for exercise in start.exercises[11:13]:
        bouts = [bout for bout in start.bouts if bout.exercise_number == exercise.number]
        own = {one.execution.span for one in exercise.executions}
        others = {one.execution.span for one in start.executions} - own
        for how, count in (("each_is_two", 2 * len(own)), ("other_movement", 0)):
            spans = {x.execution.span for x in workspace.correct_bout(1, bouts, how).executions}
            assert others <= spans and len(spans - others) == count
            workspace.undo(1)
