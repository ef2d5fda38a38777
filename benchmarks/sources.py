"""Every recording with a right answer, in the one form that fitting and scoring share."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from benchmarks import cases, recipes, references, visits
from benchmarks.scenarios import CASES, FURTHER
from benchmarks.visits import Mark, Visit
from physio_motif import Recording
from physio_motif._runtime.types import FloatArray, Span
from physio_motif.simulation import simulate

BOUT_REACH_S = 5.0  # An exermote bout's count is that of the executions within this of it.
SHUFFLES = 3  # Each pted recording is put in this many mixed orders.
# Sources of many like recordings, or with rough counts, weigh less. Whole visits weigh more, and so
# do recordings without exercise, where one false bout spoils the result.
WEIGHTS = {
    ("pted", "mixed"): 0.4,
    ("pted", "template"): 0.7,
    ("spar", "counts"): 0.6,
    ("ulift", "counts"): 0.4,
    ("patients", "visit"): 0.4,
    ("simulated", "visit"): 0.4,
    ("simulated", "session"): 0.5,
    ("simulated", "scenario"): 1.5,
    ("exermote", "visit"): 5.0,
    ("ulift", "visit"): 2.5,
    ("cara", "counts"): 1.3,
    ("pted", "test"): 1.3,
    ("pted", "no exercise"): 3.0,
    ("simulated", "no exercise"): 3.0,
}


@dataclass(frozen=True)
class Count:
    """How many executions have their middle in a stretch."""

    count: int
    tolerance: int
    start_s: float = 0.0
    end_s: float = math.inf
    exercise: str = ""


@dataclass(frozen=True, eq=False)
class Case:
    source: str
    """Who recorded it. A source is left out of a fit as a whole."""
    variant: str
    recording: Recording
    executions: Sequence[Span] = ()
    counts: Sequence[Count] = ()
    """They do not overlap. Whatever repeats outside them is other movement."""

    @property
    def weight(self) -> float:
        """Its say in the fit."""
        return WEIGHTS.get((self.source, self.variant), 1.0)


def overlaps(first: ArrayLike, second: ArrayLike) -> FloatArray:
    """The share of their union that each of the first spans shares with each of the second."""
    a, b = np.reshape(first, (-1, 1, 2)), np.reshape(second, (-1, 2))
    shared = (np.minimum(a[..., 1], b[:, 1]) - np.maximum(a[..., 0], b[:, 0])).clip(min=0)
    return shared / (np.diff(a)[..., 0] + np.diff(b)[:, 0] - shared)


@cache
def real(data: Path) -> list[Case]:
    found = list(_pted(data))
    for one in cases.counted(data):
        recording, count = cases.excerpt(one.whole, one.rows), Count(one.count, one.tolerance)
        found.append(Case(one.dataset, "counts", recording, counts=[count]))
    for name, reference in references.body(data).items():
        if name not in ("standing", "walk"):
            counts = [Count(len(reference.repetitions), 0)]
            found.append(Case("joints", "counts", reference.recording, counts=counts))
    for visit in visits.exermote(data):
        counts = _bouts(visit.marks, BOUT_REACH_S)
        found.append(Case("exermote", "visit", visit.recording, _spans(visit.marks), counts))
    for source, tolerance, recorded in (
        ("ulift", 1, visits.ulift(data)),
        ("patients", 0, visits.patients(data)),
    ):
        for visit in recorded:
            counts = [
                Count(m.count, tolerance, m.start_s, m.end_s, m.exercise) for m in visit.marks
            ]
            found.append(Case(source, "visit", visit.recording, counts=counts))
    return found


def simulations(first_seed: int, each: int) -> Iterator[Case]:
    """Visits, sessions and recordings without exercise. Other seeds give other recordings."""
    for seed in range(first_seed, first_seed + each):
        yield simulated_case("visit", recipes.random_visit(seed))
        yield simulated_case("session", recipes.random_session(seed))
        if seed % 3 == 0:
            yield simulated_case("no exercise", recipes.random_rest(seed))
        if seed % 4 == 0:
            yield simulated_case("visit", recipes.random_sit_ups(seed))
            yield simulated_case("visit", recipes.random_body_visit(seed))
        if seed % 8 == 0:
            fidgeting = simulate(fidget_deg=4 + seed % 5, rest_s=25, seed=seed)
            yield simulated_case("scenario", recipes.marked(fidgeting))
            march = recipes.random_march(seed)
            yield Case(
                "simulated", "march", march.recording, counts=[Count(march.marks[0].count, 2)]
            )
    for number, (plan, options) in enumerate([*CASES.values(), *FURTHER] * 3):
        yield simulated_case(
            "scenario", recipes.marked(simulate(plan, **options, seed=first_seed + number))
        )
    for recording in cases.noise(first_seed):
        yield Case("simulated", "no exercise", recording, counts=[Count(0, 0)])


def simulated_case(variant: str, visit: Visit) -> Case:
    """Only its walks lie outside the counts."""
    edges = [0.0, *(edge for walk in visit.walks for edge in walk), math.inf]
    counts = [
        Count(sum(start <= mark.start_s < end for mark in visit.marks), 0, start, end)
        for start, end in zip(edges[::2], edges[1::2], strict=True)
    ]
    return Case("simulated", variant, visit.recording, _spans(visit.marks), counts)


def _pted(data: Path) -> Iterator[Case]:
    def case(variant: str, marked: cases.Annotated, count: int = 0) -> Case:
        spans = sorted(span for spans in marked.truth for span in spans)
        return Case("pted", variant, marked.recording, spans, [Count(count or len(spans), 0)])

    for marked in cases.pted(data):
        yield case("test", marked)
        yield Case("pted", "no exercise", cases.rests(marked), counts=[Count(0, 0)])
    for seed, marked in enumerate(cases.pted(data) * SHUFFLES):
        yield case("mixed", cases.mixed(marked, seed))
    for marked in cases.templates(data):
        yield case("template", marked, 9)


def _spans(marks: Sequence[Mark]) -> list[Span]:
    return [(mark.start_s, mark.end_s) for mark in marks]


def _bouts(marks: Sequence[Mark], reach_s: float) -> list[Count]:
    bouts = [[marks[0]]]
    for before, mark in pairwise(marks):
        if mark.start_s - before.end_s > 2 * reach_s:
            bouts.append([])
        bouts[-1].append(mark)
    return [
        Count(len(bout), 0, bout[0].start_s - reach_s, bout[-1].end_s + reach_s, bout[0].exercise)
        for bout in bouts
    ]
