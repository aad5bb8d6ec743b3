"""The measures that were taken at a site."""

from typing import Any

from django.db import transaction

from surveys.accounts.models import User
from surveys.common.edits import Refused, apply_edit
from surveys.models import NoiseMeasure, Site
from surveys.sites.actions.sites import refuse_merged
from surveys.sites.history import record_change
from surveys.vocabulary.details import written_date


@transaction.atomic
def add_measure(*, site: Site, by: User | None, **values: Any) -> NoiseMeasure:
    Site.objects.lock(site.pk)
    refuse_merged(site)
    if site.measures.present().filter(name__iexact=values["name"], started_on=values["started_on"]).exists():
        raise Refused("This measure is already recorded, with the same date.")
    measure = site.measures.create(**values)
    record_change(site, f"Recorded the measure {_described(measure)}", by=by)
    return measure


@transaction.atomic
def edit_measure(*, measure: NoiseMeasure, version: int, by: User | None, **values: Any) -> None:
    if changes := apply_edit(measure, values, version=version):
        if "control" in changes:
            old, new = (site and site.name for site in changes["control"])
            changes["control"] = old, new
        # Under their own names, the history would call these the site's and the survey's.
        own = {f"measure_{name}": pair for name, pair in changes.items()}
        record_change(measure.site, f"Edited the measure “{measure}”", by=by, values=own)


@transaction.atomic
def remove_measure(*, measure: NoiseMeasure, by: User | None, version: int | None = None) -> None:
    if apply_edit(measure, {"deleted": True}, version=version):
        record_change(measure.site, f"Removed the measure {_described(measure)}", by=by)


def _described(measure: NoiseMeasure) -> str:
    control = f", with {measure.control} as its control" if measure.control else ""
    return f"“{measure}”, from {written_date(measure.started_on)}{control}"
