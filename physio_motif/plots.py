"""Pictures of a recording's sets, and the paper's pictures of the method.

Each function returns a matplotlib figure and leaves pyplot alone. Pass a figure or subfigure as
`figure` to draw into your own.
"""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, FigureBase
from numpy.typing import ArrayLike

from physio_motif._runtime.types import FloatArray, IntArray, Span
from physio_motif.curves import recording_curve, set_curves
from physio_motif.errors import InvalidValueError
from physio_motif.palette import COLOURS, set_colour
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet

if TYPE_CHECKING:
    from physio_motif.locomotif import MotifSet

__all__ = ["plot_motif_sets", "plot_set_curves", "plot_similarity", "plot_timeline"]

INK, REST = "#222222", "#E4E4E4"
TEXT: dict[str, Any] = {"fontsize": 8, "parse_math": False}  # a $ in a label is a $
LONGEST_LABEL, LONGEST_TITLE = 24, 110  # characters
MOST_LANES = 12  # in a given figure, twice that in our own; further sets share the last one
MOST_PANELS, PANELS_PER_ROW = 12, 4
MOST_PIXELS = 1000  # along each side of the similarity matrix
LINE_STYLES = ("-", "--", ":", "-.")


def plot_timeline(
    recording: Recording,
    sets: Sequence[ExecutionSet],
    *,
    rests: Sequence[Span] = (),
    labels: Mapping[str, str] | None = None,
    title: str | None = None,
    figure: FigureBase | None = None,
) -> Figure:
    """The whole recording, above one lane of executions per set. `labels` is by set name."""
    lanes = max(1, min(len(sets), MOST_LANES if figure else 2 * MOST_LANES))
    figure = figure or _figure(11, 2.6 + 0.22 * lanes)
    trace, below = figure.subplots(2, sharex=True, height_ratios=(8, lanes + 0.5))
    curve = recording_curve(recording, sets)
    trace.plot(curve.times_s, curve.values, color=INK, linewidth=0.7)
    _shade(trace, rests, facecolor=REST, label="Rest")
    _shade(trace, recording.gaps, facecolor="none", edgecolor="grey", hatch="///", label="No data")
    for index, group in enumerate(sets):
        colour, lane = set_colour(group.name), min(index, lanes - 1)
        spans = [(one.start_s, one.end_s) for one in group.executions]
        _shade(trace, spans, facecolor=colour, alpha=0.2)
        edge = 0.6 if group.representative.duration_s > recording.duration_s / 300 else 0
        below.broken_barh(
            _bars(spans), (lane - 0.4, 0.8), facecolor=colour, edgecolor="white", linewidth=edge
        )
    if sets:
        middles = [
            group.representative.start_s + group.representative.duration_s / 2 for group in sets
        ]
        places = np.minimum(np.arange(len(sets)), lanes - 1)
        below.plot(middles, places, "D", color=INK, markersize=3, label="Representative")
    names = [_caption(group, labels) for group in sets] or ["No executions"]
    if len(sets) > lanes:
        names[lanes - 1 :] = [f"{len(sets) - lanes + 1} more sets"]
    below.set_yticks(range(lanes), names, **TEXT)
    below.set(xlim=(0, recording.duration_s), ylim=(lanes - 0.4, -0.6))
    _finish(trace, y=curve.title)
    _finish(below, x="Time (s)")
    below.tick_params(axis="y", length=0)
    heading = _shortened(title or "", LONGEST_TITLE)
    if recording.simulated:
        heading = f"{heading} (simulated)" if heading else "Simulated"
    trace.set_title(heading or " ", loc="left", fontsize=10, parse_math=False)
    if keys := [key for axes in (trace, below) for key in axes.get_legend_handles_labels()[0]]:
        trace.legend(
            handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False,
            fontsize=8, borderpad=0,
        )  # fmt: skip
    return _root(figure)


def plot_set_curves(
    recording: Recording,
    sets: Sequence[ExecutionSet],
    *,
    labels: Mapping[str, str] | None = None,
    figure: FigureBase | None = None,
) -> Figure:
    """One panel per set: the representative's curve over the others', on shared axes.

    Of more than 12 sets, the largest are shown.
    """
    largest = sorted(range(len(sets)), key=lambda index: -len(sets[index].executions))
    shown = [sets[index] for index in sorted(largest[:MOST_PANELS])]
    columns = max(1, min(len(shown), PANELS_PER_ROW))
    rows = max(1, -(-len(shown) // columns))
    figure = figure or _figure(3.2 * columns, 2.4 * rows)
    if len(shown) < len(sets):
        figure.suptitle(f"The {len(shown)} largest of {len(sets)} sets", **TEXT)
    elif not sets:
        figure.text(0.5, 0.5, "No executions", ha="center", **TEXT)
    grid, firsts = figure.add_gridspec(rows, columns), dict[bool, Axes]()
    for index, group in enumerate(shown):
        curves = set_curves(recording, group)
        main = curves[group.executions.index(group.representative)]
        axes = figure.add_subplot(
            grid[index], sharex=next(iter(firsts.values()), None), sharey=firsts.get(main.is_angle)
        )
        firsts.setdefault(main.is_angle, axes)
        colour = set_colour(group.name)
        lines = [np.column_stack([curve.times_s, curve.values]) for curve in curves]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.7, alpha=0.35))
        axes.plot(main.times_s, main.values, color=colour, linewidth=2.2)
        axes.set_title(_caption(group, labels), loc="left", fontsize=9, parse_math=False)
        _finish(axes, x="Time (s)", y=main.title)
    return _root(figure)


