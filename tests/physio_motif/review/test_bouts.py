"""Corrections of a whole bout, and how later visits follow them."""

from itertools import pairwise

import pytest

from physio_motif import PhysioMotifError
from physio_motif.results import Bout, Reading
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
    assert add_bout(workspace, bout).bouts == (bout,)
    (settled,) = workspace.correct_bout(1, bout, how).bouts
    assert settled == Bout(truth() if count == 4 else bout.spans)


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
