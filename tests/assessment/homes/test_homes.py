import html
import math
import re

import pytest
from django.urls import reverse

from assessment.methods.limits import Limit
from assessment.methods.scenarios import Scenario, run_scenario
from assessment.models import Ordinance
from assessment.remedies.actions import save_ordinance
from assessment.reports.site_draft import SiteDraft
from assessment.reports.states import state_of
from assessment.results.stored import site_result
from surveys.models import Run
from surveys.sites.actions.sites import edit_survey
from tests.dropoff import upload_runs
from tests.facts import has_facts
from tests.logs import import_log, log_csv
from tests.records import as_csv, assessed, fleet, form_values, import_file, page_text, pdf_pages

STREET = fleet("CAR", normal=[66] * 90, defective=[82] * 10)


@pytest.fixture
def street(site):
    return import_file(site, as_csv(STREET), campaign="Now")


def add_home(client, site, **values):
    home = {"name": "12 Elm Street", "distance_ft": 100, "height_ft": 5, "ground": "short_grass", **values}
    return page_text(client.post(reverse("add_home", args=[site.pk]), home, follow=True))


def topic(client, site, **changes):
    address = reverse("topic", args=[site.pk, "home"])
    return page_text(client.get(address, form_values(client.get(address), set=1, **changes)))


def issue(client, site):
    site.refresh_from_db()
    draft = SiteDraft(site, site_result(site))
    earlier = draft.to_supersede()
    values = {"campaign": "Now", "digest": draft.digest, "supersedes": earlier.number if earlier else ""}
    client.post(reverse("issue_report", args=[site.pk]), values)
    return site.reports.in_force().get()


def test_with_no_home_a_typed_distance_is_used(browse, site, street):
    text = topic(browse, site, home_ft=50, vehicles_per_hour=200, threshold_dba=70)
    assert has_facts(text, "50 ft", "ordinary", "60 dB", "loud", "74 dB")  # less 6
    assert "the loudest recorded was 76 dB" in text
    assert has_facts(text, "100 reach 70 dB", "20 an hour")
    assert "Kentucky’s published rate" in text
    assert "Barriers and buildings are not modeled" in text
    assert "There is no hourly level" in text
    assert "outside 25 to 400 ft" in topic(browse, site, home_ft=500)


def test_runs_give_the_hourly_level_and_its_rate_but_not_a_single_vehicles(browse, site, street):
    upload_runs(browse, street)
    text = add_home(browse, site)
    assert "an ordinary vehicle reaches about 54 dB" in text  # 66 - 2 × 6
    assert "hourly level (Leq) is about 63 dB" in text  # as read at 100 ft
    assert has_facts(text, "4.0 dB per doubling", "here", "2 runs")


def test_a_log_gives_the_hourly_level_by_the_published_rule(browse, site, street):
    import_log(street, log_csv([65.0, 65.2] * 400, "laeq_dba"))
    assert "hourly level (Leq) is about 56 dB" in add_home(browse, site)  # 65.1 - 2 × 4.5


def test_a_resident_gains_from_repairs_and_from_the_limit_being_tried(browse, site, street):
    add_home(browse, site)
    assert has_facts(topic(browse, site, repaired=100), "loud vehicles", "100 to 0")
    limit = form_values(browse.get(reverse("topic", args=[site.pk, "limit"])), set=1, level_dba=75, compliance=100)
    text = page_text(browse.get(reverse("topic", args=[site.pk, "home"]), limit))
    assert has_facts(text, "75.0 dB at 25 ft", "100%", "loud vehicles", "100 to 0")
    assert has_facts(text, "60 dB", "12 Elm Street", "100 to 0")


def test_a_limit_in_a_scenario_quietens_the_share_that_complies():
    outcome = run_scenario(assessed(STREET), Scenario(limit=Limit({"light": 75}), compliance=0.5))
    expected_db = 10 * math.log10((95 * 10**6.6 + 5 * 10**8.2) / (90 * 10**6.6 + 10 * 10**8.2))
    assert outcome.total.energy_change_db == pytest.approx(expected_db, abs=1e-9)


