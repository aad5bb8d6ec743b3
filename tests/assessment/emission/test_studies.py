"""Emission studies through their pages. Apart from the example, the traffic is simulated."""

import io
import math
import re

import numpy as np
import openpyxl
import pytest
from django.urls import reverse
from scipy import stats

from assessment.example import load_example
from assessment.methods.emission.presets import CALVENO, FHWA_1997, Method
from assessment.methods.emission.studies import study as study_events
from assessment.methods.emission.vocabulary import Form
from assessment.models import Report, Study
from assessment.published.emission_curves import curves
from assessment.published.emission_examples import california_events
from assessment.reports.study_draft import StudyDraft
from assessment.reports.study_kinds import workup_of
from benchmarks.fleets import interrupted_flow_events
from surveys.models import Passby
from surveys.passbys import actions as measurements
from surveys.sites.actions.sites import create_site, edit_survey, set_archived
from tests.assessment.pages.test_topics import answers, rows
from tests.facts import has_facts
from tests.records import body, cruising, form_values, import_file, member, page_text, pdf_pages, speed_csv


@pytest.fixture
def measure(town):
    def add(vehicles, *, flow="cruising", survey=None, **details):
        name = f"Road {town.sites.count() + 1}"
        site = create_site(jurisdiction=town, name=name, speed_limit_mph=55, flow=flow, by=None, **details)
        return import_file(site, speed_csv(vehicles), **{"distance_ft": 50, **(survey or {})})

    return add


@pytest.fixture
def make(browse, town):
    def make_study(*surveys, **settings):
        address = reverse("add_study", args=[town.slug, "emission"])
        browse.post(address, {"title": "Our roads", "chosen": [survey.pk for survey in surveys], **settings})
        return Study.objects.get()

    return make_study


@pytest.fixture
def change(browse):
    def edit(study, **settings):
        address = reverse("edit_study", args=[study.pk])
        return browse.post(address, form_values(browse.get(address), **settings), follow=True)

    return edit


def tab(client, study, key, **query):
    return client.get(reverse("study_tab", args=[study.pk, key]), query)


def fitted(study, kind="automobile"):
    return workup_of(Study.objects.get(pk=study.pk)).found.classes[kind].fit.fitted


def least_squares(vehicles):
    """Calveno's step 7, apart from the product."""
    x, y = np.log10([row[1] for row in vehicles]), np.array([row[2] for row in vehicles])
    slope, intercept = np.polyfit(x, y, 1)
    return intercept + 0.115 * np.sum((y - intercept - slope * x) ** 2) / (len(x) - 2), slope


def test_the_method_follows_the_traffic_and_the_curve_comes_in_both_units(browse, measure, make):
    vehicles = cruising(1, intercept=10)
    study = make(measure(vehicles))
    response, (intercept, slope) = tab(browse, study, "curves"), least_squares(vehicles)
    assert study.settings["method"] == "calveno"
    assert rows(response, "Equations")["Log-linear fit on events (adopted)"] == [
        f"{intercept:.2f} + {slope:.2f} lg S",
        f"{intercept - slope * math.log10(1.609344):.2f} + {slope:.2f} lg S",
    ]
    assert re.match(r"Automobiles .* \d\.\d dB louder .*“TNM", answers(response)[0])


def test_levels_are_moved_to_50_ft_and_radar_speeds_corrected_and_both_are_said(browse, measure, make):
    vehicles = cruising(1)
    study = make(measure(vehicles, survey={"distance_ft": 25, "radar_angle_deg": 20}))
    true = [(kind, mph / math.cos(math.radians(20)), dba - 20 * math.log10(2)) for kind, mph, dba in vehicles]
    intercept, slope = least_squares(true)
    assert fitted(study).curve.at(50) == pytest.approx(intercept + slope * math.log10(50), abs=1e-6)
    assert has_facts(page_text(tab(browse, study, "curves")), "200 events", "25 ft", "corrected", "50 ft")
    assert "Radar at 20°, corrected" in page_text(browse.get(reverse("study_reports", args=[study.pk])))


