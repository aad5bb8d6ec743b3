"""What is about a whole jurisdiction: priorities, the map, ordinances and shared reports. The traffic is simulated."""

import csv
import json
import math

import pytest
from django.test import Client
from django.urls import reverse

from assessment.models import Ordinance, Report
from surveys.passbys import actions as measurements
from surveys.sites.actions.sites import create_site, edit_site, set_archived
from tests.assessment.reports.test_reports import issue
from tests.facts import has_facts
from tests.records import as_csv, body, fleet, form_values, import_file, page_text, pdf_pages


@pytest.fixture
def three_sites(town, site):
    import_file(site, as_csv(fleet(normal=[66, 67, 68] * 300, defective=[87] * 300)))
    edit_site(site=site, version=1, by=None, latitude=39.1, longitude=-94.6)
    quiet = create_site(jurisdiction=town, name="Quiet Lane", speed_limit_mph=25, by=None)
    import_file(quiet, as_csv(fleet(normal=[66, 67, 68] * 130, defective=[69] * 10)))
    create_site(jurisdiction=town, name="New Road", speed_limit_mph=25, by=None)


def test_the_priorities_rank_by_gain_and_say_who_needs_data(browse, town, three_sites):
    text = page_text(browse.get(reverse("priorities", args=[town.slug])))
    assert has_facts(text, "Main Street", "most", "14.0 dB", "clearly")  # 10 lg 25.3
    assert has_facts(text, "None", "time watched", "EPA method", "800 more vehicles")
    assert "New Road No data yet A first survey" in text
    assert "3 of 3 sites would benefit" in text


def test_one_pdf_covers_the_active_sites(browse, town, site, three_sites):
    set_archived(subject=town.sites.get(name="New Road"), archived=True, by=None)
    text = " ".join(pdf_pages(body(browse.get(reverse("town_draft", args=[town.slug])))))
    for words in ("Main Street has the most to gain", "Quiet Lane", "not a legal limit"):
        assert words in text
    assert "New Road" not in text


def test_geojson_has_longitude_first_and_keeps_a_site_without_a_position(browse, town, three_sites):
    first, second, third = json.loads(body(browse.get(reverse("geojson", args=[town.slug]))))["features"]
    assert (first["geometry"], second["geometry"]) == ({"type": "Point", "coordinates": [-94.6, 39.1]}, None)
    assert first["properties"]["loud_per_1000"] == 250
    assert (third["properties"]["name"], third["properties"]["finding"]) == ("New Road", None)


def test_only_the_dashboard_may_load_tiles_and_only_from_the_chosen_host(signed_in, admin, town, site):
    client, address = signed_in(admin), reverse("edit_jurisdiction", args=[town.slug])

    def choose(url, credit="© Tiles"):
        return client.post(address, form_values(client.get(address), tile_url=url, tile_attribution=credit))

    for bad in (
        "https://t.example;script-src/{z}/{x}/{y}",
        "https://t.example/a.png",
        "https://t.example/{z}{x}{y}{k}",
    ):
        assert "Give an http or https address" in page_text(choose(bad))
    assert "Give the credit" in page_text(choose("https://t.example/{z}/{x}/{y}.png", ""))
    assert "img-src 'self' data:;" in client.get(town.get_absolute_url())["Content-Security-Policy"]
    choose("https://{s}.t.example/{z}/{x}/{y}.png")
    assert "data: https://*.t.example;" in client.get(town.get_absolute_url())["Content-Security-Policy"]
    assert "example" not in client.get(site.get_absolute_url())["Content-Security-Policy"]


@pytest.fixture
def store(signed_in, admin, town):
    def post(**values):
        client, address = signed_in(admin), reverse("add_ordinance", args=[town.slug])
        return client.post(address, form_values(client.get(address), title="Code 9", **values), follow=True)

    return post


