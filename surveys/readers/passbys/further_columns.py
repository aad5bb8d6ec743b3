"""Decide which columns hold what only emission curves and drop-off need."""

from collections.abc import Sequence
from functools import partial

from surveys.readers.descriptors import describe_level
from surveys.readers.findings import quoted
from surveys.readers.headings import DOUBTFUL, heading_rank, level_rank
from surveys.readers.lengths import feet_in, placed
from surveys.readers.lexicon import VOCABULARY, first_mentioned, mark, matches_pattern, mentions
from surveys.readers.notes import Note
from surveys.readers.passbys.details import AROUND_THE_PEAK, DETAILS, OF_ONE_MICROPHONE, could_hold
from surveys.readers.passbys.result import FIELDS
from surveys.readers.passbys.search import ColumnSearch, at_least_half, could_be_levels, has_digit
from surveys.readers.passbys.timing import is_duration
from surveys.readers.passbys.wide import find_channels, find_timing, give_columns, named_for_marks
from surveys.readers.quantities import is_numeric
from surveys.vocabulary.positions import MOST_MICROPHONES, nearest_the_epas
from surveys.vocabulary.ranges import RANGES


def _suits(name: str, heading: str) -> bool:
    return heading_rank(name, heading) is not None


def _could_be_distances(heading: str, cells: Sequence[str]) -> bool:
    of_something_else = (
        mentions(heading, VOCABULARY["facts"]["other_length"])
        or matches_pattern(heading, "not_a_distance")
        or first_mentioned(heading, VOCABULARY["speed_units"])
        or placed(heading).feet
    )
    if of_something_else or not 0 < len(set(cells)) <= MOST_MICROPHONES:
        return False
    # Under a heading that speaks of a distance, a bare number will do: its unit is asked for later.
    unit = f"{heading} ft" if matches_pattern(heading, "a_distance") else heading
    lowest, highest = RANGES["distance_ft"]

    def is_distance(cell: str) -> bool:
        return not mark(cell) and lowest <= (feet_in(cell, heading) or feet_in(cell, unit) or 0) <= highest

    return at_least_half(cells, is_distance)


def _listed(headings: Sequence[str]) -> str:
    return ", ".join(map(quoted, headings))


