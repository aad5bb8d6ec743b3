"""Decide which column of a log holds each field, from its heading and the first cells beneath it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from surveys.meters import Descriptor, MeterSettings, Response, Weighting
from surveys.readers.cells import Column
from surveys.readers.choices import Choices
from surveys.readers.descriptors import describe_level
from surveys.readers.findings import Question, quoted
from surveys.readers.logs.result import LOG_FIELDS, SERIES
from surveys.readers.logs.words import Level, level_of, mostly, parse_seconds, settings_in, tells
from surveys.readers.quantities import is_numeric
from surveys.readers.stamps import NONE, is_stamp, read_stamps
from surveys.readers.tables import Header
from surveys.readers.vocabulary import key, mentions

STAMP_FIELDS = ("time", "date", "end_time", "end_date")
TIMING_FIELDS = ("time", "end_time", "elapsed", "duration")
_CELLS_JUDGED = 20
_UNIT = re.compile(r"(?i)\s*db ?\(?[acz]?\)?\s*")
# As a spreadsheet shows a time that has a fraction of a second.
_MINUTES_AND_SECONDS = re.compile(r"\s*\d+:\d\d[.,]\d\s*")
# A spreadsheet's count of days with a fraction, a fraction of a day, or Unix's count of seconds.
_NUMBERED_STAMP = re.compile(r"\s*(?:[2-7]\d{4}[.,]\d{4,}|0[.,]\d{5,}|\d{10}(?:[.,]\d+)?)\s*")
_NUMBERED_DAY = re.compile(r"\s*(?:[2-7]\d{4}|20\d{6})\s*")


@dataclass
class Plan:
    """How a log is to be read. Beside LOG_FIELDS, `columns` may name "invalid" and "half", for AM and PM."""

    columns: dict[str, str] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stated: MeterSettings = field(default_factory=MeterSettings)  # in the titles, or a column of units

    def headings(self, *fields: str) -> list[str]:
        return [self.columns[name] for name in fields if name in self.columns]

    def meter(self, series: str) -> MeterSettings:
        """How a series was read. Only an average differs from a maximum, as far as a passby goes."""
        level = describe_level(self.columns[series])
        meter = level.meter if level else MeterSettings()
        weighting = meter.weighting or self.stated.weighting
        if series == "laeq_dba":
            return MeterSettings(weighting, None, Descriptor.LEQ)
        return MeterSettings(weighting, meter.response or self.stated.response, meter.descriptor or Descriptor.MAXIMUM)


class Planner:
    def __init__(self, header: Header, choices: Choices) -> None:
        self.sample = {heading: cells[:_CELLS_JUDGED] for heading, cells in header.sample.items()}
        self.units = {heading: cells[0] for heading, cells in self.sample.items() if mostly(cells, _UNIT.fullmatch)}
        self.choices = choices
        self.plan = Plan(stated=settings_in([*header.titles, *(f"Unit {unit}" for unit in self.units.values())]))
        self.settled: set[str] = set()

    def make_plan(self) -> Plan:
        self._take_choices()
        self._find_levels()
        self._find_times()
        for name in ("overload", "invalid"):
            self._take(name, [each for each in self._free if tells(each, name) and not tells(each, "not_an_overload")])
        self._take("half", [each for each in self._free if mostly(self.sample[each], lambda c: key(c) in ("am", "pm"))])
        if not self.plan.questions and not self.plan.headings(*SERIES):
            before_a_unit = [each for each, after in pairwise(self.sample) if after in self.units]
            self._take("laf_dba", [each for each in before_a_unit if mostly(self.sample[each], is_numeric)])
        if not self.plan.questions and not self.plan.headings(*SERIES):
            self._ask_for_level()
        if not self.plan.headings(*TIMING_FIELDS):
            self._ask_for_time()
        for series in SERIES:
            if series in self.plan.columns:
                self._doubt(self.plan.columns[series], self.plan.meter(series))
        return self.plan

    @property
    def _free(self) -> list[str]:
        taken = set(self.plan.columns.values())
        return [heading for heading in self.sample if heading not in taken]

    def _take(self, name: str, headings: Sequence[str]) -> None:
        if headings and name not in self.settled:
            self.plan.columns[name] = headings[0]
            self.settled.add(name)

    def _ask(self, name: str, text: str, headings: Sequence[str]) -> None:
        self.plan.questions.append(Question(f"column:{name}", text, tuple((each, each) for each in headings)))
        self.settled.add(name)

    def _take_choices(self) -> None:
        by_key = {key(heading): heading for heading in reversed(self.sample)}
        for name, wanted in self.choices.columns.items():
            heading = wanted if wanted in self.sample else by_key.get(key(wanted))
            if name not in LOG_FIELDS:
                continue
            if not wanted:
                self.settled.add(name)
            elif heading is None:
                which = f"Which column is “{LOG_FIELDS[name]}”?"
                self._ask(name, f"No column is headed {quoted(wanted)}. {which}", self._free)
            elif name == "time" and self._counts_up(heading):
                self._take("elapsed", [heading])
            else:
                self._take(name, [heading])

    def _find_levels(self) -> None:
        levels = {heading: level for heading in self._free if (level := level_of(heading))}
        if any(tells(heading, "own_interval") for heading in self.sample):
            levels = {h: each for h, each in levels.items() if each.series == "laf_dba" or tells(h, "own_interval")}
        # Among a meter's many results, an unknown word is likelier to name another quantity than a microphone.
        if self.plan.headings(*SERIES) or any(beside.has_symbol for beside in levels.values()):
            levels = {h: level for h, level in levels.items() if level.has_symbol or not level.other_words}
        elif sum(describe_level(heading) is not None for heading in self.sample) > len(SERIES):
            levels = {h: level for h, level in levels.items() if not level.other_words}
        slow = {h: level for h, level in levels.items() if _is_slow(level)}
        for series in ("laeq_dba", "lafmax_dba", "laf_dba"):
            if series != "laf_dba" or len(self.plan.headings(*SERIES)) < 2:
                self._take_level(series, {h: level for h, level in levels.items() if h not in slow})
        if not self.plan.headings("laeq_dba", "laf_dba"):
            self._take_level("laf_dba", slow)
        if not self.plan.headings(*SERIES):
            self._take_level("lafmax_dba", slow)
        unread = [heading for heading in self._free if heading in slow and slow[heading].series == "lafmax_dba"]
        if unread and "lafmax_dba" not in self.settled:
            self.plan.warnings.append(f"{quoted(unread[0])} is a slow-response maximum, not LAFmax, and was not read.")

    def _take_level(self, series: str, levels: Mapping[str, Level]) -> None:
        ranks = {
            heading: (not self.sample[heading], not level.has_symbol, level.meter.weighting is None, level.other_words)
            for heading, level in levels.items()
            if level.series == series
        }
        best = [heading for heading, rank in ranks.items() if rank == min(ranks.values())]
        if series in self.settled or (series == "laf_dba" and len(best) > 1 and self.plan.headings(*SERIES)):
            return
        if len({tuple(self.sample[heading]) for heading in best}) > 1:
            self._ask(series, f"Several columns could be “{LOG_FIELDS[series]}”. Which is to be read?", best)
        else:
            self._take(series, best)

    def _find_times(self) -> None:
        for heading in self._free:
            cells = self.sample[heading]
            if not cells or tells(heading, "not_a_time"):
                continue
            if tells(heading, "duration") or tells(heading, "elapsed"):
                if np.isfinite(seconds := [parse_seconds(cell) for cell in cells]).all():
                    rises = len(seconds) > 2 and (np.diff(seconds) > 0).all()
                    each_has_its_own = tells(heading, "duration") or (len(set(seconds)) == 1 < len(seconds))
                    self._take("duration" if each_has_its_own and not rises else "elapsed", [heading])
            elif tells(heading, "time") and self._counts_up(heading):
                self._take("elapsed", [heading])
            elif any(map(is_stamp, cells[:3])) or (tells(heading, "time") and _are_numbered_stamps(cells)):
                self._take_stamps(heading)

    def _take_stamps(self, heading: str) -> None:
        stamps = read_stamps(Column.of(self.sample[heading]))
        if 2 * stamps.unreadable.sum() <= len(stamps.unreadable):
            part = "time" if (stamps.clock != NONE).any() else "date"
            self._take(f"end_{part}" if tells(heading, "end") else part, [heading])

    def _counts_up(self, heading: str) -> bool:
        """Whether a column of times holds the time gone by, and not the clock's."""
        cells = self.sample[heading]
        if mostly(cells, _MINUTES_AND_SECONDS.fullmatch):
            return True
        if mentions(heading, [r"(?<!h )(mm|min) (ss|sec|s)"]):
            return mostly(cells, lambda cell: cell.count(":") == 1)
        numbers = mostly(cells, lambda cell: is_numeric(cell) and not is_stamp(cell))
        return numbers and not _are_numbered_stamps(cells) and len(set(cells)) > 1

    def _ask_for_level(self) -> None:
        numeric = [heading for heading in self._free if mostly(self.sample[heading], is_numeric)]
        if not numeric:
            return
        series = next((name for name in ("laeq_dba", "laf_dba", "lafmax_dba") if name not in self.settled), "laeq_dba")
        text = f"No heading names an A-weighted level for each sample. Which column is “{LOG_FIELDS[series]}”?"
        self._ask(series, text, sorted(numeric, key=lambda heading: describe_level(heading) is None))

    def _ask_for_time(self) -> None:
        likely = [each for each in self._free if mostly(self.sample[each], lambda cell: cell.strip()[:1].isdigit())]
        asked = {question.key for question in self.plan.questions}
        if likely and self.plan.headings(*SERIES) and "column:time" not in asked:
            self._ask(
                "time", "No times were recognised. Which column holds each sample’s time, or its seconds?", likely
            )

    def _doubt(self, heading: str, meter: MeterSettings) -> None:
        if meter.weighting not in (None, Weighting.A):
            self.plan.warnings.append(f"{quoted(heading)} is {meter.weighting}-weighted, so its results are not dB(A).")
        if meter.descriptor == Descriptor.PEAK:
            self.plan.warnings.append(f"{quoted(heading)} is a peak level, which lies well above the maximum.")
        elif meter.response not in (None, Response.FAST):
            self.plan.warnings.append(f"{quoted(heading)} was read with the {meter.response} response, not the fast.")


def _is_slow(level: Level) -> bool:
    return level.series != "laeq_dba" and level.meter.response == Response.SLOW


def _are_numbered_stamps(cells: Sequence[str]) -> bool:
    return mostly(cells, _NUMBERED_STAMP.fullmatch) or (mostly(cells, _NUMBERED_DAY.fullmatch) and len(set(cells)) < 3)
