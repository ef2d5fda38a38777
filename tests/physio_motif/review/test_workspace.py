"""The steps of a review."""

from contextlib import suppress
from itertools import chain

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from physio_motif import PhysioMotifError, Settings
from physio_motif.review import Workspace
from tests.physio_motif.review.reviewing import add, analysis_of, labels, simulated, spans


@pytest.fixture
def finding(monkeypatch):
    """Decide what the next analysis finds."""

    def find(groups):
        found = analysis_of(simulated().recording, groups)
        monkeypatch.setattr("physio_motif.review.workspace.adding.analyze", lambda *_, **__: found)

    return find


def test_an_own_label_outranks_the_sets_until_it_is_cleared(workspace):
    first = add(workspace).executions[0].execution
    workspace.label_execution(1, first, "Low range")
    session = workspace.label_set(1, "A", "correct")
    assert labels(session)[:5] == ["Low range", "Correct", "Correct", "Correct", None]
    assert [one.label_from for one in session.executions[:2]] == ["execution", "set"]
    assert labels(workspace.label_execution(1, first, None))[0] == "Correct"


def test_suggestions_are_no_labels_until_accepted_and_replace_none(workspace):
    session = add(workspace)
    assert session.open_suggestions == {"A": "Correct", "B": "Too fast", "C": "Low range"}
    assert session.summary.n_labelled == 0
    workspace.label_set(1, "B", "Not an exercise")
    session = workspace.accept_suggestions(1)
    assert session.set_labels == {"A": "Correct", "B": "Not an exercise", "C": "Low range"}
    assert (session.summary.count, session.summary.share_correct) == (8, 0.5)
    assert workspace.sessions() == [session.summary]


def test_undo_walks_back_and_the_history_only_grows(workspace):
    start = add(workspace)
    workspace.label_set(1, "A", "Correct")
    workspace.label_set(1, "A", "Correct")  # changes nothing, so it is no step
    workspace.remove_execution(1, start.executions[0].execution)
    assert workspace.undo(1).undoable == "Labelled set A “Correct”"
    session = workspace.undo(1)
    assert (session.sets, session.marks, session.undoable) == (start.sets, start.marks, None)
    assert [step.action for step in session.history] == ["add", "label", "remove", "undo", "undo"]
    assert {step.author for step in session.history} == {"Tester"}
    with pytest.raises(PhysioMotifError, match="nothing to undo"):
        workspace.undo(1)


def test_measures_follow_a_trim(workspace):
    first = add(workspace).executions[0].execution
    workspace.label_execution(1, first, "Too fast")
    one = workspace.trim_execution(1, first, (first.start_s, first.start_s + 0.8)).executions[0]
    assert (one.origin, one.label) == ("trimmed", "Too fast")
    assert one.execution.duration_s == pytest.approx(0.8, abs=0.04)
    assert (one.execution.range_deg or 0) < first.range_deg - 10


def test_an_added_execution_is_measured_and_stops_at_its_neighbours(workspace):
    truth = simulated().sets
    before, missed, after = truth[0][:3]
    add(workspace, groups=[[before, after], *truth[1:]])
    one = workspace.add_execution(1, (before[1] - 1, after[0] + 1), "A").executions[1]
    assert (one.execution.start_s, one.execution.end_s) == (before[1], after[0])
    assert one.origin == "added"
    assert one.execution.range_deg == pytest.approx(80, abs=12)
    with pytest.raises(PhysioMotifError, match="cannot overlap"):
        workspace.add_execution(1, missed)


def test_merging_changes_no_label_and_splitting_parts_the_two_kinds_again(workspace):
    start = add(workspace)
    before = labels(workspace.accept_suggestions(1))
    merged = workspace.merge_sets(1, "A", "C")
    assert (list(spans(merged)), labels(merged)) == (["A", "B"], before)
    again = workspace.split_set(1, "A")
    assert sorted(spans(again).values()) == sorted(spans(start).values())
    assert labels(again) == before


def test_find_more_adds_the_missed_and_the_removed(workspace):
    truth = simulated(count=6).sets
    add(workspace, count=6, groups=[truth[0][:3], *truth[1:]])
    workspace.remove_execution(1, truth[0][0])
    found = spans(workspace.find_more(1, truth[0][1]))["A"]
    covered = [any(a < (start + end) / 2 < b for a, b in found) for start, end in truth[0]]
    assert all(covered)
    assert workspace.session(1).marks.removed == ()


