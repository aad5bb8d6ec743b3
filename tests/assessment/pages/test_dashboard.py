import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from assessment.example import load_example
from assessment.published import epa
from surveys.passbys import actions as measurements
from surveys.sites.actions.sites import create_site, set_archived
from tests.records import as_csv, fleet, import_file, member, page_text


@pytest.fixture
def codes(db, signed_in):
    example, _ = load_example()
    client = signed_in(member(example, "viewer"))
    example.sites.exclude(code__in=[site.code for site in epa.sites()]).update(archived=True)
    return lambda **query: [each.site.code for each in client.get(example.get_absolute_url(), query).context["shown"]]


def test_an_empty_dashboard_leads_to_the_first_upload(browse, town):
    assert reverse("upload_new_site", args=[town.slug]) in browse.get(town.get_absolute_url()).content.decode()


def test_a_row_has_the_finding_the_sample_and_the_gain(browse, town, site):
    import_file(site, as_csv(fleet(normal=[67] * 270, defective=[80] * 90)))
    # Clopper-Pearson for 90 of 360: 0.206 to 0.298. 10 lg((270 + 90 × 10^1.3) / 360) = 7.6
    assert (
        "250 in 1,000 (206 to 298) Too few vehicles to rank without the time watched "
        "Undated Hours not known Loud exhausts 360 90 defective 67.0 dB 7.6 dB"
        in page_text(browse.get(town.get_absolute_url()))
    )


@pytest.mark.slow
def test_it_sorts(codes):
    assert codes(sort="-vehicles")[:2] == ["B2", "S1"]  # the report's Table 1
    assert codes(sort="vehicles")[0] == "C1"
    assert codes(sort="name")[0] == "B1"


@pytest.mark.slow
def test_it_filters_by_finding_as_the_report_reads_its_own_sites(codes):
    assert set(codes(show="exhausts")) == {"K1", "T1"}
    assert codes(show="borderline") == ["K2"]
    assert set(codes(show="driving")) == {"E1", "T2"}


@pytest.mark.slow
def test_it_searches_names_and_codes(codes):
    assert set(codes(q="kansas CITY")) == {"K1", "K2"}
    assert codes(q="t2") == ["T2"]
    assert codes(q="%") == []


@pytest.mark.slow
def test_a_senseless_query_is_ignored(codes):
    assert len(codes(sort="pdf", show="x", page="-4", q="\0")) == 11


def test_an_archived_site_is_listed_only_on_request(browse, town, site):
    set_archived(subject=site, archived=True, by=None)
    assert "Main Street" not in page_text(browse.get(town.get_absolute_url()))
    assert "Main Street" in page_text(browse.get(town.get_absolute_url(), {"show": "archived"}))


def test_a_new_passby_shows_at_once(browse, town, k1):
    assert "1,133" in page_text(browse.get(town.get_absolute_url()))
    measurements.add_passby(survey=k1, by=None, lmax_dba=70)
    assert "1,134" in page_text(browse.get(town.get_absolute_url()))


def test_the_chart_names_each_site_that_has_a_point(browse, town, site, k1):
    create_site(jurisdiction=town, name="No data", code="EMPTY", speed_limit_mph=25, by=None)
    svg = browse.get(town.get_absolute_url(), {"chart": "sites"}).content.decode()
    assert "<!-- Main Street -->" in svg  # matplotlib notes each text beside its outlines
    assert "EMPTY" not in svg


@pytest.mark.slow
@pytest.mark.parametrize("route", ["dashboard", "priorities", "geojson", "reports", "town_reports"])
def test_the_queries_do_not_grow_with_the_sites(browse, town, route):
    def queries_cold_and_warm(sites):
        for number in range(sites):
            site = create_site(jurisdiction=town, name=f"Street {number}", speed_limit_mph=25, by=None)
            import_file(site, as_csv(fleet(normal=[67] * 30, defective=[80])))
        counts = []
        for _ in range(2):
            with CaptureQueriesContext(connection) as queries:
                assert browse.get(reverse(route, args=[town.slug])).status_code == 200
            counts.append(len(queries))
        return counts

    assert queries_cold_and_warm(2) == queries_cold_and_warm(15)
