"""The finder's compiled loops against plain NumPy, on random, constant and repeated input."""

import numpy as np
import pytest

from physio_motif.detection.finder import likeness as comparing
from physio_motif.detection.finder import rounds as cutting
from physio_motif.detection.finder import tracking
from physio_motif.detection.finder.scales import Strokes, scales_of
from physio_motif.movement.preprocessing import Movement

PERIOD, SAMPLES = 20, 160
SEGMENTS = np.array([[0, 20], [20, 40], [40, 61], [61, 80]])


@pytest.fixture(params=["random", "constant", "repeated"])
def scale(request):
    turn = np.arange(SAMPLES)[:, None] * 2 * np.pi / PERIOD + (0, 1, 2)
    noise = np.random.default_rng(0).normal(size=turn.shape)
    values = {
        "random": 3 * np.sin(turn) + noise,
        "constant": 0 * turn,
        "repeated": 3 * np.sin(turn),
    }
    movement = Movement(
        values[request.param], 12.5, (), np.zeros(3, bool), True, np.zeros(SAMPLES, bool)
    )
    return scales_of(movement, 1)[0]


@pytest.fixture
def tracked(scale):
    directions = scale.velocity / np.hypot(scale.speed, 1)[:, None]
    strokes = Strokes(np.arange(SAMPLES), directions, 0, SAMPLES)
    cycle = tracking.mean_cycle(scale, strokes, SEGMENTS)
    return tracking.track(scale, strokes, cycle, warping=True)


def test_stretching_is_linear_interpolation(scale):
    kept = np.arange(0, SAMPLES, 2)
    found = comparing.stretched(scale.pose, kept, np.array([[-3.0, 11.5], [70, 85]]), 7)
    for curve, (start, stop) in zip(found, [(-3, 11.5), (70, 85)], strict=True):
        at = start + (np.arange(7) + 0.5) * (stop - start) / 7 - 0.5
        expected = [np.interp(at, range(len(kept)), channel) for channel in scale.pose[kept].T]
        np.testing.assert_allclose(curve.T, expected, atol=1e-12)


def test_likeness_is_the_share_of_variance_that_is_shared(scale):
    kept = np.arange(SAMPLES)
    bounds = SEGMENTS + np.diff(SEGMENTS) * np.array([-1, 1]) * comparing.CONTEXT
    first, _, third, _ = comparing.stretched(scale.pose, kept, bounds, comparing.POINTS)
    total = first.var(axis=0).sum() + third.var(axis=0).sum()
    apart = (first - third).var(axis=0).sum()
    apart += comparing.POSTURE_WEIGHT * np.square((first - third).mean(axis=0)).sum()
    scores = comparing.likeness(scale, kept, SEGMENTS)
    assert scores[0, 1] == pytest.approx(1 - apart / total if total else 0)
    assert (scores[-1] == -1).all()


def test_tracking_gains_as_much_as_the_best_way_through_all_states(tracked):
    cycle, directions = tracked.cycle.directions, tracked.strokes.directions
    energy, size = np.square(cycle).sum(axis=1), len(cycle)
    gains = np.zeros((SAMPLES, size + 1))  # the last state is OUTSIDE
    gains[:, :-1] = 2 * directions @ cycle.T - energy
    gains[:, :-1] -= tracking.DOUBT * np.square(directions).sum(axis=1, keepdims=True)
    entry, warp = tracking.ENTRY_COST * energy.sum(), tracking.WARP_COST * energy.mean()
    moves = np.full((size + 1, size + 1), -np.inf)
    moves[-1], moves[:, -1] = -entry, 0
    for place in range(size):
        moves[place, (place + np.arange(3)) % size] = -warp, 0, -warp
    start = np.append(np.full(size, -tracking.OPENING_SHARE * entry), 0)
    best = start
    for row in gains:
        best = (best[:, None] + moves).max(axis=0) + row
    places = tracked.places
    gained = (start + moves[:, places[0]]).max() + moves[places[:-1], places[1:]].sum()
    assert gained + gains[range(SAMPLES), places].sum() == pytest.approx(best.max())


def test_the_refined_cycle_is_the_weighted_mean_of_each_place(tracked):
    inside = [(a, b) for a, b in SEGMENTS if (tracked.places[a:b] >= 0).all()]
    segments, weights = np.array(inside, np.int64).reshape(-1, 2), 1.0 + np.arange(len(inside))
    totals = np.full(len(tracked.cycle.pose), tracking.PRIOR)
    sums = tracking.PRIOR * tracked.cycle.pose
    for (start, stop), weight in zip(inside, weights, strict=True):
        pose = tracked.scale.pose[start:stop]
        np.add.at(sums, tracked.places[start:stop], weight * (pose - pose.mean(axis=0)))
        np.add.at(totals, tracked.places[start:stop], weight)
    refined = tracking.refined_cycle(tracked, segments, weights=weights)
    np.testing.assert_allclose(refined.pose, sums / totals[:, None], atol=1e-12)


def test_rounds_follow_each_other_and_carry_their_correlation(tracked):
    rounds = cutting.cut_rounds(tracked)
    assert len(rounds) == (SAMPLES // PERIOD if tracked.scale.speed.any() else 0)
    assert (rounds[1:, cutting.FIRST] == rounds[:-1, cutting.LAST]).all()
    for row, (first, last) in zip(rounds, cutting.segments_of(rounds), strict=True):
        pose, model = tracked.scale.pose[first:last], tracked.cycle.pose[tracked.places[first:last]]
        flat = [(each - each.mean(axis=0)).ravel() for each in (pose, model)]
        assert row[cutting.FIT] == pytest.approx(np.corrcoef(flat)[0, 1])
        assert row[cutting.SIZE] == pytest.approx(np.sqrt(pose.var(axis=0).sum()))
        assert first <= row[cutting.START] < row[cutting.END] <= last
