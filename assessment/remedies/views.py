"""A jurisdiction's noise limits, and the passbys that exceed them."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from assessment.display.phrases import stated_laws
from assessment.methods.street.law import count_exceedances
from assessment.models import Ordinance
from assessment.published.laws import LAWS
from assessment.remedies.actions import choose_law, save_ordinance
from assessment.remedies.exceeding import Exceeding
from assessment.remedies.forms import OrdinanceForm, as_values, in_words
from assessment.results.lookup import requested_result
from assessment.results.result import Result
from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.common.edits import Refused
from surveys.common.pages import form_page, page, submitted
from surveys.jobs.exports import Export, export_response
from surveys.models import Site

ROWS_PER_PAGE = 50


def ordinances(request: SignedInRequest, slug: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.visible_to(request.user), slug=slug)
    stored = [(each, in_words(each)) for each in jurisdiction.ordinances.all()]
    everywhere = next((each for each, _ in stored if not each.zone), None)
    return page(
        request,
        "assessment/remedies/ordinances.html",
        jurisdiction,
        ordinances=stored,
        laws=[] if everywhere and not everywhere.published else stated_laws(jurisdiction.units),
        chosen=everywhere and everywhere.published,
    )


@require_POST
def choose(request: SignedInRequest, slug: str, key: str) -> HttpResponse:
    jurisdiction = get_object_or_404(Jurisdiction.objects.administered_by(request.user), slug=slug)
    if key not in LAWS:
        raise Http404
    try:
        choose_law(jurisdiction=jurisdiction, law=LAWS[key])
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, f"{LAWS[key].title} is now the limit wherever you have no ordinance of your own.")
    back = request.POST.get("next", "")
    is_here = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
    return redirect(back) if is_here else redirect("ordinances", jurisdiction.slug)


def ordinance(request: SignedInRequest, pk: UUID) -> HttpResponse:
    over, result = _exceeding(request, pk)
    shown = Paginator(over.passbys, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    return page(
        request,
        "assessment/remedies/ordinance.html",
        over.ordinance,
        ordinance=over.ordinance,
        words=in_words(over.ordinance),
        governed=sorted(over.ordinance.sites(), key=lambda site: site.name.lower()),
        over=over,
        result=result,
        in_logs=_in_logs(over, result, shown.paginator.count) if result else 0,
        shown=shown,
        table=over.table(shown),
    )


def export(request: SignedInRequest, pk: UUID, ending: str) -> HttpResponseBase:
    over, _ = _exceeding(request, pk)
    return export_response(
        build_exceeding_export,
        {"ordinance_id": pk, "site_ids": [site.pk for site in over.sites], "surveys": over.surveys},
        ending=ending,
        within=over.ordinance,
        sources=[over.passbys],
        version=[over.ordinance.version, [site.data_version for site in over.sites]],
    )


def build_exceeding_export(
    *, ordinance_id: UUID, site_ids: list[UUID], surveys: list[str] | None = None
) -> Export | None:
    if (ordinance := Ordinance.objects.filter(pk=ordinance_id).first()) is None:
        return None
    over = Exceeding(ordinance, list(Site.objects.filter(pk__in=site_ids)), surveys)
    return Export(["over", ordinance], [over.sheet()], over.passbys.count)


def add(request: SignedInRequest, slug: str) -> HttpResponse:
    """The explorer sends its settings, and `from`, the ordinance that they began as, which gives the rest."""
    jurisdiction = get_object_or_404(Jurisdiction.objects.administered_by(request.user), slug=slug)
    initial: dict[str, Any] = {}
    if request.method == "GET":
        for each in jurisdiction.ordinances.filter(published=""):
            if str(each.pk) == request.GET.get("from"):
                initial = {"title": each.title, "zone": each.zone, **as_values(each)}
        initial |= request.GET.dict()
    return _form(request, Ordinance(jurisdiction=jurisdiction), jurisdiction, "Add an ordinance", initial)


def edit(request: SignedInRequest, pk: UUID) -> HttpResponse:
    ordinance = get_object_or_404(Ordinance.objects.administered_by(request.user), pk=pk, published="")
    return _form(request, ordinance, Ordinance.objects.get(pk=pk), "Edit the ordinance", {})


@require_POST
def remove(request: SignedInRequest, pk: UUID) -> HttpResponse:
    ordinance = get_object_or_404(Ordinance.objects.administered_by(request.user), pk=pk)
    ordinance.delete()
    return redirect("ordinances", ordinance.jurisdiction.slug)


def _form(
    request: SignedInRequest, edited: Ordinance, within: Jurisdiction | Ordinance, title: str, initial: dict[str, Any]
) -> HttpResponse:
    def save(ordinance: Ordinance, **values: Any) -> HttpResponse:
        save_ordinance(ordinance=ordinance, **values)
        return redirect(ordinance)

    form = OrdinanceForm(**submitted(request), instance=edited, initial=initial, jurisdiction=edited.jurisdiction)
    return form_page(request, form, save, within, title=title)


def _exceeding(request: SignedInRequest, pk: UUID) -> tuple[Exceeding, Result | None]:
    """With the result of the one campaign that the address names, if it names a site too."""
    ordinance = get_object_or_404(Ordinance.objects.visible_to(request.user), pk=pk)
    sites = ordinance.sites()
    named = [site for site in sites if site.code == request.GET.get("site")]
    result = requested_result(request, named[0]) if named and request.GET.get("campaign") else None
    return Exceeding(ordinance, named or sites, sorted(result.survey_keys) if result else None), result


def _in_logs(over: Exceeding, result: Result, listed: int) -> int:
    """The peaks over the limit that nobody has reviewed, and so are not yet passbys."""
    if not result.street.has_unidentified:
        return 0
    limit = over.ordinance.limit_on(result.assessment.speed_limit_mph, over.catalogue)
    return max(count_exceedances(result.street.counts, limit, over.catalogue).certain - listed - over.in_tallies, 0)
