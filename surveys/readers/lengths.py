"""Lengths in cells and in headings: "15 m", or "Mic 3 Lmax at 50 ft, 10 ft high"."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from surveys.readers.lexicon import VOCABULARY, first_mentioned, matches_pattern, mentions, plain, without
from surveys.readers.quantities import parse_quantity, tidy
from surveys.vocabulary.positions import Position
from surveys.vocabulary.ranges import RANGES
from surveys.vocabulary.units import FEET_PER

_WORDS = VOCABULARY["position"]
_UNIT = "|".join(word for words in VOCABULARY["length_units"].values() for word in words)
LENGTH = re.compile(rf"(\d+(?:[.,]\d+)? ?(?:(?:{_UNIT})(?![a-z\d]|/s)|['’′]))")
_NAME = re.compile(rf"\b(?:{'|'.join(_WORDS['microphone'])}) ?#?(\d\d?|(?<= )[a-c])\b(?![.,]\d| ?(?:(?:{_UNIT})\b|'))")


def with_foot_mark(text: str) -> str:
    return re.sub(r"['’′]\s*$", " ft", text)


def feet_in(text: str, heading: str = "") -> float | None:
    """A length, whose unit may be in its heading."""
    quantity = parse_quantity(with_foot_mark(text))
    unit = quantity and first_mentioned(quantity[1] or heading, VOCABULARY["length_units"])
    return quantity[0] * FEET_PER[unit] if quantity and unit else None


@dataclass(frozen=True)
class Placed:
    """A heading taken apart."""

    rest: str  # what it says apart from where
    name: str = ""  # of the microphone: the 3 of "Mic 3"
    feet: tuple[float, ...] = ()
    position: Position | None = None  # None unless it is clear what each length is
    bare: bool = False  # one length, and no word to say of what: it is taken as from the lane


@lru_cache(maxsize=4096)
def placed(heading: str) -> Placed:
    text = tidy(heading)
    spaced = text.replace("_", " ")
    if name := _NAME.search(spaced):
        text = f"{text[: name.start()]} {text[name.end() :]}"
    # As a program writes 7.5 m.
    text = re.sub(r"(?<=\d)[_p](?=\d_?m(?![a-z]))", ".", text).replace("_", " ")
    parts = LENGTH.split(text)
    if len(parts) == 1:
        return Placed(text, name[1]) if name else Placed(heading)
    between, feet = [plain(each) for each in parts[::2]], tuple(feet_in(each) or 0.0 for each in parts[1::2])
    roles = [_take_role(between, at) for at in range(len(feet))]
    lengths: dict[str, Any] = {role or "distance_ft": each for role, each in zip(roles, feet, strict=True)}
    clear = (
        len(lengths) == len(feet)
        and not matches_pattern(heading, "not_from_lane_center")
        and not any(re.search(r"\d ?[/x×-] ?$", each) for each in parts[:-1:2])  # "50/10 ft"
        and all(RANGES[role][0] <= each <= RANGES[role][1] for role, each in lengths.items())
    )
    position = Position(**lengths) if clear else None
    rest = without(" ".join(between), _WORDS["filler"])
    return Placed(rest, name[1] if name else "", feet, position, roles == [None])


def _take_role(between: list[str], at: int) -> str | None:
    """What the words on either side of a length say it is. They are taken out of `between`."""
    for side, index in (("before", at), ("after", at + 1)):
        # In "50 ft height 10 ft", the word belongs to the length that follows it.
        leads_next = side == "after" and index < len(between) - 1 and mentions(between[index], _WORDS["leading"])
        if not leads_next and (role := first_mentioned(between[index], _WORDS[side])):
            between[index] = without(between[index], _WORDS[side][role])
            return role
    return None
