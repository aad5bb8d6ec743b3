"""A simulated town that has every kind of record."""

import io
from datetime import date, datetime
from itertools import accumulate

from django.urls import reverse
from PIL import Image

from assessment.epa.baselines import actions as standards
from assessment.models import Ordinance, Study
from assessment.pages.merging.actions import merge_sites, move_survey
from assessment.remedies.actions import save_ordinance
from assessment.remedies.assumptions import save_assumptions
from assessment.reports import actions as reports
from assessment.reports.memo_form import save_memo
from assessment.reports.site_draft import SiteDraft
from assessment.reports.site_topics import TOPICS
from assessment.reports.study_draft import StudyDraft
from assessment.results import study_actions as studies
from assessment.results.stored import site_result
from surveys.accounts import actions as accounts
from surveys.accounts.access import digest
from surveys.logs.whole_review import clear_review
from surveys.merging.plan import Plan
from surveys.models import Passby, Site, Survey
from surveys.passbys.review import actions as review
from surveys.recordings.clips.actions import delete_clips, set_clip_shared
from surveys.recordings.second_listening import start_sample
from surveys.shifts.actions import add_shift
from surveys.shifts.scopes import Scope
from surveys.sites.actions import categories, homes, measures, sites
from surveys.sites.actions.instruments import add_instrument
from surveys.sites.actions.sessions import add_session
from surveys.sites.actions.watched import set_periods
from surveys.uploads import importing
from surveys.vocabulary.periods import Periods
from tests.api.calls import Caller, entry
from tests.assessment.logs.reviewing import UNDECIDED, decision, send_decisions
from tests.dropoff import upload_runs
from tests.logs import humps, import_log, log_csv, tap
from tests.recordings import label_clips, stored_recording
from tests.records import (
    PASSWORD,
    as_csv,
    cruising,
    draft,
    form_values,
    import_file,
    member,
    modern_traffic,
    speed_csv,
    timed_csv,
)
from tests.released.answers import ADMIN, TOKEN

RUNS = b"""run,distance_ft,height_ft,l10_dba,leq_dba,ground_cover
1,50,5,71,68,short_grass
1,100,5,66.5,64,short_grass
1,200,5,62,60,short_grass
2,50,5,72,69,short_grass
2,200,5,64,61,short_grass
"""
SPEAKER = b"Ground,Band,Distance (ft),Level (dB),Ambient (dB)\nShort grass,A,25,80,40\nShort grass,A,100,66,40\n"


def build_town(signed_in):
    admin = accounts.create_first_account(name="Test admin", email=ADMIN, password=PASSWORD)
    town = accounts.create_jurisdiction(name="Simulated Town", admin=admin, time_zone="America/Chicago")
    member(town, "viewer")
    accounts.invite(jurisdiction=town, invitee="A colleague", role="surveyor", by=admin)
    accounts.create_token(jurisdiction=town, name="Sensor", role="surveyor", by=admin)
    town.api_tokens.update(token_digest=digest(TOKEN))
    categories.add_category(jurisdiction=town, code="TRAM", name="Tram", counts_as="apart")
    client = signed_in(admin)
    site = add_streets(town, admin)
    add_entries(site, client, Caller(TOKEN))
    add_recording(town, admin)
    add_studies(town, client, admin)
    add_corrections(town, admin)
    add_moved_survey(town, admin)
    issue_twice(Site.objects.get(pk=site.pk), admin)
    client.get(town.get_absolute_url())


def add_streets(town, by):
    streets = [sites.create_site(jurisdiction=town, name=f"Street {n}", speed_limit_mph=25, by=by) for n in range(1, 6)]
    for n, street in enumerate(streets):
        import_file(street, timed_csv(modern_traffic(n, 120, typical=59 + n, defective=0.1)))
    summaries = [each for street in streets for each in site_result(Site.objects.get(pk=street.pk)).for_baseline()]
    baseline = standards.add_baseline(jurisdiction=town, name="Our streets", sites=summaries, by=by)
    standards.use_baseline(jurisdiction=town, baseline=baseline)
    limit = {"title": "Code 9", "zone": "", "level_dba": 75, "by_category": {"HT": 85}, "tolerance_db": 2}
    save_ordinance(ordinance=Ordinance(jurisdiction=town), **limit)
    save_assumptions(jurisdiction=town, version=None, officer_cost=65, patrols_deterred=30)

    site, photo = streets[0], io.BytesIO()
    Image.new("RGB", (16, 12), "green").save(photo, "JPEG")
    place = {"name": "Улица 1, “east”", "latitude": 39.0, "longitude": -94.5, "photo": photo.getvalue()}
    sites.edit_site(site=site, version=None, by=by, **place)
    sites.set_logo(jurisdiction=town, jpeg=photo.getvalue())
    homes.add_home(site=site, name="No. 12", distance_ft=150, by=by)
    measures.add_measure(site=site, name="Patrols", started_on=date(2026, 1, 5), control=streets[2], by=by)
    bins = [(level, level + 0.4, 10 - abs(level - 64), "CAR", "normal") for level in range(58, 71)]
    tally = as_csv(bins, ("level_from_dba", "level_to_dba", "count", "category", "exhaust"))
    import_file(site, tally, started_on=date(2025, 5, 12))
    survey = site.surveys.get(number=1)
    rows = Passby.objects.of(survey).filter(category="HT")
    change = {"field": "exclusion_reason", "value": "Road works", "reason": "A diversion"}
    review.change_rows(survey=survey, rows=rows, expected=rows.count(), by=by, **change)
    undone = import_file(streets[1], timed_csv(modern_traffic(9, 5))).uploads.get()
    importing.set_withdrawn(upload=undone, withdrawn=True, by=by)
    draft(site, b"lmax_dba\n71\n", "draft.csv", by=by)
    sites.set_archived(subject=streets[4], archived=True, by=by)
    return site


