"""What real patients do in a visit, on simulated recordings whose seeds the fit never saw."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.cases import spans_of
from benchmarks.recipes import random_march
from benchmarks.sources import overlaps
from physio_motif import analyze
from physio_motif.detection import automatic
from physio_motif.detection.guidance import guidance_of
from physio_motif.detection.model import doubt
from physio_motif.detection.readings import read_again
from physio_motif.simulation import SetPlan
from physio_motif.simulation.patient import Bout, Patient
from physio_motif.simulation.visit import LEGS, Block, Walk, simulate_visit

SEEDS = [5001, 5002, 5003]


def found_in(visit):
    return sorted(span for spans in spans_of(analyze(visit.recording)) for span in spans)


def marked(visit):
    return [(one.start_s, one.end_s) for one in visit.executions]


def assert_same(found, truth):
    assert len(found) == len(truth)
    assert (np.diagonal(overlaps(found, truth)) > 0.5).all()


def one_bout(bout, seed=5001, **options):
    return Patient(seed).rest(4).do(bout).rest(4).visit(**options)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "bout",
    [
        Bout(tremor_deg=1),
        Bout(tremor_deg=2.5),
        Bout(stops=2, way_s=2),
        Bout(count=12, last_range=0.5),
        Bout(count=12, last_time=0.5),
        Bout(count=12, last_time=2),
    ],
    ids=["tremor", "strong tremor", "stop and go", "range halves", "tempo doubles", "tempo halves"],
)
def test_patients_who_move_badly_are_counted_within_one(bout, seed):
    assert abs(len(found_in(one_bout(bout, seed))) - bout.count) <= 1


@pytest.mark.parametrize("range_deg", [2, 3, 5])
def test_small_slow_exercises_are_found(range_deg):
    visit = one_bout(Bout(ranges_deg=[("raise", range_deg)], way_s=1.5), gyroscope=False)
    assert abs(len(found_in(visit)) - 10) <= 1


@pytest.mark.parametrize("seed", SEEDS)
def test_getting_into_position_and_out_of_it_is_no_execution(seed):
    """Sit-ups: the person sits up before and after, which is nearly the exercise's far pose."""
    patient = Patient(seed).begin_in(70).rest(15).take(0).rest(2)
    visit = patient.do(Bout(8, [("raise", 80)], hold_s=0.3)).rest(2).take(70).rest(15).visit()
    assert_same(found_in(visit), marked(visit))


@pytest.mark.parametrize("seed", SEEDS)
def test_each_side_is_an_execution_where_the_person_stops_between_them(seed):
    visit = one_bout(Bout(12, [("raise", 45), ("raise", -45)], pause_s=1.2), seed)
    assert_same(found_in(visit), marked(visit))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_swing_from_side_to_side_without_a_stop_is_one_execution(seed):
    patient = Patient(seed).rest(4).take(-40, seconds=1).do(Bout(8, [("raise", 80)], 2, 0, 0))
    assert abs(len(found_in(patient.take(0, seconds=1).rest(4).visit())) - 8) <= 1


@pytest.mark.parametrize("seed", SEEDS)
def test_walking_between_exercises_is_shown_and_not_counted(seed):
    patient = Patient(seed).rest(3).do(Bout(8)).rest(2).take(60).walk(25).rest(2).take(0).rest(2)
    visit = patient.do(Bout(6, [("twist", 50)])).rest(3).visit()
    assert_same(found_in(visit), marked(visit))
    other, (walk,) = analyze(visit.recording).other_movement, visit.walks
    assert overlaps(other, walk).sum() > 0.7


def test_marching_alone_is_an_exercise():
    visit = Patient(5001).begin_in(60).rest(3).walk(24, 1.2, turn=False).rest(3).visit()
    assert abs(len(found_in(visit)) - 20) <= 2
    assert not analyze(visit.recording).other_movement


