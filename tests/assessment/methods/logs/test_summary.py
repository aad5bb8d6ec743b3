"""Levels of a log, overall, by hour and by day."""

import math
from datetime import datetime

import numpy as np
import pytest

from assessment.methods.logs import History, LogCaveat, Span, describe, summarize
from tests.assessment.methods.logs.series import seeded_day, steady
from tests.assessment.methods.vehicles import lave

MIDNIGHT = np.datetime64("2026-01-05")
NAN = math.nan


def four(levels):
    return levels.laeq_dba, levels.l10_dba, levels.l50_dba, levels.l90_dba


def test_a_day_agrees_with_noisemonitor():
    """The figures are those of noisemonitor 1.0.4's `summary.leq` for the same series."""
    summary = summarize(steady(seeded_day(), local_time=MIDNIGHT))
    assert four(summary.overall) == pytest.approx((64.59, 63.2, 54.7, 45.7), abs=0.05)
    assert four(summary.hours[3].levels) == pytest.approx((56.65, 55.8, 49.0, 46.0), abs=0.05)
    assert four(summary.hours[12].levels) == pytest.approx((69.47, 68.4, 61.8, 58.8), abs=0.05)
    (day,) = summary.days
    assert (day.daytime_dba, day.night_dba) == pytest.approx((66.28, 57.8), abs=0.05)
    assert summary.ldn_dba == pytest.approx(66.91, abs=0.05)  # 10 lg((15 × 10^6.628 + 9 × 10^6.78) / 24)


def test_percentiles_interpolate_between_samples():
    assert four(describe(steady([50, 80, 60, 70])))[1:] == pytest.approx((77, 65, 53))


def test_samples_weigh_by_their_duration():
    levels = describe(History.of([0, 0.12, 3.12], [0.12, 3, 1.08], laeq_dba=[80, 50, 60]))
    assert levels.laeq_dba == pytest.approx(10 * math.log10((12e8 + 300e5 + 108e6) / 420))
    # In order of level the samples' middles are at 1.50, 3.54 and 4.14 s. Halfway is 2.82 s.
    assert levels.l50_dba == pytest.approx(50 + 10 * 132 / 204)


@pytest.mark.parametrize(("step_s", "l50_dba"), [(5, 65), (6, None), (900, None)])
def test_long_averages_give_no_percentiles(step_s, l50_dba):
    assert describe(steady([50, 80, 60, 70], step_s)).l50_dba == l50_dba


def test_many_short_samples_do_not_excuse_the_long_ones_that_fill_the_time():
    history = History.of([*range(101), 1000], [*[1] * 100, 900, 900], laeq_dba=60)
    assert (describe(history).l90_dba, describe(history, Span(0, 100)).l90_dba) == (None, 60)


def test_the_meters_own_percentiles_are_averaged_by_time():
    history = History.of([0, 300], [300, 900], laeq_dba=70, l10_dba=[72, NAN], l90_dba=[40, 48])
    assert four(describe(history))[1:] == (None, None, pytest.approx(46))  # (40 + 3 × 48) / 4
    assert four(describe(history, Span(0, 300)))[1:] == (72, None, 40)
    assert LogCaveat.OWN_PERCENTILES in summarize(history).caveats


def test_a_fine_logs_percentiles_come_from_its_samples():
    assert describe(steady([50, 80, 60, 70], l90_dba=[49, 79, 59, 69])).l90_dba == pytest.approx(53)


def test_no_value_never_enters_a_mean_and_leaves_a_gap():
    summary = summarize(steady([60, NAN, 532.48, 70, -99.9]))
    assert (summary.overall.samples, summary.overall.laeq_dba) == (2, pytest.approx(lave([60, 70])))
    assert summary.gaps == (Span(1, 3), Span(4, 5))


def test_missing_stamps_are_a_gap():
    summary = summarize(History.of([0, 300, 900], 300, laeq_dba=60))
    assert summary.gaps == (Span(600, 900),)
    assert summary.caveats == {LogCaveat.GAPS, LogCaveat.NO_PERCENTILES, LogCaveat.NO_MAXIMA}


@pytest.mark.parametrize(
    ("start_s", "step_s"),
    [([0] * 10 + [1] * 9 + [2] * 11, 0.1), ([0, 1, 1, 3, 4, 6, 6, 7], 1), ([0] * 60 + [60] * 59 + [120] * 60, 1)],
)
def test_repeated_stamps_are_all_kept_and_make_no_gap(start_s, step_s):
    levels = 50.0 + np.arange(len(start_s)) % 17
    history = History.of(start_s, step_s, laeq_dba=levels)
    assert (np.diff(history.start_s) > 0).all()
    assert describe(history).laeq_dba == pytest.approx(lave(levels))
    assert (len(history), history.gaps) == (len(start_s), ())


def test_overloads_are_marked_and_counted():
    summary = summarize(steady([60, 90, 90, 60, NAN], overload=[0, 1, 1, 0, 1]))
    assert summary.overloads == (Span(1, 3), Span(4, 5))
    assert summary.overall.overloaded
    assert summary.overall.laeq_dba == pytest.approx(lave([60, 90]))


