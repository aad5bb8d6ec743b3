"""What requests and pages need to know of how this Passby is run."""

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

from config.headers import Handler


def one_address(get_response: Handler) -> Handler:
    """Every link and redirect names the public host, whichever one a client, a proxy or a health check sent."""
    if not settings.PUBLIC_URL:
        raise MiddlewareNotUsed
    host = settings.PUBLIC_URL.removeprefix("https://")

    def middleware(request: HttpRequest) -> HttpResponse:
        request.META["HTTP_HOST"] = host
        return get_response(request)

    return middleware


def commands(request: HttpRequest) -> dict[str, str]:
    """For a page that says what to type."""
    return {"passby_command": settings.COMMAND, "start_command": settings.START_COMMAND}
