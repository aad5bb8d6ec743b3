"""Charts of levels against distance, on which each doubling is as wide as the last."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from assessment.display.charts.chart import Chart
from assessment.display.charts.style import LOOKS
from assessment.display.charts.xy import XY, Series
from assessment.methods.dropoff import DistanceCurve
from surveys.vocabulary.units import Units

MOST_CURVES = len(LOOKS)


def distance_chart(key: str, title: str, caption: str, series: Sequence[Series], units: Units, y_label: str) -> Chart:
    """Each series has its x in feet."""
    feet = [float(x) for each in series for x in np.asarray(each.x)]
    plot = XY(
        series=[replace(each, x=np.multiply(each.x, units.length.factor)) for each in series],
        x_label=f"Distance, {units.length.symbol}",
        y_label=y_label,
        x_ticks=_ticks(feet, units),
        doubling=True,
    )
    return Chart(key, title, caption, f"{title}. The level is drawn against distance.", plot)


def curve_series(curves: Sequence[tuple[str, DistanceCurve]]) -> list[Series]:
    """Only as many as can be told apart."""
    return [
        Series(name, [p.distance_ft for p in curve.points], [p.level_db for p in curve.points], "joined", look)
        for (name, curve), look in zip(curves, LOOKS, strict=False)
    ]


def _ticks(feet: Collection[float], units: Units) -> dict[float, str]:
    """Doublings of a round distance."""
    unit, start = units.length, 25 if units is Units.US else 10
    low, high = (math.log2(unit.shown(end) / start) for end in (min(feet), max(feet)))
    shown = [start * 2.0**step for step in range(math.floor(low + 0.2), math.ceil(high - 0.2) + 1)]
    return {each: f"{each:g}" for each in shown}
