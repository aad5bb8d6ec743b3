"""A stored survey's passbys, tallies and logs, as the sources of a street's answer."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd
from django.db.models import CharField
from django.db.models.functions import Cast

from assessment.display.phrases import lowercase_first
from assessment.methods.counts import LevelCount
from assessment.methods.protocol import SurveyRecord, unfit_items
from assessment.methods.street.sources import Source, SourceKind, event_frame
from assessment.results.log_sources import log_sources, without_time_tapping
from surveys.models import MeterLog, Survey, Upload
from surveys.models.measurements import PassbyQuerySet
from surveys.sites.watched import NO_UPLOAD, group_sources, rows_by_upload
from surveys.vocabulary.conditions import Kinds, Selection
from surveys.vocabulary.periods import parse_epoch_seconds

ROWS_AT_ONCE = 100_000


def read_passby_rows(passbys: PassbyQuerySet) -> pd.DataFrame:
    """In the order stored, with `at_s` in seconds since 1970. One query, so that all of a result is of one moment."""
    kinds = {"pk": int, "microphone": int, "upload": float, "tapped": bool, "lmax_dba": float}
    labels = ["category", "exhaust"]
    query = passbys.values_list(*kinds, *labels, Cast("time", CharField()))
    rows = query.iterator(ROWS_AT_ONCE)

    def frame(chunk: Sequence[tuple[object, ...]]) -> pd.DataFrame:
        read = pd.DataFrame(chunk, columns=[*kinds, *labels, "time"]).astype(kinds)
        at_s = parse_epoch_seconds(read.pop("time"))
        return read.assign(at_s=at_s, upload=read["upload"].fillna(NO_UPLOAD).astype(int))

    chunks = [frame(chunk) for chunk in iter(lambda: list(islice(rows, ROWS_AT_ONCE)), [])] or [frame([])]
    return pd.concat(chunks).astype(dict.fromkeys(labels, "category")).sort_values("pk", ignore_index=True)


def survey_sources(
    survey: Survey,
    record: SurveyRecord,
    passbys: pd.DataFrame,
    tallies: dict[int, list[LevelCount]],
    logs: Sequence[MeterLog],
    uploads: Sequence[Upload],
) -> Iterator[Source]:
    """`passbys` are its counted ones, from `read_passby_rows`. `tallies` are as measured, under their uploads."""
    of_logs, from_a_log = log_sources(logs, passbys, fit=not unfit_items(record))
    others = _passby_sources(survey, record, passbys[~from_a_log], tallies, uploads)
    yield from of_logs
    yield from without_time_tapping(others, survey) if logs else others


def _passby_sources(
    survey: Survey,
    record: SurveyRecord,
    passbys: pd.DataFrame,
    tallies: dict[int, list[LevelCount]],
    uploads: Sequence[Upload],
) -> Iterator[Source]:
    kind = SourceKind.LOUD_ONLY if survey.selection == Selection.LOUD_ONLY else SourceKind.ALL_VEHICLES
    rows, at_s = rows_by_upload(passbys["upload"], uploads), passbys["at_s"].to_numpy()
    times_s = {key: at_s[own] for key, own in rows.items()}
    tallied = {key: sum(count.n for count in counts) for key, counts in tallies.items()}
    for each in group_sources(survey, uploads, times_s, tallied):
        if each.n:
            own = np.concatenate([np.arange(0), *(rows[key] for key in each.times_s)])
            yield Source(
                kind=kind,
                events=_events(passbys.iloc[own], record),
                tallies=[count.louder_by(record.correction_db) for key in each.keys for count in tallies.get(key, ())],
                watched=each.watched.periods,
                inferred=each.watched.inferred,
                n_unwatched=each.watched.n_outside,
                fit=not unfit_items(record),
                name=str(each) if each.uploads else f"the entries in {lowercase_first(str(survey))}",
                cars_only=record.kinds == Kinds.CARS,
            )


def _events(passbys: pd.DataFrame, record: SurveyRecord) -> pd.DataFrame:
    level_dba = passbys["lmax_dba"] + record.correction_db
    return event_frame(passbys["at_s"], level_dba, passbys["category"], passbys["exhaust"])
