"""How often a loud vehicle passes, how loud the loudest was, and what limits those figures."""

import math

import numpy as np

from assessment.display.charts.chart import Chart
from assessment.display.panel import NO_VALUE, Fix, KeyFigure, Note, Panel
from assessment.display.phrases import capitalize_first, decimal, join_with_and, span, stated_db
from assessment.display.street_phrases import (
    counts_events,
    kind_noun,
    loud_noun,
    what_the_camera_missed,
    written_moment,
)
from assessment.methods.levels import Distribution
from assessment.methods.resampling import Interval
from assessment.methods.shares import SAME_LEVEL_DB, loud_share
from assessment.methods.street.answer import Street
from assessment.methods.street.counting import FEWEST_HOURS
from assessment.methods.street.kinds import kind_of
from assessment.methods.street.log_notes import LogLimit
from assessment.methods.street.sources import SourceKind
from assessment.results.phrases import loud_means
from assessment.results.result import Result
from assessment.street.charts import LEVELS_SIZE_IN, Levels, TimesAndLevels
from surveys.vocabulary.categories import UNCLASSIFIED
from surveys.vocabulary.conditions import EPA_DISTANCE_FT, Kinds
from surveys.vocabulary.details import count_of, written_duration

NOTICEABLE_CLOCK_S = 60.0
# A narrower step is that of single readings.
NARROWEST_TALLY_DB = 0.2
KINDS_MISSED = {
    Kinds.CARS: "counted cars only, so any loud motorcycles, trucks and buses are missing",
    Kinds.NO_TRUCKS: "did not count trucks or buses, so any loud ones are missing",
}


def how_bad_panel(result: Result) -> Panel:
    street = result.street
    left_out = [Note(text) for text in result.not_counted]
    if not street.can_count:
        answer = "To count loud vehicles, set the meter to log LAFmax every second."
        return Panel(title="How bad", answer=answer, notes=left_out)
    notes = [_shared_out(street), _same_hours(street), _clocks_lined_up(street), _outside_time_watched(street)]
    notes += [_high_trigger(street), *_kinds_missed(result), _too_few_days(street)]
    return Panel(
        title="How bad",
        answer=loud_means(result),
        figures=[_an_hour(street), _per_1000(street), _loudest(result), _recorded(street)],
        chart=_chart(result) if street.n else None,
        notes=[*left_out, *filter(None, notes)],
    )


def _estimate(label: str, value: float, interval: Interval) -> KeyFigure:
    places = 2 if 0 < value < 0.95 or interval.high < 0.95 else 1
    return KeyFigure(label, decimal(value, places if value else 0), note=f"95% interval {span(interval, places)}")


def _an_hour(street: Street) -> KeyFigure:
    label, rate = f"{capitalize_first(loud_noun(street))}s an hour", street.per_hour
    if rate and street.may_be_more:
        return KeyFigure(label, decimal(rate.value, 2 if 0 < rate.value < 0.95 else 1), note="There may have been more")
    return _estimate(label, rate.value, rate.interval) if rate else KeyFigure(label, NO_VALUE, note="Not known")


def _per_1000(street: Street) -> KeyFigure:
    label, share = "Loud per 1,000 vehicles", street.per_vehicle
    if share is None:
        return KeyFigure(label, NO_VALUE, note="Needs a count of all vehicles")
    return _estimate(label, 1000 * share.value, share.share_interval.times(1000))


def _loudest(result: Result) -> KeyFigure:
    street = result.street
    if street.loudest_dba is None:
        return KeyFigure("Loudest", NO_VALUE)
    # Several may share the highest level, so the kind and the time must come from one row.
    top = street.loud[street.loud["level_dba"] >= street.loudest_dba - SAME_LEVEL_DB][:1]
    category = next(iter(top["category"]), max(street.counts, key=lambda count: count.level_dba).category)
    kind = kind_of(category, result.catalogue)
    facts = [kind_noun(kind, result.catalogue, many=False)] * (kind != UNCLASSIFIED)
    times = street.loud["at"].dropna()
    dated = len(times) > 1 and (times.max() - times.min()).days >= 6  # a weekday alone would not say which
    facts += [written_moment(at, result.units, dated=dated) for at in top["at"].dropna()]
    unit = "dB or more" if street.n_overloaded else "dB"
    return KeyFigure("Loudest", decimal(street.loudest_dba), unit, capitalize_first(", ".join(facts)))


def _recorded(street: Street) -> KeyFigure:
    has_peaks = SourceKind.LOG in street.source_kinds and (
        street.per_vehicle is None or round(street.per_vehicle.exposure) < street.n
    )
    during = f", in {written_duration(street.hours_watched)}" if street.hours_watched else ""
    in_steps = any(LogLimit.LONG_STEPS in log.limits for log in street.logs)
    label = "Readings" if in_steps else "Peaks measured" if has_peaks else "Vehicles measured"
    return KeyFigure(label, f"{street.n:,}", note=f"{street.n_loud:,} loud{during}")


def _shared_out(street: Street) -> Note | None:
    """Otherwise the count would not match the observer's own sheet."""
    level_dba = street.loud_dba
    across = [c for c in street.counts if c.low_dba + SAME_LEVEL_DB < level_dba < c.high_dba - SAME_LEVEL_DB]
    if sum(c.n for c in across) < 2 or all(c.high_dba - c.low_dba < NARROWEST_TALLY_DB for c in across):
        return None
    n, loud = sum(c.n for c in across), loud_share(Distribution.of([c.entry for c in across]), level_dba).count
    return Note(
        f"The tally has {n:,} vehicles in a range that includes {stated_db(level_dba)}. About {loud:,.0f} "
        "of them count as loud, in proportion to how much of the range is above that level."
    )


