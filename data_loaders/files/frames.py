"""A pandas DataFrame as a table."""

import sys
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from data_loaders.errors import LoadError
from data_loaders.limits import MAX_COLUMNS
from data_loaders.tables.cells import column_kind, uses_decimal_comma
from data_loaders.tables.layout import HEAD_ROWS, Layout, Row
from data_loaders.tables.table import Columns, RowReader, Table, table_of_cells

if TYPE_CHECKING:
    import pandas as pd

NAME = "The DataFrame"


def is_frame(source: object) -> TypeGuard["pd.DataFrame"]:
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def read_frame(frame: "pd.DataFrame") -> Table:
    if frame.empty or frame.shape[1] > MAX_COLUMNS:
        raise LoadError(
            f"{NAME} has shape {frame.shape}. "
            f"Give one row for each sample, and from 3 to {MAX_COLUMNS:,} columns."
        )
    labels = [label if isinstance(label, tuple) else (label,) for label in frame.columns]
    names = [_name(label[-1]) for label in labels]
    groups = [" ".join(filter(None, map(_name, label[:-1]))) for label in labels]
    names = [f"{group} {name}".strip() for group, name in zip(groups, names, strict=True)]
    series = [frame.iloc[:, index] for index in range(frame.shape[1])]
    # The index comes after the columns, so that their numbers stay true.
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is not None or values.dtype.kind in "fmM":
            names.append("time" if name is None else str(name))
            series.append(values.to_series())
    for index, column in enumerate(series):
        if column.dtype.kind == "m":
            names[index], series[index] = "time (s)", column.dt.total_seconds()
    firsts = [_as_text(column.iloc[:HEAD_ROWS]) for column in series]
    head: list[Row] = [*zip(*firsts, strict=True)]
    kinds = [column_kind(cells[:50]) for cells in firsts]
    layout = Layout(names, kinds, head, decimal_comma=uses_decimal_comma(firsts))

    def read(reader: RowReader) -> Columns:
        return {
            index: series[index].to_numpy(dtype=float, na_value=np.nan, copy=True)
            if index in reader.numbers and series[index].dtype.kind in "fiu"
            else reader.read_column(index, _as_text(series[index]))
            for index in (*reader.numbers, *reader.texts)
        }

    return table_of_cells(NAME, layout, len(frame), read)


def _name(label: Any) -> str:
    """Default labels are no names."""
    return label.strip() if isinstance(label, str) and not label.startswith("Unnamed:") else ""


def _as_text(column: "pd.Series") -> list[str]:
    return [str(cell) for cell in column.astype(str).where(column.notna(), "").tolist()]
