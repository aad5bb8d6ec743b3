"""What a measure, an unfit survey or a partial count does to a ranking and a comparison. The traffic is made up."""

from datetime import timedelta

import pytest
from django.urls import reverse

from tests.assessment.evaluation.streets import NOW, THEN, nights, watch
from tests.assessment.evaluation.test_follow_up import weekends
from tests.assessment.evaluation.test_measures import measure, topic
from tests.assessment.pages.test_ranking import add_street, properties
from tests.assessment.remedies.test_options import watch as give_periods
from tests.assessment.reports.test_memo import current
from tests.facts import has_facts
from tests.records import page_text
from tests.streets import WEEKEND_NIGHTS, camera_export


def test_a_site_is_ranked_by_its_hours_since_a_measure(browse, town, site):
    watch(site, weekends(NOW, 45, 45, 3, 3))
    watch(add_street(town, "Elm"), weekends(NOW, 15, 15))
    assert properties(browse, town)[site.name]["loud_per_hour"] == pytest.approx(8)  # 192 in 24 hours
    measure(site, NOW.date() + timedelta(days=12))
    found = {name: (each["loud_per_hour"], each["rank_worst"]) for name, each in properties(browse, town).items()}
    assert found == {"Elm": (pytest.approx(5), 1), site.name: (pytest.approx(1), 2)}
    assert has_facts(page_text(browse.get(reverse("priorities", args=[town.slug]))), "12 hours", "since Jun 24, 2026")
    assert properties(browse, town)[site.name]["loud_per_1000"] == pytest.approx(1000 * 12 / (4 * 91))


@pytest.mark.parametrize(
    ("busy", "calm", "is_firm"), [("all", "cars", False), ("cars", "cars", True), ("cars", "all", True)]
)
def test_a_street_is_not_called_quieter_for_what_it_did_not_count(browse, town, busy, calm, is_firm):
    watch(add_street(town, "Busy"), nights(NOW, 4, cars=30), kinds=busy)
    watch(add_street(town, "Calm"), nights(NOW, 4, cars=2), kinds=calm)
    found = properties(browse, town)["Calm"]
    assert (found["rank_best"], "not counted" in found["loud_label"]) == (1 + is_firm, calm == "cars")
    text = page_text(browse.get(reverse("priorities", args=[town.slug])))
    assert ("clearly more" in text, "At Calm, motorcycles" in text) == (is_firm, not is_firm)


@pytest.mark.parametrize(("busy_db", "calm_db", "is_firm"), [(0, 8, False), (8, 8, True), (8, 0, True)])
def test_a_street_is_not_called_quieter_for_its_cameras_higher_trigger(browse, town, busy_db, calm_db, is_firm):
    """The quietest record is of 80.5 dB, or of 88.5. Calm has too few records for all to be counted from there."""
    for name, cars, more_db in (("Busy", 60, busy_db), ("Calm", 3, calm_db)):
        events = camera_export(nights(NOW, 2, cars=cars))
        rows = [(*row[:3], 80.5 + more_db + at % 5) for at, row in enumerate(events)]
        give_periods(watch(add_street(town, name), rows, selection="loud only"), WEEKEND_NIGHTS)
    found = properties(browse, town)["Calm"]
    assert (found["loud_per_hour"], found["rank_best"]) == (pytest.approx(1), 1 + is_firm)  # 6 in 6 hours
    assert ("under 88.5 dB" in found["loud_label"]) == bool(calm_db)
    text = page_text(browse.get(reverse("priorities", args=[town.slug])))
    assert ("clearly more" in text, has_facts(text, "Calm’s camera", "88 dB", "may be low")) == (is_firm, not is_firm)


@pytest.mark.parametrize(("responses", "when"), [(("fast", "slow"), "since"), (("slow", "fast"), "before")])
def test_an_unfit_survey_is_not_taken_for_no_survey(site, responses, when):
    for weeks, response in zip((0, 4), responses, strict=True):
        watch(site, nights(NOW + timedelta(weeks=weeks), 2, cars=9 + weeks), response=response)
    measure(site, NOW.date() + timedelta(days=12))
    note = topic(site).lead().note
    assert has_facts(note, when, "not suitable")
    assert "nothing" not in note


def test_the_bars_have_the_tables_counts(site):
    watch(site, *(nights(THEN + timedelta(weeks=week), 1, cars=44)[:-3] for week in range(2)))  # 5.8 hours
    watch(site, *(nights(NOW + timedelta(weeks=week), 1, cars=10)[:-3] for week in range(2)))
    measure(site)
    section = topic(site).build()[0]
    assert "88, then 20" in section.tables[0].rows[0]
    assert section.charts[-1].plot.rows == [("All", 88, 20)]


def test_the_campaign_before_a_measure_points_to_the_one_answer(site):
    for friday, cars in ((THEN, 14), (NOW, 2)):
        watch(site, nights(friday, 2, cars=cars))
    measure(site)
    (section,) = topic(site, "2025").build()
    assert "2026" in section.paragraphs[0]
    assert "fell" not in section.answer


def test_the_recommendation_has_a_step_for_each_kind_that_it_names(site):
    rows = nights(NOW, 4, cars=22)
    watch(
        site,
        [(at, "M/C" if dba > 80 and n % 5 < 2 else kind, *rest, dba) for n, (at, kind, *rest, dba) in enumerate(rows)],
    )
    advice = current(site).memo_content.recommendation
    assert [
        each
        for each in ("cars, pickups and motorcycles", "hours for cars", "stop loud motorcycles")
        if each not in advice
    ] == []
