"""A street against others. Every street here is simulated."""

import math
from datetime import UTC, date, datetime, timedelta
from itertools import count, islice

import numpy as np
import pytest
from django.urls import reverse

from assessment.methods.street.answer import answer_for
from assessment.methods.street.like_hours import compare_like_hours
from assessment.methods.street.sources import Source, SourceKind, event_frame
from assessment.reports.states import state_of
from assessment.street.other_streets_town import OtherStreet, clause, sentence
from surveys.sites.actions.measures import add_measure
from surveys.sites.actions.sites import edit_survey
from surveys.vocabulary.conditions import Kinds
from surveys.vocabulary.periods import Periods
from tests.api.calls import caller, entry
from tests.facts import has_facts
from tests.records import SAMPLES, import_file, page_text, pdf_pages, timed_csv
from tests.streets import WEEKEND_NIGHTS, quiet_street, weekend_nights
from tests.yardsticks import brief, issue_report, street_with, topic_of, topic_page

MONDAY_S = datetime(2026, 6, 8, tzinfo=UTC).timestamp()
TUESDAY_NIGHT, FRIDAY_NIGHT, SATURDAY_NIGHT, SUNDAY_NIGHT = (24 * day + 23 for day in (1, 4, 5, 6))


def street(loud_by_hour, level_dba=85.0, kind=SourceKind.ALL_VEHICLES):
    """Whole hours, counted from midnight on a Monday, each with so many loud vehicles evenly spaced."""
    at_s = [MONDAY_S + 3600 * (hour + (i + 0.5) / n) for hour, n in loud_by_hour.items() for i in range(n)]
    watched = Periods.of([(MONDAY_S + 3600 * hour, MONDAY_S + 3600 * (hour + 1)) for hour in loud_by_hour])
    events = event_frame(at_s, np.resize(level_dba, len(at_s)))
    return answer_for([Source(kind=kind, events=events, watched=watched)], loud_dba=80, zone=UTC)


def elm(here, there):
    return OtherStreet("", "Elm", "", compare_like_hours(street(here), street(there)), has_unheard_peaks=False)


def test_only_the_hours_that_both_watched_count():
    compared = elm({FRIDAY_NIGHT: 30, 12: 0}, {FRIDAY_NIGHT: 10, 15: 50}).compared
    assert (compared.match.same_days, compared.match.coverage, compared.ratio) == (True, 0.5, pytest.approx(3))


