"""The locks of an import."""

from collections.abc import Iterator
from contextlib import contextmanager

from surveys.common.locks import delete_process_lock, process_lock
from surveys.models import Site, Upload
from surveys.sites.locks import follow_move, lock_jurisdiction


def lock_place(upload: Upload) -> None:
    """The site that it goes to, or the jurisdiction if that site is yet to be made."""
    if upload.site_id:
        Site.objects.lock(upload.site_id)
    else:
        lock_jurisdiction(upload.jurisdiction)
    if upload.survey:
        follow_move(upload.survey)
        upload.site_id = upload.survey.site_id


@contextmanager
def sole_writer(upload: Upload, *, wait: bool) -> Iterator[bool]:
    """Says whether the caller now has the upload to itself. A pending one that can be had has lost its writer."""
    with process_lock(upload.uuid, wait=wait) as held:
        yield held
    if held and upload.status == Upload.Status.PUBLISHED:
        delete_process_lock(upload.uuid)
