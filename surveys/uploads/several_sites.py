"""A file that holds several sites, by a column or a sheet each, is imported once for each."""

from dataclasses import replace

from surveys.accounts.models import Jurisdiction
from surveys.models import Merge, Site, Upload
from surveys.readers import ALL_SHEETS, ALL_SITES, Choices, ReadFile
from surveys.readers.findings import quoted
from surveys.readers.lexicon import site_key
from surveys.vocabulary.details import first_few

# Questions on how the file was made, and not on the place or the day of one part.
_OF_EVERY_PART = ("selection", "descriptor", "invalid_rows")


def site_named(jurisdiction: Jurisdiction, name: str, *, or_code: bool = False) -> Site | None:
    """The active site of this name, whatever its case and punctuation. One that is spelled the same goes first.

    A site also answers to the names of those that were merged into it.
    """
    sites = sorted(jurisdiction.sites.all(), key=lambda site: (site.archived, site.name.casefold() != name.casefold()))
    named = [site for site in sites if is_named(name, site.name, *[site.code] * or_code)]
    successors = Merge.objects.successors(jurisdiction) if named and named[0].archived else {}
    active = {site.pk: site for site in sites if not site.archived}
    return next(filter(None, (active.get(successors.get(site.pk, site.pk)) for site in named)), None)


def is_named(name: str, *names: str) -> bool:
    return site_key(name) in map(site_key, names)


def for_site(choices: Choices, file: ReadFile, name: str) -> Choices:
    """With the sheet, or the site in the file, that has this name."""

    def named(parts: tuple[str, ...]) -> str | None:
        return next((part for part in parts if is_named(name, part)), None) if len(parts) > 1 else None

    return replace(
        choices,
        sheet=named(file.layout.data_sheets) or choices.sheet,
        file_site=named(file.layout.sites) or choices.file_site,
    )


def not_yet_imported(upload: Upload, file: ReadFile) -> list[str]:
    """The other sites that a file names, or else its other sheets of measurements, less any that were skipped."""
    layout, done = file.layout, _imports(upload.jurisdiction, upload.digest)
    skipped = [*skipped_parts(upload, file), *(part for each in done for part in each.skipped)]
    done += [Choices(sheet=sheet, file_site=site) for sheet, site in skipped]
    if layout.sites and layout.site != ALL_SITES:
        own = (upload.choices.get("sheet"), layout.sheet)
        taken = {site_key(each.file_site or "") for each in done if each.sheet in own}
        if left := [site for site in layout.sites if site_key(site) not in taken]:
            return left
    sheets = {each.sheet for each in done}
    if upload.status != Upload.Status.WITHDRAWN:  # its own sheet may have been read without being chosen
        sheets.add(layout.sheet)
    return [] if ALL_SHEETS in sheets else [name for name in layout.data_sheets if name not in sheets]


def skipped_parts(upload: Upload, file: ReadFile) -> list[list[str]]:
    """Going on from a draft skips the draft's own part too."""
    own = [[file.layout.sheet, file.layout.site]] if upload.status == Upload.Status.DRAFT else []
    return [*Choices.from_json(upload.choices).skipped, *own]


def answers_for_other_parts(upload: Upload, file: ReadFile) -> dict[str, str]:
    """Those about the whole file, from its imported parts that have the same headings. The latest answer holds."""
    parts = upload.jurisdiction.uploads.published().filter(digest=upload.digest, signature=file.layout.signature)
    return {
        key: value
        for stored in parts.exclude(portion="").order_by("pk").values_list("choices", flat=True)
        for key, value in Choices.from_json(stored).answers.items()
        if key.partition(":")[0] in _OF_EVERY_PART
    }


def still_to_import(left: list[str]) -> str:
    return f"Not yet imported: {first_few(map(quoted, left), len(left))}." if left else ""


def _imports(jurisdiction: Jurisdiction, digest: str) -> list[Choices]:
    stored = jurisdiction.uploads.published().filter(digest=digest).values_list("choices", flat=True)
    return [Choices.from_json(each) for each in stored]
