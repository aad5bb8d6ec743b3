"""General plots: curves and points on two axes, estimates in rows, and pairs of bars."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from assessment.charts import style
from assessment.charts.lettering import legible
from assessment.methods.resampling import Interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_VECTOR_POINTS = 2000
# Each differs from the others in dash and marker as well as in colour.
LOOKS: dict[str, tuple[str, Any, str]] = {
    "main": (style.ACCENT, "-", "D"),
    "second": (style.NORMAL_LINE, (0, (3.5, 1.5)), "o"),
    "third": (style.INK, (0, (1, 1.2)), "s"),
    "fourth": (style.MUTED, (0, (5, 1.5, 1, 1.5)), "^"),
    "faint": (style.BASELINE, "-", "o"),
}
Limits = tuple[float | None, float | None]


@dataclass(frozen=True)
class Series:
    """`low` and `high` give a line its band, and points their error bars. One with no name has no legend."""

    name: str
    x: ArrayLike
    y: ArrayLike
    kind: Literal["line", "steps", "points", "joined", "cloud"] = "line"
    look: str = "main"
    low: ArrayLike | None = None
    high: ArrayLike | None = None

    @classmethod
    def of_estimates(cls, name: str, estimates: Sequence[tuple[float, float, Interval]]) -> "Series":
        x, y, intervals = zip(*estimates, strict=True)
        return cls(name, x, y, "points", low=[each.low for each in intervals], high=[each.high for each in intervals])


def draw_xy(
    figure: "Figure",
    *,
    series: Sequence[Series],
    x_label: str,
    y_label: str,
    x_limits: Limits = (None, None),
    y_limits: Limits = (None, None),
    x_ticks: Mapping[float, str] | None = None,
    marked_x: tuple[float, str] | None = None,
) -> None:
    axes = figure.subplots()
    for each in series:
        _draw_series(axes, each)
    axes.set(xlabel=x_label, ylabel=y_label, xlim=x_limits, ylim=y_limits)
    axes.locator_params(steps=[1, 2, 5, 10], nbins=7)
    axes.ticklabel_format(useOffset=False, style="plain")
    if x_ticks:
        axes.set_xticks(list(x_ticks), list(x_ticks.values()))
    if marked_x:
        axes.axvline(marked_x[0], color=style.INK, linewidth=0.9)
        axes.annotate(
            marked_x[1],
            (marked_x[0], 1),
            (0, 3),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            ha="center",
            fontsize=10,
        )
    if names := [each.name for each in series if each.name]:
        figure.legend(loc="outside lower center", ncols=2 if max(map(len, names)) < 26 else 1, handlelength=2.2)


def _draw_series(axes: "Axes", series: Series) -> None:
    colour, dash, marker = LOOKS[series.look]
    x, y = np.asarray(series.x), np.asarray(series.y)
    common: dict[str, Any] = {"color": colour, "label": series.name or None}
    ranged = None if series.low is None else (np.asarray(series.low), np.asarray(series.high))
    if series.kind in ("points", "joined"):
        if ranged:
            axes.vlines(x, *ranged, color=colour, linewidth=1.3)
        joining = dash if series.kind == "joined" else ""
        axes.plot(x, y, linestyle=joining, marker=marker, markersize=6, zorder=4, clip_on=False, **common)
    elif series.kind == "cloud":
        many = len(x) > MOST_VECTOR_POINTS
        axes.plot(x, y, linestyle="", marker=marker, markersize=3, alpha=0.5, mew=0, rasterized=many, **common)
    else:
        if ranged:
            axes.fill_between(x, *ranged, color=colour, alpha=0.18, linewidth=0)
        steps = "steps-post" if series.kind == "steps" else "default"
        width = 1.0 if series.look == "faint" else 2.0
        axes.plot(x, y, linestyle=dash, linewidth=width, drawstyle=steps, zorder=3, **common)


def rows_size(rows: int, least_in: float = style.SIZE_IN[1]) -> tuple[float, float]:
    return style.SIZE_IN[0], max(least_in, 0.8 + 0.24 * rows)


def draw_estimates(figure: "Figure", *, rows: Sequence[tuple[str, float, Interval | None]], x_label: str) -> None:
    """An estimate without an interval is hollow."""
    axes = figure.subplots()
    for row, (_, value, interval) in enumerate(rows):
        if interval:
            axes.hlines(row, interval.low, interval.high, color=style.ACCENT, linewidth=1.5)
        look = style.HERE if interval else style.HERE_INDICATIVE
        axes.plot(value, row, clip_on=False, **{**look, "markersize": 6.5})
    _name_rows(axes, [name for name, _, _ in rows], x_label)
    axes.set_xlim(left=0)


def draw_levels_in_rows(
    figure: "Figure", *, names: Sequence[str], series: Sequence[Series], after: Sequence[Sequence[float | None]]
) -> None:
    """Each series has levels for x and rows for y. `after` gives each of its points a hollow twin."""
    axes = figure.subplots()
    for at, (each, later) in enumerate(zip(series, after, strict=True)):
        colour, _, marker = LOOKS[each.look]
        rows = np.asarray(each.y) + 0.26 * (at - (len(series) - 1) / 2)
        mark: dict[str, Any] = {"color": colour, "marker": marker, "linestyle": "", "markersize": 7}
        axes.hlines(rows, np.asarray(each.low), np.asarray(each.high), color=colour, linewidth=1.3)
        axes.plot(np.array(later, dtype=float), rows, markerfacecolor="white", **mark)
        axes.plot(np.asarray(each.x), rows, label=each.name, **mark)
    _name_rows(axes, names, "Level at the home, dB")
    figure.legend(loc="outside lower center", ncols=3, handlelength=1.0)


def draw_pairs(
    figure: "Figure", *, rows: Sequence[tuple[str, float, float]], names: tuple[str, str], x_label: str
) -> None:
    axes = figure.subplots()
    labels, *columns = zip(*rows, strict=True)
    for name, values, shift, colour in zip(names, columns, (-0.2, 0.2), (style.NORMAL, style.ACCENT), strict=True):
        bars = axes.barh(np.arange(len(rows)) + shift, values, 0.38, color=colour, label=name)
        axes.bar_label(bars, fmt=lambda value: "<1" if 0 < value < 0.5 else f"{value:.0f}", padding=3, fontsize=9.5)
    _name_rows(axes, labels, x_label)
    axes.margins(x=0.12)
    figure.legend(loc="outside lower center", ncols=2, handlelength=1.0)


def _name_rows(axes: "Axes", names: Sequence[str], x_label: str) -> None:
    axes.set_yticks(range(len(names)), [legible(name, 18) for name in names])
    axes.set(ylim=(len(names) - 0.4, -0.6), xlabel=x_label)
    axes.locator_params(axis="x", steps=[1, 2, 5, 10])
    axes.tick_params(axis="y", length=0, labelcolor=style.INK, labelsize=10.5)
    axes.grid(axis="y", visible=False)
