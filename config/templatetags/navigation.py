"""Links that know whether the reader is at them."""

import re

from django import template
from django.urls import reverse
from django.utils.html import format_html

register = template.Library()

# The parts of the site in the masthead, by their addresses. Any other page of a jurisdiction is about its sites.
SECTIONS = {
    "reports": r"(/jurisdictions/[^/]+)?/reports/",
    "roadside": r"/roadside/",
    "studies": r"(/jurisdictions/[^/]+)?/(studies|tools)/",
    "guide": r"/jurisdictions/[^/]+/guide/",
    "settings": r"(/jurisdictions/[^/]+)?/(people|members|settings|logo|instruments|categories|backup|tokens)/",
    "": r"/(account|new-jurisdiction|join|shared)/",
}


@register.simple_tag(takes_context=True)
def tab(context: template.Context, text: str, route: str, *args: object, also: str = "", **query: str) -> str:
    """It is current on its own route and on the route `also`, unless the page names its `current_tab`.

    Empty parts of the query are left out.
    """
    address = reverse(route, args=[str(each) for each in args], query={k: v for k, v in query.items() if v})
    on_route = context["request"].resolver_match.url_name in (route, also)
    return _link(text, address, current=text == context["current_tab"] if "current_tab" in context else on_route)


@register.simple_tag(takes_context=True)
def section(context: template.Context, text: str, route: str, *args: str) -> str:
    path = context["request"].path
    here = next((name for name, pattern in SECTIONS.items() if re.match(pattern, path)), "sites")
    return _link(text, reverse(route, args=args), current=here == text.lower())


def _link(text: str, address: str, *, current: bool) -> str:
    return format_html('<a href="{}" aria-current="page">{}</a>' if current else '<a href="{}">{}</a>', address, text)
