"""Histograms, and cumulative curves on a probability scale (the EPA's Figures 3 to 9)."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from assessment.charts import style
from assessment.charts.plots import LOOKS
from assessment.methods.counts import GroupLevels
from assessment.methods.levels import READING_WIDTH_DB, Distribution, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PERCENT_TICKS = [0.1, 1, 5, 20, 50, 80, 95, 99, 99.9]
CURVE_LOOKS: dict[str, dict[str, Any]] = {
    "ALL": {"color": style.INK, "linestyle": "-"},
    "NON": {"color": style.NORMAL_LINE, "linestyle": (0, (3.5, 1.5))},
    "D/M": {"color": style.ACCENT, "linestyle": (0, (1, 1))},
}


def curves(levels: GroupLevels, *, judged: bool) -> dict[str, Distribution]:
    """The curves worth drawing: one of every vehicle, unless the judgments split them in two."""
    if judged and levels.dm.n and levels.non.n:
        return {"ALL": levels.judged, "NON": levels.non, "D/M": levels.dm}
    return {"ALL": levels.every}


def draw_histogram(figure: "Figure", *, levels: GroupLevels, level_label: str) -> None:
    every = levels.every
    top = max(every.high_dba.max(), every.low_dba.max() + READING_WIDTH_DB)
    edges = np.arange(math.floor(every.low_dba.min()) - 1, math.ceil(top) + 2, dtype=float)
    panels = figure.subplots(2, sharex=True, height_ratios=[2, 1]) if levels.dm.n else [figure.subplots()]
    bars: dict[str, Any] = {"x": edges[:-1], "width": 1, "align": "edge", "linewidth": 0.4}
    parts: list[tuple[str, Distribution, dict[str, Any]]] = [
        ("Normal", levels.non, {"color": style.NORMAL, "edgecolor": "white"}),
        ("Defective", levels.dm, {"color": style.ACCENT, "edgecolor": "white"}),
        ("Not judged", levels.unjudged, {"color": "white", "edgecolor": style.MUTED, "hatch": "////"}),
    ]
    below = np.zeros(len(edges) - 1)
    for name, part, look in parts:
        if part.n:
            heights = part.histogram(edges)
            panels[0].bar(height=heights, bottom=below, label=f"{name} ({part.n:,})", **bars, **look)
            below = below + heights
    panels[0].set(ylabel="Vehicles", ylim=(0, below.max() * 1.06))
    if levels.dm.n:
        panels[1].bar(height=levels.dm.histogram(edges), **bars, **parts[1][2])
        panels[1].set_ylabel("Defective")
    for panel in panels:
        panel.grid(axis="x", visible=False)
        panel.locator_params(integer=True, steps=[1, 2, 5, 10])
    panels[-1].set(xlabel=level_label, xlim=(edges[0], edges[-1]))
    figure.align_ylabels()
    figure.legend(loc="outside lower center", ncols=3, handlelength=1.0)


def draw_cumulative(
    figure: "Figure", *, here: Mapping[str, Distribution], epa: Mapping[str, Distribution], level_label: str
) -> None:
    from scipy.special import ndtri

    axes = figure.subplots()
    for name, part in here.items():
        dots: dict[str, Any] = {"marker": "o", "markersize": 3.5} if part.n < 30 else {}
        levels, share = _shares(part)
        axes.plot(levels, ndtri(share), label=f"{name} here", linewidth=2.3, zorder=3, **CURVE_LOOKS[name], **dots)
        if name in epa:
            levels, share = _shares(epa[name])
            axes.plot(levels, ndtri(share), label=f"{name}, EPA", linewidth=0.9, **CURVE_LOOKS[name])
    _probability_scale(axes, level_label)
    figure.legend(loc="outside lower center", ncols=3, handlelength=2.2)


def draw_two_cumulatives(figure: "Figure", *, levels: Mapping[str, Distribution], level_label: str) -> None:
    from scipy.special import ndtri

    axes = figure.subplots()
    for (name, part), look in zip(levels.items(), ("second", "main"), strict=True):
        colour, dash, _ = LOOKS[look]
        reached, share = _shares(part)
        axes.plot(reached, ndtri(share), label=name, linewidth=2, color=colour, linestyle=dash)
    _probability_scale(axes, level_label)
    figure.legend(loc="outside lower center", ncols=2, handlelength=2.2)


def _probability_scale(axes: "Axes", level_label: str) -> None:
    from scipy.special import ndtri

    ticks = ndtri(np.array(PERCENT_TICKS) / 100)
    axes.set_yticks(ticks, [f"{percent:g}" for percent in PERCENT_TICKS])
    axes.set(ylim=(ticks[0], ticks[-1]), xlabel=level_label, ylabel="Vehicles at or above, %")
    axes.locator_params(axis="x", steps=[1, 2, 5, 10])


def _shares(part: Distribution) -> tuple[Floats, Floats]:
    """The share at or above each level that vehicles reached. 100% has no place on the scale."""
    levels = np.unique(part.low_dba)[1:]
    return levels, np.interp(levels, *part.exceedance()) / part.n
