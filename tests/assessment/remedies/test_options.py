"""What to do about a street. Every one here is simulated."""

from datetime import datetime, timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse

from assessment.models import Assumptions
from assessment.remedies.assumptions import save_assumptions
from assessment.reports.states import state_of
from surveys.sites.actions.sessions import add_session
from tests.facts import has_facts
from tests.logs import humps, import_log, log_csv
from tests.records import ROOT, as_csv, fleet, form_values, import_file, page_text, squeezed, timed_csv
from tests.streets import FRIDAY_NIGHT, WEEKEND_NIGHTS, camera_export, quiet_street, weekend_nights
from tests.yardsticks import brief, issue_report, street_with, topic_of, topic_page

MONDAY = datetime(2026, 6, 8)
ASSUMED = {
    "education_cost": 2080,
    "education_deterred": 10,
    "officer_cost": 60,
    "patrols_deterred": 50,
    "limit_cost": 5200,
    "limit_deterred": 20,
    "camera_price": 30000,
    "camera_years": 5,
    "camera_cost": 4400,
    "camera_deterred": 40,
    "camera_dba": 90,
    "stop_minutes": 20,
}


def watch(survey, periods):
    zone = survey.site.jurisdiction.zone
    for start, end in periods:
        times = {"started_at": start.replace(tzinfo=zone), "ended_at": end.replace(tzinfo=zone)}
        add_session(survey=survey, version=None, by=None, **times)


def table_of(site):
    return {
        row[0]: [str(cell) for cell in row[1:]] for row in topic_of(site, "options").options_section().tables[0].rows
    }


def days(from_hour, hours, count=3):
    return [(start := MONDAY + timedelta(day, hours=from_hour), start + timedelta(hours=hours)) for day in range(count)]


@pytest.fixture
def street(site):
    """44 loud vehicles in two nights of three hours, of which one is of 95.5 dB and the rest under 90.1."""
    rows = [(*row[:3], 85.0 if 80 <= row[3] < 95 else row[3]) for row in weekend_nights()]
    return import_file(site, timed_csv(rows))


def test_the_options_match_arithmetic(town, site, street):
    town.ordinances.create(title="Code 9", level_dba=82, by_category={"M/C": 86, "HT": 90})
    save_assumptions(jurisdiction=town, version=None, **ASSUMED)
    assert table_of(site) == {
        "Do nothing": ["$0", "0", "–", "0", "–"],
        "Education and warnings": ["$2,080", "44", "10%", "4.4", "$9.09"],  # 2,080 / (52 × 4.4)
        "Patrols, 6 hours a week": ["$18,720", "44", "50%", "22", "$16.36"],  # 6 × 60 × 52
        "A limit": ["$5,200", "27", "20%", "5.4", "$18.52"],  # only the cars and pickups
        "A noise camera": ["$10,400", "1", "40%", "0.4", "$500"],  # 30,000 / 5 + 4,400
    }
    note = squeezed(topic_of(site, "options").options_section().tables[0].note)
    assert all(words in note for words in ("assumptions", "only the 6 hours", "52 such weeks", "Code 9", "90.0 dB"))
    assert "whole shifts" not in note
    assert "education and warnings would cost least" in topic_of(site, "options").shown()[1].paragraphs[0]


def test_with_no_assumptions_no_effect_or_price_is_made_up(browse, site, street):
    assert table_of(site)["Education and warnings"] == ["Not given", "44", "25, 50 or 75%", "11, 22 or 33"]
    text = topic_page(browse, site, "options", set=1, hours=3)
    assert "press reports" in text
    # Half of the 44. At 7.33 an hour, a wait of 8.2 minutes and a stop of 15 fit 7.8 times into 3 hours.
    assert has_facts(text, "22 loud vehicles", "stop", "7.8", "15 minutes")
    assert "Patrols, 3 hours a week Not given 22 25, 50 or 75% 5.5, 11 or 16" in text


def test_a_patrol_sees_more_in_whole_hours_than_the_options_count_in_half_watched_ones(site):
    """33 in three hours, from half past to half past, is 11 an hour and 44 in a shift of four."""
    periods = [(FRIDAY_NIGHT + timedelta(minutes=30), FRIDAY_NIGHT + timedelta(minutes=210))]
    rows = [(str(periods[0][0] + timedelta(seconds=160 + 327 * n)), "CAR", "not judged", 80 + n % 9) for n in range(33)]
    watch(import_file(site, timed_csv(rows), selection="loud only"), periods)
    _, options, plan = topic_of(site, "options").shown()
    assert (table_of(site)["Patrols, 4 hours a week"][1], "would see about 44" in plan.answer) == ("33", True)
    for text in (options.tables[0].note, " ".join(plan.paragraphs)):
        assert has_facts(text, "44", "whole shifts", "watched", "33", "within reach")


