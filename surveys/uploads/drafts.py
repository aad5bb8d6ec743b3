"""A file is kept as a draft until it is imported. No site, survey or measurement exists before then."""

import hashlib
import io
import zlib
from collections.abc import Iterator
from typing import IO, Any

from django.db import transaction
from django.utils import timezone

from surveys.accounts.models import Jurisdiction, User
from surveys.common.edits import Refused
from surveys.models import Microphone, Site, Survey, Upload
from surveys.models.uploads import PART_BYTES
from surveys.readers import Choices
from surveys.readers.choices import NO_CHOICES
from surveys.uploads.locks import lock_place
from surveys.uploads.recovery import sweep_uploads, writing
from surveys.vocabulary.periods import Periods
from surveys.vocabulary.time_watched import GivenPeriods


def new_upload(
    *,
    data: bytes | IO[bytes],
    filename: str,
    into: Jurisdiction | Site | Survey,
    by: User | None,
    kind: str = Upload.Kind.PASSBYS,
    choices: Choices = NO_CHOICES,
    new_site: dict[str, Any] | None = None,
    new_survey: dict[str, Any] | None = None,
    microphone: Microphone | None = None,
    watched: Periods | None = None,
) -> Upload:
    """Not yet saved. A large one that is given as an open file can be read only after `keep_draft`."""
    digest, size = hashlib.sha256(), 0
    for part in _parts(data):
        digest.update(part)
        size += len(part)
    survey = into if isinstance(into, Survey) else None
    site = into if isinstance(into, Site) else survey.site if survey else None
    upload = Upload(
        jurisdiction=into.jurisdiction,
        site=site,
        survey=survey,
        new_site=None if site else new_site,
        new_survey=None if survey else new_survey or {},
        kind=kind,
        microphone=microphone,
        filename=filename[-255:],
        size=size,
        digest=digest.hexdigest(),
        choices=choices.to_json(),
        watched=GivenPeriods(watched, watched).to_json() if watched else None,
        by=by,
    )
    if isinstance(data, bytes):
        upload.unsaved_original = data
    elif not upload.is_large:
        upload.unsaved_original = b"".join(_parts(data))
    return upload


def _parts(data: bytes | IO[bytes]) -> Iterator[bytes]:
    file = io.BytesIO(data) if isinstance(data, bytes) else data
    file.seek(0)
    while part := file.read(PART_BYTES):
        yield part


def keep_draft(upload: Upload, data: bytes | IO[bytes]) -> Upload:
    """Save a new upload. It is pending until its last part is in, so half a file is never a draft."""
    sweep_uploads()
    upload.status = Upload.Status.PENDING
    with writing(upload):
        with transaction.atomic():
            lock_place(upload)
            upload.save()
        for part in _parts(data):
            upload.parts.create(compressed=zlib.compress(part, 1))
        update_pending(upload, status=Upload.Status.DRAFT)
    return upload


def save_draft(upload: Upload) -> None:
    """Keep how the user would have it read, unless its import has begun."""
    upload.active_at = timezone.now()
    Upload.objects.filter(pk=upload.pk, status=Upload.Status.DRAFT).update(
        kind=upload.kind,
        choices=upload.choices,
        new_survey=upload.new_survey,
        watched=upload.watched,
        active_at=upload.active_at,
    )


def update_pending(upload: Upload, **values: Any) -> None:
    pending = Upload.objects.filter(pk=upload.pk, status=Upload.Status.PENDING)
    if not pending.update(**values, active_at=timezone.now()):
        raise Refused("The import was canceled. Nothing was stored; try again.")
    for name, value in values.items():
        setattr(upload, name, value)
