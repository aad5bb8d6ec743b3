"""Whole studies on made-up traffic with a known effect, and on any traffic at all."""

import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from assessment.methods.emission.comparison import CurveFinding, Likeness, compare
from assessment.methods.emission.contrasts import Basis
from assessment.methods.emission.equations import LogLinear, Reshape
from assessment.methods.emission.events import Events
from assessment.methods.emission.grades import Pooling
from assessment.methods.emission.line_fits import Earlier
from assessment.methods.emission.presets import CALGRADE, CALVENO, FHWA_1997, FLORIDA, GENERAL, PRESETS, Reason
from assessment.methods.emission.significance import Verdict, normality
from assessment.methods.emission.speed_classes import SpeedRange
from assessment.methods.emission.summaries import Description
from assessment.methods.emission.vocabulary import Form
from tests.assessment.methods.emission.samples import (
    HEAVY,
    at_two_microphones,
    calgrade_energy,
    cruising,
    published,
    run,
    traffic,
)

N = 1500
SPEED, LEVEL = cruising(1, n=N)
ODD = np.arange(N) % 2 == 1


def heavy(events, preset=CALVENO, **options):
    return run(events, preset, **options).classes[HEAVY]


def test_site_bias_agrees_with_scipy():
    site, level = np.arange(N) % 3, LEVEL + 0.4 * (np.arange(N) % 3)
    residual = level - np.polyval(np.polyfit(np.log10(SPEED), level, 1), np.log10(SPEED))
    groups = [residual[site == each] for each in range(3)]
    sites = heavy(traffic(SPEED, level, site=site), FLORIDA).analysis.sites
    assert (sites.means.statistic, sites.means.p_value) == pytest.approx(tuple(stats.f_oneway(*groups)))
    assert (sites.spreads.statistic, sites.spreads.p_value) == pytest.approx(tuple(stats.levene(*groups)))
    assert [part.residuals.mean_db for part in sites.parts] == pytest.approx([group.mean() for group in groups])
    assert sites.parts[0].fit.fitted.unadjusted.slope_db_per_decade == pytest.approx(
        np.polyfit(np.log10(SPEED[::3]), level[::3], 1)[0]
    )


def test_the_description_agrees_with_scipy():
    theirs = stats.describe(LEVEL)
    values = (
        N,
        *theirs.minmax,
        theirs.mean,
        np.median(LEVEL),
        theirs.variance,
        stats.sem(LEVEL),
        theirs.skewness,
        theirs.kurtosis,
    )
    assert dataclasses.astuple(Description.of(LEVEL)) == pytest.approx(values)


def test_normality_agrees_with_scipy_and_sees_a_long_tail():
    edges = stats.norm.ppf(np.linspace(0, 1, 11), LEVEL.mean(), LEVEL.std(ddof=1))
    found = normality(LEVEL)
    assert (found.statistic, found.p_value) == pytest.approx(
        tuple(stats.chisquare(np.histogram(LEVEL, edges)[0], ddof=2))
    )
    assert normality(np.random.default_rng(1).exponential(3, 300)).verdict is Verdict.DIFFERENT
    assert normality(LEVEL[:20]).verdict is Verdict.NOT_TESTED


def test_leaving_out_a_quiet_subtype_raises_the_curve():
    events = traffic(SPEED, LEVEL - 4 * ODD, subtype=np.where(ODD, "RV", "MT"))
    subtypes = heavy(events).analysis.subtypes
    assert subtypes.means.verdict is Verdict.DIFFERENT
    assert subtypes.parts[1].change_without_db == pytest.approx(
        2 - 0.115 * 4, abs=0.2
    )  # the mean rises, the variance falls
    left_out = heavy(events, subtypes_left_out=frozenset({"RV"})).fit
    assert subtypes.parts[1].without.fitted.curve == left_out.fitted.curve


