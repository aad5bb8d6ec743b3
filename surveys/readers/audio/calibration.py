"""What turns a recording's samples into decibels: level = 10 lg(mean square) + the full-scale level."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import PurePath

import numpy as np

from surveys.readers.audio.files import AudioFile
from surveys.readers.audio.tones import Tone
from surveys.readers.cells import Floats
from surveys.readers.findings import Inquiry
from surveys.readers.limits import UnreadableFile
from surveys.vocabulary.meters import calibration_drift_db

FULL_SCALE = "full_scale"
FULL_SCALE_RANGE_DB = (40.0, 200.0)
CALIBRATOR_RANGE_DB = (70.0, 140.0)
CALIBRATORS_DB = (94.0, 114.0)  # the first, unless something says otherwise
# Two figures for the full scale may differ by their rounding. A tone may differ from anything as a meter may drift.
_ROUNDING_DB, _DRIFT_DB = 0.1001, 1.0
# As an NTi XL2 writes it, in its bext chunk and in the file's name.
_IN_COMMENT = re.compile(r"0 ?dBFS ?= ?(\d+(?:\.\d+)?) ?dB ?SPL", re.I)
_IN_NAME = re.compile(r"FS(\d+(?:\.\d+)?)dB\(PK\)", re.I)
_AUDIOMOTH_GAIN = re.compile(r"by AudioMoth \w+ at ([\w-]+ gain|gain setting \d)")
_SOURCES = {
    "given": "the calibration that you gave",
    "file": "the calibration that the recording states",
    "calibration": "the tone in the calibration file",
    "start": "the tone at the start",
    "end": "the tone at the end",
    "tones": "the average of the tones",
}


@dataclass(frozen=True, eq=False)
class Calibration:
    source: str  # a key of _SOURCES; a further tone at one end is numbered, as "start-2"
    full_scale_db: Floats  # for each stretch, since a meter's range can change between its files
    calibrator_db: float | None  # the level that the tones were taken to have, if the levels rest on them
    drift_db: float | None  # between the tones, if there are two or more

    def __str__(self) -> str:
        words = f"The levels are based on {_describe(self.source)}"
        if self.calibrator_db is not None:
            words += f", taken to be a calibrator’s {self.calibrator_db:g} dB"
        words += f". Full scale is {_written(self.full_scale_db)}."
        return words if self.drift_db is None else f"{words} The drift between the tones was {self.drift_db:.1f} dB."


def stated_full_scale_db(file: AudioFile) -> float | None:
    places = _IN_COMMENT.search(file.tags.get("comment", "")), _IN_NAME.search(PurePath(file.source.name).name)
    lowest, highest = FULL_SCALE_RANGE_DB
    levels = {float(found[1]) for found in places if found and lowest <= float(found[1]) <= highest}
    if len(levels) > 1:
        raise UnreadableFile(
            f"{file.source} has different full-scale levels in its name and its metadata. Correct the name."
        )
    return next(iter(levels), None)


def check_gain(files: Sequence[AudioFile]) -> None:
    gains = {found[1]: file for file in files if (found := _AUDIOMOTH_GAIN.search(file.tags.get("comment", "")))}
    if len(gains) > 1:
        both = " and ".join(f"{file.source} at {gain}" for gain, file in gains.items())
        raise UnreadableFile(f"The files have different gains: {both}. Import the files for each gain separately.")


def calibrate(
    files: Sequence[AudioFile],
    tones: Mapping[str, Tone],
    given_db: float | None,
    calibrator_db: float | None,
    inquiry: Inquiry,
) -> Calibration | None:
    """`files` has each stretch's first, and `tones` are under their keys in _SOURCES. None if it had to ask."""
    stated = np.array([stated_full_scale_db(file) for file in files], dtype=float)
    figures = {"given": np.full(len(files), given_db, dtype=float), "file": stated}
    scales = {key: scale for key, scale in figures.items() if not np.isnan(scale).all()}
    usable = {key: tone.level_dbfs for key, tone in tones.items() if not tone.clipped}
    if calibrator_db is None:
        calibrator_db = CALIBRATORS_DB[0]
        if scales and usable and "calibration" not in usable:
            reading_db = np.nanmean(next(iter(scales.values()))) + next(iter(usable.values()))
            calibrator_db = next((db for db in CALIBRATORS_DB if abs(reading_db - db) <= _DRIFT_DB), calibrator_db)
    scales |= {key: np.full(len(files), calibrator_db - level) for key, level in usable.items()}
    at_odds = any(
        (np.abs(scales[one] - scales[other]) > (_ROUNDING_DB if other in figures else _DRIFT_DB)).any()
        for one, other in combinations(scales, 2)
    )
    drift_db, by_tone = None, next(iter(usable), "")
    if len(usable) > 1:
        drift_db, by_tone = calibration_drift_db(min(usable.values()), max(usable.values())), "tones"
        scales["tones"] = np.mean([scales[key] for key in usable], axis=0)
    whole = {key: scale for key, scale in scales.items() if not np.isnan(scale).any()}
    if not whole:
        what = files[int(np.isnan(stated).argmax())].source if "file" in scales else "The recording"
        why = "the calibrator’s tone is clipped" if tones else "no calibrator’s tone was found at the start or the end"
        inquiry.ask(FULL_SCALE, f"{what} does not state its calibration, and {why}, so it gives no decibels.", ())
        return None
    # What the user gave comes first.
    source: str | None = by_tone if "calibration" in usable else next(k for k in (*figures, by_tone) if k in whole)
    if at_odds:
        said = "; ".join(
            f"{_written(scale)} according to {_describe(key)}" for key, scale in scales.items() if key != "tones"
        )
        drift = f" The tones show a drift of {drift_db:.1f} dB." if drift_db else ""
        taken = f" A tone is taken to be {calibrator_db:g} dB." if usable else ""
        text = f"The calibrations disagree. Full scale is {said}.{taken}{drift} Which one should Passby use?"
        source = inquiry.decide("calibration", text, {key: _describe(key).capitalize() for key in whole})
    return (
        Calibration(source, whole[source], None if source in figures else calibrator_db, drift_db) if source else None
    )


def _describe(source: str) -> str:
    key, _, number = source.partition("-")
    return f"tone {number} at the {key}" if number else _SOURCES[key]


def _written(full_scale_db: Floats) -> str:
    lowest, highest = np.nanmin(full_scale_db), np.nanmax(full_scale_db)
    return f"{lowest:.1f} dB" if lowest == highest else f"{lowest:.1f} to {highest:.1f} dB"
