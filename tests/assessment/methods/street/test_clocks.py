"""Records of one street whose clocks disagree. The traffic is simulated, so the true offsets and counts are known."""

import numpy as np
import pytest

from assessment.methods.street.clocks import clock_behind_s
from assessment.methods.street.sources import SourceKind
from surveys.vocabulary.periods import Periods
from tests.assessment.methods.street.test_answer import FRIDAY_11_PM, HOUR, answer, source, span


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
    assert (street.hours_watched, street.moved_s) == pytest.approx((3, abs(ahead_s)), abs=0.01)


def test_a_clock_that_was_set_between_two_nights_is_lined_up_for_each():
    friday, saturday = Traffic(3), Traffic(4, start_h=24)
    visits = friday.record(SourceKind.ALL_VEHICLES, 2, 3, ahead_s=600), saturday.record(SourceKind.ALL_VEHICLES, 0, 1)
    observer = source(
        SourceKind.ALL_VEHICLES,
        np.concatenate([each.at_s for each in visits]),
        np.concatenate([each.events["level_dba"] for each in visits]),
        watched=Periods.union(each.watched for each in visits),
    )
    street = answer(observer, friday.record(SourceKind.LOG), saturday.record(SourceKind.LOG))
    assert (street.n, street.n_loud) == tuple(np.add(friday.counts, saturday.counts))
    assert street.hours_watched == pytest.approx(6, abs=0.01)
