"""The sites that a result is compared with, and what is fitted from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean

from assessment.methods.bands import Band, fit_band
from assessment.methods.counts import GroupLevels, LevelCount
from assessment.methods.worksheet import fill_worksheet

HIGHEST_LOW_SPEED_MPH = 35.0  # EPA report, section 3.2.3


class Zone(StrEnum):
    LOW = "low"
    HIGH = "high"

    @classmethod
    def of(cls, speed_limit_mph: float) -> "Zone":
        return cls.LOW if speed_limit_mph <= HIGHEST_LOW_SPEED_MPH else cls.HIGH


@dataclass(frozen=True)
class SiteCounts:
    """One group's vehicles at a site that is to enter a baseline."""

    code: str
    zone: Zone
    counts: Sequence[LevelCount]


@dataclass(frozen=True)
class BaselineSite:
    """One point of the band charts. Levels are in dB(A) at 25 ft."""

    code: str
    zone: Zone
    l50: float
    l50_non: float
    lave_non: float
    lave_dm: float
    lave_all: float

    @property
    def dm_minus_non(self) -> float:
        return self.lave_dm - self.lave_non

    @property
    def all_minus_non(self) -> float:
        return self.lave_all - self.lave_non


@dataclass(frozen=True)
class Baseline:
    """The comparison for one group of vehicles."""

    group: str
    sites: tuple[BaselineSite, ...]
    dm_band: Band  # Figures 14 and 16
    all_band: Band  # Figures 15 and 17
    zone_levels: Mapping[Zone, GroupLevels]

    @property
    def l50_range(self) -> tuple[float, float]:
        """The lowest and highest L50 (NON). Beyond them the bands are extrapolated."""
        levels = [site.l50_non for site in self.sites]
        return min(levels), max(levels)

    def zone_mean(self, zone: Zone) -> float:
        """The mean of the zone's sites' L50 (NON)."""
        return fmean(site.l50_non for site in self.sites if site.zone == zone)

    @property
    def dividing_line(self) -> float:
        """The low-speed/high-speed line. The EPA gives no value; this is midway between the zone means."""
        return fmean(self.zone_mean(zone) for zone in Zone)


def fit_baseline(group: str, sites: Sequence[SiteCounts]) -> Baseline:
    """Fit the bands to sites of both zones. One without both normal and defective vehicles has no point."""
    points = []
    for site in sites:
        levels = GroupLevels.of(site.counts)
        sheet = fill_worksheet(levels)
        values = (levels.every.l50, sheet.l50_non, sheet.lave_non, sheet.lave_dm, sheet.lave_all)
        if None not in values:
            points.append(BaselineSite(site.code, site.zone, *(v for v in values if v is not None)))
    x = [point.l50_non for point in points]
    return Baseline(
        group=group,
        sites=tuple(points),
        dm_band=fit_band(x, [point.dm_minus_non for point in points]),
        all_band=fit_band(x, [point.all_minus_non for point in points]),
        zone_levels={
            zone: GroupLevels.of(count for site in sites if site.zone == zone for count in site.counts) for zone in Zone
        },
    )
