"""Mending a column of clock readings in any unit: order, wild values, wraps and blanks."""

from dataclasses import dataclass

import numpy as np

from data_loaders.clock.stamps import DAY_S
from data_loaders.errors import counted
from physio_motif._runtime.types import FloatArray

_NEIGHBOURS = 4  # A run of up to this many wild readings is caught.
_WILD_STEPS = 20
_FAR_STEPS = 10_000  # A few readings this far from all others, at either end, are wild too.
_BINARY_PERIODS = 2.0 ** np.arange(8, 49)
_OTHER_PERIODS = np.array(
    [
        *(60.0, 3600.0, DAY_S / 2, DAY_S * 1000),
        DAY_S * 1e4,  # The MTi 10 and 100 series count a day in ticks of 0.1 ms.
        *10.0 ** np.arange(0, 13),
        *(2.0**bits * unit for bits in (16, 24, 32) for unit in (1e-3, 1e-6, 1000 / 32768)),
    ]
)


@dataclass(frozen=True)
class Ticks:
    values: FloatArray
    """One for each row, NaN where a row cannot be placed in time."""
    descending: bool
    period: float | None
    notes: list[str]


def mend_ticks(raw: FloatArray) -> Ticks | None:
    """None if the readings do not advance."""
    ticks = np.where(np.abs(raw) < 1e20, raw, np.nan)
    steps = np.diff(ticks[np.isfinite(ticks)])
    descending = bool((steps < 0).sum() > 2 * (steps > 0).sum())
    notes = ["The rows were in descending order, and were reversed."] * descending
    if descending:
        ticks, steps = ticks[::-1].copy(), -steps
    if not (steps > 0).any():
        return None
    step = float(np.median(steps[steps > 0]))
    stamped = np.flatnonzero(np.isfinite(ticks))
    wild = stamped[_find_wild(ticks[stamped], step)]
    if len(wild):
        ticks[wild] = np.nan
        stamped = np.flatnonzero(np.isfinite(ticks))
        notes.append(f"Left out {counted(len(wild), 'row')} with a time far from its neighbours'.")
    ticks[stamped], period = _unwrap(ticks[stamped], step)
    if period:
        wraps = "passes midnight" if period == DAY_S else f"wraps around at {period:,.10g}"
        notes.append(f"The clock {wraps}, and was continued.")
    if len(stamped) + len(wild) < len(ticks) and len(stamped) > 1:
        notes += _fill_blanks(ticks, stamped)
        ticks[wild] = np.nan
    return Ticks(ticks[::-1] if descending else ticks, descending, period, notes)


def typical_step(ticks: FloatArray) -> float:
    """The usual time between rows, unmoved by bursts, gaps, restarts and disorder."""
    ordered = ticks[np.isfinite(ticks)]
    steps = np.diff(ordered)
    if (steps < 0).any():
        restarts = steps < -_WILD_STEPS * np.median(np.abs(steps))
        if 0 < restarts.mean() < 1 / _WILD_STEPS and np.median(steps) > 0:
            ordered = np.cumsum(np.r_[0, steps[~restarts]])  # Sorting would mix the parts.
        ordered = np.sort(ordered)
    for reach in (min(50, len(ordered) // 8), min(2000, len(ordered) // 3), len(ordered) - 1):
        rows, stride = max(1, reach), 1 + 2 * (len(ordered) // 200_000)
        spans = ordered[rows::stride] - ordered[:-rows:stride]
        if len(spans) and (spans > 0).mean() > 0.9:
            return float(np.median(spans)) / rows
    return float("nan")


def _find_wild(ticks: FloatArray, step: float) -> np.ndarray:
    """The places of the few readings that disagree with the readings around them."""
    count = len(ticks)
    falls = np.flatnonzero(np.diff(ticks) < -_WILD_STEPS * step)
    if count < 4 * _NEIGHBOURS or len(falls) > max(_NEIGHBOURS, count // 20):
        return np.array([], dtype=int)
    offsets = np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)
    near = np.unique(np.clip(falls[:, None] + offsets, 0, count - 1))
    windows = np.clip(near, _NEIGHBOURS, count - 1 - _NEIGHBOURS)[:, None] + offsets
    agreeing = np.abs(ticks[windows] - ticks[near, None]) <= _WILD_STEPS * step
    wild = near[agreeing.sum(axis=1) <= _NEIGHBOURS]
    # At either end, a wild reading need not make the clock fall.
    inner = np.delete(ticks, wild)[_NEIGHBOURS:-_NEIGHBOURS]
    if len(inner):
        low, high = inner.min(), inner.max()
        far = max(_FAR_STEPS * step, high - low)
        wild = np.union1d(wild, np.flatnonzero((ticks < low - far) | (ticks > high + far)))
    return wild


def _unwrap(ticks: FloatArray, step: float) -> tuple[FloatArray, float | None]:
    """Undo falls that all have the size of a period in which counters or clocks go round."""
    steps = np.diff(ticks)
    span = float(np.ptp(ticks)) if len(ticks) else 0.0
    falls = steps[steps < -max(span / 2, _WILD_STEPS * step)]
    if not len(falls) or len(falls) > len(ticks) / _WILD_STEPS:
        return ticks, None
    if len(falls) == 1 and ticks[-1] - ticks[0] == span:  # The file holds the same rows twice.
        return ticks, None
    usual_fall = -float(np.median(falls))
    # A dropout may hide the wrap of a binary counter or of the day; other periods must fit closely.
    for periods, slack in (
        (np.r_[_BINARY_PERIODS, DAY_S, _OTHER_PERIODS], 3 * step),
        (np.r_[_BINARY_PERIODS, DAY_S, DAY_S * 1e4], usual_fall / 20),
    ):
        fitting = periods[(periods >= span) & (periods - usual_fall <= slack)]
        if len(fitting):
            period = float(fitting[np.argmin(np.abs(fitting - usual_fall - step))])
            turns = np.cumsum(np.r_[0, np.round(steps / period)])
            return ticks - period * turns, period
    return ticks, None


def _fill_blanks(ticks: FloatArray, stamped: np.ndarray) -> list[str]:
    """Give rows with no time the times that follow from the row before, as in packets."""
    rows = np.arange(stamped[0], len(ticks))
    steps = np.diff(ticks[stamped]) / np.diff(stamped)
    usual = float(np.median(steps))
    packets = len(stamped) <= 0.6 * len(ticks)
    steps = np.r_[np.where(steps > 1.5 * usual, usual, steps), usual if packets else np.nan]
    before = np.searchsorted(stamped, rows, side="right") - 1
    filled = ticks[stamped][before] + (rows - stamped[before]) * steps[before]
    ticks[rows] = np.where(rows == stamped[before], ticks[rows], filled)
    if packets:
        return ["There is one time for each packet of samples; the samples were spread evenly."]
    placed, lost = int(np.isfinite(ticks).sum()) - len(stamped), int(np.isnan(ticks).sum())
    notes = [f"Placed {counted(placed, 'row')} with no time between its neighbours."] * bool(placed)
    return notes + [f"Left out {counted(lost, 'row')} with no time at either end."] * bool(lost)
