"""Shifting a survey's clock or levels. Every vehicle here is simulated."""

import csv
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from django.db import transaction
from django.urls import reverse
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from assessment.reports.site_draft import SiteDraft
from assessment.reports.study_kinds import workup_of
from assessment.results.stored import site_result
from assessment.results.stored_logs import analysis_of
from surveys.common.edits import Refused
from surveys.logs.peaks import Found, fill_taps
from surveys.models import MeterLog, Passby, Peak, Reading, Run, Shift, SpeakerReading, Tally
from surveys.passbys.actions import add_passby, edit_row
from surveys.passbys.roadside.actions import Entry, store_entries
from surveys.readers import Choices
from surveys.shifts.actions import add_shift, shift_version, undo_shift
from surveys.shifts.scopes import scopes_of
from surveys.sites.actions.microphones import add_microphone
from surveys.sites.actions.sites import create_survey
from surveys.uploads.checking import check_upload
from surveys.uploads.importing import import_checked, set_withdrawn
from tests.dropoff import RUNS, SPEAKER, upload_runs
from tests.facts import has_facts
from tests.logs import START, draft_log, humps, import_log, log_csv
from tests.records import as_csv, body, draft, form_values, import_file, modern_traffic, page_text, pdf_pages, timed_csv

NEVER_SET = modern_traffic(1, 40, start="1970-01-01 00:00")
TO_2026 = (datetime(2026, 5, 12) - datetime(1970, 1, 1)).total_seconds()
THREE = [("2000-01-01 00:00:14", "CAR", "normal", 67.4), ("2000-01-01 00:01:00", "CAR", "defective", 80.1)]
THREE += [("2000-01-01 00:02:30", "CAR", "normal", "")]


def shifted(survey, kind, amount, scope="all", reason="Drift"):
    scope = scopes_of(survey, kind)[scope]
    return add_shift(scope=scope, amount=amount, reason=reason, seen=shift_version(survey), by=None)


def send(browse, survey, route, query="", **values):
    address = reverse(route, args=[survey.pk]) + query
    return browse.post(address, form_values(browse.get(address), **values), follow=True)


def column(name, model=Passby):
    return list(model.objects.order_by("pk").values_list(name, flat=True))


def everything():
    """Every stored measurement, to the last bit."""
    models = (Passby, Tally, Run, Reading, SpeakerReading, MeterLog, Peak)
    return [[{**row, "version": 0} for row in model.objects.order_by("pk").values()] for model in models]


def result_of(survey):
    survey.site.refresh_from_db()
    return site_result(survey.site)


def test_a_clock_that_was_never_set_takes_the_first_vehicles_true_time(browse, site):
    survey = import_file(site, timed_csv(THREE))
    assert "now at Jan 1, 2000, 12:00:14 a.m." in page_text(browse.get(reverse("shift_clock", args=[survey.pk])))
    shown = send(browse, survey, "shift_clock", first_at="2026-05-12T07:00:00", reason="Battery was out")
    # Chicago is 5 hours behind UTC in May, though it was 6 in January.
    first = datetime(2026, 5, 12, 12, tzinfo=UTC)
    assert column("time") == [first + timedelta(seconds=s) for s in (0, 46, 136)]
    assert Passby.objects.filter(time=first).exists()
    history = browse.get(reverse("survey_history", args=[survey.pk]))
    # 26 years with 7 leap days, and 131 days to May 12.
    for text in (page_text(shown), survey.history.first().summary, page_text(history), *result_of(survey).remarks):
        assert has_facts(text, "later", "9,628 days", "5 hours", "59 minutes", "46 seconds", "Battery was out")


@pytest.mark.slow
def test_a_correction_reaches_the_result_the_report_the_export_and_a_study(browse, town, site):
    survey = import_file(site, timed_csv(THREE))
    before = SiteDraft(survey.site, result_of(survey)).digest
    send(browse, survey, "shift_levels", amount="-0.3", reason="Calibrator read 94.3")
    result = result_of(survey)
    assert result.assessment.overall.every.level_dba.tolist() == [67.1, 79.8]
    exported = body(browse.get(reverse("export_survey", args=[survey.pk, "csv"]))).decode().splitlines()
    assert [row["lmax_dba"] for row in csv.DictReader(exported)] == ["67.1", "79.8", ""]
    study = town.studies.create(kind="dropoff", title="Rates")
    study.surveys.add(survey)
    report = " ".join(pdf_pages(SiteDraft(survey.site, result).pdf()))
    for text in (report, page_text(browse.get(site.get_absolute_url())), workup_of(study).sources_table().note):
        assert "lowered by 0.3 dB. Reason: Calibrator read 94.3." in text
    browse.post(reverse("undo_shift", args=[Shift.objects.get().pk]))
    assert SiteDraft(survey.site, result_of(survey)).digest == before


