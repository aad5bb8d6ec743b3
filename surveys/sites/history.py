"""The last step of every action: note the change, derive what follows from it, and retire outdated results."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.db import models
from django.utils import timezone

from surveys.accounts.models import User
from surveys.models import Change, Instrument, Site, Survey
from surveys.sites.derived import refresh_campaigns, refresh_derived
from surveys.sites.locks import follow_move

SPELL = timedelta(hours=12)


def record_change(
    subject: Site | Survey,
    summary: str,
    *,
    by: User | None,
    values: Mapping[str, tuple[Any, Any]] | None = None,
    rows: Mapping[str, Any] | None = None,
    move: Mapping[str, Any] | None = None,
    derive: bool = True,
) -> Change:
    """`derive` is False where nothing can follow from the change, or the caller ends with `refresh_derived`."""
    if isinstance(subject, Survey):
        follow_move(subject)
    site, survey = (subject.site, subject) if isinstance(subject, Survey) else (subject, None)
    plain = {field: [*map(_plain, pair)] for field, pair in (values or {}).items()}
    Site.objects.filter(pk=site.pk).mark_changed()
    site.refresh_from_db(fields=["data_version", "version_before_sensor"])
    if survey is None:
        refresh_campaigns(site)  # a merge may have brought it surveys
    elif derive:
        refresh_derived(survey)
    return Change.objects.create(site=site, survey=survey, by=by, summary=summary, values=plain, rows=rows, move=move)


def _plain(value: Any) -> Any:
    if isinstance(value, Instrument):
        return str(value)
    return value.pk if isinstance(value, models.Model) else value


def mark_rows_changed(survey: Survey, *, from_sensor: bool = False) -> None:
    """As `record_change`, with no line in the history. `from_sensor` says that a sensor only added passbys."""
    follow_move(survey)
    site = Site.objects.filter(pk=survey.site_id)
    (site.mark_sensor_posted if from_sensor else site.mark_changed)()
    refresh_derived(survey, only_rows=True)


def record_change_once(survey: Survey, summary: str, *, by: User | None, from_sensor: bool = False) -> None:
    """For work done a vehicle at a time: the history notes a spell of it once."""
    mark_rows_changed(survey, from_sensor=from_sensor)
    if not survey.history.filter(by=by, summary=summary, at__gt=timezone.now() - SPELL).exists():
        survey.site.refresh_from_db(fields=["data_version", "version_before_sensor"])
        Change.objects.create(site=survey.site, survey=survey, by=by, summary=summary)
