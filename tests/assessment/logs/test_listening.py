"""The review of a log that has a recording, and the answers that only an ear can give."""

import pytest
from django.urls import reverse

from assessment.results.listening import sample_progress
from assessment.results.needs import need
from assessment.results.stored import site_result
from assessment.street.street_json import street_json
from surveys.accounts.models import Jurisdiction
from surveys.models import Clip, Passby
from surveys.recordings.clips.actions import delete_clips
from surveys.uploads.importing import set_withdrawn
from tests.assessment.logs.reviewing import AT_S, TOPS, correct, levels, result_of
from tests.logs import humps, import_log, log_csv
from tests.recordings import stored_recording
from tests.records import page_text


@pytest.fixture
def recording(survey):
    """Its peaks come at 15 s, and every 30 s after."""
    return stored_recording(survey, [70, 84, 66, 88, 72])


@pytest.fixture
def review(browse):
    return lambda log, **query: browse.get(reverse("review_log", args=[log.pk]), query)


def street_of(site):
    result = result_of(site)
    return street_json(result.street, result.catalogue, result.units)


def test_the_loud_peaks_lead_on_to_the_rest_of_the_sample(recording, review, decide):
    log = recording.log
    first = review(log)
    assert [peak["level"] for peak in first.context["setup"]["peaks"]] == [88, 84]
    assert "needs 3 more clips" in page_text(first)
    decide(log, 105)
    decide(log, 45, "siren")
    setup = review(log).context["setup"]
    assert setup["order"] == "sample"
    assert [peak["id"] for peak in setup["peaks"]] == [45_000, 105_000, *sample_progress(log).left]
    assert sorted(peak["level"] for peak in setup["peaks"][2:]) == [66, 70, 72]


def test_a_log_with_no_recording_or_an_undone_one_offers_no_clip_and_no_sample(log, recording, review):
    setup = review(log, order="sample").context["setup"]
    assert (setup["order"], setup["recorded"], len(setup["peaks"])) == ("time", False, len(TOPS))
    set_withdrawn(upload=recording.upload, withdrawn=True, by=None)
    assert not any("clip" in peak for peak in review(recording.log).context["setup"]["peaks"])


def test_each_peak_has_its_own_clip_or_says_why_not(recording, review):
    clips = {clip.offset_ms: clip for clip in recording.clips.all()}
    delete_clips(recording=recording, clip=clips[45_000], by=None)
    clips[75_000].delete()
    kept, deleted, without, *_ = review(recording.log, order="time").context["setup"]["peaks"]
    assert (kept["clip"]["sound"], kept["clip"]["at"]) == (reverse("clip_sound", args=[clips[15_000].pk]), 15)
    assert ("clip" in deleted, deleted["clipDeleted"]) == (False, True)
    assert not without.keys() & {"clip", "clipDeleted"}


def test_a_sample_whose_clips_are_all_deleted_is_not_offered(recording, review):
    delete_clips(recording=recording, by=None)
    assert review(recording.log, order="sample").context["setup"]["order"] == "time"


def test_a_crowded_road_is_not_sent_on_to_a_sample(survey, review):
    log = stored_recording(survey, [84, *[70] * 59], gaps_s=[15, *[4] * 59]).log
    assert "too crowded" in page_text(review(log))
    assert review(log, order="sample").context["setup"]["order"] == "time"


def test_accepting_the_rest_passes_no_clip_off_as_heard(recording, browse):
    log = recording.log
    Clip.objects.filter(offset_ms=75_000).delete()  # as for a quiet peak that was not drawn
    delete_clips(recording=recording, clip=recording.clips.get(offset_ms=15_000), by=None)
    said = page_text(browse.post(reverse("accept_peaks", args=[log.pk]), follow=True))
    assert list(log.peaks.values_list("lmax_dba", flat=True)) == [66]
    assert (sample_progress(log).heard, "Left 4 for you to hear" in said) == (0, True)


