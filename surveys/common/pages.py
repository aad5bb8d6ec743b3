"""What every page shares: the jurisdiction it stands in, and the handling of a form."""

from collections.abc import Callable
from typing import Any, Protocol

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django_htmx.http import HttpResponseClientRedirect

from surveys.common.edits import Refused
from surveys.common.forms import PageForm


class Record(Protocol):
    """Something with a page of its own inside a jurisdiction."""

    @property
    def jurisdiction(self) -> Any: ...

    @property
    def trail(self) -> list[Any]: ...

    def get_absolute_url(self) -> str: ...


def page(
    request: HttpRequest, template: str, within: Record | None = None, *, status: int = 200, **context: Any
) -> HttpResponse:
    """Render a page with its navigation, in the units and time zone of the jurisdiction that it is within."""
    user = request.user
    memberships = list(user.memberships.select_related("jurisdiction").order_by("pk")) if user.is_authenticated else []
    jurisdiction = within.jurisdiction if within else next((m.jurisdiction for m in memberships), None)
    context = {
        "within": within,
        "jurisdiction": jurisdiction,
        "memberships": memberships,
        "member": next((m for m in memberships if m.jurisdiction == jurisdiction), None),
        **context,
    }
    with timezone.override(jurisdiction.zone if jurisdiction else None):
        return render(request, template, context, status=status)


def to_whole_page(request: HttpRequest, address: str) -> HttpResponse:
    """htmx would swap in only the page's main part, without its scripts or a place in the history."""
    return HttpResponseClientRedirect(address) if "HX-Request" in request.headers else redirect(address)


def submitted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that bind a form, if this request submits one."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def form_page(
    request: HttpRequest,
    form: PageForm,
    save: Callable[..., HttpResponse],
    within: Record | None = None,
    *,
    template: str = "form_page.html",
    once: bool = False,
    **context: Any,
) -> HttpResponse:
    """Call `save` with a valid form's values. Otherwise, or if that is refused, show the form as typed.

    `once` is for a form that is gone when it has been saved, so that nobody is invited to fill it in again.
    """
    if form.is_valid():
        try:
            response = save(**form.values())
        except Refused as refusal:
            form.refuse(refusal)
        else:
            response.saved_by_form_page = not once  # type: ignore[attr-defined]  # for config.submissions.repeats
            return response
    return page(request, template, within, form=form, **context)
