"""All the ways to read a recording, with the value of each term for each candidate."""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.threads import meanwhile
from physio_motif._runtime.types import FloatArray, IntArray
from physio_motif.detection.repetitions.candidates import MANY, Candidates
from physio_motif.detection.repetitions.choice import Graph, edge_scores, graph_of
from physio_motif.detection.repetitions.links import Links, links_of
from physio_motif.detection.repetitions.neighbours import best_two, neighbours_of
from physio_motif.detection.repetitions.outlines import even_outlines, furthest_from, likeness
from physio_motif.detection.repetitions.scales import Scale
from physio_motif.detection.repetitions.shapes import Shapes, shapes_of
from physio_motif.detection.repetitions.terms import EndTerms, ExecutionTerms, LinkTerms, evidence
from physio_motif.detection.repetitions.weights import Weights, weighed
from physio_motif.motion.vectors import length

# A brisk execution of some 30° is the unit of time and of size.
USUAL_S = 2.0
USUAL_SIZE = 2.0  # Its pose has this spread, in m/s².
LEAST_SIZE = 0.11  # A tilt of 1.5° has this spread. Breathing moves a sensor nearly as much.
MOMENT_S = 0.3  # This is added to a time before its logarithm is taken.
STOP_S = 0.5  # A limb that stands still for this long has stopped.
UNSTEADY = 0.25  # A period that differs this much from the last has no rhythm.
MEMORY_S = 60.0  # What a rest says about the starting pose fades over this time.
TELLING_STAY_S = 6.0  # A longer stay says no more than this.
LINKS_AT_ONCE = 16_000  # The terms of this many links need little memory, and stay in the cache.
BEFORE, AFTER, EVERY_SECOND = 2, 3, [1, 4]  # These are rows of the neighbours.


@dataclass(frozen=True, eq=False)
class Readings:
    """All the ways to read a recording, ready to be scored."""

    candidates: Candidates
    links: Links
    graph: Graph
    execution: ExecutionTerms
    link: LinkTerms
    end: EndTerms
    size: FloatArray
    detour: FloatArray
    """The logarithms of these two measures of each candidate."""

    def scores(self, weights: Weights) -> FloatArray:
        """The score of each edge of the graph."""
        own = weighed(self.execution, weights["execution"])
        own[self.size < np.log(LEAST_SIZE / USUAL_SIZE + 0.01)] = -np.inf
        linking, ends = weighed(self.link, weights["link"]), weighed(self.end, weights["end"])
        return edge_scores(self.links, own, linking, ends)


def readings_of(
    scale: Scale, candidates: Candidates, rests: IntArray, shows_pose: bool
) -> Readings:
    """Measure every term. Without `shows_pose`, a hold cannot be told from a stop."""
    shapes = shapes_of(scale, candidates.segments)
    many = len(candidates) >= MANY
    linked = meanwhile(lambda: links_of(candidates, shapes.paced, scale.rate_hz), pays=many)
    measures = _Measures(scale, candidates, shapes)
    execution, links = measures.execution_terms(rests, shows_pose), linked()
    ends = meanwhile(lambda: (graph_of(candidates, links), measures.end_terms(links)), pays=many)
    link, (graph, end) = measures.link_terms(links), ends()
    return Readings(candidates, links, graph, execution, link, end, measures.size, measures.detour)


