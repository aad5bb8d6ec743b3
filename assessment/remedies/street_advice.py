"""What to do about a street, from who is loud and when. It needs no exhaust judgments."""

from dataclasses import dataclass

from assessment.display.phrases import capitalize_first, join_with_and
from assessment.display.section import Section
from assessment.display.street_phrases import (
    end_sentence,
    is_day_and_night,
    is_part_of_one_day,
    kind_noun,
    loud_noun,
    when_watched,
    written_days,
    written_hour,
    written_worst_hours,
)
from assessment.methods.remedies.targets import DAWN_HOURS, Target, Timing, Verdict, find_targets, verdict_of
from assessment.methods.street.kinds import TRUCKS
from assessment.methods.street.worst_hours import WorstHours
from assessment.remedies.epa_advice import epa_addition
from assessment.remedies.wording import trigger_cautions
from assessment.results.result import Result
from surveys.vocabulary.categories import LIGHT, UNCLASSIFIED
from surveys.vocabulary.details import count_of, written_duration

QUESTION = "What should be done here?"
LATE = (Timing.WEEKEND_NIGHTS, Timing.NIGHTS)
MEASURE_AGAIN = "Then measure the same hours again, to see whether it worked."


@dataclass(frozen=True)
class Step:
    action: str  # whole sentences, which say whom they are for
    reasons: str


IDENTIFY = Step(
    "Find out what made the {kinds}.",
    "A siren or a shout can also make a peak, so do not spend on enforcement yet. Watch or record the street beside "
    "the meter, and note what made each peak.",
)
NOTE_KINDS = Step(
    "Identify the {kinds}.",
    "Motorcycles, cars and trucks call for different measures. Watch the street, and note the kind of each loud one.",
)
EARLY_TRUCKS = Step(
    "Ask the operators of the {kinds} for later hours or another route.",
    "A truck can be loud with nothing wrong with it, so citations may gain little. Note the company names on the "
    "trucks. Talk to those companies and their customers, and mention any faulty exhausts. If that fails, consider "
    "delivery hours or a truck route.",
)
TRUCKS_STEP = Step(
    "Talk to the operators of the {kinds} about routes, speed and engine braking.",
    "A truck can be loud with nothing wrong with it, so citations may gain little. Note the company names on the "
    "trucks. If talking fails, consider a truck route or a separate limit for trucks.",
)
FAULTY_FLEET = Step(
    "Ask the operators of the {kinds} to repair the exhausts.",
    "One company may own many of them. Note the company names, write to each company, and check that repairs were "
    "made.",
)
BUSES = Step(
    "Talk to the operator of the {kinds}.",
    "Ask about upkeep, quieter buses on this route, and how drivers pull away from the stops.",
)
NIGHT_RIDERS = Step(
    "Have officers stop loud motorcycles in those hours and check their exhausts.",
    "Tell riders’ clubs, dealers and the places where riders meet beforehand, and give warnings at first. Rely on "
    "officers rather than a camera, unless a trial shows that the camera can read motorcycle plates.",
)
DAY_RIDERS = Step(
    "Reach motorcycle riders through clubs, dealers and free sound checks.",
    "Give warnings at first, and check the exhaust whenever a motorcycle is stopped. Follow with a limit for "
    "motorcycles if they stay loud.",
)
NIGHT_CARS = Step(
    "Patrol those hours for {kinds} with modified exhausts or hard acceleration.",
    "Announce the patrols, give warnings at first, and ask for proof of each repair. A few drivers who circle the "
    "block can make many passbys, so note the plates. If the noise returns when the patrols end, try a noise camera.",
)
WORN_MUFFLERS = Step(
    "Issue repair notices for worn or modified mufflers on {kinds}.",
    "Let officers on their usual rounds give a notice that is canceled by proof of repair, and tell repair shops and "
    "residents about it. That can be done at any hour, with no special patrol.",
)
HARD_DRIVING = Step(
    "Look at how fast the {kinds} go, and how hard they accelerate.",
    "Repairs would miss most of them. Enforce the speed limit, and see whether the street’s layout or its signals "
    "invite drivers to accelerate hard.",
)
DAY_CARS = Step(
    "Warn the drivers of loud {kinds}. Issue a repair notice for a worn or modified muffler.",
    "Officers can give warnings on their usual rounds. Listen to the loud ones on the next survey: faulty exhausts "
    "call for repairs, and normal ones call for slower driving.",
)
OTHERS = Step(
    "Talk to the owners or operators of the {kinds}.", "If that fails, consider a separate limit for these vehicles."
)


