"""Carrying a level to another distance, at a measured rate or by a published rule."""

import math
from dataclasses import dataclass
from enum import StrEnum

from assessment.methods.dropoff.effects import BUSY_VPH
from assessment.methods.dropoff.ground import Absorption
from assessment.methods.dropoff.runs import StreamDescriptor, check_finite, check_position

# The distances behind Report 540's recommendations.
STUDIED_FT = (25.0, 400.0)
# So that 7.5 m passes for 25 ft.
LEEWAY = 1.02
ROUNDING_FT = 0.001
# Above this height the ground no longer matters (recommendation 3).
HIGH_RECEIVER_FT = 10.0
# The RMS error of the rules on the report's own Appendix A, for L10 and for Leq.
STREAM_ERROR_DB = 2.5
# The RMS error of the single-vehicle rule on Calveno's surviving events: 1.35 dB at 50 ft and 2.7 dB at 100 ft.
VEHICLE_ERROR_DB_PER_DOUBLING = 1.35


class RateKind(StrEnum):
    STREAM = "traffic stream"
    VEHICLE = "single vehicle"


class Rule(StrEnum):
    HIGH_RECEIVER = "receiver above 10 ft"
    REFLECTIVE = "reflective ground"
    EXTREMELY_ABSORPTIVE = "extremely absorptive ground"
    LIGHT_TRAFFIC = "L10 under 1,000 vehicles an hour"
    ORDINARY = "ordinary ground"
    SINGLE_VEHICLE = "single vehicle"


# Recommendations 1 to 3, and the cars of Table 21.
RULE_DB_PER_DOUBLING = {
    Rule.HIGH_RECEIVER: 3.0,
    Rule.REFLECTIVE: 3.0,
    Rule.EXTREMELY_ABSORPTIVE: 6.0,
    Rule.LIGHT_TRAFFIC: 5.0,
    Rule.ORDINARY: 4.5,
    Rule.SINGLE_VEHICLE: 6.0,
}


@dataclass(frozen=True)
class Carried:
    level_dba: float
    error_db: float  # RMS
    outside_studied_range: bool  # either distance
    beyond_microphones: bool  # either distance is outside those that a measured rate came from


@dataclass(frozen=True)
class Rate:
    """A rate and where it came from. With no `rule` it was measured."""

    db_per_doubling: float
    kind: RateKind = RateKind.STREAM
    rule: Rule | None = None
    n: int = 0  # the runs or vehicles behind a measured rate; 0 if it comes from a site curve, or was typed
    between_ft: tuple[float, float] | None = None

    @classmethod
    def of(cls, rule: Rule) -> "Rate":
        kind = RateKind.VEHICLE if rule == Rule.SINGLE_VEHICLE else RateKind.STREAM
        return cls(RULE_DB_PER_DOUBLING[rule], kind, rule)

    @property
    def measured(self) -> bool:
        return self.rule is None

    def carry(self, level_dba: float, *, from_ft: float, to_ft: float) -> Carried:
        """L2 = L1 - R log2(d2 / d1), with both distances on one basis and at one height."""
        check_finite(level_dba, self.db_per_doubling)
        for distance_ft in (from_ft, to_ft):
            check_position(distance_ft, None)
        doublings = math.log2(to_ft / from_ft)
        growing_db = VEHICLE_ERROR_DB_PER_DOUBLING * abs(doublings) if self.kind == RateKind.VEHICLE else 0.0

        def outside(limits_ft: tuple[float, float]) -> bool:
            return min(from_ft, to_ft) * LEEWAY < limits_ft[0] or max(from_ft, to_ft) - ROUNDING_FT > limits_ft[1]

        return Carried(
            level_dba=level_dba - self.db_per_doubling * doublings,
            error_db=max(STREAM_ERROR_DB, growing_db),
            outside_studied_range=outside(STUDIED_FT),
            beyond_microphones=self.between_ft is not None and outside(self.between_ft),
        )


def published_rate(
    *,
    height_ft: float,
    ground: str = "",
    descriptor: StreamDescriptor = StreamDescriptor.LEQ,
    vehicles_per_hour: float | None = None,
) -> Rate:
    """The first rule for a traffic stream that applies. The order is the project's own.

    The rules rest on L10 and Leq. L50 and L90 fell more slowly.
    """
    absorption = Absorption.of(ground)
    light = vehicles_per_hour is not None and vehicles_per_hour < BUSY_VPH
    applies = {
        Rule.HIGH_RECEIVER: height_ft > HIGH_RECEIVER_FT,
        Rule.REFLECTIVE: absorption == Absorption.REFLECTIVE,
        Rule.EXTREMELY_ABSORPTIVE: absorption == Absorption.EXTREME,
        Rule.LIGHT_TRAFFIC: light and descriptor == StreamDescriptor.L10,
    }
    return Rate.of(next((rule for rule, met in applies.items() if met), Rule.ORDINARY))
