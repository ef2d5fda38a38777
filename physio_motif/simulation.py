"""A simulated limb that does sets of executions, with the true bounds and angles.

The limb is a rigid segment with three angles: sweep (about the vertical), raise (about a
horizontal axis) and twist (about its own length). Each is a sum of minimum-jerk moves.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np

from physio_motif._types import FloatArray, Span
from physio_motif.errors import InvalidValueError
from physio_motif.recording import GRAVITY, Recording, Sensor
from physio_motif.review.labels import CORRECT, LOW_RANGE, TOO_FAST

__all__ = ["Exercise", "SetPlan", "Simulation", "TrueExecution", "simulate"]

MOTIONS = ("sweep", "raise", "twist")
SHARES = (1.0, 0.45, 0.08, 0.04)  # of the movement, for the leading sensor and those after it
LEVER_M = 0.3  # from the joint to the sensor
TURN_S = 2.5  # to change posture
ACC_NOISE, GYR_NOISE, GYR_BIAS = 0.04, 0.4, 0.3  # m/s² and deg/s, as in consumer units
IMPACT, IMPACT_S, IMPACT_HZ = 3.0, 0.04, 9.0  # m/s², decay and ring of a limb that lands


@dataclass(frozen=True)
class Exercise:
    """How the limb lies at rest and which way it moves."""

    motion: Literal["raise", "twist", "sweep"] = "raise"
    """A sweep turns about the vertical, so only a gyroscope sees its angle."""
    rest_raise_deg: float = 0.0
    rest_twist_deg: float = 0.0
    leading_sensor: int = 0
    """Which of the sensors moves through the whole range."""

    def __post_init__(self) -> None:
        if self.motion not in MOTIONS:
            raise InvalidValueError(f"motion must be one of {MOTIONS}, not {self.motion!r}.")


@dataclass(frozen=True)
class SetPlan:
    """A set to perform. Each execution varies around these figures."""

    count: int = 10
    _: KW_ONLY
    range_deg: float = 80.0
    up_s: float = 1.5
    hold_s: float = 2.5
    down_s: float = 1.5
    pause_s: float = 1.0
    """Between two executions."""
    range_drift: float = 0.0
    """Share by which the range changes from the first execution to the last."""
    tempo_drift: float = 0.0
    """The same for the times; above 0 is slowing down."""
    label: str = CORRECT
    exercise: Exercise = Exercise()

    def __post_init__(self) -> None:
        moves = min(self.up_s, self.down_s) > 0 and min(self.range_drift, self.tempo_drift) > -1
        if not (moves and min(self.count, self.hold_s, self.pause_s) >= 0):
            raise InvalidValueError(
                f"{self} cannot be performed. up_s and down_s must be above 0, the drifts above "
                "-1, and count, hold_s and pause_s at least 0."
            )


THREE_SETS = (
    SetPlan(),
    SetPlan(up_s=0.8, hold_s=0.3, down_s=0.8, pause_s=0.6, label=TOO_FAST),
    SetPlan(range_deg=40.0, up_s=1.2, down_s=1.2, label=LOW_RANGE),
)


@dataclass(frozen=True)
class TrueExecution:
    """An execution as it was performed. Its bounds hold the movement and no pause."""

    start_s: float
    up_s: float
    hold_s: float
    down_s: float
    range_deg: float
    set_index: int
    label: str

    @property
    def end_s(self) -> float:
        return self.start_s + self.up_s + self.hold_s + self.down_s


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated recording with its right answers."""

    recording: Recording
    executions: tuple[TrueExecution, ...]
    """In order of time."""
    angle_deg: FloatArray
    """For each sample, the leading sensor's angle from the exercise's rest pose."""
    rests: tuple[Span, ...]

    @property
    def sets(self) -> tuple[tuple[Span, ...], ...]:
        """The bounds of the executions, by set."""
        return tuple(
            tuple((one.start_s, one.end_s) for one in self.executions if one.set_index == index)
            for index in sorted({one.set_index for one in self.executions})
        )


