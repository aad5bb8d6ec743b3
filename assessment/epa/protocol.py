"""The protocol check in words: what the EPA did, and how a survey departs from it."""

from assessment.display.phrases import db, lowercase_first
from assessment.methods import protocol
from assessment.methods.protocol import Item, SurveyRecord
from surveys.vocabulary import conditions
from surveys.vocabulary.conditions import Flow
from surveys.vocabulary.details import written
from surveys.vocabulary.meters import RECORDER, MeterClass
from surveys.vocabulary.units import Units

NOT_COMPARED = "so the levels are not compared with any limit or other street."
# The record's field that each item checks.
FIELDS = {
    Item.DISTANCE: "distance_ft",
    Item.HEIGHT: "height_ft",
    Item.PAST_STOP: "past_stop_ft",
    Item.REFLECTORS: "reflectors",
    Item.METER_CLASS: "meter_class",
    Item.CERTIFICATE: "lab_calibrated_on",
    Item.CALIBRATOR_CERTIFICATE: "calibrator_certified_on",
    Item.WEIGHTING: "weighting",
    Item.RESPONSE: "response",
    Item.DESCRIPTOR: "descriptor",
    Item.FLOW: "flow",
    Item.DRIFT: "drift_db",
    Item.WIND: "wind_mph",
    Item.ROAD: "road",
}


def requirement(item: Item, units: Units) -> str:
    length = units.length
    return {
        Item.DISTANCE: length(conditions.EPA_DISTANCE_FT),
        Item.HEIGHT: length(conditions.EPA_HEIGHT_FT),
        Item.PAST_STOP: length(conditions.EPA_PAST_STOP_FT, 0),
        Item.REFLECTORS: f"None within {length(protocol.REFLECTOR_CLEARANCE_FT, 0)}",
        Item.METER_CLASS: "Class 1",
        Item.CERTIFICATE: "At most a year old",
        Item.CALIBRATOR_CERTIFICATE: "At most a year old",
        Item.WEIGHTING: "A",
        Item.RESPONSE: "Fast",
        Item.DESCRIPTOR: "Maximum (Lmax)",
        Item.FLOW: Flow.STOP.label,
        Item.DRIFT: f"At most {db(protocol.MOST_DRIFT_DB)}",
        Item.WIND: f"At most {units.speed(protocol.MOST_WIND_MPH, 0)}",
        Item.ROAD: "Dry",
    }[item]


def found(item: Item, record: SurveyRecord, flow: Flow, units: Units) -> str:
    return flow.label if item == Item.FLOW else written(FIELDS[item], getattr(record, FIELDS[item]), units)


def departure(item: Item, record: SurveyRecord, flow: Flow, units: Units) -> str:
    """A departure, and what it does to the result."""
    here, wanted = found(item, record, flow, units), requirement(item, units)
    when = "at the time" if record.started_on else "when this undated survey was added"
    overdue = f"laboratory certificate, dated {here}, was over a year old {when}."
    return {
        Item.DISTANCE: f"The microphone {'is assumed to have been' if record.distance_assumed else 'was'} {here} from "
        f"the lane center, so each level was {'raised' if record.correction_db > 0 else 'lowered'} by "
        f"{db(abs(record.correction_db))} to match {wanted}. That is uncertain by about 1 dB for each "
        "doubling of distance. The differences between vehicles are unaffected.",
        Item.HEIGHT: f"The microphone was {here} high, not {wanted}, which changes how much the ground absorbs.",
        Item.PAST_STOP: f"The microphone was {here} past the stop line, not {wanted}, so vehicles were at another "
        "stage of their acceleration.",
        Item.REFLECTORS: "Walls, signs or parked cars stood nearby. Their reflections raise the levels.",
        Item.METER_CLASS: f"A phone app is not a sound level meter, {NOT_COMPARED}"
        if record.meter_class == MeterClass.PHONE
        else "A recorder has no accuracy class, and may be less accurate than the EPA’s meter. This affects the levels "
        "more than the differences between vehicles."
        if record.meter_class == RECORDER
        else f"The meter ({lowercase_first(here)}) is less accurate than the EPA’s class 1. This affects the levels "
        "more than the differences between vehicles.",
        Item.CERTIFICATE: f"The {'recorder' if record.meter_class == RECORDER else 'meter'}’s {overdue}",
        Item.CALIBRATOR_CERTIFICATE: f"The calibrator’s {overdue}",
        Item.WEIGHTING: f"The frequency weighting was {here}, not A, {NOT_COMPARED}",
        Item.RESPONSE: f"The meter’s response was {lowercase_first(here)}, not fast, {NOT_COMPARED}",
        Item.DESCRIPTOR: f"The readings are the {lowercase_first(here)}, not the maximum (Lmax), {NOT_COMPARED}",
        Item.FLOW: f"The traffic was {lowercase_first(here)}, and the EPA’s was starting from a stop. Any comparison "
        "is only indicative.",
        Item.DRIFT: f"The calibration drifted by {here}, so the levels are uncertain by that much.",
        Item.WIND: f"The wind reached {here}. Above {units.speed(protocol.MOST_WIND_MPH, 0)} it adds noise of its own.",
        Item.ROAD: "The road was not dry, which changes the noise of the tires.",
    }[item]
