"""The search for candidates: each motif set of each scale, cut at each of its turning points."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.types import FloatArray, IntArray, Progress
from physio_motif.detection.repetitions.bounds import trimmed
from physio_motif.detection.repetitions.candidates import FEWEST, Candidates, with_variants
from physio_motif.detection.repetitions.cycles import Cycles, cut_cycles, cuts_of
from physio_motif.detection.repetitions.extension import extend
from physio_motif.detection.repetitions.motifs import motif_sets
from physio_motif.detection.repetitions.parameters import Search
from physio_motif.detection.repetitions.scales import Scale

# These only save time, by keeping doubled cycles from the model.
SAME_LENGTH = 1.4  # Lengths within this ratio of each other count as the same.
EXPLAINED_SHARE = 0.6  # A motif set with more of its members explained is not extended.


def find_candidates(
    scales: Sequence[Scale], rests: IntArray, search: Search, progress: Progress
) -> Candidates | None:
    """Search every scale with guided LoCoMotif, and extend each motif set as far as it goes."""
    found: list[Cycles] = []
    for at, own in groupby(motif_sets(scales, rests, search, progress), key=lambda one: one[0]):
        found += _cycles(scales[at], (motif for _, motif in own), search)
    if not found:
        return None
    segments = trimmed(scales[0], np.vstack([cycles.segments for cycles in found]))
    template = np.arange(len(found)).repeat([len(cycles.cut) for cycles in found])
    cut = np.concatenate([cycles.cut for cycles in found])
    series = np.append(0, np.cumsum((template[1:] != template[:-1]) | (cut[1:] != cut[:-1])))
    fit = np.concatenate([cycles.fit for cycles in found])
    candidates = Candidates(segments, series, fit, np.zeros(len(segments), bool))
    return with_variants(scales[0], candidates, search.loosest_fit) or None


def _cycles(scale: Scale, motifs: Iterable[IntArray], search: Search) -> Iterator[Cycles]:
    """Each template's cycles from every cut at which they repeat, at the working rate."""
    # For each sample, these are the lengths of the last two good cycles that went over it.
    lengths, reached = np.full((len(scale.pose), 2), 1e-9), np.zeros(len(scale.pose), np.int64)
    for motif in motifs:
        if _explained(lengths, motif) > EXPLAINED_SHARE * len(motif):
            continue
        if not (aligned := extend(scale, motif, reached, search)):
            continue
        cycles = cut_cycles(scale, aligned, cuts_of(aligned), search.hopeless_fit)
        repeats = np.bincount(cycles.cut, cycles.fit > search.loosest_fit) >= FEWEST
        if repeats.any():
            cycles = Cycles._make(field.compress(repeats[cycles.cut], axis=0) for field in cycles)
            good = cycles.cut == np.bincount(cycles.cut, cycles.fit).argmax()
            _explain(lengths, cycles.segments[good & (cycles.fit > search.explained_fit)])
            yield cycles._replace(segments=cycles.segments * scale.step)


@kernel("i8(f8[:, ::1], i8[:, ::1])")
def _explained(lengths: FloatArray, motif: IntArray) -> int:
    """Count the members whose middle lies in a good cycle of about their length."""
    count = 0
    for row in range(len(motif)):
        middle, length = (motif[row, 0] + motif[row, 1]) // 2, motif[row, 1] - motif[row, 0]
        last, earlier = length / lengths[middle, 0], length / lengths[middle, 1]
        count += 1 / SAME_LENGTH < last < SAME_LENGTH or 1 / SAME_LENGTH < earlier < SAME_LENGTH
    return count


@kernel("void(f8[:, ::1], i8[:, ::1])")
def _explain(lengths: FloatArray, segments: IntArray) -> None:
    for row in range(len(segments)):
        start, stop, earlier = segments[row, 0], segments[row, 1], lengths[segments[row, 0], 0]
        for at in range(start, stop):
            lengths[at, 0], lengths[at, 1] = stop - start, earlier
