"""Recording and Sensor: the one form that all input takes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from datetime import datetime
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from physio_motif._runtime.types import FloatArray, Span
from physio_motif.errors import InvalidValueError
from physio_motif.placement import ELSEWHERE, checked_place, place_from_name

GRAVITY = 9.80665  # m/s²
LARGEST_VALUE = 1e6  # No worn sensor comes near this in m/s² or deg/s, and squares stay finite.
WARNING_MARK = "Check: "  # It is part of a note's text, so that it lasts wherever notes are stored.


@dataclass(frozen=True, eq=False)
class Sensor:
    """One worn unit. It keeps read-only copies of the arrays, each of shape (samples, 3)."""

    acc: FloatArray
    """Acceleration in m/s²."""
    gyr: FloatArray | None = None
    """Angular velocity in deg/s, where the unit has a gyroscope."""
    has_gravity: bool = True
    placement: str | None = None
    """Where the user says it is worn: "right_thigh", or "other". Left open, its name tells."""

    def __post_init__(self) -> None:
        if self.placement is not None:
            object.__setattr__(self, "placement", checked_place(self.placement))
        object.__setattr__(self, "acc", _checked_axes(self.acc, "acceleration"))
        if self.gyr is not None:
            object.__setattr__(self, "gyr", _checked_axes(self.gyr, "angular velocity"))
            if len(self.gyr) != len(self.acc):
                raise InvalidValueError(
                    f"The angular velocity has {len(self.gyr)} samples and the acceleration "
                    f"{len(self.acc)}. Put both on one clock."
                )

    @cached_property
    def has_gyroscope(self) -> bool:
        """Internal. Some exports fill the columns of a gyroscope that was switched off."""
        gyr = self.gyr
        return gyr is not None and bool((gyr[:: len(gyr) // 5000 + 1] != gyr[0]).any())


@dataclass(frozen=True, eq=False)
class Recording:
    """Sensors sampled together on one even clock.

    Only `sensors`, `rate_hz` and `gaps` reach the analysis; the rest describes the recording.
    """

    sensors: Mapping[str, Sensor]
    rate_hz: float
    _: KW_ONLY
    gaps: tuple[Span, ...] = ()
    """Stretches with no data. Their samples are filler, and no execution spans one."""
    notes: tuple[str, ...] = ()
    """What was inferred or repaired while reading, in plain words. See also `warnings`."""
    name: str = "recording"
    subject: str | None = None
    exercise: str | None = None
    started_at: datetime | None = None
    sources: tuple[str, ...] = ()
    """The files that it was read from."""
    simulated: bool = False

    def __post_init__(self) -> None:
        if not self.sensors:
            raise InvalidValueError("A recording needs at least one sensor.")
        if not (isinstance(self.rate_hz, Real) and 0 < self.rate_hz < math.inf):
            raise InvalidValueError(f"rate_hz must be a positive number, not {self.rate_hz!r}.")
        lengths = {name: len(sensor.acc) for name, sensor in self.sensors.items()}
        if len(set(lengths.values())) > 1:
            raise InvalidValueError(
                f"The sensors differ in length ({lengths}). Put them on one clock."
            )
        gaps = tuple(sorted((float(start), float(end)) for start, end in self.gaps))
        if not all(0 <= start < end < math.inf for start, end in gaps):
            raise InvalidValueError(f"Each gap must be (start_s, end_s) in order, not {gaps}.")
        object.__setattr__(self, "sensors", dict(self.sensors))
        object.__setattr__(self, "rate_hz", float(self.rate_hz))
        object.__setattr__(self, "gaps", gaps)
        object.__setattr__(self, "notes", tuple(self.notes))

    @classmethod
    def from_arrays(
        cls,
        acc: Mapping[str, ArrayLike],
        *,
        rate_hz: float,
        gyr: Mapping[str, ArrayLike] | None = None,
        has_gravity: bool | None = None,
        **details: Any,
    ) -> "Recording":
        """Build a recording from (samples, 3) arrays by sensor name, in m/s² and deg/s.

        `has_gravity` is read from the values unless given. `details` sets any other field,
        such as `gaps` or `subject`.
        """
        if not isinstance(acc, Mapping) or not isinstance(gyr, Mapping | None):
            raise InvalidValueError('Give the arrays by sensor name: {"shin": array}.')
        gyr = gyr or {}
        if strays := [name for name in gyr if name not in acc]:
            raise InvalidValueError(f"gyr has sensors that acc lacks: {strays}. Use one name each.")
        sensors = {}
        for name, values in acc.items():
            try:
                axes = _checked_axes(values, "acceleration")
                rates = _checked_axes(gyr[name], "angular velocity") if name in gyr else None
                gravity = shows_gravity(axes) if has_gravity is None else has_gravity
                sensors[str(name)] = Sensor(axes, rates, gravity)
            except InvalidValueError as error:
                raise InvalidValueError(f"Sensor {name}: {error}") from None
        return cls(sensors, rate_hz, **details)

    def with_placements(self, placements: Mapping[str, str | None]) -> "Recording":
        """A copy that knows where sensors are worn, such as `{"imu3": "right thigh"}`.

        "other" is no known segment, and None leaves it to the sensor's name again.
        """
        if not isinstance(placements, Mapping):
            raise InvalidValueError('Give the places by sensor name: {"imu3": "right_thigh"}.')
        sensors = dict(self.sensors)
        for name, place in placements.items():
            if name not in sensors:
                raise InvalidValueError(
                    f"{self.name} has no sensor called {name!r} to place. "
                    f"Choose from: {', '.join(sensors)}."
                )
            sensors[name] = replace(sensors[name], placement=place)
        return replace(self, sensors=sensors)

    @property
    def placements(self) -> dict[str, str]:
        """Where each sensor is worn, for those that were given a place or whose name tells it."""
        sensors = self.sensors.items()
        places = {name: sensor.placement or place_from_name(name) for name, sensor in sensors}
        return {name: place for name, place in places.items() if place and place != ELSEWHERE}

    @property
    def n_samples(self) -> int:
        return len(next(iter(self.sensors.values())).acc)

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.rate_hz

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes that need a person's attention. In `notes` they begin with "Check: "."""
        return warnings_in(self.notes)


