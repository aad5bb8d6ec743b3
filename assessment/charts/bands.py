"""The EPA's Figures 14 to 17: sites among the baseline's, with the band and the dividing line."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from assessment.charts import style
from assessment.charts.labels import label_points
from assessment.methods.baseline import Baseline, Zone

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_NAMED_POINTS = 30
ZONE_MARKERS = {Zone.LOW: ("o", "EPA, low speed"), Zone.HIGH: ("s", "EPA, high speed")}


@dataclass(frozen=True)
class Kind:
    key: str
    band: str  # a field of Baseline
    difference: str  # a property of BaselineSite
    label: str


DM = Kind("dm-band", "dm_band", "dm_minus_non", "Lave (D/M) − Lave (NON), dB")
ALL = Kind("all-band", "all_band", "all_minus_non", "Lave (ALL) − Lave (NON), dB")


@dataclass(frozen=True)
class Point:
    name: str
    l50_non_dba: float
    difference_db: float
    indicative: bool


def draw(
    figure: "Figure", *, baseline: Baseline, kind: Kind, points: Sequence[Point], name_baseline_sites: bool
) -> None:
    axes = figure.subplots()
    sites = [(site, site.l50_non, getattr(site, kind.difference)) for site in baseline.sites]
    xs = [x for _, x, _ in sites] + [point.l50_non_dba for point in points]
    margin = max(0.6, 0.08 * (max(xs) - min(xs)))
    axes.set_xlim(min(xs) - margin, max(xs) + margin)
    edges = _draw_band(axes, baseline, kind)
    ys = [*edges, *(y for _, _, y in sites), *(point.difference_db for point in points)]
    span = max(ys) - min(ys)
    axes.set_ylim(min(ys) - 0.08 * span, max(ys) + 0.18 * span)
    _draw_dividing_line(axes, baseline.dividing_line)

    for zone, (marker, name) in ZONE_MARKERS.items():
        in_zone = [(x, y) for site, x, y in sites if site.zone == zone]
        axes.plot(*zip(*in_zone, strict=True), marker=marker, label=name, **style.EPA_SITE)
    for indicative, look in ((False, style.HERE), (True, style.HERE_INDICATIVE)):
        if shown := [(p.l50_non_dba, p.difference_db) for p in points if p.indicative == indicative]:
            axes.plot(*zip(*shown, strict=True), **look)
    axes.set(xlabel="Typical normal vehicle, L50 (NON), dB", ylabel=kind.label)
    axes.locator_params(axis="both", steps=[1, 2, 5, 10], nbins=7)
    entries = len(axes.get_legend_handles_labels()[0])
    figure.legend(loc="outside lower center", ncols=3 if entries == 3 else 2, handlelength=1.2)

    ours: dict[str, Any] = {"color": style.ACCENT, "fontweight": "semibold", "fontsize": 11}
    theirs: dict[str, Any] = {"color": style.MUTED, "fontsize": 9.5}
    named = len(points) <= MOST_NAMED_POINTS
    label_points(
        axes,
        [(p.name if named else "", p.l50_non_dba, p.difference_db, ours) for p in points]
        + [(site.code if name_baseline_sites else "", x, y, theirs) for site, x, y in sites],
        avoid_x=baseline.dividing_line,
    )


def _draw_band(axes: "Axes", baseline: Baseline, kind: Kind) -> list[float]:
    """Shade the band over the baseline's range, outline it beyond, and return the shaded part's extremes."""
    band = getattr(baseline, kind.band)
    lowest, highest = baseline.l50_range
    x = np.linspace(lowest, highest, 40)
    edges = np.array([band.limits(each) for each in x])
    axes.fill_between(x, *edges.T, facecolor=style.BAND, edgecolor=style.BASELINE, linewidth=0.5, label="95% band")
    left, right = axes.get_xlim()
    for x in (np.linspace(left, lowest, 20), np.linspace(highest, right, 20)):
        outline, _ = axes.plot(x, [band.limits(each) for each in x], color=style.BASELINE, linewidth=0.9, linestyle=":")
    if max(lowest - left, right - highest) > 1:
        outline.set_label("Band, extrapolated")
    return [edges.min(), edges.max()]


def _draw_dividing_line(axes: "Axes", line_dba: float) -> None:
    axes.axvline(line_dba, color=style.MUTED, linewidth=0.9, linestyle=(0, (5, 3)))
    left, right = axes.get_xlim()
    for text, side, room in (("Low speed", -1, line_dba - left), ("High speed", 1, right - line_dba)):
        axes.annotate(
            text if room > 0.22 * (right - left) else text.split()[0],
            (line_dba, 1),
            (4 * side, -1),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="top",
            color=style.MUTED,
            fontsize=10,
        )
