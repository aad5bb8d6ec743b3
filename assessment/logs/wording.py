"""A meter's log in words and tables."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import datetime

import numpy as np

from assessment.display.phrases import db, join_with_and, percent
from assessment.display.street_phrases import end_sentence
from assessment.display.table import Number, Row, Table
from assessment.methods.logs import (
    Descriptors,
    DetectionOutcome,
    LogCaveat,
    PeakFlag,
    Series,
    Span,
    describe,
)
from assessment.methods.logs.crowding import is_crowded
from assessment.methods.logs.summary import DAYTIME_FROM, NIGHT_FROM, WHOLE_DAY
from assessment.methods.protocol import MOST_DRIFT_DB
from assessment.results.log_analysis import Analysis
from surveys.readers.audio.result import AudioLog
from surveys.vocabulary.details import count_of, written_elapsed, written_seconds, written_time
from surveys.vocabulary.meters import Weighting
from surveys.vocabulary.schedules import written_clock
from surveys.vocabulary.units import Units

SERIES_NAMES = {Series.LAFMAX: "Maximum level", Series.LAF: "Level", Series.LAEQ: "Average level"}
QUALITIES = ("Poor", "Fair", "Clean")
FLAGS = {
    PeakFlag.OVERLAP: "Overlaps its neighbor",
    PeakFlag.TWIN: "May be two vehicles",
    PeakFlag.OVERLOAD: "The instrument was overloaded",
    PeakFlag.CUT_OFF: "Cut off by a gap, or by the log’s start or end",
    PeakFlag.BRIEF: "Too brief for a vehicle",
}
# Less of the day or the night than this is no basis for comparing them.
LEAST_COMPARED_HOURS = 0.5
SAME_DB = 1.0
TABLE_STEPS_S = (1, 5, 10, 30, 60, 300, 600, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600, 86_400)
MOST_STEPS = 60


def when(log: Analysis, at_s: float) -> str:
    if local := log.local(at_s):
        return written_time(local, log.units)
    return f"{written_elapsed(at_s)} from the start"


def night_hours(log: Analysis) -> str:
    return f"{written_clock(NIGHT_FROM, log.units)} to {written_clock(DAYTIME_FROM, log.units)}"


def extent(log: Analysis) -> str:
    history = log.history
    start = f", from {when(log, 0)}" if history.clock else ""
    step, whole = written_seconds(history.step_s), written_seconds(history.span.seconds)
    return f"{count_of(len(history), 'sample')} of {step} over {whole}{start}"


def headline(log: Analysis) -> str:
    overall, top = log.summary.overall, "maximum" if log.lafmax_dba is not None else "highest sample"
    highest = f"{top} was {peak_db(log, overall.highest_dba or 0)}"
    if overall.laeq_dba is None:
        return f"The {highest}."
    length = written_seconds(overall.seconds)
    return f"The level averaged {mean_db(log, overall.laeq_dba)} over {length}, and its {highest}."


def day_and_night(log: Analysis) -> str:
    summary, found = log.summary, log.periods
    if all(hour.levels.laeq_dba is None for hour in summary.hours):
        return ""
    day, night = (
        each.laeq_dba if each and each.hours >= LEAST_COMPARED_HOURS else None for each in (found.day, found.night)
    )
    if not (found.day and found.night) or day is None or night is None:
        words = "The log does not cover both day and night, so there is no Ldn."
        return words if night is None else f"The night averaged {mean_db(log, night)}. {words}{_lden_and_lnight(log)}"
    gap = round(day, 1) - round(night, 1)
    how = "about as loud as" if abs(gap) < SAME_DB else f"{db(abs(gap))} {'quieter' if gap > 0 else 'louder'} than"
    words = f"The night was {how} the day: {mean_db(log, night)} from {night_hours(log)}, "
    words += f"compared with {mean_db(log, day)}."
    if summary.ldn_dba is None:
        day_s, night_s = (written_seconds(3600 * part.hours) for part in (found.day, found.night))
        words += f" That compares {night_s} of night with {day_s} of day."
        return f"{words} The log has no complete day, so there is no Ldn.{_lden_and_lnight(log)}"
    basis = count_of(len(summary.days), "whole day")
    words += f" The day-night level (Ldn) is {mean_db(log, summary.ldn_dba)}"
    return f"{words}, from {basis}.{_lden_and_lnight(log)}"


def _lden_and_lnight(log: Analysis) -> str:
    levels = {"Lden": log.summary.lden_dba, "Lnight": log.summary.lnight_dba}
    known = [f"{name} is {mean_db(log, level)}" for name, level in levels.items() if level is not None]
    return f" {join_with_and(known)}." if known else ""


def loudest_moments(log: Analysis) -> str:
    """When the highest sample came, and the night's if that is another."""
    history = log.history
    if history.peak_series is None:
        return ""
    level = history.levels[history.peak_series]
    top = int(np.nanargmax(level))
    words = end_sentence(f"The loudest moment was at {when(log, float(history.start_s[top]))}")
    nights = [hour for hour in log.summary.hours if hour.levels.highest_dba and not hour.is_daytime]
    if not nights:
        return words
    rows = history.rows(max(nights, key=lambda hour: hour.levels.highest_dba or 0).window)
    at_night = rows.start + int(np.nanargmax(level[rows]))
    if at_night == top:
        return words
    time = when(log, float(history.start_s[at_night]))
    return end_sentence(f"{words} At night the loudest was {peak_db(log, level[at_night])}, at {time}")


