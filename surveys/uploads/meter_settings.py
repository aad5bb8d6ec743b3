"""One survey has one set of meter settings, so levels of another kind may not be mixed into it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict

from surveys.common.edits import Refused
from surveys.models import MeterLog, Passby, Survey, Tally, Upload
from surveys.sites.derived import settings_of_files, settings_of_logs
from surveys.vocabulary.details import written
from surveys.vocabulary.meters import FIT_SETTINGS, SETTING_NAMES


@contextmanager
def refusing_mixture(log: MeterLog) -> Iterator[None]:
    """Wrap any change to what a log gives its survey in this, inside the change's transaction."""
    survey = Survey.objects.get(pk=log.microphone.survey_id)
    yield
    held = {name: getattr(survey, name) or fit for name, fit in FIT_SETTINGS.items()}
    if (clash := _clash(survey, asdict(log.meter), held)) and log.feeds_passbys():
        others = Passby.objects.of(survey).recorded().exclude(lmax_dba=None).exclude(upload=log.upload_id)
        if others.exclude(matched_peaks__log=log).exists() or Tally.objects.of(survey).recorded().exists():
            raise Refused(f"{clash} Undo this import, and upload the log to the site as a separate survey.")


def clash_with_survey(stated: Mapping[str, str], survey: Survey) -> str:
    """In words, or "". Once a survey has levels, a setting that was not recorded is taken to be the fit one."""
    has_levels = any(model.objects.of(survey).recorded().exists() for model in (Passby, Tally))
    held = {name: getattr(survey, name) or (fit if has_levels else "") for name, fit in FIT_SETTINGS.items()}
    return _clash(survey, stated, {name: value for name, value in held.items() if value})


def refuse_restoring_other_setting(upload: Upload, survey: Survey) -> None:
    """A file that came in while this one was undone may state another."""
    if clash := _clash(survey, upload.stated, settings_of_files(survey) | settings_of_logs(survey)):
        raise Refused(f"{clash} Upload the file to the site as a separate survey.")


def _clash(survey: Survey, stated: Mapping[str, str | None], held: Mapping[str, str]) -> str:
    for name, value in held.items():
        if stated.get(name) not in (None, value):
            own, theirs = (written(name, each, survey.jurisdiction.units) for each in (stated[name], value))
            return f"The meter’s {SETTING_NAMES[name]} is “{own}” in this file, but “{theirs}” in the survey."
    return ""
