"""The fits against scipy, against known coefficients, in both units, and on data that supports no curve."""

import numpy as np
import pytest
from scipy import optimize, stats

from assessment.methods import regression
from assessment.methods.emission.engine_fits import fit_engine_and_tires, fit_engine_floor
from assessment.methods.emission.equations import EnergyQuadratic
from assessment.methods.emission.fits import FitDoubt, FitOutcome
from assessment.methods.emission.grade_fit import fit_grade
from assessment.methods.emission.line_fits import Earlier, fit_combined, fit_log_linear, fit_speed_bands, speed_bands
from assessment.published.emission_curves import curves
from surveys.vocabulary.units import Units
from tests.assessment.methods.emission.samples import (
    HEAVY,
    TNM_HEAVY,
    calgrade_energy,
    cruising,
    engine_and_tires,
    points,
    published,
)

KMH = 1.609344


def engine_floor(events):
    return fit_engine_floor(events, TNM_HEAVY)


def all_three(events):
    return fit_engine_and_tires(events, TNM_HEAVY)


EVERY_FIT = [fit_log_linear, fit_speed_bands, fit_grade, engine_floor, all_three]


def starting(seed, n, a=32.0, b=29.0, c=76.0):
    generator = np.random.default_rng(seed)
    speed = generator.uniform(5, 65, n)
    return speed, engine_and_tires(speed, a, b, c) + generator.normal(0, 2, n)


def test_the_line_and_its_band_agree_with_scipy():
    speed, level = cruising(1, n=60)
    theirs, fit = stats.linregress(np.log10(speed), level), fit_log_linear(points(speed, level))
    intercept, slope = fit.fitted.coefficients.values()
    assert (intercept.value, slope.value, fit.correlation) == pytest.approx(
        (theirs.intercept, theirs.slope, theirs.rvalue)
    )
    assert (intercept.standard_error, slope.standard_error) == pytest.approx((theirs.intercept_stderr, theirs.stderr))
    assert fit.fitted.f_ratio == pytest.approx((theirs.slope / theirs.stderr) ** 2)
    # With lg S measured from lg 30, the intercept's standard error is the line's at 30 mph.
    half_width = stats.t.ppf(0.975, 58) * stats.linregress(np.log10(speed / 30), level).intercept_stderr
    assert np.concatenate(fit.fitted.formula_band(30)) - fit.fitted.curve.at(30) == pytest.approx(
        [-half_width, half_width]
    )


@pytest.mark.parametrize("units", Units)
def test_three_coefficients_agree_with_scipy_in_either_unit(units):
    speed, level = starting(2, 500)
    speed = speed.round()
    theirs, _ = optimize.curve_fit(
        engine_and_tires, speed * (KMH if units is Units.METRIC else 1), level, p0=(30, 25, 70), xtol=1e-13, ftol=1e-13
    )
    assert list(all_three(points(speed, level)).fitted.unadjusted.coefficients(units).values()) == pytest.approx(
        theirs, abs=0.001
    )


def test_their_covariance_agrees_with_scipy():
    speed, level = starting(2, 500)
    _, covariance = optimize.curve_fit(engine_and_tires, speed, level, p0=(30, 25, 70))
    assert all_three(points(speed, level)).fitted.covariance == pytest.approx(covariance, rel=0.001)


@pytest.mark.parametrize("units", Units)
def test_the_grade_fit_agrees_with_polyfit_in_either_unit(units):
    speed, level = cruising(3, intercept=75, slope=5, sd=4)
    kept = level <= 90
    x, energy = np.log10(speed * (KMH if units is Units.METRIC else 1)), 10 ** (level / 10)
    c, b, a = np.polyfit(x[kept], energy[kept], 2)
    offset = 10 * np.log10(energy.mean() / energy[kept].mean())
    assert offset > 0.5
    found = fit_grade(points(speed, level)).fitted.curve.equation.coefficients(units)
    assert found == pytest.approx({"a": a, "b": b, "c": c, "offset_db": offset})


