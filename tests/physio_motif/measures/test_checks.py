import re
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.cases import excerpt
from physio_motif import analyze
from physio_motif.measures.checks import placement_warnings, with_sensor_warnings
from physio_motif.motion import Motion
from physio_motif.recording import warnings_in
from physio_motif.simulation import SetPlan, simulate
from physio_motif.simulation.visit import LEGS, Walk, simulate_visit
from tests.physio_motif.measures.bodies import block, with_sensor

SWAPPED_SHINS = {"left_shin": "right_shin", "right_shin": "left_shin"}


@pytest.fixture(scope="module")
def recording():
    steps = [block("squat", 70), Walk(), block("leg_raise", 50)]
    return simulate_visit(steps, sensors=("pelvis", *LEGS), rate_hz=25).recording


def test_sound_sensors_in_their_places_need_no_note(recording):
    assert not any("sensor" in note or "gyroscope" in note for note in analyze(recording).notes)


@pytest.mark.parametrize("pair", [("left_shin", "right_shin"), ("right_thigh", "right_shin")])
def test_swapped_sensors_are_named(recording, pair):
    swapped = recording.with_placements(dict(zip(pair, pair[::-1], strict=True)))
    (warning,) = warnings_in(analyze(swapped).notes)
    assert "swapped" in warning
    first_guess = warning.partition("or else")[0]
    assert {name for name in recording.sensors if name in first_guess} == set(pair)


def test_accelerometers_show_swapped_shins_but_not_whether_it_is_the_thighs():
    legs = simulate_visit([block("leg_raise", 50)], gyroscope=False).recording
    assert placement_warnings(Motion.of(legs)) == ()
    (warning,) = placement_warnings(Motion.of(legs.with_placements(SWAPPED_SHINS)))
    assert "or else right_thigh and left_thigh" in warning


def test_a_sensor_on_another_person_shares_no_joint(recording):
    other = simulate([SetPlan(40, hold_s=0, up_s=0.6, down_s=0.6)], rate_hz=25, sensors=["a"])
    unit, size = other.recording.sensors["a"], recording.n_samples
    pair = replace(recording, sensors={name: recording.sensors[name] for name in LEGS[:2]})
    apart = with_sensor(pair, "right_shin", acc=unit.acc[:size], gyr=unit.gyr[:size])
    (warning,) = placement_warnings(Motion.of(apart))
    assert "do not move as if the right knee joined them" in warning


def test_a_moment_of_recording_gets_no_warning(recording):
    moment = excerpt(recording, slice(100, 150))
    assert placement_warnings(Motion.of(moment.with_placements(SWAPPED_SHINS))) == ()


def test_a_corrected_place_takes_its_warning_away(recording):
    notes = with_sensor_warnings(
        ["Another note."], Motion.of(recording.with_placements(SWAPPED_SHINS))
    )
    assert len(notes) == 2
    assert with_sensor_warnings(notes, Motion.of(recording)) == ("Another note.",)


def test_a_large_offset_is_noted(recording):
    drifting = recording.sensors["right_shin"].gyr + np.array([-15, 6, -5])
    notes = analyze(with_sensor(recording, "right_shin", gyr=drifting)).notes
    assert any(re.search("offset.*: right_shin 1[678]°/s[.]", note) for note in notes)