def test_an_ordinance_lists_the_passbys_over_it_at_its_own_distance(browse, site, store):
    import_file(site, as_csv(fleet("CAR", normal=[80.0, 81.0, 81.1]) + fleet("HT", normal=[88, 89.1])))
    far = import_file(site, as_csv(fleet("CAR", normal=[75.0, 75.1])), distance_ft=50)  # 81.02 and 81.12 dB
    measurements.add_passby(survey=far, by=None, category="CAR", lmax_dba=99, exclusion_reason="Siren")
    measurements.add_passby(survey=far, by=None, category="CAR", lmax_dba=90, notes="=1+1")
    response = store(level_dba=80, tolerance_db=1, **{"limit-HT": 88})
    assert has_facts(page_text(response), "88.0 dB", "heavy trucks", "80.0 dB", "rest", "25 ft")
    export = browse.get(reverse("export_exceeding", args=[Ordinance.objects.get().pk, "csv"]))
    _, *rows = csv.reader(body(export).decode("utf-8-sig").splitlines())
    moved = 20 * math.log10(2)
    assert [float(row[4]) for row in rows] == pytest.approx([90 + moved, 75.1 + moved, 89.1, 81.1], abs=0.001)
    assert rows[0][6] == "'=1+1"


def test_a_speed_zones_own_ordinance_comes_first(browse, town, site, k1, store):
    assert "Tallies hold at least" in page_text(store(level_dba=80))
    general = Ordinance.objects.get()
    assert "already applies to those streets" in page_text(store(level_dba=70))
    store(level_dba=76, zone="low")
    assert general.sites() == []
    assert has_facts(page_text(browse.get(reverse("topic", args=[site.pk, "limit"]))), "limit", "76.0 dB at 25 ft")


def test_a_vehicle_is_held_to_the_ordinance_of_its_own_surveys_speed_limit(browse, site, store):
    import_file(site, as_csv(fleet("CAR", normal=[79, 85])), speed_limit_mph=45, campaign="Before")
    import_file(site, as_csv(fleet("CAR", normal=[78])), campaign="After")
    store(level_dba=82)
    store(level_dba=76, zone="low")
    over = {each.zone: browse.get(each.get_absolute_url()).context["shown"] for each in Ordinance.objects.all()}
    assert {zone: [each.lmax_dba for each in shown] for zone, shown in over.items()} == {"": [85], "low": [78]}
    earlier = browse.get(reverse("topic", args=[site.pk, "limit"]), {"campaign": "Before"})
    assert earlier.context["form"].settings["level_dba"] == 82


def test_a_metric_ordinance_is_edited_without_drift(signed_in, admin, town, store):
    town.unit_system = "metric"
    town.save()
    store(level_dba=74, distance_ft=15, **{"limit-M/C": 82})
    client, address = signed_in(admin), reverse("edit_ordinance", args=[Ordinance.objects.get().pk])
    client.post(address, form_values(client.get(address), level_dba=75, distance_ft=15))
    assert Ordinance.objects.values_list("level_dba", "by_category", "distance_ft").get() == (
        75,
        {"M/C": 82},
        pytest.approx(49.213, abs=0.001),
    )


def test_a_shared_link_opens_one_report_until_it_is_revoked(browse, site):
    survey = import_file(site, as_csv(fleet("M/C", normal=[70, 72])))
    issue(browse, site)
    report, visitor = Report.objects.get(), Client()
    link = browse.post(reverse("share_report", args=[report.pk]), follow=True).context["link"]
    page = visitor.get(link)
    assert "Vehicle noise at Main Street" in page_text(page)
    assert str(site.pk) not in page.content.decode()
    assert body(visitor.get(f"{link}report.pdf")) == bytes(report.pdf)
    assert visitor.post(link).status_code == 405
    measurements.add_passby(survey=survey, by=None, lmax_dba=75)
    assert "has changed since" in page_text(visitor.get(link))

    browse.post(reverse("revoke_link", args=[report.pk]))
    assert browse.post(reverse("share_report", args=[report.pk]), follow=True).context["link"] != link
    assert [visitor.get(address).status_code for address in (link, f"{link}report.pdf")] == [404, 404]
