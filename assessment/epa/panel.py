"""The EPA assessment's panel: four figures, the band chart, and the verdict or why there is none."""

from assessment.display.panel import NO_VALUE, Fix, KeyFigure, Note, Panel
from assessment.display.phrases import decimal, kind, lowercase_first, span
from assessment.epa.answers import placed
from assessment.epa.caveats import assessment_caveats, carried, why_no_verdict
from assessment.epa.charts.listing import band_chart
from assessment.epa.findings import standfirst
from assessment.epa.listening import listening_notes
from assessment.epa.tables import number_tables
from assessment.methods.bands import Placement, Side
from assessment.methods.epa import Assessment
from assessment.methods.obstacles import OF_THE_BASELINE, Conclusion, Obstacle
from assessment.methods.resampling import Interval
from assessment.methods.traffic import unrepresentative
from assessment.results.phrases import about
from assessment.results.result import Result
from surveys.vocabulary.categories import UNCLASSIFIED
from surveys.vocabulary.details import count_of

# The average level falls by this much when half of the sound energy goes.
HALF_THE_ENERGY_DB = 3.01


def epa_panel(result: Result) -> Panel:
    assessment, why = result.assessment, why_no_verdict(result)
    no_verdict = why and f"The method gives no verdict on the exhausts: {lowercase_first(why)}"
    dominant = _one_dominant_vehicle(result)
    return Panel(
        title="The EPA assessment",
        answer=f"{no_verdict or _against_the_band(assessment)} {standfirst(assessment)}".strip(),
        figures=_figures(assessment),
        chart=band_chart(assessment),
        notes=[*listening_notes(result), *(Note(text, Fix.VEHICLES) for text in dominant)],
        more_notes=[Note(text) for text in assessment_caveats(result) if text not in (why, *dominant)],
        more_tables=number_tables(result),
    )


def _against_the_band(assessment: Assessment) -> str:
    """What the chart shows, for a site that has a verdict."""
    lead = assessment.lead
    if lead.dm_placement is None:
        return ""
    doubt = "" if lead.verdict_is_firm else ", but the result is too close to call"
    said = f"On the chart, the defective exhausts here are {placed(lead.dm_placement)}{doubt}."
    if lead.verdict != Side.ABOVE and lead.all_placement and lead.all_placement.position == Side.ABOVE:
        said += " Together, they raise the average level more than at an average site."
    return said


def _one_dominant_vehicle(result: Result) -> list[str]:
    """If one makes most of the sound energy, it may be mistyped, so this caveat is not folded away."""
    return [
        carried(each, result.assessment)
        for each in result.carriers
        if each.result == "lave"
        and each.without_db is not None
        and each.value_db - each.without_db >= HALF_THE_ENERGY_DB
        and not unrepresentative(result.assessment)
    ]


def baseline_would_help(assessment: Assessment) -> bool:
    """Whether the baseline is all that stands between this site and a verdict."""
    lead = assessment.lead
    obstacles = Conclusion.VERDICT.value.intersection(lead.obstacles)
    return lead.code != UNCLASSIFIED and bool(obstacles) and obstacles <= OF_THE_BASELINE


def _figures(assessment: Assessment) -> list[KeyFigure]:
    every, lead = assessment.overall.every, assessment.lead
    sheet = lead.worksheet
    vehicles = count_of(every.n, "recorded vehicle" if Obstacle.LOUD_ONLY in lead.obstacles else "vehicle")
    of_all, heard = f"Of {about(assessment.overall)}{vehicles}", lead.levels.judged.heard
    judged = f"{'from' if lead.levels.is_estimated else 'of'} {heard:,} judged "
    judged += kind(lead, assessment.catalogue, many=heard != 1)

    def note(name: str, placement: Placement | None) -> str:
        if placement is None or lead.verdict is None:
            return f"{name} {judged}"
        return f"{name}; band {span(Interval(placement.band_low_db, placement.band_high_db))}"

    return [
        _figure("Typical level (L50)", every.l50, of_all),
        _figure("Average level (Lave)", every.lave, "By sound energy"),
        _figure("Defective over normal", sheet.dm_minus_non, note("D/M − NON", lead.dm_placement)),
        _figure("All over normal", sheet.all_minus_non, note("ALL − NON", lead.all_placement)),
    ]


def _figure(label: str, value_db: float | None, note: str) -> KeyFigure:
    return KeyFigure(label, NO_VALUE) if value_db is None else KeyFigure(label, decimal(value_db), "dB", note)
