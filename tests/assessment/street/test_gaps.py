"""What a result says of what it lacks, leaves out or may have missed. Every street here is simulated."""

from datetime import datetime

import pytest
from django.urls import reverse

from assessment.epa.caveats import ROUGH
from assessment.models import Summary
from assessment.reports.town.entries import Entry
from assessment.reports.town.epa_sections import band_chart, findings_section
from assessment.reports.town.ranking import Ranking
from assessment.results import summaries
from assessment.results.stored import baselines_of, site_result
from surveys.models import Home, Site
from tests.assessment.pages.test_ranking import add_street
from tests.assessment.street.test_page import Unfolded
from tests.logs import humps, import_log, log_csv
from tests.records import SAMPLES, as_csv, fleet, import_file, page_text, timed_csv
from tests.streets import camera_export, quiet_street, weekend_nights
from tests.yardsticks import brief, topic_of

ELEVEN = datetime(2026, 6, 12, 23)


def text_of(browse, site):
    return page_text(browse.get(site.get_absolute_url()))


def logged(town, name, tops, heading="LAF"):
    """An hour from 11 p.m. on Friday, with a vehicle every 30 s. LAF is a single reading each second."""
    site = add_street(town, name)
    import_log(site, log_csv(humps([*tops, *[65] * (120 - len(tops))]), heading, start=ELEVEN))
    return site


def entry_of(site):
    summaries.refresh(site.jurisdiction)
    return Entry(Summary.objects.get(site=site), site.jurisdiction.units)


def test_a_log_that_may_have_missed_loud_vehicles_is_never_listed_as_quiet_or_as_clearly_better(browse, town):
    add_street(town, "Main Street", timed_csv(weekend_nights()))
    none, some = logged(town, "None Road", []), logged(town, "Some Road", [85])
    assert (entry_of(none).standing, entry_of(none).bracket) == ("unfit", "")
    assert (entry_of(some).figure, entry_of(some).values()["may_be_more"]) == ("At least 1.0 an hour", True)
    logged(town, "Busy Road", [85] * 60, "LAFmax")
    listed = page_text(browse.get(town.get_absolute_url()))
    assert "clearly more than at Main Street, in" in listed
    assert "Fewer were recorded at Some Road" in listed


def test_such_a_log_is_the_last_choice_of_another_street_and_never_in_the_headline(town):
    main = logged(town, "Main Street", [85] * 60, "LAFmax")
    logged(town, "Ash Road", [85] * 2)
    assert (topic_of(main, "streets").headline_clause(), "may have missed" in brief(main, "streets")) == ("", True)
    logged(town, "Elm Street", [85] * 2, "LAFmax")
    assert topic_of(main, "streets").headline_clause().endswith("on Elm Street")


def test_a_log_of_minutes_gives_a_home_only_the_least_that_it_heard(site):
    import_log(site, log_csv([70, 50, 51] * 20, start=ELEVEN, step_s=60))
    Home.objects.create(site=site, name="1 Main St", distance_ft=50, height_ft=5)
    assert "at least 20 times" in brief(site, "home")  # 70 dB at 25 ft is 64 at 50


@pytest.mark.parametrize(
    ("log", "why"),
    [
        (log_csv(humps([85] * 5), "LASmax", start=ELEVEN), "not fast"),
        (log_csv([50, 60] * 30, "laeq_dba", start=ELEVEN, step_s=60), "no maximum"),
        (as_csv(enumerate(humps([85] * 5)), ("Elapsed (s)", "lafmax_dba")), "no date"),
    ],
    ids=["slow", "averages", "undated"],
)
def test_a_log_that_is_not_counted_is_named_beside_the_count(browse, site, log, why):
    import_file(site, timed_csv(weekend_nights()))
    import_log(site.surveys.get() if why == "no date" else site, log)
    shown = " ".join(Unfolded(browse.get(site.get_absolute_url())).words)
    assert ("leaves out meter.csv" in shown, why in shown) == (True, True)
    assert site_result(Site.objects.get(pk=site.pk)).street.n_loud == 44


def test_each_yardstick_says_what_it_lacks_and_a_baseline_is_offered_only_where_it_helps(browse, town):
    unjudged = text_of(browse, add_street(town, "Main Street", timed_csv(weekend_nights())))
    assert ("Choose a limit" in unjudged, "Add a home" in unjudged) == (True, True)
    link = reverse("build_baseline", args=[town.slug])
    quieter = add_street(town, "Ash Road", as_csv(fleet("CAR", normal=[58, 60] * 50, defective=[70, 72] * 20)))
    offered = [link in browse.get(each.get_absolute_url()).text for each in town.sites.order_by("name")]
    assert (offered, text_of(browse, quieter).count(ROUGH)) == ([True, False], 0)  # it waits under "How sure"


def test_sites_with_no_verdict_are_not_cleared_and_a_cameras_level_is_not_called_typical(browse, town):
    add_street(town, "Quiet Lane", timed_csv(quiet_street()))
    add_street(town, "Camera Road", timed_csv(camera_export(weekend_nights())), selection="loud only")
    assert page_text(browse.get(town.get_absolute_url())).count("omits quiet ones") == 1
    section = findings_section(Ranking(summaries.active_summaries(town)), baselines_of(None))
    assert ("no verdict" in section.answer, "closer look" in section.answer) == (True, False)


def test_the_band_chart_of_all_sites_names_them(town):
    add_street(town, "Harbor Road", (SAMPLES / "k1_tally.csv").read_bytes())
    summaries.refresh(town)
    chart = band_chart(summaries.active_summaries(town), baselines_of(None))
    assert "Harbor Road" in chart.svg()


def test_a_tally_at_the_loud_level_says_how_it_was_shared_out(browse, town):
    rows = [("CAR", "70-73", 90), ("CAR", "74-77", 2), ("CAR", "78-81", 10), ("CAR", "82-85", 3)]
    text = text_of(browse, add_street(town, "Tally Road", as_csv(rows, ("category", "level", "count"))))
    assert ("8 of the 105" in text, "tally has 10 vehicles" in text, "About 5 of" in text) == (True, True, True)
