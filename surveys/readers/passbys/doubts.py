"""Signs that a table whose cells all read well is not what it seems."""

import math

import numpy as np
import pandas as pd

from surveys.readers.cells import Bools, Floats, Ints
from surveys.readers.findings import Findings, quoted
from surveys.readers.lexicon import is_summary_label, matches_pattern, says_nothing
from surveys.readers.passbys.levels import Levels, is_level
from surveys.readers.passbys.plan import Plan
from surveys.readers.passbys.rows import starts_other_table
from surveys.readers.passbys.tally_columns import ask_for_count, could_be_counts
from surveys.readers.quantities import is_numeric
from surveys.readers.stamps import SECOND, is_stamp
from surveys.readers.statements import opens_with_label
from surveys.readers.tables import Header
from surveys.readers.times import NOT_A_TIME
from surveys.vocabulary.meters import is_calibrator_level
from surveys.vocabulary.positions import LENGTHS

# Fewer rows than this fall into a pattern by chance.
_ENOUGH_ROWS = 10
_MOST_COINCIDENCES, _SHARE_BY_CHANCE = 2, 0.1
_FALSE_ALARMS = 1e-4  # the share of untimed files in which a stretch may repeat by chance
_MOST_REGULAR_STEPS = 4
_FOLD = np.uint64(0x9E3779B97F4A7C15)
_CALIBRATOR_DRIFT_DB = 1.0


