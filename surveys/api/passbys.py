from typing import Any
from uuid import UUID

from django.db.models import F
from django.shortcuts import get_object_or_404
from ninja import Query, Router
from pydantic import Field

from surveys import models
from surveys.api.access import TokenRequest
from surveys.api.errors import Problem, problems_of, replies
from surveys.api.limits import MOST_IN_A_BATCH
from surveys.api.paging import Page, Paging
from surveys.api.shapes import Count, Flag, Number, OrUnrecorded, Shape, Time, TimeInUtc
from surveys.passbys.roadside.actions import store_entries
from surveys.passbys.roadside.forms import CORRECTABLE, EntryForm
from surveys.vocabulary.categories import UNCLASSIFIED, Catalogue, Exhaust
from surveys.vocabulary.conditions import Fault

router = Router(tags=["Passbys"])


class Entry(Shape):
    entry_id: UUID = Field(description="Made by the sender, once for each vehicle. A site stores each id once.")
    time: Time
    lmax_dba: Number | None = Field(description="Null for a vehicle whose level was missed.", examples=[67.4])
    category: str = Field(UNCLASSIFIED, description="A `code` from `/jurisdiction`.", examples=["CAR"])
    exhaust: Exhaust = Exhaust.NOT_JUDGED
    visibly: Flag = Field(False, description="Visibly defective or modified.")
    speed_mph: Number | None = None
    notes: str = ""
    revision: Count = Field(1, description="Raise it to correct the keys that are given. `time` never changes.")
    deleted: Flag = False


class Batch(Shape):
    passbys: list[Entry] = Field(max_length=MOST_IN_A_BATCH)


class RefusedEntry(Shape):
    index: int = Field(description="Its place in the batch, from 0.")
    entry_id: UUID
    problems: list[Problem]


class Receipt(Shape):
    added: int
    corrected: int
    repeated: int = Field(description="Passbys that were already stored, and were not changed.")
    refused: list[RefusedEntry]


class Passby(Shape):
    id: int
    microphone_id: int
    entry_id: UUID | None
    revision: int | None = Field(description="The highest revision that has been sent with this `entry_id`.")
    time: TimeInUtc | None
    lmax_dba: float | None = Field(description="As read, with no correction for distance.")
    category: str
    exhaust: Exhaust
    visibly: bool
    speed_mph: float | None
    notes: str
    exclusion_reason: str = Field(description="Empty unless the passby is left out of results.")
    vehicle_key: str = Field(description="The same at each microphone that heard the vehicle.")
    subtype: str
    lmin_before_dba: float | None
    lmin_after_dba: float | None
    background_dba: float | None
    quality: int | None
    fault: OrUnrecorded[Fault]
    speed_change_mph: float | None
    neighbour_ft: float | None
    neighbour_louder_db: float | None
    wind_mph: float | None
    wind_direction_deg: float | None


@router.get("/surveys/{survey_id}/passbys", response=replies(200, Page[Passby]))
def list_passbys(request: TokenRequest, survey_id: UUID, query: Query[Paging]) -> Any:
    """In order of `id`, at every microphone, excluded ones too. A tally has none."""
    survey = get_object_or_404(models.Survey.objects.visible_to(request.auth.user), pk=survey_id)
    # By their keys and with no join, so that the database reads one page and sorts nothing more.
    passbys = models.Passby.objects.filter(microphone__in=list(survey.microphones.all())).recorded()
    rows = passbys.annotate(revision=F("entry_revision")).values_list(*Passby.model_fields, named=True)
    return query.page(rows, "id", lambda found: [row._asdict() for row in found])


@router.post("/surveys/{survey_id}/passbys", response=replies(200, Receipt))
def send_passbys(request: TokenRequest, survey_id: UUID, body: Batch) -> Any:
    """Store a batch at the reference microphone. It is safe to send it again, whole or in part.

    A passby with an impossible value is listed under `refused`, and holds up no other.
    """
    surveys = models.Survey.objects.editable_by(request.auth.user).select_related("site__jurisdiction")
    survey = get_object_or_404(surveys, pk=survey_id)
    catalogue, entries, refused = models.catalogue_of(survey.jurisdiction), [], []
    for index, each in enumerate(body.passbys):
        if (form := _form(each, catalogue)).is_valid():
            entries.append(form.entry())
        else:
            refused.append(RefusedEntry(index=index, entry_id=each.entry_id, problems=problems_of(form)))
    stored = store_entries(survey=survey, entries=entries, by=request.auth.user)
    return Receipt.read(stored, repeated=len(entries) - stored.added - stored.corrected, refused=refused)


def _form(entry: Entry, catalogue: Catalogue) -> EntryForm:
    corrected = [name for name in CORRECTABLE if name in entry.model_fields_set]
    form = EntryForm(
        {**entry.model_dump(mode="json"), "id": entry.entry_id, "corrected": corrected}, catalogue=catalogue
    )
    form.fields["category"].error_messages["invalid_choice"] = "Give one of the codes that /jurisdiction lists."
    form.fields["time"].error_messages["invalid"] = "Check the year. It must be from 1970 to 2099."
    return form
