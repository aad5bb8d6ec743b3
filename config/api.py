"""The API, put together from both apps' routers. docs/reference/api.md is its manual."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import URLPattern, URLResolver, path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from ninja import NinjaAPI
from ninja.errors import HttpError, ValidationError
from ninja.operation import Operation

from assessment.api import ranking, reports, results
from surveys.api import errors, jurisdiction, limits, measures, passbys, sites, surveys, uploads, watched
from surveys.api.access import Token
from surveys.api.parsing import StrictParser

DESCRIPTION = f"""\
Sites, surveys, passbys, uploads, results and reports, for one jurisdiction. An admin makes a token under
Settings → API. To try a request here, press **Authorize** and enter the token.

A key ends in its unit, whatever units the pages show. A batch holds up to {limits.MOST_IN_A_BATCH:,} passbys, and a
token may make {limits.REQUESTS_A_MINUTE} requests a minute. After a 429 or a 503, wait as `Retry-After` says.
"""

View = Callable[..., HttpResponseBase]


class Api(NinjaAPI):
    def get_openapi_operation_id(self, operation: Operation) -> str:
        """Generated clients name their methods by it, so it must not follow the module."""
        return operation.view_func.__name__


api = Api(
    title="Passby API",
    version="1",
    description=DESCRIPTION,
    urls_namespace="api",
    docs_url=None,  # django-ninja's page asks a CDN unless it is an installed app, which slows every command
    auth=Token(),
    parser=StrictParser(),
)
for module in (jurisdiction, sites, measures, surveys, watched, passbys, uploads, ranking, results, reports):
    api.add_router("", module.router)
for kind in (Exception, Http404, HttpError, ValidationError):
    api.add_exception_handler(kind, errors.respond)


def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api_reference.html")


def unknown(request: HttpRequest) -> HttpResponse:
    return errors.ApiError(
        "not_found", "The API has no such address. The addresses are listed at /api/v1/docs."
    ).response()


def urls() -> tuple[list[URLPattern | URLResolver], str, str]:
    routes, app, namespace = api.urls
    routes = [path("docs", require_safe(reference), name="reference"), *routes, re_path("", unknown, name="unknown")]
    for route in routes:
        assert isinstance(route, URLPattern)
        # django-ninja's root exists only to be reversed.
        route.callback = _without_a_session(unknown if route.name == "api-root" else route.callback)
    return routes, app, namespace


def _without_a_session(view: View) -> View:
    """A token stands in for signing in. No cookie counts, so there is no request to forge."""

    def route(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        response = view(request, **arguments)
        if response.status_code != 405:
            return response
        allowed = response["Allow"]
        return errors.ApiError("method_not_allowed", f"Use {allowed} here.", headers={"Allow": allowed}).response()

    return login_not_required(csrf_exempt(route))
