"""A change in a sentence or two. The result, its report and the list of sites all lead with these words.

Summaries store them, so a rewording needs a new METHOD_VERSION.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from assessment.display.phrases import capitalize_first, db, decimal, group_noun, join_with_and, percent
from assessment.methods.change.counting import Counts
from assessment.methods.change.effect import Barrier, Bias, Change, Effect
from assessment.methods.change.nights_needed import nights_needed
from assessment.methods.change.ratios import SMALL_COUNT, Ratio, Shown
from assessment.methods.comparison import change_in
from assessment.methods.counts import GroupLevels
from assessment.methods.measures import Measure, Resampled
from assessment.methods.street.kinds import TRUCKS
from assessment.methods.traffic import counts_of, unrepresentative
from assessment.results.before_and_after import Evaluation, Lack, in_force
from assessment.results.result import MeasureRecord, Result
from surveys.vocabulary.categories import LIGHT, Catalogue
from surveys.vocabulary.details import count_of, written_date, written_dates

KINDS = {LIGHT: "cars and pickups", TRUCKS: "trucks"}
VERBS = {Shown.FALL: "fell", Shown.RISE: "rose"}
LEVELS = {Measure.L50: "the typical level (L50)", Measure.LAVE: "the average level (Lave)"}
# A kind "did not change" if it moved by less than this factor. Otherwise it "showed no clear change".
LITTLE_CHANGE = 1.25
# A smaller kind that shows no change is left to the table.
LEAST_SHARE_NAMED = 0.1
# An interval that reaches further than this is given as having no upper end.
GREATEST_RATIO = 50
BARRIERS = {
    Barrier.UNFIT: "some of the readings are not fast, A-weighted maximum levels from a meter",
    Barrier.COARSE_LOG: "a log’s readings are far apart and include no maximum levels, so it cannot show single "
    "vehicles",
    Barrier.OTHER_HOURS: "before and after were watched in different hours of the week",
    Barrier.NO_TIMES: "both periods need either the time watched or a sample of all the vehicles",
}
CONTROL_BARRIERS = BARRIERS | {
    Barrier.NO_TIMES: "it lacks the times, or the sample of all vehicles, that this street has",
    Barrier.NONE_LOUD: "it had no loud vehicles before or after",
    Barrier.NOT_WATCHED: "it was not watched at about the same dates, both before and after",
    Barrier.OWN_MEASURE: "a measure was taken there too",
}
BIASES = {
    Bias.UNHEARD: "one period counts peaks in a log that nobody has identified. Review that log’s loud peaks first",
    Bias.MISSED: "the log for one period was made with settings that can miss loud vehicles",
}


@dataclass(frozen=True)
class Lead:
    """What a site's measures add to its result. With no `headline`, the street's own answer still leads."""

    headline: str = ""
    since: str = ""  # which measure
    limits: str = ""  # how sure, and what the control did
    note: str = ""  # on a measure that cannot be judged yet
    spans_the_date: bool = False  # whether the campaign has days from before as well
    nights_needed: str = ""  # where no change is shown

    @property
    def brief(self) -> str:
        return f"{self.headline} {self.since}".strip()

    @property
    def detail(self) -> str:
        return f"{self.since} {self.limits}".strip()


def lead_of(evaluations: Sequence[Evaluation], result: Result) -> Lead:
    current = in_force(evaluations)
    waiting = [each for each in evaluations[:1] if each is not current]
    if current is None or not isinstance(effect := current.found, Effect):
        return Lead(note=" ".join(why_not_judged(each) for each in filter(None, [current, *waiting])))
    assert current.before is not None
    assert current.after is not None
    control = current.control.name if current.control else ""
    levels = "" if effect.overall.has_loud else level_change(current.before.result, current.after.result)
    return Lead(
        change_headline(effect, result.catalogue, levels=levels),
        f"{named(current.measures)}.",
        " ".join(filter(None, [how_sure(effect, control), one_weekend(effect)])),
        " ".join(map(why_not_judged, waiting)),
        result.measure_within is not None,
        "" if any(each.shown != Shown.NONE for each in effect.kinds.values()) else nights_to_show(effect),
    )


def named(measures: Sequence[MeasureRecord]) -> str:
    """ "“Weekend patrols” began on Jul 1, 2026"."""
    return join_with_and([f"“{each.name}” began on {written_date(each.started_on)}" for each in measures])


def why_not_judged(evaluation: Evaluation) -> str:
    names = join_with_and([f"“{each.name}” (from {written_date(each.started_on)})" for each in evaluation.measures])
    reasons = {
        Lack.DATES: "this campaign has no dates",
        Lack.AFTER: "nothing has been recorded since",
        Lack.BEFORE: "nothing with a date was recorded before it",
        Lack.FIT_AFTER: "the readings taken since then are not suitable for counting loud vehicles",
        Lack.FIT_BEFORE: "the readings taken before it are not suitable for counting loud vehicles",
    }
    found = evaluation.found
    assert not isinstance(found, Effect)
    reason = reasons[found] if isinstance(found, Lack) else BARRIERS[found]
    return f"{names} cannot be judged{' yet' * (found in (Lack.AFTER, Lack.FIT_AFTER))}, because {reason}."


def change_headline(effect: Effect, catalogue: Catalogue, *, levels: str = "") -> str:
    """`levels` is a `level_change`, which leads where there is no loud vehicle to speak of."""
    overall, noun = effect.overall, loud_name(effect)
    if not overall.has_loud:
        none = f"There were no {noun} before or after"
        return f"{levels} {none}." if levels else f"{none}, and nothing else clearly changed."
    moved = {kind: each for kind, each in effect.kinds.items() if each.shown != Shown.NONE and _is_plain(each)}
    least = LEAST_SHARE_NAMED * overall.n
    rest = {kind: each for kind, each in effect.kinds.items() if each.shown == Shown.NONE and each.n >= least}
    is_one_story = {each.shown for each in (overall, *moved.values())} == {overall.shown} and not rest
    if moved and not is_one_story and not overall.bias:
        clauses = [
            f"loud {kind_name(kind, catalogue)}{_from_level(effect)} {VERBS[each.shown]} {figures(each.counts, effect)}"
            for kind, each in moved.items()
        ]
        clauses += [_unchanged(kind_name(kind, catalogue), each) for kind, each in rest.items()]
        return " ".join(f"{capitalize_first(clause)}." for clause in clauses)
    numbers = figures(overall.counts, effect)
    if overall.bias:
        return f"{capitalize_first(noun)} went {numbers}, but the two were not counted alike."
    if overall.shown != Shown.NONE and _is_plain(overall):
        return f"{capitalize_first(noun)} {VERBS[overall.shown]} {numbers}."
    if overall.shown != Shown.NONE:
        return f"{capitalize_first(noun)} went {numbers}, which is a {overall.shown} compared with the control street."
    if overall.own.shown != Shown.NONE:
        start = f"{capitalize_first(noun)} {VERBS[overall.own.shown]} {numbers}"
        if overall.control and min(overall.control.before.n, overall.control.after.n) < SMALL_COUNT:
            return f"{start}, but the control street had too few to confirm it."
        return f"{start}, but not clearly more than on the control street."
    rates = overall.counts.before.rate, overall.counts.after.rate
    if max(rates) > LITTLE_CHANGE * min(rates):
        return f"{capitalize_first(noun)} went {numbers}, but that could be chance."
    return f"{capitalize_first(noun)} showed no clear change. They went {numbers}."


def _is_plain(change: Change) -> bool:
    """Whether the street itself moved the way that is shown against its control."""
    before, after = change.counts.before.rate, change.counts.after.rate
    return LITTLE_CHANGE * after < before if change.shown == Shown.FALL else after > LITTLE_CHANGE * before


def _unchanged(name: str, change: Change) -> str:
    rates = change.counts.before.rate, change.counts.after.rate
    if max(rates) <= LITTLE_CHANGE * min(rates) and 1 / LITTLE_CHANGE <= (change.ratio.value or 0) <= LITTLE_CHANGE:
        return f"{name} did not change"
    return f"{name} showed no clear change"


def loud_name(effect: Effect) -> str:
    return f"loud {'events' if effect.unheard else 'vehicles'}{_from_level(effect)}"


def _from_level(effect: Effect) -> str:
    return f" of {effect.level_dba:g}\N{NO-BREAK SPACE}dB or more" * effect.raised


def kind_name(kind: str, catalogue: Catalogue) -> str:
    return KINDS.get(kind) or group_noun(kind, catalogue)


def figures(counts: Counts, effect: Effect) -> str:
    """ "from 4.5 to 0.8 an hour"."""
    before, after = counts.before, counts.after
    if not effect.per_hour:
        return f"from {decimal(before.rate)} to {decimal(after.rate)} in 1,000"
    low, high = sorted((before.rate, after.rate))
    places = rate_places(low, high)
    if high > LITTLE_CHANGE * low and decimal(low, places) == decimal(high, places):  # not "fell from 0.3 to 0.3"
        places += 1
    return f"from {decimal(before.rate, places)} to {decimal(after.rate, places)} an hour"


def rate_places(*rates: float) -> int:
    """Enough that one loud vehicle in a week does not read as none."""
    least = min((rate for rate in rates if rate), default=1)
    return 1 if least >= 0.25 else 2 if least >= 0.01 else 3


def how_sure(effect: Effect, control: str) -> str:
    """The size of the change with its interval, and what the control did."""
    overall = effect.overall
    if not overall.has_loud:
        return ""
    if overall.bias:
        return f"No change is claimed, because {BIASES[overall.bias]}."
    if overall.control:
        there = f"On {control}, {loud_name(effect)} went {figures(overall.control, effect)}."
        return f"{there} Allowing for that control street, {_size(overall.ratio, loud_name(effect))}."
    size = f"{capitalize_first(_size(overall.ratio, loud_name(effect)))}."
    if barrier := effect.control_barrier:
        return f"{size} This does not use {control} as a control, because {CONTROL_BARRIERS[barrier]}."
    return size


def _size(ratio: Ratio, noun: str) -> str:
    low, high = ratio.interval.low, ratio.interval.high
    if high > GREATEST_RATIO and low <= 1:
        return "there are too few to say how much changed"
    if high > GREATEST_RATIO:
        return f"{noun} of all kinds probably rose by at least {low - 1:,.0%}"
    if high < 1 and not ratio.value:
        return f"{noun} of all kinds probably fell by at least {1 - high:.0%}"
    if ratio.value and ratio.shown != Shown.NONE:
        least, most = sorted(abs(end - 1) for end in (low, high))
        return (
            f"{noun} of all kinds {VERBS[ratio.shown]} by about {abs(ratio.value - 1):,.0%} (likely between "
            f"{least:,.0%} and {most:,.0%})"
        )
    return f"the true change could be anywhere from {fewer_or_more(low)} to {fewer_or_more(high)}"


def fewer_or_more(ratio: float) -> str:
    if ratio >= 3:
        return f"{ratio:,.0f} times as many"
    return f"{abs(100 * (ratio - 1)):.0f}% {'fewer' if ratio < 1 else 'more'}"


def one_weekend(effect: Effect) -> str:
    """Regression to the mean, which no control can correct."""
    fell = any(Shown.FALL in (each.shown, each.own.shown) for each in (effect.overall, *effect.kinds.values()))
    before, after = effect.overall.counts.before, effect.overall.counts.after
    # A reader sees a fall in the counts, even one that is too unsure to be claimed.
    if effect.overall.bias or not (fell or before.rate > LITTLE_CHANGE * after.rate):
        return ""
    if week := effect.bad_week:
        places, dates = rate_places(week.rate, week.usual_rate), written_dates(week.first, week.last)
        return (
            f"Of the {before.n:,.0f} before, {week.n:,.0f} came in one bad week ({dates}): "
            f"{decimal(week.rate, places)} an hour, compared with {decimal(week.usual_rate, places)} in the rest of "
            "the time before. If the street was chosen because of that week, it would probably have improved anyway."
        )
    if not effect.one_week_before:
        return ""
    return (
        "The count before comes mostly from a few days. If the street was chosen because those were bad, it would "
        "probably have improved anyway."
    )


def nights_to_show(effect: Effect) -> str:
    overall = effect.overall
    if not overall.has_loud or overall.ratio.shown != Shown.NONE:
        return ""
    if (needed := nights_needed(overall)) is None:
        return f"At this rate of {loud_name(effect)}, even a year of such nights would be unlikely to show a change."
    unit, where = "night" if effect.per_hour else "day", " on both streets" * bool(overall.control)
    start = (
        f"Showing a fall of {percent(needed.cut)} in all {loud_name(effect)} would take about "
        f"{count_of(needed.each_side, unit)} like these{where}, both before and after."
    )
    before = count_of(overall.counts.before.days, unit)
    if needed.each_side <= overall.counts.before.days:
        return start
    if needed.after_alone:
        return f"{start} With only the {before} before, it would take {needed.after_alone:,} after."
    return f"{start} With only the {before} before, no amount of watching afterward would be enough."


def level_change(before: Result, after: Result) -> str:
    """ "The typical level (L50) fell by 3.2 dB.", or "" if neither it nor the average is shown to have changed."""
    if unrepresentative(before.assessment) or unrepresentative(after.assessment):
        return ""
    sides = [Resampled(GroupLevels.of(counts_of(each.assessment)), each.loud_dba) for each in (before, after)]
    for measure, name in LEVELS.items():
        if (change := change_in(measure, *sides)) and change.shown:
            return f"{capitalize_first(name)} {'fell' if change.change < 0 else 'rose'} by {db(abs(change.change))}."
    return ""
