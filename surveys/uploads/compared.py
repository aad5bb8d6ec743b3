"""A file's rows and a site's stored rows in one shape, so that `overlap` can pair them.

Stored rows have a `source`: their upload's key, or for those entered by hand, minus their survey's number.
They also have their own key, `pk`.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import Case, CharField, F, IntegerField, Model, QuerySet, When
from django.db.models.functions import Cast, Coalesce

from surveys.models import MeterLog, Passby, Reading, Run, Site, SpeakerReading, Tally, Upload
from surveys.readers import LogFile, PassbyFile, Samples
from surveys.readers.arrays import block_slices
from surveys.readers.dropoff.table import DropoffFile
from surveys.readers.logs.result import PERCENTILES, SERIES
from surveys.uploads import placing
from surveys.uploads.overlap.matching import Pairs
from surveys.uploads.overlap.passbys import pair_passbys
from surveys.uploads.overlap.samples import held_samples, partner_rows
from surveys.uploads.overlap.tables import pair_readings, pair_runs, pair_tallies
from surveys.vocabulary.runs import LEVELS, NewRun

_OF_A_PASSBY = ["time", "lmax_dba", "category", "exhaust"]
_OF_A_TALLY = ["level_from_dba", "level_to_dba", "category", "exhaust", "count"]
_PLACE_IN_A_RUN = ["name", "distance_ft", "height_ft"]
_PLACE_IN_A_TEST = ["band", "ground", "source_height_ft", "height_ft", "distance_ft"]
_CLOCKS = ("clock_start_s", "meter_start_s")


@dataclass(frozen=True)
class ComparedTable:
    """How to fetch one model's rows from a file, a site or an upload, and how to pair them."""

    model: type[Model]
    of_file: Callable[[Any, Upload], pd.DataFrame]
    # Given the site and the new rows: the stored ones that count, or would but for a person's deleting them.
    held: Callable[[Site, pd.DataFrame], pd.DataFrame]
    of_upload: Callable[[Upload], pd.DataFrame]
    pair: Callable[[pd.DataFrame, pd.DataFrame], Pairs]


def without_sources(held: pd.DataFrame, sources: Collection[int]) -> pd.DataFrame:
    return held[~held["source"].isin(sources)].reset_index(drop=True) if sources else held


def _frame(rows: QuerySet[Any], columns: dict[str, Any], *, upload: str, survey: str) -> pd.DataFrame:
    source = Coalesce(F(upload), -F(f"{survey}__number"), output_field=IntegerField())
    values = list(rows.order_by("pk").values_list(*columns.values(), source, "pk"))
    return pd.DataFrame(values, columns=[*columns, "source", "pk"])


def _passbys(rows: QuerySet[Passby], *, with_ids: bool) -> pd.DataFrame:
    # As text, since making a datetime of each row would take longer than all the rest.
    columns: dict[str, Any] = {name: name for name in _OF_A_PASSBY} | {"time": Cast("time", CharField())}
    columns["microphone"] = Case(
        When(microphone__is_reference=True, then=0), default="microphone", output_field=IntegerField()
    )
    frame = _frame(
        rows, columns | ({"entry_id": "entry_id"} if with_ids else {}), upload="upload", survey="microphone__survey"
    )
    if with_ids:
        frame["entry_id"] = frame["entry_id"].map(lambda key: key.hex, na_action="ignore")
    times = pd.to_datetime(frame["time"], format="ISO8601", utc=True).dt.as_unit("us")
    return frame.assign(time=times, lmax_dba=frame["lmax_dba"].astype(float))


def _passbys_of_file(file: PassbyFile, upload: Upload) -> pd.DataFrame:
    rows = file.passbys
    microphones = np.take(placing.compared_as(upload, file), rows.get("microphone", file.reference))
    return rows.filter([*_OF_A_PASSBY, "entry_id"]).assign(microphone=microphones)


