"""A report plays the clips that were chosen when it was issued, until they are taken out."""

import re
from datetime import datetime

import pytest
from django.test import Client
from django.urls import reverse

from assessment.models import Report
from assessment.reports.actions import issue_report, set_shared, withdraw_report
from assessment.reports.site_draft import SiteDraft
from assessment.reports.states import state_of
from surveys.models import Clip, Recording, Site, Survey, Upload
from surveys.recordings.clips.actions import delete_clips, set_clip_shared
from surveys.sites.actions.sites import create_survey
from surveys.uploads.importing import set_withdrawn
from tests.assessment.logs.reviewing import UNDECIDED, decision, result_of, send_decisions
from tests.assessment.reports.test_reports import issue, issue_form
from tests.recordings import clip_sound, stored_recording
from tests.records import page_text, pdf_pages

MOTORCYCLE = ("accepted", "M/C", "defective")


@pytest.fixture
def clips(survey, browse):
    """The first is chosen."""
    recording = stored_recording(survey, [85, 70, 90])
    send_decisions(browse, recording.log, decision(15, UNDECIDED, MOTORCYCLE))
    clips = list(recording.clips.order_by("offset_ms"))
    set_clip_shared(clip=clips[0], shared=True, by=None)
    return clips


def issue_and_share(browse, site):
    issue(browse, site)
    return share_latest()


def share_latest():
    set_shared(report=Report.objects.latest("issued_at"), shared=True)
    return Report.objects.latest("issued_at")


@pytest.fixture
def report(clips, site, surveyor, no_typesetting):
    """Shared. It is issued without the pages, which draft it twice more."""
    draft = SiteDraft(Site.objects.get(pk=site.pk), result_of(site))
    issue_report(site=site, campaign=draft.result.campaign, digest=draft.digest, supersedes="", by=surveyor)
    return share_latest()


def players(client, address):
    return re.findall(r'<audio[^>]* src="([^"]+)"', client.get(address).text)


def heard_by_link(report):
    """Which of all clips a visitor can fetch. The page offers just those."""
    addresses = {clip: reverse("shared_clip", args=[report.share_token, clip.pk]) for clip in Clip.objects.all()}
    heard = {clip: address for clip, address in addresses.items() if Client().get(address).status_code != 404}
    assert set(players(Client(), reverse("shared_report", args=[report.share_token]))) == set(heard.values())
    return set(heard)


@pytest.mark.slow
def test_the_pdf_and_both_pages_give_the_chosen_clips_time_level_and_label(browse, site, clips):
    assert players(browse, reverse("site_reports", args=[site.pk])) == [reverse("clip_sound", args=[clips[0].pk])]
    report = issue_and_share(browse, site)
    link, own = reverse("shared_report", args=[report.share_token]), page_text(browse.get(report.get_absolute_url()))
    for text in (" ".join(pdf_pages(report.pdf)), own, page_text(Client().get(link))):
        for fact in ("May 13, 2026, 7:00:15 a.m.", "85.0 dB at 25 ft", "Motorcycle, defective"):
            assert fact in text
    assert "hear the 1 sound clip" in own
    (address,) = players(Client(), link)
    response = Client().get(address, headers={"Range": "bytes=0-1"})
    assert (response.content, response["Cache-Control"]) == (clip_sound()[:2], "private, no-store")


@pytest.mark.usefixtures("no_typesetting")
def test_no_clip_is_shared_unless_it_was_chosen_before_the_report_was_issued(browse, site, clips):
    set_clip_shared(clip=clips[0], shared=False, by=None)
    first = issue_and_share(browse, site)
    set_clip_shared(clip=clips[2], shared=True, by=None)
    assert (heard_by_link(first), state_of(first)) == (set(), "current")
    assert "clip" not in page_text(Client().get(reverse("shared_report", args=[first.share_token])))
    second = issue_and_share(browse, site)
    set_clip_shared(clip=clips[1], shared=True, by=None)
    assert (heard_by_link(first), heard_by_link(second)) == (set(), {clips[2]})


@pytest.mark.usefixtures("no_typesetting")
def test_a_clip_that_a_colleague_chose_after_the_draft_was_read_is_not_issued(browse, site, clips):
    read = issue_form(browse, site)
    set_clip_shared(clip=clips[1], shared=True, by=None)
    assert "nothing was issued" in page_text(issue(browse, site, read))


@pytest.mark.usefixtures("no_typesetting")
def test_another_campaigns_clips_are_not_in_it(browse, site, clips):
    earlier = create_survey(site=site, by=None)
    Survey.objects.filter(pk=earlier.pk).update(campaign="Earlier")
    other = stored_recording(Survey.objects.get(pk=earlier.pk), [88, 61], start=datetime(2026, 5, 6)).clips.first()
    set_clip_shared(clip=other, shared=True, by=None)
    tab = reverse("site_reports", args=[site.pk], query={"campaign": "2026"})
    assert players(browse, tab) == [reverse("clip_sound", args=[clips[0].pk])]


ENDINGS = {
    "revoked": (lambda report, clip: set_shared(report=report, shared=False), "current"),
    "removed": (lambda report, clip: set_clip_shared(clip=clip, shared=False, by=None), "current"),
    "deleted": (lambda report, clip: delete_clips(recording=clip.recording, clip=clip, by=None), "current"),
    "undone": (lambda report, clip: set_withdrawn(upload=clip.recording.upload, withdrawn=True, by=None), "outdated"),
    "withdrawn": (lambda report, clip: withdraw_report(report=report, reason="Wrong", by=report.author), "withdrawn"),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_link_stops_playing_a_clip(ending, browse, report, clips):
    end, state = ENDINGS[ending]
    assert heard_by_link(report) == {clips[0]}
    end(report, clips[0])
    assert heard_by_link(report) == set()
    assert len(players(browse, report.get_absolute_url())) == (ending == "revoked")
    assert state_of(Report.objects.get()) == state


def test_a_clip_that_is_chosen_again_plays_only_in_a_later_report(browse, site, report, clips):
    set_clip_shared(clip=clips[0], shared=True, by=None)  # from a stale page
    assert heard_by_link(report) == {clips[0]}
    for shared in (False, True):
        set_clip_shared(clip=clips[0], shared=shared, by=None)
    assert (heard_by_link(issue_and_share(browse, site)), heard_by_link(report)) == ({clips[0]}, set())


@pytest.mark.parametrize("whose", ["own", "log’s"])
def test_restoring_an_import_leaves_its_clip_chosen_but_out_of_the_issued_report(whose, report, clips):
    upload = clips[0].recording.upload
    if whose == "log’s":
        same = {name: getattr(upload, name) for name in ("jurisdiction", "site", "survey", "kind", "status", "size")}
        Recording.objects.update(upload=Upload.objects.create(**same))
        Upload.objects.filter(pk=upload.pk).update(kind=Upload.Kind.LOG)
    for withdrawn in (True, False):
        set_withdrawn(upload=Upload.objects.get(pk=upload.pk), withdrawn=withdrawn, by=None)
    assert (heard_by_link(report), list(Clip.objects.chosen())) == (set(), clips[:1])


def test_a_report_keeps_a_clips_label_as_issued_and_notices_a_new_one(browse, report, clips):
    send_decisions(browse, clips[0].recording.log, decision(15, MOTORCYCLE, ("siren", *UNDECIDED[1:])))
    assert "Motorcycle" in page_text(Client().get(reverse("shared_report", args=[report.share_token])))
    assert "Sound clips" in Report.objects.get().changed_parts
