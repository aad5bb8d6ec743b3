"""What the street's answer says of a meter's log: what it cannot show, and what was set aside in review."""

from assessment.display.phrases import db, join_with_and
from assessment.methods.street.answer import Street
from assessment.methods.street.log_notes import LogLimit, SetAside
from surveys.vocabulary.details import count_of, written_seconds

UNDERSTATED = {
    LogLimit.AVERAGES: "holds average levels, which understate a passing vehicle",
    LogLimit.SLOW: "was made on the slow setting, which understates a passing vehicle",
    LogLimit.INSTANTS: "holds single readings, which can miss a vehicle’s loudest moment",
}
SET_ASIDE = {
    SetAside.SIREN: ("a siren", "sirens"),
    SetAside.NO_VEHICLE: ("not from a vehicle", "not from a vehicle"),
    SetAside.EXCLUDED: ("an excluded vehicle", "excluded vehicles"),
}


def without_events(street: Street) -> str:
    """In place of a count, where the only records are logs that cannot give one."""
    log = street.logs[0]
    return (
        f"The meter’s log cannot show how often a loud vehicle passes, because its readings are "
        f"{written_seconds(log.step_s)} apart and include no maximum levels."
    )


def log_sentences(street: Street) -> str:
    """They follow the count. "" if there is nothing to add to it."""
    night_dba = [log.lnight_dba for log in street.logs if log.lnight_dba is not None]
    night = f"The night level (Lnight) was {db(night_dba[0])} at the microphone." if len(night_dba) == 1 else ""
    return " ".join(filter(None, [_may_be_more(street), _overloads(street), _set_aside(street), night]))


def _may_be_more(street: Street) -> str:
    reasons = [words for limit, words in UNDERSTATED.items() if any(limit in log.limits for log in street.logs)]
    if street.n_loud and (steps_s := [log.step_s for log in street.logs if LogLimit.LONG_STEPS in log.limits]):
        reasons.append(f"gives only the loudest sound in each step of {written_seconds(max(steps_s))}")
    start = "There may have been more" if street.n_loud else "Loud vehicles may have been missed"
    return f"{start}, because the log {', and '.join(reasons)}." if reasons else ""


def _overloads(street: Street) -> str:
    if not (n := street.n_overloaded):
        return ""
    words = f"{count_of(n, 'sound')} overloaded the instrument, so {'its level is' if n == 1 else 'their levels are'}"
    if doubtful := street.n_overloaded_below_loud:
        return f"{words} too low. The count leaves out {doubtful:,} that may have been loud."
    return f"{words} at least as high as given."


def _set_aside(street: Street) -> str:
    if not (counts := street.set_aside):
        return ""
    parts = [f"{f'{n:,} ' * (len(counts) > 1)}as {SET_ASIDE[why][n > 1]}" for why, n in counts.items()]
    start = count_of(sum(counts.values()), "loud peak was", "loud peaks were")
    return f"{start} set aside{':' * (len(counts) > 1)} {join_with_and(parts)}."
