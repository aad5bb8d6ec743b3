"""Read a file of passbys with the canonical headings."""

import io

import pandas as pd

from surveys.categories import BUILT_IN, UNCLASSIFIED, Catalogue
from surveys.meters import MeterSettings
from surveys.readers.choices import Choices
from surveys.readers.limits import UnreadableFile
from surveys.readers.passbys.result import FIELDS, Layout, PassbyFile


def read_passbys(
    data: bytes, *, choices: Choices = Choices(), catalogue: Catalogue = BUILT_IN, time_zone: str = "UTC"
) -> PassbyFile:
    source = io.BytesIO(data)
    try:
        raw = pd.read_excel(source, engine="calamine") if data[:2] == b"PK" else pd.read_csv(source)
    except ValueError as error:
        raise UnreadableFile("The file holds no table.") from error
    rows = raw.reindex(columns=list(FIELDS)).assign(row=raw.index + 2, visibly=False)
    blanks = {"category": UNCLASSIFIED, "exhaust": "not judged", "notes": "", "exclusion_reason": ""}
    for name, blank in blanks.items():
        rows[name] = rows[name].astype("str").fillna(blank)
    rows = rows.astype({"category": "category", "exhaust": "category"})
    rows["time"] = pd.to_datetime(rows["time"]).dt.tz_localize(time_zone).dt.tz_convert("UTC")
    rows = rows.assign(low_dba=rows["level_from_dba"], high_dba=rows["level_to_dba"] + 0.1)
    single = ["row", "time", "category", "exhaust", "visibly", "lmax_dba", "speed_mph", "notes"]
    tally = ["row", "category", "exhaust", "level_from_dba", "level_to_dba", "low_dba", "high_dba", "count"]
    counted = rows["count"].notna()
    layout = Layout((), "", 1, tuple(raw), {name: name for name in FIELDS if name in raw}, "")
    return PassbyFile(
        rows.loc[~counted, [*single, "exclusion_reason"]],
        rows.loc[counted, [*tally, "exclusion_reason"]].astype({"count": int}),
        (),
        0,
        (),
        (),
        MeterSettings(),
        layout,
        pd.DataFrame,
    )
