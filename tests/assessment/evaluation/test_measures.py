"""A measure at a site, from its form to the banner, the report and the list of sites. The traffic is made up."""

import random
from datetime import date, timedelta
from importlib import import_module

import pytest
from django.apps import apps
from django.urls import reverse
from django.utils import timezone

from assessment.evaluation.topics import ChangeTopic
from assessment.models import Report
from assessment.pages.merging.actions import merge_sites, undo_merge
from assessment.reports.states import state_of
from assessment.results.campaigns import topic_settings
from assessment.results.stored import site_result
from surveys.merging.plan import Plan
from surveys.sites.actions.measures import add_measure
from surveys.sites.actions.sessions import add_session
from surveys.sites.actions.sites import create_site, edit_survey
from tests.api.calls import caller
from tests.assessment.evaluation.streets import NOW, THEN, nights, untimed, watch
from tests.assessment.reports.test_reports import issue
from tests.facts import has_facts
from tests.logs import humps, import_log, log_csv
from tests.records import form_values, import_file, page_text, pdf_pages

BEGAN = date(2026, 3, 1)
FELL = ("cars and pickups fell", "4.7 to 0.7 an hour", "Motorcycles did not")  # 84, then 12, in 18 hours


@pytest.fixture
def elm(town):
    return create_site(jurisdiction=town, name="Elm Street", code="ELM", speed_limit_mph=25, by=None)


def measure(site, started_on=BEGAN, name="Patrols", **values):
    return add_measure(site=site, name=name, started_on=started_on, by=None, **values)


def before_and_after(site):
    return [watch(site, nights(at, cars=cars, motorcycles=6)) for at, cars in ((THEN, 14), (NOW, 2))]


def topic(site, campaign=None):
    site.refresh_from_db()
    result = site_result(site, campaign)
    return ChangeTopic(site=site, result=result, saved=topic_settings(site, result))


def headline(site):
    return topic(site).lead().headline.replace("\xa0", " ")


@pytest.mark.slow
def test_the_change_leads_everywhere_from_when_it_is_recorded_until_it_is_removed(browse, town, site):
    before_and_after(site)
    pages = site.get_absolute_url(), town.get_absolute_url()
    assert not any("fell" in page_text(browse.get(each)) for each in pages)
    browse.post(reverse("add_measure", args=[site.pk]), {"name": "Patrols", "started_on": "2026-03-01"})
    assert has_facts(browse.get(pages[0]).context["banner"].headline, *FELL)
    assert has_facts(page_text(browse.get(pages[1])), *FELL)
    assert has_facts(topic(site).brief(), *FELL)
    issue(browse, site)
    report = Report.objects.get()
    first, *rest = pdf_pages(report.pdf)
    assert has_facts(first, *FELL)
    assert tuple("Each mark is one day or night" in text for text in (first, " ".join(rest))) == (True, False)
    browse.post(reverse("remove_measure", args=[site.measures.get().pk]))
    assert not any("fell" in page_text(browse.get(each)) for each in pages)
    assert state_of(report) == "outdated"


@pytest.mark.usefixtures("no_typesetting")
def test_a_measure_with_nothing_after_it_leaves_the_answer_and_its_report_alone(browse, town, site):
    watch(site, nights(THEN, cars=14))
    issue(browse, site)
    measure(site)
    response = browse.get(site.get_absolute_url())
    assert response.context["banner"].headline.startswith("A vehicle of 80")
    for text in map(page_text, (response, browse.get(town.get_absolute_url()))):
        assert "cannot be judged yet" in text
    assert (state_of(Report.objects.get()), topic(site).brief()) == ("current", "")
    watch(site, nights(NOW, cars=2))
    assert "cannot be judged" not in page_text(browse.get(site.get_absolute_url(), {"campaign": "2025"}))
    assert state_of(Report.objects.get()) == "current"


def test_the_list_follows_the_controls_data(browse, town, site, elm):
    before_and_after(site)
    watch(elm, nights(THEN, cars=14, motorcycles=6))
    measure(site, control=elm)
    assert has_facts(page_text(browse.get(town.get_absolute_url())), *FELL)
    assert "not watched at about the same dates" in topic(site).lead().limits
    watch(elm, nights(NOW, cars=2, motorcycles=6))
    assert has_facts(page_text(browse.get(town.get_absolute_url())), "6.7 to 2.7 an hour", "not clearly")
    measure(elm)
    assert "a measure was taken there too" in topic(site).lead().limits


