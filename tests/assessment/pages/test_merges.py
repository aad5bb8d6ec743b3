"""Merging two sites. Every vehicle here is simulated."""

from dataclasses import replace
from datetime import UTC, datetime
from uuid import uuid4

import pytest
from django.test import Client
from django.urls import reverse

from assessment.epa.baselines.actions import add_baseline
from assessment.models import Report
from assessment.pages.merging.actions import merge_sites, undo_merge
from assessment.published import epa
from assessment.reports.actions import issue_report, set_part, set_shared
from assessment.reports.site_draft import SiteDraft
from assessment.reports.states import state_of
from assessment.results.stored import baselines_of, site_result
from surveys.common.edits import Refused
from surveys.merging.plan import Plan
from surveys.models import Home, Merge, MeterLog, Passby, Run, Site, Survey, Tally, Upload
from surveys.passbys.actions import add_passby
from surveys.passbys.roadside.actions import Entry, store_entries
from surveys.shifts.actions import add_shift
from surveys.shifts.scopes import Scope
from surveys.sites.actions.homes import add_home
from surveys.sites.actions.sites import create_site, create_survey, edit_site, set_archived
from surveys.uploads.checking import check_upload
from surveys.uploads.importing import set_withdrawn
from surveys.uploads.several_sites import site_named
from tests.assessment.evaluation.test_measures import topic as change_topic
from tests.assessment.reports.test_reports import issue
from tests.dropoff import RUNS, upload_runs
from tests.logs import humps, import_log, log_csv
from tests.records import SAMPLES, body, draft, form_values, import_file, modern_traffic, page_text, timed_csv

MAY = modern_traffic(1, 60)
JUNE = modern_traffic(2, 40, start="2026-06-12 07:00")


@pytest.fixture
def twin(town):
    return create_site(jurisdiction=town, name="Main St", code="TWIN", speed_limit_mph=25, by=None)


def fresh(site):
    return Site.objects.get(pk=site.pk)


def merged(source, target, **options):
    plan = Plan(fresh(source), fresh(target))
    return merge_sites(plan=plan, digest=plan.digest, by=None, **options)


def counted(site):
    return Passby.objects.at(site).counted().count()


def records():
    """What an undo must put back."""
    passing = dict.fromkeys(["version", "data_version", "version_before_sensor"])
    return [
        [row | passing for row in model.objects.order_by("pk").values()]
        for model in (Site, Survey, Upload, Home, Passby, Tally, Run)
    ]


def test_all_that_points_at_a_site_is_known_to_the_merge():
    moved = {"Survey", "Upload", "Home", "Change", "Report", "ReportPart", "Memo", "NoiseMeasure"}
    assert {each.related_model.__name__ for each in Site._meta.related_objects} == {*moved, "Summary", "Merge"}


def test_everything_moves_and_comes_back(browse, town, site, twin):
    import_file(site, timed_csv(MAY))
    survey, waiting = import_file(twin, timed_csv(JUNE)), draft(twin, b"lmax_dba\n71\n")
    edit_site(site=twin, version=None, by=None, latitude=39.5, longitude=-94.5, grade_percent=2.0, notes="Hill")
    for owner, name in ((site, "1 Elm"), (twin, "1 ELM"), (twin, "3 Elm")):
        add_home(site=owner, by=None, name=name, distance_ft=80)
    before, history = records(), list(twin.history.values_list("pk", "summary"))
    address = reverse("merge_site", args=[twin.pk], query={"into": site.pk})
    shown = browse.get(address)
    assert all(words in page_text(shown) for words in ("becomes Survey 2", "3 Elm", "2026, so those surveys"))
    assert records() == before
    for _ in range(2):
        browse.post(address, form_values(shown))

    assert site_result(fresh(site)).assessment.overall.every.n == 100
    assert (site_result(fresh(twin)), fresh(twin).archived, fresh(site).latitude) == (None, True, 39.5)
    assert (Survey.objects.get(pk=survey.pk).number, Upload.objects.get(pk=waiting.pk).site) == (2, site)
    assert [home.name for home in site.homes.all()] == ["1 Elm", "3 Elm"]
    assert "At Main St: Added the site" in page_text(browse.get(reverse("site_history", args=[site.pk])))
    assert "merged into Main Street" in page_text(browse.get(twin.get_absolute_url()))
    assert "already has this file" in check_upload(draft(site, timed_csv(JUNE))).refusal
    Upload.objects.latest("pk").delete()

    for _ in range(2):
        browse.post(reverse("undo_merge", args=[Merge.objects.get().pk]))
    assert records() == before
    assert set(history) <= set(twin.history.values_list("pk", "summary"))
    assert [site_result(fresh(each)).assessment.overall.every.n for each in (site, twin)] == [60, 40]


