"""Each person scored with parameters that the others chose: python -m benchmarks.grouping_held_out

The most influential parameters are moved one at a time. For each person, the variant that does best
on everybody else is taken. This does not undo that the method's terms were chosen on all of them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks import grouping, visits
from benchmarks.altered_visits import shuffled
from benchmarks.data import data_folder
from benchmarks.grouping import Figures
from benchmarks.visits import Visit
from physio_motif.analysis import Pipeline
from physio_motif.grouping.parameters import Grouping
from physio_motif.labelling.memory import remember
from physio_motif.labelling.recognition import Recognition, recognise
from physio_motif.motion import Motion
from physio_motif.results import by_exercise

WRONG_SIDE = "executions on the wrong side of Correct"
FACTORS = (0.8, 1.25)


def moved(parameters: Any, *names: str) -> Iterator[Any]:
    """The parameters with each of the named ones made smaller, and then larger."""
    for name in names:
        yield from (replace(parameters, **{name: f * getattr(parameters, name)}) for f in FACTORS)


def held_out(runs: Sequence[Sequence[Figures]], merit: Callable[[Figures], float]) -> Figures:
    """`runs` has a row for each variant, and a column for each person."""
    merits = np.array([[merit(figures) for figures in run] for run in runs])
    best = (merits.sum(axis=1, keepdims=True) - merits).argmax(axis=0)
    chosen = [runs[variant][person] for person, variant in enumerate(best)]
    return {name: np.mean([figures[name] for figures in chosen]) for name in chosen[0]}


def of_patient(pipeline: Pipeline, visit: Visit, seed: int) -> Figures:
    mixed = shuffled(visit, seed)
    sets, mixed_sets = (pipeline.analyze(one.recording).sets for one in (visit, mixed))
    sides = grouping.on_the_right_side(visit, sets)
    return {
        "F1 by kind": grouping.f1_by_kind(visit, sets)[0],
        "F1 by kind, shuffled": grouping.f1_by_kind(mixed, mixed_sets)[0],
        "F1 by exercise": grouping.f1_by_exercise(visit, sets)[0],
        "executions on the right side of Correct": sum(sides) / len(visit.marks),
        WRONG_SIDE: sides.count(False) / len(visit.marks),
    }


def of_athlete(pipeline: Pipeline, how: Recognition, first: Visit, second: Visit) -> Figures:
    earlier, later = (pipeline.analyze(visit.recording).sets for visit in (first, second))
    names = {
        number: grouping.commonest_exercise(first, [one for x in own for one in x.executions]) or ""
        for number, own in by_exercise(earlier).items()
    }
    known = remember(Motion.of(first.recording), earlier, {}, names)
    found = recognise(Motion.of(second.recording), later, list(known.values()), how=how)
    pairs = [
        (
            mark.exercise,
            found[group.exercise_number].name if group.exercise_number in found else None,
        )
        for group in later
        for one in group.executions
        if (mark := grouping.mark_of(second, one))
    ]
    scores = grouping.f1_by_exercise(first, earlier), grouping.f1_by_exercise(second, later)
    return {
        "F1 by exercise": np.mean(scores, axis=0)[0],
        "strict F1 by exercise": np.mean(scores, axis=0)[1],
        "executions named right": np.mean([name == right for right, name in pairs]),
        "executions named wrong": np.mean([name not in (right, None) for right, name in pairs]),
    }


def main() -> None:
    patients, workouts = visits.patients(data_folder()), visits.ulift(data_folder())
    usual, athletes = Pipeline(), list(zip(workouts[::2], workouts[1::2], strict=True))
    for_sets = [Pipeline(grouping=one) for one in moved(Grouping(), "separation", "time_weight")]
    for_sets = [usual, *for_sets, *moved(usual, "doubt_deg")]
    for_names = [(usual, Recognition())]
    for_names += [
        (Pipeline(grouping=one), Recognition()) for one in moved(Grouping(), "push_weight")
    ]
    for_names += [(usual, how) for how in moved(Recognition(), "best_evidence", "in_order")]
    cases = {
        "`patients`": held_out(
            [[of_patient(one, visit, at) for at, visit in enumerate(patients)] for one in for_sets],
            lambda figures: sum(figures.values()) - 3 * figures[WRONG_SIDE],
        ),
        "`ulift`": held_out(
            [[of_athlete(*one, *athlete) for athlete in athletes] for one in for_names],
            lambda own: own["executions named right"] - 2 * own["executions named wrong"],
        ),
    }
    print("| Case | Figure | Value |\n|---|---|---|")
    for case, figures in cases.items():
        for name, value in figures.items():
            print(f"| {case} | {name} | {value:.3f} |")


if __name__ == "__main__":
    main()
