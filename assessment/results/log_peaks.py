"""A meter's log as a source of a street's answer. No Django."""

import struct
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from io import BytesIO
from zoneinfo import ZoneInfo

import numpy as np

from assessment.methods.logs import Series
from assessment.methods.logs.events import LogEvents
from assessment.methods.logs.wall_clock import WallClock
from assessment.methods.street.answer import Street, answer_for
from assessment.methods.street.log_notes import LogLimit, LogNotes
from assessment.methods.street.sources import Source, SourceKind, event_frame
from assessment.results.log_analysis import Analysis
from surveys.vocabulary.meters import Descriptor, Response, Weighting
from surveys.vocabulary.periods import Periods

NO_EVENTS = LogEvents(np.empty(0), np.empty(0), np.empty(0, dtype=bool), Periods.of())
# Readings this close together miss no more of a top than the meter's own error.
CLOSE_READINGS_S = 0.25


@dataclass(frozen=True, eq=False)
class LogPeaks:
    """All that a street's answer needs of a log."""

    events: LogEvents
    notes: LogNotes
    fit: bool

    @classmethod
    def of(cls, log: Analysis) -> "LogPeaks":
        history, meter = log.history, log.meter
        applies = {
            LogLimit.LONG_STEPS: history.coarse,
            LogLimit.AVERAGES: history.peak_series == Series.LAEQ or meter.descriptor == Descriptor.LEQ,
            LogLimit.SLOW: meter.response == Response.SLOW,
            LogLimit.INSTANTS: history.peak_series == Series.LAF and history.step_s > CLOSE_READINGS_S,
        }
        limits = [limit for limit, met in applies.items() if met] if log.events else [LogLimit.NO_EVENTS]
        has_lnight = history.coarse and log.mean_weighting in (None, Weighting.A)
        notes = LogNotes(
            step_s=history.step_s, limits=frozenset(limits), lnight_dba=log.summary.lnight_dba if has_lnight else None
        )
        return cls(log.events or NO_EVENTS, notes, fit=bool(log.events) and not meter.unfit)

    def source(self, start_s: float | None, correction_db: float) -> Source:
        """With every event unidentified. `start_s` is in seconds since 1970, if it is known."""
        events, level_dba = self.events, self.events.level_dba + correction_db
        return Source(
            kind=SourceKind.LOG,
            events=event_frame(events.offset_s + (np.nan if start_s is None else start_s), level_dba, identified=False),
            watched=Periods.of(() if start_s is None else events.logged.pairs + start_s),
            undated_hours=events.logged.hours if start_s is None else 0.0,
            fit=self.fit,
            log=replace(self.notes, overloaded_dba=level_dba[events.overloaded], unreviewed_dba=level_dba),
        )


def street_of_file(log: Analysis, *, correction_db: float, loud_dba: float) -> Street:
    """Its days and nights are on the file's own clock."""
    start, clock = log.started_at, log.history.clock
    zone = (start and start.tzinfo) or UTC
    start_s = start.replace(tzinfo=zone).timestamp() if start else None
    if start and not start.tzinfo and clock and len(clock.stretches) > 1:
        zone = _zone_of(clock, start.replace(tzinfo=UTC).timestamp())
    return answer_for([LogPeaks.of(log).source(start_s, correction_db)], loud_dba=loud_dba, zone=zone)


def _zone_of(clock: WallClock, start_s: float) -> tzinfo:
    """One that begins as UTC and changes when the file's clock does. A zone can only be read from TZif (RFC 8536)."""
    ahead_s = [round(each.zero.replace(tzinfo=UTC).timestamp() - start_s) for each in clock.stretches]
    changes_s = [round(start_s + each.span.from_s) for each in clock.stretches[1:]]
    n = len(changes_s)
    header = struct.pack(">4s16x6l", b"TZif", 0, 0, 0, n, n + 1, 1)
    types = b"".join(struct.pack(">lbb", each, 0, 0) for each in ahead_s)
    return ZoneInfo.from_file(BytesIO(header + struct.pack(f">{n}l{n}B", *changes_s, *range(1, n + 1)) + types + b"\0"))
