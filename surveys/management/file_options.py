"""Reading a FILE named on the command line, with the options that settle what it leaves open."""

import shlex
from argparse import ArgumentTypeError
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from surveys.readers import FIELDS, LEAVE_OUT, MAX_BYTES, Choices, PassbyFile, Question, ReadFile
from surveys.readers.audio.calibration import FULL_SCALE
from surveys.readers.audio.result import AudioLog
from surveys.readers.audio.starts import NO_START, TIME_ZONE
from surveys.readers.findings import quoted
from surveys.readers.passbys.selection import ALL, LOUD, SELECTION
from surveys.vocabulary.details import count_of
from surveys.vocabulary.time_watched import LEAVE, UNWATCHED, parse_period
from surveys.vocabulary.units import MPH_PER

MOST_PROBLEMS_SHOWN = 20
WITH_OWN_OPTION = ("sheet", "file_site", "date_order", "speed_unit", "column", "category", "exhaust")
REMEDIES = {
    SELECTION: f"Add --loud-only if it has only the loud ones, or --answer {SELECTION}={ALL} if it has every vehicle.",
    UNWATCHED: "Correct --watched, or add --allow-unwatched.",
    FULL_SCALE: "Add --full-scale-db DB, or --calibration FILE with a calibrator’s tone (and --calibration-db, if "
    "that is not 94 dB).",
    NO_START: f"Add --start with its date and time, or --answer {NO_START}=unknown.",
    TIME_ZONE: "Add --time-zone with the street’s zone, such as America/Chicago.",
}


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
    group.add_argument("--day", metavar="YYYY-MM-DD", help="the date to use for times that have no date")
    group.add_argument(
        "--file-site", metavar="NAME", help="which of the file's sites or monitors to read, or * for all"
    )
    group.add_argument(
        "--answer", action="append", default=[], metavar="KEY=VALUE", help="the answer to any other question"
    )
    if "category" in fields:
        group.add_argument(
            "--category",
            action="append",
            default=[],
            metavar="WORD=CODE",
            help="the category that a word in the file stands for",
        )
        group.add_argument(
            "--exhaust",
            action="append",
            default=[],
            metavar="WORD=JUDGMENT",
            help="the exhaust judgment that a word in the file stands for",
        )
        group.add_argument("--speed-unit", choices=[*MPH_PER, LEAVE_OUT])


def add_watched_options(parser: CommandParser) -> None:
    group = parser.add_argument_group("how often loud vehicles pass")
    group.add_argument(
        "--loud-only", action="store_true", default=None, help="the file has only the loud vehicles, as a camera's does"
    )
    group.add_argument(
        "--watched",
        action="append",
        type=_period,
        metavar="START/END",
        help=(
            "a period in which vehicles were being recorded, as ISO times on the file's clock. Repeat the option for "
            "each period (default: from the first vehicle to the last, less any breaks)"
        ),
    )
    group.add_argument(
        "--allow-unwatched",
        action="store_true",
        default=None,
        help="leave vehicles outside those periods out of the rate, instead of stopping",
    )


def _period(text: str) -> tuple[datetime, datetime]:
    try:
        return parse_period(text)
    except ValueError as error:
        raise ArgumentTypeError(error) from None


def choices_from(options: Mapping[str, Any], fields: Mapping[str, str] = FIELDS) -> Choices:
    choices = Choices(
        sheet=options["sheet"],
        file_site=options["file_site"],
        date_order=options["date_order"],
        distance_ft=options.get("distance_ft"),
        day=options["day"],
        skip_unknown=options["skip_bad_rows"],
    )
    if options.get("speed_unit"):
        choices = choices.answered("speed_unit", options["speed_unit"])
    choices = with_answers(choices, options, fields)
    if options.get("loud_only"):
        if choices.answers.get(SELECTION, LOUD) != LOUD:
            raise CommandError(f"--loud-only contradicts --answer {SELECTION}={choices.answers[SELECTION]}.")
        choices = choices.answered(SELECTION, LOUD)
    return choices.answered(UNWATCHED, LEAVE) if options.get("allow_unwatched") else choices


