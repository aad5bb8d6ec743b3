"""A site's records, cut at the dates of its measures, and what each measure did."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from enum import Enum, auto
from functools import cached_property
from math import inf

from django.db.models import Count

from assessment.methods.change.effect import Barrier, Effect, Pair, measure_effect
from assessment.methods.change.spells import Spell, join_spells
from assessment.methods.counts import LevelCount
from assessment.methods.measurements import pool_measurements
from assessment.methods.pooling import Sample
from assessment.methods.shares import SAME_LEVEL_DB
from assessment.methods.street.answer import Street
from assessment.methods.street.between import loud_between
from assessment.methods.street.hours import NIGHT_TO_HOUR
from assessment.methods.traffic import counts_of, unrepresentative
from assessment.results.listening import recorded_logs
from assessment.results.observers import READING, passbys_behind
from assessment.results.result import MeasureRecord, Result
from assessment.results.stored import site_results
from surveys.models import MeterLog, Site
from surveys.vocabulary.periods import Periods

# The project's own. "Before" reaches this far back from its last day, to take in the same season a year earlier.
LONGEST_BEFORE = timedelta(days=400)
# A control is taken from the street's own dates and this much either side, or the next if it has nothing there.
CONTROL_MARGINS = (timedelta(days=14), timedelta(days=45))
A_DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class Period:
    """What some campaigns of one site recorded from the day `first` until the day `end`. The first is the main one."""

    results: Sequence[Result]
    first: date = date.min
    end: date = date.max

    @classmethod
    def within(cls, results: Sequence[Result], first: date, end: date) -> "Period | None":
        inside = [each for each in results if any(first <= day < end for day in each.days)]
        return cls(inside, first, end) if inside else None

    @cached_property
    def days(self) -> list[date]:
        return sorted({day for each in self.results for day in each.days if self.first <= day < self.end})

    @cached_property
    def spell(self) -> Spell:
        return join_spells([Spell.of(self._street(each), each.catalogue, vehicles=()) for each in self.results])

    def _holds(self, result: Result) -> bool:
        return all(self.first <= day < self.end for day in result.days)

    def _street(self, result: Result) -> Street:
        return result.street if self._holds(result) else loud_between(result.street, self.first, self.end)

    @cached_property
    def spell_with_sample(self) -> Spell:
        """With a sample for the share per 1,000, which can take a query."""
        result = self.result
        counts = [] if unrepresentative(result.assessment) else counts_of(result.assessment)
        if any(count.origin.unheard and count.level_dba >= result.loud_dba - SAME_LEVEL_DB for count in counts):
            counts = []  # the test takes each loud vehicle as one that was seen or heard
        days = max(len(self.spell.days), sum(max(len(s.record.each_session), 1) for s in result.samples if s.n))
        sample = Spell.of(result.street, result.catalogue, counts)
        return replace(self.spell, vehicles=sample.vehicles, vehicle_days=days)

    @cached_property
    def result(self) -> Result:
        """The main campaign, whose EPA assessment has only these days' vehicles. Its `street` is still the whole."""
        whole = self.results[0]
        if self._holds(whole):
            return whole
        own = [cut for sample in whole.samples if (cut := self._cut(sample, whole))]
        measured = whole.measurements
        measurements = pool_measurements(
            own or [replace(whole.samples[0], counts=())],
            speed_limit_mph=measured.speed_limit_mph,
            flow=measured.flow,
            catalogue=whole.catalogue,
        )
        return replace(whole, measurements=measurements)

    def _cut(self, sample: Sample, whole: Result) -> Sample | None:
        """Of a survey that spans a boundary, only the vehicles with times can be placed."""
        record = sample.record
        start, last = record.started_on, record.ended_on or record.started_on
        if start is None or last is None or start >= self.end or last < self.first:
            return None
        if self.first <= start and last < self.end:
            return sample
        first, end = max(start - A_DAY, self.first), min(last + A_DAY, self.end)
        since, until = (datetime.combine(day, time(NIGHT_TO_HOUR), whole.street.zone) for day in (first, end))
        passbys = passbys_behind(whole, sample).filter(time__gte=since, time__lt=until)
        readings = passbys.values_list(*READING).annotate(Count("pk"))
        counts = tuple(sorted(LevelCount.of_readings(*row) for row in readings))
        outside = Periods.of([(-inf, since.timestamp()), (until.timestamp(), inf)])
        given_up = {each.log: each.left_out for each in whole.listening if each.survey == sample.key}
        logs = MeterLog.objects.filter(pk__in=given_up).exclude(started_at=None)
        for log, recorded in recorded_logs(logs.select_related("microphone", "upload").order_by("upload")).items():
            counts += tuple(recorded.listen(Periods.union([outside, given_up[str(log.pk)]])).counts)
        dates = {"started_on": max(start, first), "ended_on": min(last, end)}
        return replace(sample, counts=counts, record=replace(record, **dates))  # type: ignore[arg-type]


