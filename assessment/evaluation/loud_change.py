"""The change in loud vehicles: its answer, its picture, and what limits it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from assessment.display.charts.chart import Chart
from assessment.display.charts.rows import Pairs, rows_size
from assessment.display.charts.xy import XY, Series
from assessment.display.phrases import capitalize_first, percent, stated_db
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.methods.change.counting import Count, Counts
from assessment.methods.change.effect import Change, Effect
from assessment.methods.change.ratios import Shown
from assessment.methods.street.planning import USUAL_SCATTER
from assessment.results.change_phrases import (
    GREATEST_RATIO,
    fewer_or_more,
    kind_name,
    loud_name,
    nights_to_show,
    rate_places,
)
from surveys.vocabulary.categories import Catalogue
from surveys.vocabulary.details import count_of, written_date, written_dates, written_duration

VERDICTS = {Shown.FALL: "Decrease", Shown.RISE: "Increase", Shown.NONE: "No clear change"}
# Counts are set side by side only if they differ from the rates that they stand for by less than this share.
SAME_HOURS = 0.05
# Less time than this, on a day or outside the matched hours, is not worth a mark or a word.
LEAST_HOURS = 0.5
NO_CONTROL = "With no control street, a change across the whole town would look the same."
FEW_NIGHTS = (
    "There are too few nights to measure how much they differ, so the intervals assume that nights vary by "
    f"{percent(USUAL_SCATTER)}. That does not allow for an unusual weekend, such as one with rain or a rally."
)
METHOD = (
    "Only the hours of the week that were watched both before and after are compared. The 95% intervals allow for "
    "chance and for one night differing from the next. Finding a change does not prove what caused it."
)


@dataclass(frozen=True)
class LoudChange:
    effect: Effect
    catalogue: Catalogue
    control: str = ""  # its name
    key: str = "change"  # sets its charts apart from another's on the page

    def section(self, question: str, answer: str, detail: str, cautions: Sequence[str] = ()) -> Section:
        has_loud = self.effect.overall.has_loud
        return Section(
            question,
            answer,
            paragraphs=[detail, self.watched(), nights_to_show(self.effect)],
            cautions=[*self.cautions(), *cautions],
            charts=self.charts() if has_loud else [],
            tables=[self.table()] if has_loud else [],
            method=METHOD * (self.effect.per_hour and has_loud),
        )

    def watched(self) -> str:
        counts = self.effect.overall.counts
        if not self.effect.per_hour:
            before, after = (round(1000 * side.exposure) for side in (counts.before, counts.after))
            return (
                "The hours watched are not known for both periods, so this compares loud vehicles as a share of all "
                f"those measured: {before:,} before, and {after:,} after."
            )
        before_text, after_text = (
            f"{written_duration(side.exposure)} ({written_dates(side.nights[0][0], side.nights[-1][0])})"
            for side in (counts.before, counts.after)
        )
        left_out = sum(self.effect.unmatched_hours)
        rest = f" It leaves out {written_duration(left_out)} with no match in the other period." * (
            left_out >= LEAST_HOURS
        )
        return f"This compares {before_text} with {after_text}.{rest}"

    def cautions(self) -> list[str]:
        effect, overall = self.effect, self.effect.overall
        is_assumed = any(each.scatter_is_assumed for each in filter(None, (overall.counts, overall.control)))
        applying = {
            FEW_NIGHTS: is_assumed and overall.has_loud,
            "The days of the week differ, so weekends are matched with weekends and weekdays with weekdays.": (
                not effect.same_days
            ),
            f"Only vehicles of {stated_db(effect.level_dba)} or more are compared. One record holds only "
            "loud vehicles and has none much below that level, so its trigger may have been set there.": effect.raised,
            "The count includes unidentified peaks in a meter log, and some may not be vehicles.": effect.unheard,
            f"{self.control} was watched in other hours of the week than this street.": effect.control_in_other_hours,
        }
        return [text for text, applies in applying.items() if applies]

    def _changes(self) -> list[tuple[str, Change]]:
        kinds = self.effect.kinds if len(self.effect.kinds) > 1 else {}
        named = [(capitalize_first(kind_name(kind, self.catalogue)), each) for kind, each in kinds.items()]
        return [("All", self.effect.overall), *named]

    @property
    def _unit(self) -> str:
        return f"{capitalize_first(loud_name(self.effect))} {'an hour' if self.effect.per_hour else 'per 1,000'}"

    def table(self) -> Table:
        changes, control = self._changes(), self.effect.overall.control
        places = rate_places(*(side.rate for _, each in changes for side in (each.counts.before, each.counts.after)))

        def row(name: str, change: Change) -> Row:
            rates = (Number(side.rate, places) for side in (change.counts.before, change.counts.after))
            streets = filter(None, (change.counts, change.control))
            counted = (f"{each.before.n:,.0f}, then {each.after.n:,.0f}" for each in streets)
            return [name, *rates, *counted, _size(change), VERDICTS[change.shown]]

        notes = [
            "Each change compares the count here with what it would have been if it had followed the control street’s. "
            "95% intervals are in parentheses." * bool(control),
            "Where the control street has no count of a kind, its count of all kinds is used."
            * any(each.control == control for _, each in changes[1:] if control),
            "The interval for each kind of vehicle is wider than 95%, because several kinds are tested at once."
            * (len(changes) > 1),
        ]
        middle = ["Counted here", "Control street", "Change compared with the control street"]
        headings = ["Kind", "Before", "After", *(middle if control else ["Counted", "Change (95% interval)"]), "Result"]
        rows = [row(name, each) for name, each in changes]
        return Table(self._unit, headings, rows, " ".join(filter(None, notes)))

    def charts(self) -> list[Chart]:
        changes = self._changes()
        # Bars are labeled with whole numbers.
        hours = 1 if not self.effect.per_hour else max(round(self.effect.overall.counts.before.exposure), 1)
        label = f"Loud ones in {count_of(hours, 'hour')} watched"
        rows = [(name, hours * each.counts.before.rate, hours * each.counts.after.rate) for name, each in changes]
        if self.effect.per_hour and _has_same_hours(self.effect.overall.counts):  # as the table counts them
            rows = [(name, each.counts.before.n, each.counts.after.n) for name, each in changes]
        bars = Chart(
            f"{self.key}-kinds",
            "Before and after",
            "Both counts cover the same length of time." if self.effect.per_hour else "Among all vehicles.",
            "; ".join(f"{name}: {before:.0f} before and {after:.0f} after" for name, before, after in rows) + ".",
            Pairs(rows, "Kind", ("Before", "After"), label if self.effect.per_hour else self._unit),
            rows_size(2 * len(rows) + 2),
        )
        return [self._nights_chart(bars.size_in), bars] if self.effect.per_hour else [bars]

    def _nights_chart(self, size_in: tuple[float, float]) -> Chart:
        overall = self.effect.overall
        streets = {"This street": ("main", overall.counts)}
        streets |= {"The control": ("second", overall.control)} if overall.control else {}
        sides = [(at, side) for _, each in streets.values() for at, side in enumerate((each.before, each.after))]
        days = sorted({(at, day) for at, side in sides for day, _, _ in _full_nights(side)})
        place = {pair: float(index + pair[0]) for index, pair in enumerate(days)}
        spans = [[x for (at, _), x in place.items() if at == side] for side in (0, 1)]
        points, means = [], []
        for name, (look, counts) in streets.items():
            both = counts.before, counts.after
            rates = {place[at, day]: n / hours for at, side in enumerate(both) for day, n, hours in _full_nights(side)}
            points.append(Series(name, [*rates], [*rates.values()], "points" if len(days) <= 60 else "cloud", look))
            for span, side in zip(spans, both, strict=True):
                means.append(Series("", [span[0] - 0.4, span[-1] + 0.4], [side.rate] * 2, look=look))
        return Chart(
            f"{self.key}-nights",
            "Night by night",
            "Each mark is one day or night, in order. The lines are the averages.",
            f"{self._unit}: {overall.counts.before.rate:.2g} before, and {overall.counts.after.rate:.2g} after.",
            XY(
                series=points,
                guides=means,
                x_label="Day or night",
                y_label=self._unit,
                y_limits=(0, None),
                x_ticks={(span[0] + span[-1]) / 2: name for span, name in zip(spans, ("Before", "After"), strict=True)},
                x_names={x: written_date(day) for (_, day), x in place.items()},
                marked_x=(spans[0][-1] + 1, ""),
            ),
            size_in,
        )


def _has_same_hours(counts: Counts) -> bool:
    hours = round(counts.before.exposure)
    return all(
        abs(side.exposure - hours) <= SAME_HOURS * hours
        and abs(side.rate * side.exposure - side.n) <= SAME_HOURS * side.n
        for side in (counts.before, counts.after)
    )


def _full_nights(side: Count) -> list[tuple[date, float, float]]:
    least = min(LEAST_HOURS, max(hours for _, _, hours in side.nights))
    return [night for night in side.nights if night[2] >= least]


def _size(change: Change) -> str:
    ratio = change.ratio
    low, high = ratio.interval.low, ratio.interval.high
    if high > GREATEST_RATIO:
        return f"At least {fewer_or_more(low)}" if low > 1 else "Too few to say"
    return f"{fewer_or_more(ratio.value or 0)} ({fewer_or_more(low)} to {fewer_or_more(high)})"
