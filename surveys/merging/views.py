"""The page that moves a survey to another site."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from surveys.accounts.access import SignedInRequest
from surveys.common.forms import PageForm
from surveys.common.pages import form_page, submitted
from surveys.merging.one_survey import move_survey
from surveys.models import Site, Survey
from surveys.sites.forms.measures import SiteChoiceField


class MoveForm(PageForm, forms.Form):
    take_street = forms.BooleanField(
        label="Use that site’s speed limit and traffic flow",
        help_text="Clear this box to keep the ones that the survey has now.",
        initial=True,
        required=False,
    )

    sections = {"": ["target", "take_street"]}

    def __init__(self, *args: Any, source: Site, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        others = source.jurisdiction.sites.active().exclude(pk=source.pk).order_by(Lower("name"))
        self.fields["target"] = SiteChoiceField(others, label="The right site", empty_label="Choose…")


def move(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = get_object_or_404(Survey.objects.editable_by(request.user).select_related("site"), pk=pk)

    def save(**values: Any) -> HttpResponse:
        moved = move_survey(survey=survey, by=request.user, **values)
        messages.success(request, f"This is now {moved} of {moved.site}. To undo this, move it back to {survey.site}.")
        return redirect(moved)

    intro = (
        "Use this if the survey was recorded under the wrong site. Its vehicles, files and history move with it. If "
        "the right site is not listed, add it first."
    )
    form = MoveForm(**submitted(request), source=survey.site)
    return form_page(request, form, save, survey, title="Move to another site", intro=intro, submit="Move the survey")
