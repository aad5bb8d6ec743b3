"""Entries that deserve a second look. They are only pointed out, and go on counting.

Loud vehicles are the subject of a survey, not its outliers, so a defective one is never doubted for being loud.
The thresholds are the project's own.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from django.db.models import Count, F, Q, Window
from django.db.models.functions import Lag

from surveys.common.caching import cached
from surveys.models import Passby, Survey
from surveys.models.measurements import PassbyQuerySet
from surveys.vocabulary.categories import Exhaust

FEWEST_TO_COMPARE = 20
FAR_DB = 18.0  # about the least by which a wrong first digit, 47 or 87 for 67, stands out from real spread
BEYOND_VEHICLES_DBA = 120.0
SAME_VEHICLE = timedelta(seconds=2)
MOST_OF_A_KIND = 200


def likely_slips(survey: Survey) -> dict[int, str]:
    """Why each doubtful passby is doubtful, by its key. A level is compared with those at its own microphone."""
    version = (survey.jurisdiction.settings_key, survey.site.data_version)
    return cached(lambda: _find_slips(survey), "slips", survey.pk, version=version)


def _find_slips(survey: Survey) -> dict[int, str]:
    slips: dict[int, str] = {}
    measured = Passby.objects.not_excluded().exclude(lmax_dba=None)
    for microphone in survey.microphones.all():
        for rows, why in _doubts(measured.filter(microphone=microphone)):
            slips = dict.fromkeys(rows.values_list("pk", flat=True)[:MOST_OF_A_KIND], why) | slips
    return slips


def _doubts(passbys: PassbyQuerySet) -> Iterator[tuple[PassbyQuerySet, str]]:
    yield (
        passbys.filter(lmax_dba__gte=BEYOND_VEHICLES_DBA),
        "This is louder than almost any road vehicle. Check the digits.",
    )
    quiet, loud = Q(pk=None), Q(pk=None)
    for category, typical in _typical_levels(passbys).items():
        quiet |= Q(category=category, lmax_dba__lte=typical - FAR_DB)
        loud |= Q(category=category, lmax_dba__gte=typical + FAR_DB, exhaust=Exhaust.NORMAL)
    yield passbys.filter(quiet), "This is far quieter than other vehicles of its kind. Check the first digit."
    yield passbys.filter(loud), "This is very loud for a normal exhaust. Check the judgment and the first digit."
    yield passbys.filter(category="EV", exhaust=Exhaust.DEFECTIVE), "An electric car has no exhaust."
    alike = Window(Lag("time"), partition_by=["lmax_dba", "category", "exhaust"], order_by=["time", "pk"])
    repeats = passbys.exclude(time=None).alias(earlier=alike).filter(earlier__gte=F("time") - SAME_VEHICLE)
    yield repeats, "An identical entry was made within 2 seconds. It may be one vehicle entered twice."


def _typical_levels(passbys: PassbyQuerySet) -> dict[str, float]:
    """Each category's middle level, defective vehicles aside."""
    by_category = defaultdict(list)
    ordinary = passbys.exclude(exhaust=Exhaust.DEFECTIVE)
    for category, *row in ordinary.values_list("category", "lmax_dba").annotate(Count("pk")):
        by_category[category].append(row)
    tables = {category: np.array(rows).T for category, rows in by_category.items()}
    return {
        category: float(np.quantile(levels, 0.5, weights=counts, method="inverted_cdf"))
        for category, (levels, counts) in tables.items()
        if counts.sum() >= FEWEST_TO_COMPARE
    }
