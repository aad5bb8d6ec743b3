"""Stored logs, with what people have decided about their peaks, as sources of a street's answer."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
from django.db.models.functions import Coalesce

from assessment.methods.levels import distance_correction_db
from assessment.methods.street.answer import Street, answer_for
from assessment.methods.street.log_notes import SetAside
from assessment.methods.street.sources import Source, SourceKind, event_frame
from assessment.results.log_peaks import LogPeaks
from assessment.results.stored_logs import analysis_of
from surveys.common.caching import cached
from surveys.models import MeterLog, Passby, Peak, Survey
from surveys.models.measurements import AROUND_A_TAP
from surveys.vocabulary.categories import UNCLASSIFIED, Exhaust
from surveys.vocabulary.conditions import EPA_DISTANCE_FT
from surveys.vocabulary.periods import Flags, Periods

OF_THE_VEHICLE = ("lmax_dba", "category", "exhaust", "deleted", "exclusion_reason")


def correction_of(log: MeterLog) -> float:
    """From its microphone to 25 ft."""
    return float(distance_correction_db(measured_ft=log.microphone.distance_ft, target_ft=EPA_DISTANCE_FT))


def peaks_of(log: MeterLog) -> LogPeaks:
    inputs = (log.pk, log.correction_db, log.meter, log.started_at, log.jurisdiction.time_zone)
    return cached(lambda: LogPeaks.of(analysis_of(log)), "log peaks", *inputs)


def street_of_log(log: MeterLog, *, fit: bool) -> Street:
    """As a result would count it, were it the only record of its street."""
    town = log.jurisdiction
    return answer_for([_source(log, _decided(log), fit=fit)], loud_dba=town.loud_dba, zone=town.zone)


def log_sources(logs: Sequence[MeterLog], passbys: pd.DataFrame, *, fit: bool) -> tuple[list[Source], Flags]:
    """One survey's logs as sources, and which rows of its `passbys` those sources hold."""
    decided = {log: _decided(log) for log in logs}
    held = {log: passbys["pk"].isin(rows["pk"]).to_numpy() for log, rows in decided.items()}
    nothing = np.zeros(len(passbys), dtype=bool)
    others = np.count_nonzero(~np.any([nothing, *held.values()], axis=0))
    sources = {log: _source(log, rows, fit=fit) for log, rows in decided.items()}
    # With no date, a log cannot be placed beside the survey's other vehicles. If they are nearly as many, they are its.
    kept = [log for log, source in sources.items() if log.started_at or not others or 2 * others < source.n]
    return [sources[log] for log in kept], np.any([nothing, *(held[log] for log in kept)], axis=0)


def without_time_tapping(sources: Iterable[Source], survey: Survey) -> Iterator[Source]:
    """While an observer tapped vehicles and read no levels, it was the log that watched."""
    entries = Passby.objects.of(survey).not_excluded().filter(upload=None, time__isnull=False)
    tappers = entries.filter(tapped=True).values("observer")
    rows = entries.filter(observer__in=tappers).order_by("observer", "time").values_list("observer", "time", "tapped")
    tapping = Periods.union(_around_taps(own) for _, own in groupby(rows, itemgetter(0)))
    for source in sources:
        took_levels = source.kind == SourceKind.LOUD_ONLY or not source.is_timed or tapping.contains(source.at_s).any()
        yield source if took_levels else replace(source, watched=source.watched.without(tapping))


def _around_taps(entries: Iterable[tuple[Any, ...]]) -> Periods:
    """Halfway from each tap to the entries beside it."""
    at_s, tapped = np.transpose([(time.timestamp(), tap) for _, time, tap in entries])
    reach_s = np.minimum(np.diff(at_s, prepend=-np.inf, append=np.inf) / 2, AROUND_A_TAP.total_seconds())
    return Periods.of(np.column_stack([at_s - reach_s[:-1], at_s + reach_s[1:]])[tapped > 0])


def _decided(log: MeterLog) -> pd.DataFrame:
    """Each peak that someone identified, with its vehicle as the survey now has it, if it has one."""
    peaks = log.peaks.not_undone()
    of_vehicle = (Coalesce(f"tap__{name}", f"passby__{name}") for name in OF_THE_VEHICLE)
    rows = peaks.values_list("offset_ms", "verdict", "lmax_dba", Coalesce("tap", "passby"), *of_vehicle)
    frame = pd.DataFrame(list(rows), columns=["ms", "verdict", "peak_dba", "pk", *OF_THE_VEHICLE])
    frame = frame.astype(dict.fromkeys(("ms", "peak_dba", "pk", "lmax_dba"), float))
    return frame[~(_without_passby(frame) & (frame["verdict"] == Peak.Verdict.UNSURE))]


def _without_passby(decided: pd.DataFrame) -> "pd.Series[bool]":
    return decided["pk"].isna() | decided["deleted"].eq(True)


def _source(log: MeterLog, decided: pd.DataFrame, *, fit: bool) -> Source:
    """Its undecided events, and the vehicles that the others proved to be. All keep the log's clock."""
    peaks = peaks_of(log)
    start_s, correction_db = log.started_at.timestamp() if log.started_at else None, correction_of(log)
    source, found = peaks.source(start_s, correction_db), peaks.events
    least_dba = decided["ms"].map(
        dict(zip(found.offset_ms[found.overloaded], found.level_dba[found.overloaded], strict=True))
    )
    level_dba = np.fmax(decided["lmax_dba"].fillna(decided["peak_dba"]), least_dba.astype(float)) + correction_db
    two = _without_passby(decided) & (decided["verdict"] == Peak.Verdict.TWO)  # one vehicle here, of no kind
    gone = _without_passby(decided) & ~two
    reasons = {
        SetAside.SIREN: gone & (decided["verdict"] == Peak.Verdict.SIREN),
        SetAside.NO_VEHICLE: gone & (decided["verdict"] != Peak.Verdict.SIREN),
        SetAside.EXCLUDED: ~(gone | two) & (decided["exclusion_reason"] != ""),
    }
    counts = ~(gone | reasons[SetAside.EXCLUDED])
    at_s = decided["ms"][counts] / 1000 + (np.nan if start_s is None else start_s)
    category, exhaust = (
        decided["category"].mask(two, UNCLASSIFIED),
        decided["exhaust"].mask(two, Exhaust.NOT_JUDGED.value),
    )
    undecided = ~np.isin(found.offset_ms, decided["ms"])
    vehicles = event_frame(at_s, level_dba[counts], category[counts], exhaust[counts])
    events = pd.concat([source.events[undecided], vehicles], ignore_index=True)
    unsure = np.isin(found.offset_ms, list(log.peaks.not_undone().unsure().values_list("offset_ms", flat=True)))
    overloaded_dba = [
        found.level_dba[found.overloaded & undecided] + correction_db,
        level_dba[counts & least_dba.notna()],
    ]
    return replace(
        source,
        events=events.astype({"category": "category", "exhaust": "category"}),
        fit=fit and source.fit,
        name=log.upload.filename,
        log=replace(
            peaks.notes,
            overloaded_dba=np.concatenate(overloaded_dba),
            unreviewed_dba=found.level_dba[undecided & ~unsure] + correction_db,
            set_aside_dba={reason: np.asarray(level_dba[rows]) for reason, rows in reasons.items()},
        ),
    )
