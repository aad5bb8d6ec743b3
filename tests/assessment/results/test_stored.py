"""Results from the database."""

import random

import pytest

from assessment.epa.result_json import result_json
from assessment.example import load_example
from assessment.results.stored import site_result
from surveys.models import Passby, Site, Tally
from surveys.passbys import actions as measurements
from surveys.sites.actions.sites import create_site
from tests.records import SAMPLES, import_file, published


def current(site):
    return site_result(Site.objects.get(pk=site.pk))


@pytest.mark.slow
def test_the_example_is_stored_as_tallies_and_gives_the_published_worksheets(db):
    example, added = load_example()
    assert (added, sum(Tally.objects.values_list("count", flat=True))) == (example.sites.count(), 9163)
    assert not Passby.objects.at(example.sites.get(code="K1")).exists()
    for row in published("expected_worksheets.csv"):
        group = result_json(current(example.sites.get(code=row["site"])))["groups"][row["category"]]
        assert group["n_all"] == int(row["n_all"])
        assert group["l50_non"] == pytest.approx(float(row["l50_non"]), abs=0.005)
        assert group["all_minus_non"] == pytest.approx(float(row["all_minus_non"]), abs=0.005)
        assert group["dm_position"] == (row["dm_position"] or None)
        assert group["extrapolated"] is False
    assert load_example()[1] == 0


@pytest.mark.parametrize("name", ["k1_passbys.csv", "k1_tally.csv"])
@pytest.mark.parametrize("seed", range(3))
def test_shuffling_a_file_and_splitting_it_in_two_changes_no_result(town, site, name, seed):
    headings, *lines = (SAMPLES / name).read_bytes().splitlines(keepends=True)
    import_file(site, b"".join([headings, *lines]))
    chance = random.Random(seed)
    chance.shuffle(lines)
    cut = chance.randrange(1, len(lines))
    other = create_site(jurisdiction=town, name="Other", speed_limit_mph=25, by=None)
    for part in (lines[:cut], lines[cut:]):
        import_file(other, b"".join([headings, *part]))
    whole, split = result_json(current(site)), result_json(current(other))
    for key in ("overall", "groups", "gains", "headline"):
        assert split[key] == whole[key]


def test_missed_excluded_and_deleted_vehicles_do_not_count(site, survey):
    def add(**values):
        return measurements.add_passby(survey=survey, by=None, category="CAR", exhaust="normal", **values)

    add(lmax_dba=70)
    add(lmax_dba=None)
    add(lmax_dba=99, exclusion_reason="Siren")
    add(lmax_dba=120, deleted=True)
    expected = {"n": 1, "l50": 70, "lave": 70, "n_missed": 1, "n_excluded": 1, "n_trucks": 0}
    overall = result_json(current(site))["overall"]
    assert {name: overall[name] for name in expected} == pytest.approx(expected)


def test_sites_that_were_marked_as_changed_together_keep_their_own_results(town, site, k1):
    other = create_site(jurisdiction=town, name="Other", speed_limit_mph=25, by=None)
    import_file(other, b"lmax_dba\n70\n")
    town.sites.all().mark_changed()
    assert [current(each).assessment.overall.every.n for each in (site, other)] == [1133, 1]


def test_a_vehicle_counts_only_at_the_reference_microphone(site, survey):
    measurements.add_passby(survey=survey, by=None, lmax_dba=70)
    Passby.objects.create(microphone=survey.microphones.create(is_reference=False, distance_ft=50), lmax_dba=64)
    assert current(site).assessment.overall.every.n == 1


def test_a_cached_result_costs_no_query(site, k1, django_assert_num_queries):
    site = Site.objects.select_related("jurisdiction").get()
    site_result(site)
    with django_assert_num_queries(0):
        assert site_result(site).assessment.overall.every.n == 1133
