"""Which events a study kept, which it screened out, and how many more it needs."""

from collections.abc import Mapping, Sequence

from assessment.display.phrases import decimal, join_with_and, lowercase_first
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.emission.wording import REASONS, speed_class
from assessment.methods.emission.presets import Reason, SiteRule
from assessment.methods.emission.results import Caveat, ClassStudy, EmissionResult
from assessment.methods.emission.speed_classes import FEWEST_FOR_SPREAD
from assessment.methods.emission.vocabulary import REFERENCE_FT, Form
from surveys.vocabulary.details import count_of
from surveys.vocabulary.units import Units

NOT_EVENTS = (Reason.AVERAGED, Reason.OTHER_MICROPHONE)


def study_cautions(study: EmissionResult, units: Units) -> list[str]:
    reference, moved = (
        units.length(REFERENCE_FT),
        join_with_and([units.length(each) for each in study.moved_from_ft[:6]]),
    )
    texts = {
        Caveat.MOVED_TO_50_FT: f"measured at {moved}, and corrected to {reference} at 6 dB per doubling of distance. "
        "That correction is uncertain by about 1 dB per doubling",
        Caveat.MOVED_FAR: "corrected over so great a distance that a comparison with a published curve is only a "
        "rough guide",
        Caveat.DISTANCE_ASSUMED: f"assumed to have been measured at {reference}",
        Caveat.FLOW_ASSUMED: "assumed to be in the traffic flow that the method requires",
        Caveat.CLASS_ASSUMED: "given a class by the study’s settings",
        Caveat.PEAK_NOT_CHECKED: "kept with no record of how far the level rose and fell",
        Caveat.REFLECTORS: "measured near walls or other reflecting surfaces",
        Caveat.CALIBRATION_DRIFT: "measured in a survey whose calibration drifted by over 0.5 dB",
    }
    cautions = [f"{count_of(n, 'event was', 'events were')} {texts[caveat]}." for caveat, n in study.caveats.items()]
    if waived := [
        lowercase_first(REASONS[reason]) for reason in study.preset.waivable if reason in study.options.waived
    ]:
        cautions.append(
            "The study departs from the method by keeping events that it would screen out for these reasons: "
            f"{'; '.join(waived)}."
        )
    for kind, shape in study.options.reshape.items():
        cautions.append(
            f"The curve for {kind.label.lower()} is reshaped by choice, not by the data: "
            f"{decimal(shape.by_db, signed=True)} dB up to {units.speed(shape.up_to_mph, 0)}."
        )
    if study.options.earlier and study.options.form != Form.COMBINED:
        cautions.append("The chosen fit does not use the earlier database.")
    if not study.n and Reason.CRUISE_CHECK in study.screening.counts():
        cautions.append(
            "This method needs a survey of vehicles starting from a stop. Cruising vehicles are only a check."
        )
    if Reason.NO_CLASS in study.screening.counts() and not study.n:
        cautions.append("The vehicles have no category. You can give them all one class under “Surveys and settings”.")
    if left_out := sorted(study.options.subtypes_left_out):
        cautions.append(f"These subtypes are left out: {join_with_and(left_out)}.")
    return cautions


def screening_section(study: EmissionResult, units: Units) -> Section:
    counts = study.screening.counts()
    events = sum(n for reason, n in counts.items() if reason not in NOT_EVENTS)
    out = {reason: n for reason, n in counts.items() if reason not in (*NOT_EVENTS, Reason.KEPT, Reason.CRUISE_CHECK)}
    commonest = (
        f"; the most common reason to screen one out was “{lowercase_first(REASONS[max(out, key=out.__getitem__)])}”"
        if out
        else ""
    )
    preset, length = study.preset, units.length
    rules = {
        SiteRule.OPEN_GROUND: f"no obstacle or large reflector within {length(100, 0)}",
        SiteRule.FLAT_GROUND: f"ground within {length(2)} of the road’s plane",
        SiteRule.SOUND_PAVEMENT: "sound pavement",
        SiteRule.ASPHALT_THEN_GRASS: "smooth asphalt with a paved shoulder before low grass",
        SiteRule.CLEAR_VIEW: "a clear view of 170° of the road",
        SiteRule.NO_OTHER_SOURCE: "no other strong source",
        SiteRule.FREE_FLOW: "free-flowing traffic",
        SiteRule.CRAWL_SPEED: "a place far enough up for trucks to have stopped slowing",
        SiteRule.PAIRED_CRUISE_SITE: "a nearby cruising site on the same pavement",
        SiteRule.CALIBRATED: "calibration before and after",
    }
    asked = (
        "The data cannot show whether a site suits the method, so check that it has "
        f"{join_with_and([rules[r] for r in preset.site_rules])}."
    )
    return Section(
        "Which events were kept?",
        f"{events - sum(out.values()):,} of {count_of(events, 'event was', 'events were')} kept{commonest}.",
        paragraphs=[asked] * bool(preset.site_rules),
        tables=[
            Table(
                "Every reading",
                ["What became of it", "Readings"],
                [[REASONS[r], Number(n, 0)] for r, n in counts.items()],
            )
        ],
        method=f"An event is one vehicle at the microphones nearest to {length(REFERENCE_FT)}. Its level must "
        f"rise and fall by {preset.least_rise_db:g} dB. A vehicle is not screened out for a detail that was not "
        "recorded, or for being loud.",
    )


def speed_classes_section(study: ClassStudy, screened_out: Table, units: Units) -> Section:
    vehicles, classes = study.vehicle_class.label.lower(), study.speed_classes
    used = [at for at, each in enumerate(classes) if each.n or each.rejected]
    shown = classes[used[0] : used[-1] + 1] if used else ()
    enough, more = sum(not each.more_needed for each in shown), sum(each.more_needed for each in shown)
    rows: list[Row] = [
        [
            speed_class(each.speeds, units),
            Number(each.n, 0),
            *(Number(getattr(each.levels, name, None)) for name in ("mean_db", "sd_db", "energy_mean_db")),
            Number(each.half_width_db),
            Number(each.required_n if each.n >= FEWEST_FOR_SPREAD else None, 0),
            Number(each.more_needed, 0),
            _reasons(each.rejected),
        ]
        for each in shown
    ]
    headings = ["Speed", "Kept", "Mean", "Deviation", "Energy mean", "±", "Required", "More needed", "Screened out"]
    note = (
        "Levels are in dB. “Required” comes from Calveno’s formula, (t s / 1 dB)², for the events so far; t falls as "
        "you add more. With fewer than five events, a planning figure is used."
    )
    rest = f"; the rest need {count_of(more, 'more event')}" * bool(more)
    return Section(
        f"Are there enough {vehicles}?",
        f"{enough} of the {count_of(len(shown), 'speed class', 'speed classes')} measured "
        f"{'is' if enough == 1 else 'are'} "
        f"known to within ±1 dB{rest}."
        if shown
        else "No vehicle has both a level and a speed.",
        paragraphs=[f"Screened out: {lowercase_first(_reasons(study.rejected))}."] * bool(study.rejected),
        tables=[table for table in (Table("By speed class", headings, rows, note), screened_out) if table.rows],
    )


def _reasons(rejected: Mapping[Reason, int]) -> str:
    parts: Sequence[str] = [f"{REASONS[reason]} ({n:,})" for reason, n in rejected.items()]
    return "; ".join([*parts[:1], *map(lowercase_first, parts[1:])])
