"""Which site and survey a file goes to, and whether it fits that survey."""

from dataclasses import replace

from surveys.common.edits import Refused
from surveys.models import Passby, Site, Survey, Tally, Upload, catalogue_of
from surveys.readers import PassbyFile
from surveys.readers.findings import Inquiry
from surveys.readers.notes import Note
from surveys.readers.passbys.selection import decide_loud_only
from surveys.uploads import continuing, placing, watched
from surveys.uploads.checked import Checked
from surveys.uploads.meter_settings import clash_with_survey
from surveys.uploads.reading import origin_of
from surveys.uploads.several_sites import is_named, site_named
from surveys.vocabulary.conditions import Selection
from surveys.vocabulary.details import count_of
from surveys.vocabulary.positions import Position, is_same_distance

NEW_SURVEY, AS_SENT = "new", "sent"


def find_site(checked: Checked, inquiry: Inquiry) -> None:
    upload = checked.upload
    if upload.site is None and (twin := twin_of_new_site(upload)):
        given_mph, speed = (upload.new_site or {}).get("speed_limit_mph"), upload.jurisdiction.units.speed
        if given_mph and abs(given_mph - twin.speed_limit_mph) > 0.01:
            text = (
                f"{twin} has been added since this file was sent, with a limit of {speed(twin.speed_limit_mph, 0)} "
                f"and not {speed(given_mph, 0)}. Should the file go there?"
            )
            inquiry.decide("site:limit", text, {"yes": "Yes, and keep the site’s speed limit"})
        upload.site, upload.new_site = twin, None
    name = checked.file.facts.site
    own = [upload.site.name, upload.site.code] if upload.site else [(upload.new_site or {}).get("name", "")]
    if not name or is_named(name, *own) or inquiry.choices.file_site:
        return
    if (other := site_named(upload.jurisdiction, name, or_code=True)) and other != upload.site:
        text = f"The file says that it was measured at {other}, but you sent it to {own[0]}. Where should it go?"
        if inquiry.decide("site", text, {str(other.pk): f"To {other}", AS_SENT: f"To {own[0]}"}) == str(other.pk):
            _send_to_new_survey(checked, other)


def twin_of_new_site(upload: Upload) -> Site | None:
    """One that has the name of the site which the upload was to make."""
    return site_named(upload.jurisdiction, (upload.new_site or {}).get("name", ""))


def _send_to_new_survey(checked: Checked, site: Site | None) -> None:
    """It keeps the distance that was shown, and the campaign that it was sent to, if that has a name."""
    upload = checked.upload
    campaign = upload.survey.campaign if upload.survey else (upload.new_survey or {}).get("campaign", "")
    distance = {"distance_ft": checked.distance_ft, "distance_assumed": checked.is_distance_assumed}
    upload.new_survey = {"campaign": campaign, **distance}
    upload.site, upload.new_site, upload.survey, upload.microphone = site, None, None, None
    upload.continues = None


def join(upload: Upload, survey: Survey) -> None:
    if upload.survey != survey:
        upload.site, upload.new_site = survey.site, None
        upload.survey, upload.new_survey, upload.microphone = survey, None, None


def find_survey(checked: Checked, inquiry: Inquiry) -> None:
    upload = checked.upload
    origin = origin_of(checked.file, upload.jurisdiction)
    if origin and origin.status in (Upload.Status.DRAFT, Upload.Status.PENDING):
        text = (
            f"These are the bad rows of {origin}, which has not been imported. Import that file first, and these rows "
            "will be added to it."
        )
        inquiry.decide("survey:alone", text, {AS_SENT: "Import these rows without that file"})
    elif origin and origin.survey and not origin.survey.archived:
        own, named = origin.survey, (upload.new_survey or {}).get("campaign")
        elsewhere = upload.site != own.site or upload.survey not in (None, own)
        if elsewhere or named not in (None, "", own.campaign_name) or not own.uploads.published().exists():
            text = f"These are the bad rows of {origin}, which went to {own} of {own.site}. Where should they go?"
            options = {str(own.pk): "To the same survey", AS_SENT: "To where I just sent them"}
            if inquiry.decide("survey", text, options) == AS_SENT:
                return
        join(upload, own)
        upload.microphone, upload.continues_id = continuing.microphone_of(origin), origin.continues_id or origin.pk
    elif checked.makes_log and upload.site and upload.survey is None:
        taps = Passby.objects.at(upload.site).waiting().vehicles_by_survey()
        if surveys := {str(each.pk): each for each in upload.site.surveys.filter(pk__in=taps).order_by("-number")}:
            options = {
                key: f"{each} ({each.dates}), with {count_of(taps[each.pk], 'tap')}" for key, each in surveys.items()
            }
            text = (
                "Vehicles that were tapped at this site are waiting for their levels. Which survey does this log "
                "belong to?"
            )
            if (answer := inquiry.decide("survey", text, options | {NEW_SURVEY: "A new survey"})) in surveys:
                join(upload, surveys[str(answer)])


