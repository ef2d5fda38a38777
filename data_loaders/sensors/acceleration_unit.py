"""The unit of a stream of acceleration, from its header, the caller, gravity or the device."""

from dataclasses import dataclass

import numpy as np

from data_loaders.errors import LoadError, MissingOptionError, warning
from data_loaders.naming.units import ACC_UNITS, GUESSED_ACC_UNITS
from data_loaders.options import Options
from data_loaders.physics.gravity import (
    are_whole,
    is_one_g,
    level_at_rest,
    level_of_gravity,
    unit_by_gravity,
    usual_g,
)
from data_loaders.physics.vectors import magnitudes, readings_in
from data_loaders.tables.stream import Stream
from physio_motif.recording import GRAVITY

_USUAL_COUNTS = np.array([*2.0 ** np.arange(4, 17), 100, 981, 1000, 2049, 4098, 8197, 16393, 9807])
_CALIBRATED = 0.12  # At rest, a sensor further than this from 1 g is worth a warning.
_VIGOROUS_G = 1.5  # Few exercises stay above this for half of the time.
_GIVE_COUNTS = "--counts-per-g {0} (counts_per_g={0} in Python)."


@dataclass(frozen=True)
class Scale:
    size: float
    """One unit of the file, in m/s²."""
    notes: tuple[str, ...] = ()
    zero: float = 0.0
    """What the file holds for no acceleration, where a converter's counts have no sign."""


def acceleration_scale(stream: Stream, gravity: Stream | None, options: Options) -> Scale:
    """The header's unit; else the caller's; else that of the values, or of the device."""
    stated = stream.unit if stream.unit in ACC_UNITS else None
    given = options.unit
    free = bool(stream.roles & {"free", "increment"})
    shown = unit_by_gravity(stream.values, stream.step_s)
    if "increment" in stream.roles or (free and shown == "g"):
        shown = None  # Without gravity, a level of 1 m/s² may be mere bias.
    level = None if shown or free else level_of_gravity(stream.values, stream.step_s)
    fitting = (
        u for u in (stated, given, *GUESSED_ACC_UNITS) if u and level and _fits(stream, level, u)
    )
    shown = shown or next(fitting, None)
    if stated and shown and is_one_g(ACC_UNITS[stated] / ACC_UNITS[shown]):
        shown = stated  # Gravity cannot tell cm/s² from mg.
    raw = not shown and level is not None
    counts = options.counts_per_g or stream.device.counts_per_g
    if counts and (raw or (not stated and are_whole(stream.values))):
        return _from_counts(stream, counts, given=bool(options.counts_per_g))
    if not (stated or given) and _middle_of_range(stream):  # Unsigned counts could pass as mg.
        raise _ask_counts(stream, None, None)
    if raw and level:
        raise _ask_counts(stream, level, stated)
    if stated and shown in (stated, None):
        unused = given not in (stated, None)
        notes = [f"The unit given was not used: the header says {stated}."] * unused
        return Scale(ACC_UNITS[stated], (*notes, *_off_at_rest(stream, shown)))
    if given:
        note = f"Acceleration was read in {given}, the unit given."
        if shown not in (given, None):
            note = warning(f"{note} The values look like {shown}, though.")
        return Scale(ACC_UNITS[given], (note,))
    if stated:
        raise ask_unit(
            stream, f"says that {stream.label} are in {stated}, but they look like {shown}"
        )
    return _from_gravity(stream, shown) if shown else _from_context(stream, gravity)


def ask_unit(stream: Stream, cause: str) -> MissingOptionError:
    return MissingOptionError(
        f'{stream.file} {cause}. Give the unit: --unit g, mg or m/s2 (unit="g" in Python).',
        "unit",
        GUESSED_ACC_UNITS,
    )


def _fits(stream: Stream, level: float, unit: str) -> bool:
    too_coarse = ACC_UNITS[unit] > 0.1 and are_whole(stream.values) and unit != stream.unit
    return is_one_g(level * ACC_UNITS[unit] / GRAVITY) and not too_coarse


