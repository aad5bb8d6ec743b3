"""95% intervals for a whole assessment: every group, all vehicles, and the gains."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from assessment.methods.epa import Assessment
from assessment.methods.intervals import GroupIntervals
from assessment.methods.measures import FEWEST_FOR_INTERVAL, Measure, Resampled
from assessment.methods.resampling import DRAWS, Estimate, Interval


@dataclass(frozen=True)
class SiteIntervals:
    """Levels are of all vehicles, in dB(A) at 25 ft; gains are in dB. None means too few vehicles, or withheld."""

    l50: Interval | None
    lave: Interval | None
    exhaust_gain: Interval | None
    driving_gain: Interval | None
    total_gain: Interval | None
    groups: Mapping[str, GroupIntervals]


def site_intervals(assessment: Assessment) -> SiteIntervals:
    """What the assessment withholds has no interval."""
    resampled = {code: Resampled(group.levels) for code, group in assessment.groups.items()}
    groups = {code: group.intervals for code, group in assessment.groups.items()}
    overall, lead = Resampled(assessment.overall), assessment.lead
    exhaust = _exhaust_gain(assessment, resampled)
    return SiteIntervals(
        l50=overall.interval(Measure.L50),
        lave=overall.interval(Measure.LAVE),
        exhaust_gain=exhaust.interval if exhaust else None,
        driving_gain=groups[lead.code].driving_gain,
        total_gain=_total_gain(assessment, exhaust, resampled[lead.code], groups[lead.code]),
        groups=groups,
    )


def _exhaust_gain(assessment: Assessment, resampled: Mapping[str, Resampled]) -> Estimate | None:
    """`Assessment.exhaust_gain` in each draw, with the same groups left as measured."""
    gain = assessment.exhaust_gain
    if gain is None or gain.repaired < FEWEST_FOR_INTERVAL:
        return None
    before, saved = np.zeros(DRAWS), np.zeros(DRAWS)
    for group in assessment.parts:
        drawn = resampled[group.code]
        before += drawn.every.energy
        if model := assessment.repaired_like(group):
            non = resampled[model.code].non
            saved += drawn.dm.energy - drawn.dm.weight * non.energy / non.weight
    return Estimate(gain.gain_db, 10 * np.log10(before / (before - saved.clip(min=0))))


def _total_gain(
    assessment: Assessment, exhaust: Estimate | None, lead: Resampled, lead_intervals: GroupIntervals
) -> Interval | None:
    """None if a gain that enters the total has no interval."""
    if assessment.exhaust_gain is None:
        return lead_intervals.driving_gain
    if exhaust is None:
        return None
    driving = assessment.lead.driving
    if driving is None:
        return exhaust.interval
    l50_non = lead.estimate(Measure.L50_NON)
    if l50_non is None:
        return None
    driving_draws = (l50_non.draws - driving.zone_mean).clip(min=0)
    return Estimate(exhaust.value + driving.gain_db, exhaust.draws + driving_draws).interval