def test_accelerating_traffic_is_never_set_against_a_cruise_curve_unlabelled(browse, measure, make):
    study = make(measure(cruising(2, intercept=55, slope=12, speeds=(8, 35)), flow="stop"))
    response = tab(browse, study, "curves", set=1, first="calveno", second="", third="")
    assert "“Calveno”, which is for traffic cruising" in answers(response)[0]
    assert "Calveno (other flow)" in rows(response, "Every published curve")
    assert rows(response, "Levels by speed")["10\xa0mph"][1] is None  # Calveno begins at 25 mph


@pytest.mark.parametrize(
    ("vehicles", "words"),
    [
        ([("CAR", 40, 60 + n) for n in range(20)], "same speed"),
        ([("CAR", 30, 60), ("CAR", 50, 70)], "too few events"),
        (cruising(3, intercept=75, slope=0), "barely depend on speed (r = "),
    ],
)
@pytest.mark.parametrize("method", [Method.CALVENO, Method.FLORIDA])
def test_data_that_cannot_support_a_curve_is_told_so(browse, measure, make, vehicles, words, method):
    study = make(measure(vehicles), method=method)
    assert words in answers(tab(browse, study, "curves"))[0]
    assert all(tab(browse, study, key).status_code == 200 for key in ("screening", "tests", "what-if"))
    assert words in pdf_pages(body(browse.get(reverse("study_draft", args=[study.pk]))))[0]


def test_screened_out_events_are_listed_with_their_reasons_and_a_rule_can_be_waived(browse, measure, make, change):
    survey = measure(cruising(1, 40))
    faint = measurements.add_passby(
        survey=survey, by=None, category="CAR", speed_mph=42, lmax_dba=70, lmin_after_dba=65
    )
    measurements.add_passby(survey=survey, by=None, category="CAR", lmax_dba=70)
    measurements.add_passby(survey=survey, by=None, category="CAR", speed_mph=42, lmax_dba=99, exclusion_reason="Siren")
    study = make(survey)
    assert answers(tab(browse, study, "screening"))[0].startswith("40 of 42 events were kept")
    cars = tab(browse, study, "screening", part="Automobiles")
    assert rows(cars, "Events screened out")[str(faint.pk)][-1] == "Too little rise or fall"
    assert rows(cars, "By speed class")["41–44\xa0mph"][-1] == "Too little rise or fall (1)"
    assert "departs from the method" in page_text(change(study, waived=["rise_or_fall"]))
    assert fitted(study).points_fitted == 41


def test_unfit_selected_and_archived_surveys_are_left_out_by_name(browse, measure, make):
    surveys = [
        measure(cruising(n), survey=details)
        for n, details in enumerate([{}, {"response": "slow"}, {"selection": "loud only"}, {}])
    ]
    study = make(*surveys)
    set_archived(subject=surveys[3], archived=True, by=None)
    text = page_text(tab(browse, study, "curves"))
    assert (text.count("is left out, because"), "200 events from 4 surveys" in text) == (3, True)


def test_sites_subtypes_ground_region_and_wind_are_each_tested(browse, measure, make, change):
    north = measure(cruising(1, 600, intercept=8) + cruising(2, 100, category="LT", intercept=12), region="North")
    south = measure(cruising(3, 600), region="South")
    for survey, ground, direction in ((north, "pavement", 0), (south, "short_grass", 180)):
        survey.microphones.update(ground=ground)
        edit_survey(survey=survey, version=None, by=None, wind_mph=8, wind_direction_deg=direction)
    study = make(north, south)
    found = {section.question: section.answer for section in tab(browse, study, "tests").context["sections"]}
    assert "“R1” is 3." in found["Do the sites differ?"]
    assert "“Pickup, van or SUV” is 5." in found["Do the subtypes differ?"]
    assert found["Does the ground matter?"].startswith("Yes: “hard” minus “soft” is about")
    assert found["Do the regions differ?"].startswith("Yes")
    assert "higher downwind" in found["Does the wind matter?"]
    change(study, left_out=["Pickup, van or SUV"])
    assert fitted(study).points_fitted == 1200


