"""A log and another record of the same hours give each vehicle once. All of them are simulated."""

from datetime import timedelta

import pytest
from django.urls import reverse

from assessment.emission.stored import stored_events
from assessment.remedies.exceeding import Exceeding
from assessment.results.observers import passbys_behind
from assessment.street.how_bad import how_bad_panel
from surveys.models import Passby, catalogue_of
from surveys.readers import Choices
from surveys.sites.actions.sites import create_survey
from surveys.uploads.checking import check_upload
from surveys.uploads.drafts import new_upload
from surveys.uploads.importing import set_withdrawn
from surveys.uploads.reading import read_upload
from surveys.vocabulary.conditions import Selection
from tests.assessment.logs.reviewing import AT_S, GAPS_S, TOPS, result_of
from tests.facts import has_facts
from tests.logs import START, humps, import_log, log_csv
from tests.records import as_csv, import_file, timed_csv


def second_log(survey, *, ahead_s=0):
    """The same twelve vehicles, each a decibel louder."""
    data = log_csv(humps([top + 1 for top in TOPS], GAPS_S), start=START + timedelta(seconds=ahead_s))
    return import_log(survey, data, filename="second.csv", choices=Choices(answers={"repeats": "all"}))


def observed(into, which=range(12), *, ahead_s=0, **details):
    """Some of the same twelve, as an observer read them from a meter that is a decibel higher."""
    rows = [(str(START + timedelta(seconds=AT_S[n] + ahead_s)), "CAR", "normal", TOPS[n] + 1) for n in which]
    return import_file(into, timed_csv(rows), answers={"repeats": "all"}, **details)


@pytest.fixture
def accept(browse):
    return lambda *logs: [browse.post(reverse("accept_peaks", args=[each.pk])) for each in logs]


def assessed(site):
    counts = [count for sample in result_of(site).samples for count in sample.counts]
    return sorted(count.level_dba for count in counts for _ in range(count.n))


@pytest.mark.parametrize(("same_survey", "ahead_s"), [(True, 8), (False, 0), (False, -8), (False, 300), (True, -3600)])
def test_each_vehicle_counts_once_even_if_the_clocks_disagree(site, survey, log, accept, same_survey, ahead_s):
    second = second_log(survey if same_survey else create_survey(site=site, by=None), ahead_s=ahead_s)
    accept(log, second)
    result = result_of(site)
    assert (assessed(site), result.assessment.overall.every.n, result.street.n_loud) == (sorted(TOPS), 12, 1)
    assert has_facts(" ".join(result.remarks), "12 readings", "another record")
    assert sum(passbys_behind(result, each).count() for each in result.all_samples) == 12
    set_withdrawn(upload=log.upload, withdrawn=True, by=None)
    assert assessed(site) == sorted(top + 1 for top in TOPS)


def test_the_judged_log_comes_first_and_the_other_fills_in_the_rest(site, log, accept, decide):
    second = second_log(create_survey(site=site, by=None))
    accept(log)
    for at_s in AT_S[:2]:
        decide(second, at_s)
    assert assessed(site) == sorted([71, 67, *TOPS[2:]])


def test_a_log_that_nobody_reviewed_takes_nothing_from_one_that_was(site, log, accept):
    accept(second_log(create_survey(site=site, by=None)))
    assert assessed(site) == sorted(top + 1 for top in TOPS)


def test_hours_that_only_the_second_log_has_still_count(site, log, accept):
    """The first ends at 398 s. The second has its third vehicle at 368 s, and its fourth at 415."""
    others = [top + 1 for top in reversed(TOPS)]
    data = log_csv(humps(others, GAPS_S), start=START + timedelta(seconds=300))
    accept(log, import_log(create_survey(site=site, by=None), data, filename="second.csv"))
    assert assessed(site) == sorted([*TOPS, *others[3:]])


