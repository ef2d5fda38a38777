"""The finder's compiled loops against plain NumPy, on random, constant and repeated input."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from physio_motif.detection.repetitions import (
    bounds,
    guidance,
    links,
    neighbours,
    outlines,
    readings,
    returns,
    shapes,
    templates,
)
from physio_motif.detection.repetitions.candidates import Candidates
from physio_motif.detection.repetitions.choice import best_reading, edge_scores, graph_of
from physio_motif.detection.repetitions.cycles import FIRST_POINT, SLOWER, cut_cycles, cuts_of
from physio_motif.detection.repetitions.extension import SPEED_FACTOR, usual_speed
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.detection.repetitions.scales import (
    NOISE_SPEED,
    SLOW,
    SOFTNESS,
    Moving,
    moving_in,
    scales_of,
)
from physio_motif.motion.filters import moving_mean
from physio_motif.motion.poses import Poses
from physio_motif.motion.resampling import resample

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
    poses = Poses(values[request.param], 12.5, (), np.zeros(3, bool), True, np.zeros(SAMPLES, bool))
    return scales_of(poses, 1)[0]


@pytest.fixture
def aligned(scale):
    directions = scale.velocity / np.hypot(scale.speed, 1)[:, None]
    moving = Moving(np.arange(SAMPLES), directions)
    cycle = templates.mean_template(scale, moving, SEGMENTS)
    return templates.align(moving, cycle, Search())


def test_moving_samples_are_those_that_move_and_those_beside_them(scale):
    np.testing.assert_allclose(scale.velocity, np.gradient(scale.pose, axis=0), atol=1e-12)
    np.testing.assert_allclose(scale.speed, np.linalg.norm(scale.velocity, axis=1))
    usual = np.linspace(0, 9, SAMPLES)
    weights = 1 / np.hypot(scale.speed, SOFTNESS * usual + NOISE_SPEED)
    kept = np.flatnonzero(np.convolve(scale.speed * weights > SLOW, np.ones(3), "same"))
    moving = moving_in(scale, usual, 0, SAMPLES)
    np.testing.assert_array_equal(moving.samples, kept)
    np.testing.assert_allclose(moving.directions, (scale.velocity * weights[:, None])[kept])


def test_the_mask_has_the_turning_points_in_the_pose_of_a_rest_beside_them(scale, aligned):
    rests, pace = np.array([[0, 9], [70, 90]]), np.linalg.norm(aligned.moving.directions, axis=1)
    slowest = pace <= np.minimum(np.roll(pace, 1), np.roll(pace, -1)) + 1e-12
    turning = guidance.turning_points(aligned.moving)
    mask = guidance.start_mask(scale, aligned.moving, turning, rests, 8)
    assert turning[[0, -1]].all() and (turning <= slowest | (pace < SLOW))[1:-1].all()
    away = np.linalg.norm(scale.pose[:, None] - scale.pose[[4, 80]], axis=2)
    away = np.concatenate([away[:5, 0], away[5:81].min(axis=1), away[81:, 1]])
    near = turning & (away < 2 * guidance.NEAR * moving_mean(away, 17))
    np.testing.assert_array_equal(mask, near | turning & (moving_mean(near, 17) == 0))


def test_a_template_is_cut_where_it_is_slowest(aligned):
    energy = np.square(aligned.template.directions).sum(axis=1)
    pace = energy + np.roll(energy, 1)
    limits = np.roll(pace, 1), np.roll(pace, -1), 0 * pace + pace.min() + SLOWER * pace.max()
    unaligned = aligned._replace(points=np.full(SAMPLES, templates.OUTSIDE))
    np.testing.assert_array_equal(
        cuts_of(unaligned), np.flatnonzero(pace <= np.min(limits, axis=0))
    )


def test_an_outline_is_the_mean_of_each_step(scale):
    found = outlines.outlines_between(scale.sums, np.array([[10.0, 12.5, 13, 20, 31]]), 4)
    halves = scale.pose.repeat(2, axis=0)
    steps = [halves[a:b] for a, b in pairwise([20, 25, 26, 40, 62])]
    means = np.array([step.mean(axis=0) for step in steps])
    np.testing.assert_allclose(found.points[0].reshape(4, -1) + found.mean[0], means, atol=1e-5)
    within = np.mean([step.var(axis=0).sum() for step in steps])
    assert found.variance[0] == pytest.approx(means.var(axis=0).sum(), abs=1e-5)
    assert found.whole_variance[0] == pytest.approx(found.variance[0] + within, abs=1e-5)
    furthest = outlines.furthest_from(found.steps, scale.pose[[3]] - found.mean)
    away = np.linalg.norm(means - scale.pose[3], axis=1)
    assert furthest[0] == pytest.approx(away.max(), abs=1e-5)


def test_likeness_is_the_share_of_variance_that_is_shared(scale):
    found = outlines.even_outlines(scale.sums, *SEGMENTS.T, 8)
    likeness, correlation = outlines.compare(found, np.array([0]), found, np.array([2]))[:, 0]
    shared = np.sum(found.points[0] * found.points[2]) / 8
    posture = outlines.POSTURE_WEIGHT * np.square(found.mean[0] - found.mean[2]).sum()
    variances = found.whole_variance[[0, 2]]
    assert likeness == pytest.approx((2 * shared - posture) / variances.sum(), abs=1e-5)
    assert correlation == pytest.approx(shared / np.sqrt(variances.prod()), abs=1e-5)


def test_alignment_gains_as_much_as_the_best_way_through_all_states(aligned):
    cycle, directions = aligned.template.directions, aligned.moving.directions
    energy, size = np.square(cycle).sum(axis=1), len(cycle)
    gains = np.zeros((SAMPLES, size + 1))  # the last state is OUTSIDE
    gains[:, :-1] = 2 * directions @ cycle.T - energy
    gains[:, :-1] -= Search().unexplained * np.square(directions).sum(axis=1, keepdims=True)
    entry, warp = Search().entry_cost * energy.sum(), Search().warp_cost * energy.mean()
    moves = np.full((size + 1, size + 1), -np.inf)
    moves[-1], moves[:, -1] = -entry, 0
    for place in range(size):
        moves[place, (place + np.arange(3)) % size] = -warp, 0, -warp
    start = np.append(np.full(size, -templates.OPENING_SHARE * entry), 0)
    best = start
    for row in gains:
        best = (best[:, None] + moves).max(axis=0) + row
    points = aligned.points
    gained = (start + moves[:, points[0]]).max() + moves[points[:-1], points[1:]].sum()
    assert gained + gains[range(SAMPLES), points].sum() == pytest.approx(best.max())


def test_the_mean_template_is_the_mean_of_the_stretched_segments(scale, aligned):
    both = np.hstack([aligned.moving.directions, scale.pose])
    mean = np.mean([resample(both[a:b], b - a, PERIOD) for a, b in SEGMENTS], axis=0)
    mean[:, outlines.CHANNELS :] -= mean[:, outlines.CHANNELS :].mean(axis=0)
    np.testing.assert_allclose(np.hstack(aligned.template), mean, atol=1e-9)


def test_the_usual_speed_weighs_each_sample_by_its_own(scale):
    speeds = [np.average(x, weights=x + 1e-30) for x in (scale.speed[a:b] for a, b in SEGMENTS)]
    assert usual_speed(scale, SEGMENTS) == pytest.approx(SPEED_FACTOR * sorted(speeds)[2])


def test_the_refined_template_is_the_weighted_mean_of_each_place(scale, aligned):
    inside = [(a, b) for a, b in SEGMENTS if (aligned.points[a:b] >= 0).all()]
    segments, weights = np.array(inside, np.int64).reshape(-1, 2), 1.0 + np.arange(len(inside))
    totals = np.full(len(aligned.template.pose), templates.PRIOR)
    sums = templates.PRIOR * aligned.template.pose
    for (start, stop), weight in zip(inside, weights, strict=True):
        pose = scale.pose[start:stop]
        np.add.at(sums, aligned.points[start:stop], weight * (pose - pose.mean(axis=0)))
        np.add.at(totals, aligned.points[start:stop], weight)
    refined = templates.refined_template(scale, aligned, segments, weights)
    np.testing.assert_allclose(refined.pose, sums / totals[:, None], atol=1e-12)


def test_cycles_follow_each_other_and_carry_their_correlation(scale, aligned):
    cycles = cut_cycles(scale, aligned, FIRST_POINT, -1.0)
    assert len(cycles.fit) == (SAMPLES // PERIOD if scale.speed.any() else 0)
    assert (cycles.moving[1:, 0] == cycles.moving[:-1, 1]).all()
    for (first, last), (start, end), fit in zip(
        cycles.moving, cycles.segments, cycles.fit, strict=True
    ):
        pose, model = scale.pose[first:last], aligned.template.pose[aligned.points[first:last]]
        flat = [(each - each.mean(axis=0)).ravel() for each in (pose, model)]
        assert fit == pytest.approx(np.corrcoef(flat)[0, 1])
        assert first <= start < end <= last


@pytest.fixture
def bumps():
    """Movements over samples 20 to 40, 50 to 70 and 100 to 120, with stillness around them."""
    values = np.zeros((SAMPLES, 3))
    for start in (20, 50, 100):
        values[start : start + 20, 0] = 4 * np.hanning(20)
    still = np.zeros(SAMPLES, bool)
    return scales_of(Poses(values, 12.5, (), np.zeros(3, bool), True, still), 1)[0]


def test_trimming_halving_and_looking_beside_find_the_movements(bumps):
    np.testing.assert_allclose(bounds.trimmed(bumps, np.array([[5, 47]])), [[20, 40]], atol=1)
    halves, away = returns.halved(bumps, np.array([[20, 70]]))
    assert 40 <= halves[0, 0, 1] == halves[0, 1, 0] <= 50 and away[0] < 0.05
    middle = np.array([[50, 70], [100, 120]])
    np.testing.assert_allclose(returns.beside(bumps, middle, 1), [[100, 120], [0, 0]], atol=2)
    np.testing.assert_allclose(returns.beside(bumps, middle, -1), [[20, 40], [50, 70]], atol=2)


def test_a_stay_lasts_until_the_pose_is_left(bumps):
    found = shapes.shapes_of(bumps, np.array([[50, 70]]))
    away = np.linalg.norm(bumps.pose - bumps.pose[50], axis=1) > shapes.IN_POSE * found.range[0]
    expected = [away[:50][::-1].argmax(), away[70:].argmax()]
    np.testing.assert_allclose(found.stay_s[:, 0] * bumps.rate_hz, expected)


def random_candidates(random, count):
    starts, lengths = random.integers(0, 120, count), random.integers(8, 40, count)
    segments = np.column_stack([starts, starts + lengths])
    some = Candidates(segments, random.integers(0, 5, count), np.ones(count), np.zeros(count, bool))
    return some + some[np.zeros(count, bool)]


def test_a_segment_that_several_series_have_is_measured_as_if_alone(scale):
    segments = SEGMENTS[[2, 0, 2, 3, 0]]
    together = shapes.shapes_of(scale, segments)
    for row, segment in enumerate(segments):
        for name, alone in vars(shapes.shapes_of(scale, segment[None])).items():
            shared = getattr(together, name)
            if isinstance(alone, outlines.Outlines):
                np.testing.assert_array_equal(shared.points[shared.row[row]], alone.points[0])
                np.testing.assert_array_equal(shared.mean[row], alone.mean[0])
            else:
                np.testing.assert_allclose(shared[..., row], alone[..., 0])


def test_the_course_and_straightness_are_read_off_the_points(scale):
    found = shapes.shapes_of(scale, SEGMENTS)
    fine = outlines.even_outlines(scale.sums, *SEGMENTS.T, 2 * shapes.STEPS)
    points = fine.steps + fine.mean[:, None]
    first, last = scale.pose[SEGMENTS[:, 0]], scale.pose[SEGMENTS[:, 1] - 1]
    furthest = np.linalg.norm(points - (first + last)[:, None] / 2, axis=2).max(axis=1)
    opening = np.linalg.norm(last - first, axis=1)
    way = np.linalg.norm(np.diff(points, axis=1), axis=2).sum(axis=1)
    np.testing.assert_allclose(found.open * found.range, opening)
    np.testing.assert_allclose(found.range, furthest + opening / 2, atol=1e-5)
    np.testing.assert_allclose(2 * found.detour * found.range, way, atol=1e-5)
    edges = shapes._courses(fine.steps, (first + last) / 2 - fine.mean, opening)[0]
    np.testing.assert_allclose(edges[:, [0, -1]], [[0, 1]] * len(SEGMENTS))
    moves = np.diff(found.timed.steps.astype(float), axis=1)
    spreads = np.linalg.eigvalsh(moves.mT @ moves)
    straight = np.square(spreads).sum(axis=1) / (spreads.sum(axis=1) ** 2 + 1e-12)
    np.testing.assert_allclose(found.straight, straight, atol=1e-5)


@pytest.mark.parametrize("count", [1, 2, 40])
def test_neighbours_are_those_around_it_in_its_series(scale, count):
    found = random_candidates(np.random.default_rng(1), count)
    shown = shapes.shapes_of(scale, found.segments)
    near, values = neighbours.neighbours_of(found.series, shown), np.arange(count) ** 2.0
    for row in range(count):
        alike = np.full(len(neighbours.NEIGHBOURS), -1.0)
        for place, other in enumerate(row + neighbours.NEIGHBOURS):
            if 0 <= other < count and found.series[other] == found.series[row]:
                pair = shown.paced, np.array([row]), shown.paced, np.array([other])
                alike[place] = outlines.likeness(*pair)[0]
        np.testing.assert_allclose(near.likeness[:, row], alike)
        second, best = np.sort(alike)[-2:]
        assert neighbours.best_two(near.likeness)[row] == pytest.approx(
            (best + max(second, -0.2)) / 2
        )
        weights, theirs = alike.clip(min=0) ** 3, (row + neighbours.NEIGHBOURS) ** 2
        usual = values[row] + weights @ (theirs - values[row]) / (weights.sum() + 1e-3)
        assert near.usual(values)[row] == pytest.approx(usual)


def test_a_rest_counts_if_it_is_long_near_and_in_the_far_pose(bumps):
    segments, rests = np.array([[50, 70]] * 3), np.array([[0, 18], [125, 155]])
    far_poses = bumps.pose[140] + np.outer([0, 1, 3], np.eye(outlines.CHANNELS)[1])
    found = readings._rest_in_far_pose(bumps, segments, far_poses, np.full(3, 4.0), rests)
    faded = np.exp(-55 / bumps.rate_hz / readings.MEMORY_S)
    np.testing.assert_allclose(found, 0.5 * faded * np.array([1, 0.5, 0]))


def test_links_across_series_go_to_the_most_alike_that_come_next(scale):
    found = random_candidates(np.random.default_rng(0), 40)
    found += replace(found[np.arange(9)], series=found.series[:9] + 5)
    shown = shapes.shapes_of(scale, found.segments).timed
    points = shown.points[shown.row]
    linked, (start, stop) = links.links_of(found, shown, 12.5), found.cores
    assert (start[linked.later] >= stop[linked.earlier]).all()
    for row in range(len(found)):
        ranks = {}
        reach = stop[row] + (stop[row] - start[row]) / 3 + links.PAUSE_S * 12.5
        for other in np.flatnonzero((start >= stop[row]) & (start < reach)):
            skips = other and found.series[other - 1] == found.series[other]
            if found.series[other] != found.series[row] and not (
                skips and start[other - 1] >= stop[row]
            ):
                shared = 2 * np.sum(points[row] * points[other]) / shapes.STEPS
                pause = abs(found.segments[other, 0] - found.segments[row, 1]) / found.lengths[row]
                ranks[other] = shared / shown.whole_variance[[row, other]].sum() - pause / 2
        best = sorted(rank for rank in ranks.values() if rank > -0.5)[-links.MOST_ALIKE :]
        later = linked.later[linked.earlier == row]
        across = later[found.series[later] != found.series[row]]
        assert sorted(ranks[other] for other in across) == pytest.approx(best, abs=1e-5)


@given(st.integers(0, 9999))
def test_the_best_reading_scores_as_much_as_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    found = random_candidates(random, 7)
    start, stop = found.cores
    pairs = np.argwhere((stop[:, None] <= start) & (random.random((7, 7)) < 0.5))
    linked = links.Links(*pairs.T, np.ones(len(pairs)))
    own, linking, ends = (
        random.normal(1, 1, 7),
        random.normal(size=len(pairs)),
        -random.random((2, 7)),
    )
    link_of = dict(zip(map(tuple, pairs), linking, strict=True))

    def score(rows):
        if any(stop[a] > start[b] for a, b in pairwise(rows)):
            return -np.inf
        joins = (
            max(link_of.get((a, b), -np.inf), ends[1, a] + ends[0, b]) for a, b in pairwise(rows)
        )
        return own[list(rows)].sum() + sum(joins) + ends[0, rows[0]] + ends[1, rows[-1]]

    choices = (rows for size in range(1, 8) for rows in combinations(np.argsort(start), size))
    runs = best_reading(graph_of(found, linked), edge_scores(linked, own, linking, ends))
    assert sum(run.scores.sum() for run in runs) == pytest.approx(max(0, *map(score, choices)))
