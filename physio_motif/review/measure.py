"""Measure: what a range is the range of, told so that another visit can know it again."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from physio_motif.placement import measure_title, segment_title, sensor_of, side_and_part

# The loaders number sensors like this when nothing in their files tells them apart.
_NUMBERED = re.compile(r"(sensor|copy) \d+|.* #\d+")


class Measure(NamedTuple):
    """A joint, or the turn of a sensor. Only ranges of the same measure are ever compared."""

    key: str
    """Such as "left_knee" or "sensor:u2"."""
    place: str | None = None
    """Where the sensor was worn."""
    only_in: int | None = None
    """The one session in which the sensor's name means anything, if it was numbered by order."""

    @property
    def is_joint(self) -> bool:
        return sensor_of(self.key) is None

    @property
    def side(self) -> str | None:
        return side_and_part(self.key if self.is_joint else self.place or "")[0]

    @property
    def lasts(self) -> bool:
        """Whether another visit can have it too."""
        return self.only_in is None or self.place is not None

    @property
    def title(self) -> str:
        """Such as "Left knee", "Sensor u2" or "Sensor on the right shin"."""
        if self.place is None:
            return measure_title(self.key)
        return f"Sensor on the {segment_title(self.place, '')}"

    def is_same(self, other: "Measure") -> bool:
        """A sensor is known by where it was worn, and without that by its name."""
        if self.place and other.place:
            return self.place == other.place
        return (self.key, self.only_in) == (other.key, other.only_in)


def numbered_by_order(sensors: Iterable[str], sources: Collection[str]) -> bool:
    """Whether sensors are named after the order in which their files happened to arrive.

    The columns of one file come in the same order every time, so those numbers are names.
    """
    return len(sources) != 1 and any(map(_NUMBERED.fullmatch, sensors))
