"""An assessment's vehicles at 25 ft, as they are and under a scenario, in the terms that a home needs."""

from collections.abc import Callable
from dataclasses import dataclass

from assessment.methods.epa import Assessment
from assessment.methods.scenarios import Scenario, run_scenario

# The project's own: a loud vehicle is as loud as one in 20.
LOUD_PER_1000 = 50.0
PRECISION_DB = 0.005


@dataclass(frozen=True)
class Fleet:
    """Levels are in dB(A) at 25 ft. The changes are from the vehicles as measured."""

    ordinary_dba: float
    loud_dba: float
    share_left: float
    energy_change_db: float
    per_1000_reaching: Callable[[float], float]


@dataclass(frozen=True)
class Street:
    assessment: Assessment
    now: Fleet
    after: Fleet | None  # None without a scenario, or if it removes every vehicle
    repair_withheld: bool  # the scenario asks for repairs, and the assessment has no exhaust gain


def street_of(assessment: Assessment, scenario: Scenario | None) -> Street | None:
    """None if the sample is `unrepresentative`."""
    now = _fleet(assessment, Scenario())
    if now is None:
        return None
    repair_withheld = bool(scenario and scenario.repair_share) and assessment.exhaust_gain is None
    return Street(assessment, now, _fleet(assessment, scenario) if scenario else None, repair_withheld)


def _fleet(assessment: Assessment, scenario: Scenario) -> Fleet | None:
    outcome = run_scenario(assessment, scenario)
    if outcome is None or outcome.total.after.l50 is None or outcome.total.energy_change_db is None:
        return None

    def per_1000_reaching(level_dba: float) -> float:
        there = run_scenario(assessment, scenario, loud_dba=level_dba)
        return (there.total.after.loud_per_1000 or 0.0) if there else 0.0

    # A scenario tells only how many reach a given level, so the loud vehicle's level is found by halving.
    low, high = outcome.total.after.l50, float(assessment.overall.every.high_dba.max())
    while high - low > PRECISION_DB:
        middle = (low + high) / 2
        low, high = (middle, high) if round(per_1000_reaching(middle), 9) >= LOUD_PER_1000 else (low, middle)
    return Fleet(
        ordinary_dba=outcome.total.after.l50,
        loud_dba=(low + high) / 2,
        share_left=outcome.total.after.n / outcome.total.before.n,
        energy_change_db=outcome.total.energy_change_db,
        per_1000_reaching=per_1000_reaching,
    )