class FurtherColumns:
    def __init__(self, search: ColumnSearch) -> None:
        self.search = search
        self.sample, self.plan, self.inquiry = search.sample, search.plan, search.inquiry

    def find_timing(self) -> None:
        """Before the time of day, which has like headings."""
        self.plan.timing = find_timing(
            [each for each in self.plan.free if placed(each).feet and at_least_half(self.sample[each], is_duration)]
        )

    def find_microphones(self) -> None:
        """A level column for each of several microphones, if the file has them."""
        plan = self.plan
        if "lmax_dba" in self.plan.settled or any(
            heading_rank("count", each) not in (None, DOUBTFUL) for each in self.plan.free
        ):
            return
        ranks = {
            heading: rank
            for heading in self.plan.free
            if (rank := level_rank(heading)) is not None and could_be_levels(self.sample[heading])
        }
        along_the_road = named_for_marks(ranks, plan.timing) and self._are_past_the_line(list(ranks))
        channels = find_channels(ranks, along_the_road=along_the_road)
        responses = {level.meter.response == "slow" for each in channels if (level := describe_level(each.level))}
        if len(channels) < 2 or len(responses) > 1:
            return
        plan.channels = channels
        plan.columns["lmax_dba"] = channels[nearest_the_epas([each.position for each in channels])].level
        self.plan.settled.add("lmax_dba")
        positions = [each.position for each in channels]
        if unread := [each for each in ranks if each in self.plan.free and placed(each).position not in positions]:
            self.inquiry.note(Note.UNPLACED_LEVELS, headings=_listed(unread))

    def _are_past_the_line(self, levels: Sequence[str]) -> bool:
        text = f"The lengths in {_listed(levels)} match the timing marks. Where were they measured from?"
        options = {"past": "The stop line, along the road", "lane": "The lane center, away from the road"}
        return self.inquiry.decide("marks", text, options) != "lane"

    def find_details(self, *, ask: bool) -> None:
        """Once the level is known. A column that names a microphone is that one's."""
        plan = self.plan
        if not plan.channels and "lmax_dba" in plan.columns:
            plan.channels = find_channels({plan.columns["lmax_dba"]: 0})
        for name in (*DETAILS, "speed_mph"):
            if name not in self.plan.settled and give_columns(
                plan.channels, name, self.plan.free, partial(_suits, name)
            ):
                self.plan.settled.add(name)
        for name in DETAILS:
            if name not in self.plan.settled:
                self._take_detail(name, ask=ask)
        if "quality" in plan.columns and (
            others := [each for each in self.plan.free if matches_pattern(each, "quality")]
        ):
            self.inquiry.note(Note.OTHER_QUALITIES, headings=_listed(others))

    def doubt_lengths(self) -> None:
        """Ask where no column gives the microphone's distance, though one holds lengths that could be it."""
        plan = self.plan
        if "distance_ft" in (*self.plan.settled, *plan.columns) or any(
            each.position.distance_ft for each in plan.channels
        ):
            return
        if likely := [each for each in self.plan.free if _could_be_distances(each, self.sample[each])]:
            text = (
                f"The column {quoted(likely[0])} has lengths such as {quoted(self.sample[likely[0]][0])}. "
                "Which column holds the microphone’s distance from the lane center?"
            )
            self.search.ask("distance_ft", text, likely)
            plan.doubted.update(likely)

    def find_positions(self) -> None:
        """Last, so that a column such as "Vehicle" is a key only if it is nothing else."""
        columns = self.plan.columns
        for name in ("past_stop_ft", "height_ft", "ground", "microphone", "reference", "vehicle_key"):
            ranks = {each: rank for each in self.plan.free if (rank := heading_rank(name, each)) is not None}
            # A height alone may be the vehicle's.
            if not {"distance_ft", "past_stop_ft"} & columns.keys():
                ranks = {each: rank for each, rank in ranks.items() if rank != DOUBTFUL or name != "height_ft"}
            if name == "vehicle_key":  # "Vehicle" may as well head makes and models.
                ranks = {
                    each: rank
                    for each, rank in ranks.items()
                    if rank != DOUBTFUL or all(map(has_digit, self.sample[each]))
                }
            if ranks and name not in self.plan.settled:
                columns[name] = min(ranks, key=ranks.__getitem__)

    def drop_timing_beside_speeds(self) -> None:
        """A speed that is given stands, and so does the user's word that there is none."""
        plan = self.plan
        given = any(self.sample[heading] for heading in plan.headings("speed_mph"))
        if given or ("speed_mph" in self.plan.settled and "speed_mph" not in plan.columns):
            plan.timing = find_timing([])

    def _take_detail(self, name: str, *, ask: bool) -> None:
        ranks = {each: rank for each in self.plan.free if (rank := heading_rank(name, each)) is not None}
        likely = [each for each, rank in ranks.items() if rank == min(ranks.values())]
        fit = [each for each in likely if could_hold(name, each, self.sample[each])]
        if fit and self.plan.is_wide and name in OF_ONE_MICROPHONE:
            doubt = f"{_listed(fit)} does not name a microphone, so it would be used for all of them."
        elif len(fit) > 1:
            doubt = f"{_listed(fit)} seem to hold the same thing."
        elif not fit and name in AROUND_THE_PEAK and any(is_numeric(c) for each in likely for c in self.sample[each]):
            doubt = f"Most cells under {_listed(likely)} are not levels."
        else:
            self.plan.columns.update((name, heading) for heading in fit)
            return
        self.plan.doubted.update(fit or likely)
        if ask:
            self.inquiry.ask_for_column(name, f"{doubt} Which column holds “{FIELDS[name]}”?", fit or likely)
