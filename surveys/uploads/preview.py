"""What the preview's buttons do. A large file's Import is carried out by a job, and a small one's at once."""

from typing import Any
from uuid import UUID

from django.contrib.messages import INFO, SUCCESS, WARNING
from django.http import QueryDict
from django.urls import reverse
from django.utils.html import format_html

from surveys.accounts.models import User
from surveys.common.edits import Refused
from surveys.jobs.queue import Outcome, enqueue, find_job
from surveys.models import Job, Upload
from surveys.readers import UnreadableFile
from surveys.sites.specialist import offers_studies
from surveys.uploads import importing, recovery, several_sites
from surveys.uploads.checked import Checked
from surveys.uploads.checking import check_upload
from surveys.uploads.drafts import save_draft
from surveys.uploads.kinds import TABULAR, Progress, file_kind
from surveys.uploads.preview_form import PreviewForm, as_shown
from surveys.uploads.reading import read_upload, read_with_earlier_answers

NOT_AS_SHOWN = "Nothing was stored, because this preview has changed since you last saw it. Check it again."


class Preview:
    """A draft as its page showed it, with the form that was `posted` from there, if any."""

    def __init__(
        self,
        upload: Upload,
        posted: QueryDict | None,
        checked: Checked | None = None,
        *,
        progress: Progress = lambda share: None,
    ) -> None:
        self.shown, self.progress = as_shown(upload, posted or QueryDict()), progress
        self.checked = checked or check_upload(self.shown, read_upload(self.shown, progress=progress), remember=True)
        self.listed = self.checked.file.bad_rows, self.checked.file.problems
        form_class = self.checked.kind.preview_form or PreviewForm
        self.form = form_class(data=posted, draft=self.shown, checked=self.checked)
        self.template = f"surveys/uploads/preview_{self.checked.upload.kind}.html"

    def context(self) -> dict[str, Any]:
        """What its template needs beside the form."""
        checked, upload = self.checked, self.checked.upload
        offered = TABULAR if offers_studies(upload.jurisdiction) else (Upload.Kind.PASSBYS, Upload.Kind.LOG)
        others = [(name.value, file_kind(name)) for name in offered if name != upload.kind]
        own = checked.kind.preview(upload, checked.file)
        # The site has this part, and the file has others.
        is_known = checked.repeated or (checked.refusal and upload.portion)
        own["can_skip"] = is_known and not upload.is_audio and several_sites.not_yet_imported(upload, checked.file)
        return {"upload": upload, "checked": checked, "file": checked.file, "other_kinds": others, **own}

    def save(self, draft: Upload, *, check: bool = False) -> Checked:
        """Keep the form's draft, if it can be read. With `check`, gives what importing it would do."""
        shown, now = self.shown, self.checked
        if any(getattr(draft, name) != getattr(shown, name) for name in ("kind", "choices", "new_survey", "watched")):
            if draft.is_large:  # two readings of it may not fit in memory, and a job does not show this one again
                self.checked.file = None
            try:
                if draft.kind != shown.kind or "sheet" in self.form.changed_data:
                    file = read_with_earlier_answers(draft, remember=True)
                else:
                    file = read_upload(draft, progress=self.progress)
            except UnreadableFile as error:
                raise Refused(f"This file cannot be read as {file_kind(draft.kind).name}. {error}") from None
            now = check_upload(draft, file, remember=True) if check else now
        save_draft(draft)
        now.upload.active_at = draft.active_at
        return now

    def import_as_shown(self, now: Checked, *, by: User | None, progress: Progress = lambda share: None) -> Outcome:
        if not self.form.showed(now):
            return Outcome(now.upload.get_absolute_url(), [(WARNING, NOT_AS_SHOWN)])
        # Leaving rows out is agreed to for those that the page listed.
        file = now.file
        skip = "skip_bad_rows" in self.form.data and self.listed == (file.bad_rows, file.problems)
        upload = importing.import_checked(now, by=by, skip_bad_rows=skip, progress=progress)
        replaced = f", in place of {' and '.join(map(str, now.replaces))}" * bool(now.replaces)
        told = [(SUCCESS, f"Imported {now.kind.amount(file.size)} from {upload}{replaced}.")]
        if left := several_sites.not_yet_imported(upload, file):
            link, words = reverse("another_site", args=[upload.uuid]), several_sites.still_to_import(left)
            told.append((INFO, format_html('{} <a href="{}">Import the next</a>', words, link)))
        return Outcome(now.kind.result_url(upload), told)


def without_token(posted: QueryDict) -> str:
    """The form, as a job's argument."""
    posted = posted.copy()
    posted.pop("csrfmiddlewaretoken", None)
    return posted.urlencode()


def enqueue_import(upload: Upload, posted: QueryDict, *, by: User) -> Job:
    return enqueue(
        run_import,
        {"uuid": upload.uuid, "posted": without_token(posted)},
        jurisdiction=upload.jurisdiction,
        title=f"Importing {upload}",
        by=by,
        back_url=upload.get_absolute_url(),
        key=upload.uuid,
    )


def latest_import_job(upload: Upload) -> Job | None:
    return find_job(run_import, upload.uuid, jurisdiction=upload.jurisdiction)


def run_import(job: Job, *, uuid: UUID, posted: str) -> Outcome:
    assert job.by is not None
    uploads = Upload.objects.editable_by(job.by).filter(uuid=uuid)
    if (upload := uploads.first()) and upload.status == Upload.Status.PENDING:  # as an earlier attempt left it
        recovery.recover(upload=upload, wait=True)
    if (upload := uploads.first()) is None:
        return Outcome(job.jurisdiction.get_absolute_url(), [(WARNING, "The import was canceled. Nothing was stored.")])
    if upload.status != Upload.Status.DRAFT:  # that attempt had just finished
        return Outcome(file_kind(upload.kind).result_url(upload), [(SUCCESS, f"Imported {upload}.")])
    try:
        preview = Preview(upload, QueryDict(posted))
    except UnreadableFile as error:
        raise Refused(f"{upload}: {error}") from None
    if not (form := preview.form).is_valid():
        errors = (f"{field.label}: {' '.join(map(str, field.errors))}" for field in form if field.errors)
        raise Refused(" ".join(["Nothing was stored.", *errors, *map(str, form.non_field_errors())]))
    now = preview.save(**form.values(), check=True)
    read = now.kind.reading_share
    job.report_progress(read)
    return preview.import_as_shown(
        now, by=job.by, progress=lambda share: job.report_progress(read + (1 - read) * share)
    )