def test_ground_is_told_apart_from_a_louder_fleet():
    near = LEVEL + 6 + 3 * ODD  # the soft sites' trucks are 3 dB louder, and their ground takes off 2 dB more
    events = at_two_microphones(
        SPEED, near, near - 6 - 2 * ODD, ground=np.where(ODD, "soft", "hard"), region=np.where(ODD, "south", "north")
    )
    analysis = heavy(events).analysis
    ground, [region] = analysis.ground, analysis.regions
    assert (ground.basis, ground.verdict, region.basis, region.verdict) == (
        Basis.NORMALIZED,
        Verdict.DIFFERENT,
        Basis.NEAR,
        Verdict.DIFFERENT,
    )
    assert [pair.difference_db for pair in ground.pairs] == pytest.approx([2] * 11)
    assert np.mean([pair.difference_db for pair in region.pairs]) == pytest.approx(-3, abs=0.4)


def test_with_one_microphone_groups_are_compared_as_measured():
    analysis = heavy(traffic(SPEED, LEVEL, ground=np.where(ODD, "soft", "hard"), region=np.arange(N) % 3)).analysis
    assert (analysis.ground.basis, analysis.ground.verdict) == (Basis.REFERENCE, Verdict.NO_DIFFERENCE)
    assert [(each.first, each.second) for each in analysis.regions] == [("0", ""), ("1", ""), ("2", "")]


def test_thin_speed_classes_give_no_verdict():
    ground = heavy(traffic(SPEED[:60], LEVEL[:60], ground=np.where(ODD[:60], "soft", "hard"))).analysis.ground
    assert ground.pairs
    assert ground.verdict is Verdict.NOT_TESTED


@pytest.mark.parametrize(("downwind_mph", "from_mph"), [(9, 6), (4.5, 3)])
def test_the_outermost_winds_are_compared(downwind_mph, from_mph):
    columns = {"wind_mph": np.where(ODD, downwind_mph, 9), "wind_direction_deg": np.where(ODD, 0, 180)}
    wind = heavy(at_two_microphones(SPEED, LEVEL + 6, LEVEL + 1.5 * ODD, **columns)).analysis.wind
    by_start = {each.from_mph: each.levels for each in wind.bins}
    assert (wind.basis, wind.pair.first, wind.pair.second) == (Basis.NORMALIZED, by_start[from_mph], by_start[-12])
    assert (wind.pair.difference_db, wind.verdict) == (pytest.approx(1.5), Verdict.DIFFERENT)


def test_faster_traffic_is_not_mistaken_for_wind():
    wind = heavy(traffic(SPEED, LEVEL, wind_mph=9, wind_direction_deg=np.where(SPEED > 45, 0, 180))).analysis.wind
    assert (wind.basis, wind.verdict) == (Basis.SPEED_ADJUSTED, Verdict.NO_DIFFERENCE)


def test_a_loud_slow_class_is_found_and_the_curve_can_be_reshaped():
    result = heavy(traffic(SPEED, LEVEL + 3 * (SPEED < 28.5)), reshape={HEAVY: Reshape(1.5, 31, 35)})
    assert result.speed_classes[1].against_curve.verdict is Verdict.DIFFERENT
    reshaped, line = result.fit.fitted, result.fits[Form.LOG_LINEAR].fitted
    assert result.fit.form is Form.RESHAPED
    assert reshaped.band([26, 31, 35, 50])[0] - line.band([26, 31, 35, 50])[0] == pytest.approx([1.5, 1.5, 0, 0])


