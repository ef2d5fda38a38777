"""What the caller supplies because a file does not say it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Real

from data_loaders.clock.stretch import Moment, MomentChoice, Stretch
from data_loaders.limits import MAX_RATE_HZ, MIN_RATE_HZ
from data_loaders.naming.units import ACC_UNITS, parse_unit
from physio_motif.errors import InvalidValueError

ColumnChoice = str | Sequence[str | int]


@dataclass(frozen=True)
class Options:
    rate_hz: float | None = None
    unit: str | None = None
    columns: tuple[str, ...] | None = None
    counts_per_g: float | None = None
    counts_per_dps: float | None = None
    start: Moment | None = None
    end: Moment | None = None

    @classmethod
    def checked(
        cls,
        rate_hz: float | None = None,
        unit: str | None = None,
        columns: ColumnChoice | None = None,
        counts_per_g: float | None = None,
        counts_per_dps: float | None = None,
        start: MomentChoice | None = None,
        end: MomentChoice | None = None,
    ) -> "Options":
        stretch = Stretch.checked(start, end)
        return cls(
            None if rate_hz is None else _checked_rate(rate_hz),
            None if unit is None else _checked_unit(unit),
            None if columns is None else _checked_columns(columns),
            None if counts_per_g is None else _checked_counts(counts_per_g, "g"),
            None if counts_per_dps is None else _checked_counts(counts_per_dps, "°/s"),
            stretch.start,
            stretch.end,
        )

    @property
    def stretch(self) -> Stretch:
        return Stretch(self.start, self.end)

    def over(self, other: "Options") -> "Options":
        """These options, with `other` filling in those not given."""
        pairs = ((getattr(self, one.name), getattr(other, one.name)) for one in fields(self))
        return Options(*(theirs if ours is None else ours for ours, theirs in pairs))


def _checked_rate(rate_hz: object) -> float:
    if isinstance(rate_hz, Real) and MIN_RATE_HZ <= float(rate_hz) <= MAX_RATE_HZ:
        return float(rate_hz)
    raise InvalidValueError(
        f"The rate must be a number from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz, not {rate_hz!r}."
    )


def _checked_counts(counts: object, unit: str) -> float:
    if isinstance(counts, Real) and 1e-9 < float(counts) < math.inf:
        return float(counts)
    raise InvalidValueError(f"The counts per {unit} must be a positive number, not {counts!r}.")


def _checked_unit(unit: object) -> str:
    parsed = parse_unit(str(unit))
    if parsed not in ACC_UNITS:
        raise InvalidValueError(f"The unit must be g, mg or m/s2, not {unit!r}.")
    return parsed


def _checked_columns(columns: ColumnChoice) -> tuple[str, ...]:
    try:
        parts = columns.split(",") if isinstance(columns, str) else list(columns)
    except TypeError:
        parts = []
    names = tuple(str(part).strip() for part in parts)
    if len(names) not in (3, 4, 6, 7) or len(set(names)) < len(names) or not all(names):
        raise InvalidValueError(
            "The columns must be three different names or numbers, for acceleration x, y and z. "
            "A time column may come before them and three gyroscope columns after. "
            f"Got {columns!r}."
        )
    return names
