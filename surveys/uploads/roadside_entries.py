"""A file saved at the roadside may hold vehicles that its device has sent since. Each is known by its id."""

from collections.abc import Sequence
from dataclasses import replace

from django.db.models import QuerySet

from surveys.common.edits import Refused
from surveys.models import Passby, Site, Upload
from surveys.readers import PassbyFile
from surveys.readers.findings import Inquiry
from surveys.readers.notes import Note
from surveys.readers.passbys.result import Correction
from surveys.vocabulary.details import count_of, first_few

_COMPARED = ("lmax_dba", "category", "exhaust")


def without_known_entries(site: Site, file: PassbyFile, inquiry: Inquiry, *, replaced: list[Upload]) -> PassbyFile:
    entered = Passby.objects.at(site).not_undone().exclude(entry_id=None).exclude(upload__in=replaced)
    file = replace(file, corrections=unseen_corrections(file.corrections, entered))
    if file.corrections:
        inquiry.note(Note.CORRECTED_AT_THE_ROADSIDE, vehicles=count_of(len(file.corrections), "vehicle"))
    stored = {key.hex: tuple(rest) for key, *rest in entered.values_list("entry_id", *_COMPARED) if key}
    known = file.passbys["entry_id"].isin(set(stored))
    if not known.any():
        return file
    staying = file.passbys[known & ~file.passbys["entry_id"].isin([each.entry_id for each in file.corrections])]
    if len(staying):
        inquiry.note(Note.SENT_FROM_THE_ROADSIDE, vehicles=count_of(len(staying), "vehicle"))
    rows = staying.astype(object).where(staying.notna(), None)
    cells = rows[["row", "entry_id", *_COMPARED]].to_numpy()
    if changed := [str(row) for row, key, *rest in cells if stored[key] != tuple(rest)]:
        inquiry.note(
            Note.DIFFERS_FROM_THE_ROADSIDE,
            rows=f"row{'s' * (len(changed) > 1)} {first_few(changed, len(changed), most=20)}",
        )
    return replace(file, passbys=file.passbys[~known])


def unseen_corrections(corrections: Sequence[Correction], entered: QuerySet[Passby]) -> tuple[Correction, ...]:
    """Those of a vehicle that is stored, at an earlier revision."""
    stored = entered.exclude(entry_id=None).values_list("entry_id", "entry_revision") if corrections else ()
    revisions = {key.hex: revision or 0 for key, revision in stored if key}
    return tuple(each for each in corrections if each.revision > revisions.get(each.entry_id, each.revision))


def refuse_sent_since(upload: Upload, site: Site) -> None:
    entries = Passby.objects.filter(upload=upload).exclude(entry_id=None).values("entry_id")
    if Passby.objects.at(site).not_undone().exclude(upload=upload).filter(entry_id__in=entries).exists():
        raise Refused(
            "Vehicles in this file have since been sent from the roadside screen. Upload the file again to add the "
            "rest."
        )