@pytest.mark.parametrize("seed", [1048, 1368, 1464])
def test_brisk_marching_after_a_rest_is_found(seed):
    """Its steps are quicker than the shortest motif."""
    visit = random_march(seed)
    assert abs(len(found_in(visit)) - visit.marks[0].count) <= 2


def test_executions_that_only_touch_gaps_are_kept():
    visit = one_bout(Bout(6, pause_s=1.6))
    gaps = [(first.end_s, second.start_s) for first, second in pairwise(visit.executions)]
    broken = replace(visit, recording=replace(visit.recording, gaps=gaps))
    assert_same(found_in(broken), marked(visit))


def test_two_executions_count_where_the_exercise_goes_on_after_a_long_gap():
    visit = Patient(5001).rest(3).do(Bout(2)).rest(40).do(Bout(2)).rest(3).visit()
    broken = replace(visit, recording=replace(visit.recording, gaps=[(14, 48)]))
    assert_same(found_in(broken), marked(visit))


@pytest.mark.parametrize("sensors", [LEGS, LEGS[:1]], ids=["four sensors", "thigh"])
def test_walking_is_told_from_squats_on_the_legs(sensors):
    squats = Block("squat", SetPlan(8, range_deg=70, hold_s=0.3))
    simulated = simulate_visit([squats, Walk(20), squats], sensors=sensors, seed=5001)
    assert_same(found_in(simulated), [span for spans in simulated.sets for span in spans])
    assert overlaps(analyze(simulated.recording).other_movement, simulated.walks).sum() > 0.7


def test_a_clear_bout_is_sure():
    (bout,) = analyze(one_bout(Bout()).recording).bouts
    assert bout.is_exercise and bout.other_reading is None


def test_a_bout_that_could_start_at_either_end_is_unsure():
    """With hold and pause alike, and one end of the recording in each pose, nothing decides."""
    patient = Patient(5001).rest(0.5).do(Bout(8, variation=0.02)).rest(1)
    visit = patient.take(60, seconds=1.2).rest(0.5).visit()
    (bout,) = analyze(visit.recording).bouts
    assert bout.other_reading.kind == "other_end"
    assert abs(len(bout.other_reading.spans) - len(bout.spans)) <= 1
    assert overlaps(bout.spans, bout.other_reading.spans).max() < doubt.SAME + 0.05


def test_a_bout_that_may_be_other_movement_is_unsure(monkeypatch):
    recording = one_bout(Bout()).recording
    for odds, kind in ((0.5, "other_movement"), (-0.5, "exercise")):
        monkeypatch.setattr(automatic, "exercise_odds", lambda *_, odds=odds: np.array([odds]))
        (bout,) = analyze(recording).bouts
        assert bout.is_exercise == (odds > 0)
        assert (bout.other_reading.kind, bout.other_reading.spans) == (kind, bout.spans)


def test_each_correction_of_a_cut_undoes_its_opposite():
    visit = one_bout(Bout(8))
    recording, truth = visit.recording, marked(visit)
    pairs = read_again(recording, truth, "two_are_one")
    assert len(pairs) == 4
    assert_same(read_again(recording, pairs, "each_is_two"), truth)
    shifted = read_again(recording, truth, "other_end")
    assert len(shifted) == 7 and overlaps(shifted, truth).max() < 0.5
    assert_same(read_again(recording, shifted, "other_end"), truth)


def test_the_guidance_shows_the_rest_and_masks_the_bounds():
    visit = Patient(5001).rest(12).do(Bout(6)).rest(1).take(50).rest(10).visit()
    guidance = guidance_of(visit.recording, marked(visit))
    assert len(guidance.rests) == 2 and guidance.rest == pytest.approx((0, 12), abs=0.5)
    at = np.searchsorted(guidance.times_s, marked(visit))
    assert guidance.mask[at].all() and not guidance.mask[at.sum(axis=1) // 2].any()
    brief = replace(visit.recording, gaps=[(0, 11)])
    assert guidance_of(brief, marked(visit)).rest is None