def test_an_earlier_data_base_is_combined_and_a_curve_reshaped(browse, measure, make, change):
    exact = [("HT", mph, 80 + 0.5 * (mph - 56)) for mph in (56, 60, 64) for _ in range(5)]
    study = make(measure(exact), method="florida")
    assert "Line 2: give a class" in page_text(
        change(study, earlier="own", earlier_means="heavy trucks, 30, 75\nlorry 40 78")
    )
    change(study, earlier="own", earlier_means="heavy trucks, 30, 75\nHeavy_truck; 40; 78")
    line = np.polyfit(np.log10([30, 40, 56, 60, 64]), [75, 78, 80, 82, 84], 1)
    assert fitted(study, "heavy_truck").curve.at(31) == pytest.approx(np.polyval(line, math.log10(31)))

    shape = {"reshaped": "heavy_truck", "raise_db": 1.5, "raise_to_mph": 31}
    assert "speed higher than" in page_text(change(study, **shape, rejoin_mph=30))
    response = change(study, **shape, rejoin_mph=35)
    assert answers(response)[0].startswith("On the curve as reshaped, heavy trucks")
    for words in (
        "reshaped by choice",
        "15 events from 56 to 64 mph",
        "rest of 30 to 64 mph",
        "only on the earlier",
    ):
        assert words in page_text(response)
    assert fitted(study, "heavy_truck").curve.at(31) == pytest.approx(np.polyval(line, math.log10(31)) + 1.5)


def test_hills_get_their_analysis_of_variance_and_one_level_each(browse, measure, make):
    hills = [
        measure(
            cruising(grade, category="HT", intercept=78, slope=3, speeds=(12, 55)), flow="climbing", grade_percent=grade
        )
        for grade in (3, 5, 7)
    ]
    response = tab(browse, make(*hills), "tests")
    assert answers(response)[0].startswith("Yes")
    assert [row[3] for row in rows(response, "The level for each site’s speeds").values()] == [
        84.7,
        83.9,
        83.9,
    ]  # Table X-15


@pytest.mark.slow
def test_the_example_gives_from_the_database_what_its_tables_give(db, signed_in):
    example, _ = load_example()
    client = signed_in(member(example, "viewer"))
    for study, events, preset in zip(
        example.studies.filter(kind="emission"),
        (california_events(), interrupted_flow_events()),
        (CALVENO, FHWA_1997),
        strict=True,
    ):
        for kind, direct in study_events(events, preset, published=curves()).classes.items():
            assert (fitted(study, kind).points_fitted, fitted(study, kind).curve.at(40)) == (
                direct.n,
                pytest.approx(direct.fit.fitted.curve.at(40)),
            )
        assert "model transcribed" in page_text(client.get(reverse("study_reports", args=[study.pk])))
    starts = tab(client, study, "tests", part="Heavy trucks")
    assert has_facts(" ".join(each.question for each in starts.context["sections"][:3]), "stop line", "tire", "upgrade")
    assert tab(client, study, "tests", part="Heavy trucks", chart="level-out")["Content-Type"] == "image/svg+xml"


