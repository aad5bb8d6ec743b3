"""Which of the town's streets to set a result against. The choice never looks at how loud they were."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from assessment.methods.baseline import Zone
from assessment.methods.street.like_hours import LikeHours, compare_like_hours, match_hours
from assessment.models import Summary
from assessment.results.result import Result
from assessment.results.summaries import SITES_AT_ONCE, refresh, stale_sites, was_edited
from surveys.common.caching import cached
from surveys.models import Site

MOST_STREETS = 4


def best_matched_sites(site: Site, result: Result) -> list[str]:
    """Their keys, the best first. Only summaries are read, so it stays quick however many sites there are."""
    town, hours = site.jurisdiction, result.street.hours
    edited = [each for each in stale_sites(town) if each != site and not each.archived and was_edited(each)]
    if len(edited) <= SITES_AT_ONCE:  # more are left to the job that the list of sites starts
        refresh(town, edited)
    others = Summary.objects.filter(site__jurisdiction=town, site__archived=False).exclude(site=site).order_by("pk")
    ours, zone, year = hours.by_week_hour(hours.watched), Zone.of(result.assessment.speed_limit_mph), _last(result).year

    def choose() -> list[str]:
        fields = ("site", "site__name", "site__speed_limit_mph", "surveyed_on", "watched_by_week_hour", "may_be_more")
        ranked = sorted(
            (
                match.rank,
                short,
                abs((day or date.min).year - year),
                Zone.of(mph) != zone,
                -round(match.their_hours),
                name,
                key,
            )
            for key, name, mph, day, watched, short in others.values_list(*fields)
            if watched and (match := match_hours(ours, np.array(watched)))
        )
        return [str(row[-1]) for row in ranked[:MOST_STREETS]]

    versions = list(others.values_list("site", "data_version", "site__data_version", "time_zone"))
    return cached(
        choose, "matched streets", site.pk, result.campaign, version=(site.data_version, town.cache_key, versions)
    )


def matching_campaign(result: Result, others: Sequence[Result]) -> tuple[Result, LikeHours] | None:
    """Of another street's campaigns with matching hours, the nearest in time, so that a later one changes nothing."""
    for theirs in sorted(others, key=lambda each: abs(_last(each) - _last(result))):
        if theirs.kinds_missed != result.kinds_missed:  # the one that left out motorcycles would seem the quieter
            continue
        if compared := compare_like_hours(result.street, theirs.street):
            return theirs, compared
    return None


def _last(result: Result) -> date:
    return result.dates[1] if result.dates else date.min
