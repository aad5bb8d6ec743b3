"""The loud vehicles to expect in each hour of the week on nights still to come.

The busiest hours of a survey were partly lucky. So like hours at a site share one rate, and rates that the data cannot
tell apart are drawn together, by empirical Bayes with a mixture of a few rates as the prior.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.street.hours import (
    HOURS_IN_WEEK,
    NIGHT_TO_HOUR,
    WEEK,
    WEEKEND_DAYS,
    Indices,
    is_night_hour,
)
from assessment.methods.street.planning import USUAL_SCATTER
from assessment.methods.street.worst_hours import LEAST_WATCHED_HOURS, WorstHours

MOST_RATES, STEPS = 12, 100

# An hour belongs to the day that began at 7 a.m.
DAY: Indices = (WEEK - NIGHT_TO_HOUR) % HOURS_IN_WEEK // 24
DAYTIME, WEEKNIGHT, WEEKEND_NIGHT, WORST = range(4)
PART: Indices = np.where(is_night_hour(WEEK), np.where(np.isin(DAY, WEEKEND_DAYS), WEEKEND_NIGHT, WEEKNIGHT), DAYTIME)


@dataclass(frozen=True, eq=False)
class SiteHours:
    """Totals for the 168 hours from midnight on Monday morning."""

    watched: Floats
    loud: Floats
    worst: WorstHours | None = None

    @property
    def part(self) -> Indices:
        """Hours in the same part are taken to be alike."""
        return np.where(np.isin(WEEK, self.worst.week_hours), WORST, PART) if self.worst else PART


def expected_rates(sites: Sequence[SiteHours]) -> Floats:
    """A row of 168 for each site. An hour that was hardly watched is NaN, and no part gets more than it measured."""
    rates = np.full((len(sites), HOURS_IN_WEEK), np.nan)
    places, measured = [], []
    for row, site in enumerate(sites):
        part, known = site.part, site.watched >= LEAST_WATCHED_HOURS
        for each in np.unique(part[known]):
            own = part == each
            places.append((row, own & known))
            measured.append((site.loud[own].sum(), site.watched[own].sum(), _night_variance(site.watched * own)))
    if measured:
        loud, hours, variance = np.array(measured).T
        for (row, cells), rate in zip(places, np.minimum(_shrunk(loud, hours, variance), loud / hours), strict=True):
            rates[row, cells] = rate
    return rates


def _night_variance(watched: Floats) -> float:
    """Of the average of the nights watched, over its mean squared. A weekday's fullest hour tells how many it had."""
    share, nights = np.bincount(DAY, watched) / watched.sum(), np.ones(7)
    np.maximum.at(nights, DAY, watched)
    return float(USUAL_SCATTER**2 * (share**2 / nights).sum())


def _shrunk(loud: Floats, hours: Floats, variance: Floats) -> Floats:
    """Posterior means, for negative binomial counts. The mixture is fitted by expectation-maximization."""
    rate = np.quantile(loud / hours, np.linspace(0, 1, MOST_RATES)).clip(min=1e-6)
    weight = np.full(MOST_RATES, 1 / MOST_RATES)
    count, exposure, shape = loud[:, None], hours[:, None], 1 / variance[:, None]
    for _ in range(STEPS):
        mean = exposure * rate
        log_likelihood = count * np.log(mean) - (count + shape) * np.log(mean + shape)
        belongs = weight * np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True)) + 1e-300
        belongs /= belongs.sum(axis=1, keepdims=True)
        weight, trust = belongs.mean(axis=0), belongs / (1 + mean / shape)
        rate = ((trust * count).sum(axis=0) / (trust * exposure).sum(axis=0)).clip(min=1e-6)
    return np.asarray(belongs @ rate)
