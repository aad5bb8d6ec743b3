"""From audio in the storage to a stored recording, by its preview."""

import io
import re
from datetime import date, timedelta

import numpy as np
import pytest
from django.urls import reverse

from assessment.display.charts import chart
from assessment.logs.review import loud_peaks
from assessment.pages.merging.actions import merge_sites
from assessment.recordings.importing.cutting import cut_recording
from assessment.recordings.importing.file import FULL_SCALE_DB
from assessment.results.stored_logs import analysis_of
from assessment.street.log_phrases import _overloads
from config.backup import saving
from config.backup.selection import Everything
from surveys.common.edits import Refused
from surveys.jobs.queue import run_job
from surveys.merging.plan import Plan
from surveys.models import Clip, Job, MeterLog, Recording, Site, Survey, Transfer, Upload
from surveys.readers import Choices
from surveys.readers.audio import timeline
from surveys.recordings import storage
from surveys.recordings.transfers.sweep import sweep_audio
from surveys.shifts.actions import add_shift, undo_shift
from surveys.shifts.scopes import Scope
from surveys.sites.actions.sites import create_site, set_archived
from surveys.uploads.importing import set_withdrawn
from tests.assessment.logs.reviewing import result_of
from tests.assessment.recordings.sending import (
    CALIBRATED,
    NIGHT,
    RATE,
    PreviewPage,
    audio,
    clips_s,
    meter_csv,
    name_at,
    sound,
    tone,
    traffic,
)
from tests.audio import FULL_SCALE, wav
from tests.logs import import_log
from tests.records import page_text
from tests.transfers import send_recording

TWO = ((10.5, 85), (30.5, 70))
LATER = ((12.5, 72), (28.5, 88))
FIRST, SECOND = {name_at(): audio(TWO, 40)}, {name_at(86_400): audio(LATER, 40)}
STREET = traffic(1, 16)
STREET_S = int(STREET[-1][0]) + 15


@pytest.fixture
def send(browse, surveyor, site, settings, tmp_path, monkeypatch):
    settings.STORAGES = settings.STORAGES | {
        "audio": {"BACKEND": "django.core.files.storage.FileSystemStorage", "OPTIONS": {"location": tmp_path}}
    }
    monkeypatch.setattr(chart, "render_svg", lambda draw, size: "<svg></svg>")  # most of these tests' time
    monkeypatch.setattr("surveys.readers.audio.clips.encode", lambda samples, rate: b"sound")

    def send(files, into=site, *, calibrated=False):
        """`calibrated` spares the two previews that answering takes."""
        choices = Choices(answers={FULL_SCALE_DB: str(FULL_SCALE)} if calibrated else {})
        return PreviewPage(browse, send_recording(into, files, by=surveyor, choices=choices))

    return send


@pytest.fixture
def decoded(monkeypatch):
    """The name of a file, for each time that it is decoded."""
    names, decode = [], timeline.decode
    monkeypatch.setattr(timeline, "decode", lambda file, *more: names.append(file.source.name) or decode(file, *more))
    return names


@pytest.fixture
def meter(survey):
    return import_log(survey, meter_csv(STREET, STREET_S))


def phone(from_s, to_s, gain_db=-13):
    """Its clock is 7 minutes fast."""
    return {name_at(from_s + 420): audio(STREET, to_s - from_s, from_s, gain_db)}


def passing(from_s, to_s):
    return [int(at_s) for at_s, _ in STREET if from_s < at_s < to_s]


def local(moment, town):
    return moment.astimezone(town.zone).replace(tzinfo=None)


def shift(survey, kind, amount):
    return add_shift(scope=Scope(survey, kind), amount=amount, reason="Wrong", seen=survey.shifts.count(), by=None)


