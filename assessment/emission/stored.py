"""Stored surveys as the events of an emission study."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from django.db.models.functions import Coalesce

from assessment.methods.emission.events import Events
from assessment.methods.levels import Floats
from assessment.results.events import NUMBERS, events_of
from assessment.results.listed_once import repeats_among
from assessment.results.stored_passbys import passby_frame
from surveys.models import MeterLog, Passby, Peak, Session, Survey
from surveys.sites.recorded import sessions_of
from surveys.vocabulary.categories import Catalogue
from surveys.vocabulary.conditions import Flow, Reflectors, Road

FIELDS = ("id", "time", "row", "category", "subtype", "vehicle_key", "fault", "speed_timed", *NUMBERS)


def stored_events(surveys: Sequence[Survey], catalogue: Catalogue) -> tuple[Events, list[tuple[int, float]]]:
    """A row for each passby at each microphone, and each one's number and its row in its file, or NaN."""
    parts, numbers, repeats = [], [], _repeats(surveys)
    for survey in surveys:
        frame, site = _frame(survey), survey.site
        frame = frame[~frame["id"].isin(repeats)].reset_index(drop=True)
        numbers += list(zip(frame["id"].tolist(), frame["row"].astype(float).tolist(), strict=True))
        conditions = _conditions(sessions_of(survey), frame["time"])
        conditions["calibration_drift_db"] = np.fmax(conditions["calibration_drift_db"], _tone_drift_db(survey, frame))
        events = events_of(
            frame,
            catalogue,
            radar_angle_deg=survey.radar_angle_deg,
            wind_direction_deg=survey.wind_direction_deg,
            site=site.code,
            flow=survey.flow,
            region=site.region,
            grade_percent=site.grade_percent,
            reflectors=survey.reflectors == Reflectors.NEAR,
            humidity_percent=survey.humidity_percent,
            **conditions,
        )
        parts.append(events)
    return Events.joined(parts), numbers


def _repeats(surveys: Sequence[Survey]) -> set[int]:
    """Passbys that a log shares with another record. Farther past a stop line, a vehicle makes a different event."""
    with_speeds = Passby.objects.counted().exclude(speed_mph=None)
    places = defaultdict(list)
    for survey in surveys:
        places[survey.microphone.past_stop_ft].append(survey)
    return {key for members in places.values() for key in repeats_among(with_speeds, members)}


def _frame(survey: Survey) -> pd.DataFrame:
    frame = passby_frame(survey, FIELDS)
    # For all of its microphones or none, or one vehicle would seem to pass two places.
    known = survey.flow == Flow.STOP and frame["past_stop_recorded"].any()
    return frame if known else frame.drop(columns="past_stop_ft")


def _tone_drift_db(survey: Survey, frame: pd.DataFrame) -> Floats:
    """Of the recording that gave each passby its level, or NaN."""
    peaks = Peak.objects.filter(
        log__in=MeterLog.objects.of(survey).not_undone(), log__upload__recording__drift_db__isnull=False
    )
    drifts = dict(peaks.values_list(Coalesce("tap", "passby"), "log__upload__recording__drift_db"))
    return np.round(np.array([drifts.get(key) for key in frame["id"].tolist()], dtype=float), 1)


def _conditions(sessions: Sequence[Session], times: "pd.Series[Any]") -> dict[str, Any]:
    """Each passby has the worst of the sessions that it could be from: those around its time, or else all."""
    times = pd.to_datetime(times, utc=True)
    within = np.zeros((len(sessions), len(times)), dtype=bool)
    for row, session in zip(within, sessions, strict=True):
        if session.started_at and session.ended_at:
            row[:] = times.between(session.started_at, session.ended_at)
    within |= ~within.any(axis=0)

    def worst(values: Sequence[float | None]) -> Any:
        each = np.where(within, np.array(values, dtype=float)[:, None], np.nan)
        return np.fmax.reduce(each, axis=0, initial=np.nan)

    return {
        "wind_mph": worst([session.wind_mph for session in sessions]),
        "calibration_drift_db": worst([session.drift_db for session in sessions]),
        "wet_road": worst([session.road == Road.WET for session in sessions]) == 1,
    }