def test_only_lafmax_gives_a_maximum_and_only_the_others_give_a_mean():
    maxima, instants = (summarize(steady([60, 70], series=series)) for series in ("lafmax", "laf"))
    assert (four(maxima.overall), maxima.overall.lmax_dba) == ((None,) * 4, 70)
    assert (maxima.caveats, maxima.ldn_dba) == ({LogCaveat.MAXIMA_ONLY}, None)
    assert (instants.overall.lmax_dba, instants.overall.highest_dba) == (None, 70)
    assert (instants.overall.laeq_dba, instants.ldn_dba) == (pytest.approx(lave([60, 70])), None)


@pytest.mark.parametrize("levels", [[], [NAN, NAN]])
def test_a_log_with_no_level_says_so(levels):
    summary = summarize(steady(levels, local_time=MIDNIGHT))
    assert LogCaveat.NO_LEVELS in summary.caveats
    assert (summary.overall.samples, summary.overall.laeq_dba, summary.hours) == (0, None, ())


@pytest.mark.parametrize("start_s", [[0, 2, 1, 3], [0, -3600, -7200, -10_800]])
def test_rows_out_of_order_are_sorted(start_s):
    history = History.of(start_s, 1, laeq_dba=[50, 51, 52, 53])
    assert list(history.start_s) == sorted(start_s)
    assert LogCaveat.REORDERED in summarize(history).caveats


def test_a_sample_across_the_hour_is_shared():
    hours = summarize(steady([60, 70], 3600, local_time=np.datetime64("2026-01-05T08:30"))).hours
    assert [(hour.start.hour, hour.coverage) for hour in hours] == [(8, 0.5), (9, 1), (10, 0.5)]
    assert [hour.levels.laeq_dba for hour in hours] == pytest.approx([60, lave([60, 70]), 70])


def test_hours_without_a_sample_are_skipped():
    hours = summarize(History.of([0, 1e9], 1, laeq_dba=60, local_time=MIDNIGHT)).hours
    assert [hour.start.year for hour in hours] == [2026, 2057]


