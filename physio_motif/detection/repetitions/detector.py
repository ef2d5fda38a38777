"""Motion → bouts of repetitions, with nothing for a user to tune.

Rests reveal the starting pose, which masks where an execution may start and end. Guided by that,
LoCoMotif finds what repeats. One model then settles the close calls among its candidates.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray, Progress, Span
from physio_motif.bouts import Bout, Kind, Reading, between_rests
from physio_motif.detection.detector import Detection
from physio_motif.detection.repetitions.bounds import between_gaps, clear_of_gaps, with_margins
from physio_motif.detection.repetitions.candidates import FEWEST, Candidates
from physio_motif.detection.repetitions.choice import Run, best_reading, edge_scores
from physio_motif.detection.repetitions.doubt import CLOSE_ODDS, close_recut, same_as_chosen
from physio_motif.detection.repetitions.guidance import guiding_rests
from physio_motif.detection.repetitions.motifs import LONGEST
from physio_motif.detection.repetitions.other_movement import exercise_odds, kind_terms
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.detection.repetitions.readings import Readings, readings_of
from physio_motif.detection.repetitions.scales import Scale, scales_of
from physio_motif.detection.repetitions.search import find_candidates
from physio_motif.detection.repetitions.weights import Weights, fitted_weights
from physio_motif.motion import Motion
from physio_motif.motion.poses import Poses, poses_of
from physio_motif.settings import LENGTH_LIMITS_S, Settings

LONGEST_S = 30.0  # The scales reach this much movement. Holds do not count towards it.
HANDICAP = 0.7  # An execution that a setting or a gap rules out loses this share of its score.
LENGTH_SLACK_S = 0.5  # Candidates may miss the lengths asked for by this much: they lack margins.


@dataclass(frozen=True)
class RepetitionDetector:
    """Finds the bouts of exercise, and those of other movement that repeats."""

    weights: Weights = field(default_factory=fitted_weights)
    search: Search = field(default_factory=Search)

    def detect(self, motion: Motion, settings: Settings, progress: Progress) -> Detection:
        poses = poses_of(motion, settings.sensors, settings.working_rate_hz)
        scale, readings = self.readings(poses, settings, progress)
        taken: dict[str, Any] = {"sensors": poses.sensors, "working_rate_hz": poses.rate_hz}
        bouts: list[Bout] = []
        lost = 0
        if readings:
            bouts, lost, loosest = _bouts(poses, scale, readings, settings, self.weights)
            spans = [span for bout in bouts if bout.is_exercise for span in bout.spans]
            taken |= _lengths(spans, settings) | {"strictness": loosest} if spans else {}
        left_open = {key: value for key, value in taken.items() if getattr(settings, key) is None}
        note = f"Executions left out because they run into a gap in the data: {lost}."
        return Detection(
            bouts=tuple(bouts),
            chosen=replace(settings, **left_open),
            rests=poses.rests([span for bout in bouts for span in bout.spans]),
            notes=(note,) if lost else (),
        )

    def readings(
        self, poses: Poses, settings: Settings, progress: Progress
    ) -> tuple[Scale, Readings | None]:
        """The finest scale, and all the ways to read the movement if anything in it repeats."""
        longest = max(LONGEST_S, settings.longest_s or 0) * poses.rate_hz
        scales = scales_of(poses, 1 + max(0, math.ceil(math.log2(longest / LONGEST))))
        rests, search = guiding_rests(poses), replace(self.search, warping=settings.warping)
        if not (candidates := find_candidates(scales, rests, search, progress)):
            return scales[0], None
        return scales[0], readings_of(scales[0], candidates, rests, poses.shows_pose)


def choose(readings: Readings, scores: FloatArray, barred: FloatArray | None = None) -> list[Run]:
    """The runs of the best reading whose movement is done often enough to count as repeated.

    `scores` has those of the graph's edges, and `barred` is taken off each candidate's.
    """
    if barred is not None:
        scores = scores - edge_scores(readings.links, barred)
    runs = best_reading(readings.graph, scores)
    series = readings.candidates.series
    done = np.zeros(series[-1] + 1, np.int64)
    for run in runs:
        done[series[run.rows]] += len(run.rows)
    return [run for run in runs if len(run.rows) > 1 and done[series[run.rows]].min() >= FEWEST]


def _choose_among(
    readings: Readings, scores: FloatArray, allowed: BoolArray, unbroken: BoolArray
) -> list[Run]:
    """The best runs of the candidates that the settings allow, cut at the gaps if they can be.

    The others of the best reading still compete, at a handicap. Otherwise, executions that are
    plainly too short would be returned in pairs, and those that are too long in pieces.
    """
    barred = np.where(allowed & unbroken, 0, np.inf)
    runs = choose(readings, scores)
    if barred.any():
        for run in runs:
            barred[run.rows] = np.minimum(barred[run.rows], HANDICAP * run.scores.clip(min=0))
        runs = choose(readings, scores, barred)
    kept = [Run(run.rows[allowed[run.rows]], run.scores[allowed[run.rows]]) for run in runs]
    return [run for run in kept if len(run.rows)]


def _bouts(
    poses: Poses, scale: Scale, readings: Readings, settings: Settings, weights: Weights
) -> tuple[list[Bout], int, float]:
    """The bouts, the number of executions lost to gaps, and the loosest fit of any execution."""
    candidates = readings.candidates
    allowed = _allowed(candidates, settings, poses.rate_hz)
    unbroken = clear_of_gaps(candidates.segments, poses.missing)
    scores = readings.scores(weights)
    runs = _choose_among(readings, scores, allowed, unbroken)
    if not runs:
        return [], 0, 1.0
    chosen = candidates.segments[np.concatenate([run.rows for run in runs])]
    allowed &= unbroken & ~same_as_chosen(candidates.segments, chosen)
    runners_up = choose(readings, scores, np.where(allowed, 0, np.inf))
    odds = exercise_odds(kind_terms(poses, readings, runs), weights)
    parts = np.split(with_margins(scale, chosen), np.cumsum([len(run.rows) for run in runs])[:-1])

    def final(segments: FloatArray) -> tuple[Span, ...]:
        return poses.spans(between_gaps(scale, segments, poses.missing))

    bouts, lost, loosest = [], 0, 1.0
    for run, odd, segments in zip(runs, odds.tolist(), parts, strict=True):
        segments = segments[_within(np.diff(segments)[:, 0] / poses.rate_hz, settings, 1e-6)]
        spans, other = final(segments), None
        if abs(odd) < CLOSE_ODDS:
            other = Reading("other_movement" if odd > 0 else "exercise", spans)
        elif odd > 0 and (recut := close_recut(candidates.segments, run, runners_up)):
            other = Reading(recut[0], final(with_margins(scale, candidates.segments[recut[1]])))
        if odd > 0:
            lost += len(segments) - len(spans)
            loosest = min(loosest, math.floor(100 * candidates.fit[run.rows].min()) / 100)
        kind: Kind = "exercise" if odd > 0 else "other_movement"
        bouts += [Bout(own, kind=kind, other_reading=other) for own in between_rests(spans)]
    return bouts, lost, loosest


def _allowed(candidates: Candidates, settings: Settings, rate_hz: float) -> BoolArray:
    close_enough = candidates.fit >= (settings.strictness or 0)
    return close_enough & _within(candidates.lengths / rate_hz, settings, LENGTH_SLACK_S)


def _within(seconds: FloatArray | IntArray, settings: Settings, slack_s: float) -> BoolArray:
    shortest, longest = settings.shortest_s or 0, settings.longest_s or np.inf
    return (seconds >= shortest - slack_s) & (seconds <= longest + slack_s)


def _lengths(spans: list[Span], settings: Settings) -> dict[str, float]:
    """The shortest and the longest length to look for that would find these executions again."""
    seconds = np.diff(spans) + np.array([-0.002, 0.002])  # Spans are rounded to the millisecond.
    shortest, longest = np.clip((seconds.min(), seconds.max()), *LENGTH_LIMITS_S)
    return {
        "shortest_s": min(math.floor(10 * shortest) / 10, settings.longest_s or math.inf),
        "longest_s": max(math.ceil(10 * longest) / 10, settings.shortest_s or 0),
    }
