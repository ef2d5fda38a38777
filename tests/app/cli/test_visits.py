"""A visit of several exercises on the command line and in a batch's tables."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from data_loaders.batch import analyze_study, job
from physio_motif.export import table
from physio_motif.measures.sets import Group, describe_sets
from physio_motif.motion import Motion
from physio_motif.recording import WARNING_MARK
from physio_motif.review import Workspace
from tests.app.cli.running import run
from tests.physio_motif.export.clinic import analysed_visit

PLACES = {"imu1": "right_thigh", "imu2": "right_shin", "imu3": "left_thigh", "imu4": "left_shin"}
FLAGS = [part for pair in PLACES.items() for part in ("--place", "=".join(pair))]


@pytest.fixture
def visit(tmp_path, monkeypatch):
    """A file whose sensors' names tell no place. The true executions stand in for the finder's."""
    recording, analysis = analysed_visit(2, 80)
    table = {"time_s": np.arange(recording.n_samples) / recording.rate_hz}
    for name, place in PLACES.items():
        sensor = recording.sensors[place]
        for kind, unit, values in (("acc", "m/s2", sensor.acc), ("gyr", "deg/s", sensor.gyr)):
            table |= {f"{name}_{kind}_{a} ({unit})": values[:, n] for n, a in enumerate("xyz")}
    file = tmp_path / "study" / "s1" / "visit.csv"
    file.parent.mkdir(parents=True)
    pd.DataFrame(table).to_csv(file, index=False, float_format="%.4f")
    groups = [
        Group(
            tuple((e.start_s, e.end_s) for e in one.executions), exercise_number=one.exercise_number
        )
        for one in analysis.sets
    ]

    def truly(recording, settings, **_):
        return replace(analysis, sets=describe_sets(Motion.of(recording), groups), chosen=settings)

    monkeypatch.setattr(job, "analyze", truly)
    return file


def test_the_printed_table_is_per_exercise(visit):
    head, squat, extension, remarks = run("analyze", visit, *FLAGS).out.strip().split("\n\n")
    assert head.endswith("12 executions in 3 sets of 2 exercises")
    assert squat.startswith("Exercise 1, both sides: 7 executions") and "The left moves" in squat
    assert extension.startswith("Exercise 2, right: 5 executions")
    header, row = extension.splitlines()[1:3]
    assert "Right knee (°)" in header and "imu2" in row
    assert float(row.split()[2]) == pytest.approx(40, abs=5)
    assert "Other movement, not counted" in remarks and "Unsure: 5 executions" in remarks
    assert "checked against motion capture" in remarks


def test_json_has_exercises_and_places_give_joints(visit):
    unplaced, placed = (json.loads(run("analyze", visit, "--json", *f).out) for f in ([], FLAGS))
    assert unplaced["exercises"][1]["measure"] == "sensor:imu2" and unplaced["sides"] == []
    assert placed["placements"] == PLACES and placed["n_counted"] == 12
    assert [one["n_counted"] for one in placed["exercises"]] == [7, 5]
    assert placed["exercises"][1]["joint_ranges_deg"]["right_knee"] == pytest.approx(40, abs=5)
    assert placed["sides"][0]["beyond_error"] and len(placed["other_movement"]) == 1


def test_a_batch_never_pools_ranges_and_agrees_with_the_workspace(visit, tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    study = analyze_study(visit, placements=PLACES, workspace=workspace)
    for pooled in (study.recordings(), study.subjects()):
        assert pooled.median_range_deg.isna().all() and pooled.n_counted.tolist() == [12]
    for name in ("exercises", "sides", "bouts"):
        ours = getattr(study, name)().drop(columns="recording")
        assert len(ours) and ours.equals(table(workspace, name)[ours.columns])


def test_other_places_are_another_run(visit, tmp_path):
    command = ("analyze", visit, "--out", tmp_path / "out", "--no-pictures")
    assert run(*command, *FLAGS).status == 0
    assert "1 of 1 were analysed by an earlier run" in run(*command, *FLAGS).err
    assert "--overwrite" in run(*command).err


def test_only_notes_that_need_attention_are_printed_and_each_once(visit):
    arguments = ("analyze", visit, *FLAGS, "--place", "imu9=pelvis")
    notes = json.loads(run(*arguments, "--json").out)["reading_notes"]
    printed, inspected = run(*arguments).out, run("inspect", visit).out
    routine = [note for note in notes if not note.startswith(WARNING_MARK)]
    assert routine and all(note in inspected and note not in printed for note in routine)
    assert "Check: There is no sensor called 'imu9'" in printed

    twin = visit.parents[1] / "s2" / visit.name
    twin.parent.mkdir()
    twin.write_bytes(visit.read_bytes())
    printed = run("analyze", visit.parents[1], *arguments[2:], "--workers", 1).out
    assert printed.count("'imu9'") == 1 and "Check s1/visit, s2/visit: There is no" in printed
