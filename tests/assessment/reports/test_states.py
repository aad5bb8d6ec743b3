"""A report is out of date when, and only when, something that it prints has changed. The traffic is simulated."""

import io
from datetime import date

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from PIL import Image

from assessment.epa import tables
from assessment.models import Ordinance, Report
from assessment.remedies.actions import save_ordinance
from assessment.reports.actions import set_shared
from assessment.reports.changes import changed_figures
from assessment.reports.states import state_of
from assessment.results.stored import site_results
from surveys.accounts.actions import edit_jurisdiction
from surveys.common.caching import clear_cache
from surveys.models import Passby
from surveys.passbys import actions as measurements
from surveys.sites.actions.sites import create_site, edit_site, edit_survey, set_archived
from surveys.uploads.importing import set_withdrawn
from tests.assessment.dropoff.test_studies import study_of
from tests.assessment.reports.test_reports import issue
from tests.dropoff import upload_runs
from tests.facts import has_facts
from tests.records import (
    as_csv,
    fleet,
    form_values,
    import_file,
    modern_traffic,
    page_text,
    skip_typesetting,
    timed_csv,
)
from tests.streets import weekend_nights

STREET = as_csv(fleet("CAR", normal=[66, 67, 68] * 12, defective=[84, 86]))
LATER = as_csv(fleet("CAR", normal=[60, 61]))


@pytest.fixture(autouse=True)
def _no_typesetting(monkeypatch):
    skip_typesetting(monkeypatch)


@pytest.fixture
def street(site):
    return import_file(site, STREET, campaign="Before", observer="Ann Lee")


@pytest.fixture
def report(browse, site, street):
    issue(browse, site)
    return Report.objects.get()


@pytest.fixture
def upgrade(monkeypatch):
    """Stands for installing a later Passby, which words two things differently."""

    def install(*, method_version=None):
        monkeypatch.setattr("assessment.reports.states.source_digest", lambda: "later")
        monkeypatch.setitem(tables.WORKSHEET_LINES, "l50_non", "Median of 100% of the normal ones")
        monkeypatch.setattr(tables, "OUTCOMES", dict.fromkeys(tables.OUTCOMES, "Checked"))
        if method_version:
            monkeypatch.setattr("assessment.reports.states.METHOD_VERSION", method_version)
        clear_cache()

    return install


def changed_parts(report):
    report = Report.objects.get(pk=report.pk)
    assert (state_of(report) == "outdated") == bool(report.changed_parts)
    return report.changed_parts


def public_page(report):
    set_shared(report=report, shared=True)
    return page_text(Client().get(reverse("shared_report", args=[Report.objects.get(pk=report.pk).share_token])))


def add_topic(client, site, key, campaign="Before", **settings):
    query = {"campaign": campaign}
    if settings:
        query |= form_values(client.get(reverse("topic", args=[site.pk, key]), query), set=1, **settings)
    client.post(reverse("report_part", args=[site.pk, key], query=query))


def photo(color):
    jpeg = io.BytesIO()
    Image.new("RGB", (8, 8), color).save(jpeg, "JPEG")
    return jpeg.getvalue()


def test_what_it_does_not_print_leaves_it_up_to_date(browse, town, site, street, report):
    edit_site(site=site, version=None, by=None, latitude=39.1, longitude=-94.6, region="North", photo=photo("red"))
    edit_survey(survey=street, version=None, by=None, humidity_percent=40)
    measurements.edit_row(row=Passby.objects.first(), version=1, by=None, notes="A red van")
    import_file(site, LATER, campaign="After")
    save_ordinance(ordinance=Ordinance(jurisdiction=town), title="Code 9", zone="", level_dba=70)
    assert changed_parts(report) == []
    assert "has changed" not in public_page(report)
    tab = page_text(browse.get(reverse("site_reports", args=[site.pk]), {"campaign": "Before"}))
    assert "is up to date" in tab
    # The first now has the law, and the second the photo.
    assert has_facts(tab, "differs", "“Summary”, “Options and follow-up”, “Site and meter”")


@pytest.mark.parametrize(
    ("first", "second", "part"),
    [
        ({"latitude": 39.1, "longitude": -94.6}, {"latitude": 39.2}, "Site and meter"),
        ({"photo": photo("red")}, {"photo": photo("blue")}, "Options and follow-up"),
    ],
    ids=["position", "photo"],
)
def test_a_detail_outdates_it_once_it_is_printed(browse, site, street, first, second, part):
    edit_site(site=site, version=None, by=None, **first)
    issue(browse, site)
    edit_site(site=site, version=None, by=None, **second)
    assert changed_parts(Report.objects.get()) == [part]


