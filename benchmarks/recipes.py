"""Random simulated visits with what real patients do: they walk about, fidget, tremble and tire.

The weights are fitted on these, so the order in which a recipe draws its numbers matters.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.visits import Mark, Visit
from physio_motif import Recording
from physio_motif.simulation import Exercise, SetPlan, Simulation, simulate
from physio_motif.simulation.patient import BoutPlan, Patient
from physio_motif.simulation.visit import LEGS, Block, Walk, simulate_visit

LAST_START_S = 450  # A visit gets no further exercise once it is this long.


def random_visit(seed: int) -> Visit:
    """One to three exercises, in any posture, with or without walking and fidgeting between."""
    patient = Patient(seed)
    random = patient.random
    between, chance = _dice(random)
    gyroscope, walks = chance(0.6), chance(0.4)
    for _ in range(random.integers(1, 4)):
        motions = ["raise", "twist", "sweep"][: 3 if gyroscope and chance(0.3) else 2]
        motion, size = str(random.choice(motions)), between(25, 110)
        way_s = between(0.45, 3) if chance(0.92) else between(4, 12)
        if small := chance(0.15) and motion != "sweep":
            size, way_s = between(2, 12), between(1, 2.5)
        ranges, pause_s = [(motion, size)], between(0.3, 3) * chance(0.8)
        if not small and chance(0.15):
            other = ("twist" if motion == "raise" else "raise", 0.8 * size)
            ranges, pause_s = (
                [*ranges, (motion, -size) if chance(0.6) else other],
                max(way_s / 2, between(0.8, 2)),
            )
        bout = BoutPlan(
            count=int(random.integers(3, 13 if way_s < 4 else 5)) + 3 * (len(ranges) - 1),
            ranges_deg=ranges,
            way_s=way_s,
            hold_s=between(0.3, 8) * chance(0.7),
            pause_s=pause_s,
            last_range=0.5 if chance(0.15) and not small else 1.0,
            last_time=float(random.choice([0.5, 2])) if chance(0.2) and way_s > 0.8 else 1.0,
            stops=int(random.integers(1, 4)) * chance(0.15),
            tremor_deg=between(0.5, 3) * chance(0.2) * (not small),
            variation=between(0.04, 0.15),
        )
        start = (random.uniform(-40, 0), random.uniform(-40, 40) * chance(0.5))
        if walks:
            patient.take(60).rest(between(0.5, 4))
            patient.walk(between(6, 30), between(0.95, 1.5), between(8, 25)).rest(between(0.5, 4))
        elif chance(0.3) and motion == "raise":
            patient.take(start[0] + size * random.uniform(0.6, 0.9), start[1]).rest(between(3, 20))
        elif patient.now_s:
            patient.rest(between(2, 25), between(2, 20) * chance(0.5))
        if not patient.now_s:
            patient.begin_in(*start)
        patient.take(*start, seconds=between(1.5, 3.5)).rest(between(0.5, 6))
        patient.do(bout).rest(between(0.5, 8))
        if patient.now_s > LAST_START_S:
            break
    sensors = ("sensor 1", "sensor 2", "sensor 3")[: random.integers(1, 4)]
    return marked(patient.visit(sensors, gyroscope=gyroscope))


def random_session(seed: int) -> Visit:
    """Sets of one or two exercises, in any order, with odd executions and clipped ends."""
    random = np.random.default_rng(seed)
    between, chance = _dice(random)
    size, way_s, hold_s = between(30, 100), between(0.7, 2.5), between(1, 6) * chance(0.8)
    if chance(0.1):
        way_s, hold_s = (between(6, 14), 1.0) if chance(0.5) else (2.0, between(10, 26))
    usual = SetPlan(
        int(random.integers(3, 11 if way_s + hold_s < 9 else 6)),
        range_deg=size,
        up_s=way_s,
        hold_s=hold_s,
        down_s=way_s,
        pause_s=between(8, 16) if chance(0.08) else between(0.6, 3),
    )
    twist = Exercise(motion="twist", rest_raise_deg=size * random.uniform(0.3, 0.9))
    others = [
        replace(usual, range_deg=size * random.uniform(0.4, 0.7)),
        replace(usual, up_s=way_s / 3 + 0.2, hold_s=0, down_s=way_s / 3 + 0.2),
        replace(usual, hold_s=hold_s + between(4, 9)),
        replace(usual, range_deg=between(40, 80), exercise=Exercise(motion="twist")),
        replace(usual, range_deg=between(40, 80), exercise=twist),
    ]
    mixed, gravity = chance(0.45), chance(0.85)
    chosen = random.choice(len(others) - mixed, random.integers(0, 3), replace=False)
    plan = [
        usual,
        *(replace(others[k], count=1) if mixed and chance(0.5) else others[k] for k in chosen),
    ]
    if chance(0.08):
        brisk = between(0.33, 0.6)
        plan = [
            SetPlan(
                15,
                range_deg=size / 2,
                up_s=brisk,
                hold_s=0,
                down_s=brisk,
                pause_s=1.5 * chance(0.5),
            )
        ]
    # Clipped at both ends, a recording needs a rest to tell the starting pose from the hold.
    rest_s = between(5, 25) * chance(0.8)
    clipped = chance(0.5) and usual.count > 4 and len(plan) > 1 and rest_s > 9 and not mixed
    simulated = simulate(
        plan,
        sensors=("shin", "thigh", "trunk")[: random.integers(1, 4)],
        rest_s=rest_s,
        edge_s=-(way_s + hold_s / 2) if clipped else between(1, 9) - 0.5,
        mixed=mixed,
        rest_posture_deg=between(20, 50) * chance(0.25),
        fidget_deg=between(2, 8) * chance(0.3),
        gyroscope=chance(0.6 if gravity else 0.75),
        gravity=gravity,
        seed=seed,
    )
    return marked(simulated)


def marked(simulated: Simulation) -> Visit:
    marks = (Mark(one.start_s, one.end_s, "") for one in simulated.executions)
    return Visit(simulated.recording, "", tuple(marks), simulated.walks)


def random_body_visit(seed: int) -> Visit:
    """A whole body with sensors on its legs: exercises in several postures, and walks between."""
    random = np.random.default_rng(seed)
    between, chance = _dice(random)
    steps: list[Block | Walk] = []
    for movement in random.permutation(["squat", "knee_extension", "leg_raise", "hip_abduction"]):
        way_s, hold_s = between(0.7, 2), between(0.2, 3) * chance(0.8)
        size = between(20, 40) if movement == "hip_abduction" else between(35, 85)
        plan = SetPlan(round(between(4, 12)), range_deg=size, up_s=way_s, down_s=way_s)
        steps.append(Block(str(movement), replace(plan, hold_s=hold_s, pause_s=between(0.4, 2))))
        if chance(0.6):
            steps.append(Walk(between(8, 25)))
        if len(steps) > 3:
            break
    simulated = simulate_visit(
        steps,
        sensors=LEGS[: random.integers(1, 5)],
        rate_hz=float(random.choice([25, 50])),
        rest_s=between(3, 12),
        gyroscope=chance(0.7),
        seed=seed,
    )
    return marked(simulated)


def random_sit_ups(seed: int) -> Visit:
    """The person rests near the exercise's far pose, and gets into position before each bout."""
    patient = Patient(seed)
    between, chance = _dice(patient.random)
    size, way_s = between(50, 100), between(0.8, 2)
    bout = BoutPlan(0, [("raise", size)], way_s, between(0.2, 2) * chance(0.8), between(0.3, 2))
    resting = size * patient.random.uniform(0.7, 0.9), between(1, 15)
    patient.begin_in(*resting).rest(between(3, 20))
    for _ in range(patient.random.integers(1, 3)):
        patient.take(0, seconds=way_s * between(1.2, 2.5)).rest(between(1.5, 5))
        patient.do(replace(bout, count=round(between(4, 14)))).rest(between(1.5, 5))
        patient.take(*resting, seconds=way_s * between(1.2, 2.5)).rest(between(3, 20))
    return marked(patient.visit(gyroscope=chance(0.6)))