def test_a_peak_accepted_before_it_had_a_clip_is_still_to_be_heard(recording, review, decide):
    decide(recording.log, 105, category="unclassified", exhaust="not judged")
    decide(recording.log, 45)
    setup = review(recording.log).context["setup"]
    assert (setup["order"], 105_000 in sample_progress(recording.log).left) == ("loudest", True)


def test_two_at_once_are_one_loud_vehicle_of_no_kind_and_no_passby(site, log, decide, browse):
    def counted():
        street = street_of(site)
        return street["n_loud"], street["n_unidentified"], street["loud_by_category"], street["set_aside"], levels()

    two = (1, 0, {"unclassified": 1}, {}, [])
    decide(log, AT_S[2], category="M/C", exhaust="defective")
    assert decide(log, AT_S[2], "two", "M/C", "defective")["state"]["verdict"] == "two"
    decide(log, AT_S[0], "two")  # a quiet pair
    assert counted() == two
    browse.post(reverse("accept_peaks", args=[log.pk]))
    assert 81 not in levels()
    browse.post(reverse("clear_review", args=[log.pk]))
    assert counted()[:2] == (1, 1)
    browse.post(reverse("restore_review", args=[log.pk]))
    assert (counted()[:4], sorted(levels())) == (two[:4], sorted(set(TOPS) - {70, 81}))
    decide(log, AT_S[2], category="M/C")
    assert (counted()[2], 81 in levels()) == ({"M/C": 1}, True)


@pytest.mark.parametrize(("verdict", "unidentified"), [("two", 0), ("unsure", 1)])
@pytest.mark.parametrize("corrected", [False, True])
def test_neither_two_at_once_nor_doubt_takes_a_loud_peak_from_the_count(
    site, log, decide, verdict, unidentified, corrected
):
    decide(log, AT_S[2])
    if corrected:
        correct(Passby.objects.get(), notes="Seen on video")
    assert decide(log, AT_S[2], verdict)["state"]["verdict"] == verdict
    street = street_of(site)
    assert (street["n_loud"], street["n_unidentified"], street["set_aside"], levels()) == (1, unidentified, {}, [])
    assert "CAR" not in (street["loud_by_category"] or {})


def test_no_review_is_asked_for_once_the_last_loud_peak_has_been_heard(browse, site, log, decide):
    def asked():
        site.refresh_from_db()
        text = page_text(browse.get(site.get_absolute_url()))
        assert "One loud event is unidentified" in text
        return "Review the loud peaks" in text, "review" in need(site_result(site))

    assert asked() == (True, True)
    decide(log, AT_S[2], "unsure")
    assert asked() == (False, False)


def test_a_tap_takes_no_level_from_two_at_once_but_settles_a_doubt(log, taps, decide, confirm):
    decide(log, AT_S[2], "two")
    decide(log, AT_S[3], "unsure")
    confirm(log)
    assert sorted(levels()) == sorted(set(TOPS[:-1]) - {81})


def test_an_overload_with_no_peak_can_be_reviewed_and_restored(site, survey, review, decide, browse):
    written = [*humps([85]), *[45] * 30]
    written[45] = "OVER"
    log = import_log(survey, log_csv(written))
    peaks = review(log).context["setup"]["peaks"]
    assert sorted((peak["id"], peak["overloaded"]) for peak in peaks) == [(15_000, False), (45_000, True)]
    assert (street_of(site)["n_loud"], decide(log, 45, "rejected")["error"]) == (2, "")
    for route in ("clear_review", "restore_review"):
        browse.post(reverse(route, args=[log.pk]))
    assert street_of(site)["n_loud"] == 1
    decide(log, 45)
    assert (street_of(site)["n_loud"], street_of(site)["n_unidentified"]) == (2, 1)


@pytest.mark.parametrize(("units", "loudest"), [("us", "7:01:08 a.m."), ("metric", "07:01:08.")])
def test_a_logs_times_are_on_the_towns_clock(log, browse, units, loudest):
    Jurisdiction.objects.update(unit_system=units)
    response = browse.get(log.get_absolute_url())
    text = " ".join(page_text(response).split())
    assert f"loudest moment was at May 13, 2026, {loudest} " in text
    assert response.context["history"]["hour12"] == (units == "us")
