"""All of a town's sites, in order of their loud vehicles. Every street here is simulated."""

import json
from datetime import datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from scipy import stats

from assessment.methods.resampling import Interval
from assessment.methods.street.standing import possible_ranks
from assessment.models import Summary
from assessment.results import summaries
from surveys.sites.actions.sites import create_site
from tests.api.calls import caller
from tests.facts import has_facts
from tests.logs import humps, import_log, log_csv
from tests.records import as_csv, body, fleet, import_file, page_text, pdf_pages, timed_csv
from tests.streets import camera_export, quiet_street, weekend_nights

MONDAY = datetime(2026, 6, 8, 7)


def add_street(town, name, data=None, **details):
    site = create_site(jurisdiction=town, name=name, speed_limit_mph=25, by=None)
    if data:
        import_file(site, data, **details)
    return site


def week_with_bad_nights():
    """A car every 10 minutes for 168 hours. The 36 from 11 p.m. to 2 a.m. on Friday and Saturday are loud."""
    times = [MONDAY + timedelta(minutes=10 * step) for step in range(6 * 168 + 1)]
    bad = [(time + timedelta(hours=1)).weekday() >= 5 and (time.hour + 1) % 24 < 3 for time in times]
    return [
        (time.isoformat(" "), "CAR", "not judged", 85 if loud else 62) for time, loud in zip(times, bad, strict=True)
    ]


def every_kind_of_street(town):
    add_street(town, "Quiet Lane", timed_csv(quiet_street()))
    add_street(town, "Main Street", timed_csv(weekend_nights()))
    add_street(town, "Week Avenue", timed_csv(week_with_bad_nights()))
    add_street(town, "Tally Road", as_csv(fleet("CAR", normal=[60] * 475, defective=[85] * 25)))
    add_street(town, "Camera Way", timed_csv(camera_export(weekend_nights(3))), selection="loud only")
    add_street(town, "Slow Street", timed_csv(weekend_nights(4, loud=["CAR"] * 200)), response="slow")
    add_street(town, "Empty Road")
    import_log(add_street(town, "Log Place"), log_csv(humps([85, 60], [15, 7185])))


def properties(browse, town, **query):
    features = json.loads(body(browse.get(reverse("geojson", args=[town.slug]), query)))["features"]
    return {each["properties"]["name"]: each["properties"] for each in features}


def test_only_intervals_that_do_not_overlap_are_in_a_firm_order():
    intervals = [Interval(10, 12), Interval(5, 9), Interval(3, 6), Interval(2, 4), Interval(0, 1)]
    ranks = possible_ranks(intervals, [0] * 5, [80] * 5)
    assert [rank[:2] for rank in ranks] == [(1, 1), (2, 3), (2, 4), (3, 4), (5, 5)]