def _pair_passbys(new: pd.DataFrame, held: pd.DataFrame) -> Pairs:
    """Where both rows have an id from the roadside, that says whether they are one vehicle."""
    pairs = pair_passbys(new, held)
    if "entry_id" not in new or held.empty:
        return pairs
    places = {key: at for at, key in enumerate(held["entry_id"]) if isinstance(key, str)}
    by_id = np.array([places.get(key, -1) for key in new["entry_id"]])
    both_have_ids = new["entry_id"].notna().to_numpy() & held["entry_id"].notna().to_numpy()[pairs.held_row]
    by_content = (by_id < 0) & ~both_have_ids & ~np.isin(pairs.held_row, by_id)
    return Pairs(np.where(by_content, pairs.held_row, by_id), pairs.changed & by_content, by_id >= 0)


def _tallies(rows: QuerySet[Tally]) -> pd.DataFrame:
    return _frame(rows, {name: name for name in _OF_A_TALLY}, upload="upload", survey="microphone__survey")


PASSBYS = ComparedTable(
    Passby,
    _passbys_of_file,
    lambda site, new: _passbys(Passby.objects.at(site).not_undone(), with_ids="entry_id" in new),
    lambda upload: _passbys(Passby.objects.filter(upload=upload), with_ids=True),
    _pair_passbys,
)
TALLIES = ComparedTable(
    Tally,
    lambda file, upload: file.tallies[_OF_A_TALLY],
    lambda site, new: _tallies(Tally.objects.at(site).not_undone()),
    lambda upload: _tallies(Tally.objects.filter(upload=upload)),
    pair_tallies,
)


def _readings(runs: QuerySet[Run]) -> pd.DataFrame:
    places = {"name": "run__name", "distance_ft": "microphone__distance_ft", "height_ft": "microphone__height_ft"}
    rows = Reading.objects.filter(run__in=runs)
    return _rounded(_frame(rows, places | {name: name for name in LEVELS}, upload="run__upload", survey="run__survey"))


def readings_of_file(file: DropoffFile[NewRun]) -> pd.DataFrame:
    rows = [{"name": run.values["name"], **at.lengths, **levels} for run in file.records for at, levels in run.readings]
    return _rounded(pd.DataFrame(rows, columns=[*_PLACE_IN_A_RUN, *LEVELS]))


def _rounded(readings: pd.DataFrame) -> pd.DataFrame:
    """To the foot, so that a reading is at the microphone that took it in."""
    numbers = readings.astype(dict.fromkeys([*_PLACE_IN_A_RUN[1:], *LEVELS], float))
    return numbers.round(dict.fromkeys(_PLACE_IN_A_RUN[1:], 0))


RUNS = ComparedTable(
    Reading,
    lambda file, upload: readings_of_file(file),
    lambda site, new: _readings(Run.objects.filter(survey__site=site).not_undone()),
    lambda upload: _readings(Run.objects.filter(upload=upload)),
    partial(pair_runs, place=_PLACE_IN_A_RUN),
)


def _tests(rows: QuerySet[SpeakerReading]) -> pd.DataFrame:
    return _frame(rows, {name: name for name in (*_PLACE_IN_A_TEST, "level_db")}, upload="upload", survey="survey")


LOUDSPEAKER = ComparedTable(
    SpeakerReading,
    lambda file, upload: pd.DataFrame(list(file.records), columns=[*_PLACE_IN_A_TEST, "level_db"]),
    lambda site, new: _tests(SpeakerReading.objects.filter(survey__site=site).not_undone()),
    lambda upload: _tests(SpeakerReading.objects.filter(upload=upload)),
    partial(pair_readings, place=_PLACE_IN_A_TEST),
)


def _seconds(moment: datetime | None) -> float:
    return moment.timestamp() if moment else np.nan


