"""A survey's dates, campaign and meter settings follow from what counts in it now. All data is simulated."""

from datetime import UTC, date, datetime
from functools import partial
from uuid import uuid4

import pytest
from django.db import transaction
from django.urls import reverse
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from assessment.epa.result_json import result_json
from assessment.results.stored import compute_results, site_results
from surveys.common.edits import Refused
from surveys.logs.actions import set_start
from surveys.models import Site, Survey
from surveys.passbys.roadside.actions import Entry, store_session
from surveys.sites.actions.sites import create_site, create_survey, edit_survey
from surveys.uploads.importing import set_withdrawn
from surveys.vocabulary import clocks
from tests.api.calls import caller, entry
from tests.logs import humps, import_log, log_csv
from tests.records import as_csv, form_values, import_file, modern_traffic, page_text, timed_csv


def passbys(start, heading="level", n=4, seed=0):
    return as_csv(modern_traffic(seed, n, start=f"{start} 07:00"), ("time", "category", "exhaust", heading))


def facts(survey):
    survey = Survey.objects.get(pk=survey.pk)
    return survey.started_on, survey.ended_on, survey.campaign_name, survey.response


def undo(upload, withdrawn=True):
    set_withdrawn(upload=upload, withdrawn=withdrawn, by=None)


def results(site):
    return site_results(Site.objects.get(pk=site.pk))


def test_an_undone_import_takes_its_dates_campaign_and_settings_with_it(site):
    survey = import_file(site, passbys("2024-05-12", "LASmax"))
    import_file(survey, passbys("2026-06-01", seed=1))
    assert facts(survey) == (date(2024, 5, 12), date(2026, 6, 1), "2024", "slow")
    undo(first := survey.uploads.earliest("pk"))
    assert facts(survey) == (date(2026, 6, 1), date(2026, 6, 1), "2026", "")
    assert [(each.campaign, each.samples[0].record.response) for each in results(site)] == [("2026", "")]
    undo(first, withdrawn=False)
    assert facts(survey) == (date(2024, 5, 12), date(2026, 6, 1), "2024", "slow")


def test_what_a_person_entered_outlasts_every_import_and_undo(site):
    survey = create_survey(site=site, started_on=date(2026, 5, 30), response="fast", by=None)
    undo(import_file(survey, passbys("2026-06-01", "LAFmax")).uploads.get())
    assert facts(survey) == (date(2026, 5, 30), None, "2026", "fast")
    assert site.surveys.present().count() == 1


def test_an_undone_import_leaves_no_survey_and_no_microphones(browse, site):
    rows = [(key, feet, "CAR", 70 - feet / 10) for key in "abc" for feet in (25, 50, 100)]
    survey = import_file(site, as_csv(rows, ("vehicle_id", "distance_ft", "category", "lmax_dba")))
    assert survey.microphones.present().count() == 3
    undo(upload := survey.uploads.get())
    assert (site.surveys.present().count(), survey.microphones.present().count()) == (0, 1)
    assert "Survey 1" not in page_text(browse.get(reverse("site_surveys", args=[site.pk])))
    assert "Survey 1" not in page_text(browse.get(site.get_absolute_url()))
    browse.post(reverse("restore_upload", args=[upload.uuid]))
    assert (site.surveys.present().count(), survey.microphones.present().count()) == (1, 3)


def test_a_log_whose_clock_was_never_set_is_dated_by_its_corrected_start(site):
    log = import_log(site, log_csv(humps([70, 75]), start=datetime(2000, 1, 1, 0, 5)))
    survey = Survey.objects.get()
    assert (survey.started_on, survey.campaign_name) == (None, str(survey.created_on.year))
    assert "2000" in survey.doubt
    set_start(log=log, started_at=datetime(2025, 8, 2, 4, tzinfo=UTC), by=None)
    assert facts(survey)[:3] == (date(2025, 8, 1), date(2025, 8, 1), "2025")
    assert Survey.objects.get().doubt == ""


@pytest.mark.parametrize("wrong", ["1970-01-01T00:00:09Z", "2000-01-01T06:00:00Z", "2091-01-01T00:00:00Z"])
def test_a_sensors_first_passby_from_a_wrong_clock_dates_nothing_and_is_queried(admin, browse, survey, wrong):
    route = f"/surveys/{survey.pk}/passbys"
    (api := caller(admin)).post(route, {"passbys": [entry(1, time=wrong)]})
    assert facts(survey)[0] is None
    api.post(route, {"passbys": [entry(2)]})
    assert facts(survey)[:3] == (date(2026, 5, 12), date(2026, 5, 12), "2026")
    assert Survey.objects.get().doubt in page_text(browse.get(survey.get_absolute_url())) != ""
    assert results(survey.site)[0].samples[0].n == 2


def test_a_devices_passby_or_session_from_months_before_dates_nothing(admin, survey):
    api, route = caller(admin), f"/surveys/{survey.pk}"
    api.post(f"{route}/passbys", {"passbys": [*map(entry, range(1, 4)), entry(9, time="2025-11-02T17:00:00Z")]})
    store_session(survey=survey, entry=Entry(uuid4(), 1, {"started_at": datetime(2015, 1, 2, tzinfo=UTC)}), by=admin)
    assert api.get(route).json().items() >= {"campaign_name": "2026", "doubtful_day": "2015-01-01"}.items()


