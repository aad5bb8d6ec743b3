"""The roadside screen, and what it needs to work with no signal. static/js/roadside/ is its other half."""

from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar
from uuid import UUID

import segno
from django import forms
from django.contrib.auth.decorators import login_not_required
from django.contrib.staticfiles import finders
from django.db.models import Prefetch, Q
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.templatetags.static import static
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import cache_control
from django.views.decorators.csrf import ensure_csrf_cookie

from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.common.edits import Refused
from surveys.common.network import shared_link
from surveys.common.outbox import SCRIPTS, outbox_setup, outbox_view, read_batch
from surveys.common.pages import form_page, page, submitted
from surveys.models import Site, Survey, catalogue_of
from surveys.passbys.roadside import actions
from surveys.passbys.roadside.forms import (
    LONGEST_NOTE,
    ConditionsForm,
    EntryForm,
    PromptForm,
    SessionItemForm,
    StartForm,
)
from surveys.passbys.roadside.progress import progress
from surveys.sites.actions.sites import create_survey
from surveys.sites.specialist import offered_categories
from surveys.vocabulary import details
from surveys.vocabulary.categories import LARGE_CARS, SMALL_CARS
from surveys.vocabulary.meters import HIGHEST_DBA, LOWEST_DBA
from surveys.vocabulary.ranges import RANGES
from surveys.vocabulary.units import Units

LATEST_SURVEYS = 20
RECENT = timedelta(days=30)
# The categories that have a button: its words and its key. The rest are in a list.
BUTTONS = {
    "CAR": ("Car", "c"),
    "LT": ("Pickup, van, SUV", "p"),
    "EV": ("Electric", "e"),
    "M/C": ("Motor\N{SOFT HYPHEN}cycle", "m"),
    "BUS": ("Bus", "b"),
    "MT": ("Medium truck", "t"),
    "HT": ("Heavy truck", "h"),
}
# The EPA's two groups of cars get buttons too, where the jurisdiction is offered them.
BUTTONS_OF_1978 = {LARGE_CARS: ("Car, 6 or 8 cyl.", "l"), SMALL_CARS: ("Car, 4 cyl.", "f")}
# Unlike other pages these may be stored, so that a tab which the phone put to sleep can wake with no signal.
restorable = cache_control(private=True, no_cache=True)

Form = TypeVar("Form", bound=forms.BaseForm)


@restorable
@ensure_csrf_cookie
def home(request: SignedInRequest, *, not_found: bool = False) -> HttpResponse:
    own = Jurisdiction.objects.editable_by(request.user)
    own = own.exclude(slug__in=Jurisdiction.EXAMPLE_SLUGS) or own  # nobody drives out to an example's streets
    sites = Site.objects.filter(jurisdiction__in=own).active()
    since = timezone.localdate() - RECENT
    recent = Q(ended_on__gte=since) | Q(started_on__gte=since) | Q(started_on=None, created_on__gte=since)
    surveys = Survey.objects.filter(recent, site__in=sites).active().present().select_related("site")
    own = own.prefetch_related(Prefetch("sites", sites.order_by("name")))
    link = shared_link(request, request.path)
    return page(
        request,
        "surveys/passbys/roadside_home.html",
        status=404 if not_found else 200,
        not_found=not_found,
        outbox=outbox_setup(request, name="", address=""),  # the device knows which surveys it holds
        surveys=surveys.order_by(Coalesce("ended_on", "started_on", "created_on").desc(), "-number")[:LATEST_SURVEYS],
        jurisdictions=[(each, each.sites.all()) for each in own.order_by("pk")],
        link=link,
        qr_code=link and segno.make_qr(link).svg_data_uri(scale=5, light="white"),
    )


def start(request: SignedInRequest, pk: UUID) -> HttpResponse:
    site = get_object_or_404(Site.objects.editable_by(request.user).active(), pk=pk)

    def save(**values: Any) -> HttpResponse:
        return redirect("roadside", create_survey(site=site, by=request.user, observer=request.user.name, **values).pk)

    since = site.jurisdiction.today() - timedelta(days=1)  # a night's work may pass midnight
    fresh = site.surveys.active().filter(Q(created_on__gte=since) | Q(ended_on__gte=since), uploads=None)
    form = StartForm(**submitted(request), jurisdiction=site.jurisdiction)
    form.show_as_assumed("distance_ft", site.usual_distance_ft())
    template, latest = "surveys/passbys/roadside_start.html", fresh.order_by("number").last()
    return form_page(request, form, save, site, template=template, title="Measure at the roadside", latest=latest)


