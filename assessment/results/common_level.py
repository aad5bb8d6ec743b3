"""A town's sites counted from one level, so that its ranking and its patrols compare like with like."""

import math
from collections.abc import Callable, Sequence
from typing import Any
from uuid import UUID

import numpy as np

from assessment.display.phrases import stated_db
from assessment.display.street_phrases import recorded_nothing_under
from assessment.methods.levels import Floats
from assessment.methods.resampling import Interval
from assessment.methods.street.common_level import enough_remain
from assessment.methods.street.hours import HOURS_IN_WEEK
from assessment.methods.street.rates import Rate
from assessment.methods.street.standing import Standing
from assessment.methods.street.triggers import TRIGGER_LEEWAY_DB
from assessment.models import Summary
from assessment.models.summaries import level_key


class CommonLevel:
    """That of the highest trigger at which enough vehicles remain. Only sites with an hourly rate are recounted."""

    def __init__(self, summaries: Sequence[Summary]) -> None:
        self._rated = [each for each in summaries if each.standing == Standing.RATE]
        self.raised_dba: int | None = None  # None if the sites are compared at the loud level
        self._counted: dict[UUID, dict[str, Any] | None] = {}
        triggers = {_trigger(each) for each in self._rated if each.trigger_is_clear} - {0}
        for level_dba in sorted(triggers, reverse=True) if len(self._rated) > 1 else ():
            stored = Summary.objects.filter(pk__in=[each.pk for each in self._rated])
            counted = dict(stored.values_list("pk", f"by_level__{level_key(level_dba)}"))
            if enough_remain(Rate(**each["peak"]) for each in counted.values() if each):
                self.raised_dba, self._counted = level_dba, counted
                break

    def recounted(self, summary: Summary) -> Rate | None:
        """Its rate in its worst hours. None if the summary's own figures stand."""
        if summary.pk not in self._counted:
            return None
        if counted := self._counted[summary.pk]:
            return Rate(**counted["peak"])
        return Rate(0, summary.worst.rate.exposure if summary.worst else summary.hours_watched or 1)

    def peak(self, summary: Summary) -> tuple[float | None, Interval | None]:
        rate = self.recounted(summary)
        return (rate.value, rate.interval) if rate else (summary.peak_per_hour, summary.peak_interval)

    def by_week_hour(self, summary: Summary) -> Floats:
        if summary.pk not in self._counted:
            return np.array(summary.loud_by_week_hour)
        counted, by_hour = self._counted[summary.pk], np.zeros(HOURS_IN_WEEK)
        for hour, n in counted["week_hours"] if counted else ():
            by_hour[hour] = n
        return by_hour

    def from_dba(self, summary: Summary) -> float:
        """The level from which its figures have every vehicle."""
        return max(summary.recorded_from_dba, self.raised_dba or 0)

    def is_short(self, summary: Summary) -> bool:
        """Whether its camera's trigger may be above even this level."""
        return summary.recorded_from_dba > (self.raised_dba or summary.loud_dba) + TRIGGER_LEEWAY_DB

    @property
    def vehicles(self) -> str:
        """What is counted, as it stands in a sentence."""
        return f"vehicles of {stated_db(self.raised_dba)} or more" if self.raised_dba else "loud vehicles"

    def sentences(self, named: Callable[[Sequence[Summary]], str]) -> list[str]:
        """Why the level was raised, and whose counts may still be low."""

        def cameras(sites: Sequence[Summary]) -> str:
            whose = f"{named(sites)}’s camera" if len(sites) == 1 else f"The cameras at {named(sites)}"
            level = stated_db(min(map(_trigger, sites)))
            return f"{whose} {recorded_nothing_under(level, any(each.trigger_is_partial for each in sites))}"

        sentences = []
        if at_level := [each for each in self._rated if _trigger(each) == self.raised_dba]:
            sentences.append(f"{cameras(at_level)}, so the sites are compared on {self.vehicles}.")
        if short := [each for each in self._rated if self.is_short(each) and each not in at_level]:
            sentences.append(f"{cameras(short)}, so {'its count' if len(short) == 1 else 'their counts'} may be low.")
        return sentences


def _trigger(summary: Summary) -> int:
    """0 unless it may be above the loud level."""
    return math.floor(summary.high_trigger_dba or 0)
