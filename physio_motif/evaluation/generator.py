"""The paper's benchmark: series with known motif sets, joined from classified instances."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from physio_motif._runtime.types import FloatArray, Segment
from physio_motif.errors import InvalidValueError

FEWEST_SETS = 2


@dataclass(frozen=True, eq=False)
class BenchmarkSeries:
    """A series of shape (samples, channels), and the half-open segments of each true set."""

    values: FloatArray
    sets: tuple[tuple[Segment, ...], ...]


def most_sets(n_classes: int) -> int:
    """Each set takes a class, and so does each instance between two of the sets' members."""
    return (n_classes + 1) // 3


def generate_series(
    instances: Sequence[ArrayLike], classes: Sequence[Hashable], *, count: int, seed: int = 0
) -> list[BenchmarkSeries]:
    """Join z-normalised instances, each (samples,) or (samples, channels), into `count` series.

    Some classes repeat and are the true sets. Between any two of their instances stands one of a
    class that occurs once, so that no two together form a longer motif. No instance comes twice in
    a series. The paper leaves the sets' sizes open: here their total is uniform over what the
    classes allow.
    """
    if len(instances) != len(classes):
        raise InvalidValueError(
            f"There are {len(instances)} instances and {len(classes)} classes. Give one for each."
        )
    arrays = [_normalised(instance) for instance in instances]
    if len({array.shape[1] for array in arrays}) > 1:
        raise InvalidValueError("The instances differ in their number of channels.")
    by_class: dict[Hashable, list[FloatArray]] = {}
    for array, name in zip(arrays, classes, strict=True):
        by_class.setdefault(name, []).append(array)
    pools = list(by_class.values())
    repeatable = [index for index, pool in enumerate(pools) if len(pool) > 1]
    most = min(most_sets(len(pools)), len(repeatable))
    if most < FEWEST_SETS:
        raise InvalidValueError(
            f"It takes at least 5 classes, 2 of them with 2 instances or more. Here are "
            f"{len(pools)}, and {len(repeatable)} with so many."
        )
    random = np.random.default_rng(seed)
    sizes = (random.integers(FEWEST_SETS, most + 1) for _ in range(count))
    return [
        _join(pools, random.choice(repeatable, n, replace=False).tolist(), random) for n in sizes
    ]


def _join(
    pools: Sequence[Sequence[FloatArray]], repeating: list[int], random: np.random.Generator
) -> BenchmarkSeries:
    once = random.permutation([index for index in range(len(pools)) if index not in repeating])
    members = 2 * repeating
    for _ in range(random.integers(len(members), len(once) + 2) - len(members)):
        if spare := [index for index in repeating if members.count(index) < len(pools[index])]:
            members.append(spare[random.integers(len(spare))])
    order = np.empty(2 * len(members) - 1, int)
    order[::2], order[1::2] = random.permutation(members), once[: len(members) - 1]

    draws = {index: iter(random.permutation(len(pools[index]))) for index in sorted(set(order))}
    parts = [pools[index][next(draws[index])] for index in order]
    edges = np.cumsum([0, *map(len, parts)]).tolist()
    sets = tuple(
        tuple((edges[place], edges[place + 1]) for place in np.flatnonzero(order == index))
        for index in repeating
    )
    return BenchmarkSeries(np.concatenate(parts), sets)


def _normalised(instance: ArrayLike) -> FloatArray:
    """Each channel with mean 0 and deviation 1, or all 0 if it is constant."""
    values = np.asarray(instance, dtype=np.float64)
    if values.ndim not in (1, 2) or not values.size or not np.isfinite(values).all():
        raise InvalidValueError(
            "Each instance must be finite and of shape (samples,) or (samples, channels)."
        )
    values = values.reshape(len(values), -1)
    return (values - values.mean(axis=0)) / np.where(np.ptp(values, axis=0), values.std(axis=0), 1)
