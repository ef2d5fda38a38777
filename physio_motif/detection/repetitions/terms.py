"""The terms of a reading's score. A reading scores the sum of its terms, each times its weight.

The terms that are marked "by amount" grow with how much movement the candidate accounts for, so
that a reading gains as much from one long execution as from two of half the length.
"""

from dataclasses import dataclass

import numpy as np

from physio_motif._runtime.types import FloatArray


@dataclass(frozen=True, eq=False)
class ExecutionTerms:
    """Each array has one entry per candidate."""

    # Is it repeated?
    same_shape: FloatArray
    """By amount: its like neighbours have the same outline, whatever their size."""
    same_velocity: FloatArray
    """By amount: its two closest neighbours move in the same way."""
    fit: FloatArray
    """It follows its template."""
    usual_fit: FloatArray
    """By amount: so do its like neighbours, which sets the standard for it."""
    rhythm: FloatArray
    """The time to the next is that from the last."""
    detour: FloatArray
    """By amount: its way is winding, and so less likely to be repeated by chance."""
    on_a_line: FloatArray
    """It moves along a single line, on which any two bumps match."""
    amount: FloatArray
    """The amount itself, which sets how much evidence any movement must bring."""
    size: FloatArray
    """By amount: it is large, so that noise is no excuse for a poor match."""
    small: FloatArray
    """It is no larger than swaying and fidgeting are."""
    shaking: FloatArray
    """It is quick, and turns round at once."""
    odd: FloatArray
    """It does not follow the template, but starts from the same pose next to a cycle that does."""
    odd_and_unlike: FloatArray
    """It is odd, among neighbours that are much more like each other than it is like them."""

    # Is it one execution, or half of one, or two?
    open: FloatArray
    """By amount: it ends in another pose than it began in."""
    stops_midway: FloatArray
    """By amount: it stands still in its starting pose, and then goes out again."""
    alternates: FloatArray
    """By amount: every second neighbour is more like it than the next, as with left and right."""

    # Which turning point is the start?
    rest_in_far_pose: FloatArray
    """By amount: a rest nearby is in its far pose."""
    rest_in_starting_pose: FloatArray
    """By amount: a typical cycle of its series follows or precedes a rest in its starting pose."""
    pause_over_hold: FloatArray
    """By amount: the starting pose is kept for longer than the far pose."""
    stops: FloatArray
    """The limb stands still before and after it, in one pose."""
    cut_in_motion: FloatArray
    """By amount: it is cut at speed, in a movement so even that a stop would show."""


@dataclass(frozen=True, eq=False)
class LinkTerms:
    """Each array has one entry per link."""

    alike: FloatArray
    """By amount: the two have the same outline, holds aside."""
    rigid: FloatArray
    """By amount: their holds match too. A long stretch that does is often several executions."""
    same_velocity: FloatArray
    other_duration: FloatArray
    other_size: FloatArray
    other_series: FloatArray
    """They follow different templates, and differ in duration."""
    one_open: FloatArray
    """One comes back to its pose, and the other does not."""
    pause: FloatArray
    """The time between them, against their duration."""
    left_out: FloatArray
    """By amount: there is movement between them."""
    torn: FloatArray
    """There is time between them, and one does not come back to its pose."""


@dataclass(frozen=True, eq=False)
class EndTerms:
    """For a run that opens with each candidate, in the first row, or closes with it."""

    run: FloatArray
    """The same for every run."""
    amount: FloatArray
    recording_end: FloatArray
    """The starting pose is kept up to the end of the recording."""
    half_more: FloatArray
    """The movement goes on beyond it for half an execution."""
    unlike: FloatArray
    """None of its neighbours is like it, as when it is the way into position or out of it."""
    worse_match: FloatArray
    """It matches those beside it much worse than they match the ones after them."""
    small: FloatArray
    """The run is no larger than swaying and fidgeting are."""
    odd: FloatArray
    """It does not follow the template."""
    odd_duration: FloatArray
    """Its duration is unlike its neighbours'."""


def evidence(likeness: FloatArray) -> FloatArray:
    """How unlikely a likeness is by chance. It levels off near 1, where only noise is left."""
    return -np.log(1.06 - likeness.clip(-0.2, 1))
