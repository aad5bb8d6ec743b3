"""Decide which column holds each field, from its heading and the first cells beneath it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from surveys.readers.cells import Column
from surveys.readers.choices import Choices
from surveys.readers.descriptors import describe_level
from surveys.readers.findings import Question, quoted
from surveys.readers.headings import DOUBTFUL, heading_rank, level_rank, unfitness
from surveys.readers.lengths import placed
from surveys.readers.log_signs import sign_of_a_log
from surveys.readers.passbys.further_columns import FurtherColumns
from surveys.readers.passbys.labels import Categories, Judgment, exhaust_word
from surveys.readers.passbys.plan import LEVEL_FIELDS, Plan
from surveys.readers.passbys.result import FIELDS
from surveys.readers.quantities import is_numeric, parse_quantity, parse_range
from surveys.readers.stamps import is_stamp, read_stamps
from surveys.readers.vocabulary import VOCABULARY, key, mark, mentions, says, without

Sample = Mapping[str, Sequence[str]]

_HEADINGS = VOCABULARY["headings"]


def _column_question(name: str, text: str, headings: Sequence[str], *, required: bool = False) -> Question:
    options = [(heading, heading) for heading in headings]
    return Question(f"column:{name}", text, tuple(options if required else [*options, ("", "No such column")]))


def judge_headings(sample: Sample) -> tuple[int, ...] | None:
    """How like the headings of a table of passbys a row is."""
    levels = [each for each in sample if describe_level(each) or heading_rank("level_from_dba", each) is not None]
    others = [name for name in _HEADINGS if name not in LEVEL_FIELDS]
    fields = sum(any(heading_rank(name, heading) is not None for heading in sample) for name in others)
    # Beneath a title such as "Noise survey" comes a heading; beneath a heading, numbers.
    has_numbers = any(
        _could_be_levels(sample[heading][:1]) and any(map(is_numeric, sample[heading])) for heading in levels
    )
    if not (has_numbers or (levels and fields > 1)):
        return None
    return has_numbers, fields, any(level_rank(heading) is not None for heading in levels)


def _mostly(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def _numbers(cells: Sequence[str]) -> list[float]:
    return [quantity[0] for quantity in map(parse_quantity, cells) if quantity]


class Planner:
    def __init__(self, sample: Sample, choices: Choices, categories: Categories) -> None:
        self.sample = sample
        self.categories = categories
        self.choices = choices
        self.plan = Plan()
        self.settled: set[str] = set()

    def make_plan(self) -> Plan:
        further = FurtherColumns(self.sample, self.plan, self.settled)
        self._take_choices()
        further.find_timing()
        further.find_microphones()
        self._find_times()
        if not self.plan.is_wide:
            self._find_tally()
        self._find_level()
        further.find_details()
        self._take("visibly")
        self._take("exhaust", lambda cells: _mostly(cells, lambda cell: exhaust_word(cell) or mark(cell)), ask=True)
        self._take("category", lambda cells: _mostly(cells, self.categories.find), ask=True)
        self._take("speed_mph", ask=True)
        self._take("exclusion_reason", lambda cells: all(map(mark, cells)))
        for name in ("notes", "distance_ft", "site", "survey", "entry_id", "tapped"):
            self._take(name)
        further.find_positions()
        further.drop_timing_beside_speeds()
        self._point_out("category", self.categories.find)
        self._point_out("exhaust", exhaust_word)
        self._point_out_times()
        self._doubt_log()
        return self.plan

    @property
    def _free(self) -> list[str]:
        taken = self.plan.taken
        return [heading for heading in self.sample if heading not in taken]

    def _ask(self, name: str, text: str, likely: Sequence[str] = (), *, required: bool = False) -> None:
        headings = list(dict.fromkeys([*likely, *self._free])) or list(self.sample)
        self.plan.questions.append(_column_question(name, text, headings, required=required))
        self.settled.add(name)

    def _take_choices(self) -> None:
        by_key = {key(heading): heading for heading in reversed(list(self.sample))}
        for name, wanted in self.choices.columns.items():
            if name not in FIELDS:
                continue
            self.settled.add(name)
            heading = wanted if wanted in self.sample else by_key.get(key(wanted))
            which = f"Which column holds the {FIELDS[name].lower()}?"
            if not wanted:
                continue
            if heading is None:
                self._ask(name, f"No column is headed {quoted(wanted)}. {which}", required=name == "lmax_dba")
            elif heading in self._free or name in ("time", "date", "notes"):
                self.plan.columns[name] = heading
            else:
                self._ask(name, f"{quoted(heading)} was chosen for two things. {which}")

    def _best(self, rank: Callable[[str], int | None]) -> list[str]:
        ranks = {heading: found for heading in self._free if (found := rank(heading)) is not None}
        # An empty column gives way to one that holds something.
        ranks = {heading: found for heading, found in ranks.items() if self.sample[heading]} or ranks
        return [heading for heading, found in ranks.items() if found == min(ranks.values())]

    def _candidates(self, name: str, agrees: Callable[[Sequence[str]], bool] = bool) -> list[str]:
        def rank(heading: str) -> int | None:
            found, cells = heading_rank(name, heading), self.sample[heading]
            return None if found == DOUBTFUL and not (cells and agrees(cells)) else found

        return [] if name in self.settled else self._best(rank)

    def _take(self, name: str, agrees: Callable[[Sequence[str]], bool] = bool, *, ask: bool = False) -> None:
        candidates = self._candidates(name, agrees)
        if name == "category":  # Numbered types give way to their names.
            candidates = [each for each in candidates if not all(map(str.isdigit, self.sample[each]))] or candidates
        if ask and len(candidates) > 1:
            self._ask(name, f"More than one column could hold the {FIELDS[name].lower()}. Which is it?", candidates)
        elif candidates:
            self.plan.columns[name] = candidates[0]

    def _point_out(self, name: str, understand: Callable[[str], object]) -> None:
        """Warn where a field has no column, though its words stand under an unknown heading or head ticks."""
        if name in self.settled or name in self.plan.columns or self.plan.counted:
            return
        for heading in self._free:
            cells = self.sample[heading]
            # Single letters may as well be lanes or directions, and one word throughout may be the weather.
            meanings = {understand(cell) for cell in cells if len(cell) > 1} - {None}
            if (len(meanings) > 1 and _mostly(cells, understand)) or (
                cells and understand(heading) and all(map(mark, cells))
            ):
                self.plan.warnings.append(
                    f"The column {quoted(heading)} seems to give the {name}, but was not read. "
                    f"Put each vehicle's {name} in one column, headed “{FIELDS[name]}”."
                )
                return

    @property
    def _unread_stamps(self) -> list[str]:
        return [each for each in self._free if self.sample[each] and _mostly(self.sample[each][:20], is_stamp)]

    def _point_out_times(self) -> None:
        if {"time", "date"} & {*self.settled, *self.plan.columns} or not self.plan.headings(*LEVEL_FIELDS):
            return
        unless = [*_HEADINGS["time"]["unless"], *_HEADINGS["date"]["unless"]]
        for heading in [each for each in self._unread_stamps if not mentions(each, unless)][:1]:
            self.plan.warnings.append(
                f"The column {quoted(heading)} seems to give the time, but was not read. Choose it, or head it “Time”."
            )

    def _doubt_log(self) -> None:
        """A log's samples would make a plausible assessment, so they count only once the user names the level."""
        plan = self.plan
        asked = {question.key.removeprefix("column:"): question for question in plan.questions}
        if plan.counted or {"category", "exhaust", "count", "speed_mph"} & {*plan.columns, *asked}:
            return
        if plan.timing.feet or any("speed_mph" in each.columns for each in plan.channels):
            return
        if not (sign := sign_of_a_log(self.sample, [*plan.headings("time", "date"), *self._unread_stamps])):
            return
        doubt = f"This looks like a meter's log, not a list of vehicles: {sign}."
        remedy = f"{doubt} Use a file with one row for each vehicle."
        level = plan.columns.get("lmax_dba")
        if question := asked.get("lmax_dba"):
            text = f"{remedy} If this is one: {question.text}"
            plan.questions[plan.questions.index(question)] = replace(question, text=text)
        elif level in (None, "lmax_dba") or "lmax_dba" in self.choices.columns:  # No meter writes Passby's heading.
            plan.warnings.append(
                f"{doubt} Each row is counted as one vehicle, so the results mean nothing unless it is."
            )
        else:
            text = f"{remedy} If this is one, which column holds each vehicle's maximum level?"
            plan.questions.append(_column_question("lmax_dba", text, plan.levels, required=True))
            del plan.columns["lmax_dba"]
            plan.channels = []

    def _find_times(self) -> None:
        for name in ("time", "date"):
            for heading in self._candidates(name, lambda cells: _mostly(cells, is_stamp))[:1]:
                cells = self.sample[heading]
                unreadable = read_stamps(Column.of(cells)).unreadable
                strays = [cell for cell, bad in zip(cells, unreadable, strict=True) if bad and is_numeric(cell)]
                if strays and not any(map(is_stamp, cells)) and 10 * len(strays) > len(cells):
                    self.plan.warnings.append(
                        f"The column {quoted(heading)} holds numbers such as {quoted(strays[0])}, "
                        "not dates or times of day, and was left out."
                    )
                elif len(cells) > 2 and unreadable.all() and not any(map(is_stamp, cells)):
                    text = f"{quoted(cells[0])} under {quoted(heading)} is not a {name}."
                    self._ask(name, f"{text} Which column holds the {name}?")
                else:
                    self.plan.columns[name] = heading

    def _find_tally(self) -> None:
        columns = self.plan.columns
        ends = {
            name: heading
            for name in ("level_from_dba", "level_to_dba")
            for heading in self._candidates(name)[:1]
            if _mostly(self.sample[heading], is_numeric)
        }
        ranges = [heading for heading in self._free if any(map(parse_range, self.sample[heading][:5]))]
        has_intervals = len({*ends, *columns} & {"level_from_dba", "level_to_dba"}) == 2 or any(
            map(describe_level, ranges)
        )
        self._find_wide_counts(has_intervals)
        if not self.plan.counted:
            self._find_count(has_intervals)
        if "count" not in columns and not self.plan.counted:
            if len(ends) < 2 or not set(self._best(level_rank)) <= set(ends.values()):
                return
            if "count" not in self.settled:
                self._ask("count", "This seems to be a tally. Which column holds the count of vehicles?")
        if len(set(ends.values())) == len(ends):
            columns.update((name, heading) for name, heading in ends.items() if heading in self._free)
        # "Min" beside "Max" in a tally are an interval's ends, not two readings.
        lowest = [heading for heading in self._free if says(heading, "lowest")]
        highest = self.plan.headings("level_to_dba") or self._best(level_rank)
        if lowest and highest and not {"level_from_dba", "lmax_dba"} & {*columns, *self.settled}:
            columns.update(level_from_dba=lowest[0], level_to_dba=highest[0])

    def _find_wide_counts(self, has_intervals: bool) -> None:
        # Counts of cars and trucks beside a time are a traffic count, not a tally by level.
        if self.plan.headings("count", "exhaust") or ("time" in self.plan.columns and not has_intervals):
            return
        kinds = {heading: kind for heading in self._free if (kind := self._kind_counted(heading))}
        kinds = {heading: kind for heading, kind in kinds.items() if _mostly(self.sample[heading], is_numeric)}
        counts = [count for heading in kinds for count in _numbers(self.sample[heading])]
        # Columns of ones and zeros beside a list of vehicles are ticks.
        if len(kinds) < 2 or not (has_intervals or max(counts, default=0) > 1):
            return
        self.plan.counted = kinds
        for heading in self._free:
            known = describe_level(heading) or any(heading_rank(name, heading) is not None for name in _HEADINGS)
            if _numbers(self.sample[heading]) and not known and not says(heading, "total"):
                self.plan.warnings.append(
                    f"The column {quoted(heading)} names no known kind of vehicle, and was not counted."
                )

    def _kind_counted(self, heading: str) -> tuple[str | None, Judgment | None] | None:
        """The category, the exhaust or both that a heading such as "Cars, defective" names."""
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
            return _mostly(cells, is_numeric) and not _numbers_the_rows(cells)

        for heading in self._candidates("count", could_count)[:1]:
            cells, timed = self.sample[heading], "time" in self.plan.columns
            doubtful = heading_rank("count", heading) == DOUBTFUL
            if has_intervals or not cells:
                self.plan.columns["count"] = heading
            elif timed and doubtful:
                return
            elif doubtful or _numbers_the_rows(cells):
                self._ask(
                    "count",
                    f"Is {quoted(heading)} the number of vehicles at each level? "
                    "If each row is one vehicle, there is no such column.",
                    [heading],
                )
            else:
                self.plan.columns["count"] = heading

    def _find_level(self) -> None:
        columns = self.plan.columns
        asked = {question.key for question in self.plan.questions}
        if "lmax_dba" not in self.settled:
            candidates = self._best(
                lambda heading: level_rank(heading) if _could_be_levels(self.sample[heading]) else None
            )
            if len(candidates) > 1:
                text = "More than one column could hold each vehicle's maximum level. Only one is read. Which?"
                self._ask("lmax_dba", text, candidates, required=True)
                return
            if candidates:
                columns["lmax_dba"] = candidates[0]
        ends = self.plan.headings("level_from_dba", "level_to_dba")
        if "lmax_dba" not in columns and "column:lmax_dba" not in asked and not ends:
            self._ask_for_level()
        for name in LEVEL_FIELDS[1:]:
            level = describe_level(columns.get(name, ""))
            if level and unfitness(level.meter) and name not in self.choices.columns:
                text = f"{quoted(columns[name])} is {unfitness(level.meter)}. Should it be read all the same?"
                self._ask(name, text, [columns[name]])
        level = describe_level(placed(columns.get("lmax_dba", "")).rest)
        if level and level.of_something_else:
            self.plan.warnings.append(
                f"{quoted(columns['lmax_dba'])} is read as each vehicle's maximum level, which it does not seem to be."
            )

    def _ask_for_level(self) -> None:
        levels = {heading: level for heading in self._free if (level := describe_level(heading))}
        reasons = [
            f"{quoted(heading)} is {why}." for heading, level in levels.items() if (why := unfitness(level.meter))
        ]
        text = [
            "No column is headed as a maximum A-weighted level, such as Lmax or dB(A).",
            *reasons[:2],
            "Which column holds each vehicle's level?",
        ]
        numeric = [heading for heading in self._free if _numbers(self.sample[heading][:5])]
        self._ask("lmax_dba", " ".join(text), [*levels, *numeric], required=True)


def _could_be_levels(cells: Sequence[str]) -> bool:
    """Not so a column such as "Noise heard", which holds words."""
    return not cells or any(character.isdigit() for cell in cells for character in cell)


def _numbers_the_rows(cells: Sequence[str]) -> bool:
    numbers = _numbers(cells)
    return len(numbers) > 2 and sum(b - a == 1 for a, b in pairwise(numbers)) >= 0.8 * (len(numbers) - 1)