def test_analysing_again_keeps_labels_and_corrections_and_names_the_rest(workspace, finding):
    correct, fast, low = simulated().sets
    add(workspace)
    workspace.accept_suggestions(1)
    workspace.label_execution(1, correct[1], "Shaky")
    workspace.remove_execution(1, fast[0])
    workspace.annotate(1, notes="Tired", pain=0)
    trimmed = workspace.trim_execution(1, low[0], (low[0][0] + 0.4, low[0][1])).executions[7]
    finding([[(a + 0.2, b - 0.2) for a, b in group] for group in (low, correct[:3], fast)])
    session = workspace.reanalyze(1, Settings(strictness=0.5))
    assert labels(session) == ["Correct", "Shaky", "Correct"] + ["Too fast"] * 3 + ["Low range"] * 4
    assert session.executions[6].execution.start_s == trimmed.execution.start_s
    assert session.unplaced == ((*correct[3], "Correct"),)
    assert (session.notes, session.pain) == ("Tired", 0)
    finding([correct, fast, low])
    session = workspace.reanalyze(1)
    assert (session.unplaced, labels(session)[3]) == ((), "Correct")


def test_analysing_again_keeps_a_merge(workspace, finding):
    add(workspace)
    merged = spans(workspace.merge_sets(1, "A", "C"))
    finding(simulated().sets[::-1])
    assert sorted(spans(workspace.reanalyze(1)).values()) == sorted(merged.values())


def test_labelling_never_analyses(workspace, monkeypatch):
    add(workspace)
    for name in ("workspace.adding.analyze", "corrections.draft.describe_sets"):
        monkeypatch.setattr(f"physio_motif.review.{name}", None)
    assert workspace.label_set(1, "A", "Correct").summary.n_labelled == 4


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda w: w.label_set(1, "Z", "Correct"), "no set 'Z'"),
        (lambda w: w.label_set(1, "A", " "), "cannot be empty"),
        (lambda w: w.label_set(10**30, "A", "Correct"), "no session"),
        (lambda w: w.annotate(1, pain=11), "from 0 to 10"),
        (lambda w: w.remove_execution(1, (0.0, 0.5)), "no execution"),
        (lambda w: w.add_execution(1, (2, float("nan"))), "start first"),
        (lambda w: w.merge_sets(1, "A", "A"), "two different"),
        (lambda w: w.describe(1, side="up"), "left"),
    ],
)
def test_a_wrong_step_is_explained_and_changes_nothing(workspace, call, words):
    add(workspace)
    with pytest.raises(PhysioMotifError, match=words):
        call(workspace)
    assert workspace.session(1).revision == 1


STEPS = ["label", "own", "remove", "add", "trim", "move", "merge", "again", "undo"]


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.sampled_from(STEPS), st.integers(0, 99), st.floats(-3, 90)), max_size=7)
)
def test_any_steps_leave_a_sound_session_that_undoes_to_its_start(tmp_path_factory, finding, steps):
    workspace = Workspace(tmp_path_factory.mktemp("steps") / "clinic.sqlite")
    session = start = add(workspace)
    finding([[(a + 0.2, b) for a, b in group[1:]] for group in simulated().sets[::-1]])
    for step, pick, time in steps:
        one = session.executions[pick % len(session.executions)]
        name = session.sets[pick % len(session.sets)].name
        method, *arguments = {
            "label": (workspace.label_set, name, "Correct"),
            "own": (workspace.label_execution, one.execution, "Too fast"),
            "remove": (workspace.remove_execution, one.execution),
            "add": (workspace.add_execution, (time, time + 4), name if pick % 2 else None),
            "trim": (workspace.trim_execution, one.execution, (time, one.execution.end_s + 1)),
            "move": (workspace.move_execution, one.execution, name if pick % 2 else None),
            "merge": (workspace.merge_sets, name, one.set_name),
            "again": (workspace.reanalyze,),
            "undo": (workspace.undo,),
        }[step]
        with suppress(PhysioMotifError):
            session = method(1, *arguments)
        bounds = [time for span in sorted(chain(*spans(session).values())) for time in span]
        assert bounds == sorted(bounds)
        assert set(session.set_labels) <= set(spans(session))
    other = Workspace(workspace.path.with_name("copy.sqlite"))
    copy = other.session(other.restore(*workspace.dump(1)))
    assert (copy.sets, copy.marks, copy.history) == (session.sets, session.marks, session.history)
    while session.undoable:
        session = workspace.undo(1)
    assert (session.sets, session.marks) == (start.sets, start.marks)
