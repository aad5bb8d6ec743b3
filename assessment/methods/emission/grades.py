"""Calgrade's analysis around its fit: the sites, the events set aside, and one level for a mix of speeds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from assessment.methods.emission.contrasts import ALL_SPEEDS, Basis, normalized
from assessment.methods.emission.curves import Curve
from assessment.methods.emission.events import Labels
from assessment.methods.emission.fits import Points
from assessment.methods.emission.significance import Significance, Verdict, anova, any_different
from assessment.methods.emission.speed_classes import FEWEST_FOR_SPREAD, SpeedRange, rows_by_speed
from assessment.methods.emission.summaries import Summary
from assessment.methods.levels import Floats, energy_mean

FEWEST_GRADES = 3  # any two sites are in some order


class Pooling(StrEnum):
    NOT_TESTED = "not_tested"
    SITES_ALIKE = "sites_alike"
    NOT_ORDERED = "not_ordered"  # the sites differ, but not in order of grade, so the method pools them
    ORDERED_BY_GRADE = "ordered_by_grade"  # one curve for all grades is in doubt
    TOO_FEW_GRADES = "too_few_grades"  # the sites differ, and their order cannot be judged


@dataclass(frozen=True)
class SiteAnova:
    speeds: SpeedRange
    basis: Basis
    sites: Mapping[str, Summary]
    test: Significance


@dataclass(frozen=True)
class SetAsideCount:
    speeds: SpeedRange
    retained: int
    set_aside: int
    expected: float  # if those set aside were shared out as the retained are


@dataclass(frozen=True)
class SpeedMix:
    """A site's trucks as one level, from the share and mean speed of each speed class."""

    site: str
    grade_percent: float | None
    speeds: tuple[SpeedRange, ...]
    shares: tuple[float, ...]
    local_dba: float | None  # None without a fitted curve
    calgrade_dba: float
    extrapolated: bool  # a class's mean speed is outside Calgrade's range


@dataclass(frozen=True)
class Grades:
    ground: tuple[SiteAnova, ...]  # empty without a 25 ft microphone
    source: tuple[SiteAnova, ...]
    pooling: Pooling
    set_aside: tuple[SetAsideCount, ...]
    mixes: tuple[SpeedMix, ...]


def level_for_speeds(curve: Curve, speed_mph: ArrayLike, shares: ArrayLike) -> float:
    """10 lg Σ share × 10^(L(speed)/10). Shares may be counts or percentages.

    It ignores the longer time that a slow truck is heard: for an Leq, give each speed its own stream.
    """
    speeds, weights = np.asarray(speed_mph, dtype=float), np.asarray(shares, dtype=float)
    if speeds.shape != weights.shape or not ((speeds > 0).all() and (weights >= 0).all() and weights.sum() > 0):
        raise ValueError("Give a share of 0 or more for each speed, not all 0, and speeds above 0 mph.")
    return energy_mean(curve.level_dba(speeds), weights)


def pooling(tests: Sequence[SiteAnova], grades: Mapping[str, float | None]) -> Pooling:
    """Ordered means that in every class where the sites differ, their levels run one way with the grade."""
    verdict = any_different([each.test for each in tests])
    if verdict is not Verdict.DIFFERENT:
        return Pooling.SITES_ALIKE if verdict is Verdict.NO_DIFFERENCE else Pooling.NOT_TESTED
    directions: set[bool] = set()
    for each in tests:
        by_grade: dict[float, list[Summary]] = {}
        for site, levels in each.sites.items():
            if (grade := grades.get(site)) is not None:
                by_grade.setdefault(grade, []).append(levels)
        if each.test.verdict is Verdict.DIFFERENT and len(by_grade) >= FEWEST_GRADES:
            means = [
                energy_mean([levels.energy_mean_db for levels in alike], [levels.n for levels in alike])
                for _, alike in sorted(by_grade.items())
            ]
            directions.update((np.diff(means) > 0).tolist())
    return (Pooling.TOO_FEW_GRADES, Pooling.ORDERED_BY_GRADE, Pooling.NOT_ORDERED)[len(directions)]


def _anovas(points: Points, near_dba: Floats, site: Labels, starts_mph: Sequence[int], basis: Basis) -> list[SiteAnova]:
    classes = rows_by_speed(points.speed_mph, starts_mph)
    if basis is Basis.NORMALIZED:
        classes = {ALL_SPEEDS: np.arange(len(points)), **classes}
    anovas = []
    for speeds, rows in classes.items():
        groups = {name: rows[own] for name, own in site[rows].groups().items() if len(own) >= FEWEST_FOR_SPREAD}
        if len(groups) < 2:
            continue
        levels = near_dba if basis is Basis.NEAR else points.level_dba
        sites = {name: Summary.of(levels[own]) for name, own in groups.items()}
        if basis is Basis.NORMALIZED:
            common = energy_mean(near_dba[rows])
            sites = {name: normalized(sites[name], energy_mean(near_dba[own]), common) for name, own in groups.items()}
        anovas.append(SiteAnova(speeds, basis, sites, anova([*sites.values()], of_energy_means=True)))
    return anovas


def _mix(
    site: str, grade: float | None, speed_mph: Floats, starts_mph: Sequence[int], local: Curve | None, calgrade: Curve
) -> SpeedMix:
    classes = rows_by_speed(speed_mph, starts_mph)
    shares = tuple(len(rows) / len(speed_mph) for rows in classes.values())
    speeds = tuple(float(speed_mph[rows].mean()) for rows in classes.values())
    return SpeedMix(
        site=site,
        grade_percent=grade,
        speeds=tuple(classes),
        shares=shares,
        local_dba=level_for_speeds(local, speeds, shares) if local else None,
        calgrade_dba=level_for_speeds(calgrade, speeds, shares),
        extrapolated=not calgrade.covers(speeds).all(),
    )


def analyse_grades(
    points: Points,
    *,
    near_dba: Floats,
    site: Labels,
    grade_percent: Floats,
    starts_mph: Sequence[int],
    set_aside_above_dba: float,
    local: Curve | None,
    calgrade: Curve,
) -> Grades:
    retained, sites = points.level_dba <= set_aside_above_dba, site.groups()
    known = {name: grade_percent[rows][np.isfinite(grade_percent[rows])] for name, rows in sites.items()}
    grades = {name: float(np.median(values)) if len(values) else None for name, values in known.items()}
    paired = retained & ~np.isnan(near_dba)
    ground = _anovas(points[paired], near_dba[paired], site[paired], starts_mph, Basis.NORMALIZED)
    rows, basis = (paired, Basis.NEAR) if ground else (retained, Basis.REFERENCE)
    source = _anovas(points[rows], near_dba[rows], site[rows], starts_mph, basis)
    aside_per_retained = float((~retained).sum() / max(1, retained.sum()))
    counts = {
        speeds: (int(retained[own].sum()), len(own))
        for speeds, own in rows_by_speed(points.speed_mph, starts_mph).items()
    }
    return Grades(
        ground=tuple(ground),
        source=tuple(source),
        pooling=pooling(source, grades),
        set_aside=tuple(
            SetAsideCount(speeds, kept, n - kept, kept * aside_per_retained) for speeds, (kept, n) in counts.items()
        ),
        mixes=tuple(
            _mix(name, grades[name], points.speed_mph[own], starts_mph, local, calgrade) for name, own in sites.items()
        ),
    )
