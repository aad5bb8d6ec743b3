"""Levels at a home, from made-up traffic and arithmetic by hand."""

import math

import pytest

from assessment.methods.dropoff import (
    Heard,
    Home,
    HomeCaveat,
    Rate,
    RateKind,
    Reading,
    Rule,
    Run,
    StreamLevel,
    at_homes,
    vehicle_rates,
)
from assessment.methods.epa import assess
from assessment.methods.limits import Limit
from assessment.methods.scenarios import Scenario
from assessment.published import epa
from surveys.vocabulary.conditions import Cover, Flow, Kinds, Selection
from surveys.vocabulary.meters import Response
from tests.assessment.methods.vehicles import DEFECTIVE, UNJUDGED, assessed, cars, energy, lave
from tests.records import fleet, sample

TRAFFIC = cars([68] * 90) + cars([84] * 10, DEFECTIVE)
LAWN = Home(100, 5, Cover.SHORT_GRASS)


def at(home=LAWN, site=None, **options):
    (result,) = at_homes([home], site or assessed(TRAFFIC), **options)
    return result


def run(near_dba, far_dba, height_ft=5, ground=Cover.SHORT_GRASS, **conditions):
    readings = Reading(25, height_ft, ground, leq_dba=near_dba), Reading(200, height_ft, ground, leq_dba=far_dba)
    return Run("run", readings, **conditions)


def measured(rate, near_ft=25, vehicles=10):
    return vehicle_rates(
        Heard(str(each), near_ft * 2**n, 5, 80 - n * rate, Cover.SHORT_GRASS)
        for each in range(vehicles)
        for n in (0, 1, 2)
    )


def test_vehicles_fall_by_the_published_six_decibels():
    result = at(threshold_dba=70, vehicles_per_hour=300)
    vehicles, now = result.vehicles, result.vehicles.now
    assert (now.ordinary_dba, vehicles.gain_db) == pytest.approx((68 - 12, -12), abs=0.005)
    assert (now.per_1000, now.per_hour) == (100, 30)
    assert (vehicles.rate.rule, vehicles.after, vehicles.caveats) == (Rule.SINGLE_VEHICLE, None, set())
    assert result.hourly is None


def test_a_limit_at_the_loud_level_ends_the_loud_vehicles_that_obey_it():
    site = assessed(cars([68] * 96) + cars([88] * 4, UNJUDGED))
    vehicles = at(site=site, scenario=Scenario(limit=Limit({"light": 80}), compliance=0.75)).vehicles
    assert (vehicles.now.loud_per_1000, vehicles.after.loud_per_1000) == (40, 10)


def test_a_high_window_is_at_its_slant_distance():
    result = at(Home(30, 45), hourly=StreamLevel(70, 25))  # 40 ft above the usual height, so 50 ft away
    assert (result.vehicles.now.ordinary_dba, result.hourly.now_dba) == pytest.approx((68 - 6, 70 - 3))


def test_each_kind_of_rate_keeps_to_its_own_levels():
    only_runs = at(runs=[run(70, 61)])
    assert (only_runs.vehicles.rate.measured, only_runs.hourly.rate.db_per_doubling) == (False, 3)
    only_vehicles = at(vehicle_rates=measured(7.5), hourly=StreamLevel(70, 25))
    assert (only_vehicles.vehicles.rate.kind, only_vehicles.vehicles.rate.measured) == (RateKind.VEHICLE, True)
    assert only_vehicles.vehicles.now.ordinary_dba == pytest.approx(68 - 15)
    assert (only_vehicles.hourly.rate.rule, only_vehicles.hourly.now_dba) == (Rule.ORDINARY, 70 - 9)


def test_the_rate_applies_from_where_the_survey_stood():
    result = at(site=assessed(TRAFFIC, distance_ft=50), vehicle_rates=measured(7.5))
    assert result.vehicles.now.ordinary_dba == pytest.approx(68 - 7.5)


def test_calm_runs_give_the_hourly_level_from_the_closest_microphone():
    hourly = at(runs=[run(70, 58), run(74, 56), run(90, 90, wind_kn=14)]).hourly
    assert (hourly.rate.db_per_doubling, hourly.rate.n, hourly.source.distance_ft) == (5, 2, 200)
    assert (hourly.now_dba, hourly.error_db) == (pytest.approx(lave([58, 56]) + 5), 2.5)


def test_runs_that_were_not_simultaneous_give_the_rate_of_their_curve():
    runs = [Run("run", (reading,)) for reading in run(70, 58).readings]
    rate = at(runs=runs).hourly.rate
    assert (rate.db_per_doubling, rate.measured, rate.n) == (4, True, 0)


@pytest.mark.parametrize(
    ("home", "far_dba", "rule"),
    [
        (Home(100, 15, Cover.SHORT_GRASS), 58, Rule.HIGH_RECEIVER),
        (Home(100, 5, Cover.PAVEMENT), 58, Rule.REFLECTIVE),
        (LAWN, 71, Rule.ORDINARY),
    ],
)
def test_a_measured_rate_that_does_not_suit_the_home_is_not_used(home, far_dba, rule):
    hourly = at(home, runs=[run(70, far_dba)]).hourly
    assert hourly.rate.rule == rule
    assert HomeCaveat.MEASURED_RATE_UNUSED in hourly.caveats
    assert (HomeCaveat.OTHER_HEIGHT in hourly.caveats) == (rule == Rule.HIGH_RECEIVER)


def test_an_upper_floor_takes_the_high_microphones():
    hourly = at(Home(100, 15), runs=[run(70, 55), run(70, 61, height_ft=20)]).hourly
    expected_dba = 61 + 3 * math.log2(math.hypot(200, 15) / math.hypot(100, 10))
    assert (hourly.rate.db_per_doubling, hourly.now_dba, hourly.caveats) == (3, pytest.approx(expected_dba), set())


