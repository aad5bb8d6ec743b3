"""Measurements as the methods take them: counts by category, exhaust and level, sorted into groups."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from assessment.methods.levels import Distribution
from assessment.methods.listening.strata import NO_STRATUM, EstimatedLevels, SampleOrigin
from surveys.vocabulary.categories import LARGE_CARS, LIGHT, SMALL_CARS, Catalogue, CountsAs, Exhaust

ABSORBED_BY = {CountsAs.LARGE_CAR: LARGE_CARS, CountsAs.SMALL_CAR: SMALL_CARS}
CARS = {CountsAs.MODERN_CAR, CountsAs.LARGE_CAR, CountsAs.SMALL_CAR, CountsAs.OTHER_CAR}


class LevelCount(NamedTuple):
    """Vehicles of one category and exhaust at one level, or in one interval of levels."""

    category: str
    exhaust: str
    level_dba: float
    low_dba: float
    high_dba: float
    n: int
    origin: SampleOrigin = SampleOrigin()

    @property
    def entry(self) -> tuple[float, float, float, int]:
        """For `Distribution.of`."""
        return self[2:6]

    @classmethod
    def of_readings(cls, category: str, exhaust: str, lmax_dba: float, n: int) -> "LevelCount":
        return cls(category, exhaust, lmax_dba, lmax_dba, lmax_dba, n)

    @classmethod
    def of_tally(
        cls, category: str, exhaust: str, from_dba: float, to_dba: float, low: float, high: float, n: int
    ) -> "LevelCount":
        """The energy is taken midway between the limits as written: 64.2 for 64.0-64.4."""
        return cls(category, exhaust, (from_dba + to_dba) / 2, low, high, n)

    @classmethod
    def of_tally_as_read(
        cls, category: str, exhaust: str, from_dba: float, to_dba: float, low: float, high: float, n: int
    ) -> "LevelCount":
        """For counting against a threshold, as the same readings would count one by one: 80-84 is all 80 or more.

        The true edges of whole decibels lie half of one lower, where they would put some of those vehicles under 80.
        """
        if from_dba == to_dba:
            return cls.of_readings(category, exhaust, from_dba, n)
        return cls.of_tally(category, exhaust, from_dba, to_dba, from_dba, high + from_dba - low, n)

    def louder_by(self, by_db: float) -> "LevelCount":
        origin = self.origin._replace(shift_db=self.origin.shift_db + by_db) if self.origin.strata else self.origin
        return self._replace(
            level_dba=self.level_dba + by_db,
            low_dba=self.low_dba + by_db,
            high_dba=self.high_dba + by_db,
            origin=origin,
        )


@dataclass(frozen=True)
class GroupLevels:
    """One group's vehicles, split by the judgment of their exhaust."""

    dm: Distribution
    non: Distribution
    unjudged: Distribution
    judged: Distribution
    every: Distribution

    @classmethod
    def of(cls, counts: Iterable[LevelCount]) -> "GroupLevels":
        members: dict[str, list[LevelCount]] = {exhaust: [] for exhaust in Exhaust}
        for count in counts:
            members[count.exhaust].append(count)
        each = [members[exhaust] for exhaust in (Exhaust.DEFECTIVE, Exhaust.NORMAL, Exhaust.NOT_JUDGED)]
        dm, non, unjudged = (Distribution.of([count.entry for count in own]) for own in each)
        judged = Distribution.pooled([dm, non])
        plain = (dm, non, unjudged, judged, Distribution.pooled([judged, unjudged]))
        samples = {count.origin.recording: count.origin for own in each for count in own if count.origin.strata}
        if not samples:
            return cls(*plain)
        each += [each[0] + each[1], each[0] + each[1] + each[2]]
        origins = sorted(samples.values(), key=lambda origin: origin.strata)
        return cls(*(_estimated(levels, own, origins) for levels, own in zip(plain, each, strict=True)))

    @property
    def is_estimated(self) -> bool:
        """Whether its counts come, in part, from a listening sample."""
        return isinstance(self.every, EstimatedLevels)


def _estimated(levels: Distribution, counts: Sequence[LevelCount], samples: Sequence[SampleOrigin]) -> EstimatedLevels:
    entries = defaultdict(list)
    for count in counts:
        origin = count.origin
        entries[None if origin.stratum == NO_STRATUM else (origin.recording, origin.stratum)].append(count.entry)
    strata = {
        (sample.recording, index): stratum._replace(level_dba=stratum.level_dba + sample.shift_db)
        for sample in samples
        for index, stratum in enumerate(sample.strata)
    }
    return EstimatedLevels(
        **vars(levels),
        unheard=sum(count.n for count in counts if count.origin.unheard),
        known=Distribution.of(entries[None]),
        strata=tuple(strata.values()),
        parts=tuple(Distribution.of(entries[key]) for key in strata),
        samples=len(samples),
    )


def group_of(category: str, catalogue: Catalogue) -> str:
    return ABSORBED_BY.get(catalogue[category].counts_as, category)


def sort_into_groups(counts: Iterable[LevelCount], catalogue: Catalogue) -> dict[str, GroupLevels]:
    """Each group that has vehicles, the largest first. Only `light` overlaps others."""
    by_category: dict[str, list[LevelCount]] = defaultdict(list)
    for count in counts:
        if count.n:
            by_category[count.category].append(count)
    if unknown := [code for code in by_category if code not in catalogue]:
        raise ValueError(f"Unknown categories: {', '.join(unknown)}.")
    present = [category for category in catalogue if category.code in by_category]

    members: dict[str, list[LevelCount]] = defaultdict(list)
    has_light = any(category.counts_as == CountsAs.MODERN_CAR for category in present)
    for category in present:
        if has_light and category.counts_as in CARS:
            members[LIGHT] += by_category[category.code]
        members[group_of(category.code, catalogue)] += by_category[category.code]
    groups = {code: GroupLevels.of(group) for code, group in members.items()}
    return dict(sorted(groups.items(), key=lambda item: -item[1].every.n))
