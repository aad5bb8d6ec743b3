"""Read a file of runs: a row for each microphone in each run."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import cycle, islice, pairwise, permutations
from typing import Any

import numpy as np
import pandas as pd

from surveys.readers.choices import Choices
from surveys.readers.dates import day_of
from surveys.readers.distances import read_height
from surveys.readers.dropoff.table import DropoffFile, Wanted, find_table
from surveys.readers.dropoff.values import Numbers, grounds, numbers, texts
from surveys.readers.facts import LONGEST_QUOTE
from surveys.readers.findings import Findings, quoted
from surveys.readers.lexicon import matches_pattern
from surveys.readers.notes import Note
from surveys.readers.stamps import NONE
from surveys.readers.times import read_times
from surveys.vocabulary.details import count_of
from surveys.vocabulary.meters import Weighting
from surveys.vocabulary.positions import Position
from surveys.vocabulary.runs import LEVELS, USUAL_HEIGHT_FT, VOLUMES, WEATHER, NewRun, disorder

LONGEST_NAME = 60
# A further microphone may read this much higher by chance.
RISE_DB = 1.0
# What the rates need.
RATE_FIELDS = {
    **LEVELS,
    "distance_ft": "Distance",
    "height_ft": "Height",
    "ground_cover": "Ground",
    "run": "Run",
    "time": "Time",
    "date": "Date",
    "site": "Site",
    "exclusion_reason": "Reason for exclusion",
}
RUN_FIELDS = RATE_FIELDS | {
    "minutes": "Minutes",
    "medium_trucks_vph": "Medium trucks",
    "heavy_trucks_vph": "Heavy trucks",
    "cars_vph": "Cars",
    "total_vph": "All vehicles",
    "wind_vector_mph": "Wind vector",
    "wind_direction_deg": "Wind angle",
    "wind_mph": "Wind speed",
    "temperature_f": "Temperature",
    "humidity_percent": "Humidity",
}
EXAMPLE = "run, distance_ft, height_ft, l10_dba, leq_dba"
_REMARK = "Remark on the counts"  # the column in which bad rows keep what a title said of their period
Columns = Mapping[str, str]


def read_runs(
    data: bytes, *, choices: Choices, time_zone: str = "UTC", rates_only: bool = False
) -> DropoffFile[NewRun]:
    """With `rates_only`, what no rate depends on is not read, and so cannot be at fault. Nor does a rate join sites."""
    wanted = Wanted(RATE_FIELDS if rates_only else RUN_FIELDS, LEVELS, EXAMPLE)
    table = find_table(data, wanted, choices, pool_sites=rates_only)
    findings, columns = table.findings, table.columns
    if not len(findings.table):
        return table.file([])
    if table.meter.weighting not in (None, Weighting.A):
        findings.refuse(
            f"The levels are {table.meter.weighting}-weighted, but runs must be A-weighted. Export the A-weighted "
            "levels from the meter."
        )
    distances, heights = numbers("distance_ft", columns, findings, needed=True), _heights(columns, findings)
    names = _names(columns, findings)
    covers = _shared(grounds(columns, findings, any_name=rates_only), names)
    levels = _rows({name: numbers(name, columns, findings) for name in LEVELS})
    _check_order(levels, columns, findings)
    reasons = _exclusions(names, texts("exclusion_reason", columns, findings), findings)
    details, days = ({}, [None] * len(names)) if rates_only else _details(columns, time_zone, findings)
    of_runs = _rows({"exclusion_reason": reasons, **details})
    _check_agreement(names, of_runs, columns, findings)
    findings.carry(columns.get("run", "Run"), lambda rows: [names[row] for row in rows])

    runs: dict[str, NewRun] = {}
    repeats = np.zeros(len(names), dtype=bool)
    for row in np.flatnonzero(findings.usable).tolist():
        if any(level is not None for level in levels[row].values()):
            run = runs.setdefault(names[row], NewRun({"name": names[row]}, day=days[row]))
            run.values.update({name: value for name, value in of_runs[row].items() if value not in (None, "")})
            position = Position(distances[row], heights[row], ground=covers[row])
            placed = None not in (distances[row], heights[row])  # not while a unit is asked about
            repeats[row] = placed and any(position == other for other, _ in run.readings)
            if not repeats[row]:
                run.readings.append((position, levels[row]))
    findings.reject(
        repeats,
        columns.get("run", columns["distance_ft"]),
        "An earlier row has this run at the same distance, height and ground. Give each run a different name, in a "
        "column headed “run”, or delete one of the rows.",
    )
    if not (rates_only or choices.typed):  # a grid stores nothing until every row is good
        spoiled = _reject_rest_of_bad_runs(names, findings)
        runs = {name: run for name, run in runs.items() if name not in spoiled}
    remarks = [*table.remarks, *(findings.table[_REMARK].texts if _REMARK in findings.table.columns else ())]
    periods = {remark: minutes for remark in remarks if (minutes := _period_of_counts(remark))}
    if periods:  # in turn, as a cell has room for one
        findings.carry(_REMARK, lambda rows: list(islice(cycle(periods), len(rows))))
    for run in runs.values():
        _per_hour(run.values, columns, periods, findings)
    if rising := [name for name, run in runs.items() if _rises(run)]:
        findings.note(Note.LEVEL_RISES, runs=count_of(len(rising), "run"), name=quoted(rising[0]))
    return table.file(list(runs.values()), (run.day for run in runs.values() if run.day and not run.values.get("time")))


def _reject_rest_of_bad_runs(names: Sequence[str], findings: Findings) -> set[str]:
    """Gives their names. A reading that was sent later would be a run by itself, and enter no rate."""
    spoiled = {names[row] for row in np.flatnonzero(findings.bad).tolist()}
    findings.reject(
        findings.usable & np.array([name in spoiled for name in names]),
        "",
        "A run is imported whole, and another row of this run has a problem. Correct that row.",
    )
    return spoiled


def _heights(columns: Columns, findings: Findings) -> Numbers:
    if "height_ft" in columns:
        return numbers("height_ft", columns, findings, needed=True)
    if (feet := read_height(findings)) is None:
        findings.note(Note.USUAL_HEIGHTS, what="the microphones", heights="5 ft (1.5 m)")
    else:
        findings.carry("height_ft", f"{feet:.10g}")
    return [USUAL_HEIGHT_FT if feet is None else feet] * len(findings.table)


def _rows(columns: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _filled_down(cells: Sequence[str]) -> list[str]:
    return list(pd.Series([cell or None for cell in cells], dtype=object).ffill().fillna(""))


def _names(columns: Columns, findings: Findings) -> list[str]:
    """Each row's run. Where numbering starts again at each site, sheet or day, the name says which."""
    table, source = findings.table, next((name for name in ("run", "time") if name in columns), "")
    names = texts(source, columns, findings) if source else ["1"] * len(table)
    given = [name for name in names if name]
    if all(name != after for name, after in pairwise(given)):
        names = _filled_down(names)  # written once for each run, as merged cells leave it
    if source:
        findings.reject(
            np.array([not name for name in names]), columns[source], "This cell is empty. Enter the name of the run."
        )
    # Between two rows of one run, such a bad row is that run's, which is then not imported without it.
    above, below = _filled_down(names), _filled_down(names[::-1])[::-1]
    names = [name if name == other else "" for name, other in zip(above, below, strict=True)]
    scopes = [[table.sheet_of(row) for row in range(len(table))]]
    scopes += [_filled_down(texts(name, columns, findings)) for name in ("site", "date")]
    for fact in ("site", "date"):
        titles = [", ".join(each.value for each in block.stating(fact)) for block in table.blocks]
        scopes.append([titles[block] for block in table.block])
    scopes.append([table.blocks[block].name for block in table.block])
    for scope in scopes:
        uses = Counter(name for name, _ in set(zip(names, scope, strict=True)))
        if max(uses.values()) > 1:
            names = [f"{where} {name}".strip() for name, where in zip(names, scope, strict=True)]
    too_long = np.array([len(name) > LONGEST_NAME for name in names])
    findings.reject(too_long, columns.get(source, ""), f"Give the run a name of up to {LONGEST_NAME} characters.")
    return names


