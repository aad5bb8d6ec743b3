"""Read a file of loudspeaker tests: a row for each band at each distance."""

import re
from typing import Any

import numpy as np

from surveys.readers.choices import Choices
from surveys.readers.distances import read_height
from surveys.readers.dropoff.table import DropoffFile, Wanted, find_table
from surveys.readers.dropoff.values import grounds, numbers, texts
from surveys.readers.lexicon import key, meanings
from surveys.readers.notes import Note
from surveys.readers.quantities import parse_quantity
from surveys.readers.times import read_times
from surveys.vocabulary.runs import FrequencyBand

SPEAKER_FIELDS = {
    "ambient_db": "Ambient level",
    "source_height_ft": "Loudspeaker height",
    "band": "Band",
    "weighting": "Weighting",
    "level_db": "Level",
    "distance_ft": "Distance",
    "height_ft": "Microphone height",
    "ground_cover": "Ground",
    "date": "Date",
    "site": "Site",
    "exclusion_reason": "Reason for exclusion",
}
WANTED = Wanted(SPEAKER_FIELDS, ["level_db"], "ground_cover, band, distance_ft, level_db")
# Kentucky Report 540's test of a cover.
USUAL = {"source_height_ft": 0.0, "height_ft": 4.0}


def band_named(text: str) -> str:
    """The `FrequencyBand` that a cell names, or "" if it names none."""
    number, unit = parse_quantity(re.sub(r"(?<=\d)[, ](?=000)", "", text)) or (0.0, "")
    hertz = f"{number * {'': 1, 'hz': 1, 'k': 1000, 'khz': 1000}.get(unit, 0):g}"
    return hertz if hertz in list(FrequencyBand) else meanings("band").get(key(text), "")


def read_speaker_tests(data: bytes, *, choices: Choices) -> DropoffFile[dict[str, Any]]:
    """Each record has the fields of a `SpeakerReading`."""
    table = find_table(data, WANTED, choices)
    findings, columns = table.findings, table.columns
    if not len(findings.table):
        return table.file([])
    found: dict[str, list[Any]] = {
        name: numbers(name, columns, findings, needed=name not in ("level_db", "ambient_db"))
        for name in ("distance_ft", "level_db", "ambient_db", *USUAL)
    }
    heights = {"height_ft": feet} if (feet := read_height(findings)) is not None else {}
    found |= {name: [feet] * len(findings.table) for name, feet in (USUAL | heights).items() if name not in columns}
    if heights and "height_ft" not in columns:
        findings.carry("height_ft", f"{feet:.10g}")
    if unsaid := [name for name in USUAL if name not in {*columns, *heights}]:
        what = " or ".join(f"the {SPEAKER_FIELDS[name].split()[0].lower()}" for name in unsaid)
        findings.note(Note.USUAL_HEIGHTS, what=what, heights=" and ".join(f"{USUAL[name]:g} ft" for name in unsaid))
    bands = zip(*(texts(name, columns, findings) for name in ("band", "weighting")), strict=True)
    found["band"] = [
        band_named(band or weighting or table.meter.weighting or FrequencyBand.A) for band, weighting in bands
    ]
    findings.reject(
        np.array([not band for band in found["band"]]),
        columns.get("band", columns.get("weighting", "")),
        "Write A, linear, or an octave from 63 to 8000 Hz.",
    )
    found |= {"ground": grounds(columns, findings), "exclusion_reason": texts("exclusion_reason", columns, findings)}
    rows = [row for row in np.flatnonzero(findings.usable).tolist() if found["level_db"][row] is not None]
    days = read_times(findings, [columns["date"]] if "date" in columns else [], "UTC").days_without_times(
        findings.usable
    )
    return table.file([{name: cells[row] for name, cells in found.items()} for row in rows], days)
