import io
import json
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.export import ExportError, bundle, export, export_bytes, import_bundle
from physio_motif.review import Workspace
from tests.physio_motif.export.clinic import LATIN, OWN_LABEL, loose_session, unzipped
from tests.test_public_files import KEPT


@pytest.fixture
def empty(tmp_path):
    return Workspace(tmp_path / "other.sqlite")


@pytest.fixture(scope="module")
def packed(clinic):
    return export_bytes(clinic, "bundle", patient=LATIN).data


def changed(packed, name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for member, original in (unzipped(packed) | {name: content}).items():
            if original is not None:
                archive.writestr(member, original)
    return stream.getvalue()


def npy(values):
    stream = io.BytesIO()
    np.save(stream, values)
    return stream.getvalue()


def test_a_round_trip_changes_nothing(clinic, empty, tmp_path):
    path = export(clinic, tmp_path / "all.zip", "bundle")
    assert import_bundle(empty, path) == ((1, 2, 3, 4), ())
    for number in (1, 2, 3, 4):
        (before, signal_before), (after, signal_after) = clinic.dump(number), empty.dump(number)
        assert before == after
        np.testing.assert_equal(signal_before, signal_after)
    assert export_bytes(empty, "bundle").data == path.read_bytes()

    session = empty.session(1)
    assert session.executions == clinic.session(1).executions
    assert session.recording.started_at.microsecond == 123000
    assert session.history == clinic.session(1).history
    assert empty.undo(1).notes == ""
    assert OWN_LABEL in empty.labels()


def test_any_zip_and_npy_reader_can_open_it(clinic, packed):
    files = unzipped(packed)
    manifest = json.loads(files["manifest.json"])
    assert (manifest["version"], manifest["sessions"]) == (3, 2)
    assert json.loads(files["sessions/2/session.json"])["date"] == "2031-03-08"
    values = np.load(io.BytesIO(files["sessions/2/gyr1.npy"]), allow_pickle=False)
    np.testing.assert_equal(values, clinic.session(2).recording.sensors["thigh"].gyr)


def test_importing_again_leaves_labels_alone(packed, empty):
    import_bundle(empty, packed)
    empty.label_set(1, "A", "Too fast")
    assert import_bundle(empty, packed) == ((), (1, 2))
    assert empty.session(1).set_labels == {"A": "Too fast"}


def test_times_between_milliseconds_survive_also_from_outside_a_workspace(empty):
    session = loose_session(rate_hz=128)
    assert any(one.execution.end_s != round(one.execution.end_s, 3) for one in session.executions)
    import_bundle(empty, export_bytes(session, "bundle").data)
    assert empty.session(1).analysis == session.analysis


def test_a_session_taken_from_its_workspace_keeps_labels_and_history(clinic, empty):
    before = clinic.session(1)
    import_bundle(empty, export_bytes(before, "bundle").data)
    after = empty.session(1)
    assert (after.executions, after.history) == (before.executions, before.history)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("manifest.json", None, "not a session bundle"),
        ("manifest.json", '{"format":"physio-motif bundle","version":4,"sessions":2}', "newer"),
        ("manifest.json", '{"format":"physio-motif bundle","version":1,"sessions":3}', "damaged"),
        ("sessions/2/session.json", "[]", "damaged"),
        ("sessions/2/session.json", "[" * 100_000, "damaged"),
        ("sessions/2/acc0.npy", None, "damaged"),
        ("sessions/2/acc0.npy", npy(np.zeros((5, 3))), "damaged"),
        ("sessions/2/acc0.npy", npy(np.array([None])), "damaged"),
        (
            "sessions/2/acc0.npy",
            npy(np.zeros((5, 3))).replace(b"(5, 3), }", b"(99, 3),}"),
            "damaged",
        ),
    ],
    ids=range(9),
)
def test_a_bad_bundle_adds_nothing(packed, empty, name, content, message):
    with pytest.raises(ExportError, match=message):
        import_bundle(empty, changed(packed, name, content))
    assert empty.sessions() == []


def test_a_missing_or_oversized_bundle_is_refused(packed, empty, tmp_path, monkeypatch):
    with pytest.raises(ExportError, match=r"absent\.zip cannot be read"):
        import_bundle(empty, tmp_path / "absent.zip")
    monkeypatch.setattr(bundle, "MOST_SIGNAL_BYTES", 30_000)
    with pytest.raises(ExportError, match="unpacks to more"):
        import_bundle(empty, packed)
    monkeypatch.undo()
    swelling = changed(packed, "sessions/1/session.json", "[" + "[]," * 9999 + "[]]")
    monkeypatch.setattr(bundle, "MOST_VALUES", 10_000)
    with pytest.raises(ExportError, match=r"unpacks to more.*session\.json"):
        import_bundle(empty, swelling)


@given(back=st.integers(1, 1500), byte=st.integers(0, 255))
def test_a_damaged_byte_is_harmless_or_gives_our_error(packed, tmp_path_factory, back, byte):
    content = bytearray(packed)
    content[-back] = byte  # the zip's own structure is at its end
    workspace = Workspace(tmp_path_factory.getbasetemp() / "damaged bytes.sqlite")
    try:
        added, known = import_bundle(workspace, bytes(content))
    except ExportError as error:
        assert "The file" in str(error)
    else:
        assert added + known == (1, 2)


@pytest.mark.parametrize(
    "key", ["text", "author", "action", "version", "patient", "exercise", "name", "record_number"]
)
def test_half_a_character_in_a_text_is_mended_or_refused(empty, key):
    packed, member = (KEPT / "simulated-bundle-v2.zip").read_bytes(), "sessions/1/session.json"
    whole = unzipped(packed)[member]
    broken = whole.replace(f'"{key}":"'.encode(), f'"{key}":"\\ud800'.encode())
    assert broken != whole
    try:
        import_bundle(empty, changed(packed, member, broken))
    except ExportError:
        assert empty.sessions() == []
    else:
        assert empty.session(1).executions
