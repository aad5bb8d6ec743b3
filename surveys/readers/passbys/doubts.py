"""Signs that a table whose cells all read well is not what it seems."""

import re

import numpy as np

from surveys.meters import HIGHEST_DBA, LOWEST_DBA
from surveys.readers.cells import HEAD_ROWS, Bools, Floats
from surveys.readers.descriptors import is_decibels
from surveys.readers.findings import Findings, quoted
from surveys.readers.passbys.plan import Plan
from surveys.readers.passbys.rows import starts_other_table
from surveys.readers.quantities import is_numeric, parse_quantity
from surveys.readers.stamps import is_stamp
from surveys.readers.tables import Header, column_name
from surveys.readers.vocabulary import VOCABULARY, key, mentions, says

# Fewer rows than this fall into a pattern by chance.
_ENOUGH_ROWS = 10
_CALIBRATOR_DB = (94, 114)


def _is_level(text: str) -> bool:
    quantity = parse_quantity(text)
    return quantity is not None and is_decibels(quantity[1], None) and LOWEST_DBA <= quantity[0] <= HIGHEST_DBA


def check_text_rows(header: Header, plan: Plan, findings: Findings) -> None:
    """A stray separator or quotation mark in a text file moves cells without making them unreadable."""
    table, separator = findings.table, header.sheet.separator
    if not separator or not header.row:
        return
    names, width = list(header.sample), len(header.written)

    def holds_rows(text: str) -> bool:
        lines = (line.split(separator) for line in text.splitlines()[1:])
        return any(len(cells) >= width and any(map(is_numeric, cells)) for cells in lines)

    for heading, column in table.columns.items():
        findings.reject(
            column.where_multiline(holds_rows),
            heading,
            "A quotation mark opens here and takes in the rows beneath. Remove it, or close it.",
        )
        # Only a note can hold a bare separator and leave the cells before it in their places.
        if heading not in names[:width] and names[width - 1] != plan.columns.get("notes"):
            findings.reject(
                column.filled(),
                "",
                "The row has more cells than there are headings. Put quotation marks round any cell "
                "that holds the separator, such as a number with a decimal comma.",
            )
    if separator == " ":
        held = [each for each in table.headings if each in names[:width] and each != plan.columns.get("notes")]
        for heading in [each for each in held if table[each].filled().any()][-1:]:
            findings.reject(
                ~table[heading].filled(),
                "",
                "A cell is missing, and spaces do not show which. Write - in it, or save the file as CSV.",
            )
    level = plan.columns.get("lmax_dba")
    if level in names[:width] and names[width - 1] == plan.columns.get("notes"):
        # Where a line break is lost, the next row begins in the note.
        overflow = [each for each in table.headings if each not in names[:width]]
        at = width - 1 + names.index(level)
        next_level = names[at] if at < width else column_name(at)
        if overflow and next_level in table.columns:
            findings.reject(
                table[next_level].where(_is_level) & np.any([table[each].filled() for each in overflow], axis=0),
                "",
                "Two rows seem to have run together. Part them, or put quotation marks round the note.",
            )
    if separator == "," and level in names[:-1]:
        following = names[names.index(level) + 1]
        if following in table.columns and following in (
            *plan.headings("notes", "speed_mph"),
            column_name(names.index(following)),
        ):
            tenths = table[following].where(lambda text: re.fullmatch(r"\d", text))
            if tenths.any():
                findings.reject(
                    tenths & table[level].where(str.isdigit),
                    level,
                    "A decimal comma seems to have split this level in two. Write it with a point.",
                )


