"""Harder cases made from real visits: another order, another mounting, a part left out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks import cases
from benchmarks.visits import Mark, Visit

TURNED_DEG = 30.0
LEFT_OUT = 3  # This many exercises are cut from the first visit, to be new at the second.


def shuffled(visit: Visit, seed: int) -> Visit:
    """The repetitions of each exercise in random order."""
    random, marks = np.random.default_rng(seed), []
    for exercise in dict.fromkeys(mark.exercise for mark in visit.marks):
        own = [mark for mark in visit.marks if mark.exercise == exercise]
        marks += [own[at] for at in random.permutation(len(own))]
    return _joined(visit, marks)


def divided(visits: Sequence[Visit]) -> tuple[list[Visit], list[Visit]]:
    """Two visits from each: the second has every third repetition, and the first all others."""
    return (
        [_joined(one, [mark for at, mark in enumerate(one.marks) if at % 3]) for one in visits],
        [_joined(one, one.marks[::3]) for one in visits],
    )


def turned(visit: Visit, seed: int) -> Visit:
    """Each sensor turned by `TURNED_DEG` about a random axis."""
    axes = np.random.default_rng(seed).normal(size=(len(visit.recording.sensors), 3))
    return _rotated(visit, TURNED_DEG * axes / np.linalg.norm(axes, axis=1, keepdims=True))


def upside_down(visit: Visit, seed: int) -> Visit:
    """Each sensor turned over about one of its own axes."""
    return _rotated(visit, 180 * np.eye(3)[[seed % 3] * len(visit.recording.sensors)])


def without(visit: Visit, seed: int) -> Visit:
    """The visit with `LEFT_OUT` of its bouts cut out, each from the end of the bout before."""
    gone = np.random.default_rng(seed).choice(len(visit.marks), LEFT_OUT, replace=False)
    ends_s, rate_hz = [0.0, *(mark.end_s + 3 for mark in visit.marks)], visit.recording.rate_hz
    keep, marks = np.ones(visit.recording.n_samples, bool), []
    for at, mark in enumerate(visit.marks):
        if at in gone:
            keep[round(ends_s[at] * rate_hz) : round(ends_s[at + 1] * rate_hz)] = False
        else:
            cut_s = (~keep).sum() / rate_hz
            marks.append(replace(mark, start_s=mark.start_s - cut_s, end_s=mark.end_s - cut_s))
    return Visit(cases.excerpt(visit.recording, np.flatnonzero(keep)), visit.person, tuple(marks))


def _joined(visit: Visit, marks: Sequence[Mark]) -> Visit:
    """A visit of these repetitions alone, one straight after the other."""
    rows: list[int] = []
    moved, rate_hz = [], visit.recording.rate_hz
    for mark in marks:
        start_s = len(rows) / rate_hz
        rows += range(round(mark.start_s * rate_hz), round(mark.end_s * rate_hz))
        moved.append(replace(mark, start_s=start_s, end_s=len(rows) / rate_hz))
    return Visit(cases.excerpt(visit.recording, np.array(rows)), visit.person, tuple(moved))


def _rotated(visit: Visit, turns_deg: np.ndarray) -> Visit:
    sensors = {}
    turns = Rotation.from_rotvec(turns_deg, degrees=True).as_matrix()
    for (name, one), turn in zip(visit.recording.sensors.items(), turns, strict=True):
        gyr = None if one.gyr is None else one.gyr @ turn
        sensors[name] = replace(one, acc=one.acc @ turn, gyr=gyr)
    return replace(visit, recording=replace(visit.recording, sensors=sensors))
