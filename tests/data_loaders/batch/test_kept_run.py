"""A run folder with exercises keeps opening. The kept one is simulated, and never rewritten."""

import shutil
from pathlib import Path

import pytest

from data_loaders.batch import analyze_study, folder, read_settings
from data_loaders.batch.result import read_results
from physio_motif import Settings
from tests.data_loaders.batch.studies import damage, write_study

RUN = Path(__file__).parents[2] / "kept" / "simulated-run-v2"


def test_the_results_and_settings_of_a_run_of_version_2_can_be_read():
    assert read_settings(RUN / "settings.toml") == Settings(longest_s=12)
    (result,) = read_results(RUN / "results.jsonl")
    assert result.simulated and result.placements["imu2"] == "right_shin"
    analysis = result.analysis
    assert [group.exercise_number for group in analysis.sets] == [1, 1, 2]
    assert analysis.sets[2].joint_ranges_deg["right_knee"] == pytest.approx(40, abs=5)
    assert len(analysis.other_movement) == 1
    assert analysis.bouts[-1].other_reading.kind == "each_is_two"


def test_a_run_of_version_2_gives_its_tables_again(tmp_path, monkeypatch):
    study, out = write_study(tmp_path / "study", ["s1/e1"]), shutil.copytree(RUN, tmp_path / "out")
    damage(study, "s1/e1")  # so a result can only be the kept one
    # A result is filed under the version and its files' paths and times, which no clone shares.
    (saved,) = (out / folder.STORE).glob("*.jsonl")
    monkeypatch.setattr(folder, "_digest", lambda *_: saved.stem)
    monkeypatch.setattr(folder, "_stamp", lambda _: saved.read_text("ascii").splitlines()[0])
    monkeypatch.setattr(folder.OutputFolder, "finish", lambda *_: None)
    again = analyze_study(study, out, pictures=False, workers=1)
    assert again.exercises().n_counted.tolist() == [7, 5]
    assert again.sides().beyond_error.tolist() == [True]
