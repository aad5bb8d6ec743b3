"""Decide which columns hold what only emission curves and drop-off need. No answer here is ever asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from surveys.positions import nearest_the_epas
from surveys.readers.descriptors import describe_level
from surveys.readers.findings import quoted
from surveys.readers.headings import DOUBTFUL, heading_rank, level_rank
from surveys.readers.lengths import placed
from surveys.readers.passbys.details import AROUND_THE_PEAK, DETAILS, OF_ONE_MICROPHONE, could_hold
from surveys.readers.passbys.plan import Plan
from surveys.readers.passbys.timing import parse_seconds
from surveys.readers.passbys.wide import find_channels, find_timing, give_columns
from surveys.readers.quantities import UNREADABLE, is_numeric
from surveys.readers.vocabulary import says


def _suits(name: str, heading: str) -> bool:
    return heading_rank(name, heading) is not None


def _listed(headings: Sequence[str]) -> str:
    return ", ".join(map(quoted, headings))


@dataclass(frozen=True)
class FurtherColumns:
    """Adds to a planner's `plan`, and to its `settled`: the fields that it need not look for."""

    sample: Mapping[str, Sequence[str]]
    plan: Plan
    settled: set[str]

    @property
    def _free(self) -> list[str]:
        taken = self.plan.taken
        return [heading for heading in self.sample if heading not in taken]

    def find_timing(self) -> None:
        """Before the time of day, which has like headings."""
        self.plan.timing = find_timing(
            [
                heading
                for heading in self._free
                if placed(heading).feet
                and 2 * sum(parse_seconds(cell) == UNREADABLE for cell in self.sample[heading])
                <= len(self.sample[heading])
            ]
        )

    def find_microphones(self) -> None:
        """A level column for each of several microphones, if the file has them."""
        plan = self.plan
        if "lmax_dba" in self.settled or any(
            heading_rank("count", each) not in (None, DOUBTFUL) for each in self._free
        ):
            return
        ranks = {
            heading: rank
            for heading in self._free
            if (rank := level_rank(heading)) is not None and all(map(_has_digit, self.sample[heading][:1]))
        }
        channels = find_channels(ranks, plan.timing)
        responses = {level.meter.response == "slow" for each in channels if (level := describe_level(each.level))}
        if len(channels) < 2 or len(responses) > 1:
            return
        plan.channels = channels
        plan.columns["lmax_dba"] = channels[nearest_the_epas([each.position for each in channels])].level
        self.settled.add("lmax_dba")
        positions = [each.position for each in channels]
        if unread := [each for each in ranks if each in self._free and placed(each).position not in positions]:
            plan.warnings.append(
                f"Not read, because the microphone's position is not clear: {_listed(unread)}. "
                "Write a heading such as “Lmax 50 ft, 10 ft high”."
            )
        if placed(channels[0].level).bare and channels[0].position.distance_ft is None:
            plan.warnings.append("The levels' headings name timing marks, so they are read as past the stop line.")

    def find_details(self) -> None:
        """Once the level is known. A column that names a microphone is that one's."""
        plan = self.plan
        if not plan.channels and "lmax_dba" in plan.columns:
            plan.channels = find_channels({plan.columns["lmax_dba"]: 0}, plan.timing)
        for name in (*DETAILS, "speed_mph"):
            if name not in self.settled and give_columns(plan.channels, name, self._free, partial(_suits, name)):
                self.settled.add(name)
        for name in DETAILS:
            if name not in self.settled:
                self._take_detail(name)
        if "quality" in plan.columns and (others := [each for each in self._free if says(each, "quality")]):
            plan.warnings.append(
                f"Only the peak's quality is read, and not {_listed(others)}. Mark any other bad event under “Fault”."
            )

    def find_positions(self) -> None:
        """Last, so that a column such as "Vehicle" is a key only if it is nothing else."""
        columns = self.plan.columns
        for name in ("past_stop_ft", "height_ft", "ground", "microphone", "reference", "vehicle_key"):
            ranks = {each: rank for each in self._free if (rank := heading_rank(name, each)) is not None}
            # A height alone may be the vehicle's.
            if not {"distance_ft", "past_stop_ft"} & columns.keys():
                ranks = {each: rank for each, rank in ranks.items() if rank != DOUBTFUL or name != "height_ft"}
            if name == "vehicle_key":  # "Vehicle" may as well head makes and models.
                ranks = {
                    each: rank
                    for each, rank in ranks.items()
                    if rank != DOUBTFUL or all(map(_has_digit, self.sample[each]))
                }
            if ranks and name not in self.settled:
                columns[name] = min(ranks, key=ranks.__getitem__)

    def drop_timing_beside_speeds(self) -> None:
        """A speed that is given stands, and so does the user's word that there is none."""
        plan = self.plan
        given = any(self.sample[heading] for heading in plan.headings("speed_mph"))
        if given or ("speed_mph" in self.settled and "speed_mph" not in plan.columns):
            plan.timing = find_timing([])

    def _take_detail(self, name: str) -> None:
        ranks = {each: rank for each in self._free if (rank := heading_rank(name, each)) is not None}
        likely = [each for each, rank in ranks.items() if rank == min(ranks.values())]
        fit = [each for each in likely if could_hold(name, each, self.sample[each])]
        if fit and self.plan.is_wide and name in OF_ONE_MICROPHONE:
            self.plan.warnings.append(
                f"Not read, because the heading names no microphone: {_listed(fit)}. Add the position of its level."
            )
        elif len(fit) == 1:
            self.plan.columns[name] = fit[0]
        elif fit:
            self.plan.warnings.append(f"Not read, because they seem to hold one thing: {_listed(fit)}. Choose one.")
        elif name in AROUND_THE_PEAK and any(is_numeric(cell) for each in likely for cell in self.sample[each]):
            self.plan.warnings.append(f"Not read, because most cells are not levels: {_listed(likely)}.")


def _has_digit(cell: str) -> bool:
    return any(character.isdigit() for character in cell)
