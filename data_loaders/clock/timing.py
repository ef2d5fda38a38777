"""When each sample was taken: row order, duplicates, restarts, and times of arrival."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from data_loaders.clock.ticks import typical_step
from data_loaders.errors import counted, warning
from physio_motif._runtime.types import FloatArray

LONGEST_BRIDGE_S = 0.5  # A longer dropout could hide the turn of an execution.
_BRIDGE_STEPS = 3  # At low rates, a dropout of this many samples is still bridged.
_LONGEST_BURST_WAIT_S = 2.5
_LATENCY_S = 0.3  # A phone may stamp a sample this long after it was taken.
_LONGEST_PAUSE_S = 600.0  # Longer pauses are cut, since a gap takes memory like any other stretch.
_DRIFT_SHARE = 0.02
_NEAR_ROWS = 20  # Rows that only arrived late are no further than this from their place.
_DISORDER_S = 2.0  # A longer fall is a restart, and so is one all the way to the first time.


def longest_step_s(step_s: float) -> float:
    """The longest time between two samples that is not a gap."""
    return (step_s + max(LONGEST_BRIDGE_S, _BRIDGE_STEPS * step_s)) * 1.0001


def put_in_order(times: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray, list[str]]:
    """Rising times, with no row twice."""
    notes = []
    steps = np.diff(times)
    if (steps < 0).any():
        usual_s = np.median(np.abs(steps))
        to_start = (times[1:] <= times[0] + usual_s) & (steps < -_NEAR_ROWS * usual_s)
        restarts = np.flatnonzero((steps < -_DISORDER_S) | to_start)
        if len(restarts) and not _sorts_cleanly(times, values, len(restarts)):
            step_s = typical_step(times[: restarts[0] + 1]) if restarts[0] else 0
            pause_s = 2 * longest_step_s(step_s)
            shifts = np.zeros(len(times))
            shifts[restarts + 1] = np.nan_to_num(pause_s, nan=1.0) - steps[restarts]
            times = times + np.cumsum(shifts)
            note = (
                f"The clock starts again {counted(len(restarts), 'time')}. The parts were kept "
                "in the file's order with a gap between them, whose true length is unknown."
            )
            notes.append(warning(note))
        if late := int((np.diff(times) < 0).sum()):
            order = np.argsort(times, kind="stable")
            times, values = times[order], values[order]
            note = f"Sorted the rows by time: {late:,} came out of order."
            moved = np.abs(order - np.arange(len(order))) > _NEAR_ROWS
            notes.append(warning(note) if moved.mean() > 0.1 else note)
    tied = np.flatnonzero(np.diff(times) == 0)
    same = np.isclose(values[tied], values[tied + 1], rtol=0, atol=0, equal_nan=True)
    copies = tied[same.all(axis=1)]
    if len(copies) > len(tied) / 2:  # Otherwise the times are coarse, and rows are equal by chance.
        times, values = np.delete(times, copies + 1), np.delete(values, copies + 1, axis=0)
        notes.append(f"Left out {counted(len(copies), 'duplicate row')}.")
    return times, values, notes


def with_pauses(
    times: FloatArray, pauses: Sequence[tuple[float, float]], notes: list[str]
) -> FloatArray:
    """Put back the time for which a clock stood still. Each pause is a reading and a length."""
    inside = [(at_s, length_s) for at_s, length_s in pauses if times[0] < at_s <= times[-1]]
    if not inside:
        return times
    shifts = np.zeros(len(times))
    for at_s, length_s in inside:
        shifts[np.searchsorted(times, at_s)] += min(length_s, _LONGEST_PAUSE_S)
    note = f"The recording was paused {counted(len(inside), 'time')}, which its times leave out."
    if max(length_s for _, length_s in inside) > _LONGEST_PAUSE_S:
        note = warning(f"{note} Long pauses were cut to ten minutes, so later times are early.")
    notes.append(note)
    return times + np.cumsum(shifts)


def _sorts_cleanly(times: FloatArray, values: FloatArray, n_falls: int) -> bool:
    """Whether rows were shuffled or repeated, rather than timed by a clock that started again."""
    if n_falls > max(10, len(times) / 20):
        return True
    order = np.argsort(times, kind="stable")
    steps, before = np.diff(times[order]), np.diff(times)
    moving = ~((steps == 0) & (values[order][1:] == values[order][:-1]).all(axis=1))
    usual = np.median(np.abs(before))
    overlaps = (steps[moving] < 0.6 * usual).sum() > (np.abs(before) < 0.6 * usual).sum() + 2
    return not overlaps and steps.max() <= max(before.max(), longest_step_s(usual))


def space_evenly(times: FloatArray, *, alone: bool) -> tuple[FloatArray, float, list[str]]:
    """The times at which samples were taken, and the usual step between them.

    A device's own clock is kept as it is. Times of arrival, which come in bursts or catch up
    after delays, are replaced: a sensor samples evenly, whenever its samples arrive. A stream
    that is not `alone` must stay close to its clock, to stay in step with the others.
    """
    steps = np.diff(times)
    median = float(np.median(steps))
    wait_s = _wait_between_bursts(steps, median)
    inside = steps <= max(longest_step_s(median), 2.5 * wait_s)
    mean = float(steps[inside].mean())
    early, late = (steps < 0.5 * mean).sum(), (steps[inside] > 1.5 * mean).sum()
    exact = (np.abs(steps - median) < 0.02 * median).mean() > 0.95
    if not wait_s and (exact or early < max(2, 0.3 * late)):
        usual = steps[(steps > 0.4 * median) & (steps < 1.75 * median)]
        return times, float(usual.mean()) if len(usual) > 0.6 * len(steps) else mean, []
    edges = [0, *(np.flatnonzero(~inside) + 1), len(times)]
    may_drift = alone and median < 0.2 * mean
    parts = [_evened(times[a:b], wait_s, mean, may_drift) for a, b in pairwise(edges)]
    even = np.maximum.accumulate(np.concatenate(parts))
    note = (
        "The times are uneven, as times of arrival are; the samples were spaced evenly, "
        f"which moves none by more than {np.abs(even - times).max():.2g} s."
    )
    return even, float(np.diff(even)[inside].mean()), [note]


def _wait_between_bursts(steps: FloatArray, median: float) -> float:
    """The usual wait, where most time passes between bursts of rows; else 0."""
    long = steps > 3 * median
    if not long.any():
        return 0.0
    wait_s = float(np.median(steps[long]))
    bursty = steps[~long].sum() < 0.25 * wait_s * long.sum() and wait_s <= _LONGEST_BURST_WAIT_S
    return wait_s if bursty and (long.sum() >= 3 or not median) else 0.0


def _evened(times: FloatArray, wait_s: float, usual_s: float, may_drift: bool) -> FloatArray:
    """A straight line through a stretch with no gap; or a smooth curve if a line strays too far."""
    count = len(times)
    rows = np.arange(count)
    starts = np.flatnonzero(np.diff(times) > wait_s / 2) + 1 if wait_s else rows
    if len(starts) < 2:
        return times[0] + rows * usual_s
    step_s = (times[starts[-1]] - times[starts[0]]) / (starts[-1] - starts[0])
    line = times[0] + rows * step_s
    stray = times - line
    allowed_s = max(_LATENCY_S, 2 * wait_s, _DRIFT_SHARE * count * step_s * may_drift)
    if np.abs(stray).max() <= allowed_s or not step_s > 0:
        return line
    reach = min(count - 1, max(1, round(max(_LATENCY_S, wait_s) / step_s)))
    sums = np.cumsum(np.pad(stray, (reach + 1, reach), mode="reflect" if count > 2 else "edge"))
    smooth = (sums[2 * reach + 1 :] - sums[: -2 * reach - 1]) / (2 * reach + 1)
    return line + smooth - np.linspace(smooth[0], smooth[-1] - stray[-1] * (not wait_s), count)
