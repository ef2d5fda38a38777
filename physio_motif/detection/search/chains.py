"""From the motif sets of every scale to chains: each repeated cycle, cut at each turning point."""

from collections.abc import Iterator, Sequence

import numpy as np

from physio_motif._runtime.types import IntArray, Progress
from physio_motif.detection.bounds import trimmed
from physio_motif.detection.guidance import start_masks
from physio_motif.detection.search.candidates import FEWEST, Candidates, with_variants
from physio_motif.detection.search.following import LOOSEST_FIT, follow
from physio_motif.detection.search.motifs import LONGEST, motifs_in, windows_of
from physio_motif.detection.search.rounds import Rounds, cut_rounds, cuts_of
from physio_motif.detection.search.scales import Scale

# These only save time, by keeping hopeless or doubled rounds from the model.
HOPELESS_FIT = 0.4
EXPLAINED_FIT = 0.9  # Rounds that fit this well need no other motif set of their length.
SAME_LENGTH = 1.4  # Lengths within this ratio of each other count as the same.
EXPLAINED_SHARE = 0.6  # A motif set with more of its members explained is not followed.


def find_candidates(
    scales: Sequence[Scale], rests: IntArray, progress: Progress, *, warping: bool
) -> Candidates | None:
    """Search every scale with guided LoCoMotif, and follow each motif set as far as it goes."""
    chains = []
    for scale in scales:
        windows, motifs = windows_of(scale), []
        for done, window in enumerate(windows):
            progress(1 - (1 - 0.25 * done / len(windows)) / scale.step, "Looking for repetitions")
            masks = start_masks(scale, window, rests, 2 * LONGEST)
            motifs += motifs_in(window, masks, warping=warping)
        chains += [(scale.step, rounds) for rounds in _chains(scale, motifs, warping)]
    if not chains:
        return None
    segments = trimmed(scales[0], np.vstack([rounds.segments * step for step, rounds in chains]))
    found = Candidates(
        segments,
        np.repeat(np.arange(len(chains)), [len(rounds) for _, rounds in chains]),
        np.concatenate([rounds.fit for _, rounds in chains]),
        np.zeros(len(segments), bool),
    )
    return with_variants(scales[0], found) or None


def _chains(scale: Scale, motifs: list[IntArray], warping: bool) -> Iterator[Rounds]:
    lengths = np.full((2, len(scale.pose)), 1e-9)  # Those of the last two rounds at each sample.
    visits = np.zeros(len(scale.pose), np.int64)
    for motif in motifs:
        ratios = (motif[:, 1] - motif[:, 0]) / lengths[:, motif.sum(axis=1) // 2]
        explained = ((ratios > 1 / SAME_LENGTH) & (ratios < SAME_LENGTH)).any(axis=0)
        if np.count_nonzero(explained) > EXPLAINED_SHARE * len(motif):
            continue
        tracked = follow(scale, motif, visits, warping=warping)
        if tracked is None:
            continue
        rounds = cut_rounds(tracked, cuts_of(tracked))
        rounds = rounds[rounds.fit > HOPELESS_FIT]
        repeated = np.bincount(rounds.cut, rounds.fit > LOOSEST_FIT) >= FEWEST
        edges = np.searchsorted(rounds.cut, np.arange(len(repeated) + 1)).tolist()
        chains = [rounds[edges[cut] : edges[cut + 1]] for cut in repeated.nonzero()[0].tolist()]
        if chains:
            best = max(chains, key=lambda chain: chain.fit.sum())
            for start, end in best.segments[best.fit > EXPLAINED_FIT].tolist():
                lengths[1, start:end] = lengths[0, start]
                lengths[0, start:end] = end - start
        yield from chains
