"""What a log's headings and cells say."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from surveys.meters import Descriptor, MeterSettings, Response, Weighting
from surveys.readers.descriptors import beside_symbol, describe_level
from surveys.readers.quantities import UNREADABLE, parse_quantity
from surveys.readers.vocabulary import VOCABULARY, first_mentioned, mentions, without

_WORDS = VOCABULARY["log"]
_SERIES = {Descriptor.LEQ: "laeq_dba", Descriptor.MAXIMUM: "lafmax_dba", None: "laf_dba"}
_SPAN = re.compile(r"\s*(?:(\d{1,6}):)?(\d{1,6}):(\d\d(?:[.,]\d{1,9})?)\s*", re.ASCII)


def tells(text: str, word: str) -> bool:
    """Whether the text matches this entry of [log]."""
    return mentions(text, _WORDS[word])


def mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


@dataclass(frozen=True)
class Level:
    """A heading that names a level which a log may be read from."""

    series: str
    meter: MeterSettings
    other_words: int  # that Passby does not know: "Mic 2 LAeq" has two
    has_symbol: bool


def level_of(heading: str) -> Level | None:
    """None too for a peak, a minimum, a band, a running total, or another weighting than A."""
    # "LAeq 15 min" is no minimum.
    level = describe_level(re.sub(r"(?i)\d+ ?min\b", "", heading))
    if level is None or level.of_something_else or tells(heading, "not_own_interval") or tells(heading, "dose"):
        return None
    meter = level.meter
    if meter.descriptor not in _SERIES or meter.weighting not in (None, Weighting.A):
        return None
    if meter.response == Response.IMPULSE:
        return None
    rest = beside_symbol(heading)
    others = without(heading if rest is None else rest, _WORDS["filler"]).split()
    return Level(_SERIES[meter.descriptor], meter, len(others), rest is not None)


def settings_in(lines: Sequence[str]) -> MeterSettings:
    """What such lines as "Weighting: C" agree on."""
    weightings, responses = (
        {first_mentioned(line, VOCABULARY["level"][setting]) for line in lines if tells(line, "setting")} - {None}
        for setting in ("weighting", "response")
    )
    return MeterSettings(
        Weighting(str(*weightings)) if len(weightings) == 1 else None,
        Response(str(*responses)) if len(responses) == 1 else None,
    )


def seconds_per_unit(text: str) -> float | None:
    """By the unit that a heading or a cell names."""
    unit = first_mentioned(text, _WORDS["seconds"])
    return float(unit) if unit else None


def parse_seconds(text: str, bare_factor: float = 1.0) -> float:
    """A length of time, as in 0.2, 5 min, 01:30 or 00:01:30."""
    if span := _SPAN.fullmatch(text):
        return int(span[1] or 0) * 3600 + int(span[2]) * 60 + float(span[3].replace(",", "."))
    if (quantity := parse_quantity(text)) is None:
        return UNREADABLE
    factor = seconds_per_unit(quantity[1]) if quantity[1] else bare_factor
    return quantity[0] * factor if factor else UNREADABLE
