"""The same vehicles again. A file is compared by its content with all that its site holds."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from surveys.common.edits import Refused
from surveys.models import MeterLog, Passby, Peak, Recording, Run, Shift, Site, SpeakerReading, Survey, Tally, Upload
from surveys.readers import PassbyFile, ReadFile
from surveys.readers.cells import Bools, Ints
from surveys.readers.findings import Inquiry, Question
from surveys.shifts.as_read import ways_to_read, without_shifts
from surveys.shifts.reach import count_edited
from surveys.uploads.compared import PASSBYS, SAMPLES, ComparedTable, without_sources
from surveys.uploads.kinds import file_kind
from surveys.uploads.overlap.matching import Pairs
from surveys.vocabulary.clocks import later_by
from surveys.vocabulary.details import count_of, first_few, written_date

ONLY_NEW, REPLACE, ALL = "new", "replace", "all"
LEAST_SHARE_IN_LOG = 0.9  # an observer's clock may put the first or last few just outside a log
_OF_THE_PORTION = ("sheet", "file_site", "column")  # a column may name the sites, or be one monitor's


@dataclass(frozen=True)
class Repeat:
    """What a site already has of some new rows."""

    known: Sequence[Bools]  # for each of the kind's tables, the new rows that the site has
    last: Mapping[str, Any]  # the stored partner of the last of those
    changed: int  # how many of those differ from what is stored
    lacking: int  # rows of the earlier imports that the new ones do not include
    uploads: list[Upload]
    entered: list[Survey]  # those whose rows were entered by hand
    shifts: list[Shift]  # those that the stored rows hold, and the new ones lack

    @property
    def surveys(self) -> set[Survey]:
        return {*self.entered, *(upload.survey for upload in self.uploads if upload.survey)}

    @property
    def keys(self) -> set[int]:
        """Of its sources."""
        return {*(each.pk for each in self.uploads), *(-each.number for each in self.entered)}

    @property
    def sources(self) -> str:
        names = [f"{each.filename} in {each.survey}" for each in self.uploads]
        names += [f"the entries of {survey}" for survey in self.entered]
        return first_few(names, len(names), most=3)


def find_repeat(
    tables: Sequence[ComparedTable], site: Site, frames: Sequence[pd.DataFrame], *, apart_from: Collection[int] = ()
) -> Repeat | None:
    """`frames` are the new rows, for each table. `apart_from` are sources to pass over."""
    known, last, changed, lacking, sources = [], {}, 0, 0, set()
    in_force, shifts = list(Shift.objects.in_force().filter(survey__site=site)), []
    for table, new in zip(tables, frames, strict=True):
        if new.empty:
            known.append(np.zeros(0, dtype=bool))
            continue
        held = without_sources(table.held(site, new), apart_from)
        pairs, lacked = pair_despite_shifts(table, new, held, in_force)
        shifts += lacked
        known.append(pairs.held_row >= 0)
        own = _distinct(held["source"], pairs.held_row[known[-1] & ~np.asarray(pairs.by_id)])
        if known[-1].any():
            last = dict(held.iloc[pairs.held_row[known[-1]][-1]])
        changed += int(pairs.changed.sum())
        lacking += int(np.delete(held["source"].isin(own).to_numpy(), pairs.held_row[known[-1]]).sum())
        sources |= set(own)
    if not sources:
        return None
    uploads = list(site.uploads.filter(pk__in=sources).select_related("survey").order_by("pk"))
    entered = list(site.surveys.filter(number__in=[-each for each in sources if each < 0]).order_by("number"))
    return Repeat(known, last, changed, lacking, uploads, entered, shifts)


def pair_despite_shifts(
    table: ComparedTable, new: pd.DataFrame, held: pd.DataFrame, shifts: Sequence[Shift]
) -> tuple[Pairs, list[Shift]]:
    """The best pairs with or without the shifts, and the shifts that had to be taken off the paired rows."""
    ways = list(ways_to_read(table.model, shifts))
    # A log's samples are stored as they were read, and keep the meter's clock beside the corrected one.
    tried = [
        (table.pair(*(without_shifts(table.model, frame, reached) for frame in (new, held))), reached)
        for reached in (ways[-1:] if table is SAMPLES else ways)
    ]
    pairs, reached = max(tried, key=lambda each: ((each[0].held_row >= 0).sum(), -each[0].changed.sum()))
    paired = _distinct(held["source" if table is SAMPLES else "pk"], pairs.held_row[pairs.held_row >= 0])
    return pairs, [shift for shift, keys in reached.items() if np.isin(paired, keys).any()]


def _distinct(column: "pd.Series[int]", rows: Ints) -> list[int]:
    return list(np.asarray(column.array[rows].unique()).tolist())


def find_repeat_of_file(upload: Upload, file: ReadFile, *, apart_from: Collection[int] = ()) -> Repeat | None:
    if upload.site is None or not file.size:
        return None
    tables = file_kind(upload.kind).tables
    return find_repeat(tables, upload.site, [table.of_file(file, upload) for table in tables], apart_from=apart_from)


def ask_about_repeat(upload: Upload, file: ReadFile, repeat: Repeat, inquiry: Inquiry) -> str | None:
    kind = file_kind(upload.kind)
    rest = kind.without(file, repeat.known)
    new = rest.size
    share = (
        f"{file.size - new:,} of this file’s {count_of(file.size, kind.noun)}" if new else f"this file’s {kind.noun}s"
    )
    text = f"{upload.site} already has {share}, from {repeat.sources}."
    if repeat.changed:
        text += f" In {count_of(repeat.changed, 'row')}, the file differs from what is stored."
    unknown = sum(int((~known).sum()) for known in repeat.known)
    if further := unknown - sum(len(table.of_file(rest, upload)) for table in kind.tables):
        text += f" Of those {kind.noun}s, the file has {count_of(further, 'additional reading')}."
    options = {}
    if new:
        stays = ", and leave the stored ones as they are" * bool(repeat.changed or further)
        options[ONLY_NEW] = f"Add only the {count_of(new, f'new {kind.noun}')}{stays}"
    one_campaign = len({survey.campaign_name for survey in repeat.surveys}) == 1
    if one_campaign and not repeat.entered and all(each.kind == upload.kind for each in repeat.uploads):
        losses = [f"{count_of(repeat.lacking, 'row')} that this file lacks"] * bool(repeat.lacking)
        losses += [f"your work on {count_of(edited, 'row')}" for edited in [_edited_rows(repeat.uploads)] if edited]
        beside = Recording.objects.not_undone().filter(log__upload__in=repeat.uploads)
        losses += [f"the clips of {each}" for each in beside.select_related("upload")]
        undone = f", which sets aside {' and '.join(losses)}" * bool(losses)
        options[REPLACE] = f"Replace the earlier import{'s' * (len(repeat.uploads) > 1)}{undone}"
    if isinstance(file, PassbyFile) and _is_in_logs_hours(file, repeat):
        options[ALL] = "Add them all. A vehicle that the log has too will count once"
    else:
        options[ALL] = f"Add them all: they really are different {kind.noun}s"
    # A program may always ask for only the new ones, though there are none.
    return inquiry.decide("repeats", f"{text} What should Passby do?", options, also=lambda answer: answer == ONLY_NEW)


def _is_in_logs_hours(file: PassbyFile, repeat: Repeat) -> bool:
    """Whether only logs have these vehicles, and at the file's own times. Results then count each once."""
    logs = list(MeterLog.objects.filter(upload__in=repeat.uploads))
    if repeat.entered or len(logs) < len(repeat.uploads):
        return False
    times = file.passbys["time"][repeat.known[0]]
    within = [times.between(log.started_at, later_by(log.started_at, log.seconds)) for log in logs if log.started_at]
    return bool(within) and np.logical_or.reduce(within).mean() >= LEAST_SHARE_IN_LOG


