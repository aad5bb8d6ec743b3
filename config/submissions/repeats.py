"""A form that is posted twice is carried out once, and the second post leads where the first did.

Any form with `{% csrf_token %}` gets this. A post is a repeat if it has the address and content of an earlier one, and:

- It comes from the same copy of the page, as after a double click or a reload. Django writes the token differently in
  each copy. If the first post created no record, this holds only until its sender's next post.
- Or the first created a record through `form_page` a short while ago, and its sender has done nothing else since. That
  is the Back button, which fetches a new copy of the page and fills it in as before.

If the process is killed between a form's commit and the note of it, a repeat goes unnoticed.
"""

import hashlib
import json
import logging
import secrets
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit
from uuid import UUID

from django.apps import apps
from django.conf import settings
from django.contrib import messages
from django.core.cache import cache
from django.db import Error, connection, transaction
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, QueryDict
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.html import format_html

from assessment.models import StoredDraft, Summary
from config.headers import Handler
from config.models import Submission, UnsentForm
from surveys.common.locks import process_lock
from surveys.common.pages import to_whole_page
from surveys.models import Change, Job, JobFilePart, Upload, UploadPart

TOKEN_FIELD = "csrfmiddlewaretoken"
RECENT = timedelta(minutes=30)
ALREADY_SENT = "You had already sent this, so Passby did not do it a second time."
# These only describe other records, or are drafts, which may be sent again.
NOT_RECORDS = (Change, Summary, Job, JobFilePart, StoredDraft, Upload, UploadPart)
RECORD_TABLES = {
    model._meta.db_table
    for app in ("accounts", "surveys", "assessment")
    for model in apps.get_app_config(app).get_models(include_auto_created=True)
    if model not in NOT_RECORDS
}

logger = logging.getLogger(__name__)


