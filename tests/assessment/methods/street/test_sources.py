"""Records of one street that overlap, or that miss some of what passed. Every street here is simulated."""

import numpy as np
import pytest

from assessment.methods.counts import LevelCount
from assessment.methods.street.like_hours import compare_like_hours
from assessment.methods.street.log_notes import LogLimit, LogNotes
from assessment.methods.street.sources import Source, SourceKind, event_frame
from assessment.methods.street.standing import Standing, standing_of
from surveys.vocabulary.periods import Periods
from surveys.vocabulary.time_watched import SessionTimes, find_time_watched
from tests.assessment.methods.street.test_answer import FRIDAY_11_PM, HOUR, answer, source, span

EVERY_5_MINUTES = FRIDAY_11_PM + 150 + 300 * np.arange(36)


def test_a_sample_with_no_time_watched_adds_no_vehicle_that_a_log_heard():
    log = source(SourceKind.LOG, EVERY_5_MINUTES, watched=span(0, 3))
    later = FRIDAY_11_PM + 5 * HOUR
    street = answer(source(SourceKind.ALL_VEHICLES, [*EVERY_5_MINUTES[:10] + 1, later], category="M/C"), log)
    assert (street.n_loud, street.loud_by_category, street.per_hour.value) == (37, {"M/C": 11}, 12)


def test_a_vehicle_that_an_observer_adds_to_a_file_of_all_vehicles_stays():
    sensor = source(SourceKind.ALL_VEHICLES, EVERY_5_MINUTES, watched=span(0, 3))
    assert answer(sensor, source(SourceKind.ALL_VEHICLES, [FRIDAY_11_PM + 60])).n_loud == 37


def test_a_cameras_trigger_is_judged_by_all_of_its_events_and_not_by_those_that_a_log_leaves_it():
    camera = source(SourceKind.LOUD_ONLY, EVERY_5_MINUTES, [80.2] * 35 + [93], watched=span(0, 3))
    log = source(SourceKind.LOG, EVERY_5_MINUTES[:35], watched=span(0, 35 / 12))
    assert answer(camera, log).complete_from_dba == 80.2


def test_a_tally_is_not_counted_in_the_hours_of_the_keypad():
    keypad_s = FRIDAY_11_PM + np.arange(0, HOUR + 1, 30)
    keypad = SessionTimes(FRIDAY_11_PM, FRIDAY_11_PM + HOUR, at_roadside=True)
    next_night = SessionTimes(FRIDAY_11_PM + 24 * HOUR, FRIDAY_11_PM + 27 * HOUR)
    for sessions in ([keypad], [keypad, next_night], [keypad._replace(at_roadside=False), next_night]):
        found = find_time_watched(keypad_s, n_tallied=60, sessions=sessions)
        entries = Source(
            kind=SourceKind.ALL_VEHICLES,
            events=event_frame(keypad_s, np.where(np.arange(121) < 5, 85, 65)),
            tallies=[LevelCount.of_readings("CAR", "normal", 85, 60)],
            watched=found.periods,
            inferred=found.inferred,
        )
        assert (answer(entries).n_loud, answer(entries).per_hour.value) == (65, 5)


def maxima_of_steps(step_s, loud):
    """Three hours, of which the first so many steps held a loud vehicle."""
    at_s = FRIDAY_11_PM + np.arange(step_s / 2, 3 * HOUR, step_s)
    notes = LogNotes(step_s=step_s, limits=frozenset([LogLimit.LONG_STEPS]))
    levels = np.full(len(at_s), 70.0)
    levels[np.linspace(0, len(at_s) - 1, loud).astype(int)] = 85
    return answer(source(SourceKind.LOG, at_s, levels, watched=span(0, 3), log=notes))


def test_a_log_whose_every_step_is_loud_is_no_measure_of_another_street():
    here = answer(source(SourceKind.ALL_VEHICLES, EVERY_5_MINUTES, watched=span(0, 3)))
    by_the_hour, by_the_minute = maxima_of_steps(3600, 3), maxima_of_steps(60, 9)
    assert (compare_like_hours(here, by_the_hour), standing_of(by_the_hour)) == (None, Standing.COUNT)
    assert compare_like_hours(here, by_the_minute).ratio == pytest.approx(4)
    assert (standing_of(by_the_minute), standing_of(maxima_of_steps(3600, 0))) == (Standing.RATE, Standing.NONE_LOUD)


def test_a_meter_that_overloads_below_the_loud_level_shows_no_quiet_street():
    notes = LogNotes(step_s=1, overloaded_dba=np.full(36, 78.0))
    street = answer(source(SourceKind.LOG, EVERY_5_MINUTES, 78.0, watched=span(0, 3), log=notes))
    assert (standing_of(street), compare_like_hours(street, street)) == (Standing.UNFIT, None)


def test_an_observer_of_cars_alone_does_not_hide_a_cameras_motorcycles():
    cars = source(SourceKind.ALL_VEHICLES, EVERY_5_MINUTES[:4], category="CAR", watched=span(0, 3), cars_only=True)
    camera = source(SourceKind.LOUD_ONLY, EVERY_5_MINUTES, category=["CAR"] * 4 + ["M/C"] * 32, watched=span(0, 3))
    street = answer(cars, camera)
    assert (street.loud_by_category, street.hours_watched) == ({"M/C": 32, "CAR": 4}, 3)


@pytest.mark.parametrize("late_s", [-4, -2, 0, 2, 4])
def test_an_observers_first_and_last_vehicles_count_once_though_their_peaks_lie_outside(late_s):
    seen_s = EVERY_5_MINUTES[6:18] + late_s
    observer = source(SourceKind.ALL_VEHICLES, seen_s, watched=Periods.of(seen_s[[0, -1]]), inferred=True)
    street = answer(observer, source(SourceKind.LOG, EVERY_5_MINUTES, watched=span(0, 3)))
    assert (street.n_loud, street.per_hour.value, street.clocks_differ) == (36, pytest.approx(12), False)
    assert street.shared_hours == pytest.approx(55 / 60)


def test_another_vehicle_just_before_the_observers_first_still_counts():
    seen_s = EVERY_5_MINUTES[6:18]
    observer = source(SourceKind.ALL_VEHICLES, seen_s, watched=Periods.of(seen_s[[0, -1]]), inferred=True)
    log = source(SourceKind.LOG, [*EVERY_5_MINUTES, seen_s[0] - 4], watched=span(0, 3))
    assert answer(observer, log).n_loud == 37


def test_an_observers_clock_that_is_minutes_out_is_noticed():
    observer = source(SourceKind.ALL_VEHICLES, EVERY_5_MINUTES[:-1] + 180, watched=span(0, 3))
    assert answer(observer, source(SourceKind.LOG, EVERY_5_MINUTES, watched=span(0, 3))).clocks_differ
