"""How sure a result is: its intervals, and how far it rests on one vehicle, one judgment or one observer."""

from collections.abc import Mapping, Sequence

from assessment.display.phrases import capitalize_first, db, group_name, group_noun, join_with_and, span_db
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table, percentage
from assessment.epa.answers import sureness
from assessment.epa.caveats import CARRIED, ROUGH, carried
from assessment.epa.tables import WORKSHEET_LINES
from assessment.methods.counts import LevelCount
from assessment.methods.epa import Assessment
from assessment.methods.findings import finding_of
from assessment.methods.influence import BORDERLINE_ONE_IN, CARRIES_DB, borderline
from assessment.methods.intervals import RELIABLE_JUDGED
from assessment.methods.measures import FEWEST_FOR_INTERVAL, Measure
from assessment.methods.observers import compare_observers
from assessment.methods.obstacles import FEWEST_VEHICLES
from assessment.results.phrases import estimate_cautions
from assessment.results.result import Result

DIFFERENCES = {
    Measure.SHARE_DM: "the share that they judged defective",
    Measure.L50_NON: "the typical normal vehicle",
    Measure.DM_MINUS_NON: "how much louder the defective ones are",
}
STANDS_FOR_MANY = (
    "A quiet clip of a listening sample stands for many vehicles, so its judgment can move a figure by more. The "
    "intervals allow for which clips were drawn."
)


def intervals_section(result: Result) -> Section:
    assessment, found = result.assessment, result.intervals
    lead, every = assessment.lead, assessment.overall.every
    if found.l50 is None or found.lave is None:
        return Section("How sure are the figures?", f"An interval needs at least {FEWEST_FOR_INTERVAL} vehicles.")
    gain = f"the possible gain {span_db(found.total_gain)}" if found.total_gain else ""
    ranges = [f"the typical level is very likely {span_db(found.l50)}", f"the average {span_db(found.lave)}", gain]
    exhaust, driving = assessment.exhaust_gain, lead.driving
    overall: list[Row] = [
        ["Typical level (L50)", Number(every.l50, interval=found.l50)],
        ["Average level (Lave)", Number(every.lave, interval=found.lave)],
        ["Gain from repairs", Number(exhaust.gain_db if exhaust else None, interval=found.exhaust_gain)],
        ["Gain from gentler driving", Number(driving.gain_db if driving else None, interval=found.driving_gain)],
        ["Possible gain", Number(assessment.total_gain_db, interval=found.total_gain)],
    ]
    groups = [lead, *(group for group in assessment.others if group.dm_placement)]
    lines: list[Row] = [
        [name, *(Number(getattr(group.worksheet, line), interval=getattr(group.intervals, line)) for group in groups)]
        for line, name in WORKSHEET_LINES.items()
    ]
    firm = "firm for this sample, though the comparison itself is only a guide" if lead.indicative else "firm"
    firmness = "too close to call" if not lead.verdict_is_firm else "provisional" if lead.few_defective else firm
    and_heard = " and which were heard" * assessment.overall.is_estimated
    verdict = f"On whether the defective vehicles are unusually loud, the verdict is {firmness}. {sureness(lead)}"
    return Section(
        "How sure are the figures?",
        f"{capitalize_first(join_with_and([each for each in ranges if each]))}.",
        paragraphs=[verdict] if lead.verdict else [],
        cautions=[ROUGH] if lead.intervals.rough and (lead.intervals.dm_minus_non or every.n < RELIABLE_JUDGED) else [],
        tables=[
            Table("All vehicles", ["Figure", "dB (95% interval)"], overall),
            Table(
                "The worksheet",
                ["Figure", *(group_name(group.code, assessment.catalogue) for group in groups)],
                lines,
                "In dB, with 95% intervals.",
            ),
        ],
        method="An average is far less certain than a typical level, because a few loud vehicles make much of it. The "
        f"intervals allow for chance in which vehicles passed{and_heard}, but not for the meter, its position or "
        "the weather.",
    )


