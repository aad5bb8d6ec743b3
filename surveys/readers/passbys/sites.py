"""A table that holds several sites is read one site at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surveys.readers.cells import Column, Ints
from surveys.readers.choices import ALL_SITES
from surveys.readers.findings import Question, quoted
from surveys.readers.passbys.plan import Plan
from surveys.readers.tables import Table
from surveys.readers.vocabulary import is_summary_label, key, says, says_nothing, site_key

MOST_SITES = 100  # a column with more names is no list to choose from
UNNAMED = "(no site)"


@dataclass(frozen=True)
class SiteRows:
    vehicles: Table
    sites: tuple[str, ...] = ()  # empty unless there are several
    site: str = ""  # the one that was read, or ALL_SITES
    question: Question | None = None
    warning: str = ""


def rows_of_site(whole: Table, vehicles: Table, plan: Plan, choice: str | None) -> SiteRows:
    """`vehicles` are the rows of `whole` that record one. While there is a question, the first site is read."""
    heading = _heading_of_sites(whole, plan)
    if heading is None or len(whole[heading].texts) < 2:
        return _of_one_site(vehicles, whole[heading].texts if heading else (), choice)
    names = _names_of(vehicles, whole, heading)
    spelling = {site_key(name): name for name in reversed(names.texts)}
    sites = tuple(dict.fromkeys(spelling[site_key(name)] for name in names.texts))
    if len(set(sites) - {UNNAMED}) < 2:
        return _of_one_site(vehicles, sites, choice)
    several = f"The column {quoted(heading)} holds several sites"
    if choice == ALL_SITES or len(sites) > MOST_SITES:
        warning = f"{several}, but the levels are all taken as measured at one."
        return SiteRows(vehicles, sites * (len(sites) <= MOST_SITES), ALL_SITES, warning=warning)
    site, question = spelling.get(site_key(choice)) if choice else None, None
    if site is None:
        options = (*((name, name) for name in sites), (ALL_SITES, "All of them, as one site"))
        site, question = sites[0], Question("file_site", f"{several}. Which is this one?", options)
    own = vehicles.take(names.where(lambda name: site_key(name) == site_key(site)))
    warning = f"{several}. A row that names none is taken to be of the site above it."
    return SiteRows(own, sites, site, question, warning if own[heading].where(says_nothing).any() else "")


def _heading_of_sites(table: Table, plan: Plan) -> str | None:
    """Where rows share a vehicle's key, a "Location" is more likely that of a microphone."""
    places = [each for each in table.headings if each not in plan.taken and says(each, "place")]
    places = [each for each in places if not any(says(text, "surface") for text in table[each].texts[:MOST_SITES])]
    several_microphones = {"vehicle_key", "distance_ft"} <= plan.columns.keys()
    return next(iter(plan.headings("site") or ([] if several_microphones else places)), None)


def _of_one_site(vehicles: Table, names: Sequence[str], choice: str | None) -> SiteRows:
    if not choice or choice == ALL_SITES or site_key(choice) in map(site_key, names):
        return SiteRows(vehicles)
    return SiteRows(vehicles, warning=f"No column names the site {quoted(choice)}, so every row is read.")


def _names_of(vehicles: Table, whole: Table, heading: str) -> Column:
    """A site is often named only once, on its first row or on a row of its own above that."""
    column = whole[heading]
    of_vehicles = np.searchsorted(_places(whole), _places(vehicles))
    label = column.where(lambda text: is_summary_label(text) or key(text) == key(heading))
    label[of_vehicles] = False  # beside a vehicle, "Median Avenue" is a site
    named = ~(label | column.where(says_nothing))
    latest = np.maximum.accumulate(np.where(named | whole.starts_of_sheets(), np.arange(len(whole)), 0))
    above = latest[of_vehicles]
    return Column.of(np.where(named, column.map(lambda text: " ".join(text.split()), object), UNNAMED)[above])


def _places(table: Table) -> Ints:
    """Ascending, and unique to a row of a sheet."""
    return (table.sheets.astype(np.int64) << 32) + table.rows
