"""When each file began, by its metadata or its name."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from pathlib import PurePath

from surveys.readers.audio.files import AudioFile
from surveys.readers.findings import Inquiry
from surveys.readers.notes import Note

TIME_ZONE, NO_START = "time_zone", "clock:missing"

_DATE = r"(?<!\d)(?P<year>(?:19|20)\d\d)[-_.:/ ]?(?P<month>\d\d)[-_.:/ ]?(?P<day>\d\d)"
_TIME = r"(?P<hour>\d\d|\d(?=\D))[-_.:h ]?(?P<minute>\d\d)[-_.:m ]?(?P<second>\d\d)"
_STAMP = re.compile(
    rf"{_DATE}(?:[-_T ]{{0,3}}| at ){_TIME}(?:\.\d+|\d{{3}})?(?!\d)"
    r"(?:\s?(?P<half>[AaPp])[Mm](?![A-Za-z]))?"
    r"(?P<zone>Z(?![A-Za-z])|[-_ ]?UTC(?:[+-]\d\d?(?::?\d\d)?)?|\+\d\d:?\d\d|-(?:0[3-9]|1[0-2]):?[03]0(?!\d))?"
)
_AUDIOMOTH = re.compile(
    rf"Recorded at {_TIME}(?:\.\d+)? (?P<day>\d\d)/(?P<month>\d\d)/(?P<year>\d{{4}}) \((?P<zone>UTC[-+\d:]*)\)"
)
_AUDIOMOTH_NAME = re.compile(r"\d{8}_\d{6}")
_XL2_ZONE = re.compile(r"Time Zone: (UTC[-+\d:]*)")
_OFFSET = re.compile(r"([+-])(\d\d?):?(\d\d)?$")
# A recorder names a file, and stamps it, within this of each other.
_AGREE_S = 5
_QUARTER_HOUR_S, _FARTHEST_ZONE_S = 900, 14 * 3600
# Up to this much sound is a trial, and stays on the recorder's clock. More has nights, which need the street's.
_TRIAL_S = 3600


def find_starts(files: Sequence[AudioFile], zone: tzinfo | None, inquiry: Inquiry) -> dict[AudioFile, datetime]:
    """Of the files that give one: all with a zone, or all without. `zone` is the street's, if it is known."""
    starts = {file: start for file in files if (start := _start_of(file, inquiry))}
    bare = [file for file, start in starts.items() if not start.tzinfo]
    needs_zone = bool(zone) or sum(file.seconds for file in starts) > _TRIAL_S or 0 < len(bare) < len(starts)
    doubtful = [file for file in bare if _AUDIOMOTH_NAME.fullmatch(_stem(file)) and not _in_metadata(file)]
    if doubtful and needs_zone:
        text = (
            f"{doubtful[0].source} may be from an AudioMoth recorder, which often uses UTC. Which time zone does its "
            "name use?"
        )
        if inquiry.decide("clock:zone", text, {"local": "The street’s local time", "UTC": "UTC"}) == "UTC":
            starts |= {file: starts[file].replace(tzinfo=UTC) for file in doubtful}
    if zone and (foreign := [file for file, start in starts.items() if _is_foreign(start, zone)]):
        stated = str(starts[foreign[0]].tzname())
        text = f"{foreign[0].source} says {stated}, not the street’s time zone. Which zone was the recorder set to?"
        if inquiry.decide("clock:foreign", text, {"local": "The street’s local time", "stated": stated}) == "local":
            starts |= {file: starts[file].replace(tzinfo=None) for file in foreign}
    if zone:
        return {file: at.astimezone(zone) if at.tzinfo else at.replace(tzinfo=zone) for file, at in starts.items()}
    offsets = {start.utcoffset() for start in starts.values()}
    if len(offsets) > 1:
        inquiry.ask(TIME_ZONE, "The files’ times are not all in one time zone.", ())
    elif offsets == {timedelta()} and needs_zone:
        inquiry.ask(TIME_ZONE, "The recording’s times are in UTC, and its nights depend on the street’s time zone.", ())
    elif offsets == {timedelta()}:
        inquiry.note(Note.TIMES_IN_UTC)
    return starts


def _is_foreign(start: datetime, zone: tzinfo) -> bool:
    """As on a meter left in its factory's zone. UTC is chosen on purpose, and an hour is daylight saving time."""
    stated, own = start.utcoffset(), start.astimezone(zone).utcoffset() if start.tzinfo else None
    return bool(stated and own is not None and abs(stated - own) > timedelta(hours=1))


def _start_of(file: AudioFile, inquiry: Inquiry) -> datetime | None:
    named, stated = _parse(_STAMP.search(_stem(file))), _in_metadata(file)
    if not stated:
        return named
    if not named:
        if "com.android.version" not in file.tags:
            return stated
        text = "Some phones note the time when a recording is saved. Is this recording’s time its start or its end?"
        at_end = inquiry.decide("clock:stamp", text, {"start": "The start", "end": "The end"}) == "end"
        return stated - timedelta(seconds=file.seconds * at_end)
    both_zoned = named.tzinfo and stated.tzinfo
    ahead_s = (
        named - stated if both_zoned else named.replace(tzinfo=None) - stated.replace(tzinfo=None)
    ).total_seconds()
    if abs(ahead_s) <= _AGREE_S:
        return named if named.tzinfo else stated
    if stated.utcoffset() == timedelta() and not named.tzinfo:
        # A phone names a file in local time, and stamps it in UTC as it begins or ends.
        for offset_s in (ahead_s, ahead_s + file.seconds):
            if abs(offset_s) <= _FARTHEST_ZONE_S and (offset_s + _AGREE_S) % _QUARTER_HOUR_S <= 2 * _AGREE_S:
                return named
    text = f"The name of {file.source} and its metadata give different start times. Which should Passby use?"
    options = {"names": f"The names, as in {named}", "metadata": f"The metadata, as in {stated}"}
    return named if inquiry.decide("clock:start", text, options) == "names" else stated


def _stem(file: AudioFile) -> str:
    return PurePath(file.source.name).stem


def _in_metadata(file: AudioFile) -> datetime | None:
    """FFmpeg gives a bext chunk's date and time apart, and its description as the comment."""
    comment, day, created = (file.tags.get(key, "") for key in ("comment", "date", "creation_time"))
    zone = found[1] if (found := _XL2_ZONE.search(comment)) else ""
    return (
        _parse(_AUDIOMOTH.search(comment))
        or _parse(_STAMP.match(f"{day} {created}{zone}"))
        or _parse(_STAMP.match(created))
    )


def _parse(found: re.Match[str] | None) -> datetime | None:
    if not found:
        return None
    year, month, day, hour, minute, second = map(int, found.group("year", "month", "day", "hour", "minute", "second"))
    if half := found.groupdict().get("half"):
        hour = hour % 12 + 12 * (half in "Pp")
    try:
        zone = UTC if found["zone"] else None
        if offset := _OFFSET.search(found["zone"] or ""):
            zone = timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
        return datetime(year, month, day, hour, minute, second, tzinfo=zone) if 1900 < year < 2100 else None
    except ValueError:
        return None
