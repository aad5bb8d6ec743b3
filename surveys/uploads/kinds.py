"""What differs between the kinds of file: how each is read, compared with what a site holds, and stored."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from django.conf import settings
from django.utils.module_loading import import_string

from surveys.accounts.models import Jurisdiction, User
from surveys.models import Survey, Upload
from surveys.readers import Choices, ReadFile
from surveys.readers.cells import Bools
from surveys.readers.findings import Inquiry
from surveys.uploads.compared import ComparedTable
from surveys.vocabulary.details import count_of

if TYPE_CHECKING:  # these two call a kind, and its hooks are handed them
    from surveys.uploads.checked import Checked
    from surveys.uploads.preview_form import PreviewForm

File = TypeVar("File", bound=ReadFile)
Progress = Callable[[float], None]
# Stores what remains, in the transaction that makes an import count, and gives further fields of the upload.
Finish = Callable[[], dict[str, Any]]


class FileKind(Generic[File]):
    name: ClassVar[str]  # as in "This is …"
    noun: ClassVar[str]  # of what the file's `size` counts
    title: ClassVar[str] = ""  # of the page that sends it, unless that is named for its destination
    file_label: ClassVar[str]
    file_help: ClassVar[str] = "A spreadsheet or CSV file. You can check it on the next page."
    endings: ClassVar[str | None] = ".csv,.tsv,.txt,.xlsx,.xls,.ods"  # those that the browser offers
    fields: ClassVar[Mapping[str, str]]
    tables: ClassVar[Sequence[ComparedTable]]
    compares_rows: ClassVar[bool] = True  # or else `settle_overlap` finds all that a site has of it
    has_distance: ClassVar[bool] = True  # one for the whole file
    preview_form: ClassVar[type["PreviewForm"] | None] = None  # if it has fields of its own
    reading_share: ClassVar[float] = 0.4  # of an import's progress

    def read_upload(self, upload: Upload, data: bytes | None, progress: Progress) -> File:
        """`data` spares fetching the original."""
        choices = replace(Choices.from_json(upload.choices), units=upload.jurisdiction.units)
        return self.read(upload.original() if data is None else data, choices, upload.jurisdiction)

    def read(self, data: bytes, choices: Choices, jurisdiction: Jurisdiction) -> File:
        raise NotImplementedError

    def without(self, file: File, known: Sequence[Bools]) -> File:
        """`known` marks rows in each of `tables`."""
        raise NotImplementedError

    def amount(self, size: int) -> str:
        return count_of(size, self.noun)

    def find_survey(self, checked: "Checked", inquiry: Inquiry) -> None:
        """Anything of its own that decides where the file goes."""

    def settle_overlap(self, checked: "Checked", inquiry: Inquiry) -> None:
        """What the site already has of it, other than as the same rows of `tables`."""

    def notes(self, file: File) -> list[str]:
        """To be kept with the import."""
        return list(file.notes)

    def days(self, file: File, jurisdiction: Jurisdiction) -> list[date]:
        """Days that include the file's first and last."""
        return self.stated_days(file)

    def stated_days(self, file: File) -> list[date]:
        """Those that its stored rows will not show by their own times."""
        return list(file.facts.days)

    def reference(self, file: File, distance_ft: float) -> dict[str, Any]:
        """The microphone of a survey that is made for this file."""
        return {"distance_ft": distance_ft}

    def settings(self, file: File) -> dict[str, str]:
        """Those of the meter that the survey takes on."""
        return {}

    def place(self, upload: Upload, file: File, by: User | None) -> tuple[list[int], list[int]]:
        """The keys of the microphones that its rows need, and of those that were added for them."""
        return [], []

    def write(self, upload: Upload, file: File, microphones: list[int], by: User | None, progress: Progress) -> Finish:
        """Do the long part, which counts for nothing until it is finished."""
        raise NotImplementedError

    def clear_up(self, upload: Upload) -> None:
        """Delete what is kept outside the database, in the transaction that publishes the upload or discards it."""

    def result_url(self, upload: Upload) -> str:
        raise NotImplementedError

    def preview(self, upload: Upload, file: File) -> dict[str, Any]:
        """What else its preview's template needs."""
        return {}

    @contextmanager
    def undoing_or_restoring(self, upload: Upload, by: User | None) -> Iterator[None]:
        """Wraps the change of the upload's status, to update whatever was made from its rows."""
        yield


def survey_of(upload: Upload) -> Survey:
    assert upload.survey is not None
    return upload.survey


def file_kind(kind: str) -> FileKind[Any]:
    found: FileKind[Any] = import_string(settings.FILE_KINDS[kind])()
    return found


# What a file of rows may turn out to be. Audio is no such file.
TABULAR = [kind for kind in Upload.Kind if kind != Upload.Kind.RECORDING]
