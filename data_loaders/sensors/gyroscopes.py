"""Giving each accelerometer its gyroscope, in deg/s, and checking the pair against gravity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from data_loaders.errors import listed, warning
from data_loaders.naming.units import GUESSED_GYR_UNITS, GYR_UNITS
from data_loaders.physics.gravity import are_whole
from data_loaders.physics.turning import FITS, Turning, fastest, likely_unit, too_fast_for_radians
from data_loaders.physics.vectors import magnitudes
from data_loaders.sensors.sensor_streams import SensorStreams, clipping_notes, scaled
from data_loaders.tables.stream import Stream

# A limb that swings fast about a joint tilts its sensor's gravity by up to three times more, or
# less, than it turns. So a smaller error of scale is believed only where the fit is very close.
_SURELY_WRONG = 5.0
_MAYBE_WRONG, _CLOSE_FIT = 1.6, 0.12
_PLAIN_TILT_DEG = 2.5  # With more, the speed of tilting tells deg/s from rad/s.
# A gyroscope contradicts gravity if it leaves this many times the tilt, and this many degrees,
# unexplained.
_CONTRADICTS, _CONTRADICTS_DEG = 2.0, 8.0
_FASTEST_LIMB_DEG_S = 1000.0  # No limb turns faster than this in an exercise.
_USUAL_COUNTS = np.array([8.2, 14.3, 16.4, 28.6, 32.8, 57.1, 65.5, 100, 114.3, 131, 262.4, 1000])


class _Claim(NamedTuple):
    scale: float
    unit: str
    why: str


@dataclass(frozen=True, eq=False)
class _Pair:
    sensor: SensorStreams
    gyr: Stream
    counts_per_dps: float | None
    unit_beside: str | None = None
    """The unit that gravity confirmed for another gyroscope of the same file."""

    @cached_property
    def turning(self) -> Turning | None:
        return Turning.of(self.sensor.acc, self.gyr) if self.sensor.has_gravity else None

    @cached_property
    def claim(self) -> _Claim:
        """The scale in deg/s that the file or the caller gives, or else a guess."""
        gyr = self.gyr
        if self.counts_per_dps and (gyr.unit not in GYR_UNITS or are_whole(gyr.values)):
            counts = 1 / self.counts_per_dps
            if are_whole(gyr.values) or self._fits(counts):
                name = f"raw counts, {self.counts_per_dps:g} for 1 deg/s"
                return _Claim(counts, name, "as given")
        if gyr.unit in GYR_UNITS:
            return _Claim(GYR_UNITS[gyr.unit], gyr.unit, "stated")
        if unit := gyr.device.gyr_unit:
            return _Claim(GYR_UNITS[unit], unit, f"as usual for {gyr.device.name} files")
        if unit := self.unit_beside:
            return _Claim(GYR_UNITS[unit], unit, "like the gyroscope beside it")
        acc = self.sensor.acc.at(gyr.times) if self.sensor.has_gravity else None
        unit = likely_unit(gyr.values, acc, gyr.step_s)
        return _Claim(GYR_UNITS[unit], unit, "guessed")

    @cached_property
    def unexplained(self) -> float:
        return self.turning.unexplained(self.claim.scale) if self.turning else np.inf

    @property
    def tilts(self) -> bool:
        return bool(self.turning and self.turning.tilts)

    @property
    def fits(self) -> bool:
        return self.tilts and self.unexplained < FITS

    def _fits(self, scale: float) -> bool:
        return bool(self.turning and self.tilts and self.turning.unexplained(scale) < FITS)


def with_gyroscopes(
    sensors: Mapping[str, SensorStreams],
    offered: Mapping[str, Sequence[Stream]],
    unclaimed: Sequence[Stream],
    counts_per_dps: float | None,
    notes: list[str],
) -> dict[str, SensorStreams]:
    """`offered` are each sensor's gyroscopes by their names; `unclaimed` ones have no sensor."""
    pairs = {
        key: _Pair(sensors[key], _as_rate(_best(streams, sensors[key].acc)), counts_per_dps)
        for key, streams in offered.items()
        if streams
    }
    spare = [_as_rate(stream) for stream in unclaimed]
    _pair_by_gravity(sensors, pairs, spare, counts_per_dps)
    guessed = {key: pair for key, pair in pairs.items() if pair.claim.why == "guessed"}
    confirmed = {pair.gyr.file: pair.claim.unit for pair in guessed.values() if pair.fits}
    for key, pair in guessed.items():
        if not pair.fits and pair.gyr.file in confirmed:
            pairs[key] = replace(pair, unit_beside=confirmed[pair.gyr.file])
    if left := [gyr for gyr in spare if all(pair.gyr is not gyr for pair in pairs.values())]:
        which = listed(f"{stream.label} in {stream.file}" for stream in left)
        notes.append(warning(f"Left out {which}: it is unclear which sensor they belong to."))
    return {
        key: replace(sensor, gyr=_angular_velocity(pairs[key]) if key in pairs else None)
        for key, sensor in sensors.items()
    }