@restorable
@ensure_csrf_cookie
def screen(request: SignedInRequest, pk: UUID) -> HttpResponse:
    survey = Survey.objects.editable_by(request.user).filter(pk=pk).first()
    if survey is None:
        return home(request, not_found=True)  # where someone who has lost access can still save their entries
    catalogue, offered = catalogue_of(survey.jurisdiction), offered_categories(survey.jurisdiction)
    setup = {
        "survey": survey.pk,
        "name": f"{survey.site}, {str(survey).lower()}",
        "outbox": outbox_setup(request, name=f"roadside:{pk}", address=reverse("roadside_entries", args=[pk])),
        "worker": reverse("roadside_worker"),
        "offline": [reverse("roadside_home"), request.path, *_offline_files()],
        "categories": dict(catalogue.choices()),
        "cars": catalogue.car_codes(),
        "range": [LOWEST_DBA, HIGHEST_DBA],
        "speed": {**vars(survey.jurisdiction.units.speed), "fastest": RANGES["speed_mph"][1]},
        "hour12": survey.jurisdiction.units == Units.US,
        "archived": _archived(survey),
    }
    return page(
        request,
        "surveys/passbys/roadside.html",
        survey,
        survey=survey,
        setup=setup,
        buttons=BUTTONS | {code: button for code, button in BUTTONS_OF_1978.items() if code in offered},
        catalogue=offered,
        longest_note=LONGEST_NOTE,
        start_form=PromptForm(survey=survey, ending=False),
        end_form=PromptForm(survey=survey, ending=True),
        last_ended=survey.sessions.recorded().exclude(ended_at=None).order_by("ended_at").last(),
    )


@outbox_view
def entries(request: SignedInRequest, pk: UUID) -> HttpResponse:
    """Store a batch. Each item is stored or refused on its own, so one bad item holds up no other.

    An archived site or survey still takes what a device made before it knew, since that exists nowhere else.
    The reply then closes the keypad.
    """
    survey = get_object_or_404(Survey.objects.editable_by(request.user), pk=pk)
    catalogue, vehicles, refused = catalogue_of(survey.jurisdiction), [], {}
    for item in read_batch(request):
        try:
            if item.get("kind") == "session":
                entry = _checked(SessionItemForm(item, survey=survey)).entry()
                actions.store_session(survey=survey, entry=entry, by=request.user)
            elif item.get("kind") in ("start", "end"):
                values = _checked(ConditionsForm(item, survey=survey)).values()
                actions.store_conditions(survey=survey, by=request.user, **values)
            else:
                vehicles.append(_checked(EntryForm(item, catalogue=catalogue)).entry())
        except Refused as refusal:
            refused[str(item.get("id"))] = str(refusal)
    actions.store_entries(survey=survey, entries=vehicles, by=request.user)
    return JsonResponse(
        {
            "refused": refused,
            "progress": progress(survey),
            "deleted": [key.hex for key in actions.deleted_in_office(survey) if key],
            "archived": _archived(survey),
            "now": timezone.now(),
        }
    )


@login_not_required
def worker(request: HttpRequest) -> HttpResponse:
    """A service worker controls only the pages at or below its own address, so it cannot be a static file."""
    return HttpResponse(_static_path("js/roadside/worker.js").read_bytes(), content_type="text/javascript")


def _checked(form: Form) -> Form:
    if not form.is_valid():
        raise Refused(" ".join(f"{details.label(name)}: {errors[0]}" for name, errors in form.errors.items()))
    return form


def _archived(survey: Survey) -> str:
    return "site" if survey.site.archived else "survey" if survey.archived else ""


def _static_path(name: str) -> Path:
    return Path(str(finders.find(name)))


def _offline_files() -> list[str]:
    scripts = [f"js/roadside/{path.name}" for path in _static_path("js/roadside").glob("*.js")]
    shared = ["js/passby.js", "css/passby.css", "css/roadside.css", "img/mark.svg", "django_htmx/htmx-2.min.js"]
    fonts = [f"vendor/source-sans/SourceSans3-{weight}.ttf.woff2" for weight in ("Regular", "Semibold")]
    return [static(name) for name in (*scripts, *SCRIPTS, *shared, *fonts, "vendor/bootstrap/bootstrap.min.css")]
