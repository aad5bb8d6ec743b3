"""This site's absolute levels, each on a strip with the baseline's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from assessment.display.charts import style
from assessment.display.phrases import MEASURES, decimal
from assessment.display.table import Number, Row, Table
from assessment.methods.groups import Rank

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Ranks:
    ranks: Sequence[Rank]
    level_label: str

    def draw(self, figure: "Figure") -> None:
        axes, ranks = figure.subplots(), self.ranks
        label: dict[str, Any] = {"ha": "center", "color": style.ACCENT, "fontweight": "semibold"}
        for row, rank in enumerate(ranks):
            strip = [row] * len(rank.baseline_dba)
            (theirs,) = axes.plot(rank.baseline_dba, strip, marker="o", alpha=0.7, **style.EPA_SITE)
            (ours,) = axes.plot(rank.level_dba, row, **style.HERE)
            axes.annotate(decimal(rank.level_dba), (rank.level_dba, row), (0, 7), textcoords="offset points", **label)
        names = [MEASURES[rank.measure] for rank in ranks]
        axes.set_yticks(range(len(ranks)), [name.replace(" ", "\n") for name in names])
        axes.set(ylim=(len(ranks) - 0.5, -0.8), xlabel=self.level_label)
        axes.margins(x=0.08)
        axes.locator_params(axis="x", steps=[1, 2, 5, 10])
        axes.tick_params(axis="y", length=0, labelcolor=style.INK)
        axes.spines["left"].set_visible(False)
        figure.legend([ours, theirs], ["This site", "Baseline"], handlelength=1.2, loc="outside lower center", ncols=2)

    def tables(self) -> list[Table]:
        rows: list[Row] = [
            [MEASURES[rank.measure], Number(rank.level_dba), ", ".join(map(decimal, sorted(rank.baseline_dba)))]
            for rank in self.ranks
        ]
        return [Table(self.level_label, ["Vehicle", "This site", "The baseline’s sites"], rows)]