@pytest.mark.parametrize(
    ("data", "vehicles"),
    [(timed_csv(MAY[:40]), 40), (timed_csv(MAY[:40]) + b"\n", 40), (timed_csv(MAY[20:]), 60)],
    ids=["same bytes", "same rows", "overlapping"],
)
def test_vehicles_that_both_sites_hold_count_once(browse, site, twin, data, vehicles):
    import_file(site, timed_csv(MAY[:40]))
    import_file(twin, data)
    before = records()
    assert "Only the copy" in page_text(browse.get(reverse("merge_site", args=[twin.pk]), {"into": site.pk}))
    merge = merged(twin, site)
    assert (counted(site), Passby.objects.count()) == (vehicles, 80)
    undo_merge(merge=merge, by=None)
    assert records() == before


def test_a_shift_at_one_site_does_not_hide_the_same_vehicles(site, twin):
    import_file(site, timed_csv(MAY))
    survey = import_file(twin, timed_csv(MAY) + b"\n")
    add_shift(scope=Scope(survey, "levels"), amount=2, reason="Drift", seen=0, by=None)
    assert [each.differing for each in Plan(fresh(twin), fresh(site)).doubles] == [60]


@pytest.mark.slow
def test_tallies_runs_logs_and_entries_count_once_too(browse, surveyor, site, twin):
    entry = Entry(uuid4(), 1, {"lmax_dba": 70.0, "time": datetime(2026, 7, 1, 12, tzinfo=UTC)})
    for each, ending in ((site, b""), (twin, b"\n")):
        survey = import_file(each, (SAMPLES / "k1_tally.csv").read_bytes() + ending)
        upload_runs(browse, survey, RUNS)
        import_log(survey, log_csv(humps([70, 72, 74])) + ending)
        store_entries(survey=survey, entries=[entry], by=surveyor)

    def held():
        rows = (Tally.objects.counted(), Run.objects.counted(), MeterLog.objects.not_undone(), Passby.objects.counted())
        return [each.count() for each in rows]

    both, merge = held(), merged(twin, site)
    assert [2 * n for n in held()] == both
    undo_merge(merge=merge, by=None)
    assert held() == both


def test_a_person_may_say_that_they_are_other_vehicles(site, twin):
    import_file(site, timed_csv(MAY))
    survey = import_file(twin, timed_csv(MAY) + b"\n")
    merged(twin, site, keep_both=True)
    for withdrawn in (True, False):
        set_withdrawn(upload=Upload.objects.get(survey=survey), withdrawn=withdrawn, by=None)
    assert counted(site) == 120


def test_a_merge_that_would_stop_vehicles_from_counting_is_refused(browse, site, twin):
    logs = [import_log(each, log_csv(humps([70, 72, 74]))) for each in (site, twin)]
    browse.post(reverse("accept_peaks", args=[logs[1].pk]))
    with pytest.raises(Refused, match="reviewed peaks"):
        merged(twin, site)
    set_archived(subject=logs[1].survey, archived=True, by=None)
    with pytest.raises(Refused, match="is archived, and has vehicles"):
        merged(site, twin)
    set_archived(subject=logs[1].survey, archived=False, by=None)
    merged(site, twin)
    assert (counted(twin), MeterLog.objects.not_undone().count()) == (3, 1)


def test_a_page_that_did_not_show_a_double_merges_nothing(browse, site, twin):
    import_file(twin, timed_csv(MAY))
    address = reverse("merge_site", args=[twin.pk], query={"into": site.pk})
    values = form_values(browse.get(address))
    import_file(site, timed_csv(MAY))
    again = browse.post(address, values)
    assert ("nothing was merged" in page_text(again), Merge.objects.count()) == (True, 0)
    browse.post(address, form_values(again))
    assert counted(site) == 60


