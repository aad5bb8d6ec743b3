"""Numbers, names and lists as they stand in a sentence."""

from collections.abc import Sequence
from statistics import mode

from assessment.methods.baseline import Baselines, Zone
from assessment.methods.counts import CARS
from assessment.methods.groups import Group, Rank
from assessment.methods.limits import Limit
from assessment.methods.resampling import Interval
from assessment.methods.street.law import Figure, Law
from assessment.published.laws import LAWS
from surveys.vocabulary.categories import BUILT_IN, CODES_OF_1978, LIGHT, Catalogue
from surveys.vocabulary.conditions import EPA_DISTANCE_FT
from surveys.vocabulary.details import count_of
from surveys.vocabulary.units import Units

ZONES = {Zone.LOW: "low-speed", Zone.HIGH: "high-speed"}
MEASURES = {
    "l50": "Typical vehicle",
    "l50_non": "Typical normal vehicle",
    "lave_non": "Average normal vehicle",
    "lave_dm": "Average defective vehicle",
}
PROPER_NAMES = ("PNT", "BUG")


def decimal(value: float, places: int = 1, *, signed: bool = False) -> str:
    """With a true minus sign, and no sign on a zero."""
    plus = "+" if signed and round(value, places) > 0 else ""
    return plus + f"{value:z,.{places}f}".replace("-", "\N{MINUS SIGN}")


def span(interval: Interval, places: int = 1, *, signed: bool = False) -> str:
    return " to ".join(decimal(end, places, signed=signed) for end in (interval.low, interval.high))


def span_db(interval: Interval) -> str:
    return f"{span(interval)}\N{NO-BREAK SPACE}dB"


def percent(fraction: float) -> str:
    """Whole, but never none or all unless it is so."""
    for places in (0, 1):
        if fraction in (0, 1) or 10**-places <= 100 * fraction <= 100 - 10**-places:
            return f"{decimal(100 * fraction, places)}%"
    return "under 0.1%" if fraction < 0.5 else "over 99.9%"


def roughly(count: float) -> str:
    """To two significant figures."""
    return f"{float(f'{count:.2g}'):,.0f}"


def db(value: float) -> str:
    return f"{decimal(value)}\N{NO-BREAK SPACE}dB"


def stated_db(value: float) -> str:
    """A level that someone chose, such as a limit, so "80 dB" and not "80.0 dB"."""
    return f"{value:g}\N{NO-BREAK SPACE}dB"


def plain_spaces(text: str) -> str:
    """For JSON, where a program would not expect a no-break space."""
    return text.replace("\N{NO-BREAK SPACE}", " ")


def join_with_and(items: Sequence[str]) -> str:
    """ "a, b and c", with semicolons if the items have commas or "and" of their own."""
    if len(items) < 2:
        return "".join(items)
    if any(", " in item or " and " in item for item in items):
        return f"{'; '.join(items[:-1])}; and {items[-1]}"
    return f"{', '.join(items[:-1])} and {items[-1]}"


def lowercase_first(text: str) -> str:
    return text[:1].lower() + text[1:]


def capitalize_first(text: str) -> str:
    return text[:1].upper() + text[1:]


def whose(baseline_name: str) -> str:
    return "the baseline’s" if baseline_name else "the EPA’s"


def about_baseline(baselines: Baselines) -> str:
    sites = baseline_sites(baselines)
    return f"“{baselines.name}”, {sites}" if baselines.name else f"the EPA’s {sites}"


def baseline_sites(baselines: Baselines) -> str:
    """ "11 sites measured in 1978–80"."""
    years = sorted({site.year for site in baselines.sites if site.year})
    when = f" measured in {years[0]}" + (f"–{years[-1] % 100:02}" if len(years) > 1 else "") if years else ""
    sites = count_of(
        len({site.id for site in baselines.sites}), "other site" if baselines.own_site_left_out else "site"
    )
    return sites + when


def group_name(code: str, catalogue: Catalogue) -> str:
    """Another town's baseline may hold a group that the catalogue lacks."""
    return "Cars and light trucks" if code == LIGHT else catalogue[code].plural if code in catalogue else code


def group_noun(code: str, catalogue: Catalogue) -> str:
    """The group's name in mid-sentence."""
    name = group_name(code, catalogue)
    return lowercase_first(name) if code == LIGHT or (code in BUILT_IN and code not in PROPER_NAMES) else name


def kind(group: Group, catalogue: Catalogue, *, many: bool) -> str:
    """A short word for a group's members."""
    is_car = group.code == LIGHT or catalogue[group.code].counts_as in CARS
    return ("car" if is_car else "vehicle") + ("s" if many else "")


def ranked(rank: Rank, baseline_name: str) -> str:
    word, beaten = (
        ("quieter", rank.quieter_than) if rank.quieter_than > rank.louder_than else ("louder", rank.louder_than)
    )
    sites = len(rank.baseline_dba)
    return f"{word} than at {'any' if beaten == sites else beaten} of {whose(baseline_name)} {sites} sites"


def stated_limit(limit: Limit, catalogue: Catalogue, units: Units) -> str:
    """The level of the 1978 categories is left to the last, as that of the rest, so that they need no naming."""
    levels = limit.levels_dba
    usual = mode(levels[code] for code in CODES_OF_1978) if len(levels) == len(catalogue.categories) else None
    own = [f"{db(dba)} for {group_noun(code, catalogue)}" for code, dba in levels.items() if dba != usual]
    rest = [f"{db(usual)}{' for the rest' * bool(own)}"] if usual else []
    tolerance = f", with a tolerance of {db(limit.tolerance_db)}" * bool(limit.tolerance_db)
    return f"{join_with_and([*own, *rest])} at {units.length(limit.distance_ft)}{tolerance}"


def stated_law(law: Law, units: Units) -> str:
    """Its limits in every speed zone, as sentences."""

    def stated(figure: Figure) -> str:
        faster = f", or {figure.fast_dba:g} in zones over {units.speed(figure.up_to_mph, 0)}"
        text = f"{stated_db(figure.slow_dba)} at {units.length(figure.distance_ft)}"
        return text + faster * (figure.fast_dba != figure.slow_dba)

    return " ".join(f"{capitalize_first(name)}: {stated(figure)}." for name, figure in law.figures.items())


def stated_laws(units: Units) -> list[tuple[str, str, str]]:
    """The key, title and limits of each published law."""
    return [(key, law.title, stated_law(law, units)) for key, law in LAWS.items()]


def level_label(units: Units) -> str:
    return f"Maximum level at {units.length(EPA_DISTANCE_FT)}, dB"
