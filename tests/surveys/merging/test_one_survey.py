"""Moving a survey to another site. Every vehicle here is simulated."""

from datetime import UTC, datetime
from uuid import uuid4

import pytest
from django.urls import reverse

from assessment.pages.merging.actions import merge_sites, move_survey, undo_merge
from assessment.results.stored import site_result
from surveys.common.edits import Refused
from surveys.merging.plan import Plan
from surveys.models import Passby, Upload
from surveys.passbys.roadside.actions import Entry, store_entries
from surveys.readers import Choices
from surveys.sites.actions.sites import create_site, create_survey, edit_survey, set_archived
from surveys.uploads.checking import check_upload
from surveys.uploads.importing import import_checked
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
    assert has_facts(page_text(shown), "Survey 2", "Oak Avenue", "from 25 mph", "to 35 mph", "Main Street")
    assert (assessed(site, oak), fresh(survey).speed_limit_mph) == ([None, 100], 35)
    assert {each.site for each in (*survey.uploads.all(), *survey.history.all())} == {oak}
    assert has_facts(site.history.first().summary, "Survey 1", "Oak Avenue")
    assert "already has this file" in check_upload(draft(oak, timed_csv(JUNE))).refusal

    submit_form(browse, "move_survey", survey.pk, target=site.pk)
    survey = fresh(survey)
    assert (assessed(site, oak), survey.number, survey.speed_limit_mph) == ([40, 60], 1, 25)


def there_and_back(browse, survey, other):
    home = survey.site
    for target in (other, home):
        submit_form(browse, "move_survey", survey.pk, target=target.pk)
        assert fresh(survey).site == target
    return fresh(survey)


@pytest.mark.parametrize("own", [{"speed_limit_mph": 45}, {"speed_limit_mph": 35}, {"flow": "cruising"}])
def test_a_survey_comes_back_with_its_own_street_and_its_number(browse, site, oak, own):
    survey = import_file(site, timed_csv(JUNE))
    edit_survey(survey=fresh(survey), version=None, by=None, **own)
    import_file(site, timed_csv(MAY))
    back = there_and_back(browse, survey, oak)
    assert {name: getattr(back, name) for name in own} == own
    assert (back.number, assessed(site)) == (1, [40])  # not pooled with May's 60
    assert "Moved to Oak Avenue" in page_text(browse.get(reverse("survey_history", args=[survey.pk])))


def test_the_message_says_what_became_of_a_surveys_own_speed_limit(browse, site, oak):
    survey = create_survey(site=site, speed_limit_mph=45, by=None)
    shown = page_text(submit_form(browse, "move_survey", survey.pk, target=oak.pk))
    assert has_facts(shown, "keeps", "45 mph", "site has 35 mph")
    create_survey(site=site, by=None)  # which takes its number
    shown = page_text(submit_form(browse, "move_survey", survey.pk, target=site.pk, take_street="on"))
    assert has_facts(shown, "Survey 2", "from 45 mph", "to 25 mph", "enter 45 mph")


@pytest.mark.parametrize("first", ["file", "entries"])
@pytest.mark.parametrize("moves", [0, 1], ids=["the earlier", "the later"])
def test_vehicles_that_were_said_to_be_different_can_move_back(browse, site, oak, first, moves):
    earlier = import_file(site, timed_csv(MAY))
    if first == "entries":
        Passby.objects.update(upload=None)
        Upload.objects.all().delete()
    later = import_file(site, timed_csv(MAY[20:]), "b.csv", answers={"repeats": "all"})
    said = later.uploads.get().distinct_from
    create_survey(site=oak, by=None)
    for _ in range(2):
        there_and_back(browse, fresh((earlier, later)[moves]), oak)
    assert (assessed(site), later.uploads.get().distinct_from) == ([60 + 40], said)


def test_logs_that_were_said_to_be_different_can_move_back(browse, site, oak):
    import_log(site, log_csv(humps([70, 85, 72])))
    log = import_log(site, log_csv(humps([70, 85, 72, 90])), choices=Choices(answers={"repeats": "all"}))
    there_and_back(browse, log.survey, oak)


def test_undoing_a_merge_takes_back_that_the_vehicles_were_different(browse, site, oak):
    import_file(oak, timed_csv(MAY))
    survey = import_file(site, timed_csv(MAY[20:]))
    plan = Plan(fresh(site), fresh(oak))
    undo_merge(merge=merge_sites(plan=plan, digest=plan.digest, keep_both=True, by=None), by=None)
    assert "count twice" in page_text(submit_form(browse, "move_survey", survey.pk, target=oak.pk))


def test_a_survey_moves_once_its_copies_are_deleted(browse, site, oak):
    import_file(oak, timed_csv(MAY[20:]))
    survey = import_file(site, timed_csv(MAY))
    Passby.objects.filter(pk__in=[each.pk for each in Passby.objects.at(site).order_by("time")][20:]).update(
        deleted=True
    )
    submit_form(browse, "move_survey", survey.pk, target=oak.pk)
    assert assessed(site, oak) == [None, 40 + 20]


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


@pytest.fixture(params=["moved", "merged"])
def take_away(request, site, oak):
    """Takes a survey to Oak Avenue behind the back of whoever has read it, as while they wait for its site's lock."""

    def take(survey):
        if request.param == "moved":
            move_survey(survey=fresh(survey), target=fresh(oak), take_street=False, by=None)
        else:
            plan = Plan(fresh(site), fresh(oak))
            merge_sites(plan=plan, digest=plan.digest, by=None)

    return take


@pytest.mark.parametrize("sent", [slice(1, 2), slice(0, 2)], ids=["new", "with a repeat"])
def test_entries_that_arrive_during_a_move_count_once_at_the_new_site(surveyor, survey, oak, take_away, sent):
    entries = [Entry(uuid4(), 1, {"time": datetime(2026, 5, 12, n, tzinfo=UTC), "lmax_dba": 70.0}) for n in (12, 13)]
    store_entries(survey=survey, entries=entries[:1], by=surveyor)
    take_away(survey)
    assert assessed(oak) == [1]
    store_entries(survey=survey, entries=entries[sent], by=surveyor)
    assert assessed(oak) == [2]


def test_an_edit_during_a_move_reaches_the_new_sites_result_and_history(site, oak, take_away):
    survey = import_file(site, timed_csv(MAY))
    take_away(survey)
    assert assessed(oak) == [60]
    set_archived(subject=survey, archived=True, by=None)
    assert (assessed(oak), survey.history.first().site) == ([None], oak)


def test_a_file_that_was_checked_before_a_move_is_imported_at_the_new_site(survey, oak, take_away):
    import_file(oak, timed_csv(JUNE))
    new, repeated = (check_upload(draft(fresh(survey), timed_csv(rows))) for rows in (MAY, JUNE[10:]))
    take_away(survey)
    with pytest.raises(Refused, match="have just come from"):
        import_checked(repeated, by=None)
    import_checked(new, by=None)
    assert {upload.site for upload in survey.uploads.all()} == {oak}
    assert Passby.objects.at(oak).count() == 40 + 60


def test_a_stale_page_says_that_the_survey_is_there_already(browse, survey, oak):
    submit_form(browse, "move_survey", survey.pk, target=oak.pk)
    assert "already at that site" in page_text(submit_form(browse, "move_survey", survey.pk, target=oak.pk))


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
