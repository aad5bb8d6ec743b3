"""What the site page says, and what it withholds. The fleets are simulated."""

import re
from datetime import date

import pytest
from django.urls import reverse

from assessment.reports.site_json import site_json
from surveys.sites.actions.sites import edit_site, edit_survey, set_archived
from tests.facts import has_facts
from tests.records import as_csv, body, fleet, import_file, page_text, pdf_pages, squeezed

SPREAD = [-3, -2, -1, 0, 0, 0, 1, 2, 3]


def around(level, times):
    return [level + step for step in SPREAD] * times


class Page:
    """`headline` is the EPA's, which programs get. The banner has it only if it is a verdict."""

    def __init__(self, client, site, **query):
        self.response = client.get(site.get_absolute_url(), query)
        context = self.response.context
        self.text = page_text(self.response)
        self.banner, self.epa = context["banner"], context["overview"].epa
        self.headline = site_json(context["result"])["headline"]
        self.answers = [answer.short.replace("\xa0", " ") for answer in context["answers"]]
        self.charts = [chart.key for chart in context["charts"]]


@pytest.fixture
def page_of(browse, site):
    """Upload the rows, and check that every chart draws and that the report leads with the same headline."""

    def upload_and_open(rows, headings=("category", "exhaust", "lmax_dba"), **details):
        import_file(site, as_csv(rows, headings), **details)
        page = Page(browse, site)
        for address in re.findall(r'<img src="([^"]+chart=[^"]+)"', page.response.content.decode()):
            assert browse.get(address.replace("&amp;", "&")).content.count(b"<path") > 10
        first, *rest = pdf_pages(body(browse.get(reverse("draft_report", args=[site.pk]))))
        for words, printed in (
            (page.banner.answer, first),
            (page.banner.verdict, first),
            (page.epa.answer, " ".join(rest)),
        ):
            assert squeezed(words) in printed
            assert squeezed(words) in page.text
        assert page.banner.verdict in ("", f"{page.headline}.") or (
            page.banner.verdict.startswith(page.headline) and page.banner.verdict.endswith("too close to call.")
        )
        assert page.banner.verdict or "gives no verdict" in page.epa.answer
        assert "Charts:" in " ".join(rest)
        assert not re.search(r"\b(nan|None(?! within| nearby| of)|inf)\b", page.text)
        return page

    return upload_and_open


def test_k1_has_loud_exhausts_and_usual_driving(browse, site, k1):
    page = Page(browse, site)
    assert page.headline == "Defective exhausts here appear unusually loud"
    assert f"By the EPA method: {page.headline}, but the result is too close to call." in page.text
    assert "11.6 dB D/M − NON; band" in page.text
    assert page.answers[1:3] == ["Probably, but too close to call.", "No."]
    assert "so this is above the band" in page.text
    assert "Cars with 6 or 8 cylinders 67.2 80.5 68.9 11.6 72.2 3.3" in page.text  # expected_worksheets.csv
    assert has_facts(page.text, "953", "6 or 8 cylinders", "82", "8.6%")  # the report's Table 5
    assert "No trucks were counted" in page.text
    assert page.charts == ["all-band", "histogram", "cumulative", "ranks"]


def test_another_group_shows_its_own_figures(browse, site, k1):
    text = Page(browse, site, group="IMP").text
    assert "Figure 16" in text
    assert has_facts(text, "fewer than 30 defective", "uncertain")


@pytest.mark.slow
def test_todays_categories_get_an_indicative_comparison(page_of):
    page = page_of(
        fleet("CAR", normal=around(67, 20), defective=around(82, 4))
        + fleet("LT", normal=around(67, 10))
        + fleet("HT", normal=[84, 85])
    )
    assert page.headline == "Defective exhausts here appear unusually loud"
    assert page.answers[1] == "Yes, as a guide."
    assert has_facts(page.text, "6- and 8-cylinder", "indicative")
    assert "The figures include 2 trucks" in page.text
    assert "Cars with 6 or 8 cylinders" not in page.text


@pytest.mark.slow
def test_a_quiet_modern_fleet_gets_a_ranking_and_no_verdict(page_of):
    page = page_of(fleet("CAR", normal=around(60, 40), defective=around(78, 4)))
    assert has_facts(page.headline, "Normal cars", "quieter", "EPA’s", "defective exhausts", "most")
    # Defective cars have 10^1.8 times the energy: 10 lg((40 + 4 × 63.1) / 44) = 8.2.
    assert page.answers[1:] == [
        "No verdict.",
        "Repairs would gain 8.2 dB. Gentler driving is not estimated.",
    ]
    assert has_facts(page.text, "quieter", "any", "11 sites")
    assert page.text.count("both differences larger") == 1
    assert not re.search("(?i)(above|within|below) the band", page.response.content.decode())


