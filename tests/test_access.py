"""Every route, tried as each role, an outsider and a visitor."""

import io

import pytest
from django.db import connection, reset_queries, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone
from PIL import Image

from assessment.epa.baselines.actions import add_baseline
from assessment.models import Report
from assessment.models.reports import MEMO_DAY
from assessment.published import epa
from surveys.accounts.actions import create_token, invite
from surveys.models import Job, Run, SpeakerReading
from surveys.sites.actions.sites import edit_site
from tests.recordings import stored_recording
from tests.records import as_csv, body, fleet, import_file
from tests.records import draft as draft_of

ROLES = ["viewer", "surveyor", "admin"]
# Each route, under the least role that may use it and the record that its address names.
ROUTES = {
    "viewer": {
        "jurisdiction": "dashboard geojson priorities patrols town_draft town_reports baselines ordinances plan "
        "studies tool reports guide printed_guide field_sheet template",
        "site": "site topic export_results export_data site_reports draft_report draft_cover "
        "draft_word site_history site_surveys",
        "survey": "survey survey_vehicles survey_history export_survey survey_watched",
        "runs": "survey_runs export_runs speaker_tests export_speaker_tests",
        "upload": "original_upload",
        "log": "log log_trace log_pdf export_hours",
        "report": "report report_file report_word",
        "photo": "photo",
        "recording": "recording",
        "clip": "clip_sound",
        "job": "job job_progress job_file",
        "study": "study study_tab study_reports study_draft study_workbook",
        "baseline": "baseline export_baseline",
        "ordinance": "ordinance export_exceeding",
    },
    "surveyor": {
        "jurisdiction": "add_site upload_new_site build_baseline import_baseline add_study log_new_site "
        "issue_town_report show_specialist_tools hide_specialist_tools",
        "study": "edit_study archive_study restore_study keep_study_tab issue_study",
        "report": "share_report revoke_link withdraw_report",
        "site": "edit_site archive_site restore_site add_survey upload_new_survey start_roadside issue_report "
        "report_part log_new_survey edit_assumptions",
        "survey": "edit_memo edit_survey archive_survey restore_survey add_passby upload_to_survey type_in "
        "roadside roadside_entries add_microphone log_to_survey add_session edit_watched",
        "town to record": "recording_new_site",
        "site to record": "recording_new_survey",
        "survey to record": "recording_to_survey",
        "session": "edit_session delete_session restore_session",
        "microphone": "edit_microphone remove_microphone make_reference",
        "runs": "type_runs upload_runs upload_speaker_tests runs_from_logs",
        "homes": "add_home add_measure runs_new_survey",
        "run": "edit_run delete_run restore_run",
        "speaker": "edit_speaker_reading delete_speaker_reading restore_speaker_reading",
        "home": "edit_home remove_home",
        "measure": "edit_measure remove_measure",
        "change": "undo_change",
        "recording": "delete_all_clips",
        "clip": "share_clip delete_clip",
        "shifts": "shift_clock shift_levels move_survey",
        "shift": "undo_shift",
        "merging": "merge_site",
        "merge": "undo_merge",
        "upload": "undo_upload restore_upload rejected_rows another_site",
        "draft": "upload import_upload discard_upload",
        "log": "log_start review_log decide_peak accept_peaks clear_review restore_review match_log unmatch_log "
        "second_listener answer_second finish_second",
    },
    "admin": {
        "jurisdiction": "edit_logo edit_jurisdiction people categories add_category remove_category use_epa_baseline "
        "add_ordinance choose_law tokens backup download_data instruments add_meter add_calibrator",
        "instrument": "edit_instrument",
        "token": "revoke_token take_over_token",
        "baseline": "use_baseline remove_baseline",
        "ordinance": "edit_ordinance remove_ordinance",
        "membership": "edit_member remove_member make_reset_link",
        "invitation": "withdraw_invitation",
    },
}
GUARDED = [
    (name, least, record)
    for least, records in ROUTES.items()
    for record, names in records.items()
    for name in names.split()
]
MORE_ARGUMENTS = {
    "template": ["tally", "xlsx"],
    "type_in": ["tally"],
    "topic": ["change"],
    "tool": ["hill"],
    "choose_law": ["denver"],
    "add_study": ["emission"],
    "study_tab": ["tests"],
    "keep_study_tab": ["what-if"],
    "report_part": ["limit"],
    "export_exceeding": ["csv"],
    "export_results": ["csv"],
    "export_data": ["xlsx"],
    "export_survey": ["csv"],
    "export_runs": ["csv"],
    "export_speaker_tests": ["xlsx"],
    "export_hours": ["csv"],
}
OTHER_STATUSES = {
    ("roadside_entries", "surveyor"): (400,),  # it takes only JSON
    ("roadside_entries", "admin"): (400,),
    ("decide_peak", "surveyor"): (400,),  # so does this
    ("decide_peak", "admin"): (400,),
    ("answer_second", "surveyor"): (400,),
    ("answer_second", "admin"): (400,),
    ("survey_vehicles", "viewer"): (200, 404),  # a POST changes rows: see test_review.py
}
SERVER_ADMIN = ["add_jurisdiction", "open_example"]
SIGNED_IN = ["home", "roadside_home", "account", "change_password", "sign_out"]
PUBLIC = ["health", "roadside_worker", "sign_in", "forgot_password"]
# tests/surveys/accounts and tests/assessment/pages/test_program.py cover these.
ELSEWHERE = ["unsent_form", "reset_former_member"]  # in tests/surveys/accounts
ELSEWHERE += [
    "transfer",
    "transfer_chunk",
    "transfer_finish",
    "transfer_cancel",
]  # only their sender’s: test_transfers.py
BY_TOKEN = ["first_run", "restore_backup", "accept_invitation", "reset_password", "shared_report", "shared_report_file"]
BY_TOKEN += ["shared_clip"]  # in tests/assessment/reports/test_clips.py


