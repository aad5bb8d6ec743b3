"""Which charts a group gets, with their captions and text alternatives."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from assessment.charts import bands, distributions, ranks
from assessment.charts.style import SIZE_IN, render_svg
from assessment.methods.groups import Group
from assessment.methods.obstacles import Conclusion, Obstacle
from assessment.published.epa import FIGURES
from assessment.wording.answers import placed
from assessment.wording.phrases import MEASURES, ZONES, db, decimal, ranked
from surveys.conditions import EPA_DISTANCE_FT
from surveys.details import counted
from surveys.units import Units

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    key: str
    title: str
    caption: str  # how to read it
    alt: str  # what it shows, for those who cannot see it
    draw: Callable[["Figure"], None]
    size_in: tuple[float, float] = SIZE_IN

    def svg(self) -> str:
        return render_svg(self.draw, self.size_in)


def group_charts(group: Group, units: Units) -> list[Chart]:
    """The charts that this group's data can honestly fill."""
    level = f"Maximum level at {units.length(EPA_DISTANCE_FT)}, dB"
    charts = [*_band_charts(group), _histogram(group, level), _cumulative(group, level)]
    return [*charts, ranks_chart(group, units)] if group.ranks else charts


def ranks_chart(group: Group, units: Units, size_in: tuple[float, float] = SIZE_IN) -> Chart:
    return Chart(
        "ranks",
        "Levels here and at the EPA’s sites",
        "Each grey dot is one of the EPA’s sites in 1978–80. Typical is L50; average is Lave.",
        " ".join(f"{MEASURES[rank.measure]}: {db(rank.level_dba)}, {ranked(rank)}." for rank in group.ranks),
        partial(ranks.draw, ranks=group.ranks, level_label=f"Level at {units.length(EPA_DISTANCE_FT)}, dB"),
        size_in,
    )


def _band_charts(group: Group) -> list[Chart]:
    if group.baseline is None:
        return []
    figures = FIGURES[group.baseline.group]
    kinds = [
        (
            bands.DM,
            group.dm_placement,
            "How much louder the defective vehicles are",
            "Higher means louder exhausts",
        ),
        (
            bands.ALL,
            group.all_placement,
            "How much they raise the average",
            "Higher means more to gain from repairs",
        ),
    ]
    no_verdict = group.withheld(Conclusion.VERDICT)
    return [
        Chart(
            kind.key,
            title,
            f"After the EPA’s Figure {figure}. {higher}; further right means louder driving."
            + (" This site’s point is indicative." if group.indicative else ""),
            f"This site has an L50 (NON) of {db(placement.l50_non_dba)} and a difference of "
            f"{db(placement.difference_db)}. "
            + (f"No verdict: {no_verdict}." if no_verdict else f"It is {placed(placement)}."),
            partial(
                bands.draw,
                baseline=group.baseline,
                kind=kind,
                points=[bands.Point("This site", placement.l50_non_dba, placement.difference_db, group.indicative)],
                name_baseline_sites=True,
            ),
        )
        for figure, (kind, placement, title, higher) in zip(figures, kinds, strict=True)
        if placement
    ]


def _histogram(group: Group, level_label: str) -> Chart:
    every = group.levels.every
    return Chart(
        "histogram",
        "Vehicles at each level",
        "Each bar is 1 dB wide."
        + (" The lower panel repeats the defective vehicles on a larger scale." if group.levels.dm.n else ""),
        f"A histogram of {counted(every.n, 'vehicle')} from {decimal(every.level_dba.min())} to "
        f"{db(every.level_dba.max())}, {group.levels.dm.n:,} of them defective.",
        partial(distributions.draw_histogram, levels=group.levels, level_label=level_label),
    )


def _cumulative(group: Group, level_label: str) -> Chart:
    baseline = None if Obstacle.UNFIT in group.obstacles else group.baseline
    curves = distributions.curves(group.levels, judged=Obstacle.UNJUDGED not in group.obstacles)
    beside = distributions.curves(baseline.zone_levels[group.zone], judged=True) if baseline else {}
    return Chart(
        "cumulative",
        "Share of vehicles at or above each level",
        "On this probability scale a bell curve is a straight line, so a tail of loud vehicles shows as a bend."
        + (f" Thin lines are the EPA’s {ZONES[group.zone]} sites." if baseline else ""),
        "Cumulative curves. Half of the vehicles exceed: "
        + "; ".join(f"{name}, {db(part.l50)}" for name, part in curves.items() if part.l50 is not None)
        + ".",
        partial(
            distributions.draw_cumulative,
            here=curves,
            epa={name: part for name, part in beside.items() if name in curves},
            level_label=level_label,
        ),
    )