def test_the_same_data_in_kmh_gives_the_same_line():
    speed, level = cruising(4)
    slope, intercept = np.polyfit(np.log10(speed * KMH), level, 1)
    found = fit_log_linear(points(speed, level)).fitted.unadjusted.coefficients(Units.METRIC)
    assert found == pytest.approx({"intercept_dba": intercept, "slope_db_per_decade": slope})


def test_speeds_converted_from_kmh_fall_in_the_same_bands():
    speed, level = cruising(5)
    speed = speed.round()
    direct, converted = (fit_speed_bands(points(each, level)).fitted for each in (speed, speed * KMH / KMH - 1e-12))
    assert converted.curve.at(40) == pytest.approx(direct.curve.at(40))


def test_published_coefficients_come_back_in_kmh_as_printed():
    found = published("florida", HEAVY).equation.coefficients(Units.METRIC)
    assert found == pytest.approx({"intercept_dba": 58.270, "slope_db_per_decade": 12.831})


def test_every_published_curve_has_its_own_key_and_a_level_throughout_its_range():
    assert len({(curve.key, curve.vehicle_class) for curve in curves()}) == len(curves().curves) == 58
    assert all(np.isfinite(curve.level_dba(curve.round_speeds())).all() for curve in curves())


@pytest.mark.parametrize("fit", [fit_log_linear, fit_speed_bands])
def test_a_known_line_is_recovered(fit):
    curve, speeds = fit(points(*cruising(6, n=20_000))).fitted.curve, np.array([26, 45, 64])
    assert curve.level_dba(speeds) == pytest.approx(50 + 0.1151 * 2.5**2 + 19 * np.log10(speeds), abs=0.15)


def test_known_engine_and_tyre_coefficients_are_recovered():
    equation = all_three(points(*starting(7, 40_000))).fitted.curve.equation
    assert (equation.a_db_per_decade, equation.b_db) == pytest.approx((32, 29 + 0.46), abs=1)  # 0.1151 × 2²
    assert equation.c_db == pytest.approx(76 + 0.46, abs=0.1)


def test_a_known_engine_level_is_recovered():
    fitted = engine_floor(points(*starting(8, 20_000, a=35.87985, b=21.019665, c=79))).fitted
    assert (fitted.unadjusted.c_db, fitted.adjustment_db, fitted.gaussian_adjustment_db) == pytest.approx(
        (79, 0.46, 0.46), abs=0.05
    )


def climbing(seed, n):
    generator = np.random.default_rng(seed)
    speed = generator.uniform(12, 62, n)
    return speed, 10 * np.log10(calgrade_energy(speed)) + generator.normal(-0.1151 * 4, 2, n)


def test_calgrade_is_recovered_from_trucks_that_follow_it():
    speeds = np.array([15, 30, 45, 60])
    found = fit_grade(points(*climbing(9, 20_000))).fitted.curve.level_dba(speeds)
    assert found == pytest.approx(10 * np.log10(calgrade_energy(speeds)), abs=0.1)


@pytest.mark.parametrize("fit", EVERY_FIT)
@pytest.mark.parametrize(
    ("speeds", "levels", "outcome"),
    [
        ([], [], FitOutcome.TOO_FEW_EVENTS),
        ([20, 50], [75, 82], FitOutcome.TOO_FEW_EVENTS),
        ([30] * 8, range(75, 83), FitOutcome.ONE_SPEED),
    ],
)
def test_too_little_data_is_an_outcome(fit, speeds, levels, outcome):
    found = fit(points(speeds, levels))
    assert (found.outcome, found.fitted, found.correlation) == (outcome, None, None)


def correlated(r, n):
    x = np.linspace(1.37, 1.71, n)
    noise = np.random.default_rng(10).normal(size=n)
    noise -= np.polyval(np.polyfit(x, noise, 1), x)
    return points(10**x, 79 + 4 * (r * stats.zscore(x) + np.sqrt(1 - r * r) * stats.zscore(noise)))


