"""One sensor's streams → its best acceleration, in m/s²."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from data_loaders.errors import LoadError, counted, warning
from data_loaders.naming.units import ACC_UNITS
from data_loaders.options import Options
from data_loaders.physics.gravity import has_gravity, unit_by_gravity
from data_loaders.physics.vectors import in_all_axes
from data_loaders.sensors.acceleration_unit import acceleration_scale, ask_unit
from data_loaders.sensors.sensor_streams import SensorStreams, clipping_notes, scaled
from data_loaders.tables.stream import Stream
from physio_motif._runtime.types import FloatArray
from physio_motif.recording import GRAVITY

_LONGEST_START_UP_S = 1.0


def best_acceleration(streams: Sequence[Stream], options: Options) -> SensorStreams:
    """Prefer acceleration with gravity, measured or else added up, and calibrated to raw."""
    gravity = next((s for s in streams if s.quantity == "gravity"), None)
    offered = [stream for stream in streams if stream.quantity == "acc"]
    choices, refusals = [], []
    for stream in offered:
        try:
            choices.append(_acceleration(stream, gravity, options))
        except LoadError as error:
            refusals.append(error)
    if not choices:
        raise refusals[0]

    def rank(choice: SensorStreams) -> tuple[bool, ...]:
        roles = choice.acc.roles
        demerits = ("second choice", "added", "wide range")  # A wide range is noisier.
        return not choice.has_gravity, *(role in roles for role in demerits), "total" not in roles

    best = min(choices, key=rank)
    if len(offered) > 1:
        files = f" in {best.acc.file}" if len({s.file for s in offered}) > 1 else ""
        best.acc.notes.append(
            f"Of {len(offered)} accelerations, {best.acc.label}{files} were used."
        )
    return best


def _acceleration(stream: Stream, gravity: Stream | None, options: Options) -> SensorStreams:
    scale = acceleration_scale(stream, gravity, options)
    notes = [*scale.notes]
    signed = replace(stream, values=stream.values - scale.zero) if scale.zero else stream
    if (values := scaled(signed, scale.size, notes)) is None:
        raise ask_unit(stream, f"has values in {stream.label} that no worn sensor can give")
    if "increment" in stream.roles:
        values /= stream.step_s
        notes.append("Acceleration was computed from the changes in velocity between samples.")
    zeros = in_all_axes(values == 0)
    with_gravity = has_gravity(values, stream.step_s, named_free="free" in stream.roles)
    notes += _drop_zeros(stream, values, zeros, with_gravity)
    notes += clipping_notes(values, "acc")
    roles = stream.roles
    if (down := _missing_gravity(stream, values, gravity)) is not None:
        values, with_gravity, roles = values + down, True, roles | {"added"}
        notes.append("Gravity is stored apart from the acceleration, and was added back.")
    elif not with_gravity:
        notes.append(warning("The acceleration does not include gravity."))
    acc = replace(stream, values=values, roles=roles, notes=stream.notes + notes)
    return SensorStreams(acc, None, with_gravity)


def _missing_gravity(stream: Stream, acc: FloatArray, gravity: Stream | None) -> FloatArray | None:
    """The gravity to add to acceleration that has none along gravity's direction."""
    if gravity is None or not (unit := unit_by_gravity(gravity.values, gravity.step_s)):
        return None
    times = gravity.readings()[0]
    if max(times[0] - stream.times[0], stream.times[-1] - times[-1]) > _LONGEST_START_UP_S:
        return None
    down = gravity.at(stream.times) * ACC_UNITS[unit]
    along_g = np.nansum(acc * down) / np.isfinite(acc[:, 0]).sum() / GRAVITY**2
    return down if "free" in stream.roles or abs(along_g) < 0.5 else None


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
