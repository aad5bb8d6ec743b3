"""One class divided by site or by subtype: whether the parts can be pooled, and what each does to the curve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from assessment.methods.emission.events import Labels
from assessment.methods.emission.fits import Fit, Points
from assessment.methods.emission.significance import Significance, anova, levene
from assessment.methods.emission.summaries import Description, Summary
from assessment.methods.levels import Floats

Fitter = Callable[[Points], Fit]
# Each refit takes in nearly all events, so only this many of the largest parts get one.
MOST_REFITS = 12


@dataclass(frozen=True)
class Subgroup:
    name: str  # "" for the events that have none
    level_dba: Description
    speed_mph: Description
    residuals: Summary  # about the pooled curve: the mean is this part's bias, speed allowed for
    fit: Fit  # of this part alone
    without: Fit | None  # of all the others; subtypes only
    change_without_db: float | None  # how far leaving it out moves the curve, averaged over the other events


@dataclass(frozen=True)
class Split:
    parts: tuple[Subgroup, ...]
    means: Significance  # analysis of variance on the residuals
    spreads: Significance  # Levene's test on the residuals


def split(
    points: Points, labels: Labels, residual_db: Floats, fitter: Fitter, *, leave_out_of: Fit | None = None
) -> Split:
    """Given the pooled fit as `leave_out_of`, each part is also left out in turn."""
    groups = labels.groups()
    largest = sorted(groups, key=lambda name: -len(groups[name]))[:MOST_REFITS]
    parts = []
    for name, rows in groups.items():
        own, without, change = points[rows], None, None
        if leave_out_of and len(groups) > 1 and name in largest:
            others = points[~labels.among(name)]
            without = fitter(others)
            change = _change_db(leave_out_of, without, others.speed_mph)
        level, speed = Description.of(own.level_dba), Description.of(own.speed_mph)
        parts.append(Subgroup(name, level, speed, Summary.of(residual_db[rows]), fitter(own), without, change))
    spreads = levene([residual_db[rows] for rows in groups.values()])
    return Split(tuple(parts), anova([part.residuals for part in parts]), spreads)


def _change_db(before: Fit, after: Fit, speed_mph: Floats) -> float | None:
    if not (before.fitted and after.fitted):
        return None
    return float(np.mean(after.fitted.curve.level_dba(speed_mph) - before.fitted.curve.level_dba(speed_mph)))
