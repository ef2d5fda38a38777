import json
import shutil
from functools import partial

import pandas as pd
import pytest
from PIL import Image

from data_loaders import load
from data_loaders.batch import analyze_study, job, read_settings
from physio_motif import PhysioMotifError, Settings, __version__, analyze
from physio_motif.review import Workspace
from tests.data_loaders.batch.studies import NAMES, damage, outputs, write_recording

quickly = partial(analyze_study, workers=1, pictures=False)


@pytest.fixture
def analysed(monkeypatch):
    """The names of the recordings that get analysed."""
    names = []

    def noting(recording, *arguments, **options):
        names.append(f"{recording.subject}/{recording.exercise}")
        return analyze(recording, *arguments, **options)

    monkeypatch.setattr(job, "analyze", noting)
    return names


def test_the_tables_hold_what_analyze_gives(study, out):
    result = quickly(study, out)
    executions, sets, recordings, subjects = (
        pd.read_csv(out / f"{name}.csv")
        for name in ("executions", "sets", "recordings", "subjects")
    )
    direct = analyze(load(study / "s2" / "e1"))
    rows = executions.query("subject == 's2' and exercise == 'e1' and recording == 's2/e1'")
    assert len(rows) >= 8
    assert rows["set"].tolist() == direct.to_frame()["set"].tolist()
    for name in ("start_s", "end_s", "range_deg"):
        assert rows[name].tolist() == pytest.approx(direct.to_frame()[name].tolist(), abs=0.001)
    assert list(result)[2].analysis == direct

    assert recordings.recording.tolist() == NAMES
    assert sets.n_executions.sum() == recordings.n_executions.sum() == len(executions)
    by_subject = executions.groupby("subject")
    assert subjects.n_executions.tolist() == by_subject.size().tolist()
    medians = executions.groupby("recording").range_deg.median().tolist()
    assert recordings.median_range_deg.tolist() == pytest.approx(medians, abs=0.001)
    assert subjects.median_range_deg.isna().all()  # each subject has two exercises
    one_each = quickly(study, exercises="e1").subjects()
    assert one_each.median_range_deg.tolist() == pytest.approx(medians[::2], abs=0.001)
    assert one_each.sensor.tolist() == ["u2", "u2"]
    own = pd.read_csv(out / "subjects" / "s2.csv")
    assert own.start_s.tolist() == by_subject.get_group("s2").start_s.tolist()
    assert result.executions().start_s.tolist() == executions.start_s.tolist()
    assert result.subjects().equals(quickly(study).subjects())


def test_a_run_can_be_repeated_from_what_it_wrote(study, out, tmp_path):
    settings = Settings.paper(sensor="u2", strictness=0.7)
    quickly(study, out, settings=settings, subjects="s1")
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))
    assert (record["version"], record["settings"]) == (__version__, settings.to_dict())
    again = read_settings(out / "settings.toml")
    quickly(record["paths"], tmp_path / "again", settings=again, subjects=record["subjects"])
    assert outputs(tmp_path / "again") == outputs(out)


def test_filters(study):
    result = quickly(study, subjects=["S2"], exercises="e1")
    assert [one.recording for one in result] == ["s2/e1"]
    with pytest.raises(PhysioMotifError, match=r"subject 's9'\. There is: s1, s2"):
        quickly(study, subjects=["s1", "s9"])


def test_a_layout_names_subjects_and_exercises(tmp_path):
    rows = load(write_recording(tmp_path, "s1/e1", seed=0)).sensors["u2"].acc
    for number, name in enumerate(("north/AB/squat", "north/CD/lunge", "stray")):
        file = tmp_path / "knees" / f"{name}.csv"
        file.parent.mkdir(parents=True, exist_ok=True)
        pd.DataFrame(rows[number:], columns=["acc_x", "acc_y", "acc_z"]).to_csv(file, index=False)
    workspace = Workspace(tmp_path / "clinic.sqlite")
    options = {"layout": "-/subject/exercise", "rate_hz": 25}
    named = [(one.subject, one.exercise) for one in quickly(tmp_path / "knees", **options)]
    assert sorted(named, key=str) == [("AB", "squat"), ("CD", "lunge"), (None, None)]
    quickly(tmp_path / "knees", **options, subjects="cd", workspace=workspace)
    assert [(one.patient, one.exercise) for one in workspace.sessions()] == [("CD", "lunge")]


def test_a_zip_gives_the_same_as_its_folder(study, tmp_path):
    packed = shutil.make_archive(tmp_path / "packed", "zip", study)
    columns = ["subject", "exercise", "set", "start_s", "range_deg"]
    assert quickly(packed).executions()[columns].equals(quickly(study).executions()[columns])


