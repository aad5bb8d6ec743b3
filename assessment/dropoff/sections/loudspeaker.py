"""Loudspeaker tests: by ground and band, and by the heights of the source and the microphone."""

from collections.abc import Sequence

from assessment.display.phrases import capitalize_first, db
from assessment.display.section import Section
from assessment.display.table import Number, Row, Table
from assessment.dropoff.sections.plotting import MOST_CURVES, curve_series, distance_chart
from assessment.dropoff.wording import PER_DOUBLING, between, cover_name
from assessment.methods.dropoff import FrequencyBand, SpeakerRate
from assessment.methods.dropoff.loudspeaker import CLEAR_OF_AMBIENT_DB, RATED_FROM_FT, RATED_TO_FT
from assessment.published import kentucky
from surveys.vocabulary.units import Units

QUESTION = "How fast does a loudspeaker’s noise fall?"
NO_TESTS = "No survey in this study has a loudspeaker test at two distances."


def speaker_answer(rates: Sequence[SpeakerRate], units: Units) -> str:
    """`rates` are of one band, and each has a rate."""
    if not rates:
        return NO_TESTS
    ranked = sorted(rates, key=lambda each: each.db_per_doubling or 0)
    heights = len({(each.test.source_height_ft, each.test.height_ft) for each in rates}) > 1
    ends = [
        f"{db(each.shown_db_per_doubling or 0)} over {cover_name(each.test.ground)}"
        + f" at {units.length(each.test.height_ft)} high" * heights
        for each in (ranked[0], ranked[-1])
    ]
    band = rates[0].test.band
    level = f"{band.label if band == FrequencyBand.A else band.label.replace('L', 'l')} level"
    drop = f"is {ends[0]}" if len(rates) == 1 else f"goes from {ends[0]} up to {ends[1]}"
    return f"The drop per doubling in a loudspeaker’s {level} {drop}."


def speaker_section(rates: Sequence[SpeakerRate], units: Units) -> Section:
    """`rates` are of one band, and each has a rate."""
    if not rates:
        return Section(QUESTION, NO_TESTS)
    band, first = rates[0].test.band, rates[0].test
    alike = [
        e for e in rates if (e.test.source_height_ft, e.test.height_ft) == (first.source_height_ft, first.height_ft)
    ]
    alike.sort(key=lambda each: each.db_per_doubling or 0)
    if len(alike) > MOST_CURVES:
        alike = [alike[round(at * (len(alike) - 1) / (MOST_CURVES - 1))] for at in range(MOST_CURVES)]
    chart = distance_chart(
        "loudspeaker",
        f"{band.label} level at each distance",
        f"With the loudspeaker {units.length(first.source_height_ft)} and the microphone "
        f"{units.length(first.height_ft)} high. Up to {MOST_CURVES} types of ground are drawn, lowest rate first.",
        curve_series([(capitalize_first(cover_name(each.test.ground)), each.curve) for each in alike]),
        units,
        "Level, dB",
    )
    rows: list[Row] = [
        [
            capitalize_first(cover_name(each.test.ground)),
            Number(units.length.shown(each.test.source_height_ft)),
            Number(units.length.shown(each.test.height_ft)),
            Number(each.shown_db_per_doubling),
            Number(each.over_short_grass_db, signed=True),
            Number(kentucky.rates().loudspeaker.get(each.test)),
            _remark(each, units),
        ]
        for each in rates
    ]
    length = units.length.symbol
    headings = [
        "Ground",
        f"Loudspeaker, {length}",
        f"Microphone, {length}",
        "Rate",
        "Minus the rate over short grass",
        "Kentucky",
        "Note",
    ]
    return Section(
        QUESTION,
        speaker_answer(rates, units),
        charts=[chart],
        tables=[Table(f"Loudspeaker, {PER_DOUBLING}", headings, rows)],
        method=f"The rate is taken from {between(RATED_FROM_FT, RATED_TO_FT, units)}, to the nearest 0.5 dB. It "
        "compares types of ground, and does not apply to traffic.",
    )


def _remark(rate: SpeakerRate, units: Units) -> str:
    remarks = [f"from {between(*rate.between_ft, units)}"] * (not rate.standard_distances)
    remarks += [f"within {CLEAR_OF_AMBIENT_DB:g} dB of ambient"] * rate.rate_near_ambient
    return capitalize_first("; ".join(remarks))
