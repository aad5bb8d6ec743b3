"""Thinning a log for a chart."""

import math

import numpy as np
import pytest

from assessment.methods.logs import History, Series, Span, thin
from tests.assessment.methods.logs.series import steady


@pytest.mark.parametrize(("first", "last"), [(0, 100_000), (31_000, 41_000)])
def test_every_column_keeps_its_highest_and_lowest_sample(first, last):
    levels = np.random.default_rng(1).normal(60, 8, 100_000)
    trace = thin(steady(levels), Span(first, last), columns=100)
    columns = levels[first:last].reshape(100, -1)
    assert sorted(trace.level_dba) == sorted([*columns.min(axis=1), *columns.max(axis=1)])
    assert list(trace.level_dba) == list(levels[trace.start_s.astype(int)])
    assert trace.thinned
    assert (np.diff(trace.start_s) > 0).all()


def test_a_short_window_is_drawn_whole():
    trace = thin(steady([50, 60, 70, 60, 50]), Span(1.5, 4))
    assert (list(trace.level_dba), trace.thinned) == ([60, 70, 60], False)


def test_the_line_breaks_at_a_gap_and_nowhere_else():
    levels = np.random.default_rng(1).normal(60, 8, 10_000)
    levels[4000:6000] = math.nan
    trace = thin(steady(levels), columns=50)
    assert list(trace.start_s[trace.after_gap]) == [trace.start_s[trace.start_s >= 6000][0]]


def test_maxima_are_drawn_unless_another_series_is_chosen():
    history = History.of([0, 1], 1, laeq_dba=[60, 61], lafmax_dba=[70, 71])
    assert list(thin(history).level_dba) == [70, 71]
    assert list(thin(history, series=Series.LAEQ).level_dba) == [60, 61]
    assert not len(thin(history, series=Series.LAF).level_dba)
    assert not len(thin(history, Span(50, 60)).level_dba)