def test_a_calibrated_recording_gives_a_log_and_clips_and_its_audio_is_deleted(
    send, site, browse, tmp_path, decoded, django_capture_on_commit_callbacks
):
    page = send(FIRST | SECOND)
    assert page.asks("levels")
    page.answer(full_scale_db=110).answer(**CALIBRATED)
    assert "1.3 minutes of sound" in page.text
    assert "The level history" in page.text
    with django_capture_on_commit_callbacks(execute=True):
        recording = page.press_import()

    assert decoded == [*FIRST, *SECOND] * 2  # to measure, and to cut
    assert recording.gives_levels
    assert analysis_of(recording.log).events.level_dba == pytest.approx([85, 70, 72, 88], abs=0.2)
    assert clips_s() == [10, 30, 86_412, 86_428]
    assert (recording.seconds, local(recording.log.started_at, site.jurisdiction)) == (80, NIGHT)
    assert (recording.survey.started_on, recording.survey.ended_on) == (date(2026, 6, 12), date(2026, 6, 13))
    assert (result_of(site).street.n_loud, list(tmp_path.iterdir())) == (2, [])
    levels, files = page.outcome(), browse.get(recording.survey.get_absolute_url())
    assert "Imported 1.3 minutes of sound" in levels.text
    assert all(each["sha256"] in files.text for each in recording.files)
    for route in ("original_upload", "rejected_rows", "another_site"):
        address = reverse(route, args=[recording.upload.uuid])
        assert browse.get(address).status_code == 404
        assert address not in files.text + levels.text


def test_picking_the_tone_file_calibrates_without_measuring_again(send, site, decoded):
    page = send({name_at(-3600): tone(114)} | FIRST)
    recording = page.answer(tone_file=name_at(-3600), calibrator_db=114).press_import()
    assert decoded.count(name_at()) == 2
    assert analysis_of(recording.log).events.level_dba == pytest.approx([85, 70], abs=0.2)
    assert (clips_s(), local(recording.log.started_at, site.jurisdiction)) == ([10, 30], NIGHT)
    assert len(recording.files) == 2


def test_a_file_with_no_tone_is_refused_as_the_tone_and_the_draft_is_unharmed(send):
    page = send(FIRST | SECOND).answer(tone_file=name_at())
    assert "has no steady tone" in page.text
    assert page.reload().answer(**CALIBRATED).press_import().seconds == 80


def test_tones_at_both_ends_calibrate_unasked_and_give_the_drift(send):
    page = send({name_at(-8): tone(94)} | FIRST | {name_at(40): tone(94.8)})
    assert "drifted by 0.8" in page.text
    recording = page.press_import()
    assert recording.drift_db == pytest.approx(0.8, abs=0.05)
    assert clips_s() == [18, 38]


@pytest.mark.parametrize("between", [False, True])
def test_the_preview_does_not_call_the_calibrators_tones_gaps(send, between):
    last = {name_at(3600): audio(((10, 70),), 20)} if between else {}
    text = send({name_at(-8): tone()} | FIRST | {name_at(40): tone()} | last).text
    assert "tones are left out" in text
    assert "gaps, which add up" not in text
    assert ("Gaps None" in text, "including the calibrator’s tones" in text) == (not between, between)


def test_a_clipped_vehicle_counts_as_at_least_its_level(send, site):
    # Full scale is 90 dB, so nothing can read above that of a square wave: 90 dB, and 1 dB of weighting.
    recording = (
        send({name_at(): audio(((10.5, 100), (30.5, 70)), 40, gain_db=30)}).answer(full_scale_db=90).press_import()
    )
    street = result_of(site).street
    assert (street.n_loud, street.n_overloaded) == (1, 1)
    assert 87 < street.loudest_dba < 91.2
    assert "at least" in _overloads(street)
    assert recording.clips.filter(offset_ms__in=loud_peaks(recording.log, analysis_of(recording.log))).count() == 1


def test_damaged_files_cost_nothing_of_the_others(send):
    files = FIRST | {name_at(100): b"Not audio", name_at(200): audio(LATER, 40)[: 3 * RATE * 20]}
    page = send(files, calibrated=True)
    assert "2 files have problems" in page.text
    assert page.press_import() is None
    recording = page.press_import(skip_bad_rows=1)
    assert (clips_s(), recording.upload.skipped_rows) == ([10, 30, 212], 2)
    assert name_at(100) in " ".join(recording.upload.notes)