def add_entries(site, client, sensor):
    """From a sensor; and from the roadside, as taps that are matched to a log whose other peaks are accepted."""
    survey = sites.create_survey(site=site, by=None)
    sent = [entry(1), entry(2, lmax_dba=None), entry(3, category="TRAM"), entry(1, revision=2, lmax_dba=68.5)]
    assert sensor.post(f"/surveys/{survey.pk}/passbys", {"passbys": sent[:3]}).json()["added"] == 3
    assert sensor.post(f"/surveys/{survey.pk}/passbys", {"passbys": sent[3:]}).json()["corrected"] == 1
    gaps_s = [15, 31, 22, 47, 26, 38, 19, 55, 24, 42, 29, 35]
    log = import_log(survey, log_csv(humps([70, 66, 81, 68, 72, 65, 77, 69, 71, 67, 74, 73], gaps_s)))
    taps = [tap(at_s - 200) for at_s in accumulate(gaps_s[:-1])]
    client.post(reverse("roadside_entries", args=[survey.pk]), {"items": taps}, content_type="application/json")
    matching = reverse("match_log", args=[log.pk])
    client.post(matching, {"digest": client.get(matching).context["proposal"].digest})
    send_decisions(client, log, decision(sum(gaps_s), UNDECIDED, ("rejected", *UNDECIDED[1:])))
    assert clear_review(log=log, by=None) == 1
    client.post(reverse("accept_peaks", args=[log.pk]))
    assert Passby.objects.of(survey).counted().count() == 14


def add_recording(town, by):
    """With a clip that is chosen for a report, one that was deleted, and a second listener's sample."""
    site = sites.create_site(jurisdiction=town, name="Recorded Street", speed_limit_mph=25, by=by)
    recording = stored_recording(site, [85, 70, 90])
    chosen, _, deleted = recording.clips.order_by("offset_ms")
    label_clips(recording.log, "CAR", "normal")
    start_sample(log=recording.log, draw=lambda levels: [1, 0], by=by)
    set_clip_shared(clip=chosen, shared=True, by=by)
    delete_clips(recording=recording, clip=deleted, by=by)


def add_studies(town, client, by):
    road = sites.create_site(jurisdiction=town, name="Highway", speed_limit_mph=55, flow="cruising", by=by)
    survey = import_file(road, speed_csv(cruising(1, 80)), distance_ft=50)
    upload_runs(client, survey, RUNS)
    upload_runs(client, survey, SPEAKER, "upload_speaker_tests")
    for kind in ("emission", "dropoff"):
        address = reverse("add_study", args=[town.slug, kind])
        client.post(address, form_values(client.get(address), title=kind.title(), chosen=[survey.pk]))
    study = Study.objects.get(kind="emission")
    what_if = client.get(reverse("study_tab", args=[study.pk, "what-if"]))
    client.post(reverse("keep_study_tab", args=[study.pk, "what-if"]), form_values(what_if, set=1, speed_1_mph=30))
    study = Study.objects.get(kind="dropoff")
    reports.issue_study(study=study, digest=StudyDraft(study).digest, supersedes="", by=by)
    studies.archive_study(study=study, archived=True)


def add_corrections(town, by):
    """A twin of a street, with a session, a shift and its time watched, merged into it."""
    twin = sites.create_site(jurisdiction=town, name="Fourth Street", speed_limit_mph=25, by=by)
    meter = add_instrument(jurisdiction=town, kind="meter", model="A meter", serial="1", lab_dates=["2026-01-05"])
    survey = import_file(twin, timed_csv(modern_traffic(11, 20, start="2026-06-02 07:00")))
    add_session(survey=survey, version=None, by=by, meter=meter, calibration_before_db=94, calibration_after_db=93.7)
    add_shift(scope=Scope(survey, "levels"), amount=0.3, reason="The meter read low", seen=0, by=by)
    morning = Periods.between([(datetime(2026, 6, 2, 7, tzinfo=town.zone), datetime(2026, 6, 2, 8, tzinfo=town.zone))])
    set_periods(survey=survey, upload=survey.uploads.get().uuid, periods=morning, version=None, by=by)
    plan = Plan(Site.objects.get(pk=twin.pk), town.sites.get(name="Street 4"))
    merge_sites(plan=plan, digest=plan.digest, by=by)


def add_moved_survey(town, by):
    """Survey 2 of one street becomes Survey 1 of another, whose speed limit equals its own by chance."""
    wrong, right = (
        sites.create_site(jurisdiction=town, name=name, speed_limit_mph=limit, by=by)
        for name, limit in (("Wrong Street", 25), ("Right Street", 35))
    )
    import_file(wrong, timed_csv(modern_traffic(12, 20)))
    survey = import_file(wrong, timed_csv(modern_traffic(13, 20, start="2026-06-03 07:00")), speed_limit_mph=35)
    move_survey(survey=Survey.objects.get(pk=survey.pk), target=Site.objects.get(pk=right.pk), take_street=False, by=by)


def issue_twice(site, by):
    result, number = site_result(site), ""
    words = {"complaint": "Loud cars.\nAt night.", "recommendation": "Patrol.", "follow_up_on": date(2027, 5, 12)}
    save_memo(site=site, result=result, seen="", finding="", by=by, **words)
    for _ in range(2):
        seen = SiteDraft(site, result).digest
        report = reports.issue_report(site=site, campaign=result.campaign, digest=seen, supersedes=number, by=by)
        number = report.number
    reports.set_shared(report=report, shared=True)
    for key, topic in TOPICS.items():
        reports.set_part(site=site, result=result, topic=key, settings=topic(site=site, result=result).settings)
