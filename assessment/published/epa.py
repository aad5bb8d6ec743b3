"""The EPA's 11 sites (epa_1982/), and the baselines fitted from them."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

from assessment.methods.baseline import Baseline, SiteCounts, Zone, fit_baseline
from assessment.methods.counts import LevelCount
from surveys.categories import LARGE_CARS, SMALL_CARS, Exhaust

FOLDER = Path(__file__).parent / "epa_1982"
CITATION = "N. P. Miller, A Method for Assessing Automobile Noise, EPA 550/9-82-405 (1982)"
EXHAUSTS = {"dm": Exhaust.DEFECTIVE, "non": Exhaust.NORMAL, "unknown": Exhaust.NOT_JUDGED}
# The EPA's numbers for the charts of D/M - NON and ALL - NON.
FIGURES = {LARGE_CARS: (14, 15), SMALL_CARS: (16, 17)}


@dataclass(frozen=True)
class EpaSite:
    code: str
    town: str
    location: str
    started_on: date
    ended_on: date
    speed_limit_mph: float
    programme: str
    # category, exhaust, the interval as written (64.0, 64.4), its edges (64.0, 64.5), vehicles
    tallies: tuple[tuple[str, str, float, float, float, float, int], ...]

    @property
    def counts(self) -> tuple[LevelCount, ...]:
        return tuple(LevelCount.of_tally(*tally) for tally in self.tallies)


def _rows(name: str) -> list[dict[str, str]]:
    with (FOLDER / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _tally(row: dict[str, str]) -> tuple[str, str, float, float, float, float, int]:
    low = float(row["bin_low_dba"])
    return (
        row["category"],
        EXHAUSTS[row["condition"]],
        low,
        round(low + 0.4, 1),
        low,
        low + 0.5,
        int(row["count"]),
    )


@cache
def sites() -> tuple[EpaSite, ...]:
    histograms = _rows("histograms.csv")
    return tuple(
        EpaSite(
            code=row["site"],
            town=f"{row['jurisdiction']}, {row['state']}",
            location=row["location"],
            started_on=date.fromisoformat(row["dates"].split("/")[0]),
            ended_on=date.fromisoformat(row["dates"].split("/")[-1]),
            speed_limit_mph=float(row["speed_limit_mph"].split("/")[-1]),  # T2 is listed as 20/35
            programme=row["program"],
            tallies=tuple(_tally(bin_) for bin_ in histograms if bin_["site"] == row["site"]),
        )
        for row in _rows("sites.csv")
    )


@cache
def baselines() -> Mapping[str, Baseline]:
    return {
        group: fit_baseline(
            group,
            [
                SiteCounts(
                    site.code,
                    Zone.of(site.speed_limit_mph),
                    [count for count in site.counts if count.category == group],
                )
                for site in sites()
            ],
        )
        for group in FIGURES
    }