def test_a_bad_file_is_named_and_tried_again_and_the_rest_are_finished(study, out, analysed):
    damage(study, "s1/e2")
    result = quickly(study, out)
    assert list(result.failures) == ["s1/e2"] and "test.txt" in result.failures["s1/e2"]
    table = pd.read_csv(out / "recordings.csv")
    assert (
        table.error.notna().tolist() == table.n_sets.isna().tolist() == [False, True, False, False]
    )
    assert result.subjects().n_failed.tolist() == [1, 0]

    write_recording(study, "s1/e2", seed=9)
    analysed.clear()
    assert quickly(study, out).failures == {}
    assert analysed == ["s1/e2"]


def test_a_fault_of_ours_in_one_recording_spares_the_rest(study, monkeypatch):
    def faulty(recording, *arguments, **options):
        return analyze(recording) if recording.subject == "s1" else 1 / 0

    monkeypatch.setattr(job, "analyze", faulty)
    result = quickly(study)
    assert len(list(result)) == 2 and "ZeroDivisionError" in result.failures["s2/e1"]


def test_a_recording_with_no_exercise_counts_as_none(study):
    write_recording(study, "s3/e1", seed=0, plan=[])
    result = quickly(study, subjects="s3")
    assert result.executions().empty
    assert result.recordings().n_executions.tolist() == [0]


def test_an_interrupted_run_does_only_what_is_left(study, out, analysed, tmp_path):
    def interrupt(share, step):
        if share > 0.5:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        quickly(study, out, progress=interrupt)
    assert outputs(out) == {}
    analysed.clear()
    shares = []
    quickly(study, out, progress=lambda share, step: shares.append(share))
    assert analysed == NAMES[2:]
    assert shares[-1] == 1
    quickly(study, tmp_path / "whole")
    assert outputs(out) == outputs(tmp_path / "whole")


def test_a_second_run_into_a_busy_folder_is_refused_and_harms_nothing(study, out):
    refusals = []

    def intrude(share, step):
        if share > 0.5 and not refusals:
            with pytest.raises(PhysioMotifError, match="Another run") as refusal:
                quickly(study, out, subjects="s2", overwrite=True)
            refusals.append(refusal)

    assert [one.recording for one in quickly(study, out, progress=intrude)] == NAMES
    assert refusals
    assert len(list(quickly(study, out, subjects="s2", overwrite=True))) == 2


def test_new_changed_and_damaged_results_are_done_again(study, out, analysed):
    quickly(study, out)
    write_recording(study, "s2/e2", seed=7, plan=[])
    write_recording(study, "s3/e1", seed=8)
    saved = next(file for file in out.rglob(".*/*.jsonl") if '"s1/e1"' in file.read_text())
    saved.write_text(saved.read_text()[:200])
    analysed.clear()
    quickly(study, out)
    assert analysed == ["s1/e1", "s2/e2", "s3/e1"]


def test_other_results_are_replaced_only_when_told(study, out):
    quickly(study, out, exercises="e1", pictures=True)
    with Image.open(out / "timelines" / "s2_e1.png") as picture:
        assert picture.width > 1000 and len(picture.getcolors(10**6)) > 10
    (out / "subjects" / "mine.csv").write_text("mine")
    before = outputs(out)
    for other in ({"settings": Settings(max_sets=1)}, {"subjects": "s1"}, {"unit": "g"}):
        with pytest.raises(PhysioMotifError, match="--overwrite"):
            quickly(study, out, **other)
    assert outputs(out) == before
    quickly(study, out, exercises="e1", subjects="s1", overwrite=True)
    assert set(before) - set(outputs(out)) == {"subjects/s2.csv", "timelines/s2_e1.png"}


def test_files_of_the_users_own_are_not_overwritten(study, out):
    out.mkdir()
    (out / "sets.csv").write_text("mine")
    for place, message in ((out, r"sets\.csv"), (out / "sets.csv", "a file"), (study, "its own")):
        with pytest.raises(PhysioMotifError, match=message):
            quickly(study, place)
    assert outputs(out) == {"sets.csv": b"mine"}


def test_the_output_may_lie_inside_the_study(study):
    for _ in range(2):
        result = quickly(study, study / "results")
        assert ([one.recording for one in result], result.failures) == (NAMES, {})


def test_sessions_join_the_queue_and_labels_stay(study, out, tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    quickly(study, subjects="s1", workspace=workspace)
    workspace.label_set(1, "A", "Correct")
    labelled = workspace.dump(1)[0]
    settings = Settings(max_sets=1)
    quickly(study, out, settings=settings)
    quickly(study, out, settings=settings, workspace=workspace.path)
    assert [f"{one.patient}/{one.exercise}" for one in workspace.sessions()] == NAMES
    assert workspace.dump(1)[0] == labelled
    assert workspace.sessions()[-1].waiting
