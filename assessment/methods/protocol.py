"""A survey checked against the EPA's protocol (EPA report, section 2.1)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from assessment.methods.levels import distance_correction_db
from surveys.vocabulary.conditions import EPA_DISTANCE_FT, EPA_HEIGHT_FT, EPA_PAST_STOP_FT, Flow, Reflectors, Road
from surveys.vocabulary.meters import (
    Descriptor,
    MeterClass,
    Response,
    Weighting,
    calibration_drift_db,
    is_certificate_overdue,
)
from surveys.vocabulary.periods import Periods

# The EPA gives its position without tolerances. These are the project's own, and admit 7.5 m and 1.2-1.5 m.
DISTANCE_TOLERANCE_FT = 1.0
HEIGHT_TOLERANCE_FT = 0.6
PAST_STOP_TOLERANCE_FT = 20.0
REFLECTOR_CLEARANCE_FT = 50.0
# The EPA sets no limit on these two. The wind limit is that of FHWA-PD-97-019; the drift is our own.
MOST_WIND_MPH = 12.0
MOST_DRIFT_DB = 0.5


@dataclass(frozen=True, kw_only=True)
class SurveyRecord:
    """What was written down about a survey. None and "" stand for "not recorded"."""

    distance_ft: float = EPA_DISTANCE_FT
    distance_assumed: bool = False
    height_ft: float | None = None
    past_stop_ft: float | None = None
    reflectors: str = ""
    started_on: date | None = None
    ended_on: date | None = None
    observer: str = ""
    speed_limit_mph: float | None = None
    flow: str = ""
    selection: str = ""
    kinds: str = ""
    meter_model: str = ""
    meter_class: str = ""
    meter_serial: str = ""
    lab_calibrated_on: date | None = None
    weighting: str = ""
    response: str = ""
    descriptor: str = ""
    calibrator: str = ""
    calibrator_certified_on: date | None = None
    measured_on: date | None = None  # the day that the certificates are checked for
    started_at: datetime | None = None
    ended_at: datetime | None = None
    calibration_before_db: float | None = None
    calibration_after_db: float | None = None
    tone_drift_db: float | None = None  # between a recording's calibration tones, which stand for those two readings
    wind_mph: float | None = None
    temperature_f: float | None = None
    road: str = ""
    notes: str = ""
    outside_sessions: bool = False  # it stands in for a session, for the vehicles that none spans
    of_recordings: bool = False  # it stands in for a session, for the recordings of a survey that also used a meter
    # Where there were several: this record again for each, with that session's own meter, readings and weather.
    sessions: tuple["SurveyRecord", ...] = ()

    @property
    def each_session(self) -> tuple["SurveyRecord", ...]:
        return self.sessions or (self,)

    @property
    def correction_db(self) -> float:
        """What this survey's levels gain on being moved to 25 ft."""
        return distance_correction_db(measured_ft=self.distance_ft, target_ft=EPA_DISTANCE_FT)

    @property
    def drift_db(self) -> float | None:
        if self.tone_drift_db is not None:
            return self.tone_drift_db
        return calibration_drift_db(self.calibration_before_db, self.calibration_after_db)


class Item(StrEnum):
    DISTANCE = "distance"
    HEIGHT = "height"
    PAST_STOP = "past the stop line"
    REFLECTORS = "reflectors"
    METER_CLASS = "meter class"
    CERTIFICATE = "meter's certificate"
    CALIBRATOR_CERTIFICATE = "calibrator's certificate"
    WEIGHTING = "weighting"
    RESPONSE = "response"
    DESCRIPTOR = "descriptor"
    FLOW = "flow"
    DRIFT = "calibration drift"
    WIND = "wind"
    ROAD = "road"


class Outcome(StrEnum):
    """From the best to the worst."""

    MET = "met"
    NOT_RECORDED = "not recorded"
    DEPARTURE = "departure"
    UNFIT = "unfit"  # a departure that makes the levels a different quantity from the EPA's

    @property
    def severity(self) -> int:
        return list(Outcome).index(self)


def check_protocol(record: SurveyRecord, flow: Flow) -> dict[Item, Outcome]:
    """An item is met only if it was in every session."""
    each = [_check_session(session, flow) for session in record.each_session]
    return {item: max((outcomes[item] for outcomes in each), key=lambda each: each.severity) for item in each[0]}


def hours_measured(records: Iterable[SurveyRecord]) -> float:
    """In the sessions that have a start and an end. An hour that two observers shared counts once."""
    sessions = (each for record in records for each in record.each_session)
    return Periods.between((s.started_at, s.ended_at) for s in sessions if s.started_at and s.ended_at).hours


def _check_session(record: SurveyRecord, flow: Flow) -> dict[Item, Outcome]:
    meter_failure = Outcome.UNFIT if record.meter_class == MeterClass.PHONE else Outcome.DEPARTURE
    outcomes = {
        Item.DISTANCE: _near(record.distance_ft, EPA_DISTANCE_FT, DISTANCE_TOLERANCE_FT),
        Item.HEIGHT: _near(record.height_ft, EPA_HEIGHT_FT, HEIGHT_TOLERANCE_FT),
        Item.PAST_STOP: _near(record.past_stop_ft, EPA_PAST_STOP_FT, PAST_STOP_TOLERANCE_FT),
        Item.REFLECTORS: _equal(record.reflectors, Reflectors.CLEAR),
        Item.METER_CLASS: _equal(record.meter_class, MeterClass.CLASS_1, meter_failure),
        Item.WEIGHTING: _equal(record.weighting, Weighting.A, Outcome.UNFIT),
        Item.RESPONSE: _equal(record.response, Response.FAST, Outcome.UNFIT),
        Item.DESCRIPTOR: _equal(record.descriptor, Descriptor.MAXIMUM, Outcome.UNFIT),
        Item.FLOW: _equal(flow, Flow.STOP),
        Item.DRIFT: _near(record.drift_db, 0, MOST_DRIFT_DB),
        Item.WIND: _near(record.wind_mph, 0, MOST_WIND_MPH),
        Item.ROAD: _equal(record.road, Road.DRY),
        Item.CERTIFICATE: _in_date(record.lab_calibrated_on, record.measured_on),
        Item.CALIBRATOR_CERTIFICATE: _in_date(record.calibrator_certified_on, record.measured_on),
    }
    if record.distance_assumed:
        outcomes[Item.DISTANCE] = Outcome.NOT_RECORDED
    if flow != Flow.STOP:
        del outcomes[Item.PAST_STOP]
    return outcomes


def unfit_items(record: SurveyRecord) -> tuple[Item, ...]:
    """Why this survey's levels cannot be set against the EPA's. A setting not recorded is taken as right."""
    outcomes = check_protocol(record, Flow.STOP)
    return tuple(item for item, outcome in outcomes.items() if outcome == Outcome.UNFIT)


def _in_date(certified_on: date | None, day: date | None) -> Outcome:
    """A certificate from after the survey says nothing of the meter at the time."""
    if certified_on is None or day is None or certified_on > day:
        return Outcome.NOT_RECORDED
    return Outcome.DEPARTURE if is_certificate_overdue(certified_on, day) else Outcome.MET


def _near(value: float | None, target: float, tolerance: float) -> Outcome:
    if value is None:
        return Outcome.NOT_RECORDED
    return Outcome.MET if abs(value - target) <= tolerance else Outcome.DEPARTURE


def _equal(value: str, wanted: str, otherwise: Outcome = Outcome.DEPARTURE) -> Outcome:
    if not value:
        return Outcome.NOT_RECORDED
    return Outcome.MET if value == wanted else otherwise
