"""Names and labels stay with their stretch of time, however it is cut, and go nowhere else."""

import pytest

from data_loaders import load
from physio_motif import Settings
from physio_motif.bouts import Bout
from physio_motif.presentation import phrases
from tests.physio_motif.review.reviewing import labels
from tests.physio_motif.review.visiting import (
    PATIENT,
    add_named_visit,
    analysed,
    counts,
    names,
    visit,
)

LABELS = ("Correct", "Too fast", "Low range", "Guarded")


def said(session):
    return [(one.span, one.exercise, one.label) for one in session.executions]


def reviewed(workspace, session):
    for one in session.exercises:
        workspace.name_exercise(session.id, one.number, f"Name {one.number}")
    for at, group in enumerate(session.sets):
        session = workspace.label_set(session.id, group.name, LABELS[at % len(LABELS)])
    return session


@pytest.fixture
def finding(monkeypatch):
    """Decide which bouts, of which exercises, the next analysis finds."""

    def find(groups, numbers):
        found = analysed(visit()[0], [Bout(tuple(spans)) for spans in groups], numbers)
        monkeypatch.setattr("physio_motif.review.workspace.adding.analyze", lambda *_, **__: found)

    return find


@pytest.mark.parametrize("other", [Settings(shortest_s=6, longest_s=12), Settings(max_sets=2)])
def test_analysing_a_real_visit_otherwise_and_back_loses_nothing(workspace, data, other):
    before = reviewed(workspace, workspace.add(load(data / "patients/patient03.csv")))
    workspace.reanalyze(1, other)
    after = workspace.reanalyze(1)
    assert said(after) == said(before)
    assert (after.set_labels, phrases.losses(after)) == (before.set_labels, [])
    assert {one.label_from for one in after.executions} == {"set"}


def test_an_exercise_that_is_not_found_is_named_and_returns_with_its_name(workspace, finding):
    before = reviewed(workspace, add_named_visit(workspace))
    deep, shallow, kicks = (group.spans for group in visit()[1].bouts)
    finding([deep, shallow], [1, 1])
    lost = phrases.losses(workspace.reanalyze(1))
    assert lost[0] == "No longer found: “Name 2”." and lost[1].startswith("4 labels")
    workspace.rename_exercise(PATIENT, "Name 2", "Kick")
    finding([deep, shallow, kicks], [1, 1, 2])
    after = workspace.reanalyze(1)
    assert (names(after), labels(after)) == (["Name 1", "Kick"], labels(before))


def test_sets_that_were_labelled_apart_keep_their_cards(workspace, finding):
    before = reviewed(workspace, add_named_visit(workspace))
    deep, shallow, kicks = (group.spans for group in visit()[1].bouts)
    finding([deep + shallow, kicks], [1, 2])
    after = workspace.reanalyze(1)
    assert said(after) == said(before)
    assert sorted(after.set_labels.values()) == sorted(LABELS[:3])


def test_newly_found_movement_has_no_label(workspace, finding):
    deep, shallow, _ = (group.spans for group in visit()[1].bouts)
    workspace.add(visit()[0], analysed(visit()[0], [Bout(deep)], [1]))
    workspace.label_set(1, "A", "Correct")
    finding([deep + shallow[:2]], [1])
    assert labels(workspace.reanalyze(1)) == ["Correct"] * 4 + [None] * 2


@pytest.mark.parametrize("which", [[0], [2], [0, 1]])
def test_no_exercise_and_back_brings_back_names_and_labels(workspace, which):
    session = reviewed(workspace, add_named_visit(workspace))
    before = workspace.label_execution(1, session.executions[1], "Guarded")
    bouts = [before.bouts[at] for at in which]
    assert phrases.losses(workspace.correct_bout(1, bouts, "other_movement")) == []
    after = workspace.correct_bout(1, bouts, "exercise")
    assert (said(after), counts(after)) == (said(before), counts(before))


def test_two_that_were_labelled_differently_are_one_without_a_label(workspace):
    session = reviewed(workspace, add_named_visit(workspace))
    before = workspace.label_execution(1, session.executions[9], "Guarded")
    joined = workspace.correct_bout(1, before.bouts[2], "two_are_one")
    assert (labels(joined)[8:], names(joined)) == ([None, "Low range"], names(before))
    assert phrases.losses(joined)[0].startswith("2 labels could not be placed")
    assert labels(workspace.correct_bout(1, joined.bouts[2], "each_is_two")) == labels(before)