def test_four_weekends_are_averaged(site):
    periods = [(a + timedelta(weeks=n), b + timedelta(weeks=n)) for n in range(4) for a, b in WEEKEND_NIGHTS]
    watch(import_file(site, timed_csv(weekend_nights(loud=["CAR"] * 80, periods=periods))), periods)
    assert table_of(site)["Education and warnings"][1] == "20"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (weekend_nights(), ["cars and pickups", "motorcycles on weekend nights", "Patrol those hours"]),
        (weekend_nights(loud=["M/C"] * 20), ["motorcycles on weekend nights", "stop loud motorcycles"]),
        (weekend_nights(loud=["HT"] * 20, periods=days(5, 2)), ["trucks at dawn", "later hours or another route"]),
        (
            [
                (t, c, "defective" if dba >= 80 else e, dba)
                for t, c, e, dba in weekend_nights(loud=["CAR"] * 20, periods=days(8, 9))
            ],
            ["cars and pickups in the daytime", "repair notices for worn"],
        ),
        (quiet_street(), ["No action", "in 6 hours"]),
        (weekend_nights(loud=["CAR"], vehicles=30, periods=days(9, 0.2, 1)), ["Watch longer"]),
    ],
)
def test_advice_follows_who_and_when(site, rows, words):
    import_file(site, timed_csv(rows))
    assert [each for each in words if each not in brief(site, "options")] == []
    assert (topic_of(site, "options").options_section() is None) == (sum(row[3] >= 80 for row in rows) < 5)


def test_each_kind_is_aimed_at_in_its_own_hours(site):
    trucks = [
        (MONDAY + timedelta(day, hours=5, minutes=minute), "HT") for day in range(5) for minute in range(5, 120, 20)
    ]
    riders = [(start + timedelta(minutes=minute), "M/C") for start, _ in WEEKEND_NIGHTS for minute in range(5, 180, 15)]
    rows = [(at.isoformat(" "), kind, "not judged", 88) for at, kind in sorted(trucks + riders)]
    watch(import_file(site, timed_csv(rows), selection="loud only"), days(0, 168, 1))
    advice = brief(site, "options")
    assert has_facts(advice, "trucks", "Monday to Friday", "5 a.m. to 7 a.m.")
    assert has_facts(advice, "motorcycles", "Friday and Saturday", "11 p.m. to 2 a.m.")


def test_a_log_alone(browse, town, site, survey):
    import_log(survey, log_csv(humps([70, 84] * 60), start=FRIDAY_NIGHT))  # an hour
    town.ordinances.create(title="Code 9", level_dba=82)
    assert has_facts(brief(site, "options"), "find out", "60 loud events")
    assert table_of(site)["A limit"][1] == "60"
    assert "would see about 60" in topic_page(browse, site, "options")
    assert has_facts(topic_page(browse, site, "limit"), "60 of the 120 events", "exceeded this limit", "60.0 an hour")
    listed = {"site": site.code, "campaign": "2026"}
    assert "has 60 peaks over it" in page_text(browse.get(town.ordinances.get().get_absolute_url(), listed))


