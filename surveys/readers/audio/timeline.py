"""A recording's files, laid out in time, as one stream of blocks."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from io import BufferedReader
from typing import cast

from surveys.readers.audio.decoding import Block, ChannelPicker, decode
from surveys.readers.audio.endings import fault_in_ending
from surveys.readers.audio.files import FORMATS, AudioFile, BadFile, Source, read_header
from surveys.readers.audio.starts import find_starts
from surveys.readers.findings import Inquiry
from surveys.readers.limits import UnreadableFile
from surveys.readers.notes import Note

MAX_HOURS = 250
MAX_FILES = 20_000
MAX_DAYS = 366
FOLLOW = "follow"
# A start is given to the second, so a file that seems to begin within one of the last's end carries straight on.
_ROUNDING_S = 0.999
_UNDATED = "has no time, so Passby cannot put it in order. Add its start to its name, as in 2026-06-12 23-00-00."


class Timeline:
    """Making one reads only the headers, so that most questions are asked before the long work."""

    def __init__(
        self, sources: Sequence[Source], zone: tzinfo | None, inquiry: Inquiry, *, any_channel: bool = False
    ) -> None:
        if not sources:
            raise UnreadableFile(f"There is no {FORMATS} file here.")
        if len(sources) > MAX_FILES:
            raise _too_much(f"has more than {MAX_FILES:,} files")
        self.inquiry, self.picker = inquiry, ChannelPicker(inquiry, any_channel=any_channel)
        self.faults: dict[str, str] = {}  # the first of each file, under its name
        files = list(self._read_headers(sorted(sources, key=lambda source: _natural_order(source.name))))
        starts = find_starts(files, zone, inquiry)
        files = self._without_copies(files, starts)
        if starts:
            for file in files:
                if file not in starts:
                    self.report(file, _UNDATED)
            files = sorted((file for file in files if file in starts), key=lambda file: _epoch_s(starts[file]))
        elif len(files) > 1:
            inquiry.note(Note.JOINED_BY_NAME)
        self.files = files
        self.started_at = starts[files[0]] if starts else None
        self._stamps_s = {file: _epoch_s(starts[file]) - _epoch_s(starts[files[0]]) for file in files if starts}
        _check_hours(sum(file.seconds for file in files if file.source.name not in self.faults))
        if starts and self._stamps_s[files[-1]] > MAX_DAYS * 86_400:
            raise _too_much(f"spans more than {MAX_DAYS} days, from {files[0].source} to {files[-1].source}")

    @property
    def is_settled(self) -> bool:
        """Whether the headers leave nothing to ask or to mend before the sound is read."""
        faulty = self.faults and not self.inquiry.choices.skip_unknown
        return bool(self.files) and not (self.inquiry.questions or faulty)

    @property
    def layout(self) -> list[object]:
        """All that `blocks` depends on."""
        answers = self.inquiry.choices.answers
        files = [(file.source.name, file.size, self._stamps_s.get(file)) for file in self.files]
        return [files, answers.get("channel"), answers.get("overlap") == FOLLOW]

    @property
    def spans_s(self) -> dict[str, tuple[float, float]]:
        """Where each file lies, under its name, by the lengths that the headers give."""
        follow, spans, reached_s = self.inquiry.choices.answers.get("overlap") == FOLLOW, {}, 0.0
        for file in self.files:
            begins_s = self._begins_s(file, reached_s, follow=follow)
            spans[file.source.name] = begins_s, begins_s + file.seconds
            reached_s = max(reached_s, begins_s + file.seconds)
        return spans

    def _begins_s(self, file: AudioFile, reached_s: float, *, follow: bool) -> float:
        stamp_s = self._stamps_s.get(file, reached_s)
        carries_on = stamp_s - reached_s < _ROUNDING_S and (follow or reached_s - stamp_s < _ROUNDING_S)
        return reached_s if carries_on else stamp_s

    def report(self, file: AudioFile, fault: str) -> None:
        self.faults.setdefault(file.source.name, f"{file.source} {fault}")

    def blocks(self) -> Iterator[tuple[Block, bool]]:
        """Each in seconds from the recording's start, and whether it repeats time that an earlier file covered."""
        follow = self.inquiry.choices.answers.get("overlap") == FOLLOW
        reached_s = heard_s = 0.0
        for file in self.files:
            begins_s = self._begins_s(file, reached_s, follow=follow)
            for block in decode(file, self.picker, self.report):
                block = replace(block, start_s=begins_s + block.start_s)
                old, new = block.split(max(0, round((reached_s - block.start_s) * file.rate_hz)))
                if block.end_s > (MAX_DAYS + 1) * 86_400:
                    self.report(file, "is damaged: its times are impossible.")
                    break
                if len(old.samples):
                    yield old, True
                if len(new.samples):
                    reached_s, heard_s = new.end_s, heard_s + new.end_s - new.start_s
                    _check_hours(heard_s)
                    yield new, False

    def _read_headers(self, sources: Sequence[Source]) -> Iterator[AudioFile]:
        for source in sources:
            try:
                file = read_header(source)
            except BadFile as fault:
                self.faults[source.name] = f"{source} {fault}"
                continue
            if ending := fault_in_ending(file):
                self.report(file, ending)
            yield file

    def _without_copies(self, files: list[AudioFile], starts: dict[AudioFile, datetime]) -> list[AudioFile]:
        alike = Counter((starts.get(file), file.size) for file in files)
        kept: dict[object, AudioFile] = {}
        for file in files:
            key = starts.get(file), file.size
            if kept.setdefault((key, alike[key] > 1 and _digest(file.source)), file) is not file:
                self.inquiry.note(Note.REPEATED_SOUND)
        return list(kept.values())


def _digest(source: Source) -> bytes:
    with source.open() as file:
        return hashlib.file_digest(cast(BufferedReader, file), "sha256").digest()


def _natural_order(name: str) -> list[str]:
    """Part 2 comes before part 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]


def _epoch_s(start: datetime) -> float:
    return start.replace(tzinfo=start.tzinfo or UTC).timestamp()


def _check_hours(seconds: float) -> None:
    if seconds > MAX_HOURS * 3600:
        raise _too_much(f"holds more than {MAX_HOURS} hours of sound")


def _too_much(what: str) -> UnreadableFile:
    return UnreadableFile(f"The recording {what}, which is over the limit. Split it up and import each part.")
