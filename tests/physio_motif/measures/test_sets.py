import json
import math
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_loaders import load
from data_loaders.pted import KINDS, load_annotations
from physio_motif import Analysis, Recording, Sensor, Settings
from physio_motif.curves import recording_curve, set_curves
from physio_motif.labelling.suggestions import suggest
from physio_motif.measures.sets import Group, describe_sets, free_name
from physio_motif.motion import Motion
from physio_motif.recording import GRAVITY
from physio_motif.results import MEASURES, SUMMARY
from physio_motif.simulation import THREE_SETS, Exercise, SetPlan, simulate

NEED_AN_ANGLE = {"up_s", "hold_s", "down_s", "range_deg", "peak_speed_deg_s", "smoothness"}


def described(simulation, **options):
    groups = [Group(spans, exercise_number=n) for n, spans in enumerate(simulation.sets, 1)]
    return describe_sets(Motion.of(simulation.recording), groups, **options)


def test_names_order_bounds_and_representatives_are_kept():
    simulation = simulate()
    first, second, third = simulation.sets
    groups = [Group(first[::-1]), Group(second, second[4], "A"), Group(third[:1], unusual=True)]
    sets = describe_sets(Motion.of(simulation.recording), groups)
    assert [group.name for group in sets] == ["B", "A", "C"]
    assert tuple((one.start_s, one.end_s) for one in sets[0].executions) == first
    assert sets[1].representative is sets[1].executions[4]
    assert sets[1].representative.distance == 0
    assert [group.unusual for group in sets] == [False, False, True]


def test_names_go_on_after_z():
    assert free_name([chr(ord("A") + n) for n in range(26)]) == "AA"


def test_the_representative_is_typical_and_the_odd_one_is_distant():
    simulation = simulate([SetPlan(1, range_deg=40), SetPlan(8)])
    (group,) = describe_sets(Motion.of(simulation.recording), [Group(sum(simulation.sets, ()))])
    odd, *others = group.executions
    assert group.representative in others
    assert odd.distance > 0.3 > 0.15 > max(one.distance for one in others)


def test_the_sensor_that_moves_most_is_measured_unless_others_are_named():
    plans = [SetPlan(3), SetPlan(3, exercise=Exercise("sweep", leading_sensor=2))]
    simulation = simulate(plans)
    assert [group.sensor for group in described(simulation)] == ["shin", "trunk"]
    assert described(simulation, sensors=["thigh", "trunk"])[0].sensor == "thigh"


def test_sensors_that_move_alike_do_not_take_turns():
    one, other = (simulate(sensors=["a"], variation=0, seed=seed) for seed in (1, 2))
    sensors = {"a": one.recording.sensors["a"], "b": other.recording.sensors["a"]}
    sets = described(replace(one, recording=Recording(sensors, 50)))
    assert len({group.sensor for group in sets}) == 1


def test_drift_is_the_change_from_first_to_last():
    plans = [SetPlan(range_drift=-0.3, tempo_drift=0.2), SetPlan(), SetPlan(3)]
    tiring, steady, short = (group.summary for group in described(simulate(plans, variation=0)))
    assert tuple(tiring) == SUMMARY
    assert (tiring["range_drift_pct"], tiring["tempo_drift_pct"]) == pytest.approx((-30, 20), abs=2)
    assert (steady["range_drift_pct"], steady["tempo_drift_pct"]) == pytest.approx((0, 0), abs=2)
    assert short["range_drift_pct"] is short["tempo_drift_pct"] is None


@pytest.mark.parametrize(
    ("plan", "options", "reason"),
    [
        (SetPlan(), {"gravity": False}, "gravity was removed"),
        (SetPlan(exercise=Exercise("sweep")), {}, "hardly tilts"),
        (THREE_SETS[1], {}, "too brisk"),
        (SetPlan(up_s=0.8, hold_s=0, down_s=0.8, pause_s=0), {}, "too brisk"),
    ],
)
def test_an_accelerometer_gives_no_angle_that_it_cannot_see(plan, options, reason):
    (group,) = described(simulate([plan], gyroscope=False, **options))
    assert {name for name, value in group.summary.items() if value is None} == {
        *NEED_AN_ANGLE,
        "range_drift_pct",
    }
    for one in group.executions:
        assert set(one.missing) == NEED_AN_ANGLE
        assert reason in one.missing["range_deg"]


def test_speed_and_smoothness_need_a_gyroscope_that_is_on():
    simulation = simulate([SetPlan()], sensors=["a"])
    acc = simulation.recording.sensors["a"].acc
    (group,) = described(replace(simulation, recording=Recording({"a": Sensor(acc, 0 * acc)}, 50)))
    assert group.summary["range_deg"] == pytest.approx(80, abs=5)
    assert group.representative.missing == dict.fromkeys(
        ("peak_speed_deg_s", "smoothness"), "the sensor has no gyroscope"
    )


