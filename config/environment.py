"""Settings read from the environment. A bad value stops the start and names its variable."""

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import dj_database_url
from django.core.exceptions import ImproperlyConfigured


def flag(name: str) -> bool:
    value = os.environ.get(name, "").strip().lower()
    if value not in ("", "0", "false", "1", "true"):
        raise ImproperlyConfigured(f"{name} must be 1 or 0, not {value!r}.")
    return value in ("1", "true")


def names(name: str) -> list[str]:
    return [part.strip() for part in os.environ.get(name, "").split(",") if part.strip()]


def folder(name: str) -> Path | None:
    if not os.environ.get(name):
        return None
    path = Path(os.environ[name]).expanduser().resolve()
    if path.exists() and not path.is_dir():
        raise ImproperlyConfigured(f"{name} must name a folder, and {path} is a file.")
    return path


def postgresql(name: str) -> dict[str, Any] | None:
    """The message never repeats the address, which may hold a password."""
    if not (url := os.environ.get(name, "").strip()):
        return None
    try:
        database = dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True)
    except ValueError:
        database = {}
    if database.get("ENGINE") != "django.db.backends.postgresql" or not database.get("NAME"):
        raise ImproperlyConfigured(f"{name} must look like postgres://USER:PASSWORD@HOST/DATABASE.")
    return dict(database)


@cache
def kept_secret(path: Path) -> str:
    """Read the secret in `path`, first making one that only this user can read."""
    if not path.exists():
        descriptor, draft = tempfile.mkstemp(dir=path.parent)
        with os.fdopen(descriptor, "w") as file:
            file.write(secrets.token_urlsafe(50))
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
