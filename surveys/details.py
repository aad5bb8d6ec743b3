"""The names and written forms of what is recorded about sites, surveys and passbys. No Django.

Forms, pages, the history and reports all take their words from here.
"""

from datetime import date, datetime

from surveys.categories import Exhaust
from surveys.choices import Choice
from surveys.conditions import Flow, Kinds, Reflectors, Road, Selection
from surveys.meters import Descriptor, MeterClass, Response, Weighting
from surveys.units import Unit, Units

NOT_RECORDED = "Not recorded"

LABELS = {
    "name": "Site name",
    "code": "Short code",
    "speed_limit_mph": "Speed limit",
    "flow": "Traffic flow",
    "campaign": "Campaign",
    "started_on": "First day",
    "ended_on": "Last day",
    "observer": "Observer",
    "selection": "How vehicles were chosen",
    "kinds": "Kinds of vehicle counted",
    "distance_ft": "Microphone from the lane centre",
    "height_ft": "Microphone height",
    "past_stop_ft": "Microphone past the stop line",
    "confirmed": "Position confirmed",
    "reflectors": "Walls, signs or parked cars",
    "meter_model": "Meter make and model",
    "meter_class": "Meter class",
    "meter_serial": "Serial number",
    "lab_calibrated_on": "Laboratory calibration",
    "weighting": "Frequency weighting",
    "response": "Response",
    "descriptor": "Level read",
    "calibration_before_db": "Calibrator before",
    "calibration_after_db": "Calibrator after",
    "drift_db": "Calibration drift",
    "wind_mph": "Strongest wind",
    "temperature_f": "Temperature",
    "road": "Road surface",
    "lmax_dba": "Maximum level",
    "speed_mph": "Speed",
    "visibly": "Visibly defective or modified",
    "exclusion_reason": "Reason to exclude",
}

SURVEY_SECTIONS = {
    "Survey": ["started_on", "ended_on", "observer", "selection", "kinds"],
    "Microphone": ["distance_ft", "height_ft", "past_stop_ft", "reflectors"],
    "Meter": ["meter_model", "meter_serial", "meter_class", "weighting", "response", "descriptor"],
    "Calibration": ["lab_calibrated_on", "calibration_before_db", "calibration_after_db"],
    "Weather": ["wind_mph", "temperature_f", "road"],
}

_CHOICES: dict[str, type[Choice]] = {
    "flow": Flow,
    "selection": Selection,
    "kinds": Kinds,
    "reflectors": Reflectors,
    "meter_class": MeterClass,
    "weighting": Weighting,
    "response": Response,
    "descriptor": Descriptor,
    "road": Road,
    "exhaust": Exhaust,
}


def label(field: str) -> str:
    return LABELS.get(field) or field.replace("_", " ").capitalize()


def unit_of(field: str, units: Units) -> Unit | None:
    """A quantity's name ends in the unit that it is stored in."""
    by_suffix = {
        "ft": units.length,
        "mph": units.speed,
        "f": units.temperature,
        "db": Unit("dB"),
        "dba": Unit("dB"),
    }
    return by_suffix.get(field.rpartition("_")[2])


def counted(n: int, one: str, many: str = "") -> str:
    return f"{n:,} {one if n == 1 else many or one + 's'}"


def written_date(day: date) -> str:
    return f"{day:%b} {day.day}, {day.year}"


def written_dates(first: date, last: date | None) -> str:
    if last is None or last == first:
        return written_date(first)
    if (first.year, first.month) == (last.year, last.month):
        return f"{first:%b} {first.day}–{last.day}, {first.year}"
    return f"{written_date(first)} to {written_date(last)}"


def written(field: str, value: object, units: Units) -> str:
    """A field's stored value as people read it."""
    if value is None or value == "":
        return NOT_RECORDED
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, datetime):
        return f"{written_date(value)}, {value:%H:%M:%S}"
    if isinstance(value, date):
        return written_date(value)
    if field in _CHOICES:
        return _CHOICES[field](str(value)).label
    if isinstance(value, int | float) and (unit := unit_of(field, units)):
        return unit(value)
    return str(value)
