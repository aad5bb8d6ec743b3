"""What was recorded on one side of a change: a whole campaign, part of a long record, or several campaigns joined."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from assessment.methods.counts import LevelCount
from assessment.methods.levels import Floats
from assessment.methods.street.answer import Street
from assessment.methods.street.hours import Hours
from assessment.methods.street.kinds import kind_of
from assessment.methods.street.sources import SourceKind
from assessment.methods.street.triggers import Trigger, is_outweighed
from surveys.vocabulary.categories import Catalogue
from surveys.vocabulary.periods import Flags


@dataclass(frozen=True, eq=False, kw_only=True)
class Spell:
    hours: Hours
    # The loud ones in those hours: `start` (of their hour), `level_dba` at 25 ft, `kind` and `identified`.
    loud: pd.DataFrame
    # A fair sample of all the vehicles, with each one's kind as its category. It serves where there are no hours.
    vehicles: Sequence[LevelCount] = ()
    vehicle_days: int = 1  # on how many days that sample is known to have been taken
    loud_dba: float
    trigger: Trigger | None = None
    fit: bool = True
    can_count: bool = True  # False for a log that cannot show single events
    has_log: bool = False
    # Whatever in its logs can hide loud vehicles. Two sides that have the same are counted alike.
    causes_of_misses: frozenset[Hashable] = frozenset()

    @classmethod
    def of(cls, street: Street, catalogue: Catalogue, vehicles: Sequence[LevelCount] | None = None) -> "Spell":
        """`vehicles` stand in for the street's own fair sample."""
        loud, kinds = street.loud[street.loud["hour"] >= 0], {c.code: kind_of(c.code, catalogue) for c in catalogue}
        counts = street.vehicle_counts if vehicles is None else vehicles
        return cls(
            hours=street.hours,
            loud=loud[["level_dba", "identified"]].assign(
                start=street.hours.start[loud["hour"].to_numpy(int)], kind=loud["category"].map(kinds)
            ),
            vehicles=[count._replace(category=kinds[count.category]) for count in counts],
            loud_dba=street.loud_dba,
            trigger=street.trigger,
            fit=street.fit,
            can_count=street.can_count,
            has_log=SourceKind.LOG in street.source_kinds,
            causes_of_misses=_causes_of_misses(street),
        )

    def where(self, kept: Flags) -> "Spell":
        hours = self.hours.where(kept)
        return replace(self, hours=hours, loud=self.loud[np.isin(self.loud["start"].to_numpy(), hours.start)])

    @property
    def days(self) -> list[date]:
        days: list[date] = np.unique(self.hours.day).tolist()
        return days

    def count_by_hour(self, rows: "pd.Series[bool]") -> Floats:
        """How many of these rows of `loud` passed in each of its hours."""
        start = self.loud["start"].to_numpy()[rows.to_numpy(bool)].astype(self.hours.start.dtype)
        return np.bincount(np.searchsorted(self.hours.start, start), minlength=len(self.hours)).astype(float)


def _causes_of_misses(street: Street) -> frozenset[Hashable]:
    if not street.may_be_more:
        return frozenset()
    settings = [(limit, log.step_s) for log in street.logs for limit in log.limits]
    return frozenset([*settings, *["overloads"] * bool(street.n_overloaded_below_loud)])


def join_spells(spells: Sequence[Spell]) -> Spell:
    """An hour that two of them watched counts from the first. Only the first gives its sample of vehicles."""
    usable = [each for each in spells if each.fit and each.can_count] or list(spells)
    parts, taken = [usable[0]], usable[0].hours.start
    for spell in usable[1:]:
        if len((own := spell.where(~np.isin(spell.hours.start, taken))).hours):
            parts.append(own)
            taken = np.concatenate([taken, own.hours.start])
    order = np.argsort(taken)
    watched, loud = (np.concatenate([getattr(p.hours, name) for p in parts])[order] for name in ("watched", "loud"))
    return replace(
        parts[0],
        hours=Hours(taken[order], watched, loud, max(part.hours.clumping for part in parts)),
        loud=pd.concat([part.loud for part in parts], ignore_index=True),
        trigger=_joined_trigger(parts),
        has_log=any(part.has_log for part in parts),
        causes_of_misses=frozenset().union(*(part.causes_of_misses for part in parts)),
    )


def _joined_trigger(parts: Sequence[Spell]) -> Trigger | None:
    """Campaigns with few records are judged together, and only if no other shows a trigger."""
    triggers = [part.trigger for part in parts if part.trigger]
    if clear := [each for each in triggers if each.is_clear]:
        return max(clear)
    n = sum(each.n_records for each in triggers)
    hours = sum(part.hours.watched.sum() for part in parts if part.trigger)
    if is_outweighed(n, hours, sum(part.hours.watched.sum() for part in parts if not part.trigger)):
        return None
    return Trigger(min(triggers).level_dba, n)