def _shared(covers: list[str], names: Sequence[str]) -> list[str]:
    """A run that names just one ground has it at every microphone."""
    named: dict[str, set[str]] = {}
    for name, cover in zip(names, covers, strict=True):
        named.setdefault(name, set()).update(filter(None, [cover]))
    return [min(named[name]) if len(named[name]) == 1 else cover for name, cover in zip(names, covers, strict=True)]


def _check_order(levels: Sequence[Mapping[str, float | None]], columns: Columns, findings: Findings) -> None:
    pairs = [(row["leq_dba"], row["lmax_dba"]) for row in levels]
    below = np.array([leq is not None and lmax is not None and lmax < leq for leq, lmax in pairs])
    findings.reject(
        below, columns.get("lmax_dba", ""), "Lmax cannot be lower than Leq. Check whether the columns are swapped."
    )
    faults = [disorder(row) for row in levels]
    for name, message in dict.fromkeys(filter(None, faults)):
        findings.reject(np.array([fault == (name, message) for fault in faults]), columns[name], message)


def _details(columns: Columns, time_zone: str, findings: Findings) -> tuple[dict[str, list[Any]], list[date | None]]:
    """What belongs to the run, and its day."""
    found: dict[str, list[Any]] = {name: numbers(name, columns, findings) for name in ("minutes", *VOLUMES, *WEATHER)}
    if "wind_vector_mph" in columns and "wind_direction_deg" not in columns:
        vectors = numbers("wind_vector_mph", columns, findings)
        found["wind_mph"] = [None if mph is None else abs(mph) for mph in vectors]
        found["wind_direction_deg"] = [180.0 * (mph > 0) if mph else None for mph in vectors]
    elif "wind_direction_deg" not in columns and any(found["wind_mph"]):
        findings.note(Note.WIND_WITHOUT_ANGLE)
    times = read_times(findings, [columns[name] for name in ("time", "date") if name in columns], time_zone)
    if "time" in columns:
        found["time"] = [None if pd.isna(stamp) else stamp.to_pydatetime() for stamp in times.timestamps]
    return found, [None if day == NONE else day_of(day) for day in times.days.tolist()]


