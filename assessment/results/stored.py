"""Results from stored measurements. They are read in a few queries, however many sites there are."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from uuid import UUID

from django.utils import timezone

from assessment.methods.baseline import Baselines, fit_baselines
from assessment.methods.measurements import pool_measurements
from assessment.methods.pooling import pool
from assessment.methods.street.answer import answer_for
from assessment.methods.street.sources import prefer_fit
from assessment.models import LocalBaseline
from assessment.published import epa
from assessment.results.left_out import unfit_records
from assessment.results.recordings import summarize_recordings
from assessment.results.result import SITE_PHOTO, MeasureRecord, Result
from assessment.results.stored_surveys import SurveyData, read_surveys
from surveys.accounts.models import Jurisdiction
from surveys.common.caching import cache_get, cache_set, cached
from surveys.models import Home, NoiseMeasure, Site, Survey, catalogue_of
from surveys.models.logs import logs_in_force
from surveys.vocabulary.categories import Catalogue
from surveys.vocabulary.conditions import Flow

NO_BASELINES = Baselines("", {})


def site_results(site: Site) -> list[Result]:
    """A result for each campaign that has a vehicle or a log's peaks to count, the latest first."""
    town = site.jurisdiction
    return cached(lambda: compute_results(town, [site])[site.pk], "results", site.pk, town.cache_key, site.data_version)


def results_until(site: Site, last_passby: int) -> list[Result]:
    """Without the passbys that its sensor has sent since that one, and with no baseline."""
    town = site.jurisdiction
    version = site.edit_version, town.settings_key
    return cached(
        lambda: _read_results(town, [site], last_passby)[site.pk], "until", site.pk, last_passby, version=version
    )


def baselines_of(local: LocalBaseline | None, *, judging: Site | None = None) -> Baselines:
    """With no local baseline, the EPA's."""
    if local and judging:
        return fit_baselines(local.name, local.sites_judging(judging), judging=str(judging.pk))
    return fit_baselines(local.name, local.sites) if local else epa.baselines()


def baseline_in_use(jurisdiction: Jurisdiction) -> LocalBaseline | None:
    return jurisdiction.baselines.filter(in_use=True).first()


def site_result(site: Site, campaign: str | None = None) -> Result | None:
    return next((result for result in site_results(site) if campaign in (None, result.campaign)), None)


def compute_results(jurisdiction: Jurisdiction, sites: Sequence[Site]) -> dict[UUID, list[Result]]:
    """Like `site_results`, in the same few queries however many sites there are.

    Nearly all of the work does not depend on the baseline, so it is cached before the baseline is applied.
    """
    versions = {site.pk: (site.data_version, jurisdiction.settings_key) for site in sites}
    known = {site.pk: cache_get("measured", site.pk, version=versions[site.pk]) for site in sites}
    unknown = [site for site in sites if known[site.pk] is None]
    read = _read_results(jurisdiction, unknown) if unknown else {}
    local, results = baseline_in_use(jurisdiction), {}
    for site in sites:
        measured, baselines = read.get(site.pk, known[site.pk]), baselines_of(local, judging=site)
        results[site.pk] = [each.against(baselines) for each in measured]
        for latest in results[site.pk][:1]:
            _ = latest.intervals, latest.carriers, latest.street.worst_hours  # so that they are cached with it
        if site.pk in read:
            cache_set(measured, "measured", site.pk, version=versions[site.pk])
    return results


