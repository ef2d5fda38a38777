"""The search for candidates: each motif set of each scale, cut at each of its turning points."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import groupby

import numpy as np

from physio_motif._runtime.threads import ahead
from physio_motif._runtime.types import IntArray, Progress
from physio_motif.detection.repetitions.bounds import trimmed
from physio_motif.detection.repetitions.candidates import FEWEST, Candidates, with_variants
from physio_motif.detection.repetitions.cycles import Cycles, cut_cycles, cuts_of
from physio_motif.detection.repetitions.extension import extend
from physio_motif.detection.repetitions.motifs import motifs_in, warping_paths, windows_of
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
    for step, motifs in groupby(_motifs(scales, rests, search, progress), lambda one: one[0].step):
        scale = next(scale for scale in scales if scale.step == step)
        found += _cycles(scale, (motif for _, motif in motifs), search)
    if not found:
        return None
    segments = trimmed(scales[0], np.vstack([cycles.segments for cycles in found]))
    template = np.arange(len(found)).repeat([len(cycles.cut) for cycles in found])
    cut = np.concatenate([cycles.cut for cycles in found])
    series = np.append(0, np.cumsum((template[1:] != template[:-1]) | (cut[1:] != cut[:-1])))
    fit = np.concatenate([cycles.fit for cycles in found])
    candidates = Candidates(segments, series, fit, np.zeros(len(segments), bool))
    return with_variants(scales[0], candidates, search.loosest_fit) or None


def _motifs(
    scales: Sequence[Scale], rests: IntArray, search: Search, progress: Progress
) -> Iterator[tuple[Scale, IntArray]]:
    """The motif sets of every window. A second core works ahead on their warping paths."""
    windows = [(scale, window) for scale in scales for window in windows_of(scale)]
    with closing(ahead(lambda job: warping_paths(job[1], search), windows)) as paths:
        for done, ((scale, window), tables) in enumerate(zip(windows, paths, strict=True)):
            progress(done / len(windows), "Looking for repetitions")
            yield from ((scale, one) for one in motifs_in(scale, window, tables, rests, search))


def _cycles(scale: Scale, motifs: Iterable[IntArray], search: Search) -> Iterator[Cycles]:
    """Each template's cycles from every cut at which they repeat, at the working rate."""
    # For each sample, these are the lengths of the last two good cycles that went over it.
    lengths, reached = np.full((len(scale.pose), 2), 1e-9), np.zeros(len(scale.pose), np.int64)
    for motif in motifs:
        ratios = (motif[:, 1:] - motif[:, :1]) / lengths[(motif[:, 0] + motif[:, 1]) // 2]
        alike = (ratios > 1 / SAME_LENGTH) & (ratios < SAME_LENGTH)
        if np.count_nonzero(alike[:, 0] | alike[:, 1]) > EXPLAINED_SHARE * len(motif):
            continue
        if not (aligned := extend(scale, motif, reached, search)):
            continue
        cycles = cut_cycles(scale, aligned, cuts_of(aligned), search.hopeless_fit)
        repeats = np.bincount(cycles.cut, cycles.fit > search.loosest_fit) >= FEWEST
        if repeats.any():
            cycles = Cycles._make(field.compress(repeats[cycles.cut], axis=0) for field in cycles)
            good = cycles.cut == np.bincount(cycles.cut, cycles.fit).argmax()
            for start, stop in cycles.segments[good & (cycles.fit > search.explained_fit)].tolist():
                lengths[start:stop, 1], lengths[start:stop, 0] = lengths[start, 0], stop - start
            yield cycles._replace(segments=cycles.segments * scale.step)
