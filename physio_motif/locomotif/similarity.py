"""Similarity between samples, and its quantile, without ever holding the matrix."""

import math

import numpy as np
from numpy import float32

from physio_motif._runtime.kernels import inline, kernel
from physio_motif._runtime.threads import parallel_map, thread_count
from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.locomotif.bits import WORD, bits_of, count_bits, float_of, lowest_bit, pack_bit

TILE = 256  # cells a side that are worked on at a time; a few rows of it stay in the L1 cache
FAR = 1e15  # pads a series to whole tiles, unlike any sample; its square still fits a float32
GUESSES = 40_000  # pairs drawn to bracket the quantile before it is counted exactly
BINS = 1 << 12
ALL_DISTANCES = (0, int(float32(FAR).view(np.int32)))


def to_channels(series: FloatArray, kept: BoolArray | slice = slice(None)) -> FloatArray:
    """Lay a (samples, channels) series out for the kernels: channels in threes, whole tiles."""
    centred = (series - series.mean(axis=0))[kept]
    samples, count = centred.shape
    channels = np.zeros((-(-count // 3) * 3, -(-samples // TILE) * TILE), float32)
    channels[:count, :samples] = centred.T
    channels[0, samples:] = FAR
    return channels


@inline
def similarity(distance: float32) -> float32:
    """exp(-distance) to float32 precision, as a polynomial, so that loops over it vectorise."""
    exponent = (distance if distance < float32(80) else float32(80)) * float32(-1.4426950409)
    whole = np.floor(exponent + float32(0.5))
    rest = (exponent - whole) * float32(0.6931471806)
    series = float32(1 / 120) + rest * float32(1 / 720)
    series = float32(1 / 6) + rest * (float32(1 / 24) + rest * series)
    series = float32(1) + rest * (float32(1) + rest * (float32(0.5) + rest * series))
    return series * float_of((np.int32(whole) + 127) << 23)


@inline
def fill_distances(channels: FloatArray, row: int, first: int, out: FloatArray) -> None:
    """Squared distances from sample `row` to the TILE samples from `first` on."""
    for k in range(TILE):
        out[k] = 0
    for c in range(0, len(channels), 3):
        x, y, z = channels[c, row], channels[c + 1, row], channels[c + 2, row]
        for k in range(TILE):
            column = np.uint64(first + k)
            dx = channels[c, column] - x
            dy = channels[c + 1, column] - y
            dz = channels[c + 2, column] - z
            out[k] = out[k] + dx * dx + dy * dy + dz * dz


def distance_quantile(series: FloatArray, rho: float, counted: BoolArray) -> float:
    """The squared distance whose similarity is the `rho` quantile over pairs of `counted`.

    Pairs are those of the upper triangle with its diagonal. The result is exact: a sample of
    pairs brackets it, and counting all pairs into bins of the bracket narrows that to one value.
    """
    samples, channels = int(counted.sum()), to_channels(series, counted)
    pairs = samples * (samples + 1) // 2
    rank = pairs - 1 - math.ceil(rho * (pairs - 1))
    low, high = _bracket(channels[:, :samples], rank / pairs)
    while True:
        shift = ((high - low) // BINS).bit_length()
        below = np.cumsum(_count(channels, samples, low, high, shift))
        if rank < below[0] or rank >= below[-1]:
            low, high = ALL_DISTANCES
            continue
        low += (int(np.searchsorted(below, rank, side="right")) - 1) << shift
        high = low + (1 << shift) - 1
        if low == high:
            return float(np.int32(low).view(float32))


def _bracket(channels: FloatArray, share: float) -> tuple[int, int]:
    first, second = np.random.default_rng(0).integers(channels.shape[1], size=(2, GUESSES))
    differences = channels.take(first, axis=1) - channels.take(second, axis=1)
    drawn = np.sort(np.square(differences).sum(axis=0)).view(np.int32)
    margin = 2 / math.sqrt(GUESSES) + 1 / channels.shape[1]  # four deviations, and the diagonal
    low, high = (int(GUESSES * min(max(share + side, 0), 1)) for side in (-margin, margin))
    return int(drawn[min(low, GUESSES - 1)]), int(drawn[min(high, GUESSES - 1)])


def _count(channels: FloatArray, samples: int, low: int, high: int, shift: int) -> IntArray:
    """How many distances lie below `low`, then in each bin up to `high`, all as float bits."""
    parts = thread_count()

    def count(part: int) -> IntArray:
        counts = np.zeros(1 + BINS, np.int64)
        scratch = np.empty(TILE, float32), np.empty(TILE, np.uint8)
        for first in range(part * TILE, samples, parts * TILE):
            _count_strip(channels, samples, first, low, high, shift, counts, *scratch)
        return counts

    return np.sum(parallel_map(count, range(parts)), axis=0)


@kernel("void(f4[:, ::1], i8, i8, i4, i4, i8, i8[::1], f4[::1], u1[::1])")
def _count_strip(
    channels: FloatArray,
    samples: int,
    first: int,
    low: int,
    high: int,
    shift: int,
    counts: IntArray,
    distances: FloatArray,
    flags: IntArray,
) -> None:
    lowest, highest = float_of(low), float_of(high)
    for row in range(min(samples, first + TILE)):
        fill_distances(channels, row, first, distances)
        for k in range(row - first):
            distances[k] = np.inf
        for k in range(TILE):
            flags[k] = (distances[k] < lowest) + 2 * (distances[k] <= highest)
        for start in range(0, TILE, WORD):
            below = pack_bit(flags, start, 0)
            counts[0] += count_bits(below)
            inside = pack_bit(flags, start, 1) & ~below
            while inside:
                distance = distances[start + lowest_bit(inside)]
                counts[1 + ((bits_of(distance) - low) >> shift)] += 1
                inside &= inside - 1