@pytest.mark.parametrize("stamps", ["elapsed", "local"])
def test_the_end_of_summer_time_gives_an_hour_twice_and_a_whole_day(stamps):
    minutes = np.concatenate([np.arange(120), np.arange(60, 1440)])
    start_s = 60.0 * (minutes if stamps == "local" else np.arange(1500))
    levels = np.where((np.arange(1500) // 60) == 2, 70.0, 60.0)
    summary = summarize(History.of(start_s, 60, laeq_dba=levels, local_time=MIDNIGHT + minutes.astype("m8[m]")))
    assert [hour.start.hour for hour in summary.hours] == [0, 1, *range(1, 24)]
    assert [hour.levels.laeq_dba for hour in summary.hours[:4]] == pytest.approx([60, 60, 70, 60])
    assert summary.days[0].night_dba == pytest.approx(lave([70] + [60] * 9))


def test_the_start_of_summer_time_leaves_a_whole_day():
    minutes = np.concatenate([np.arange(120), np.arange(180, 1440)])
    summary = summarize(steady([60.0] * 1380, 60, local_time=MIDNIGHT + minutes.astype("m8[m]")))
    assert (len(summary.hours), [(day.start.hour, day.hours) for day in summary.days]) == (23, [(0, 23)])


@pytest.mark.parametrize(
    ("start", "hours", "days"),
    [
        ("10:00", 23, []),
        ("10:00", 27, [datetime(2026, 1, 5, 10)]),
        ("10:00", 62, [datetime(2026, 1, 6), datetime(2026, 1, 7)]),
        ("10:00", 72, [datetime(2026, 1, day, 10) for day in (5, 6, 7)]),
    ],
)
def test_ldn_needs_whole_days(start, hours, days):
    summary = summarize(steady([60.0] * hours, 3600, local_time=np.datetime64(f"2026-01-05T{start}")))
    assert [day.start for day in summary.days] == days
    assert summary.ldn_dba == (pytest.approx(66.41, abs=0.005) if days else None)  # 60 + 10 lg(105 / 24)


def test_a_week_from_noon_to_noon_counts_its_first_evening():
    levels = [60.0] * 7 + [80.0] * 3 + [60.0] * 158  # 7 to 10 p.m. on the first day
    summary = summarize(steady(levels, 3600, local_time=np.datetime64("2026-01-10T12:00")))
    # In units of 60 dB: 7 × (12 + 4 × 10^0.5 + 8 × 10) + 3 × 99 × 10^0.5 = 1,671.7, and 7 × 105 + 3 × 99 = 1,032
    assert (summary.lden_dba, summary.ldn_dba) == pytest.approx(60 + 10 * np.log10([1671.7, 1032]) - 22.253, abs=0.005)


def test_an_hour_lost_at_night_spoils_the_day():
    summary = summarize(steady([60, 60, NAN] + [60] * 21, 3600, local_time=MIDNIGHT))
    assert (summary.days, summary.ldn_dba) == ((), None)


@pytest.mark.parametrize(("start_s", "duration_s"), [([0, NAN], 1), ([0, 1], -1)])
def test_impossible_times_are_refused(start_s, duration_s):
    with pytest.raises(ValueError, match="finite start"):
        History.of(start_s, duration_s, laeq_dba=60)


def test_the_ldn_of_several_days_is_their_energy_mean():
    summary = summarize(steady([60.0] * 24 + [70.0] * 24, 3600, local_time=MIDNIGHT))
    assert summary.ldn_dba == pytest.approx(lave([66.41, 76.41]), abs=0.005)


def test_daytime_is_from_7_up_to_22():
    hours = summarize(steady([60.0] * 24, 3600, local_time=MIDNIGHT)).hours
    assert [hour.start.hour for hour in hours if hour.is_daytime] == list(range(7, 22))


def test_a_night_with_95_percent_of_its_minutes_is_whole():
    assert summarize(steady([NAN] * 27 + [60] * 1413, 60, local_time=MIDNIGHT)).days  # 27 of the night's 540


def test_a_stamp_on_every_hourly_row_is_no_clock_change():
    local = MIDNIGHT + np.arange(24).astype("m8[h]")
    assert len(steady([60.0] * 24, 3600, local_time=local).clock.stretches) == 1


def test_an_overload_does_not_spill_into_the_windows_that_it_touches():
    history = steady([60, 90, 60], overload=[0, 1, 0])
    assert [describe(history, Span(second, second + 1)).overloaded for second in range(3)] == [False, True, False]


def test_a_log_is_coarse_by_its_usual_step():
    assert not History.of([0, 1, 2], [1, 1, 600], laeq_dba=60).coarse
    assert [steady([60, 60], step_s).coarse for step_s in (1.05, 1.06)] == [False, True]


def test_minus_50_and_200_are_codes_for_no_value():
    assert len(steady([-50, 60, 200])) == 1


def test_samples_that_share_a_stamp_are_laid_end_to_end():
    history = History.of([0, 0, 0, 1], [0.2, 0.3, 0.5, 0.2], laeq_dba=60)
    assert history.start_s == pytest.approx([0, 0.2, 0.5, 1])


@pytest.mark.parametrize(
    ("stamps_s", "each", "step_s", "gaps"),
    [
        ([0, 1, 2, 3, 6, 7, 500], 10, 0.1, [(4, 6), (8, 500)]),
        ([0, 1, 2, 3.9, 5], 10, 0.1, []),
        ([0, 0.1, 0.2, 0.3, 0.9], 2, 0.05, [(0.4, 0.9)]),
        ([0, 60, 120, 240], 60, 1, [(180, 240)]),
        ([0, 10, 20, 37, 47], 2, 5, []),
        ([0, 10, 20, 38, 48], 2, 5, [(30, 38)]),
    ],
)
def test_repeated_stamps_still_show_a_gap_that_is_more_than_their_rounding(stamps_s, each, step_s, gaps):
    history = History.of(np.repeat(stamps_s, each), step_s, laeq_dba=60)
    assert [(round(gap.from_s, 6), round(gap.to_s, 6)) for gap in history.gaps] == gaps


@pytest.mark.parametrize(("back_s", "reordered"), [(3540, False), (3539, True)])
def test_a_step_back_within_a_minute_of_an_hour_is_the_end_of_summer_time(back_s, reordered):
    assert History.of([0, 1, 2, 3, 4 - back_s], 1, laeq_dba=60).reordered is reordered


def night_levels(levels, start):
    summary = summarize(steady(levels, 3600, local_time=np.datetime64(f"2026-01-05T{start}")))
    return summary.ldn_dba, summary.lden_dba, summary.lnight_dba


@pytest.mark.parametrize("start", ["00:00", "10:00"])
def test_a_steady_60_db_gives_the_known_ldn_lden_and_lnight(start):
    # 60 + 10 lg((15 + 90) / 24), and 60 + 10 lg((12 + 4 × 3.162 + 80) / 24)
    assert night_levels([60.0] * 24, start) == pytest.approx((66.41, 66.40, 60.00), abs=0.005)


def test_the_hour_from_22_is_night_for_ldn_and_evening_for_lden():
    levels = [50.0] * 7 + [60.0] * 15 + [70.0, 50.0]
    ldn, lden = lave([60] * 23 + [80]), lave([60] * 20 + [65] * 3 + [75])
    assert night_levels(levels, "00:00") == pytest.approx((ldn, lden, 50))


def test_lnight_needs_a_whole_night_and_no_daytime():
    assert night_levels([80.0] + [50.0] * 8, "22:00") == (None, None, pytest.approx(50))
    assert night_levels([50.0] * 7, "23:00") == (None, None, None)


def test_part_of_a_second_night_does_not_weigh_its_hours_twice():
    levels = [70.0] + [50.0] * 23 + [70.0]
    assert night_levels(levels, "23:00")[2] == pytest.approx(lave([70] + [50] * 7))
