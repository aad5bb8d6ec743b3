"""The one comparison: a fitted curve against another that is taken as exact (the Florida paper's test)."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from assessment.methods.emission.curves import Curve
from assessment.methods.emission.fits import Fitted

SPEEDS_JUDGED = 201


class CurveFinding(StrEnum):
    """The fitted curve, over the speeds that both curves cover."""

    COMPATIBLE = "compatible"  # the other curve lies inside the 95% band throughout
    LOUDER = "louder"
    QUIETER = "quieter"
    LOUDER_IN_PART = "louder_in_part"
    QUIETER_IN_PART = "quieter_in_part"
    CROSSES = "crosses"  # louder at some speeds, quieter at others
    NO_SHARED_SPEEDS = "no_shared_speeds"


class Likeness(StrEnum):
    SAME_FLOW = "same_flow"
    OTHER_FLOW = "other_flow"  # such as accelerating traffic against a cruise curve
    FLOW_UNKNOWN = "flow_unknown"


@dataclass(frozen=True)
class CurveComparison:
    """Differences are fitted less other. The last three fields are None with no shared speeds."""

    other: Curve
    likeness: Likeness
    finding: CurveFinding
    shared_mph: tuple[float, float] | None = None
    mean_difference_db: float | None = None
    largest_difference_db: float | None = None


def likeness(curve: Curve, other: Curve) -> Likeness:
    if not (curve.flows and other.flows):
        return Likeness.FLOW_UNKNOWN
    return Likeness.SAME_FLOW if set(curve.flows) <= set(other.flows) else Likeness.OTHER_FLOW


def compare(fitted: Fitted, other: Curve) -> CurveComparison:
    curve = fitted.curve
    shared = max(curve.min_mph, other.min_mph), min(curve.max_mph, other.max_mph)
    if shared[0] >= shared[1]:
        return CurveComparison(other, likeness(curve, other), CurveFinding.NO_SHARED_SPEEDS)
    judged = np.linspace(*shared, SPEEDS_JUDGED)
    (low, high), theirs = fitted.band(judged), other.level_dba(judged)
    difference = curve.level_dba(judged) - theirs
    return CurveComparison(
        other=other,
        likeness=likeness(curve, other),
        finding=_finding(louder=float((low > theirs + 1e-9).mean()), quieter=float((high < theirs - 1e-9).mean())),
        shared_mph=shared,
        mean_difference_db=float(difference.mean()),
        largest_difference_db=float(difference[abs(difference).argmax()]),
    )


def _finding(*, louder: float, quieter: float) -> CurveFinding:
    """From the shares of the speeds at which the whole band is above, and below, the other curve."""
    if louder and quieter:
        return CurveFinding.CROSSES
    if louder:
        return CurveFinding.LOUDER if louder == 1 else CurveFinding.LOUDER_IN_PART
    if quieter:
        return CurveFinding.QUIETER if quieter == 1 else CurveFinding.QUIETER_IN_PART
    return CurveFinding.COMPATIBLE