def settle_selection(checked: Checked, inquiry: Inquiry) -> None:
    """Only loud vehicles and all vehicles never share a survey, so that nothing which reads one can mix them."""
    upload, survey = checked.upload, checked.upload.survey
    if not isinstance(checked.file, PassbyFile):
        return
    checked.loud_only = expected = watched.selection_of(upload) == Selection.LOUD_ONLY
    if upload.continues_id:  # a few mended rows say nothing of the whole
        return
    place = survey or upload.site
    checked.loud_only = decide_loud_only(
        checked.file,
        inquiry,
        distance_ft=checked.distance_ft,
        speed_limit_mph=place.speed_limit_mph if place else (upload.new_site or {})["speed_limit_mph"],
        catalogue=catalogue_of(upload.jurisdiction),
        expected=expected,
    )
    if survey and checked.loud_only != expected and (survey.selection or _holds_anything(survey)):
        inquiry.note(Note.OWN_SURVEY, which="all vehicles" if expected else "only loud vehicles", survey=survey)
        _send_to_new_survey(checked, upload.site)


def _holds_anything(survey: Survey) -> bool:
    return survey.uploads.finished().exists() or any(model.objects.of(survey).exists() for model in (Passby, Tally))


def could_join(checked: Checked, survey: Survey) -> bool:
    campaign, feet = (checked.upload.new_survey or {}).get("campaign"), checked.file.facts.distance_ft
    return (
        not survey.archived
        and (
            checked.upload.kind != Upload.Kind.PASSBYS or checked.loud_only == (survey.selection == Selection.LOUD_ONLY)
        )
        and campaign in (None, "", survey.campaign_name)
        and (feet is None or any(is_same_distance(feet, each.distance_ft) for each in survey.microphones.all()))
        and not clash_with_survey(checked.kind.settings(checked.file), survey)
    )


def fit_survey(checked: Checked, inquiry: Inquiry) -> None:
    upload, file = checked.upload, checked.file
    if upload.survey is None or not checked.kind.has_distance:
        return
    if isinstance(file, PassbyFile):
        position = file.microphones[0].position if len(file.microphones) == 1 else Position()
        own = placing.matches(upload, file)[0] or upload.survey.microphone
    else:
        position, own = Position(file.facts.distance_ft), upload.microphone or upload.survey.microphone
    if position.distance_ft and is_same_distance(position.distance_ft, own.distance_ft):
        position = replace(position, distance_ft=None)
    if not position.could_be(own.position):
        units = upload.jurisdiction.units
        text = (
            f"The file’s microphone stood {position.written(units)}, but the microphone of {upload.survey} stood "
            f"{own.position.written(units)}. Which is right for these levels?"
        )
        options = {NEW_SURVEY: "The file’s position: import it as a separate survey", "survey": "The survey’s position"}
        if inquiry.decide("position", text, options) == NEW_SURVEY:
            _send_to_new_survey(checked, upload.site)
            return
    if clash := clash_with_survey(checked.kind.settings(file), upload.survey):
        raise Refused(f"{clash} Correct the survey, or upload the file as a new survey.")
    if isinstance(file, PassbyFile) and placing.could_join_stored(upload, file):
        text = "These vehicle keys are already stored at other microphones. Are they the same vehicles?"
        options = {
            placing.SAME_VEHICLES: "Yes, the same vehicles at more microphones",
            "others": "No, they are different vehicles",
        }
        inquiry.decide("shared_keys", text, options)
