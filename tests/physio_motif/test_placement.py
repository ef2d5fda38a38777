import numpy as np
import pytest

from physio_motif import PhysioMotifError, Recording
from physio_motif.placement import PLACES, Joint, joints_between, place_from_name


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("left_shank", "left_shin"),
        ("RightUpperArm", "right_upper_arm"),
        ("rthigh", "right_thigh"),
        ("IMU 3 wrist L", "left_forearm"),
        ("left hip", "pelvis"),
        ("thigh", "thigh"),
        ("u2", None),
        ("left_right_thigh", None),
        ("thigh_or_shin", None),
        *[(place, place) for place in PLACES],
    ],
)
def test_a_name_tells_one_place_or_none(name, place):
    assert place_from_name(name) == place


def test_a_joint_needs_neighbours_on_one_side():
    places = {"a": "pelvis", "b": "left_thigh", "c": "right_shin", "d": "right_foot"}
    assert joints_between(places) == [Joint("left_hip", "a", "b"), Joint("right_ankle", "c", "d")]


def test_the_user_outranks_the_name_and_is_told_of_a_mistake():
    recording = Recording.from_arrays(dict.fromkeys(("pelvis", "u2"), np.ones((9, 3))), rate_hz=9)
    placed = recording.with_placements({"pelvis": "other", "u2": "Left shank"})
    assert placed.placements == {"u2": "left_shin"}
    assert placed.with_placements({"pelvis": None}).placements["pelvis"] == "pelvis"
    for wrong, advice in (({"u2": "knee"}, "right_thigh"), ({"u9": "pelvis"}, "pelvis, u2")):
        with pytest.raises(PhysioMotifError, match=advice):
            recording.with_placements(wrong)
