"""Decide which column holds each field, from its heading and the first cells beneath it."""

from collections.abc import Callable
from dataclasses import replace
from statistics import median

from surveys.readers.cells import Column
from surveys.readers.descriptors import describe_level
from surveys.readers.findings import Inquiry, quoted
from surveys.readers.headings import heading_rank, level_rank, unfitness
from surveys.readers.lengths import placed
from surveys.readers.lexicon import VOCABULARY, mark, mentions
from surveys.readers.log_signs import sign_of_a_log
from surveys.readers.notes import Note
from surveys.readers.passbys import corrections
from surveys.readers.passbys.further_columns import FurtherColumns
from surveys.readers.passbys.labels import Categories, exhaust_word
from surveys.readers.passbys.plan import LEVEL_FIELDS, Plan
from surveys.readers.passbys.result import FIELDS
from surveys.readers.passbys.search import ColumnSearch, at_least_half, could_be_levels, has_digit, numbers_in
from surveys.readers.passbys.tally_columns import ADDED, TallyColumns
from surveys.readers.plans import Sample
from surveys.readers.quantities import is_numeric
from surveys.readers.stamps import NONE, is_stamp, read_stamps
from surveys.vocabulary.meters import Descriptor, Weighting

_HEADINGS = VOCABULARY["headings"]


def judge_headings(sample: Sample) -> tuple[int, ...] | None:
    """How like the headings of a table of passbys a row is."""
    levels = [each for each in sample if describe_level(each) or heading_rank("level_from_dba", each) is not None]
    others = [name for name in _HEADINGS if name not in LEVEL_FIELDS]
    fields = sum(any(heading_rank(name, heading) is not None for heading in sample) for name in others)
    # Beneath a title such as "Noise survey" comes a heading; beneath a heading, numbers.
    has_numbers = any(
        any(map(has_digit, sample[heading][:1])) and any(map(is_numeric, sample[heading])) for heading in levels
    )
    if not (has_numbers or (levels and fields > 1)):
        return None
    return has_numbers, fields, any(level_rank(heading) is not None for heading in levels)