def _spells(before: Period, after: Period, *, by_share: bool = False) -> Pair:
    if by_share or not (before.spell.days and after.spell.days):
        return before.spell_with_sample, after.spell_with_sample
    return before.spell, after.spell


def effect_between(
    before: Period, after: Period, control: Sequence[Period] | Barrier | None = None
) -> Effect | Barrier:
    """`control` is that street's before and after. It is compared by the hour only if this street is."""
    street = _spells(before, after)
    if control is None or isinstance(control, Barrier):
        return measure_effect(street, control)
    return measure_effect(street, _spells(*control, by_share=not all(side.days for side in street)))


class Lack(Enum):
    DATES = auto()  # the campaign is undated
    AFTER = auto()
    BEFORE = auto()
    FIT_AFTER = auto()  # there are readings, but they cannot count
    FIT_BEFORE = auto()


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Of one measure, or of several that no watch lies between."""

    measures: Sequence[MeasureRecord]
    before: Period | None = None
    after: Period | None = None
    lack: Lack | None = None
    control: Site | None = None
    results_of: Callable[[Site], list[Result]] = site_results

    @cached_property
    def found(self) -> Effect | Barrier | Lack:
        if not (self.before and self.after):
            return self.lack or Lack.BEFORE
        return effect_between(self.before, self.after, self.control_periods)

    @property
    def control_used(self) -> Site | None:
        return self.control if isinstance(self.found, Effect) and self.found.overall.control else None

    @cached_property
    def control_periods(self) -> tuple[Period, Period] | Barrier | None:
        if not (self.control and self.before and self.after):
            return None
        results = self.results_of(self.control)
        before, after = _around(self.before, results), _around(self.after, results)
        if not (before and after):
            return Barrier.NOT_WATCHED
        if any(before.days[0] < each.started_on <= after.days[-1] for each in results[0].measures):
            return Barrier.OWN_MEASURE
        return before, after


def _around(period: Period, results: Sequence[Result]) -> Period | None:
    windows = (
        (max(period.days[0] - margin, period.first), min(period.days[-1] + margin + A_DAY, period.end))
        for margin in CONTROL_MARGINS
    )
    return next(filter(None, (Period.within(results, *window) for window in windows)), None)


def evaluate_measures(
    site: Site, result: Result, results_of: Callable[[Site], list[Result]] = site_results
) -> list[Evaluation]:
    """As things stood at the end of this campaign, the latest first. Measures that came later lack an after."""
    measures, days = result.measures, result.days
    if not measures:
        return []
    if not days:
        return [Evaluation(measures, lack=Lack.DATES)]
    campaigns = [result, *(each for each in results_of(site) if each.campaign != result.campaign)]
    dated = sorted((each for each in campaigns if each.days), key=lambda each: each.days[-1], reverse=True)
    groups = _groups([each for each in measures if each.started_on <= days[-1]], dated)
    starts = [date.min, *(group[-1].started_on for group in groups)]
    ends = [*(group[0].started_on for group in groups), days[-1] + A_DAY]
    keys = {each.control for each in measures if each.control} - {result.key}
    controls = {str(each.pk): each for each in site.jurisdiction.sites.filter(pk__in=keys)} if keys else {}
    unfit_days = [day for each in campaigns if each is result or not each.street.can_count for day in each.unfit_days]
    evaluations = []
    for at, group in enumerate(groups):
        if before := Period.within(dated, starts[at], ends[at]):
            before = Period.within(dated, max(starts[at], before.days[-1] - LONGEST_BEFORE), ends[at])
        after = Period.within([result, *dated], starts[at + 1], ends[at + 1])
        after = after and Period(after.results[:1], after.first, ends[at + 1] if at + 1 < len(groups) else date.max)
        control = next((controls[each.control] for each in reversed(group) if each.control in controls), None)
        lack = Lack.FIT_BEFORE if not before and any(day < ends[at] for day in unfit_days) else None
        evaluations.append(Evaluation(group, before, after, lack, control, results_of))
    if later := [each for each in measures if each.started_on > days[-1]]:
        was_tried = any(day >= later[0].started_on for day in unfit_days)
        evaluations.append(Evaluation(later, lack=Lack.FIT_AFTER if was_tried else Lack.AFTER))
    return evaluations[::-1]


def _groups(measures: Sequence[MeasureRecord], results: Sequence[Result]) -> list[list[MeasureRecord]]:
    groups: list[list[MeasureRecord]] = []
    for measure in measures:
        if groups and not Period.within(results, groups[-1][-1].started_on, measure.started_on):
            groups[-1].append(measure)
        else:
            groups.append([measure])
    return groups


def in_force(evaluations: Sequence[Evaluation]) -> Evaluation | None:
    """That of the latest measure which had begun."""
    return next((each for each in evaluations if each.after), None)
