"""What a roadside device sends. It may send anything twice, late or out of order, and each counts once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db import transaction

from surveys.accounts.changes import apply_edit
from surveys.accounts.models import User
from surveys.actions.history import record_change, record_spell
from surveys.actions.measurements import share_correction
from surveys.actions.sites import dates_covering, edit_survey
from surveys.conditions import Road
from surveys.models import Microphone, Passby, Site, Survey

BEGAN = "Began entering vehicles at the roadside"
BEGAN_SENDING = "Began sending passbys"
EARLIEST = timedelta(days=31)  # before a survey's first day


@dataclass(frozen=True)
class Entry:
    """One vehicle as its device now has it."""

    id: UUID
    revision: int  # rises with each correction on the device
    values: dict[str, Any]  # fields of Passby
    corrected: Sequence[str] = ()  # those changed since the server last confirmed the entry


@dataclass(frozen=True)
class Stored:
    """How many entries were new, and how many were a later revision. The rest had been seen before."""

    added: int = 0
    corrected: int = 0


@transaction.atomic
def store_entries(*, survey: Survey, entries: Sequence[Entry], by: User) -> Stored:
    """Add the new entries, and apply corrections that have not been seen before.

    A correction touches only the fields that were corrected, so an edit made in the office stays.
    """
    if not entries:
        return Stored()
    Site.objects.lock(survey.site_id)  # a repeat may overtake the first attempt
    stored = _known(survey, entries)
    new = []
    for entry in entries:
        if entry.id not in stored:
            own = {"entry_id": entry.id, "entry_revision": entry.revision, "observer": by}
            stored[entry.id] = Passby(microphone=survey.microphone, **own, **entry.values)
            new.append(stored[entry.id])
    Passby.objects.bulk_create(new)
    corrected = 0
    for entry in entries:
        passby = stored[entry.id]
        if passby.upload_id:
            _adopt(passby, survey, by)
        if entry.revision > (passby.entry_revision or 0):
            _correct(passby, entry, by)
            corrected += 1
    if new:
        record_spell(survey, BEGAN_SENDING if by.is_token else BEGAN, by=by)
        _cover_dates(survey, new, by)
    return Stored(len(new), corrected)


@transaction.atomic
def store_conditions(*, survey: Survey, ending: bool, by: User, **values: Any) -> None:
    """Record the calibration reading and the weather. In whatever order they come, the worse weather stands."""
    Site.objects.lock(survey.site_id)  # first, as in `store_entries`
    survey = Survey.objects.get(pk=survey.pk)
    given = {name: value for name, value in values.items() if value not in (None, "")}
    if "wind_mph" in given:
        given["wind_mph"] = max(given["wind_mph"], survey.wind_mph or 0)
    if survey.road == Road.WET:
        given.pop("road", None)
    if not ending and None not in (survey.calibration_before_db, survey.calibration_after_db):
        given.pop("calibration_before_db", None)  # it would part a pair of readings from one meter
    edit_survey(survey=survey, version=None, by=by, **given)


def _known(survey: Survey, entries: Sequence[Entry]) -> dict[UUID | None, Passby]:
    """By id alone. Asked for the site too, PostgreSQL may read all of its passbys to find them."""
    here = set(Microphone.objects.filter(survey__site=survey.site_id).values_list("pk", flat=True))
    anywhere = Passby.objects.landed().filter(entry_id__in=[entry.id for entry in entries])
    return {passby.entry_id: passby for passby in anywhere if passby.microphone_id in here}


def _cover_dates(survey: Survey, passbys: Sequence[Passby], by: User) -> None:
    survey.refresh_from_db(fields=["started_on", "ended_on"])
    zone = survey.jurisdiction.zone
    days = [passby.time.astimezone(zone).date() for passby in passbys if passby.time and not passby.deleted]
    if survey.started_on:  # a device's clock may be years out, and the dates decide the campaign
        days = [day for day in days if survey.started_on - day <= EARLIEST]
    edit_survey(survey=survey, version=None, by=by, **dates_covering(survey, days))


def _adopt(passby: Passby, survey: Survey, by: User) -> None:
    """It came in a file first. Its device will now never send it again, so undoing that import must leave it."""
    Passby.objects.filter(pk=passby.pk).update(upload=None, row=None, observer=by, microphone=survey.microphone)
    Site.objects.filter(pk=survey.site_id).mark_changed()
    passby.refresh_from_db()


def _correct(passby: Passby, entry: Entry, by: User) -> None:
    changes = apply_edit(passby, {name: entry.values[name] for name in entry.corrected}, version=None)
    passby.entry_revision = entry.revision
    passby.save(update_fields=["entry_revision"])
    if changes:
        how = "through the API" if by.is_token else "at the roadside"
        summary = f"Corrected passby {passby.pk} {how}{share_correction(passby, changes)}"
        record_change(passby.survey, summary, by=by, values=changes)