def _best(streams: Sequence[Stream], acc: Stream) -> Stream:
    return min(
        streams,
        key=lambda s: ("second choice" in s.roles, "increment" in s.roles, s.file != acc.file),
    )


def _as_rate(stream: Stream) -> Stream:
    """Increments are the x, y and z of the quaternion that turns one sample into the next."""
    if "increment" not in stream.roles:
        return stream
    sine = np.clip(magnitudes(stream.values), 1e-12, 1)
    values = stream.values * (2 * np.arcsin(sine) / sine / stream.step_s)[:, None]
    note = "Angular velocity was computed from the changes in orientation between samples."
    return replace(stream, values=values, unit="rad/s", notes=[*stream.notes, note])


def _pair_by_gravity(
    sensors: Mapping[str, SensorStreams],
    pairs: dict[str, _Pair],
    spare: list[Stream],
    counts_per_dps: float | None,
) -> None:
    """Where names leave the pairing open, or gravity plainly denies it, gravity decides."""
    doubtful = {key: pair for key, pair in pairs.items() if pair.unexplained > _CLOSE_FIT * 2}
    loose = [*spare, *(pair.gyr for pair in doubtful.values() if pair.turning)]
    trials = [
        (key, _Pair(sensors[key], gyr, counts_per_dps))
        for key in sensors
        if key not in pairs or (key in doubtful and pairs[key].tilts)
        for gyr in loose
        if key not in pairs or gyr is not pairs[key].gyr
    ]
    better = [
        (key, trial)
        for key, trial in trials
        if trial.fits and (key not in pairs or trial.unexplained < pairs[key].unexplained / 3)
    ]
    moves: dict[str, _Pair] = {}
    for key, trial in sorted(better, key=lambda move: move[1].unexplained):
        if key not in moves and all(move.gyr is not trial.gyr for move in moves.values()):
            moves[key] = trial
    # Two sensors on one limb turn alike. So a gyroscope leaves only an owner that gets another.
    while stuck := [
        key
        for key, move in moves.items()
        if any(pair.gyr is move.gyr and owner not in moves for owner, pair in pairs.items())
    ]:
        del moves[stuck[0]]
    for key, move in moves.items():
        note = f"The gyroscope is {move.gyr.label}, which predicts how this sensor's gravity turns."
        if key in pairs:
            note = warning(f"{note} The file's names pair them otherwise.")
        move.gyr.notes.append(note)
    pairs.update(moves)


def _angular_velocity(pair: _Pair) -> Stream | None:
    scale, notes = _checked_scale(pair)
    values = scaled(pair.gyr, scale, notes) if scale else None
    if values is None:
        pair.sensor.acc.notes.extend(notes if not scale else [_left_out(pair, None)])
        return None
    notes += clipping_notes(values, "gyr")
    return replace(pair.gyr, values=values, notes=pair.gyr.notes + notes)


