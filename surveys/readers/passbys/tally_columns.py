"""Decide whether a table is a tally, and which columns hold its intervals and counts."""

from collections.abc import Sequence
from itertools import pairwise

from surveys.readers.choices import LEAVE_OUT
from surveys.readers.descriptors import describe_level
from surveys.readers.findings import Inquiry, quoted
from surveys.readers.headings import DOUBTFUL, heading_rank, level_rank
from surveys.readers.lexicon import VOCABULARY, matches_pattern, without
from surveys.readers.passbys.labels import NOT_A_VEHICLE, Categories, Judgment, exhaust_word
from surveys.readers.passbys.search import ColumnSearch, at_least_half, numbers_in
from surveys.readers.quantities import is_numeric, parse_range

# Joins the headings in an answer that names several columns of counts.
ADDED = " + "


def could_be_counts(cells: Sequence[str]) -> bool:
    whole = bool(cells) and all(number >= 0 and number.is_integer() for number in numbers_in(cells))
    return whole and at_least_half(cells, is_numeric) and not _numbers_the_rows(cells)


def ask_for_count(inquiry: Inquiry, text: str, counts: Sequence[str], others: Sequence[str] = ()) -> None:
    """Several columns that could each be the count may be its parts, such as one for each direction."""
    options = [(heading, heading) for heading in dict.fromkeys([*counts, *others])]
    if len(parts := [heading for heading in counts if not matches_pattern(heading, "total")]) > 1:
        options.insert(len(counts), (ADDED.join(parts), f"The sum of these columns: {ADDED.join(parts)}"))
    inquiry.ask("column:count", text, [*options, ("", "No such column")])


def _numbers_the_rows(cells: Sequence[str]) -> bool:
    numbers = numbers_in(cells)
    return len(numbers) > 2 and sum(b - a == 1 for a, b in pairwise(numbers)) >= 0.8 * (len(numbers) - 1)


class TallyColumns:
    def __init__(self, search: ColumnSearch, categories: Categories) -> None:
        self.search, self.categories = search, categories
        self.sample, self.plan = search.sample, search.plan

    def find(self) -> None:
        search, columns = self.search, self.plan.columns
        ends = {
            name: heading
            for name in ("level_from_dba", "level_to_dba")
            for heading in search.candidates(name)[:1]
            if at_least_half(self.sample[heading], is_numeric)
        }
        ranges = [heading for heading in search.plan.free if any(map(parse_range, self.sample[heading][:5]))]
        has_intervals = len({*ends, *columns} & {"level_from_dba", "level_to_dba"}) == 2 or any(
            map(describe_level, ranges)
        )
        if not self.plan.counted:
            self._find_wide_counts(has_intervals)
        if not self.plan.counted:
            self._find_count(has_intervals)
        if "count" not in columns and not self.plan.counted:
            if len(ends) < 2 or not set(search.best(level_rank)) <= set(ends.values()):
                return
            if "count" not in search.plan.settled:
                spare = [each for each in search.plan.free if each not in ends.values()]
                counts = [each for each in spare if could_be_counts(self.sample[each])]
                self._ask("This seems to be a tally. Which column holds the count of vehicles?", counts)
        if len(set(ends.values())) == len(ends):
            columns.update((name, heading) for name, heading in ends.items() if heading in search.plan.free)
        # "Min" beside "Max" in a tally are an interval's ends, not two readings.
        lowest = [heading for heading in search.plan.free if matches_pattern(heading, "lowest")]
        highest = self.plan.headings("level_to_dba") or search.best(level_rank)
        if lowest and highest and not {"level_from_dba", "lmax_dba"} & {*columns, *search.plan.settled}:
            columns.update(level_from_dba=lowest[0], level_to_dba=highest[0])

    def _ask(self, text: str, counts: Sequence[str]) -> None:
        ask_for_count(self.search.inquiry, text, counts, self.plan.free)
        self.plan.settled.add("count")

    def _find_wide_counts(self, has_intervals: bool) -> None:
        # Counts of cars and trucks beside a time are a traffic count, not a tally by level.
        if self.plan.headings("count", "exhaust") or ("time" in self.plan.columns and not has_intervals):
            return
        kinds = {heading: kind for heading in self.plan.free if (kind := self._kind_counted(heading))}
        kinds = {heading: kind for heading, kind in kinds.items() if at_least_half(self.sample[heading], is_numeric)}
        counts = [count for heading in kinds for count in numbers_in(self.sample[heading])]
        # Columns of ones and zeros beside a list of vehicles are ticks.
        if len(kinds) < 2 or not (has_intervals or max(counts, default=0) > 1):
            return
        self.plan.counted = {each: kind for each, kind in kinds.items() if kind[0] not in (LEAVE_OUT, NOT_A_VEHICLE)}
        for heading in self.plan.free:
            fields = VOCABULARY["headings"]
            known = describe_level(heading) or any(heading_rank(name, heading) is not None for name in fields)
            if (
                heading not in kinds
                and could_be_counts(self.sample[heading])
                and not (known or matches_pattern(heading, "total"))
            ):
                self.search.inquiry.ask(
                    f"category:{heading}",
                    f"The column {quoted(heading)} does not name a known kind of vehicle. What does it count?",
                    [*self.categories.names.items(), (NOT_A_VEHICLE, "Not motor vehicles: leave the column out")],
                )

    def _kind_counted(self, heading: str) -> tuple[str | None, Judgment | None] | None:
        """The category, the exhaust or both that a heading such as "Cars, defective" names."""
        if answer := self.categories.answer_for(heading):
            return answer, None
        words = without(heading.replace("&", " and "), VOCABULARY["patterns"]["counted"]).split()
        if not words or describe_level(heading):
            return None
        for at in range(len(words) + 1):
            for kind, state in ((words[:at], words[at:]), (words[at:], words[:at])):
                category, judgment = self.categories.find(" ".join(kind)), exhaust_word(" ".join(state))
                if (category or not kind) and (judgment or not state):
                    return category if kind else None, judgment
        return None

    def _find_count(self, has_intervals: bool) -> None:
        def could_count(cells: Sequence[str]) -> bool:
            return at_least_half(cells, is_numeric) and not _numbers_the_rows(cells)

        candidates = self.search.candidates("count", could_count)
        for heading in candidates[:1]:
            cells, timed = self.sample[heading], "time" in self.plan.columns
            doubtful = heading_rank("count", heading) == DOUBTFUL
            if timed and doubtful and not has_intervals:
                return
            if cells and len(candidates) > 1:
                self._ask(
                    "More than one column could hold the count of vehicles. Which one should Passby read?", candidates
                )
            elif has_intervals or not cells:
                self.plan.columns["count"] = heading
            elif doubtful or _numbers_the_rows(cells):
                self._ask(
                    f"Is {quoted(heading)} the number of vehicles at each level? "
                    "If each row is one vehicle, the answer is “No such column”.",
                    [heading],
                )
            else:
                self.plan.columns["count"] = heading
