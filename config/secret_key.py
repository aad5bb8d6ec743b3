"""The key that signs sessions and links, when none is given. It is kept where every process will find it."""

import os
import secrets
import tempfile
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from django.db import DEFAULT_DB_ALIAS, DatabaseError, connections

# No model, so that no backup holds it, and so that it can be read before the first migration.
TABLE = "passby_secret_key"


@cache
def in_postgresql() -> str:
    """On a connection of its own, so that no caller's rollback can take back a key that is in use."""
    try:
        with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as database, database.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(hashtext(%s))", [TABLE])  # held until the connection closes
            cursor.execute(f"CREATE TABLE IF NOT EXISTS {TABLE} (key text NOT NULL)")
            cursor.execute(f"INSERT INTO {TABLE} SELECT %s WHERE NOT EXISTS (SELECT FROM {TABLE})", [_new()])
            cursor.execute(f"SELECT key FROM {TABLE}")
            return str(cursor.fetchone()[0])
    except DatabaseError as error:
        raise ImproperlyConfigured(
            f"The secret key could not be read from the database in DATABASE_URL ({str(error).strip()})."
        ) from None


@cache
def in_file(path: Path) -> str:
    """Read the key in `path`, first making one that only this user can read."""
    if not path.exists():
        descriptor, draft = tempfile.mkstemp(dir=path.parent)
        with os.fdopen(descriptor, "w") as file:
            file.write(_new())
        try:
            # A link fails if another process got there first, so all of them end up with one key.
            with suppress(FileExistsError):
                os.link(draft, path)
            Path(draft).unlink()
        except OSError:  # a disk without links, such as a FAT memory stick
            Path(draft).replace(path)
    if not (secret := path.read_text().strip()):
        raise ImproperlyConfigured(f"{path} is empty. Delete it, and a new key will be made.")
    return secret


def _new() -> str:
    return secrets.token_urlsafe(50)
