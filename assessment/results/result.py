"""The one result object that pages, PDFs, workbooks and JSON all show. No Django."""

from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from assessment.methods.baseline import Baselines, BaselineSite, summarize
from assessment.methods.epa import Assessment, assess_measurements
from assessment.methods.influence import Carrier, carriers
from assessment.methods.listening.agreement import ListenerAgreement
from assessment.methods.measurements import Measurements
from assessment.methods.obstacles import Conclusion
from assessment.methods.pooling import Sample
from assessment.methods.shares import Share, loud_share
from assessment.methods.site_intervals import SiteIntervals, site_intervals
from assessment.methods.street.answer import Street
from assessment.methods.street.between import loud_between
from assessment.methods.traffic import unrepresentative
from surveys.vocabulary.categories import UNCLASSIFIED, Catalogue
from surveys.vocabulary.conditions import Kinds
from surveys.vocabulary.periods import Periods
from surveys.vocabulary.units import Units


class MeasureRecord(NamedTuple):
    """Something that was done about the noise."""

    key: str
    name: str
    started_on: date
    control: str  # that site's key, or ""


class RecordingRecord(NamedTuple):
    name: str
    basis: str
    gives_levels: bool
    log: str  # its name

    @property
    def source_of_levels(self) -> str:
        if self.gives_levels:
            return "The recorded levels were worked out from audio, and not read from a sound level meter."
        return f"A recording gave the sound, and the meter’s log {self.log} gave its levels."


class SecondListening(NamedTuple):
    agreement: ListenerAgreement
    n_listeners: int
    n_skipped: int  # clips that were drawn, and got no answer or “cannot tell”
    n_changed: int  # first labels that are no longer those that were compared


class RecordingSummary(NamedTuple):
    each: tuple[RecordingRecord, ...]
    n_labeled: int  # peaks that have a clip
    second: SecondListening | None


@dataclass(frozen=True, kw_only=True)
class SampleProgress:
    """How far the listening has come, over all of one log's recordings."""

    log: str  # its key
    name: str
    survey: str  # its key
    left: tuple[int, ...]  # the offsets of the peaks still to hear, in the order to offer them
    heard: int  # of the sample
    n_peaks: int  # that the sample stands for
    n_waiting: int = 0  # of those, in a recording whose sample is not complete
    n_lost: int = 0  # or in one that has too little left of its sample
    crowded: bool
    left_out: Periods = field(compare=False)  # the periods in which another record has its vehicles

    @property
    def size(self) -> int:
        return self.heard + len(self.left)


SITE_PHOTO = "The site"  # its caption among a result's photos


@dataclass(frozen=True, kw_only=True)
class Result:
    """One campaign at one site, or one file: the street's answer, and the EPA assessment against a baseline."""

    street: Street
    measurements: Measurements
    baselines: Baselines
    site: str
    street_samples: tuple[Sample, ...] = ()  # the surveys behind `street`, which can use more of them than `samples`
    key: str = ""  # the site's id
    code: str = ""
    position: tuple[float, float] | None = None
    site_notes: str = ""
    jurisdiction: str = ""
    campaign: str = ""
    units: Units = Units.US
    remarks: tuple[str, ...] = ()  # what was assumed or left out in reading files
    not_counted: tuple[str, ...] = ()  # a sentence for each log or survey that `street` leaves out
    unfit_days: tuple[date, ...] = ()  # the first and last of each survey with readings that cannot count
    archived_surveys: tuple[str, ...] = ()
    photos: tuple[tuple[str, str], ...] = ()  # caption, key
    listening: tuple[SampleProgress, ...] = ()  # for each log that has a recording
    has_homes: bool = False
    recordings: RecordingSummary | None = None
    measures: tuple[MeasureRecord, ...] = ()  # all of the site's, in order
    read_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    last_passby: int = 0  # the highest key that it counts, so that a later query can leave out what came since

    @cached_property
    def assessment(self) -> Assessment:
        return assess_measurements(self.measurements, self.baselines)

    @property
    def samples(self) -> tuple[Sample, ...]:
        """The surveys that the EPA assessment pools."""
        return self.measurements.pool.samples

    @property
    def all_samples(self) -> tuple[Sample, ...]:
        """The surveys that any part of it rests on."""
        return tuple({sample.key: sample for sample in (*self.samples, *self.street_samples)}.values())

    @property
    def catalogue(self) -> Catalogue:
        return self.measurements.catalogue

    @property
    def loud_dba(self) -> float:
        return self.street.loud_dba

    @property
    def kinds_missed(self) -> set[str]:
        """The ways in which the street's surveys left out some kinds of vehicle."""
        return {sample.record.kinds for sample in self.street_samples} & {Kinds.CARS, Kinds.NO_TRUCKS}

    @property
    def survey_keys(self) -> set[str]:
        return {sample.key for sample in self.all_samples}

    @property
    def dates(self) -> tuple[date, date] | None:
        days = [day for s in self.all_samples for day in (s.record.started_on, s.record.ended_on) if day]
        return (min(days), max(days)) if days else None

    @cached_property
    def days(self) -> list[date]:
        """Those of its time watched, each with its night, and the first and last of any survey that has no hours."""
        watched = set(self.street.hours.day.tolist())
        days = set(watched)
        for record in (sample.record for sample in self.all_samples):
            dates = [day for day in (record.started_on, record.ended_on) if day]
            # The small hours of its first date belong to the day before.
            if dates and not any(dates[0] - timedelta(days=1) <= day <= dates[-1] for day in watched):
                days.update(dates)
        return sorted(days)

    @property
    def measure_within(self) -> MeasureRecord | None:
        """The latest measure that has some of its days before it, and some after."""
        days = self.days if self.measures else []
        return next((each for each in self.measures[::-1] if days and days[0] < each.started_on <= days[-1]), None)

    @cached_property
    def street_since_measure(self) -> Street:
        """What is left to act on. It is all of `street`, unless a measure began within the hours watched."""
        if measure := self.measure_within:
            since = loud_between(self.street, measure.started_on, date.max)
            if len(since.hours):
                return since
        return self.street

    @property
    def follows_a_measure(self) -> bool:
        return bool(self.measures and self.days) and self.measures[0].started_on <= self.days[-1]

    @property
    def source(self) -> str:
        """Its name among all of a jurisdiction's results."""
        return f"{self.key}/{self.campaign}"

    @property
    def loud(self) -> Share | None:
        return None if unrepresentative(self.assessment) else loud_share(self.measurements.overall.every, self.loud_dba)

    def against(self, baselines: Baselines) -> "Result":
        return replace(self, baselines=baselines)

    def for_baseline(self) -> list[BaselineSite]:
        """Each group that is fit to be a point of a baseline."""
        zone, year = self.assessment.zone, self.dates[1].year if self.dates else None
        points = (
            summarize(group.levels, id=self.key, code=self.code, zone=zone, year=year, group=code)
            for code, group in self.assessment.groups.items()
            if code != UNCLASSIFIED and not group.withheld(Conclusion.MEMBERSHIP)
        )
        return [point for point in points if point]

    @cached_property
    def intervals(self) -> SiteIntervals:
        return site_intervals(self.assessment)

    @cached_property
    def carriers(self) -> tuple[Carrier, ...]:
        return carriers(self.assessment)
