"""Sites and their surveys."""

from collections.abc import Set
from itertools import count
from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils.text import slugify

from surveys.accounts.models import Jurisdiction, User
from surveys.common.edits import Refused, apply_edit
from surveys.models import Logo, Microphone, Photo, Site, Survey
from surveys.sites.actions.microphones import move_microphone
from surveys.sites.actions.sessions import edit_only_session
from surveys.sites.history import record_change
from surveys.sites.locks import advance_version, lock_jurisdiction
from surveys.sites.log_hours import refuse_same_hours_in
from surveys.vocabulary.details import METER_DETAILS, SESSION_FIELDS, STREET

MINOR_WORDS = {"at", "and", "of", "the", "near"}


@transaction.atomic
def create_site(*, jurisdiction: Jurisdiction, by: User | None, **values: Any) -> Site:
    values["code"] = _free_code(jurisdiction, values.get("code", ""), values["name"])
    site = jurisdiction.sites.create(**_with_photo_stored(values, jurisdiction))
    record_change(site, "Added the site", by=by)
    return site


@transaction.atomic
def edit_site(*, site: Site, version: int, by: User | None, correct_surveys: bool = False, **values: Any) -> None:
    """Earlier surveys keep their speed limit and flow, unless `correct_surveys` says that the old one was a mistake."""
    if "code" in values:
        values["code"] = _free_code(site.jurisdiction, values["code"], values.get("name", site.name), site)
    if changes := apply_edit(site, _with_photo_stored(values, site.jurisdiction), version=version):
        record_change(site, "Edited the site", by=by, values=changes)
    mistakes = {name: changes[name] for name in STREET if correct_surveys and name in changes}
    for survey in site.surveys.all() if mistakes else ():
        corrections = {name: new for name, (old, new) in mistakes.items() if getattr(survey, name) == old}
        edit_survey(survey=survey, version=None, by=by, **corrections)


@transaction.atomic
def create_survey(*, site: Site, by: User | None, **values: Any) -> Survey:
    """It gets one microphone, and unless told otherwise the site's speed limit and flow."""
    Site.objects.lock(site.pk)  # one at a time, or two could take the same number
    position = _take(values, *Microphone.POSITION, "ground", "distance_assumed")
    if position.get("distance_ft") is None:
        position |= {"distance_ft": site.usual_distance_ft(), "distance_assumed": True}
    entered, session = _as_text(_take(values, *Survey.DERIVED)), _take(values, *SESSION_FIELDS)
    todays = Site.objects.values(*STREET).get(pk=site.pk)
    street = {name: values.pop(name, None) or value for name, value in todays.items()}
    survey = site.surveys.create(
        number=site.surveys.aggregate(last=Max("number", default=0))["last"] + 1,
        created_on=site.jurisdiction.today(),
        entered=entered,
        **street,
        **_with_photo_stored(values, site.jurisdiction),
    )
    survey.microphones.create(**position)
    record_change(survey, "Added the survey", by=by)
    edit_only_session(survey=survey, by=by, **session)
    survey.version = 1  # nobody has seen the steps that made it
    survey.save(update_fields=["version"])
    return survey


@transaction.atomic
def edit_survey(*, survey: Survey, version: int | None, by: User | None, **values: Any) -> None:
    """The reference microphone, and the session of a survey that has no other, are edited as part of it."""
    position, session = _take(values, *Microphone.POSITION, "ground"), _take(values, *SESSION_FIELDS)
    Site.objects.lock(survey.site_id)
    stored, given = Survey.objects.get(pk=survey.pk), _take(values, *Survey.DERIVED)
    values |= {name: values.get(name) or getattr(stored, name) for name in STREET}  # it cannot be without them
    values["entered"] = _as_text(stored.entered | given)
    changes = apply_edit(survey, _with_photo_stored(values, survey.jurisdiction), version=version)
    changes.pop("entered", None)
    changes |= {name: (old, new) for name, new in given.items() if (old := stored.entered_value(name)) != new}
    if moves := move_microphone(stored.microphone, position):
        advance_version(survey, None)
        if "distance_ft" in moves:  # a row of microphones along the road moves together
            beside = survey.microphones.filter(distance_ft=moves["distance_ft"][0], past_stop_ft__isnull=False)
            row = beside.exclude(is_reference=True).exclude(past_stop_ft=stored.assumed_lengths["past_stop_ft"])
            row.update(distance_ft=position["distance_ft"], distance_assumed=False)
    if changes or moves:
        record_change(survey, "Edited the survey", by=by, values=changes | moves)
    edit_only_session(survey=survey, by=by, **session)
    _let_session_follow(survey, changes.keys(), by)