def peaks_found(log: Analysis) -> str:
    peaks = log.peaks.values()
    if log.detection.passbys is None:
        return "This log is too coarse to show single vehicles."
    if not peaks:
        return "No peak in this log rises and falls like a passing vehicle."
    counts = Counter(peak.quality for peak in peaks)
    kinds = [f"{counts[grade]:,} {QUALITIES[grade].lower()}" for grade in (2, 1, 0) if counts[grade]]
    vehicles = "a vehicle" if len(peaks) == 1 else "vehicles"
    return f"{count_of(len(peaks), 'peak')} may be {vehicles}: {join_with_and(kinds)}."


def level_cautions(log: Analysis, *, tones: int = 0) -> list[str]:
    """`tones` are a calibrator's, for a page that lists the other gaps itself."""
    summary = log.summary
    of_tones = f"The calibrator’s {'tone is' if tones == 1 else 'tones are'} left out, with a few seconds on each side."
    words = {
        LogCaveat.MAXIMA_ONLY: "The log has only maximum levels, so there is no average and no percentiles.",
        LogCaveat.NO_MAXIMA: "The log has no LAFmax, so its highest sample understates the true maximum.",
        LogCaveat.COARSE: f"The percentiles come from samples of {written_seconds(log.history.step_s)}, so they "
        "understate how much the sound varies.",
        LogCaveat.OWN_PERCENTILES: "The percentiles come from the meter. Passby averages them over longer periods, "
        "which gives a close estimate and not the exact percentile.",
        LogCaveat.NO_PERCENTILES: "The samples are too long to show how the sound varies, so there are no percentiles. "
        "To get them, set the meter to log L10, L50 and L90, or to log every second.",
        LogCaveat.GAPS: of_tones
        if tones
        else f"{_spans(log, summary.gaps, 'gap')} That time is left out of the results.",
        LogCaveat.OVERLOADS: f"{_spans(log, summary.overloads, 'overload')} The sound was then "
        "louder than the instrument could record, so the levels shown are too low.",
        LogCaveat.REORDERED: "Some rows were out of order, and have been sorted by time.",
    }
    return [text for caveat, text in words.items() if caveat in summary.caveats]


def _spans(log: Analysis, spans: tuple[Span, ...], name: str) -> str:
    if not spans:
        return ""
    total, first = written_seconds(sum(span.seconds for span in spans)), when(log, spans[0].from_s)
    if len(spans) == 1:
        return end_sentence(f"There is 1 {name} of {total} at {first}")
    return end_sentence(f"There are {count_of(len(spans), name)}, which add up to {total}. The first is at {first}")


def drift_cautions(recording: AudioLog | None) -> list[str]:
    drift_db = recording.calibration.drift_db if recording and recording.calibration else None
    if drift_db is None or round(drift_db, 1) <= MOST_DRIFT_DB:
        return []
    return [f"The calibration drifted by {db(drift_db)}. A survey should drift by no more than {db(MOST_DRIFT_DB)}."]


def peak_cautions(log: Analysis) -> list[str]:
    words = {
        DetectionOutcome.TOO_COARSE: f"A sample of {written_seconds(log.history.step_s)} is too coarse to show single "
        "vehicles. To see them, set the meter to log LAFmax every second or faster.",
        DetectionOutcome.LEQ_ONLY: "The log holds only Leq, whose peaks understate each vehicle’s maximum. Vehicles "
        "taken from it get statistics, but no EPA finding. Next time, log LAFmax too.",
        DetectionOutcome.INSTANTS: "The log has instant readings, not maximums, so it can miss the top of a peak.",
    }
    return [*filter(None, [words.get(log.detection.outcome)]), *clipping(log), *crowding(log)]


def clipping(log: Analysis) -> list[str]:
    if not (clipped := sum(PeakFlag.OVERLOAD in peak.flags for peak in log.peaks.values())):
        return []
    return [
        f"{count_of(clipped, 'peak')} overloaded the instrument. The true level of such a peak is higher than "
        "shown, so Lave may be too low. Next time, use a higher range on a meter, or a lower gain on a recorder."
    ]


