"""Settling by their values what the streams are that their names leave open."""

from dataclasses import replace

import numpy as np

from data_loaders.errors import listed, warning
from data_loaders.naming.names import Meaning
from data_loaders.physics.gravity import (
    are_whole,
    is_gravity_alone,
    level_of_gravity,
    unit_by_gravity,
    usual_g,
)
from data_loaders.physics.turning import turns_both_ways
from data_loaders.physics.vectors import readings_in
from data_loaders.tables.columns import ask_columns
from data_loaders.tables.stream import Stream
from data_loaders.tables.table import Table

_WILD_G = 2.5
_WORDS = {"acc": "acceleration", "gyr": "angular velocity"}


def settle_quantities(
    streams: list[Stream], table: Table, hint: Meaning, headerless: bool
) -> list[Stream]:
    """The streams whose quantity is known. `hint` is what the file's name says."""
    if hint.quantity == "gravity" and len(streams) == 1 and streams[0].quantity != "gyr":
        quantity = "gravity" if is_gravity_alone(streams[0].values) else "acc"
        return [replace(streams[0], quantity=quantity)]
    guesses: dict[Stream, str] = {}
    if not any(stream.quantity == "acc" for stream in streams):
        accs = _accelerations(streams, table, headerless)
        guesses = dict.fromkeys(accs, "acc")
        if headerless:
            guesses |= {gyr: "gyr" for acc in accs if (gyr := _gyroscope_of(acc, streams))}
    for stream, quantity in guesses.items():
        note = f"Took {stream.label} as {_WORDS[quantity]}, though no name says so."
        sure = quantity == "gyr" or not headerless or unit_by_gravity(stream.values, stream.step_s)
        stream.notes.append(note if sure or stream.device.acc_unit else warning(note))
    if unused := [s.label for s in streams if not s.quantity and s not in guesses]:
        table.notes.append(f"Left out {listed(unused)}, whose meaning is unknown.")
    return [
        replace(s, quantity=guesses[s], roles=s.roles | {"unnamed"}) if s in guesses else s
        for s in streams
        if s.quantity or s in guesses
    ]


def _accelerations(streams: list[Stream], table: Table, headerless: bool) -> list[Stream]:
    """Those that show gravity; else the only three axes that there are."""
    unnamed = [s for s in streams if not s.quantity and not _are_flags_and_counts(s)]
    # "gx" is a gyroscope's axis, unless it shows gravity and nothing else does.
    unsure = unnamed or [s for s in streams if "letter g" in s.roles and not s.unit]
    units = {}
    for stream in unsure:
        less_likely = headerless and stream.label != unsure[0].label
        if unit := unit_by_gravity(stream.values, stream.step_s, calm=less_likely):
            units[stream] = unit
    if not units:  # Gravity may show in raw counts.
        units = {
            s: "counts" for s in unsure[:1] if level_of_gravity(s.values, s.step_s) and unnamed
        }
    accs = [stream for stream in units if units[stream] == next(iter(units.values()))]
    if unnamed and not accs:
        leading = [stream for stream in unnamed if stream.label == unnamed[0].label]
        accs = leading if leading == unnamed or unnamed[0].device.acc_unit else []
    # A magnetic field in µT can pass for very vigorous movement in m/s².
    outdone = (
        headerless and len(units) > len(accs) and usual_g(accs[0].values, units[accs[0]]) > _WILD_G
    )
    if outdone or len({stream.owner for stream in accs}) < len(accs) or (unnamed and not accs):
        raise ask_columns(table, "does not show which columns are acceleration.")
    return accs


def _are_flags_and_counts(stream: Stream) -> bool:
    """Two digital inputs beside an analog one, in a file that writes all numbers with decimals."""
    values = readings_in(stream.values)
    return are_whole(values) and np.isin(values, (0, 1)).all(axis=0).sum() >= 2


def _gyroscope_of(acc: Stream, streams: list[Stream]) -> Stream | None:
    others = [s for s in streams if not s.quantity and s.owner == acc.owner and s is not acc]
    # Light, temperature and battery may stand in the same place, but are never negative.
    known_order = acc.device.acc_unit and len(others) == 1 and (others[0].values < 0).any()
    return next((s for s in others if known_order or turns_both_ways(s.values)), None)
