"""A patrol plan in words, for one site or for all of a jurisdiction's."""

import calendar
from collections.abc import Sequence

import numpy as np
from django import forms
from django.urls import reverse

from assessment.display.phrases import join_with_and
from assessment.display.section import Section
from assessment.display.street_phrases import end_sentence, written_hour
from assessment.display.table import Link, Number, Row, Table
from assessment.display.topic import Topic
from assessment.methods.remedies.expected_rates import SiteHours
from assessment.methods.remedies.patrols import PatrolPlan, Shift, plan_patrols
from assessment.methods.street.common_level import LONGEST_WAIT_HOURS
from assessment.methods.street.hours import HOURS_IN_WEEK
from assessment.methods.street.standing import BRIEF_MINUTES, Standing
from assessment.methods.street.worst_hours import LEAST_WATCHED_HOURS
from assessment.models import Assumptions, Summary
from assessment.models.assumptions import STOP_MINUTES
from assessment.remedies.assumptions import stop_minutes_field
from assessment.remedies.wording import dollars, expected_count
from assessment.results.common_level import CommonLevel
from assessment.results.summaries import active_summaries
from surveys.vocabulary.details import count_of
from surveys.vocabulary.units import Units

MOST_NAMED = 5
# A plan explains a figure that differs from the count by more than this share of it.
NOTICED_SHARE = 0.1
# The small hours belong to the night before, but a shift that starts from this hour is the morning's.
MORNING_FROM_HOUR = 4
HOURS_USED = "At a site that was watched both before and after a measure, the plan uses only the hours since then."
METHOD = (
    "A survey’s busiest hours are partly chance, so the plan averages similar hours and evens out rates that the data "
    "cannot tell apart. An officer misses the vehicles that pass during a stop. The figures are averages for the "
    "first few weeks. Single nights will differ, a vehicle that circles the block counts each time, and drivers will "
    "notice a patrol. A loud vehicle is not always breaking a law."
)


def hours_field(initial: int) -> forms.IntegerField:
    return forms.IntegerField(label="Officer-hours a week", min_value=1, max_value=HOURS_IN_WEEK, initial=initial)


def shifts_section(
    question: str,
    plan: PatrolPlan,
    units: Units,
    *,
    sites: Sequence[str] = (),
    paragraphs: Sequence[str] = (),
    unidentified: str = "",
    vehicles: str = "loud vehicles",
) -> Section:
    """`sites` names each of several, and `unidentified` says where the count includes a log's unreviewed peaks."""
    if not plan.shifts:
        answer = (
            f"No hours call for a patrol. Either an officer would wait over {LONGEST_WAIT_HOURS} hours for a loud "
            "vehicle, or no hour was watched for long enough."
        )
        return Section(question, answer, paragraphs)
    left = plan.hours_offered - plan.hours
    unused = (
        f"That leaves {count_of(left, 'hour')} of the {plan.hours_offered:,} unused. Other hours were not watched, "
        f"had too few loud vehicles{', need another officer at the same time' * bool(sites)} or are too scattered to "
        "form a shift."
    )
    where = f"{sites[plan.best[0].site]} on " if sites else ""
    return Section(
        question,
        f"{end_sentence(f'Start with {where}{written_shifts(plan.best, units)}')} "
        f"In {count_of(plan.hours, 'officer-hour')} a week, a patrol would see about {expected_count(plan.met)} "
        f"{vehicles} and could stop about {expected_count(plan.stopped)}, if a stop takes "
        f"{count_of(round(plan.stop_minutes), 'minute')}.",
        paragraphs=[*[unused] * bool(left), *paragraphs],
        cautions=[f"The count {unidentified} includes loud events that nobody has identified as vehicles."]
        * bool(unidentified),
        tables=[_shifts_table(plan, units, sites)],
        method=METHOD,
    )


