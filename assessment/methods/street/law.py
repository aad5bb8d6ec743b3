"""How many of a street's vehicles exceeded a legal limit. The rules for unknown kinds are the project's own."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from assessment.methods.counts import LevelCount
from assessment.methods.levels import Distribution, distance_correction_db
from assessment.methods.limits import Limit, counts_over
from assessment.methods.shares import Share
from assessment.methods.street.kinds import TRUCKS, kind_of
from surveys.vocabulary.categories import LIGHT, UNCLASSIFIED, Catalogue


class LegalClass(StrEnum):
    """As published laws divide vehicles. Nobody weighs a passby, so every truck, bus and motor home is heavy."""

    CARS = "cars and pickups"
    MOTORCYCLES = "motorcycles"
    HEAVY = "trucks and buses"


CLASS_OF_KIND = {
    LIGHT: LegalClass.CARS,
    "M/C": LegalClass.MOTORCYCLES,
    TRUCKS: LegalClass.HEAVY,
    "BUS": LegalClass.HEAVY,
}


@dataclass(frozen=True)
class Figure:
    """A law's limit for one class, in dB(A): `slow_dba` where the speed limit is `up_to_mph` or less."""

    slow_dba: float
    fast_dba: float
    up_to_mph: float = 35.0
    distance_ft: float = 50.0


@dataclass(frozen=True)
class Law:
    key: str
    title: str
    figures: Mapping[LegalClass, Figure]
    source: str  # what the figures were read from
    note: str = ""

    def limit(self, speed_limit_mph: float, catalogue: Catalogue) -> Limit:
        """At the distance of its first figure. A vehicle of unknown kind has the highest, if every class has one."""
        at_ft = next(iter(self.figures.values())).distance_ft
        by_class = {
            name: (figure.slow_dba if speed_limit_mph <= figure.up_to_mph else figure.fast_dba)
            + distance_correction_db(measured_ft=figure.distance_ft, target_ft=at_ft)
            for name, figure in self.figures.items()
        }
        classes = {category.code: CLASS_OF_KIND.get(kind_of(category.code, catalogue)) for category in catalogue}
        levels = {code: by_class[name] for code, name in classes.items() if name in by_class}
        if len(by_class) == len(LegalClass):
            levels[UNCLASSIFIED] = max(by_class.values())
        return Limit(levels, at_ft)


@dataclass(frozen=True)
class Exceedances:
    """Counts are fractional where a tally's interval straddles a limit."""

    by_category: Mapping[str, Share]  # of each known category that has vehicles and a limit
    n_without_limit: int  # of known categories
    n_unknown: int
    unknown_over_lowest: float
    unknown_over_highest: float
    unknown_certain: float  # over the limit whatever they were, which needs every kind to have one
    lowest_dba: float | None  # the lowest limit that any of them could have had, at 25 ft

    @property
    def certain(self) -> int:
        return round(sum(share.count for share in self.by_category.values()) + self.unknown_certain)

    @property
    def depending_on_kind(self) -> int:
        return round(self.unknown_over_lowest - self.unknown_certain)


def count_exceedances(counts: Iterable[LevelCount], limit: Limit, catalogue: Catalogue) -> Exceedances:
    """`counts` are at 25 ft. The limit for UNCLASSIFIED is that above which the kind does not matter."""
    entries = defaultdict(list)
    for count in counts:
        entries[count.category].append(count.entry)
    unknown = Distribution.of(entries.pop(UNCLASSIFIED, []))
    known = {each.code: Distribution.of(entries[each.code]) for each in catalogue if each.code in entries}
    thresholds = limit.thresholds_dba(catalogue)

    def over(levels: Distribution, threshold_dba: float | None) -> float:
        return 0.0 if threshold_dba is None else float(counts_over(levels, threshold_dba).sum())

    limited = {code: levels for code, levels in known.items() if code in thresholds}
    return Exceedances(
        by_category={code: Share(over(levels, thresholds[code]), levels.n) for code, levels in limited.items()},
        n_without_limit=sum(levels.n for code, levels in known.items() if code not in limited),
        n_unknown=unknown.n,
        unknown_over_lowest=over(unknown, min(thresholds.values(), default=None)),
        unknown_over_highest=over(unknown, max(thresholds.values(), default=None)),
        unknown_certain=over(unknown, thresholds.get(UNCLASSIFIED)),
        lowest_dba=min((dba for code, dba in thresholds.items() if unknown.n or code in known), default=None),
    )
