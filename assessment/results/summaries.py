"""Keeping the dashboard's summaries in step with the data."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict
from uuid import UUID

from django.db.models import F, Q
from django.db.models.functions import Lower

from assessment.methods import METHOD_VERSION
from assessment.methods.findings import finding_of, is_tentative
from assessment.methods.obstacles import Obstacle
from assessment.methods.street.common_level import counted_from_higher_levels
from assessment.methods.street.like_hours import high_trigger_dba
from assessment.methods.street.standing import Standing, has_enough_vehicles, is_brief, part_of_week, standing_of
from assessment.models import Summary
from assessment.models.summaries import (
    BY_LEVEL,
    FIRST_SURVEY,
    KINDS_LEFT_OUT,
    PEAKS_OF_A_LOG,
    WEEK_HOUR_FIELDS,
    level_key,
)
from assessment.results.before_and_after import evaluate_measures, in_force
from assessment.results.change_phrases import lead_of
from assessment.results.needs import gain_doubt, need
from assessment.results.result import Result
from assessment.results.snapshots import LARGE_SITE_VEHICLES, vehicles_in
from assessment.results.stored import compute_results, site_results
from surveys.accounts.models import Jurisdiction
from surveys.common.locks import named_lock
from surveys.models import MeterLog, Run, Site, SpeakerReading
from surveys.vocabulary.categories import LIGHT

SITES_AT_ONCE = 25


def refresh(
    jurisdiction: Jurisdiction,
    sites: Sequence[Site] | None = None,
    *,
    on_progress: Callable[[float], None] = lambda share: None,
) -> None:
    """Rewrite the missing or stale summaries, of these sites or of all. Callers at the same time share the work."""
    keys = [site.pk for site in (stale_sites(jurisdiction) if sites is None else sites)]
    for start in range(0, len(keys), SITES_AT_ONCE):
        on_progress(start / len(keys))
        with named_lock(f"summaries-{jurisdiction.pk}"):
            town = Jurisdiction.objects.get(pk=jurisdiction.pk)  # its baseline may have changed again
            if batch := stale_sites(town, keys[start : start + SITES_AT_ONCE]):
                results, needs = compute_results(town, batch), _needs_without_vehicles(batch)
                Summary.objects.bulk_create(
                    [_summarize(site, results[site.pk], needs.get(site.pk, FIRST_SURVEY)) for site in batch],
                    update_conflicts=True,
                    unique_fields=["site"],
                    update_fields=[field.name for field in Summary._meta.fields if not field.primary_key],
                )


def stale_sites(jurisdiction: Jurisdiction, among: Collection[UUID] | None = None) -> list[Site]:
    """Those whose summary is missing or out of date."""
    fresh = Summary.objects.filter(data_version=F("site__data_version"), **_made_with(jurisdiction))
    fresh = fresh.filter(Q(control=None) | Q(control_data_version=F("control__data_version")))
    sites = jurisdiction.sites.all() if among is None else jurisdiction.sites.filter(pk__in=among)
    stale = sites.exclude(summary__in=fresh).select_related("summary__control").order_by("pk")
    return list(stale.defer(*(f"summary__{name}" for name in (BY_LEVEL, *WEEK_HOUR_FIELDS))))


def _made_with(town: Jurisdiction) -> dict[str, object]:
    """All that a summary rests on, apart from its site's data."""
    settings = {name: getattr(town, name) for name in ("baseline_version", "loud_dba", "time_zone")}
    return settings | {"method_version": METHOD_VERSION}


def was_edited(site: Site) -> bool:
    """Whether anything but a sensor has changed its data since its summary was made."""
    return not hasattr(site, "summary") or site.summary.edit_version != site.edit_version


def lacks_only_sensor_passbys(site: Site) -> bool:
    """Whether its summary is right, as of when it was made."""
    if was_edited(site):
        return False
    if (control := site.summary.control) and control.edit_version != site.summary.control_edit_version:
        return False
    return all(getattr(site.summary, name) == value for name, value in _made_with(site.jurisdiction).items())


def active_summaries(jurisdiction: Jurisdiction, *, with_week_hours: bool = False) -> list[Summary]:
    """As they are stored."""
    summaries = Summary.objects.filter(site__jurisdiction=jurisdiction, site__archived=False).defer(BY_LEVEL)
    summaries = summaries if with_week_hours else summaries.defer(*WEEK_HOUR_FIELDS)
    return list(summaries.select_related("site").order_by(Lower("site__name")))


def _needs_without_vehicles(sites: Collection[Site]) -> dict[UUID, str]:
    """A site with a log, runs or loudspeaker tests is not waiting for its first survey."""
    logged = (
        MeterLog.objects.not_undone()
        .filter(upload__site__in=sites, microphone__survey__archived=False)
        .values_list("upload__site", flat=True)
    )
    runs, tests = (
        model.objects.counted().filter(survey__site__in=sites).order_by().values_list("survey__site", flat=True)
        for model in (Run, SpeakerReading)
    )
    return dict.fromkeys(logged, PEAKS_OF_A_LOG) | dict.fromkeys(runs.union(tests), "")