def test_a_study_is_issued_with_its_what_if_and_goes_out_of_date_with_its_data(browse, town, measure, make, change):
    survey = measure(cruising(1))
    study = make(survey)
    change(study, title="=Roads <b>")
    what_if = tab(browse, study, "what-if")
    browse.post(reverse("keep_study_tab", args=[study.pk, "what-if"]), form_values(what_if, set=1, speed_1_mph=30))
    answer = answers(tab(browse, study, "what-if"))[0]
    assert answer != answers(what_if)[0]
    digest = browse.get(reverse("study_reports", args=[study.pk])).context["draft"].digest
    assert "Up to date" in page_text(
        browse.post(reverse("issue_study", args=[study.pk]), {"digest": digest}, follow=True)
    )
    report = Report.objects.get()
    text = " ".join(pdf_pages(report.pdf))
    assert all(words in text for words in ("=Roads <b>", f"Report {report.number}", answer, "needs the FHWA’s"))

    book = openpyxl.load_workbook(io.BytesIO(body(browse.get(reverse("study_workbook", args=[study.pk])))))
    assert book.worksheets[-1].max_row == 201
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row)

    passby = Passby.objects.first()
    for version, speed, state in ((1, 99, "Out of date"), (2, passby.speed_mph, "Up to date")):
        measurements.edit_row(row=passby, version=version, by=None, speed_mph=speed)
        assert state in page_text(browse.get(reverse("reports", args=[town.slug])))


def test_saving_the_settings_unchanged_changes_nothing(measure, make, change):
    study = make(measure(cruising(1, 30)))
    before = StudyDraft(study).digest
    change(study)
    assert StudyDraft(Study.objects.get()).digest == before


LONG = b"vehicle_key,category,exhaust,speed_mph,lmax_dba,distance_ft,exclusion_reason\n"


def kept(study):
    return workup_of(Study.objects.get(pk=study.pk)).found.n


def test_a_vehicle_at_two_microphones_is_one_event_however_their_places_were_recorded(site, make):
    survey = import_file(site, b"Type,mph,Lmax 50 ft,Lmax 25 ft\ncar,30,64,70\ncar,35,66,72\n")
    survey.microphones.filter(distance_ft=50).update(past_stop_ft=121)
    survey.microphones.filter(distance_ft=25).update(past_stop_ft=None)
    assert kept(make(survey)) == 2


def test_a_row_of_microphones_along_the_road_follows_the_surveys_distance(site):
    survey = import_file(site, b"mph,Lmax 50 ft past the stop line,Lmax 200 ft past the stop line\n20,70,72\n")
    edit_survey(survey=survey, version=None, by=None, distance_ft=50)
    assert list(survey.microphones.values_list("distance_ft", flat=True)) == [50, 50]


def test_a_file_from_each_meter_is_joined_by_its_keys(site, make):
    survey = import_file(site, LONG + b"1,car,,30,70,25,\n2,car,,40,74,25,\n")
    survey.microphones.create(is_reference=False, distance_ft=50)
    import_file(survey, LONG + b"1,car,,30,64,50,\n2,car,,40,68,50,\n", answers={"shared_keys": "same"})
    assert kept(make(survey)) == 2


def test_what_one_row_says_of_a_vehicle_holds_at_its_other_microphones(site):
    import_file(
        site,
        LONG + b"1,car,,30,70,25,\n1,,defective,,64,50,\n2,car,,40,99,25,siren\n2,car,,40,93,50,\n",
        answers={"empty_exhaust": "normal"},
    )
    assert list(Passby.objects.not_excluded().values_list("exhaust", "speed_mph")) == [("defective", 30)] * 2


def test_surveys_exported_together_keep_their_vehicles_at_the_reference(browse, town, site):
    import_file(site, b"Type,mph,Lmax 50 ft,Lmax 25 ft\ncar,30,64,70\ncar,35,66,72\n")
    import_file(site, speed_csv(cruising(1, 3)))
    other = create_site(jurisdiction=town, name="Other", speed_limit_mph=25, by=None)
    import_file(other, body(browse.get(reverse("export_data", args=[site.pk, "csv"]))))
    assert Passby.objects.at(other).counted().count() == 5


def test_only_ones_own_surveys_with_speeds_can_be_chosen(browse, town, outsider, k1, measure):
    address = reverse("add_study", args=[town.slug, "emission"])
    assert "No survey has speeds yet" in page_text(browse.get(address))
    site = create_site(jurisdiction=outsider.memberships.get().jurisdiction, name="X", speed_limit_mph=25, by=None)
    measure(cruising(1, 5))
    browse.post(address, {"title": "Theirs", "chosen": [import_file(site, speed_csv(cruising(1, 5))).pk]})
    assert not Study.objects.exists()


