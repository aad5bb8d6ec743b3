"""Periods on a page. They begin as the time watched now stands, and record nothing unless changed or confirmed."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from django import forms
from django.core import signing
from django.utils import timezone

from surveys.accounts.models import Jurisdiction
from surveys.common.edits import Refused
from surveys.common.forms import PageForm
from surveys.sites.actions.watched import EVER_S, PeriodsChanged, VehiclesOutside
from surveys.sites.fields import check_year, date_input
from surveys.vocabulary.conditions import Selection
from surveys.vocabulary.details import written_duration
from surveys.vocabulary.periods import Periods, Seconds
from surveys.vocabulary.schedules import (
    DAY,
    DAYS_OF_WEEK,
    MIDNIGHT,
    Recurrence,
    Schedule,
    schedules_of,
    suggest_periods,
    written_periods,
)
from surveys.vocabulary.time_watched import LONGEST_PERIOD, Basis, TimeWatched

MOST_ROWS, SPARE_ROWS = 60, 3
CLOCK_FORMATS = ["%H:%M", "%H:%M:%S"]
_SALT = "periods"


def _day(label: str) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=date_input())


def _clock(label: str) -> forms.TimeField:
    widget = forms.TimeInput({"type": "time"}, "%H:%M")
    return forms.TimeField(label=label, required=False, input_formats=CLOCK_FORMATS, widget=widget)


class ScheduleForm(forms.Form):
    """One row. Untouched, it keeps its exact periods, which may have seconds or lie in a repeated hour."""

    repeat = forms.ChoiceField(label="How often", choices=Recurrence.choices(), required=False)
    first_day = _day("First day")
    last_day = _day("Last day")
    from_time = _clock("From")
    to_time = _clock("To")
    remove = forms.BooleanField(label="Remove this period", required=False)

    def __init__(
        self, data: Any, prefix: str, jurisdiction: Jurisdiction, shown: tuple[Schedule, Periods] | None = None
    ) -> None:
        initial = asdict(shown[0]) | {"repeat": shown[0].repeat.value} if shown else {"repeat": Recurrence.ONCE.value}
        super().__init__(data, prefix=prefix, initial=initial)
        self.zone, self.is_spare = jurisdiction.zone, not shown
        self.periods = shown[1] if shown else Periods.of()

    def has_changed(self) -> bool:
        return bool(set(self.changed_data) - ({"repeat"} if self.is_spare else set()))

    def clean(self) -> None:
        values = self.cleaned_data
        if self.errors or not self.has_changed():
            return
        self.periods = Periods.of()
        if values["remove"] or not any(values[name] for name in ("first_day", "last_day", "from_time", "to_time")):
            return
        repeat, first, last = Recurrence(values["repeat"] or Recurrence.ONCE), values["first_day"], values["last_day"]
        clocks = [values["from_time"], values["to_time"]]
        if not first:
            raise forms.ValidationError({"first_day": "Give the day on which the period began."})
        for day in filter(None, (first, last)):
            check_year(day)
        if clocks.count(None) == 1 and repeat != Recurrence.CONTINUOUS:
            raise forms.ValidationError("Give both times, or neither for whole days.")
        from_time, to_time = (each or MIDNIGHT for each in clocks)
        if repeat == Recurrence.ONCE and last not in (None, first, first + DAY * (MIDNIGHT < to_time <= from_time)):
            raise forms.ValidationError(
                {"repeat": "This period covers several days. Choose whether it ran continuously or on certain days."}
            )
        if repeat != Recurrence.ONCE and not (last and first <= last <= first + LONGEST_PERIOD):
            raise forms.ValidationError(
                {"last_day": "Give a last day that is on or after the first day, and within five years of it."}
            )
        schedule = Schedule(repeat, first, from_time, to_time, None if repeat == Recurrence.ONCE else last)
        self.periods = schedule.periods(self.zone)
        if not self.periods:
            fault = (
                "These dates include none of the days of the week that you chose."
                if repeat in DAYS_OF_WEEK
                else "The period must end after it begins."
            )
            raise forms.ValidationError(fault)


class PeriodsForm(PageForm, forms.Form):
    """Its rows are those that its page showed, whatever has been stored since."""

    prefix = "watched"

    shown = forms.CharField(required=False, widget=forms.HiddenInput)
    confirmed = forms.BooleanField(label="These times are right", required=False)
    allow_unwatched = forms.BooleanField(label="Leave those vehicles out of the rate per hour", required=False)

    def __init__(
        self,
        data: Mapping[str, Any] | None,
        *,
        watched: TimeWatched,
        at_s: Seconds,
        selection: str,
        jurisdiction: Jurisdiction,
        version: str | None = None,
    ) -> None:
        zone = jurisdiction.zone
        self.watched, self.jurisdiction, self.loud_only = watched, jurisdiction, selection == Selection.LOUD_ONLY
        self.is_sample, self.has_times = selection == Selection.SAMPLE, not np.isnan(at_s).all()
        suggests = self.loud_only and watched.basis == Basis.UNKNOWN
        periods = suggest_periods(at_s, zone, timezone.now()) if suggests else watched.periods
        self.has_too_many = len(schedules_of(periods, zone)) > MOST_ROWS
        self.current = {
            "periods": [] if self.has_too_many else periods.pairs.tolist(),
            "suggested": suggests and bool(periods),
            "version": version,
            "until_s": float(np.nanmax(at_s, initial=-EVER_S)),
        }
        try:
            self.seen = signing.loads((data or {}).get("watched-shown", ""), salt=_SALT)
        except signing.BadSignature:
            self.seen, data = self.current, None
        super().__init__(data, initial={"shown": signing.dumps(self.seen, salt=_SALT, compress=True)})
        shown = [*schedules_of(Periods.of(self.seen["periods"]), zone), *[None] * SPARE_ROWS]
        self.rows = [ScheduleForm(data, f"watched-{at}", jurisdiction, each) for at, each in enumerate(shown)]
        self.asks_to_allow = bool(data and self["allow_unwatched"].value())

    @property
    def length(self) -> str:
        return written_duration(self.watched.periods.hours)

    @property
    def lines(self) -> list[str]:
        return written_periods(self.watched.periods, self.jurisdiction.zone, self.jurisdiction.units)

    def clean(self) -> None:
        if not all([row.is_valid() for row in self.rows]):  # noqa: C419 (each row needs its errors)
            raise forms.ValidationError("Nothing was saved. Correct the period that is marked.")

    def entered(self) -> Periods | None:
        """None if the user has said nothing. With every row removed, they are empty."""
        if self.is_valid() and (self.cleaned_data["confirmed"] or any(row.has_changed() for row in self.rows)):
            return Periods.union(row.periods for row in self.rows)
        return None

    def values(self) -> dict[str, Any]:
        return {
            "periods": self.entered(),
            "version": self.seen["version"],
            "seen_until_s": self.seen["until_s"],
            "allow_unwatched": self.cleaned_data["allow_unwatched"],
        }

    def refuse(self, refusal: Refused) -> None:
        """What was typed stays."""
        remedy = ""
        if isinstance(refusal, VehiclesOutside):
            self.asks_to_allow, remedy = True, " Correct the periods, or check the box below and save again."
        elif isinstance(refusal, PeriodsChanged):
            remedy = " The periods stored now are listed above. Saving again replaces them."
            seen = signing.dumps(self.seen | {"version": self.current["version"]}, salt=_SALT, compress=True)
            self.data = {**dict(self.data.items()), "watched-shown": seen}
        self.add_error(None, f"{refusal}{remedy}")
