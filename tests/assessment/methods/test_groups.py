"""What a group and a site conclude, and where each conclusion begins."""

import pytest

from assessment.methods.baseline import BaselineSite, Zone, fit_baselines
from assessment.methods.groups import Driving, Rank
from assessment.methods.obstacles import Obstacle
from assessment.methods.traffic import counts_of, reassess, unrepresentative
from assessment.published import epa
from tests.assessment.methods.vehicles import energy, lave
from tests.records import assessed, fleet

CARS, MOTORCYCLES, TRUCKS = [70] * 90, [72] * 8, [88] * 2
MIXED = fleet("HT", normal=TRUCKS) + fleet("M/C", normal=MOTORCYCLES) + fleet(normal=CARS)


@pytest.mark.parametrize(("n", "enough"), [(29, False), (30, True)])
def test_a_conclusion_needs_30_vehicles(n, enough):
    assert (Obstacle.TOO_FEW not in assessed(fleet(normal=[68] * n)).lead.obstacles) is enough
    two_groups = assessed(fleet(normal=[68] * 20) + fleet("M/C", normal=[75] * (n - 20)))
    assert (two_groups.exhaust_gain is not None) is (unrepresentative(two_groups) is None) is enough


@pytest.mark.parametrize(("n", "few"), [(0, False), (29, True), (30, False)])
def test_under_30_defective_vehicles_are_few(n, few):
    assert assessed(fleet(normal=CARS, defective=[80] * n)).lead.few_defective is few


def test_groups_are_listed_by_number_and_the_others_by_energy():
    site = assessed(MIXED)
    assert list(site.groups) == ["8&6", "M/C", "HT"]
    assert [group.code for group in site.others] == ["HT", "M/C"]


def test_the_lead_groups_gain_is_felt_in_proportion_to_its_energy():
    site, rest = assessed(MIXED), MOTORCYCLES + TRUCKS
    assert site.share_of_energy(site.lead) == pytest.approx(energy(CARS) / energy(CARS + rest))
    assert site.felt_db(3) == pytest.approx(lave(CARS + rest) - lave([67] * 90 + rest))


def test_another_baseline_or_other_vehicles_leave_the_speed_zone_alone():
    site = assessed(MIXED, speed_limit_mph=35)
    assert site.against(epa.baselines()).zone is reassess(site, counts_of(site)).zone is Zone.LOW


def test_driving_is_unusual_beyond_three_quarters_of_a_decibel():
    assert [Driving(l50, 68).position for l50 in (67.2, 67.25, 68.75, 68.8)] == ["below", "within", "within", "above"]


def test_a_rank_counts_neither_way_the_sites_at_the_same_level():
    rank = Rank("l50", 68, (67, 68 - 1e-12, 68 + 1e-12, 69, 70))
    assert (rank.louder_than, rank.quieter_than) == (1, 2)


@pytest.mark.parametrize(("others_above_band_db", "firm"), [(0.1, True), (-0.1, False)])
def test_a_verdict_is_firm_only_if_it_stands_without_the_loudest_vehicle(others_above_band_db, firm):
    _, edge_db = epa.baselines()["8&6"].dm_band.limits(68)
    others = [68 + edge_db + others_above_band_db] * 5
    group = assessed(fleet(normal=[68] * 200, defective=[*others, 105])).lead
    assert group.intervals.dm_minus_non.low > edge_db
    assert (group.verdict, group.verdict_is_firm) == ("above", firm)


# The zone's mean is 67.18, so hard driving begins at 67.93. The median of 41 is known to about six steps.
@pytest.mark.parametrize(
    ("l50", "step_db", "position", "firm"),
    [
        (67.5, 0.01, "within", True),
        (67.5, 0.25, "within", False),
        (68.2, 0.01, "above", True),
        (68.2, 0.25, "above", False),
    ],
)
def test_a_finding_on_driving_is_firm_when_its_interval_rules_out_the_other(l50, step_db, position, firm):
    group = assessed(fleet(normal=[l50 + step_db * step for step in range(-20, 21)])).lead
    assert (group.driving.position, group.driving_is_firm) == (position, firm)


def baseline_site(l50, zone):
    levels = {"l50": l50, "l50_non": l50, "lave_non": l50 + 1, "lave_dm": l50 + 9, "lave_all": l50 + 3}
    return BaselineSite(id=str(l50), code="A", zone=zone, year=None, group="8&6", n_non=90, n_dm=10, **levels)


def test_a_baseline_needs_five_sites_and_a_zones_mean_three():
    sites = [baseline_site(l50, Zone.LOW if l50 < 70 else Zone.HIGH) for l50 in (62, 63, 67, 70, 71)]
    baseline = fit_baselines("Ours", sites)["8&6"]
    assert (baseline.zone_mean(Zone.LOW), baseline.zone_mean(Zone.HIGH)) == (64, None)
    assert fit_baselines("Ours", sites[1:]).groups == {}
