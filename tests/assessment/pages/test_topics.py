"""The topics of a site, on their pages and in its report. Apart from K1, the traffic is simulated."""

import math
import re
from datetime import date, datetime, timedelta
from functools import partial

import pytest
from django.urls import reverse

from assessment.models import Report
from assessment.reports.site_topics import TOPICS
from surveys.models import Passby
from surveys.passbys import actions as measurements
from surveys.sites.actions.sites import create_site
from tests import records
from tests.assessment.reports.test_reports import draft, issue
from tests.facts import has_facts
from tests.records import as_csv, fleet, form_values, modern_traffic, page_text, pdf_pages, timed_csv

# These made-up campaigns have far more in common than real ones do.
import_file = partial(records.import_file, answers={"repeats": "all"})


@pytest.fixture
def explore(browse, site):
    def open_topic(key, **settings):
        address = reverse("topic", args=[site.pk, key])
        response = browse.get(address)
        return browse.get(address, form_values(response, set=1, **settings)) if settings else response

    return open_topic


def answers(response):
    return [section.answer.replace("\xa0", " ") for section in response.context["sections"]]


def rows(response, title):
    (table,) = [t for section in response.context["sections"] for t in section.tables if t.title == title]
    return {row[0]: [getattr(cell, "value", cell) for cell in row[1:]] for row in table.rows}


def campaign(site, year, loud, *, month=5, hour=8, trucks=0, **details):
    vehicles = fleet("CAR", normal=[65, 66, 67, 68] * 225, defective=[85] * loud) + fleet("HT", normal=[84] * trucks)
    vehicles += fleet("CAR", normal=[66] * (100 - loud - trucks))
    start = datetime(year, month, 10, hour)
    rows = [(str(start + timedelta(seconds=3 * (at * 37 % 1000))), *row) for at, row in enumerate(vehicles)]
    return import_file(site, timed_csv(rows), **details)


AWKWARD = {
    "five vehicles": (fleet("CAR", normal=[66, 67, 68, 69], defective=[90]), {}),
    "all alike": (fleet("CAR", normal=[66] * 40), {}),
    "none judged": (fleet("unclassified", unjudged=range(60, 100)), {}),
    "none normal": (fleet("M/C", defective=range(60, 100)), {}),
    "loud only": (fleet(normal=[80] * 40, defective=[90] * 9), {"selection": "loud only"}),
    "slow and far": (fleet(normal=[60, 61] * 40, defective=[70] * 9), {"response": "slow", "distance_ft": 400}),
}


@pytest.mark.slow
@pytest.mark.parametrize(("vehicles", "details"), AWKWARD.values(), ids=AWKWARD)
def test_every_topic_answers_in_a_sentence_whatever_the_data(browse, site, explore, vehicles, details):
    for year in (2024, 2025, 2026):
        import_file(site, as_csv(vehicles) + b"\n" * (year - 2024), started_on=date(year, 5, 1), **details)
    for key in TOPICS:
        response = explore(key)
        assert all(re.fullmatch(r"[A-Z0-9].*\.", answer) for answer in answers(response)), key
        assert not re.search(r"\b(nan|inf)\b|None\b(?![: ] ?[a-z])", page_text(response)), key
        browse.post(reverse("report_part", args=[site.pk, key]))
    text = " ".join(pdf_pages(draft(browse, site)))
    assert all(topic.name in text for topic in TOPICS.values())


def test_a_site_without_data_leads_on(explore):
    assert "No vehicles to assess yet" in page_text(explore("limit"))


def test_the_result_without_the_vehicle_that_carries_it(site, explore):
    import_file(site, as_csv(fleet(normal=[67] * 200, defective=[77] * 9 + [97])))
    without = rows(explore("certainty"), "Without it")["The difference D/M − NON"]
    assert without[1:3] == pytest.approx([10 + 10 * math.log10(10.9), 10])  # (9 + 100) / 10


def test_observers_are_those_at_the_roadside_or_else_the_surveys(site, surveyor, explore):
    import_file(site, as_csv(fleet("CAR", normal=[66, 67] * 99, defective=[80] * 2)), observer="First observer")
    strict = import_file(site, as_csv(fleet("LT", normal=[66, 67] * 70, defective=[80] * 60)), observer="Not this")
    Passby.objects.of(strict).update(observer=surveyor)
    response = explore("certainty")
    assert {name: row[:2] for name, row in rows(response, "By observer").items()} == {
        "First observer": [200, 1],
        "Test surveyor": [200, 30],
    }
    assert has_facts(answers(response)[3], "differ by more", "share", "defective")