def test_only_a_site_of_the_same_town_can_be_chosen(browse, outsider, site):
    theirs = create_site(jurisdiction=outsider.memberships.get().jurisdiction, name="X", speed_limit_mph=25, by=None)
    for key in (theirs.pk, site.pk, "x"):
        assert browse.post(reverse("merge_site", args=[site.pk], query={"into": key})).status_code == 200
    assert not Merge.objects.exists()


@pytest.mark.slow
def test_an_issued_report_keeps_its_text_and_its_links(browse, town, surveyor, site, twin):
    import_file(twin, timed_csv(JUNE))
    other = create_site(jurisdiction=town, name="Oak", speed_limit_mph=25, by=None)
    for each in (site, other):
        import_file(each, timed_csv(MAY))
    digest = SiteDraft(fresh(twin), site_result(fresh(twin))).digest
    report = issue_report(site=twin, campaign="2026", digest=digest, supersedes="", by=surveyor)
    set_shared(report=report, shared=True)
    for owner, topic, settings in (
        (site, "limit", {"own": 1}),
        (twin, "limit", {}),
        (twin, "certainty", {}),
        (other, "change", {"surveys": [str(twin.surveys.get().pk)], "campaign": "2026"}),
    ):
        set_part(site=owner, result=site_result(fresh(owner)), topic=topic, settings=settings)
    merge, pdf = merged(twin, site), bytes(report.pdf)
    report.refresh_from_db()
    assert (report.site, state_of(report)) == (site, "outdated")
    assert body(Client().get(reverse("shared_report_file", args=[report.share_token]))) == pdf
    for address in (report.get_absolute_url(), reverse("site_reports", args=[site.pk])):
        assert report.number in page_text(browse.get(address))
    assert dict(site.report_parts.values_list("topic", "settings")) == {"limit": {"own": 1}, "certainty": {}}
    assert change_topic(other).other[0] == site
    set_part(site=site, result=site_result(fresh(site)), topic="plan", settings={})
    shown = report.changes
    add_passby(survey=site.surveys.get(number=1), by=None, lmax_dba=99)
    assert (state_of(report), report.changes != shown) == ("outdated", True)  # it follows its new site's data
    undo_merge(merge=merge, by=None)
    report.refresh_from_db()
    assert (report.site, state_of(report), twin.report_parts.count()) == (twin, "current", 2)
    assert change_topic(other).other[0] == twin


def test_a_site_is_not_judged_against_what_was_merged_into_it(town, site, twin):
    points = epa.baselines().sites
    code = points[0].code
    own = [replace(each, id=str(twin.pk)) if each.code == code else each for each in points]
    add_baseline(jurisdiction=town, name="Ours", sites=own, by=None)

    def codes():
        return {each.code for each in baselines_of(town.baselines.get(), judging=site).sites}

    before = codes()
    merged(twin, site)
    assert before - codes() == {code}


def test_the_merged_site_takes_nothing_more_and_its_name_leads_on(browse, town, site, twin):
    third = create_site(jurisdiction=town, name="Broadway", speed_limit_mph=25, by=None)
    edit_site(site=twin, version=None, by=None, name="Old Road")
    survey = create_survey(site=twin, by=None)
    first, second = merged(twin, site), merged(site, third)
    assert site_named(town, "old road") == third
    browse.post(reverse("restore_site", args=[twin.pk]))
    assert "was merged into" in check_upload(draft(fresh(twin), timed_csv(MAY))).refusal
    with pytest.raises(Refused, match="was merged into"):
        add_home(site=twin, by=None, name="1 Elm", distance_ft=80)
    with pytest.raises(Refused, match="Undo the later merge"):
        undo_merge(merge=first, by=None)
    add_passby(survey=Survey.objects.get(pk=survey.pk), by=None, lmax_dba=70)
    import_file(third, timed_csv(JUNE))
    for merge in (second, first):
        undo_merge(merge=merge, by=None)
    assert [counted(each) for each in (twin, site, third)] == [1, 0, 40]


@pytest.mark.slow
def test_one_new_report_supersedes_both_sites_and_an_undo_frees_the_others(browse, site, twin):
    for each, rows in ((site, MAY), (twin, JUNE)):
        import_file(each, timed_csv(rows), campaign="Spring")
        issue(browse, each)
    merge = merged(twin, site)
    issue(browse, site)
    assert Report.objects.in_force().get().supersedes.count() == 2
    undo_merge(merge=merge, by=None)
    assert sorted(each.site.code for each in Report.objects.in_force()) == sorted([site.code, twin.code])
