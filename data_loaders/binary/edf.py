"""The European Data Format, EDF and BDF, decoded by edfio. Signals of one rate make a table."""

import math
import warnings
from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path
from typing import IO, Any

import numpy as np

from data_loaders.binary.book import Request, check_length, parsing, table_of_arrays
from data_loaders.clock.alignment import wall_seconds
from data_loaders.errors import LoadError, warning
from data_loaders.naming.names import MOTION, quantity_of_unit, read_name
from data_loaders.tables.table import Description, Table
from data_loaders.tables.titles import Titles

_KIND = "EDF"


class Edf:
    def __init__(self, stream: IO[bytes], name: str) -> None:
        import edfio

        is_bdf = stream.read(1) == b"\xff"
        stream.seek(0)
        path = getattr(stream, "name", None)  # Given a path, edfio reads only what is asked for.
        with parsing(name, _KIND), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            read: Any = edfio.read_bdf if is_bdf else edfio.read_edf
            self._edf = read(Path(path) if path else stream.read(), header_encoding="latin-1")
            if self._edf.reserved.endswith("+D") and not self._edf.is_continuous:
                raise LoadError(
                    f"{name} is an EDF+D file with interruptions, which physio-motif does not "
                    "read. Save each part as a continuous EDF file, or export it as CSV."
                )
            self._by_rate: dict[float, list[Any]] = defaultdict(list)
            for signal in self._edf.signals:
                self._by_rate[signal.sampling_frequency].append(signal)
            self._sheets = {
                f"{_quantity(signals)} {rate:g} Hz": signals
                for rate, signals in self._by_rate.items()
                if _quantity(signals)
            }
        self._cut_short = any("trunc" in str(one.message).lower() for one in caught)
        self.sheet_names = [*self._sheets] if len(self._sheets) > 1 else []

    def table(self, sheet: str | None, name: str, request: Request) -> Table:
        with parsing(name, _KIND):
            signals = self._sheets[sheet] if sheet else self._signals_for(request.columns)
            rate_hz, duration_s = signals[0].sampling_frequency, self._edf.duration
            began = self._began()
            start_s, end_s = request.span(name, began, duration_s)
            start_s = math.ceil(start_s * rate_hz - 1e-6) / rate_hz
            check_length(name, (end_s - start_s) * rate_hz)
            if not request.columns:
                signals = [signal for signal in signals if _quantity([signal])] or signals
            arrays = [signal.get_data_slice(start_s, end_s) for signal in signals]
            titles = Titles(rate_hz, began and began + timedelta(seconds=start_s))
            first_s = start_s + (wall_seconds(began) if began and began.year >= 2000 else 0)
            arrays.append(first_s + np.arange(len(arrays[0])) / rate_hz)
        names = [*map(_name, signals), "time (s)"]
        share = request.share(duration_s)
        table = table_of_arrays(name, names, arrays, Description(titles), share=share)
        if self._cut_short:
            table.notes.append(warning("The file is cut short, and was read as far as it goes."))
        return table

    def _signals_for(self, columns: tuple[str, ...] | None) -> list[Any]:
        """Those at the rate of the named columns; else of the motion; else the most numerous."""
        wanted = {column.lower() for column in columns or ()}
        return max(
            self._by_rate.values(),
            key=lambda signals: (
                any(signal.label.lower() in wanted for signal in signals),
                bool(_quantity(signals)),
                len(signals),
            ),
        )

    def _began(self) -> datetime | None:
        try:
            return datetime.combine(self._edf.startdate, self._edf.starttime)
        except ValueError:  # The date was made anonymous.
            return None


def _name(signal: Any) -> str:
    unit = signal.physical_dimension.strip()
    return f"{signal.label} ({unit})" if unit else signal.label


def _quantity(signals: list[Any]) -> str | None:
    meanings = [meaning for signal in signals if (meaning := read_name(_name(signal))).axis]
    held = {meaning.quantity or quantity_of_unit(meaning.unit) for meaning in meanings}
    return next((quantity for quantity in MOTION if quantity in held), None)
