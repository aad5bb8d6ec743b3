"""What reaches the homes beside a street, and what a resident would gain from a remedy."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from assessment.display.charts.chart import Chart
from assessment.display.charts.rows import HomeLevel, LevelsAtHomes, rows_size
from assessment.display.phrases import capitalize_first, db, decimal, join_with_and, percent, stated_limit
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.dropoff.wording import NO_BARRIERS, outside_studied_range, rate_source, setup_name
from assessment.methods.dropoff import AtHome, HomeCaveat, HourAtHome, Rate, VehiclesAtHome
from assessment.methods.dropoff.calculator import HIGH_RECEIVER_FT, STREAM_ERROR_DB
from assessment.methods.dropoff.homes import Path
from assessment.methods.obstacles import FEWEST_VEHICLES
from assessment.methods.scenarios import Scenario
from assessment.remedies.wording import remedy_names
from assessment.results.phrases import loud_means, reason
from assessment.results.result import Result

QUESTION = "What reaches the home?"
NOTICED_DB = 3.0  # the customary threshold for noticing a change in traffic noise


def whole(level_dba: float) -> str:
    """A level at a home is too unsure for a decimal."""
    return f"{decimal(level_dba, 0)}\N{NO-BREAK SPACE}dB"


class HomeSections:
    """The sentences speak of the home where the loud vehicles are loudest. A home with no name is a typed one."""

    def __init__(self, result: Result, homes: Sequence[tuple[str, AtHome]], scenario: Scenario | None) -> None:
        self.result, self.units, self.scenario = result, result.units, scenario
        self.homes = [(name or f"{self.units.length(each.home.distance_ft)} away", each) for name, each in homes]
        self.typed = not homes[0][0]
        self.name, self.first = max(self.homes, key=lambda pair: _exposure(pair[1]))
        self.vehicles = [(name, each.vehicles) for name, each in self.homes if each.vehicles]
        self.paths = [(name, path) for name, each in self.homes if (path := each.vehicles or each.path)]
        self.loudest_dba = result.street.loudest_dba
        self.hours = [(name, each.hourly) for name, each in self.homes if each.hourly]

    def now(self) -> Section:
        paragraphs = [self._often(), self._hourly(), self._rates()]
        return Section(
            QUESTION,
            self._answer() + ".",
            [each for each in paragraphs if each],
            cautions=self._cautions(),
            charts=self._charts(),
            tables=[self._table()],
            method=f"An ordinary vehicle is the median: half of the vehicles are louder. {loud_means(self.result)} "
            "Distances are straight lines from the lane to the window. The error given is the typical "
            f"(root-mean-square) error. For an hourly level it is {db(STREAM_ERROR_DB)}, as found in Kentucky’s "
            "measurements. For single vehicles it is at least that much, and it grows with distance.",
        )

    def gain(self) -> Section:
        question = "What would a resident gain?"
        vehicles, hourly = self.first.vehicles, self.first.hourly
        if vehicles is None:
            return Section(
                question, f"An estimate needs {FEWEST_VEHICLES} vehicles that were not picked for being loud."
            )
        if self.scenario is None:
            return Section(question, "Choose repairs, gentler driving or a limit below to find out.")
        if vehicles.after is None:
            return Section(question, "No traffic would be left.")
        now, after = vehicles.now, vehicles.after
        total = f"The total noise would fall by {db(-vehicles.energy_change_db)}"
        if hourly and hourly.after_dba is not None:
            total += f", which takes the hourly level from {whole(hourly.now_dba)} to {whole(hourly.after_dba)}"
        withheld = (
            self.result.assessment.exhaust_gain_withheld if HomeCaveat.REPAIR_WITHHELD in vehicles.caveats else None
        )
        reaching = _change((now.per_1000, now.per_hour), (after.per_1000, after.per_hour))
        return Section(
            question,
            f"{self._loud_with_remedies(vehicles)} Vehicles that reach {self._threshold()} {self._where()} would "
            f"{reaching}.",
            [
                f"{total}. That change is the same at any distance."
                + " Such a small change in the total is hard to notice, but residents may notice fewer loud "
                "vehicles." * (-vehicles.energy_change_db < NOTICED_DB)
            ],
            cautions=[f"Repairs are left out. {reason(withheld, self.result.assessment)}"] if withheld else [],
            tables=[self._table(after=True)],
        )

    def in_brief(self) -> Section:
        """For the report: a sentence or two and one chart, with their cautions."""
        sentence, vehicles = self._answer(), self.first.vehicles
        helps = vehicles and vehicles.after and round(vehicles.now.loud_per_1000 - vehicles.after.loud_per_1000, 1) > 0
        gain = [self._loud_with_remedies(vehicles)] if vehicles and helps else []
        hourly = [self._hourly()] * bool(self.first.hourly and vehicles)
        charts = [replace(chart, caption=" ".join([chart.caption, *hourly])) for chart in self._charts()]
        return Section(QUESTION, sentence + ".", gain, cautions=self._cautions(), charts=charts, method=self._rates())

    def _loud_with_remedies(self, vehicles: VehiclesAtHome) -> str:
        now, after = vehicles.now, vehicles.after
        assert after is not None
        change = _change((now.loud_per_1000, now.loud_per_hour), (after.loud_per_1000, after.loud_per_hour))
        return f"After {self._remedies()}, loud vehicles would {change}."

    def _where(self) -> str:
        distance = self.units.length(self.first.home.distance_ft)
        if self.typed:
            return f"at {distance} from the lane"
        return f"at “{self.name}”" + " (the most exposed home)" * (len(self.homes) > 1)

    def _answer(self) -> str:
        vehicles, hourly, where = self.first.vehicles, self.first.hourly, capitalize_first(self._where())
        if not self.typed:
            where += f", {self.units.length(self.first.home.distance_ft)} from the lane"
        if (path := self.first.path) and self.loudest_dba is not None:
            ordinary = f"an ordinary vehicle reaches about {whole(vehicles.now.ordinary_dba)}, " if vehicles else ""
            loud = f"a loud {'one' if vehicles else 'vehicle reaches'} {whole(self.result.loud_dba + path.gain_db)}"
            loudest = f"the loudest recorded was {whole(self.loudest_dba + path.gain_db)}"
            if not self.result.street.n_loud:
                return f"{where}, {ordinary}{'and ' * bool(ordinary)}{loudest}, give or take {db(path.error_db)}"
            return f"{where}, {ordinary}{loud} or more, and {loudest}, give or take {db(path.error_db)}"
        if hourly:
            return f"{where}, the hourly level is about {whole(hourly.now_dba)}, give or take {db(hourly.error_db)}"
        return "No level can be given yet"

    def _threshold(self) -> str:
        return f"{self.first.threshold_dba:g}\N{NO-BREAK SPACE}dB"

    def _often(self) -> str:
        if self.first.vehicles is None:
            return ""
        now = self.first.vehicles.now
        hourly = "" if now.per_hour is None else f", or about {_count(now.per_hour)} an hour at the volume set below"
        return f"Of every 1,000 vehicles, {decimal(now.per_1000, 0)} reach {self._threshold()} there{hourly}."

    def _hourly(self) -> str:
        if (hourly := self.first.hourly) is None:
            return "There is no hourly level, because this campaign has no drop-off run and no meter log with LAeq."
        source = hourly.source
        return (
            f"The hourly level (Leq) is about {whole(hourly.now_dba)}, give or take {db(hourly.error_db)}, in traffic "
            f"like the traffic that measured {db(source.leq_dba)} at {self.units.length(source.distance_ft)}."
        )

    def _rates(self) -> str:
        def told(subject: str, parts: Sequence[tuple[str, Path | HourAtHome]]) -> list[str]:
            homes: dict[Rate, list[str]] = {}
            for name, part in parts:
                homes.setdefault(part.rate, []).append(f"“{name}”")
            return [
                f"{subject} adjusted for the distance{f' to {join_with_and(names)}' * (len(homes) > 1)} at "
                f"{rate_source(rate, self.units)}."
                for rate, names in homes.items()
            ]

        return " ".join(
            [*told("The levels of single vehicles are", self.paths), *told("The hourly level is", self.hours)]
        )

    def _cautions(self) -> list[str]:
        high = self.units.length(HIGH_RECEIVER_FT, 0)
        of_a_home = {
            HomeCaveat.OUTSIDE_STUDIED_RANGE: f"the home or the microphone is {outside_studied_range(self.units)}",
            HomeCaveat.BEYOND_MICROPHONES: "the drop-off rate is used beyond the distances at which it was measured",
            HomeCaveat.MEASURED_RATE_UNUSED: "the drop-off rate measured here is not used, because it does not suit "
            "the height or ground, has too little data, or is implausible",
            HomeCaveat.OTHER_HEIGHT: f"only the window or the microphone is over {high} high, which adds error",
        }
        of_the_survey = {
            HomeCaveat.UNFIT_READINGS: "The survey’s readings are not fast, A-weighted maximum levels, so these "
            "estimates are not either.",
            HomeCaveat.PART_OF_TRAFFIC: "The survey left out some kinds of vehicle, so the loudest may be missing.",
        }
        parts: list[tuple[str, Path | HourAtHome]] = [*self.paths, *self.hours]
        cautions = []
        for caveat, text in (of_a_home | of_the_survey).items():
            if names := list(dict.fromkeys(f"“{name}”" for name, part in parts if caveat in part.caveats)):
                some = caveat in of_a_home and len(names) < len(self.homes)
                cautions.append(
                    text
                    if caveat in of_the_survey
                    else f"For {join_with_and(names)}, {text}."
                    if some
                    else f"{capitalize_first(text)}."
                )
        return [*cautions, NO_BARRIERS]

    def _remedies(self) -> str:
        scenario, assessment = self.scenario, self.result.assessment
        assert scenario is not None
        catalogue, remedies = assessment.catalogue, []
        if scenario.limit:
            limit = stated_limit(scenario.limit, catalogue, self.units)
            remedies.append(f"a limit of {limit} that {percent(scenario.compliance)} obey")
        return join_with_and([*remedies, *remedy_names(scenario, assessment).values()])

    def _table(self, *, after: bool = False) -> Table:
        timed = any(each.now.per_hour is not None for _, each in self.vehicles)
        reaching = f"Reach {self._threshold()}"
        columns = {"Ordinary, dB": "ordinary_dba", f"{reaching}, per 1,000": "per_1000"}
        columns = (columns | ({f"{reaching}, an hour": "per_hour"} if timed else {})) if self.vehicles else {}
        rows: list[Row] = []
        for name, each in self.homes:
            reach = each.vehicles and (each.vehicles.after if after else each.vehicles.now)
            row: list[str | Number] = [name, *(Number(getattr(reach, key, None)) for key in columns.values())]
            row += [Number(getattr(each.hourly, "after_dba" if after else "now_dba", None))] * bool(self.hours)
            if not after:
                part = each.path or each.hourly
                place = f"{self.units.length(each.home.distance_ft)} out, {setup_name(each.home.setup, self.units)}"
                row += [Number(self._loudest_at(each)), Number(part.error_db if part else None), place]
            rows.append(row)
        headings = [
            "Home",
            *columns,
            *["Hourly Leq, dB"] * bool(self.hours),
        ]
        headings += ["Loudest, dB", "Error, dB", "Where"] * (not after)
        return Table("With the remedies" if after else "As measured", headings, rows)

    def _charts(self) -> list[Chart]:
        levels: dict[tuple[str, str], list[HomeLevel]] = defaultdict(list)
        for row, (_, each) in enumerate(self.homes):
            if each.path and (loudest_dba := self._loudest_at(each)) is not None:
                levels["Loudest", "main"].append(HomeLevel(row, loudest_dba, None, each.path.error_db))
            if vehicles := each.vehicles:
                now, after = vehicles.now.ordinary_dba, vehicles.after.ordinary_dba if vehicles.after else None
                levels["Ordinary vehicle", "second"].append(HomeLevel(row, now, after, vehicles.error_db))
            if hourly := each.hourly:
                levels["Hourly level", "third"].append(
                    HomeLevel(row, hourly.now_dba, hourly.after_dba, hourly.error_db)
                )
        remedied = any(level.after_dba is not None for own in levels.values() for level in own)
        chart = Chart(
            "homes",
            "Levels at the home" + "s" * (len(self.homes) > 1),
            "Bars show the typical error."
            + (f" Hollow marks show the levels after {self._remedies()}." if remedied else ""),
            f"{self._answer()}.",
            LevelsAtHomes([name for name, _ in self.homes], dict(levels)),
            rows_size(3 * len(self.homes)),
        )
        return [chart] * bool(levels)

    def _loudest_at(self, at: AtHome) -> float | None:
        return self.loudest_dba + at.path.gain_db if at.path and self.loudest_dba is not None else None


def _exposure(at: AtHome) -> float:
    return at.path.gain_db if at.path else 0.0


def _count(count: float) -> str:
    return decimal(count, int(0 < count < 10))


def _change(now: tuple[float, float | None], after: tuple[float, float | None]) -> str:
    """Each is a count in 1,000 and, if the volume is known, in an hour."""
    before, later = (_count(per_1000 if per_hour is None else per_hour) for per_1000, per_hour in (now, after))
    unit = "for every 1,000 vehicles now" if now[1] is None else "an hour"
    return f"stay at {before} {unit}" if before == later else f"go from {before} to {later} {unit}"