def one_vehicle_section(result: Result) -> Section:
    question, assessment = "Does the result depend on one vehicle?", result.assessment
    if assessment.overall.every.heard < FEWEST_VEHICLES:
        return Section(question, f"With fewer than {FEWEST_VEHICLES} vehicles, it could depend on any one of them.")
    if not result.carriers:
        answer = f"No. Leaving out any one vehicle changes every figure by less than {db(CARRIES_DB)}."
        return Section(question, answer, cautions=[STANDS_FOR_MANY] * assessment.overall.is_estimated)
    rows: list[Row] = [
        [
            capitalize_first(CARRIED[each.result]),
            f"{assessment.catalogue[each.vehicle.category].name}, {db(each.vehicle.level_dba)}",
            Number(each.value_db),
            Number(each.without_db),
            finding_of(each.without).label,
        ]
        for each in result.carriers
    ]
    return Section(
        question,
        carried(result.carriers[0], assessment),
        paragraphs=[
            "That vehicle still counts, because loud vehicles are what the survey is about. Check its entry, and "
            "measure more vehicles if you can."
        ],
        tables=[Table("Without it", ["Figure", "Vehicle", "With, dB", "Without, dB", "Finding without it"], rows)],
    )


def judgments_section(result: Result) -> Section:
    question, assessment = "What if borderline exhausts were misjudged?", result.assessment
    doubts, code = borderline(assessment), assessment.lead.code
    if not (assessment.overall.dm.n and assessment.overall.non.n):
        return Section(question, "This check needs both normal and defective vehicles.")
    if doubts is None:
        return Section(
            question, "None is borderline: every defective vehicle was louder than the normal ones of its kind."
        )
    fewer, more = doubts.fewer_defective, doubts.more_defective
    cases = {
        "As judged": assessment,
        f"If the {fewer.moved:,} quietest defective were normal": fewer.assessment,
        f"If the {more.moved:,} loudest normal were defective": more.assessment,
    }
    findings = list(dict.fromkeys(finding_of(case).label for case in cases.values()))
    outcome = (
        "The finding would stand" if len(findings) == 1 else f"The finding could become “{'” or “'.join(findings[1:])}”"
    )
    gains = [case.exhaust_gain.gain_db for case in cases.values() if case.exhaust_gain]
    moved = (
        f", and the gain from repairs would move by {db(max(abs(gain - gains[0]) for gain in gains))} at most"
        if gains
        else ""
    )

    def row(name: str, case: Assessment) -> Row:
        sheet, gain = case.groups[code].worksheet, case.exhaust_gain
        values = (sheet.dm_minus_non, sheet.all_minus_non, gain.gain_db if gain else None)
        return [name, *map(Number, values), finding_of(case).label]

    headings = ["Case", "D/M − NON", "ALL − NON", "Gain from repairs", "Finding"]
    note = f"In dB. The differences are for the {group_noun(code, assessment.catalogue)}."
    return Section(
        question,
        f"{outcome}{moved}.",
        cautions=estimate_cautions(assessment),
        tables=[Table("If the judgments were wrong", headings, [row(*case) for case in cases.items()], note)],
        method=f"In each group, one judgment for every {BORDERLINE_ONE_IN} defective vehicles is reversed, at the "
        "levels where normal and defective ones overlap.",
    )


def observers_section(result: Result, heard: Mapping[str, Sequence[LevelCount]]) -> Section:
    """`heard` holds each observer's vehicles of the lead group."""
    question = "Do the observers agree?"
    if len(heard) < 2:
        return Section(question, "Observers cannot be compared, because fewer than two are named.")
    agreement = compare_observers(heard)
    answer = {
        None: f"A comparison needs two observers who each judged {FEWEST_VEHICLES} vehicles.",
        False: "Their results differ by no more than chance would explain.",
        True: f"They differ by more than chance in "
        f"{join_with_and([DIFFERENCES[each] for each in agreement.differing])}.",
    }[agreement.differ]
    rows: list[Row] = [
        [
            each.name,
            Number(each.defective.total, 0),
            percentage(each.defective.fraction, each.defective.interval),
            Number(each.worksheet.l50_non, interval=each.l50_non_interval),
            Number(each.worksheet.dm_minus_non, interval=each.dm_minus_non_interval),
        ]
        for each in agreement.observers
    ]
    vehicles = group_name(result.assessment.lead.code, result.assessment.catalogue)
    headings = ["Observer", "Judged", "Defective, %", "L50 (NON), dB", "D/M − NON, dB"]
    return Section(
        question,
        answer,
        tables=[Table("By observer", headings, rows, f"{vehicles}, with 95% intervals.")],
        method="They heard different vehicles, so the hour or the day may be the cause. To compare only their "
        "judgment, have them judge the same vehicles side by side.",
    )
