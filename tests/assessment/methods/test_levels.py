import math
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assessment.methods.levels import Distribution, distance_correction_db

tenths = st.integers(400, 1100).map(lambda tenth: tenth / 10)


def readings(*levels):
    return Distribution.of([(level, level, level, 1) for level in levels])


def test_lave_is_an_energy_mean():
    assert readings(60, 70).lave == pytest.approx(67.404, abs=0.0005)  # 10 lg((10^6 + 10^7) / 2)


@given(st.lists(tenths, min_size=1, max_size=40))
def test_single_readings_agree_with_the_standard_library(levels):
    assert readings(*levels).l50 == pytest.approx(statistics.median(levels), abs=1e-9)
    energy_mean = 10 * math.log10(statistics.fmean(10 ** (level / 10) for level in levels))
    assert readings(*levels).lave == pytest.approx(energy_mean, abs=1e-9)


def test_a_tally_interpolates_l50_across_its_interval():
    # Half is 5. The upper interval holds 2, so 3 of the lower one's 8 are needed: 64.5 - 0.5 × 3/8.
    tally = Distribution.of([(64.2, 64.0, 64.5, 8), (64.7, 64.5, 65.0, 2)])
    assert tally.l50 == pytest.approx(64.3125, abs=1e-9)


def test_l50_in_a_gap_is_where_the_count_from_the_loudest_first_reaches_half():
    assert Distribution.of([(60.2, 60.0, 60.5, 3), (70.2, 70.0, 70.5, 3)]).l50 == pytest.approx(70.0, abs=1e-6)


def test_beside_a_tally_a_reading_is_a_tenth_of_a_decibel_wide():
    # Half is 3: the tally's one vehicle, and 2 of the 5 that lie from 66.0 up to 66.1.
    mixed = Distribution.of([(70.2, 70.0, 70.5, 1), (66.0, 66.0, 66.0, 5)])
    assert mixed.l50 == pytest.approx(66.06, abs=1e-9)


def test_no_vehicles_is_none_rather_than_zero():
    nothing = Distribution.of([(70, 70, 70, 0)])
    assert (nothing.n, nothing.l50, nothing.lave) == (0, None, None)
    assert nothing.histogram(np.array([60.0, 70.0, 80.0])).tolist() == [0, 0]


def test_a_histogram_shares_out_an_interval_that_straddles_an_edge():
    levels = Distribution.of([(64.0, 63.5, 64.5, 4), (64.9, 64.9, 64.9, 1), (65.0, 65.0, 65.0, 1)])
    assert levels.histogram(np.array([63.0, 64.0, 65.0, 66.0])) == pytest.approx([2, 3, 1], abs=1e-9)


@pytest.mark.parametrize("entry", [(math.nan, 60, 60, 1), (60, 60, 60, -1), (60, 61, 60, 1)])
def test_impossible_entries_are_refused(entry):
    with pytest.raises(ValueError, match="Levels must be finite"):
        Distribution.of([entry])


def test_a_level_from_twice_as_far_gains_six_decibels():
    assert distance_correction_db(measured_ft=50, target_ft=25) == pytest.approx(6.02, abs=0.005)  # 20 lg 2


def test_a_distance_of_zero_is_refused():
    with pytest.raises(ValueError, match="above 0 ft"):
        distance_correction_db(measured_ft=0, target_ft=25)
