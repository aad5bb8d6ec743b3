"""A file of passbys as it was understood, for the user to check before it is imported."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from surveys.models import Upload, catalogue_of
from surveys.readers import PassbyFile
from surveys.uploads import placing
from surveys.vocabulary.positions import LENGTHS, Position

FIRST_ROWS = 6
BAR_DB = 2


@dataclass(frozen=True)
class Bar:
    from_dba: int
    vehicles: int
    percent_of_tallest: float


@dataclass(frozen=True)
class PreviewedMicrophone:
    """One of the file's microphones, as the survey will have it."""

    position: Position
    columns: list[str]
    vehicles: int
    is_reference: bool
    is_new: bool


def microphones(upload: Upload, file: PassbyFile) -> list[PreviewedMicrophone]:
    of_positions = [file.layout.columns[name] for name in LENGTHS if name in file.layout.columns]
    return [
        PreviewedMicrophone(
            position=each.position,
            columns=list(each.columns.values()) or of_positions,
            vehicles=file.vehicles_at(at),
            is_reference=bool(own and own.is_reference) if upload.survey else at == file.reference,
            is_new=own is None,
        )
        for at, (each, own) in enumerate(zip(file.microphones, placing.matches(upload, file), strict=True))
    ]


def as_understood(upload: Upload, file: PassbyFile) -> dict[str, Any]:
    """What the page shows. The rows and the bars are those of the reference microphone."""
    heard = microphones(upload, file)
    shown = next((at for at, each in enumerate(heard) if each.is_reference), file.reference)
    passbys, tallies = file.at(shown)
    return {
        "microphones": heard if len(heard) > 1 else [],
        "catalogue": catalogue_of(upload.jurisdiction),
        "passbys": first_rows(passbys),
        "tallies": first_rows(tallies),
        "bars": level_bars(file, shown),
    }


def first_rows(frame: pd.DataFrame) -> list[Any]:
    head = frame.head(FIRST_ROWS)
    return list(head.astype(object).where(head.notna(), None).itertuples())


def level_bars(file: PassbyFile, microphone: int) -> list[Bar]:
    """A rough histogram, in which a slipped decimal point or a wrong column stands out."""
    passbys, tallies = file.at(microphone)
    singles = passbys["lmax_dba"].dropna()
    levels = np.concatenate([singles, (tallies["level_from_dba"] + tallies["level_to_dba"]) / 2])
    if not len(levels):
        return []
    bars = (levels // BAR_DB).astype(int)
    counts = np.bincount(bars - bars.min(), np.concatenate([np.ones(len(singles)), tallies["count"]]))
    return [
        Bar(int(bars.min() + index) * BAR_DB, int(count), 100 * count / counts.max())
        for index, count in enumerate(counts)
    ]
