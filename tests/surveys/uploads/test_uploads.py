import csv
import io
from datetime import UTC, date, datetime, timedelta

import openpyxl
import pytest
from django.urls import reverse
from django.utils import timezone

from assessment.epa.result_json import result_json
from assessment.results.stored import site_result
from surveys.common import bulk
from surveys.common.edits import Refused
from surveys.models import Passby, Site, Survey, Tally, Upload
from surveys.passbys import actions as measurements
from surveys.sites.actions.sites import create_site
from surveys.uploads import importing, recovery
from surveys.uploads.checking import check_upload
from tests.facts import has_facts
from tests.records import SAMPLES, as_csv, attached, body, draft, fleet, form_values, import_file, page_text
from tests.surveys.uploads.previews import accept

K1 = (SAMPLES / "k1_passbys.csv").read_bytes()
BAD = b"category,exhaust,Level\nCAR,normal,67.4\nCAR,normal,712\nCAR,normal,loud\n"


@pytest.fixture
def send(browse, town):
    def send_file(data, name="passbys.csv", site="Elm Road", **changes):
        address = reverse("upload_new_site", args=[town.slug])
        values = {
            "name": site,
            "speed_limit_mph": 25,
            "flow": "stop",
            "file": attached(data, name),
            **changes,
        }
        return browse.post(address, form_values(browse.get(address), **values), follow=True)

    return send_file


def nothing_stored():
    return not any(model.objects.exists() for model in (Site, Survey, Passby, Tally))


def test_a_first_assessment_needs_a_name_a_limit_and_a_file(browse, send):
    preview = send(K1)
    assert "1,133 vehicles are ready to import" in page_text(preview)
    assert nothing_stored()
    assert "Defective exhausts here appear unusually loud" in page_text(accept(browse, preview))

    survey, first = Survey.objects.get(), Passby.objects.order_by("pk").first()
    assert (survey.started_on, survey.microphone.distance_ft) == (date(2026, 10, 14), 25)
    assert (first.row, first.category, first.lmax_dba) == (2, "V-8", 61.0)
    assert first.time == datetime(2026, 10, 14, 12, 0, 14, tzinfo=UTC)  # 07:00:14 in Chicago
    assert Passby.objects.filter(time=first.time).count() == 1
    assert body(browse.get(reverse("original_upload", args=[first.upload.uuid]))) == K1


def test_a_second_click_on_import_adds_nothing(browse, send):
    preview = send(K1)
    accept(browse, preview)
    assert "Vehicles measured 1,133" in page_text(accept(browse, preview))
    assert Passby.objects.count() == 1133


def test_a_bad_file_stores_nothing_and_lists_its_problems(browse, send):
    preview = send(BAD)
    assert has_facts(page_text(preview), "Row 3 Level 712 dB", "too high", "Row 4 Level")
    assert "nothing was stored" in page_text(accept(browse, preview))
    assert nothing_stored()
    browse.post(reverse("discard_upload", args=[preview.context["upload"].uuid]))
    assert not Upload.objects.exists()


def test_the_good_rows_can_be_imported_and_the_rest_downloaded(browse, send):
    preview = send(BAD)
    assert "2 bad rows were left out" in page_text(accept(browse, preview, skip_bad_rows=1))
    assert [passby.lmax_dba for passby in Passby.objects.all()] == [67.4]
    rest = body(browse.get(reverse("rejected_rows", args=[preview.context["upload"].uuid]))).decode("utf-8-sig")
    assert [(row["Level"], "too high" in row["problem"]) for row in csv.DictReader(io.StringIO(rest))] == [
        ("712", True),
        ("loud", False),
    ]


def test_what_is_no_table_is_refused_on_the_form(send):
    response = send(b"%PDF-1.7\n\x00\x01\x02" * 20, "scan.pdf")
    assert "scan.pdf:" in page_text(response)
    assert 'value="Elm Road"' in response.content.decode()
    assert not Upload.objects.exists()


def test_questions_are_asked_and_the_answers_remembered(browse, send):
    preview = send(b"When,Vehicle type,LAFmax\n03/04/2026 08:00,Tuk-tuk,70\n")
    assert "Answer the questions" in page_text(accept(browse, preview, skip_bad_rows=1))
    answers = {"date_order": "dmy", "category:Tuk-tuk": "M/C", "column:time": "When"}
    for _ in range(2):  # the order of dates may be asked only once the column is known
        preview = browse.post(
            preview.context["upload"].get_absolute_url(), form_values(preview, **answers), follow=True
        )
    accept(browse, preview)
    assert Passby.objects.values_list("category", "time__month").get() == ("M/C", 4)
    preview = send(b"When,Vehicle type,LAFmax\n05/04/2026 08:00,Tuk-tuk,71\n", site="Oak Road")
    for words in ("ready to import", "Dates are day first", "“Tuk-tuk” means “Motorcycle”"):
        assert words in page_text(preview)
    asked_again = browse.post(preview.context["upload"].get_absolute_url(), {"forget": 1}, follow=True)
    assert "questions about this file" in page_text(asked_again)


def test_notes_and_answers_are_kept_and_shown_with_the_survey(browse, send):
    preview = send(b"Exhaust,Lmax\nmodified,80\n,67\n,68\nAverage,71.7\n")
    accept(browse, preview, empty_exhaust="normal")
    shown = page_text(browse.get(Survey.objects.get().get_absolute_url()))
    assert has_facts(shown, "empty cell", "Answer: Normal")
    assert has_facts(shown, "left out", "row 5", "totals")