def test_a_straight_lift_has_no_range():
    wave = np.sin(np.arange(500) / 50 * np.pi)
    acc, gyr = np.outer(GRAVITY + 3 * wave, [0, 0, 1]), np.outer(6 * wave, [1, 0, 0])
    (group,) = describe_sets(
        Motion.of(Recording({"a": Sensor(acc, gyr)}, 50)), [Group(((2, 4), (4, 6)))]
    )
    assert "hardly turns" in group.representative.missing["range_deg"]


def test_half_an_execution_and_two_in_one_have_a_range_but_no_phases():
    simulation = simulate([SetPlan(3)], variation=0)
    first, second, third = simulation.sets[0]
    groups = [Group(((first[0], first[0] + 2.5),)), Group(((second[0], third[1]),))]
    for group in describe_sets(Motion.of(simulation.recording), groups):
        one = group.representative
        assert one.range_deg == pytest.approx(80, abs=2)
        assert set(one.missing) == {"up_s", "hold_s", "down_s"}
        assert one.movement_s is None


def test_nothing_is_measured_over_a_gap_or_in_a_few_samples():
    simulation = simulate([SetPlan(3)], gaps=((4, 5),))
    (group,) = describe_sets(
        Motion.of(simulation.recording), [Group((*simulation.sets[0], (0, 0.05)))]
    )
    brief, broken, *whole = group.executions
    assert (brief.range_deg, broken.range_deg) == (None, None)
    assert "too few samples" in brief.missing["range_deg"]
    assert "not recorded" in broken.missing["range_deg"]
    assert group.representative in whole


def test_filler_in_a_gap_beside_an_execution_is_not_read():
    simulation = simulate([SetPlan(1)], sensors=["a"])
    sensor = simulation.recording.sensors["a"]
    gyr = sensor.gyr.copy()
    gyr[:150] = sensor.gyr[180]
    recording = Recording({"a": Sensor(sensor.acc, gyr)}, 50, gaps=((0, 3),))
    (group,) = described(replace(simulation, recording=recording))
    assert group.summary["range_deg"] == pytest.approx(simulation.executions[0].range_deg, abs=2)


@pytest.mark.filterwarnings("error")
@settings(max_examples=150)
@given(
    samples=st.integers(1, 400),
    rate_hz=st.sampled_from([1, 10, 12.5, 100, 1000]),
    size=st.sampled_from([0, 1e-9, 1, 50, 1e5]),
    walk=st.booleans(),
    gyroscope=st.booleans(),
    gravity=st.booleans(),
    cuts=st.lists(st.integers(0, 10**6), min_size=2, max_size=8, unique=True).map(sorted),
)
def test_any_spans_give_each_measure_or_its_reason(
    samples, rate_hz, size, walk, gyroscope, gravity, cuts
):
    noise = size * np.random.default_rng(samples).normal(size=(2, samples, 3))
    acc, gyr = np.cumsum(noise, axis=1) / 20 if walk else noise
    sensor = Sensor(acc + np.array([0, 0, gravity * GRAVITY]), gyr if gyroscope else None, gravity)
    recording = Recording({"a": sensor, "b": sensor}, rate_hz)
    edges = [cut / 10**6 * recording.duration_s for cut in cuts]
    spans = tuple(pairwise(edges))
    groups = [Group(part) for part in (spans[:2], spans[2:]) if part]
    sets = suggest(Motion.of(recording), describe_sets(Motion.of(recording), groups))

    for group in sets:
        assert all(np.isfinite(curve.values).all() for curve in set_curves(recording, group))
        for one in group.executions:
            assert set(one.missing) == {name for name in MEASURES if getattr(one, name) is None}
            assert all(one.missing.values())
            assert min(one.up_s or 0, one.hold_s or 0, one.down_s or 0) >= 0
            assert (one.movement_s or 0) <= one.duration_s + 0.002
    assert math.isfinite(recording_curve(recording, sets).values.sum())
    analysis = Analysis(sets, settings=Settings(), chosen=Settings())
    text = json.dumps(analysis.to_dict(), allow_nan=False)
    assert Analysis.from_dict(json.loads(text)) == analysis


def test_measuring_imports_nothing_heavy():
    code = (
        "import sys; from physio_motif import simulation; from physio_motif.measures import sets;"
        "s = simulation.simulate();"
        "sets.describe_sets(sets.Motion.of(s.recording), [sets.Group(s.sets[0])]);"
        "print({'pandas', 'scipy.signal', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("name", ["s1/e1", "s2/e3", "s3/e2"])
def test_gyroscope_and_accelerometer_agree_on_real_leg_raises_and_bends(data, name):
    recording, marks = load(data / "pted" / name), load_annotations(data / "pted" / name)
    groups = [Group(tuple(mark[:2] for mark in marks if mark.kind == KINDS[0]))]
    bare = Recording({key: Sensor(unit.acc) for key, unit in recording.sensors.items()}, 25)
    (turned,), (tilted,) = (
        describe_sets(Motion.of(recording), groups),
        describe_sets(Motion.of(bare), groups),
    )
    assert tilted.summary["range_deg"] == pytest.approx(turned.summary["range_deg"], rel=0.1)
    assert tilted.summary["hold_s"] == pytest.approx(turned.summary["hold_s"], abs=0.3)