def _checked_scale(pair: _Pair) -> tuple[float | None, list[str]]:
    """The deg/s in one unit of the gyroscope, or None to leave it out, and what to say."""
    scale, unit, why = pair.claim
    read = f"Angular velocity has no unit; it was read in {unit}"
    notes = [] if why == "stated" else [f"{read}, {why}."]
    if pair.fits:
        confirmed = f"{read}, in which it predicts how gravity turns."
        return scale, [confirmed] if why == "guessed" else notes
    turning, raw = pair.turning, why == "guessed" and are_whole(pair.gyr.values)
    if turning and turning.tilts:
        best, unexplained = turning.best_scale()
        factor = max(best / scale, scale / best)
        if unexplained < FITS and factor > _SURELY_WRONG and pair.unexplained > 2 * unexplained:
            return _rescaled(pair, best)
        if unexplained < _CLOSE_FIT and factor > _MAYBE_WRONG:
            if raw:
                return None, [_left_out(pair, best)]
            doubt = (
                f"The gyroscope turns {scale / best:.2g} times as far as gravity does, so ranges "
                "may be wrong. Check the sampling rate, and the gyroscope's range setting."
            )
            return scale, [*notes * (why != "guessed"), warning(doubt)]
    if why == "guessed":
        notes = [f"{read}, a guess from the size of its values that gravity could not confirm."]
    if _contradicts(pair):
        if raw:
            return None, [_left_out(pair, None)]
        doubt = (
            "The gyroscope does not agree with how gravity turns, so ranges may be wrong. It may "
            "be faulty, or have other axes or another unit than the file says."
        )
        return scale, [*notes, warning(doubt)]
    no_sign = not turning or turning.tilt_deg < _PLAIN_TILT_DEG
    is_open = no_sign and not too_fast_for_radians(pair.gyr.values)
    # Columns with no name may hold something else, and a fast gyroscope may hold counts.
    racing = fastest(pair.gyr.values) * scale > _FASTEST_LIMB_DEG_S
    is_suspect = pair.unexplained > 1 if "unnamed" in pair.gyr.roles else racing
    doubtful = why == "guessed" and (raw or is_open or is_suspect)
    return scale, [warning(notes[0])] if doubtful else notes


def _contradicts(pair: _Pair) -> bool:
    if pair.turning is None:
        return False
    left_deg = pair.unexplained * pair.turning.tilt_deg
    return pair.unexplained > _CONTRADICTS and (left_deg > _CONTRADICTS_DEG or pair.unexplained > 5)


def _rescaled(pair: _Pair, best: float) -> tuple[float | None, list[str]]:
    """Gravity demands quite another scale: that of another unit, or of raw counts."""
    _, claimed, why = pair.claim
    for unit in GUESSED_GYR_UNITS:
        size = GYR_UNITS[unit]
        if 0.6 < best / size < 1.6 and why != "as given":
            note = f"Angular velocity was read in {unit}, in which it predicts how gravity turns."
            denied = warning(f"{note} In {claimed} it does not.")
            return size, [note if why == "guessed" else denied]
    return None, [_left_out(pair, best)]


def _left_out(pair: _Pair, best: float | None) -> str:
    cause, counts = "gravity shows that it is in no known unit", 16.4
    if best:
        nearest = _USUAL_COUNTS[np.argmin(np.abs(np.log(_USUAL_COUNTS * best)))]
        counts = nearest if abs(nearest * best - 1) < 0.12 else float(f"{1 / best:.2g}")
        cause = f"by how gravity turns, it gives about {1 / best:.3g} for 1 deg/s"
    return warning(
        f"Left out the gyroscope, {pair.gyr.label}, which may be raw counts: {cause}. "
        f"Give the counts in 1 deg/s: --counts-per-dps {counts:g} "
        f"(counts_per_dps={counts:g} in Python)."
    )
