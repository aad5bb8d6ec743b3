"""From pandas columns to the counts that the methods take."""

import numpy as np
import pandas as pd

from assessment.methods.counts import LevelCount


def count_readings(
    category: "pd.Series[str]", exhaust: "pd.Series[str]", lmax_dba: "pd.Series[float]"
) -> list[LevelCount]:
    """From columns with a row for each vehicle. One with no level is left out."""
    if not lmax_dba.count():
        return []
    # One number for each row, since `groupby` takes three times as long.
    kinds, exhausts = pd.Categorical(category), pd.Categorical(exhaust)
    level, levels_dba = pd.factorize(lmax_dba.to_numpy(float), sort=True, size_hint=1024)
    shape = (len(kinds.categories), len(exhausts.categories), len(levels_dba))
    key = (kinds.codes.astype(np.int32) * shape[1] + exhausts.codes).astype(np.int64) * shape[2] + level
    keys, sizes = np.unique(key[level >= 0], return_counts=True)
    kind, judged, level = np.unravel_index(keys, shape)
    columns = (kinds.categories[kind], exhausts.categories[judged], levels_dba[level], sizes)
    return [LevelCount.of_readings(*row) for row in zip(*(each.tolist() for each in columns), strict=True)]