def test_one_record_is_cut_at_each_measure(site):
    weeks = [NOW + timedelta(weeks=3 * n) for n in range(3)]
    watch(site, *(nights(at, cars=cars) for at, cars in zip(weeks, (20, 8, 1), strict=True)))
    measure(site, weeks[1].date())
    assert has_facts(headline(site), "vehicles fell", "6.7 to 1.5 an hour")  # 120 in 18 hours, then 54 in 36
    measure(site, weeks[2].date(), "A camera")
    assert has_facts(headline(site), "vehicles fell", "2.7 to 0.3 an hour")
    ((named, said),) = topic(site).shown()[-1].points
    assert ("Patrols" in named, "from 6.7 to 2.7" in said) == (True, True)
    measure(site, weeks[2].date() - timedelta(days=2), "Signs")
    assert ("from 2.7 to 0.3" in headline(site), "“Signs” began" in topic(site).lead().since) == (True, True)


@pytest.mark.parametrize("files", [1, 2])
def test_with_no_loud_vehicles_the_level_leads_even_within_one_campaign(site, files):
    rows = nights(NOW), nights(NOW + timedelta(weeks=4), quiet_dba=59.8)
    for each in [rows] if files == 1 else zip(rows):
        watch(site, *each)
    measure(site, date(2026, 7, 1))
    assert has_facts(headline(site), "L50", "fell", "3.2 dB")


def test_surveys_without_times_are_placed_by_their_dates(site):
    for cars, month in ((14, 2), (1, 4)):
        import_file(site, untimed(nights(THEN, cars=cars)), answers={"repeats": "all"}, started_on=date(2026, month, 1))
    measure(site)
    assert has_facts(headline(site), "vehicles fell", "153.8 to 11.0", "1,000")  # of 91


def test_a_cameras_record_that_spans_the_date_is_compared(site):
    later = NOW + timedelta(weeks=3)
    rows = [row for row in nights(NOW, cars=14) + nights(later, cars=2) if row[3] >= 80]
    survey = watch(site, rows, selection="loud only")
    measure(site, later.date())
    assert headline(site) == ""
    zone = site.jurisdiction.zone
    add_session(
        survey=survey,
        version=None,
        by=None,
        started_at=NOW.replace(tzinfo=zone),
        ended_at=(later + timedelta(weeks=3)).replace(tzinfo=zone),
    )
    assert headline(site).startswith("Loud vehicles fell from")


def test_unreviewed_logs_are_compared_with_a_logged_control(browse, site, elm):
    for street, at, loud in ((site, THEN, 70), (site, NOW, 2), (elm, THEN, 30), (elm, NOW, 31)):
        chance = random.Random(loud)
        tops = [(86 if n < loud else 66) + chance.uniform(-3, 3) for n in range(100)]
        import_log(street, log_csv(humps(tops, [30] * 100), start=at))
    measure(site, control=elm)
    assert headline(site).startswith("Loud events fell from")
    counts = topic(site).evaluations[0].found.overall
    assert counts.ratio.value == pytest.approx(2 / 70 / (31 / 30))
    assert "unidentified peaks" in page_text(browse.get(reverse("topic", args=[site.pk, "change"])))


def test_an_edit_is_in_the_history_and_a_control_must_be_another_of_the_towns_sites(browse, site, elm, outsider):
    address = reverse("edit_measure", args=[measure(site).pk])
    theirs = create_site(jurisdiction=outsider.memberships.get().jurisdiction, name="X", speed_limit_mph=25, by=None)
    for wrong in (site, theirs):
        assert (
            "control" in browse.post(address, form_values(browse.get(address), control=wrong.pk)).context["form"].errors
        )
    done = browse.post(address, form_values(browse.get(address), control=elm.pk, started_on="2026-04-02"), follow=True)
    assert "Control street: Elm Street" in page_text(done)  # though the site has no data yet
    history = page_text(browse.get(reverse("site_history", args=[site.pk])))
    assert "Mar 1, 2026 → Apr 2, 2026" in history
    assert "→ Elm Street" in history


def test_a_merge_takes_measures_and_controls_along_and_gives_them_back(town, site, elm):
    twin = create_site(jurisdiction=town, name="Main St", speed_limit_mph=25, by=None)
    own, other = measure(twin), measure(elm, control=twin)
    for each in (site, twin):
        each.refresh_from_db()
    plan = Plan(twin, site)
    merge = merge_sites(plan=plan, digest=plan.digest, by=None)
    assert (site.measures.get(), site.control_for.get()) == (own, other)
    undo_merge(merge=merge, by=None)
    assert (twin.measures.get(), twin.control_for.get()) == (own, other)