def test_staff_see_what_changed_and_the_public_only_where(browse, site, street, report):
    edit_survey(survey=street, version=None, by=None, observer="Bo Diaz")
    assert changed_parts(report) == ["Site and meter"]
    own = page_text(browse.get(report.get_absolute_url()))
    assert own.index("Ann Lee") < own.index("Bo Diaz")
    for address in (site.get_absolute_url(), reverse("site_reports", args=[site.pk])):
        assert "“Site and meter”" in page_text(browse.get(address))
    import_file(site, as_csv(fleet("M/C", normal=[91.7] * 40)), campaign="Before")
    public = public_page(report)
    assert "“Site and meter”" in public
    assert not any(newer in public for newer in ("Bo Diaz", "91.7", "otorcycle", "Survey 2"))


def test_a_passbys_time_outdates_a_report_only_if_it_changes_what_is_printed(browse, site):
    import_file(site, timed_csv(weekend_nights(vehicles=200)), campaign="Before")
    issue(browse, site)
    report, loudest = Report.objects.get(), Passby.objects.get(lmax_dba=95.5)
    first = Passby.objects.filter(lmax_dba__lt=80).order_by("time")[10]  # in the midst of the first hour
    measurements.edit_row(row=first, version=1, by=None, time=first.time.replace(second=first.time.second ^ 1))
    assert changed_parts(report) == []
    measurements.edit_row(row=loudest, version=1, by=None, time=first.time)
    assert changed_parts(report) == ["Summary", "Who and when, in detail"]


@pytest.mark.parametrize("typed", [{}, {"level_dba": 73}])  # a typed limit is printed beside the ordinance
def test_an_ordinance_outdates_a_report_that_tests_it(browse, town, site, street, typed):
    ordinance = town.ordinances.create(title="Code 9", level_dba=80)
    add_topic(browse, site, "limit", **typed)
    issue(browse, site)
    save_ordinance(ordinance=ordinance, version=1, zone="", level_dba=85)
    assert changed_parts(Report.objects.get()) == ["Summary", "Try a limit"]


def test_archiving_the_site_that_it_compares_with_changes_nothing_in_it(browse, town, site, street):
    other = create_site(jurisdiction=town, name="Oak Road", speed_limit_mph=25, by=None)
    import_file(other, STREET, campaign="Then")
    add_topic(browse, site, "change", against=f"{other.pk}/Then")
    issue(browse, site)
    set_archived(subject=other, archived=True, by=None)
    assert changed_parts(Report.objects.get()) == []


def test_a_report_whose_data_was_undone_says_so(street, report):
    set_withdrawn(upload=street.uploads.get(), withdrawn=True, by=None)
    assert "no longer count" in public_page(report)
    set_withdrawn(upload=street.uploads.get(), withdrawn=False, by=None)
    assert changed_parts(report) == []


def test_a_lower_limit_in_the_same_year_begins_a_campaign_and_leaves_the_report(browse, site):
    import_file(site, timed_csv(modern_traffic(1, 40)))
    issue(browse, site)
    edit_site(site=site, version=None, by=None, speed_limit_mph=20)
    import_file(site, timed_csv(modern_traffic(2, 60, start="2026-09-12 07:00")))
    site.refresh_from_db()
    assert [(each.campaign, each.samples[0].n) for each in site_results(site)] == [
        ("2026, new limit", 60),
        ("2026", 40),
    ]
    assert changed_parts(Report.objects.get()) == []
    edit_survey(survey=site.surveys.get(number=1), version=None, by=None, speed_limit_mph=20)
    assert {each.campaign_name for each in site.surveys.all()} == {"2026"}


def test_a_study_is_outdated_by_its_settings_only_if_they_change_what_it_prints(browse, site, survey):
    upload_runs(browse, survey)
    study = study_of(browse, survey)
    digest = browse.get(reverse("study_reports", args=[study.pk])).context["draft"].digest
    browse.post(reverse("issue_study", args=[study.pk]), {"digest": digest})
    report, address = Report.objects.get(), reverse("edit_study", args=[study.pk])
    assert browse.post(address, form_values(browse.get(address))).status_code == 302
    edit_site(site=site, version=None, by=None, latitude=39.1, longitude=-94.6)
    browse.post(reverse("keep_study_tab", args=[study.pk, "carry"]))
    assert changed_parts(report) == []
    browse.post(address, form_values(browse.get(address), lane_spacing_ft=60))
    assert changed_parts(report) == ["Rates"]  # it sets the rates from the other origins beside the chosen one


def test_other_units_leave_it_up_to_date(browse, town, site, street, report):
    import_file(site, LATER, campaign="After")
    edit_jurisdiction(jurisdiction=town, version=1, unit_system="metric")
    assert changed_parts(report) == []
    assert "40 km/h" in page_text(browse.get(site.get_absolute_url()))
    edit_survey(survey=street, version=None, by=None, observer="Bo Diaz")
    assert changed_parts(report) == ["Site and meter"]


@pytest.mark.parametrize("method_version", [None, 999])
def test_a_later_version_that_only_rewords_it_leaves_it_up_to_date(
    browse, town, site, street, report, upgrade, method_version
):
    upgrade(method_version=method_version)
    browse.get(town.get_absolute_url(), {"q": "no such site"})
    edit_site(site=site, version=None, by=None, region="North")
    assert changed_parts(report) == []
    edit_survey(survey=street, version=None, by=None, observer="Bo Diaz")
    assert changed_parts(report) == ["Site and meter"]


