"""Which rows are one vehicle: by its key, and by the id that a roadside device gave it."""

import re

import numpy as np
import pandas as pd

from surveys.readers.cells import Column, Floats, Ints
from surveys.readers.findings import Findings, quoted
from surveys.readers.lexicon import says_nothing
from surveys.readers.passbys.plan import Plan
from surveys.vocabulary.categories import UNCLASSIFIED, Exhaust
from surveys.vocabulary.ranges import LONGEST_TEXT


def keys_of_whole_vehicles(plan: Plan, findings: Findings) -> "pd.Series[str]":
    """Each row is a vehicle. It keeps the file's key if every row has its own, and is numbered if not."""
    if "vehicle_key" in plan.columns:
        keys = _written_keys(plan, findings)
        if keys.is_unique and keys.ne("").all():
            return keys
    return _numbered(np.arange(len(findings.table)))


def keys_of_readings(plan: Plan, microphone: Ints | None, findings: Findings) -> "pd.Series[str] | None":
    """Each row is a vehicle at one microphone. With a single microphone, only Passby's own keys are kept."""
    heading = plan.columns.get("vehicle_key")
    if heading is None or (microphone is None and heading != "vehicle_key" and "microphone" not in plan.columns):
        return None
    keys = _written_keys(plan, findings)
    good = pd.DataFrame({"key": keys, "at": 0 if microphone is None else microphone})[keys.ne("") & findings.usable]
    repeated = good.duplicated().reindex(keys.index, fill_value=False).to_numpy()
    if microphone is None and repeated.any():
        text = (
            f"The column {quoted(heading)} repeats a vehicle in {findings.table.name_rows(repeated)}, but no column "
            "gives the position of each microphone. Is each row a different vehicle?"
        )
        options = {"count": "Yes, count every row", "first": "No, keep only each vehicle’s first row"}
        if findings.decide("repeated_keys", text, options) == "first":
            findings.leave_out(repeated)
        return None
    findings.reject(
        repeated,
        heading,
        lambda text: (
            f"{quoted(text)} is already in an earlier row for this microphone. Give each vehicle a different key."
        ),
    )
    return keys


def shared_categories(rows: pd.DataFrame, plan: Plan, findings: Findings) -> "pd.Series[str]":
    """A vehicle's category may be written on only one of its rows, but not differently on two."""
    category, keyed = rows["category"], rows["vehicle_key"].ne("")
    named = category.where(category.ne(UNCLASSIFIED) & findings.usable)
    first = named[keyed].groupby(rows["vehicle_key"][keyed]).transform("first").reindex(rows.index)
    for heading in plan.headings("category"):
        findings.reject(
            (named.notna() & first.notna() & named.ne(first)).to_numpy(),
            heading,
            "An earlier row gives this vehicle a different category. Correct one of the categories, or the vehicle’s "
            "key.",
        )
    return first.fillna(category)


def with_blanks_shared(
    rows: pd.DataFrame, microphone: Ints | None, past_stop_ft: Floats, findings: Findings
) -> pd.DataFrame:
    """What is said of a vehicle on one of its rows holds on the others; a speed, at the same place along the road."""
    if microphone is None:
        return rows
    key = rows["vehicle_key"].where(rows["vehicle_key"].ne("") & findings.usable)
    shared = {}
    for name, blank in (
        ("exhaust", Exhaust.NOT_JUDGED.value),
        ("visibly", False),
        ("exclusion_reason", ""),
        ("subtype", ""),
    ):
        if name in rows and (said := rows[name].ne(blank)).any():
            first = rows[name].where(said).groupby(key).transform("first")
            shared[name] = rows[name].where(said | first.isna(), first).astype(rows[name].dtype)
    # Where only the defective are marked, the other rows have been read as normal.
    defective = rows["exhaust"].eq(Exhaust.DEFECTIVE.value).groupby(key).transform("any").eq(True)
    shared["exhaust"] = shared.get("exhaust", rows["exhaust"]).mask(defective, Exhaust.DEFECTIVE.value)
    place = np.nan_to_num(past_stop_ft[microphone], nan=-1)
    speeds = rows["speed_mph"].fillna(rows["speed_mph"].groupby([key, place]).transform("first"))
    return rows.assign(**shared, speed_mph=speeds)


def _written_keys(plan: Plan, findings: Findings) -> "pd.Series[str]":
    def texts(heading: str) -> "pd.Series[str]":
        cells = findings.table[heading].map(lambda text: "" if says_nothing(text) else text.strip(), object)
        return pd.Series(cells, dtype="str")

    table, keys = findings.table, texts(plan.columns["vehicle_key"])
    given = keys.ne("")
    # Numbering may start again at each site, survey or sheet.
    scopes = [*map(texts, plan.headings("site", "survey")), pd.Series(table.sheets + 1).astype("str")]
    for scope in scopes:
        if scope.nunique() > 1 and scope[given].groupby(keys[given]).nunique().gt(1).any() and scope.ne("").all():
            keys = (scope + "/" + keys).where(given, "")
    return _numbered(pd.factorize(keys)[0]).where(given, "") if keys.str.len().gt(LONGEST_TEXT).any() else keys


def _numbered(positions: Ints) -> "pd.Series[str]":
    return pd.Series(positions + 1).astype("str")


def read_entry_ids(heading: str, findings: Findings) -> "pd.Series[str]":
    """The ids that a roadside device gave its vehicles, as 32 hexadecimal digits. Anything else is no id."""

    def digits(text: str) -> str | None:
        bare = text.strip().replace("-", "").lower()
        return bare if re.fullmatch(r"[0-9a-f]{32}", bare) else None

    column: Column = findings.table[heading]
    ids: pd.Series[str] = pd.Series(column.map(digits, object), dtype="str")
    findings.reject(
        (ids.notna() & ids.duplicated(keep="last")).to_numpy(),
        heading,
        "A later row holds the same roadside entry. Delete one of the two rows.",
    )
    return ids
