"""A meter's level history, and what people have decided about its peaks."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Self
from uuid import uuid4

from django.db import models
from django.urls import reverse

from surveys.accounts.models import Jurisdiction, OwnedQuerySet, User
from surveys.models.measurements import Passby
from surveys.models.packing import unpack
from surveys.models.sites import Microphone, Survey, optional_choice
from surveys.models.uploads import Upload
from surveys.readers import Samples
from surveys.vocabulary.categories import UNCLASSIFIED, Exhaust
from surveys.vocabulary.meters import Descriptor, MeterSettings, Response, Weighting

if TYPE_CHECKING:
    from surveys.models.recordings import Recording

# What a peak gives to its passby.
LEVELS = ("lmax_dba", "lmin_before_dba", "lmin_after_dba", "quality")
# What a person adds in review.
JUDGED = ("category", "exhaust")
MATCHED = "matched"


@dataclass(frozen=True)
class Decision:
    """How a peak stands. The verdict is one of `Peak.Verdict`, MATCHED, or empty while it is undecided."""

    verdict: str = ""
    category: str = UNCLASSIFIED
    exhaust: str = Exhaust.NOT_JUDGED.value


class MeterLogQuerySet(OwnedQuerySet["MeterLog"]):
    jurisdiction_path = "upload__jurisdiction"

    def not_undone(self) -> Self:
        """From an import that has not been undone."""
        return self.filter(upload__status=Upload.Status.PUBLISHED)

    def of(self, *surveys: Survey) -> Self:
        return self.filter(microphone__survey__in=surveys)

    def feeding_passbys(self) -> Self:
        """Those that give a level to a passby of their own or to a tap."""
        return self.filter(models.Exists(Peak.objects.filter(log=models.OuterRef("pk")).exclude(passby=None, tap=None)))


class MeterLog(models.Model):
    """Its samples never change. The settings are those of the series that shows its peaks."""

    id = models.UUIDField(primary_key=True, default=uuid4, editable=False)
    microphone = models.ForeignKey(Microphone, models.PROTECT, related_name="logs")
    upload = models.OneToOneField(Upload, models.PROTECT, related_name="log")
    started_at = models.DateTimeField(null=True)  # of the first sample, by the meter's clock unless corrected
    seconds = models.FloatField()
    correction_db = models.FloatField(default=0, db_default=0)  # the sum of its shifts, added as its samples are read
    samples = models.PositiveIntegerField()
    weighting = optional_choice(Weighting)
    response = optional_choice(Response)
    descriptor = optional_choice(Descriptor)
    mean_weighting = optional_choice(Weighting)  # of the series that gives the average

    objects = MeterLogQuerySet.as_manager()

    def __str__(self) -> str:
        return self.upload.filename

    def get_absolute_url(self) -> str:
        return reverse("log", args=[self.pk])

    @property
    def survey(self) -> Survey:
        return self.microphone.survey

    @property
    def jurisdiction(self) -> Jurisdiction:
        return self.upload.jurisdiction

    @property
    def trail(self) -> list[Any]:
        return [*self.survey.trail, self]

    @property
    def undone(self) -> bool:
        return self.upload.status != Upload.Status.PUBLISHED

    @property
    def recordings_in_force(self) -> list["Recording"]:
        """Those whose import has not been undone, the earliest import first."""
        published = (each for each in self.recordings.all() if each.upload.status == Upload.Status.PUBLISHED)
        return sorted(published, key=lambda each: each.upload_id)

    @property
    def own_recording(self) -> "Recording | None":
        """The one that its levels were worked out from, if they are not a meter's."""
        return next((each for each in self.recordings.all() if each.upload_id == self.upload_id), None)

    @property
    def title(self) -> str:
        return "Levels from audio" if self.own_recording else "Meter log"

    def feeds_passbys(self) -> bool:
        return MeterLog.objects.not_undone().feeding_passbys().filter(pk=self.pk).exists()

    @property
    def meter(self) -> MeterSettings:
        return MeterSettings(
            Weighting(self.weighting) if self.weighting else None,
            Response(self.response) if self.response else None,
            Descriptor(self.descriptor) if self.descriptor else None,
        )


def logs_in_force(survey: Survey) -> list[MeterLog]:
    """At the reference microphone, the earliest import first. It costs no query after `with_logs`."""
    return sorted((log for log in survey.microphone.logs.all() if not log.undone), key=lambda log: log.upload_id)