def _read_results(
    jurisdiction: Jurisdiction, sites: Sequence[Site], last_passby: int | None = None
) -> dict[UUID, list[Result]]:
    """The results have no baseline yet."""
    read_at = timezone.now()
    campaigns: dict[UUID, dict[str, list[Survey]]] = {site.pk: defaultdict(list) for site in sites}
    surveys = list(Survey.objects.filter(site__in=sites).present().with_equipment().with_logs().order_by("number"))
    by_key = {site.pk: site for site in sites}
    for survey in surveys:
        survey.site = by_key[survey.site_id]
        survey.site.jurisdiction = jurisdiction
        campaigns[survey.site_id][survey.campaign_name].append(survey)
    data, catalogue = read_surveys(surveys, last_passby), catalogue_of(jurisdiction)
    with_homes = set(Home.objects.present().filter(site__in=sites).values_list("site", flat=True))
    measures = defaultdict(list)
    for each in NoiseMeasure.objects.present().filter(site__in=sites):
        measures[each.site_id].append(
            MeasureRecord(str(each.pk), each.name, each.started_on, str(each.control_id or ""))
        )

    def can_count(survey: Survey) -> bool:
        return any(each.n or each.watched or each.undated_hours for each in data[survey].sources)

    def latest_first(by_name: dict[str, list[Survey]]) -> list[list[Survey]]:
        """A campaign whose logs cannot count comes last, so that it hides no answer."""
        with_vehicles = [
            ((any(map(can_count, measured)), max((s.day, s.number) for s in measured)), members)
            for members in by_name.values()
            if (measured := [s for s in members if data[s].sources])
        ]
        return [members for _, members in sorted(with_vehicles, key=lambda pair: pair[0], reverse=True)]

    return {
        site.pk: [
            replace(
                _result(jurisdiction, site, members, data, catalogue),
                has_homes=site.pk in with_homes,
                measures=tuple(measures[site.pk]),
                read_at=read_at,
                last_passby=max(data[survey].last_passby for survey in members),
            )
            for members in latest_first(campaigns[site.pk])
        ]
        for site in sites
    }


def _result(
    jurisdiction: Jurisdiction, site: Site, surveys: list[Survey], data: dict[Survey, SurveyData], catalogue: Catalogue
) -> Result:
    own = [data[survey] for survey in surveys]
    with_sources = [each for each in own if each.sources]
    offered = [sample for each in own if (sample := each.sample).n or sample.missed or sample.exclusions]
    if not any(sample.n for sample in offered):
        offered = [each.sample for each in with_sources]
    sources = prefer_fit([source for each in with_sources for source in each.sources])
    in_street = [each for each in with_sources if any(source in sources for source in each.sources)]
    record = pool(offered).samples[0].record  # those that are pooled agree on it
    measurements = pool_measurements(
        offered,
        speed_limit_mph=float(record.speed_limit_mph or site.speed_limit_mph),
        flow=Flow(record.flow),
        catalogue=catalogue,
    )
    used = {sample.key for sample in (*measurements.pool.samples, *(each.sample for each in in_street))}
    pooled = [survey for survey in surveys if str(survey.pk) in used]
    left_out = [sentence for each in own for sentence in each.undated_logs]
    for each in with_sources if any(source.fit for source in sources) else ():
        # A survey that no part uses is already named with those that the pool left out.
        left_out += unfit_records(each.sample.name, each.sources, with_passbys=each.sample.key in used)
    unfit = [each.sample.record for each in with_sources if not all(source.fit for source in each.sources)]
    photos = [(SITE_PHOTO, site.photo_id), *((str(survey), survey.photo_id) for survey in pooled)]
    return Result(
        street=answer_for(sources, loud_dba=jurisdiction.loud_dba, zone=jurisdiction.zone),
        street_samples=tuple(each.sample for each in in_street),
        measurements=measurements,
        baselines=NO_BASELINES,
        site=site.name,
        key=str(site.pk),
        code=site.code,
        position=None if site.latitude is None or site.longitude is None else (site.latitude, site.longitude),
        site_notes=site.notes,
        jurisdiction=jurisdiction.name,
        campaign=surveys[0].campaign_name,
        units=jurisdiction.units,
        remarks=tuple(remark for survey in pooled for remark in data[survey].remarks),
        not_counted=tuple(left_out),
        unfit_days=tuple(day for each in unfit for day in (each.started_on, each.ended_on) if day),
        listening=tuple(progress for survey in pooled for progress in data[survey].listening),
        archived_surveys=tuple(str(survey) for survey in surveys if survey.archived),
        recordings=summarize_recordings([log for each in pooled if not each.archived for log in logs_in_force(each)]),
        photos=tuple((caption, str(key)) for caption, key in photos if key),
    )