def _from_gravity(stream: Stream, unit: str) -> Scale:
    size = ACC_UNITS[unit]
    median_g = usual_g(stream.values, unit)
    start = f"Acceleration has no unit; it was read in {unit}"
    if is_one_g(median_g) or level_at_rest(stream.values, stream.step_s):
        return Scale(size, (f"{start}, in which it shows gravity.", *_off_at_rest(stream, unit)))
    if unit == stream.device.acc_unit:
        return Scale(size, (f"{start}, as usual for {stream.device.name} files.",))
    if are_whole(stream.values):
        raise _ask_counts(stream, None, None)
    note = f"{start}. That is a guess: it is usually {median_g:.1f} g then, and never at rest."
    return Scale(size, (warning(note) if median_g > _VIGOROUS_G else note,))


def _from_context(stream: Stream, gravity: Stream | None) -> Scale:
    start = "Acceleration has no unit; it was read in"
    beside_gravity = gravity and gravity.file == stream.file and stream.device.unit_of_gravity
    if gravity and beside_gravity and (unit := unit_by_gravity(gravity.values, gravity.step_s)):
        return Scale(ACC_UNITS[unit], (f"{start} {unit}, like the gravity beside it.",))
    if unit := stream.device.acc_unit:
        reason = f"as usual for {stream.device.name} files"
        return Scale(ACC_UNITS[unit], (f"{start} {unit}, {reason}.",))
    cause = f"gives no unit for {stream.label}, and they show no gravity to tell it by"
    if are_whole(stream.values):
        cause += ". They may be raw counts, for which there is --counts-per-g"
    raise ask_unit(stream, cause)


def _off_at_rest(stream: Stream, unit: str | None) -> list[str]:
    if not unit or not (level := level_at_rest(stream.values, stream.step_s)):
        return []
    level_g = level * ACC_UNITS[unit] / GRAVITY
    # A reading that is held while the radio is silent looks like rest, at any level.
    if min(abs(level_g - 1), abs(usual_g(stream.values, unit) - 1)) < _CALIBRATED:
        return []
    return [warning(f"At rest the acceleration is {level_g:.2f} g, not 1 g. Calibrate the sensor.")]


def _from_counts(stream: Stream, counts: float, *, given: bool) -> Scale:
    origin = "as given" if given else f"as usual for {stream.device.name} files"
    note = f"Acceleration was read as raw counts, {counts:g} for 1 g, {origin}."
    has_sign = is_one_g(float(np.median(magnitudes(readings_in(stream.values)))) / counts)
    zero = 0.0 if has_sign else _middle_of_range(stream) or 0.0
    if zero:
        note += f" They have no sign, so {zero:g} was taken as zero."
    values = stream.values - zero
    level = level_at_rest(values, stream.step_s) or level_of_gravity(values, stream.step_s)
    if level and not is_one_g(level / counts) and "free" not in stream.roles:
        note = warning(f"{note} But gravity then reads {level / counts:.2g} g, and not 1 g.")
    return Scale(GRAVITY / counts, (note,), zero)


def _middle_of_range(stream: Stream) -> float | None:
    """Counts with no sign lie around a power of two in all three axes."""
    values = readings_in(stream.values)
    if not len(values) or values.min() < 0 or not are_whole(values):
        return None
    middle = float(2 ** np.round(np.log2(np.median(values) + 1e-9)))
    # Gravity keeps its size while the sensor turns, but only as seen from the true zero.
    steady_from_zero = magnitudes(values).std() < 0.5 * magnitudes(values - middle).std()
    is_centred = (np.abs(values.mean(axis=0) / middle - 1) < 0.55).all()
    return middle if is_centred and not steady_from_zero else None


def _ask_counts(stream: Stream, level: float | None, stated: str | None) -> LoadError:
    if zero := _middle_of_range(stream):
        level = level_of_gravity(stream.values - zero, stream.step_s)
    cause = f"seems to hold the sensor's raw counts in {stream.label}"
    if stated:
        cause = f"says that {stream.label} are in {stated}, but they may be raw counts"
    choices: tuple[str, ...] = ()
    if level:
        near = sorted(_USUAL_COUNTS, key=lambda counts: abs(counts / level - 1))[:2]
        choices = tuple(f"{counts:g}" for counts in near if abs(counts / level - 1) < 0.08)
        choices = choices or (f"{float(f'{level:.3g}'):g}",)
        cause += f": gravity reads about {float(f'{level:.3g}'):,g}"
    advice = _GIVE_COUNTS.format(choices[0] if choices else 2048)
    return MissingOptionError(
        f"{stream.file} {cause}. Give the counts in 1 g: {advice}", "counts_per_g", choices
    )
