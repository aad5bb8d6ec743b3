"""Priorities and Patrols compare like with like, and agree. The traffic is made up."""

from datetime import timedelta

import pytest
from django.urls import reverse
from scipy import stats

from assessment.models import Summary
from assessment.results import summaries
from assessment.results.common_level import CommonLevel
from tests.assessment.pages.test_ranking import MONDAY, add_street, properties, week_with_bad_nights
from tests.assessment.remedies.test_options import watch
from tests.facts import has_facts
from tests.logs import humps, import_log, log_csv
from tests.records import as_csv, fleet, import_file, page_text, timed_csv
from tests.streets import FRIDAY_NIGHT, WEEKEND_NIGHTS, weekend_nights
from tests.yardsticks import brief, topic_page


def camera(town, name, levels, periods=WEEKEND_NIGHTS):
    """These levels, evenly spread over the periods."""
    site, each = add_street(town, name), len(levels) // len(periods)
    times = [start + (end - start) * (n + 0.5) / each for start, end in periods for n in range(each)]
    rows = [(f"{at:%F %T}", "CAR", "not judged", dba) for at, dba in zip(times, levels, strict=True)]
    watch(import_file(site, timed_csv(rows), selection="loud only", answers={"repeats": "all"}), periods)
    return site


def pages(browse, town):
    """The text of the list and of the priorities, and the plan for six hours."""
    listed, ranked = (page_text(browse.get(reverse(name, args=[town.slug]))) for name in ("dashboard", "priorities"))
    settings = {"set": 1, "hours": 6, "officers": 1, "stop_minutes": 15}
    return listed, ranked, browse.get(reverse("patrols", args=[town.slug]), settings).context["sections"][0]


def test_cameras_are_compared_from_the_higher_trigger(browse, town):
    """In 6 hours, Oak has 72 of 80 dB or more, of which 12 reach 85. Harbor has 48 that reach 85, and Elm has none."""
    oak = camera(town, "Oak", [76, 80, 81, 82, 83, 84.9, 85] * 12)
    harbor = camera(town, "Harbor", [85.3, 86, 88, 91] * 12)
    camera(town, "Elm", [78, 80.5, 81, 82, 83] * 24)
    found = properties(browse, town)
    assert [(name, each["peak_per_hour"], each["rank_best"]) for name, each in found.items()] == [
        ("Harbor", pytest.approx(8), 1),
        ("Oak", pytest.approx(12), 2),
        ("Elm", pytest.approx(16), 3),
    ]
    assert list(properties(browse, town, show="loud")) == list(found)
    assert has_facts(found["Oak"]["loud_label"], "12.0 an hour", "Ranked by", "85 dB", "2.0 an hour")
    listed, ranked, plan = pages(browse, town)
    for text in (listed, ranked):
        assert has_facts(text, "Harbor", "85 dB or more", "every 8 minutes", "clearly more", "Oak")
        assert has_facts(text, "Harbor’s camera", "nothing under 85 dB", "compared")
    low, high = stats.chi2.ppf(0.025, 24) / 12, stats.chi2.ppf(0.975, 26) / 12
    assert has_facts(ranked, "Oak", "2.0", f"{low:.1f} to {high:.1f}")
    assert "Oak 6.0 12 2.0" in ranked  # in Harbor's hours
    assert [str(row[1]) for row in plan.tables[0].rows[:-1]] == ["Harbor", "Harbor"]
    assert has_facts(
        plan.answer, "Harbor", "Friday and Saturday", "48 vehicles of 85 dB or more", "16"
    )  # 6 × 8 / (1 + 8 / 4)
    assert has_facts(plan.paragraphs[0], "Harbor’s camera", "85 dB", "compared")
    assert has_facts(topic_page(browse, harbor, "options"), "nothing under 85.3 dB", "may be low")
    assert "nothing under" not in topic_page(browse, oak, "options")
    assert has_facts(page_text(browse.get(oak.get_absolute_url())), "L50", "84 recorded vehicles")


@pytest.mark.parametrize(("n", "hours"), [(8, 6), (12, 60)])
def test_a_high_trigger_that_leaves_too_few_vehicles_does_not_set_the_level(browse, town, n, hours):
    """Fewer than 10, or one in 5 hours."""
    camera(town, "Oak", [76, 80, 81, 82, 83] * 12)
    camera(town, "Harbor", [95 + at / 2 for at in range(n)], [(MONDAY, MONDAY + timedelta(hours=hours))])
    _, ranked, plan = pages(browse, town)
    assert has_facts(ranked, "Oak", "80 dB or more", "every 8 minutes")
    assert has_facts(plan.answer, "Oak", "48 loud vehicles")
    for text in (ranked, plan.paragraphs[0]):
        assert has_facts(text, "Harbor’s camera", "95 dB", "may be low")


