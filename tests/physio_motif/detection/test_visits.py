"""What real patients do in a visit, on simulated recordings whose seeds the fit never saw."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.cases import spans_of
from benchmarks.recipes import random_march
from benchmarks.sources import overlaps
from physio_motif import analyze
from physio_motif.analysis import Pipeline
from physio_motif.detection.repetitions import doubt
from physio_motif.detection.repetitions.detector import RepetitionDetector
from physio_motif.detection.repetitions.guidance import guidance_of
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.detection.repetitions.recuts import recut
from physio_motif.detection.repetitions.weights import fitted_weights
from physio_motif.motion import Motion
from physio_motif.simulation import SetPlan
from physio_motif.simulation.patient import BoutPlan, Patient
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
        BoutPlan(tremor_deg=1),
        BoutPlan(tremor_deg=2.5),
        BoutPlan(stops=2, way_s=2),
        BoutPlan(count=12, last_range=0.5),
        BoutPlan(count=12, last_time=0.5),
        BoutPlan(count=12, last_time=2),
    ],
    ids=["tremor", "strong tremor", "stop and go", "range halves", "tempo doubles", "tempo halves"],
)
def test_patients_who_move_badly_are_counted_within_one(bout, seed):
    assert abs(len(found_in(one_bout(bout, seed))) - bout.count) <= 1


@pytest.mark.parametrize("range_deg", [2, 3, 5])
def test_small_slow_exercises_are_found(range_deg):
    visit = one_bout(BoutPlan(ranges_deg=[("raise", range_deg)], way_s=1.5), gyroscope=False)
    assert abs(len(found_in(visit)) - 10) <= 1


@pytest.mark.parametrize("seed", SEEDS)
def test_getting_into_position_and_out_of_it_is_no_execution(seed):
    """Sit-ups: the person sits up before and after, which is nearly the exercise's far pose."""
    patient = Patient(seed).begin_in(70).rest(15).take(0).rest(2)
    visit = patient.do(BoutPlan(8, [("raise", 80)], hold_s=0.3)).rest(2).take(70).rest(15).visit()
    assert_same(found_in(visit), marked(visit))


@pytest.mark.parametrize("seed", SEEDS)
def test_each_side_is_an_execution_where_the_person_stops_between_them(seed):
    visit = one_bout(BoutPlan(12, [("raise", 45), ("raise", -45)], pause_s=1.2), seed)
    assert_same(found_in(visit), marked(visit))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_swing_from_side_to_side_without_a_stop_is_one_execution(seed):
    patient = Patient(seed).rest(4).take(-40, seconds=1).do(BoutPlan(8, [("raise", 80)], 2, 0, 0))
    assert abs(len(found_in(patient.take(0, seconds=1).rest(4).visit())) - 8) <= 1


@pytest.mark.parametrize("seed", SEEDS)
def test_walking_between_exercises_is_shown_and_not_counted(seed):
    patient = (
        Patient(seed).rest(3).do(BoutPlan(8)).rest(2).take(60).walk(25).rest(2).take(0).rest(2)
    )
    visit = patient.do(BoutPlan(6, [("twist", 50)])).rest(3).visit()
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
    visit = one_bout(BoutPlan(6, pause_s=1.6))
    gaps = [(first.end_s, second.start_s) for first, second in pairwise(visit.executions)]
    broken = replace(visit, recording=replace(visit.recording, gaps=gaps))
    assert_same(found_in(broken), marked(visit))


def test_two_executions_count_where_the_exercise_goes_on_after_a_long_gap():
    visit = Patient(5001).rest(3).do(BoutPlan(2)).rest(40).do(BoutPlan(2)).rest(3).visit()
    broken = replace(visit, recording=replace(visit.recording, gaps=[(14, 48)]))
    assert_same(found_in(broken), marked(visit))


@pytest.mark.parametrize("sensors", [LEGS, LEGS[:1]], ids=["four sensors", "thigh"])
def test_walking_is_told_from_squats_on_the_legs(sensors):
    squats = Block("squat", SetPlan(8, range_deg=70, hold_s=0.3))
    simulated = simulate_visit([squats, Walk(20), squats], sensors=sensors, seed=5001)
    assert_same(found_in(simulated), [span for spans in simulated.sets for span in spans])
    assert overlaps(analyze(simulated.recording).other_movement, simulated.walks).sum() > 0.7


def test_a_clear_bout_is_sure():
    (bout,) = analyze(one_bout(BoutPlan()).recording).bouts
    assert bout.is_exercise and bout.other_reading is None


def test_a_bout_that_could_start_at_either_end_is_unsure():
    """With hold and pause alike, and one end of the recording in each pose, nothing decides."""
    patient = Patient(5001).rest(0.5).do(BoutPlan(8, variation=0.02)).rest(1)
    visit = patient.take(60, seconds=1.2).rest(0.5).visit()
    (bout,) = analyze(visit.recording).bouts
    assert bout.other_reading.kind == "other_end"
    assert abs(len(bout.other_reading.spans) - len(bout.spans)) <= 1
    assert overlaps(bout.spans, bout.other_reading.spans).max() < doubt.SAME + 0.05


def test_a_bout_that_may_be_other_movement_is_unsure():
    recording = one_bout(BoutPlan()).recording
    for odds, kind in ((0.5, "other_movement"), (-0.5, "exercise")):
        only_odds = dict.fromkeys(fitted_weights()["kind"], 0.0) | {"run": odds}
        detector = RepetitionDetector({**fitted_weights(), "kind": only_odds})
        (bout,) = Pipeline({"auto": detector}).analyze(recording).bouts
        assert bout.is_exercise == (odds > 0)
        assert (bout.other_reading.kind, bout.other_reading.spans) == (kind, bout.spans)


def test_the_search_follows_the_parameters_that_it_is_given():
    recording = one_bout(BoutPlan()).recording
    for search, count in ((Search(), 1), (Search(promising=1.0), 0), (Search(entry_cost=99), 0)):
        pipeline = Pipeline({"auto": RepetitionDetector(search=search)})
        assert len(pipeline.analyze(recording).bouts) == count


def test_each_correction_of_a_cut_undoes_its_opposite():
    visit = one_bout(BoutPlan(8))
    motion, truth = Motion.of(visit.recording), marked(visit)
    pairs = recut(motion, truth, "two_are_one")
    assert len(pairs) == 4
    assert_same(recut(motion, pairs, "each_is_two"), truth)
    shifted = recut(motion, truth, "other_end")
    assert len(shifted) == 7 and overlaps(shifted, truth).max() < 0.5
    assert_same(recut(motion, shifted, "other_end"), truth)


def test_the_guidance_shows_the_rest_and_masks_the_bounds():
    visit = Patient(5001).rest(12).do(BoutPlan(6)).rest(1).take(50).rest(10).visit()
    guidance = guidance_of(Motion.of(visit.recording), marked(visit))
    assert len(guidance.rests) == 2 and guidance.rest == pytest.approx((0, 12), abs=0.5)
    at = np.searchsorted(guidance.times_s, marked(visit))
    assert guidance.mask[at].all() and not guidance.mask[at.sum(axis=1) // 2].any()
    brief = replace(visit.recording, gaps=[(0, 11)])
    assert guidance_of(Motion.of(brief), marked(visit)).rest is None