def test_a_missing_start_and_a_doubtful_zone_are_asked_for(send, town):
    page = send({"street.wav": audio(TWO, 40)}, calibrated=True)
    assert page.asks("clock:missing")
    assert local(page.answer(start="2026-06-12T23:00").press_import().log.started_at, town) == NIGHT

    page = send({"20260614_040000.WAV": audio(LATER, 40)})
    assert page.asks("clock:zone")
    recording = page.answer(**{"clock:zone": "UTC"}, **CALIBRATED).press_import()
    assert local(recording.log.started_at, town) == NIGHT + timedelta(days=1)  # Chicago is 5 hours behind


def test_import_stores_nothing_that_the_page_did_not_show(send):
    page = send(FIRST, calibrated=True)
    assert page.press_import(full_scale_db=125) is None
    assert "Full scale is 125.0" in page.text


def test_uncalibrated_audio_alone_gives_times_and_clips_and_no_decibels(send, town):
    left = sound(TWO, 40)
    page = send({name_at(): wav(np.column_stack([left, left[::-1]]), RATE)})  # a phone's two channels differ
    assert "upload the meter’s log first" in page.text
    assert page.text.count("log first") == 1
    assert not page.asks("channel")
    previewed = page.answer(levels="none").text
    recording = page.press_import()
    assert [ms // 1000 for ms in recording.sounds_ms] == clips_s() == [10, 30]
    assert (recording.log, recording.strata, MeterLog.objects.count()) == (None, [], 0)
    assert set(re.findall(r"\d[\d.]*\sdB\b", previewed + page_text(page.outcome()))) == {"94 dB"}  # in a field's help

    made = shift(recording.survey, "clock", 7200)
    assert Survey.objects.get().started_on == date(2026, 6, 13)
    undo_shift(shift=made, by=None)
    assert local(Recording.objects.get().started_at, town) == NIGHT


def test_a_calibration_replaces_the_answer_that_there_is_none(send):
    assert send(FIRST).answer(levels="none").answer(**CALIBRATED).press_import().gives_levels


def test_audio_waits_for_its_log_and_is_lined_up_unasked(send, survey, site):
    page = send(phone(20, STREET_S))
    assert page.asks("levels")
    log = import_log(survey, meter_csv(STREET, STREET_S))
    recording = page.reload().press_import()
    assert (recording.log, recording.survey, site.surveys.count(), MeterLog.objects.count()) == (log, survey, 1, 1)
    assert clips_s() == passing(20, STREET_S)
    assert sorted(ms // 1000 for each in recording.strata for ms in each) == clips_s()


def test_each_clip_beside_a_log_is_centered_on_its_vehicle(send, meter, monkeypatch):
    tops_s = []
    monkeypatch.setattr(
        "surveys.readers.audio.clips.encode",
        lambda samples, rate: tops_s.append(np.abs(samples).argmax() / rate) or b"x",
    )
    clips = send(phone(20, STREET_S)).press_import().clips.order_by("offset_ms")
    assert tops_s == pytest.approx([clip.lead_s for clip in clips], abs=0.5)


def test_audio_of_another_night_is_not_stored_beside_a_log(send, meter):
    page = send({name_at(): audio(traffic(2, 16), 300)})
    assert page.asks("levels")
    assert page.answer(levels=meter.pk).asks("levels")
    assert "meter.csv: " in page.text
    assert page.press_import(levels=meter.pk) is None


@pytest.mark.slow
def test_a_second_recording_gives_no_peak_a_second_clip(send, meter):
    first = send(phone(0, 200)).press_import()
    page = send(phone(60, STREET_S, gain_db=-5))
    assert page.asks("repeats")
    second = page.answer(repeats="new").press_import()
    assert clips_s(Clip.objects.of(meter)) == passing(0, STREET_S)
    assert sorted(ms // 1000 for each in first.strata + second.strata for ms in each) == passing(0, STREET_S)

    send(phone(0, STREET_S, gain_db=-8)).answer(repeats="replace").press_import()
    assert clips_s(Clip.objects.of(meter)) == passing(0, STREET_S)
    with pytest.raises(Refused, match="count twice"):
        set_withdrawn(upload=first.upload, withdrawn=False, by=None)


def test_a_calibrated_recording_adds_only_the_hours_that_a_log_lacks(send, survey, site):
    import_log(survey, meter_csv(STREET, 200))
    page = send({name_at(): audio(STREET, STREET_S)}, calibrated=True)
    assert page.asks("levels")
    recording = page.answer(levels="own").press_import()
    assert recording.seconds == pytest.approx(STREET_S - 200, abs=1)
    assert [200 + at_s for at_s in clips_s()] == pytest.approx(passing(200, STREET_S), abs=1)
    assert result_of(site).street.n == len(STREET)


def test_a_recording_is_refused_if_a_log_of_its_hours_comes_during_its_import(send, survey, monkeypatch):
    def log_then_cut(*arguments):
        import_log(survey, meter_csv(TWO, 40))
        return cut_recording(*arguments)

    page = send(FIRST, calibrated=True)
    monkeypatch.setattr("assessment.recordings.importing.kind.cut_recording", log_then_cut)
    assert page.press_import() is None
    assert (page.status, MeterLog.objects.count()) == (Upload.Status.DRAFT, 1)


@pytest.mark.slow
def test_the_same_folder_counts_once_and_more_nights_follow_its_corrections(send, site, town):
    survey = send(FIRST, calibrated=True).press_import().survey
    shift(survey, "clock", 600)
    shift(survey, "levels", 2)
    assert "already has this file" in send(FIRST).answer(full_scale_db=121).text

    page = send(FIRST | SECOND).answer(full_scale_db=120.3)  # as a further tone might have it
    assert page.asks("repeats")
    more = page.answer(repeats="new").press_import()
    assert (more.survey, [each["name"] for each in more.files], clips_s(more.clips)) == (survey, [*SECOND], [12, 28])
    assert local(more.log.started_at, town) == NIGHT + timedelta(days=1, minutes=10)
    street = result_of(site).street
    assert (street.n, street.loudest_dba) == (4, pytest.approx(88 + 0.3 + 2, abs=0.2))


def test_a_file_that_has_grown_replaces_the_first_and_undo_brings_that_back(send, site):
    first = send({"a.wav": audio(TWO, 20)}, calibrated=True).answer(**{"clock:missing": "unknown"}).press_import()
    page = send({"a.wav": audio(TWO, 40)}, calibrated=True).answer(**{"clock:missing": "unknown"})
    second = page.answer(repeats="replace").press_import()
    assert (result_of(site).street.n, clips_s(Clip.objects.not_undone())) == (2, [10, 30])
    with pytest.raises(Refused, match="count twice"):
        set_withdrawn(upload=first.upload, withdrawn=False, by=None)
    set_withdrawn(upload=second.upload, withdrawn=True, by=None)
    set_withdrawn(upload=first.upload, withdrawn=False, by=None)
    assert (result_of(site).street.n, clips_s(Clip.objects.not_undone())) == (1, [10])


def test_more_nights_of_uncalibrated_audio_add_only_their_own_sounds(send):
    first = send(FIRST).answer(levels="none").press_import()
    more = send(FIRST | SECOND).answer(levels="none").answer(repeats="new").press_import()
    assert (more.survey, clips_s()) == (first.survey, [10, 30, 86_412, 86_428])
    for withdrawn in (True, False):
        set_withdrawn(upload=more.upload, withdrawn=withdrawn, by=None)
    assert Clip.objects.not_undone().count() == 4


@pytest.mark.slow
def test_merged_sites_keep_one_of_a_recording_and_no_clip_is_lost(send, site, town, meter):
    other = create_site(jurisdiction=town, name="Main St", speed_limit_mph=25, by=None)
    for each in (site, other):
        send({name_at(86_400): audio(LATER, 40)}, each, calibrated=True).press_import()
    import_log(other, meter_csv(STREET, STREET_S))
    send(phone(0, 200), other).press_import()
    assert "clips" in Plan(*(Site.objects.get(pk=each.pk) for each in (other, site))).obstacle(keep_both=False)

    plan = Plan(*(Site.objects.get(pk=each.pk) for each in (site, other)))
    merge_sites(plan=plan, digest=plan.digest, keep_both=False, by=None)
    assert Clip.objects.not_undone().count() == 2 + len(passing(0, 200))
    assert result_of(other).street.n == 2 + len(STREET)


def test_an_archived_site_takes_no_recording(send, site):
    page = send(FIRST, calibrated=True)
    set_archived(subject=site, archived=True, by=None)
    assert page.press_import() is None
    assert "archived" in page.text


def test_no_request_decodes_and_a_killed_import_is_done_again(send, settings, decoded, monkeypatch, tmp_path):
    def work():
        run_job(Job.objects.unfinished().get().pk)

    def die(*_):
        raise SystemExit

    page = send(FIRST)
    settings.RUN_JOBS_INLINE = False
    next(tmp_path.glob("*/*.npz")).write_bytes(b"PK\3\4 and no more")
    page.answer(**CALIBRATED)
    assert len(decoded) == 1
    work()
    assert page.reload().press_import() is None
    assert len(decoded) == 2
    with monkeypatch.context() as killed:
        killed.setattr("assessment.recordings.importing.kind.cut_recording", die)
        killed.setattr("surveys.uploads.recovery.recover", lambda upload: None)
        with pytest.raises(SystemExit):
            work()
    assert page.status == Upload.Status.PENDING
    work()  # the files would go on a commit, which never comes here: as if it were killed just before
    assert (Survey.objects.count(), clips_s(), storage.audio_files(page.upload)) == (1, [10, 30], [])
    sweep_audio()
    assert list(tmp_path.iterdir()) == []


def test_a_backup_taken_during_an_import_restores_to_no_empty_site(browse, town, surveyor, send, monkeypatch):
    def back_up_and_die(*_):
        rows.update(saving.write(io.BytesIO(), Everything()).rows)
        raise SystemExit

    rows, new_site = {}, {"name": "Elm Street", "speed_limit_mph": 25}
    page = PreviewPage(browse, send_recording(town, FIRST, by=surveyor, new_site=new_site)).answer(**CALIBRATED)
    with monkeypatch.context() as killed:
        killed.setattr("assessment.recordings.importing.kind.cut_recording", back_up_and_die)
        killed.setattr("surveys.uploads.recovery.recover", lambda upload: None)
        with pytest.raises(SystemExit):
            page.press_import()
    assert [rows[f"surveys_{table}"] for table in ("site", "survey", "upload")] == [2, 1, 1]
    Transfer.objects.all().delete()  # as in the backup
    sweep_audio()
    assert [model.objects.count() for model in (Site, Survey, Upload)] == [1, 0, 0]


def test_an_overload_far_from_any_peak_gets_a_clip(send, survey):
    rows = meter_csv(STREET, STREET_S + 60).splitlines()
    rows[1 + STREET_S + 30] = rows[1 + STREET_S + 30].split(b",")[0] + b",OVER"
    import_log(survey, b"\n".join(rows))
    send(phone(STREET_S - 200, STREET_S + 60)).press_import()
    assert clips_s()[-1] == STREET_S + 30


def test_canceled_and_forgotten_audio_is_deleted(send, browse, tmp_path, django_capture_on_commit_callbacks):
    canceled, forgotten = send(FIRST).upload, send(SECOND).upload
    with django_capture_on_commit_callbacks(execute=True):
        browse.post(reverse("discard_upload", args=[canceled.uuid]))
    assert [each.name for each in tmp_path.iterdir()] == [forgotten.uuid.hex]
    Upload.objects.update(active_at=forgotten.active_at - timedelta(hours=25))
    sweep_audio()
    assert list(tmp_path.iterdir()) == []


def test_audio_that_is_lost_before_the_import_stores_nothing(send, tmp_path, monkeypatch):
    page = send(FIRST, calibrated=True)
    monkeypatch.setattr(timeline, "decode", lambda *_: iter(()))
    assert page.press_import() is None
    assert "could no longer be read" in page.text
    assert (page.status, Survey.objects.count()) == (Upload.Status.DRAFT, 0)
