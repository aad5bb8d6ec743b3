"""Merging a site into another, and moving a survey to another site."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from assessment.pages.merging import actions
from assessment.pages.merging.forms import MergeForm, MoveForm, TargetForm, street_of
from surveys.accounts.access import SignedInRequest
from surveys.common.edits import Refused
from surveys.common.pages import form_page, page, submitted
from surveys.merging.one_survey import has_own_street
from surveys.merging.plan import Plan
from surveys.models import Merge, Site, Survey


def merge(request: SignedInRequest, pk: UUID) -> HttpResponse:
    source = get_object_or_404(Site.objects.editable_by(request.user), pk=pk)
    if earlier := source.merges_away.in_force().first():
        return redirect("site_surveys", earlier.target_id)
    choice = TargetForm(request.GET or None, source=source)
    if not choice.is_valid():
        return page(request, "assessment/pages/merge_choice.html", source, form=choice)
    plan = Plan(source, choice.sites[choice.cleaned_data["into"]])

    def save(**values: Any) -> HttpResponse:
        actions.merge_sites(plan=plan, by=request.user, **values)
        messages.success(request, "The sites are merged.")
        return redirect("site_surveys", plan.target.pk)

    form = MergeForm(**submitted(request), plan=plan)
    context: dict[str, Any] = {"plan": plan, "obstacle": plan.obstacle(keep_both=False)}
    return form_page(request, form, save, source, template="assessment/pages/merge.html", **context)


@require_POST
def undo(request: SignedInRequest, pk: int) -> HttpResponse:
    merge = get_object_or_404(Merge.objects.editable_by(request.user), pk=pk)
    try:
        actions.undo_merge(merge=merge, by=request.user)
        messages.success(request, "The merge is undone.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("site_surveys", merge.source_id)


def move(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user).select_related("site"), pk=pk)

    def save(**values: Any) -> HttpResponse:
        was_own, memos = has_own_street(survey), survey.site.memos.count()
        moved = actions.move_survey(survey=survey, by=request.user, **values)
        old, new, sites = street_of(survey), street_of(moved), street_of(moved.site)
        said = [f"This is now {moved} of {moved.site}."]
        if old != new:
            said.append(f"Its speed limit and traffic flow changed from {old} to {new}.")
        elif new != sites:
            said.append(f"It keeps its speed limit and traffic flow of {new}, although the site has {sites}.")
        if survey.site.memos.count() < memos:
            said.append("Its memo came with it.")
        again = f", and enter {old} again" if was_own and old != new else ""
        messages.success(request, " ".join([*said, f"To undo this, move it back to {survey.site}{again}."]))
        return redirect(moved)

    intro = (
        "Use this if the survey was recorded under the wrong site. Its vehicles, files and history move with it. If "
        "the right site is not listed, add it first."
    )
    form = MoveForm(**submitted(request), survey=survey)
    return form_page(request, form, save, survey, title="Move to another site", intro=intro, submit="Move the survey")