def crowding(log: Analysis) -> list[str]:
    if not is_crowded(log.detection):
        return []
    peaks = log.detection.passbys or ()
    clean = percent(sum(peak.quality == 2 for peak in peaks) / len(peaks))
    return [
        f"The road is so busy, or the background so loud, that only {clean} of the peaks are clean. Quiet vehicles "
        "are hidden by the others, so the peaks are not a fair sample and make the traffic seem louder."
    ]


def flag_words(flags: Iterable[PeakFlag]) -> list[str]:
    return [text for flag, text in FLAGS.items() if flag in flags]


def average_name(log: Analysis) -> str:
    return f"L{log.mean_weighting or ''}eq"


def mean_unit(log: Analysis) -> str:
    """Of the average, the percentiles and Ldn."""
    return "dB" + _weighting_mark(log.mean_weighting)


def peak_unit(log: Analysis) -> str:
    """Of the level history, the peaks and the highest level."""
    return "dB" + _weighting_mark(log.meter.weighting)


def mean_db(log: Analysis, level_db: float) -> str:
    return db(level_db) + _weighting_mark(log.mean_weighting)


def peak_db(log: Analysis, level_db: float) -> str:
    return db(level_db) + _weighting_mark(log.meter.weighting)


def _weighting_mark(weighting: Weighting | None) -> str:
    """Everywhere in Passby, a plain "dB" is A-weighted."""
    return "" if weighting in (None, Weighting.A) else f"({weighting})"


def _levels(levels: Descriptors) -> list[Number]:
    return [*map(Number, (levels.laeq_dba, levels.l10_dba, levels.l50_dba, levels.l90_dba, levels.highest_dba))]


def _level_headings(log: Analysis) -> list[str]:
    names = (average_name(log), "L10", "L50", "L90")
    highest = "Highest" if log.lafmax_dba is None else "Maximum"
    return [*(f"{name}, {mean_unit(log)}" for name in names), f"{highest}, {peak_unit(log)}"]


def overall_table(log: Analysis) -> Table:
    return Table("Overall", ["Period", *_level_headings(log)], [["The whole log", *_levels(log.summary.overall)]])


def history_table(log: Analysis) -> Table:
    """The level history's numbers, for those who cannot see its chart."""
    whole_s = log.history.span.to_s
    least_s = max(whole_s / MOST_STEPS, log.history.step_s)
    step_s = next((each for each in TABLE_STEPS_S if each >= least_s), math.ceil(least_s))
    windows = (Span(float(at_s), float(at_s + step_s)) for at_s in np.arange(0, whole_s, step_s))
    rows: list[Row] = [
        [when(log, window.from_s), Number(levels.laeq_dba), Number(levels.highest_dba)]
        for window in windows
        if (levels := describe(log.history, window)).samples
    ]
    average, *_, highest = _level_headings(log)
    return Table(f"Every {written_seconds(step_s).removeprefix('1 ')}", ["From", average, highest], rows)


def sortable(start: datetime, units: Units) -> str:
    return f"{start:%Y-%m-%d %H:%M}"


def readable(start: datetime, units: Units) -> str:
    return f"{start:%a}, {written_time(start, units, seconds=False)}"


def hours_table(log: Analysis, most: int | None = None, stamp: Callable[[datetime, Units], str] = sortable) -> Table:
    hours = log.summary.hours
    rows: list[Row] = [
        [
            stamp(hour.start, log.units),
            *_levels(hour.levels),
            Number(math.ceil(round(log.history.seconds_in(hour.window).sum() / 60, 1)), 0),
            *(["Yes" * hour.levels.overloaded] if log.summary.overloads else []),
        ]
        for hour in hours[:most]
    ]
    headings = ["Hour from", *_level_headings(log), "Minutes", *(["Overload"] if log.summary.overloads else [])]
    note = f"These are the first {len(rows):,} of {len(hours):,} hours. The download has them all."
    return Table("By hour", headings, rows, note * (len(rows) < len(hours)))


def days_table(log: Analysis, stamp: Callable[[datetime, Units], str] = sortable) -> Table:
    rows: list[Row] = [
        [stamp(day.start, log.units), *map(Number, (day.daytime_dba, day.night_dba, day.ldn_dba, day.lden_dba))]
        for day in log.summary.days
    ]
    note = (
        f"A day is left out unless {percent(WHOLE_DAY)} of its daytime and of its night has a level. The day and "
        "night averages for the whole log include partial days."
    )
    headings = [f"{name}, {mean_unit(log)}" for name in ("Day", "Night", "Ldn", "Lden")]
    return Table("By whole day", ["24 hours from", *headings], rows, note)
