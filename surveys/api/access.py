"""Who is asking, and whether they may. All of this is settled before the body is read."""

from contextlib import suppress

from django.http import HttpRequest
from ninja.security import HttpBearer

from surveys.accounts.access import token_of
from surveys.accounts.actions import note_use
from surveys.accounts.models import EDITORS, ApiToken
from surveys.api import limits
from surveys.api.errors import ApiError, too_large


class TokenRequest(HttpRequest):
    """What a route receives. `auth.user` stands where a page has `request.user`, which a route never reads."""

    auth: ApiToken


class Token(HttpBearer):
    openapi_description = "An admin makes a token under Settings → API."

    def __init__(self) -> None:
        super().__init__()
        self.allowance = limits.RateLimiter()

    def authenticate(self, request: HttpRequest, token: str) -> ApiToken | None:
        if (known := token_of(token.strip())) is None:
            return None
        if wait_s := self.allowance.spend(known.token_digest):
            message = f"A token may make {limits.REQUESTS_A_MINUTE} requests a minute. Try again in {wait_s} s."
            raise ApiError("rate_limited", message, headers={"Retry-After": str(wait_s)})
        if request.method != "GET" and known.role not in EDITORS:
            raise ApiError(
                "forbidden",
                "This token has the viewer role, so it can only read. Ask an admin for a token with the surveyor role.",
            )
        _refuse_large(request)
        note_use(token=known)
        return known


def _refuse_large(request: HttpRequest) -> None:
    # A route that takes JSON has Django's own limit too, whatever its body claims to be.
    most = limits.MOST_UPLOAD_BYTES if request.content_type == "multipart/form-data" else limits.MOST_JSON_BYTES
    with suppress(ValueError):  # Django reads such a length as 0
        if int(request.headers.get("Content-Length", "")) > most:
            raise too_large(most)
