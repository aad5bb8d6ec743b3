"""How to measure, on the screen and on paper."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404

from assessment.display.typesetting import to_pdf
from assessment.epa.guide import papers, steps
from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.common.downloads import PDF, download
from surveys.common.pages import page

PAPERS = {"field-sheet": papers.field_sheet, "measuring-guide": papers.guide}


def guide(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    units = jurisdiction.units
    return page(
        request,
        "assessment/epa/guide.html",
        jurisdiction,
        starting=steps.starting_steps(),
        methods=steps.methods(units),
        walls=steps.wall_steps(units),
        epa_purpose=steps.EPA_PURPOSE,
        epa_steps=steps.epa_steps(units),
    )


def paper(request: SignedInRequest, slug: str, name: str) -> HttpResponseBase:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    return download(to_pdf(PAPERS[name](jurisdiction.units)), f"{name}.pdf", PDF, save=False)