def _summarize(site: Site, results: list[Result], need_without_vehicles: str) -> Summary:
    summary = Summary(
        site=site,
        data_version=site.data_version,
        edit_version=site.edit_version,
        is_large=vehicles_in(results) >= LARGE_SITE_VEHICLES,
        campaigns=[result.campaign for result in results],
        need=need(results[0]) if results else need_without_vehicles,
        **_made_with(site.jurisdiction),
    )
    if not results:
        return summary
    result, assessment = results[0], results[0].assessment
    summary.campaign, summary.read_at = result.campaign, result.read_at
    summary.surveyed_on = result.dates[1] if result.dates else None
    if not result.street.can_count:
        summary.need = PEAKS_OF_A_LOG
        return summary
    _add_street(summary, result)
    _add_change(summary, site, results)
    if not assessment.overall.every.n:  # only a log's peaks
        return summary
    summary.finding = finding_of(assessment)
    summary.tentative = is_tentative(assessment)
    summary.vehicles = assessment.overall.every.n
    summary.defective = assessment.overall.dm.n if assessment.overall.judged.n else None
    summary.estimated = assessment.overall.is_estimated
    summary.l50_dba = assessment.overall.every.l50
    summary.loud_only = Obstacle.LOUD_ONLY in assessment.lead.obstacles
    summary.gain_db = assessment.total_gain_db
    summary.repair_gain_db = assessment.exhaust_gain.gain_db if assessment.exhaust_gain else None
    summary.gain_doubt = gain_doubt(result)
    if interval := result.intervals.total_gain:
        summary.gain_low_db, summary.gain_high_db = interval.low, interval.high
    for_cars = assessment.baselines.for_group(LIGHT)
    for group in (assessment.lead, *assessment.groups.values()):
        if group.baseline is for_cars and Obstacle.TOO_FEW not in group.obstacles and (point := group.dm_placement):
            summary.l50_non_dba, summary.dm_minus_non_db = point.l50_non_dba, point.difference_db
            summary.indicative = group.indicative
            break
    return summary


def _add_change(summary: Summary, site: Site, results: list[Result]) -> None:
    evaluations = evaluate_measures(site, results[0], lambda each: results if each == site else site_results(each))
    lead, current = lead_of(evaluations, results[0]), in_force(evaluations)
    summary.change, summary.change_note = lead.headline, f"{lead.since} {lead.note}".strip()
    if current and (control := current.control):
        summary.control = control
        summary.control_data_version, summary.control_edit_version = control.data_version, control.edit_version
        summary.is_large |= vehicles_in(site_results(control)) >= LARGE_SITE_VEHICLES


def _add_street(summary: Summary, result: Result) -> None:
    street = result.street_since_measure
    hours, counted = street.hours, {sample.record.kinds for sample in result.street_samples}
    if street is not result.street and (measure := result.measure_within):
        summary.since = measure.started_on
    summary.omissions = max((at for at, kinds in enumerate(KINDS_LEFT_OUT, 1) if kinds in counted), default=0)
    summary.high_trigger_dba = high_trigger_dba(street)
    if trigger := street.trigger:
        summary.trigger_is_clear, summary.trigger_is_partial = trigger.is_clear, trigger.is_partial
    summary.standing, summary.is_brief = standing_of(street), is_brief(street)
    summary.has_enough_vehicles = has_enough_vehicles(street)
    summary.may_be_more = street.may_be_more
    summary.n_loud, summary.n_unidentified = street.n_loud, street.n_unidentified
    summary.loudest_dba, summary.loud_by_kind = street.loudest_dba, list(street.loud_by_kind(result.catalogue).items())
    summary.hours_watched = street.hours_watched
    summary.part_of_week = part_of_week(hours) or ""
    summary.worst_hours = asdict(street.worst_hours) if street.worst_hours else None
    if rate := street.per_hour:
        summary.loud_per_hour, summary.dispersion = rate.value, rate.dispersion
        summary.loud_per_hour_low, summary.loud_per_hour_high = rate.interval.low, rate.interval.high
    if peak := street.peak_rate:
        summary.peak_per_hour = peak.value
        summary.peak_per_hour_low, summary.peak_per_hour_high = peak.interval.low, peak.interval.high
    if share := street.per_vehicle:
        summary.loud_per_1000, interval = 1000 * share.value, share.share_interval.times(1000)
        summary.loud_per_1000_low, summary.loud_per_1000_high = interval.low, interval.high
    if street.fit and len(hours) and not street.is_undercounted:
        summary.watched_by_week_hour = hours.by_week_hour(hours.watched).tolist()
        summary.loud_by_week_hour = hours.by_week_hour(hours.loud).tolist()
    if summary.standing == Standing.RATE:  # `CommonLevel` recounts no others
        summary.by_level = {
            level_key(level_dba): {"peak": asdict(peak), "week_hours": [(at, int(n)) for at, n in enumerate(week) if n]}
            for level_dba, peak, week in counted_from_higher_levels(street)
        }
