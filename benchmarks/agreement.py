"""The Bland-Altman plot of measured ranges against motion capture."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from physio_motif.palette import COLOURS

LIMITS_SD = 1.96  # 95% of normally distributed differences lie within this.


def plot_agreement(joints: Mapping[str, Sequence[tuple[str, float, float]]]) -> Figure:
    """One panel per joint, from rows of the exercise, the measured range and the true one."""
    figure = Figure((11, 4), layout="constrained")
    exercises = sorted({row[0] for rows in joints.values() for row in rows})
    panels, keys = figure.subplots(1, len(joints), sharey=True), {}
    for axes, (joint, rows) in zip(panels, joints.items(), strict=True):
        names, measured, true = map(np.array, zip(*rows, strict=True))
        means, differences = (measured + true) / 2, measured - true
        for exercise, colour in zip(exercises, COLOURS, strict=False):
            own = names == exercise
            (keys[exercise],) = axes.plot(means[own], differences[own], "o", color=colour, ms=4)
        bias, reach = differences.mean(), LIMITS_SD * differences.std(ddof=1)
        for level, style in ((bias, "-"), (bias - reach, "--"), (bias + reach, "--")):
            axes.axhline(level, color="#222222", linestyle=style, linewidth=0.8)
        limits = f"{bias - reach:+.0f}° to {bias + reach:+.0f}°"
        axes.set_title(f"{joint} (n = {len(rows)}): bias {bias:+.1f}°, limits {limits}", fontsize=9)
        axes.set_xlabel("Mean of both ranges (°)")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Sensors less motion capture (°)")
    names = [exercise.replace("_", " ").capitalize() for exercise in keys]
    figure.legend(keys.values(), names, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure
