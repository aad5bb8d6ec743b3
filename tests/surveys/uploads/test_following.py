"""A file that continues, mends or replaces an earlier import. All are simulated."""

import random
from datetime import timedelta
from uuid import UUID

import pytest
from django.urls import reverse

from surveys.common.edits import Refused
from surveys.logs import actions as logs
from surveys.logs import peaks
from surveys.logs.whole_review import accept_undecided
from surveys.models import MeterLog, Passby, Survey, Upload
from surveys.passbys import actions as measurements
from surveys.readers import Choices
from surveys.sites.actions.microphones import add_microphone
from surveys.uploads.checking import check_upload
from surveys.uploads.importing import import_checked, set_withdrawn
from tests.facts import has_facts
from tests.logs import humps, import_log, log_csv
from tests.records import as_csv, body, draft, import_file, page_text
from tests.surveys.readers.sheets import as_xlsx
from tests.surveys.uploads.test_repeats import KINDS, START, held, offered, samples, vehicles

timed, untimed, log_of = (KINDS[name][2] for name in ("timed", "untimed", "log"))


def with_ids(rows, ids):
    cells = [(*row, UUID(int=at + 1, version=4).hex if at < ids else "") for at, row in enumerate(rows)]
    return as_csv(cells, ("time", "category", "lmax_dba", "entry_id"))


def mended(rows, at):
    return [*rows[:at], (*rows[at][:2], 90.1), *rows[at + 1 :]]


def bad_rows_mended(browse):
    bad = body(browse.get(reverse("rejected_rows", args=[Upload.objects.earliest("pk").uuid])))
    return bad.replace(b",712,", b",71.2,")


def logs_from(town):
    """The seconds from START to each log, and its samples."""
    zero = START.replace(tzinfo=town.zone)
    stored = MeterLog.objects.not_undone().order_by("upload")
    return [((log.started_at - zero).total_seconds(), log.samples) for log in stored]


@pytest.fixture
def reviewed_log(site):
    rng = random.Random(1)
    tops = [round(rng.gauss(75, 4), 1) for _ in range(20)]
    log = import_log(site, log_csv(humps(tops)))
    found = [peaks.Found((15 + 30 * at) * 1000, top, 45, 45, 2) for at, top in enumerate(tops)]
    accept_undecided(log=log, found=found, by=None)
    return log


@pytest.mark.parametrize("days", [[(0, 1), (0, 2), (0, 12)], [(0, 2), (1, 2), (0, 12)]])
def test_runs_that_are_numbered_afresh_each_day_count_once(site, send_to, press, days):
    rng = random.Random(1)
    rows = [
        (f"2026-05-{day}", run, feet, round(rng.gauss(90 - feet / 5, 2), 1))
        for day in range(13, 25)
        for run in range(1, 7)
        for feet in (50, 100)
    ]
    for first, last in days:
        data = as_csv(rows[12 * first : 12 * last], ("date", "run", "distance_ft", "leq_dba"))
        press(send_to(site, data, "runs"), repeats="new")
    assert (held(), Survey.objects.count()) == (72, 1)


@pytest.mark.slow
@pytest.mark.parametrize("shift_s", [180, 3600, -86_400])
@pytest.mark.parametrize("first", [0, 200])
@pytest.mark.parametrize("answer", ["new", "replace"])
def test_more_of_a_log_is_put_on_its_corrected_clock(town, site, send_to, press, shift_s, first, answer):
    rows = samples(1, 700)
    press(send_to(site, log_of(rows[:400]), "log"))
    log = MeterLog.objects.get()
    logs.set_start(log=log, started_at=log.started_at + timedelta(seconds=shift_s), by=None)
    for last in (600, 700):
        press(send_to(site, log_of(rows[first:last]), "log"), repeats=answer)
    parts = [(0, 400), (400, 200), (600, 100)] if answer == "new" else [(first, 700 - first)]
    assert logs_from(town) == [(shift_s + at_s, size) for at_s, size in parts]


