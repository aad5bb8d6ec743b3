"""Stored logs, for any page or study that needs their levels."""

from datetime import datetime
from threading import Condition
from uuid import UUID
from zoneinfo import ZoneInfo

from cachetools import LRUCache, cached

from assessment.methods.logs import History, PlacedLog
from assessment.results.log_analysis import Analysis
from surveys.models import LogColumn, MeterLog, Survey
from surveys.vocabulary.meters import MeterSettings, Weighting
from surveys.vocabulary.units import Units

# A log takes about 50 bytes a sample in memory. This is room for two of ten weeks at 1 s, or 140 of a day.
MOST_SAMPLES_IN_MEMORY = 12_100_000


def logs_of(*surveys: Survey) -> list[MeterLog]:
    """Those whose import has not been undone, at every microphone, the earliest import first."""
    logs = MeterLog.objects.of(*surveys).not_undone().select_related("microphone__survey", "upload__jurisdiction")
    return list(logs.order_by("upload"))


def history_of(log: MeterLog) -> History:
    """Its 0 s is `log.started_at`, and its clock is the jurisdiction's. Callers share it, and must not change it."""
    return analysis_of(log).history


def placed(log: MeterLog) -> PlacedLog | None:
    """On a clock of seconds since 1970, for `shared_runs` and `run_readings`. None if its start is not known."""
    return PlacedLog(history_of(log), log.started_at.timestamp()) if log.started_at else None


def analysis_of(log: MeterLog) -> Analysis:
    town = log.jurisdiction
    return _load(log.pk, log.meter, log.mean_weighting, log.started_at, town.zone, town.units, log.correction_db)


def _samples_counted(analysis: Analysis) -> int:
    """None counts for over half of the room, so that any two fit, nor for so little that thousands do."""
    return min(max(len(analysis.history), MOST_SAMPLES_IN_MEMORY // 200), MOST_SAMPLES_IN_MEMORY // 2)


# In this process's memory, since reading one back from a disk would take longer than a key press may.
@cached(LRUCache(MOST_SAMPLES_IN_MEMORY, _samples_counted), condition=Condition())
def _load(
    key: UUID,
    meter: MeterSettings,
    mean: str,
    started_at: datetime | None,
    zone: ZoneInfo,
    units: Units,
    correction_db: float,
) -> Analysis:
    samples = LogColumn.objects.filter(log=key).samples(correction_db)
    return Analysis(
        samples, meter, Weighting(mean) if mean else None, started_at and started_at.astimezone(zone), units
    )
