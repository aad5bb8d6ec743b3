import logging
import tempfile
from contextlib import ExitStack

from django.contrib import messages
from django.http import FileResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_GET

from config.backup.saving import write
from config.backup.selection import OneJurisdiction
from surveys.accounts.access import SignedInRequest
from surveys.accounts.models import Jurisdiction
from surveys.downloads import file_name

logger = logging.getLogger(__name__)


@require_GET
def download_data(request: SignedInRequest, slug: str) -> HttpResponseBase:
    """Written out whole before it is sent, so that a failure is a message and never half a file."""
    jurisdiction = get_object_or_404(Jurisdiction.objects.administered_by(request.user), slug=slug)
    try:
        with ExitStack() as unless_sent:
            file = unless_sent.enter_context(tempfile.TemporaryFile())
            write(file, OneJurisdiction(jurisdiction_id=jurisdiction.pk, admin_id=request.user.pk))
            file.seek(0)
            unless_sent.pop_all()  # the response closes it, and that deletes it
    except OSError as error:
        logger.exception("The data of %s could not be written to a temporary file.", slug)
        messages.error(request, f"The server could not make the file: {error.strerror}. Tell whoever runs it.")
        return redirect("edit_jurisdiction", slug)
    name = file_name("passby", slug, jurisdiction.today(), ending="zip")
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")