def test_a_log_whose_times_were_mended_in_the_file_keeps_them(town, site, send_to, press):
    rows = samples(1, 100)
    press(send_to(site, log_of(rows), "log"))
    press(send_to(site, log_of([(time.replace(" 07:", " 08:"), dba) for time, dba in rows]), "log"), repeats="replace")
    assert logs_from(town) == [(3600, 100)]


@pytest.mark.parametrize("answer", ["new", "replace"])
def test_more_of_a_log_is_at_its_microphone(site, survey, send_to, press, answer):
    far, rows = add_microphone(survey=survey, version=None, by=None, distance_ft=100), samples(1, 60)
    press(send_to(survey, log_of(rows[:40]), "log", microphone=far.pk))
    press(send_to(site, log_of(rows), "log"), repeats=answer)
    assert (held(), {log.microphone for log in MeterLog.objects.all()}) == (60, {far})


@pytest.mark.parametrize("clock", [False, True])
def test_a_replacement_keeps_the_day_that_was_given(site, send_to, press, clock):
    write, rows = timed if clock else untimed, [(time[11:], *rest) for time, *rest in vehicles(1, 40)]
    press(send_to(site, write(rows)), day="2019-06-03")
    import_file(site, write(mended(rows, 5)), answers={"repeats": "replace"})
    dated = Passby.objects.counted().filter(time__year=2019).count()
    assert (held(), Survey.objects.get().campaign_name, dated) == (40, "2019", 40 * clock)


@pytest.mark.parametrize(("size", "answer"), [(40, "replace"), (31, "replace"), (40, "new")])
def test_a_mended_file_of_which_only_some_rows_have_ids_counts_once(site, send_to, press, size, answer):
    rows = vehicles(1, size)
    press(send_to(site, with_ids(rows, 30)))
    again = send_to(site, with_ids(mended(rows, 30), 30))
    assert "sets aside" not in page_text(again)
    press(again, repeats=answer)
    assert (held(), Passby.objects.counted().filter(lmax_dba=90.1).exists()) == (size, answer == "replace")


def test_a_file_is_known_when_it_comes_again_with_its_ids(site, send_to):
    rows = vehicles(1, 40)
    import_file(site, timed(rows))
    assert offered(send_to(site, with_ids(rows, 40))) == ["replace", "all"]


def test_a_calibration_mend_replaces_the_first_file(site, send_to, press):
    rows = vehicles(1, 60)
    import_file(site, timed(rows))
    press(send_to(site, timed([(*row[:2], round(row[2] + 0.4, 1)) for row in rows])), repeats="replace")
    assert (held(), Passby.objects.counted().earliest("pk").lmax_dba) == (60, round(rows[0][2] + 0.4, 1))


def test_a_second_microphones_readings_are_not_new_vehicles(site, send_to, press):
    rows, headings = vehicles(1, 40), ("time", "category", "Lmax 25 ft", "Lmax 50 ft")
    import_file(site, as_csv(rows, headings[:3]))
    both = send_to(site, as_csv([(*row, round(row[2] - 6.1, 1)) for row in rows], headings))
    assert (offered(both), "has 40 additional readings" in page_text(both)) == (["replace", "all"], True)
    press(both, repeats="replace")
    assert (held(), Passby.objects.not_excluded().count(), Survey.objects.count()) == (40, 80, 1)


def test_one_file_cannot_replace_both_before_and_after(site, send_to):
    rows = vehicles(1, 90)
    import_file(site, timed(rows[:40]), campaign="Before")
    import_file(site, timed(rows[40:80]), campaign="After")
    assert offered(send_to(site, timed(rows))) == ["new", "all"]


@pytest.mark.parametrize("answer", ["replace", "all"])
def test_an_answer_holds_only_for_the_imports_that_the_page_named(site, send_to, press, answer):
    rows = vehicles(1, 200)
    import_file(site, timed(rows[:40]), "a.csv")
    stale = press(send_to(site, timed(rows[:60])), read=True, repeats=answer)
    import_file(site, timed(rows[40:]), "c.csv")
    assert (has_facts(page_text(press(stale)), "a.csv in Survey 1", "c.csv in Survey 2"), held()) == (True, 200)


