"""Accepting, rejecting and classifying a log's peaks. static/js/logs/review.js is the other half."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from assessment.forms.logs import DecisionForm, PeakForm
from assessment.logs.review import counted_elsewhere, decisions, found, peak_rows, remarks, unflagged
from assessment.logs.stored import analysis_of
from assessment.logs.taps import claimed
from assessment.views.logs.pages import chart_of, find_log, log_page
from assessment.wording.logs import peak_cautions
from surveys.accounts.access import SignedInRequest
from surveys.accounts.changes import Refused
from surveys.actions import peaks as actions
from surveys.details import counted
from surveys.models import catalogue_of
from surveys.views.roadside import BUTTONS

PEAKS_PER_PAGE = 1000
# One request stores no more, so that its write is short.
MOST_ACCEPTED_AT_ONCE = 20_000


def review(request: SignedInRequest, pk: UUID) -> HttpResponse:
    stored = find_log(request, pk, to_edit=True)
    log, catalogue = analysis_of(stored), catalogue_of(stored.jurisdiction)
    offsets, decided = list(log.peaks), set(stored.peaks.values_list("offset_ms", flat=True))
    asked = PeakForm(request.GET).value("peak")
    undecided = (at for at, offset_ms in enumerate(offsets) if offset_ms not in decided)
    first = offsets.index(asked) if asked in log.peaks else next(undecided, 0)
    shown = Paginator(offsets, PEAKS_PER_PAGE).get_page(request.GET.get("page", first // PEAKS_PER_PAGE + 1))
    setup = {
        "address": reverse("decide_peak", args=[pk]),
        "peaks": peak_rows(stored, log, list(shown)),
        "asked": asked,
        "first": shown.start_index(),
        "total": len(offsets),
        "categories": dict(catalogue.choices()),
    }
    return log_page(
        request,
        "review",
        stored,
        history=chart_of(stored),
        setup=setup,
        shown=shown,
        cautions=peak_cautions(log),
        others=len(counted_elsewhere(stored, log)),
        buttons=BUTTONS,
        catalogue=catalogue,
    )


@require_POST
def decide(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """Answers with the peak's state as it is now stored. `unmatch` takes a peak from its tap instead."""
    stored = find_log(request, pk, to_edit=True)
    log, form = analysis_of(stored), DecisionForm(request.POST, catalogue=catalogue_of(stored.jurisdiction))
    if not form.is_valid() or (offset_ms := form.cleaned_data.pop("peak")) not in log.peaks:
        return JsonResponse({"error": "That peak or category no longer exists. Reload the page."}, status=400)
    try:
        if "unmatch" in request.POST:
            actions.unmatch(log=stored, offset_ms=offset_ms, by=request.user)
        else:
            peak = found(offset_ms, log.peaks[offset_ms])
            actions.decide(log=stored, found=peak, remarks=remarks(log), by=request.user, **form.cleaned_data)
    except Refused as refusal:
        return JsonResponse({"error": str(refusal)}, status=409)
    return JsonResponse({"state": decisions(stored, [offset_ms]).get(offset_ms)})


@require_POST
def accept_rest(request: SignedInRequest, pk: UUID) -> HttpResponse:
    stored = find_log(request, pk, to_edit=True)
    log = analysis_of(stored)
    decided = set(stored.peaks.values_list("offset_ms", flat=True))
    sound = [each for each in unflagged(log) if each.offset_ms not in decided]
    offsets = {each.offset_ms for each in sound}
    measured = offsets & counted_elsewhere(stored, log)
    tapped = (offsets - measured) & claimed(stored, log)
    free = [each for each in sound if each.offset_ms not in measured and each.offset_ms not in tapped]
    left = {
        "that the survey has measured already": len(measured),
        "for the taps, which you can match on the Taps tab": len(tapped),
    }
    try:
        accepted = actions.accept_undecided(
            log=stored, found=free, most=MOST_ACCEPTED_AT_ONCE, remarks=remarks(log), by=request.user
        )
        notes = [f"Accepted {counted(accepted, 'peak')}{', with no category' * bool(accepted)}."]
        notes += [f"Left {n:,} {why}." for why, n in left.items() if n]
        notes += ["Press again for more."] * (accepted == MOST_ACCEPTED_AT_ONCE)
        messages.success(request, " ".join(notes))
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("review_log", pk)


@require_POST
def clear(request: SignedInRequest, pk: UUID) -> HttpResponse:
    stored = find_log(request, pk, to_edit=True)
    try:
        messages.success(request, f"Undid {counted(actions.clear_review(log=stored, by=request.user), 'decision')}.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("review_log", pk)