def test_a_limit_per_category_at_its_distance_with_a_tolerance(site, explore):
    cars = fleet("CAR", normal=[70] * 78 + [79, 80], defective=[75] * 5 + [90] * 5)
    import_file(site, as_csv(cars + fleet("HT", normal=[88] * 10)))
    # 72 dB at 50 ft, and 1 dB more, is 79.02 at 25 ft. The trucks' is 90.02.
    settings = {"level_dba": 72, "limit-HT": 83, "distance_ft": 50, "tolerance_db": 1}
    response = explore("limit", compliance=50, **settings)
    (answer,) = answers(response)
    assert has_facts(answer, "limits at 50 ft", "tolerance of 1.0 dB", "50%", "defective", "1%", "normal")
    normal = (78 * 1e7 + 10**7.9 + 1e8) / 80
    before = 80 * normal + 5 * 10**7.5 + 5e9 + 10 * 10**8.8
    drop = 10 * math.log10(before / (before - (5 * (1e9 - normal) + 1e8 - 10**7.902) / 2))
    assert has_facts(page_text(response), "6 of the 100", "exceeded")
    assert f"would drop by {drop:.1f} dB" in page_text(response)


@pytest.mark.parametrize(
    ("key", "settings", "words"),
    [
        ("limit", {"level_dba": 800}, "Enter a value from 30 dB to 130 dB"),
        ("limit", {"level_dba": ""}, "Enter a limit"),
        ("remedies", {"repaired": 101}, "less than or equal to 100"),
        ("remedies", {"calm_db": "nan"}, "Enter a number"),
        ("plan", {"vehicles_per_hour": 0}, "greater than or equal to 1"),
    ],
)
def test_a_bad_setting_is_marked_and_cannot_enter_the_report(browse, site, k1, explore, key, settings, words):
    response = explore(key, **settings)
    assert (words in page_text(response), answers(response)) == (True, [])
    browse.post(f"{reverse('report_part', args=[site.pk, key])}?{response.request['QUERY_STRING']}")
    assert not site.report_parts.exists()


def test_remedies_combine(site, explore):
    import_file(site, as_csv(fleet("CAR", normal=[70] * 80, defective=[80] * 10) + fleet("HT", normal=[80] * 10)))
    # In units of a normal car: 280 before; 80 + 5 + 50 after. 10 lg(280 / 135) = 3.2, and 1 more.
    response = explore("remedies", repaired=50, calm_db=1, removed=["HT"])
    assert has_facts(answers(response)[1], "total noise", "4.2 dB", "200.0 to 0.0", "1,000")


@pytest.mark.parametrize(
    ("vehicles", "leads"),
    [
        (fleet(normal=[67] * 90, defective=[82] * 10), ["Neglected exhausts", "Modified exhausts", "Fines"]),
        (fleet(normal=[69.5] * 90, defective=[71] * 10), ["Hard driving"]),
        (fleet(normal=[67] * 90, defective=[69] * 10), []),
    ],
)
def test_the_advice_follows_the_finding(site, explore, vehicles, leads):
    import_file(site, as_csv(vehicles))
    assert [lead for lead, _ in explore("remedies").context["sections"][0].points] == leads


def test_the_planner_with_no_data_gives_about_the_epas_numbers(browse, town):
    address = reverse("plan", args=[town.slug])
    response = browse.get(address)
    assert "about 1,500 to 2,500 vehicles" in answers(response)[1]  # today's: 30 and 50 over 0.02
    large, small = (browse.get(address, form_values(response, set=1, mix=mix)) for mix in ("epa 8&6", "epa IMP"))
    assert has_facts(answers(large)[1], "400 to 660 vehicles", "2.0 to 3.3 hours")  # 30 and 50 over 0.71 × 0.106
    assert "3,000 to 5,000" in answers(small)[1]


def test_the_planner_starts_from_the_sites_own_rate(site, explore):
    times = [f"2026-05-{day} 08:{minute:02}" for day in (10, 11) for minute in range(60) for _ in range(2)]
    import_file(
        site, timed_csv([(time, "CAR", "normal" if n % 20 else "defective", 66) for n, time in enumerate(times)])
    )
    assert has_facts(
        answers(explore("plan"))[1], "600 to 1,000 vehicles", "4.9 to 8.2 hours", "122 an hour"
    )  # in 2 × 59 minutes


def test_a_fall_is_shown_from_the_earlier_campaign_to_the_later_whichever_is_open(browse, site, explore):
    campaign(site, 2025, 60)
    campaign(site, 2026, 3, month=1)  # a Saturday too
    response = explore("change")
    assert has_facts(answers(response)[0], "vehicles fell", "72.1 to 3.6 an hour")  # in 2,997 seconds
    assert "probably have improved anyway" in page_text(response)
    assert has_facts(page_text(response), "mainly", "how loud each kind")
    assert answers(browse.get(response.request["PATH_INFO"], {"campaign": "2025"})) == answers(response)


def test_no_change_comes_with_the_nights_that_it_would_take(site, explore):
    campaign(site, 2025, 20)
    campaign(site, 2026, 18, month=1)
    response = explore("change")
    assert answers(response)[0].startswith("Loud vehicles showed no clear change")
    assert re.search(r"would take about \d+ nights like these", page_text(response))


def test_other_hours_forbid_a_comparison_of_rates_and_qualify_that_of_levels(site, explore):
    campaign(site, 2025, 20)
    campaign(site, 2026, 18, month=11, hour=22, distance_ft=27)
    response = explore("change")
    assert has_facts(answers(response)[0], "cannot be compared", "different hours")
    for words in ("position differs", "seasons differ", "hours of the day differ", "mostly on weekends"):
        assert words in page_text(response)