def _same_hours(street: Street) -> Note | None:
    if street.shared_hours < FEWEST_HOURS:
        return None
    text = f"Two records overlap by {written_duration(street.shared_hours)}. Only one of them counts for that time"
    if street.clocks_differ:
        return Note(f"{text}. Their loud vehicles come at different moments, so check both clocks.", Fix.SURVEY)
    return Note(f"{text}, so no vehicle counts twice.")


def _clocks_lined_up(street: Street) -> Note | None:
    """An observer who saves each vehicle a little after it passes has no clock to correct."""
    if not (move := street.clock_move) or abs(move.by_s) < NOTICEABLE_CLOCK_S:
        return None
    apart = f"{count_of(round(abs(move.by_s) / 60), 'minute')} {'earlier' if move.by_s > 0 else 'later'}"
    return Note(
        f"The same vehicles come {apart} in {move.name} than in {move.other_name}, so one clock was wrong. Until you "
        f"correct it, this result follows {move.other_name}, while lists give each record’s own times.",
        Fix.SURVEY,
    )


def _outside_time_watched(street: Street) -> Note | None:
    if street.per_hour is None and street.watched:
        return Note(f"An hourly rate needs at least {written_duration(FEWEST_HOURS)} of watching.", Fix.TIME_WATCHED)
    if street.per_hour is None:
        return Note("An hourly rate needs the time watched.", Fix.TIME_WATCHED)
    if not (outside := street.n_loud - round(street.per_hour.count)):
        return None
    return Note(
        f"The hourly rate leaves out {count_of(outside, loud_noun(street))} outside the time watched.",
        Fix.TIME_WATCHED,
    )


def _high_trigger(street: Street) -> Note | None:
    if not (missed := what_the_camera_missed(street)):
        return None
    return Note(
        f"{missed}. If the trigger was set above {stated_db(street.loud_dba)}, these counts are too low.",
        Fix.LOUD_LEVEL,
    )


def _kinds_missed(result: Result) -> list[Note]:
    notes = []
    for kinds, effect in KINDS_MISSED.items():
        if samples := [sample for sample in result.street_samples if sample.record.kinds == kinds]:
            names = join_with_and([sample.name for sample in samples])
            notes.append(Note(f"{names} {effect}.", Fix.SURVEY, tuple(sample.key for sample in samples)))
    return notes


def _too_few_days(street: Street) -> Note | None:
    rates = [rate for rate in (street.per_hour, street.per_vehicle) if rate]
    if street.may_be_more or all(rate.allows_for_days for rate in rates):
        return None
    hours = street.hours
    unit = "night" if hours.watched[hours.at_night].sum() > hours.watched.sum() / 2 else "day"
    cause = f"With so few {unit}s, the" if len(hours) else "Without times, the"
    subject = "intervals do" if len(rates) > 1 else "interval does"
    return Note(
        f"{cause} {subject} not allow for how one {unit} differs from the next.", Fix.PLANNER if len(hours) else None
    )


def _chart(result: Result) -> Chart:
    street = result.street
    noun = "peak" if counts_events(street) else "vehicle"
    label = f"Level at {result.units.length(EPA_DISTANCE_FT)}, dB" if street.fit else "Level as read, dB"
    alt = f"Of {count_of(street.n, noun)}, {street.n_loud:,} reached {street.loud_dba:g} dB."
    timed, quiet = street.loud.dropna(subset="at"), street.quiet_marks
    if 2 * len(timed) < street.n_loud or not (len(timed) or len(quiet)):
        return Chart("levels", f"Every {noun}, by level", "", alt, _levels(street, label, noun), LEVELS_SIZE_IN)
    loud_hour = (timed["at"] - timed["at"].dt.normalize()).dt.total_seconds().to_numpy() / 3600
    watched = street.hours.by_week_hour(street.hours.watched).reshape(7, 24).any(axis=0)
    plot = TimesAndLevels(
        quiet=(quiet["seconds"].to_numpy() / 3600, quiet["level_dba"].to_numpy()),
        loud=(loud_hour, timed["level_dba"].to_numpy()),
        unwatched=np.asarray(~watched & watched.any()),
        loud_dba=street.loud_dba,
        level_label=label,
        units=result.units,
    )
    untimed = street.n_loud - len(timed)
    caption = f"The chart leaves out {count_of(untimed, loud_noun(street))} with no time recorded." * bool(untimed)
    return Chart("levels", f"Every {noun}, by time and level", caption, alt, plot, LEVELS_SIZE_IN)


def _levels(street: Street, label: str, noun: str) -> Levels:
    levels, loud_dba = street.levels, street.loud_dba
    below, above = math.floor(levels.low_dba.min() - loud_dba), math.ceil(levels.high_dba.max() - loud_dba)
    edges = loud_dba + np.arange(min(below, 0) - 2, max(above, 8) + 3)
    loud_label = f"{street.n_loud:,} loud"
    return Levels(edges, levels.histogram(edges), loud_dba, loud_label, label, f"{noun.capitalize()}s")
