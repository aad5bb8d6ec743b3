"""What a follow-up tells its reader, and what it takes over from before. The traffic is made up."""

import re
from datetime import timedelta

import pytest
from django.urls import reverse

from assessment.pages.merging.actions import merge_sites, undo_merge
from assessment.reports.memo_form import OUTLINE
from surveys.merging.plan import Plan
from tests.assessment.evaluation.streets import NOW, THEN, nights, watch
from tests.assessment.evaluation.test_measures import measure
from tests.assessment.reports.test_memo import ADVICE, COMPLAINT, current, open_form
from tests.logs import import_log, log_csv
from tests.records import page_text
from tests.streets import weekend_nights
from tests.yardsticks import street_with


def weekends(friday, *cars):
    return [row for week, n in enumerate(cars) for row in nights(friday + timedelta(weeks=week), 2, cars=n)]


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ((6, 6, 27), 6, ["Of the 78 before, 54", "Jun 27", "9.0 an hour, compared with 2.0", "improved anyway"]),
        ((8, 8, 24), 8, ["Of the 80 before, 48", "8.0 an hour, compared with 2.7", "improved anyway"]),
        ((12,), 7, ["a few days", "improved anyway"]),
        ((13, 12, 14), 3, []),
        ((6, 6, 27), 14, []),
    ],
)
def test_a_bad_weekend_is_named_even_if_no_fall_is_claimed(site, before, after, words):
    watch(site, weekends(THEN, *before))
    watch(site, weekends(NOW, *[after] * len(before)))
    measure(site)
    detail = current(site).lead.detail
    assert [each for each in words if each not in detail] == []
    assert ("anyway" in detail) == bool(words)


@pytest.mark.parametrize(("after", "is_shown"), [(11, False), (0, True)])
def test_the_memo_gives_the_nights_that_it_would_take(site, after, is_shown):
    watch(site, nights(THEN, 2, cars=12))
    watch(site, nights(NOW, 2, cars=after))
    measure(site)
    assert bool(re.search(r"would take about \d+ nights", current(site).memo_content.follow_up)) != is_shown


def test_the_complaint_starts_the_next_memo_but_not_an_earlier_one_or_one_saved_without(browse, site):
    def start(survey):
        return browse.get(reverse("edit_memo", args=[survey.pk])).context["form"]["complaint"].value()

    first, second, third = (watch(site, nights(NOW + timedelta(weeks=52 * n), 2, cars=9 + n)) for n in (-2, -1, 0))
    open_form(browse, second)(complaint=COMPLAINT)
    assert (start(first), start(third)) == (OUTLINE, COMPLAINT)
    open_form(browse, third)()
    assert current(site).memo_content.complaint == COMPLAINT
    open_form(browse, third)(complaint="", recommendation=ADVICE)
    assert start(third) == OUTLINE


@pytest.mark.parametrize("has_own", [False, True])
def test_a_merge_keeps_the_control_of_a_measure_that_both_sites_have(town, site, has_own):
    twin, elm, oak = (town.sites.create(name=name, code=name, speed_limit_mph=25) for name in ("TWIN", "ELM", "OAK"))
    own = oak if has_own else None
    measure(site, control=own)
    measure(twin, name="patrols", control=elm)
    plan = Plan(*(town.sites.get(pk=each.pk) for each in (twin, site)))
    merge = merge_sites(plan=plan, digest=plan.digest, by=None)
    assert site.measures.get().control == (own or elm)
    undo_merge(merge=merge, by=None)
    assert (site.measures.get().control, twin.measures.get().control) == (own, elm)


def test_the_towns_plan_says_why_it_differs_from_a_count_and_why_a_log_is_left_out(browse, town, site):
    for seed, (name, loud) in enumerate((("Elm", 22), ("Oak", 15), ("Ash", 14))):
        street_with(town, name, weekend_nights(seed, loud=["CAR"] * loud, vehicles=400))
    import_log(site, log_csv([60, 61, 85] * 60, start=NOW, step_s=60))
    response = browse.get(
        reverse("patrols", args=[town.slug]), {"set": 1, "hours": 18, "officers": 3, "stop_minutes": 9}
    )
    (section,) = response.context["sections"]
    assert all(words in section.paragraphs[0] for words in ("Elm averaged 22 loud vehicles a week", "partly chance"))
    assert "loud vehicles are not known" not in page_text(response)
    assert "missed many loud vehicles: Main Street" in page_text(response)


def test_advice_knows_of_a_measure_that_began_within_the_campaign(site):
    watch(site, weekends(NOW, 30, 30, 9, 9))
    measure(site, NOW.date() + timedelta(days=12))
    assert "remain after “Patrols”" in current(site).memo_content.recommendation
