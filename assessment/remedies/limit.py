"""Whom a noise limit would catch, and what it would gain."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from assessment.display.charts.chart import Chart
from assessment.display.charts.xy import XY, Series
from assessment.display.phrases import db, decimal, group_name, group_noun, join_with_and, percent
from assessment.display.section import Section
from assessment.display.street_phrases import MAY_BE_A_SIREN
from assessment.display.table import Number, Row, Table, percentage
from assessment.methods.levels import distance_correction_db
from assessment.methods.limits import Caught, Limit, LimitEffect, apply_limit, sweep_limit
from assessment.methods.shares import Share
from assessment.methods.street.answer import Street
from assessment.methods.street.law import Exceedances, count_exceedances
from assessment.methods.traffic import unrepresentative
from assessment.results.phrases import estimate_cautions
from assessment.results.result import Result
from surveys.vocabulary.conditions import EPA_DISTANCE_FT
from surveys.vocabulary.details import count_of

QUESTION = "Which vehicles would this limit catch?"
SWEEP_DB = 24
SHIFTS_DB = range(-6, 7, 2)
MANY_NORMAL = 0.1  # the project’s own


def limit_section(result: Result, limit: Limit, *, compliance: float) -> Section:
    assessment, section = result.assessment, partial(Section, QUESTION)
    if unrepresentative(assessment):
        return _counts_section(result, limit)
    effect = apply_limit(assessment, limit, compliance=compliance)
    assert effect is not None
    if not effect.categories:
        return section("The limit does not apply to any vehicle recorded here.")
    levels = {code: limit.levels_dba[code] for code in effect.categories}
    # The charts vary the limit that covers the most vehicles.
    commonest = max(set(levels.values()), key=lambda level: (_covered(effect, level), level))
    varied = [code for code, level in levels.items() if level == commonest]
    at = result.units.length(limit.distance_ft)
    tolerance = f", with a tolerance of {db(limit.tolerance_db)}," if limit.tolerance_db else ""
    stated = f"A limit of {db(commonest)} at {at}" if len(varied) == len(levels) else f"These limits at {at}"
    caught = [
        f"{percent(share.fraction) if share.count else 'none'} of the {name}"
        for name, share in (("defective vehicles", effect.caught.defective), ("normal ones", effect.caught.normal))
        if share.fraction is not None
    ]
    if 2 * assessment.overall.judged.n < assessment.overall.every.n:
        caught = []  # the few that were judged would not speak for the rest
    count, total = effect.of_traffic.count, effect.of_traffic.total
    start = math.floor(
        (assessment.overall.every.l50 or 0)
        + distance_correction_db(measured_ft=EPA_DISTANCE_FT, target_ft=limit.distance_ft)
    )
    tried = range(min(start, math.floor(commonest) - 2), max(start + SWEEP_DB, math.ceil(commonest) + 2) + 1)
    sweep = sweep_limit(assessment, limit, tried, varied=varied, compliance=compliance)
    others = "" if len(varied) == len(levels) else f" Only the limit of {db(commonest)} is varied."
    return section(
        f"{stated}{tolerance} would catch {join_with_and(caught or [f'{percent(count / total)} of the vehicles'])}.",
        paragraphs=[
            f"{count_over(result, limit)} "
            f"If {percent(compliance)} of them complied, the average level would drop by {db(effect.lave_drop_db)}.",
            _normal_ones_caught(result, effect),
        ],
        cautions=[*_cautions(result, limit), *estimate_cautions(assessment)],
        charts=_charts(tried, sweep, commonest, f"Limit at {at}, dB", others, compliance),
        tables=[_by_category(result, effect), _by_level(tried, sweep, others)],
        method="A vehicle is caught if it exceeds its limit plus the tolerance. A defective vehicle that complies is "
        "assumed to become as quiet as the average normal one. Any other is assumed to just meet the limit.",
    )


def count_over(result: Result, limit: Limit, name: str = "it") -> str:
    """A sentence on all that the campaign recorded, which the list of passbys agrees with."""
    street = result.street
    over = count_exceedances(street.counts, limit, result.catalogue)
    noun = "event" if street.has_unidentified else "vehicle"
    some = f"{over.certain:,}" if over.certain else "None"
    rate = _per_hour(street, over)
    hourly = f", or {decimal(rate)} an hour in the time watched" if rate else ""
    more = f" Another {over.depending_on_kind:,} may have, depending on their kind." * bool(over.depending_on_kind)
    return f"{some} of the {count_of(street.n, noun)} recorded exceeded {name}{hourly}.{more}"


def _per_hour(street: Street, over: Exceedances) -> float | None:
    """None unless every vehicle that could have exceeded the limit passed in the time watched."""
    rate, share = street.per_hour, street.per_vehicle
    if not rate or round(rate.count) != street.n_loud:
        return None
    catches_quiet_ones = over.lowest_dba is not None and over.lowest_dba < street.loud_dba
    if catches_quiet_ones and share and round((street.vehicles_per_hour or 0) * rate.exposure) < share.exposure:
        return None
    return over.certain / rate.exposure


def _counts_section(result: Result, limit: Limit) -> Section:
    """For a log, a camera or a few vehicles, which are no fair sample of the traffic."""
    street = result.street
    rows: list[Row] = []
    if not street.n:
        return Section(QUESTION, "No vehicle was recorded.")
    cautions = _cautions(result, limit)
    for by_db in SHIFTS_DB:
        moved = replace(limit, levels_dba={code: dba + by_db for code, dba in limit.levels_dba.items()})
        over = count_exceedances(street.counts, moved, result.catalogue)
        short = bool(street.complete_from_dba and over.lowest_dba and over.lowest_dba + 1 < street.complete_from_dba)
        name = f"{abs(by_db)} dB {'higher' if by_db > 0 else 'lower'}" if by_db else "This limit"
        if short and not by_db:
            cautions.append("Only loud vehicles were recorded. Quieter ones may have exceeded this limit too.")
        if not (short and by_db < 0):
            rows.append([name, Number(over.certain, 0), Number(_per_hour(street, over))])
    if street.has_unidentified:
        cautions.append(MAY_BE_A_SIREN)
    return Section(
        QUESTION,
        count_over(result, limit, "this limit"),
        cautions=cautions,
        tables=[Table("Other limits", ["Limit", "Over the limit", "An hour"], rows)],
        method="A vehicle is caught if it exceeds its limit plus the tolerance. A vehicle of unknown kind is caught "
        "only if it exceeds every kind’s limit. The drop in the average level cannot be estimated without a "
        "sample of all the traffic.",
    )


def _normal_ones_caught(result: Result, effect: LimitEffect) -> str:
    """A limit that suits cars can catch many sound trucks, which the share of all normal vehicles hides."""
    hit = [
        f"{percent(share.fraction)} of the normal {group_noun(code, result.assessment.catalogue)}"
        for code, caught in effect.categories.items()
        if (share := caught.normal).fraction is not None and share.fraction >= MANY_NORMAL and share.count >= 2
    ]
    if not hit or len(effect.categories) == 1:
        return ""
    return f"It would catch {join_with_and(hit)}. A category can have a limit of its own."


def _covered(effect: LimitEffect, level_dba: float) -> int:
    return sum(
        caught.defective.total + caught.normal.total + caught.unjudged.total
        for code, caught in effect.categories.items()
        if effect.limit.levels_dba[code] == level_dba
    )


def _cautions(result: Result, limit: Limit) -> list[str]:
    cautions = []
    if not result.street.fit:
        cautions.append(
            "Most limits are written for fast, A-weighted maximum levels from a meter, and these readings are of "
            "another kind."
        )
    if result.street.may_be_more:
        cautions.append("The log may have missed some vehicles, or understated their levels.")
    if any(abs(math.log2(s.record.distance_ft / limit.distance_ft)) > 0.1 for s in result.all_samples):
        cautions.append(
            "The levels were adjusted to the limit’s distance. That adds an uncertainty of about 1 dB for each "
            "doubling of distance."
        )
    return cautions


def _by_category(result: Result, effect: LimitEffect) -> Table:
    def cells(caught: Caught) -> list[Number]:
        shares = (caught.defective, caught.normal, caught.unjudged)
        count = Number(sum(share.count for share in shares), 0)
        return [count, *(percentage(share.fraction, share.interval, places=1) for share in shares[:2])]

    catalogue, levels = result.assessment.catalogue, effect.limit.levels_dba
    rows: list[Row] = [
        [group_name(each.code, catalogue), Number(levels[each.code]), *cells(effect.categories[each.code])]
        for each in catalogue
        if each.code in effect.categories
    ]
    rows += [["All with a limit", Number(None), *cells(effect.caught)]] * (len(rows) > 1)
    headings = ["Category", "Limit, dB", "Caught", "Of the defective, %", "Of the normal, %"]
    return Table(
        "Caught, by category",
        headings,
        rows,
        "With 95% intervals. The number caught includes vehicles whose exhaust was not judged.",
    )


def _by_level(levels_dba: Collection[int], sweep: Sequence[LimitEffect], note: str) -> Table:
    rows: list[Row] = [
        [
            f"{level} dB",
            percentage(effect.caught.defective.fraction),
            percentage(effect.caught.normal.fraction),
            Number(effect.of_traffic.count, 0),
            Number(effect.lave_drop_db),
        ]
        for level, effect in zip(levels_dba, sweep, strict=True)
        if level % 2 == 0
    ]
    headings = ["Limit", "Defective caught, %", "Normal caught, %", "Vehicles caught", "Drop in Lave, dB"]
    return Table("Other limits", headings, rows, note.strip())


def _charts(
    levels_dba: Sequence[int], sweep: Sequence[LimitEffect], chosen: float, x_label: str, note: str, compliance: float
) -> list[Chart]:
    def curve(name: str, look: str, shares: list[Share]) -> list[Series]:
        return (
            [Series(name, levels_dba, [100 * (s.fraction or 0) for s in shares], look=look)] if shares[0].total else []
        )

    caught = [
        *curve("Defective", "main", [effect.caught.defective for effect in sweep]),
        *curve("Normal", "second", [effect.caught.normal for effect in sweep]),
        *curve("Not judged", "third", [effect.caught.unjudged for effect in sweep]),
    ]
    plot = partial(XY, x_label=x_label, y_limits=(0, None), marked_x=(chosen, "This limit"))
    drops = [Series("", levels_dba, [effect.lave_drop_db for effect in sweep])]
    alt = "The table “Other limits” has the numbers."
    return [
        Chart(
            "caught",
            "Vehicles caught at each limit",
            f"A fair limit catches few normal vehicles but many defective ones.{note}",
            alt,
            plot(series=caught, y_label="Caught, %"),
        ),
        Chart(
            "drop",
            "What each limit would gain",
            f"This assumes that {percent(compliance)} of the vehicles caught comply.{note}",
            alt,
            plot(series=drops, y_label="Drop in Lave, dB"),
        ),
    ]
