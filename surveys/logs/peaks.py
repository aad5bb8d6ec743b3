"""A log's peaks become passbys, by review or by being matched to taps. Each does so at most once."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from uuid import UUID

from django.db import transaction
from django.db.models import F

from surveys.accounts.models import User
from surveys.common.caching import digest_of
from surveys.common.edits import Refused, apply_edit
from surveys.models import MeterLog, Passby, Peak, Site, Upload, catalogue_of
from surveys.models.logs import JUDGED, LEVELS, MATCHED, Decision
from surveys.sites.history import record_change, record_change_once
from surveys.uploads.meter_settings import refusing_mixture
from surveys.vocabulary.categories import BUILT_IN, UNCLASSIFIED
from surveys.vocabulary.details import count_of
from surveys.vocabulary.meters import HIGHEST_DBA, LOWEST_DBA


@dataclass(frozen=True)
class Found:
    """A peak as the methods found it."""

    offset_ms: int
    lmax_dba: float
    lmin_before_dba: float
    lmin_after_dba: float
    quality: int
    notes: str = ""

    @property
    def could_be_a_passby(self) -> bool:
        return LOWEST_DBA <= self.lmax_dba <= HIGHEST_DBA


def decide(
    *,
    log: MeterLog,
    found: Found,
    seen: Decision,
    wanted: Decision,
    entry_id: UUID,
    waits_for_ms: int | None = None,
    remarks: Sequence[str] = (),
    by: User | None,
) -> None:
    """Accept a peak, set it aside, leave it undecided or take it from its tap. Each `entry_id` counts once.

    `seen` is how the peak stood on the user's page. `remarks` are what a result should say while it counts
    vehicles from this log. A loud peak gives the quiet one that it waits for: see `Peak.waits_for_ms`.
    """
    if wanted.verdict == Peak.Verdict.ACCEPTED and not found.could_be_a_passby:
        raise Refused(f"A passby’s level must be from {LOWEST_DBA:g} to {HIGHEST_DBA:g} dB.")
    with changing_peaks(log, remarks, by):
        if not log.receipts.get_or_create(entry_id=entry_id)[1]:
            return
        peak = log.peaks.filter(offset_ms=found.offset_ms).first()
        current = peak.decision if peak else Decision()
        if seen.verdict == MATCHED:
            if peak and peak.tap_corrected:
                raise Refused(
                    "This vehicle’s level was corrected on the survey’s Vehicles tab. Clear the level there first."
                )
            _unmatch(log, [peak] if peak and peak.matched else [], by)
        elif (merged := _merge(seen, wanted, current)) != current:
            peak = peak or Peak(log=log, **asdict(found))
            if not peak.verdict and waits_for_ms is not None:
                peak.waits_for_ms = waits_for_ms
                # It was quiet when these were decided, and the loud level or the distance has changed since.
                log.peaks.filter(waits_for_ms=peak.offset_ms).update(waits_for_ms=waits_for_ms)
            peak.decided_by, peak.changed_by = peak.decided_by or by, by
            _judge(peak, merged)
            record_change_once(log.survey, f"Began reviewing the peaks of {log}", by=by)


def _merge(seen: Decision, wanted: Decision, current: Decision) -> Decision:
    """Only what the user changed is applied, and nothing that was judged since is overruled."""
    if current.verdict == MATCHED:
        raise Refused("This peak is matched to a tap. Undo that match first.")
    if current in (seen, wanted):
        return wanted
    changes = {name: new for name, new in asdict(wanted).items() if new != getattr(seen, name)}
    untouched = all(getattr(current, name) in (getattr(seen, name), new) for name, new in changes.items())
    if not (untouched and current.verdict == wanted.verdict):
        raise Refused("This peak was changed elsewhere after you opened this page. That change was kept.")
    return replace(current, **changes)


def _judge(peak: Peak, decision: Decision) -> None:
    _free_from_lost_tap(peak)
    if peak.corrected and not decision.verdict:
        raise Refused(
            "This peak was edited on the survey’s Vehicles tab, so it cannot go back to undecided. Accept it or set "
            "it aside."
        )
    corrections, peak.verdict = peak.passby_corrections, decision.verdict
    for name in JUDGED:
        peak.held_corrections.pop(name, None)
        if name not in corrections:  # or the passby would no longer be known as corrected
            setattr(peak, name, getattr(decision, name))
    if peak.passby and (corrections or decision.verdict == Peak.Verdict.ACCEPTED):
        values = {"category": decision.category, "exhaust": decision.exhaust}
        apply_edit(peak.passby, {**values, "deleted": decision.verdict != Peak.Verdict.ACCEPTED}, version=None)
        peak.save()
    else:
        _save(peak)


def digest_of_peaks(log: MeterLog) -> str:
    """Changes with any decision or match, so that an undo takes only what its user was told of."""
    rows = log.peaks.order_by("offset_ms").values_list("offset_ms", "verdict", *JUDGED, "tap")
    return digest_of(*rows)


def reviewed_peaks(log: MeterLog) -> list[Peak]:
    return list(log.peaks.exclude(verdict="").select_related("passby"))


def matched_peaks(log: MeterLog) -> list[Peak]:
    return list(log.peaks.exclude(tap=None).select_related("tap"))


def fill_taps(*, log: MeterLog, matches: Mapping[int, Found], remarks: Sequence[str] = (), by: User | None) -> int:
    """Give each tap, by its key, the levels of its peak. Says how many were still free to be matched.

    A peak that was accepted in review gives up its own passby for as long as it is matched.
    """
    filled = 0
    with changing_peaks(log, remarks, by):
        waiting = set(Passby.objects.filter(microphone=log.microphone).waiting().values_list("pk", flat=True))
        peaks = {peak.offset_ms: peak for peak in log.peaks.select_related("passby", "tap__upload")}
        for tap, found in matches.items():
            peak = peaks.setdefault(found.offset_ms, Peak(log=log, **asdict(found)))
            if tap in waiting and found.could_be_a_passby and peak.free_for_a_tap:
                _free_from_lost_tap(peak)
                peak.held_corrections |= peak.passby_corrections
                peak.tap_id = tap
                filled += _fill(peak)
                _save(peak)
        if filled:
            record_change(log.survey, f"Filled in the levels of {count_of(filled, 'tap')} from {log}", by=by)
    return filled


def unmatch(*, log: MeterLog, digest: str = "", by: User | None) -> int:
    """Take the levels back from every tap, except those that have been corrected."""
    with changing_peaks(log, (), by):
        refuse_stale(log, digest)
        peaks = [peak for peak in matched_peaks(log) if not peak.tap_corrected]
        _unmatch(log, peaks, by)
    return len(peaks)


def follow_import(upload: Upload, by: User | None) -> None:
    """Taps lose their levels when the log's import is undone, and get them back with it if they still have none."""
    log = MeterLog.objects.get(upload=upload)
    stand_ins = _stand_ins(log)
    for peak in matched_peaks(log):
        stand_in = stand_ins.get(peak.tap_id)
        if not log.undone:
            _fill(peak)
        elif stand_in is None:
            peak.held_corrections |= peak.tap_corrections
            _empty(peak)
        elif not peak.tap_corrections:
            _empty(peak, stand_in)
        peak.save(update_fields=["held_corrections"])


