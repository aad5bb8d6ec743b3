"""The links that lead from a caveat on a site's page to the page that can fix it."""

from uuid import UUID

from django.urls import reverse

from assessment.display.panel import Fix, Note
from assessment.display.table import Link
from assessment.results.result import Result
from surveys.accounts.models import Membership
from surveys.models import MeterLog

MOST_LINKS = 3


def links_for(note: Note, result: Result, member: Membership) -> list[Link]:
    """Only those that this member can follow."""
    if note.fix == Fix.PLANNER:
        address = reverse("topic", args=[result.key, "plan"], query={"campaign": result.campaign})
        return [Link.to(address, "Plan another survey")]
    if note.fix == Fix.LOUD_LEVEL and member.is_admin:
        return [Link.to(reverse("edit_jurisdiction", args=[member.jurisdiction.slug]), "Change the loud level")]
    if not member.can_edit:
        return []
    if note.fix == Fix.LISTEN:
        addresses = (reverse("review_log", args=[key], query={"order": "sample"}) for key in note.logs)
        return [Link.to(address, "Listen to the sample") for address in addresses]
    keys = note.surveys or result.survey_keys
    surveys = {each.key: each.name.lower() for each in result.street_samples if each.key in keys}
    if note.fix == Fix.REVIEW:
        logs = MeterLog.objects.not_undone().filter(microphone__survey__in=[*map(UUID, surveys)]).order_by("upload")
        names = dict(logs.values_list("pk", "upload__filename"))
        return _links("review_log", {str(key): name for key, name in names.items()}, "Review the loud peaks", result)
    if note.fix == Fix.TIME_WATCHED:
        return _links("survey_watched", surveys, "Set the time watched", result)
    if note.fix == Fix.VEHICLES:
        return _links("survey_vehicles", surveys, "Check the vehicles", result)
    return _links("survey", surveys, "Open the survey", result) if note.fix == Fix.SURVEY else []


def _links(route: str, names: dict[str, str], text: str, result: Result) -> list[Link]:
    """One for each record, or if there are many, one to the list of surveys."""
    if len(names) > MOST_LINKS:
        return [Link.to(reverse("site_surveys", args=[result.key]), text)]
    return [Link.to(reverse(route, args=[key]), text + f" ({name})" * (len(names) > 1)) for key, name in names.items()]
