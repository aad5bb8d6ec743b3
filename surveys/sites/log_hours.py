"""The hours that a log has levels for. A calibrated recording and any other log of its hours hear the same vehicles.

Their samples differ, so they are compared by the clock, whichever of the two comes second.
"""

from collections.abc import Iterator

import numpy as np

from surveys.common.edits import Refused
from surveys.models import MeterLog, Survey, Upload
from surveys.readers import Samples
from surveys.readers.logs.result import any_level
from surveys.vocabulary.meters import LONGEST_FINE_STEP_S, MeterSettings
from surveys.vocabulary.periods import HOUR_S, Periods

# What is left between two spans that only seem to differ, as by a rounded start.
SHORTEST_PART_S = 10


def periods_of(samples: Samples) -> Periods:
    """The periods in which a log has levels, in seconds from its start."""
    if not samples.count:
        return Periods.of()
    rows = ~np.isnan(any_level(samples.levels))
    start_s, duration_s = samples.start_s[rows], samples.duration_s[rows]
    end_s = start_s + duration_s
    apart = np.abs(start_s[1:] - end_s[:-1]) > duration_s[:-1] / 2
    return Periods.of(np.column_stack([start_s[np.append(True, apart)], end_s[np.append(apart, True)]]).round(6))


def overlap_s(one: Periods, other: Periods) -> float:
    """A second or less is none, since a start is only known to the second."""
    shared_s = (one.hours - one.without(other).hours) * HOUR_S
    return shared_s if shared_s > 1.001 else 0.0


def periods_left(own: Periods, held: Periods) -> Periods:
    if not overlap_s(own, held):
        return own
    left = own.without(held)
    return Periods.of(left.pairs[left.end_s - left.start_s >= SHORTEST_PART_S])


def is_at_another_microphone(upload: Upload, log: MeterLog) -> bool:
    """Of the same survey, as for a drop-off, where both are meant to hear the same vehicles."""
    return upload.survey == log.survey and (upload.microphone or log.survey.microphone) != log.microphone


def refuse_same_hours(upload: Upload) -> None:
    """Refuse a log whose hours another import has. Call it under the site's lock, just before the log counts."""
    log = MeterLog.objects.get(upload=upload)
    if not (log.started_at and _rivals(upload, log.started_at.timestamp(), log.seconds)):
        return
    if gives_vehicles(samples := log.columns.samples(), log.meter):
        for other, _ in find_same_hours(upload, log.started_at.timestamp(), samples):
            raise Refused(doubled_hours(other.upload))


def refuse_same_hours_in(survey: Survey) -> None:
    """After a change to its logs' clocks, or to where they count."""
    if MeterLog.objects.not_undone().filter(upload__site=survey.site_id, upload__kind=Upload.Kind.RECORDING).exists():
        for upload in survey.uploads.published().filter(log__isnull=False, survey__archived=False):
            refuse_same_hours(upload)


def doubled_hours(earlier: Upload) -> str:
    return (
        f"{earlier.site} has the same hours from {earlier} in {earlier.survey}, so they would count twice. "
        "Undo that import first."
    )


def _rivals(upload: Upload, start_s: float, seconds: float) -> dict[MeterLog, float]:
    """The logs that reach into its span, each with when it starts. Of any two, one at least is from audio."""
    logs = MeterLog.objects.not_undone().filter(upload__site=upload.site).exclude(upload=upload.pk)
    logs = logs if upload.is_audio else logs.filter(upload__kind=Upload.Kind.RECORDING)
    logs = logs.filter(microphone__survey__archived=False).exclude(upload__in=upload.distinct_from)
    return {
        log: from_s
        for log in logs.select_related("upload", "microphone__survey").order_by("upload")
        if log.started_at and -log.seconds < (from_s := log.started_at.timestamp() - start_s) < seconds
        if upload.pk not in log.upload.distinct_from and not is_at_another_microphone(upload, log)
    }


def find_same_hours(upload: Upload, start_s: float, samples: Samples) -> Iterator[tuple[MeterLog, Periods]]:
    """The logs that overlap these samples, each with its periods in seconds from the samples' start."""
    for log, from_s in _rivals(upload, start_s, samples.seconds).items():
        if gives_vehicles(theirs := log.columns.samples(), log.meter):
            periods = Periods.of(periods_of(theirs).pairs + from_s)
            if overlap_s(periods_of(samples), periods):
                yield log, periods


def gives_vehicles(samples: Samples, meter: MeterSettings) -> bool:
    """A result prefers a recording to a log that has long steps or unfit levels."""
    return not meter.unfit and bool(np.median(samples.duration_s) <= LONGEST_FINE_STEP_S)