@pytest.mark.slow
def test_tallies_runs_and_loudspeaker_tests_are_shifted_and_known_again(browse, survey):
    tally = as_csv([(64, 64.4, 12), (64.5, 64.9, 31), (65, 65.4, 20)], ("level_from_dba", "level_to_dba", "count"))
    import_file(survey, tally)
    upload_runs(browse, survey, RUNS)
    upload_runs(browse, survey, SPEAKER, "upload_speaker_tests")
    before, leq, speaker = everything(), column("leq_dba", Reading), column("level_db", SpeakerReading)
    shift = shifted(survey, "levels", 1.5)
    edges = Tally.objects.order_by("pk").values_list("level_from_dba", "level_to_dba", "low_dba", "high_dba")
    assert edges[0] == (65.5, 65.9, 65.5, 66.0)
    assert column("leq_dba", Reading) == pytest.approx([each + 1.5 for each in leq], abs=1e-9)
    assert column("level_db", SpeakerReading) == pytest.approx([each + 1.5 for each in speaker], abs=1e-9)
    for data, kind in ((tally, "passbys"), (RUNS, "runs"), (SPEAKER, "loudspeaker")):
        again = (data if isinstance(data, bytes) else data.encode()) + b"\n"
        [question] = check_upload(draft(survey, again, kind=kind)).file.questions
        assert question.key == "repeats"
        assert "differs" not in question.text
    undo_shift(shift=shift, by=None)
    assert everything() == before


@pytest.mark.parametrize(
    ("values", "error"),
    [
        ({}, "Give the true time"),
        ({"first_at": "2026-05-12T07:00", "hours": 1}, "not both"),
        ({"first_at": "2000-01-01T00:00:14"}, "already the stored time"),
        ({"first_at": "9999-12-31T23:00"}, "Check the year"),
        ({"first_at": "2062-05-12T07:00"}, "in the future"),
        ({"days": 49_000, "direction": "earlier"}, "before 1960"),
        ({"hours": 1, "reason": " "}, "required"),
        ({"amount": 0}, "change nothing"),
        ({"amount": "nan"}, "Enter a number"),
        ({"amount": 0.25}, "a tenth"),
        ({"amount": 25}, "would go from 110.0 to 135.0"),
    ],
)
def test_a_bad_shift_is_refused_and_changes_nothing(browse, site, values, error):
    survey = import_file(site, timed_csv([*THREE, ("", "HT", "normal", 110)]))
    before, route = everything(), "shift_levels" if "amount" in values else "shift_clock"
    assert error in page_text(send(browse, survey, route, **{"reason": "Drift", **values}))
    assert (everything(), Shift.objects.count()) == (before, 0)


def test_a_form_or_an_undo_that_is_sent_twice_acts_once(browse, site):
    survey = import_file(site, timed_csv(THREE))
    address = reverse("shift_levels", args=[survey.pk])
    values = form_values(browse.get(address), amount=1, reason="Drift")
    for _ in range(2):
        browse.post(address, values)
    assert column("lmax_dba") == [68.4, 81.1, None]
    for _ in range(2):
        browse.post(reverse("undo_shift", args=[Shift.objects.get().pk]))
    assert column("lmax_dba") == [67.4, 80.1, None]


def test_an_edit_is_of_the_corrected_value_and_one_begun_before_is_refused(site):
    survey = import_file(site, timed_csv(THREE))
    row, shift = Passby.objects.earliest("pk"), shifted(survey, "levels", 2)
    with pytest.raises(Refused):
        edit_row(row=row, version=row.version, by=None, lmax_dba=67.4, notes="Seen before the shift")
    edit_row(row=row, version=row.version + 1, by=None, lmax_dba=70.0, category="BUS")
    undo_shift(shift=shift, by=None)
    assert (column("lmax_dba"), column("category")[0]) == ([68.0, 80.1, None], "BUS")


def test_a_device_corrects_its_entry_by_its_own_meter(survey, surveyor):
    key = uuid4()
    store_entries(survey=survey, by=surveyor, entries=[Entry(key, 1, {"lmax_dba": 67.4})])
    shift = shifted(survey, "levels", 2)
    store_entries(survey=survey, by=surveyor, entries=[Entry(key, 2, {"lmax_dba": 76.4}, ["lmax_dba"])])
    assert column("lmax_dba") == [78.4]
    undo_shift(shift=shift, by=None)
    assert column("lmax_dba") == [76.4]


