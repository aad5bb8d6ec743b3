"""Row locks, which end with their transaction.

An action locks the jurisdiction if it needs to, then the site (`Site.objects.lock`), and only then any other row.
"""

from django.db.models import F

from surveys.accounts.models import Jurisdiction
from surveys.common.edits import apply_edit
from surveys.models import Site, Survey


def lock_jurisdiction(jurisdiction: Jurisdiction) -> None:
    """For what must be unique in it, or touches all its sites.

    A full lock would also stop the check of a foreign key, which an action makes while it holds its site.
    """
    Jurisdiction.objects.select_for_update(no_key=True).get(pk=jurisdiction.pk)


def follow_move(survey: Survey) -> None:
    """Call it under the site's lock. If a move or a merge has taken the survey since it was read, lock its new site."""
    while Survey.objects.filter(pk=survey.pk).exclude(site=survey.site_id).exists():
        survey.refresh_from_db(fields=["site", "number"])
        Site.objects.lock(survey.site_id)


def advance_version(survey: Survey, seen: int | None) -> None:
    """Lock the survey for a change to one of its parts, unless it has changed since the version that was seen."""
    apply_edit(survey, {}, version=seen)
    Survey.objects.filter(pk=survey.pk).update(version=F("version") + 1)
