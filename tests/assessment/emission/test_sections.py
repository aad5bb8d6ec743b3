"""What an emission study says of its fits. The traffic is simulated."""

import numpy as np
import pytest
from scipy import optimize, stats

from assessment.emission.sections.curves import class_answer, curve_section
from assessment.emission.sections.starts import starts_sections
from assessment.methods.emission.presets import CALVENO, FHWA_1997
from assessment.methods.emission.vocabulary import Form
from surveys.vocabulary.units import Units
from tests.assessment.methods.emission.samples import HEAVY, cruising, engine_and_tires, run, traffic
from tests.facts import has_facts

KMH = 1.609344


def shown_for_kmh(found, name):
    tables = curve_section(found.classes[HEAVY], [], Units.METRIC).tables
    number = dict(next(table for table in tables if table.title == "The adopted fit").rows)[f"{name}, for km/h"]
    return [number.interval.low, number.value, number.interval.high]


def interval(value, error, freedom):
    return pytest.approx(value + stats.t.ppf(0.975, freedom) * error * np.array([-1, 0, 1]), abs=1e-3)


def test_the_intercept_for_kmh_has_the_interval_of_a_fit_in_kmh():
    speed, level = cruising(1, n=60)
    theirs = stats.linregress(np.log10(speed * KMH), level)
    found = run(traffic(speed, level), CALVENO)
    assert shown_for_kmh(found, "Intercept") == interval(theirs.intercept, theirs.intercept_stderr, 58)
    assert shown_for_kmh(found, "Slope") == interval(theirs.slope, theirs.stderr, 58)


def test_so_have_the_engine_and_tire_coefficients():
    random = np.random.default_rng(1)
    speed = random.uniform(5, 65, 300)
    level = engine_and_tires(speed, 32, 29, 76) + random.normal(0, 2, 300)
    values, covariance = optimize.curve_fit(engine_and_tires, speed * KMH, level, [32, 22, 76], xtol=1e-14, ftol=1e-14)
    found = run(traffic(speed, level), FHWA_1997, form=Form.ENGINE_AND_TIRES)
    for name, value, error in zip("ABC", values, np.sqrt(np.diag(covariance)), strict=True):
        assert shown_for_kmh(found, name) == interval(value, error, 297)


def test_a_strong_correlation_of_few_events_is_not_called_weak():
    """r is 0.86, and four events need 0.95."""
    answer = class_answer(run(traffic([30, 40, 50, 60], [70, 76, 74, 79]), CALVENO).classes[HEAVY], [], Units.US)
    assert has_facts(answer, "too little data", "r = 0.86")


@pytest.mark.parametrize(("from_mph", "facts"), [(10, ["10 mph", "louder"]), (25, ["no speeds in common"])])
def test_upgrade_and_level_sites_are_compared_only_at_a_speed_that_both_have(from_mph, facts):
    speed = np.append(np.linspace(5, 15, 20), np.linspace(from_mph, from_mph + 10, 20))
    level = np.repeat([76, 82], 20) + np.tile([-0.5, 0.5], 20)
    found = run(traffic(speed, level, grade_percent=np.repeat([0, 4], 20)), FHWA_1997)
    assert has_facts(starts_sections(found.classes[HEAVY].starts, HEAVY, Units.US)[-1].answer, *facts)
