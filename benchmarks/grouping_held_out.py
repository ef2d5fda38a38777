"""Each person scored with constants that the others chose: python -m benchmarks.grouping_held_out

The most influential constants are moved one at a time. For each person, the variant that does best
on everybody else is taken. This does not undo that the method's terms were chosen on all of them.
"""

from collections.abc import Callable, Sequence
from types import ModuleType
from unittest.mock import patch

import numpy as np

from benchmarks import grouping, visits
from benchmarks.altered_visits import shuffled
from benchmarks.data import data_folder
from benchmarks.grouping import Figures
from physio_motif.grouping import exercises, splits, traits
from physio_motif.labelling import from_visit, matching, recognition

Variant = tuple[ModuleType, str, float]
"""A constant, and the factor that it is changed by."""

WRONG_SIDE = "executions on the wrong side of Correct"
FACTORS = (0.8, 1.25)
OF_SETS = (splits, "SEPARATION"), (traits, "TIME_WEIGHT"), (from_visit, "DOUBT_DEG")
OF_NAMES = (exercises, "PUSH_WEIGHT"), (recognition, "BEST_EVIDENCE"), (matching, "IN_ORDER")


def held_out(
    constants: Sequence[tuple[ModuleType, str]],
    people: Sequence[Callable[[], Figures]],
    merit: Callable[[Figures], float],
) -> Figures:
    variants = [(*constants[0], 1.0), *((*one, factor) for one in constants for factor in FACTORS)]
    runs = [_run(variant, people) for variant in variants]
    merits = np.array([[merit(figures) for figures in run] for run in runs])
    best = (merits.sum(axis=1, keepdims=True) - merits).argmax(axis=0)
    chosen = [runs[variant][person] for person, variant in enumerate(best)]
    return {name: np.mean([figures[name] for figures in chosen]) for name in chosen[0]}


def _run(variant: Variant, people: Sequence[Callable[[], Figures]]) -> list[Figures]:
    module, name, factor = variant
    grouping.analysed.cache_clear()
    with patch.object(module, name, factor * getattr(module, name)):
        return [measure() for measure in people]


def main() -> None:
    patients, workouts = visits.patients(data_folder()), visits.ulift(data_folder())

    def of_patient(at: int) -> Figures:
        visit, mixed = patients[at], shuffled(patients[at], at)
        sets, mixed_sets = (grouping.analysed(one.recording).sets for one in (visit, mixed))
        sides = grouping.on_the_right_side(visit, sets)
        return {
            "F1 by kind": grouping.f1_by_kind(visit, sets)[0],
            "F1 by kind, shuffled": grouping.f1_by_kind(mixed, mixed_sets)[0],
            "F1 by exercise": grouping.f1_by_exercise(visit, sets)[0],
            "executions on the right side of Correct": sum(sides) / len(visit.marks),
            WRONG_SIDE: sides.count(False) / len(visit.marks),
        }

    def of_athlete(at: int) -> Figures:
        first, second = workouts[2 * at : 2 * at + 2]
        return grouping.on_workouts([first, second]) | grouping.on_names([first], [second])

    cases = {
        "`patients`": held_out(
            OF_SETS,
            [lambda at=at: of_patient(at) for at in range(len(patients))],
            lambda figures: sum(figures.values()) - 3 * figures[WRONG_SIDE],
        ),
        "`ulift`": held_out(
            OF_NAMES,
            [lambda at=at: of_athlete(at) for at in range(len(workouts) // 2)],
            lambda figures: (
                figures["executions named right"] - 2 * figures["executions named wrong"]
            ),
        ),
    }
    print("| Case | Figure | Value |\n|---|---|---|")
    for case, figures in cases.items():
        for name, value in figures.items():
            print(f"| {case} | {name} | {value:.3f} |")


if __name__ == "__main__":
    main()
