"""What is said of a bundle's patients before it is imported."""

from physio_motif.presentation.phrases import entry, identity, named
from physio_motif.presentation.wording import counted, isolated
from physio_motif.review.patient import agreements
from physio_motif.review.workspace.receiving import Arrival

_REASONS = {
    "identity": "It is the record that they came from, or went to before.",
    "details": "The name agrees, and so does the record number or the birth date.",
    "recording": "That record has one of these recordings already.",
    "name": "Only the name shows that it is the same person.",
}


def effects(one: Arrival) -> list[str]:
    """What importing a bundle does to one patient's record, a sentence a line."""
    theirs, n_new = one.visitor.patient, len(one.visitor.digests) - one.n_known
    whose = f"the record of {named(one.into)}" if one.into else "a new record"
    lines = [f"{counted(n_new, 'visit')} for {whose}." if n_new else "No new visit."]
    if one.reason:
        lines.append(_REASONS[one.reason])
    if one.n_known:
        lines.append(f"Left as they are: {counted(one.n_known, 'visit')} that you had.")
    if one.into and not all(agreements(theirs, one.into)):
        lines.append(f"The bundle says {identity(theirs)}. Your details stay.")
    if one.number_of:
        lines.append(
            f"The record number is left out: it is that of {isolated(one.number_of.name)}."
        )
    for name, ours, new, taken in one.changes if n_new or one.into else ():
        here, there = (f"“{entry(x)}”" if x else "its deletion" for x in (ours, new))
        if not taken:
            lines.append(f"{isolated(name)}: {here} stays, since it was written after {there}.")
        elif ours:
            lines.append(f"{isolated(name)}: {here} gives way to {there}.")
        else:
            lines.append(f"{isolated(name)} gets {there}.")
    return lines
