"""One sensor's streams → its best acceleration and angular velocity, in m/s² and deg/s."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from data_loaders.errors import LoadError, MissingOptionError, counted
from data_loaders.naming.units import ACC_UNITS, GYR_UNITS
from data_loaders.signal_checks import (
    counts_per_g,
    find_clipping,
    has_gravity,
    in_all_axes,
    rotation_unit,
    unit_by_gravity,
)
from data_loaders.tables.stream import Stream
from physio_motif._runtime.types import FloatArray
from physio_motif.recording import GRAVITY

_IMPOSSIBLE = 50_000.0  # in m/s² or deg/s: a code for "no reading"
_LONGEST_START_UP_S = 1.0


@dataclass(frozen=True)
class SensorStreams:
    acc: Stream
    gyr: Stream | None
    has_gravity: bool


def choose_streams(streams: Sequence[Stream], unit: str | None) -> SensorStreams:
    """Prefer acceleration with gravity, measured or else added up, and calibrated to raw."""
    gravity = next((s for s in streams if s.quantity == "gravity"), None)
    offered = [stream for stream in streams if stream.quantity == "acc"]
    choices, refusals = [], []
    for stream in offered:
        try:
            choices.append(_acceleration(stream, gravity, unit))
        except LoadError as error:
            refusals.append(error)
    if not choices:
        raise refusals[0]

    def rank(choice: SensorStreams) -> tuple[bool, ...]:
        roles = choice.acc.roles
        demerits = ("second choice", "added", "wide range")  # a wide range is noisier
        return not choice.has_gravity, *(role in roles for role in demerits), "total" not in roles

    best = min(choices, key=rank)
    if len(offered) > 1:
        files = f" in {best.acc.file}" if len({s.file for s in offered}) > 1 else ""
        best.acc.notes.append(
            f"Of {len(offered)} accelerations, {best.acc.label}{files} were used."
        )
    gyros = [stream for stream in streams if stream.quantity == "gyr"]
    gyr = min(
        gyros, key=lambda s: ("second choice" in s.roles, s.file != best.acc.file), default=None
    )
    return replace(best, gyr=gyr and _angular_velocity(gyr, best))


def _acceleration(stream: Stream, gravity: Stream | None, given: str | None) -> SensorStreams:
    unit, notes = _acc_unit(stream, gravity, given)
    values = _scaled(stream, ACC_UNITS[unit], notes)
    if "increment" in stream.roles:
        values /= stream.step_s
        notes.append("Acceleration was computed from the changes in velocity between samples.")
    zeros = in_all_axes(values == 0)
    readings = values[~zeros] if zeros.any() else values
    with_gravity = has_gravity(readings, stream.step_s, named_free="free" in stream.roles)
    notes += _drop_zeros(stream, values, zeros, with_gravity)
    notes += _clipping_notes(values, "acc")
    roles = stream.roles
    if (down := _missing_gravity(stream, values, gravity)) is not None:
        values, with_gravity, roles = values + down, True, roles | {"added"}
        notes.append("Gravity is stored apart from the acceleration, and was added back.")
    elif not with_gravity:
        notes.append("The acceleration does not include gravity.")
    acc = replace(stream, values=values, roles=roles, notes=stream.notes + notes)
    return SensorStreams(acc, None, with_gravity)


def _acc_unit(stream: Stream, gravity: Stream | None, given: str | None) -> tuple[str, list[str]]:
    """The header's unit; else the caller's; else that of the values, or of the device."""
    stated = stream.unit if stream.unit in ACC_UNITS else None
    shown = unit_by_gravity(stream.values, stream.step_s)
    if "increment" in stream.roles or ("free" in stream.roles and shown == "g"):
        shown = None  # without gravity, a level of 1 m/s² may be mere bias
    if not stream.roles & {"free", "increment"} and (level := counts_per_g(stream.values)):
        raise LoadError(
            f"{stream.file} seems to hold the sensor's raw counts in {stream.label}, about "
            f"{level:,.0f} for 1 g. Export calibrated values, in g or m/s²."
        )
    if stated and shown in (stated, None):
        return stated, [f"The unit given was not used: the header says {stated}."] * (
            given not in (stated, None)
        )
    if given:
        doubt = f" The values look like {shown}, though." if shown not in (given, None) else ""
        return given, [f"Acceleration was read in {given}, the unit given.{doubt}"]
    if stated:
        raise _ask_unit(
            stream, f"says that {stream.label} are in {stated}, but they look like {shown}"
        )
    if shown:
        return shown, [
            f"Acceleration has no unit; it was read in {shown}, in which it shows gravity."
        ]
    beside_gravity = gravity and gravity.file == stream.file and stream.device.unit_of_gravity
    if gravity and beside_gravity and (unit := unit_by_gravity(gravity.values, gravity.step_s)):
        return unit, [
            f"Acceleration has no unit; it was read in {unit}, like the gravity beside it."
        ]
    if unit := stream.device.acc_unit:
        return unit, [
            f"Acceleration has no unit; it was read in {unit}, "
            f"as usual for {stream.device.name} files."
        ]
    raise _ask_unit(
        stream, f"gives no unit for {stream.label}, and they show no gravity to tell it by"
    )


def _ask_unit(stream: Stream, cause: str) -> MissingOptionError:
    return MissingOptionError(
        f'{stream.file} {cause}. Give the unit: --unit g, mg or m/s2 (unit="g" in Python).',
        "unit",
        tuple(ACC_UNITS),
    )


def _missing_gravity(stream: Stream, acc: FloatArray, gravity: Stream | None) -> FloatArray | None:
    """The gravity to add to acceleration that has none along gravity's direction."""
    if gravity is None or not (unit := unit_by_gravity(gravity.values, gravity.step_s)):
        return None
    times = gravity.times[np.isfinite(gravity.values[:, 0])]
    if max(times[0] - stream.times[0], stream.times[-1] - times[-1]) > _LONGEST_START_UP_S:
        return None
    down = values_at(gravity, stream.times) * ACC_UNITS[unit]
    along_g = np.nansum(acc * down) / np.isfinite(acc[:, 0]).sum() / GRAVITY**2
    return down if "free" in stream.roles or abs(along_g) < 0.5 else None