def test_a_far_home_is_warned_of_and_has_a_larger_error():
    vehicles = at(Home(800), vehicle_rates=measured(6)).vehicles
    assert vehicles.caveats == {HomeCaveat.OUTSIDE_STUDIED_RANGE, HomeCaveat.BEYOND_MICROPHONES}
    assert vehicles.error_db == pytest.approx(5 * 1.35)


def test_a_scenario_reaches_the_home():
    scenario = Scenario(repair_share=0.6, calm_db=1)
    result = at(scenario=scenario, threshold_dba=70, vehicles_per_hour=300, hourly=StreamLevel(70, 25))
    after = result.vehicles.after
    assert (after.ordinary_dba, after.loud_per_hour, after.per_hour) == pytest.approx((55, 12, 12), abs=0.005)
    change_db = 10 * math.log10(energy([67] * 96 + [83] * 4) / energy([68] * 90 + [84] * 10))
    assert result.hourly.after_dba == pytest.approx(61 + change_db)


def test_removing_quiet_vehicles_adds_no_loud_ones():
    site = assessed(cars([68] * 80) + cars([88] * 20, category="HT"))
    assert at(site=site, scenario=Scenario(removed=frozenset({"8&6"}))).vehicles.after.loud_per_1000 == 200


def test_removed_vehicles_leave_the_hourly_count():
    site = assessed(cars([68] * 80) + cars([88] * 20, category="HT"))
    options = {"threshold_dba": 50, "vehicles_per_hour": 100, "hourly": StreamLevel(70, 25)}
    after = at(site=site, scenario=Scenario(removed=frozenset({"HT"})), **options).vehicles.after
    assert (after.per_1000, after.per_hour) == (800, 80)
    emptied = at(site=site, scenario=Scenario(removed=frozenset({"HT", "8&6"})), **options)
    assert (emptied.vehicles.after, emptied.hourly.after_dba) == (None, None)


@pytest.mark.parametrize(
    ("site", "caveat"),
    [
        (assessed(TRAFFIC, response=Response.SLOW), HomeCaveat.UNFIT_READINGS),
        (assessed(TRAFFIC, kinds=Kinds.CARS), HomeCaveat.PART_OF_TRAFFIC),
        (assessed(cars([68] * 50, UNJUDGED)), HomeCaveat.REPAIR_WITHHELD),
    ],
)
def test_the_surveys_weaknesses_are_passed_on(site, caveat):
    assert at(site=site, scenario=Scenario(repair_share=1)).vehicles.caveats == {caveat}


@pytest.mark.parametrize("site", [None, assessed(cars([68] * 29)), assessed(TRAFFIC, selection=Selection.LOUD_ONLY)])
def test_vehicles_that_cannot_stand_for_the_traffic_are_withheld(site):
    (result,) = at_homes([LAWN], site, hourly=StreamLevel(70, 25), scenario=Scenario(calm_db=2))
    assert result.vehicles is None
    assert (result.hourly.now_dba, result.hourly.after_dba) == (61, None)


def test_nine_vehicles_do_not_replace_the_published_rate():
    assert at(vehicle_rates=measured(7.5, vehicles=9)).vehicles.rate.rule == Rule.SINGLE_VEHICLE


def test_calming_the_cars_leaves_the_trucks_as_loud_as_they_were():
    site = assessed(cars([68] * 80) + cars([88] * 20, category="HT"))
    after = at(Home(25), site, scenario=Scenario(calm_db=5, calmed="8&6")).vehicles.after
    assert (after.ordinary_dba, after.loud_per_1000) == pytest.approx((63, 200), abs=0.005)


def test_of_surveys_at_two_distances_the_larger_says_where_the_rate_applies_from():
    near, far = sample(fleet(normal=[74] * 5)), sample(fleet(normal=[68] * 40), distance_ft=50)
    site = assess([near, far], speed_limit_mph=25, flow=Flow.STOP, baselines=epa.baselines())
    assert at(site=site, vehicle_rates=measured(7.5)).vehicles.now.ordinary_dba == pytest.approx(68 - 7.5)


@pytest.mark.parametrize(("height_ft", "used"), [(10, True), (10.5, False)])
def test_a_low_home_takes_microphones_up_to_10_ft(height_ft, used):
    assert at(runs=[run(70, 58, height_ft)]).hourly.rate.measured is used


def test_the_microphones_nearest_in_height_give_the_rate():
    runs = [run(70, 52, height_ft=2), run(70, 55, height_ft=6), run(70, 58, height_ft=9)]
    assert at(runs=runs).hourly.rate == Rate(5, n=1, between_ft=(25, 200))


def test_an_upper_floor_takes_the_rate_of_vehicles_heard_high_up():
    rates = vehicle_rates(Heard(str(n), ft, 15, level) for n in range(10) for ft, level in ((25, 80), (100, 70)))
    assert at(Home(100, 20), vehicle_rates=rates).vehicles.rate == Rate(5, RateKind.VEHICLE, None, 10, (25, 100))


@pytest.mark.parametrize(("rate", "used"), [(1.9, False), (2, True), (10, True), (10.1, False)])
def test_a_measured_rate_is_believed_from_2_to_10_decibels(rate, used):
    assert at(runs=[run(70, 70 - 3 * rate)]).hourly.rate.measured is used


@pytest.mark.parametrize(("far_ft", "used"), [(74, False), (75, True)])
def test_the_far_microphone_must_be_half_as_far_again(far_ft, used):
    runs = [Run("run", (Reading(50, 5, leq_dba=70), Reading(far_ft, 5, leq_dba=67)))]
    assert at(runs=runs).hourly.rate.measured is used