@pytest.mark.parametrize(
    ("offsets", "pooling"),
    [((0, 0, 0), Pooling.SITES_ALIKE), ((-3, 0, -6), Pooling.NOT_ORDERED), ((-6, -3, 0), Pooling.ORDERED_BY_GRADE)],
)
def test_grade_sites_are_pooled_unless_the_grade_orders_them(offsets, pooling):
    site = np.arange(N) % 3
    level = 10 * np.log10(calgrade_energy(SPEED)) + np.take(offsets, site) + np.random.default_rng(2).normal(0, 2, N)
    events = at_two_microphones(SPEED, level + 6, level, site=site, grade_percent=3 + 2 * site)
    grades = heavy(events, CALGRADE).analysis.grades
    assert grades.pooling is pooling
    assert [each.test.statistic for each in grades.ground] == pytest.approx([0] * len(grades.ground), abs=1e-9)
    calgrade = 10 * np.log10(calgrade_energy(SPEED[site == 0]).mean()) + 0.8
    assert (grades.mixes[0].grade_percent, grades.mixes[0].calgrade_dba) == (3, pytest.approx(calgrade, abs=0.02))


@pytest.mark.parametrize(
    ("shift_db", "tilt", "finding"),
    [
        (0, 0, CurveFinding.COMPATIBLE),
        (-2, 0, CurveFinding.LOUDER),
        (2, 0, CurveFinding.QUIETER),
        (-1, 6, CurveFinding.LOUDER_IN_PART),
        (1, -6, CurveFinding.QUIETER_IN_PART),
        (0, 10, CurveFinding.CROSSES),
    ],
)
def test_the_finding_follows_the_band(shift_db, tilt, finding):
    fitted = heavy(traffic(SPEED, LEVEL)).fit.fitted
    line = fitted.curve.equation
    other = LogLinear(line.intercept_dba + shift_db - tilt * np.log10(45), line.slope_db_per_decade + tilt)
    comparison = compare(fitted, dataclasses.replace(fitted.curve, equation=other))
    assert comparison.finding is finding
    assert comparison.mean_difference_db == pytest.approx(
        -shift_db - tilt * np.log10(np.linspace(*comparison.shared_mph, 999) / 45).mean(), abs=0.01
    )


def test_no_finding_is_made_outside_a_published_range():
    comparison = compare(heavy(traffic(SPEED / 3, LEVEL)).fit.fitted, published("calveno", HEAVY))
    assert (comparison.finding, comparison.mean_difference_db) == (CurveFinding.NO_SHARED_SPEEDS, None)


def test_traffic_of_another_or_an_unknown_flow_is_never_compared_unlabelled():
    starting = heavy(traffic(SPEED, LEVEL, flow="stop"), waived=frozenset({Reason.OTHER_FLOW}))
    assert {each.other.key: each.likeness for each in starting.comparisons}["calveno"] is Likeness.OTHER_FLOW
    assert {each.likeness for each in heavy(traffic(SPEED, LEVEL), GENERAL).comparisons} == {Likeness.FLOW_UNKNOWN}


def test_a_study_survives_the_cache():
    result = run(traffic(SPEED, LEVEL), FLORIDA)
    assert pickle.loads(pickle.dumps(result)).classes[HEAVY].fit.fitted.curve == result.classes[HEAVY].fit.fitted.curve


@pytest.mark.parametrize("preset", PRESETS.values())
def test_no_events_make_an_empty_study(preset):
    assert run(Events.joined([]), preset).classes == {}


def numbers_in(value):
    if isinstance(value, float | np.ndarray):
        yield from np.ravel(value)
    elif dataclasses.is_dataclass(value):
        yield from numbers_in([getattr(value, each.name) for each in dataclasses.fields(value)])
    elif isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from numbers_in(each)


ROW = st.fixed_dictionaries(
    {
        "speed_mph": st.sampled_from([None, 0, np.inf, 30, 30, 50]) | st.floats(1, 90),
        "lmax_dba": st.sampled_from([None, 1e9, 80, 80]) | st.floats(30, 130),
        "vehicle": st.sampled_from([None, None, 1, 2]),
        "distance_ft": st.sampled_from([None, 25, 50]),
        "site": st.sampled_from("AB"),
        "subtype": st.sampled_from([None, "x"]),
        "ground": st.sampled_from(["hard", "soft"]),
        "past_stop_ft": st.sampled_from([None, 100]),
        "wind_direction_deg": st.sampled_from([None, 0, 180]),
    }
)