def all_routes(resolver=None):
    for pattern in (resolver or get_resolver()).url_patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern
        elif pattern.namespace != "api":  # tests/api/test_access.py walks those
            yield from all_routes(pattern)


def test_no_route_is_missing_from_these_tests():
    listed = [*(name for name, _, _ in GUARDED), *SERVER_ADMIN, *SIGNED_IN, *PUBLIC, *BY_TOKEN, *ELSEWHERE]
    assert sorted(route.name for route in all_routes()) == sorted(listed)


def test_only_the_public_routes_opt_out_of_signing_in():
    assert {r.name for r in all_routes() if not getattr(r.callback, "login_required", True)} == {*PUBLIC, *BY_TOKEN}


@pytest.fixture
def keys(town, site, admin, viewer):
    survey = import_file(site, as_csv(fleet("M/C", normal=[70])))
    jpeg = io.BytesIO()
    Image.new("RGB", (8, 8)).save(jpeg, "JPEG")
    edit_site(site=site, version=1, by=None, photo=jpeg.getvalue())
    invite(jurisdiction=town, invitee="A colleague", role="viewer", by=admin)
    create_token(jurisdiction=town, name="Their sensor", role="viewer", by=admin)
    draft = draft_of(site, b"lmax_dba\n71\n", "b.csv")
    report = Report.objects.create(
        jurisdiction=town,
        site=site,
        author=admin,
        issued_at=timezone.now(),
        result={},
        pdf=b"%PDF",
        settings={MEMO_DAY: "2026-01-01"},
        method_version=1,
    )
    recording = stored_recording(survey, [70])
    return {
        "recording": recording.pk,
        "clip": recording.clips.get().pk,
        "jurisdiction": town.slug,
        "site": site.pk,
        "survey": survey.pk,
        "microphone": survey.microphone.pk,
        "change": survey.history.first().pk,
        "upload": survey.uploads.earliest("pk").uuid,
        "draft": draft.uuid,
        "log": recording.log_id,
        "report": report.pk,
        "baseline": add_baseline(jurisdiction=town, name="Theirs", sites=epa.baselines().sites, by=None).pk,
        "study": town.studies.create(kind="emission", title="Curves", settings={"method": "general"}).pk,
        "ordinance": town.ordinances.create(title="Code 9", level_dba=60).pk,
        "town to record": town.slug,
        "site to record": site.pk,
        "survey to record": survey.pk,
        "runs": survey.pk,
        "run": Run.objects.create(survey=survey, name="1").pk,
        "speaker": SpeakerReading.objects.create(
            survey=survey, band="A", source_height_ft=0, height_ft=4, distance_ft=25, level_db=80
        ).pk,
        "session": survey.sessions.create(observer="An observer").pk,
        "instrument": town.instruments.create(kind="meter", model="Their meter").pk,
        "merging": site.pk,
        "merge": site.merges_in.create(source=site, undone=True).pk,
        "shifts": survey.pk,
        "shift": survey.shifts.create(kind="levels", amount=1, reason="Drift").pk,
        "homes": site.pk,
        "home": site.homes.create(name="12 Elm Street", distance_ft=100).pk,
        "measure": site.measures.create(name="Patrols", started_on="2020-07-01").pk,
        "photo": site.photo_id,
        "job": Job.objects.create(jurisdiction=town, arguments={}, status="done", filename="theirs.csv").pk,
        "membership": viewer.memberships.get().pk,
        "invitation": town.invitations.get().pk,
        "token": town.api_tokens.get().pk,
    }


