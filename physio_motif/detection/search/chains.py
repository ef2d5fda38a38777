"""From the motif sets of every scale to chains: each repeated cycle, cut at each turning point."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import islice, pairwise

import numpy as np

from physio_motif._runtime.kernels import kernel
from physio_motif._runtime.threads import ahead
from physio_motif._runtime.types import FloatArray, IntArray, Progress
from physio_motif.detection.bounds import trimmed
from physio_motif.detection.search.candidates import FEWEST, Candidates, with_variants
from physio_motif.detection.search.following import LOOSEST_FIT, follow
from physio_motif.detection.search.motifs import motifs_in, windows_of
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
    windows = [windows_of(scale) for scale in scales]
    jobs = [(scale, window) for scale, own in zip(scales, windows, strict=True) for window in own]

    def motifs(searched: Iterable[tuple[int, tuple[IntArray, IntArray]]]) -> Iterator[IntArray]:
        for done, (members, edges) in searched:
            progress(done / len(jobs), "Looking for repetitions")
            yield from (members[first:last] for first, last in pairwise(edges.tolist()))

    with closing(ahead(lambda job: motifs_in(*job, rests, warping), jobs)) as results:
        searched = enumerate(results)
        cycles = [
            (scale.step, rounds)
            for scale, own in zip(scales, windows, strict=True)
            for rounds in _rounds(scale, motifs(islice(searched, len(own))), warping)
        ]
    if not cycles:
        return None
    segments = trimmed(scales[0], np.vstack([rounds.segments * step for step, rounds in cycles]))
    cycle = np.arange(len(cycles)).repeat([len(rounds.cut) for _, rounds in cycles])
    cut = np.concatenate([rounds.cut for _, rounds in cycles])
    chain = np.append(0, np.cumsum((cycle[1:] != cycle[:-1]) | (cut[1:] != cut[:-1])))
    fit = np.concatenate([rounds.fit for _, rounds in cycles])
    found = Candidates(segments, chain, fit, np.zeros(len(segments), bool))
    return with_variants(scales[0], found) or None


def _rounds(scale: Scale, motifs: Iterable[IntArray], warping: bool) -> Iterator[Rounds]:
    """The rounds of each motif set's cycle, from every cut at which they repeat."""
    lengths = np.full((len(scale.pose), 2), 1e-9)  # Those of the last two rounds at each sample.
    visits = np.zeros(len(scale.pose), np.int64)
    for motif in motifs:
        if _explained(lengths, motif) > EXPLAINED_SHARE * len(motif):
            continue
        tracked = follow(scale, motif, visits, warping=warping)
        if tracked is None:
            continue
        rounds = cut_rounds(scale, tracked, cuts_of(tracked), HOPELESS_FIT)
        repeated = (np.bincount(rounds.cut, rounds.fit > LOOSEST_FIT) >= FEWEST)[rounds.cut]
        if repeated.any():
            rounds = Rounds(*(field.compress(repeated, axis=0) for field in rounds))
            _explain(lengths, rounds, int(np.bincount(rounds.cut, rounds.fit).argmax()))
            yield rounds


@kernel("i8(f8[:, ::1], i8[:, ::1])")
def _explained(lengths: FloatArray, motif: IntArray) -> int:
    """Count the members whose middle lies in a round of about their length."""
    count = 0
    for row in range(len(motif)):
        middle, length = (motif[row, 0] + motif[row, 1]) // 2, motif[row, 1] - motif[row, 0]
        last, earlier = length / lengths[middle, 0], length / lengths[middle, 1]
        count += 1 / SAME_LENGTH < last < SAME_LENGTH or 1 / SAME_LENGTH < earlier < SAME_LENGTH
    return count


@kernel("void(f8[:, ::1], Rounds, i8)")
def _explain(lengths: FloatArray, rounds: Rounds, cut: int) -> None:
    """Note the lengths of the rounds from one cut that fit well."""
    for row in range(len(rounds.cut)):
        if rounds.cut[row] == cut and rounds.fit[row] > EXPLAINED_FIT:
            start, stop = rounds.segments[row, 0], rounds.segments[row, 1]
            earlier = lengths[start, 0]
            for at in range(start, stop):
                lengths[at, 0], lengths[at, 1] = stop - start, earlier
