"""Every table is per exercise, and has the same count."""

import io
import json

import pandas as pd
import pytest

from physio_motif import PhysioMotifError
from physio_motif.export import export_bytes, table, tables
from tests.physio_motif.export.clinic import analysed_visit, read_csv, unzipped


def test_each_exercise_has_its_own_name_count_range_and_targets(course):
    squat, extension = table(course, "exercises", session=3).itertuples()
    assert (squat.exercise, squat.side, squat.measure) == ("Squat", "both", "right_knee")
    assert (squat.n_counted, squat.n_executions, squat.prescribed) == (6, 7, 8)
    assert (squat.target_range_deg, squat.correct_pct) == (70, pytest.approx(66.667))
    assert (extension.exercise, extension.side, extension.n_counted) == ("Extension", "right", 5)
    assert (squat.unsure, extension.unsure) == (False, True)
    ranges = [squat.leading_range_deg, squat.left_knee_range_deg, extension.right_knee_range_deg]
    assert ranges == pytest.approx([80, 56, 40], abs=5)
    assert squat.sensor and squat.range_deg < squat.leading_range_deg - 10


def test_executions_and_sets_carry_their_exercise_and_joint_ranges(course):
    executions, sets = tables(course, session=3)
    assert executions.exercise.tolist() == ["Squat"] * 7 + ["Extension"] * 5
    assert sets.exercise_number.tolist() == [1, 1, 2]
    own = [one.execution.joint_ranges_deg["left_knee"] for one in course.session(3).executions]
    assert executions.left_knee_range_deg.tolist() == pytest.approx(own)
    assert sets.leading_range_deg.tolist() == pytest.approx([80, 65, 40], abs=5)
    assert executions.right_hip_range_deg.isna().all()


def test_the_count_is_the_same_everywhere(course):
    book = pd.read_excel(
        io.BytesIO(export_bytes(course, "xlsx", session=3).data), None, engine="openpyxl"
    )
    bids = unzipped(export_bytes(course, "bids", session=3).data)
    events, visits = (
        pd.read_csv(io.BytesIO(next(v for k, v in bids.items() if k.endswith(name))), sep="\t")
        for name in ("events.tsv", "sessions.tsv")
    )
    intervals = unzipped(export_bytes(course, "intervals", session=3).data)
    counts = [
        *(book[name].n_counted.sum() for name in ("sets", "exercises", "sessions")),
        book["executions"].counted.sum(),
        events.counted.sum(),
        visits.n_counted.sum(),
        len(read_csv(intervals[read_csv(intervals["index.csv"])[0]["file"]])),
        course.session(3).summary.count,
    ]
    assert set(counts) == {11}
    assert book["sessions"].n_executions.tolist() == [12]
    assert events.groupby("exercise").size().to_dict() == {"Squat": 7, "Extension": 5}


def test_left_against_right(course):
    (row,) = read_csv(export_bytes(course, "sides", session=3).data)
    assert (row["exercise"], row["joint"], row["beyond_error"]) == ("Squat", "knee", "True")
    assert float(row["difference_deg"]) == pytest.approx(-24, abs=5)
    assert float(row["difference_pct"]) == pytest.approx(-30, abs=5)


def test_other_movement_and_unsure_bouts_are_shown(course):
    (walk,) = analysed_visit(2, 80)[1].other_movement
    bouts = table(course, "bouts", session=3)
    assert bouts.exercise.fillna("").tolist() == ["Squat", "Squat", "", "Extension"]
    assert bouts[bouts.other_movement].start_s.tolist() == pytest.approx([walk[0]], abs=0.001)
    unsure = bouts[bouts.unsure]
    assert (*unsure.other_reading, *unsure.n_cycles, *unsure.n_other_reading) == (
        "each_is_two",
        5,
        10,
    )
    bids = unzipped(export_bytes(course, "bids", session=3).data)
    sidecar = json.loads(next(v for k, v in bids.items() if k.endswith("_motion.json")))
    assert sidecar["OtherMovement"] == [pytest.approx(walk, abs=0.001)]


def test_training_data_tell_exercises_and_other_movement_apart(course):
    files = unzipped(export_bytes(course, "samples", session=3).data)
    (index,) = read_csv(files["index.csv"])
    assert index["exercises"] == "1: Squat | 2: Extension"
    samples = pd.read_csv(io.BytesIO(files[index["file"]]))
    assert samples.groupby("exercise").execution.nunique().to_dict() == {"Squat": 7, "Extension": 5}
    assert samples.other_movement.sum() == pytest.approx(8 * 25, abs=1)
    assert samples.execution[samples.other_movement].isna().all()
    rows = read_csv(unzipped(export_bytes(course, "intervals", session=3).data)[index["file"]])
    assert "".join(row["exercise_number"] for row in rows) == "11111122222"


def test_an_unknown_table_is_refused(course):
    with pytest.raises(PhysioMotifError, match="exercises, sides"):
        table(course, "exercise")