def add_export(target, levels, hours=1, **details):
    """From 11 p.m. on the next Friday."""
    start = FRIDAY_NIGHT + timedelta(days=7)
    times = [start + timedelta(hours=hours) * (n + 0.5) / len(levels) for n in range(len(levels))]
    rows = [(f"{at:%F %T}", "CAR", "not judged", dba) for at, dba in zip(times, levels, strict=True)]
    survey = import_file(target, timed_csv(rows), "later.csv", answers={"repeats": "all"}, **details)
    if details:
        watch(survey, [(start, start + timedelta(hours=hours))])


@pytest.mark.parametrize("beside", ["its survey", "another survey", "an observer"])
def test_one_small_camera_file_does_not_move_the_patrol(browse, town, beside):
    if beside == "an observer":
        oak = add_street(town, "Oak", timed_csv(weekend_nights()))
    else:
        oak = camera(town, "Oak", [78, 80, 81, 82, 83, 84] * 30)
    camera(town, "Elm", [78, 80, 95, 96] * 6)
    if beside == "its survey":
        add_export(oak.surveys.get(), [94.5])
    else:
        add_export(oak, [94.5], hours=0.25, selection="loud only")
    listed, ranked, plan = pages(browse, town)
    assert list(properties(browse, town)) == ["Oak", "Elm"]
    assert has_facts(ranked, "patrol go", "Oak", "80 dB or more")
    assert plan.answer.startswith("Start with Oak")
    own = [page_text(browse.get(oak.get_absolute_url())), *(topic_page(browse, oak, k) for k in ("streets", "options"))]
    for words in ("nothing under", "at least once", "94 dB or more"):
        assert not [text for text in (listed, ranked, *own) if words in text]


def test_a_long_watch_with_one_record_is_marked_but_sets_no_level(browse, town):
    add_export(add_street(town, "Oak", timed_csv(weekend_nights())), [94.5], hours=8, selection="loud only")
    camera(town, "Elm", [78, 80, 95, 96] * 6)
    _, ranked, _ = pages(browse, town)
    assert has_facts(ranked, "Oak’s camera", "nothing under 94 dB", "may be low")
    assert "94 dB or more" not in ranked


def test_a_trigger_that_was_raised_between_two_large_exports_sets_the_level(browse, town):
    """From 90 dB, Oak has 24 in 12 hours and Elm has 60 in 6."""
    oak = camera(town, "Oak", [78, 80, 81, 82, 83, 84] * 30)
    add_export(oak, [90.5, 91, 93, 96] * 6, hours=6, selection="loud only")
    camera(town, "Elm", [78, 91, 92] * 30)
    _, ranked, plan = pages(browse, town)
    assert has_facts(ranked, "patrol go", "Elm", "90 dB or more", "every 6 minutes")
    assert has_facts(ranked, "Oak’s camera", "nothing under 90 dB", "part of the time", "compared")
    assert plan.answer.startswith("Start with Elm")
    assert has_facts(page_text(browse.get(oak.get_absolute_url())), "nothing under 90.5 dB", "part of the time")


def test_a_trigger_that_was_raised_within_one_export_sets_the_level(browse, town):
    """In 12 hours, Oak recorded 72 loud vehicles and Elm 96. From 90 dB, Oak has 60 and Elm has 12."""
    periods = [(start + timedelta(weeks=n), end + timedelta(weeks=n)) for n in (0, 1) for start, end in WEEKEND_NIGHTS]
    camera(town, "Oak", [78, 79, 83, 91] * 12 + [90.5, 91, 93, 96] * 12, periods)
    camera(town, "Elm", [78, 80, 81, 82, 83, 84, 85, 86, 92] * 12, periods)
    _, ranked, plan = pages(browse, town)
    assert has_facts(ranked, "patrol go", "Oak", "90 dB or more", "every 12 minutes")
    assert has_facts(ranked, "Oak’s camera", "nothing under 90 dB", "part of the time")
    assert plan.answer.startswith("Start with Oak")


def test_each_kind_of_record_is_recounted(town):
    camera(town, "Harbor", [85.3, 86, 88, 91] * 12)
    week = [(*row[:3], 82 if row[3] > 80 and at % 3 else row[3]) for at, row in enumerate(week_with_bad_nights())]
    add_street(town, "Week", timed_csv(week))
    bins = [(60, 64.9, 500, "CAR"), (80, 84.9, 30, "CAR"), (85, 89.9, 18, "CAR")]
    tally = as_csv(bins, ("level_from_dba", "level_to_dba", "count", "category"))
    watch(import_file(add_street(town, "Tally"), tally), WEEKEND_NIGHTS)
    import_log(add_street(town, "Log"), log_csv(humps([70, 82, 83, 88] * 30), start=FRIDAY_NIGHT))  # an hour
    summaries.refresh(town)
    level = CommonLevel(found := summaries.active_summaries(town))
    expected = {"Harbor": 48 / 6, "Log": 30, "Tally": 18 / 6, "Week": 12 / 6}  # the last in its worst hours
    assert {each.site.name: level.peak(each)[0] for each in found} == pytest.approx(expected, rel=0.001)


