from django import forms
from django.db.models import F, Q
from django.db.models.functions import Lower

from assessment.methods.findings import Finding
from assessment.methods.street.standing import Standing
from assessment.models import Summary
from assessment.models.summaries import BY_LEVEL, WEEK_HOUR_FIELDS
from assessment.reports.town.ranking import Ranking
from surveys.common.forms import QueryForm
from surveys.common.search import contains_text
from surveys.models.sites import SiteQuerySet

ORDERS: dict[str, Lower | F] = {
    "name": Lower("name"),
    "surveyed": F("summary__surveyed_on"),
    "vehicles": F("summary__vehicles"),
    "l50": F("summary__l50_dba"),
    "gain": F("summary__gain_db"),
}
BY_LOUD_VEHICLES = "loud"
DEFAULT_ORDER = f"-{BY_LOUD_VEHICLES}"
STANDINGS = {
    "loud": [Standing.RATE, Standing.SHARE, Standing.COUNT],
    "none loud": [Standing.NONE_LOUD],
    "empty": [Standing.NO_DATA],
}
# Every site is read for each page, and ids, times and JSON are slow to read.
NOT_LISTED = (
    "data_version",
    "edit_version",
    "baseline_version",
    "read_at",
    "loud_by_kind",
    BY_LEVEL,
    *WEEK_HOUR_FIELDS,
)
LISTED = (
    *("name", "code", "latitude", "longitude", "speed_limit_mph", "flow"),
    *(f"summary__{field.name}" for field in Summary._meta.fields if field.name not in NOT_LISTED),
)


class SiteFilter(QueryForm):
    q = forms.CharField(label="Search by name or code")
    show = forms.ChoiceField(
        label="Show",
        choices=[
            ("", "All sites"),
            ("loud", "With loud vehicles"),
            ("none loud", "With no loud vehicle"),
            ("empty", "No data yet"),
            ("archived", "Archived sites"),
            ("EPA finding", Finding.choices()),
        ],
    )
    sort = forms.ChoiceField(choices=[(sign + key, key) for key in (BY_LOUD_VEHICLES, *ORDERS) for sign in ("", "-")])

    @property
    def order(self) -> str:
        return self.value("sort") or DEFAULT_ORDER

    @property
    def narrows(self) -> bool:
        return bool(self.value("show") or self.value("q"))

    def summaries(self, sites: SiteQuerySet) -> list[Summary]:
        """Of the sites that match, for `in_order`. A site that has none yet is given an empty one."""
        show, key, descending = self.value("show"), self.order.removeprefix("-"), self.order.startswith("-")
        sites = sites.filter(archived=show == "archived")
        if show in STANDINGS:
            sites = sites.filter(summary__standing__in=STANDINGS[show])
        elif show not in ("", "archived"):
            sites = sites.filter(summary__finding=show)
        for word in self.value("q").split()[:10]:
            sites = sites.filter(contains_text("name", word[:120]) | Q(code__iexact=word[:120]))
        first = [(ORDERS[key].desc if descending else ORDERS[key].asc)(nulls_last=True)] if key in ORDERS else []
        sites = sites.order_by(*first, Lower("name"), "code").select_related("summary")
        sites = sites.only(*LISTED)
        return [site.summary if hasattr(site, "summary") else Summary(site=site) for site in sites]

    def in_order(self, found: list[Summary], ranking: Ranking) -> list[Summary]:
        if self.order.removeprefix("-") != BY_LOUD_VEHICLES:
            return found
        found = sorted(found, key=ranking.loudness, reverse=self.order.startswith("-"))
        return sorted(found, key=lambda each: each.standing <= Standing.UNFIT)  # the unknown are last either way
