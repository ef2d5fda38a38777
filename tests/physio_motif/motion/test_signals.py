"""A recording's motion is worked out once, and lives no longer than the recording."""

import weakref
from dataclasses import replace

import numpy as np

from physio_motif import analyze
from physio_motif.curves import recording_curve
from physio_motif.motion import Motion, signals
from physio_motif.simulation import simulate


def test_each_sensor_is_filtered_once_for_detection_grouping_measures_and_pictures(monkeypatch):
    filtered, median_of_five = [], signals.median_of_five
    monkeypatch.setattr(
        signals, "median_of_five", lambda x: filtered.append(x) or median_of_five(x)
    )
    recording = simulate(rate_hz=25).recording
    first = analyze(recording)
    recording_curve(recording, first.sets)
    assert analyze(recording) == first
    assert len(filtered) == len(recording.sensors)
    assert analyze(replace(recording)) == first


def test_the_motion_is_freed_with_its_recording():
    recording = simulate(rate_hz=25).recording
    analyze(recording)
    motion = weakref.ref(Motion.of(recording))
    assert motion() is Motion.of(recording)
    del recording
    assert motion() is None


def test_what_fills_a_gap_changes_no_signal_outside_it():
    whole = replace(simulate(sensors=["a"], rate_hz=50).recording, gaps=[(20, 22)])
    acc, gyr = whole.sensors["a"].acc.copy(), whole.sensors["a"].gyr.copy()
    acc[1000:1100] = gyr[1000:1100] = 500
    filled = replace(whole, sensors={"a": replace(whole.sensors["a"], acc=acc, gyr=gyr)})
    for signal in (Motion.acceleration, Motion.turns_deg):
        np.testing.assert_array_equal(*(signal(Motion.of(x), "a", 25.0) for x in (whole, filled)))