def _samples(parts: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """One log after another. The parts are emptied on the way, so that no more than one column is held twice."""
    lengths = [len(part["offset_s"]) for part in parts]
    columns: dict[str, Any] = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        if name in (*_CLOCKS, "source"):
            columns[name] = pd.Categorical([part[name] for part in parts]).repeat(lengths)
        else:
            own = [part.pop(name, np.broadcast_to(np.nan, length)) for part, length in zip(parts, lengths, strict=True)]
            columns[name] = np.concatenate(own) if len(own) > 1 else own[0]
    return pd.DataFrame(columns, copy=False)


def _part(samples: Samples, started_at: datetime | None, meter_started_at: datetime | None) -> dict[str, Any]:
    """The log's start is given by the clock as it may have been corrected, and by the meter's own."""
    levels = {series: samples.levels[series] for series in SERIES if series in samples.levels}
    starts = dict(zip(_CLOCKS, map(_seconds, (started_at, meter_started_at)), strict=True))
    return {"offset_s": samples.start_s, **starts, **levels}


def _stored_part(log: MeterLog) -> dict[str, Any]:
    samples = log.columns.exclude(name__in=PERCENTILES).samples()
    return _part(samples, log.started_at, log.upload.meter_started_at) | {"source": log.upload_id}


def _samples_of_file(file: LogFile, upload: Upload) -> pd.DataFrame:
    return _samples([_part(file.samples, file.started_at, upload.meter_started_at)])


def _held_samples(site: Site, new: pd.DataFrame) -> pd.DataFrame:
    """Only the logs that could be the same: of the same time by either clock, of no known time, or just as long."""
    from_s, length_s = new["offset_s"].min(), new["offset_s"].max()
    spans = [(new[clock].iloc[0] + from_s, new[clock].iloc[0] + length_s) for clock in _CLOCKS]

    def could_be_the_same(log: MeterLog) -> bool:
        starts = [_seconds(log.started_at), _seconds(log.upload.meter_started_at)]
        if np.isnan([*starts, spans[0][0]]).any() or log.samples == len(new) or 0 < log.seconds - length_s <= 1:
            return True
        return any(first_s - log.seconds < start_s <= last_s for start_s in starts for first_s, last_s in spans)

    logs = MeterLog.objects.not_undone().filter(upload__site=site).select_related("upload").order_by("upload")
    parts = [_stored_part(log) for log in logs if could_be_the_same(log)]
    return _samples(parts) if parts else new[:0].assign(source=0)


def _pair_samples(new: pd.DataFrame, held: pd.DataFrame) -> Pairs:
    """By either clock, or else from the first sample, or from the first that no earlier log has."""
    held_row, offset_s = np.full(len(new), -1, dtype=np.int32), new["offset_s"].to_numpy()
    for source in held["source"].unique():
        own = (held["source"] == source).to_numpy()
        first = int(own.argmax())
        log = held.iloc[first : first + np.count_nonzero(own)]
        shared = next((each for each in SERIES if each in new and each in log and log[each].notna().any()), None)
        if shared is None:
            continue
        their_s = log["offset_s"].to_numpy()
        order = np.argsort(their_s, kind="stable") if (their_s[1:] < their_s[:-1]).any() else None
        their_s, theirs = (each if order is None else each[order] for each in (their_s, log[shared].to_numpy()))
        ahead = [new[clock].iloc[0] - log[clock].iloc[0] for clock in _CLOCKS]
        ahead += [-zero_s for zero_s in {0, offset_s[held_row.argmin()]}]
        for ahead_s in dict.fromkeys(each for each in ahead if not np.isnan(each)):
            own_s = offset_s + ahead_s
            if (same := held_samples(own_s, new[shared].to_numpy(), their_s, theirs)).any():
                for rows in block_slices(len(new)):
                    partners = partner_rows(own_s[rows], their_s)
                    np.copyto(
                        held_row[rows], first + (partners if order is None else order[partners]), where=same[rows]
                    )
                break
    return Pairs(held_row, np.zeros(len(new), dtype=bool))


def _samples_of_upload(upload: Upload) -> pd.DataFrame:
    return _samples([_stored_part(upload.log)]) if upload.has_log else pd.DataFrame(columns=["source"])


SAMPLES = ComparedTable(MeterLog, _samples_of_file, _held_samples, _samples_of_upload, _pair_samples)
