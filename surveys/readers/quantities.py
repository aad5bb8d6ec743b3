"""Numbers as people type them: with a decimal comma, a unit, or as a range."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np

from surveys.readers.cells import Column, Floats
from surveys.readers.lexicon import says_nothing

# Among parsed numbers, NaN is an empty cell and this is a cell that could not be read.
UNREADABLE = math.inf

_NUMBER = r"(?:\d{1,20}(?:[.,]\d{0,30})?|[.,]\d{1,30})"
_UNIT = r"[a-z(\[][a-z()\[\]/. -]{0,20}"
_QUANTITY = re.compile(rf"([+-]?{_NUMBER}(?:e[+-]?\d\d?)?) ?({_UNIT})?")
_RANGE = re.compile(rf"({_NUMBER}) ?(?:db\(?a?\)?)? ?(?:-{{1,2}}|to|\.\.) ?({_NUMBER}) ?({_UNIT})?")
_OPEN_END = re.compile(r"^(?:[<>≤≥]|(?:over|under|above|below|up to|less|more)\b).*\d|\d.*(?:\+|\b(?:and|or) \w+)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[, ']\d{3})+")


def tidy(text: str) -> str:
    """Lower case, with ordinary digits, dashes and single spaces."""
    if not text.isascii():
        # A raised digit marks a footnote, and must not join the number before it.
        text = re.sub("[¹²³⁰⁴-⁹₀-₉]", "*", text)
        text = re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text))
    return " ".join(text.lower().split())


def _number(digits: str) -> float:
    return float(digits.replace(",", "."))


def parse_quantity(text: str) -> tuple[float, str] | None:
    """A number and whatever unit follows it: "67,4 dB" is (67.4, "db")."""
    match = _QUANTITY.fullmatch(tidy(text))
    return (_number(match[1]), match[2] or "") if match else None


def parse_range(text: str) -> tuple[float, float, str] | None:
    """Both ends and any unit: "64.0-64.4 dB" is (64.0, 64.4, "db")."""
    match = _RANGE.fullmatch(tidy(text))
    return (_number(match[1]), _number(match[2]), match[3] or "") if match else None


def parse_count(text: str) -> float:
    """A number of things, so that "1,200" is over a thousand. "1.200" could be either, and is refused."""
    text = tidy(text)
    if _THOUSANDS.fullmatch(text):
        return float(re.sub(r"\D", "", text))
    quantity = parse_quantity(text)
    if quantity is None or quantity[1] or re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        return UNREADABLE
    return quantity[0]


def is_open_ended(text: str) -> bool:
    return len(text) < 40 and _OPEN_END.search(tidy(text)) is not None


def is_numeric(text: str) -> bool:
    """Whether a cell is a number or a range, with at most a short unit."""
    found = parse_quantity(text) or parse_range(text)
    return found is not None and len(found[-1]) <= len("db (a) ")


def read_numbers(column: Column, parse: Callable[[str], float], *, bare_factor: float = 1.0) -> Floats:
    """Each row's number. `parse` must take a bare number as itself times `bare_factor`."""
    bare, rest = column.split_numbers()
    parsed: Floats = rest.map(lambda text: math.nan if says_nothing(text) else parse(text), float)
    return parsed if bare is None else np.where(np.isnan(bare), parsed, bare * bare_factor)
