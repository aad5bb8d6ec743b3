from django.db import models
from django.utils import timezone

from assessment.methods.findings import Finding
from assessment.methods.resampling import Interval
from assessment.methods.street.rates import Rate
from assessment.methods.street.standing import Standing
from assessment.methods.street.worst_hours import WorstHours
from surveys.models import Site
from surveys.vocabulary.conditions import Kinds

# What a site with no vehicles needs. Summaries are told apart by these words.
FIRST_SURVEY = "A first survey"
PEAKS_OF_A_LOG = "A survey or a finer log, since its log cannot show single vehicles"
# What a survey did not count. Each includes the one before it.
KINDS_LEFT_OUT = {Kinds.NO_TRUCKS: "trucks and buses", Kinds.CARS: "motorcycles, trucks and buses"}
# Long, and only for matching one street's hours with another's, so lists of sites defer them.
WEEK_HOUR_FIELDS = ("watched_by_week_hour", "loud_by_week_hour")
# Longer still. `CommonLevel` reads the one level that it needs.
BY_LEVEL = "by_level"


def level_key(level_dba: int) -> str:
    """In `Summary.by_level`. A query would take a bare number for a place in a list."""
    return f"from_{level_dba}"


class Summary(models.Model):
    """A site's latest result in brief, so that the dashboard can sort and filter in the database.

    Derived data: `assessment.results.summaries.refresh` rewrites it whenever a version or a setting has moved on.
    """

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="summary")
    data_version = models.UUIDField()
    edit_version = models.UUIDField(null=True)
    baseline_version = models.UUIDField(null=True)
    read_at = models.DateTimeField(default=timezone.now)  # when its data was
    is_large = models.BooleanField(default=False)  # whether the site takes too long to work out on each visit
    loud_dba = models.FloatField(default=0)
    time_zone = models.CharField(max_length=64, blank=True)
    method_version = models.PositiveIntegerField()
    campaigns = models.JSONField(default=list)  # the name of each that has a result
    campaign = models.CharField(max_length=60, blank=True)
    surveyed_on = models.DateField(null=True)
    # The street's answer. Each `low` and `high` is an end of a 95% interval.
    since = models.DateField(null=True)  # of a measure within the campaign. The hours before it are left out
    omissions = models.PositiveSmallIntegerField(default=0)  # its place in KINDS_LEFT_OUT, from 1
    high_trigger_dba = models.FloatField(null=True)  # above the loud level. A camera may have missed those under it
    trigger_is_clear = models.BooleanField(default=False)  # whether enough records show it to count other sites from it
    trigger_is_partial = models.BooleanField(default=False)  # whether it was lower for part of the time
    standing = models.PositiveSmallIntegerField(default=Standing.NO_DATA.value)  # a Standing
    n_loud = models.PositiveBigIntegerField(null=True)
    n_unidentified = models.PositiveBigIntegerField(default=0)
    may_be_more = models.BooleanField(default=False)  # whether a log may have missed loud events
    loudest_dba = models.FloatField(null=True)
    loud_by_kind = models.JSONField(default=list)  # pairs of a kind and its count, the commonest first
    hours_watched = models.FloatField(null=True)
    is_brief = models.BooleanField(default=False)  # whether it was watched too briefly for its hourly rate to be used
    has_enough_vehicles = models.BooleanField(default=False)  # for its share to be ranked
    part_of_week = models.CharField(max_length=20, blank=True)  # a PartOfWeek, or empty if no hour is known
    loud_per_hour = models.FloatField(null=True)
    loud_per_hour_low = models.FloatField(null=True)
    loud_per_hour_high = models.FloatField(null=True)
    dispersion = models.FloatField(null=True)  # of that Rate
    loud_per_1000 = models.FloatField(null=True)
    loud_per_1000_low = models.FloatField(null=True)
    loud_per_1000_high = models.FloatField(null=True)
    worst_hours = models.JSONField(null=True)  # the fields of a WorstHours
    peak_per_hour = models.FloatField(null=True)  # in the worst hours, or in all of them if none stands out
    peak_per_hour_low = models.FloatField(null=True)
    peak_per_hour_high = models.FloatField(null=True)
    # For each of the 168 hours from midnight on Monday morning. Empty if they are not known, or the readings are unfit.
    watched_by_week_hour = models.JSONField(default=list)
    loud_by_week_hour = models.JSONField(default=list)
    # For each whole level above the loud one: `peak`, the fields of a Rate, and `week_hours`, pairs of hour and count.
    by_level = models.JSONField(default=dict)
    # What its measures did, in words, and the control street that those rest on as it then was.
    change = models.TextField(blank=True)
    change_note = models.TextField(blank=True)
    control = models.ForeignKey(Site, models.CASCADE, null=True, related_name="+")
    control_data_version = models.UUIDField(null=True)
    control_edit_version = models.UUIDField(null=True)
    # The EPA assessment.
    finding = models.CharField(max_length=24, blank=True)  # a Finding, or empty with no vehicles
    tentative = models.BooleanField(default=False)
    vehicles = models.PositiveBigIntegerField(null=True)
    defective = models.PositiveBigIntegerField(null=True)
    estimated = models.BooleanField(default=False)  # whether those two come from a listening sample
    l50_dba = models.FloatField(null=True)
    loud_only = models.BooleanField(default=False)  # whether those vehicles, and so L50, are only the loud ones
    gain_db = models.FloatField(null=True)
    repair_gain_db = models.FloatField(null=True)  # the part of it that is not from driving
    gain_low_db = models.FloatField(null=True)
    gain_high_db = models.FloatField(null=True)
    gain_doubt = models.TextField(blank=True)
    need = models.TextField(blank=True)
    # The site's point on the cars' chart of D/M - NON.
    l50_non_dba = models.FloatField(null=True)
    dm_minus_non_db = models.FloatField(null=True)
    indicative = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Summary of {self.site}"

    @property
    def gain_interval(self) -> Interval | None:
        return _interval(self.gain_low_db, self.gain_high_db)

    @property
    def per_1000_interval(self) -> Interval | None:
        return _interval(self.loud_per_1000_low, self.loud_per_1000_high)

    @property
    def peak_interval(self) -> Interval | None:
        return _interval(self.peak_per_hour_low, self.peak_per_hour_high)

    @property
    def worst(self) -> WorstHours | None:
        if not (stored := self.worst_hours):
            return None
        return WorstHours(**stored | {"days": tuple(stored["days"]), "rate": Rate(**stored["rate"])})

    @property
    def ranked_by(self) -> Standing | None:
        """RATE or SHARE, or None if it has no rank. A site with no loud vehicle needs as much data as any other."""
        none_loud = self.standing == Standing.NONE_LOUD
        if self.standing == Standing.RATE or (none_loud and self.hours_watched and not self.is_brief):
            return Standing.RATE
        return Standing.SHARE if (self.standing == Standing.SHARE or none_loud) and self.has_enough_vehicles else None

    @property
    def has_too_little(self) -> bool:
        """Whether it has no rank for want of time watched or of vehicles."""
        is_short = self.is_brief or not self.hours_watched or self.standing == Standing.SHARE
        return is_short and self.standing >= Standing.NONE_LOUD and not self.ranked_by

    @property
    def kinds_left_out(self) -> str:
        return ["", *KINDS_LEFT_OUT.values()][self.omissions]

    @property
    def recorded_from_dba(self) -> float:
        return self.high_trigger_dba or self.loud_dba

    @property
    def held_instead(self) -> str:
        """Of a site with no vehicles: what it does have, if anything."""
        return {"": "Drop-off measurements only", PEAKS_OF_A_LOG: "A meter log only"}.get(self.need, "")

    @property
    def found(self) -> Finding:
        return Finding(self.finding)


def _interval(low: float | None, high: float | None) -> Interval | None:
    return None if low is None or high is None else Interval(low, high)
