"""A recording's listening sample, from stored peaks to the EPA assessment. Every recording here is simulated."""

import csv
import io
from datetime import timedelta
from itertools import starmap

import pytest
from django.urls import reverse
from django.utils import timezone

from assessment.epa.caveats import caveats
from assessment.epa.result_json import result_json
from assessment.logs.review import found, unflagged
from assessment.methods.limits import Limit
from assessment.models import Summary
from assessment.remedies.limit import limit_section
from assessment.reports.site_sheets import result_sheets
from assessment.results.before_and_after import Period
from assessment.results.change_phrases import level_change
from assessment.results.listening import recorded_logs, sample_progress
from assessment.results.stored_logs import analysis_of
from assessment.results.stored_passbys import passby_frame
from surveys.logs.peaks import fill_taps
from surveys.logs.whole_review import accept_undecided, clear_review, restore_review
from surveys.models import Clip, Passby, Recording, UndoneDecision, Upload
from surveys.readers import Choices
from surveys.shifts.actions import add_shift
from surveys.shifts.scopes import scopes_of
from surveys.sites.actions.sites import create_survey
from surveys.sites.history import mark_rows_changed
from surveys.vocabulary.periods import Periods
from tests.assessment.logs.reviewing import correct, result_of
from tests.assessment.methods.vehicles import lave
from tests.logs import START, humps, import_log, log_csv
from tests.recordings import stored_recording
from tests.records import as_csv, body, draft, import_file, page_text

GOOD, BAD = ("accepted", "CAR", "normal"), ("accepted", "CAR", "defective")
SIREN, TWO, DOG, UNSURE = ((each, "unclassified", "not judged") for each in ("siren", "two", "rejected", "unsure"))
# Peak n comes at 15 + 30 n seconds. All 10 loud ones are drawn, one in 4 at 70 dB, and one in 5 at 60 dB.
TOPS = [95] + [90] * 8 + [85] + [70] * 40 + [60] * 150
STRATA = [range(10), range(10, 50), range(50, 200)]
LOUD = dict(enumerate([SIREN] + [BAD] * 8 + [GOOD]))
MIDDLE = dict(zip(range(11, 50, 4), [BAD] * 3 + [TWO] + [GOOD] * 6, strict=True))
QUIET = dict(zip(range(52, 200, 5), [BAD] + [DOG] * 2 + [GOOD] * 27, strict=True))
SAMPLE = LOUD | MIDDLE | QUIET
DEFECTIVE = [90] * 8 + [70] * 3 * 4 + [60] * 5
NORMAL = [85] + [70] * 6 * 4 + [60] * 27 * 5


def ms(n):
    return 15_000 + 30_000 * n


def record(log, strata, drawn, upload=None):
    strata = [[ms(n) for n in each] for each in strata]
    recording = Recording.objects.create(upload=upload or log.upload, log=log, seconds=1, files=[], strata=strata)
    Clip.objects.bulk_create(
        Clip(recording=recording, offset_ms=ms(n), lead_s=3, seconds=6, in_sample=True, sound=b"") for n in drawn
    )
    mark_rows_changed(log.survey)
    return recording


def beside(log, strata, drawn, name="phone.m4a"):
    upload = draft(log.survey, name.encode(), name)
    Upload.objects.filter(pk=upload.pk).update(status=Upload.Status.PUBLISHED, kind=Upload.Kind.RECORDING)
    return record(log, strata, drawn, upload)


def hear(log, labels):
    """All at once, which is much quicker than a key at a time."""
    UndoneDecision.objects.bulk_create(
        UndoneDecision(log=log, offset_ms=ms(n), verdict=verdict, category=category, exhaust=exhaust)
        for n, (verdict, category, exhaust) in labels.items()
    )
    restore_review(log=log, found=starmap(found, analysis_of(log).peaks.items()), by=None)


def accept_rest(log):
    accept_undecided(log=log, found=unflagged(analysis_of(log)), by=None)


def passby(n):
    return Passby.objects.get(accepted_peak__offset_ms=ms(n))


