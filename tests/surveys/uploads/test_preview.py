"""What the preview shows is what is imported, and where."""

import pytest
from django.urls import reverse

from assessment.emission.stored import stored_events
from assessment.results.stored import site_result
from surveys.models import MeterLog, Passby, Run, Site, Survey, Upload
from surveys.sites.actions.sites import create_site, create_survey
from surveys.vocabulary.categories import BUILT_IN
from tests.dropoff import RUNS, SPEAKER
from tests.facts import has_facts
from tests.logs import START, humps, log_csv
from tests.records import SAMPLES, body, draft, form_values, import_file, page_text
from tests.surveys.readers.sheets import as_xlsx

TWO_LEVELS = (SAMPLES / "hard/two_levels.csv").read_bytes()
LOG = log_csv(humps([71, 74]))
NEW_SITE = {"name": "Elm Road", "speed_limit_mph": 25, "flow": "stop"}


def asked(preview):
    return [question.key for question in preview.context["file"].questions]


def l50(site):
    return site_result(Site.objects.get(pk=site.pk)).assessment.overall.every.l50


def test_a_column_and_a_day_that_are_changed_are_imported_with_no_other_press(site, send_to, press):
    press(send_to(site, TWO_LEVELS), day="2025-06-03", campaign="Before", **{"column:lmax_dba": "Corrected"})
    survey = site.surveys.get()
    assert (l50(site), str(survey.started_on), survey.campaign) == (
        pytest.approx(68.0, abs=0.06),
        "2025-06-03",
        "Before",
    )


def test_a_stale_tab_imports_what_it_shows(site, send_to, press):
    stale = send_to(site, TWO_LEVELS)
    press(stale, read=True, distance_ft=50, **{"column:lmax_dba": "Corrected"})
    press(stale)
    assert l50(site) == pytest.approx(62.0, abs=0.06)


def test_a_change_that_brings_other_bad_rows_is_shown_before_they_are_left_out(site, send_to, press):
    preview = send_to(site, b"Level,Corrected\n712,70\n71,x\n72,y\n")
    shown = press(preview, skip_bad_rows=1, **{"column:lmax_dba": "Corrected"})
    assert ("2 rows have problems" in page_text(shown), Passby.objects.exists()) == (True, False)


@pytest.mark.parametrize(
    ("data", "kind"),
    [(TWO_LEVELS, "passbys"), (b"Type,Lmax\nTuk-tuk,70\n", "passbys"), (b"Lmax\n712\n", "passbys"), (LOG, "log")],
)
def test_it_always_names_the_site_and_the_distance_and_has_a_field_for_the_site(site, send_to, data, kind):
    preview = send_to(site, data, kind)
    assert has_facts(page_text(preview), "new survey", "Main Street", "measured 25 ft")
    assert "column:site" in form_values(preview)


def test_any_column_can_be_chosen_as_the_site(site, send_to, press):
    preview = press(send_to(site, b"Pt,Lmax\n1,70\n2,60\n1,71\n"), read=True, **{"column:site": "Pt"})
    press(preview, file_site="1")
    assert sorted(Passby.objects.values_list("lmax_dba", flat=True)) == [70, 71]


@pytest.mark.slow
def test_a_remembered_order_of_dates_does_not_override_a_file_that_is_clear(site, send_to, press):
    press(send_to(site, b"Time,Type,Lmax\n03/04/2026 07:00,car,70\n"), date_order="dmy")
    press(send_to(site, b"Time,Type,Lmax\n10/03/2026 07:00,car,71\n10/14/2026 07:00,car,72\n"))
    press(send_to(site, b"Time,Type,Lmax\n10/14/2026 09:00,bus,83\n"))
    assert list(Passby.objects.order_by("pk").values_list("time__month", flat=True)) == [4, 10, 10, 10]


def test_a_column_that_was_changed_for_the_last_such_file_is_asked_about(site, send_to, press):
    press(send_to(site, TWO_LEVELS), **{"column:lmax_dba": "Corrected"})
    assert asked(send_to(site, b"Vehicle,Exhaust,Level,Corrected\nbus,normal,88,94\n")) == ["column:lmax_dba"]


@pytest.mark.parametrize("sent_to", ["site", "town"])
def test_mended_bad_rows_join_their_own_survey(browse, town, site, send_to, press, sent_to):
    data = b"Date: 03/04/2025\nMicrophone: 15 m\nTime,Art,Wert\n14:00,car,70\n14:05,car,712\n14:09,Laster,7.5\n"
    answers = {"column:lmax_dba": "Wert", "column:category": "Art", "date_order": "dmy", "category:Laster": "HT"}
    preview = send_to(site, data)
    for _ in range(2):
        preview = press(preview, read=True, **answers)
    press(preview, skip_bad_rows=1)
    bad = body(browse.get(reverse("rejected_rows", args=[Upload.objects.get().uuid])))
    mended = bad.replace(b",712,", b",71.2,").replace(b",7.5,", b",75,")
    if sent_to == "site":
        press(send_to(site, mended))
    else:
        press(send_to(town, mended, **NEW_SITE), site="sent", survey=str(Survey.objects.get().pk))
    survey = Survey.objects.get()
    assert (Site.objects.count(), survey.campaign_name, round(survey.microphone.distance_ft, 1)) == (1, "2025", 49.2)
    stored = [(each.category, each.lmax_dba, f"{each.time:%m-%d %H:%M}") for each in Passby.objects.order_by("pk")]
    assert stored == [("CAR", 70, "04-03 19:00"), ("CAR", 71.2, "04-03 19:05"), ("HT", 75, "04-03 19:09")]