@pytest.mark.parametrize("details", [{"campaign": "Another"}, {"speed_limit_mph": 45}])
def test_a_survey_that_is_assessed_apart_keeps_its_vehicles(site, log, accept, details):
    accept(log, second_log(create_survey(site=site, by=None, **details)))
    assert (len(assessed(site)), "another record" in " ".join(result_of(site).remarks)) == (12, False)


@pytest.mark.parametrize(
    ("same_survey", "ahead_s"), [(True, 0), (False, 2), (False, 8), (False, -8), (False, -200), (False, 3600)]
)
def test_an_observers_vehicles_stand_for_the_logs(site, survey, log, accept, same_survey, ahead_s):
    accept(log)
    seen = observed(survey if same_survey else site, ahead_s=ahead_s)
    assert assessed(site) == sorted(top + 1 for top in TOPS)
    assert has_facts(" ".join(result_of(site).remarks), "12 readings", "another record")
    set_withdrawn(upload=seen.uploads.get(kind="passbys"), withdrawn=True, by=None)
    assert assessed(site) == sorted(TOPS)


@pytest.mark.parametrize("which", [[0, 1, 2, 3, 5, 6, 8, 9, 10, 11], [2, 6, 11], range(4)])
def test_the_log_adds_the_vehicles_that_the_observer_missed(site, log, accept, which):
    accept(log)
    observed(site, which)
    assert assessed(site) == sorted(top + (n in which) for n, top in enumerate(TOPS))


def test_with_clocks_that_disagree_the_log_still_gives_the_time_that_nobody_watched(site, log, accept):
    accept(log)
    observed(site, range(5), ahead_s=8)
    assert assessed(site) == sorted(top + (n < 5) for n, top in enumerate(TOPS))


def test_an_observer_who_is_assessed_apart_takes_nothing_from_the_log(site, log, accept):
    accept(log)
    observed(site, range(5), speed_limit_mph=45, campaign="2026")
    assert assessed(site) == sorted(TOPS)


def test_a_vehicle_is_over_the_limit_once(browse, town, site, log, accept):
    """Of 81, 77 and 74 dB, the last is over 74.5 only on the second meter. The observer noted just the 77."""
    address = town.ordinances.create(title="Code 9", level_dba=74.5).get_absolute_url()

    def listed():
        return sorted(float(str(row[4])) for row in browse.get(address).context["table"].rows)

    accept(log, second_log(create_survey(site=site, by=None), ahead_s=8))
    assert listed() == [75, 77, 81]
    observed(site, [6], ahead_s=4)
    assert listed() == [75, 78, 81]


@pytest.mark.parametrize(("ahead_s", "apart"), [(-200, "3 minutes earlier"), (3600, "60 minutes later")])
def test_an_observer_whose_clock_is_out_adds_no_vehicle_to_the_street_or_the_list(
    browse, town, site, log, accept, ahead_s, apart
):
    accept(log)
    observed(site, ahead_s=ahead_s)
    table = browse.get(town.ordinances.create(title="Code 9", level_dba=76).get_absolute_url()).context["table"]
    assert sorted(float(str(row[4])) for row in table.rows) == [78, 82]
    result = result_of(site)
    assert (result.street.n, result.street.n_loud) == (12, 1)
    assert has_facts(" ".join(note.text for note in how_bad_panel(result).notes), apart, "meter.csv", "clock")


def test_each_file_of_a_survey_has_its_own_clock(town, site, log, accept):
    accept(log)
    survey = observed(site)
    rows = [(str(START + timedelta(seconds=AT_S[n] + 600)), "CAR", "normal", TOPS[n] + 2) for n in range(12)]
    import_file(survey, timed_csv(rows), "second observer.csv", answers={"repeats": "all"})
    listed = Exceeding(town.ordinances.create(title="Code 9", level_dba=76), [site]).passbys
    assert sorted(listed.values_list("lmax_dba", flat=True)) == [78, 79, 82, 83]  # two observers both count


