"""Reading a recording named on the command line: an audio file, or a folder of them."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from surveys.management.base import number_between, time_zone_named
from surveys.readers import Choices
from surveys.readers.audio.calibration import CALIBRATOR_RANGE_DB, FULL_SCALE_RANGE_DB
from surveys.readers.audio.files import Source, has_audio_name, looks_like_audio
from surveys.readers.audio.reader import read_audio
from surveys.readers.audio.result import AudioLog

FOR_AUDIO = ("full_scale_db", "calibration", "calibration_db", "time_zone")
FOR_A_TABLE = ("column", "sheet", "date_order", "day", "file_site")


def add_audio_options(parser: CommandParser, *, with_zone: bool = True) -> None:
    group = parser.add_argument_group("reading audio (a recording may state its calibration, or hold the tone itself)")
    either = group.add_mutually_exclusive_group()
    either.add_argument(
        "--full-scale-db",
        type=number_between(*FULL_SCALE_RANGE_DB),
        metavar="DB",
        help="the peak sound level at 0 dBFS, which is 3 dB above the level of a full-scale sine",
    )
    either.add_argument(
        "--calibration", type=Path, metavar="FILE", help="a calibrator's tone, recorded at the same gain"
    )
    group.add_argument(
        "--calibration-db",
        type=number_between(*CALIBRATOR_RANGE_DB),
        metavar="DB",
        help="the calibrator's level (default: 94)",
    )
    if with_zone:
        group.add_argument("--time-zone", type=time_zone_named, metavar="NAME", help="the street's, as America/Chicago")


def read_if_audio(path: Path, options: Mapping[str, Any], choices: Choices) -> AudioLog | None:
    """None if it is some other file."""
    tone = options["calibration"]
    try:
        if (sources := find_audio(path, tone)) is None:
            _refuse_any(FOR_AUDIO, options, f"is for audio, and {path} is not audio")
            return None
        _refuse_any(FOR_A_TABLE, options, f"is for a table, and {path} is audio")
        return read_audio(
            sources,
            choices=choices,
            zone=options["time_zone"],
            full_scale_db=options["full_scale_db"],
            tone_file=tone and source_at(tone, tone.name),
            calibrator_db=options["calibration_db"],
        )
    except OSError as error:
        raise CommandError(f"{error.filename or path} could not be read: {error.strerror}.") from None


def find_audio(path: Path, tone: Path | None) -> list[Source] | None:
    """The file, or those in the folder apart from the tone's. None if it is some other file."""
    if path.is_dir():
        return list(_sources_in(path, tone))
    return [source_at(path, path.name)] if looks_like_audio(path.name, _first_bytes(path)) else None


def _first_bytes(path: Path) -> bytes:
    if path.exists() and not path.is_file():  # a pipe can only be read once
        return b""
    with path.open("rb") as file:
        return file.read(12)


def _sources_in(folder: Path, tone: Path | None) -> Iterator[Source]:
    """A recorder may keep a folder for each day, and the calibrator's file may lie among the rest."""

    def stop(error: OSError) -> None:
        raise error

    for parent, folders, names in os.walk(folder, onerror=stop):
        folders[:] = [name for name in folders if not _is_hidden(name)]
        for path in (Path(parent, name) for name in names if has_audio_name(name) and not _is_hidden(name)):
            if not (tone and path.resolve() == tone.resolve()):
                yield source_at(path, path.relative_to(folder).as_posix())


def _is_hidden(name: str) -> bool:
    """As a card's trash is, and the "._" twin that macOS gives each file."""
    return name.startswith((".", "$")) or name == "System Volume Information"


def source_at(path: Path, name: str) -> Source:
    return Source(name, lambda: path.open("rb"))


def _refuse_any(names: tuple[str, ...], options: Mapping[str, Any], why: str) -> None:
    if name := next((name for name in names if options[name]), None):
        raise CommandError(f"--{name.replace('_', '-')} {why}.")