def _let_session_follow(survey: Survey, changed: Set[str], by: User | None) -> None:
    """A lone session's own observer or meter would hide a correction to the survey's."""
    own = {"observer": "", "meter": None, "calibrator": None}
    cleared = {name: empty for name, empty in own.items() if name in changed}
    if changed & set(METER_DETAILS):
        cleared["meter"] = None
    if cleared and survey.sessions.recorded().count() == 1:
        edit_only_session(survey=survey, by=by, **cleared)


@transaction.atomic
def set_archived(*, subject: Site | Survey, archived: bool, by: User | None) -> None:
    """An archived site leaves the dashboard; an archived survey leaves its site's result."""
    if apply_edit(subject, {"archived": archived}, version=None):
        refuse_merged(subject)
        if isinstance(subject, Survey) and not archived:
            refuse_same_hours_in(subject)
        verb = "Archived" if archived else "Restored"
        record_change(subject, f"{verb} the {subject._meta.verbose_name}", by=by)


def refuse_archived(*records: Site | Survey | None) -> None:
    for record in records:
        if record and record.archived:
            refuse_merged(record)
            raise Refused(f"{record} is archived. Restore it first.")


def refuse_merged(record: Site | Survey) -> None:
    if isinstance(record, Site) and (merge := record.merges_away.in_force().first()):
        raise Refused(f"{merge}. Use that site, or undo the merge.")


def _take(values: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: values.pop(name) for name in names if name in values}


def _as_text(values: dict[str, Any]) -> dict[str, str]:
    return {name: str(value) for name, value in values.items() if value}


@transaction.atomic
def set_logo(*, jurisdiction: Jurisdiction, jpeg: bytes | None) -> None:
    """None removes it."""
    if jpeg:
        Logo.objects.update_or_create(_with_photo_stored({"photo": jpeg}, jurisdiction), jurisdiction=jurisdiction)
    else:
        Logo.objects.filter(jurisdiction=jurisdiction).delete()


def _with_photo_stored(values: dict[str, Any], jurisdiction: Jurisdiction) -> dict[str, Any]:
    """`photo` comes as JPEG bytes, or None to remove it."""
    if values.get("photo"):
        return {**values, "photo": Photo.objects.create(jurisdiction=jurisdiction, jpeg=values["photo"])}
    return values


def _free_code(jurisdiction: Jurisdiction, wanted: str, name: str, site: Site | None = None) -> str:
    """The code wanted, if no other site has it. With none wanted, the name's initials."""
    lock_jurisdiction(jurisdiction)  # or two sites could take one code
    others = jurisdiction.sites.exclude(pk=site.pk) if site else jurisdiction.sites.all()
    taken = {code.upper(): holder for code, holder in others.values_list("code", "name")}
    if wanted.upper() in taken:
        raise Refused(f"The code {wanted} belongs to {taken[wanted.upper()]}. Choose another.")
    words = [word for word in slugify(name.replace("_", " ")).split("-") if word and word not in MINOR_WORDS]
    stem = ("".join(word[0] for word in words)[:4] if len(words) > 1 else "".join(words)[:4]).upper() or "SITE"
    return wanted or next(code for n in count(1) if (code := stem if n == 1 else f"{stem}{n}") not in taken)
