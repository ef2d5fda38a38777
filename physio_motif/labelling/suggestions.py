"""A suggested label for each set, from the best evidence that there is."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from physio_motif.grouping.differences import differences
from physio_motif.labelling.figures import Figures, figures_of
from physio_motif.labelling.from_labels import from_labels
from physio_motif.labelling.from_visit import DOUBT_DEG, from_visit
from physio_motif.labelling.labels import CORRECT, NOT_AN_EXERCISE, TOO_FAST
from physio_motif.labelling.memory import KnownExercise
from physio_motif.labelling.prescription import Prescription, as_reason, checks, shortfall
from physio_motif.motion import Motion
from physio_motif.motion.trajectories import Trajectories, mean_trajectories
from physio_motif.results import ExecutionSet, Suggestion, by_exercise, spans_in


def suggest(
    motion: Motion,
    sets: Sequence[ExecutionSet],
    *,
    prescriptions: Mapping[int, Prescription] | None = None,
    earlier: Mapping[int, KnownExercise] | None = None,
    doubt_deg: float = DOUBT_DEG,
) -> tuple[ExecutionSet, ...]:
    """The same sets, with `suggestion` and `difference` made afresh.

    Both mappings are by exercise number. `earlier` is what `recognise` returns.
    """
    if not sets:
        return ()
    means = mean_trajectories(motion, [spans_in(group) for group in sets])
    done = {}
    for number, own in by_exercise(sets).items():
        rows = means.rows([at for at, group in enumerate(sets) if group.exercise_number == number])
        prescription, known = (prescriptions or {}).get(number), (earlier or {}).get(number)
        suggestions = _for_exercise(rows, own, prescription or Prescription(), known, doubt_deg)
        sentences = differences(rows, own, motion.placements)
        for group, suggestion, difference in zip(own, suggestions, sentences, strict=True):
            done[group.name] = replace(group, suggestion=suggestion, difference=difference)
    return tuple(done[group.name] for group in sets)


def _for_exercise(
    rows: Trajectories,
    sets: Sequence[ExecutionSet],
    prescription: Prescription,
    known: KnownExercise | None,
    doubt_deg: float,
) -> list[Suggestion | None]:
    measure = sets[0].leading_measure
    figures = [figures_of(group.executions, measure) for group in sets]
    found = from_visit(rows, figures, sets, doubt_deg)
    quicker = prescription.quicker_is_better
    if quicker and any(one and one.label == TOO_FAST for one in found):
        found = [None] * len(sets)  # The visit's standard was then taken from its slower sets.
    if known and known.labelled:
        # Once a person has said what is correct, the visit's own best set is no standard.
        has_standard = any(way.label == CORRECT for way in known.ways)
        learnt = from_labels(rows, figures, measure, known, quicker_is_better=quicker)
        found = [a if a or has_standard else b for a, b in zip(learnt, found, strict=True)]
    return [_prescribed(*pair, prescription) for pair in zip(figures, found, strict=True)]


def _prescribed(
    figures: Figures, other: Suggestion | None, prescription: Prescription
) -> Suggestion | None:
    """The prescription decides what it speaks of. `other` may add a fault that it is silent on."""
    targets = checks(figures, prescription)
    if not any(target.text for target in targets) or (other and other.label == NOT_AN_EXERCISE):
        return other
    if missed := shortfall(targets):
        return missed
    if other and other.label not in (CORRECT, *(target.fault for target in targets)):
        return other
    return Suggestion(CORRECT, as_reason(targets)) if all(t.met for t in targets) else None
