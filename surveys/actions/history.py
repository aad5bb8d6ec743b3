"""The last step of every action: note the change, and retire the results that it outdates."""

from collections.abc import Mapping
from typing import Any

from django.db import models

from surveys.accounts.models import User
from surveys.models import Change, Site, Survey


def record_change(
    subject: Site | Survey,
    summary: str,
    *,
    by: User | None,
    values: Mapping[str, tuple[Any, Any]] | None = None,
    rows: Mapping[str, Any] | None = None,
) -> Change:
    site, survey = (subject.site, subject) if isinstance(subject, Survey) else (subject, None)
    plain = {
        field: [value.pk if isinstance(value, models.Model) else value for value in pair]
        for field, pair in (values or {}).items()
    }
    Site.objects.filter(pk=site.pk).mark_changed()
    site.refresh_from_db(fields=["data_version"])
    return Change.objects.create(site=site, survey=survey, by=by, summary=summary, values=plain, rows=rows)