def attempt(client, method, address):
    """The status, where it leads, and whether anything was written. The write is undone."""
    reset_queries()  # Django keeps only so many
    client.cookies.pop("messages", None)
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        response = getattr(client, method)(address)
        body(response)
        transaction.set_rollback(True)
    wrote = any(query["sql"].startswith(("INSERT", "UPDATE", "DELETE")) for query in queries)
    return response.status_code, response.get("Location", ""), wrote


@pytest.mark.parametrize("least", ROUTES)
def test_each_route_admits_its_roles_and_no_one_else(least, keys, signed_in, outsider, request, subtests):
    """The routes share their records, since each attempt is undone."""
    outsider.is_superuser = True  # even running the server opens no other jurisdiction
    outsider.save()
    users = {"outsider": outsider} | {role: request.getfixturevalue(role) for role in ROLES}
    clients = {who: signed_in(user) for who, user in users.items()}
    for record, names in ROUTES[least].items():
        for name in names.split():
            with subtests.test(name):
                check_route(name, reverse(name, args=[keys[record], *MORE_ARGUMENTS.get(name, [])]), least, clients)


def check_route(name, address, least, clients):
    for who, client in clients.items():
        outcomes = [attempt(client, method, address) for method in ("get", "post")]
        outcomes = [outcome for outcome in outcomes if outcome[0] != 405]
        assert outcomes
        for status, location, wrote in outcomes:
            if who in ROLES[ROLES.index(least) :]:
                assert status in OTHER_STATUSES.get((name, who), (200, 302)), who
                assert not location.startswith(reverse("sign_in")), who
            else:
                assert (status, wrote) == (404, False), who
    for method in ("get", "post"):
        assert attempt(Client(), method, address) == (302, f"{reverse('sign_in')}?next={address}", False)


@pytest.mark.parametrize("name", SERVER_ADMIN)
def test_only_who_runs_the_server_may_add_a_jurisdiction(name, signed_in, viewer, surveyor, admin):
    for user in (viewer, surveyor, admin):
        assert attempt(signed_in(user), "post", reverse(name)) == (404, "", False)
    assert attempt(Client(), "post", reverse(name))[1].startswith(reverse("sign_in"))
    viewer.is_superuser = True
    viewer.save()
    assert attempt(signed_in(viewer), "post", reverse(name))[0] in (200, 302)


@pytest.mark.parametrize("name", SIGNED_IN)
def test_personal_pages_need_only_an_account(name, signed_in, viewer, surveyor, admin, outsider):
    for user in (viewer, surveyor, admin, outsider):
        assert attempt(signed_in(user), "post", reverse(name))[0] in (200, 302)
    assert attempt(Client(), "post", reverse(name))[1].startswith(f"{reverse('sign_in')}?next=")


@pytest.mark.parametrize("name", PUBLIC)
def test_public_pages_open_for_everyone(name, signed_in, viewer, surveyor, admin, outsider):
    for client in (Client(), *map(signed_in, (viewer, surveyor, admin, outsider))):
        assert client.get(reverse(name)).status_code == 200


def test_nothing_of_another_town_shows_on_ones_own_pages(keys, signed_in, outsider):
    client = signed_in(outsider)
    for name in (
        "dashboard",
        "geojson",
        "priorities",
        "baselines",
        "build_baseline",
        "ordinances",
        "instruments",
        "reports",
        "people",
        "tokens",
    ):
        page = body(client.get(reverse(name, args=["nextdoor"]), {"q": "Main"})).decode()
        assert not [
            word for word in ("Main Street", "MAIN", "estville", "A colleague", "Their", "Code 9") if word in page
        ]


def test_pages_forbid_inline_script_and_other_hosts_and_are_not_cached(client, db):
    response = client.get(reverse("sign_in"))
    assert response["Content-Security-Policy"].startswith("default-src 'self';")
    assert "unsafe" not in response["Content-Security-Policy"]
    assert "no-store" in response["Cache-Control"]