@pytest.mark.usefixtures("no_typesetting")
def test_a_report_follows_its_control_into_a_site_of_the_same_name(browse, town, site):
    """It is watched by day, so that it is no yardstick."""
    elm, twin = (create_site(jurisdiction=town, name="Elm", code=c, speed_limit_mph=25, by=None) for c in "AB")
    then, now = (at - timedelta(days=3, hours=11) for at in (THEN, NOW))
    for street, at, cars in ((site, THEN, 14), (site, NOW, 2), (twin, then, 9), (twin, now, 10)):
        watch(street, nights(at, 2, cars=cars))
    measure(site, control=twin)
    issue(browse, site)
    plan = Plan(*(town.sites.get(pk=each.pk) for each in (twin, elm)))
    merge_sites(plan=plan, digest=plan.digest, by=None)
    assert state_of(Report.objects.get()) == "current"
    watch(elm, nights(now + timedelta(weeks=1), 2, cars=1))
    assert state_of(Report.objects.get()) == "outdated"


def test_the_api_records_edits_judges_and_removes_a_measure(admin, site):
    before_and_after(site)
    api = caller(admin)
    made = api.post(f"/sites/{site.pk}/measures", {"name": "Patrols", "started_on": "2027-01-01"}).json()
    assert api.get(f"/sites/{site.pk}/change").json()["ratio"] is None
    address = f"/measures/{made['id']}"
    assert api.patch(address, {"version": 1, "control_id": str(site.pk)}).status_code == 422
    assert api.patch(address, {"version": 1, "started_on": "2026-03-01"}).json()["version"] == 2
    assert api.patch(address, {"version": 1, "name": "Late"}).status_code == 409
    found = api.get(f"/sites/{site.pk}/change").json()
    assert (found["ratio"], found["measure_ids"]) == (pytest.approx(0.4), [made["id"]])
    assert has_facts(found["headline"], *FELL)
    api.patch(address, {"version": 2, "archived": True})
    assert api.every(f"/sites/{site.pk}/measures") == []


def rename(survey, name):
    survey.refresh_from_db()
    edit_survey(survey=survey, version=survey.version, by=None, campaign=name)


def keep(browse, site, against):
    browse.post(reverse("report_part", args=[site.pk, "change"], query={"set": 1, "against": against}))


def test_a_saved_comparison_outlasts_a_new_name_and_says_when_its_campaign_is_gone(browse, site):
    first = watch(site, nights(THEN - timedelta(weeks=52), cars=14))
    watch(site, nights(THEN, cars=2))
    watch(site, nights(NOW, cars=2))
    keep(browse, site, f"{site.pk}/2024")
    rename(first, "Before the patrols")
    assert has_facts(topic(site).brief(), "vehicles fell", "4.7 to 0.7 an hour")
    rename(first, "2026")
    assert "no longer has a result" in topic(site).shown()[0].answer


def test_last_years_comparison_with_a_neighbor_stays_last_years(browse, site, elm):
    watch(elm, nights(THEN, cars=1))
    watch(site, nights(THEN, cars=14))
    keep(browse, site, f"{elm.pk}/2025")
    watch(site, nights(NOW, cars=2))
    assert [topic(site, year).other[0] for year in ("2025", "2026")] == [elm, site]


def test_comparisons_stored_by_name_are_migrated(admin, town, site, elm):
    theirs = watch(elm, nights(THEN, 1))
    first, _ = (watch(site, nights(at, 1)) for at in (THEN, NOW))
    neighbor = {"against": f"{elm.pk}/2025"}
    for campaign in ("2025", "2026"):  # as an earlier migration leaves the site's one setting
        site.report_parts.create(campaign=campaign, topic="change", settings=neighbor)
    elm.report_parts.create(campaign="2025", topic="change", settings={"against": f"{site.pk}/2025"})
    issued = {"jurisdiction": town, "author": admin, "issued_at": timezone.now(), "result": {}, "method_version": 1}
    settings, sites = {"change": neighbor, "limit": {"level_dba": 70}}, [str(site.pk), str(elm.pk)]
    report = site.reports.create(campaign="2025", settings=settings, sites=sites, **issued)
    # It was issued before Elm Street's comparison was chosen, since it rests on no other site.
    chosen_later = {"change": {"against": f"{site.pk}/2025"}}
    elm.reports.create(campaign="2024", number="2", settings=chosen_later, sites=[str(elm.pk)], **issued)
    import_module("assessment.migrations.0012_comparisons_by_survey").convert(apps, None)
    report.refresh_from_db()
    by_survey = {"surveys": [str(theirs.pk)], "campaign": "2025"}
    assert report.settings == {"change": by_survey, "limit": {"level_dba": 70}}
    assert dict(site.report_parts.values_list("campaign", "settings")) == {"2025": by_survey, "2026": {}}
    rename(first, "Before")
    assert topic(elm).other[1].campaign == "Before"