@pytest.mark.parametrize("fit", [fit_log_linear, fit_speed_bands, all_three])
@pytest.mark.parametrize(
    ("r", "n", "outcome"),
    [
        (0.13, 41, FitOutcome.WEAK_CORRELATION),
        (0.13, 5000, FitOutcome.WEAK_CORRELATION),
        (0.5, 10, FitOutcome.WEAK_CORRELATION),  # t = 1.63, against 2.31
        (-0.8, 41, FitOutcome.FALLS_WITH_SPEED),
    ],
)
def test_levels_that_do_not_rise_with_speed_give_no_slope(fit, r, n, outcome):
    found = fit(correlated(r, n))
    assert (found.outcome, found.fitted, found.correlation) == (outcome, None, pytest.approx(r))


def test_a_curve_that_may_be_flat_is_fitted_with_a_doubt():
    assert FitDoubt.WEAK_CORRELATION in engine_floor(correlated(0.13, 41)).fitted.doubts


def test_two_speeds_cannot_give_three_coefficients_or_a_band_fit():
    events = points([20] * 4 + [50] * 4, [75, 76, 77, 76, 84, 85, 83, 84])
    assert {fit(events).outcome for fit in (all_three, fit_grade, fit_speed_bands)} == {FitOutcome.TOO_FEW_SPEEDS}


def test_a_fit_that_does_not_settle_is_an_outcome(monkeypatch):
    monkeypatch.setattr(regression, "MOST_EVALUATIONS", 2)
    found = all_three(points(*starting(2, 500)))
    assert (found.outcome, found.fitted) == (FitOutcome.NO_CONVERGENCE, None)


def test_levels_below_the_national_tyre_noise_leave_c_undetermined():
    speed = np.linspace(45, 65, 50)
    assert engine_floor(points(speed, 19 + 35.88 * np.log10(speed))).outcome is FitOutcome.ENGINE_HIDDEN


def test_an_energy_curve_that_dips_below_zero_is_refused():
    assert fit_grade(points([10, 20, 25, 30, 60], [89, 50, 50, 50, 89])).outcome is FitOutcome.ENERGY_NOT_POSITIVE


def test_an_earlier_data_base_extends_the_range():
    speed = np.repeat([56, 60, 64], 2)
    new, earlier = points(speed, 50 + 20 * np.log10(speed)), Earlier((10, 20), (70, 76.0206))
    fitted = fit_combined(new, earlier).fitted
    assert (fitted.curve.min_mph, fitted.curve.max_mph, fitted.curve.at(100)) == pytest.approx((10, 64, 90))
    assert FitDoubt.EARLIER_CURVE_SAMPLED not in fitted.doubts
    assert FitDoubt.EARLIER_CURVE_SAMPLED in fit_combined(new, Earlier.from_curve(fitted.curve)).fitted.doubts
    assert fit_combined(new, earlier, from_mph=70).outcome is FitOutcome.TOO_FEW_SPEEDS


def test_the_grade_fits_errors_agree_with_polyfit_and_the_jackknife():
    speed, level = cruising(3, intercept=75, slope=5, sd=4)
    kept, energy, fitted = level <= 90, 10 ** (level / 10), fit_grade(points(speed, level)).fitted
    x, freedom = np.log10(speed[kept]), kept.sum() - 3
    quadratic, covariance = np.polyfit(x, energy[kept], 2, cov=True)
    residual_db = level[kept] - 10 * np.log10(np.polyval(quadratic, x))
    assert fitted.standard_error_db == pytest.approx(np.sqrt((residual_db**2).sum() / freedom))

    others = ~np.eye(len(level), dtype=bool)
    offsets = [10 * np.log10(energy[rows].mean() / energy[rows & kept].mean()) for rows in others]
    assert fitted.adjustment_variance == pytest.approx((len(level) - 1) * np.var(offsets), rel=0.03)

    at = np.log10(30) ** np.array([2, 1, 0])
    error_db = 10 / np.log(10) * np.sqrt(at @ covariance @ at) / (at @ quadratic)
    half_width = stats.t.ppf(0.975, freedom) * np.sqrt(error_db**2 + fitted.adjustment_variance)
    assert np.concatenate(fitted.formula_band(30)) - fitted.curve.at(30) == pytest.approx([-half_width, half_width])


