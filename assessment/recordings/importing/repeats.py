"""The same hours again. No hour gets levels from two recordings, and no peak a clip from two."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from assessment.recordings.importing.file import START, RecordingFile
from surveys.common.edits import Refused
from surveys.models import Peak, Recording, Shift, Upload
from surveys.readers.findings import Inquiry
from surveys.shifts.reach import LOGS, RECORDINGS, rows_shifted
from surveys.sites.log_hours import (
    doubled_hours,
    is_at_another_microphone,
    overlap_s,
    periods_left,
    periods_of,
    refuse_same_hours,
)
from surveys.uploads import destination
from surveys.uploads.checked import Checked
from surveys.uploads.repeats import ONLY_NEW, REPLACE, find_repeat_of_file
from surveys.vocabulary.clocks import later_by
from surveys.vocabulary.details import count_of, written_seconds
from surveys.vocabulary.periods import HOUR_S, Periods


@dataclass(frozen=True)
class SameSound:
    """What a stored recording has of the very audio that is being imported."""

    periods: Periods  # in seconds of the audio
    start_s: float  # of the audio, in the stored one's seconds


def _at_site(upload: Upload) -> list[Recording]:
    stored = Recording.objects.not_undone().filter(upload__site=upload.site).exclude(upload=upload.pk)
    return list(stored.select_related("upload__survey", "log__microphone__survey").order_by("upload"))


def _start_of(recording: Recording) -> datetime | None:
    """Of its `recorded`, by the clock as it may have been corrected."""
    return recording.log.started_at if recording.log else recording.started_at


def _same_files(file: RecordingFile, stored: Iterable[Recording]) -> Iterator[tuple[Recording, SameSound]]:
    spans_s = {each["sha256"]: file.spans_s[each["name"]] for each in file.sent if each["name"] in file.spans_s}
    for recording in stored:
        if shared := [each for each in recording.files if "start_s" in each and each["sha256"] in spans_s]:
            periods, last = Periods.of([spans_s[each["sha256"]] for each in shared]), shared[-1]
            yield recording, SameSound(periods, last["start_s"] - spans_s[last["sha256"]][0])


def _same_levels(
    upload: Upload, file: RecordingFile, stored: list[Recording], known: Iterable[Recording]
) -> Iterator[tuple[Recording, SameSound]]:
    """As in a file that has grown, or has been saved in another format."""
    others = {each.upload_id: each for each in stored if each not in known}
    assert upload.site is not None
    apart_from = list(upload.site.uploads.exclude(pk__in=others).values_list("pk", flat=True))
    if others and (repeat := find_repeat_of_file(upload, file, apart_from=apart_from)):
        samples, rows = file.samples, repeat.known[0]
        levels = {series: np.where(rows, level, np.nan) for series, level in samples.levels.items()}
        start_s = float(repeat.last["offset_s"] - samples.start_s[rows][-1])
        yield others[int(repeat.last["source"])], SameSound(periods_of(replace(samples, levels=levels)), start_s)


def settle_repeats(checked: Checked, inquiry: Inquiry) -> None:
    upload, file, stored = checked.upload, checked.file, _at_site(checked.upload)
    same: dict[Recording, SameSound] = {}
    if file.beside:
        held = {each: Periods.of(each.recorded) for each in stored if each.log == file.beside}
    else:
        if file.gives_levels:
            stored = [each for each in stored if each.gives_levels and not _is_elsewhere(upload, each)]
        same = dict(_same_files(file, stored))
        same |= dict(_same_levels(upload, file, stored, same)) if file.gives_levels else {}
        if same:
            _follow(checked, inquiry, *list(same.items())[-1])
        held = _by_clock(checked.file.started_at, stored) if file.gives_levels else {}
        for each, sound in same.items():
            held[each] = Periods.union([sound.periods, held.get(each, sound.periods)])
    if held := {each: periods for each, periods in held.items() if overlap_s(file.recorded, periods)}:
        _ask_about_repeat(checked, held, inquiry, is_same_sound=held.keys() <= same.keys())
    checked.file = checked.file.with_only_recorded_samples()
    if upload.meter_started_at:
        upload.meter_started_at = later_by(upload.meter_started_at, checked.file.zero_s)


def _is_elsewhere(upload: Upload, recording: Recording) -> bool:
    return recording.log is not None and is_at_another_microphone(upload, recording.log)


def _by_clock(started_at: datetime | None, stored: Iterable[Recording]) -> dict[Recording, Periods]:
    """What each has recorded, in seconds from this start."""
    return {
        each: Periods.of(Periods.of(each.recorded).pairs + start.timestamp() - started_at.timestamp())
        for each in stored
        if started_at and (start := _start_of(each))
    }


def _follow(checked: Checked, inquiry: Inquiry, earlier: Recording, same: SameSound) -> None:
    """More of the same audio takes on the corrections of its clock and its levels, unless its start is given."""
    file = checked.file
    if earlier.log and not earlier.gives_levels:
        return
    table, shifts = (LOGS if earlier.log else RECORDINGS), earlier.survey.shifts.in_force()
    checked.shifts = [each for each in shifts if earlier.upload_id in rows_shifted(each).get(table, ())]
    if START in inquiry.choices.answers:
        checked.shifts = [each for each in checked.shifts if each.kind != Shift.Kind.CLOCK]
    elif start := _start_of(earlier):
        zone = checked.upload.jurisdiction.zone
        checked.file = replace(file, started_at=later_by(start.astimezone(zone), same.start_s))


def _ask_about_repeat(
    checked: Checked, held: dict[Recording, Periods], inquiry: Inquiry, *, is_same_sound: bool
) -> None:
    upload, file, earlier = checked.upload, checked.file, [each.upload for each in held]
    checked.repeated |= {each.pk for each in earlier}
    every = Periods.union(held.values())
    left, shared_s = periods_left(file.recorded, every), overlap_s(file.recorded, every)
    names = " and ".join(f"{each} in {each.survey}" for each in list(held)[:3])
    share = written_seconds(round(shared_s)) if left else "all"
    text = f"{upload.site} already has {share} of this recording’s time, from {names}."
    if not (is_same_sound or file.beside):
        text += " If this recording was made at another time, correct its start."
    options = {ONLY_NEW: f"Add only the new {written_seconds(round(left.hours * HOUR_S))}"} if left else {}
    one_campaign = len({each.survey.campaign_name for each in held}) == 1
    if one_campaign and (file.calibration or file.beside or not any(each.log for each in held)):
        options[REPLACE] = f"Replace the earlier import{'s' * (len(earlier) > 1)}{_losses(held, shared_s)}"
    if not options:
        raise Refused(f"{text} To replace them, undo those imports first.")
    answer = inquiry.decide("repeats", f"{text} What should Passby do?", options, also=lambda value: value == ONLY_NEW)
    if answer is None:
        return
    latest = list(held)[-1]
    if upload.survey is None and destination.could_join(checked, latest.survey):
        destination.join(upload, latest.survey)
        upload.microphone = latest.upload.microphone
    shifts = (each for each in checked.shifts if each.kind == Shift.Kind.LEVELS and each.survey == upload.survey)
    checked.replaces = earlier if answer == REPLACE else []
    recorded = file.recorded if answer == REPLACE else left
    checked.file = replace(file, recorded=recorded, correction_db=sum(each.amount for each in shifts))


def _losses(earlier: Iterable[Recording], shared_s: float) -> str:
    lacking_s = round(sum(each.seconds for each in earlier) - shared_s)
    reviewed = Peak.objects.filter(log__upload__in=[each.upload_id for each in earlier]).count()
    losses = [f"{written_seconds(lacking_s)} that this recording lacks"] * (lacking_s > 1)
    losses += [f"your work on {count_of(reviewed, 'peak')}"] * bool(reviewed)
    return f", which sets aside {' and '.join(losses)}" * bool(losses)


def refuse_doubling(recording: Recording) -> None:
    """Before it comes to count, since another may have come meanwhile. The caller holds the site's lock."""
    if recording.gives_levels:
        refuse_same_hours(recording.upload)
    elif recording.log:
        for each in _at_site(recording.upload):
            if each.log == recording.log and overlap_s(Periods.of(recording.recorded), Periods.of(each.recorded)):
                raise Refused(doubled_hours(each.upload))