@pytest.mark.slow
def test_another_site_of_the_file_is_asked_about_afresh(site, send_to, press):
    first, second = vehicles(1, 40), vehicles(2, 30)
    for rows in (first[:30], second):
        import_file(site, timed(rows))
    cells = [*((*row, "P1") for row in first), *((*row, "P2") for row in second[:10])]
    preview = send_to(site, as_csv(cells, ("time", "category", "lmax_dba", "Site")))
    preview = press(press(preview, read=True, file_site="P1"), read=True, repeats="replace")
    assert (offered(press(preview, file_site="P2")), held()) == (["replace", "all"], 60)


def test_other_vehicles_are_others_only_than_those_that_the_site_then_had(site):
    rows = vehicles(1, 60)
    import_file(site, timed(rows[:10]))
    import_file(site, timed(rows), answers={"repeats": "all"})
    both = list(Upload.objects.order_by("pk"))
    for withdrawn in (True, False, True):
        for upload in both:
            set_withdrawn(upload=upload, withdrawn=withdrawn, by=None)
    import_file(site, timed(rows) + b"\n")
    with pytest.raises(Refused, match="would count twice"):
        set_withdrawn(upload=both[1], withdrawn=False, by=None)
    assert held() == 60


def test_a_log_is_not_restored_beside_an_export_of_its_peaks(browse, site, reviewed_log):
    exported = body(browse.get(reverse("export_survey", args=[reviewed_log.survey.pk, "csv"])))
    set_withdrawn(upload=reviewed_log.upload, withdrawn=True, by=None)
    import_file(site, exported)
    with pytest.raises(Refused, match="now has these vehicles"):
        set_withdrawn(upload=reviewed_log.upload, withdrawn=False, by=None)
    assert held() == 20


def test_every_reviewed_peak_is_work_that_replacing_sets_aside(site, send_to, reviewed_log):
    passby = Passby.objects.earliest("pk")
    measurements.edit_row(row=passby, version=passby.version, by=None, lmax_dba=90)
    assert "your work on 20 rows" in page_text(send_to(site, reviewed_log.upload.original() + b"\n", "log"))


@pytest.mark.slow
def test_mended_rows_join_their_survey_after_their_file_was_replaced(browse, site, send_to, press):
    rows = vehicles(1, 60)
    rows[10] = (*rows[10][:2], 712)
    press(send_to(site, untimed(rows[:40])), skip_bad_rows=1, campaign="Before")
    press(send_to(site, untimed(rows)), skip_bad_rows=1, repeats="replace")
    press(send_to(site, bad_rows_mended(browse)))
    assert (held(), Survey.objects.get().campaign) == (60, "Before")


def test_mended_rows_wait_for_their_file_to_be_imported(browse, site, send_to, press):
    first = send_to(site, b"Type,Lmax\ncar,70\ncar,712\n")
    early = send_to(site, bad_rows_mended(browse))
    assert ("Import that file first" in page_text(press(early)), held()) == (True, 0)
    press(first, skip_bad_rows=1)
    press(early)
    assert (held(), Survey.objects.count()) == (2, 1)


def test_a_draft_that_is_rolled_back_is_again_as_it_was_sent(site):
    rows = vehicles(1, 80)
    import_file(site, timed(rows[:40]))
    upload = draft(site, timed(rows[:60]), choices=Choices(answers={"repeats": "new"}), new_survey={"distance_ft": 50})
    checked = check_upload(upload)
    import_file(site, timed(rows[40:]))
    with pytest.raises(Refused, match="have just come from"):
        import_checked(checked, by=None)
    upload.refresh_from_db()
    assert (upload.status, upload.site, upload.survey, upload.new_survey) == ("draft", site, None, {"distance_ft": 50})


def test_a_file_that_0_1_0_took_with_its_only_sheet_named_is_the_same_file(site):
    data = as_xlsx({"Data": [["Lmax"], [70], [71]], "Notes": [["By a consultant"]]})
    import_file(site, data)
    Upload.objects.update(portion="Data")
    with pytest.raises(Refused, match="takes a file only once"):
        import_file(site, data, answers={"repeats": "all"})