@pytest.mark.parametrize(("minutes", "is_ranked"), [(4, False), (6, False), (40, False), (50, True)])
def test_minutes_of_watching_decide_no_patrol(browse, town, minutes, is_ranked):
    periods = [(FRIDAY_NIGHT, FRIDAY_NIGHT + timedelta(minutes=minutes))]
    rows = weekend_nights(loud=["CAR"] * 2 * minutes, vehicles=10 * minutes, periods=periods)
    maple = add_street(town, "Maple", timed_csv(rows))
    _, ranked, plan = pages(browse, town)
    assert ("Watch longer" not in ranked, bool(plan.tables)) == (is_ranked, is_ranked)
    assert brief(maple, "options").startswith("Watch longer") != is_ranked
    add_street(town, "Main", timed_csv(weekend_nights()))
    listed, ranked, plan = pages(browse, town)
    first = ("Maple", "every 30 seconds") if is_ranked else ("Main", "every 8 minutes")  # 44 in 6 hours
    assert all(has_facts(text, "patrol go", *first) for text in (listed, ranked))
    assert has_facts(plan.answer, "Start with", first[0])
    assert has_facts(" ".join(plan.paragraphs), "left out", "45 minutes", "Maple") != is_ranked
    assert Summary.objects.get(site=maple).n_loud == 2 * minutes


def short_survey(minutes, vehicles, loud):
    periods = [(FRIDAY_NIGHT, FRIDAY_NIGHT + timedelta(minutes=minutes))]
    return weekend_nights(loud=["CAR"] * loud, vehicles=vehicles, periods=periods)


@pytest.mark.parametrize(("minutes", "vehicles", "rank"), [(35, 300, None), (70, 300, 1), (35, 500, 1)])
def test_a_brief_watch_with_nothing_loud_is_neither_ranked_nor_cleared(browse, town, minutes, vehicles, rank):
    maple = add_street(town, "Maple", timed_csv(short_survey(minutes, vehicles, 0)))
    found, (_, ranked, _) = properties(browse, town)["Maple"], pages(browse, town)
    assert (found["rank_best"], "too briefly" in found["loud_label"]) == (rank, not rank)
    assert ("No site needs a patrol" in ranked, "cannot be ranked" in ranked) == (bool(rank), not rank)
    assert brief(maple, "options").startswith("No action" if rank else "Watch longer")


@pytest.mark.parametrize("is_timed", [True, False])
@pytest.mark.parametrize(
    ("vehicles", "loud", "rank"), [(20, 12, None), (499, 30, None), (500, 30, 1), (300, 0, None), (500, 0, 1)]
)
def test_a_short_survey_has_the_same_place_with_or_without_its_times(browse, town, is_timed, vehicles, loud, rank):
    rows = short_survey(40, vehicles, loud)
    maple = add_street(town, "Maple", timed_csv(rows) if is_timed else as_csv([row[1:] for row in rows]))
    assert properties(browse, town)["Maple"]["rank_best"] == rank
    _, ranked, plan = pages(browse, town)
    assert ("before choosing" in ranked, bool(plan.tables)) == (not rank, False)
    if rank and loud:
        assert has_facts(ranked, "patrol go", "Maple", "60 in 1,000")
        assert brief(maple, "options").startswith("Focus on")
        assert "patrol plan cannot be made" in topic_page(browse, maple, "options")


def test_an_unranked_site_with_loud_vehicles_is_neither_chosen_nor_cleared(browse, town):
    add_street(town, "Quiet", timed_csv(short_survey(120, 300, 0)))
    add_street(town, "Camera", as_csv([("CAR", "not judged", 80 + at) for at in range(12)]), selection="loud only")
    _, ranked, _ = pages(browse, town)
    assert has_facts(ranked, "Enter the time watched", "before choosing")
    assert has_facts(ranked, "Camera had loud vehicles")
    assert "No site needs" not in ranked


def test_a_small_untimed_survey_beside_a_quiet_hour_does_not_displace_a_ranked_site(browse, town):
    add_street(town, "Maple", as_csv(fleet("CAR", normal=[60] * 470, defective=[85] * 30)))
    oak = add_street(town, "Oak", timed_csv(short_survey(60, 40, 0)))
    import_file(oak, as_csv(fleet("CAR", normal=[61] * 8, defective=[86] * 12)), started_on=FRIDAY_NIGHT.date())
    found, (_, ranked, _) = properties(browse, town), pages(browse, town)
    assert [(name, each["rank_best"]) for name, each in found.items()] == [("Maple", 1), ("Oak", None)]
    assert has_facts(ranked, "patrol go", "Maple", "60 in 1,000")
    assert "Oak also had loud vehicles" in ranked
    assert "Too few vehicles" in found["Oak"]["loud_label"]
