"""What a patient is to do in one exercise, and whether a set does it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from numbers import Integral, Real
from typing import Any, NamedTuple

from physio_motif.errors import InvalidValueError
from physio_motif.labelling.figures import Figures, figures_of
from physio_motif.labelling.labels import LOW_RANGE, TOO_FAST
from physio_motif.results import ExecutionSet, Suggestion

LIMITS = {"repetitions": 1000, "sets": 100, "least_range_deg": 360, "hold_s": 600, "tempo_s": 600}
RANGE_ERROR_DEG = 3.0  # A range that is short by less may be the measurement's fault.
TIME_ERROR_S = 0.3
MET_TIME, MISSED_TIME = 0.85, 0.75  # These shares of a time allow for counting seconds roughly.
RANGE_TO_ASK = 0.9  # Asking for this share of a good set's range lets its weaker executions pass.


@dataclass(frozen=True, kw_only=True)
class Prescription:
    """The targets of one exercise. Each is optional."""

    repetitions: int | None = None
    """In each set."""
    sets: int | None = None
    least_range_deg: float | None = None
    """Of one measure, which `Workspace.prescribe` keeps with it."""
    hold_s: float | None = None
    tempo_s: float | None = None
    """The way up and the way down together, without the hold."""
    quicker_is_better: bool = False
    """As in sit-to-stands. No tempo is then too fast, and `tempo_s` is the longest time."""

    def __post_init__(self) -> None:
        if not isinstance(self.quicker_is_better, bool):
            raise InvalidValueError(
                f"quicker_is_better must be True or False, not {self.quicker_is_better!r:.40}."
            )
        for name, most in LIMITS.items():
            if (value := getattr(self, name)) is None:
                continue
            whole = name in ("repetitions", "sets")
            fits = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
            if not (fits and 0 < value <= most):
                raise InvalidValueError(
                    f"{name} must be a {'whole ' * whole}number above 0 and up to {most}, "
                    f"not {value!r:.40}. Leave it out if it is not prescribed."
                )
            object.__setattr__(self, name, int(value) if whole else float(value))

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def total(self) -> int | None:
        """The repetitions of all sets together."""
        return self.repetitions and self.repetitions * (self.sets or 1)

    @classmethod
    def like(cls, execution_set: ExecutionSet, sets: Sequence[ExecutionSet] = ()) -> "Prescription":
        """Round targets that a set done well meets. The count is that of its exercise in `sets`."""
        figures = figures_of(execution_set.executions, execution_set.leading_measure)
        own = [group for group in sets if group.exercise_number == execution_set.exercise_number]
        range_deg = RANGE_TO_ASK * (figures.range_deg or 0)
        targets: dict[str, Any] = {
            "repetitions": sum(len(group.executions) for group in own or [execution_set]),
            "least_range_deg": range_deg // 5 * 5 if range_deg >= 20 else range_deg // 1,
            "hold_s": (figures.hold_s or 0) // 0.5 / 2 if (figures.hold_s or 0) >= 1 else 0,
            "tempo_s": (_tempo_s(figures) or 0) // 0.5 / 2,
        }
        return cls.from_dict({name: min(x, LIMITS[name]) or None for name, x in targets.items()})

    def to_dict(self) -> dict[str, Any]:
        """The targets as plain values, for JSON."""
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Prescription":
        """The reverse of `to_dict`."""
        return cls(**{field.name: values.get(field.name, field.default) for field in fields(cls)})


class Check(NamedTuple):
    """One target, held against a set."""

    fault: str
    """The label for missing it."""
    met: bool | None
    """None where it is too close to call, or could not be measured."""
    text: str = ""


def checks(figures: Figures, prescription: Prescription) -> list[Check]:
    """Each prescribed range and time, held against a set's figures."""
    found = []
    if least := prescription.least_range_deg:
        if (range_deg := figures.range_deg) is None:
            found.append(Check(LOW_RANGE, None))
        else:
            met = _verdict(round(range_deg), met=least, missed=least - RANGE_ERROR_DEG)
            text = f"range {range_deg:.0f}°, against at least {least:g}°"
            found.append(Check(LOW_RANGE, met, text))
    times = [("holds", figures.hold_s, prescription.hold_s)]
    if not prescription.quicker_is_better:
        times.append(("up and down take", _tempo_s(figures), prescription.tempo_s))
    elif (most_s := prescription.tempo_s) and (time_s := _tempo_s(figures)):
        # No label says "too slow", so a slower set is left to the therapist.
        text = f"up and down take {time_s:.1f} s, against at most {most_s:g} s"
        found.append(Check(TOO_FAST, MET_TIME * time_s <= most_s or None, text))
    for words, time_s, wanted_s in times:
        if wanted_s and time_s is None:
            found.append(Check(TOO_FAST, None))
        elif wanted_s and time_s is not None:
            missed_s = min(MISSED_TIME * wanted_s, wanted_s - TIME_ERROR_S)
            met = _verdict(time_s, met=MET_TIME * wanted_s, missed=missed_s)
            found.append(Check(TOO_FAST, met, f"{words} {time_s:.1f} s, against {wanted_s:g} s"))
    return found


def shortfall(found: Sequence[Check]) -> Suggestion | None:
    """The label of the first target that is missed, with all that are missed as its reason."""
    missed = [check for check in found if check.met is False]
    return Suggestion(missed[0].fault, as_reason(missed)) if missed else None


def as_reason(found: Sequence[Check]) -> str:
    return "; ".join(check.text for check in found) + " in the prescription"


def _verdict(value: float, *, met: float, missed: float) -> bool | None:
    return True if value >= met else False if value < missed else None


def _tempo_s(figures: Figures) -> float | None:
    return figures.movement_s and figures.movement_s - (figures.hold_s or 0)
