"""Nights at a home. At 100 ft a vehicle is 12 dB quieter than at 25 ft, and an average level 9 dB."""

from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse

from assessment.methods.counts import LevelCount
from assessment.methods.street.answer import answer_for
from assessment.methods.street.nights import night_traffic
from assessment.methods.street.sources import Source, SourceKind, event_frame
from surveys.vocabulary.periods import Periods
from tests.facts import has_facts
from tests.logs import humps, import_log, log_csv
from tests.records import import_file, page_text, timed_csv
from tests.streets import camera_export, weekend_nights
from tests.yardsticks import brief, topic_page

TEN_PM_S = datetime(2026, 6, 12, 22, tzinfo=UTC).timestamp()


@pytest.fixture
def home(site):
    return site.homes.create(name="12 Elm Street", distance_ft=100)


def night(periods_h, at_h=(), **source):
    """Times are in hours from 10 p.m."""
    events = event_frame([TEN_PM_S + 3600 * hour for hour in at_h], [75] * len(at_h))
    watched = Periods.of([(TEN_PM_S + 3600 * start, TEN_PM_S + 3600 * end) for start, end in periods_h])
    sources = [Source(kind=SourceKind.ALL_VEHICLES, events=events, watched=watched, **source)]
    return night_traffic(answer_for(sources, loud_dba=80, zone=UTC))


def test_a_night_is_the_sum_of_its_hours_however_often_each_was_watched():
    # A whole night with 4 in its first hour and 1 later, then the first hour again with 6. Noon does not count.
    traffic = night([(0, 25)], [0.1, 0.2, 0.3, 0.4, 5.5, 14, *[24.5] * 6])
    assert (traffic.has_whole_night, traffic.count(75), traffic.count(75.1)) == (True, 5 + 1, 0)


def test_a_tally_counts_only_if_all_of_its_time_was_at_night():
    tally = [LevelCount.of_tally("CAR", "normal", 74, 75.9, 74, 76, 8)]
    assert night([(1, 3)], tallies=tally).count(75) == 4
    assert night([(-1, 3)], tallies=tally) is None


def test_three_hours_are_not_made_into_a_night(browse, site, home):
    import_file(site, timed_csv(rows := weekend_nights()))
    text = brief(site, "home")
    assert f"{sum(row[3] >= 72 for row in rows)} times in the 6 hours watched" in text
    assert has_facts(text, "74 dB", "open", "56 dB", "shut")  # 95.5 - 12, less 10 and 28
    assert text in page_text(browse.get(site.get_absolute_url()))
    assert f"{sum(row[3] >= 45 + 28 + 12 for row in rows)} times with it shut" in topic_page(browse, site, "home")


def test_a_camera_gives_a_least_count(site, home):
    import_file(site, timed_csv(camera_export(weekend_nights())), selection="loud only")
    assert "at least 44 times at night" in brief(site, "home")


def test_a_logs_peaks_count_unreviewed(browse, site, home):
    import_log(site, log_csv(humps([70, 85, 73, 90] * 5), start=datetime(2026, 6, 13, 1)))
    assert "15 times in the 10 minutes watched" in brief(site, "home")
    assert "nobody has identified" in topic_page(browse, site, "home")


def test_logs_are_joined_and_an_hour_that_two_hold_counts_once(browse, site, home):
    def steady(level_dba, from_hour, hours):
        start = datetime(2026, 6, 12) + timedelta(hours=from_hour)
        levels = [level_dba - 0.05, level_dba + 0.05] * 30 * hours
        return log_csv(levels, "laeq_dba", start=start, step_s=60)

    import_log(import_file(site, timed_csv(weekend_nights())), steady(69, 0, 14))
    import_log(site, steady(69, 14, 10))
    assert "Lnight is about 60 dB" in topic_page(browse, site, "home")
    import_log(site, steady(90, 2, 3))
    text = topic_page(browse, site, "home")
    # A steady 60 dB has an Lden of 66.40 and an Ldn of 66.41.
    for fact in ("Lnight is about 60 dB, above", "Lden is about 66 dB, above", "66 dB, close to HUD’s 65", "24 hours"):
        assert fact in text


def test_removing_the_last_home_leaves_none(browse, site, home):
    import_file(site, timed_csv(weekend_nights()))
    browse.post(reverse("report_part", args=[site.pk, "home"]))
    text = page_text(browse.post(reverse("remove_home", args=[home.pk]), follow=True))
    assert "none is recorded" in text
    assert "100 ft" not in text
    assert brief(site, "home") == ""
