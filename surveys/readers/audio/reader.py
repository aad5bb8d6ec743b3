"""Audio in; a log of LAeq and LAFmax out."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import tzinfo

import numpy as np
import pandas as pd

from surveys.readers.audio.calibration import CALIBRATORS_DB, Calibration, calibrate, check_gain
from surveys.readers.audio.decoding import Unsettled, decode
from surveys.readers.audio.endings import fault_in_ending
from surveys.readers.audio.files import AudioFile, BadFile, Source, read_header
from surveys.readers.audio.measuring import Measured, measure_blocks, measure_timeline
from surveys.readers.audio.meter import STEPS_PER_S, Stretch
from surveys.readers.audio.result import AudioLog
from surveys.readers.audio.timeline import FOLLOW, Timeline
from surveys.readers.audio.tones import Tone, find_tones, with_handling
from surveys.readers.cells import Bools, Floats
from surveys.readers.choices import Choices
from surveys.readers.findings import Inquiry, Problem
from surveys.readers.limits import UnreadableFile
from surveys.readers.logs.result import NO_SAMPLES, Samples
from surveys.readers.notes import Note
from surveys.readers.result import Facts, Layout
from surveys.vocabulary.meters import Descriptor, MeterSettings, Response, Weighting

# About a phone's, so that a street's sound falls in the range that the log methods expect.
NOMINAL_FULL_SCALE_DB = 120.0
# A tone calibrates if it lasts this long, within this much sound of either end.
_LEAST_TONE_S, _NEAR_END_S = 3, 300
# Elsewhere, as between nights, a tone is a calibrator's only if it is this near a calibrator's level.
_NEAR_CALIBRATOR_DB = 2.0
# Left out with a tone: its part seconds, and the time that Fast takes to fall.
_BEFORE_TONE_S, _AFTER_TONE_S = 2.0, 3.0
# No microphone gives a power so low. So long a silence is a dead input, and a shorter one counts as 0 dB.
_SILENT, _DEAD_STEPS = 1e-20, 10 * STEPS_PER_S
# Amid this much sound on each side, any silence is a dropout. The filter takes these steps to ring down into it.
_AMID_STEPS, _RINGING_STEPS = 2 * STEPS_PER_S, 3
# Two files hold the same sound if their Fast powers differ by this share, about 1 dB, with up to a second's lag.
_SAME_SOUND = 0.25


def read_audio(
    sources: Sequence[Source],
    *,
    choices: Choices,
    zone: tzinfo | None = None,
    full_scale_db: float | None = None,
    tone_file: Source | None = None,
    calibrator_db: float | None = None,
    calibrated: bool = True,
    measured: Measured | None = None,
) -> AudioLog:
    """`zone` is the street's. Memory grows with the levels, not with the sound.

    Unless `calibrated`, the levels are relative to NOMINAL_FULL_SCALE_DB, and must never be shown as decibels.
    `measured`, from `measuring.measure_timeline`, spares the long work if it still fits.
    """
    inquiry = Inquiry(choices)
    timeline = Timeline(sources, zone, inquiry, any_channel=not calibrated)
    samples, calibration, left_out = NO_SAMPLES, None, list[Tone]()
    with suppress(Unsettled):
        if not timeline.is_settled:
            raise Unsettled
        if calibrated:
            check_gain(timeline.files)
        tones = {"calibration": _read_tone_file(tone_file, timeline)} if tone_file and calibrated else {}
        if not (measured and measured.is_of(timeline)):
            measured = measure_timeline(timeline)
        by_name = {file.source.name: file for file in timeline.files}
        stretches = _settle_stretches(timeline, measured, by_name)
        start_s = np.concatenate([each.times_s for each in stretches])
        mean = np.concatenate([each.mean for each in stretches])
        heard = mean > _SILENT
        if not calibrated:
            samples = _to_samples(stretches, start_s, NOMINAL_FULL_SCALE_DB, _dead(heard, inquiry))
            return _to_log(timeline, samples, None, ())
        found = list(find_tones(stretches, least_s=_LEAST_TONE_S))
        if not (heard & ~_during(found, start_s)).any():
            found = []  # the tone is what was to be measured
        at_ends = _tones_at_ends(found, start_s)
        files = [by_name[each.name] for each in stretches]
        calibration = calibrate(files, tones | at_ends, full_scale_db, calibrator_db, inquiry)
        if calibration is None:
            raise Unsettled
        scale_db = np.repeat(calibration.full_scale_db, [len(each.mean) for each in stretches])
        levels_db = np.array([calibrator_db] if calibrator_db else CALIBRATORS_DB)
        for tone in found:
            off_db = np.abs(tone.level_dbfs + scale_db[np.searchsorted(start_s, tone.start_s)] - levels_db).min()
            if off_db <= _NEAR_CALIBRATOR_DB or tone in at_ends.values():
                left_out.append(tone)
        gaps = _during([with_handling(tone, start_s, mean) for tone in left_out], start_s) | _dead(heard, inquiry)
        samples = _to_samples(stretches, start_s, scale_db, gaps)
    return _to_log(timeline, samples, calibration, left_out)


def _settle_stretches(timeline: Timeline, measured: Measured, files: Mapping[str, AudioFile]) -> Sequence[Stretch]:
    """Reports and asks whatever measuring came upon."""
    stretches, repeats = measured.stretches, measured.repeats
    timeline.faults |= {name: fault for name, fault in measured.faults.items() if name in files}
    timeline.picker.channel = measured.channel
    if measured.differing and not timeline.picker.any_channel:
        timeline.picker.ask(files[measured.differing])
    if not any((each.mean > _SILENT).any() for each in stretches):
        silent = "The recording is silent, or shorter than 0.1 s. Check the microphone and its channel."
        raise UnreadableFile(" ".join(timeline.faults.values()) or silent)
    if repeats:
        start_s = np.concatenate([each.times_s for each in stretches])
        fast_max = np.concatenate([each.fast_max for each in stretches])
        for repeat in repeats:
            if not _same_sound(repeat, start_s, fast_max):
                text = (
                    f"{files[repeat.name].source} begins before another file ends, and their sound differs. "
                    "If they are from two microphones, import them separately. Otherwise, how should Passby read them?"
                )
                options = {"first": "Use the first file where two overlap", FOLLOW: "Put the files one after another"}
                if timeline.inquiry.decide("overlap", text, options) is None:
                    raise Unsettled
        timeline.inquiry.note(Note.REPEATED_SOUND)
    return stretches


def _same_sound(repeat: Stretch, start_s: Floats, fast_max: Floats) -> bool:
    """A second at each end is not compared, since a start is only known to the second."""
    if not len(own := repeat.fast_max[STEPS_PER_S:-STEPS_PER_S]):
        return True
    rows = np.searchsorted(start_s, repeat.times_s[STEPS_PER_S:-STEPS_PER_S] - 0.5 / STEPS_PER_S)
    lagged = (fast_max.take(rows + lag, mode="clip") for lag in range(-STEPS_PER_S, STEPS_PER_S + 1))
    return any(np.abs(own - other).sum() <= _SAME_SOUND * own.sum() for other in lagged)


def _read_tone_file(source: Source, timeline: Timeline) -> Tone:
    def refuse(_: AudioFile, fault: str) -> None:
        raise BadFile(fault)

    try:
        file = read_header(source)
        if fault := fault_in_ending(file):
            raise BadFile(fault)
        check_gain([file, *timeline.files])
        stretches, _ = measure_blocks((block, False) for block in decode(file, timeline.picker, refuse))
        tones = list(find_tones(stretches, least_s=1))
        if not tones:
            raise BadFile("has no steady tone of 1,000 or 250 Hz. Record the calibrator for ten seconds or more.")
        tone = max(tones, key=lambda each: each.seconds)
        if tone.clipped:
            raise BadFile("is clipped, so its tone cannot be used. Record the tone and the street at a lower gain.")
        if any(each.seconds >= _LEAST_TONE_S and abs(each.level_dbfs - tone.level_dbfs) > 1 for each in tones):
            raise BadFile("has tones of different levels. Keep only the one whose level you know.")
    except BadFile as error:
        raise UnreadableFile(f"The calibration file {source} {error}") from None
    return tone


def _tones_at_ends(tones: Sequence[Tone], start_s: Floats) -> dict[str, Tone]:
    """Under "start", "start-2" and so on, and likewise "end"."""
    found, counts = {}, Counter[str]()
    for tone in tones:
        before, until = np.searchsorted(start_s, [tone.start_s, tone.end_s])
        steps, end = min((len(start_s) - until, "end"), (before, "start"))
        if steps <= _NEAR_END_S * STEPS_PER_S:
            counts[end] += 1
            found[end if counts[end] == 1 else f"{end}-{counts[end]}"] = tone
    return found


def _during(tones: Sequence[Tone], start_s: Floats) -> Bools:
    during = np.zeros(len(start_s), dtype=bool)
    for tone in tones:
        during[slice(*np.searchsorted(start_s, [tone.start_s - _BEFORE_TONE_S, tone.end_s + _AFTER_TONE_S]))] = True
    return during


def _dead(heard: Bools, inquiry: Inquiry) -> Bools:
    dead = np.zeros(len(heard), dtype=bool)
    for first, last in np.flatnonzero(np.diff(heard, prepend=True, append=True)).reshape(-1, 2):
        around = heard[max(first - _AMID_STEPS, 0) : first].sum() + heard[last : last + _AMID_STEPS].sum()
        if (dropout := around == 2 * _AMID_STEPS) or last - first >= _DEAD_STEPS:
            dead[first - _RINGING_STEPS * dropout : last + dropout] = True
            inquiry.note(Note.DEAD_INPUT)
    return dead


def _to_samples(stretches: Sequence[Stretch], start_s: Floats, scale_db: Floats | float, gaps: Bools) -> Samples:
    def to_levels(powers: list[Floats]) -> Floats:
        levels = np.maximum(10 * np.log10(np.concatenate(powers).clip(min=_SILENT)) + scale_db, 0)
        levels[gaps] = np.nan
        return np.asarray(levels)

    levels = {
        "laeq_dba": to_levels([each.mean for each in stretches]),
        "lafmax_dba": to_levels([each.fast_max for each in stretches]),
    }
    overload = np.concatenate([each.clipped for each in stretches]) & ~gaps
    duration_s = np.broadcast_to(1 / STEPS_PER_S, len(start_s))
    if start_s[0]:  # the first sound was damaged, and a log counts from its first row
        start_s, duration_s = np.append(0, start_s), np.append(min(start_s[0], duration_s[0]), duration_s)
        levels, overload = {key: np.append(np.nan, each) for key, each in levels.items()}, np.append(False, overload)
    return Samples(start_s, duration_s, levels, overload)


def _to_log(timeline: Timeline, samples: Samples, calibration: Calibration | None, tones: Sequence[Tone]) -> AudioLog:
    inquiry, faults = timeline.inquiry, timeline.faults
    meter = MeterSettings(Weighting.A, Response.FAST, Descriptor.MAXIMUM)
    return AudioLog(
        problems=tuple(Problem(None, "", fault) for fault in faults.values()),
        bad_rows=len(faults),
        rejected=pd.DataFrame({"file": list(faults), "problem": list(faults.values())}).copy,
        questions=tuple(inquiry.questions),
        answers=tuple(inquiry.answers),
        notes=tuple(inquiry.notes),
        layout=Layout(sheets=(), sheet="", data_sheets=(), headings=(), columns={}, signature=""),
        facts=Facts(distance_ft=inquiry.choices.distance_ft, meter=meter),
        samples=samples,
        started_at=timeline.started_at,
        clock_start_s=None,
        stamps_mark_ends=False,
        mean_weighting=Weighting.A,
        files=tuple(timeline.files),
        calibration=calibration,
        tones=tuple(tones),
    )
