"""The names and written forms of what is recorded about sites, surveys and passbys. No Django.

Forms, pages, the history and reports all take their words from here.
"""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from surveys.vocabulary.categories import Exhaust
from surveys.vocabulary.choices import Choice
from surveys.vocabulary.conditions import Cover, Fault, Flow, Kinds, Pavement, Reflectors, Road, Selection
from surveys.vocabulary.meters import RECORDER, Descriptor, MeterClass, Response, Weighting
from surveys.vocabulary.units import Unit, Units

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
    "distance_ft": "Microphone from the lane center",
    "height_ft": "Microphone height",
    "past_stop_ft": "Microphone past the stop line",
    "distance_assumed": "Distance assumed",
    "confirmed": "Position confirmed",  # only in older history
    "reflectors": "Walls, signs or parked cars",
    "started_at": "Start time",
    "ended_at": "End time",
    "lab_dates": "Laboratory calibrations",
    "hours_measured": "Hours measured",
    "calibrator_certified_on": "Calibrator’s laboratory calibration",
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
    "cars_vph": "Cars an hour",
    "medium_trucks_vph": "Medium trucks an hour",
    "heavy_trucks_vph": "Heavy trucks an hour",
    "total_vph": "All vehicles an hour",
    "source_height_ft": "Loudspeaker height",
    "level_db": "Level",
    "ambient_db": "Ambient level",
    "follow_up_on": "Follow-up date",
    "measure_name": "What was done",
    "measure_started_on": "When it began",
    "measure_control": "Control street",
    "home_name": "Name",
    "home_distance_ft": "Distance",
    "home_height_ft": "Height",
    "home_ground": "Ground",
    "grade_percent": "Grade",
    "pavement": "Pavement",
    "ground": "Ground",
    "wind_direction_deg": "Wind direction",
    "humidity_percent": "Humidity",
    "radar_angle_deg": "Radar angle",
    "vehicle_key": "Vehicle key",
    "subtype": "Subtype",
    "lmin_before_dba": "Lowest level before",
    "lmin_after_dba": "Lowest level after",
    "background_dba": "Background level",
    "quality": "Quality of the peak",
    "fault": "Fault in the reading",
    "speed_change_mph": "Change of speed",
    "neighbour_ft": "Nearest other vehicle",
    "neighbour_louder_db": "That vehicle louder by",
}

# What only the specialist records. Forms fold it away, and pages show it once it is there.
FURTHER = "For emission curves and drop-off"
SITE_DETAILS = ("grade_percent", "pavement", "region")
SURVEY_DETAILS = ("wind_direction_deg", "humidity_percent", "radar_angle_deg")
PASSBY_DETAILS = (
    "vehicle_key",
    "subtype",
    "lmin_before_dba",
    "lmin_after_dba",
    "background_dba",
    "quality",
    "fault",
    "speed_change_mph",
    "neighbour_ft",
    "neighbour_louder_db",
    "wind_mph",
    "wind_direction_deg",
)

# What a site has today, and a survey had at its time.
STREET = ("speed_limit_mph", "flow")
METER_DETAILS = ("meter_model", "meter_serial", "meter_class", "lab_calibrated_on")
SESSION_DETAILS = ("calibration_before_db", "calibration_after_db", "wind_mph", "temperature_f", "road")
SESSION_TIMES = ("started_at", "ended_at")
SESSION_FIELDS = (*SESSION_TIMES, *SESSION_DETAILS)

