"""Each kind of record, to its page, its tabs, its downloads and its report's first page. All are simulated."""

import io
import re
from collections import Counter
from datetime import UTC, datetime, timedelta
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest
from django.core.management import call_command
from django.urls import reverse

from assessment.display.section import Section
from assessment.epa.caveats import ROUGH
from assessment.methods.street.answer import answer_for
from assessment.methods.street.sources import Source, SourceKind, event_frame
from assessment.models import Report
from assessment.reports import yardsticks
from assessment.reports.overview import Overview
from assessment.reports.site_draft import SiteDraft
from assessment.reports.site_topics import TOPICS
from assessment.results.site_topic import SiteTopic
from assessment.results.stored import site_result, site_results
from assessment.street.headline import how_often
from surveys.models import Session, Site
from surveys.sites.actions.sites import create_site, edit_site, edit_survey
from surveys.vocabulary.periods import Periods
from surveys.vocabulary.units import Units
from tests.assessment.reports.test_reports import draft, issue
from tests.facts import has_facts
from tests.logs import humps, import_log, log_csv
from tests.records import as_csv, body, fleet, import_file, page_text, pdf_pages, squeezed, timed_csv
from tests.streets import FRIDAY_NIGHT, camera_export, quiet_street, weekend_nights

TALLY = b"category,exhaust,level_from_dba,level_to_dba,count\nCAR,normal,65,65.9,190\nM/C,defective,85,85.9,10\n"
# How each is stored, its headline, and what else its page and its report's first page must say.
STREETS = {
    "problem": (
        lambda site: import_file(site, timed_csv(weekend_nights())),
        ("vehicle", "80 dB", "every 8 minutes", "weekend nights"),  # 360 / 44
        [
            "27 were cars or pickups",
            "16 motorcycles",
            "an hour 7.3 95% interval 5.3 to 9.8",  # Poisson tables: 31.97 and 59.07, in 6 hours
            "vehicles 41.5",  # 44 / 1.06
            "95.5 dB",
            "Motorcycles 16 4 0 12",  # every fourth of the loud ones is defective
            "Friday and Saturday, 11 p.m. to 2 a.m.",
            "how one night differs",
        ],
    ),
    "quiet": (
        lambda site: import_file(site, timed_csv(quiet_street())),
        ("No vehicle", "80 dB", "6 hours", "weekend nights"),
        [
            "less than one every 1.6 hours",
            "Friday and Saturday, 11 p.m. to 2 a.m.",
            "Cars or pickups 0 1,060",
        ],  # 6 / 3.69
    ),
    "camera": (
        lambda site: import_file(site, timed_csv(camera_export(weekend_nights())), selection="loud only"),
        ("44 vehicles", "80 dB", "recorded"),
        ["27 were cars or pickups", "44 loud ones, all came at night", "needs the time watched"],
    ),
    "log": (
        lambda site: import_log(site, log_csv(humps([70, 85, 72, 90, 81] * 4), start=datetime(2026, 6, 13, 1))),
        ("loud event", "80 dB", "every 50 seconds", "a Friday night"),  # 12 in ten minutes
        ["an hour 72.0", "90.0 dB", "12 loud events are unidentified", "Friday night, 1 a.m. to 2 a.m."],
    ),
    "tally": (
        lambda site: import_file(site, TALLY),
        ("10 of the 200", "80 dB"),
        ["All 10 were motorcycles", "vehicles 50.0 95% interval 24.2 to 90.0", "No times of day"],  # binomial tables
    ),
    "twenty": (
        lambda site: import_file(site, as_csv(fleet("CAR", normal=[66] * 18, defective=[80, 88]))),
        ("2 of the 20", "80 dB"),
        ["Both were cars or pickups", "vehicles 100.0 95% interval 12.3 to 317.0", "88.0 dB"],  # binomial tables
    ),
}


class Unfolded(HTMLParser):
    """The words in a page's <main> before anything is opened."""

    def __init__(self, response):
        super().__init__()
        self.open, self.words = [], []
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        if tag in ("main", "details", "summary"):
            self.open.append(tag)

    def handle_endtag(self, tag):
        if tag in ("main", "details", "summary"):
            self.open.pop()

    def handle_data(self, data):
        if self.open in (["main"], ["main", "details", "summary"]):
            self.words += re.findall(r"\S*[^\W\d]\S*", data)


