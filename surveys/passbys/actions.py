"""Passbys and tallies."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
from django.db import transaction
from django.db.models import F

from surveys.accounts.models import User
from surveys.common.edits import Refused, apply_edit
from surveys.models import Microphone, Passby, Site, Survey, Tally
from surveys.models.measurements import PassbyQuerySet
from surveys.sites.history import record_change
from surveys.vocabulary.details import count_of

TALLY_FIELDS = ("category", "exhaust", "level_from_dba", "level_to_dba", "low_dba", "high_dba", "count")
OF_THE_VEHICLE = ("category", "subtype", "exhaust", "visibly", "exclusion_reason", "deleted")


@transaction.atomic
def add_passby(*, survey: Survey, by: User | None, **values: Any) -> Passby:
    """At the reference microphone, unless `microphone` is another of the survey's."""
    Site.objects.lock(survey.site_id)
    passby = Passby.objects.create(**{"microphone": survey.microphone, **values})
    _join_vehicle(passby)
    record_change(survey, f"Added passby {passby.pk}", by=by)
    return passby


@transaction.atomic
def edit_row(*, row: Passby | Tally, version: int, by: User | None, **values: Any) -> None:
    if changes := apply_edit(row, values, version=version):
        elsewhere = share_correction(row, changes) if isinstance(row, Passby) else ""
        record_change(row.survey, f"Corrected {str(row).lower()}{elsewhere}", by=by, values=changes)


def share_correction(passby: Passby, changes: Mapping[str, tuple[Any, Any]]) -> str:
    """Correct the same vehicle at its other microphones. Returns the words that the history adds, if any.

    Where its speed differs along the road, a corrected speed holds only at the same distance past the stop line.
    """
    if "vehicle_key" in changes:
        _join_vehicle(passby)
        return ""
    others, revised = _same_vehicle(passby), F("version") + 1
    shared = {name: new for name, (_, new) in changes.items() if name in OF_THE_VEHICLE}
    reached = others.update(**shared, version=revised) if shared else 0
    if "speed_mph" in changes:
        old, new = changes["speed_mph"]
        if old is None or others.exclude(speed_mph=old).exists():
            others = others.filter(microphone__past_stop_ft=passby.microphone.past_stop_ft)
        reached = max(reached, others.update(speed_mph=new, version=revised))
    return f", and the same vehicle at {count_of(reached, 'other microphone')}" if reached else ""


def _same_vehicle(passby: Passby) -> PassbyQuerySet:
    if not passby.vehicle_key:
        return Passby.objects.none()
    return Passby.objects.of(passby.survey).filter(vehicle_key=passby.vehicle_key).exclude(pk=passby.pk)


def _join_vehicle(passby: Passby) -> None:
    """A passby that takes a vehicle's key must be able to be that vehicle, and shares its exclusion."""
    for other in _same_vehicle(passby).not_undone():
        if other.microphone_id == passby.microphone_id:
            raise Refused(
                f"{other}{', which is deleted,' * other.deleted} has this vehicle key at the same microphone. "
                "Give each vehicle a different key."
            )
        if other.category != passby.category:
            raise Refused(f"{other} has this vehicle key but a different category. Correct the key or the category.")
        if other.exclusion_reason and not passby.exclusion_reason:
            Passby.objects.filter(pk=passby.pk).update(exclusion_reason=other.exclusion_reason)
        elif passby.exclusion_reason and not other.exclusion_reason:
            Passby.objects.filter(pk=other.pk).update(
                exclusion_reason=passby.exclusion_reason, version=F("version") + 1
            )


@transaction.atomic
def add_tallies(*, survey: Survey, rows: Iterable[tuple[Any, ...]], by: User | None) -> None:
    """Each row gives TALLY_FIELDS, in that order."""
    tallies = Tally.objects.bulk_create(
        Tally(microphone=survey.microphone, **dict(zip(TALLY_FIELDS, row, strict=True))) for row in rows
    )
    record_change(survey, f"Added a tally of {sum(tally.count for tally in tallies):,} vehicles", by=by)


@transaction.atomic
def add_at_microphones(*, survey: Survey, frame: pd.DataFrame, by: User | None) -> None:
    """Fill an empty survey from a frame of passbys that also has each one's microphone's position and ground.

    The microphone that heard the most becomes the reference.
    """
    placed = [*Microphone.POSITION, "ground"]
    rows = frame.astype(object).where(frame.notna(), None)
    by_position: dict[Any, list[Any]] = defaultdict(list)
    for position, row in zip(
        rows[placed].itertuples(index=False), rows.drop(columns=placed).to_dict("records"), strict=True
    ):
        by_position[position].append(row)
    survey.microphones.all().delete()
    for number, (position, heard) in enumerate(sorted(by_position.items(), key=lambda each: -len(each[1]))):
        place = dict(zip(placed, position, strict=True))
        microphone = survey.microphones.create(is_reference=not number, **place)
        Passby.objects.bulk_create(Passby(microphone=microphone, **row) for row in heard)
    record_change(survey, f"Added {frame['vehicle_key'].nunique():,} vehicles", by=by)
