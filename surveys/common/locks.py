"""Locks that hold across threads and processes, and outlast a transaction.

The two kinds differ on PostgreSQL. `named_lock` opens a connection, so it lasts while the caller's own is closed.
`process_lock` uses the caller's, so it is cheap enough for every posted form, and ends if the work's connection does.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from uuid import UUID

from django.conf import settings
from django.core.files import locks
from django.db import Error, connection

# PostgreSQL grants an advisory lock again to the session that has it.
_held_here: set[int] = set()


@contextmanager
def named_lock(name: str, *, shared: bool = False, wait: bool = True) -> Iterator[bool]:
    """Says whether the caller has it. It uses no table, and ends with its process even if that is killed.

    It ends if PostgreSQL restarts, and is not taken again.
    It belongs to a session, so a connection pooler must work by session and not by transaction.
    """
    if connection.vendor == "postgresql":
        with closing(connection.copy()) as own, own.cursor() as cursor:
            cursor.execute(f"SELECT pg_{'try_' * (not wait)}advisory_lock{'_shared' * shared}(hashtext(%s))", [name])
            yield wait or cursor.fetchone()[0]
            with suppress(Error):  # closing frees it too, but only a moment later
                cursor.execute("SELECT pg_advisory_unlock_all()")
    else:
        with _file_lock(settings.DATA_DIR / f"{name}.lock", locks.LOCK_SH if shared else locks.LOCK_EX, wait) as held:
            yield held


@contextmanager
def process_lock(key: UUID, *, wait: bool, pooled: bool = False) -> Iterator[bool]:
    """Says whether the caller now has this key to itself.

    The lock outlasts transactions but not its process, so unfinished work whose key can be had has lost its process.
    On SQLite, `pooled` keys share 256 files, which never need deleting. One may then wait for another key.
    """
    if connection.vendor == "postgresql":
        with _advisory_lock(key, wait) as held:
            yield held
    else:
        path = _lock_file(key).with_name(key.hex[:2]) if pooled else _lock_file(key)
        path.parent.mkdir(exist_ok=True)
        with _file_lock(path, locks.LOCK_EX, wait) as held:
            yield held


def delete_process_lock(key: UUID) -> None:
    """Only once the work is finished for good. Any sooner, and two processes could each lock a file of this name."""
    if connection.vendor == "sqlite":
        with suppress(OSError):
            _lock_file(key).unlink()


def _lock_file(key: UUID) -> Path:
    return Path(connection.settings_dict["NAME"]).with_name("locks") / key.hex


@contextmanager
def _file_lock(path: Path, flags: int, wait: bool) -> Iterator[bool]:
    with path.open("a+b") as file:
        yield locks.lock(file, flags | (0 if wait else locks.LOCK_NB))
        locks.unlock(file)  # Windows may take its time over a file that is only closed


@contextmanager
def _advisory_lock(uuid: UUID, wait: bool) -> Iterator[bool]:
    key = uuid.int >> 65  # a positive bigint
    if wait:
        _ask("pg_advisory_lock", key)
    elif key in _held_here or not _ask("pg_try_advisory_lock", key):
        yield False
        return
    _held_here.add(key)
    try:
        yield True
    finally:
        _held_here.discard(key)
        try:
            _ask("pg_advisory_unlock", key)
        except Error:
            connection.close()  # which frees it too


def _ask(function: str, key: int) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s)", [key])
        return bool(cursor.fetchone()[0])
