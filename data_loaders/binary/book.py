"""Book: a file that is not read as text. Like a workbook, it may hold several tables."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

import numpy as np

from data_loaders import limits
from data_loaders.clock.stretch import Stretch, extent
from data_loaders.errors import LoadError, MissingOptionError
from data_loaders.tables.layout import HEAD_ROWS, Layout, Row
from data_loaders.tables.table import Columns, Description, Table
from physio_motif._runtime.types import FloatArray, Span

_PREVIEW_S = 120.0


@dataclass(frozen=True)
class Request:
    """How much of a table the caller needs."""

    stretch: Stretch = field(default_factory=Stretch)
    columns: tuple[str, ...] | None = None
    head_only: bool = False

    def span(self, name: str, began: datetime | None, duration_s: float) -> Span:
        """The seconds to read, from the beginning of a recording that may last for days."""
        if self.head_only:
            return 0.0, min(_PREVIEW_S, duration_s)
        start_s, end_s = self.stretch.within(name, began, duration_s)
        if self.stretch.end is None and duration_s - start_s > limits.MAX_UNASKED_S:
            start, end = ("10:30", "11:15") if began else ("90min", "2h")
            raise MissingOptionError(
                f"{name} runs {extent(began, duration_s)}. Give the stretch with the exercises: "
                f'--start {start} --end {end} (start="{start}", end="{end}" in Python).',
                "start",
            )
        return start_s, min(end_s, duration_s)

    def share(self, duration_s: float) -> float:
        return _PREVIEW_S / max(_PREVIEW_S, duration_s) if self.head_only else 1.0


class Book(Protocol):
    sheet_names: list[str]
    """Empty if the file is one table."""

    def table(self, sheet: str | None, name: str, request: Request) -> Table: ...


def no_samples(name: str) -> LoadError:
    return LoadError(
        f"{name} has no raw samples, or none in the stretch that was asked for. "
        "Check that the sensor was recording then."
    )


def check_length(name: str, n_samples: float) -> None:
    if n_samples > limits.MAX_GRID_SAMPLES:
        raise MissingOptionError(
            f"{name} has {n_samples:,.0f} samples; the limit is {limits.MAX_GRID_SAMPLES:,}. "
            "Read a shorter stretch of it, with --start and --end.",
            "start",
        )


@contextmanager
def refusing_with(message: str) -> Iterator[None]:
    """Libraries raise all kinds of errors on a broken file. A Rust panic is not even one."""
    try:
        yield
    except (LoadError, MemoryError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise LoadError(message) from None


def parsing(name: str, kind: str) -> AbstractContextManager[None]:
    return refusing_with(
        f"{name} begins as a file in the {kind} format, but is cut short or of a variant that "
        "cannot be read. Copy it again, or export it as CSV from the program that made it."
    )


def table_of_arrays(
    name: str,
    names: Sequence[str],
    arrays: Sequence[FloatArray],
    described: Description,
    *,
    share: float = 1.0,
    is_stretch: bool = True,
) -> Table:
    if len(arrays[0]) < 2:
        raise no_samples(name)
    head: list[Row] = [*zip(*(map(repr, a[:HEAD_ROWS].tolist()) for a in arrays), strict=True)]
    layout = Layout([*names], ["number"] * len(names), head)

    def read(numbers: Collection[int], texts: Collection[int]) -> Columns:
        columns: Columns = {index: np.array(arrays[index], dtype=float) for index in numbers}
        return columns | {index: arrays[index].astype(np.bytes_) for index in texts}

    return Table(name, layout, read, [], share, described, is_stretch)
