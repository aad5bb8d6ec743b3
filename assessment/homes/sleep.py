"""Sleep as a yardstick: the nights at a street's homes, beside the guidelines."""

from collections.abc import Sequence
from typing import NamedTuple

from assessment.display.phrases import db, decimal, join_with_and, roughly
from assessment.display.section import Section
from assessment.display.street_phrases import not_comparable, written_hour
from assessment.display.table import Number, Row, Table
from assessment.homes.day_levels import DayLevels
from assessment.homes.sections import whole
from assessment.methods.dropoff.homes import Path
from assessment.methods.shares import loud_share
from assessment.methods.street.hours import NIGHT_FROM_HOUR, NIGHT_TO_HOUR
from assessment.methods.street.nights import NightTraffic, night_traffic
from assessment.published import guidelines
from assessment.published.guidelines import DAY_AND_NIGHT, WHO_INSIDE_DBA, WHO_OUTSIDE_DBA, WINDOW_DB
from assessment.results.result import Result
from surveys.vocabulary.details import count_of, written_duration

QUESTION = "How often could the traffic disturb sleep?"
GUIDELINE = f"the WHO’s {whole(WHO_OUTSIDE_DBA)} guideline for sleep"


class HomeName(NamedTuple):
    heading: str
    in_sentence: str

    @classmethod
    def of(cls, name: str, distance: str) -> "HomeName":
        """A home whose distance someone typed has no name."""
        return (
            cls(name, f"“{name}”")
            if name
            else cls(f"A home {distance} from the lane", f"a home {distance} from the lane")
        )


def sleep_section(result: Result, homes: Sequence[tuple[HomeName, Path]]) -> Section:
    """Its sentences speak of the most exposed home."""
    street, (name, path) = result.street, max(homes, key=lambda home: home[1].gain_db)
    if not street.fit:
        return Section(QUESTION, not_comparable("the guideline"))
    night = night_traffic(street)
    from_hour, to_hour = (written_hour(hour, result.units) for hour in (NIGHT_FROM_HOUR, NIGHT_TO_HOUR))
    method = (
        f"The hours from {from_hour} to {to_hour} count as night. A single sound should not exceed "
        f"{whole(WHO_OUTSIDE_DBA)} outside a bedroom, or {whole(WHO_INSIDE_DBA)} inside, according to "
        f"{guidelines.WHO_EVENTS_SOURCE}. That is guidance, not law."
    )
    if night is None:
        return Section(QUESTION, _without_a_night(result, name, path), method=method)
    level_dba = WHO_OUTSIDE_DBA - path.gain_db
    noun = "peaks" if street.has_unidentified else "vehicles"
    answer = f"Outside {name.in_sentence}, {noun} {_how_often(night, level_dba)}."
    if night.loudest_dba is not None and night.count(level_dba):
        indoors = {window: whole(night.loudest_dba + path.gain_db - WINDOW_DB[window]) for window in ("open", "shut")}
        answer += f" Indoors, the loudest was about {indoors['open']} with the window open, or {indoors['shut']} shut."
    cautions = []
    if night.is_below_trigger(level_dba):
        cautions.append("Only loud vehicles were recorded. Quieter ones may have reached the guideline too.")
    if street.has_unidentified:
        cautions.append("A peak that nobody has identified is assumed to have come from the road.")
    windows = join_with_and([f"{whole(lost_db)} when {window}" for window, lost_db in WINDOW_DB.items()])
    return Section(
        QUESTION,
        answer,
        [_indoors(night, path)] * bool(night.count(level_dba)),
        cautions=cautions,
        tables=[_table(night, homes)],
        method=f"{method} Levels at the home are estimates, give or take {db(path.error_db)}. A window is assumed to "
        f"keep out {windows}. These are the medians from {guidelines.WINDOW_SOURCE}. American windows may keep "
        "out less.",
    )


def _span(night: NightTraffic) -> str:
    return "a night" if night.has_whole_night else _time_watched(night)


def _time_watched(night: NightTraffic) -> str:
    return f"in the {written_duration(night.hours_watched)} watched at night" if night.hours_watched else "at night"


def _times(night: NightTraffic, level_dba: float) -> str:
    count, short = night.count(level_dba), night.is_short(level_dba)
    if night.has_whole_night and count:
        number = roughly(count) if count >= 10 else decimal(count, int(count < 3) + int(count < 0.1)).removesuffix(".0")
        return f"{'at least' if short else 'about'} {'once' if number == '1' else f'{number} times'}"
    return ("at least " if short else "about " * (count >= 10)) + (
        "once" if round(count) == 1 else f"{count:,.0f} times"
    )