@contextmanager
def changing_peaks(log: MeterLog, remarks: Sequence[str], by: User | None) -> Iterator[None]:
    with transaction.atomic():
        Site.objects.lock(log.survey.site_id)
        upload = Upload.objects.published().filter(pk=log.upload_id)
        if not upload.exists():
            raise Refused("The import of this log has been undone. Restore it first.")
        if not MeterLog.objects.filter(pk=log.pk, correction_db=log.correction_db).exists():
            raise Refused("This log’s levels have just been shifted, so nothing was stored. Try again.")
        log.refresh_from_db(fields=["started_at"])  # someone may just have corrected it
        with refusing_mixture(log):
            yield
        if not log.feeds_passbys():
            upload.update(warnings=[])
        elif remarks:
            upload.update(warnings=list(remarks))


def refuse_stale(log: MeterLog, digest: str) -> None:
    if digest and digest != digest_of_peaks(log):
        raise Refused("The peaks changed after you opened this page, so nothing was undone. Check again.")


def _save(peak: Peak) -> None:
    """Store a peak, with a passby of its own if it is accepted and unmatched, and otherwise with none."""
    if peak.verdict != Peak.Verdict.ACCEPTED or peak.tap_id:
        # For good, or the survey's table could restore it beside its tap. The peak has all that it held.
        Passby.objects.filter(pk=peak.passby_id or 0).delete()
        peak.passby = None
    elif peak.passby is None:
        passby = peak.new_passby()
        for name, value in peak.held_corrections.items():
            setattr(passby, name, value)
        if passby.category not in BUILT_IN and passby.category not in catalogue_of(peak.log.jurisdiction):
            passby.category = peak.category = UNCLASSIFIED  # the town removed it while the peak was matched
        passby.save()
        peak.passby, peak.held_corrections = passby, {}
    if peak.verdict or peak.tap_id:
        peak.save()
    elif peak.pk:
        peak.delete()


def _unmatch(log: MeterLog, peaks: Sequence[Peak], by: User | None) -> None:
    stand_ins = _stand_ins(log)
    for peak in peaks:
        _empty(peak, stand_ins.get(peak.tap_id))
        peak.tap = None
        _save(peak)
    if peaks:
        record_change(log.survey, f"Undid the matching of {count_of(len(peaks), 'tap')} to {log}", by=by)


def _stand_ins(log: MeterLog) -> dict[int | None, Peak]:
    """By tap, the peaks of other logs that are matched to it too."""
    elsewhere = Peak.objects.filter(log__in=MeterLog.objects.not_undone(), tap__matched_peaks__log=log).exclude(log=log)
    return {peak.tap_id: peak for peak in elsewhere}


def _fill(peak: Peak) -> int:
    """Give its tap its levels, if the tap has none. The caller saves the peak."""
    held = peak.held_corrections
    levels = {name: held.get(name, getattr(peak, name)) for name in LEVELS}
    tap = Passby.objects.filter(pk=peak.tap_id or 0, lmax_dba=None)
    if peak.notes:
        tap.filter(notes="").update(notes=peak.notes)
    if filled := tap.update(**levels, version=F("version") + 1):
        peak.held_corrections = {name: value for name, value in held.items() if name not in LEVELS}
    return filled


def _empty(peak: Peak, stand_in: Peak | None = None) -> None:
    tap = Passby.objects.filter(pk=peak.tap_id or 0)
    if peak.notes:
        tap.filter(notes=peak.notes).update(notes="")
    tap.update(**dict.fromkeys(LEVELS), version=F("version") + 1)
    if stand_in:
        _fill(stand_in)
        stand_in.save(update_fields=["held_corrections"])


def _free_from_lost_tap(peak: Peak) -> None:
    if peak.tap_id and not peak.matched:
        if peak.tap_corrected:
            peak.held_corrections |= peak.tap_corrections
        _empty(peak)
        peak.tap = None
