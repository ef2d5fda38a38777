"""How right exercises, sets, suggestions and names are: python -m benchmarks.grouping

Everything goes through `analyze` and a `Workspace`. docs/grouping.md defines each figure.
"""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks import visits
from benchmarks.altered_visits import (
    LEFT_OUT,
    TURNED_DEG,
    divided,
    shuffled,
    turned,
    upside_down,
    without,
)
from benchmarks.data import data_folder
from benchmarks.visits import Mark, Visit
from data_loaders import load
from data_loaders.pted import KINDS, load_annotations, load_template_times
from physio_motif import Analysis, Execution, ExecutionSet, Recording, analyze
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, NOT_AN_EXERCISE, TOO_FAST
from physio_motif.results import by_exercise
from physio_motif.review import Session, Workspace

Figures = dict[str, float]
LABELS = dict(zip(KINDS, (CORRECT, TOO_FAST, LOW_RANGE), strict=True))
FIRST_DAY, SECOND_DAY = dt.date(2024, 3, 1), dt.date(2024, 3, 8)


@cache
def analysed(recording: Recording) -> Analysis:
    return analyze(recording)


def mark_of(visit: Visit, execution: Execution) -> Mark | None:
    """The mark that holds the execution's middle."""
    middle_s = (execution.start_s + execution.end_s) / 2
    return next((mark for mark in visit.marks if mark.start_s <= middle_s < mark.end_s), None)


def commonest_exercise(visit: Visit, executions: Iterable[Execution]) -> str | None:
    """The marked exercise that most of the executions lie in. None if most lie in no mark."""
    marks = (mark_of(visit, one) for one in executions)
    return Counter(mark and mark.exercise for mark in marks).most_common(1)[0][0]


def f1(
    visit: Visit, groups: Sequence[Sequence[Execution]], class_of: Callable[[Mark], Hashable]
) -> tuple[float, float]:
    """The paper's F1 and the strict one, with groups and classes matched one to one."""
    classes = list(dict.fromkeys(map(class_of, visit.marks)))
    credit, left = np.zeros((len(classes), len(groups))), {m: m.count for m in visit.marks}
    for column, group in enumerate(groups):
        for mark, held in Counter(mark_of(visit, one) for one in group).items():
            if mark:
                credit[classes.index(class_of(mark)), column] += min(held, left[mark])
                left[mark] *= mark.count > 1  # A single repetition is credited once.
    rows, columns = linear_sum_assignment(credit, maximize=True)
    hits, sizes = credit[rows, columns].sum(), np.array([len(group) for group in groups])
    true = sum(mark.count for mark in visit.marks)
    return 2 * hits / (true + sizes[columns].sum()), 2 * hits / (true + sizes.sum())


def f1_by_kind(visit: Visit, sets: Sequence[ExecutionSet]) -> tuple[float, float]:
    return f1(visit, [group.executions for group in sets], lambda mark: (mark.exercise, mark.kind))


def f1_by_exercise(visit: Visit, sets: Sequence[ExecutionSet]) -> tuple[float, float]:
    groups = [[x for group in own for x in group.executions] for own in by_exercise(sets).values()]
    return f1(visit, groups, lambda mark: mark.exercise)


@cache
def pted(data: Path, *, template: bool = False) -> list[Visit]:
    """The test recordings, or else the templates, in which one execution of each kind is marked."""
    read = load_template_times if template else load_annotations
    return [
        Visit(
            replace(load(folder, template=template), exercise=None),
            f"{folder.parent.name} {folder.name}",
            tuple(Mark(one.start_s, one.end_s, "", LABELS[one.kind]) for one in read(folder)),
        )
        for folder in sorted(data.glob("pted/s*/e*"))
    ]


def in_turn(every: Sequence[Visit]) -> tuple[list[Visit], list[Visit]]:
    """Each visit that the same person's next one follows, and those next ones."""
    pairs = [pair for pair in pairwise(every) if pair[0].person == pair[1].person]
    return [first for first, _ in pairs], [second for _, second in pairs]


def on_the_right_side(visit: Visit, sets: Sequence[ExecutionSet]) -> list[bool]:
    """For each repetition with a suggestion, whether that is Correct just if the repetition is."""
    suggested = _suggestions(visit, sets).items()
    return [(_kind(mark) == CORRECT) == (label == CORRECT) for mark, label in suggested if label]


def on_patients(patients: Sequence[Visit]) -> Figures:
    runs = [(visit, analysed(visit.recording).sets) for visit in patients]
    suggested = [right for run in runs for right in on_the_right_side(*run)]
    return {
        **_both("by kind", [f1_by_kind(*run) for run in runs]),
        **_both("by exercise", [f1_by_exercise(*run) for run in runs]),
        "suggestions on the wrong side of Correct": 1 - np.mean(suggested),
        "executions with a suggestion": len(suggested) / sum(len(one.marks) for one in patients),
    }


def on_shuffled(patients: Sequence[Visit]) -> Figures:
    mixed = [shuffled(visit, seed) for seed, visit in enumerate(patients)]
    return _both("by kind", [f1_by_kind(one, analyze(one.recording).sets) for one in mixed])


def on_pted(tests: Sequence[Visit]) -> Figures:
    return _right_and_wrong((visit, analysed(visit.recording).sets) for visit in tests)


def on_follow_ups(firsts: Sequence[Visit], seconds: Sequence[Visit]) -> Figures:
    """Each marked execution of the first recording is labelled. No exercise has a name."""
    runs = []
    for first, second in zip(firsts, seconds, strict=True):
        with _workspace() as workspace:
            session = _add(workspace, first, FIRST_DAY)
            _label(workspace, session, lambda one, first=first: _kind(mark_of(first, one)))
            runs.append((second, _add(workspace, second, SECOND_DAY).sets))
    return _right_and_wrong(runs)