def test_more_trucks_are_a_change_in_the_mix(site, explore):
    campaign(site, 2025, 0, trucks=10)
    campaign(site, 2026, 0, trucks=90)
    assert rows(explore("change"), "Where the difference comes from")["Loud vehicles per 1,000"] == pytest.approx(
        [80, 0]
    )


def test_cars_under_old_and_new_labels_are_not_a_change_in_the_mix(site, explore):
    import_file(
        site, as_csv(fleet("8&6", normal=[70] * 60) + fleet("IMP", normal=[70] * 40)), started_on=date(1980, 5, 1)
    )
    import_file(site, as_csv(fleet("CAR", normal=[62] * 100)), started_on=date(2026, 5, 1))
    response = explore("change")
    assert rows(response, "Where the difference comes from")["Average level (Lave), dB"] == pytest.approx([0, -8])
    assert has_facts(answers(response)[0], "L50", "fell", "8.0 dB")


def test_campaigns_within_a_year_get_no_rate_a_year_and_each_its_own_row(site, explore):
    for name, day, level in (("A", 1, 70), ("B", 1, 60), ("C", 15, 61)):
        import_file(site, as_csv(fleet(normal=[level] * 50)), campaign=name, started_on=date(2026, 5, day))
    levels = {name: row[1] for name, row in rows(explore("change"), "Each campaign").items()}
    assert levels == {"A": 70, "B": 60, "C": 61, "Change, first to last": pytest.approx(-4)}


def test_gentler_driving_is_credited_only_with_the_cars_share_of_the_noise(browse, town, site, explore):
    import_file(site, as_csv(fleet(normal=[69.7] * 95, defective=[71] * 5) + fleet("M/C", normal=[89.7] * 19)))
    advice, scenario = answers(explore("remedies", repaired=0, calm_db=2.5))
    assert has_facts(advice, "motorcycles", "most", "energy")
    assert "total noise by 0.1 dB" in scenario  # the cars make a twentieth: 10 lg(1 - 0.05 × 0.44)
    assert "total noise by only 0.1 dB" in page_text(browse.get(reverse("priorities", args=[town.slug])))


def test_levels_of_different_kinds_are_not_compared(site, explore):
    campaign(site, 2025, 60, response="slow")
    campaign(site, 2026, 20)
    assert "cannot be compared" in answers(explore("change"))[0]


def test_three_campaigns_get_a_trend(site, explore):
    for year, loud in ((2024, 90), (2025, 60), (2026, 30)):
        campaign(site, year, loud)
    response = explore("change")
    assert has_facts(answers(response)[-1], "3 campaigns", "fall in loud vehicles")
    assert rows(response, "Each campaign")["Change per year"][0] == pytest.approx(-30, abs=0.1)


def test_another_jurisdictions_site_cannot_be_compared(site, outsider, explore):
    theirs = create_site(jurisdiction=outsider.memberships.get().jurisdiction, name="X", speed_limit_mph=25, by=None)
    for each, year in ((theirs, 2026), (site, 2025), (site, 2026)):
        campaign(each, year, 20)
    assert answers(explore("change", against=f"{theirs.pk}/2026")) == []


@pytest.mark.slow
def test_a_report_holds_its_topics_as_set_and_is_outdated_by_the_other_sites_data(browse, town, site, explore):
    other = create_site(jurisdiction=town, name="Oak Road", speed_limit_mph=25, by=None)
    theirs = campaign(other, 2026, 90)
    import_file(site, timed_csv(modern_traffic(1)))
    expected = []
    for key, settings in {"limit": {"level_dba": 73.5}, "change": {"against": f"{other.pk}/2026"}}.items():
        response = explore(key, **settings)
        expected += answers(response)
        browse.post(f"{reverse('report_part', args=[site.pk, key])}?{response.request['QUERY_STRING']}")
    assert expected[1].startswith("Loud vehicles are less common")
    assert answers(explore("limit")) == expected[:1]
    issue(browse, site)
    report = Report.objects.get()
    assert all(answer in " ".join(pdf_pages(report.pdf)) for answer in expected)

    browse.post(reverse("report_part", args=[site.pk, "limit"]), {"remove": 1})
    assert has_facts(
        page_text(browse.get(reverse("site_reports", args=[site.pk]))),
        "differs",
        "in “Options and follow-up”, “Try a limit”",
    )
    assert "Up to date" in page_text(browse.get(report.get_absolute_url()))
    measurements.add_passby(survey=theirs, by=None, lmax_dba=70)
    assert "Out of date" in page_text(browse.get(report.get_absolute_url()))


def test_a_limit_says_which_normal_vehicles_it_catches(browse, site):
    import_file(site, as_csv(fleet("CAR", normal=[66] * 90, defective=[85] * 5) + fleet("HT", normal=[78, 79, 82, 83])))
    text = page_text(browse.get(reverse("topic", args=[site.pk, "limit"])))
    assert has_facts(text, "50%", "normal heavy trucks")
