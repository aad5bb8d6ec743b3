"""The stored passbys that exceed an ordinance."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import datetime
from functools import cached_property, partial
from uuid import UUID

from django.db.models import F, Q
from django.urls import reverse

from assessment.display.table import Link, Number, Row, Table, values
from assessment.methods.levels import distance_correction_db
from assessment.methods.limits import LEAST_EXCESS_DB
from assessment.methods.protocol import unfit_items
from assessment.models import Ordinance
from assessment.results.listed_once import repeats_among
from assessment.results.repeated_vehicles import without_repeats
from assessment.results.survey_records import record_of
from surveys.common.spreadsheets import Sheet
from surveys.models import Microphone, Passby, Site, Survey, Tally, catalogue_of
from surveys.models.measurements import PassbyQuerySet
from surveys.vocabulary.details import written_time


class Exceeding:
    def __init__(self, ordinance: Ordinance, sites: Sequence[Site], surveys: Collection[str] | None = None) -> None:
        """`surveys` are the keys of one campaign's, if it is not to list them all."""
        self.surveys = surveys
        self.ordinance, self.sites, self.zone = ordinance, sites, ordinance.jurisdiction.zone
        self.catalogue = catalogue_of(ordinance.jurisdiction)
        self.limits = {mph: ordinance.limit_on(mph, self.catalogue) for mph in ordinance.speed_limits_mph()}
        self.distance_ft = ordinance.limit_on(0, self.catalogue).distance_ft  # the same at every speed
        self._unfit: dict[UUID, bool] = {}

    @cached_property
    def passbys(self) -> PassbyQuerySet:
        """The latest first. A vehicle that a log or a camera shares with another record is listed once."""
        over = Passby.objects.measured().filter(self._over("lmax_dba__gte", LEAST_EXCESS_DB))
        over = without_repeats(over, repeats_among(over, Survey.objects.filter(site__in=self.sites)))
        return over.select_related("microphone__survey__site").order_by(F("time").desc(nulls_last=True), "-pk")

    @cached_property
    def in_tallies(self) -> int:
        """The vehicles in intervals that lie wholly above the limit. A tally has no single ones to list."""
        return sum(Tally.objects.counted().filter(self._over("low_dba__gte")).vehicles_by_survey().values())

    def table(self, passbys: Iterable[Passby]) -> Table:
        units = self.ordinance.jurisdiction.units
        at, stamp = units.length(self.distance_ft), partial(written_time, units=units)
        headings = ["Site", "Time", "Category", "Exhaust", f"Level at {at}, dB", "Over by, dB", "Notes"]
        return Table("Over the limit", headings, [self._row(passby, stamp) for passby in passbys])

    def sheet(self) -> Sheet:
        rows = (values(self._row(passby, "{:%Y-%m-%d %H:%M:%S}".format)) for passby in self.passbys.iterator())
        return Sheet("Over the limit", self.table([]).headings, rows, [30, 22, 20, 14, 14, 14, 40], "0.0")

    def _row(self, passby: Passby, stamp: Callable[[datetime], str]) -> Row:
        assert passby.lmax_dba is not None
        survey, microphone = passby.survey, passby.microphone
        assert survey.speed_limit_mph is not None
        level = passby.lmax_dba + distance_correction_db(measured_ft=microphone.distance_ft, target_ft=self.distance_ft)
        if survey.pk not in self._unfit:
            self._unfit[survey.pk] = bool(unfit_items(record_of(survey)))
        return [
            Link.to(reverse("survey_vehicles", args=[survey.pk], query={"sort": "-level"}), survey.site.name),
            stamp(passby.time.astimezone(self.zone)) if passby.time else survey.dates,
            self.catalogue[passby.category].name,
            passby.exhaust.capitalize(),
            Number(round(level, 3)),
            Number(round(level - self.limits[survey.speed_limit_mph].levels_dba[passby.category], 3)),
            f"{'Not a fast, A-weighted maximum from a meter. ' * self._unfit[survey.pk]}{passby.notes}".strip(),
        ]

    def _over(self, lookup: str, by_db: float = 0) -> Q:
        surveys = Survey.objects.filter(site__in=self.sites, speed_limit_mph__in=self.limits)
        surveys = surveys if self.surveys is None else surveys.filter(pk__in=self.surveys)
        microphones = Microphone.objects.filter(survey__in=surveys)
        over = Q(pk=None)
        for distance_ft in microphones.values_list("distance_ft", flat=True).distinct():
            speeds = defaultdict(list)
            for mph, limit in self.limits.items():
                codes = defaultdict(list)
                for code, level in limit.thresholds_dba(self.catalogue, at_ft=distance_ft).items():
                    codes[level].append(code)
                for level, sharing in codes.items():
                    speeds[level, tuple(sharing)].append(mph)
            for (level, categories), mphs in speeds.items():
                where = Q(microphone__distance_ft=distance_ft, microphone__survey__speed_limit_mph__in=mphs)
                over |= where & Q(category__in=categories, **{lookup: round(level + by_db, 9)})
        return over & Q(microphone__survey__in=surveys)
