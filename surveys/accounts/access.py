"""Who is asking, and the private links that stand in for a password."""

import hashlib
from collections.abc import Mapping

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode

from surveys.accounts.models import ApiToken, Membership, Role, User


class SignedInRequest(HttpRequest):
    """What a view receives unless it opts out of LoginRequiredMiddleware."""

    user: User


def throttled_name(request: HttpRequest, credentials: Mapping[str, str] | None) -> str:
    """The name that failed sign-ins are counted under. Changing its case must not earn more tries."""
    return ((credentials or request.POST).get("username") or "").strip().lower()


def digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def token_of(secret: str) -> ApiToken | None:
    return ApiToken.objects.live().select_related("user", "jurisdiction").filter(token_digest=digest(secret)).first()


def first_run_token() -> str:
    """Known only to someone who can read the secret key, or the terminal that started the server."""
    return salted_hmac("passby.first-run", "", algorithm="sha256").hexdigest()[:32]


def opens_first_run(token: str) -> bool:
    return constant_time_compare(token, first_run_token()) and not User.objects.exists()


def first_run_path() -> str:
    return reverse("first_run", args=[first_run_token()])


class ResetTokens(PasswordResetTokenGenerator):
    def check_token(self, user: User | None, token: str | None) -> bool:
        return user is not None and not user.is_token and super().check_token(user, token)

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        # An admin may hold this link. It must not open a jurisdiction that its user joins afterwards,
        # nor outlive its holder's role.
        admins = Q(role=Role.ADMIN, jurisdiction__in=user.memberships.values("jurisdiction"))
        joined = sorted(Membership.objects.filter(Q(user=user) | admins).values_list("pk", flat=True))
        return f"{super()._make_hash_value(user, timestamp)}{joined}"


def reset_path(user: User) -> str:
    return reverse("reset_password", args=[urlsafe_base64_encode(force_bytes(user.pk)), ResetTokens().make_token(user)])