class _Measures:
    """What several terms share. Each term is clipped, so that no single outlier decides."""

    def __init__(self, scale: Scale, candidates: Candidates, shapes: Shapes) -> None:
        self.scale, self.candidates, self.shapes = scale, candidates, shapes
        near = self.near = neighbours_of(candidates.series, shapes)
        size = np.sqrt(shapes.paced.variance) / USUAL_SIZE
        self.size, self.detour = np.log(size + 0.01), np.log(shapes.detour.clip(min=0.3))
        self.duration = np.log(shapes.duration_s)
        self.amount = (shapes.moving_s / USUAL_S) ** 0.8 * np.sqrt(shapes.detour.clip(0.7, 3))
        self.amount *= size.clip(0.15, 2) ** 0.15
        self.closest = best_two(near.likeness)
        usual_stay = near.usual(_log_time(shapes.stay_s.min(axis=0).clip(max=TELLING_STAY_S)))
        self.longer_stay = _log_time(shapes.stay_s) - usual_stay
        start, stop = candidates.segments.T
        beyond_s = np.array([start, len(scale.pose) - stop]) / scale.rate_hz
        self.stays_to_end = shapes.stay_s > beyond_s - 0.1
        self.stops = (shapes.stay_s.min(axis=0) / STOP_S).clip(max=1)
        self.small = near.pooled((-self.size).clip(0, 2))
        self.odd_duration = np.abs(self.duration - near.usual(self.duration)).clip(max=1.5)
        self.best = near.likeness.max(axis=0)

    def execution_terms(self, rests: IntArray, shows_pose: bool) -> ExecutionTerms:
        shapes, near, amount, pooled = self.shapes, self.near, self.amount, self.near.pooled
        velocity = evidence(best_two(near.velocity_likeness))
        fit = evidence(self.candidates.fit**2) * ~self.candidates.odd
        rhythm, hold = self._rhythm(), _log_time(shapes.hold_s)
        pause = _log_time(shapes.pause_s.clip(max=TELLING_STAY_S))
        second, next_one = (
            evidence(np.maximum(*near.likeness[rows])) for rows in (EVERY_SECOND, [BEFORE, AFTER])
        )
        in_motion = pooled(shapes.end_speed.mean(axis=0).clip(max=1.5))
        quick = (np.log(USUAL_S) - self.duration).clip(0, 2)
        far_rest = _rest_in_far_pose(
            self.scale, self.candidates.segments, shapes.far_pose.T, shapes.range, rests
        )
        alternates = (second - next_one).clip(-0.5, 2)
        return ExecutionTerms(
            same_shape=amount * pooled(evidence(best_two(near.correlation))),
            same_velocity=amount * velocity,
            fit=fit,
            usual_fit=amount * pooled(fit),
            rhythm=pooled(rhythm),
            detour=amount * pooled(self.detour),
            on_a_line=pooled(shapes.straight**10),
            amount=amount,
            size=amount * pooled(self.size),
            small=self.small,
            shaking=pooled(-quick * hold),
            odd=1.0 * self.candidates.odd,
            odd_and_unlike=self.candidates.odd * self._less_alike(),
            open=amount * (shapes.open + pooled(shapes.open)) / 2,
            stops_midway=amount * pooled((shapes.stop_s / STOP_S).clip(max=1)) * shows_pose,
            alternates=amount * (alternates * (0.5 + rhythm) + pooled(alternates) / 3),
            rest_in_far_pose=amount * far_rest,
            rest_in_starting_pose=amount * self._rest_in_starting_pose(),
            pause_over_hold=amount * pooled((pause - hold).clip(-1, 1)),
            stops=self.stops * (1 - 4 * shapes.open).clip(min=0),
            cut_in_motion=amount * pooled(velocity) * in_motion,
        )

    def link_terms(self, links: Links) -> LinkTerms:
        parts = []
        for first in range(0, len(links.later) + 1, LINKS_AT_ONCE):
            some = slice(first, first + LINKS_AT_ONCE)
            terms = self._link_terms(links.earlier[some], links.later[some], links.likeness[some])
            parts.append(vars(terms))
        return LinkTerms(*(np.concatenate([part[name] for part in parts]) for name in parts[0]))

    def _link_terms(self, a: IntArray, b: IntArray, alike: FloatArray) -> LinkTerms:
        shapes, segments = self.shapes, self.candidates.segments

        def both(values: FloatArray) -> FloatArray:
            return np.sqrt(values[a] * values[b])

        amount, timing = both(self.amount), evidence(likeness(shapes.timed, a, shapes.timed, b))
        other_size = np.abs(self.size[a] - self.size[b]).clip(max=2.5)
        stop, start = segments[:, 1][a], segments[:, 0][b]
        first, last = np.minimum(stop - 1, start), np.maximum(stop - 1, start)
        between = even_outlines(self.scale.sums, first, last + 1, 4)
        left_from = self.scale.pose.take(first, axis=0) - between.mean
        moved = furthest_from(between.steps, left_from) / both(shapes.range)
        pause_s = (start - stop).clip(min=0) / self.scale.rate_hz
        pause = np.log1p(pause_s / both(shapes.duration_s))
        other_duration = np.abs(self.duration[a] - self.duration[b]).clip(max=1)
        return LinkTerms(
            alike=amount * evidence(alike),
            rigid=amount * timing,
            same_velocity=likeness(shapes.velocity, a, shapes.velocity, b).clip(min=-0.5),
            other_duration=other_duration,
            other_size=(other_size - 0.4).clip(min=0),
            other_series=other_duration * (self.candidates.series[a] != self.candidates.series[b]),
            one_open=np.abs(shapes.open[a] - shapes.open[b]).clip(max=1),
            pause=pause,
            left_out=amount * moved.clip(max=1.2) * (1 + np.minimum(self.stops[a], self.stops[b])),
            torn=pause * np.maximum(shapes.open[a], shapes.open[b]),
        )

    def end_terms(self, links: Links) -> EndTerms:
        twice = np.ones((2, len(self.amount)))
        return EndTerms(
            run=twice,
            amount=twice * self.amount,
            recording_end=twice * self.stays_to_end,
            half_more=self.shapes.half_more,
            unlike=twice * (1 - self.best).clip(0, 1),
            worse_match=self._worse_match(links),
            small=twice * self.small,
            odd=twice * self.candidates.odd,
            odd_duration=twice * self.odd_duration,
        )

    def _less_alike(self) -> FloatArray:
        """How far its best likeness falls short of the best that a neighbour reaches."""
        best = evidence(self.best)
        return ((best[self.near.rows] * self.near.exists).max(axis=0) - best).clip(0, 3)

    def _worse_match(self, links: Links) -> FloatArray:
        """Its best link into the run, against the best onward links of those that it links to."""
        count, ends = len(self.amount), (links.earlier, links.later)
        match, share = evidence(links.likeness), np.exp(3 * links.likeness)
        found = []
        for own, other in (ends, ends[::-1]):
            best = np.zeros(count)
            np.maximum.at(best, own, match)
            onward = np.bincount(own, share * best[other], count)
            found.append(onward / (np.bincount(own, share, count) + 1e-9) - best)
        return (np.array(found) - 0.5).clip(0, 2.5)

    def _rhythm(self) -> FloatArray:
        middles, near = self.candidates.doubled_middles / 2, self.near
        before, after = np.abs(middles[near.rows[[BEFORE, AFTER]]] - middles).clip(min=1)
        steady = (1 - np.abs(np.log(before / after)) / UNSTEADY).clip(min=0)
        return steady * near.exists[BEFORE] * near.exists[AFTER]

    def _rest_in_starting_pose(self) -> FloatArray:
        """Only a cycle that fits as well as those in the middle can vouch for its series.

        Otherwise, getting into position from a rest would pass for the first half of an execution.
        """
        series, timing = self.candidates.series, evidence(self.near.timed_likeness.max(axis=0))
        worse = (self.near.usual(timing) - timing).clip(min=0) + 2 * self.odd_duration
        typical = np.exp(-2 * worse) * self.closest.clip(min=0) ** 2 * ~self.candidates.odd
        resting = np.vstack([(self.longer_stay - 0.4).clip(0, 1.5), self.stays_to_end])
        first = np.flatnonzero(np.diff(series, prepend=-1))
        best = np.maximum.reduceat(typical * resting, first, axis=1).sum(axis=0)
        return best.repeat(np.diff(first, append=len(series)))


def _rest_in_far_pose(
    scale: Scale, segments: IntArray, far_pose: FloatArray, extent: FloatArray, rests: IntArray
) -> FloatArray:
    """The best of the two rests before each candidate and the two after it.

    A rest counts in full if it lasts twice as long as the candidate with its hold.
    """
    if not len(rests):
        return np.zeros(len(segments))
    start, stop = segments.T
    near = rests[:, 0].searchsorted(start) + np.arange(-2, 2)[:, None]
    first, last = rests.T.take(near, axis=1, mode="clip")
    away = length(scale.pose.take((first + last) // 2, axis=0) - far_pose)
    same, outlasts = 1 - 2 * away / extent, (last - first) / (stop - start) - 1
    apart_s = np.maximum(first - stop, start - last).clip(min=0) / scale.rate_hz
    return (same.clip(min=0) * outlasts.clip(0, 1) * np.exp(-apart_s / MEMORY_S)).max(axis=0)


def _log_time(seconds: FloatArray) -> FloatArray:
    return np.log(MOMENT_S + seconds)
