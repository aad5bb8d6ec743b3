"""Passbys and tallies. These tables grow to millions of rows, so an import feeds only two indexes."""

from datetime import timedelta
from typing import Self
from uuid import UUID

from django.apps import apps
from django.db import models
from django.db.models import Count, Exists, F, OuterRef, Q, Sum
from django.db.models.functions import Coalesce

from surveys.accounts.models import Jurisdiction, OwnedQuerySet, Row, User
from surveys.common.edits import Versioned
from surveys.models.sites import Microphone, Site, Survey
from surveys.models.uploads import Upload
from surveys.vocabulary.categories import CODES_OF_1978, UNCLASSIFIED, Exhaust
from surveys.vocabulary.conditions import Fault
from surveys.vocabulary.meters import HIGHEST_DBA, LOWEST_DBA

AROUND_A_TAP = timedelta(minutes=10)
# Not `category__in`, with which SQLite would not use the index.
IN_A_1978_CATEGORY = Q(*(("category", code) for code in CODES_OF_1978), _connector=Q.OR)


class MeasurementQuerySet(OwnedQuerySet[Row]):
    jurisdiction_path = "microphone__survey__site__jurisdiction"
    vehicles: models.Aggregate  # how many vehicles a set of rows holds

    def not_undone(self) -> Self:
        """Typed in, or from an import that finished and has not been undone."""
        return self.filter(Q(upload=None) | Q(upload__status=Upload.Status.PUBLISHED))

    def recorded(self) -> Self:
        """What a survey shows as its data."""
        return self.not_undone().filter(deleted=False)

    def of(self, *surveys: Survey) -> Self:
        return self.filter(microphone__survey__in=surveys)

    def at(self, site: Site) -> Self:
        return self.filter(microphone__survey__site=site)

    def counted(self) -> Self:
        """What enters a result. Nothing else repeats these conditions."""
        return self.not_excluded().filter(microphone__is_reference=True)

    def not_excluded(self) -> Self:
        """At every microphone, and with or without a level: what the methods that use them all start from."""
        return self._offered().filter(exclusion_reason="")

    def excluded(self) -> Self:
        """What would have entered a result, had it not been excluded."""
        return self._offered().filter(microphone__is_reference=True).exclude(exclusion_reason="")

    def vehicles_by_survey(self) -> dict[UUID, int]:
        return dict(self.values_list("microphone__survey").annotate(vehicles=self.vehicles))

    def _offered(self) -> Self:
        return self.recorded().filter(microphone__survey__archived=False)


class Measurement(Versioned):
    microphone = models.ForeignKey(Microphone, models.PROTECT, related_name="+")
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, editable=False, related_name="+")
    row = models.PositiveIntegerField(null=True, editable=False)  # in the uploaded file
    category = models.CharField(max_length=16, default=UNCLASSIFIED)
    exhaust = models.CharField(max_length=10, choices=Exhaust.choices(), default=Exhaust.NOT_JUDGED.value)
    exclusion_reason = models.TextField(blank=True)
    deleted = models.BooleanField(default=False, db_default=False)

    locked_under = "survey.site"

    class Meta:
        abstract = True

    @property
    def survey(self) -> Survey:
        return self.microphone.survey

    @property
    def jurisdiction(self) -> Jurisdiction:
        return self.survey.jurisdiction


class PassbyQuerySet(MeasurementQuerySet["Passby"]):
    vehicles = Count("*")

    def counted(self) -> Self:
        return self.measured().in_turn()

    def measured(self) -> Self:
        """Those that are counted, and those that are out of turn: for a list, but never for a share."""
        return super().counted().filter(lmax_dba__isnull=False)

    def in_turn(self) -> Self:
        """Less a log's loud peaks that were accepted ahead of its quiet ones, and a partly heard recording's."""
        return self.exclude(pk__in=apps.get_model("surveys", "Peak").objects.out_of_turn().values("passby"))

    def missed(self) -> Self:
        """Vehicles that passed without a level being read. A tap is one once the taps around it have their levels."""
        around = (OuterRef("time") - AROUND_A_TAP, OuterRef("time") + AROUND_A_TAP)
        matched = Passby.objects.filter(
            microphone=OuterRef("microphone"), tapped=True, lmax_dba__isnull=False, time__range=around
        )
        return super().counted().filter(Q(tapped=False) | Exists(matched), lmax_dba=None)

    def waiting(self) -> Self:
        """Vehicles tapped at the roadside, whose levels a meter's log has yet to give."""
        return self.not_excluded().filter(tapped=True, lmax_dba=None)

    def vehicles_by_survey(self) -> dict[UUID, int]:
        """Each once, however many microphones heard it."""
        unkeyed = Q(vehicle_key="")
        vehicles = Count("pk", filter=unkeyed) + Count("vehicle_key", filter=~unkeyed, distinct=True)
        return dict(self.values_list("microphone__survey").annotate(vehicles=vehicles))

    def at_every_microphone(self, survey: Survey) -> "PassbyQuerySet":
        """These passbys of the survey, and the same vehicles' others."""
        keys = self.exclude(vehicle_key="").order_by().values("vehicle_key")
        return (
            Passby.objects.of(survey)
            .not_undone()
            .filter(Q(pk__in=self.order_by().values("pk")) | Q(vehicle_key__in=keys))
        )