def test_the_variance_of_the_energy_adjustment_is_on_n_minus_1():
    speed, level = np.array([10.0, 20, 30, 40, 50]), np.array([76.0, 81, 78, 84, 83])
    residual = level - engine_and_tires(speed, 35.87985, 21.019665, 78.192)
    expected = stats.tvar(residual) * stats.variation(10 ** (residual / 10), ddof=1) ** 2 / 5
    assert engine_floor(points(speed, level)).fitted.adjustment_variance == pytest.approx(expected, rel=0.001)


# The tyres make 46 dB at 5 mph, 77.8 at 38, 80.3 at 45 and 86.1 at 65. The engine's share is judged at the lowest.
@pytest.mark.parametrize(("from_mph", "c_db", "faint"), [(5, 62, False), (38, 74, False), (45, 74, True)])
def test_an_engine_is_faint_with_under_a_quarter_of_the_energy_at_the_lowest_speed(from_mph, c_db, faint):
    speed = np.linspace(from_mph, 65, 20)
    events = points(speed, engine_and_tires(speed, 35.87985, 21.019665, c_db))
    fit = engine_floor(events)
    assert (FitDoubt.ENGINE_FAINT in fit.fitted.doubts) is faint
    assert fit.residual_db(events) == pytest.approx([0] * 20, abs=1e-5)


@pytest.mark.parametrize(("span_mph", "positive"), [((10, 25), True), ((25, 35), False), ((35, 60), True)])
def test_a_dip_in_the_energy_matters_only_within_the_speeds_measured(span_mph, positive):
    dip = np.log10(30)
    assert EnergyQuadratic(dip**2 - 0.001, -2 * dip, 1).is_positive(*span_mph) is positive  # (lg S - lg 30)² - 0.001


def test_a_reshaped_curves_speeds_are_given_in_the_unit_asked_for():
    found = published("calveno", HEAVY).equation.coefficients(Units.METRIC)
    assert (found["raised_up_to_speed"], found["rejoins_at_speed"]) == pytest.approx((31 * KMH, 35 * KMH), abs=0.05)


def test_speeds_are_one_under_1_mph_apart_and_narrow_under_10():
    def fit(span_mph):
        return fit_log_linear(points(np.repeat([30, 30 + span_mph], 3), [75, 75.1, 75.2, 80, 80.1, 80.2]))

    assert fit(0.9).outcome is FitOutcome.ONE_SPEED
    assert [FitDoubt.NARROW_SPEEDS in fit(span_mph).fitted.doubts for span_mph in (1, 9.9, 10)] == [True, True, False]


@pytest.mark.parametrize(("r", "outcome"), [(0.63, FitOutcome.WEAK_CORRELATION), (0.635, FitOutcome.FITTED)])
def test_the_correlation_of_ten_events_is_tested_on_eight_degrees_of_freedom(r, outcome):
    assert fit_log_linear(correlated(r, 10)).outcome is outcome  # 2.306 / √(2.306² + 8) is 0.632


def test_a_speed_band_runs_up_to_the_next_multiple_of_its_width():
    [band] = speed_bands(points([40, 41.9, 42], [80, 81, 82]))
    assert (band.from_mph, band.below_mph, band.levels.n) == (40, 42, 2)


def test_an_earlier_data_base_with_a_speed_of_zero_is_refused():
    with pytest.raises(ValueError, match="speeds above 0"):
        Earlier((0, 20), (70, 76))
