"""Stored values as people read them."""

from urllib.parse import urlencode

from django import template
from django.core.paginator import Page
from django.utils import timezone
from django.utils.dateparse import parse_date, parse_datetime

from surveys import details
from surveys.categories import Catalogue

register = template.Library()
register.filter("label", details.label)


@register.simple_tag(takes_context=True)
def written(context: template.Context, field: str, value: object) -> str:
    if field == "photo":
        return "A photo" if value else "None"
    if isinstance(value, str) and value and field == "time":  # the history keeps these as text
        value = timezone.localtime(parse_datetime(value))
    elif isinstance(value, str) and field.endswith("_on"):
        value = parse_date(value)
    return details.written(field, value, context["jurisdiction"].units)


@register.filter
def category_name(code: str, catalogue: Catalogue) -> str:
    return catalogue[code].name


@register.filter
def decibels(level: float | None) -> str:
    return "–" if level is None else f"{level:.1f}\N{NO-BREAK SPACE}dB"


@register.inclusion_tag("_pages.html", takes_context=True)
def pages(context: template.Context, page: Page[object], parameter: str = "page") -> dict[str, object]:
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)
    links = [(n, _link(context, **{parameter: n}) if isinstance(n, int) else None) for n in numbers]
    return {"page": page, "name": f"{details.label(parameter)}s", "links": links}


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
        "link": _link(context, sort=order, page=None),
    }


def _link(context: template.Context, **changes: object) -> str:
    """This page's address with its query changed."""
    query = {**context["request"].GET.dict(), **changes}
    return f"?{urlencode({name: value for name, value in query.items() if value not in (None, '')})}"