def _how_often(night: NightTraffic, level_dba: float) -> str:
    if night.count(level_dba):
        return f"reached {GUIDELINE} {_times(night, level_dba)} {_span(night)}"
    return f"{'that were recorded ' * night.is_short(level_dba)}never reached {GUIDELINE} {_time_watched(night)}"


def _indoors(night: NightTraffic, path: Path) -> str:
    def often(window: str) -> str:
        level_dba = WHO_INSIDE_DBA + WINDOW_DB[window] - path.gain_db
        return _times(night, level_dba) if night.count(level_dba) else "never"

    return (
        f"The guideline for indoors, {whole(WHO_INSIDE_DBA)}, would have been reached {often('open')} {_span(night)} "
        f"with the window open, and {often('shut')} with it shut."
    )


def _without_a_night(result: Result, name: HomeName, path: Path) -> str:
    street, level_dba = result.street, WHO_OUTSIDE_DBA - path.gain_db
    unknown = "Nothing is known to have been recorded at night."
    if not street.n:
        return unknown
    count = round(loud_share(street.levels, level_dba).count)
    recorded = count_of(street.n, "peak" if street.has_unidentified else "vehicle")
    some = f"{count:,}" if count else "none"
    return f"{unknown} Outside {name.in_sentence}, {some} of the {recorded} recorded would reach {GUIDELINE}."


def _table(night: NightTraffic, homes: Sequence[tuple[HomeName, Path]]) -> Table:
    outside_dba = [WHO_OUTSIDE_DBA, *(WHO_INSIDE_DBA + lost_db for lost_db in WINDOW_DB.values())]
    rows: list[Row] = [
        [
            name.heading,
            Number(night.loudest_dba and night.loudest_dba + path.gain_db, 0),
            *(Number(night.count(level_dba - path.gain_db), int(night.has_whole_night)) for level_dba in outside_dba),
        ]
        for name, path in homes
    ]
    headings = ["Home", "Loudest outside, dB", "Outside", *(f"Window {window}" for window in WINDOW_DB)]
    note = f"The guideline is {whole(WHO_OUTSIDE_DBA)} outside, and {whole(WHO_INSIDE_DBA)} behind a window."
    short = any(night.is_short(min(outside_dba) - path.gain_db) for _, path in homes)
    return Table(
        f"Times over the guideline {_span(night)}", headings, rows, note + " The counts may be too low." * short
    )


def day_levels_section(measured: DayLevels, homes: Sequence[tuple[HomeName, Path]]) -> Section:
    name, path = max(homes, key=lambda home: home[1].gain_db)

    def beside(measure: str, level_dba: float) -> str:
        guideline, at_home_dba = DAY_AND_NIGHT[measure], level_dba + path.gain_db
        side = "above" if at_home_dba > guideline.level_dba else "below"
        side = "close to" if abs(at_home_dba - guideline.level_dba) < path.error_db else side
        author = "the WHO" if guideline.author == "WHO" else guideline.author
        return f"{measure} is about {whole(at_home_dba)}, {side} {author}’s {guideline.level_dba:g}"

    rows: list[Row] = [
        [home.heading, *(Number(dba + each.gain_db, 0) for dba in measured.levels_dba.values())] for home, each in homes
    ]
    rows.append(["The guideline", *(Number(DAY_AND_NIGHT[measure].level_dba, 0) for measure in measured.levels_dba)])
    return Section(
        "How do the average levels compare with the guidelines?",
        f"Outside {name.in_sentence}, {join_with_and([beside(*each) for each in measured.levels_dba.items()])}.",
        ["Lden and Ldn need a whole day and night of logging."] * (len(measured.levels_dba) == 1),
        cautions=[
            f"The guidelines are for a year’s average. These are from {written_duration(measured.hours_logged)} of "
            "logging, and assume that all of the sound came from the road."
        ],
        tables=[Table("Average levels outside", ["Home", *(f"{each}, dB" for each in measured.levels_dba)], rows)],
        method=f"The levels are adjusted for the distance to the home, by {db(path.rate.db_per_doubling)} for each "
        f"doubling of distance. “Close to” means within the typical error, {db(path.error_db)}. The guidelines "
        f"are {guidelines.DAY_AND_NIGHT_SOURCES}.",
    )