def test_no_defective_vehicle_still_judges_the_driving(page_of):
    page = page_of(fleet(normal=around(69, 10)))
    assert has_facts(page.headline, "No defective exhaust", "driving appears", "loud")
    assert page.answers[1:] == [
        "There were none.",
        "It seems so.",
        "Repairs would gain 0.0 dB, and gentler driving 1.8 dB.",
    ]
    assert "consistent with hard acceleration" in page.text
    assert "dm-band" not in page.charts
    assert "Against the EPA’s bands" not in page.text


def test_no_exhaust_judged_ranks_l50_alone(page_of):
    page = page_of([("CAR", level) for level in around(75, 10)], ("category", "lmax_dba"))
    assert has_facts(page.headline, "No exhaust was judged", "can be compared", "not explained")
    assert has_facts(page.text, "louder", "any", "11 sites", "guide")
    assert (page.answers[1:], page.text.lower().count("no exhaust was judged")) == ([], 1)
    assert page.charts == ["histogram", "cumulative", "ranks"]
    assert "%)" not in page.text


def test_no_category_column_gives_levels_and_a_gain_but_no_comparison(page_of):
    rows = fleet(normal=[70] * 90, defective=[80] * 10)
    page = page_of([row[1:] for row in rows], ("exhaust", "lmax_dba"))
    assert has_facts(page.headline, "Without", "categories", "cannot be compared")
    # 10 lg(190 / 100)
    assert page.answers == [
        "Typically 70.0 dB.",
        "No verdict.",
        "Repairs would gain 2.8 dB. Gentler driving is not estimated.",
    ]
    assert page.charts == ["histogram", "cumulative"]
    assert "Whether trucks were counted is not recorded" in page.text


def test_five_vehicles_get_their_levels_and_nothing_more(page_of):
    page = page_of(fleet("CAR", normal=[66, 67, 68, 69], defective=[90]))
    assert page.headline == "5 vehicles are too few to assess"
    assert page.answers == ["Typically 68.0 dB."]
    assert "400 to 700 vehicles" in page.text
    assert "20.0%" not in page.text
    assert not re.search("(?i)(above|within|below) the band", page.response.content.decode())


def test_one_vehicle_does_not_break_a_chart(page_of):
    assert page_of(fleet("M/C", defective=[90])).headline == "1 vehicle is too few to assess"


@pytest.mark.slow
def test_a_point_near_the_edge_on_few_defective_vehicles_says_both(page_of):
    # At an L50 of 68.06 the band ends at 10.1 (site T2 in expected_worksheets.csv).
    page = page_of(fleet(normal=[68.06] * 200, defective=[78.06] * 10), distance_ft=25)
    assert "within the band, near its upper edge" in page.text
    assert page.answers[1] == "Too close to call."
    assert "Only 10 defective exhausts were heard" in page.text


@pytest.mark.slow
def test_a_verdict_is_firm_once_its_whole_interval_clears_the_band(page_of):
    page = page_of(fleet(normal=around(67, 100), defective=around(85, 20)))
    assert (page.headline, page.answers[1]) == ("Defective exhausts here are unusually loud", "Yes.")
    assert page.banner.verdict == f"{page.headline}."


@pytest.mark.slow
def test_one_defective_car_gives_no_firm_verdict_and_is_said_to_carry_the_result(page_of):
    page = page_of(fleet(normal=around(67, 10), defective=[90]))
    assert page.answers[1] == "Too close to call."
    assert ("too close to call" in page.banner.verdict, "too close" in page.headline) == (True, False)
    assert "one vehicle of 90.0 dB" in page.text
    assert "Repairing the one defective" in page.text


def test_a_level_that_makes_most_of_the_energy_is_pointed_out_beside_the_figures(browse, site):
    import_file(site, as_csv(fleet(normal=[70] * 99 + [117])))
    page = Page(browse, site)
    (note,) = page.epa.notes
    assert all(level in note.text for level in ("97.0", "117.0", "70.0"))  # 10 lg((99e7 + 10^11.7) / 100) = 97.0
    assert reverse("survey_vehicles", args=[site.surveys.get().pk]) in page.response.text


