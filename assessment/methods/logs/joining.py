"""Several logs as one, so that no moment counts twice."""

from collections.abc import Sequence

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.logs.history import History
from surveys.vocabulary.periods import Periods


def join_means(logs: Sequence[tuple[History, float, float]]) -> tuple[Floats, Floats, Floats]:
    """The start, duration and mean level of each sample, in order of time. Of logs that overlap, the first counts.

    Each log has a `mean_series`, and comes with its start in seconds since 1970 and the decibels to add to it.
    """
    taken, parts = Periods.of(), []
    for history, starts_at_s, gain_db in logs:
        assert history.mean_series is not None
        start_s, level_dba = history.start_s + starts_at_s, history.levels[history.mean_series] + gain_db
        kept = ~np.isnan(level_dba) & ~taken.contains(start_s + history.duration_s / 2)
        parts.append(np.column_stack([start_s, history.duration_s, level_dba])[kept])
        taken = Periods.union([taken, Periods.of(history.covered.pairs + starts_at_s)])
    samples = np.concatenate(parts)
    start_s, duration_s, level_dba = samples[np.argsort(samples[:, 0], kind="stable")].T
    return start_s, duration_s, level_dba
