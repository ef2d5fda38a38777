"""Files that a release wrote keep opening. Those in `kept/` are simulated, and never rewritten."""

import shutil
from pathlib import Path

import pytest

from data_loaders.batch import analyze_study, evaluate, folder, read_settings
from physio_motif import PhysioMotifError, Settings
from physio_motif.export import FORMATS, export_bytes, import_bundle
from physio_motif.review import Prescription, Workspace
from tests.data_loaders.batch.studies import damage, outputs, write_study

KEPT = Path(__file__).with_name("kept")
RUN = KEPT / "simulated-run-v1"


def labels(session):
    return [one.label for one in session.executions]


def test_a_workspace_of_version_1_can_be_read_exported_and_corrected(tmp_path):
    workspace = Workspace(shutil.copy(KEPT / "simulated-workspace-v1.sqlite", tmp_path))
    session = workspace.session(1)
    assert labels(session) == ["Knee bent", "Correct", "Too fast", None, None]
    assert workspace.sessions() == [session.summary]
    for name in FORMATS:
        assert export_bytes(workspace, name).data
    assert labels(workspace.remove_execution(1, session.executions[0].execution))[0] == "Correct"
    assert workspace.undo(1).sets == session.sets


def test_a_bundle_of_version_1_imports(tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    import_bundle(workspace, KEPT / "simulated-bundle-v1.zip")
    session = workspace.session(1)
    assert (session.patient, session.recording.simulated) == ("Simulated patient A", True)
    assert labels(session) == ["Correct", "Too fast"]


@pytest.fixture(params=["workspace", "bundle"])
def version_2(request, tmp_path):
    """Two visits of one patient, from the kept workspace or the kept bundle."""
    if request.param == "workspace":
        return Workspace(shutil.copy(KEPT / "simulated-workspace-v2.sqlite", tmp_path))
    workspace = Workspace(tmp_path / "clinic.sqlite")
    import_bundle(workspace, KEPT / "simulated-bundle-v2.zip")
    return workspace


def test_version_2_keeps_exercises_joints_labels_and_the_prescription(version_2):
    first = version_2.session(1)
    assert (first.record_number, first.birth_date.year, first.pain) == ("4711", 1970, 2)
    assert labels(first) == ["Guarded", *["Correct"] * 6, "Not an exercise"]
    assert first.recording.placements == {"imu1": "right_thigh", "imu2": "right_shin"}
    assert [(one.name, one.measure, one.summary.count) for one in first.exercises] == [
        ("Squat", "sensor:imu1", 4),
        ("Knee extension", "right_knee", 3),
    ]
    assert first.exercises[1].summary.range_deg == pytest.approx(60, abs=3)
    assert first.exercises[1].prescription == Prescription(repetitions=10, least_range_deg=50)
    assert "Guarded" in version_2.labels()


def test_version_2_keeps_its_bouts_history_and_memory(version_2):
    assert len(version_2.session(1).other_movement) == 1
    assert len(version_2.redo(1).exercises) == 3
    assert version_2.session(2).bouts[0].other_reading is None
    assert version_2.undo(2).bouts[0].other_reading.kind == "two_are_one"
    assert version_2.accept_suggestions(2).exercises[0].name == "Knee extension"
    assert export_bytes(version_2, "bundle").data


def test_version_2_gets_a_programme_whose_target_knows_its_measure(version_2):
    (patient,) = version_2.patient_records()
    version_2.rename_exercise(patient, "Knee extension", "Kick")
    assert version_2.undo(1).exercises[1].name == "Kick"
    turn = version_2.choose_measure(1, 2, "sensor:imu2").exercises[1]
    assert turn.prescription == Prescription(repetitions=10)
    squat, kick = (one for one in version_2.progress(patient) if one.exercise)
    assert squat.measure == "sensor:imu1"
    assert kick.others[0].measure == "right_knee"
    assert kick.others[0].visits[0].prescription.least_range_deg == 50


def test_the_results_and_settings_of_a_run_of_version_1_can_be_read():
    assert read_settings(RUN / "settings.toml") == Settings(longest_s=12)
    scores = evaluate(RUN, KEPT / "simulated-s1_e1.csv")
    assert (scores.n_found.tolist(), scores.strict_f1.tolist()) == ([8], [1.0])


def test_a_run_of_version_1_resumes_and_is_not_overwritten_by_another(tmp_path, monkeypatch):
    study, out = write_study(tmp_path / "study", ["s1/e1"]), shutil.copytree(RUN, tmp_path / "out")
    damage(study, "s1/e1")  # so a result can only be the kept one
    options = {"settings": Settings(longest_s=12), "pictures": False, "workers": 1}
    with pytest.raises(PhysioMotifError, match=r"results of physio-motif 1\.0\.0.*--overwrite"):
        analyze_study(study, out, **options)
    assert outputs(out) == outputs(RUN)

    # A result is filed under the version and its files' paths and times, which no clone shares.
    (saved,) = (out / folder.STORE).glob("*.jsonl")
    monkeypatch.setattr(folder, "_digest", lambda *_: saved.stem)
    monkeypatch.setattr(folder, "_stamp", lambda _: saved.read_text("ascii").splitlines()[0])
    assert len(analyze_study(study, out, **options).executions()) == 8
