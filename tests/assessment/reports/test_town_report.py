"""Issuing the report on all sites. The traffic is simulated."""

import pytest
from django.test import Client
from django.urls import reverse

from assessment.models import Report
from assessment.reports import updating
from surveys.models import Job
from surveys.passbys.actions import add_passby
from surveys.sites.actions.sites import create_site, set_archived
from tests.api.calls import caller, entry
from tests.assessment.reports.test_reports import issue as issue_for_site
from tests.facts import has_facts
from tests.records import as_csv, body, fleet, import_file, page_text, pdf_pages


@pytest.fixture
def street(site):
    return import_file(site, as_csv(fleet("M/C", unjudged=[60] * 450 + [85] * 50)))


def read_draft(browse, town):
    shown = browse.get(reverse("town_reports", args=[town.slug])).context
    return {"digest": shown["draft"].digest, "supersedes": shown["report"].number if shown["report"] else ""}


def issue(browse, town, draft=None):
    return browse.post(reverse("issue_town_report", args=[town.slug]), draft or read_draft(browse, town), follow=True)


def state(browse, report):
    return browse.get(report.get_absolute_url()).context["state"]


@pytest.mark.slow
def test_it_is_numbered_shared_outdated_superseded_and_withdrawn_like_any_other(browse, town, site, street):
    issue_for_site(browse, site)
    report = issue(browse, town).context["report"]
    assert (report.number[-4:], report.subject) == ("-002", town)
    assert report.result["sites"][0]["loud_per_1000"] == 100
    first_page = pdf_pages(bytes(report.pdf))[0]
    assert str(report) in first_page
    assert has_facts(first_page, "Main Street", "100 in 1,000", "80 dB")
    assert "Draft" not in first_page
    assert f"{report} Up to date All sites" in page_text(browse.get(reverse("reports", args=[town.slug])))
    assert "already says" in page_text(issue(browse, town))

    link = browse.post(reverse("share_report", args=[report.pk]), follow=True).context["link"]
    assert body(Client().get(f"{link}report.pdf")) == bytes(report.pdf)
    added = create_site(jurisdiction=town, name="New Road", speed_limit_mph=25, by=None)
    shared = page_text(Client().get(link))
    assert ("out of date" in shared, "New Road" in shared) == (True, False)
    set_archived(subject=added, archived=True, by=None)
    assert state(browse, report) == "current"

    stale = read_draft(browse, town)
    add_passby(survey=street, by=None, lmax_dba=90)
    assert state(browse, report) == "outdated"
    assert "The draft changed" in page_text(issue(browse, town, stale))
    later = issue(browse, town).context["report"]
    assert (state(browse, report), site.reports.get().superseded_by) == ("superseded", None)
    browse.post(reverse("withdraw_report", args=[later.pk]), {"reason": "Wrong meter"})
    assert state(browse, later) == "withdrawn"


def test_other_units_leave_it_standing_and_another_loud_level_does_not(browse, town, street):
    report = issue(browse, town).context["report"]
    for change, expected in [({"unit_system": "metric"}, "current"), ({"loud_dba": 86}, "outdated")]:
        type(town).objects.filter(pk=town.pk).update(**change)
        assert state(browse, report) == expected


def test_a_sensor_does_not_keep_it_from_being_issued_as_read(browse, admin, town, street):
    sensor = caller(admin)
    sensor.post(f"/surveys/{street.pk}/passbys", {"passbys": [entry(1)]})
    draft = read_draft(browse, town)
    sensor.post(f"/surveys/{street.pk}/passbys", {"passbys": [entry(2)]})
    issue(browse, town, draft)
    report = Report.objects.get()
    assert report.result["sites"][0]["loud_per_1000"] == pytest.approx(50_000 / 501)
    assert report.data_as_of is not None


def test_the_list_of_reports_leaves_many_changed_sites_to_a_job(browse, town, street, monkeypatch):
    issue(browse, town)
    monkeypatch.setattr(updating, "MOST_SITES_IN_A_REQUEST", 0)
    add_passby(survey=street, by=None, lmax_dba=90)
    browse.get(reverse("reports", args=[town.slug]))
    assert Job.objects.filter(title="Checking the issued reports").count() == 1
