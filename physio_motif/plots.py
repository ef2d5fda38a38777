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
from physio_motif.measures.leading import measure_choices
from physio_motif.motion import Motion
from physio_motif.palette import COLOURS, INK, set_colours
from physio_motif.placement import measure_title
from physio_motif.presentation.wording import shortened
from physio_motif.recording import Recording
from physio_motif.results import ExecutionSet, by_exercise, spans_in

if TYPE_CHECKING:
    from physio_motif.locomotif import MotifSet

__all__ = ["plot_motif_sets", "plot_set_curves", "plot_similarity", "plot_timeline"]

REST = "#E4E4E4"
TEXT: dict[str, Any] = {"fontsize": 8, "parse_math": False}  # A $ in a label starts no formula.
LABEL_LETTERS, TITLE_LETTERS = 24, 110
MOST_LANES = 12  # A caller's figure gets at most this many lanes, and our own twice as many.
MOST_PANELS, PANELS_PER_ROW = 12, 4
MOST_PIXELS = 1000  # The similarity matrix has at most this many along each side.
LINE_STYLES = ("-", "--", ":", "-.")


def plot_timeline(
    recording: Recording,
    sets: Sequence[ExecutionSet],
    *,
    rests: Sequence[Span] = (),
    labels: Mapping[str, str] | None = None,
    title: str | None = None,
    figure: FigureBase | None = None,
    exercise_names: Mapping[int, str] | None = None,
    other_movement: Sequence[Span] = (),
) -> Figure:
    """The whole recording, above one lane of executions per set, exercise by exercise.

    `labels` is by set name and `exercise_names` by exercise number. Where the sets are too many,
    each exercise has one lane.
    """
    lanes = _lanes(sets, MOST_LANES if figure else 2 * MOST_LANES, labels, exercise_names)
    figure = figure or _figure(11, 2.6 + 0.22 * len(lanes))
    trace, below = figure.subplots(2, sharex=True, height_ratios=(8, len(lanes) + 0.5))
    curve, colours = recording_curve(recording, sets, leading=True), set_colours(sets)
    trace.plot(curve.times_s, curve.values, color=INK, linewidth=0.7)
    _shade(trace, rests, facecolor=REST, label="Rest")
    _shade(
        trace,
        other_movement,
        facecolor="none",
        edgecolor="silver",
        hatch="..",
        label="Other movement",
    )
    _shade(trace, recording.gaps, facecolor="none", edgecolor="grey", hatch="///", label="No data")
    placed = [(lane, group) for lane, (_, own) in enumerate(lanes) for group in own]
    for lane, group in placed:
        colour = colours[group.name]
        spans = spans_in(group)
        _shade(trace, spans, facecolor=colour, alpha=0.2)
        edge = 0.6 if group.representative.duration_s > recording.duration_s / 300 else 0
        below.broken_barh(
            _bars(spans), (lane - 0.4, 0.8), facecolor=colour, edgecolor="white", linewidth=edge
        )
    if sets:
        middles = [sum(group.representative.span) / 2 for _, group in placed]
        places = [lane for lane, _ in placed]
        below.plot(middles, places, "D", color=INK, markersize=3, label="Representative")
    below.set_yticks(range(len(lanes)), [name for name, _ in lanes], **TEXT)
    below.set(xlim=(0, recording.duration_s), ylim=(len(lanes) - 0.4, -0.6))
    _finish(trace, y=curve.title)
    _finish(below, x="Time (s)")
    below.tick_params(axis="y", length=0)
    heading = shortened(title or "", TITLE_LETTERS)
    if recording.simulated:
        heading = f"{heading} (simulated)" if heading else "Simulated"
    trace.set_title(heading or " ", loc="left", fontsize=10, parse_math=False)
    if keys := [key for axes in (trace, below) for key in axes.get_legend_handles_labels()[0]]:
        trace.legend(
            handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False,
            fontsize=8, borderpad=0,
        )  # fmt: skip
    return _root(figure)