def test_an_upgrade_does_not_hide_a_change(street, report, upgrade):
    edit_survey(survey=street, version=None, by=None, observer="Bo Diaz")
    assert changed_parts(report) == ["Site and meter"]
    upgrade()
    assert changed_parts(report) == ["Site and meter"]


def test_an_upgrade_does_not_hide_a_change_that_nobody_had_looked_at(street, report, upgrade):
    edit_survey(survey=street, version=None, by=None, observer="Bo Diaz")
    upgrade()
    assert "Site and meter" in changed_parts(report)


def test_a_later_method_that_changes_a_printed_number_outdates_it(report, upgrade, monkeypatch):
    upgrade(method_version=999)
    monkeypatch.setattr(tables, "percentage", lambda share: tables.Number(12.3))
    assert changed_parts(report) == ["The numbers"]


@pytest.mark.parametrize(
    ("now", "changed"),
    [
        ("Of 1,200 cars, half exceed 61.5 dB (95% sure).", False),
        ("Half exceed 61.5 dB.", False),
        ("L50 is 61.6 dB for 1,200 cars.", True),
        ("L50 is \N{MINUS SIGN}61.5 dB for 1,200 cars.", True),
        ("L50 is \N{EN DASH} for 1,200 cars.", True),
    ],
)
def test_a_figure_has_changed_only_if_another_took_its_place(now, changed):
    assert bool(changed_figures({"Levels": ["L50 is 61.5 dB for 1,200 cars."]}, {"Levels": [now]})) == changed


@pytest.mark.slow
def test_the_dashboards_queries_do_not_grow_with_the_reports(browse, town, monkeypatch):
    monkeypatch.setattr("assessment.reports.updating.MOST_REPORTS_IN_A_REQUEST", 6)

    def queries_after_a_change_and_again(sites):
        for number in range(sites):
            site = create_site(jurisdiction=town, name=f"Street {number}", speed_limit_mph=25, by=None)
            import_file(site, as_csv(fleet("M/C", normal=[70])))
            issue(browse, site)
        town.sites.all().mark_changed()
        counts = []
        for _ in range(2):
            with CaptureQueriesContext(connection) as queries:
                assert "Report" in page_text(browse.get(town.get_absolute_url()))
            counts.append(len(queries))
        return counts

    assert queries_after_a_change_and_again(2) == queries_after_a_change_and_again(4)


def topics_in_draft(client, site, campaign):
    draft = client.get(reverse("site_reports", args=[site.pk]), {"campaign": campaign}).context["draft"]
    return {topic.key: topic.settings.get("level_dba") for topic in draft.topics}


def test_each_campaign_has_its_own_topics_and_settings(browse, site, street):
    add_topic(browse, site, "limit", level_dba=73)
    import_file(site, LATER, campaign="After")
    assert topics_in_draft(browse, site, "After") == {}
    add_topic(browse, site, "limit", "After", level_dba=78)
    add_topic(browse, site, "home", "After")
    assert topics_in_draft(browse, site, "Before") == {"limit": 73}
    browse.post(reverse("report_part", args=[site.pk, "limit"], query={"campaign": "Before"}), {"remove": 1})
    assert topics_in_draft(browse, site, "After") == {"limit": 78, "home": 78}


def test_topics_follow_a_campaign_that_is_renamed(browse, town, site):
    survey = import_file(site, STREET)
    add_topic(browse, site, "limit", str(town.today().year), level_dba=73)
    edit_survey(survey=survey, version=None, by=None, started_on=date(2019, 5, 1))
    assert topics_in_draft(browse, site, "2019") == {"limit": 73}
    add_topic(browse, site, "certainty", "2019")
    assert topics_in_draft(browse, site, "2019") == {"certainty": None, "limit": 73}
    browse.post(reverse("report_part", args=[site.pk, "limit"]), {"remove": 1})
    assert topics_in_draft(browse, site, "2019") == {"certainty": None}


def test_a_measured_volume_that_nobody_typed_follows_the_data(browse, site):
    def every(gap_s, day):
        times = [f"2026-05-{day} {7 + at // 3600:02}:{at // 60 % 60:02}:{at % 60:02}" for at in range(0, 3600, gap_s)]
        return timed_csv([(time, "CAR", "normal", day * 5 + n % 4) for n, time in enumerate(times)])

    def volume():
        (topic,) = browse.get(reverse("site_reports", args=[site.pk])).context["draft"].topics
        return topic.settings["vehicles_per_hour"]

    import_file(site, every(60, 12), campaign="Before")
    add_topic(browse, site, "plan")
    assert volume() == pytest.approx(60, abs=2)
    import_file(site, every(20, 13), campaign="Before")
    assert volume() == pytest.approx(120, abs=3)  # (60 + 180) / 2
