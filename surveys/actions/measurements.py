"""Passbys and tallies."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pandas as pd
from django.db import transaction

from surveys.accounts.changes import apply_edit
from surveys.accounts.models import User
from surveys.actions.history import record_change
from surveys.models import Microphone, Passby, Survey, Tally

TALLY_FIELDS = ("category", "exhaust", "level_from_dba", "level_to_dba", "low_dba", "high_dba", "count")


@transaction.atomic
def add_passby(*, survey: Survey, by: User | None, **values: Any) -> Passby:
    passby = Passby.objects.create(microphone=survey.microphone, **values)
    record_change(survey, f"Added passby {passby.pk}", by=by)
    return passby


@transaction.atomic
def edit_row(*, row: Passby | Tally, version: int, by: User | None, **values: Any) -> None:
    if changes := apply_edit(row, values, version=version):
        record_change(row.survey, f"Corrected {str(row).lower()}", by=by, values=changes)


@transaction.atomic
def add_tallies(*, survey: Survey, rows: Iterable[tuple[Any, ...]], by: User | None) -> None:
    """Each row gives TALLY_FIELDS, in that order."""
    tallies = Tally.objects.bulk_create(
        Tally(microphone=survey.microphone, **dict(zip(TALLY_FIELDS, row, strict=True))) for row in rows
    )
    record_change(survey, f"Added a tally of {sum(tally.count for tally in tallies):,} vehicles", by=by)


@transaction.atomic
def add_heard(*, survey: Survey, frame: pd.DataFrame, by: User | None) -> None:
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
        microphone = survey.microphones.create(is_reference=not number, confirmed=True, **place)
        Passby.objects.bulk_create(Passby(microphone=microphone, **row) for row in heard)
    record_change(survey, f"Added {frame['vehicle_key'].nunique():,} vehicles", by=by)