class Passby(Measurement):
    """On PostgreSQL, triggers check `microphone` and `upload` after each statement, which is quicker than by row.

    They are in the migration `check_passbys_by_statement`.
    """

    microphone = models.ForeignKey(Microphone, models.PROTECT, related_name="+", db_index=False)  # see `indexes`
    time = models.DateTimeField(null=True, blank=True)
    visibly = models.BooleanField(default=False)
    lmax_dba = models.FloatField(null=True, blank=True)
    speed_mph = models.FloatField(null=True, blank=True)
    speed_timed = models.BooleanField(default=False, db_default=False)  # so that no radar's angle applies to it
    notes = models.TextField(blank=True)
    # For emission curves and drop-off. An import leaves out the columns that its file lacks.
    vehicle_key = models.CharField(max_length=40, blank=True, default="", db_default="")  # joins its microphones
    subtype = models.CharField(max_length=40, blank=True, default="", db_default="")
    lmin_before_dba = models.FloatField(null=True, blank=True)
    lmin_after_dba = models.FloatField(null=True, blank=True)
    background_dba = models.FloatField(null=True, blank=True)
    quality = models.PositiveSmallIntegerField(null=True, blank=True)  # of the peak: 0, 1 or 2
    fault = models.CharField(max_length=12, choices=Fault.choices(), blank=True, default="", db_default="")
    speed_change_mph = models.FloatField(null=True, blank=True)
    neighbour_ft = models.FloatField(null=True, blank=True)
    neighbour_louder_db = models.FloatField(null=True, blank=True)
    wind_mph = models.FloatField(null=True, blank=True)  # where it is given, in place of the survey's
    wind_direction_deg = models.FloatField(null=True, blank=True)
    # Only for a vehicle entered at the roadside: who judged it, and its device's id and revision for it.
    observer = models.ForeignKey(User, models.PROTECT, null=True, editable=False, db_index=False, related_name="+")
    entry_id = models.UUIDField(null=True, editable=False)
    entry_revision = models.PositiveIntegerField(null=True, editable=False)
    tapped = models.BooleanField(default=False, db_default=False)  # its level is to come from a meter's log

    objects = PassbyQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(lmax_dba__range=(LOWEST_DBA, HIGHEST_DBA)), name="level_in_range"),
            # With the upload, because an undone import keeps its rows.
            models.UniqueConstraint(
                "entry_id",
                "microphone",
                Coalesce("upload", 0, output_field=models.BigIntegerField()),
                condition=Q(entry_id__isnull=False),
                name="an_entry_is_stored_once",
            ),
        ]
        indexes = [
            models.Index(fields=["microphone", "time"], name="passbys_in_order"),
            # Every result asks for these rare rows, and would otherwise read all the rest to find them.
            models.Index(fields=["microphone"], condition=Q(lmax_dba=None), name="passbys_without_a_level"),
            models.Index(fields=["microphone"], condition=~Q(exclusion_reason=""), name="excluded_passbys"),
            models.Index(fields=["microphone", "time"], condition=Q(tapped=True), name="tapped_passbys"),
            models.Index(fields=["microphone", "category"], condition=IN_A_1978_CATEGORY, name="passbys_of_1978"),
        ]

    def __str__(self) -> str:
        return f"Passby {self.pk}"


class TallyQuerySet(MeasurementQuerySet["Tally"]):
    vehicles = Sum("count", default=0)


class Tally(Measurement):
    """Vehicles in one interval: as written (64.0 to 64.4), and by its true edges (64.0 up to 64.5)."""

    level_from_dba = models.FloatField()
    level_to_dba = models.FloatField()
    low_dba = models.FloatField()
    high_dba = models.FloatField()
    count = models.PositiveIntegerField()

    objects = TallyQuerySet.as_manager()

    class Meta:
        verbose_name = "tally row"
        constraints = [models.CheckConstraint(condition=Q(high_dba__gte=F("low_dba")), name="interval_runs_up")]

    def __str__(self) -> str:
        return f"Tally row {self.pk}"
