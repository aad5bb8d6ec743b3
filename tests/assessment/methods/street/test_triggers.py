"""A camera's trigger, judged from all of its files. Every street here is simulated."""

import numpy as np
import pytest

from assessment.methods.change.spells import Spell, join_spells
from assessment.methods.counts import LevelCount
from assessment.methods.street.like_hours import compare_like_hours, high_trigger_dba
from assessment.methods.street.sources import SourceKind
from surveys.vocabulary.categories import BUILT_IN
from tests.assessment.methods.street.test_answer import FRIDAY_11_PM, HOUR, answer, source, span

FROM_78, FROM_90 = [78, 80, 81, 82, 83, 84] * 30, [90.5, 91, 93, 96] * 6


def night(day, levels, kind=SourceKind.LOUD_ONLY, hours=3):
    at_s = FRIDAY_11_PM + 24 * HOUR * day + hours * HOUR * (np.arange(len(levels)) + 0.5) / len(levels)
    return source(kind, at_s, levels, watched=span(24 * day, 24 * day + hours))


def nightly(files):
    return [night(day, levels) for day, levels in enumerate(files)]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([FROM_78, [90.5]], (78, False)),
        ([[90.5], FROM_78, FROM_90[:12]], (78, False)),
        ([FROM_78, FROM_90], (90.5, True)),
        ([FROM_90, FROM_78], (90.5, True)),
        ([[78], FROM_90, FROM_90, FROM_90], (90.5, True)),
        ([[94, 97], [90.5], [92, 99]] * 3, (90.5, False)),
        ([[78, 81, 84]] * 14 + [[90.5, 93]] * 20, (90.5, True)),
        ([[78, 81, 84], [90.5, 93]] * 20, (78, False)),
        ([[80] + [85] * 19, [85] * 20], (80, False)),  # 0.95 ** 20 is 0.36
    ],
)
def test_a_cameras_files_are_judged_together(files, expected):
    for order in (1, -1):
        trigger = answer(*nightly(files)[::order]).trigger
        assert (trigger.level_dba, trigger.is_partial, trigger.n_records) == (*expected, sum(map(len, files)))


@pytest.mark.parametrize("a_night", [2, 10, 25])
def test_chance_does_not_raise_a_steady_trigger(a_night):
    """The quietest of 25 records is over 81 dB on one night in 23: exp(-25 / 8)."""
    rng = np.random.default_rng(a_night)
    files = [80 + rng.exponential(8, a_night) for _ in range(90)]
    assert max(map(min, files)) > 81
    assert high_trigger_dba(answer(*nightly(files))) is None


def one_file(nights, *extra):
    """Each night's levels in turn, and any further pairs of a time and a level."""
    events = [
        (at_s, dba) for each in nightly(nights) for at_s, dba in zip(each.at_s, each.events["level_dba"], strict=True)
    ]
    at_s, levels = zip(*events, *extra, strict=True)
    return source(SourceKind.LOUD_ONLY, at_s, levels, watched=span(0, 24 * len(nights)))


LOW, FROM_85, HIGH = [78, 81, 84, 86, 92] * 6, [85.2, 86, 88, 93] * 3, [90.5, 91, 93, 96] * 2


@pytest.mark.parametrize(
    ("nights", "expected"),
    [
        ([LOW] * 4 + [HIGH] * 4, (90.5, True)),
        ([LOW] * 2 + [HIGH] * 4 + [LOW] * 2, (90.5, True)),
        ([LOW] * 4 + [FROM_85] * 20 + [HIGH] * 4, (90.5, True)),
        ([LOW] * 4 + [HIGH] * 2, (78, False)),  # too few
        ([LOW] * 4 + [HIGH * 4] + [LOW] * 4, (78, False)),  # one bad night
        ([HIGH] * 8, (90.5, False)),
    ],
)
def test_a_trigger_that_changed_within_one_file_is_found(nights, expected):
    for order in (1, -1):
        trigger = answer(one_file(nights[::order])).trigger
        assert (trigger.level_dba, trigger.is_partial) == expected


def test_a_group_of_riders_on_a_quiet_street_is_no_change_of_trigger():
    riders = [(FRIDAY_11_PM + 24 * HOUR * 30 + 4 * at, 92) for at in range(40)]
    assert answer(one_file([[78, 81]] * 29 + [[91]] * 3 + [[78, 81]] * 29, *riders)).trigger.level_dba == 78


def test_chance_does_not_raise_the_trigger_of_a_long_file():
    rng = np.random.default_rng(1)
    assert high_trigger_dba(answer(one_file(80 + rng.exponential(8, (365, 25))))) is None


def test_a_tally_counts_for_all_of_its_vehicles():
    tally = LevelCount.of_tally_as_read("CAR", "normal", 90, 94.9, 89.95, 94.95, 40)
    later = source(SourceKind.LOUD_ONLY, [], tallies=[tally], watched=span(24, 27))
    assert answer(night(0, FROM_78), later).trigger == (pytest.approx(90, abs=0.1), 220, True)


@pytest.mark.parametrize(("levels", "hours", "level_dba"), [([94.5], 1, 80), (FROM_90, 1, 90), ([94.5], 20, 94)])
def test_a_camera_beside_an_observer_needs_records_or_most_of_the_time(levels, hours, level_dba):
    observer = night(0, [60, 82] * 30, SourceKind.ALL_VEHICLES)
    street = answer(observer, night(7, levels, hours=hours))
    assert compare_like_hours(street, answer(observer)).level_dba == level_dba


@pytest.mark.parametrize(
    ("first", "kind", "level_dba"),
    [
        (FROM_78, SourceKind.LOUD_ONLY, 78),
        ([88, 95], SourceKind.LOUD_ONLY, 88),
        (FROM_78, SourceKind.ALL_VEHICLES, None),
    ],
)
def test_a_small_campaign_does_not_raise_the_level_of_a_comparison_over_time(first, kind, level_dba):
    streets = answer(night(0, first, kind)), answer(night(7, [94.5], hours=1))
    trigger = join_spells([Spell.of(each, BUILT_IN, vehicles=()) for each in streets]).trigger
    assert (trigger and trigger.level_dba) == level_dba
