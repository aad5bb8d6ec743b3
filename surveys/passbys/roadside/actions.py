"""What a roadside device sends. It may send anything twice, late or out of order, and each counts once."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q

from surveys.accounts.models import User
from surveys.common.edits import Refused, apply_edit
from surveys.models import Instrument, Microphone, Passby, Session, Site, Survey
from surveys.passbys.actions import share_correction
from surveys.shifts.actions import shift_of_session, with_shifts
from surveys.sites.actions.sessions import add_session, edit_session, set_deleted
from surveys.sites.derived import refresh_derived
from surveys.sites.history import mark_rows_changed, record_change, record_change_once
from surveys.sites.locks import follow_move
from surveys.vocabulary.conditions import Road
from surveys.vocabulary.details import count_of

BEGAN = "Began entering vehicles at the roadside"
BEGAN_SENDING = "Began sending passbys"


@dataclass(frozen=True)
class Entry:
    """One vehicle, or one session, as its device now has it."""

    id: UUID
    revision: int  # rises with each correction on the device
    values: dict[str, Any]  # fields of Passby, or of Session
    corrected: Sequence[str] = ()  # those changed since the server last confirmed the entry
    unsigned: bool = False  # its device did not note who made it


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
    follow_move(survey)
    stored = _known(survey, entries)
    new = []
    for entry in entries:
        if entry.id not in stored:
            own = {"entry_id": entry.id, "entry_revision": entry.revision, "observer": None if entry.unsigned else by}
            stored[entry.id] = Passby(microphone=survey.microphone, **own, **entry.values)
            new.append(stored[entry.id])
    Passby.objects.bulk_create(new)
    if imported := [passby for passby in stored.values() if passby.upload_id]:
        _adopt(imported, survey, by)
        stored = _known(survey, entries)
    corrected = correct_entries([(stored[entry.id], entry) for entry in entries], by)
    if new:
        record_change_once(survey, BEGAN_SENDING if by.is_token else BEGAN, by=by, from_sensor=by.is_token)
    return Stored(len(new), corrected)


@transaction.atomic
def store_session(*, survey: Survey, entry: Entry, by: User) -> None:
    """Add an observer's own session, or replace those of its values that were corrected."""
    Site.objects.lock(survey.site_id)  # first, as in `store_entries`
    session = Session.objects.filter(pk=entry.id).first()
    if session is None:
        own = {"id": entry.id, "entry_revision": entry.revision, "user": by, "observer": by.name}
        add_session(survey=survey, version=None, by=by, **own, **_own_values(entry.values, Session(survey=survey)))
    elif (session.survey_id, session.user_id) != (survey.pk, by.pk):
        raise Refused("This session belongs to another observer or another survey.")
    elif entry.revision > (session.entry_revision or 0):
        Session.objects.filter(pk=session.pk).update(entry_revision=entry.revision)
        values = {name: entry.values[name] for name in entry.corrected}
        if values.get("ended_at") and "started_at" not in values:
            values["ended_at"] += shift_of_session(session, entry.values.get("started_at"))
        if session.deleted:  # its vehicles still count, so a drift must not go unseen
            set_deleted(session=session, deleted=False, by=by)
        edit_session(session=session, version=None, by=by, **_own_values(values, session))


@transaction.atomic
def store_conditions(*, survey: Survey, by: User, **values: Any) -> None:
    """Record a prompt that version 0.1.0 left unsent, which has no session and no time.

    It joins an untimed session whose readings it does not contradict. There the worse weather stands.
    """
    Site.objects.lock(survey.site_id)
    given = {name: value for name, value in values.items() if value not in (None, "")}
    if not given:
        return
    untimed = survey.sessions.recorded().filter(started_at=None, entry_revision=None)
    for name in given.keys() & {"calibration_before_db", "calibration_after_db"}:
        untimed = untimed.filter(Q(**{name: None}) | Q(**{name: given[name]}))
    if (session := untimed.last()) is None:
        add_session(survey=survey, version=None, by=by, **given)
        return
    if "wind_mph" in given:
        given["wind_mph"] = max(given["wind_mph"], session.wind_mph or 0)
    if session.road == Road.WET:
        given.pop("road", None)
    edit_session(session=session, version=None, by=by, **given)