def _angular_velocity(stream: Stream, sensor: SensorStreams) -> Stream:
    notes = []
    if stream.unit in GYR_UNITS:
        unit = stream.unit
    else:
        unit, reason = stream.device.gyr_unit or "", f"as usual for {stream.device.name} files"
        if not unit:
            acc = values_at(sensor.acc, stream.times) if sensor.has_gravity else None
            unit, reason = rotation_unit(stream.values, acc, stream.step_s), "which fits the values"
        notes.append(f"Angular velocity has no unit; it was read in {unit}, {reason}.")
    values = _scaled(stream, GYR_UNITS[unit], notes)
    notes += _clipping_notes(values, "gyr")
    return replace(stream, values=values, notes=stream.notes + notes)


def values_at(stream: Stream, times: FloatArray) -> FloatArray:
    known = np.isfinite(stream.values[:, 0])
    return np.column_stack(
        [np.interp(times, stream.times[known], v[known]) for v in stream.values.T]
    )


def _scaled(stream: Stream, size: float, notes: list[str]) -> FloatArray:
    values = stream.values * size
    if np.nanmax(values) > _IMPOSSIBLE or np.nanmin(values) < -_IMPOSSIBLE:
        impossible = (np.abs(values) > _IMPOSSIBLE).any(axis=1)
        if impossible.sum() > np.isfinite(values[:, 0]).sum() / 10:
            cause = f"has values in {stream.label} that no worn sensor can give"
            if stream.quantity == "acc":
                raise _ask_unit(stream, cause)
            raise LoadError(f"{stream.file} {cause}. Export calibrated values, as plain numbers.")
        values[impossible] = np.nan
        notes.append(
            f"Took {counted(int(impossible.sum()), 'impossibly large sample')} as missing."
        )
    return values


def _drop_zeros(
    stream: Stream, acc: FloatArray, zeros: np.ndarray, with_gravity: bool
) -> list[str]:
    """With gravity, three exact zeros are no reading. Without, only a short run at the start is."""
    leading = int(np.argmin(zeros | np.isnan(acc[:, 0])))
    if not with_gravity:
        brief = leading * stream.step_s <= _LONGEST_START_UP_S
        zeros = zeros & (np.arange(len(zeros)) < leading * brief)
    if (np.isfinite(acc[:, 0]) & ~zeros).sum() < 2:
        return []
    acc[zeros] = np.nan
    first, later = int(zeros[:leading].sum()), int(zeros[leading:].sum())
    notes = [f"Left out {counted(first, 'all-zero start-up row')}."] * bool(first)
    return notes + [f"Took {counted(later, 'all-zero row')} as missing."] * bool(later)


def _clipping_notes(values: FloatArray, quantity: str) -> list[str]:
    count, level = find_clipping(values, quantity)
    if not count:
        return []
    what, limit = "gyroscope", f"{level:.0f} deg/s"
    if quantity == "acc":
        what, limit = "accelerometer", f"{level / GRAVITY:.2g} g"
    return [
        f"The {what} is clipped at {limit} in {counted(count, 'reading')}, so peaks are too low. "
        "Set a wider range on the sensor."
    ]
