"""The law as a yardstick: how many vehicles exceeded the town's ordinance, or the published limit that it chose."""

from functools import cached_property

from assessment.display.phrases import db, group_name, stated_law, stated_laws, stated_limit
from assessment.display.section import Section
from assessment.display.street_phrases import MAY_BE_A_SIREN, not_comparable
from assessment.display.table import Number, Row, Table
from assessment.methods.limits import Limit
from assessment.methods.street.law import Exceedances, count_exceedances
from assessment.models import Ordinance
from assessment.results.result import Result
from assessment.results.site_topic import SiteTopic
from surveys.vocabulary.categories import UNCLASSIFIED
from surveys.vocabulary.conditions import EPA_DISTANCE_FT
from surveys.vocabulary.details import count_of

QUESTION = "How many exceeded the legal limit?"


class LawTopic(SiteTopic):
    key, name, blurb = "law", "The law", "How many exceeded your ordinance, or a published limit."
    records_template = "assessment/street/_law.html"

    @cached_property
    def ordinance(self) -> Ordinance | None:
        return self.jurisdiction.ordinances.governing(self.result.assessment.speed_limit_mph)

    @property
    def laws(self) -> list[tuple[str, str, str]]:
        return stated_laws(self.jurisdiction.units)

    def inputs(self) -> object:
        rule = self.ordinance
        return super().inputs(), rule and (
            rule.title,
            rule.published,
            rule.limit(self.result.catalogue),
            self._limit(rule),
        )

    def brief(self) -> str:
        if not (self.ordinance and self.result.street.fit and self.result.street.n):
            return ""
        reminder = " Check that this law is current." * bool(self.ordinance.published)
        return self.shown()[0].answer + reminder

    @classmethod
    def without_brief(cls, result: Result) -> str:
        return (
            "Choose a limit to see how many vehicles exceeded it." if result.street.n else super().without_brief(result)
        )

    def build(self) -> list[Section]:
        street, rule = self.result.street, self.ordinance
        if not street.fit:
            return [Section(QUESTION, not_comparable("a limit"))]
        if rule is None:
            return [Section(QUESTION, "No limit has been chosen for this street.")]
        if not street.n:
            return [Section(QUESTION, "No vehicle was recorded.")]
        limit, units, catalogue = self._limit(rule), self.result.units, self.result.catalogue
        over = count_exceedances(street.counts, limit, catalogue)
        if law := rule.law:
            stated = f"{stated_law(law, units)} Source: {law.source}. {law.note}".strip()
        else:
            stated = f"{rule}: {stated_limit(rule.limit(catalogue), catalogue, units)}."
        return [
            Section(
                QUESTION,
                self._answer(rule, over),
                paragraphs=[each for each in (self._unknown_kinds(limit, over), self._without_limit(over)) if each],
                cautions=self._cautions(rule, limit, over),
                tables=[self._table(limit, over)] * bool(over.by_category),
                method=f"{stated} This street’s speed limit is "
                f"{units.speed(self.result.assessment.speed_limit_mph, 0)}. Levels are adjusted to the limit’s "
                "distance, by 6\N{NO-BREAK SPACE}dB for each doubling of distance.",
            )
        ]

    def _limit(self, rule: Ordinance) -> Limit:
        return rule.limit_on(self.result.assessment.speed_limit_mph, self.result.catalogue)

    def _is_short(self, over: Exceedances) -> bool:
        """Whether a camera may have let some that were over the limit go unrecorded."""
        recorded_from = self.result.street.complete_from_dba
        return recorded_from is not None and over.lowest_dba is not None and over.lowest_dba < recorded_from

    def _answer(self, rule: Ordinance, over: Exceedances) -> str:
        street, certain, depending = self.result.street, over.certain, over.depending_on_kind
        if not (over.by_category or over.n_unknown):
            return f"{rule} has no limit for the kinds of vehicle that were recorded."
        unheard = street.has_unidentified and (over.unknown_over_lowest or not certain)
        noun, kind = ("loud event", "what made them") if unheard else ("vehicle", "their kind")
        limit, short = f"the limit in “{rule}”", self._is_short(over)
        if depending and not certain:
            return f"{count_of(depending, noun)} may have exceeded {limit}, depending on {kind}."
        if street.per_vehicle and round(street.per_vehicle.exposure) == street.n:
            covered = count_of(street.n - over.n_without_limit, noun)
            if over.n_without_limit:
                covered, limit = f"{covered} covered by “{rule}”", "its limit"
            subject = f"{f'{certain:,}' if certain else 'None'} of the {covered}"
        else:
            subject = (
                "At least " * (short or street.may_be_more) + count_of(certain, noun)
                if certain
                else f"No {noun} recorded"
            )
        more = f" Another {depending:,} may have, depending on {kind}." * bool(depending)
        return f"{subject} exceeded {limit}.{more}"

    def _unknown_kinds(self, limit: Limit, over: Exceedances) -> str:
        lowest, highest = min(limit.levels_dba.values(), default=0), max(limit.levels_dba.values(), default=0)
        every_kind = UNCLASSIFIED in limit.levels_dba
        if not round(over.unknown_over_lowest) or (every_kind and lowest == highest):
            return ""
        at = self.result.units.length(limit.distance_ft)
        text = f"Among vehicles of unknown kind, {round(over.unknown_over_lowest):,} exceeded "
        text += f"{db(lowest)} at {at}"
        if lowest < highest:
            text += f", the lowest limit, and {round(over.unknown_over_highest):,} exceeded the highest, {db(highest)}"
        return f"{text}." + " Some kinds have no limit, so none of these is certain to be over a limit." * (
            not every_kind
        )

    def _without_limit(self, over: Exceedances) -> str:
        if not (over.n_without_limit and over.by_category):
            return ""
        return f"{count_of(over.n_without_limit, 'vehicle is', 'vehicles are')} of kinds that have no limit here."

    def _cautions(self, rule: Ordinance, limit: Limit, over: Exceedances) -> list[str]:
        street, units, cautions = self.result.street, self.result.units, []
        if self._is_short(over) and street.complete_from_dba:
            cautions.append(
                f"Only loud vehicles were recorded, starting at {db(street.complete_from_dba)} at "
                f"{units.length(EPA_DISTANCE_FT)}. Quieter ones may have exceeded the limit too."
            )
        if street.has_unidentified and round(over.unknown_over_lowest):
            cautions.append(MAY_BE_A_SIREN)
        speeds = {sample.record.speed_limit_mph for sample in self.result.street_samples} - {None}
        if len(speeds) > 1:
            used = units.speed(self.result.assessment.speed_limit_mph, 0)
            cautions.append(f"The speed limit differed between surveys. All vehicles are judged as if it were {used}.")
        check = "Check that this law is current, and that it applies here." if rule.published else ""
        return [
            *cautions,
            f"{check or 'Check that the ordinance is current.'} A survey is not evidence for a citation.",
        ]

    def _table(self, limit: Limit, over: Exceedances) -> Table:
        rows: list[Row] = [
            [
                group_name(code, self.result.catalogue),
                Number(limit.levels_dba[code]),
                Number(share.total, 0),
                Number(share.count, 0),
            ]
            for code, share in over.by_category.items()
        ]
        headings = [
            "Category",
            f"Limit at {self.result.units.length(limit.distance_ft)}, dB",
            "Recorded",
            "Over the limit",
        ]
        note = f"A tolerance of {db(limit.tolerance_db)} is allowed above each limit." * bool(limit.tolerance_db)
        return Table("Over the limit, by category", headings, rows, note)
