"""Stored values as people read them."""

from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django import template
from django.core.paginator import Page
from django.forms import BoundField, ChoiceField
from django.utils import timezone
from django.utils.dateparse import parse_date, parse_datetime

from surveys.accounts.models import Jurisdiction
from surveys.sites import specialist
from surveys.vocabulary import details
from surveys.vocabulary.categories import Catalogue
from surveys.vocabulary.positions import Position

register = template.Library()
register.filter("label", details.label)


@register.filter
def offers_studies(jurisdiction: Jurisdiction) -> bool:
    """A page asks in several places. Each request reads its own `jurisdiction`, so the answer is kept there."""
    known = vars(jurisdiction)
    if "offers_studies" not in known:
        known["offers_studies"] = specialist.offers_studies(jurisdiction)
    return bool(known["offers_studies"])


@register.simple_tag(takes_context=True)
def written(context: template.Context, field: str, value: object) -> str:
    if field == "photo":
        return "A photo" if value else "None"
    # The history keeps these as text.
    if isinstance(value, str) and value and field in ("time", *details.SESSION_TIMES):
        value = timezone.localtime(parse_datetime(value))
    elif isinstance(value, str) and field.endswith("_on"):
        value = parse_date(value)
    return details.written(field, value, context["jurisdiction"].units)


@register.simple_tag(takes_context=True)
def place(context: template.Context, position: Position, briefly: bool = False) -> str:
    return position.written(context["jurisdiction"].units, briefly=briefly)


@register.filter
def to_the_minute(moment: datetime | None, town: Jurisdiction) -> str:
    return details.written_time(moment.astimezone(town.zone), town.units, seconds=False) if moment else ""


@register.filter
def to_the_second(moment: datetime | None, town: Jurisdiction) -> str:
    return details.written_time(moment.astimezone(town.zone), town.units) if moment else ""


@register.filter
def time_of_day(moment: datetime, town: Jurisdiction) -> str:
    return details.written_time_of_day(moment.astimezone(town.zone), town.units, seconds=True)


@register.filter
def category_name(code: str, catalogue: Catalogue) -> str:
    return catalogue[code].name


@register.filter
def interval(tally: Any) -> str:
    """Of a tally row, as it was written."""
    return "–".join(dict.fromkeys(f"{end:.1f}" for end in (tally.level_from_dba, tally.level_to_dba)))


@register.simple_tag
def bare(field: BoundField) -> str:
    """A control for a row of filters, named by its placeholder or first option instead of a label."""
    if isinstance(field.field, ChoiceField):
        return field.as_widget(attrs={"class": "form-select", "aria-label": str(field.label)})
    return field.as_widget(
        attrs={"class": "form-control", "aria-label": str(field.label), "placeholder": str(field.label)}
    )


@register.filter
def decibels(level: float | None) -> str:
    return "–" if level is None else f"{level:.1f}\N{NO-BREAK SPACE}dB"


@register.inclusion_tag("_pages.html", takes_context=True)
def pages(context: template.Context, page: Page[object]) -> dict[str, object]:
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)
    links = [(n, _link(context, page=n, edit=None) if isinstance(n, int) else None) for n in numbers]
    return {"page": page, "links": links}


@register.inclusion_tag("_sort_heading.html", takes_context=True)
def sort_heading(
    context: template.Context, order: str, text: str, current: str, numeric: bool = False
) -> dict[str, object]:
    """A column heading that sorts by `order` ("-gain" is descending), or reverses the present order."""
    key, direction = order.removeprefix("-"), None
    if current.removeprefix("-") == key:
        order, direction = (key, "descending") if current.startswith("-") else (f"-{key}", "ascending")
    return {
        "text": text,
        "numeric": numeric,
        "direction": direction,
        "link": _link(context, sort=order, page=None, edit=None),
    }


def _link(context: template.Context, **changes: object) -> str:
    """This page's address with its query changed."""
    query = {**context["request"].GET.dict(), **changes}
    return f"?{urlencode({name: value for name, value in query.items() if value not in (None, '')})}"