@pytest.mark.parametrize(("defective", "side", "is_close"), [(85, "above", False), (74.5, "within", True)])
def test_the_epas_part_says_where_the_site_is_on_the_chart(browse, site, defective, side, is_close):
    """At an L50 of 67 dB, the band is 8.41 + 0.939 (67 - 68.02) = 7.5 dB, give or take 2.1."""
    import_file(site, as_csv(fleet(normal=around(67, 20), defective=around(defective, 4))))
    epa = Page(browse, site).epa
    assert (f"{side} the band" in epa.answer, "too close" in epa.answer, epa.notes) == (True, is_close, [])


@pytest.mark.slow
def test_a_verdict_that_one_vehicle_makes_is_not_firm(page_of):
    page = page_of(fleet(normal=around(67, 100), defective=[*around(72, 4), 110]))
    assert page.answers[1] == "Probably, but too close to call."
    assert has_facts(page.text, "above the band", "one vehicle")


@pytest.mark.slow
def test_usual_cars_do_not_hide_motorcycles_that_make_most_of_the_noise(page_of):
    page = page_of(fleet(normal=[67] * 90, defective=[73] * 5) + fleet("M/C", normal=[87] * 5))
    assert has_facts(page.headline, "unusually loud, but motorcycles", "most")
    # 5 × 100 of 90 + 5 × 3.98 + 5 × 100
    assert has_facts(page.text, "Motorcycles", "5%", "vehicles", "82%", "energy")


def test_with_no_normal_car_none_is_described(page_of):
    page = page_of(fleet(defective=around(80, 5)), answers={"selection": "all"})
    assert page.answers[0] == "Typically 80.0 dB."
    assert "normal car is" not in page.text


def test_each_departure_from_the_protocol_is_a_caveat(browse, site, k1):
    departures = {
        "distance_ft": 50,
        "height_ft": 9,
        "past_stop_ft": 30,
        "reflectors": "near",
        "meter_class": "2",
        "calibration_before_db": 94.0,
        "calibration_after_db": 95.2,
        "wind_mph": 20,
        "road": "wet",
    }
    edit_survey(survey=k1, version=None, by=None, **departures)
    caveats = Page(browse, site).text
    for words in ("raised by 6.0 dB", "1 dB for each doubling", "9 ft high", "30 ft past", "reflections", "class 2"):
        assert caveats.count(words) == 1, words
    for words in ("drifted by 1.2 dB", "wind reached 20 mph", "not dry"):
        assert caveats.count(words) == 1, words


def test_unfit_readings_say_why(page_of):
    page = page_of(fleet(normal=around(67, 10), defective=around(80, 4)), response="slow")
    assert has_facts(page.headline, "readings", "cannot be compared")
    assert "response was slow, not fast" in page.text
    assert page.charts == ["histogram", "cumulative"]


def test_a_change_to_the_site_shows_at_once(browse, site, k1):
    Page(browse, site)
    edit_site(site=site, version=site.version, by=None, flow="cruising", correct_surveys=True)
    assert has_facts(Page(browse, site).headline, "does not start", "stop")


def test_the_result_is_the_latest_campaign_and_earlier_ones_are_not_pooled(browse, site):
    import_file(site, as_csv(fleet(normal=[66] * 40)), started_on=date(2026, 5, 1))
    import_file(site, as_csv(fleet(normal=[66] * 35)), started_on=date(2026, 6, 1))
    import_file(site, as_csv(fleet(normal=[70] * 50)), started_on=date(2025, 5, 1))
    assert "Vehicles measured 75 " in Page(browse, site).text
    earlier = Page(browse, site, campaign="2025").text
    assert "Vehicles measured 50 " in earlier
    assert "This is an earlier campaign" in earlier


def test_a_survey_left_out_is_named(browse, site, k1):
    import_file(site, as_csv(fleet(normal=[66] * 3)), meter_class="phone")
    text = Page(browse, site).text
    assert has_facts(text, "Survey 2", "3 vehicles", "left out", "meter settings")
    assert "Vehicles measured 1,133" in text


def test_archiving_the_only_survey_leaves_a_page_that_leads_on(browse, site, k1):
    Page(browse, site)
    set_archived(subject=k1, archived=True, by=None)
    assert "No vehicles to assess yet" in page_text(browse.get(site.get_absolute_url()))
    assert browse.get(reverse("draft_report", args=[site.pk])).status_code == 404


def test_a_metric_town_reads_metres(browse, town, site, k1):
    town.unit_system, town.version = "metric", 2
    town.save()
    text = Page(browse, site).text
    assert "40 km/h limit" in text
    assert "at 7.6 m" in text
    assert not re.search(r"\d (ft|mph)\b", text)
