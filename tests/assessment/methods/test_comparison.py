import math

import numpy as np
import pytest
from scipy import stats

from assessment.methods.comparison import compare, trends
from assessment.methods.measures import Measure
from benchmarks.changes import changes, shown
from benchmarks.simulation import halves, shifted, survey
from tests.assessment.methods.vehicles import DEFECTIVE, UNJUDGED, cars, lave, site_counts

K1 = site_counts("K1")


@pytest.mark.slow
def test_random_halves_seldom_show_a_change():
    random = np.random.default_rng(1)
    assert max(shown(changes(*halves(K1, random)) for _ in range(150))) <= 8.6  # two standard errors over 5%


@pytest.mark.parametrize("loud", [4, 7, 13, 31])
def test_halves_with_few_loud_vehicles_show_a_change_at_most_once_in_twenty(loud):
    def half(count):
        return cars([85] * count + [65] * (300 - count))

    # Every way that the loud ones can fall, with its hypergeometric chance.
    false_alarms = sum(
        math.comb(300, first) * math.comb(300, loud - first) / math.comb(600, loud)
        for first in range(loud + 1)
        if changes(half(first), half(loud - first), [Measure.LOUD])[0].shown
    )
    assert false_alarms <= 0.05


def test_a_planted_two_decibels_is_found_in_l50_and_less_often_in_lave():
    random, measures = np.random.default_rng(1), (Measure.L50, Measure.LAVE)
    pairs = (halves(K1, random) for _ in range(30))
    l50, energy_mean = shown(changes(before, shifted(after, -2), measures) for before, after in pairs)
    assert l50 == 100
    assert energy_mean < 60


def test_a_survey_against_itself_shows_no_change_but_has_uncertainty():
    for change in compare(K1, K1).changes.values():
        assert (change.change, change.shown) == (0, False)
        assert change.interval.low < 0 < change.interval.high


def test_swapping_the_sides_mirrors_the_interval():
    forward, back = compare(K1, site_counts("T1")), compare(site_counts("T1"), K1)
    for measure, change in forward.changes.items():
        assert change.interval.low == pytest.approx(-back.changes[measure].interval.high)


def test_the_smallest_change_in_l50_is_that_of_normal_theory():
    levels = cars(np.random.default_rng(1).normal(67, 3, 5000).round(1))
    error = math.sqrt(2) * math.sqrt(math.pi / 2) * 3 / math.sqrt(5000)
    assert compare(levels, levels).changes[Measure.L50].smallest_fall == pytest.approx(2.8 * error, rel=0.2)


def test_the_smallest_change_in_loud_vehicles_is_shown_four_times_in_five():
    def traffic(loud):
        return cars([85] * loud + [65] * (1000 - loud))

    random = np.random.default_rng(1)
    stated = compare(traffic(50), traffic(50)).changes[Measure.LOUD]
    for true in (50 - stated.smallest_fall, 50 + stated.smallest_rise):
        drawn = random.binomial(1000, [0.05, true / 1000], (150, 2))
        (power,) = shown(changes(traffic(before), traffic(after), [Measure.LOUD]) for before, after in drawn)
        assert power == pytest.approx(80, abs=8)
    assert compare(traffic(2), traffic(2)).changes[Measure.LOUD].smallest_fall is None


def test_a_change_of_mix_alone():
    found = compare(
        cars([65] * 90, category="CAR") + cars([85] * 10, category="HT"),
        cars([65] * 140, category="CAR") + cars([85] * 60, category="HT"),
    )
    assert vars(found.loud_split) == pytest.approx({"mix": 200, "within": 0})
    assert vars(found.lave_split) == pytest.approx({"mix": 10 * math.log10(30.7 / 10.9), "within": 0})


def test_a_change_within_categories_alone():
    assert vars(compare(K1, shifted(K1, -2)).lave_split) == pytest.approx({"mix": 0, "within": -2})


