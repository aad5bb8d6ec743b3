"""Studies, drop-off and the categories of 1978 are offered only on request, or where there is such data."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from assessment.models import Ordinance
from surveys.models import Passby, Upload, catalogue_of
from surveys.sites.specialist import offered_categories, offers_studies
from tests.dropoff import upload_runs
from tests.logs import humps, import_log, log_csv
from tests.records import as_csv, attached, body, form_values, import_file, modern_traffic, page_text, timed_csv

SPECIALIST = re.compile(
    r".{0,40}(Pinto|Beetle|cylinders|4-cylinder|V-8|drop-off|emission|loudspeaker|\bstud(y|ies)\b).{0,40}", re.I
)


def offered(town):
    return {each.code for each in offered_categories(town)}


@pytest.fixture
def pages(town, site):
    survey = import_file(site, timed_csv(modern_traffic(1, 60)))
    import_log(survey, log_csv(humps([70, 85, 72])))
    routes = {
        town.slug: "dashboard guide plan add_site upload_new_site add_ordinance categories add_category",
        site.pk: "site_surveys edit_site add_survey upload_new_survey start_roadside",
        survey.pk: "survey edit_survey survey_vehicles add_passby roadside upload_to_survey",
        Upload.objects.get(kind="log").log.pk: "review_log",
    }
    return [
        *(reverse(name, args=[key]) for key, names in routes.items() for name in names.split()),
        reverse("type_in", args=[survey.pk, "passbys"]),
        reverse("survey_vehicles", args=[survey.pk], query={"edit": Passby.objects.first().pk}),
    ]


def specialist_words(response):
    response.content = re.sub(rb"<script.*?</script>", b"", response.content, flags=re.S)
    return [match[0] for match in SPECIALIST.finditer(page_text(response))]


@pytest.mark.slow
def test_an_ordinary_town_meets_none_of_it_until_it_asks(signed_in, admin, town, site, pages):
    client = signed_in(admin)
    unknown_word = {
        "file": attached(as_csv([("Zeppelin", "normal", 70), ("Car", "normal", 71), ("Car", "normal", 72)]))
    }
    preview = client.post(reverse("upload_new_survey", args=[site.pk]), unknown_word).url
    pages += [preview, site.get_absolute_url()]
    assert {page: found for page in pages if (found := specialist_words(client.get(page)))} == {}
    assert client.get(reverse("studies", args=[town.slug])).status_code == 200

    client.post(reverse("show_specialist_tools", args=[town.slug]))
    for page in (reverse("add_ordinance", args=[town.slug]), preview):
        assert all(word in page_text(client.get(page)) for word in ("Studies", "Pinto"))
    client.post(reverse("hide_specialist_tools", args=[town.slug]))
    assert not specialist_words(client.get(preview))


def test_a_category_of_1978_imports_and_is_offered_while_it_has_data(browse, town, site):
    import_file(site, as_csv([("Pinto", "normal", 70), ("Car", "normal", 71)]))
    assert offered(town) & {"PNT", "BUG", "CAR"} == {"PNT", "CAR"}
    browse.post(reverse("undo_upload", args=[Upload.objects.get().uuid]))
    assert "PNT" not in offered(town)


def test_runs_bring_drop_off_with_them(browse, town, survey):
    assert not offers_studies(town)
    upload_runs(browse, survey)
    assert "Drop-off" in page_text(browse.get(survey.get_absolute_url()))


def test_a_neighbors_data_offers_nothing(outsider, browse, site, survey):
    import_file(site, as_csv([("Pinto", "normal", 70)]))
    upload_runs(browse, survey)
    neighbor = outsider.memberships.get().jurisdiction
    assert ("PNT" in offered(neighbor), offers_studies(neighbor)) == (False, False)


def test_stored_values_survive_saving_a_form_unchanged(signed_in, admin, town, site):
    client, limits = signed_in(admin), {"PNT": 74.0, "M/C": 82.0}
    ordinance = Ordinance.objects.create(jurisdiction=town, title="Code", level_dba=80, by_category=limits)
    town.categories.create(code="BUG", name="Volkswagen Beetle or bus", counts_as="apart")
    site.grade_percent = 4
    site.save()
    for route, key, stored in (
        ("edit_ordinance", ordinance.pk, "limit-PNT"),
        ("edit_site", site.pk, "grade_percent"),
        ("categories", town.slug, "BUG"),
    ):
        shown = client.get(address := reverse(route, args=[key]))
        assert f'name="{stored}"'.encode() in body(shown)
        assert client.post(address, form_values(shown)).status_code == 302
    ordinance.refresh_from_db()
    site.refresh_from_db()
    assert (ordinance.by_category, site.grade_percent, catalogue_of(town)["BUG"].counts_as) == (limits, 4, "apart")


def test_a_page_opened_before_they_were_hidden_still_saves(signed_in, admin, town):
    values = {"title": "Code", "level_dba": 80, "distance_ft": 25, "tolerance_db": 0, "limit-PNT": 74}
    signed_in(admin).post(reverse("add_ordinance", args=[town.slug]), values)
    assert Ordinance.objects.get().by_category == {"PNT": 74}


def test_a_limit_for_every_offered_category_also_judges_unknown_vehicles(town):
    limits = dict.fromkeys(offered(town) - {"unclassified"}, 76) | {"HT": 88}
    ordinance = Ordinance(jurisdiction=town, by_category=limits)
    assert ordinance.limit_on(25, catalogue_of(town)).levels_dba["unclassified"] == 88


def test_a_page_looks_for_such_data_once(browse, survey):
    with CaptureQueriesContext(connection) as queries:
        browse.get(survey.get_absolute_url())
    assert sum("assessment_study" in each["sql"] for each in queries) == 1