def fridays(loud, nights=4):
    """Shared out as evenly as they can be."""
    return {FRIDAY_NIGHT + 168 * week: (loud + week) // nights for week in range(nights)}


def test_the_interval_is_exact_if_nights_were_seen_to_be_alike_and_wider_if_they_were_too_few():
    # The exact interval of 30 in 40 is 0.5880 to 0.8731, whose odds are these.
    interval = elm(fridays(30), fridays(10)).compared.interval
    assert (interval.low, interval.high) == pytest.approx((1.427, 6.879), abs=0.005)
    # Two nights on each street, varying by 40%, add a variance of 2 × 0.16 / 2 to the logarithm.
    low = elm(fridays(30, 2), fridays(10, 2)).compared.interval.low
    assert low == pytest.approx(3 / math.exp(math.hypot(math.log(3 / 1.427), 1.96 * 0.4)), abs=0.005)


def test_a_street_watched_more_in_its_quiet_hours_is_not_flattered():
    there = {FRIDAY_NIGHT: 20, **{12 + 168 * week: 2 for week in range(5)}}
    assert elm({FRIDAY_NIGHT: 20, 12: 2}, there).compared.ratio == pytest.approx(1)


@pytest.mark.parametrize(
    ("ours", "theirs", "alike"),
    [(FRIDAY_NIGHT, SATURDAY_NIGHT, True), (TUESDAY_NIGHT, SUNDAY_NIGHT, True), (FRIDAY_NIGHT, SUNDAY_NIGHT, False)],
)
def test_failing_the_same_day_the_same_sort_of_day_is_used(ours, theirs, alike):
    compared = elm({ours: 8}, {theirs: 4}).compared
    assert (compared and (compared.match.same_days, compared.ratio)) == ((False, 2) if alike else None)


@pytest.mark.parametrize(
    ("here", "there", "expected"),
    [
        (45, 15, "three times as often as on Elm"),
        (15, 45, "a third as often as on Elm"),
        (100, 100, "about as often as on Elm"),
        (140, 100, "more often than on Elm"),
        (60, 4, "at least five times as often as on Elm"),  # 60 in 64 is at least 0.848, or 5.6 to 1
        (44, 0, "while Elm had none in the same hours"),
        (6, 2, ""),
        (3, 0, ""),
    ],
)
def test_a_ratio_is_stated_only_as_firmly_as_its_interval_allows(here, there, expected):
    other = elm(fridays(here), fridays(there))
    assert clause(other, 80) == expected
    assert ("could be chance" in sentence(other, 80)) == (not expected)
    assert math.isinf(other.compared.interval.high) == (not there)


def test_one_bad_night_among_several_shows_no_difference():
    nights = [FRIDAY_NIGHT + 168 * week for week in range(4)]
    assert clause(elm(dict(zip(nights, (70, 5, 5, 5), strict=True)), dict.fromkeys(nights, 5)), 80) == ""


def test_a_camera_is_compared_from_the_level_that_it_records():
    camera, observed = street({12: 10}, 90.2, SourceKind.LOUD_ONLY), street({12: 40}, [82, 82, 82, 91])
    compared = compare_like_hours(camera, observed)
    assert (compared.level_dba, compared.ratio) == (90, pytest.approx(1))


def later(days):
    return [(start + timedelta(days), end + timedelta(days)) for start, end in WEEKEND_NIGHTS]


@pytest.mark.slow
def test_a_report_names_the_best_match_and_goes_out_of_date_only_through_it(browse, town, site):
    import_file(site, timed_csv(weekend_nights()))
    street_with(town, "Ash Street", weekend_nights(3, periods=later(3)))  # weeknights
    control = street_with(town, "Elm Street", weekend_nights(4, loud=["CAR"] * 15))
    report = issue_report(browse, site)
    assert has_facts(pdf_pages(bytes(report.pdf))[0], "three times", "Elm Street")
    assert state_of(report) == "current"
    # A street that would now be chosen first, and the control's follow-up in the fall.
    street_with(town, "Beech Street", quiet_street())
    import_file(control, timed_csv(weekend_nights(5, periods=later(91))), campaign="Fall")
    assert has_facts(topic_of(site, "streets").headline_clause(), "Beech Street", "none", "same hours")
    assert state_of(report) == "current"
    edit_survey(survey=control.surveys.order_by("number").first(), version=None, by=None, response="slow")
    assert state_of(report) == "outdated"


def test_a_report_ignores_what_the_other_streets_sensor_sends_later(browse, admin, town, site):
    import_file(site, timed_csv(weekend_nights()))
    survey = street_with(town, "Elm Street", weekend_nights(4, loud=["CAR"] * 14)).surveys.get()
    api, numbers = caller(admin), count(1)

    def send(n):
        start = WEEKEND_NIGHTS[0][0].replace(tzinfo=town.zone)
        batch = [entry(at, time=(start + timedelta(minutes=at)).isoformat(), lmax_dba=85) for at in islice(numbers, n)]
        assert api.post(f"/surveys/{survey.pk}/passbys", {"passbys": batch}).json()["added"] == n

    send(4)
    browse.post(reverse("report_part", args=[site.pk, "streets"]))
    report = issue_report(browse, site)
    assert has_facts(" ".join(pdf_pages(bytes(report.pdf))), "Elm Street had 18")
    send(20)
    assert has_facts(topic_page(browse, site, "streets"), "Elm Street had 38")
    assert state_of(report) == "current"
    edit_survey(survey=survey, version=None, by=None, notes="A person has looked at the new data.")
    assert state_of(report) == "outdated"


def test_the_street_that_someone_chose_leads_the_result(browse, town, site):
    import_file(site, timed_csv(weekend_nights()))
    street_with(town, "Ash Street", quiet_street())
    control = street_with(town, "Elm Street", weekend_nights(4, loud=["CAR"] * 15))
    browse.post(reverse("report_part", args=[site.pk, "streets"], query={"set": 1, "street": control.pk}))
    assert has_facts(browse.get(site.get_absolute_url()).text, "three times", "Elm Street")
    assert "Ash Street" in topic_page(browse, site, "streets")


def test_the_towns_street_is_still_named_when_a_measure_takes_the_headline(browse, town, site):
    import_file(site, timed_csv(weekend_nights(5, periods=later(-364))))
    import_file(site, timed_csv(weekend_nights()))
    add_measure(site=site, name="Signs", started_on=date(2026, 1, 1), by=None)
    street_with(town, "Elm Street", weekend_nights(4, loud=["CAR"] * 15))
    report = issue_report(browse, site)
    assert "Elm" not in report.headline
    for text in (page_text(browse.get(site.get_absolute_url())), pdf_pages(bytes(report.pdf))[0]):
        assert has_facts(text, "Other streets", "three times", "Elm Street", "Geneva")  # 44 and 15


def test_a_street_whose_survey_left_out_motorcycles_is_no_control(town, site):
    import_file(site, timed_csv(weekend_nights()))
    control = street_with(town, "Elm Street", weekend_nights(4, loud=["CAR"] * 15))
    assert "Elm Street" in topic_of(site, "streets").headline_clause()
    edit_survey(survey=control.surveys.get(), version=None, by=None, kinds=Kinds.CARS.value)
    assert topic_of(site, "streets").headline_clause() == ""


def test_geneva_and_the_epa_each_count_as_they_did(site):
    import_file(site, timed_csv(rows := weekend_nights()))
    over = sum(row[3] + 20 * math.log10(25 * 0.3048 / 7.5) > 82 for row in rows)
    text = brief(site, "streets")
    assert has_facts(text, f"{over / 1.06:.0f} of every 1,000", "82 dB", "Geneva", "5 did")
    assert "not clearly" not in text
    assert "41 were loud, compared with 11 to 67" in text  # 43 of 1,059, without the truck


def test_the_epas_sites_are_left_out_where_only_the_loud_ones_were_given_a_kind(site):
    rows = [(time, kind if dba >= 80 else "unclassified", *rest, dba) for time, kind, *rest, dba in weekend_nights()]
    import_file(site, timed_csv(rows))
    text = brief(site, "streets")
    assert ("Geneva" in text, "EPA" in text) == (True, False)


def test_a_tally_has_the_published_streets_and_is_told_what_the_towns_need(browse, site):
    import_file(site, (SAMPLES / "k1_tally.csv").read_bytes())
    text = topic_page(browse, site, "streets")
    assert "needs the times" in text
    assert "with 11 to 67" in text