def warnings_in(notes: Iterable[str]) -> tuple[str, ...]:
    """The notes on reading that need attention, without their mark."""
    return tuple(n.removeprefix(WARNING_MARK) for n in notes if n.startswith(WARNING_MARK))


def shows_gravity(acc: FloatArray) -> bool:
    """Tell whether acceleration in m/s² includes gravity.

    With gravity the magnitude stays near 1 g, or the mean does while the magnitude swings.
    """
    sample = acc[:: max(1, len(acc) // 20_000)]
    near_one_g = np.abs(np.linalg.norm(sample, axis=1) - GRAVITY) < 0.25 * GRAVITY
    return bool(near_one_g.mean() > 0.5 or np.linalg.norm(sample.mean(axis=0)) > 0.5 * GRAVITY)


def _checked_axes(values: ArrayLike, quantity: str) -> FloatArray:
    if isinstance(values, np.ndarray) and not values.flags.writeable and values.flags.owndata:
        axes = np.ascontiguousarray(values, dtype=np.float64)  # It is frozen, so it can be shared.
    else:
        try:
            axes = np.array(values, dtype=np.float64, order="C")
        except (TypeError, ValueError):
            raise InvalidValueError(f"The {quantity} must be an array of numbers.") from None
    if axes.ndim != 2 or axes.shape[1] != 3 or not len(axes):
        raise InvalidValueError(
            f"The {quantity} must have shape (samples, 3) with at least one sample, "
            f"not {axes.shape}."
        )
    if not (axes.min() >= -LARGEST_VALUE and axes.max() <= LARGEST_VALUE):
        row = int(np.argmin((np.abs(axes) <= LARGEST_VALUE).all(axis=1)))
        raise InvalidValueError(
            f"The {quantity} is NaN, infinite or impossibly large at sample {row}. "
            "Fill such samples with any number and name them in `gaps`."
        )
    axes.flags.writeable = False
    return axes