@pytest.mark.slow
def test_a_report_has_the_homes_and_goes_out_of_date_with_them_and_their_runs(browse, site, street):
    without = issue(browse, site)
    assert "reaches the home" not in " ".join(pdf_pages(bytes(without.pdf)))
    add_home(browse, site)
    assert state_of(without) == "current"  # it says nothing of homes
    report = issue(browse, site)
    text = " ".join(pdf_pages(bytes(report.pdf)))
    assert has_facts(text, "12 Elm Street", "100 ft", "ordinary", "54 dB")
    assert "Barriers and buildings are not modeled" in text
    upload_runs(browse, street)
    assert state_of(report) == "outdated"
    for run in Run.objects.all():
        browse.post(reverse("delete_run", args=[run.pk]))
    assert state_of(report) == "current"
    address = reverse("edit_home", args=[site.homes.get().pk])
    browse.post(address, form_values(browse.get(address), distance_ft=50))
    assert state_of(report) == "outdated"
    assert "Distance: 100 ft → 50 ft" in page_text(browse.get(reverse("site_history", args=[site.pk])))
    browse.post(reverse("remove_home", args=[site.homes.get().pk]))
    assert not site.homes.present().exists()


@pytest.mark.parametrize("far", ["55,5,67", "100,5,69.5", "100,5,55"])
def test_a_rate_from_too_short_a_span_or_an_implausible_one_is_not_used(browse, site, street, far):
    upload_runs(browse, street, f"run,distance_ft,height_ft,leq_dba\n1,50,5,70\n1,{far}\n".encode())
    text = add_home(browse, site, distance_ft=400)
    assert has_facts(text, "hourly level", "4.5 dB per doubling", "Kentucky’s")
    assert "measured here is not used" in text


def test_metric_and_us_heights_are_one_set_up(browse, site, street):
    upload_runs(browse, street, b"run,distance (m),height (m),leq_dba\nA,7.5,1.5,70\nA,30,1.5,62\n")
    upload_runs(browse, street, b"run,distance_ft,height_ft,leq_dba\nB,50,5,70\nB,100,5,65\n")
    text = add_home(browse, site, distance_ft=200)
    assert has_facts(text, "4.5 dB per doubling", "here", "2 runs")  # the mean of 4 and 5


def test_runs_that_are_not_a_weighted_give_no_level(browse, site, street):
    upload_runs(browse, street)
    edit_survey(survey=street, version=None, by=None, weighting="C")
    assert "There is no hourly level" in add_home(browse, site)


def test_adding_a_home_keeps_the_typed_distance_and_the_limit_being_tried(browse, town, site, street):
    town.unit_system = "metric"
    town.save()
    address = reverse("topic", args=[site.pk, "home"])
    tried = browse.get(address, form_values(browse.get(address), set=1, home_ft=45, level_dba=80, repaired=0))
    link = html.unescape(re.search(r'href="([^"]+homes/new/[^"]*)"', tried.text)[1])
    text = page_text(browse.post(link, form_values(browse.get(link), name="No. 12"), follow=True))
    assert site.homes.get().distance_ft == pytest.approx(45 / 0.3048)
    assert has_facts(text, "80.0 dB at 7.6 m", "75%", "loud vehicles", "100 to 25")


def test_a_report_that_tests_a_limit_gives_that_limits_gain_at_the_home(browse, site, street):
    browse.post(reverse("report_part", args=[site.pk, "limit"]))
    add_home(browse, site)
    text = " ".join(pdf_pages(bytes(issue(browse, site).pdf)))
    assert has_facts(text, "80.0 dB at 25 ft", "75%", "loud vehicles", "100 to 25")


def test_at_the_home_too_a_vehicle_of_unknown_kind_is_caught_only_by_the_highest_limit(browse, town, site):
    import_file(site, as_csv(fleet("unclassified", normal=[66] * 90, defective=[82] * 6 + [92] * 4)))
    save_ordinance(ordinance=Ordinance(jurisdiction=town), title="Code", zone="", level_dba=75, by_category={"M/C": 90})
    add_home(browse, site)
    limit = form_values(browse.get(reverse("topic", args=[site.pk, "limit"])), set=1, compliance=100)
    assert has_facts(page_text(browse.get(reverse("topic", args=[site.pk, "limit"]), limit)), "4 of the 100")
    assert has_facts(
        page_text(browse.get(reverse("topic", args=[site.pk, "home"]), limit)), "loud vehicles", "100 to 60"
    )