def step_for(target: Target, *, unidentified: bool) -> Step:
    late = target.timing in LATE
    if target.kind == UNCLASSIFIED:
        return IDENTIFY if unidentified else WORN_MUFFLERS if target.mostly_defective and not late else NOTE_KINDS
    if target.kind == TRUCKS and target.timing == Timing.DAWN:
        return EARLY_TRUCKS
    if target.kind in (TRUCKS, "BUS") and target.mostly_defective:
        return FAULTY_FLEET
    if target.kind == TRUCKS:
        return TRUCKS_STEP
    if target.kind == "M/C":
        return NIGHT_RIDERS if late or target.worst else DAY_RIDERS
    if target.kind == LIGHT:
        if target.mostly_normal:
            return HARD_DRIVING
        return NIGHT_CARS if late else WORN_MUFFLERS if target.mostly_defective else DAY_CARS
    return BUSES if target.kind == "BUS" else OTHERS


def _some_of(some: int, total: int) -> str:
    return f"all {total:,}" if some == total else f"{f'{some:,}' if some else 'none'} of the {total:,}"


class Advice:
    def __init__(self, result: Result) -> None:
        self.result, self.street, self.verdict = result, result.street, verdict_of(result.street)
        self.targets = find_targets(self.street, result.catalogue) if self.verdict == Verdict.ACT else []
        self.taken = [each for each in result.measures if result.days and each.started_on <= result.days[0]]

    def recommendation(self) -> str:
        """A few sentences, with a step for each kind that they name."""
        further = [self._action(each) for each in self.targets[1:]]
        if further and self._step(self.targets[0]) in (IDENTIFY, NOTE_KINDS):
            further = []
        return " ".join([self._answer(), *further, self._next()])

    def section(self) -> Section:
        narrow = self._watched_when()
        return Section(
            QUESTION,
            self._answer(),
            paragraphs=[] if self.targets else [self._next()],
            points=[*map(self._point, self.targets), *epa_addition(self.result.assessment)],
            cautions=[f"The street was watched only {narrow}, so this says nothing of other hours."]
            * bool(narrow and self.verdict != Verdict.UNFIT)
            + trigger_cautions(self.street),
            method="These are Passby’s rules of thumb. Check what your state’s law lets officers and cameras do."
            * bool(self.targets),
        )

    def _answer(self) -> str:
        if self.verdict == Verdict.UNFIT:
            return "Measure again before spending anything: these readings cannot show how many vehicles are loud."
        if self.verdict == Verdict.NOTHING_NEEDED:
            return f"No action on loud vehicles is needed here: {self._few()}."
        if self.verdict == Verdict.TOO_LITTLE:
            return f"Watch longer before deciding: {self._few()}, which is too little to go by."
        whens = [self._when(each) for each in self.targets]
        if len(set(whens)) == 1:
            kinds = [kind for each in self.targets for kind in self._nouns(each)]
            whom = f"{join_with_and(kinds)} {whens[0]}".strip()
        else:
            aims = [f"{self._noun(each)} {when}".strip() for each, when in zip(self.targets, whens, strict=True)]
            whom = ", and then on ".join(aims)
        first = self.targets[0]
        if self._step(first) in (IDENTIFY, NOTE_KINDS):
            what = f"what made the {first.n:,} loud events"
            what = what if self._step(first) == IDENTIFY else f"what kinds the {first.n:,} loud vehicles were"
            return end_sentence(f"First find out {what}" + f", by watching {whens[0]}" * bool(whens[0]))
        remain = f"Loud vehicles remain after “{self.taken[-1].name}”. " if self.taken else ""
        return f"{remain}{end_sentence(f'Focus on {whom}')} {self._action(first)}"

    def _next(self) -> str:
        if self.verdict == Verdict.UNFIT:
            worst = self.street.worst_hours
            when = self._on(worst) if worst else "during the hours that residents complain about"
            return end_sentence(f"Record fast, A-weighted maximum levels with a sound level meter {when}")
        if self.verdict == Verdict.NOTHING_NEEDED:
            return "If complaints continue, ask when the noise comes, and measure at those hours."
        if self.verdict == Verdict.TOO_LITTLE:
            return "Measure during the hours that residents complain about, on at least two days or nights."
        if self._step(self.targets[0]) in (IDENTIFY, NOTE_KINDS):
            return (
                "Choose a measure once that is known, since motorcycles, cars and trucks call for different measures."
            )
        return MEASURE_AGAIN

    def _few(self) -> str:
        street = self.street
        counted = count_of(street.n_loud, loud_noun(street)) if street.n_loud else "none"
        counted += f" {'were' if street.n_loud > 1 else 'was'} recorded"
        if street.hours_watched:
            return f"{counted} in {written_duration(street.hours_watched)}"
        return f"{counted} among {count_of(street.n, 'vehicle')}" if street.per_vehicle else counted

    def _step(self, target: Target) -> Step:
        return step_for(target, unidentified=2 * self.street.n_unidentified >= target.n)

    def _action(self, target: Target) -> str:
        return self._step(target).action.format(kinds=self._noun(target))

    def _nouns(self, target: Target) -> list[str]:
        if target.kind == UNCLASSIFIED:
            return [f"{loud_noun(self.street)}s of unknown kind"]
        return ["cars", "pickups"] if target.kind == LIGHT else [kind_noun(target.kind, self.result.catalogue)]

    def _noun(self, target: Target) -> str:
        return join_with_and(self._nouns(target))

    def _watched_when(self) -> str:
        """ "" if it was watched by day and night, or its hours are not known."""
        return "" if is_day_and_night(self.street.hours) else when_watched(self.street.hours)

    def _on(self, worst: WorstHours) -> str:
        units = self.result.units
        if worst.from_hour in DAWN_HOURS and worst.from_hour < worst.to_hour:  # a morning, not the night before
            hours = f"{written_hour(worst.from_hour, units)} to {written_hour(worst.to_hour, units)}"
            return f"{'on ' * (len(worst.days) < 7)}{written_days(worst.days)}, {hours}"
        return f"{'on ' * (len(worst.days) < 7)}{written_worst_hours(worst, units)}"

    def _when(self, target: Target) -> str:
        if target.worst:
            return self._on(target.worst)
        if target.timing == Timing.DAWN:
            return "at dawn"
        if is_part_of_one_day(target.hours):  # one day says nothing of which day is worst
            return "in the daytime" if target.timing == Timing.DAYTIME else "at night"
        return "throughout the day" if is_day_and_night(target.hours) else when_watched(target.hours)

    def _point(self, target: Target) -> tuple[str, str]:
        step, facts = self._step(target), [f"They were {_some_of(target.n, self.street.n_loud)} loud ones"]
        if target.mostly_defective or target.mostly_normal:
            facts.append(f"{_some_of(target.defective, target.judged)} exhausts judged sounded defective or modified")
        start = f"{self._action(target)} " * (target is not self.targets[0])
        return capitalize_first(self._noun(target)), f"{', and '.join(facts)}. {start}{step.reasons}"
