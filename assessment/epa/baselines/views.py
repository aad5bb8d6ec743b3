"""Building, sharing and choosing baselines."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from assessment.display.chart_views import requested_chart
from assessment.display.phrases import baseline_sites, group_name
from assessment.epa.baselines import actions
from assessment.epa.baselines.file import write_baseline
from assessment.epa.baselines.forms import BuildForm, ImportForm
from assessment.epa.baselines.sections import baseline_section
from assessment.methods.obstacles import Conclusion
from assessment.models import LocalBaseline
from assessment.results.stored import baselines_of, compute_results
from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.common.downloads import download, file_name
from surveys.common.edits import Refused
from surveys.common.pages import form_page, page, submitted
from surveys.models import catalogue_of


def baselines(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    local = list(jurisdiction.baselines.all())
    return page(
        request,
        "assessment/epa/baselines.html",
        jurisdiction,
        baselines=[(each, len({site.id for site in each.sites})) for each in local],
        epa_in_use=not any(each.in_use for each in local),
    )


def baseline(request: SignedInRequest, pk: UUID) -> HttpResponse:
    local = get_object_or_404(LocalBaseline.objects.visible_to(request.user), pk=pk)
    fitted, catalogue = baselines_of(local), catalogue_of(local.jurisdiction)
    shown = fitted.groups.get(request.GET.get("group", "")) or next(iter(fitted.groups.values()))
    section = baseline_section(shown, catalogue)
    return requested_chart(request, section.charts, local) or page(
        request,
        "assessment/epa/baseline.html",
        local,
        baseline=local,
        about=baseline_sites(fitted),
        groups={code: group_name(code, catalogue) for code in fitted.groups},
        unused=sorted({site.code for site in local.sites} - {site.code for site in fitted.sites}),
        group=shown.group,
        section=section,
    )


def build(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.editable_by(request.user), slug=slug)
    sites = list(jurisdiction.sites.filter(archived=False).order_by("name"))
    fit, unfit = [], []
    for results in filter(None, compute_results(jurisdiction, sites).values()):
        if own := [result for result in results if result.for_baseline()]:
            fit.append(own)
        else:
            unfit.append((results[0], results[0].assessment.lead.withheld(Conclusion.MEMBERSHIP) or "no categories"))
    form = BuildForm(**submitted(request), results=fit, others=list(jurisdiction.baselines.all()))
    return _adding(request, form, jurisdiction, template="assessment/epa/build_baseline.html", unfit=unfit)


def import_file(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.editable_by(request.user), slug=slug)
    intro = (
        "Choose a file that another town downloaded from Passby. The file holds a summary of each site, but no "
        "individual passbys."
    )
    form = ImportForm(**submitted(request))
    return _adding(request, form, jurisdiction, title="Import a baseline", intro=intro, submit="Import")


def _adding(
    request: SignedInRequest, form: BuildForm | ImportForm, jurisdiction: Jurisdiction, **context: Any
) -> HttpResponse:
    def save(**values: Any) -> HttpResponse:
        return redirect(actions.add_baseline(jurisdiction=jurisdiction, by=request.user, **values))

    return form_page(request, form, save, jurisdiction, **context)


def export(request: SignedInRequest, pk: UUID) -> HttpResponseBase:
    local = get_object_or_404(LocalBaseline.objects.visible_to(request.user), pk=pk)
    return download(
        write_baseline(local.name, local.sites), file_name(local, "baseline", ending="json"), "application/json"
    )


@require_POST
def use(request: SignedInRequest, pk: UUID) -> HttpResponse:
    local = get_object_or_404(LocalBaseline.objects.administered_by(request.user), pk=pk)
    actions.use_baseline(jurisdiction=local.jurisdiction, baseline=local)
    messages.success(request, f"Every site is now assessed against “{local}”.")
    return redirect(local.jurisdiction)


@require_POST
def use_epa(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.administered_by(request.user), slug=slug)
    actions.use_baseline(jurisdiction=jurisdiction, baseline=None)
    messages.success(request, "Every site is now assessed against the EPA’s sites.")
    return redirect(jurisdiction)


@require_POST
def remove(request: SignedInRequest, pk: UUID) -> HttpResponse:
    local = get_object_or_404(LocalBaseline.objects.administered_by(request.user), pk=pk)
    try:
        actions.remove_baseline(baseline=local)
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("baselines", local.jurisdiction.slug)
