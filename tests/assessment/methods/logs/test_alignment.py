"""The model of an observer's taps, against its formulas."""

import numpy as np
import pytest
from scipy import stats

from assessment.methods.logs.offset import Alignment, rank_offsets, refitted
from assessment.methods.logs.pairing import chances


def density(residual_s, scatter_s):
    return 0.9 * stats.norm.pdf(residual_s, scale=scatter_s) + 0.1 * stats.norm.pdf(residual_s, scale=3 * scatter_s)


def test_drift_is_counted_from_the_pivot():
    assert Alignment(100, drift=0.001, pivot_s=2000).on_log(np.array([0, 5000])) == pytest.approx([98, 5103])


def test_nine_taps_in_ten_scatter_normally_and_the_rest_three_times_as_far():
    residual_s = np.array([0, -1, 4])
    assert Alignment(0, scatter_s=0.5).likelihood(residual_s) == pytest.approx(density(residual_s, 0.5))


def test_a_lone_tap_is_weighed_against_being_a_stray_beside_an_untapped_peak():
    # Nine taps in ten have a peak. With one of each in two minutes, that leaves 0.1 untapped peaks in 120 s.
    odds = 9 * density(5, 1) / (0.1 / 120)
    assert chances(np.array([0.0]), np.array([5.0]), Alignment(0)) == [[(0, pytest.approx(odds / (1 + odds)))]]


def test_a_few_late_taps_move_neither_the_offset_nor_the_drift_nor_the_scatter():
    taps_s = np.arange(30) * 100.0
    gaps_s = 50 + 0.002 * (taps_s - 1450)
    gaps_s[[0, 29]] += -6, 9
    found = refitted(Alignment(50), taps_s, taps_s + gaps_s, keep_offset=False)
    assert (found.offset_s, found.drift, found.pivot_s, found.scatter_s) == pytest.approx((50, 0.002, 1450, 0.5))


def test_the_drift_is_from_the_first_third_of_the_taps_to_the_last():
    taps_s = np.arange(30) * 100.0
    found = refitted(Alignment(0), taps_s, taps_s + np.repeat([0, 0, 4], 10), keep_offset=False)
    assert found.drift == pytest.approx(4 / 2000)


def test_the_scatter_is_from_the_median_deviation():
    taps_s = np.arange(5) * 100.0
    found = refitted(Alignment(0), taps_s, taps_s + np.array([0, 0.5, -0.6, 0.7, 5]), keep_offset=True)
    assert found.scatter_s == pytest.approx(0.6 / stats.norm.ppf(0.75), abs=1e-4)


def test_the_offset_is_that_at_the_mean_time_of_uneven_taps():
    taps_s = np.array([0.0, 100, 200, 300, 400, 3000, 4000])
    found = refitted(Alignment(50), taps_s, taps_s + 50 + 0.002 * taps_s, keep_offset=False)
    assert found.offset_s == pytest.approx(50 + 0.002 * 8000 / 7)


def test_an_offset_is_found_more_finely_than_the_half_seconds_of_the_vote():
    peaks_s = np.arange(10.0) ** 2 * 20
    (_, best), *_ = rank_offsets(peaks_s - 100.2, peaks_s, 600)
    assert best.offset_s == pytest.approx(100.2, abs=0.01)