def deleted_in_office(survey: Survey) -> set[UUID | None]:
    """The entries that were deleted in the survey's table, and not taken back by their own device."""
    changes = survey.history.filter(rows__field="deleted", rows__model=Passby._meta.label).order_by("-pk")
    records = [each for each in changes.values_list("rows", flat=True) if each and not each.get("undone")]

    def last_deleted(key: int) -> bool:
        covering = (each for each in records for _, runs in each["old"] for first, last in runs if first <= key <= last)
        return next((bool(each["new"]) for each in covering), False)

    entries = Passby.objects.of(survey).filter(deleted=True).exclude(entry_id=None).exclude(observer__is_token=True)
    return {entry for key, entry in entries.values_list("pk", "entry_id") if last_deleted(key)} if records else set()


def _own_values(values: dict[str, Any], session: Session) -> dict[str, Any]:
    """The survey's own meter is not repeated, so that correcting the survey corrects its sessions.

    A clock that was put back gives an end before the start. The end is then unknown, and the readings are kept.
    """
    usual = {name: None for name in Instrument.Kind.values if values.get(name, "") == getattr(session.survey, name)}
    start, end = (values.get(name, getattr(session, name)) for name in ("started_at", "ended_at"))
    return values | usual | ({"ended_at": None} if start and end and end < start else {})


def _known(survey: Survey, entries: Sequence[Entry]) -> dict[UUID | None, Passby]:
    """By id alone. Asked for the site too, PostgreSQL may read all of its passbys to find them."""
    here = set(Microphone.objects.filter(survey__site=survey.site_id).values_list("pk", flat=True))
    anywhere = Passby.objects.not_undone().filter(entry_id__in=[entry.id for entry in entries])
    return {passby.entry_id: passby for passby in anywhere if passby.microphone_id in here}


def _adopt(passbys: Sequence[Passby], survey: Survey, by: User) -> None:
    """They came in a file first. Their device will not send them again, so undoing that import must leave them."""
    own = {"upload": None, "row": None, "observer": by, "entry_revision": 1, "microphone": survey.microphone}
    Passby.objects.filter(pk__in=[passby.pk for passby in passbys]).update(**own)
    mark_rows_changed(survey)
    for microphone, n in Counter(passby.microphone_id for passby in passbys).items():
        if (old := Survey.objects.get(microphones=microphone)) != survey:
            record_change(
                old,
                f"Moved {count_of(n, 'passby')} from a file to {survey}, because the roadside device sent them there",
                by=by,
            )


def correct_entries(pairs: Iterable[tuple[Passby, Entry]], by: User | None) -> int:
    """Apply each entry that is a later revision of its passby, and say how many were."""
    corrected = []
    for passby, entry in pairs:
        if entry.revision > (passby.entry_revision or 0):
            _correct(passby, entry, by)
            corrected.append(passby.microphone_id)
    for survey in Survey.objects.filter(microphones__in=set(corrected)).distinct():
        refresh_derived(survey)
    return len(corrected)


def _correct(passby: Passby, entry: Entry, by: User | None) -> None:
    values = {name: entry.values[name] for name in entry.corrected}
    if passby.deleted and "deleted" in values and passby.entry_id in deleted_in_office(passby.survey):
        del values["deleted"]  # an observer can restore only what they took back
    changes = apply_edit(passby, with_shifts(passby, values), version=None)
    passby.entry_revision = entry.revision
    passby.save(update_fields=["entry_revision"])
    if changes:
        how = "through the API" if by and by.is_token else "at the roadside"
        summary = f"Corrected passby {passby.pk} {how}{share_correction(passby, changes)}"
        record_change(passby.survey, summary, by=by, values=changes, derive=False)
