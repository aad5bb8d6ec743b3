"""The glossary. Each page and each report explains the terms that its own text uses."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Term:
    name: str
    pattern: str  # how it appears in a text
    meaning: str
    minor: bool = False  # explained only beside others
    unless: str = ""  # a sign that it is used in another sense


TERMS = (
    Term(
        "dB",
        r"\bdB\b",
        "Decibels, A-weighted to match human hearing. A vehicle’s level is the highest it reached as it passed. A "
        "drop of 3 dB halves the sound energy.",
        minor=True,
        unless=r"dB\([CZ]\)",
    ),
    Term(
        "dB(C), dB(Z)",
        r"dB\([CZ]\)",
        "Decibels that count deep sounds almost fully (C) or fully (Z). They cannot be compared with the usual "
        "A-weighted decibels, which match human hearing and are written here as dB.",
    ),
    Term(
        "L50",
        r"\bL50\b",
        "The typical level: half of the vehicles were louder. A few very loud ones barely move it.",
        unless=r"(?s)\A(?!.*(Lave|NON|ypical level)).*\bL[19]0\b",
    ),
    Term(
        "Lave",
        r"\bLave\b",
        "The average level, by sound energy. One vehicle 10 dB louder counts as much as ten others.",
    ),
    Term(
        "D/M, NON, ALL",
        r"D/M|\bNON\b",
        "Vehicles whose exhaust sounded defective or modified; those that sounded normal; and both.",
    ),
    Term("D/M − NON", r"D/M\)? − (Lave \()?NON", "How much louder the defective vehicles are than the normal ones."),
    Term(
        "ALL − NON",
        r"ALL\)? − (Lave \()?NON",
        "How much the defective vehicles raise the average level of their group.",
    ),
    Term(
        "The band",
        r"(?i:confidence band|(above|below|within) the band)",
        "The range expected, with 95% confidence, for an average baseline site with the same L50 (NON).",
    ),
    Term(
        "Indicative",
        r"(?i:\bindicative\b)",
        "Only a guide, because these vehicles or conditions differ from the baseline’s.",
        minor=True,
    ),
    Term(
        "Campaign",
        r"(?i:\bcampaigns?\b)",
        "The surveys of a site that are assessed together: a calendar year’s, unless you name another.",
        minor=True,
    ),
    Term(
        "Leq, LAeq",
        r"\bLA?eq\b",
        "The average level over time, by sound energy, including the quiet time between vehicles.",
        unless=r"\bL[CZ]eq\b",
    ),
    Term(
        "Leq, LCeq, LZeq",
        r"\bL[CZ]eq\b",
        "The average level over time, by sound energy. A C or a Z in the name gives its weighting.",
    ),
    Term("Lmax, LAFmax", r"\bL(AF)?max\b", "The highest level reached, on the meter’s fast response.", minor=True),
    Term(
        "L10, L50, L90",
        r"\bL[19]0\b",
        "The levels exceeded 10%, 50% and 90% of the time. L10 follows the traffic, and L90 the background.",
    ),
    Term("Lden", r"\bLden\b", "A whole day’s average, with 5 dB added from 7 p.m., and 10 dB from 11 p.m. to 7 a.m."),
    Term("Lnight", r"\bLnight\b", "The average level from 11 p.m. to 7 a.m."),
    Term("Ldn", r"\bLdn\b", "The day-night level: a whole day’s average, with 10 dB added from 10 p.m. to 7 a.m."),
    Term(
        "Event",
        r"(?i:(?<!loud )\bevents?\b)",
        "One vehicle’s maximum level and speed, as a study uses them.",
        minor=True,
    ),
    Term(
        "Loud event",
        r"(?i:\bloud events?\b)",
        "A peak in a log or recording that reached the loud level. It counts as a vehicle once someone identifies it.",
    ),
    Term(
        "Energy mean",
        r"(?i:energy means?\b)",
        "An average of sound energy rather than of decibels, so loud vehicles count for more.",
    ),
    Term(
        "TNM",
        r"\bTNM\b",
        "The Traffic Noise Model of the Federal Highway Administration (FHWA). Its curves are the current national "
        "reference.",
    ),
    Term(
        "Calveno, Calgrade",
        r"\bCal(veno|grade)\b",
        "California’s curves of 1987, for level roads and for heavy trucks uphill.",
    ),
    Term(
        "Drop-off rate",
        r"per doubling",
        "How many decibels the level falls each time that the distance from the road doubles.",
    ),
    Term(
        "95% interval",
        r"95% (interval|band)",
        "A survey measures only some of the traffic. The value for all of the street’s traffic very likely lies in "
        "this range.",
    ),
)


def terms_in(text: str) -> list[tuple[str, str]]:
    """Each with its meaning."""
    used = [t for t in TERMS if re.search(t.pattern, text) and not (t.unless and re.search(t.unless, text))]
    return [(term.name, term.meaning) for term in used] if not all(term.minor for term in used) else []
