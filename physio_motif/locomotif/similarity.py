"""Similarity between samples, and its quantile, without ever holding the matrix."""

import math
from functools import partial

import numpy as np
from numpy import float32

from physio_motif._runtime.bits import WORD, bits_between, bits_of, count_bits, float_of, lowest_bit
from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.lanes import Lanes, floor, load, power_of_two, spread, store, to_bits
from physio_motif._runtime.threads import parallel_map, thread_count
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray

TILE = 256  # A tile has this many cells a side, so that a few of its rows stay in the L1 cache.
LANES = 16  # This many cells of a row are computed at once.
FAR = 1e15  # This pads a series to whole tiles. No sample is like it, and its square fits float32.
GUESSES = 20_000  # This many pairs are drawn to bracket the quantile before it is counted.
BINS = 1 << 12
MOST_KEPT = 2_000_000  # This many distances hold the bracket of a series of about 8,000 samples.
FEW_SAMPLES = 1000  # The pairs of so few samples are counted before another thread would wake.
ROWS_PER_CALL = 2048  # This keeps the wait for an interrupt short.
ALL_DISTANCES = (0, int(float32(FAR).view(np.int32)))


@kernel("f4[:, ::1](f8[:, ::1], f8)")
def to_channels(series: FloatArray, factor: float) -> FloatArray:
    """Lay a (samples, channels) series out for the kernels: scaled, centred, in whole tiles."""
    samples, count = series.shape
    channels = np.empty((-(-count // 3) * 3, -(-samples // TILE) * TILE), float32)
    for channel in range(len(channels)):
        mean, used = 0.0, samples if channel < count else 0
        for at in range(used):
            mean += factor * series[at, channel]
        for at in range(used):
            channels[channel, at] = factor * series[at, channel] - mean / samples
        for at in range(used, channels.shape[1]):
            channels[channel, at] = 0 if channel else FAR
    return channels


@inline
def similarity(distances: Lanes) -> Lanes:
    """exp(-distance) to float32 precision, as a polynomial."""
    exponent = min(distances, 80) * -1.4426950409
    whole = floor(exponent + 0.5)
    rest = (exponent - whole) * 0.6931471806
    series = 1 / 6 + rest * (1 / 24 + rest * (1 / 120 + rest * (1 / 720)))
    return (1 + rest * (1 + rest * (0.5 + rest * series))) * power_of_two(whole)


@inline
def distances_from(channels: FloatArray, row: int, first: int) -> Lanes:
    """Squared distances from sample `row` to the LANES samples from `first` on."""
    found, at = spread(float32(0), LANES), np.uint64(row)
    for c in range(len(channels) // 3):
        dx = load(channels, (3 * c, first), LANES) - channels[3 * c, at]
        dy = load(channels, (3 * c + 1, first), LANES) - channels[3 * c + 1, at]
        dz = load(channels, (3 * c + 2, first), LANES) - channels[3 * c + 2, at]
        found = found + dx * dx + dy * dy + dz * dz
    return found


def distance_quantile(channels: FloatArray, rho: float, counted: BoolArray) -> float:
    """The squared distance whose similarity is the `rho` quantile over pairs of `counted`.

    Pairs are those of the upper triangle with its diagonal. The result is exact: a sample of
    pairs brackets it, and counting all pairs into bins of the bracket narrows that to one value.
    If the distances within the bracket are few enough to keep, one count is enough.
    """
    kept = np.flatnonzero(counted)
    samples, channels = len(kept), channels.take(np.pad(kept, (0, -len(kept) % WORD)), axis=1)
    pairs = samples * (samples + 1) // 2
    rank = pairs - 1 - math.ceil(rho * (pairs - 1))
    low, high = _bracket(channels[:, :samples], rank / pairs)
    while True:
        shift = ((high - low) // BINS).bit_length()
        counts, inside = _count(channels, samples, low, high, shift)
        below = np.cumsum(counts)
        if rank < below[0] or rank >= below[-1]:
            low, high = ALL_DISTANCES
            continue
        if len(inside) == below[-1] - below[0]:
            return float(np.partition(inside, rank - below[0])[rank - below[0]])
        low += (int(np.searchsorted(below, rank, side="right")) - 1) << shift
        high = low + (1 << shift) - 1
        if low == high:
            return float(np.int32(low).view(float32))


def _bracket(channels: FloatArray, share: float) -> tuple[int, int]:
    first, second = np.random.default_rng(0).integers(channels.shape[1], size=(2, GUESSES))
    differences = channels.take(first, axis=1) - channels.take(second, axis=1)
    drawn = np.sort(np.square(differences).sum(axis=0)).view(np.int32)
    # The margin is four standard deviations of the drawn share, plus the diagonal's share.
    margin = 2 / math.sqrt(GUESSES) + 1 / channels.shape[1]
    low, high = (int(GUESSES * min(max(share + side, 0), 1)) for side in (-margin, margin))
    return int(drawn[min(low, GUESSES - 1)]), int(drawn[min(high, GUESSES - 1)])


def _count(
    channels: FloatArray, samples: int, low: int, high: int, shift: int
) -> tuple[IntArray, FloatArray]:
    """How many distances lie below `low`, then in each bin up to `high`, all as float bits.

    Those in the bins are returned too, as far as there is room.
    """
    parts = thread_count() if samples > FEW_SAMPLES else 1
    room = MOST_KEPT // parts // -(-samples // (parts * ROWS_PER_CALL))
    found = []
    for first in range(0, samples, parts * ROWS_PER_CALL):
        stop = min(samples, first + parts * ROWS_PER_CALL)
        count = partial(_count_rows, channels, samples, low, high, shift, room, stop, parts)
        found += parallel_map(count, range(first, first + parts))
    counts, inside = zip(*found, strict=True)
    return np.sum(counts, axis=0), np.concatenate(inside)


@kernel("Tuple((i8[::1], f4[::1]))(f4[:, ::1], i8, i4, i4, i8, i8, i8, i8, i8)")
def _count_rows(
    channels: FloatArray,
    samples: int,
    low: int,
    high: int,
    shift: int,
    room: int,
    stop: int,
    step: int,
    first: int,
) -> tuple[IntArray, FloatArray]:
    counts, distances = np.zeros(1 + BINS, np.int64), np.empty(WORD, float32)
    lowest, highest, under = float_of(low), float_of(high), 0
    kept, found = np.empty(room + 1, float32), 0
    for row in range(first, stop, step):
        for column in range(row - row % WORD, samples, WORD):
            below = inside = 0
            for k in range(0, WORD, LANES):
                some = distances_from(channels, row, column + k)
                below |= to_bits(some < lowest) << k
                inside |= to_bits(some <= highest) << k
                store(distances, k, some)
            pairs = bits_between(row - column, samples - column)
            under += count_bits(below & pairs)
            inside &= pairs & ~below
            while inside:
                distance = distances[lowest_bit(inside)]
                counts[np.uint64(1 + ((bits_of(distance) - low) >> shift))] += 1
                kept[np.uint64(found)], found = distance, min(found + 1, room)
                inside &= inside - 1
    counts[0] = under
    return counts, kept[:found]
