"""Records of one street whose clocks disagree. The traffic is simulated, so the true offsets and counts are known."""

from dataclasses import replace

import numpy as np
import pytest

from assessment.methods.street.clocks import find_moves
from assessment.methods.street.sources import SourceKind
from surveys.vocabulary.periods import Periods
from tests.assessment.methods.street.test_answer import FRIDAY_11_PM, HOUR, answer, source, span


def clock_behind_s(one, other):
    return sum(move.by_s for move in find_moves(one, [other]))


def joined(*visits):
    at_s, level_dba = (np.concatenate([each.events[name] for each in visits]) for name in ("at_s", "level_dba"))
    return source(visits[0].kind, at_s, level_dba, watched=Periods.union(each.watched for each in visits))


class Traffic:
    """Three hours from `start_h`. A signal lets it go in platoons, each led by a louder vehicle."""

    def __init__(self, seed, per_hour=100, *, cycle_s=0, start_h=0):
        self.random, n = np.random.default_rng(seed), 3 * per_hour
        at_s = np.sort(self.random.uniform(0, 3 * HOUR, n))
        self.level_dba = self.random.normal(67, 4, n) + 15 * (self.random.random(n) < 0.1)
        if cycle_s:
            cycle = at_s // cycle_s
            place = np.arange(n) - np.searchsorted(cycle, cycle)
            at_s, self.level_dba = cycle * cycle_s + 2.2 * place, self.level_dba + 3 * (place == 0)
        self.start_h, self.at_s = start_h, FRIDAY_11_PM + start_h * HOUR + at_s

    def record(self, kind, from_h=0, to_h=3, *, ahead_s=0, scatter=0):
        """`scatter` is both in seconds and in decibels."""
        watched = span(self.start_h + from_h, self.start_h + to_h)
        seen = watched.contains(self.at_s) & ((self.level_dba >= 80) | (kind != SourceKind.LOUD_ONLY))
        at_s, level_dba = (self.random.normal(each[seen], scatter) for each in (self.at_s, self.level_dba))
        return source(kind, at_s + ahead_s, level_dba, watched=Periods.of(watched.pairs + ahead_s))

    @property
    def counts(self):
        return len(self.at_s), (self.level_dba >= 80).sum()


@pytest.mark.parametrize(("per_hour", "cycle_s"), [(20, 0), (200, 0), (200, 90), (1200, 0), (1200, 90)])
@pytest.mark.parametrize("ahead_s", [-3600, 47, 300])
def test_the_offset_is_found_on_a_quiet_or_a_busy_street(per_hour, cycle_s, ahead_s):
    traffic = Traffic(1, per_hour, cycle_s=cycle_s)
    observer = traffic.record(SourceKind.ALL_VEHICLES, 1, 2, ahead_s=ahead_s, scatter=1)
    log = traffic.record(SourceKind.LOG)
    assert [clock_behind_s(observer, log), clock_behind_s(log, observer)] == pytest.approx([-ahead_s, ahead_s], abs=1.5)


@pytest.mark.parametrize(("per_hour", "cycle_s"), [(15, 0), (15, 90), (200, 90)])
def test_the_next_hours_traffic_is_not_taken_for_the_same(per_hour, cycle_s):
    for seed in range(20):
        traffic = Traffic(seed, per_hour, cycle_s=cycle_s)
        assert clock_behind_s(traffic.record(SourceKind.ALL_VEHICLES, 2, 3), traffic.record(SourceKind.LOG, 0, 2)) == 0


@pytest.mark.parametrize("kind", SourceKind)
@pytest.mark.parametrize(("hours", "ahead_s"), [((0, 3), 300), ((0, 3), -3600), ((2, 3), 3600), ((1, 2), 200)])
def test_each_vehicle_and_each_hour_count_once(kind, hours, ahead_s):
    traffic = Traffic(2, 300)
    street = answer(traffic.record(SourceKind.LOG), traffic.record(kind, *hours, ahead_s=ahead_s))
    assert (street.n, street.n_loud) == traffic.counts
    assert (street.hours_watched, abs(street.clock_move.by_s)) == pytest.approx((3, abs(ahead_s)), abs=0.01)


@pytest.mark.parametrize("one_log", [True, False])
def test_a_clock_that_was_set_between_two_nights_is_lined_up_for_each(one_log):
    friday, saturday = Traffic(3), Traffic(4, start_h=24)
    visits = (
        friday.record(SourceKind.ALL_VEHICLES, 0, 0.5),
        saturday.record(SourceKind.ALL_VEHICLES, 0, 2, ahead_s=3600),
    )
    logs = friday.record(SourceKind.LOG), saturday.record(SourceKind.LOG)
    street = answer(joined(*visits), *([joined(*logs)] if one_log else logs))
    assert (street.n, street.n_loud) == tuple(np.add(friday.counts, saturday.counts))
    assert street.hours_watched == pytest.approx(6, abs=0.01)


def test_a_record_that_spans_two_logs_is_moved_once():
    traffic = Traffic(5)
    visits = (traffic.record(SourceKind.ALL_VEHICLES, *hours, ahead_s=3600) for hours in [(0.2, 0.9), (1.6, 2.3)])
    street = answer(joined(*visits), traffic.record(SourceKind.LOG, 0, 1.5), traffic.record(SourceKind.LOG, 1.5, 3))
    assert (street.n, street.n_loud, street.hours_watched) == pytest.approx((*traffic.counts, 3), abs=0.01)


def test_a_time_watched_that_was_given_by_the_true_clock_stays():
    traffic = Traffic(6)
    observer = replace(traffic.record(SourceKind.ALL_VEHICLES, 0, 2, ahead_s=3600), watched=span(0, 2))
    street = answer(observer, traffic.record(SourceKind.LOG))
    assert (street.n, street.n_loud, street.hours_watched) == pytest.approx((*traffic.counts, 3), abs=0.01)


def test_a_signals_loud_and_quiet_phases_do_not_make_two_hours_the_same():
    for seed in range(20):
        traffic = Traffic(seed, 240, cycle_s=45)
        traffic.level_dba = traffic.random.normal(72 - 12 * ((traffic.at_s - FRIDAY_11_PM) // 45 % 2), 2)
        assert clock_behind_s(traffic.record(SourceKind.ALL_VEHICLES, 2, 3), traffic.record(SourceKind.LOG, 0, 2)) == 0
