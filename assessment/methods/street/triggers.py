"""The level from which a street's noise cameras recorded every vehicle, judged from all of their files together.

The rule is the project's own: see docs/methods/street.md, "A camera's trigger".
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from assessment.methods.levels import Floats
from assessment.methods.street.sources import Source, SourceKind
from surveys.vocabulary.periods import HOUR_S, Periods

# A camera's quietest record lies a little above its trigger. Within this of the loud level, it has all of the loud.
TRIGGER_LEEWAY_DB = 1.0
# With fewer records, a camera's quietest says little of its trigger.
FEWEST_RECORDS = 10
# To show a trigger above that of the camera's other files takes this many, since one vehicle can circle the block.
BATCH_RECORDS = 20
# How often chance alone may make a steady trigger seem to have changed.
FALSE_CHANGE = 0.001
# Within one file, a higher trigger must outlast a bad night, and a group of riders counts as one record.
SHORTEST_RUN_S, ONE_GROUP_S = 24 * HOUR_S, 300


class Trigger(NamedTuple):
    level_dba: float  # the highest that a camera had. Below it, the counts may be short
    n_records: int  # of all the cameras
    is_partial: bool = False  # whether they recorded from a lower level for part of the time

    @property
    def is_clear(self) -> bool:
        return self.n_records >= FEWEST_RECORDS


def find_trigger(sources: Sequence[Source], loud_dba: float) -> Trigger | None:
    """From what `without_overlap` kept. None if no camera has a record."""
    cameras = [each for each in sources if each.kind == SourceKind.LOUD_ONLY]
    others = [each for each in sources if each.kind != SourceKind.LOUD_ONLY]
    if not (batches := _batches(cameras)):
        return None
    records = pd.concat(batches)
    lowest_dba, n = float(records["level_dba"].min()), int(records["n"].sum())
    if raised := [*_raised_in_batches(batches), *(dba for each in cameras for dba in _raised_in_file(each))]:
        return Trigger(max(raised), n, is_partial=True)
    own_hours, other_hours = (Periods.union(each.watched for each in group).hours for group in (cameras, others))
    if others and is_outweighed(n, own_hours, other_hours + sum(each.undated_hours for each in others)):
        return Trigger(min(lowest_dba, loud_dba), n)
    return Trigger(lowest_dba, n)


def is_outweighed(n_records: int, hours: float, other_hours: float) -> bool:
    """Whether a camera has too few records, and too little of the time watched, to speak for a street."""
    return n_records < FEWEST_RECORDS and (not hours or hours < other_hours)


def _raised_in_batches(batches: Sequence[pd.DataFrame]) -> Iterator[float]:
    """The quietest record of the highest batch that lacks the others' quiet records beyond chance, if there is one."""
    records = pd.concat([each.assign(floor_dba=each["level_dba"].min()) for each in batches])
    full = [(float(each["level_dba"].min()), int(each["n"].sum())) for each in batches]
    full = [(floor_dba, size) for floor_dba, size in full if size >= BATCH_RECORDS]
    for floor_dba, size in sorted(full, reverse=True):
        lower = records[records["floor_dba"] < floor_dba - TRIGGER_LEEWAY_DB]
        if len(lower):
            share = np.average(lower["level_dba"] >= floor_dba, weights=lower["n"])
            if share**size < FALSE_CHANGE / len(full):
                yield floor_dba
                return


def _raised_in_file(camera: Source) -> Iterator[float]:
    """The quietest record of its unlikeliest run, then of that run's own, in case the trigger was raised twice."""
    rows = np.argsort(camera.at_s)[: camera.events["at_s"].count()]
    at_s, level_dba = camera.at_s[rows], camera.events["level_dba"].to_numpy()[rows]
    while len(at_s) > BATCH_RECORDS and (run := _unlikeliest_run(at_s, level_dba)):
        at_s, level_dba = at_s[run], level_dba[run]
        yield float(level_dba.min())


def _unlikeliest_run(at_s: Floats, level_dba: Floats) -> slice | None:
    """Of records in a row that all reach some whole level. None if chance could explain every such run."""
    found, least = None, math.log(FALSE_CHANGE)
    for floor_dba in range(math.floor(level_dba.min() + TRIGGER_LEEWAY_DB) + 1, math.floor(level_dba.max()) + 1):
        under = np.flatnonzero(level_dba < floor_dba)
        edges = np.concatenate([[-1], under, [len(at_s)]])
        longest = np.diff(edges).argmax()
        run = slice(edges[longest] + 1, edges[longest + 1])
        groups = len(np.unique(at_s[run] // ONE_GROUP_S))
        log_chance = math.log(len(under) + 1) + groups * math.log(1 - len(under) / len(at_s))
        # Without its ends, which chance may carry into the nights on either side.
        if (
            groups >= BATCH_RECORDS
            and log_chance < least
            and np.ptp(np.quantile(at_s[run], [0.1, 0.9])) >= SHORTEST_RUN_S
        ):
            found, least = run, log_chance
    return found


def _batches(cameras: Sequence[Source]) -> list[pd.DataFrame]:
    """A large file is a batch of its own. Small ones are joined in order of time, and the last batch may be short."""
    batches, waiting, n_waiting = [], [], 0
    for source in sorted(cameras, key=lambda each: np.fmin.reduce(each.at_s, initial=np.inf)):
        if source.recorded is None:
            continue
        if (n := source.recorded["n"].sum()) >= BATCH_RECORDS:
            batches.append(source.recorded)
            continue
        waiting.append(source.recorded)
        n_waiting += n
        if n_waiting >= BATCH_RECORDS:
            batches.append(pd.concat(waiting))
            waiting, n_waiting = [], 0
    return [*batches, pd.concat(waiting)] if waiting else batches