@settings(max_examples=60)
@given(st.lists(ROW, min_size=1, max_size=25), st.sampled_from(list(PRESETS.values())), st.sampled_from(list(Form)))
def test_any_data_gives_outcomes_and_never_nan(rows, preset, form):
    events = traffic(**{name: [row[name] for row in rows] for name in rows[0]}, wind_mph=8)
    result = run(events, preset, form=form, earlier={HEAVY: Earlier((20, 30), (76, 79))})
    assert sum(result.screening.counts().values()) == len(rows)
    assert np.isfinite(list(numbers_in(result.classes))).all()


def test_importing_the_methods_loads_neither_scipy_nor_pandas():
    code = (
        "import sys, assessment.methods.emission.studies; sys.exit('scipy' in sys.modules or 'pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_curves_are_compared_over_the_speeds_that_both_cover():
    fitted = heavy(traffic(SPEED, LEVEL)).fit.fitted
    line = fitted.curve.equation
    steeper = dataclasses.replace(fitted.curve, equation=LogLinear(line.intercept_dba, line.slope_db_per_decade + 1))
    narrow, wide = (compare(fitted, dataclasses.replace(steeper, min_mph=a, max_mph=b)) for a, b in ((30, 50), (9, 90)))
    assert (narrow.shared_mph, wide.shared_mph) == ((30, 50), (SPEED.min(), SPEED.max()))
    assert narrow.largest_difference_db == pytest.approx(-np.log10(50))


def test_events_that_lie_exactly_on_a_curve_are_compatible_with_it():
    curve = published("florida", HEAVY)
    assert compare(heavy(traffic(SPEED, curve.level_dba(SPEED))).fit.fitted, curve).finding is CurveFinding.COMPATIBLE


def test_groups_are_described_and_compared_in_mph():
    columns = {"region": ["north", "south"] * 2, "ground": ["hard", "soft"] * 2, "site": ["A", "A", "B", "B"]}
    analysis = heavy(traffic([30, 30, 50, 50], [78, 79, 83, 82], **columns)).analysis
    assert [each.speed_mph.mean for each in (analysis, *analysis.sites.parts)] == [40, 30, 50]
    for contrast in (analysis.ground, *analysis.regions):
        assert [pair.speeds for pair in contrast.pairs] == [SpeedRange(29, 32), SpeedRange(49, 52)]


def test_the_change_without_a_subtype_is_averaged_over_the_other_events():
    def energy_mean_line(speed, level):
        line, (squares,), *_ = np.polyfit(np.log10(speed), level, 1, full=True)
        return np.polyval(line, np.log10(SPEED[~ODD])) + 0.115 * squares / (len(speed) - 2)

    level = LEVEL + ODD * SPEED / 10
    part = heavy(traffic(SPEED, level, subtype=np.where(ODD, "RV", "MT"))).analysis.subtypes.parts[1]
    change = energy_mean_line(SPEED[~ODD], level[~ODD]) - energy_mean_line(SPEED, level)
    assert part.change_without_db == pytest.approx(change.mean())


def test_only_the_12_largest_subtypes_are_left_out_in_turn():
    subtype = ["rare", *(np.arange(59) % 12)]
    parts = heavy(traffic(SPEED[:60], LEVEL[:60], subtype=subtype)).analysis.subtypes.parts
    assert [part.name for part in parts if part.without is None] == ["rare"]


def test_a_start_is_on_an_upgrade_from_2_percent():
    starts = heavy(traffic(SPEED[:9], LEVEL[:9], grade_percent=[1.9] * 5 + [2] * 4), FHWA_1997).starts
    assert (starts.level_sites.n, starts.upgrade_sites.n) == (5, 4)
