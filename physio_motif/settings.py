"""What an analysis may be told. Whatever is left at None is chosen from the signal."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from numbers import Integral, Real
from typing import Any, Literal

from physio_motif.errors import InvalidValueError

PAPER_RATE_HZ = 25.0  # The paper counts its lengths in samples at this rate.
LENGTH_LIMITS_S = (0.2, 120.0)

_RANGES = {
    "shortest_s": LENGTH_LIMITS_S,
    "longest_s": LENGTH_LIMITS_S,
    "strictness": (0.0, 1.0),
    "working_rate_hz": (1.0, 100.0),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Overrides for `analyze`."""

    sensors: Sequence[str] | None = None
    """Names of the sensors that count."""
    shortest_s: float | None = None
    """Length of the shortest execution to look for."""
    longest_s: float | None = None
    """Length of the longest execution to look for."""
    strictness: float | None = None
    """From 0 to 1: how alike movements must be to count as repetitions of each other."""
    max_sets: int | None = None
    """The most sets to return."""
    working_rate_hz: float | None = None
    """The rate at which movements are compared."""
    warping: bool = True
    """Whether repetitions may differ in tempo."""
    preset: Literal["auto", "paper"] = "auto"
    """"paper" follows the published protocol; see `Settings.paper`."""

    def __post_init__(self) -> None:
        if self.sensors is not None:
            names = [self.sensors] if isinstance(self.sensors, str) else self.sensors
            if not (isinstance(names, Sequence) and names and all(type(n) is str for n in names)):
                raise InvalidValueError(f"sensors must list sensor names, not {self.sensors!r}.")
            object.__setattr__(self, "sensors", tuple(dict.fromkeys(names)))
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if value is None:
                continue
            if isinstance(value, bool) or not (
                isinstance(value, Real) and low <= float(value) <= high
            ):
                raise InvalidValueError(
                    f"{name} must be a number from {low:g} to {high:g}, not {value!r}."
                )
            object.__setattr__(self, name, float(value))
        if self.shortest_s and self.longest_s and self.shortest_s > self.longest_s:
            raise InvalidValueError(
                f"shortest_s ({self.shortest_s:g}) is above longest_s ({self.longest_s:g}). "
                "Lower the first or raise the second."
            )
        if self.max_sets is not None:
            count = self.max_sets
            if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
                raise InvalidValueError(f"max_sets must be a whole number from 1, not {count!r}.")
            object.__setattr__(self, "max_sets", int(count))
        if not isinstance(self.warping, bool):
            raise InvalidValueError(f"warping must be true or false, not {self.warping!r}.")
        if self.preset not in ("auto", "paper"):
            raise InvalidValueError(f'preset must be "auto" or "paper", not {self.preset!r}.')

    @classmethod
    def paper(cls, sensor: str | None = None, **overrides: Any) -> "Settings":
        """The LoCoMotif paper's protocol, on the named sensor or else the one that moves most."""
        protocol: dict[str, Any] = {
            "sensors": None if sensor is None else (sensor,),
            "shortest_s": 51 / PAPER_RATE_HZ,
            "longest_s": 262 / PAPER_RATE_HZ,
            "strictness": 0.8,
            "max_sets": 6,
            "working_rate_hz": PAPER_RATE_HZ,
        }
        given = {name: value for name, value in overrides.items() if value is not None}
        return cls.from_dict(protocol | given | {"preset": "paper"})

    def to_dict(self) -> dict[str, Any]:
        """The settings as plain values, for JSON."""
        return asdict(self) | {"sensors": self.sensors and list(self.sensors)}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Settings":
        """The reverse of `to_dict`. Missing keys keep their default."""
        known = [field.name for field in fields(cls)]
        if unknown := [key for key in values if key not in known]:
            raise InvalidValueError(
                f"There is no setting called {unknown[0]!r}. The settings: {', '.join(known)}."
            )
        return cls(**values)
