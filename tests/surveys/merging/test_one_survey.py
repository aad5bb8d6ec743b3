"""Moving a survey to another site. Every vehicle here is simulated."""

from datetime import UTC, datetime
from uuid import uuid4

import pytest

from assessment.pages.merging.actions import merge_sites
from assessment.results.stored import site_result
from surveys.common.edits import Refused
from surveys.merging.one_survey import move_survey
from surveys.merging.plan import Plan
from surveys.models import Passby, Upload
from surveys.passbys.roadside.actions import Entry, store_entries
from surveys.sites.actions.sites import create_site
from surveys.uploads.checking import check_upload
from tests.facts import has_facts
from tests.logs import humps, import_log, log_csv
from tests.records import draft, import_file, modern_traffic, page_text, submit_form, timed_csv

MAY = modern_traffic(1, 60)
JUNE = modern_traffic(2, 40, start="2026-06-12 07:00")


@pytest.fixture
def oak(town):
    return create_site(jurisdiction=town, name="Oak Avenue", speed_limit_mph=35, by=None)


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def assessed(*sites):
    return [(result := site_result(fresh(each))) and result.assessment.overall.every.n for each in sites]


def test_a_survey_moves_with_its_file_and_history_and_moves_back(browse, site, oak):
    import_file(oak, timed_csv(MAY))
    survey = import_file(site, timed_csv(JUNE))
    assert assessed(site, oak) == [40, 60]

    shown = submit_form(browse, "move_survey", survey.pk, target=oak.pk)
    assert has_facts(page_text(shown), "Survey 2", "Oak Avenue", "Main Street")
    assert (assessed(site, oak), fresh(survey).speed_limit_mph) == ([None, 100], 35)
    assert {each.site for each in (*survey.uploads.all(), *survey.history.all())} == {oak}
    assert has_facts(site.history.first().summary, "Survey 1", "Oak Avenue")
    assert "already has this file" in check_upload(draft(oak, timed_csv(JUNE))).refusal

    submit_form(browse, "move_survey", survey.pk, target=site.pk)
    survey = fresh(survey)
    assert (assessed(site, oak), survey.number, survey.speed_limit_mph) == ([40, 60], 1, 25)


def test_a_survey_that_keeps_another_speed_limit_is_assessed_apart(site, oak):
    import_file(oak, timed_csv(MAY))
    moved = move_survey(survey=import_file(site, timed_csv(JUNE)), target=fresh(oak), take_street=False, by=None)
    assert (moved.speed_limit_mph, moved.campaign_name) == (25, "2026, new limit")


@pytest.mark.parametrize(
    "send",
    [
        lambda site, n: import_file(site, timed_csv(MAY)),
        lambda site, n: import_file(site, timed_csv(MAY[20 * n :])),
        lambda site, n: import_log(site, log_csv(humps([70, 85, 72]))),
    ],
    ids=["same file", "overlapping files", "same log"],
)
def test_what_the_other_site_has_too_is_not_moved(browse, site, oak, send):
    for n, each in enumerate((oak, site)):
        send(each, n)
    survey = site.surveys.get()
    assert "count twice" in page_text(submit_form(browse, "move_survey", survey.pk, target=oak.pk))
    assert fresh(survey).site == site


def test_a_phone_goes_on_sending_to_the_moved_survey(surveyor, survey, oak):
    values = {"time": datetime(2026, 5, 12, 12, tzinfo=UTC), "lmax_dba": 70.0}
    first, second = Entry(uuid4(), 1, values), Entry(uuid4(), 1, values | {"lmax_dba": 80.0})
    store_entries(survey=survey, entries=[first], by=surveyor)
    moved = move_survey(survey=fresh(survey), target=fresh(oak), take_street=True, by=None)
    store_entries(survey=moved, entries=[first, second], by=surveyor)
    assert sorted(Passby.objects.at(oak).values_list("lmax_dba", flat=True)) == [70, 80]


def test_a_change_meanwhile_an_import_or_a_merge_stops_the_move(town, site, oak):
    def refused(target, words):
        with pytest.raises(Refused, match=words):
            move_survey(survey=fresh(survey), target=target, take_street=True, by=None)

    survey, stale = import_file(site, timed_csv(MAY)), fresh(oak)
    import_file(oak, timed_csv(JUNE))
    refused(stale, "just changed")
    oak.uploads.update(status=Upload.Status.PENDING)
    refused(fresh(oak), "being imported")
    oak.uploads.update(status=Upload.Status.PUBLISHED)
    plan = Plan(fresh(site), create_site(jurisdiction=town, name="Main St", speed_limit_mph=25, by=None))
    merge_sites(plan=plan, digest=plan.digest, by=None)
    refused(fresh(oak), "Undo that merge")


def test_another_towns_site_is_not_accepted(browse, outsider, survey):
    town = outsider.memberships.get().jurisdiction
    theirs = create_site(jurisdiction=town, name="Elm Street", speed_limit_mph=25, by=None)
    assert "Elm Street" not in page_text(submit_form(browse, "move_survey", survey.pk, target=theirs.pk))
    assert not theirs.surveys.exists()