def page_of(browse, site):
    return browse.get(site.get_absolute_url())


def note_link(response, words):
    return re.search(rf'<li>[^<]*{words}[^<]*<a href="([^"]+)"', response.text)[1]


@pytest.mark.slow
@pytest.mark.parametrize(("store", "headline", "facts"), STREETS.values(), ids=STREETS)
def test_each_record_gets_its_answer_on_the_page_and_in_an_issued_report(browse, site, store, headline, facts):
    store(site)
    response = page_of(browse, site)
    issue(browse, site)
    report = Report.objects.get()
    first, *rest = pdf_pages(report.pdf)
    assert has_facts(response.context["banner"].headline, *headline)
    assert has_facts(report.headline, *headline)
    assert not has_facts(report.result["headline"], *headline)  # programs keep the EPA's
    assert has_facts(first, *headline)
    assert [each for each in facts if each not in first] == []
    for text in (page_text(response), " ".join([first, *rest])):
        assert has_facts(text, *headline)
        assert [each for each in (*facts, "L50", "Lave") if each not in text] == []
        assert (text.count("gives no verdict"), "not a fair sample" in text) == (1, False)
    assert "How much louder the defective vehicles are" in " ".join(rest)
    unfolded = Unfolded(response).words
    assert (len(unfolded) < 420, unfolded.count("verdict")) == (True, 1)

    notes = [note.text for each in response.context["overview"].panels for note in (*each.notes, *each.more_notes)]
    how_sure = page_text(browse.get(reverse("topic", args=[site.pk, "certainty"])))  # a fold of the page
    for text in (page_text(response) + ROUGH * how_sure.count(ROUGH), " ".join([first, *rest])):
        assert {text.count(squeezed(note)) for note in notes} == {1}

    charts = [f"{site.get_absolute_url()}?numbers={each.key}" for each in response.context["overview"].charts]
    topics = [reverse("topic", args=[site.pk, key]) for key in TOPICS]
    tabs = [reverse(route, args=[site.pk]) for route in ("site_surveys", "site_history")]
    files = [
        reverse(route, args=[site.pk, end]) for route in ("export_results", "export_data") for end in ("csv", "xlsx")
    ]
    assert {browse.get(address).status_code for address in (*charts, *topics, *tabs, *files)} == {200}


def test_a_weekend_cluster_is_named_with_both_shares_and_kept_whole_on_the_map(browse, site):
    # A vehicle every 6 minutes for a week. Each at noon is loud, and so are all in six hours of the weekend: 60 of 68.
    monday = datetime(2026, 6, 8, 12)
    times = [monday + timedelta(minutes=6 * step) for step in range(1681)]
    late = [FRIDAY_NIGHT + timedelta(days=day, minutes=6 * step) for day in (0, 1) for step in range(30)]
    rows = [(at, "CAR", "normal", 85 if at in late or f"{at:%H%M}" == "1200" else 60 + at.minute / 10) for at in times]
    import_file(site, timed_csv(rows))
    when = page_of(browse, site).context["overview"].when
    assert has_facts(squeezed(when.answer), "Friday and Saturday", "11 p.m. to 2 a.m.", "4% of the time", "88%")
    assert "68 loud ones, 60 came at night" in when.answer
    late_hours = [24 * day + hour for day in (4, 5) for hour in (23, 24, 25)]
    assert np.flatnonzero(when.chart.plot.worst).tolist() == late_hours
    assert when.chart.plot.values[[*late_hours, 3]] == pytest.approx([10] * 6 + [0])