class LogColumnQuerySet(models.QuerySet["LogColumn"]):
    def samples(self, correction_db: float = 0) -> Samples:
        """From the columns of one log."""
        return unpack({name: bytes(packed) for name, packed in self.values_list("name", "packed")}, correction_db)


class LogColumn(models.Model):
    """One array of a log's samples: see `surveys.models.packing`."""

    log = models.ForeignKey(MeterLog, models.CASCADE, related_name="columns")
    name = models.CharField(max_length=12)
    packed = models.BinaryField()

    objects = LogColumnQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.name} of {self.log}"


class PeakQuerySet(models.QuerySet["Peak"]):
    def not_undone(self) -> Self:
        """All but those matched to a tap whose import has been undone."""
        return self.exclude(tap__upload__status=Upload.Status.WITHDRAWN)

    def out_of_turn(self) -> Self:
        """Those whose own passbys are no fair sample. In a recording, its sample decides that; elsewhere, the order."""
        return self.filter(recording_heard=False, passby__isnull=False) | self.ahead_of_quiet_ones()

    def ahead_of_quiet_ones(self) -> Self:
        """Loud ones, in no recording, that were accepted ahead of the quiet ones around them."""
        quiet = Peak.objects.filter(log=models.OuterRef("log"), offset_ms=models.OuterRef("waits_for_ms"))
        decided = quiet.not_undone()
        return self.filter(
            ~models.Exists(decided), waits_for_ms__isnull=False, recording_heard=None, passby__isnull=False
        )

    def heard(self) -> Self:
        """Those that a person has settled. One that is only accepted, as all of the rest can be at once, is not."""
        bare = {"category": UNCLASSIFIED, "exhaust": Exhaust.NOT_JUDGED.value, "deleted": False, "exclusion_reason": ""}
        decided = self.not_undone()
        return decided.exclude(**{f"passby__{name}": value for name, value in bare.items()})

    def unsure(self) -> Self:
        """Those that a person heard and could not identify."""
        return self.filter(models.Q(passby=None) | models.Q(passby__deleted=True), verdict=Peak.Verdict.UNSURE)


