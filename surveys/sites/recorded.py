"""A survey as people see it: one record, put together from its microphone, its equipment and its sessions."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from surveys.models import Microphone, Passby, Recording, Session, Survey, Tally
from surveys.models.logs import logs_in_force
from surveys.vocabulary import details
from surveys.vocabulary.conditions import Road
from surveys.vocabulary.meters import RECORDER, MeterClass

_EQUIPMENT = (*details.METER_DETAILS, "calibrator", "calibrator_certified_on")


def sessions_of(survey: Survey) -> list[Session]:
    """It costs no query after `with_equipment`."""
    return [session for session in survey.sessions.all() if not session.deleted]


def observers_of(survey: Survey) -> str:
    names = [session.observer or survey.observer for session in sessions_of(survey)] or [survey.observer]
    return ", ".join(dict.fromkeys(filter(None, names)))


def survey_details(survey: Survey) -> dict[str, Any]:
    """What holds for the survey as a whole. So does a meter or a calibrator that all its sessions share."""
    sessions = sessions_of(survey)
    own = (name for names in details.SURVEY_SECTIONS.values() for name in names)
    values = {name: getattr(survey, name) for name in own if name not in (*Microphone.POSITION, *_EQUIPMENT)}
    return {
        **values,
        **{name: getattr(survey.microphone, name) for name in (*Microphone.POSITION, "distance_assumed")},
        **_equipment(survey, sessions[-1] if len({(s.meter_id, s.calibrator_id) for s in sessions}) == 1 else None),
        "observer": observers_of(survey),
    }


def session_details(session: Session) -> dict[str, Any]:
    """Its times are local."""
    zone = session.survey.jurisdiction.zone
    times = {name: (moment := getattr(session, name)) and moment.astimezone(zone) for name in details.SESSION_TIMES}
    return {
        **times,
        **{name: getattr(session, name) for name in details.SESSION_DETAILS},
        **_equipment(session.survey, session),
        "observer": session.observer or session.survey.observer,
    }


def worst_conditions(sessions: Sequence[Session]) -> dict[str, Any]:
    """One set of SESSION_DETAILS for them all. The two calibrator readings are always of one session."""
    if not sessions:
        return dict.fromkeys(details.SESSION_DETAILS) | {"road": ""}
    drifted = max(sessions, key=lambda each: -1 if each.drift_db is None else each.drift_db)
    roads = {session.road for session in sessions}
    return {
        "calibration_before_db": drifted.calibration_before_db,
        "calibration_after_db": drifted.calibration_after_db,
        "wind_mph": max((each.wind_mph for each in sessions if each.wind_mph is not None), default=None),
        "temperature_f": next((each.temperature_f for each in sessions if each.temperature_f is not None), None),
        "road": Road.WET.value if Road.WET in roads else max(roads),
    }


def recordings_giving_levels(survey: Survey) -> list[Recording]:
    return [recording for log in logs_in_force(survey) if (recording := log.own_recording)]


def has_levels_from_a_meter(survey: Survey) -> bool:
    recorded = [each.upload_id for each in recordings_giving_levels(survey)]
    passbys = Passby.objects.filter(microphone=survey.microphone).recorded().exclude(lmax_dba=None)
    return (
        len(logs_in_force(survey)) > len(recorded)
        or Tally.objects.of(survey).recorded().exists()
        or passbys.exclude(upload__in=recorded).exclude(matched_peaks__log__upload__in=recorded).exists()
    )


def has_only_levels_from_audio(survey: Survey) -> bool:
    return bool(recordings_giving_levels(survey)) and not has_levels_from_a_meter(survey)


def recorder_details(described: Mapping[str, Any]) -> dict[str, Any]:
    """METER_DETAILS for levels from audio. A meter that has a class did not give them, whatever the survey says."""
    if described["meter_class"] in (MeterClass.CLASS_1, MeterClass.CLASS_2):
        described = {"meter_model": "", "meter_serial": "", "meter_class": "", "lab_calibrated_on": None}
    return {name: described[name] for name in details.METER_DETAILS} | {
        "meter_model": described["meter_model"] or "Audio recorder",
        "meter_class": MeterClass.PHONE.value if described["meter_class"] == MeterClass.PHONE else RECORDER,
    }


def _equipment(survey: Survey, session: Session | None) -> dict[str, Any]:
    """With the certificates that were the latest on `measured_on`."""
    day = _measured_on(survey, session)
    meter, calibrator = ((session and getattr(session, n)) or getattr(survey, n) for n in ("meter", "calibrator"))
    described = [getattr(survey, name) for name in details.METER_DETAILS]
    if meter:
        described = [meter.model, meter.serial, meter.meter_class, meter.certified_before(day)]
    return {
        **dict(zip(details.METER_DETAILS, described, strict=True)),
        "calibrator": str(calibrator or ""),
        "calibrator_certified_on": calibrator and calibrator.certified_before(day),
        "measured_on": day,
    }


def _measured_on(survey: Survey, session: Session | None) -> date:
    """The session's own day if that is among the survey's, or else the survey's last."""
    last = survey.ended_on or survey.day
    day = session and session.started_at and session.started_at.astimezone(survey.jurisdiction.zone).date()
    return day if day and survey.day <= day <= last else last
