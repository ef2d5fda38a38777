"""Motion: a recording's signals, and everything that is worked out from the whole of them."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, ClassVar, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np

from physio_motif._runtime.types import BoolArray, FloatArray, IntArray
from physio_motif.motion.filters import median_of_five
from physio_motif.motion.offset import gyroscope_offsets
from physio_motif.motion.orientation import Orientations, integrate, integrate_upright
from physio_motif.motion.resampling import resample
from physio_motif.placement import joints_between
from physio_motif.recording import Recording

Function = TypeVar("Function", bound=Callable[..., Any])

FILTERED_HZ = 25.0


def remembered(function: Function) -> Function:
    """Keep a function's results with its first argument, which is a `Motion`.

    Callers share a result, so they must not change it.
    """

    @wraps(function)
    def remembering(motion: "Motion", *arguments: Hashable) -> Any:
        if (function, arguments) not in motion._known:
            motion._known[function, arguments] = function(motion, *arguments)
        return motion._known[function, arguments]

    return cast(Function, remembering)


class Motion:
    """All that an analysis may know of a recording. Get one with `Motion.of`.

    Each signal is worked out when it is first asked for, and kept while the recording lives.
    """

    _of: ClassVar[WeakKeyDictionary[Recording, "Motion"]] = WeakKeyDictionary()

    def __init__(self, recording: Recording) -> None:
        # It must not hold the recording itself, or neither of the two would ever be freed.
        self.name = recording.name  # Only error messages use the name.
        self.sensors, self.placements = recording.sensors, recording.placements
        self.rate_hz, self.gaps = recording.rate_hz, recording.gaps
        self.n_samples, self.duration_s = recording.n_samples, recording.duration_s
        # A joint can only be measured if both of its sensors feel gravity.
        self.joints = joints_between(
            {name: at for name, at in self.placements.items() if self.sensors[name].has_gravity}
        )
        self._known: dict[Hashable, Any] = {}

    @classmethod
    def of(cls, recording: Recording) -> "Motion":
        return cls._of.get(recording) or cls._of.setdefault(recording, cls(recording))

    @remembered
    def acceleration(self, name: str, rate_hz: float) -> FloatArray:
        """A sensor's acceleration at this rate, without impacts. Straight lines bridge the gaps."""
        acc = resample(self.sensors[name].acc, self.rate_hz, rate_hz)
        missing = self.in_gaps(len(acc), rate_hz)
        if missing.any():
            known = np.flatnonzero(~missing) if not missing.all() else np.zeros(1, int)
            acc = np.column_stack([np.interp(np.arange(len(acc)), known, a[known]) for a in acc.T])
        # At `FILTERED_HZ` five samples last 0.2 s, which is longer than the impact of a limb.
        return median_of_five(acc)

    @remembered
    def turns_deg(self, name: str, rate_hz: float) -> FloatArray:
        """How far a sensor turns about its own axes in each step of this rate, offset included."""
        steps = len(self.acceleration(name, rate_hz))
        edges = np.arange(steps + 1)[None] * (self.rate_hz / rate_hz)
        turns = integrate(self.sensors[name], self.rate_hz, edges, np.zeros(3)).turns_deg[0, 1:]
        turns[self.in_gaps(steps, rate_hz)] = 0
        return turns

    def offset_deg_s(self, name: str) -> FloatArray:
        """What a sensor's gyroscope reads when it does not turn."""
        # The sensors of joints are all needed in the end, and are quicker to fit together.
        in_joints = dict.fromkeys(own for joint in self.joints for own in joint.sensors)
        return self._offsets(*(in_joints if name in in_joints else [name]))[name]

    @remembered
    def _offsets(self, *names: str) -> dict[str, FloatArray]:
        sensors = {name: self.sensors[name] for name in names if self.sensors[name].has_gyroscope}
        return gyroscope_offsets(sensors, self.rate_hz, self.whole_windows)

    def orientations(self, name: str, positions: FloatArray) -> Orientations:
        """A sensor's orientation along each row of `positions`, such as those of `Frames`."""
        sensor = self.sensors[name]
        return integrate_upright(sensor, self.rate_hz, positions, self.offset_deg_s(name))

    def has_gyroscopes(self, names: tuple[str, ...]) -> bool:
        return all(self.sensors[name].has_gyroscope for name in names)

    def in_gaps(self, samples: int, rate_hz: float) -> BoolArray:
        """Mark the samples at `rate_hz` that touch a gap."""
        marked = np.zeros(samples, bool)
        for start, end in self.gaps:
            marked[int(start * rate_hz + 1e-9) : int(np.ceil(end * rate_hz - 1e-9))] = True
        return marked

    def whole_windows(self, size: int) -> IntArray:
        """The first samples of consecutive windows of `size` samples that touch no gap."""
        starts = np.arange(self.n_samples // size) * size
        for start, end in np.array(self.gaps) * self.rate_hz:
            starts = starts[(starts + size <= start) | (starts >= end)]
        return starts