@pytest.fixture
def tool(browse, town):
    def use(key, **settings):
        address = reverse("tool", args=[town.slug, key])
        return browse.get(address, form_values(browse.get(address), set=1, **settings))

    return use


def test_the_published_curves_need_no_data(tool):
    response = tool("curves", vehicles="heavy_truck", first="calveno", second="calgrade", third="")
    assert rows(response, "Levels by speed")["45\xa0mph"] == pytest.approx(
        [82.1, 84.5], abs=0.05
    )  # Calveno, Chapter XI
    assert has_facts(page_text(response), "“Calgrade”", "traffic", "climbing")
    assert "has no curve for buses" in page_text(tool("curves", vehicles="bus"))


def test_what_if_sets_two_cases_side_by_side(tool):
    cars = {f"{kind}_truck_{case}": 0 for kind in ("medium", "heavy") for case in (0, 1)}
    national = {"curves_0": "national_1978", "curves_1": "national_1978"}
    response = tool("what-if", speed_0_mph=55, speed_1_mph=35, ground="hard", **cars, **national)

    def leq(mph):  # FHWA-RD-77-108, for 600 cars at 100 ft
        kmh = mph * 1.609344
        return -2.4 + 38.1 * math.log10(kmh) + 10 * math.log10(600 * math.pi * 15 / 1000 / kmh * 15 / 30.48)

    assert rows(response, "Hourly Leq by class")["All traffic"] == pytest.approx([leq(55), leq(35)], abs=0.01)
    assert "screening estimate" in page_text(response)
    assert has_facts(page_text(tool("what-if", **national)), "25 mph", "outside", "31 to 62 mph")
    assert "no road in view" in page_text(tool("what-if", left=10, right=-20))


def test_a_hill_and_a_neighbour_need_no_data(tool):
    assert "default is 84.7 dB" in answers(tool("hill", grade=3))[0]
    assert "still slowing" in answers(tool("hill", grade=3, climbed_ft=500))[0]
    assert "Calgrade gives 84.0 dB" in answers(tool("hill", mix="31: 1, 45: 1"))[0]  # 83.4 and 84.5
    assert "a colon and its share" in page_text(tool("hill", mix="fast"))
    assert "by 0.5 dB" in answers(tool("neighbour", apart_ft=308))[0]


def test_a_new_study_ticks_a_lone_survey_unless_another_was_asked_for(browse, town, site, survey):
    with_speeds = import_file(site, speed_csv(cruising(1, 10)))
    address = reverse("add_study", args=[town.slug, "emission"])
    assert browse.get(address).context["form"].initial["chosen"] == [str(with_speeds.pk)]
    assert browse.get(address, {"survey": survey.pk}).context["form"].initial["chosen"] == []


def test_the_workbook_keeps_the_published_formulas_band_beside_the_one_drawn(browse, measure, make):
    study = make(measure(cruising(1, 200)))
    book = openpyxl.load_workbook(io.BytesIO(body(browse.get(reverse("study_workbook", args=[study.pk])))))
    (sheet,) = (sheet for sheet in book if sheet.title.endswith("Published bands"))
    (row,) = (row for row in sheet.values if row[1:3] == (Form.LOG_LINEAR.label, 45))
    level, low, high, formula_low, formula_high = row[3:]
    speed, levels = np.array(Passby.objects.values_list("speed_mph", "lmax_dba")).T
    error = stats.linregress(np.log10(speed / 45), levels).intercept_stderr  # the line's, at 45 mph
    assert [level - formula_low, formula_high - level] == pytest.approx([stats.t.ppf(0.975, 198) * error] * 2)
    assert low <= formula_low < formula_high < high
