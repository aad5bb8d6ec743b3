"""The hours and nights in which the loud vehicles pass."""

import calendar

import numpy as np

from assessment.display.charts.chart import Chart
from assessment.display.panel import Fix, Note, Panel
from assessment.display.phrases import capitalize_first, percent
from assessment.display.street_phrases import (
    end_sentence,
    loud_noun,
    written_hour,
    written_weekly_hours,
    written_worst_hours,
)
from assessment.display.table import Number, Row, Table
from assessment.methods.levels import Floats
from assessment.methods.shares import Share
from assessment.methods.street.answer import Street
from assessment.methods.street.hours import HOURS_IN_WEEK, NIGHT_FROM_HOUR, NIGHT_TO_HOUR, hour_of_week, is_night
from assessment.methods.street.worst_hours import FEWEST_LOUD
from assessment.results.result import Result
from assessment.street.charts import NOON, WEEK_SIZE_IN, Week
from surveys.vocabulary.details import count_of, written_date
from surveys.vocabulary.periods import Flags
from surveys.vocabulary.units import Units

# The project's own. In less of an hour than this, one vehicle would color it as the worst of the week.
LEAST_SHOWN_HOURS = 10 / 60
INFERRED = Note("The time watched was estimated from the times when vehicles passed.", Fix.TIME_WATCHED)


def when_panel(result: Result) -> Panel:
    street, units = result.street, result.units
    if not street.can_count:
        return Panel(title="When", answer="The log’s own page gives its levels hour by hour.")
    if len(street.hours):
        answer = " ".join(filter(None, [_worst_hours(street, units), _at_night(street, units)]))
        return Panel(
            title="When",
            answer=answer,
            chart=_rates_chart(street, units, answer),
            more_notes=[INFERRED] * street.watched_is_inferred,
            more_tables=[*_nights_tables(street), *_rates_tables(street, units)],
        )
    if not len(at := street.loud["at"].dropna().to_numpy()):
        timed = len(street.quiet_marks) and not street.n_loud
        return Panel(title="When", answer="Nothing was loud." if timed else "No times of day were recorded.")
    answer = _night_sentence(int(is_night(at).sum()), len(at), units)
    counts = np.bincount(hour_of_week(at), minlength=HOURS_IN_WEEK)
    label = f"{capitalize_first(loud_noun(street))}s"
    plot = Week(np.where(counts, counts, np.nan), np.zeros(HOURS_IN_WEEK, bool), label, "None recorded", units)
    chart = Chart(
        "week", "The week, hour by hour", "A blank hour may not have been watched.", answer, plot, WEEK_SIZE_IN
    )
    return Panel(title="When", answer=answer, chart=chart, more_tables=_nights_tables(street))


def _worst_hours(street: Street, units: Units) -> str:
    if worst := street.worst_hours:
        return (
            f"{capitalize_first(written_worst_hours(worst, units))}, made up {percent(worst.share_of_time)} of the "
            f"time watched but had {percent(worst.share_of_loud)} of the {loud_noun(street)}s."
        )
    n, block = int(street.hours.loud.sum()), _one_block(_shown(street), units)
    none = "The log shows nothing loud" if street.may_be_more else "Nothing was loud"
    among = " No single hour stands out." * (n >= FEWEST_LOUD and int(_shown(street).sum()) > 1)
    if block:
        return f"{none}. " * (not n) + end_sentence(f"The street was watched only at these times: {block}") + among
    came = f"{count_of(n, loud_noun(street))} came" if n else none
    return f"{came} in the hours watched.{among}"


def _shown(street: Street) -> Flags:
    """The hours of the week that were watched for long enough to have a rate."""
    watched = street.hours.by_week_hour(street.hours.watched)
    return np.asarray(watched >= min(LEAST_SHOWN_HOURS, watched.max() / 2))


