"""A table → its streams."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from data_loaders.clock import clocks
from data_loaders.clock.ticks import typical_step
from data_loaders.clock.time_column import Clock, Rate, TimeColumn
from data_loaders.clock.timing import put_in_order, with_pauses
from data_loaders.devices import plain_names, recognise
from data_loaders.errors import LoadError, NoAccelerometerError, counted, listed, warning
from data_loaders.limits import MAX_SENSORS
from data_loaders.naming.names import MOTION, Meaning, read_file_name, read_name
from data_loaders.options import Options
from data_loaders.physics.vectors import in_all_axes
from data_loaders.tables import columns
from data_loaders.tables.columns import Triplet
from data_loaders.tables.headers import read_meanings
from data_loaders.tables.interleaving import (
    Rows,
    find_label_columns,
    refuse_mixed_rows,
    split_rows,
    too_many_sensors,
)
from data_loaders.tables.stream import Stream
from data_loaders.tables.table import BLANKS, Table
from data_loaders.tables.titles import (
    EXERCISE_KEY,
    SUBJECT_KEY,
    ZONE_KEY,
    rate_in_cell,
    rate_in_name,
    read_titles,
    zone_named,
)
from data_loaders.tables.unnamed_streams import settle_quantities

_SPARSE_SHARE = 0.1  # If a larger share of rows is empty, they belong to other streams.
_DETAIL_KEYS = {"subject": SUBJECT_KEY, "exercise": EXERCISE_KEY, "zone": ZONE_KEY}


class TableReader:
    """Plans from a table's first rows which columns to read, then makes streams of them."""

    def __init__(self, table: Table, stem: str, options: Options) -> None:
        layout = table.layout
        self.table, self.options = table, options
        described = table.described
        self.device = recognise(layout, described.maker)
        if described.usual_acc_unit:
            self.device = replace(self.device, acc_unit=described.usual_acc_unit)
        self.titles = described.titles.over(read_titles(layout.titles))
        self.hint = read_file_name(stem)
        names = plain_names(self.device, layout.names)
        self.headerless = not any(names)
        self.meanings = described.meanings or read_meanings(layout, names)
        self.time_columns = clocks.find_time_columns(layout, self.meanings)
        self.details = {
            what: index
            for what, key in _DETAIL_KEYS.items()
            for index, name in enumerate(names)
            if re.fullmatch(key, name, re.IGNORECASE)
        }

    @property
    def is_list(self) -> bool:
        """Whether this lists things, such as files or labels, rather than samples."""
        if self.headerless or sum(bool(meaning.axis) for meaning in self.meanings) >= 2:
            return False
        kinds = self.table.layout.kinds
        if self.time_columns:
            return kinds.count("text") > 1
        return "text" in kinds or kinds.count("number") < 3

    def no_accelerometer(self) -> LoadError:
        return columns.no_accelerometer(self.table, self.meanings, self.hint)

    def read(self) -> list[Stream]:
        """All streams of acceleration, angular velocity and gravity. There is at least one."""
        table, kinds = self.table, self.table.layout.kinds
        triplets = self._triplets()
        values = {index for triplet in triplets for index in triplet.columns}
        times = [index for index in self.time_columns if index not in values]
        taken = {*values, *times, *self.details.values()}
        labels = find_label_columns(table.layout, triplets[0], taken)
        timers = {t: clocks.clocks_for(t, times, self.meanings) for t in triplets}
        used = {index for indices in timers.values() for index in indices}
        stamps = {index for index in used if kinds[index] == "stamp"}
        details = set(self.details.values()) - values - used
        self.cells = table.read(values | (used - stamps), {*stamps, *labels, *details})
        self._read_details(details)
        streams: list[Stream] = []
        empty: list[str] = []
        for label, rows in split_rows([self.cells[i] for i in labels], table.name).items():
            shared: dict[tuple, Clock] = {}
            for triplet in filter(None, (_labelled(t, label) for t in triplets)):
                timer = timers[next(t for t in triplets if t.columns == triplet.columns)]
                if stream := self._stream(triplet, rows, timer, shared):
                    streams.append(stream)
                else:
                    owner = f" of {triplet.owner}" if triplet.owner else ""
                    empty.append(self._label(triplet) + owner)
        del self.cells
        if not self.options.columns:
            streams = settle_quantities(streams, table, self.hint, self.headerless)
        for stream in streams:
            if stream.quantity == "acc":
                refuse_mixed_rows(stream.values, table.name)
        if not streams and empty:
            raise LoadError(
                f"{table.name} has fewer than two whole samples in {empty[0]}, or only zeros. "
                "Check that the sensor was recording, and export it again."
            )
        if not streams:
            raise self.no_accelerometer()
        table.notes.extend(warning(f"Left out {label}, with no readings.") for label in empty)
        return streams

    def _triplets(self) -> list[Triplet]:
        table = self.table
        if self.device.holds:
            raise NoAccelerometerError(
                f"{table.name} has no accelerometer samples. It holds {self.device.holds}."
            )
        if self.options.columns:
            triplets, time = columns.chosen_triplets(table, self.meanings, self.options.columns)
            if time is not None:
                self.time_columns = [time]
            return triplets
        if self.headerless:
            triplets = columns.unnamed_triplets(table, self.time_columns)
        else:
            triplets = columns.named_triplets(table, self.meanings)
        if len(triplets) == 1 and self.hint.quantity:
            [lone] = triplets
            # A magnetometer's unit "G" stands for gauss, but is read as g.
            gauss = self.hint.quantity == "magnetic field" and "acc" not in lone.roles
            if lone.quantity is None or (gauss and lone.unit == "g"):
                triplets = [replace(lone, quantity=self.hint.quantity)]
        if not any(triplet.quantity in (*MOTION, None) for triplet in triplets):
            raise self.no_accelerometer()
        if (count := len({t.owner for t in triplets if t.quantity == "acc"})) > MAX_SENSORS:
            raise too_many_sensors(table.name, count)
        return triplets

    def _read_details(self, indices: set[int]) -> None:
        for what, index in self.details.items():
            cells = np.unique(self.cells[index]).tolist() if index in indices else []
            found = [cell.decode(errors="replace") for cell in cells if cell not in BLANKS]
            if len(found) == 1:
                detail: Any = zone_named(found[0]) if what == "zone" else found[0]
                self.titles = replace(self.titles, **{what: detail})
            elif found and what == "subject":
                raise LoadError(
                    f"{self.table.name} holds several subjects ({listed(found, 3)}). "
                    "Save one file for each."
                )

    def _stream(
        self, triplet: Triplet, rows: Rows, timer: list[int], shared: dict[tuple, Clock]
    ) -> Stream | None:
        values = np.column_stack([self.cells[index][rows] for index in triplet.columns])
        broken = ~in_all_axes(np.abs(values) < 1e12)
        values[broken] = np.nan
        if (~broken).sum() < 2 or not (np.abs(values) > 0).any():
            return None
        blank_ends = self._blank_ends(broken, rows, timer)
        kept: Rows = slice(None)
        if broken.mean() > _SPARSE_SHARE and timer:
            kept = np.flatnonzero(~broken)
        values = values[kept]
        rate = self._rate(triplet)
        key = (*timer, rate, None if isinstance(kept, slice) else kept.tobytes())
        if key not in shared:
            candidates = [self._time_column(index, rows, kept, rate) for index in timer]
            shared[key] = clocks.read_clock(self.table.name, candidates, len(values), rate)
        clock = shared[key]
        times = clock.seconds
        if clock.descending:
            times, values = times[::-1], values[::-1]
        if not (timed := np.isfinite(times)).all():
            times, values = times[timed], values[timed]
        times, values, notes = put_in_order(times, values)
        if clock.counted_hz and (np.diff(times) == 0).sum() > len(times) / 4:
            times = np.arange(len(times)) / clock.counted_hz  # The counter counts packets.
        times = with_pauses(times, self.table.described.pauses, notes)
        step_s = typical_step(times)
        if not step_s > 0 or np.isfinite(values[:, 0]).sum() < 2:
            return None
        return Stream(
            self.table.name,
            self._label(triplet),
            triplet.quantity,
            triplet.owner or self.titles.sensor or "",
            triplet.unit,
            triplet.roles | (self.hint.roles - {"free"}),  # "user" in a file name may be a person.
            times,
            values,
            step_s,
            clock,
            self.device,
            self.titles,
            [*clock.notes, *notes, *blank_ends],
        )

    def _blank_ends(self, broken: np.ndarray, rows: Rows, timer: list[int]) -> list[str]:
        """A note on rows with no reading before the first reading and after the last."""
        whole = np.flatnonzero(~broken)
        ends = np.r_[: whole[0], whole[-1] + 1 : len(broken)]
        if timer:  # Rows that have no time either belong to another stream.
            times = self.cells[timer[0]][rows][ends]
            ends = ends[np.isfinite(times) if times.dtype.kind == "f" else ~np.isin(times, BLANKS)]
        note = f"Left out {counted(len(ends), 'row')} with no reading at the start or the end."
        return [note] if len(ends) else []

    def _time_column(self, index: int, rows: Rows, kept: Rows, rate: Rate | None) -> TimeColumn:
        cells = self.cells[index][rows][kept]
        name, meaning = self.table.layout.names[index], self.meanings[index]
        label = f'the column "{name}"' if name else f"column {index + 1}"
        return TimeColumn(label, meaning, cells, self.titles.day_first, self.device.ticks_s, rate)

    def _rate(self, triplet: Triplet) -> Rate | None:
        cells = (row[triplet.columns[0]] for row in self.table.layout.below)
        in_name = rate_in_name(self.table.layout.names[triplet.columns[0]])
        stated = next(filter(None, map(rate_in_cell, cells)), in_name or self.titles.rate_hz)
        for hz, origin in (
            (stated, "from the header"),
            (self.options.rate_hz, "the one given"),
            (self.device.rate_hz, f"that of {self.device.name} files"),
        ):
            if hz:
                return Rate(hz, origin)
        return None

    def _label(self, triplet: Triplet) -> str:
        return listed(map(self.table.label, triplet.columns))


def _labelled(triplet: Triplet, label: str) -> Triplet | None:
    """A triplet in the rows of one label, which names a sensor, a quantity or both."""
    meaning = read_name(label) if label else Meaning()
    if not meaning.quantity or (triplet.quantity and triplet.roles & {"acc", "gyr"}):
        return replace(triplet, owner=f"{label} {triplet.owner}".strip())
    if meaning.quantity not in MOTION:
        return None
    unit = triplet.unit or meaning.unit
    return Triplet(triplet.columns, meaning.quantity, unit, meaning.owner, meaning.roles)