def check_other_tables(header: Header, plan: Plan, findings: Findings) -> None:
    table = findings.table
    if (starts := starts_other_table(table, plan)).any():
        rows = np.arange(len(table))
        latest_start = np.maximum.accumulate(np.where(starts, rows, -1))
        findings.reject(
            latest_start >= np.maximum.accumulate(np.where(table.starts_of_sheets(), rows, 0)),
            "",
            "Another table, with other columns, begins at "
            f"{table.name_rows(np.flatnonzero(starts)[:1])}. Move it to a file of its own.",
        )

    above = [cells for cells in header.sheet.head[: max(header.row - 1, 0)] if any(map(_is_level, cells))]
    forms = [tuple((is_numeric(cell), is_stamp(cell)) for cell in cells) for cells in above]
    if any(forms.count(form) >= _ENOUGH_ROWS // 2 for form in forms):
        findings.warn(f"The table is read from row {header.row}. The numbers above that were left out.")


def check_foot(levels: Floats, plan: Plan, findings: Findings) -> None:
    """Formulas beneath the levels, with no known word to say what they are."""
    table, described_by = findings.table, plan.headings("time", "category")
    if len(table) < _ENOUGH_ROWS or not described_by or "lmax_dba" not in plan.columns:
        return
    if any(table[heading][-1].strip() for heading in described_by):
        return
    filled = np.array([table[heading].filled() for heading in described_by])
    foot = np.logical_and.accumulate(~filled[:, ::-1].any(axis=0))[::-1]
    above = levels[~foot & np.isfinite(levels)]
    if not (foot.any() and len(above) > foot.sum() and filled[:, ~foot].all(axis=1).any()):
        return
    findings.reject(
        foot & (abs(levels - above.mean()) <= 0.05),
        plan.columns["lmax_dba"],
        "This seems to be the average of the levels above. Delete the row, or fill in the rest of it.",
    )
    if (counted := foot & ~findings.bad).any():
        findings.warn(
            f"The table ends with no time or category in {table.name_rows(counted)}. "
            "Each level there is counted as a vehicle, so delete any that is a total."
        )


def check_calibrations(levels: Floats, plan: Plan, findings: Findings) -> None:
    """ "Cal" is one of the EPA's categories, and also what people write beside a calibrator's tone."""
    for heading in plan.headings("category"):
        named = findings.table[heading].where(lambda text: key(text) == "cal")
        tones = np.isin(levels[named].round(), _CALIBRATOR_DB)
        if len(tones) and tones.all():
            findings.warn(
                f"“Cal” in {findings.table.name_rows(named)} is read as a category of car. "
                "Delete any row that is a calibration."
            )


def check_uncounted_tally(levels: Floats, plan: Plan, findings: Findings) -> None:
    if plan.counted or plan.headings("count", "time") or len(levels) < _ENOUGH_ROWS:
        return
    steps = np.diff(np.nan_to_num(levels[:1000], posinf=0)).round(3)
    has_spare_column = len(findings.table.headings) > len(plan.columns)
    if has_spare_column and np.median(steps) != 0 and np.mean(steps == np.median(steps)) > 0.8:
        findings.warn(
            "The levels go in even steps, as in a tally, but each row is counted as one vehicle. "
            "If a column holds counts, choose it."
        )


def check_tally_labels(in_tally: Bools, plan: Plan, findings: Findings) -> None:
    """A tally often names a category only on the first of its rows."""
    if "category" not in plan.columns or not in_tally.any():
        return
    named = findings.table[plan.columns["category"]].filled()
    if (named & in_tally).any() and (unnamed := ~named & in_tally).any():
        findings.warn(
            f"The category is empty in {findings.table.name_rows(unnamed)}, so those vehicles are "
            "unclassified. If the category above is meant, write it in every row."
        )


def check_settings(header: Header, plan: Plan, findings: Findings) -> None:
    """What the level's heading leaves unsaid, a title or a column such as "Unit" may say."""
    lines = [*header.titles]
    for heading in findings.table.headings:
        if says(heading, "setting"):
            lines += [f"{heading} {text}" for text in findings.table[heading].texts[:HEAD_ROWS]]
    for setting, proper in {"weighting": "A", "response": "fast", "descriptor": "maximum"}.items():
        words = VOCABULARY["level"]["in_titles" if setting == "descriptor" else setting]
        named = {name: line for line in lines for name in words if mentions(line, words[name])}
        if named and proper not in named and getattr(plan.meter, setting) is None:
            findings.warn(
                f"The file says {quoted(min(named.values(), key=len))}, but an assessment needs "
                "A-weighted maximum levels on the fast response. Check the meter's settings."
            )