def assert_worksheet(site, defective=DEFECTIVE, normal=NORMAL):
    sheet = result_of(site).assessment.groups["CAR"].worksheet
    assert (sheet.n_dm, sheet.n_non) == (len(defective), len(normal))
    expected = (lave(normal), lave(defective) - lave(normal), lave(defective + normal) - lave(normal))
    assert (sheet.lave_non, sheet.dm_minus_non, sheet.all_minus_non) == pytest.approx(expected)


def vehicles(site):
    return result_of(site).assessment.overall.every.n


@pytest.fixture
def bare_log(survey):
    return import_log(survey, log_csv(humps(TOPS)))


@pytest.fixture
def log(bare_log):
    record(bare_log, STRATA, SAMPLE)
    return bare_log


@pytest.fixture
def heard(log):
    hear(log, SAMPLE)
    return log


def test_nothing_enters_until_the_last_clip_is_heard(site, log, browse, signed_in, viewer):
    hear(log, LOUD)
    result, progress = result_of(site), sample_progress(log)
    assert (progress.size, progress.heard, progress.n_peaks, progress.crowded) == (50, 10, 200, False)
    assert sorted(progress.left) == [ms(n) for n in MIDDLE | QUIET] != list(progress.left)
    assert (vehicles(site), result.street.n_loud, result.street.n_unidentified) == (0, 9, 0)
    page, link = browse.get(site.get_absolute_url()), f"{reverse('review_log', args=[log.pk])}?order=sample"
    assert "40 more clips" in page_text(page)
    assert link in page.text
    assert link not in signed_in(viewer).get(site.get_absolute_url()).text
    hear(log, {n: label for n, label in (MIDDLE | QUIET).items() if n != 197})
    assert (vehicles(site), sample_progress(log).left) == (0, (ms(197),))
    hear(log, {197: GOOD})
    assert_worksheet(site)
    clear_review(log=log, by=None)
    assert (vehicles(site), len(sample_progress(log).left)) == (0, 50)


def test_picking_by_hand_or_accepting_the_rest_changes_nothing(site, heard):
    before = result_json(result_of(site))
    hear(heard, dict.fromkeys([13, 14, 50, 51, 199], ("accepted", "M/C", "defective")))
    accept_rest(heard)
    assert result_json(result_of(site)) == before


def test_peaks_accepted_in_bulk_have_not_been_heard(site, log):
    hear(log, LOUD)
    accept_rest(log)
    assert (vehicles(site), len(sample_progress(log).left)) == (0, 40)


def test_a_recording_heard_in_full_is_an_ordinary_log(site, survey, bare_log):
    hear(bare_log, dict.fromkeys(range(200), GOOD) | SAMPLE)
    before = result_json(result_of(site))
    record(bare_log, STRATA, SAMPLE)
    after = result_json(result_of(site))
    assert (after.pop("listening")["counts_are_estimates"], Passby.objects.counted().count()) == (False, 196)
    for code, group in after["groups"].items():
        assert before["groups"][code].items() <= group.items()
    assert after | {"groups": None} == before | {"groups": None}


def test_no_reader_of_single_passbys_takes_the_heard_ones_for_the_traffic(site, survey, heard, browse):
    result = result_of(site)
    assert (Passby.objects.counted().count(), Passby.objects.measured().count()) == (0, 46)
    assert (len(passby_frame(survey, ["lmax_dba"])), result.street.per_vehicle) == (0, None)
    assert result.street.loud_by_category == {"CAR": 9}
    assert {(each.n_dm, each.n_non) for each in result.for_baseline()} == {(12, 34)}
    exported = body(browse.get(reverse("export_survey", args=[survey.pk, "csv"]))).decode("utf-8-sig")
    assert [bool(row["exclusion_reason"]) for row in csv.DictReader(io.StringIO(exported))] == [True] * 46