def with_answers(choices: Choices, options: Mapping[str, Any], fields: Mapping[str, str] = FIELDS) -> Choices:
    for option in ("column", "category", "exhaust", "answer"):
        for pair in options.get(option, ()):
            # A heading may hold "=", and so may a word; a field and a code never do.
            name, equals, value = pair.partition("=") if option == "column" else pair.rpartition("=")
            if not equals:
                raise CommandError(f"--{option} takes two parts joined by =, but “{pair}” has only one.")
            if option == "column" and name not in fields:
                raise CommandError(f"--column: “{name}” is not a field. The fields are {', '.join(fields)}.")
            try:
                choices = choices.answered(name if option == "answer" else f"{option}:{name}", value)
            except ValueError:
                raise CommandError(f"--answer: no question has the key “{name}”.") from None
    return choices


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # One byte over the limit is enough for the reader to refuse it.
            return file.read(MAX_BYTES + 1) if path.stat().st_size > MAX_BYTES else file.read()
    except OSError as error:
        raise CommandError(f"{path} could not be read: {error.strerror}.") from None


def notes_or_refuse(path: Path, file: ReadFile, choices: Choices) -> list[str]:
    """The file's notes, or else stop with all that it leaves open and all that is wrong with it."""
    problems = [str(problem) for problem in file.problems[:MOST_PROBLEMS_SHOWN]]
    parts, remedy = "rows", "Correct these rows, or add --skip-bad-rows to leave them out."
    if isinstance(file, AudioLog):
        parts, remedy = "files", "Replace these files, or add --skip-bad-rows to use all the sound that can be read."
    if file.bad_rows > MOST_PROBLEMS_SHOWN:
        problems.append(f"... and more: {file.bad_rows:,} {parts} are bad in all.")
    if file.questions or (problems and not (choices.skip_unknown and file.has_good_rows)):
        lines = [*(line for question in file.questions for line in _with_remedy(question)), *problems]
        if file.has_good_rows and file.bad_rows and not choices.skip_unknown:
            lines.append(remedy)
        if isinstance(file, PassbyFile) and file.looks_like_log:
            lines.insert(0, "If it is a meter’s log, read it with the meterlog command instead.")
        raise CommandError("\n  ".join([f"{path} was not used.", *lines]))
    if isinstance(file, AudioLog):
        return [*file.notes, *(f"{problem} What could not be used is left out." for problem in problems)]
    heard = _how_heard(file) if isinstance(file, PassbyFile) else ()
    return [*file.notes, *(f"Left out: {problem}" for problem in problems), *heard]


def _how_heard(file: PassbyFile) -> Iterator[str]:
    """What a page's preview shows."""
    if len(file.microphones) > 1:
        places = [each.position.written() for each in file.microphones]
        yield (
            f"The file has {len(places)} microphones: {'; '.join(places)}. An assessment counts the "
            f"{file.vehicles_at(file.reference):,} of its {count_of(file.size, 'vehicle')} that are at the reference "
            f"microphone, {places[file.reference]}."
        )
    if file.layout.timing:
        yield f"Speeds are calculated from the times under {', '.join(map(quoted, file.layout.timing))}."


def _with_remedy(question: Question) -> Iterator[str]:
    if question.key in REMEDIES:
        yield f"{question.text} {REMEDIES[question.key]}"
        return
    option, _, name = question.key.partition(":")
    if option not in WITH_OWN_OPTION:
        option, name = "answer", question.key
    answers = {shlex.quote(f"{name}={value}" if name else value): text for value, text in question.options}
    yield f"{question.text} Answer with --{option.replace('_', '-')} and one of: {', '.join(answers)}"
    if option == "answer":
        yield from (f"  {answer}: {text}" for answer, text in answers.items())
    if question.key == "curb":
        yield "  For one microphone, --distance-ft gives the distance from the lane center itself."
