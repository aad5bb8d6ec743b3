"""The street's answer in two or three sentences: how bad, who and when."""

import math

from assessment.display.phrases import db, join_with_and, stated_db
from assessment.display.street_phrases import (
    counts_events,
    every,
    is_day_and_night,
    kind_noun,
    when_watched,
    written_worst_hours,
)
from assessment.methods.shares import SAME_LEVEL_DB
from assessment.methods.street.answer import Street
from assessment.methods.street.like_hours import high_trigger_dba, level_to_count_from
from assessment.street.log_phrases import log_sentences, without_events
from surveys.vocabulary.categories import UNCLASSIFIED, Catalogue
from surveys.vocabulary.details import count_of, written_duration
from surveys.vocabulary.units import Units

# With fewer than this, the count itself says more than a rate.
FEWEST_FOR_A_RATE = 3
# A smaller kind is left to the table.
LEAST_SHARE_NAMED = 0.1


def street_headline(street: Street, catalogue: Catalogue, units: Units) -> str:
    return f"{how_often(street, units)} {after_how_often(street, catalogue)}".strip()


def after_how_often(street: Street, catalogue: Catalogue) -> str:
    """All that follows the first sentence."""
    sentences = [how_rare(street), who(street, catalogue), log_sentences(street)]
    return " ".join(filter(None, sentences))


def how_often(street: Street, units: Units, *, compared: str = "") -> str:
    """`compared` is a clause such as "three times as often as on Elm Street"."""
    rate, noun = street.per_hour, event_noun(street)
    level_dba, is_short = _counted_from(street)
    level = f"{stated_db(level_dba)}{'' if street.fit else ' as read'}"
    setting = when_watched(street.hours)
    if not street.can_count:
        return without_events(street)
    if not (rate or street.n):
        return "Nothing was recorded that can be counted as a vehicle."
    if rate and rate.count >= FEWEST_FOR_A_RATE:
        verb = "occurred" if counts_events(street) else "passed"
        often = f"{every(rate.value)} {setting}".strip()
        if worst := street.worst_hours:  # an average over the week would hide what the complaint is about
            hours = written_worst_hours(worst, units)
            often = f"{every(worst.rate.value)} in the worst hours ({hours}), and {every(rate.value)} overall"
        start = f"A {noun} of {level} or more {verb} {'at least once ' * is_short}{often}"
        return f"{start}{f', {compared}' * bool(compared)}."
    if rate and round(rate.count) == street.n_loud:
        during = " ".join(
            filter(None, [written_duration(rate.exposure), setting * (not is_day_and_night(street.hours))])
        )
        if street.n_loud:
            return f"{'At least ' * is_short}{count_of(street.n_loud, noun)} reached {level} in {during}."
        if street.may_be_more:
            return f"The log shows no {noun} of {level} or more in {during}."
        return f"No {noun} reached {level} in {during}."
    if street.n == 1:
        return f"The only {noun} recorded {'reached' if street.n_loud else 'did not reach'} {level}."
    share = street.per_vehicle
    if share and round(share.count) == street.n_loud:
        measured = f"{count_of(round(share.exposure), 'vehicle')} measured"
        if street.n_loud:
            return f"{street.n_loud:,} of the {measured} reached {level} or more."
        return f"None of the {measured} reached {level}."
    if not street.n_loud:
        return f"None of the {count_of(street.n, noun)} recorded reached {level}."
    return f"{count_of(street.n_loud, noun)} of {level} or more {'was' if street.n_loud == 1 else 'were'} recorded."


def _counted_from(street: Street) -> tuple[float, bool]:
    """The level that its count is true of, and whether the count may be short even so.

    A camera misses the loud vehicles under its trigger. Beside a record that has them, no one level fits both.
    """
    if not (street.n_loud and (trigger_dba := high_trigger_dba(street))):
        return street.loud_dba, False
    level_dba = level_to_count_from(street.loud_dba, trigger_dba)
    is_mixed = bool((street.loud["level_dba"] < level_dba - SAME_LEVEL_DB).any())
    return street.loud_dba if is_mixed else level_dba, is_mixed


def how_rare(street: Street) -> str:
    """Of a street where none was loud: the top of the interval."""
    rate, share = street.per_hour, street.per_vehicle
    if street.n_loud or street.may_be_more or not (rate or share):
        return ""
    if rate:
        return f"At these times, the true rate is probably less than one {every(rate.interval.high)}."
    assert share is not None
    return f"The true share is probably less than {math.ceil(1000 * share.share_interval.high):,} in 1,000."


def who(street: Street, catalogue: Catalogue) -> str:
    """With no kinds to give, the loudest. "" if nothing was recorded."""
    kinds = street.loud_by_kind(catalogue)
    kinds.pop(UNCLASSIFIED, None)
    known, n = sum(kinds.values()), street.n_loud
    if not known:
        loudest = street.loudest_dba
        return f"The loudest{f' of the {n:,}' * (n > 1)} was {db(loudest)}." if loudest is not None else ""
    (first, most), *others = [(kind, each) for kind, each in kinds.items() if each >= LEAST_SHARE_NAMED * known] or [
        next(iter(kinds.items()))
    ]
    noun = kind_noun(first, catalogue, many=most > 1)
    if most >= n:
        return {1: f"It was {noun}.", 2: f"Both were {noun}."}.get(n, f"All {n:,} were {noun}.")
    parts = [f"{most:,} {'were' if most > 1 else 'was'} {noun}"]
    parts += [f"{each:,} {kind_noun(kind, catalogue, many=each > 1)}" for kind, each in others]
    unknown = n - known
    rest = (
        f" Another {unknown:,} {'was' if unknown == 1 else 'were'} of unknown kind."
        if unknown >= LEAST_SHARE_NAMED * n
        else ""
    )
    return f"Of the {n:,} loud ones, {join_with_and(parts)}.{rest}"


def event_noun(street: Street) -> str:
    """For a sentence that gives the level, and so need not call a vehicle loud."""
    return "vehicle" if not counts_events(street) else "loud event" if street.n_loud else "sound"
