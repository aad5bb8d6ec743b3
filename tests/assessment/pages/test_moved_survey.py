"""What follows a survey to another site, and what stays. Every vehicle here is simulated."""

import pytest
from django.urls import reverse

from assessment.models import Report, Study
from assessment.reports.actions import set_part
from assessment.reports.states import state_of
from assessment.results.campaigns import topic_settings
from assessment.results.stored import site_result
from assessment.results.summaries import refresh
from surveys.sites.actions.sites import create_site, set_archived
from tests.assessment.reports.test_memo import current, open_form
from tests.assessment.reports.test_reports import issue
from tests.records import import_file, modern_traffic, page_text, submit_form, timed_csv
from tests.surveys.merging.test_one_survey import JUNE, MAY, fresh


@pytest.fixture
def oak(town):
    return create_site(jurisdiction=town, name="Oak Avenue", speed_limit_mph=35, by=None)


def write(browse, survey, complaint, **settings):
    open_form(browse, survey)(complaint=complaint)
    site = fresh(survey.site)
    set_part(site=site, result=site_result(site), topic="streets", settings=settings)


def written(site):
    draft = current(site)
    return draft.memo.complaint, topic_settings(draft.site, draft.result)


def move(browse, survey, target):
    return page_text(submit_form(browse, "move_survey", survey.pk, target=target.pk))


def test_the_memo_and_topics_follow_and_the_wrong_street_does_not_take_them(browse, site, oak):
    survey = import_file(site, timed_csv(JUNE))
    write(browse, survey, "Oak is loud.")
    assert "Its memo" in move(browse, survey, oak)
    import_file(site, timed_csv(MAY))
    assert (written(site), written(oak)) == (("", {}), ("Oak is loud.", {"streets": {}}))


@pytest.mark.parametrize("archived", [False, True])
def test_they_go_with_the_last_of_their_surveys_that_counts(browse, site, oak, archived):
    may, june = import_file(site, timed_csv(MAY)), import_file(site, timed_csv(JUNE))
    write(browse, june, "It is loud.")
    if archived:
        set_archived(subject=fresh(may), archived=True, by=None)
    else:
        assert "Its memo" not in move(browse, may, oak)
        assert (written(site), written(oak)) == (("It is loud.", {"streets": {}}), ("", {}))
    move(browse, june, oak)
    assert written(oak) == ("It is loud.", {"streets": {}})
    assert (site.memos.count(), site.report_parts.count()) == (0, 0)


def test_both_sites_words_and_settings_outlast_a_move_and_its_undoing(browse, site, oak):
    stray, own = import_file(site, timed_csv(JUNE)), import_file(oak, timed_csv(MAY))
    write(browse, stray, "The first complaint.", mark=1)
    write(browse, own, "The second complaint.", mark=2)
    first, second = written(site), written(oak)
    move(browse, stray, oak)
    assert (written(oak), site.report_parts.count()) == (second, 0)
    assert "The first complaint." in page_text(browse.get(reverse("edit_memo", args=[own.pk])))
    move(browse, stray, site)
    assert (written(site), written(oak)) == (first, second)


def test_an_issued_report_stays_and_goes_out_of_date_and_summaries_and_studies_follow(browse, town, site, oak):
    survey = import_file(site, timed_csv(JUNE))
    study = Study.objects.create(jurisdiction=town, kind="emission", title="Curves")
    study.surveys.add(survey)
    issue(browse, site)
    refresh(town)
    move(browse, survey, oak)
    refresh(town)
    assert [fresh(each).summary.vehicles for each in (site, oak)] == [None, 40]
    assert "Oak Avenue" in page_text(browse.get(reverse("edit_study", args=[study.pk])))
    assert (Report.objects.get().site, state_of(Report.objects.get())) == (site, "outdated")
    move(browse, survey, site)
    assert state_of(Report.objects.get()) == "current"
    move(browse, survey, oak)
    import_file(site, timed_csv(modern_traffic(3, 50)))
    assert state_of(Report.objects.get()) == "outdated"