@pytest.mark.slow
def test_each_kind_of_street_has_its_place_in_the_list_the_files_and_the_priorities(browse, admin, town):
    every_kind_of_street(town)
    found = properties(browse, town)
    order = {name: (each["standing"], each["rank_best"], each["rank_worst"]) for name, each in found.items()}
    assert list(order.items()) == [
        ("Main Street", ("rate", 1, 2)),
        ("Week Avenue", ("rate", 1, 2)),
        ("Log Place", ("rate", 3, 4)),
        ("Tally Road", ("share", 1, 1)),
        ("Camera Way", ("count", None, None)),
        ("Quiet Lane", ("none_loud", 3, 4)),
        ("Slow Street", ("unfit", None, None)),
        ("Empty Road", ("no_data", None, None)),
    ]
    main, week, log = found["Main Street"], found["Week Avenue"], found["Log Place"]
    exact = [44 / 6, stats.chi2.ppf(0.025, 88) / 12, stats.chi2.ppf(0.975, 90) / 12]
    assert [main[f"loud_per_hour{end}"] for end in ("", "_low", "_high")] == pytest.approx(exact, abs=0.01)
    assert (main["loud_per_1000"], main["part_of_week"]) == (pytest.approx(44 / 1.06), "weekend nights")
    assert (week["loud_per_hour"], week["peak_per_hour"]) == pytest.approx((36 / 168, 6))
    assert week["worst_hours_label"] == "Friday and Saturday, 11 p.m. to 2 a.m."
    assert (log["n_unidentified"], log["finding"], log["vehicles"]) == (1, None, None)
    needs = {
        "Camera Way": "The periods when",
        "Log Place": "A review of 1 loud",
        "Main Street": "At least 1 more night",
    }
    assert {name: found[name]["need"][: len(words)] for name, words in needs.items()} == needs

    assert list(properties(browse, town, sort="loud"))[::5] == ["Quiet Lane", "Main Street"]
    assert list(properties(browse, town, show="empty")) == ["Empty Road"]
    assert properties(browse, town, q="log")["Log Place"]["rank_best"] == 3

    api = caller(admin, "viewer")
    first = api.get("/ranking?limit=5").json()
    rest = api.get(f"/ranking?after={first['next']}").json()
    assert ([each["name"] for each in first["items"] + rest["items"]], rest["next"]) == (list(found), None)
    assert first["items"][0].items() - main.items() == {("site_id", str(town.sites.get(name="Main Street").pk))}

    listed, ranked = (page_text(browse.get(reverse(name, args=[town.slug]))) for name in ("dashboard", "priorities"))
    first_page = pdf_pages(body(browse.get(reverse("town_draft", args=[town.slug]))))[0]
    for text in (listed, ranked, first_page):
        assert has_facts(text, "Main Street", "weekend nights", "80 dB", "every 8 minutes")
        assert has_facts(text, "Week Avenue", "Friday and Saturday", "11 p.m. to 2 a.m.", "as bad")
        assert has_facts(text, "Tally Road and Camera Way", "also", "loud")
    assert "None (at most 0.6 an hour)" in listed  # -ln 0.025 / 6
    assert "Week Avenue 6.0 36 6.0" in ranked  # in Main Street's hours
    assert has_facts(ranked, "not watched in those hours", "Log Place")


def test_a_brief_watch_does_not_come_first_by_luck(browse, town):
    add_street(town, "Main Street", timed_csv(weekend_nights()))
    minutes = [(MONDAY, MONDAY + timedelta(minutes=10))]
    add_street(town, "Brief Street", timed_csv(weekend_nights(loud=["CAR"] * 2, vehicles=40, periods=minutes)))
    found = properties(browse, town)
    assert [(name, round(each["peak_per_hour"]), each["rank_best"]) for name, each in found.items()] == [
        ("Main Street", 7, 1),
        ("Brief Street", 12, None),
    ]


@pytest.mark.parametrize(
    ("response", "words"), [("fast", "nothing reached 80 dB"), ("slow", "No site has measurements to rank")]
)
def test_no_patrol_is_sent_to_a_quiet_street_and_unfit_readings_clear_none(browse, town, response, words):
    add_street(town, "Quiet Lane", timed_csv(quiet_street()), response=response)
    assert words in page_text(browse.get(town.get_absolute_url()))
    assert len(Summary.objects.get().watched_by_week_hour) == (168 if response == "fast" else 0)


def test_a_summary_follows_the_time_zone_and_the_list_leaves_its_week_unread(browse, town):
    add_street(town, "Main Street", timed_csv(weekend_nights()))

    def hours_watched():
        summaries.refresh(town)
        summary = Summary.objects.get()
        assert sum(summary.loud_by_week_hour) == 44
        return [hour for hour, watched in enumerate(summary.watched_by_week_hour) if watched]

    assert hours_watched() == [119, 120, 121, 143, 144, 145]  # 4 × 24 + 23, from Monday's midnight
    town.time_zone = "America/Denver"
    town.save()
    assert hours_watched() == [118, 119, 120, 142, 143, 144]
    with CaptureQueriesContext(connection) as queries:
        browse.get(town.get_absolute_url())
    assert not [query for query in queries if "by_week_hour" in query["sql"]]
