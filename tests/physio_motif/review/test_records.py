"""Adding, reading and erasing whole sessions."""

import datetime as dt
import pickle
from dataclasses import replace

import numpy as np
import pytest

from physio_motif import PhysioMotifError, Recording
from physio_motif.review import AlreadyAddedError, Workspace, WorkspaceError
from tests.physio_motif.review.reviewing import add, simulated

HOSTILE = "Zoë O'Name\"; DROP TABLE patients; -- <b>*x*</b>"


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "my clinic é#?%" / "clinic.sqlite")


def test_a_session_comes_back_whole_from_the_file_alone(workspace):
    added = add(workspace, patient=HOSTILE, side="left", date=dt.date(2025, 3, 4))
    workspace.annotate(1, notes=f"{HOSTILE}\n\n  two", pain=3, prescribed=12)
    session = Workspace(workspace.path).session(1)
    assert (session.patient, session.side, session.date) == (HOSTILE, "left", dt.date(2025, 3, 4))
    assert (session.notes, session.pain, session.prescribed) == (f"{HOSTILE}\n\n  two", 3, 12)
    assert session.analysis == added.analysis
    for kind in ("acc", "gyr"):
        stored, given = (one.recording.sensors["shin"] for one in (session, simulated()))
        assert np.array_equal(getattr(stored, kind), getattr(given, kind))


def test_adding_without_an_analysis_analyses_and_reports_progress(workspace):
    shares = []
    session = workspace.add(simulated().recording, progress=lambda share, _: shares.append(share))
    assert session.executions
    assert shares
    assert session.patient == "Unnamed patient"


def test_the_same_signal_is_noticed_under_another_name(workspace):
    add(workspace)
    renamed = replace(simulated().recording, name="copy")
    with pytest.raises(AlreadyAddedError, match="Simulated patient A") as caught:
        workspace.add(renamed, patient="Simulated patient B")
    assert pickle.loads(pickle.dumps(caught.value)).session_id == workspace.find(renamed) == 1
    assert workspace.patients() == ["Simulated patient A"]


def test_deleting_a_patient_leaves_no_trace_and_spares_the_others(workspace):
    add(workspace, patient="Misspelt")
    workspace.rename_patient("Misspelt", "Erasable")
    add(workspace, seed=1)
    workspace.annotate(1, notes="A private remark")
    samples = simulated().recording.sensors["shin"].acc[100:104].tobytes()
    traces = [b"Erasable", b"A private remark", samples]
    assert all(trace in workspace.path.read_bytes() for trace in traces)
    workspace.delete_patient("Erasable")
    left = b"".join(file.read_bytes() for file in workspace.path.parent.iterdir())
    assert not any(trace in left for trace in [*traces, b"Misspelt"])
    assert workspace.session(2).summary.n_executions == 12
    workspace.delete_session(2)
    assert workspace.patients() == []
    assert add(workspace).id == 3  # an old link never opens another patient's session


def test_the_next_session_gets_suggestions_from_the_patients_own_labels(workspace):
    monday, friday = dt.date(2025, 3, 3), dt.date(2025, 3, 7)
    add(workspace, date=monday, side="left")
    for name, label in {"A": "Overshoots", "B": "Too fast", "C": "Correct"}.items():
        workspace.label_set(1, name, label)
    session = add(workspace, seed=1, date=friday, side="left")
    assert session.open_suggestions == {"A": "Overshoots", "B": "Too fast", "C": "Correct"}
    for change in (
        {"patient": "Simulated patient B"},
        {"exercise": "Arm raise"},
        {"side": "right"},
        {"date": dt.date(2025, 3, 1)},
    ):
        assert workspace.describe(2, **change).open_suggestions["A"] == "Correct"
        workspace.describe(2, **{key: getattr(session, key) for key in change})


def test_the_clinics_labels_and_the_author_are_kept(workspace):
    for label in ("Knee bent", "knee bent", "correct", "Shaky"):
        workspace.add_label(label)
    workspace.remove_label("Shaky")
    workspace.author = "Therapist 2"
    again = Workspace(workspace.path)
    assert again.labels() == ("Correct", "Too fast", "Low range", "Not an exercise", "Knee bent")
    assert add(again).history[0].author == "Therapist 2"


@pytest.mark.parametrize(
    "spoil",
    [
        lambda document, arrays: document.update(format=4),
        lambda document, arrays: document.pop("states"),
        lambda document, arrays: document["analyses"][0]["analysis"]["chosen"].pop("sensors"),
        lambda document, arrays: document["recording"].update(subject=1),
        lambda document, arrays: document["layouts"][0][0].update(difference=[1]),
        lambda document, arrays: document["layouts"][0][0]["summary"].update(range_deg=1e308),
        lambda document, arrays: document["analyses"][0]["analysis"]["bouts"].append(
            {"spans": [], "is_exercise": False, "other_reading": None}
        ),
        lambda document, arrays: document["states"][0].update(layout=7),
        lambda document, arrays: document["history"].clear(),
        lambda document, arrays: arrays.update(acc0=arrays["acc0"][:9]),
    ],
)
def test_a_spoilt_document_is_refused(workspace, tmp_path, spoil):
    document, arrays = workspace.dump(add(workspace).id)
    spoil(document, arrays)
    other = Workspace(tmp_path / "other.sqlite")
    with pytest.raises(WorkspaceError, match=r"damaged|newer"):
        other.restore(document, arrays)
    assert other.sessions() == []


def test_a_session_number_from_a_table_and_a_reviewed_execution_are_taken(tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    first, number = add(workspace).executions[0], np.int64(1)
    assert workspace.label_execution(number, first, "Correct").executions[0].label == "Correct"
    assert workspace.describe(number, side="left").side == "left"
    assert workspace.undo(number).executions[0].label is None
    workspace.delete_session(number)
    assert workspace.sessions() == []


def test_mixed_up_arguments_are_explained(tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    session = add(workspace)
    other = Recording.from_arrays({"a": np.ones((50, 3))}, rate_hz=50)
    for attempt, words in [
        (lambda: workspace.add("knee.csv"), "load"),
        (lambda: workspace.add(other, session.analysis), "not an analysis of"),
        (lambda: workspace.undo(session), r"session\.id"),
    ]:
        with pytest.raises(PhysioMotifError, match=words):
            attempt()
