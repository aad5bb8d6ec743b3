"""Notice damage to an XLS file, which has no checksum.

A sheet is a chain of records, each giving its own length. Where one length is wrong, calamine
skips the rows beneath without a word.
"""

import struct
from collections.abc import Sequence

_BEGIN, _END = 0x0809, 0x000A
_STREAM_NAMES = tuple(f"{name}\0".encode("utf-16-le") for name in ("Workbook", "Book"))
_SMALLEST_STREAM = 4096  # A smaller one is stored another way, and is not checked.
_ENTRY_BYTES = 128


def has_broken_records(data: bytes) -> bool:
    """Whether a sheet's records fail to lead to its end. Damage to the container is left to calamine."""
    try:
        stream = _workbook_stream(data)
    except (struct.error, IndexError):
        return False
    at = depth = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if not depth and kind != _BEGIN:
            break  # padding
        if not kind or (kind == _END and length):
            return True
        depth += (kind == _BEGIN) - (kind == _END)
        at += 4 + length
    return depth > 0


def _workbook_stream(data: bytes) -> bytes:
    """A compound file is a small disk: sectors, a table that chains them, and a directory."""
    size = 4096 if data[30] == 12 else 512

    def sector(number: int) -> bytes:
        return data[(number + 1) * size : (number + 2) * size]

    def numbers(block: bytes) -> Sequence[int]:
        return struct.unpack_from(f"<{len(block) // 4}i", block)

    sectors = len(data) // size
    table_sectors, more = list(numbers(data[76:512])), numbers(data[68:72])[0]
    while more >= 0 and len(table_sectors) < sectors:
        *listed, more = numbers(sector(more)) or [-1]
        table_sectors += listed
    following = numbers(b"".join(sector(each) for each in table_sectors[:sectors] if each >= 0))

    def chain(number: int) -> bytes:
        parts: list[bytes] = []
        while number >= 0 and len(parts) < sectors:
            parts.append(sector(number))
            number = following[number]
        return b"".join(parts)

    directory = chain(numbers(data[48:52])[0])
    for at in range(0, len(directory), _ENTRY_BYTES):
        if directory.startswith(_STREAM_NAMES, at):
            start, length = struct.unpack_from("<iI", directory, at + 116)
            return chain(start)[:length] if length >= _SMALLEST_STREAM else b""
    return b""
