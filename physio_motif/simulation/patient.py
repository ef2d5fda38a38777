"""A limb that does one thing after another: rest, fidget, take a posture, walk, exercise."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from physio_motif._runtime.types import Span
from physio_motif.labelling.labels import CORRECT
from physio_motif.placement import ELSEWHERE
from physio_motif.recording import Sensor
from physio_motif.simulation.limb import Limb, during, landings, sense
from physio_motif.simulation.plans import MOTIONS, TURN_S, Exercise, TrueExecution
from physio_motif.simulation.result import Simulation, simulated_recording

# No joint links the simulated sensors, so these names are not taken for places on the body.
SENSORS = ("shin", "thigh", "trunk")


@dataclass(frozen=True)
class BoutPlan:
    """Executions from one starting pose. The ranges take turns, each about its own axis."""

    count: int = 10
    ranges_deg: Sequence[tuple[str, float]] = (("raise", 60.0),)
    way_s: float = 1.2
    hold_s: float = 1.0
    pause_s: float = 1.0
    last_range: float = 1.0
    """The last execution's range as a share of the first's."""
    last_time: float = 1.0
    """The same for its time."""
    stops: int = 0
    """How often the limb halts on each way."""
    tremor_deg: float = 0.0
    variation: float = 0.06


class Patient:
    """Each step begins at `now_s` and moves it on. `visit` then gives the recording of them all.

    Nothing after `longest_s` is recorded.
    """

    def __init__(
        self, seed: int | np.random.Generator = 0, rate_hz: float = 50.0, longest_s: float = 900.0
    ) -> None:
        self.random, self.rate_hz, self.now_s = np.random.default_rng(seed), rate_hz, 0.0
        self.times = times = np.arange(max(1, round(longest_s * rate_hz))) / rate_hz
        self.pose = (0.0, 0.0)
        self.rests: list[Span] = []
        self.walks: list[Span] = []
        # Every sensor follows the posture fully, but an exercise only by its share. Exercises are
        # therefore kept apart, under the number of the sensor that leads them.
        self.posture = Limb(times)
        self._exercises: dict[int, Limb] = defaultdict(lambda: Limb(times))
        self._executions: list[tuple[TrueExecution, int]] = []
        self._bounce = np.zeros(len(times))

    def at(self, now_s: float) -> Self:
        self.now_s = now_s
        return self

    def rest(self, seconds: float, fidget_deg: float = 0.0) -> Self:
        for _ in range(round(seconds / 2) if fidget_deg and seconds > 3 else 0):
            up, hold, down = self.random.uniform((0.2, 0.0, 0.2), (1.0, 1.0, 1.0))
            start_s = self.now_s + self.random.uniform(0, seconds - up - hold - down)
            for motion in MOTIONS:
                by_deg = 0.6 * fidget_deg * self.random.normal()
                self.posture.there_and_back(motion, start_s, up, hold, down, by_deg)
        self.rests.append((self.now_s, self.now_s + seconds))
        return self.at(self.now_s + seconds)

    def begin_in(self, raise_deg: float, twist_deg: float = 0.0) -> Self:
        """Be in a posture when the recording starts."""
        return self.at(-1.0).take(raise_deg, twist_deg, seconds=1.0)

    def take(self, raise_deg: float, twist_deg: float = 0.0, seconds: float = TURN_S) -> Self:
        """Get into a posture."""
        before, self.pose = self.pose, (raise_deg, twist_deg)
        return self.turn_by(raise_deg - before[0], twist_deg - before[1], seconds)

    def turn_by(self, raise_deg: float, twist_deg: float, seconds: float = TURN_S) -> Self:
        """Turn away from the posture that was last taken, or back to it."""
        for motion, by_deg in (("raise", raise_deg), ("twist", twist_deg)):
            if by_deg:
                self.posture.move(motion, self.now_s, seconds, by_deg)
        return self.at(self.now_s + seconds)

    def walk(
        self, seconds: float, stride_s: float = 1.1, swing_deg: float = 20.0, *, turn: bool = True
    ) -> Self:
        """The limb swings once a stride, and the body bounces and lands twice."""
        start_s, end_s, uniform = self.now_s, self.now_s + seconds, self.random.uniform
        where = during(self.times, start_s, end_s)
        since = self.times[where] - start_s
        phase = 2 * np.pi * since / stride_s + 0.4 * np.sin(since / 1.7 + uniform(0, 6))
        fade = np.minimum(1, np.minimum(since, seconds - since) / stride_s)
        stride = np.sin(phase) + 0.25 * np.sin(2 * phase + uniform(0, 6))
        self.posture.swing("raise", where, swing_deg * fade * stride)
        self.posture.swing("twist", where, 0.25 * swing_deg * fade * np.sin(phase + uniform(0, 6)))
        strength = uniform(1.2, 2.5) * min(1, 1.1 / stride_s)
        heel = np.exp(-(2 * phase % (2 * np.pi)) * 2)
        self._bounce[where] += fade * strength * (np.cos(2 * phase) + 2 * heel)
        self.posture.move("sweep", start_s + seconds / 2, 2, turn * uniform(-120, 120))
        self.walks.append((start_s, end_s))
        return self.at(end_s)

    def perform(self, one: TrueExecution, exercise: Exercise) -> Self:
        """Do an execution exactly as, and when, it was scheduled."""
        self._exercises[exercise.leading_sensor].there_and_back(
            exercise.motion, one.start_s, one.up_s, one.hold_s, one.down_s, one.range_deg
        )
        self._executions.append((one, exercise.leading_sensor))
        return self.at(one.end_s)

    def do(self, bout: BoutPlan) -> Self:
        """Do a set whose executions vary around the bout's figures."""
        began_s = self.now_s
        index = self._executions[-1][0].set_index + 1 if self._executions else 0
        planned_s = (bout.way_s, bout.hold_s, bout.way_s, bout.pause_s)
        for number in range(bout.count):
            progress = number / max(1, bout.count - 1)
            size, *tempo = np.exp(bout.variation * self.random.normal(size=5).clip(-2, 2))
            up, hold, down, pause = np.multiply(tempo, bout.last_time**progress) * planned_s
            motion, by_deg = bout.ranges_deg[number % len(bout.ranges_deg)]
            by_deg *= size * bout.last_range**progress
            start_s = self.now_s + pause * bool(number)
            up = self.at(start_s)._halting_move(motion, by_deg, up, bout.stops)
            down = self.at(self.now_s + hold)._halting_move(motion, -by_deg, down, bout.stops)
            one = TrueExecution(start_s, up, hold, down, by_deg, index, CORRECT)
            self._executions.append((one, 0))
        if bout.tremor_deg:
            where = during(self.times, began_s, self.now_s)
            since = self.times[where] - began_s
            wave = np.sin(2 * np.pi * self.random.uniform(4, 6) * since + np.sin(since))
            fade = np.minimum(1, np.minimum(since, self.now_s - began_s - since))
            self.posture.swing("raise", where, bout.tremor_deg * wave * fade)
        return self

    def visit(
        self,
        sensors: Sequence[str] = ("sensor 1",),
        *,
        shares: Sequence[float] = (1.0, 0.45, 0.1),
        impact: float = 0.3,
        slip_deg: float = 1.0,
        noise: float = 1.0,
        gyroscope: bool = True,
        gravity: bool = True,
        **details: Any,
    ) -> Simulation:
        """What the sensors recorded until now.

        `shares` says how much of an exercise the leading sensor and those after it follow, and
        `impact` how hard the limb lands. Each sensor slowly slips to and fro by `slip_deg`.
        """
        times = self.times[: max(1, round(self.now_s * self.rate_hz))]
        ends_s, units = [one.end_s for one, _ in self._executions], {}
        for index, name in enumerate(sensors):
            limb, share = Limb(times), {}
            limb.add(self.posture)
            for leader, exercise in self._exercises.items():
                share[leader] = shares[min((index - leader) % len(sensors), len(shares) - 1)]
                limb.add(exercise, share[leader])
            if slip_deg:
                limb.wander("raise", slip_deg, self.random)
            sizes = [impact * share[leader] for _, leader in self._executions]
            jolts = self._bounce[: len(times)] + landings(times, ends_s, sizes)
            acc, gyr = sense(limb, jolts, self.rate_hz, gravity, noise, self.random)
            placement = ELSEWHERE if name in SENSORS else None
            units[name] = Sensor(acc, gyr if gyroscope else None, gravity, placement)

        angles = (one.values[:, : len(times)].sum(axis=0) for one in self._exercises.values())
        last_s = self.now_s + 1e-9
        return Simulation(
            simulated_recording(units, self.rate_hz, details),
            tuple(one for one, _ in self._executions if one.start_s >= 0 and one.end_s <= last_s),
            sum(angles, np.zeros(len(times))),
            tuple(self.rests),
            tuple(self.walks),
        )

    def _halting_move(self, motion: str, by_deg: float, seconds: float, stops: int) -> float:
        """Move one way with halts, and return how long that took."""
        start_s = self.now_s
        for part, share in enumerate(self.random.dirichlet(np.full(stops + 1, 6.0))):
            self.now_s += self.random.uniform(0.2, 0.9) * bool(part)
            takes_s = seconds * share**0.7
            self._exercises[0].move(motion, self.now_s, takes_s, by_deg * share)
            self.now_s += takes_s
        return self.now_s - start_s