def test_every_output_says_that_the_counts_are_estimates(site, heard, browse):
    result = result_of(site)
    as_json, cars = result_json(result), result_json(result)["groups"]["CAR"]
    assert (as_json["overall"]["n"], as_json["listening"]["n_heard"]) == (185, 46)
    assert (cars["n_dm"], cars["n_dm_heard"], cars["n_non_heard"]) == (25, 12, 34)
    assert as_json["overall"]["loud_per_1000"] == pytest.approx(1000 * 9 / 185)
    assert any("46 vehicles" in each for each in caveats(result))
    assert "Vehicles identified" in [sheet.name for sheet in result_sheets(result)]
    text = page_text(browse.get(site.get_absolute_url()))
    assert "an estimated 185 vehicles" in text
    assert "Only 12 defective" in text
    assert "Estimated from a sample" in page_text(browse.get(site.jurisdiction.get_absolute_url(), {"view": "epa"}))
    assert Summary.objects.values_list("vehicles", "estimated").get() == (185, True)
    assert "judged defective" not in page_text(browse.get(reverse("topic", args=[site.pk, "sources"])))
    assert "stand for 185" in page_text(browse.get(reverse("topic", args=[site.pk, "certainty"])))


def test_a_clip_deleted_unheard_drops_out_of_the_sample(site, log):
    Clip.objects.filter(offset_ms=ms(197)).update(deleted_at=timezone.now())
    hear(log, dict.fromkeys(SAMPLE.keys() - {197}, GOOD) | LOUD)
    assert_worksheet(site, [90] * 8, [85] + [70] * 40 + [60] * 150)
    assert sample_progress(log).size == 49


def test_deleting_the_clips_after_hearing_the_loud_ones_completes_no_sample(site, log):
    Clip.objects.update(deleted_at=timezone.now())
    hear(log, LOUD | MIDDLE)
    assert (vehicles(site), sample_progress(log).left) == (0, ())
    assert any("deleted before" in each for each in caveats(result_of(site)))


def test_quiet_clips_that_cannot_be_told_take_no_quiet_vehicles_away(site, log):
    hear(log, dict.fromkeys(SAMPLE, GOOD) | LOUD | dict.fromkeys(list(QUIET)[::3], UNSURE))
    assert_worksheet(site, [90] * 8, [85] + [70] * 40 + [60] * 150)
    assert (sample_progress(log).left, result_of(site).assessment.overall.every.heard) == ((), 9 + 10 + 20)


def test_hearing_every_peak_does_not_drop_the_many_that_cannot_be_told(site, log):
    hear(log, dict.fromkeys(range(200), GOOD) | LOUD | dict.fromkeys(range(50, 200, 3), UNSURE))
    assert_worksheet(site, [90] * 8, [85] + [70] * 40 + [60] * 150)


def test_telling_only_the_loud_ones_completes_no_sample(site, log):
    hear(log, LOUD | MIDDLE | dict.fromkeys(QUIET, UNSURE))
    assert (vehicles(site), result_of(site).street.n_loud) == (0, 9)
    assert any("could not be identified" in each for each in caveats(result_of(site)))


def test_the_table_corrects_one_level_but_the_label_of_all_that_a_clip_stands_for(site, heard):
    correct(passby(11), lmax_dba=72.0)
    correct(passby(52), exhaust="normal")
    correct(passby(197), exclusion_reason="Far lane")
    assert_worksheet(site, [90] * 8 + [72] + [70] * 11, NORMAL)


def test_a_shift_of_the_levels_reaches_the_peaks_that_nobody_heard(site, survey, heard):
    add_shift(scope=scopes_of(survey, "levels")["all"], amount=2, reason="Drift", seen=0, by=None)
    assert_worksheet(site, [level + 2 for level in DEFECTIVE], [level + 2 for level in NORMAL])


def test_an_hour_that_is_excluded_unheard_takes_out_only_its_own_peaks(site, heard, survey):
    accept_rest(heard)
    Passby.objects.filter(accepted_peak__offset_ms__gte=ms(150)).update(exclusion_reason="Rain")
    mark_rows_changed(survey)
    assert_worksheet(site, DEFECTIVE, NORMAL[:-50])


def test_tapped_peaks_count_once(site, survey, log):
    taps = Passby.objects.bulk_create(
        Passby(microphone=survey.microphone, tapped=True, category="CAR", exhaust="normal") for _ in range(50)
    )
    peaks = analysis_of(log).peaks
    fill_taps(log=log, matches={tap.pk: found(ms(n), peaks[ms(n)]) for n, tap in enumerate(taps, 150)}, by=None)
    assert (vehicles(site), len(sample_progress(log).left)) == (50, 40)
    hear(log, {n: label for n, label in SAMPLE.items() if n < 150})
    assert_worksheet(site)


