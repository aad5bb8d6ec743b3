"""A simulated phone beside a simulated meter. The truth is the time at which each of the phone's samples was taken."""

import numpy as np
import pytest

from assessment.methods.logs import History
from assessment.methods.logs.alignment import AudioAlignment, Unaligned, WhyUnaligned, align
from benchmarks.alignment import Trial, night, wrong_clips
from benchmarks.beside import in_files, meter_log, recording, running, street

STREET = street(np.random.default_rng(1), 4000, 90)
OTHER = street(np.random.default_rng(2), 4000, 90)
LOG = meter_log(STREET.meter)


def lined_up(true_s, *, log=LOG, gain="automatic", own_s=None, expected_s=None, power=STREET.phone):
    """The alignment, the share of the sound that it takes, and its worst error there."""
    audio = recording(power, true_s, gain, own_s)
    found = align(audio, log, expected_offset_s=expected_s)
    assert isinstance(found, AudioAlignment), str(found)
    said = found.recorded.contains(true_s)
    return found, said.mean(), np.abs(found.audio_s(true_s) - audio.start_s)[said].max()


def test_eight_hours_that_drift_by_three_seconds_stay_within_half_a_second():
    hours = street(np.random.default_rng(3), 29_000)
    _, share, error_s = lined_up(running(77.7, 28_800, 100), log=meter_log(hours.meter), power=hours.phone)
    assert (share > 0.97, error_s < 0.5) == (True, True)


@pytest.mark.parametrize(
    ("series", "step_s", "gain"),
    [
        ("lafmax", 1, "slow limiter"),
        ("laeq", 1, "limiter"),
        ("laf", 1, "slow automatic"),
        ("lafmax", 0.1, "fixed"),
        ("laeq", 0.1, "automatic"),
        ("laf", 0.1, "slow limiter"),
    ],
)
def test_each_kind_of_log_lines_up_through_each_gain(series, step_s, gain):
    found, _, error_s = lined_up(running(300.4, 1500), log=meter_log(STREET.meter, series, step_s), gain=gain)
    # Three minutes at each end hold so few vehicles that a pause there cannot always be ruled out.
    assert (found.recorded.contains(np.arange(480.0, 1620)).all(), error_s < 0.5) == (True, True)


@pytest.mark.parametrize(
    ("wrong_s", "words"),
    [(0, None), (200, "3 minutes 20 seconds ahead"), (-18_030, "5 hours behind"), (90_030, "1 day 1 hour ahead")],
)
def test_a_wrong_clock_is_overcome_and_told(wrong_s, words):
    found, _, error_s = lined_up(running(2000, 900), expected_s=2000 + wrong_s)
    assert error_s < 0.5
    assert words in str(found) if words else "clock" not in str(found)


def test_only_what_both_covered_is_recorded():
    log = meter_log(STREET.meter[10_000:30_000], missing=(800, 1100))  # from 1,000 s on the street
    found = align(recording(STREET.phone, running(0, 4000)), log, expected_offset_s=None)
    assert found.audio_s([100, 1900]) == pytest.approx([1100, 2900], abs=0.5)
    assert found.recorded.contains(np.array([-20, 700, 950, 1200, 2020])).tolist() == [False, True, False, True, False]
    assert "no clips" in str(found)


@pytest.mark.parametrize("rest_s", [0, 20])
def test_files_stamped_to_the_second_each_find_their_place(rest_s):
    true_s, own_s = in_files(np.random.default_rng(4), running(50, 3600), 600, rest_s)
    found, share, error_s = lined_up(true_s, own_s=own_s)
    assert (share > 0.9, error_s < 1) == (True, True)
    assert found.recorded.contains(np.array([660.0]))[0] == (not rest_s)


def test_a_pause_that_left_no_gap_is_not_recorded():
    found, share, error_s = lined_up(np.append(running(0, 1700), running(1900, 2000)))
    assert (share > 0.85, error_s < 0.5) == (True, True)
    assert not found.recorded.contains(np.arange(1701.0, 1900)).any()


@pytest.mark.parametrize(("before_s", "after_s"), [(20, 100), (45, 60), (90, 30), (140, 15)])
def test_a_pause_near_either_end_gives_no_clip_of_another_time(before_s, after_s):
    true_s = np.concatenate([running(300, before_s), running(500, 1200), running(1760, after_s)])
    trial = Trial(recording(STREET.phone, true_s), LOG, true_s, None)
    wrong = wrong_clips(trial, align(trial.audio, LOG, expected_offset_s=None))
    assert (len(wrong) > 15, wrong.sum()) == (True, 0)  # about 30 pass between the pauses


def test_a_stretch_of_other_sound_is_left_out():
    power = np.concatenate([STREET.phone[:15_000], OTHER.phone[:10_000], STREET.phone[25_000:]])
    found, share, _ = lined_up(running(0, 4000), power=power)
    assert share > (3000 - 2 * 300 - 2 * 180) / 4000  # a few minutes go on each side of it, and at each end
    assert not found.recorded.contains(np.arange(1530.0, 2470)).any()


def test_nights_months_apart_cost_no_more_than_their_sound():
    later_s, (level,) = 200 * 86_400, LOG.levels.values()
    log = History.of(LOG.start_s + later_s * (LOG.start_s >= 2000), 1, lafmax_dba=level)
    true_s = running(0, 4000)
    audio = recording(STREET.phone, true_s, own_s=true_s + (later_s + 500) * (true_s >= 2000))
    found = align(audio, log, expected_offset_s=0)
    assert found.audio_s([1000, later_s + 3000]) == pytest.approx([1000, later_s + 3500], abs=0.5)


def test_another_night_is_refused_though_the_clocks_agree():
    found = align(recording(OTHER.phone, running(0, 4000)), LOG, expected_offset_s=0)
    assert found == Unaligned(WhyUnaligned.NO_MATCH)
    assert "same night" in str(found)


def test_regular_traffic_fits_in_many_places_and_is_refused():
    regular = street(np.random.default_rng(5), 200, 0, every_s=45)
    phone, meter = (np.tile(each[:1350], 20) for each in (regular.phone, regular.meter))
    found = align(recording(phone, running(700, 1200)), meter_log(meter), expected_offset_s=700)
    assert found == Unaligned(WhyUnaligned.AMBIGUOUS)


@pytest.mark.parametrize("seed", [5, 7, 13])
def test_another_hour_of_regular_traffic_is_refused(seed):
    """With a vehicle every 40 s in both, the slopes of these agree far better than chance."""
    other = night(np.random.default_rng(seed), per_hour=0, every_s=40, hours=1, unrelated=True)
    assert isinstance(align(other.audio, other.log, expected_offset_s=other.expected_s), Unaligned)


def test_what_shows_no_vehicles_is_refused_with_the_reason():
    audio, steady, empty = recording(STREET.phone, running(0, 900)), np.full(9000, 1e5), History.of([], 1)
    for sound, log, reason in [
        (audio, meter_log(STREET.meter, "laeq", 10), WhyUnaligned.COARSE_LOG),
        (audio, meter_log(steady), WhyUnaligned.QUIET_LOG),
        (audio, empty, WhyUnaligned.QUIET_LOG),
        (recording(steady, running(0, 900)), LOG, WhyUnaligned.QUIET_AUDIO),
        (recording(STREET.phone, running(0, 8)), LOG, WhyUnaligned.QUIET_AUDIO),
        (empty, LOG, WhyUnaligned.QUIET_AUDIO),
    ]:
        assert align(sound, log, expected_offset_s=0) == Unaligned(reason)
