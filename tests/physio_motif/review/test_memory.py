"""What a visit takes from the patient's earlier ones, and what accepting it does."""

from collections import Counter

import pytest

from physio_motif.review import Prescription, Workspace
from physio_motif.review.workspace import memory
from tests.physio_motif.review.visiting import (
    ABDUCTION,
    EXTENSION,
    PATIENT,
    SHALLOW_SQUAT,
    SQUAT,
    add_named_visit,
    add_visit,
    names,
    week,
)


@pytest.fixture
def taught(workspace):
    add_named_visit(workspace)
    for name, label in {"A": "Correct", "B": "Guarded", "C": "Correct"}.items():
        workspace.label_set(1, name, label)
    return workspace


def test_names_are_suggested_in_any_order_and_a_new_exercise_gets_none(taught):
    later = add_visit(Workspace(taught.path), 1, (EXTENSION, ABDUCTION, SQUAT))
    assert [(one.exercise, one.suggested_exercise) for one in later.executions[::4]] == [
        (None, "Knee extension"),
        (None, None),
        (None, "Squat"),
    ]
    assert [len(course.visits) for course in taught.progress(PATIENT)] == [1, 1]


@pytest.mark.parametrize("details", [{"patient": "P02"}, {"date": week(-1)}])
def test_nothing_is_learnt_from_another_patient_or_a_later_visit(taught, details):
    session = add_visit(taught, 1, **details)
    assert session.open_names == {}
    assert "Guarded" not in session.open_suggestions.values()


def test_accepting_does_what_it_said_for_names_and_labels_in_one_step(taught):
    assert add_visit(taught, 1).acceptable().text == (
        "Names 2 exercises: “Squat”, “Knee extension”. "
        "Labels 12 executions: 8 “Correct”, 4 “Guarded”."
    )
    session = taught.accept_suggestions(2)
    assert names(session) == ["Squat", "Knee extension"]
    assert session.set_labels == {"A": "Correct", "B": "Guarded", "C": "Correct"}
    assert not session.acceptable()
    assert names(taught.undo(2)) == [None, None]


def test_accepting_discards_nothing_that_was_not_on_screen(taught):
    taught.label_set(1, "C", "Not an exercise")
    session = add_visit(taught, 1)
    assert session.acceptable().n_discarded == session.acceptable([2]).n_discarded == 4
    offer = session.acceptable(shown=[1])
    assert (offer.n_discarded, offer.withheld) == (0, ("C",))
    assert taught.accept_suggestions(2, offer).summary.count == 12


def test_accepting_an_old_offer_overwrites_nothing(taught):
    offer = add_visit(taught, 1).acceptable()
    taught.name_exercise(2, 2, "Kick")
    taught.label_set(2, "A", "Too fast")
    session = taught.accept_suggestions(2, offer)
    assert (names(session), session.set_labels["A"]) == (["Squat", "Kick"], "Too fast")


def test_suggestions_follow_a_change_to_the_earlier_visit(taught):
    add_visit(taught, 1)
    taught.rename_exercise(PATIENT, "squat", "Wall squat")
    taught.label_set(1, "B", "Hip hitch")
    session = taught.session(2)
    assert (session.open_names[1], session.open_suggestions["B"]) == ("Wall squat", "Hip hitch")
    taught.label_set(2, "A", "Correct")
    taught.delete_session(1)
    assert b"Hip hitch" not in taught.path.read_bytes()
    assert taught.session(2).open_names == {}


def test_a_given_name_outranks_the_likeness(taught):
    add_visit(taught, 1, (SHALLOW_SQUAT,))
    assert taught.session(2).open_suggestions == {"A": "Guarded"}
    session = taught.name_exercise(2, 1, "Mini squat")
    assert (session.open_suggestions, session.executions[0].suggested_exercise) == ({}, None)


def test_a_prescription_outranks_earlier_labels_from_its_date_on(taught):
    taught.prescribe(PATIENT, "knee extension", Prescription(least_range_deg=80), since=week(2))
    assert add_visit(taught, 1).open_suggestions["C"] == "Correct"
    suggestion = add_visit(taught, 2).sets[2].suggestion
    assert suggestion.label == "Low range"
    assert "at least 80° in the prescription" in suggestion.reason


def test_opening_labelling_and_accepting_compare_no_movement(taught, monkeypatch):
    add_visit(taught, 1)
    calls = Counter()
    for name in ("remember", "recognise", "suggest"):
        real = getattr(memory, name)

        def counting(*arguments, name=name, real=real, **options):
            calls[name] += 1
            return real(*arguments, **options)

        monkeypatch.setattr(memory, name, counting)
    taught.label_set(2, "A", "Too fast")
    taught.label_execution(2, taught.session(2).executions[5], "Correct")
    taught.accept_suggestions(2)
    session = taught.undo(2)
    assert Workspace(taught.path).session(2).exercises == session.exercises
    assert not calls
    taught.label_set(1, "B", "Low range")
    assert taught.session(2).open_suggestions["B"] == "Low range"
    assert set(calls) == {"remember", "recognise", "suggest"}