def test_hours_follow_the_towns_clock_and_those_not_watched_are_not_zero(browse, site):
    # At 50 ft, 74.0 dB is 80.02 at 25 ft and 73.9 is not loud. In UTC, Friday 23:00 in Chicago is a Saturday.
    levels = [74.0] * 10 + [73.9] + [60] * 39
    rows = [(FRIDAY_NIGHT + timedelta(minutes=n), "CAR", "normal", level) for n, level in enumerate(levels)]
    import_file(site, timed_csv(rows), distance_ft=50)
    when = page_of(browse, site).context["overview"].when
    assert np.flatnonzero(~np.isnan(when.chart.plot.values)).tolist() == [4 * 24 + 23]
    ((hour, *cells),) = next(table for table in when.more_tables if table.title == "By hour").rows
    assert squeezed(hour) == "11 p.m."
    assert [cell.value for cell in cells] == pytest.approx([49 / 60, 10, 600 / 49, 200])


def test_a_tallys_fractions_of_vehicles_still_add_up(browse, site):
    # Half of each interval is loud: 1.5 of each row, and 6 in all.
    rows = [(kind, exhaust, 79, 80.9, 3) for kind in ("CAR", "M/C") for exhaust in ("normal", "defective")]
    import_file(
        site,
        as_csv(rows, ("category", "exhaust", "level_from_dba", "level_to_dba", "count")),
        answers={"selection": "all"},
    )
    context = page_of(browse, site).context
    counts = np.array([[cell.value for cell in row[1:]] for row in context["overview"].who.table.rows])
    assert counts[:, 0].sum() == counts[:, 1:].sum() == context["result"].street.n_loud == 6


def test_a_camera_with_a_high_trigger_claims_nothing_of_the_levels_under_it():
    def headline(*sources):
        return squeezed(how_often(answer_for(sources, loud_dba=80, zone=UTC), Units.US))

    def hour(at, levels, kind):
        events = event_frame([3600 * at + 60 * (n + 1) for n in range(len(levels))], levels)
        return Source(kind=kind, events=events, watched=Periods.of([(3600 * at, 3600 * (at + 1))]))

    camera = hour(0, [85.2, 86, 90, 93], SourceKind.LOUD_ONLY)
    assert has_facts(headline(camera), "85 dB or more passed every 15 minutes")
    observer = hour(1, [60, 81, 88], SourceKind.ALL_VEHICLES)  # so 6 in two hours
    assert has_facts(headline(camera, observer), "80 dB or more passed at least once every 20 minutes")
    assert has_facts(headline(hour(0, [80.4, 86, 90], SourceKind.LOUD_ONLY)), "80 dB or more passed every 20 minutes")


def test_each_gap_in_the_record_has_a_sentence_and_a_link(browse, signed_in, admin, viewer, town, site):
    camera = import_file(site, timed_csv([row for row in weekend_nights() if row[3] >= 85]), selection="loud only")
    cars = import_file(site, as_csv(fleet("CAR", normal=[66] * 40)), kinds="cars", started_on=FRIDAY_NIGHT.date())
    log = import_log(site, log_csv(humps([70, 85] * 10)))
    n = sum(row[3] >= 85 for row in weekend_nights())
    response = page_of(signed_in(admin), site)
    watched = note_link(response, f"leaves out {n} loud events outside the time watched")
    assert watched == reverse("survey_watched", args=[camera.pk])
    assert note_link(response, "trigger was set above 80") == reverse("edit_jurisdiction", args=[town.slug])
    assert note_link(response, "Survey 2 counted cars only") == cars.get_absolute_url()
    assert note_link(response, "10 loud events are unidentified").startswith(reverse("review_log", args=[log.pk]))
    assert has_facts(page_text(response), f"{camera} ({n} vehicles)", "left out", "EPA assessment")
    assert "Review the loud peaks" not in page_text(page_of(signed_in(viewer), site))
    data = body(browse.get(reverse("export_data", args=[site.pk, "csv"])))
    assert len(data.splitlines()) == 1 + n + 40


class Neighbor(SiteTopic):
    key, name, asked = "limit", "Next door", Counter()

    def sources(self):
        return {each: site_results(each) for each in Site.objects.all()}

    def build(self):
        return [Section("Next door?", self.brief())]

    def brief(self):
        self.asked["brief"] += 1
        return "Elm Street is quieter."

    def headline_clause(self):
        return "twice as often as on Elm Street"