def simulate(
    sets: Sequence[SetPlan] = THREE_SETS,
    *,
    rate_hz: float = 50.0,
    sensors: Sequence[str] = ("shin", "thigh", "trunk"),
    rest_s: float = 12.0,
    edge_s: float = 3.0,
    mixed: bool = False,
    variation: float = 0.05,
    noise: float = 1.0,
    impacts: bool = True,
    posture_drift_deg: float = 2.0,
    rest_posture_deg: float = 0.0,
    fidget_deg: float = 0.0,
    gyroscope: bool = True,
    gravity: bool = True,
    seed: int = 0,
    **details: Any,
) -> Simulation:
    """Simulate a session. The same arguments give the same result.

    `rest_s` lies between sets and `edge_s` at both ends; a negative `edge_s` cuts into the first
    and last execution, which then do not count. `mixed` shuffles the executions of all sets, with
    no rests between. `variation` is the relative spread of range and tempo, and `noise` scales the
    sensors' noise and bias. During rests the limb moves by `rest_posture_deg` to another posture
    and fidgets by about `fidget_deg`. `details` sets fields of the recording, such as `subject`.
    """
    if not (sensors and rate_hz > 0 and rest_s >= 0):
        raise InvalidValueError("Give at least one sensor, rate_hz above 0 and rest_s from 0.")
    random = np.random.default_rng(seed)
    executions, rests, duration_s = _schedule(sets, rest_s, edge_s, mixed, variation, random)
    times = np.arange(max(1, round(duration_s * rate_hz))) / rate_hz
    postures = _Angles(times)
    _take_postures(postures, executions, sets)
    _fill_rests(postures, rests, rest_posture_deg, fidget_deg, random)
    for motion in ("raise", "twist"):
        postures.wander(motion, posture_drift_deg, random)

    units, angle_deg = {}, np.zeros(len(times))
    for index, name in enumerate(sensors):
        angles, jolts = postures.copy(), np.zeros(len(times))
        for one in executions:
            exercise = sets[one.set_index].exercise
            place = (index - exercise.leading_sensor) % len(sensors)
            share = SHARES[min(place, len(SHARES) - 1)]
            where, values = angles.there_and_back(exercise.motion, one, share)
            if place == 0:
                angle_deg[where] += values
            if impacts:
                where = _between(times, one.end_s, one.end_s + 6 * IMPACT_S)
                since = times[where] - one.end_s
                ring = np.exp(-since / IMPACT_S) * np.cos(2 * np.pi * IMPACT_HZ * since)
                jolts[where] += share * IMPACT * ring
        acc, gyr = _sense(angles, jolts, rate_hz, gravity, noise, random)
        units[name] = Sensor(acc, gyr if gyroscope else None, gravity)

    details = {"name": "Simulated recording"} | details | {"simulated": True}
    details["notes"] = ("This recording is simulated.", *details.get("notes", ()))
    whole = [one for one in executions if one.start_s >= 0 and one.end_s <= duration_s + 1e-9]
    return Simulation(Recording(units, rate_hz, **details), tuple(whole), angle_deg, tuple(rests))


def _schedule(
    sets: Sequence[SetPlan],
    rest_s: float,
    edge_s: float,
    mixed: bool,
    variation: float,
    random: np.random.Generator,
) -> tuple[list[TrueExecution], list[Span], float]:
    """The executions, the rests, and the length of the whole."""
    order = [(index, n) for index, plan in enumerate(sets) for n in range(plan.count)]
    if mixed:
        random.shuffle(order)
    executions: list[TrueExecution] = []
    rests, now = [(0.0, edge_s)], edge_s
    for index, n in order:
        plan = sets[index]
        size, tempo, *phases = np.exp(variation * random.normal(size=6).clip(-2, 2)).tolist()
        if executions:
            before = executions[-1].set_index
            if before == index or mixed or not rest_s:
                now += plan.pause_s * phases[3]
            else:
                rests.append((now, now + rest_s))
                now += rest_s
            if _pose(sets[before].exercise) != _pose(plan.exercise):
                now += TURN_S + 1
        progress = n / max(1, plan.count - 1)
        tempo *= 1 + plan.tempo_drift * progress
        planned = (plan.up_s, plan.hold_s, plan.down_s)
        up, hold, down = (s * tempo * x**0.5 for s, x in zip(planned, phases[:3], strict=True))
        range_deg = plan.range_deg * size * (1 + plan.range_drift * progress)
        executions.append(TrueExecution(now, up, hold, down, range_deg, index, plan.label))
        now = executions[-1].end_s
    rests.append((now, now + edge_s))
    return executions, [(start, end) for start, end in rests if start < end], now + edge_s