def written_shifts(shifts: Sequence[Shift], units: Units) -> str:
    """ "Friday and Saturday, 11 p.m. to 2 a.m.", for shifts with the same hours.

    One that starts after midnight names both days, so that nobody comes a day late.
    """
    hour, days, names = shifts[0].start % 24, [shift.start // 24 for shift in shifts], calendar.day_name
    named = [f"{names[day - 1]} night (early {names[day]})" if hour < MORNING_FROM_HOUR else names[day] for day in days]
    return f"{join_with_and(named)}, {written_hour(hour, units)} to {written_hour(hour + shifts[0].hours, units)}"


def _shifts_table(plan: PatrolPlan, units: Units, sites: Sequence[str]) -> Table:
    def figures(each: Shift | PatrolPlan) -> list[Number]:
        return [Number(each.hours, 0), Number(each.met), Number(each.stopped)]

    rows: list[Row] = [
        [written_shifts([shift], units), *sites[shift.site : shift.site + 1], *figures(shift)] for shift in plan.shifts
    ]
    rows += [["In a week", *["All of these sites"] * bool(sites), *figures(plan)]] * (len(rows) > 1)
    headings = ["Shift", *["Site"] * bool(sites), "Hours", "Would see", "Could stop"]
    note = f"Each shift is for one officer. Up to {plan.officers_at_once} are on duty at once."
    return Table("The shifts", headings, rows, note * (plan.officers_at_once > 1))


class TownPatrols(Topic):
    key, name = "patrols", "Patrols"

    hours = hours_field(12)
    officers = forms.IntegerField(label="Officers at one time", min_value=1, max_value=50, initial=1)
    stop_minutes = stop_minutes_field(required=True)

    sections = {"": ["hours officers stop_minutes"]}

    def prepare(self) -> None:
        self.assumed = Assumptions.of(self.jurisdiction)
        self.initial["stop_minutes"] = self.assumed.stop_minutes or STOP_MINUTES

    def build(self) -> list[Section]:
        question = "Which shifts would stop the most loud vehicles?"
        summaries = active_summaries(self.jurisdiction, with_week_hours=True)
        timed = [each for each in summaries if not _why_left_out(each)]
        reasons: dict[str, list[Summary]] = {}
        for each in summaries:
            if each.standing >= Standing.COUNT and (reason := _why_left_out(each)):
                reasons.setdefault(reason, []).append(each)
        paragraphs = [f"These sites are left out because {why}: {_named(sites)}." for why, sites in reasons.items()]
        if not timed:
            answer = (
                "No site has enough data for a plan yet. A plan needs the time of each vehicle, and at least "
                f"{BRIEF_MINUTES} minutes of watching."
            )
            return [Section(question, answer, paragraphs)]
        level = CommonLevel(summaries)
        hours = [SiteHours(np.array(each.watched_by_week_hour), level.by_week_hour(each), each.worst) for each in timed]
        plan = plan_patrols(hours, **self.settings)
        names = [each.site.name for each in timed]
        paragraphs[:0] = [*level.sentences(_named), *_counted_and_expected(plan, hours, names, level.vehicles)]
        if plan.hours and self.assumed.officer_cost is not None:
            cost = self.assumed.officer_cost
            paragraphs.insert(
                0, f"At the town’s assumed {dollars(cost)} an hour, the plan costs {dollars(cost * plan.hours)} a week."
            )
        unheard = [timed[at] for at in sorted({shift.site for shift in plan.shifts}) if timed[at].n_unidentified]
        return [
            shifts_section(
                question,
                plan,
                self.jurisdiction.units,
                sites=[Link.to(reverse("topic", args=[s.site.pk, "options"]), s.site.name) for s in timed],
                paragraphs=[*paragraphs, *[HOURS_USED] * any(each.since for each in timed)],
                unidentified=f"at {_named(unheard)}" * bool(unheard),
                vehicles=level.vehicles,
            )
        ]


def _why_left_out(summary: Summary) -> str:
    """ "" for a site that the plan can use."""
    if not summary.watched_by_week_hour and summary.may_be_more and summary.hours_watched:
        return "their logs may have missed many loud vehicles"
    if summary.is_brief:
        return f"they were watched for under {BRIEF_MINUTES} minutes"
    if not summary.watched_by_week_hour or summary.standing in (Standing.SHARE, Standing.COUNT):
        return "the hours of their loud vehicles are not known"
    if max(summary.watched_by_week_hour) < LEAST_WATCHED_HOURS:
        return f"no hour of the week was watched there for {60 * LEAST_WATCHED_HOURS:g} minutes"
    return ""


def _counted_and_expected(
    plan: PatrolPlan, hours: Sequence[SiteHours], names: Sequence[str], vehicles: str
) -> list[str]:
    """Why the plan's figures are not the sites' own counts, where a reader would notice."""
    counted, expected = np.zeros((2, len(hours)))
    for shift in plan.shifts:
        site, cells = hours[shift.site], shift.week_hours
        counted[shift.site] += (site.loud[cells] / site.watched[cells]).sum()
        expected[shift.site] += shift.met
    gap = abs(counted - expected)
    noticed = [at for at in np.argsort(-gap) if gap[at] > max(1, NOTICED_SHARE * counted[at])][:MOST_NAMED]
    if not noticed:
        return []
    figures = " ".join(
        f"{names[at]} averaged {expected_count(counted[at])} {vehicles} a week in these shifts. Expect about "
        f"{expected_count(expected[at])}."
        for at in noticed
    )
    return [f"{figures} The figures differ because a count in a few hours is partly chance."]


def _named(summaries: Sequence[Summary]) -> str:
    more = len(summaries) - MOST_NAMED
    return join_with_and([each.site.name for each in summaries[:MOST_NAMED]] + [f"{more:,} more"] * (more > 0))