def check_other_tables(header: Header, plan: Plan, findings: Findings) -> None:
    table = findings.table
    if (starts := starts_other_table(table, plan)).any():
        rows = np.arange(len(table))
        latest_start = np.maximum.accumulate(np.where(starts, rows, -1))
        findings.reject(
            latest_start >= np.maximum.accumulate(np.where(table.starts_of_sheets(), rows, 0)),
            "",
            "Another table with different columns begins at "
            f"{table.name_rows(np.flatnonzero(starts)[:1])}. Move it to a separate file.",
        )

    above = [cells for cells in header.sheet.head[: max(header.row - 1, 0)] if any(map(is_level, cells))]
    labeled = [any(map(opens_with_label, cells)) or any(map(is_summary_label, cells)) for cells in above]
    forms = [
        tuple((is_numeric(c), is_stamp(c)) for c in cells) for cells, own in zip(above, labeled, strict=True) if not own
    ]
    if any(forms.count(form) >= _ENOUGH_ROWS // 2 for form in forms):
        text = (
            f"The headings are in row {header.row}, and the rows above them look like vehicles too. "
            "To count those rows, move the headings to the top of the file. Should Passby go on without them?"
        )
        findings.decide("rows_above", text, {"leave": "Yes, leave them out"})


def check_slipped_levels(levels: Levels, plan: Plan, findings: Findings) -> None:
    """A level that was written under the notes would otherwise leave a missed vehicle."""
    empty = ~(levels.given | levels.in_tally)
    if len(plan.levels) == 1 and "notes" in plan.columns and empty.any():
        slipped = empty.copy()
        slipped[empty] = findings.table[plan.columns["notes"]].take(empty).where(is_level)
        findings.reject(
            slipped,
            plan.columns["notes"],
            lambda text: (
                f"The note {quoted(text)} looks like a level, but the level cell is empty. Move the note to that "
                "cell, or delete it."
            ),
        )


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
    if (bare := foot & findings.usable & np.isfinite(levels)).any():
        text = (
            f"At the end of the table, there is a level but no time or category in {table.name_rows(bare)}. Are those "
            "rows vehicles?"
        )
        _count_or_leave(findings, "last_rows", text, bare, leave="No, they are totals: leave them out")


def _count_or_leave(findings: Findings, key: str, text: str, rows: Bools, *, leave: str) -> None:
    if findings.decide(key, text, {"leave": leave, "count": "Yes, count them"}) != "count":
        findings.leave_out(rows)


def check_calibrations(levels: Floats, plan: Plan, findings: Findings) -> None:
    """A calibrator's tone is written beside "Cal", which is also one of the EPA's categories, or beside nothing."""
    table = findings.table
    at = np.flatnonzero(is_calibrator_level(levels))
    if not len(at) or plan.counted or "count" in plan.columns:
        return
    rows = table.take(at)
    named = np.logical_or.reduce(
        [column.where(lambda text: matches_pattern(text, "calibrator")) for column in rows.columns.values()]
    )
    # With no word to go by, only the pair that opens and closes the survey is suspect.
    ends = np.isin(at, (0, len(table) - 1))
    if ends.sum() == 2 < len(table) and abs(levels[0] - levels[-1]) <= _CALIBRATOR_DRIFT_DB:
        named |= ends
    tones = np.zeros(len(table), dtype=bool)
    tones[at[named]] = True
    if tones.any():
        text = (
            f"A level of {levels[tones][0]:g} dB, as in {table.name_rows(tones)}, could be a calibrator’s tone. Are "
            "those rows vehicles?"
        )
        _count_or_leave(findings, "calibration", text, tones, leave="No, they are calibrations: leave them out")


def _certain_columns(plan: Plan) -> set[str]:
    """Those that are read, but for a key that is not Passby's own: "Veh" may be a count, and "ID" a row's number."""
    return plan.taken - ({*plan.headings("vehicle_key")} - {"vehicle_key"})


def check_repeats(moments: Ints, levels: Levels, plan: Plan, findings: Findings) -> None:
    if "entry_id" in plan.columns:
        return
    untimed = (moments == NOT_A_TIME) & ~levels.in_tally
    repeats = np.zeros(len(moments), dtype=bool)
    repeats[_timed_repeats(moments, levels.start, plan, findings)] = True
    alike = "the same time and level" if repeats.any() else "the same levels in the same order"
    repeats[_untimed_repeats(untimed, levels.start, plan, findings)] = True
    if repeats.any():
        text = (
            f"The file seems to repeat itself in {findings.table.name_rows(repeats)}, because earlier rows have "
            f"{alike}. Are the later rows different vehicles?"
        )
        _count_or_leave(findings, "repeated_rows", text, repeats, leave="No, count each vehicle once")


def _untimed_repeats(untimed: Bools, levels: Floats, plan: Plan, findings: Findings) -> Ints:
    """The rows of each stretch that repeats an earlier one, and is too long and too irregular to do so by chance."""
    at = np.flatnonzero(untimed & findings.usable)
    if len(at) < _ENOUGH_ROWS:
        return at[:0]
    # Only the levels set the odds, since the rows may be sorted by any other column.
    codes = pd.factorize(levels[at], use_na_sentinel=False)[0]
    two_alike = float(((np.bincount(codes) / len(at)) ** 2).sum())
    length = math.ceil(math.log(_FALSE_ALARMS / len(at) ** 2, two_alike)) if two_alike < 0.5 else len(at)
    if length >= len(at):
        return at[:0]
    # A row's cells, and then a stretch's rows, are each folded into one number, which wraps round.
    rows, certain = codes.astype(np.uint64), _certain_columns(plan)
    for heading in sorted(plan.taken - {*plan.levels, *plan.doubted}):
        texts, cells = findings.table[heading].take(at).distinct
        if heading in certain or len(texts) < len(at):
            rows = rows * _FOLD + cells.astype(np.uint64)
    rows = pd.util.hash_array(rows)
    stretches = np.zeros(len(at) - length + 1, dtype=np.uint64)
    for offset in range(length):
        stretches = stretches * _FOLD + rows[offset : offset + len(stretches)]
    again = np.convolve(pd.Series(stretches).duplicated().to_numpy(), np.ones(length)) > 0
    ends = np.flatnonzero(np.diff(again, prepend=False, append=False)).reshape(-1, 2)
    copies = (at[start:stop] for start, stop in ends)
    return np.concatenate([at[:0], *(each for each in copies if _is_irregular(levels[each]))])


def _is_irregular(levels: Floats) -> bool:
    """Not so sorted levels, whose few different steps can match those of another sorted list."""
    return len(np.unique(np.diff(levels[np.isfinite(levels)]).round(3))) > _MOST_REGULAR_STEPS


def _timed_repeats(moments: Ints, levels: Floats, plan: Plan, findings: Findings) -> Ints:
    """Two vehicles may share a second and a level. They do not share a millisecond, nor do so row after row."""
    timed = moments != NOT_A_TIME
    if not timed.any() or (moments[1:] > moments[:-1]).all():
        return np.zeros(0, dtype=np.intp)
    order = np.argsort(moments, kind="stable")
    as_before = (np.diff(moments[order]) == 0) & timed[order[1:]]
    at = np.sort(order[np.append(as_before, False) | np.append(False, as_before)])
    at = at[(findings.usable & np.isfinite(levels))[at]]
    at = at[pd.DataFrame({"time": moments[at], "level": levels[at]}).duplicated(keep=False).to_numpy()]
    # A row that was written again may have been given a number of its own.
    columns = {heading: column.take(at) for heading, column in findings.table.columns.items()}
    certain = _certain_columns(plan)
    cells = [each.distinct[1] for heading, each in columns.items() if heading in certain or len(each.texts) < len(at)]
    rows = pd.DataFrame(dict(enumerate([moments[at], levels[at], *cells])))
    again = rows.duplicated().to_numpy()
    # Vehicles that share a time mostly differ in level, so those that do show how many to expect by chance.
    copied, by_chance = len(rows[again].drop_duplicates()), int(as_before.sum() - again.sum())
    in_a_block = again.sum() > 2 and (at[again][2:] - at[again][:-2] == 2).any()
    widespread = (in_a_block or copied > _SHARE_BY_CHANCE * timed.sum()) and rows[again][1].nunique() > 1
    beyond_chance = widespread and copied > 2 * by_chance + _MOST_COINCIDENCES
    repeats: Ints = at[again] if beyond_chance or (moments[at[again]] % SECOND).any() else at[:0]
    return repeats


def check_uncounted_tally(levels: Floats, plan: Plan, findings: Findings) -> None:
    """Each level once, or in even steps, beside a column of whole numbers whose heading is not known."""
    table, levels = findings.table, levels[np.isfinite(levels)][:1000]
    if plan.counted or plan.headings("count", "time") or "count" in findings.choices.columns or len(levels) < 4:
        return
    steps = np.diff(levels).round(3)
    even = np.median(steps) != 0 and np.mean(steps == np.median(steps)) > 0.8
    once_each = len(set(levels)) == len(levels) and not (2 * levels % 1).any()
    if not (even or (once_each and (len(levels) >= _ENOUGH_ROWS or len(set(np.sign(steps))) == 1))):
        return

    def could_count(heading: str) -> bool:
        cells = [cell for cell in table[heading].take(slice(1000)).map(str, object) if not says_nothing(cell)]
        # A running number stands once at each microphone.
        return could_be_counts(list(dict.fromkeys(cells)) if heading in plan.taken and is_long else cells)

    is_long, certain = bool(plan.headings(*LENGTHS, "microphone")), _certain_columns(plan)
    if counts := [each for each in table.headings if each not in certain and could_count(each)]:
        text = (
            f"Each level appears only once, as in a tally. Is {quoted(counts[0])} the number of vehicles at each "
            "level? If each row is one vehicle, the answer is “No such column”."
        )
        ask_for_count(findings, text, counts)