def test_a_later_vehicle_is_not_shifted_until_someone_says_so(browse, site):
    survey = import_file(site, timed_csv(THREE))
    shift = shifted(survey, "levels", 2)
    add_passby(survey=survey, by=None, lmax_dba=60)
    assert "of 2 of 3 passbys were raised" in result_of(survey).remarks[-1]
    assert "Shift the rest too" in page_text(browse.get(survey.get_absolute_url()))
    assert "Shift the rest too" not in page_text(send(browse, survey, "shift_levels", f"?like={shift.pk}"))
    assert column("lmax_dba") == [69.4, 82.1, None, 62]
    undo_shift(shift=Shift.objects.get(), by=None)
    assert column("lmax_dba") == [67.4, 80.1, None, 60]


def test_the_times_before_a_sensor_found_the_true_time_are_shifted_alone(survey):
    times = [datetime(1970, 1, 1, 0, 1, tzinfo=UTC), datetime(2026, 5, 12, 0, 2, tzinfo=UTC)]
    for time in times:
        add_passby(survey=survey, by=None, lmax_dba=60, time=time)
    with pytest.raises(Refused, match="in the future"):
        shifted(survey, "clock", TO_2026)
    shifted(survey, "clock", TO_2026, "from-19700101")
    assert column("time") == [datetime(2026, 5, 12, 0, 1, tzinfo=UTC), times[1]]


@pytest.mark.parametrize("rows", [3, 40])
def test_the_same_vehicles_are_known_as_first_sent_and_as_exported(browse, site, rows):
    survey = import_file(site, timed_csv(NEVER_SET[:rows]))
    shifted(survey, "clock", TO_2026)
    shifted(survey, "levels", 1.5)
    assert "already has this file" in check_upload(draft(site, timed_csv(NEVER_SET[:rows]))).refusal
    exported = body(browse.get(reverse("export_survey", args=[survey.pk, "csv"])))
    for data in (timed_csv(NEVER_SET[:rows]) + b"\n", exported):
        [question] = check_upload(draft(site, data)).file.questions
        assert "already has this file’s vehicles" in question.text
        assert "differs" not in question.text


def test_an_undone_import_is_not_restored_beside_its_own_unshifted_copy(site):
    survey = import_file(site, timed_csv(NEVER_SET))
    first = survey.uploads.get()
    shifted(survey, "clock", TO_2026)
    set_withdrawn(upload=first, withdrawn=True, by=None)
    import_file(site, timed_csv(NEVER_SET) + b"\n")
    with pytest.raises(Refused, match="count twice"):
        set_withdrawn(upload=first, withdrawn=False, by=None)


@pytest.mark.parametrize("answer", ["new", "replace"])
def test_a_file_that_has_grown_takes_the_same_shifts(site, answer):
    survey = import_file(site, timed_csv(NEVER_SET[:30]))
    shifts = [shifted(survey, "clock", TO_2026), shifted(survey, "levels", 1.5)]
    import_file(site, timed_csv(NEVER_SET), answers={"repeats": answer})
    rows = Passby.objects.counted().order_by("pk")
    assert [(each.time.year, each.lmax_dba) for each in rows.all()] == [(2026, round(r[3] + 1.5, 1)) for r in NEVER_SET]
    for shift in shifts:
        undo_shift(shift=shift, by=None)
    assert [(each.time.year, each.lmax_dba) for each in rows.all()] == [(1970, row[3]) for row in NEVER_SET]


def test_a_replacement_that_was_corrected_by_hand_is_not_corrected_again(site):
    survey = import_file(site, timed_csv(NEVER_SET))
    shifted(survey, "levels", 1.5)
    mended = [(*row[:3], round(row[3] + 1.5, 1)) for row in NEVER_SET]
    import_file(site, timed_csv(mended), answers={"repeats": "replace"})
    assert [each.lmax_dba for each in Passby.objects.counted().order_by("pk")] == [row[3] for row in mended]
    assert "raised" not in str(result_of(survey).remarks)