def _one_block(week: Flags, units: Units) -> str:
    """The hours in words, if they are the same ones on each of their days."""
    starts, ends = (np.flatnonzero(edge) for edge in (week & ~np.roll(week, 1), ~week & np.roll(week, 1)))
    if len(set(starts % 24)) != 1 or len(set(ends % 24)) != 1 or week.sum() >= 24 * len(starts):
        return ""
    return written_weekly_hours((starts // 24).tolist(), int(starts[0] % 24), int(ends[0] % 24), units)


def _at_night(street: Street, units: Units) -> str:
    """Only if both days and nights were watched."""
    hours = street.hours
    share_of_time = hours.watched[hours.at_night].sum() / hours.watched.sum()
    if not (hours.loud.any() and 0.1 <= share_of_time <= 0.9):
        return ""
    return _night_sentence(int(hours.loud[hours.at_night].sum()), int(hours.loud.sum()), units)


def _night_sentence(at_night: int, n: int, units: Units) -> str:
    night = f"from {written_hour(NIGHT_FROM_HOUR, units)} to {written_hour(NIGHT_TO_HOUR, units)}"
    number = "none" if not at_night else "all" if at_night == n else f"{at_night:,}"
    if n == 1:
        return f"It came {'at night' if at_night else 'in the daytime'}."
    return end_sentence(f"Of the {n:,} loud ones, {number} came at night, {night}")


def _rates_chart(street: Street, units: Units, alt: str) -> Chart:
    hours, shown = street.hours, _shown(street)
    rates, worst = np.full(HOURS_IN_WEEK, np.nan), np.zeros(HOURS_IN_WEEK, bool)
    rates[shown] = hours.by_week_hour(hours.loud)[shown] / hours.by_week_hour(hours.watched)[shown]
    if street.worst_hours:
        worst[street.worst_hours.week_hours] = True
    plot = Week(rates, worst & shown, f"{capitalize_first(loud_noun(street))}s an hour", "Not watched", units)
    return Chart("week", "The week, hour by hour", "", alt, plot, WEEK_SIZE_IN)


def _nights_tables(street: Street) -> list[Table]:
    rows: list[Row] = [
        [f"{night.date:%a}, {written_date(night.date)}", Number(night.hours_watched), Number(night.n_loud, 0)]
        for night in street.nights
    ]
    note = "Each night is named for the evening when it starts."
    return [Table("Night by night", ["Night", "Hours watched", "Loud"], rows, note)] * bool(rows)


def _rates_tables(street: Street, units: Units) -> list[Table]:
    hours = street.hours
    of_day, weekday = hours.of_week % 24, hour_of_week(hours.day) // 24
    by_hour = {written_hour(hour, units): of_day == hour % 24 for hour in range(NOON, NOON + 24)}
    by_day = {name: weekday == day for day, name in enumerate(calendar.day_name)}
    note = f"A day runs from {written_hour(NIGHT_TO_HOUR, units)} through the following night."
    return [
        _rates_table("By hour", "Hour from", by_hour, street),
        _rates_table("By day of the week", "Day", by_day, street, note),
    ]


def _rates_table(title: str, heading: str, groups: dict[str, Flags], street: Street, note: str = "") -> Table:
    def per_1000(counts: Floats) -> Number | str:
        share = Share(float(counts[0]), int(counts[1]))
        return Number(share.per_1000, 0, share.per_1000_interval) if share.total else ""

    rows: list[Row] = [
        [
            name,
            Number(rate.exposure),
            Number(rate.count, 0),
            Number(rate.value, interval=rate.interval),
            per_1000(street.loud_and_all_by_hour[:, kept].sum(axis=1)),
        ]
        for name, kept in groups.items()
        if (rate := street.hours.where(kept).rate())
    ]
    headings = [heading, "Hours watched", "Loud", "An hour", "Per 1,000"]
    return Table(title, headings, rows, f"95% intervals are in parentheses. {note}".strip()).without_blank_columns()