class Planner:
    """With `details`, it also finds what only emission curves need."""

    def __init__(self, sample: Sample, inquiry: Inquiry, categories: Categories, *, details: bool) -> None:
        self.search = ColumnSearch(sample, inquiry)
        self.sample, self.inquiry, self.plan = sample, inquiry, self.search.plan
        self.categories, self.details = categories, details

    def make_plan(self) -> Plan:
        search, further = self.search, FurtherColumns(self.search)
        self._take_choices()
        further.find_timing()
        further.find_microphones()
        self._find_times()
        if not self.plan.is_wide:
            TallyColumns(search, self.categories).find()
        self._find_level()
        further.find_details(ask=self.details)
        # Before the exhaust, since "D (m)" is spelled as "D/M" is.
        search.take("distance_ft", ask=True)
        further.doubt_lengths()
        search.take("visibly")
        search.take(
            "exhaust", lambda cells: at_least_half(cells, lambda cell: exhaust_word(cell) or mark(cell)), ask=True
        )
        search.take("category", lambda cells: at_least_half(cells, self.categories.find), ask=True)
        search.take("speed_mph", ask=True)
        search.take("exclusion_reason", lambda cells: all(map(mark, cells)))
        for name in ("notes", "survey", "entry_id", "tapped"):
            search.take(name)
        for name in corrections.COLUMNS if "entry_id" in search.plan.columns else ():
            search.take(name)
        further.find_positions()
        further.drop_timing_beside_speeds()
        self._doubt_words("category", self.categories.find)
        self._doubt_words("exhaust", exhaust_word)
        self._find_unheaded_times()
        self._doubt_log()
        return self.plan

    def _take_choices(self) -> None:
        search = self.search
        for name, wanted, heading in self.plan.settle_choices(self.inquiry.choices.columns, FIELDS):
            which = f"Which column holds the {FIELDS[name].lower()}?"
            if heading is None and name == "count" and {*wanted.split(ADDED)} <= {*self.plan.free}:
                self.plan.counted = dict.fromkeys(wanted.split(ADDED), (None, None))
            elif heading is None:
                search.ask(name, f"No column is headed {quoted(wanted)}. {which}", required=name == "lmax_dba")
            elif heading in self.plan.free or name in ("time", "date", "notes"):
                self.plan.columns[name] = heading
            else:
                search.ask(name, f"{quoted(heading)} was chosen for two different fields. {which}")

    def _doubt_words(self, name: str, understand: Callable[[str], object]) -> None:
        """Ask where a field has no column, though its words stand under another heading."""
        if name in self.plan.settled or name in self.plan.columns or self.plan.counted:
            return
        # A note on the odd row may name a vehicle too.
        rows = max(map(len, self.sample.values()), default=0)
        notes = [each for each in self.plan.headings("notes") if 2 * len(self.sample[each]) > rows]
        for heading in (*self.plan.free, *notes):
            # Single letters may as well be lanes or directions, and "good" throughout may be the weather.
            known = [meaning for cell in self.sample[heading] if len(cell) > 1 and (meaning := understand(cell))]
            enough = len(self.sample[heading]) / (2 if heading in notes else 3)
            if len(set(known)) > (name == "exhaust") and len(known) >= enough:
                text = f"The column {quoted(heading)} has words such as {quoted(self.sample[heading][0])}."
                self.search.ask(name, f"{text} Which column holds the {name}?", [heading])
                self.plan.doubted.add(heading)
                return

    @property
    def _unread_stamps(self) -> list[str]:
        return [
            each for each in self.plan.free if self.sample[each] and at_least_half(self.sample[each][:20], is_stamp)
        ]

    def _find_unheaded_times(self) -> None:
        """Dates with times can be nothing else. Times alone may be those of a stopwatch."""
        if {"time", "date"} & {*self.plan.settled, *self.plan.columns} or not self.plan.headings(*LEVEL_FIELDS):
            return
        unless = [*_HEADINGS["time"]["unless"], *_HEADINGS["date"]["unless"]]
        found = [each for each in self._unread_stamps if not mentions(each, unless)]
        stamps = [read_stamps(Column.of(self.sample[each])) for each in found]
        timed = [each for each, own in zip(found, stamps, strict=True) if (own.clock != NONE).any()]
        dated = [
            each for each, own in zip(found, stamps, strict=True) if (own.day != NONE).any() or own.unordered.any()
        ]
        if len(timed) > 1 or (timed and not dated):
            self.search.ask(
                "time", f"The column {quoted(timed[0])} holds times. Which column says when each vehicle passed?", timed
            )
        elif dated:
            self.plan.columns |= {"time": timed[0]} if timed else {}
            self.plan.columns |= {} if dated[0] in timed else {"date": dated[0]}

    def _doubt_log(self) -> None:
        """A log's samples would make a plausible assessment, so they count only once the user names the level."""
        plan, questions = self.plan, self.inquiry.questions
        asked = {question.key.removeprefix("column:"): question for question in questions}
        if plan.counted or {"category", "exhaust", "count", "speed_mph"} & {*plan.columns, *asked}:
            return
        if plan.timing.feet or any("speed_mph" in each.columns for each in plan.channels):
            return
        if not (sign := sign_of_a_log(self.sample, [*plan.headings("time", "date"), *self._unread_stamps])):
            return
        plan.looks_like_log = True
        doubt = (
            f"This looks like a meter’s log, not a list of vehicles: {sign}. Use a file with one row for each vehicle."
        )
        if question := asked.get("lmax_dba"):
            questions[questions.index(question)] = replace(
                question, text=f"{doubt} If each row really is a vehicle: {question.text}"
            )
        elif "lmax_dba" in plan.columns and "lmax_dba" not in self.inquiry.choices.columns:
            text = f"{doubt} If each row really is a vehicle, which column holds each vehicle’s maximum level?"
            self.inquiry.ask_for_column("lmax_dba", text, plan.levels, required=True)
            del plan.columns["lmax_dba"]
            plan.channels = []

    def _find_times(self) -> None:
        for name in ("time", "date"):
            for heading in self.search.candidates(name, lambda cells: at_least_half(cells, is_stamp))[:1]:
                cells = self.sample[heading]
                unreadable = read_stamps(Column.of(cells)).unreadable
                strays = [cell for cell, bad in zip(cells, unreadable, strict=True) if bad and is_numeric(cell)]
                if strays and not any(map(is_stamp, cells)) and 10 * len(strays) > len(cells):
                    self.inquiry.note(Note.NOT_TIMES, heading=quoted(heading), cell=quoted(strays[0]))
                elif len(cells) > 2 and unreadable.all() and not any(map(is_stamp, cells)):
                    text = f"{quoted(cells[0])} under {quoted(heading)} is not a {name}."
                    self.search.ask(name, f"{text} Which column holds the {name}?")
                else:
                    self.plan.columns[name] = heading

    def _find_level(self) -> None:
        search, columns = self.search, self.plan.columns
        if "lmax_dba" not in self.plan.settled:
            candidates = search.best(
                lambda heading: level_rank(heading) if could_be_levels(self.sample[heading]) else None
            )
            if len(candidates) > 1:
                text = "More than one column could hold each vehicle’s maximum level. Which one should Passby read?"
                search.ask("lmax_dba", text, candidates, required=True)
                return
            if candidates and (average := self._average_above(candidates[0])):
                text = f"{quoted(candidates[0])} is lower than {quoted(average)}, so it cannot be the maximum."
                search.ask("lmax_dba", f"{text} Which column holds each vehicle’s maximum level?", required=True)
                return
            if candidates:
                columns["lmax_dba"] = candidates[0]
        asked = {question.key for question in self.inquiry.questions}
        ends = self.plan.headings("level_from_dba", "level_to_dba")
        if "lmax_dba" not in columns and "column:lmax_dba" not in asked and not ends:
            self._ask_for_level()
        for name in LEVEL_FIELDS[1:]:
            level = describe_level(columns.get(name, ""))
            if level and unfitness(level.meter) and name not in self.inquiry.choices.columns:
                text = f"{quoted(columns[name])} is {unfitness(level.meter)}. Should Passby read it anyway?"
                search.ask(name, text, [columns[name]])

    def _average_above(self, maximum: str) -> str | None:
        """A column of A-weighted Leq that is mostly higher than this one."""
        for heading, cells in self.sample.items():
            level = describe_level(heading)
            if level and level.meter.descriptor == Descriptor.LEQ and level.meter.weighting in (None, Weighting.A):
                averages, maxima = numbers_in(cells), numbers_in(self.sample[maximum])
                if averages and maxima and median(averages) > median(maxima) and not placed(heading).feet:
                    return heading
        return None

    def _ask_for_level(self) -> None:
        free = self.plan.free
        levels = {heading: level for heading in free if (level := describe_level(heading))}
        reasons = [
            f"{quoted(heading)} {why}."
            for heading, level in levels.items()
            if (why := f"is {unfit}" if (unfit := unfitness(level.meter)) else "")
            or (why := "" if could_be_levels(self.sample[heading]) else "does not hold sound levels")
        ]
        text = [
            "Passby found no column of maximum A-weighted levels with a heading such as Lmax or dB(A).",
            *reasons[:2],
            "Which column holds each vehicle’s level?",
        ]
        numeric = [heading for heading in free if numbers_in(self.sample[heading][:5])]
        likely = sorted([*levels, *numeric], key=lambda heading: not could_be_levels(self.sample[heading]))
        self.search.ask("lmax_dba", " ".join(text), likely, required=True)
