from datetime import UTC, datetime

import pytest
from django.urls import reverse

from assessment.dropoff.stored import runs_of, speaker_readings_of
from surveys.models import Reading, Run, Upload
from surveys.sites.actions.microphones import add_microphone
from surveys.sites.actions.sites import create_site, create_survey
from tests.dropoff import RUNS, SPEAKER, send_runs, upload_runs
from tests.logs import import_log, log_csv
from tests.records import body, form_values, page_text, submit_form


def test_a_file_makes_a_survey_keeps_its_original_counts_once_and_can_be_undone(browse, site):
    assert "Imported 2 runs" in page_text(upload_runs(browse, site, route="runs_new_survey"))
    upload, survey = Upload.objects.get(), site.surveys.get()
    assert (upload.original(), survey.microphone.distance_ft, survey.microphones.count()) == (RUNS, 50, 4)
    assert "already has this file" in page_text(upload_runs(browse, site, route="runs_new_survey"))
    assert site.surveys.count() == 1
    browse.post(reverse("undo_upload", args=[upload.uuid]))
    assert not Run.objects.counted().exists()
    browse.post(reverse("restore_upload", args=[upload.uuid]))
    assert Run.objects.counted().count() == 2


def test_a_bad_file_stores_nothing_and_says_where(browse, survey):
    text = page_text(upload_runs(browse, survey, RUNS.replace(b"65.6", b"656")))
    assert "Row 3 l10_dba “656” is not a number" in text
    assert (Run.objects.count(), survey.microphones.count()) == (0, 1)


def test_a_question_is_answered_on_the_preview(browse, survey):
    data = b"run,distance_ft,Leq raw,Leq corrected\n1,50,70,71\n"
    assert "Several columns could be “Leq”" in page_text(send_runs(browse, survey, data))
    upload_runs(browse, survey, data, **{"column:leq_dba": "Leq corrected"})
    assert Reading.objects.get().leq_dba == 71


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_exports_read_back_the_same(browse, town, survey, ending):
    other = create_survey(site=create_site(jurisdiction=town, name="Other", speed_limit_mph=25, by=None), by=None)
    for data, what in ((RUNS, "runs"), (SPEAKER, "speaker_tests")):
        upload_runs(browse, survey, data, f"upload_{what}")
        exported = body(browse.get(reverse(f"export_{what}", args=[survey.pk, ending])))
        upload_runs(browse, other, exported, f"upload_{what}", site="sent")
    first, second = runs_of(survey, other).values()
    assert (len(first), first) == (2, second)
    assert (len(speaker_readings_of(other)), speaker_readings_of(other)) == (4, speaker_readings_of(survey))


def test_runs_are_typed_in_the_towns_units(browse, town, survey):
    town.unit_system = "metric"
    town.save()
    address = reverse("type_runs", args=[survey.pk])
    shown = browse.get(address)
    cells = {f"cell-{name}": ["", ""] for name in shown.context["form"].grid.columns}
    cells |= {
        "cell-Run": ["1", ""],
        "cell-Time": ["08:30", ""],
        "cell-Distance, m": ["15", "30"],
        "cell-Cars": ["100", ""],
    }
    values = form_values(shown, day="2026-05-12", height_ft="1.5", temperature_f="20", **cells)
    assert "“x” is not a number" in page_text(browse.post(address, values | {"cell-Leq": ["70", "x"]}))
    browse.post(address, values | {"cell-Leq": ["70", "66"]})
    run = Run.objects.get()
    assert (run.cars_vph, run.temperature_f, run.time.isoformat()) == (600, 68, "2026-05-12T13:30:00+00:00")
    assert [round(each.microphone.distance_ft, 1) for each in run.readings.order_by("pk")] == [49.2, 98.4]


def test_a_correction_is_in_the_history_and_cannot_overwrite_another(browse, survey):
    upload_runs(browse, survey)
    run = Run.objects.get(name="2")
    reading, address = run.readings.get(leq_dba=61), reverse("edit_run", args=[run.pk])
    seen = form_values(browse.get(address))
    browse.post(address, seen | {f"{reading.pk}-leq_dba": 60})
    assert "61.0 → 60.0" in page_text(browse.get(reverse("survey_history", args=[survey.pk])))
    assert "Someone else changed this" in page_text(browse.post(address, seen | {"exclusion_reason": "A siren"}))
    browse.post(address, form_values(browse.get(address), exclusion_reason="A siren"))
    browse.post(reverse("delete_run", args=[Run.objects.get(name="1").pk]))
    assert (Run.objects.count(), Run.objects.counted().count()) == (2, 0)


def test_runs_are_made_once_from_the_time_that_logs_share(browse, survey):
    far = add_microphone(survey=survey, version=None, by=None, distance_ft=100, height_ft=4.5)
    for microphone, level in ((survey.microphone, 70), (far, 61)):
        import_log(survey, log_csv([level, level - 10] * 650, "laeq_dba"), microphone=microphone)
    address = reverse("runs_from_logs", args=[survey.pk])
    assert "Made 2 runs" in page_text(browse.post(address, {"minutes": 10}, follow=True))
    # 10 lg((1 + 0.1) / 2) = -2.60 dB
    assert [(each.distance_ft, each.leq_dba) for each in runs_of(survey)[survey][0].readings] == [
        (25, 67.4),
        (100, 58.4),
    ]
    assert "No run was made" in page_text(browse.post(address, {"minutes": 10}))
    assert survey.microphones.count() == 2


def test_a_run_in_the_hour_that_repeats_can_be_edited_and_keeps_its_time(browse, survey):
    second = datetime(2025, 11, 2, 7, 30, tzinfo=UTC)  # 1:30 a.m. in Chicago, for the second time that night
    run = Run.objects.create(survey=survey, name="1", time=second)
    submit_form(browse, "edit_run", run.pk, name="Late", time="2025-11-02T01:30:00")
    assert Run.objects.values_list("name", "time").get() == ("Late", second)
    submit_form(browse, "edit_run", run.pk, time="2025-11-02T03:00:00")
    assert Run.objects.get().time == datetime(2025, 11, 2, 9, tzinfo=UTC)