@pytest.mark.parametrize("step_s", [1, 900])
def test_a_log_that_may_have_missed_loud_vehicles_is_no_quiet_street(site, survey, step_s):
    import_log(survey, log_csv(humps([70] * 130)[: 3900 // step_s + 20], "laeq_dba", step_s=step_s))
    assert brief(site, "options").startswith("Measure again")


@pytest.mark.parametrize("kind", ["camera", "tally"])
def test_a_camera_and_a_tally_have_a_week_once_their_time_is_given(browse, site, kind):
    if kind == "camera":
        survey = import_file(site, timed_csv(camera_export(weekend_nights())), selection="loud only")
    else:
        bins = [(60, 64.9, 500, "CAR"), (85, 89.9, 44, "CAR")]
        survey = import_file(site, as_csv(bins, ("level_from_dba", "level_to_dba", "count", "category")))
    text = topic_page(browse, site, "options")
    assert "compared on the 44 loud vehicles recorded" in text
    assert "Avoided per week" not in text
    assert ("on weekend nights" in brief(site, "options")) == (kind == "camera")  # its times say so
    watch(survey, WEEKEND_NIGHTS)
    assert table_of(site)["Patrols, 6 hours a week"][1] == "44"
    assert "on weekend nights" in brief(site, "options")
    assert "recorded exceeded" in topic_page(browse, site, "limit")


def test_assumptions_are_kept_for_other_sites_and_a_stale_form_overwrites_nothing(browse, town, site, street):
    address = reverse("edit_assumptions", args=[site.pk])
    first = browse.get(address)
    assert "how many years" in page_text(browse.post(address, form_values(first, camera_price=27000)))
    browse.post(address, form_values(first, education_deterred=50))
    assert "The stored value is now: 50" in page_text(browse.post(address, form_values(first, officer_cost=70)))
    assert Assumptions.of(town).entered == {"education_deterred": 50}  # and no default became a record
    assert table_of(street_with(town, "Elm", weekend_nights(3)))["Education and warnings"][2:4] == ["50%", "22"]


@pytest.mark.slow
def test_a_report_that_prints_assumptions_goes_out_of_date_with_them(browse, signed_in, viewer, town, site, street):
    browse.post(reverse("report_part", args=[site.pk, "options"]))
    report = issue_report(browse, site)
    assert state_of(report) == "current"
    save_assumptions(jurisdiction=town, version=None, officer_cost=60)
    assert (state_of(report), report.changed_parts) == ("outdated", ["Options and follow-up"])
    text = topic_page(signed_in(viewer), site, "options")
    assert ("$18,720" in text, "Save the assumptions" in text) == (True, False)


def test_the_towns_plan(browse, town, site, street):
    street_with(town, "Elm Street", weekend_nights(3, loud=["CAR"] * 3))
    import_file(town.sites.create(name="Oak", code="OAK", speed_limit_mph=25), as_csv(fleet("CAR", normal=[85] * 9)))
    response = browse.get(
        reverse("patrols", args=[town.slug]), {"set": 1, "hours": 6, "officers": 2, "stop_minutes": 10}
    )
    (section,) = response.context["sections"]
    assert [[squeezed(str(cell)) for cell in row] for row in section.tables[0].rows] == [
        ["Friday, 11 p.m. to 2 a.m.", "Main Street", "3", "22.0", "9.9"],  # 180 / (60 / 7.33 + 10)
        ["Saturday, 11 p.m. to 2 a.m.", "Main Street", "3", "22.0", "9.9"],
        ["In a week", "All of these sites", "6", "44.0", "19.8"],
    ]
    assert "not known: Oak" in page_text(response)


def test_the_list_is_of_the_campaign_on_the_screen_and_has_nothing_over_by_zero(browse, town, site):
    rule = town.ordinances.create(title="Code 9", level_dba=74, distance_ft=50)  # 80.02 dB at 25 ft
    import_file(site, as_csv(fleet("CAR", normal=[70] * 40 + [90] * 7)), campaign="Before")
    import_file(site, as_csv(fleet("CAR", normal=[70] * 40 + [80.05, 80.1, 85])), campaign="After")
    tried = browse.get(reverse("topic", args=[site.pk, "limit"]), {"campaign": "After"})
    assert has_facts(page_text(tried), "2 of the 43", "exceeded")
    assert "?site=MAIN&amp;campaign=After" in tried.content.decode()
    query = {"site": "MAIN", "campaign": "After"}
    listed = browse.get(rule.get_absolute_url(), query).context["table"]
    assert sorted(str(row[5]) for row in listed.rows) == ["0.1", "5.0"]
    assert len(browse.get(reverse("export_exceeding", args=[rule.pk, "csv"]), query).getvalue().splitlines()) == 3


def test_a_saved_limit_follows_an_ordinance_unless_it_was_typed(browse, town, site, street):
    def saved():
        (topic,) = browse.get(reverse("site_reports", args=[site.pk])).context["draft"].topics
        return topic

    browse.post(reverse("report_part", args=[site.pk, "limit"]))
    town.ordinances.create(title="Code 9", level_dba=90)
    assert saved().settings["level_dba"] == 90
    # As 0.1.0 stored a limit that someone typed.
    site.report_parts.update(settings={"level_dba": 78, "distance_ft": 25, "tolerance_db": 0, "vehicles_per_hour": 305})
    migration = next(path.stem for path in (ROOT / "assessment/migrations").glob("*_settings_that_follow_records.py"))
    import_module(f"assessment.migrations.{migration}").follow_records(apps, None)
    assert site.report_parts.get().settings == {"level_dba": 78, "distance_ft": 25, "tolerance_db": 0}
    assert has_facts(saved().shown()[0].paragraphs[-1], "1 of the 1,060", "exceeded", "Code 9")