def plot_motif_sets(
    series: ArrayLike, motif_sets: Sequence["MotifSet"], *, figure: FigureBase | None = None
) -> Figure:
    """The series, and under it each motif set's members in place, the representative outlined."""
    values = _channels(series)
    figure = figure or _figure(11, 1.8 + 1.0 * len(motif_sets))
    panels = figure.subplots(1 + len(motif_sets), sharex=True, sharey=True, squeeze=False)[:, 0]
    _draw_channels(panels[0], values, 0, len(values), INK)
    _finish(panels[0], y="Series")
    for index, (axes, motif_set) in enumerate(zip(panels[1:], motif_sets, strict=True)):
        colour = COLOURS[index % len(COLOURS)]
        _shade(axes, motif_set.members, facecolor=(colour, 0.15), edgecolor="white")
        _shade(axes, [motif_set.representative], facecolor="none", edgecolor=INK)
        for start, end in motif_set.members:
            _draw_channels(axes, values, start, end, colour)
        _finish(axes, y=f"Set {index + 1}\n{len(motif_set.members)} motifs")
    panels[-1].set_xlabel("Sample", **TEXT)
    panels[-1].set_xlim(0, len(values))
    return _root(figure)


def plot_similarity(
    series: ArrayLike, paths: Sequence[IntArray] = (), *, figure: FigureBase | None = None
) -> Figure:
    """The self-similarity matrix with the series along its sides, and the paths of `find_paths`.

    Dark is similar. The paths are drawn on both sides of the diagonal.
    """
    from physio_motif.locomotif.search import normalise

    values = _channels(series)
    size = len(values)
    shown = normalise(values)[:: -(-size // MOST_PIXELS)]
    squares = np.square(shown).sum(axis=1)
    similarity = np.exp(-(squares + squares[:, None] - 2 * shown @ shown.T).clip(0))

    figure = figure or _figure(7.6, 7)
    grid = figure.add_gridspec(2, 2, width_ratios=(1, 7), height_ratios=(1, 7))
    matrix = figure.add_subplot(grid[1, 1])
    picture = matrix.imshow(
        similarity, cmap="Greys", vmin=0, vmax=1, extent=(0, size, size, 0), aspect="auto"
    )
    lines = [cells for path in paths for cells in (path, path[:, ::-1])]
    matrix.add_collection(LineCollection(lines, colors=COLOURS[1], linewidths=1), autolim=False)
    above, beside = (
        figure.add_subplot(grid[0, 1], sharex=matrix),
        figure.add_subplot(grid[1, 0], sharey=matrix),
    )
    above.plot(np.arange(size), values, color=INK, linewidth=0.6)
    beside.plot(-values, np.arange(size), color=INK, linewidth=0.6)
    above.set_axis_off()
    beside.set_axis_off()
    matrix.set(xlim=(0, size), ylim=(size, 0))
    _finish(matrix, x="Sample")
    scale = figure.colorbar(picture, ax=matrix, shrink=0.5)
    scale.set_label("Similarity", **TEXT)
    scale.ax.tick_params(labelsize=8)
    return _root(figure)


def _figure(width: float, height: float) -> Figure:
    return Figure((width, height), layout="constrained")


def _root(figure: FigureBase) -> Figure:
    return figure if isinstance(figure, Figure) else _root(figure.figure)


def _finish(axes: Axes, *, x: str = "", y: str = "") -> None:
    axes.set_xlabel(x, **TEXT)
    axes.set_ylabel(y, **TEXT)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)


def _shade(axes: Axes, spans: Sequence[Span], **style: Any) -> None:
    if spans:
        axes.broken_barh(_bars(spans), (0, 1), transform=axes.get_xaxis_transform(), **style)


def _bars(spans: Sequence[Span]) -> list[tuple[float, float]]:
    return [(start, end - start) for start, end in spans]


def _caption(group: ExecutionSet, labels: Mapping[str, str] | None) -> str:
    label = (labels or {}).get(group.name) or ("unusual" if group.unusual else "")
    return f"Set {group.name} ({len(group.executions)})" + (
        label and f": {_shortened(label, LONGEST_LABEL)}"
    )


def _shortened(text: str, most: int) -> str:
    line = " ".join(text.split())
    return line if len(line) <= most else f"{line[: most - 1]}…"


def _channels(series: ArrayLike) -> FloatArray:
    values = np.asarray(series, dtype=np.float64)
    if values.ndim not in (1, 2) or not values.size:
        raise InvalidValueError(
            f"The series must have shape (samples,) or (samples, channels), not {values.shape}."
        )
    return values.reshape(len(values), -1)


def _draw_channels(axes: Axes, values: FloatArray, start: int, end: int, colour: str) -> None:
    for channel, style in zip(values[start:end].T, cycle(LINE_STYLES)):
        axes.plot(np.arange(start, end), channel, style, color=colour, linewidth=0.8)