def test_a_yardstick_is_in_the_headline_on_the_page_and_in_the_report_unless_unfit(browse, town, site, monkeypatch):
    monkeypatch.setattr(yardsticks, "YARDSTICKS", (Neighbor,))
    elm = create_site(jurisdiction=town, name="Elm Street", speed_limit_mph=25, by=None)
    survey = import_file(site, timed_csv(weekend_nights()))
    for text in (page_text(page_of(browse, site)), pdf_pages(draft(browse, site))[0]):
        assert has_facts(text, "every 8 minutes", "weekend nights", "twice", "Elm Street")
        assert "Next door Elm Street is quieter." in text
    assert Neighbor.asked["brief"] == 1
    site = Site.objects.get(pk=site.pk)
    assert SiteDraft(site, site_result(site)).sites() == {site, elm}

    edit_survey(survey=survey, version=None, by=None, meter_class="phone")
    text = page_text(page_of(browse, site))
    assert ("Elm Street" in text, text.count("phone app is not")) == (False, 1)
    assert has_facts(text, "watched only", "Friday and Saturday", "11 p.m. to 2 a.m.")


@pytest.mark.slow
def test_the_first_page_holds_it_all_with_long_names_and_many_caveats(browse, town, site):
    town.name = "County of " + "Long " * 17
    town.save()
    edit_site(site=site, version=1, by=None, name="Wide Avenue at " * 8)
    rows = weekend_nights(loud=["CAR", "M/C", "BUS", "HT", "RV", "unclassified"] * 7)
    survey = import_file(
        site, timed_csv(rows), distance_ft=26.5, road="wet", wind_mph=30, reflectors="near", kinds="cars"
    )
    start = FRIDAY_NIGHT.replace(tzinfo=town.zone)
    Session.objects.filter(survey=survey).update(started_at=start, ended_at=start + timedelta(hours=3))
    edit_survey(survey=survey, version=None, by=None, observer="An observer")
    first, *rest = pdf_pages(draft(browse, site))
    assert all(words in first for words in ("How bad", "Who", "When", "more caveats"))
    assert "ALL − NON" in " ".join(rest)
    (protocol,) = [page for page in rest if "Vehicles counted" in page]
    assert "Road surface" in protocol
    assert "Vehicles outside these sessions" in " ".join(rest)
    assert "Times not recorded" not in " ".join(rest)


def test_the_workbook_and_the_terminal_give_the_street(browse, site):
    import_file(site, timed_csv(weekend_nights()))
    book = openpyxl.load_workbook(io.BytesIO(body(browse.get(reverse("export_results", args=[site.pk, "xlsx"])))))
    figures = {name: cells for name, *cells in book["How bad"].values}
    assert figures["Loud an hour"] == pytest.approx([44 / 6, 31.97 / 6, 59.07 / 6], abs=0.01)
    assert ("Motorcycles", 16, 4, 0, 12) in book["Loud vehicles by kind"].values
    call_command("assess", "--jurisdiction=testville", "--site=MAIN", stdout=(out := io.StringIO()))
    for words in ("every 8 minutes", "Loud vehicles an hour: 7.3", "Motorcycles 16 4 0 12", "11 p.m. to 2 a.m."):
        assert words in squeezed(out.getvalue())


@pytest.mark.parametrize(("first", "second"), [("CAR", "M/C"), ("M/C", "CAR")])
def test_of_two_equally_loud_vehicles_the_loudest_has_its_own_kind_and_time(site, first, second):
    rows = [("2026-06-12 23:10:00", first, "normal", 90), ("2026-06-12 23:20:00", second, "normal", 90)]
    import_file(site, timed_csv([*rows, ("2026-06-12 23:30:00", "CAR", "normal", 60)]))
    note = Overview.of(site_result(site)).how_bad.figures[2].note
    assert has_facts(note, {"CAR": "car", "M/C": "motorcycle"}[first], "11:10 p.m.")


@pytest.mark.parametrize(("level", "verb"), [(70, "did not reach"), (85, "reached")])
def test_a_single_vehicle_is_spoken_of_as_one(level, verb):
    only = Source(kind=SourceKind.ALL_VEHICLES, events=event_frame([60], [level]))
    assert has_facts(how_often(answer_for([only], loud_dba=80, zone=UTC), Units.US), "only vehicle", verb)