class _Angles:
    """The limb's three angles and their rates over time, in degrees."""

    def __init__(self, times: FloatArray) -> None:
        self.times = times
        self.values, self.rates = np.zeros((2, len(MOTIONS), len(times)))

    def copy(self) -> "_Angles":
        twin = _Angles(self.times)
        twin.values[:], twin.rates[:] = self.values, self.rates
        return twin

    def move(self, motion: str, start_s: float, takes_s: float, by_deg: float) -> None:
        """Turn, and stay there."""
        row, where = MOTIONS.index(motion), _between(self.times, start_s, start_s + takes_s)
        values, rates = _minimum_jerk(self.times[where] - start_s, takes_s)
        self.values[row, where] += by_deg * values
        self.values[row, where.stop :] += by_deg
        self.rates[row, where] += by_deg * rates

    def there_and_back(
        self, motion: str, one: TrueExecution, share: float = 1.0
    ) -> tuple[slice, FloatArray]:
        row, where = MOTIONS.index(motion), _between(self.times, one.start_s, one.end_s)
        since = self.times[where] - one.start_s
        up = _minimum_jerk(since, one.up_s)
        down = _minimum_jerk(since - one.up_s - one.hold_s, one.down_s)
        values, rates = share * one.range_deg * (up - down)
        self.values[row, where] += values
        self.rates[row, where] += rates
        return where, values

    def wander(self, motion: str, by_deg: float, random: np.random.Generator) -> None:
        row, speed = MOTIONS.index(motion), 2 * np.pi / random.uniform(120, 300)
        phase = speed * self.times + random.uniform(0, 2 * np.pi)
        self.values[row] += by_deg * np.sin(phase)
        self.rates[row] += by_deg * speed * np.cos(phase)


def _take_postures(
    angles: _Angles, executions: Sequence[TrueExecution], sets: Sequence[SetPlan]
) -> None:
    """Turn to each exercise's rest pose just before its executions."""
    before = (0.0, 0.0)
    for one in executions:
        pose = _pose(sets[one.set_index].exercise)
        start_s = -2 * TURN_S if one is executions[0] else one.start_s - TURN_S - 1
        for motion, old, new in zip(("raise", "twist"), before, pose, strict=True):
            if new != old:
                angles.move(motion, start_s, TURN_S, new - old)
        before = pose


def _fill_rests(
    angles: _Angles,
    rests: Sequence[Span],
    posture_deg: float,
    fidget_deg: float,
    random: np.random.Generator,
) -> None:
    for start, end in rests:
        start, end = start + 0.5, end - 0.5
        if posture_deg and end - start > 2 * TURN_S:
            for motion, by_deg in (("raise", -0.6 * posture_deg), ("twist", 0.8 * posture_deg)):
                angles.move(motion, start, TURN_S, by_deg)
                angles.move(motion, end - TURN_S, TURN_S, -by_deg)
        for _ in range(round(end - start) if fidget_deg else 0):
            up, hold, down = random.uniform((0.2, 0.0, 0.2), (1.0, 0.6, 1.0))
            if (latest := end - up - hold - down) > start:
                at, by_deg = random.uniform(start, latest), fidget_deg * random.normal()
                twitch = TrueExecution(at, up, hold, down, by_deg, -1, "")
                angles.there_and_back(MOTIONS[random.integers(len(MOTIONS))], twitch)


def _sense(
    angles: _Angles,
    jolts: FloatArray,
    rate_hz: float,
    gravity: bool,
    noise: float,
    random: np.random.Generator,
) -> tuple[FloatArray, FloatArray]:
    """What a unit reads when it is strapped to the limb any way round."""
    sin_raise, sin_twist = np.sin(np.radians(angles.values[1:]))
    cos_raise, cos_twist = np.cos(np.radians(angles.values[1:]))
    sweep_rate, raise_rate, twist_rate = np.radians(angles.rates)
    up = np.array([-sin_raise, sin_twist * cos_raise, cos_twist * cos_raise])
    spin = sweep_rate * up + [twist_rate, raise_rate * cos_twist, -raise_rate * sin_twist]
    x, y, z = spin
    _, dy, dz = np.gradient(spin, 1 / rate_hz, axis=1) if len(x) > 1 else 0 * spin
    acc = LEVER_M * np.array([-y * y - z * z, dz + x * y, x * z - dy])
    acc += up * (jolts + gravity * GRAVITY)
    mounting = np.linalg.qr(random.normal(size=(3, 3)))[0]
    mounting *= np.linalg.det(mounting)
    hiss = noise * random.standard_normal((2, len(x), 3), dtype=np.float32)
    bias = noise * GYR_BIAS * random.normal(size=3)
    return (
        acc.T @ mounting + ACC_NOISE * hiss[0],
        np.degrees(spin).T @ mounting + GYR_NOISE * hiss[1] + bias,
    )


def _minimum_jerk(since_s: FloatArray, takes_s: float) -> FloatArray:
    """The smoothest way from 0 to 1, and its rate."""
    x = np.clip(since_s / takes_s, 0, 1)
    return np.array([x**3 * (10 - 15 * x + 6 * x**2), 30 * (x * (1 - x)) ** 2 / takes_s])


def _between(times: FloatArray, start_s: float, end_s: float) -> slice:
    return slice(*np.searchsorted(times, (start_s, end_s)))


def _pose(exercise: Exercise) -> tuple[float, float]:
    return (exercise.rest_raise_deg, exercise.rest_twist_deg)