def _edited_rows(uploads: Sequence[Upload]) -> int:
    edited = {"upload__in": uploads, "version__gt": 1}
    shifts = Shift.objects.filter(survey__in={each.survey_id for each in uploads}).defer("unrounded")
    return (
        sum(count_edited(model.objects.filter(**edited), shifts) for model in (Tally, Run, SpeakerReading))
        + count_edited(Passby.objects.filter(**edited, accepted_peak=None), shifts)
        + Peak.objects.filter(log__upload__in=uploads).count()
    )


def refuse_same_bytes(upload: Upload, open_questions: Sequence[Question] = ()) -> None:
    """A program may safely send a file again, whatever it answers.

    With `open_questions`, it is refused only if no answer could make it another portion of the file.
    """
    if upload.site is None:
        return
    same = list(upload.site.uploads.published().filter(digest=upload.digest).exclude(uuid=upload.uuid))
    if open_questions:
        may_change = any(each.key.partition(":")[0] in _OF_THE_PORTION for each in open_questions)
        same = [each for each in same if _includes(each.portion, "" if may_change else upload.portion)]
    if earlier := next((each for each in same if _share_rows(each.portion, upload.portion)), None):
        day = written_date(earlier.created_at.astimezone(upload.jurisdiction.zone))
        raise Refused(
            f"{upload.site} already has this file: {earlier.filename} was imported into {earlier.survey} on {day}. "
            f"A site takes a file only once, so that its {file_kind(earlier.kind).noun}s cannot count twice. "
            "To replace it, undo that import first."
        )


def _share_rows(portion: str, other: str) -> bool:
    return _includes(portion, other) or _includes(other, portion)


def _includes(portion: str, other: str) -> bool:
    """A whole file includes each of its sheets, and a sheet each of its sites."""
    return set(filter(None, portion.split(" / "))) <= set(other.split(" / "))


def refuse_restoring_repeat(upload: Upload, site: Site) -> None:
    """Its rows may have come again since it was undone. Those that the user said are others do not stand in the way."""
    others = [each.pk for each in site.uploads.published() if upload.pk in each.distinct_from]
    tables = list(dict.fromkeys([*file_kind(upload.kind).tables, PASSBYS]))  # a log's accepted peaks are passbys
    frames = [table.of_upload(upload).drop(columns="source") for table in tables]
    if repeat := find_repeat(tables, site, frames, apart_from=[upload.pk, *upload.distinct_from, *others]):
        noun = "vehicle" if repeat.known[-1].any() else file_kind(upload.kind).noun
        raise Refused(
            f"{site} now has these {noun}s from {repeat.sources}, so they would count twice. Undo the other import, "
            "or delete those rows, before you restore this one."
        )
