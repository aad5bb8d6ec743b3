"""A site's homes."""

from typing import Any

from django.db import transaction

from surveys.accounts.models import User
from surveys.common.edits import Refused, apply_edit
from surveys.models import Home, Site
from surveys.sites.actions.sites import refuse_merged
from surveys.sites.history import record_change

MOST_HOMES = 12  # that one chart can show


@transaction.atomic
def add_home(*, site: Site, by: User | None, **values: Any) -> Home:
    Site.objects.lock(site.pk)
    refuse_merged(site)
    if site.homes.present().count() >= MOST_HOMES:
        raise Refused(
            f"A site can have at most {MOST_HOMES} homes. Use one home to represent others at the same distance."
        )
    home = site.homes.create(**values)
    record_change(site, f"Added the home {home}", by=by)
    return home


@transaction.atomic
def edit_home(*, home: Home, version: int, by: User | None, **values: Any) -> None:
    if changes := apply_edit(home, values, version=version):
        # Under their own names, the history would call these the site's and the microphone's.
        record_change(home.site, f"Edited the home {home}", by=by, values={f"home_{n}": v for n, v in changes.items()})


@transaction.atomic
def remove_home(*, home: Home, by: User | None) -> None:
    if apply_edit(home, {"deleted": True}, version=None):
        record_change(home.site, f"Removed the home {home}", by=by)