def on_workouts(workouts: Sequence[Visit]) -> Figures:
    return _both("by exercise", [f1_by_exercise(x, analysed(x.recording).sets) for x in workouts])


def on_names(firsts: Sequence[Visit], seconds: Sequence[Visit]) -> Figures:
    """Each exercise of the first visit gets the name of most of its executions.

    One that lies mostly outside the marks is labelled "Not an exercise" instead.
    """
    tally: Counter[str] = Counter()
    for first, second in zip(firsts, seconds, strict=True):
        with _workspace() as workspace:
            _name(workspace, first)
            later, done = _add(workspace, second, SECOND_DAY), {m.exercise for m in first.marks}
            dropped = {name for name, to in later.open_suggestions.items() if to == NOT_AN_EXERCISE}
            for one in later.executions:
                if mark := mark_of(second, one.execution):
                    name, age = one.suggested_exercise, "old" if mark.exercise in done else "new"
                    outcome = "none" if not name else "right" if name == mark.exercise else "wrong"
                    tally.update(
                        [age, f"{age} {outcome}"] + ["dropped"] * (one.set_name in dropped)
                    )
    figures = {
        "executions named right": tally["old right"] / tally["old"],
        "executions named wrong": tally["old wrong"] / tally["old"],
        "real executions suggested as no exercise": tally["dropped"]
        / (tally["old"] + tally["new"]),
    }
    if tally["new"]:
        figures["new executions with an old name"] = tally["new wrong"] / tally["new"]
    return figures


def _both(name: str, scores: Sequence[tuple[float, float]]) -> Figures:
    return dict(zip((f"F1 {name}", f"strict F1 {name}"), np.mean(scores, axis=0), strict=True))


def _kind(mark: Mark | None) -> str | None:
    return None if mark is None else CORRECT if mark.kind == "correct" else mark.kind


def _suggestions(visit: Visit, sets: Sequence[ExecutionSet]) -> dict[Mark, str | None]:
    return {
        mark: group.suggestion.label if group.suggestion else None
        for group in sets
        for one in group.executions
        if (mark := mark_of(visit, one))
    }


def _right_and_wrong(runs: Iterable[tuple[Visit, Sequence[ExecutionSet]]]) -> Figures:
    """As shares of all marked executions, whether they were found or not."""
    pairs = []
    for visit, sets in runs:
        suggested = _suggestions(visit, sets)
        pairs += [(_kind(mark), suggested.get(mark)) for mark in visit.marks]
    return {
        "right suggestion": np.mean([label == kind for kind, label in pairs]),
        "wrong suggestion": np.mean([label not in (kind, None) for kind, label in pairs]),
    }


@contextmanager
def _workspace() -> Iterator[Workspace]:
    with TemporaryDirectory() as folder:
        yield Workspace(Path(folder) / "workspace.sqlite")


def _add(workspace: Workspace, visit: Visit, date: dt.date) -> Session:
    analysis = analysed(visit.recording)
    return workspace.add(visit.recording, analysis, patient=visit.person, date=date)


def _label(
    workspace: Workspace, session: Session, label_of: Callable[[Execution], str | None]
) -> None:
    labels = {one.execution: label_of(one.execution) for one in session.executions}
    for label in sorted(filter(None, set(labels.values()))):
        workspace.label_execution(session.id, [x for x in labels if labels[x] == label], label)


def _name(workspace: Workspace, visit: Visit) -> None:
    session, other = _add(workspace, visit, FIRST_DAY), set()
    for exercise in session.exercises:
        own = [one.execution for one in exercise.executions]
        if name := commonest_exercise(visit, own):
            workspace.name_exercise(session.id, exercise.number, name)
        else:
            other.update(own)
    _label(workspace, session, lambda one: NOT_AN_EXERCISE if one in other else None)


def main() -> None:
    data = data_folder()
    patients, workouts = visits.patients(data), visits.ulift(data)
    tests, templates = pted(data), pted(data, template=True)
    firsts, seconds = workouts[::2], workouts[1::2]
    rows: dict[str, Callable[[], Figures]] = {
        "`patients`": lambda: on_patients(patients),
        "`patients`, shuffled": lambda: on_shuffled(patients),
        "`patients`, two thirds labelled, then the rest": lambda: on_follow_ups(*divided(patients)),
        "`pted`, no labels": lambda: on_pted(tests),
        "`pted`, test labelled, then template": lambda: on_follow_ups(tests, templates),
        "`pted`, template labelled, then test": lambda: on_follow_ups(templates, tests),
        "`ulift`": lambda: on_workouts(workouts),
        "`ulift`, second visit": lambda: on_names(firsts, seconds),
        "`ulift`, first visit after the second": lambda: on_names(seconds, firsts),
        f"`ulift`, second visit turned by {TURNED_DEG:.0f}°": lambda: on_names(
            firsts, [turned(visit, seed) for seed, visit in enumerate(seconds)]
        ),
        "`ulift`, second visit upside down": lambda: on_names(
            firsts, [upside_down(visit, seed) for seed, visit in enumerate(seconds)]
        ),
        f"`ulift`, second visit with {LEFT_OUT} new exercises": lambda: on_names(
            [without(visit, seed) for seed, visit in enumerate(firsts)], seconds
        ),
        "`exermote`": lambda: on_workouts(visits.exermote(data)),
        "`exermote`, next visit": lambda: on_names(*in_turn(visits.exermote(data))),
    }
    print("| Case | Figure | Value |\n|---|---|---|")
    for case, measure in rows.items():
        for name, value in measure().items():
            print(f"| {case} | {name} | {value:.3f} |", flush=True)


if __name__ == "__main__":
    main()