def test_the_same_file_twice_is_caught_until_the_first_is_undone(browse, site):
    first = import_file(site, K1).uploads.get()
    again = browse.post(
        reverse("upload_new_survey", args=[site.pk]), {"distance_ft": 25, "file": attached(K1, "copy.csv")}, follow=True
    )
    assert "already has this file" in page_text(again)

    browse.post(reverse("undo_upload", args=[first.uuid]))
    assert not Passby.objects.counted().exists()
    import_file(site, K1)
    assert "already has this file" in page_text(browse.post(reverse("restore_upload", args=[first.uuid]), follow=True))
    assert Passby.objects.counted().count() == 1133


def test_slow_readings_mark_a_new_survey_and_cannot_join_a_fast_one(site, k1):
    slow = b"LASmax\n70\n"
    with pytest.raises(Refused, match="“Slow” in this file"):
        import_file(k1, slow)
    assert import_file(site, slow).response == "slow"


@pytest.fixture
def interrupt(town, monkeypatch):
    """Import a new site's file in three chunks, and call `trouble` after the first."""

    def run(trouble):
        site = {"name": "Elm Road", "speed_limit_mph": 25}
        upload = draft(town, K1, "k1.csv", new_site=site)
        with monkeypatch.context() as patch:
            patch.setattr(bulk, "CHUNK_ROWS", 500)
            patch.setattr(bulk, "pause", trouble)
            importing.import_checked(check_upload(upload), by=None)

    return run


def test_rows_do_not_count_until_all_are_in(interrupt):
    seen = []
    interrupt(lambda *_: seen.append((Passby.objects.count(), Passby.objects.counted().count())))
    assert seen == [(500, 0), (1000, 0)]
    assert Passby.objects.counted().count() == 1133


def test_an_import_that_fails_leaves_nothing_and_can_be_tried_again(browse, interrupt):
    troubles = [OSError("The disk is full")]

    def fail_once(*_):
        if troubles:
            raise troubles.pop()

    with pytest.raises(OSError, match="disk is full"):
        interrupt(fail_once)
    assert nothing_stored()
    browse.post(reverse("import_upload", args=[Upload.objects.get().uuid]))
    assert Passby.objects.counted().count() == 1133


def test_an_import_whose_process_died_is_swept(interrupt, monkeypatch):
    def die(*_):
        raise SystemExit

    with monkeypatch.context() as patch:
        patch.setattr(recovery, "_roll_back", lambda upload: None)
        with pytest.raises(SystemExit):
            interrupt(die)
    assert Passby.objects.count() == 500
    recovery.sweep_uploads()
    assert nothing_stored()
    Upload.objects.update(active_at=timezone.now() - timedelta(days=2))
    recovery.sweep_uploads()
    assert not Upload.objects.exists()


@pytest.mark.parametrize(
    ("route", "ending"), [("export_survey", "csv"), ("export_survey", "xlsx"), ("export_results", "xlsx")]
)
def test_an_export_imports_to_the_same_result(browse, town, site, k1, route, ending):
    import_file(k1, as_csv(fleet("CAR", normal=[66.6], defective=[81.25], unjudged=[70])))
    repeated_hour = datetime(2026, 11, 1, 7, 30, tzinfo=UTC)
    for values in (
        {"lmax_dba": 70, "notes": "=SUM(A1:A9)", "time": repeated_hour, "speed_mph": 31.5, "visibly": True},
        {"lmax_dba": 99, "exclusion_reason": "-siren", "notes": '\'quoted, "twice"\nand broken'},
        {"lmax_dba": None},
    ):
        measurements.add_passby(survey=k1, by=None, category="LT", exhaust="normal", **values)
    exported = body(browse.get(reverse(route, args=[(k1 if route == "export_survey" else site).pk, ending])))
    if ending == "csv":
        assert b",'=SUM(A1:A9)," in exported

    other = create_site(jurisdiction=town, name="Other", speed_limit_mph=25, by=None)
    copy = import_file(other, exported)
    before, after = (result_json(site_result(Site.objects.get(pk=each.pk))) for each in (site, other))
    assert (after["overall"], after["groups"]) == (before["overall"], before["groups"])
    fields = ("time", "category", "exhaust", "visibly", "lmax_dba", "speed_mph", "notes", "exclusion_reason")
    rows = [list(Passby.objects.of(each).order_by("pk").values_list(*fields)) for each in (k1, copy)]
    assert rows[0] == rows[1]


@pytest.mark.parametrize(
    ("kind", "row", "vehicles"),
    [
        ("passbys", [None, "Motorcycle", "defective", 88.1], 1),
        ("tally", ["Car", "normal", 64.0, 64.4, 12], 12),
    ],
)
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_filled_in_template_imports(browse, town, site, kind, row, vehicles, ending):
    content = body(browse.get(reverse("template", args=[town.slug, kind, ending])))
    if ending == "csv":
        content += as_csv([], row)
    else:
        book, saved = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
        book.active.append(row)
        book.save(saved)
        content = saved.getvalue()
    assert import_file(site, content).uploads.get().vehicles == vehicles