@pytest.mark.parametrize("ahead_s", [2, 3600])
def test_a_camera_and_an_observer_list_a_vehicle_once(town, site, ahead_s):
    """Only the camera has the 75 dB vehicle."""
    observed(site, [n for n in range(12) if n != 10])
    observed(site, ahead_s=ahead_s, selection=Selection.LOUD_ONLY)
    listed = Exceeding(town.ordinances.create(title="Code 9", level_dba=74.5), [site]).passbys
    assert sorted(listed.values_list("lmax_dba", flat=True)) == [75, 78, 82]


def test_an_emission_study_takes_each_vehicle_once_and_loses_no_speed(town, site, log, accept):
    second = second_log(create_survey(site=site, by=None))
    accept(log, second)
    Passby.objects.filter(upload=second.upload).update(speed_mph=30)
    Passby.objects.filter(upload=log.upload, lmax_dba__gte=74).update(speed_mph=30)
    events, _ = stored_events([log.survey, second.survey], catalogue_of(town))
    assert sorted(events.lmax_dba[events.speed_mph > 0]) == sorted(top + (top < 74) for top in TOPS)


def test_an_observer_who_timed_only_some_vehicles_still_stands_for_the_log(site, log, accept):
    accept(log)
    times = {n: str(START + timedelta(seconds=AT_S[n])) for n in (0, 4, 8, 11)}
    rows = [(times.get(n, ""), "CAR", "normal", top + 1) for n, top in enumerate(TOPS)]
    import_file(site, timed_csv(rows), answers={"repeats": "all"})
    assert assessed(site) == sorted(top + 1 for top in TOPS)


def test_a_phones_reading_does_not_take_a_meters_off_the_list(browse, town, site, log, accept):
    accept(log)
    observed(site, [2, 6], meter_class="phone")
    table = browse.get(town.ordinances.create(title="Code 9", level_dba=80).get_absolute_url()).context["table"]
    assert sorted((float(str(row[4])), bool(row[6])) for row in table.rows) == [(81, False), (82, True)]


@pytest.mark.parametrize(("ahead_s", "facts"), [(2, ["count once"]), (7200, ["different vehicles"])])
def test_the_preview_says_whether_an_observers_vehicles_will_count_once(site, log, accept, ahead_s, facts):
    accept(log)
    rows = [
        (str(START + timedelta(seconds=at_s + ahead_s)), "CAR", "normal", top)
        for at_s, top in zip(AT_S, TOPS, strict=True)
    ]
    upload = new_upload(data=timed_csv(rows), filename="observer.csv", into=site, by=None)
    (question,) = check_upload(upload, read_upload(upload)).file.questions
    assert has_facts(dict(question.options)["all"], *facts)


def test_the_result_says_that_a_log_and_an_observer_overlap(site, log):
    observed(site, ahead_s=2)
    minutes = round((AT_S[-1] - AT_S[0]) / 60)
    notes = " ".join(note.text for note in how_bad_panel(result_of(site)).notes)
    assert has_facts(notes, "overlap", f"{minutes} minutes")
    assert result_of(site).street.n == 12


@pytest.mark.parametrize(
    ("same_survey", "reviewed", "ahead_s"), [(True, 12, 0), (False, 12, 2), (False, 7, 0), (False, 7, 200)]
)
def test_a_sensor_of_bare_levels_takes_no_judgment_from_a_reviewed_log(
    site, survey, log, decide, same_survey, reviewed, ahead_s
):
    for at_s in AT_S[:reviewed]:
        decide(log, at_s)
    rows = [(str(START + timedelta(seconds=AT_S[n] + ahead_s)), top + 1) for n, top in enumerate(TOPS)]
    import_file(survey if same_survey else site, as_csv(rows, ("time", "lmax_dba")), answers={"repeats": "all"})
    result = result_of(site)
    assert assessed(site) == sorted(top + (n >= reviewed) for n, top in enumerate(TOPS))
    assert (result.assessment.overall.judged.n, result.street.n) == (reviewed, 12)
    assert result.street.loud_by_category == {"CAR": 1}
    assert sum(passbys_behind(result, each).count() for each in result.all_samples) == 12
