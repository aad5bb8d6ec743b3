"""Tell which kind of file this is from its headings and first rows, so that one sent to the wrong place is noticed."""

from collections.abc import Sequence

from surveys.readers.cells import SourceSheet
from surveys.readers.choices import NO_CHOICES
from surveys.readers.dropoff import loudspeaker, runs
from surveys.readers.dropoff.table import Wanted
from surveys.readers.findings import Inquiry
from surveys.readers.lengths import placed
from surveys.readers.lexicon import mark
from surveys.readers.limits import UnreadableFile
from surveys.readers.logs.parts import MAX_ROWS
from surveys.readers.logs.reader import looks_like_log
from surveys.readers.passbys.columns import Planner, judge_headings
from surveys.readers.passbys.labels import Categories, exhaust_word
from surveys.readers.passbys.search import at_least_half
from surveys.readers.sheets import likely_sheets, open_sheets
from surveys.readers.tables import find_header
from surveys.vocabulary.categories import BUILT_IN
from surveys.vocabulary.runs import LEVELS

_OF_A_STREAM = {"l10_dba", "l50_dba", "l90_dba", "leq_dba"}


def recognize_kind(data: bytes) -> str | None:
    """ "passbys", "log", "runs" or "loudspeaker"; None if nothing in the file sets one kind apart."""
    try:
        sheets = open_sheets(data, max_rows=MAX_ROWS)
    except UnreadableFile:
        return None
    if _names_vehicles(sheets):
        return "passbys"
    if _at_several_distances(sheets, loudspeaker.WANTED) & {"band", "source_height_ft"}:
        return "loudspeaker"
    fields = _at_several_distances(sheets, Wanted(runs.RUN_FIELDS, LEVELS, runs.EXAMPLE))
    if fields & _OF_A_STREAM and "run" in fields:
        return "runs"
    if looks_like_log(sheets):
        return "log"
    return "runs" if fields & _OF_A_STREAM else None


def _names_vehicles(sheets: Sequence[SourceSheet]) -> bool:
    header = likely_sheets([find_header(sheet, judge_headings) for sheet in sheets])[0]
    categories = Categories(BUILT_IN, NO_CHOICES)
    plan = Planner(header.sample, Inquiry(NO_CHOICES), categories, details=False).make_plan()
    words = {"category": categories.find, "exhaust": lambda cell: exhaust_word(cell) or mark(cell)}
    named = any(
        header.sample[heading] and at_least_half(header.sample[heading], understand)
        for name, understand in words.items()
        for heading in plan.headings(name)
    )
    return bool(plan.levels) and (named or "level_from_dba" in plan.columns)


def _at_several_distances(sheets: Sequence[SourceSheet], wanted: Wanted) -> set[str]:
    """The fields that the file has, if it has levels at more than one distance."""
    sample = likely_sheets([find_header(sheet, wanted.judge) for sheet in sheets])[0].sample
    columns = wanted.columns(list(sample), {})
    distances = {cell for heading in columns.get("distance_ft", ()) for cell in sample[heading]}
    wide = {placed(heading).feet for heading in sample if wanted.level_named(placed(heading).rest)} - {()}
    return set(columns) if max(len(distances), len(wide)) > 1 and columns.keys() & set(wanted.levels) else set()