def _rises(run: NewRun) -> bool:
    return any(
        (near.height_ft, near.ground) == (far.height_ft, far.ground)
        and 0 < (near.distance_ft or 0) < (far.distance_ft or 0)
        and (there.get(name) or 0) > (here.get(name) or math.inf) + RISE_DB
        for (near, here), (far, there) in permutations(run.readings, 2)
        for name in ("leq_dba", "l10_dba")
    )


def _exclusions(names: Sequence[str], reasons: list[str], findings: Findings) -> list[str]:
    """A reason on some of a run's rows may be about the run, or about those microphones."""
    excluded = {name for name, reason in zip(names, reasons, strict=True) if reason}
    if partly := [name for name, reason in zip(names, reasons, strict=True) if name in excluded and not reason]:
        text = f"Only some rows of run {quoted(partly[0])} give a reason for exclusion. What should be excluded?"
        options = {"run": "The whole run", "rows": "Only the readings in those rows"}
        if findings.decide("partial_exclusion", text, options) == "rows":
            findings.leave_out(np.isin(names, partly) & np.array([bool(reason) for reason in reasons]))
    return reasons


def _check_agreement(
    names: Sequence[str], of_runs: Sequence[Mapping[str, Any]], columns: Columns, findings: Findings
) -> None:
    """Volumes and weather belong to the run, and may be written on any or all of its rows."""
    for field in filter(columns.__contains__, ("minutes", *VOLUMES, *WEATHER)):
        first: dict[str, Any] = {}
        values = (row[field] for row in of_runs)
        differs = [v is not None and first.setdefault(name, v) != v for name, v in zip(names, values, strict=True)]
        findings.reject(
            np.array(differs),
            columns[field],
            "An earlier row of this run has a different value. Correct one of the two rows.",
        )


def _minutes_in(text: str) -> float | None:
    return float(found[1]) if (found := re.search(r"([1-9]\d*)[ -]?min", text, re.IGNORECASE)) else None


def _period_of_counts(remark: str) -> float | None:
    """The minutes that a title or a footnote seems to give for the counts."""
    if matches_pattern(remark, "counts_per_hour"):
        return 60.0
    return _minutes_in(remark) if matches_pattern(remark, "of_counts") else None


def _per_hour(values: dict[str, Any], columns: Columns, periods: Mapping[str, float], findings: Findings) -> None:
    """Turn a run's counts into vehicles an hour, each under its class."""
    for name in VOLUMES:
        if name in values and not matches_pattern(columns[name], "per_hour"):
            minutes = _minutes_in(columns[name])
            if not minutes and "minutes" in values:
                minutes = _run_or_remark(values["minutes"], periods, findings)
            values[name] *= 60 / (minutes or _minutes_counted(columns[name], findings))
    if "heavy_trucks_vph" in values and matches_pattern(trucks := columns["heavy_trucks_vph"], "unsized_trucks"):
        text = f"Which trucks does {quoted(trucks)} count?"
        options = {"heavy": "Heavy trucks: three axles or more", "medium": "Medium trucks: two axles and six tires"}
        if "medium_trucks_vph" not in columns and findings.decide("trucks", text, options) == "medium":
            values["medium_trucks_vph"] = values.pop("heavy_trucks_vph")


def _run_or_remark(minutes: float, periods: Mapping[str, float], findings: Findings) -> float:
    """What a count is for: the run's `minutes`, unless a remark gives another period and the user agrees."""
    if set(periods.values()) <= {minutes}:
        return minutes
    said = " and ".join(quoted(remark, LONGEST_QUOTE) for remark in periods)
    options = {f"{each:g}": "An hour" if each == 60 else f"{each:g} minutes" for each in periods.values()}
    text = f"The file gives each run’s length, but also says {said}. What period are the counts for?"
    answer = findings.decide("count_minutes:remark", text, options | {"run": "The length of each run"})
    return float(answer) if answer and answer != "run" else minutes


def _minutes_counted(heading: str, findings: Findings) -> float:
    if any(question.key == "unit:minutes" for question in findings.questions):
        return 60.0  # its answer gives the run's length
    text = (
        f"The file does not say how long the vehicles under {quoted(heading)} were counted. How many minutes did the "
        "count last?"
    )
    options = {f"{minutes}": f"{minutes} minutes" for minutes in (5, 10, 15, 20, 30)} | {
        "60": "The counts are per hour"
    }
    answer = findings.decide("count_minutes", text, options, also=lambda text: re.fullmatch(r"[1-9]\d{0,3}", text))
    return float(answer or 60)
