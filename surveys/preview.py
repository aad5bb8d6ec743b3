"""A file as it was understood, for the user to check before it is imported."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from surveys.readers import PassbyFile

FIRST_ROWS = 6
BAR_DB = 2


@dataclass(frozen=True)
class Bar:
    from_dba: int
    vehicles: int
    percent_of_tallest: float


def first_rows(frame: pd.DataFrame) -> list[Any]:
    head = frame.head(FIRST_ROWS)
    return list(head.astype(object).where(head.notna(), None).itertuples())


def level_bars(file: PassbyFile) -> list[Bar]:
    """A rough histogram, in which a slipped decimal point or a wrong column stands out."""
    singles = file.passbys["lmax_dba"].dropna()
    levels = np.concatenate([singles, (file.tallies["level_from_dba"] + file.tallies["level_to_dba"]) / 2])
    if not len(levels):
        return []
    bars = (levels // BAR_DB).astype(int)
    counts = np.bincount(bars - bars.min(), np.concatenate([np.ones(len(singles)), file.tallies["count"]]))
    return [
        Bar(int(bars.min() + index) * BAR_DB, int(count), 100 * count / counts.max())
        for index, count in enumerate(counts)
    ]