def test_a_category_on_one_side_counts_as_mix():
    found = compare(
        cars([70] * 50, category="CAR") + cars([90] * 5, category="HT"),
        cars([70] * 50, category="CAR") + cars([60] * 20, category="EV"),
    )
    assert (found.only_before, found.only_after) == (("HT",), ("EV",))
    change = lave([70] * 50 + [60] * 20) - lave([70] * 50 + [90] * 5)
    assert vars(found.lave_split) == pytest.approx({"mix": change, "within": 0})


def test_the_parts_add_up_to_the_whole():
    found = compare(K1, site_counts("K2"), loud_dba=77.3)  # K2 has no motorcycles
    for split, measure in ((found.lave_split, Measure.LAVE), (found.loud_split, Measure.LOUD)):
        assert split.mix + split.within == pytest.approx(found.changes[measure].change)


def test_too_little_is_not_compared():
    for few in ([], cars([70] * 29)):
        found = compare(K1, few)
        assert {*found.changes.values(), found.lave_split, found.loud_split} == {None}
    mostly_unjudged = cars([70] * 40) + cars([80] * 5, DEFECTIVE) + cars([70] * 40, UNJUDGED)
    assert compare(K1, mostly_unjudged).changes[Measure.SHARE_DM] is None


def test_a_trend_is_the_least_squares_line_weighted_by_vehicles():
    years, sizes, medians = [2024, 2020, 2021.5], [99, 33, 300], [66, 70, 69]
    campaigns = [(y, cars([m - 1, m, m + 1] * (n // 3))) for y, n, m in zip(years, sizes, medians, strict=True)]
    found = trends(campaigns)
    line = np.polyfit(years, medians, 1, w=np.sqrt(sizes))
    assert found[Measure.L50].per_year == pytest.approx(line[0])
    assert found[Measure.L50].at(2025) == pytest.approx(np.polyval(line, 2025))
    assert (found[Measure.L50].shown, found[Measure.LOUD].shown) == (True, False)
    backwards = trends(campaigns[::-1])[Measure.LAVE]
    assert (backwards.per_year, backwards.interval) == (found[Measure.LAVE].per_year, found[Measure.LAVE].interval)


def test_campaigns_that_jump_about_show_no_trend():
    found = trends([(year, shifted(K1, by_db)) for year, by_db in enumerate([0, 3, -2, 3])])
    assert found[Measure.L50].per_year == pytest.approx(0.4)  # (-0.5 × 3 - 0.5 × 2 + 1.5 × 3) / 5
    assert not found[Measure.L50].shown


def test_unchanged_traffic_seldom_shows_a_trend():
    random = np.random.default_rng(1)
    trials = (list(trends([(year, survey(K1, 200, random)) for year in range(3)]).values()) for _ in range(60))
    assert max(shown(trials)) <= 10.6  # two standard errors over 5%


@pytest.mark.parametrize("campaigns", [[(1, K1), (2, K1)], [(1, K1)] * 3, [(1, K1), (2, K1), (3, cars([70]))], []])
def test_a_trend_needs_three_usable_campaigns_and_two_dates(campaigns):
    assert set(trends(campaigns).values()) == {None}


def test_thirty_vehicles_and_a_fifth_unjudged_are_enough():
    thirty = cars([70] * 25) + cars([80] * 5, DEFECTIVE)
    found = compare(thirty, cars([70] * 32) + cars([70] * 8, UNJUDGED))
    assert None not in {*found.changes.values(), found.lave_split, found.loud_split}


def test_one_very_loud_vehicle_shows_no_change_in_lave():
    traffic = np.random.default_rng(1).normal(67, 3, 300).round(1)
    assert not changes(cars(traffic), cars([*traffic[1:], 97]), [Measure.LAVE])[0].shown


def test_campaigns_that_scatter_widely_give_the_trend_the_error_of_least_squares():
    traffic, shifts_db = cars(np.random.default_rng(1).normal(67, 3, 1000).round(2)), [0, 3, -2, 3]
    found = trends([(year, shifted(traffic, by_db)) for year, by_db in enumerate(shifts_db)])[Measure.L50]
    assert found.interval.width / 2 == pytest.approx(1.96 * stats.linregress(range(4), shifts_db).stderr, rel=0.1)