@dataclass
class Post:
    """The digests of a posted form. It also watches the view's SQL, to see whether a record is created."""

    key: str
    content: str
    path: str
    sender: int | None
    errors_before: int
    created_records: bool = False

    @classmethod
    def read(cls, request: HttpRequest) -> "Post":
        fields = sorted((name, values) for name, values in request.POST.lists() if name != TOKEN_FIELD)
        files = []
        for name, uploads in sorted(request.FILES.lists()):
            for upload in uploads:
                files.append((name, upload.name, hashlib.file_digest(upload.file, "sha256").hexdigest()))  # type: ignore[call-overload]
                upload.seek(0)
        content, token = _digest(request.get_full_path(), fields, files), request.POST[TOKEN_FIELD]
        # A script may send its cookie as the token, and that is the same on every page.
        page = token if len(token) == CSRF_TOKEN_LENGTH else secrets.token_hex()
        return cls(_digest(content, page), content, _digest(request.path), request.user.pk, _count_errors(request))

    def __call__(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        """Django's `post_save` would miss the rows of `bulk_create`. An INSERT first quotes its table's name."""
        self.created_records |= str(sql).startswith("INSERT") and not RECORD_TABLES.isdisjoint(sql.split('"', 2)[1:2])
        return execute(sql, *rest)


class RepeatedPostMiddleware:
    """It stands last, so that it sees only posts that have passed the checks for forgery and for a sign-in."""

    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with ExitStack() as request.META["passby.held"]:
            response = self.get_response(request)
            if post := request.META.pop("passby.post", None):
                try:
                    _remember(request, post, response)
                except Error as error:  # the view's work is stored, so the sender must not hear that it failed
                    logger.error("A posted form could not be noted (%s)", str(error).partition("\n")[0])
        return response

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        if request.method != "POST" or getattr(view, "csrf_exempt", False):
            return None
        if TOKEN_FIELD not in request.POST:
            if request.content_type == "application/json":  # such as a roadside entry
                _end_recent(request.user.pk)
            return None
        post, held = Post.read(request), request.META["passby.held"]
        # Of two at once, the second waits here.
        held.enter_context(process_lock(UUID(post.content[:32]), wait=True, pooled=True))
        if answer := answer_repeat(request, post):
            return answer
        request.META["passby.post"] = post
        held.enter_context(connection.execute_wrapper(post))
        return None


def answer_repeat(request: HttpRequest, post: Post) -> HttpResponse | None:
    recent = Q(at__gt=timezone.now() - RECENT)
    same_page = Q(key=post.key) & (Q(created_records=True) | recent)
    first = Submission.objects.filter(same_page | Q(recent, sender=post.sender, content=post.content)).first()
    if first is None:
        return None
    if first.content and (shown := cache.get(_cache_key(first.key, post.sender))):
        return HttpResponse(shown)
    if first.has_form_page and first.created_records and first.sender and first.location != request.get_full_path():
        words = '{} To add another just like it, <a href="{}">fill in the form again</a>.'
        messages.warning(request, format_html(words, ALREADY_SENT, _new_copy(request.get_full_path())))
    else:
        messages.warning(request, ALREADY_SENT)
    return to_whole_page(request, _leads_to(request, first))


def _remember(request: HttpRequest, post: Post, response: HttpResponse) -> None:
    location = response.get("Location") or response.get("HX-Redirect")
    has_form_page = getattr(response, "saved_by_form_page", False)
    if location:
        done = _count_errors(request) <= post.errors_before
    else:  # it shows what it made, such as an invitation's link
        done = has_form_page and post.created_records and response.status_code == 200
    # Signing in has to run again, since its cookie comes with its own reply.
    if not (done and (post.sender or post.created_records)):
        return
    submission = Submission(
        key=post.key,
        content=post.content if post.sender and has_form_page and post.created_records else "",
        path=post.path,
        sender=post.sender,
        created_records=post.created_records,
        has_form_page=has_form_page,
        location=location or request.get_full_path(),
    )
    if not location:  # the page holds a secret, which the database must not
        cache.set(_cache_key(post.key, post.sender), response.content, RECENT.total_seconds())
    elif "Location" in response:
        response["Location"] = _leads_to(request, submission)
    with transaction.atomic():
        Submission.objects.filter(at__lt=timezone.now() - timedelta(seconds=settings.SESSION_COOKIE_AGE)).delete()
        if post.sender:
            _end_recent(post.sender, but_for_path=post.path if post.created_records else "")
            UnsentForm.objects.filter(sender=post.sender, address=request.get_full_path()).delete()
        submission.save()


def _end_recent(sender: int | None, *, but_for_path: str = "") -> None:
    """They have done something else, perhaps an undo, so the same form from now on is meant."""
    recent = Submission.objects.filter(Q(created_records=False) | ~Q(content=""), sender=sender)
    if recent.exists():
        recent.filter(created_records=False).delete()
        recent.exclude(path=but_for_path).update(content="")


def _leads_to(request: HttpRequest, submission: Submission) -> str:
    """A form that leads back to itself, for the next vehicle, must take an identical one."""
    again = submission.content and urlsplit(submission.location).path == request.path
    return _new_copy(submission.location) if again else submission.location


def _new_copy(address: str) -> str:
    """The same page at another address, so that what is posted from it repeats nothing."""
    parts = urlsplit(address)
    query = QueryDict(parts.query, mutable=True)
    query["new"] = secrets.token_hex(4)
    return parts._replace(query=query.urlencode()).geturl()


def _count_errors(request: HttpRequest) -> int:
    """A view that refuses a button leaves an error for the next page."""
    waiting: Any = messages.get_messages(request)
    count = sum(message.level == messages.ERROR for message in waiting)
    waiting.used = False
    return count


def _digest(*parts: object) -> str:
    return salted_hmac("passby.submission", json.dumps(parts), algorithm="sha256").hexdigest()


def _cache_key(key: str, sender: int | None) -> str:
    return f"shown-once:{sender}:{key}"