def test_the_api_can_record_a_value_that_was_only_assumed_or_derived(admin, site):
    survey = import_file(site, passbys("2026-05-12"))
    given = {"version": survey.version, "distance_ft": 25, "ended_on": "2026-05-14"}
    assert caller(admin).patch(f"/surveys/{survey.pk}", given).status_code == 200
    survey = Survey.objects.get()
    assert survey.entered == {"started_on": "2026-05-12", "ended_on": "2026-05-14"}
    assert not survey.microphone.distance_assumed


def test_one_mistyped_year_dates_nothing_but_a_survey_of_2000_can_be_entered_as_such(site):
    rows = [("2016-05-12 07:00", "CAR", "normal", 60), *modern_traffic(0, 5)]
    survey = import_file(site, timed_csv(rows))
    assert (survey.started_on, survey.doubtful_day) == (date(2026, 5, 12), date(2016, 5, 12))
    old = import_file(site, passbys("2000-06-15", seed=2))
    edit_survey(survey=old, version=None, by=None, started_on=date(2000, 6, 15))
    assert (old.campaign_name, old.doubt) == ("2000", "")


@pytest.mark.parametrize(
    ("years", "strays"),
    [([2016, 2026, 2026], 1), ([2016, 2026], 1), ([2026, 2016], 0), ([2025, 2026], 0), ([2016] * 6 + [2026] * 9, 0)],
)
def test_strays_are_a_few_days_over_a_year_from_most(years, strays):
    assert clocks.count_strays([date(year, 5, 1) for year in years]) == strays


def change_street(browse, site, **changes):
    address = reverse("edit_site", args=[site.pk])
    assert browse.post(address, form_values(browse.get(address), **changes)).status_code == 302


def test_a_lower_limit_or_another_flow_leaves_earlier_campaigns_as_they_were(browse, town):
    site = create_site(jurisdiction=town, name="Ridge Road", speed_limit_mph=45, by=None)
    import_file(site, passbys("2025-05-12", n=60))
    before = result_json(results(site)[0])
    change_street(browse, site, speed_limit_mph=25, flow="cruising")
    import_file(site, passbys("2026-05-12", n=60, seed=1))
    now, then = results(site)
    assert result_json(then) == before
    assert (now.assessment.speed_limit_mph, now.assessment.flow) == (25, "cruising")


def test_a_limit_that_was_entered_wrongly_is_corrected_in_the_surveys_that_have_it(browse, site, survey):
    other = create_survey(site=site, speed_limit_mph=45, by=None)
    change_street(browse, site, speed_limit_mph=30, correct_surveys="mistake")
    assert dict(site.surveys.values_list("pk", "speed_limit_mph")) == {survey.pk: 30, other.pk: 45}


AT_TWO_MICROPHONES = as_csv(
    [(f"2025-03-0{n} 09:00", n, feet, "LT", 72 + n - feet / 10) for n in (1, 2) for feet in (25, 50)],
    ("time", "vehicle_id", "distance_ft", "category", "level"),
)
FILES = [
    passbys("2024-05-12", "LASmax", seed=1),
    passbys("2026-06-01", "LAFmax", seed=2),
    passbys("2026-07-04", seed=3, n=9),
    passbys("2000-01-01", seed=4),
    passbys("2019-09-09", seed=5, n=1),
    AT_TWO_MICROPHONES,
]


def state(survey):
    """All that the site says of it."""
    site = Site.objects.get(pk=survey.site_id)
    found = [result_json(each) for each in compute_results(site.jurisdiction, [site])[site.pk]]
    row = Survey.objects.values(*Survey.DERIVED, "doubtful_day").get(pk=survey.pk)
    return found, row, sorted(survey.microphones.present().values_list("distance_ft", flat=True))


def in_a_new_survey(site, work):
    with transaction.atomic():
        found = work(create_survey(site=site, by=None))
        transaction.set_rollback(True)
    return found


@pytest.mark.slow
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(steps=st.lists(st.integers(0, len(FILES) - 1), min_size=2, max_size=9))
@example(steps=[0, 2, 0])
@example(steps=[0, 0, 1, 0])
@example(steps=[5, 3, 5, 4, 2, 5])
def test_imports_undos_and_restores_give_the_result_of_importing_only_what_remains(site, steps):
    """A step imports its file, or else undoes or restores it. The slow file cannot join vehicles that count as fast."""
    remaining = set()

    def with_undos(survey):
        for n in steps:
            upload = survey.uploads.finished().filter(filename=f"{n}.csv").first()
            step = (
                partial(undo, upload, n in remaining) if upload else partial(import_file, survey, FILES[n], f"{n}.csv")
            )
            if (n < 2 and 1 - n in remaining) or (n == 0 and remaining and not upload):
                with pytest.raises(Refused):
                    step()
                continue
            step()
            remaining.symmetric_difference_update({n})
        return state(survey)

    def afresh(survey):
        for n in sorted(remaining):
            import_file(survey, FILES[n], f"{n}.csv")
        return state(survey)

    assert in_a_new_survey(site, with_undos) == in_a_new_survey(site, afresh)
