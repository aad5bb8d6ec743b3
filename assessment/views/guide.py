"""How to measure, on the screen and on paper."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404

from assessment.reports import field_papers
from assessment.reports.typesetting import to_pdf
from assessment.wording.explanations import measuring_guide
from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.accounts.pages import page
from surveys.downloads import PDF, download

PAPERS = {"field-sheet": field_papers.field_sheet, "measuring-guide": field_papers.guide}


def guide(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    return page(request, "assessment/guide.html", jurisdiction, steps=measuring_guide(jurisdiction.units))


def paper(request: SignedInRequest, slug: str, name: str) -> HttpResponseBase:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    return download(to_pdf(PAPERS[name](jurisdiction.units)), f"{name}.pdf", PDF, save=False)
