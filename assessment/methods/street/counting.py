"""Each source's events placed in the hours that were watched, and the sums over them."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np
import pandas as pd

from assessment.methods.counts import LevelCount
from assessment.methods.frames import count_readings
from assessment.methods.levels import Distribution, Floats
from assessment.methods.shares import SAME_LEVEL_DB, loud_share
from assessment.methods.street.hours import Hours, Indices, Quarters, local_clock
from assessment.methods.street.rates import Rate
from assessment.methods.street.sources import Source
from surveys.vocabulary.periods import Periods

# The project's own: a shorter time gives no rate.
FEWEST_HOURS = 5 / 60
# Quiet vehicles this close in level and in time of day are one mark in the picture.
MARK_DB, MARK_S = 0.25, 120
DAY_S = 86_400


class PlacedSource:
    """One source's events, placed in the hours."""

    def __init__(self, source: Source, quarters: Quarters, loud_dba: float, zone: tzinfo) -> None:
        self.source, self.level_dba = source, np.asarray(source.events["level_dba"])
        self.is_loud = self.level_dba >= loud_dba - SAME_LEVEL_DB
        self.is_watched = source.in_time_watched
        self.quarter = np.where(self.is_watched & source.is_timed, quarters.index_of(source.at_s), -1)
        self.hour: Indices = quarters.hour_of(self.quarter)
        tallied = [(count, loud_share(Distribution.of([count.entry]), loud_dba).count) for count in source.tallies]
        tallied = [(count, n) for count, n in tallied if n]
        self.tallied_loud = sum(n for _, n in tallied)
        events = source.events[self.is_loud]

        def column(name: str, dtype: type) -> np.ndarray:
            return np.array([*events[name].tolist(), *(getattr(count, name) for count, _ in tallied)], dtype=dtype)

        def padded(values: np.ndarray, value: object) -> np.ndarray:
            return np.append(values, np.full(len(tallied), value, dtype=values.dtype))

        self.loud = pd.DataFrame(
            {
                "at": local_clock(padded(source.at_s[self.is_loud], np.nan), zone),
                "level_dba": column("level_dba", float),
                "category": column("category", object),
                "exhaust": column("exhaust", object),
                "identified": padded(events["identified"].to_numpy(bool), True),
                "hour": padded(self.hour[self.is_loud], -1),
                "n": np.append(np.ones(len(events)), [n for _, n in tallied]),
            }
        ).astype({"category": str, "exhaust": str})

    def counts(self) -> list[LevelCount]:
        events = self.source.events
        return [*count_readings(events["category"], events["exhaust"], events["level_dba"]), *self.source.tallies]


def rate_per_hour(parts: Sequence[PlacedSource], hours: Hours, hours_watched: float) -> Rate:
    """Time whose vehicles have no times counts as one more day."""
    total = sum(
        np.count_nonzero(part.is_loud & part.is_watched) + part.tallied_loud * part.source.covers_untimed
        for part in parts
    )
    counts, exposures = hours.by_day(hours.loud), hours.by_day(hours.watched)
    if (rest := hours_watched - exposures.sum()) > 1e-6:
        counts, exposures = np.append(counts, total - counts.sum()), np.append(exposures, rest)
    return Rate(float(total), hours_watched, Rate.of_days(counts, exposures).dispersion)


def rate_per_vehicle(parts: Sequence[PlacedSource], hours: Hours) -> Rate | None:
    """Vehicles that are in no hour count as one more day."""
    if not sum(part.source.n for part in parts):
        return None
    day = np.append(1 + np.unique(hours.day, return_inverse=True)[1], 0)
    loud, vehicles = np.zeros((2, day.max() + 1))
    for part in parts:
        loud += np.bincount(day[part.hour[part.is_loud]], minlength=len(loud))
        vehicles += np.bincount(day[part.hour], minlength=len(loud))
        loud[0] += part.tallied_loud
        vehicles[0] += part.source.n - len(part.hour)
    return Rate.of_days(loud[vehicles > 0], vehicles[vehicles > 0])


def loud_and_all_by_hour(parts: Sequence[PlacedSource], hours: Hours) -> Floats:
    counts = np.zeros((2, len(hours) + 1))  # the first column takes those that are in no hour
    for part in parts:
        counts += [np.bincount(hour + 1, minlength=len(hours) + 1) for hour in (part.hour[part.is_loud], part.hour)]
    return counts[:, 1:]


def vehicles_per_hour(parts: Sequence[PlacedSource]) -> float | None:
    hours = Periods.union(part.source.watched for part in parts).hours + sum(p.source.undated_hours for p in parts)
    tallied = sum(count.n for part in parts if part.source.covers_untimed for count in part.source.tallies)
    vehicles = tallied + sum(int(part.is_watched.sum()) for part in parts)
    return vehicles / hours if hours >= FEWEST_HOURS else None


def night_levels(parts: Sequence[PlacedSource], hours: Hours) -> dict[int, Distribution]:
    of_day = hours.of_week % 24
    hour = np.append(of_day, -1).astype(np.int8)[np.concatenate([part.hour for part in parts])]
    level_dba = np.concatenate([part.level_dba for part in parts])
    return {each: _distribution(level_dba[hour == each]) for each in np.unique(of_day[hours.at_night]).tolist()}


def _distribution(level_dba: Floats) -> Distribution:
    counts = pd.Series(level_dba).value_counts()
    return Distribution.of_readings(counts.index, counts)


def quiet_marks(parts: Sequence[PlacedSource], zone: tzinfo) -> pd.DataFrame:
    quiet = [~part.is_loud & ~np.isnan(part.source.at_s) for part in parts]
    at_s = np.concatenate([part.source.at_s[rows] for part, rows in zip(parts, quiet, strict=True)])
    level_dba = np.concatenate([part.level_dba[rows] for part, rows in zip(parts, quiet, strict=True)])
    clock_s = local_clock(at_s, zone).view(np.int64)
    step = np.floor(level_dba / MARK_DB).astype(np.int32)
    cell = (step - step.min(initial=0)) * (DAY_S // MARK_S) + (clock_s // MARK_S).astype(np.int32) % (DAY_S // MARK_S)
    first = np.full(cell.max(initial=0) + 1, len(cell), dtype=np.int32)
    np.minimum.at(first, cell, np.arange(len(cell), dtype=np.int32))  # several times quicker than `duplicated`
    first = np.sort(first[first < len(cell)])
    seconds = clock_s[first] % DAY_S
    return pd.DataFrame({"seconds": seconds.astype(np.int32), "level_dba": level_dba[first].astype(np.float32)})
