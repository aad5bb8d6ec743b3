from django import template

from assessment.display.panel import Note
from assessment.display.table import Link
from assessment.pages.note_links import links_for

register = template.Library()


@register.simple_tag(takes_context=True)
def note_links(context: template.Context, note: Note) -> list[Link]:
    return links_for(note, context["result"], context["member"])