SURVEY_SECTIONS = {
    "Survey": ["started_on", "ended_on", "observer", *STREET, "selection", "kinds"],
    "Microphone": ["distance_ft", "height_ft", "past_stop_ft", "reflectors"],
    "Meter": [*METER_DETAILS, "weighting", "response", "descriptor", "calibrator", "calibrator_certified_on"],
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
    "pavement": Pavement,
    "ground": Cover,
    "home_ground": Cover,
    "fault": Fault,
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
    if field in SITE_DETAILS + SURVEY_DETAILS:
        by_suffix |= {"percent": Unit("%"), "deg": Unit("°")}
    return by_suffix.get(field.rpartition("_")[2])


def recorded(record: object, fields: tuple[str, ...]) -> dict[str, object]:
    """Those of these fields that hold something."""
    return {name: value for name in fields if (value := getattr(record, name, None)) not in (None, "")}


def count_of(n: int, one: str, many: str = "") -> str:
    return f"{n:,} {one if n == 1 else many or one + 's'}"


def first_few(names: Iterable[object], total: int, most: int = 5) -> str:
    """As in "4, 9 and 12", or "1, 2, 3, 4, 5 and 20 more". Only the names that are shown are fetched."""
    *first, last = [*map(str, islice(names, most)), *[f"{total - most:,} more"] * (total > most)] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def written_date(day: date) -> str:
    return f"{day:%b} {day.day}, {day.year}"


def written_time_of_day(clock: datetime | time, units: Units, *, seconds: bool = False) -> str:
    """ "1:05 p.m." in a US town, and "13:05" in a metric one."""
    rest = f"{clock:%M:%S}" if seconds else f"{clock:%M}"
    if units != Units.US:
        return f"{clock:%H}:{rest}"
    return f"{clock.hour % 12 or 12}:{rest}\N{NO-BREAK SPACE}{'a' if clock.hour < 12 else 'p'}.m."


def written_time(moment: datetime, units: Units, *, seconds: bool = True) -> str:
    return f"{written_date(moment)}, {written_time_of_day(moment, units, seconds=seconds)}"


def written_elapsed(at_s: float) -> str:
    """A place in a log or a recording, as "1:05:07"."""
    return f"{at_s // 3600:.0f}:{at_s // 60 % 60:02.0f}:{at_s // 1 % 60:02.0f}"


def written_seconds(seconds: float, *, in_days: bool = True) -> str:
    """A length of time in the unit that suits it: "0.125 seconds", "1.5 minutes", "36 hours" or "2 days"."""
    units = [("day", 86_400, 2)] * in_days + [("hour", 3600, 1), ("minute", 60, 1)]
    unit, size = next(((unit, size) for unit, size, fewest in units if seconds >= fewest * size), ("second", 1))
    number = f"{seconds / size:,.{3 if size == 1 else 1}f}".rstrip("0").removesuffix(".")
    return f"{number} {unit}{'s' * (number != '1')}"


def written_duration(hours: float) -> str:
    """Time watched. It is in whole minutes or in hours, since "2 days" would be taken for two visits."""
    return written_seconds(3600 * hours if hours >= 1 else 60 * max(round(60 * hours), 1), in_days=False)


def written_dates(first: date, last: date | None) -> str:
    if last is None or last == first:
        return written_date(first)
    if (first.year, first.month) == (last.year, last.month):
        return f"{first:%b} {first.day}–{last.day}, {first.year}"
    return f"{written_date(first)} to {written_date(last)}"


def written_period(start: datetime | None, end: datetime | None, units: Units) -> str:
    """To the minute. An end within a day of the start needs no date."""
    if start is None:
        return f"Until {written_time(end, units, seconds=False)}" if end else "Times not recorded"
    begun = f"{start:%a}, {written_time(start, units, seconds=False)}"
    if end is None:
        return f"{begun}; end not recorded"
    return (
        f"{begun} to {f'{written_date(end)}, ' * (end - start >= timedelta(days=1))}{written_time_of_day(end, units)}"
    )


def session_in_words(session: Mapping[str, Any], units: Units) -> dict[str, str]:
    """The cells of its row in a table of sessions."""

    def phrases(**patterns: str) -> str:
        given = {name: session[name] for name in patterns if session[name] not in (None, "")}
        return ", ".join(patterns[name].format(written(name, value, units)) for name, value in given.items())

    cells = {
        "when": written_period(session["started_at"], session["ended_at"], units),
        "observer": session["observer"],
        "meter": phrases(meter_model="{}", meter_serial="serial {}"),
        "calibration": phrases(calibration_before_db="{} before", calibration_after_db="{} after"),
        "weather": phrases(road="{}", wind_mph="wind {}", temperature_f="{}"),
    }
    return {name: text[:1].upper() + text[1:] or NOT_RECORDED for name, text in cells.items()}


def doubt_about(day: date) -> str:
    """On a time that does not date its survey."""
    return (
        f"The data has a time on {written_date(day)}, which is left out of the survey’s dates. The clock may have "
        "been wrong."
    )


def written(field: str, value: object, units: Units) -> str:
    """A field's stored value as people read it."""
    if value is None or value == "":
        return NOT_RECORDED
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, datetime):
        return written_time(value, units)
    if isinstance(value, date):
        return written_date(value)
    if field == "meter_class" and value == RECORDER:
        return "None: it is an audio recorder"
    if field in _CHOICES:
        return _CHOICES[field](str(value)).label
    if field == "speed_limit_mph" and isinstance(value, int | float):
        return units.speed(value, 0)
    if isinstance(value, int | float) and (unit := unit_of(field, units)):
        return f"{value:.1f} dB" if field.startswith("calibration_") and value == round(value) else unit(value)
    return str(value)