def test_what_is_taken_from_a_shifted_log_follows_it(browse, survey):
    far = add_microphone(survey=survey, version=None, by=None, distance_ft=100, height_ft=4)
    near = import_log(survey, log_csv(humps([70, 72, 74, 76]), "laf_dba"))
    import_log(survey, log_csv(humps([60, 61, 65, 66]), "laf_dba"), filename="far.csv", microphone=far)
    shifts = [shifted(survey, "levels", 0.3), shifted(survey, "clock", 3600)]
    near.refresh_from_db()
    assert analysis_of(near).summary.overall.highest_dba == 76.3
    browse.post(reverse("accept_peaks", args=[near.pk]))
    browse.post(reverse("runs_from_logs", args=[survey.pk]), {"minutes": 1})
    assert (column("lmax_dba"), column("l90_dba", Reading)[0]) == ([70.3, 72.3, 74.3, 76.3], 45.3)
    assert has_facts(result_of(survey).remarks[-1], "Survey 1", "times were", "later", "1 hour.")
    one_log = shifted(survey, "clock", 60, f"file-{near.upload_id}")
    assert not Run.objects.counted().exists()  # its readings are no longer of one time
    undo_shift(shift=one_log, by=None)
    assert Run.objects.counted().count() == 2
    for shift in shifts:
        undo_shift(shift=shift, by=None)
    assert column("lmax_dba") == column("lmax_dba", Peak) == [70, 72, 74, 76]
    assert column("time")[0] == datetime(2026, 5, 13, 12, 0, 15, tzinfo=UTC)
    assert (column("l90_dba", Reading)[0], column("name", Run)[0]) == (45, "2026-05-13 07:00")


def test_a_tap_takes_its_level_from_the_log_and_keeps_the_phones_time(survey):
    time = datetime(2026, 5, 13, 12, 0, 15, tzinfo=UTC)
    tap = add_passby(survey=survey, by=None, time=time, tapped=True)
    log = import_log(survey, log_csv(humps([70])))
    shifted(survey, "clock", 60, f"file-{log.upload_id}")
    shift = shifted(survey, "levels", 2)
    log.refresh_from_db()
    fill_taps(log=log, matches={tap.pk: Found(15_000, 72, 47, 47, 2)}, by=None)
    set_withdrawn(upload=log.upload, withdrawn=True, by=None)
    undo_shift(shift=shift, by=None)
    set_withdrawn(upload=log.upload, withdrawn=False, by=None)
    assert list(Passby.objects.values_list("time", "lmax_dba", "lmin_before_dba")) == [(time, 70, 45)]


def test_a_log_that_has_grown_is_shifted_once(survey):
    levels, start = humps([70, 72, 74, 76]), START.replace(year=2000)
    import_log(survey, log_csv(levels[:60], start=start))
    shifts = [shifted(survey, "clock", 86_400), shifted(survey, "levels", 1)]
    grown = draft_log(survey, log_csv(levels, start=start), choices=Choices().answered("repeats", "new"))
    log = MeterLog.objects.get(upload=import_checked(check_upload(grown), by=None))
    assert (log.started_at, log.correction_db) == (datetime(2000, 5, 14, 12, 1, tzinfo=UTC), 1)
    for shift in shifts:
        undo_shift(shift=shift, by=None)
    log.refresh_from_db()
    assert (log.started_at, log.correction_db) == (datetime(2000, 5, 13, 12, 1, tzinfo=UTC), 0)


STEPS = st.one_of(
    st.tuples(st.just("levels"), st.integers(-25, 25).filter(bool).map(lambda tenths: tenths / 10)),
    st.tuples(st.just("clock"), st.integers(-(10**7), 10**7).filter(bool)),
    st.tuples(st.sampled_from(["undo", "flip"]), st.integers(0, 5)),
)


@pytest.mark.slow
@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(STEPS, min_size=3, max_size=8))
def test_undoing_every_shift_in_any_order_restores_every_bit(site, steps):
    with transaction.atomic():
        survey = create_survey(site=site, by=None)
        import_file(survey, timed_csv([*THREE, ("2000-01-01 00:03:00.123", "CAR", "normal", 200 / 3)]))
        import_file(survey, as_csv([(64, 64.4, 12)], ("level_from_dba", "level_to_dba", "count")))
        add_passby(survey=survey, by=None, lmax_dba=0.1 * 673, time=datetime(2000, 1, 1, 9, 0, 0, 5, tzinfo=UTC))
        before, in_force, uploads = everything(), [], list(survey.uploads.all())
        for step, n in steps:
            if step == "flip":
                (upload := uploads[n % 2]).refresh_from_db()
                set_withdrawn(upload=upload, withdrawn=upload.status == "published", by=None)
            elif step != "undo":
                in_force.append(shifted(survey, step, n, reason=f"Step {shift_version(survey)}"))
            elif in_force:
                undo_shift(shift=in_force.pop(n % len(in_force)), by=None)
        for shift in in_force:
            undo_shift(shift=shift, by=None)
        assert everything() == before
        transaction.set_rollback(True)
