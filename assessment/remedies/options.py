"""The options side by side: what each costs, and the loud vehicles that it could avoid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from assessment.display.phrases import capitalize_first, db, join_with_and
from assessment.display.section import Section
from assessment.display.street_phrases import is_day_and_night, is_part_of_one_day, loud_noun, when_watched
from assessment.display.table import Row, Table
from assessment.methods.limits import Limit
from assessment.methods.remedies.options import Option, Outlook, reach_of_options
from assessment.methods.remedies.patrols import PatrolPlan
from assessment.methods.remedies.week import Week
from assessment.models import Assumptions
from assessment.models.assumptions import WEEKS_A_YEAR
from assessment.published.prices import CAMERA_PRICES
from assessment.remedies.wording import dollars, expected_count, trigger_cautions
from assessment.results.result import Result
from surveys.vocabulary.conditions import EPA_DISTANCE_FT
from surveys.vocabulary.details import count_of, written_duration

QUESTION = "What would each option cost, and how much would it help?"
NAMES = {
    Option.NOTHING: "Do nothing",
    Option.EDUCATION: "Education and warnings",
    Option.PATROLS: "Patrols",
    Option.LIMIT: "A limit",
    Option.CAMERA: "A noise camera",
}
NOT_GIVEN, NONE = "Not given", "–"
# A week with less than this watched is said to be only a part of one.
WHOLE_WEEK_HOURS = 167.5


@dataclass
class Options:
    result: Result
    week: Week | None
    plan: PatrolPlan
    limit: Limit
    limit_name: str  # as it stands in a sentence
    assumed: Assumptions

    @property
    def camera_dba(self) -> float:
        return self.assumed.camera_dba or self.result.loud_dba

    @property
    def weeks_a_year(self) -> int:
        return self.assumed.weeks_a_year or WEEKS_A_YEAR

    @property
    def noun(self) -> str:
        return f"{loud_noun(self.result.street)}s"

    @cached_property
    def outlooks(self) -> dict[Option, Outlook]:
        street, catalogue = self.result.street, self.result.catalogue
        reach = reach_of_options(
            street, self.week, self.plan, limit=self.limit, camera_dba=self.camera_dba, catalogue=catalogue
        )
        return {
            option: Outlook(
                reach[option],
                self.assumed.share_deterred(option),
                self.assumed.cost_a_year(option, patrol_hours=self.plan.hours),
                self.weeks_a_year if self.week else None,
            )
            for option in Option
        }

    def section(self) -> Section:
        street, camera = self.result.street, self.outlooks[Option.CAMERA]
        prices = join_with_and([f"about {dollars(price)} {what}" for price, what in CAMERA_PRICES])
        reference = f"For reference, press reports give these prices for a noise camera: {prices}."
        return Section(
            QUESTION,
            self._answer(),
            paragraphs=[each for each in (self._cheapest(), reference * (camera.cost_a_year is None)) if each],
            cautions=["Some of the loud events may not be vehicles, and no option would prevent those."]
            * bool(street.n_unidentified)
            + ["The log may have missed some loud vehicles, so these counts may be low."] * street.may_be_more
            + trigger_cautions(street),
            tables=[self.table()],
            method="The number avoided is the number that an option can reach, multiplied by the share deterred. A "
            "deterred vehicle is assumed to stop being loud. The options overlap, so their effects do not add up.",
        )

    def table(self) -> Table:
        rows: list[Row] = [
            [
                self._name(option),
                NOT_GIVEN if each.cost_a_year is None else dollars(each.cost_a_year),
                NONE if each.reach is None else expected_count(each.reach),
                _either(each.shares, lambda share: f"{100 * share:g}") + "%" if each.reach else NONE,
                _either(each.avoided, expected_count),
                _either(each.cost_of_each, dollars),
            ]
            for option, each in self.outlooks.items()
        ]
        period = " per week" if self.week else ", of those recorded"
        reached, avoided = f"{capitalize_first(self.noun)} reached{period}", f"Avoided{period}"
        headings = ["Option", "Cost per year", reached, "Share deterred", avoided, "Cost for each one avoided"]
        if not any(each.cost_of_each for each in self.outlooks.values()):
            headings, rows = headings[:-1], [row[:-1] for row in rows]
        return Table(f"Effect of each option on {self.noun}", headings, rows, self._note())

    def patrol_difference(self) -> list[str]:
        """A sentence, if the plan would see more than the table has within a patrol's reach."""
        reach = self.outlooks[Option.PATROLS].reach
        if reach is None or (seen := expected_count(self.plan.met)) == expected_count(reach):
            return []
        return [
            f"A patrol would see about {seen} in its whole shifts. The options are compared only on the time that was "
            f"watched, which puts {expected_count(reach)} of them within reach."
        ]

    def _cheapest(self) -> str:
        """A sentence, if the town's own figures allow two options to be compared."""
        costs = {o: each.cost_of_each[0] for o, each in self.outlooks.items() if each.share and each.cost_of_each}
        if len(costs) < 2:
            return ""
        best = min(costs, key=lambda option: costs[option])
        least = dollars(costs[best])
        tied = [NAMES[option].lower() for option, cost in costs.items() if dollars(cost) == least]
        start = "Among the options with an assumed cost and share deterred,"
        if len(tied) > 1:
            return f"{start} these tie for cheapest, at {least} for each one avoided: {join_with_and(tied)}."
        avoided = expected_count(self.outlooks[best].avoided[0])
        return f"{start} {tied[0]} would cost least for each one avoided: {least}, for {avoided} fewer a week."

    def _answer(self) -> str:
        if self.week is None:
            return (
                f"The time watched is not known, so the options are compared on the {self.result.street.n_loud:,} "
                f"{self.noun} recorded. Enter the survey’s time watched to see weekly figures and the cost for each "
                "one avoided."
            )
        loud = f"Doing nothing leaves about {expected_count(self.week.n_loud)} {self.noun} a week"
        if self.week.hours < WHOLE_WEEK_HOURS:
            loud += f", counting only the {written_duration(self.week.hours)} of the week that were watched"
        return f"{loud}."

    def _name(self, option: Option) -> str:
        hours = f", {count_of(self.plan.hours, 'hour')} a week" * bool(option == Option.PATROLS and self.plan.hours)
        return NAMES[option] + hours

    def _note(self) -> str:
        assumed, at = self.assumed, self.result.units.length(EPA_DISTANCE_FT)
        note = ["Costs and shares deterred are the town’s assumptions, not measurements."]
        if any(each.share is None and each.reach for each in self.outlooks.values()):
            note.append("Where no share was entered, 25, 50 and 75% are shown as examples.")
        if self.week:
            hours = self.result.street.hours
            when = when_watched(hours)
            only = f"only the {written_duration(self.week.hours)} that were watched"
            only += f", {when}" * bool(when and not (is_day_and_night(hours) or is_part_of_one_day(hours)))
            note += [f"Weekly figures cover {only}."] * (self.week.hours < WHOLE_WEEK_HOURS)
            note.append(f"A year is assumed to have {count_of(self.weeks_a_year, 'such week')}.")
        note.append(f"Education can reach all the {self.noun}.")
        if not self.plan.shifts:
            note.append("No hours can be chosen for patrols.")
        else:
            cost = f", at {dollars(assumed.officer_cost)} an hour" if assumed.officer_cost is not None else ""
            stopped = expected_count(self.plan.stopped)
            note.append(
                f"Patrols reach the vehicles that pass during patrol hours{cost}, and could stop about {stopped} a "
                "week."
            )
            note += self.patrol_difference()
        note.append(f"The limit tried here is {self.limit_name}, and it reaches only the vehicles that exceed it.")
        camera = f"The camera is assumed to be triggered by {db(self.camera_dba)} at {at}"
        if assumed.camera_price is not None and assumed.camera_years:
            years = f"{assumed.camera_years:g} year{'s' * (assumed.camera_years != 1)}"
            camera += f", and its price of {dollars(assumed.camera_price)} is spread over {years}"
            camera += ", with no running costs" * (not assumed.camera_cost)
        return " ".join([*note, f"{camera}."])


def _either(values: Sequence[float], written: Callable[[float], str]) -> str:
    """ "11, 22 or 33", or one figure if they are all alike."""
    *first, last = [*map(written, values)] or [NONE]
    return last if set(first) <= {last} else f"{', '.join(first)} or {last}"
