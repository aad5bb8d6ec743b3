"""Reading a FILE named on the command line, with the options that settle what it leaves open."""

import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from surveys.categories import BUILT_IN, Catalogue
from surveys.details import counted
from surveys.readers import (
    ALL_SITES,
    FIELDS,
    MAX_BYTES,
    Choices,
    LogFile,
    PassbyFile,
    Question,
    read_passbys,
)
from surveys.readers.dropoff.table import DropoffFile
from surveys.readers.findings import quoted

MOST_PROBLEMS_SHOWN = 20


def add_file_options(parser: CommandParser, fields: Mapping[str, str] = FIELDS) -> None:
    group = parser.add_argument_group("reading the file (an ordinary file needs none of these)")
    group.add_argument("--skip-bad-rows", action="store_true", help="leave bad rows out instead of stopping")
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADING",
        help=f"the column to read a field from, or nothing after = to ignore it. Fields: {', '.join(fields)}",
    )
    group.add_argument("--sheet", help="the workbook's sheet to read, or * for all that hold the same table")
    group.add_argument("--date-order", choices=["dmy", "mdy", "ymd"])
    group.add_argument("--day", metavar="YYYY-MM-DD", help="the date of times that have none")
    if "category" in fields:
        group.add_argument("--file-site", metavar="NAME", help="of the sites that a column names, the one to read")
        group.add_argument("--category", action="append", default=[], metavar="WORD=CODE", help="what a word means")
        group.add_argument("--exhaust", action="append", default=[], metavar="WORD=JUDGMENT", help="what a word means")
        group.add_argument("--speed-unit", choices=["mph", "km/h"])


def choices_from(options: Mapping[str, Any], fields: Mapping[str, str] = FIELDS) -> Choices:
    choices = Choices(
        sheet=options["sheet"],
        file_site=options.get("file_site") or ALL_SITES,
        date_order=options["date_order"],
        speed_unit=options.get("speed_unit"),
        day=options["day"],
        skip_unknown=options["skip_bad_rows"],
    )
    for option in ("column", "category", "exhaust"):
        for pair in options.get(option, ()):
            # A heading may hold "=", and so may a word; a field and a code never do.
            name, equals, value = pair.partition("=") if option == "column" else pair.rpartition("=")
            if not equals:
                raise CommandError(f"--{option} takes two parts joined by =, and “{pair}” has one.")
            if option == "column" and name not in fields:
                raise CommandError(f"--column: “{name}” is not a field. The fields are {', '.join(fields)}.")
            choices = choices.answered(f"{option}:{name}", value)
    return choices


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # One byte over the limit is enough for the reader to refuse it.
            return file.read(MAX_BYTES + 1) if path.stat().st_size > MAX_BYTES else file.read()
    except OSError as error:
        raise CommandError(f"{path} could not be read: {error.strerror}.") from None


def read_or_refuse(
    path: Path, data: bytes, choices: Choices, *, catalogue: Catalogue = BUILT_IN, time_zone: str = "UTC", **more: float
) -> tuple[PassbyFile, list[str]]:
    """Return the file and its warnings, or stop with everything that is wrong with it."""
    file = read_passbys(data, choices=choices, catalogue=catalogue, time_zone=time_zone, **more)
    return file, [*warnings_or_refuse(path, file, choices), *_how_heard(file)]


def warnings_or_refuse(path: Path, file: PassbyFile | LogFile | DropoffFile[Any], choices: Choices) -> list[str]:
    problems = [str(problem) for problem in file.problems[:MOST_PROBLEMS_SHOWN]]
    if file.bad_rows > MOST_PROBLEMS_SHOWN:
        problems.append(f"... and more: {file.bad_rows:,} rows are bad in all.")
    if file.questions or (problems and not (choices.skip_unknown and file.has_good_rows)):
        lines = [*map(_with_remedy, file.questions), *problems]
        if file.has_good_rows and file.bad_rows and not choices.skip_unknown:
            lines.append("Correct these rows, or add --skip-bad-rows to leave them out.")
        raise CommandError("\n  ".join([f"{path} was not used.", *lines]))
    return [*file.warnings, *(f"Left out: {problem}" for problem in problems)]


def refuse_other_distance(file: PassbyFile, distance_ft: float | None) -> None:
    if file.has_several_distances and distance_ft not in (None, file.distance_ft):
        raise CommandError("The file gives the distance of each of its microphones. Leave out --distance-ft.")


def _how_heard(file: PassbyFile) -> Iterator[str]:
    """What a page's preview shows."""
    if len(file.microphones) > 1:
        places = [each.position.written() for each in file.microphones]
        yield (
            f"The file has {len(places)} microphones: {'; '.join(places)}. An assessment counts the "
            f"{file.vehicles_at(file.reference):,} of its {counted(file.vehicles, 'vehicle')} that are at the "
            f"reference, {places[file.reference]}."
        )
    if file.layout.site == ALL_SITES and file.layout.sites:
        yield f"To read one site, add --file-site and its name, such as {shlex.quote(file.layout.sites[0])}."
    if file.layout.timing:
        yield f"Speeds are worked out from the times under {', '.join(map(quoted, file.layout.timing))}."


def _with_remedy(question: Question) -> str:
    option, _, name = question.key.partition(":")
    answers = [shlex.quote(f"{name}={value}" if name else value) for value, _ in question.options]
    flag = f"--{option.replace('_', '-')}"
    return f"{question.text} Answer with {flag} and one of: {', '.join(answers)}" if answers else question.text
