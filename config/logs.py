"""A line for each request, and a formatter that keeps secrets out of every line, whoever wrote it."""

import logging
import re
import time
from collections.abc import Callable, Iterable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.functional import SimpleLazyObject

requests = logging.getLogger("passby.requests")

HIDDEN = "[hidden]"
# What follows each of these is a secret. deploy/nginx.conf lists the links too.
SECRETS = re.compile(
    r"""
      ( (?:/|%2F) (?:first-run|join|shared|account(?:/|%2F)reset) (?:/|%2F) ) [\w%-] [\w%/-]* (?![\w%/-]|\.py")
    | ( \b(?:Bearer|Basic)\ ) [\w.~+/=-]{16,}
    | ( \bpassby_ ) [\w-]{43}  # an API token
    | ( ://[^\s/:@]*: ) [^\s/]+ (?=@)
    | ( \bpassword= ) \S+
    | ( Failing\ row\ contains\ | \bKey\ \(\w*(?:token|key|digest)\w*\)= ) .*  # PostgreSQL quotes what it refuses
    """,
    re.VERBOSE | re.IGNORECASE,
)
SHORTEST_PASSWORD = 8  # to hide a shorter one would blot out ordinary words, and so give it away


class Formatter(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def __init__(self, passwords: Iterable[str] = ()) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
        self.passwords = [password for password in passwords if len(password) >= SHORTEST_PASSWORD]

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for password in self.passwords:
            text = text.replace(password, HIDDEN)
        return SECRETS.sub(lambda found: "".join(found.groups("")) + HIDDEN, text)


def client(username: str, address: str, *more: object) -> str:
    """How django-axes names whoever failed to sign in. People type passwords into the email box."""
    return address


def log_requests(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        response = get_response(request)
        routine = response.status_code < 400 and request.path.startswith((str(settings.STATIC_URL), "/healthz"))
        if not routine:
            # The route's pattern and never the path, which may hold a token even where it is mistyped.
            route = f"/{request.resolver_match.route}" if request.resolver_match else "-"
            milliseconds, address = 1000 * (time.perf_counter() - started), request.META.get("REMOTE_ADDR")
            line = "%s %s %d %.0fms %s from=%s"
            requests.info(line, request.method, route, response.status_code, milliseconds, _who(request), address)
        return response

    return middleware


def _who(request: HttpRequest) -> str:
    """Only if it is known already: the database may be what has failed."""
    if token := getattr(request, "auth", None):
        return f"token={token.pk}"
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    return f"user={getattr(user, 'pk', None) or '-'}"
