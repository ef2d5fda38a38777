import json
import sys
from dataclasses import fields

import numpy as np
import pytest

from app.cli.settings import FLAGS
from data_loaders import load
from physio_motif import Settings, analyze
from physio_motif.recording import GRAVITY
from tests.app.cli.running import run
from tests.data_loaders.batch.studies import NAMES, damage, write_recording, write_study


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "study")


def settings_of(*arguments):
    ran = run("analyze", *arguments, "--json")
    assert ran.status == 0, ran.err
    return Settings.from_dict(json.loads(ran.out)["settings"])


def test_one_recording_prints_its_sets(study):
    ran = run("analyze", study / "s1" / "e1")
    sets = analyze(load(study / "s1" / "e1")).sets
    title, header, *rows = ran.out.splitlines()
    assert ran.status == 0
    assert title.startswith(f"s1/e1: {sum(len(group.executions) for group in sets)} executions in ")
    assert "Range (°)" in header and "Suggestion" in header
    assert rows[0].split()[:2] == ["A", str(len(sets[0].executions))]
    assert f" {sets[0].summary['range_deg']:.1f} " in rows[0]


def test_a_recording_with_no_exercise_says_so(tmp_path):
    ran = run("analyze", write_recording(tmp_path, "s1/e1", seed=0, plan=[]))
    assert ran.status == 0 and "no executions found" in ran.out


def test_json_is_alone_on_standard_output_and_a_bad_file_gives_status_1(study):
    damage(study, "s1/e2")
    ran = run("analyze", study, "--json", "--workers", 1)
    objects = [json.loads(line) for line in ran.out.splitlines()]
    assert [one["recording"] for one in objects] == ["s1/e1", "s2/e1", "s2/e2"]
    found = [[(e["start_s"], e["end_s"]) for e in s["executions"]] for s in objects[0]["sets"]]
    sets = analyze(load(study / "s1" / "e1")).sets
    assert found == [[(e.start_s, e.end_s) for e in group.executions] for group in sets]
    assert ran.status == 1
    assert "Failed: s1/e2" in ran.err and "test.txt" in ran.err and "1 failed" in ran.err


def test_a_study_goes_to_a_folder_and_a_workspace(study, tmp_path):
    places = ("--out", tmp_path / "out", "--workspace", tmp_path / "clinic.sqlite")
    command = ("analyze", study, *places, "--no-pictures", "--workers", 1)
    first, second = run(*command, "--subject", "s1"), run(*command)
    assert (first.status, second.status) == (0, 0)
    assert " left" in first.err and "2 sessions added" in first.err
    assert "2 of 4 were analysed by an earlier run" in second.err
    assert "2 there already" in second.err
    assert [line.split()[:2] for line in second.out.splitlines()[1:]] == [["s1", "2"], ["s2", "2"]]
    assert run(*command, "--json").out.count("\n") == len(NAMES)


def test_every_setting_has_a_flag(study):
    assert set(FLAGS) == {field.name for field in fields(Settings)}
    flags = "--sensor u2 --shortest 2 --longest 9 --strictness 0 --max-sets 2 --working-rate 10"
    assert settings_of(study / "s1" / "e1", *flags.split(), "--no-warping") == Settings(
        sensors=["u2"],
        shortest_s=2,
        longest_s=9,
        strictness=0,
        max_sets=2,
        working_rate_hz=10,
        warping=False,
    )


def test_flags_outrank_the_file_and_the_file_the_preset(study, tmp_path):
    file = tmp_path / "settings.toml"
    file.write_text("max_sets = 2\nstrictness = 0.5\nwarping = false")
    flags = ("--preset", "paper", "--settings", file, "--strictness", 0.7)
    expected = Settings.paper(max_sets=2, strictness=0.7, warping=False)
    assert settings_of(study / "s1" / "e1", *flags) == expected


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--shortest 9 --longest 3", "--shortest (9) is above --longest (3)"),
        ("--strictness 80", "--strictness must be a number from 0 to 1"),
        ("--longest nan", "--longest must be"),
        ("--preset best", "paper"),
        ("--layout person/day", "subject/exercise"),
        ("--place u2", "imu3=right_thigh"),
        ("--place u2=knee", "no place for a sensor"),
        ("--place u2=left_shin --place u2=right_shin", "two places"),
        ("--workers 0", "--workers"),
        ("--settings absent.toml", "absent.toml"),
    ],
)
def test_wrong_usage_gives_status_2(flags, message):
    ran = run("analyze", "anywhere", *flags.split())
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_a_missing_path_or_sensor_gives_status_1(study):
    for arguments, named in (
        ([study / "absent"], "absent"),
        ([study / "s1/e1", "--sensor", "hip"], "u2"),
        ([study / "s1/e1", "--place", "u9=pelvis"], "u2"),
    ):
        ran = run("analyze", *arguments)
        assert (ran.status, ran.out) == (1, "")
        assert named in ran.err


def test_a_missing_path_spares_the_others(study):
    ran = run("analyze", study / "absent", study / "s1" / "e1", "--json")
    assert ran.status == 1 and "absent" in ran.err
    assert json.loads(ran.out)["subject"] == "s1"


def test_a_cluster_without_dask_says_what_to_install(study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = run("analyze", study, "--cluster", "tcp://127.0.0.1:0")
    assert ran.status == 1 and ".[cluster]" in ran.err


def test_raw_counts_and_a_stretch_of_time_reach_the_loader(tmp_path):
    recording = load(write_recording(tmp_path, "s1/e1", seed=0))
    sensor = recording.sensors["u2"]
    counts = np.column_stack([sensor.acc / GRAVITY * 4096, sensor.gyr * 32.8]).round()
    file = tmp_path / "raw.csv"
    np.savetxt(file, counts, "%d", ",", header="ax,ay,az,gx,gy,gz", comments="")
    flags = "--rate 25 --counts-per-g 4096 --counts-per-dps 32.8 --start 5 --end 45 --json"
    result = json.loads(run("analyze", file, *flags.split()).out)
    assert result["length_s"] == pytest.approx(40, abs=0.1) and result["n_counted"] == 4
    assert result["exercises"][0]["range_deg"] == pytest.approx(80, abs=8)
    assert result["sets"][0]["summary"]["peak_speed_deg_s"] == pytest.approx(100, abs=20)