def plot_set_curves(
    recording: Recording,
    sets: Sequence[ExecutionSet],
    *,
    labels: Mapping[str, str] | None = None,
    figure: FigureBase | None = None,
    exercise_names: Mapping[int, str] | None = None,
) -> Figure:
    """One panel per set: the representative's curve over the others', on the leading measure.

    The sets of an exercise share their axes. Of more than 12 sets, the largest of each exercise
    are shown.
    """
    exercises = dict(sorted(by_exercise(sets).items()))
    ranks = {
        group.name: (rank, -len(group.executions))
        for own in exercises.values()
        for rank, group in enumerate(sorted(own, key=lambda group: -len(group.executions)))
    }
    names = sorted(ranks, key=lambda name: ranks[name])[:MOST_PANELS]
    shown = [group for own in exercises.values() for group in own if group.name in names]
    columns = max(1, min(len(shown), PANELS_PER_ROW))
    rows = max(1, -(-len(shown) // columns))
    figure = figure or _figure(3.2 * columns, 2.4 * rows)
    if len(shown) < len(sets):
        which = "The {} largest of {} sets" if len(exercises) == 1 else "{} of {} sets"
        figure.suptitle(which.format(len(shown), len(sets)), **TEXT)
    elif not sets:
        figure.text(0.5, 0.5, "No executions", ha="center", **TEXT)
    grid, colours = figure.add_gridspec(rows, columns), set_colours(sets)
    same_time, same_scale = dict[int, Axes](), dict[tuple[int, str], Axes]()
    for index, group in enumerate(shown):
        number, measure = group.exercise_number, group.leading_measure
        curves = set_curves(
            recording, group, measure if measure in measure_choices(Motion.of(recording)) else None
        )
        main = curves[group.executions.index(group.representative)]
        axes = figure.add_subplot(
            grid[index], sharex=same_time.get(number), sharey=same_scale.get((number, main.title))
        )
        same_time.setdefault(number, axes)
        same_scale.setdefault((number, main.title), axes)
        colour = colours[group.name]
        lines = [np.column_stack([curve.times_s, curve.values]) for curve in curves]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.7, alpha=0.35))
        axes.plot(main.times_s, main.values, color=colour, linewidth=2.2)
        caption = _caption(group, labels)
        if len(exercises) > 1 or exercise_names:
            caption = f"{_exercise_title(number, exercise_names)}\n{caption}"
        axes.set_title(caption, loc="left", fontsize=9, parse_math=False)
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


def _lanes(
    sets: Sequence[ExecutionSet],
    most: int,
    labels: Mapping[str, str] | None,
    exercise_names: Mapping[int, str] | None,
) -> list[tuple[str, list[ExecutionSet]]]:
    """The name and the sets of each lane. What finds no room shares the last one."""
    exercises, lanes = dict(sorted(by_exercise(sets).items())), []
    folded = len(sets) > most and len(exercises) > 1
    for number, own in exercises.items():
        title = _exercise_title(number, exercise_names)
        if len({group.leading_measure for group in sets}) > 1:
            title += f", {shortened(measure_title(own[0].leading_measure), LABEL_LETTERS)}"
        if folded:
            lanes.append((f"{title} ({sum(len(group.executions) for group in own)})", own))
        else:
            before = f"{title} · " if len(exercises) > 1 or exercise_names else ""
            lanes += [(before + _caption(group, labels), [group]) for group in own]
    if len(lanes) > most:
        rest = [group for _, own in lanes[most - 1 :] for group in own]
        lanes[most - 1 :] = [(f"{len(rest)} more sets", rest)]
    return lanes or [("No executions", [])]


def _exercise_title(number: int, names: Mapping[int, str] | None) -> str:
    return shortened((names or {}).get(number) or f"Exercise {number}", LABEL_LETTERS)


def _caption(group: ExecutionSet, labels: Mapping[str, str] | None) -> str:
    label = (labels or {}).get(group.name) or ("unusual" if group.unusual else "")
    return f"Set {group.name} ({len(group.executions)})" + (
        label and f": {shortened(label, LABEL_LETTERS)}"
    )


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