@pytest.mark.parametrize(("answer", "surveys", "level"), [("new", 2, 70.02), ("survey", 1, 64)])
def test_a_50_ft_file_does_not_join_a_25_ft_survey_unasked(site, survey, send_to, press, answer, surveys, level):
    preview = send_to(survey, b"Lmax,distance_ft\n64,50\n")
    assert asked(preview) == ["position"]
    press(preview, position=answer)
    assert (Survey.objects.count(), l50(site)) == (surveys, pytest.approx(level, abs=0.005))  # 64 + 20 lg 2


def test_a_file_that_names_another_of_the_towns_sites_is_offered_that_site(town, site, send_to, press):
    other = create_site(jurisdiction=town, name="Mill Street", speed_limit_mph=25, by=None)
    assert asked(send_to(site, b"Site: Main St, by the school\nLmax\n70\n")) == []
    press(send_to(site, b"Site: Mill Street\nLmax\n70\n"), site=str(other.pk))
    assert Survey.objects.get().site == other


def test_a_radars_angle_is_not_applied_to_timed_speeds(site):
    survey = create_survey(site=site, by=None, radar_angle_deg=60)
    import_file(survey, b"Type,Lmax,mph\ncar,70,20\n")
    import_file(survey, b"Type,Lmax,Time over 88 ft (s)\ncar,74,2\n")
    events, _ = stored_events([survey], BUILT_IN)
    assert events.speed_mph.tolist() == pytest.approx([40, 30])  # 20 / cos 60°; 44 ft/s


@pytest.mark.parametrize(
    ("data", "kind", "route"),
    [
        (LOG, "log", "passbys"),
        (RUNS, "runs", "passbys"),
        (TWO_LEVELS, "passbys", "log"),
        (SPEAKER, "loudspeaker", "runs"),
    ],
)
def test_a_file_sent_to_the_wrong_place_is_offered_the_right_one(site, send_to, press, data, kind, route):
    preview = send_to(site, data, route)
    assert "but it looks like" in page_text(preview)
    press(preview)
    assert Upload.objects.published().get().kind == kind


def test_a_log_headed_as_passbys_can_be_read_as_a_log(site, send_to, press):
    preview = send_to(site, (SAMPLES / "hard/log_as_passbys.csv").read_bytes())
    assert "Read it as a meter’s log" in page_text(preview)
    press(press(preview, read=True, read_as="log"))
    assert (MeterLog.objects.get().samples, Passby.objects.count()) == (1800, 0)


def test_a_log_is_offered_the_survey_whose_taps_wait_for_it(town, site, survey, send_to, press):
    Passby.objects.create(microphone=survey.microphone, tapped=True, time=START.replace(tzinfo=town.zone))
    preview = send_to(site, LOG, "log")
    assert "with 1 tap" in page_text(preview)
    press(preview, survey=str(survey.pk))
    assert (MeterLog.objects.get().survey, Survey.objects.count()) == (survey, 1)


def test_runs_have_a_preview_and_their_questions(site, send_to, press):
    preview = send_to(site, (SAMPLES / "hard/counts_without_period.csv").read_bytes(), "runs")
    assert not Run.objects.exists()
    press(preview, count_minutes="30", trucks="medium")
    assert Run.objects.values_list("cars_vph", "medium_trucks_vph", "heavy_trucks_vph").first() == (1200, 80, None)


def test_a_preview_that_was_left_can_be_found_again(browse, town, site, send_to, press):
    preview = send_to(site, TWO_LEVELS)
    link, pages = preview.context["upload"].get_absolute_url(), [each.get_absolute_url() for each in (town, site)]
    assert [link in browse.get(page).text for page in pages] == [True, True]
    press(preview)
    assert [link in browse.get(page).text for page in pages] == [False, False]


def test_two_previews_for_one_new_name_make_one_site(town, send_to, press):
    first, second = (send_to(town, data, **NEW_SITE) for data in (b"Lmax\n70\n", b"Lmax\n81\n62\n"))
    third = send_to(town, b"Lmax\n55\n", **NEW_SITE | {"speed_limit_mph": 45})
    for preview in (first, second):
        press(preview)
    assert (Site.objects.count(), Passby.objects.count()) == (1, 3)
    assert has_facts(page_text(press(third)), "limit", "25 mph", "not 45 mph")


@pytest.mark.slow
def test_another_sheet_is_shown_before_it_is_imported(site, send_to, press):
    sheets = {name: [["Level", "Corrected"], [level, level + 6]] for name, level in (("One", 60), ("Two", 70))}
    preview = press(send_to(site, as_xlsx(sheets)), read=True, sheet="One")
    preview = press(press(preview, read=True, **{"column:lmax_dba": "Corrected"}), sheet="Two")
    assert (form_values(preview)["column:lmax_dba"], Passby.objects.exists()) == ("Level", False)
    press(preview, **{"column:lmax_dba": "Corrected"})
    assert Passby.objects.get().lmax_dba == 76


def test_the_site_that_the_file_names_gets_the_distance_that_was_shown(town, site, send_to, press):
    create_survey(site=site, by=None, distance_ft=50)
    other = create_site(jurisdiction=town, name="Mill Street", speed_limit_mph=25, by=None)
    press(send_to(site, b"Site: Mill Street\nLmax\n70\n"), site=str(other.pk))
    assert other.surveys.get().microphone.distance_ft == 50


def test_a_draft_that_cannot_be_read_can_be_cancelled(browse, site):
    upload = draft(site, b"Lmax\n70\n" + bytes(20) + b"\n71\n")
    assert reverse("discard_upload", args=[upload.uuid]) in browse.get(upload.get_absolute_url()).text
