"""What only single passbys can tell: who heard them."""

from collections import defaultdict
from uuid import UUID

from django.db.models import Count

from assessment.methods.counts import LevelCount
from assessment.methods.pooling import Sample
from assessment.methods.traffic import names_for
from assessment.results.repeated_vehicles import without_repeats
from assessment.results.result import Result
from surveys.models import Passby
from surveys.models.measurements import PassbyQuerySet

READING = ("category", "exhaust", "lmax_dba")


def by_observer(result: Result) -> dict[str, list[LevelCount]]:
    """The lead group's vehicles at 25 ft. One that was not entered at the roadside is its survey's observer's."""
    assessment = result.assessment
    codes = {c.code for c in assessment.categories if assessment.lead.code in names_for(c.code, assessment.catalogue)}
    heard = defaultdict(list)
    for sample in result.samples:
        grouped = passbys_behind(result, sample).values_list("observer__name", *READING).annotate(Count("pk"))
        readings = [(name, LevelCount.of_readings(*row)) for name, *row in grouped]
        tallies = [(None, count) for count in sample.counts if count.low_dba < count.high_dba]
        for name, count in (*readings, *tallies):
            if count.category in codes and (name or sample.record.observer):
                heard[name or sample.record.observer].append(count.louder_by(sample.record.correction_db))
    return dict(heard)


def passbys_behind(result: Result, sample: Sample) -> PassbyQuerySet:
    counted = Passby.objects.counted().filter(microphone__survey=UUID(sample.key), pk__lte=result.last_passby)
    return without_repeats(counted, sample.repeats)