class Peak(models.Model):
    """A peak that was reviewed or matched. It gives its levels to at most one passby: its tap, or else its own."""

    class Verdict(models.TextChoices):
        ACCEPTED = "accepted"
        REJECTED = "rejected"  # as no vehicle
        SIREN = "siren"
        TWO = "two"  # vehicles at once: it counts as a loud one, but its level is no one vehicle's
        UNSURE = "unsure"  # someone could not tell what it was, so it stays a loud event that nobody has identified

    log = models.ForeignKey(MeterLog, models.CASCADE, related_name="peaks", db_index=False)
    offset_ms = models.BigIntegerField()
    lmax_dba = models.FloatField()
    lmin_before_dba = models.FloatField()
    lmin_after_dba = models.FloatField()
    quality = models.PositiveSmallIntegerField()
    notes = models.TextField(blank=True)
    verdict = models.CharField(max_length=10, choices=Verdict, blank=True)
    category = models.CharField(max_length=16, default=UNCLASSIFIED)
    exhaust = models.CharField(max_length=10, choices=Exhaust.choices(), default=Exhaust.NOT_JUDGED.value)
    # Of a loud one, the quiet peak that must be decided too before its passby enters a sample.
    waits_for_ms = models.BigIntegerField(null=True)
    # Who first decided it in review, and who last did. Neither can be its second listener.
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    changed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    # Of one in a recording, whether all of that recording's peaks have been heard. `refresh_derived` writes it.
    recording_heard = models.BooleanField(null=True, editable=False)
    # Corrections from the survey's table, while no passby holds them. The next one to have this peak gets them.
    held_corrections = models.JSONField(default=dict)
    # The database guards these. Were Django to, it would load every passby of an import that is rolled back.
    passby = models.OneToOneField(Passby, models.DO_NOTHING, null=True, related_name="accepted_peak")
    tap = models.ForeignKey(Passby, models.DO_NOTHING, null=True, related_name="matched_peaks")

    objects = PeakQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(
                fields=["log", "waits_for_ms"], condition=models.Q(waits_for_ms__isnull=False), name="peaks_that_wait"
            )
        ]
        constraints = [
            models.UniqueConstraint(fields=["log", "offset_ms"], name="one_decision_per_peak"),
            models.CheckConstraint(condition=models.Q(passby=None) | models.Q(tap=None), name="one_passby_per_peak"),
        ]

    def __str__(self) -> str:
        return f"Peak at {self.offset_ms / 1000:g} s"

    @property
    def matched(self) -> bool:
        """To a tap that the survey still has."""
        if self.tap is None or self.tap.deleted:
            return False
        return self.tap.upload is None or self.tap.upload.status == Upload.Status.PUBLISHED

    @property
    def rejected(self) -> bool:
        """In review, or by deleting its passby."""
        return self.passby.deleted if self.passby else self.verdict in (self.Verdict.REJECTED, self.Verdict.SIREN)

    @property
    def decision(self) -> Decision:
        """As the survey now has it: its table may have changed or deleted the passby."""
        vehicle = self.tap or self.passby or self
        if self.tap and self.tap.upload and self.tap.upload.status == Upload.Status.WITHDRAWN:
            return Decision()
        # One that was accepted or tapped, and has lost its passby since, was no vehicle.
        no_passby = self.Verdict.REJECTED if self.verdict in ("", self.Verdict.ACCEPTED) else self.Verdict(self.verdict)
        verdict = self.Verdict.ACCEPTED if self.passby and not self.rejected else no_passby
        return Decision(MATCHED if self.matched else verdict.value, vehicle.category, vehicle.exhaust)

    def new_passby(self) -> Passby:
        """As the log and its review give it."""
        log = self.log
        return Passby(
            microphone_id=log.microphone_id,
            upload_id=log.upload_id,
            time=log.started_at and log.started_at + timedelta(milliseconds=self.offset_ms),
            **{name: getattr(self, name) for name in (*LEVELS, *JUDGED, "notes")},
        )

    @property
    def passby_corrections(self) -> dict[str, Any]:
        """Whatever the survey's table has changed in its own passby."""
        if self.passby is None:
            return {}
        names = [field.attname for field in Passby._meta.concrete_fields if field.name not in ("id", "version")]
        return _differences(self.passby, self.new_passby(), names)

    @property
    def tap_corrections(self) -> dict[str, Any]:
        """The levels of its tap that no log gave it."""
        if self.tap is None or not (changed := _differences(self.tap, self, LEVELS)):
            return {}
        return changed if all(_differences(self.tap, peak, LEVELS) for peak in self.tap.matched_peaks.all()) else {}

    @property
    def corrected(self) -> bool:
        """Whether undoing its review would lose work done in the survey's table."""
        return bool(self.held_corrections or self.passby_corrections)

    @property
    def tap_corrected(self) -> bool:
        """Whether undoing its match would lose work done in the survey's table."""
        return self.tap is not None and self.tap.lmax_dba is not None and bool(self.tap_corrections)

    @property
    def free_for_a_tap(self) -> bool:
        """A tap has a category and an exhaust of its own, but could not stand for any other correction."""
        two = self.verdict == self.Verdict.TWO and self.passby is None
        return not (self.matched or self.rejected or two) and self.passby_corrections.keys() <= set(JUDGED)


class UndoneDecision(models.Model):
    """What a peak had when the whole review was last undone, so that the review can be restored."""

    log = models.ForeignKey(MeterLog, models.CASCADE, related_name="undone_decisions", db_index=False)
    offset_ms = models.BigIntegerField()
    verdict = models.CharField(max_length=10, choices=Peak.Verdict)
    category = models.CharField(max_length=16)
    exhaust = models.CharField(max_length=10, choices=Exhaust.choices())
    waits_for_ms = models.BigIntegerField(null=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    changed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["log", "offset_ms"], name="one_undone_decision_per_peak")]

    def __str__(self) -> str:
        return f"Undone decision at {self.offset_ms / 1000:g} s"


class DecisionReceipt(models.Model):
    """A decision that has been stored. Its browser may send it again, even after later ones."""

    log = models.ForeignKey(MeterLog, models.CASCADE, related_name="receipts", db_index=False)
    entry_id = models.UUIDField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["log", "entry_id"], name="a_decision_is_stored_once")]

    def __str__(self) -> str:
        return f"Receipt {self.entry_id}"


def _differences(now: Passby, given: Passby | Peak, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(now, name) for name in names if getattr(now, name) != getattr(given, name)}