def test_each_recording_of_a_log_enters_by_itself_and_the_rest_is_reviewed_as_ever(site, bare_log):
    first = beside(bare_log, STRATA[:2], LOUD | MIDDLE)
    beside(bare_log, [range(40, 150)], [n for n in QUIET if n < 150], "overlapping.m4a")
    hear(bare_log, LOUD | MIDDLE)
    assert (vehicles(site), len(sample_progress(bare_log).left)) == (9 + 36, 20)
    hear(bare_log, QUIET | dict.fromkeys(range(150, 200), GOOD))
    assert_worksheet(site)
    Upload.objects.filter(pk=first.upload_id).update(status=Upload.Status.WITHDRAWN)
    mark_rows_changed(bare_log.survey)
    assert not bare_log.peaks.filter(offset_ms__lt=ms(40), recording_heard__isnull=False).exists()


def test_it_pools_with_an_ordinary_survey_vehicle_for_vehicle(site, heard):
    rows = [((START + timedelta(days=1, minutes=n)).isoformat(), "CAR", "normal", 64) for n in range(40)]
    import_file(site, as_csv(rows, ("time", "category", "exhaust", "lmax_dba")))
    assert_worksheet(site, DEFECTIVE, NORMAL + [64] * 40)
    assert result_of(site).assessment.overall.every.heard == 46 + 40


def test_an_observer_in_another_survey_takes_their_hours_from_the_recording(site, heard):
    """The last 50 peaks are normal cars at 60 dB, which the observer read as 61, on a clock 12 s ahead."""
    rows = [((START + timedelta(seconds=27 + 30 * n)).isoformat(), "CAR", "normal", 61) for n in range(150, 200)]
    import_file(site, as_csv(rows, ("time", "category", "exhaust", "lmax_dba")))
    assert_worksheet(site, DEFECTIVE, NORMAL[:-50] + [61] * 50)


def test_a_second_meters_unjudged_peaks_give_way_to_the_sample(site, heard):
    data = log_csv(humps([top + 1 for top in TOPS]), start=START + timedelta(seconds=8))
    accept_rest(import_log(create_survey(site=site, by=None), data, choices=Choices(answers={"repeats": "all"})))
    assert_worksheet(site)
    assert vehicles(site) == len(DEFECTIVE + NORMAL)


def test_peaks_that_a_later_detector_moves_or_loses_hold_nothing_up(site, log):
    strata = [[ms(n) + 200 * (n not in SAMPLE) for n in each] for each in STRATA]
    strata[2].append(ms(60) + 9000)
    Recording.objects.update(strata=strata)
    Clip.objects.create(recording=Recording.objects.get(), offset_ms=strata[2][-1], lead_s=3, seconds=6, in_sample=True)
    hear(log, SAMPLE)
    assert_worksheet(site)


def test_part_of_a_recording_rests_only_on_the_clips_of_its_own_hours(site, heard):
    later = recorded_logs([heard])[heard].listen(Periods.of([0, heard.started_at.timestamp() + 30 * 100]))
    assert {(each.exhaust, each.level_dba) for each in later.counts} == {("normal", 60)}
    assert sum(each.n for each in later.counts) == 100


def test_a_crowded_road_is_told_so(site, survey, browse):
    stored_recording(survey, [70] * 40, gaps_s=[15] + [4] * 39)
    page = browse.get(site.get_absolute_url())
    assert any("too busy" in note.text for note in page.context["overview"].epa.notes)


def test_a_fair_sample_needs_no_review_of_every_peak(site, bare_log):
    """The first 100 of a log, in order of time, with no recording."""
    hear(bare_log, dict.fromkeys(range(100), GOOD))
    result = result_of(site)
    assert result.street.has_unidentified
    assert "10% of the normal" in limit_section(result, Limit({"CAR": 80}), compliance=1).answer
    assert sum(count.n for count in Period([result]).spell_with_sample.vehicles) == 100
    hear(bare_log, dict.fromkeys(range(100, 170), GOOD))
    assert "fell" in level_change(result, result_of(site))
