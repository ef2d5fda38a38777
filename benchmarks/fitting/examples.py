"""A recording's readings, with what each would get wrong."""

from dataclasses import dataclass

import numpy as np

from benchmarks.sources import Case, Count, overlaps
from physio_motif import Settings
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.detection.repetitions.choice import edge_scores
from physio_motif.detection.repetitions.detector import RepetitionDetector
from physio_motif.detection.repetitions.readings import Readings
from physio_motif.motion import Motion
from physio_motif.motion.poses import Poses, poses_of

# Finding a marked execution lowers the loss by about 1. These are the losses beside that.
WRONG = 0.6  # This is for an execution where none is marked.
ASTRAY = 0.1  # This is for one between the bouts of a visit, which may yet prove other movement.
MISCOUNT = 1.0  # This is for a count that must be exact and is not.
NEAR_MISS = 0.6  # This is for a count that is off by one, where that is tolerated.


@dataclass(frozen=True, eq=False)
class Example:
    case: Case
    poses: Poses
    readings: Readings
    own_loss: FloatArray
    """What choosing each candidate adds to the loss."""
    stretch: IntArray
    """For each node of the graph, its stretch of time. The odd stretches are the case's counts."""
    count_loss: FloatArray
    """What each count in each stretch adds to the loss."""
    sizes: IntArray
    """How many counts are told apart in each stretch."""
    exercise: BoolArray
    """The candidates that lie in an exercise."""

    def edge_loss(self) -> FloatArray:
        return edge_scores(self.readings.links, self.own_loss)


def example_of(case: Case) -> Example | None:
    """None if nothing in the recording repeats, so that there is nothing to learn from it."""
    poses = poses_of(Motion(case.recording))
    readings = RepetitionDetector({}).readings(poses, Settings(), lambda share, step: None)[1]
    if readings is None:
        return None
    spans = readings.candidates.segments / poses.rate_hz
    middles, total = spans.mean(axis=1), sum(count.count for count in case.counts)
    edges = np.maximum.accumulate(
        [s for count in case.counts for s in (count.start_s, count.end_s)]
    )
    inside = np.searchsorted(edges, middles, "right") % 2 == 1
    # A simulated walk may be picked up, to be shown as other movement.
    own = ASTRAY * (~inside & (case.source != "simulated")) + WRONG * (total == 0)
    exercise, all_marked = inside & (total > 0), len(case.executions) == total
    if case.executions:
        marks = np.array(case.executions)
        best = overlaps(spans, marks).max(axis=1)
        wrong = WRONG * (all_marked | (best > 0.1))
        own = np.where(best > 0.5, -0.5 - 0.5 * np.minimum(best / 0.8, 1), own + wrong * inside)
        exercise &= (best > 0.25) | (not all_marked)
    losses = [np.zeros(1)] * (len(edges) + 1)
    if not all_marked or case.source == "exermote":
        losses[1::2] = [_count_loss(count, case.source, all_marked) for count in case.counts]
    sizes = np.array([len(loss) for loss in losses])
    count_loss = np.array([np.pad(loss, (0, sizes.max() - len(loss))) for loss in losses])
    order = readings.graph.candidate
    times = np.column_stack([readings.candidates.cores[0] / poses.rate_hz, middles])[order]
    stretch = np.searchsorted(edges, np.append(times, 1e9), "right")
    return Example(case, poses, readings, own, stretch, count_loss, sizes, exercise)


def _count_loss(right: Count, source: str, all_marked: bool) -> FloatArray:
    """The loss of each count, less that of none."""
    counts = np.arange(2 * right.count + 4 if right.count > 1 else 3)
    # A spar file holds 18 to 20 of its 20. Any tolerance above 1 is such a doubt about the count.
    off = np.abs(counts - right.count + (source == "spar")) - max(0, right.tolerance - 1)
    off = off.clip(min=0)
    if all_marked or right.count == 1:
        loss = MISCOUNT * off.clip(max=1)
    else:
        loss = np.where(off > min(right.tolerance, 1), 2.2 + 1.5 * np.sqrt(off), NEAR_MISS * off)
    return loss - loss[0]