def random_march(seed: int) -> Visit:
    """Nothing but marching on the spot. Each stride is an execution."""
    patient = Patient(seed)
    between, chance = _dice(patient.random)
    count, stride_s, start_s = int(between(12, 40)), between(0.95, 1.6), between(1, 8)
    patient.begin_in(60).rest(start_s).walk(count * stride_s, stride_s, between(10, 35), turn=False)
    recording = patient.rest(between(1, 8)).visit(gyroscope=chance(0.6)).recording
    return Visit(recording, "", (Mark(start_s, start_s + count * stride_s, "march", count=count),))


def random_rest(seed: int) -> Visit:
    """No exercise: fidgeting, changes of posture, or a sensor that drifts along a line."""
    patient = Patient(seed)
    between, chance = _dice(patient.random)
    if chance(0.25):
        drift = patient.random.normal(size=(6000, 1)).cumsum(axis=0) * (between(0.02, 0.3), 0, 0)
        return Visit(Recording.from_arrays({"a": np.add(drift, (0, 0, 9.81))}, rate_hz=50), "", ())
    if chance(0.4):
        return marked(simulate([], edge_s=60, fidget_deg=between(2, 10), seed=seed))
    for _ in range(4):
        patient.rest(between(10, 40), between(1, 15)).take(*patient.random.uniform(-60, 60, 2))
    return marked(patient.rest(5).visit(gyroscope=chance(0.5)))


def _dice(random: np.random.Generator) -> tuple[Callable[..., float], Callable[..., bool]]:
    """Two ways to draw: a value between two limits on a log scale, and a yes with some chance."""
    return (
        lambda low, high: float(np.exp(random.uniform(np.log(low), np.log(high)))),
        lambda share: bool(random.random() < share),
    )
