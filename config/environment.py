"""Settings read from the environment. A bad value stops the start and names its variable."""

import ipaddress
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

HOST_AND_PORT = r"(?P<host>[a-z0-9][a-z0-9.-]*)(:(?P<port>[0-9]{1,5}))?"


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


def users_folder() -> Path:
    """Where this system keeps a program's data."""
    import platformdirs  # only an installed Passby needs it

    return platformdirs.user_data_path("passby", appauthor=False)


def postgresql(name: str) -> dict[str, Any] | None:
    """The message never repeats the address, which may hold a password."""
    if not (url := os.environ.get(name, "").strip()):
        return None
    try:
        database = dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True)
    except ValueError:
        database = {}
    if database.get("ENGINE") != "django.db.backends.postgresql" or not database.get("NAME"):
        raise ImproperlyConfigured(
            f"{name} must look like postgres://USER:PASSWORD@HOST/DATABASE. In a password, write / as %2F, # as %23 "
            "and ? as %3F."
        )
    return dict(database)


def choice(name: str, *allowed: str) -> str:
    value = os.environ.get(name, "").strip().lower()
    if value not in ("", *allowed):
        raise ImproperlyConfigured(f"{name} must be one of {', '.join(allowed)}, not {value!r}.")
    return value


def https_origin(name: str) -> str:
    """As a browser would write it in an Origin header."""
    url = os.environ.get(name, "").strip().lower().removesuffix("/").removesuffix(":443")
    if url and not re.fullmatch(f"https://{HOST_AND_PORT}", url):
        raise ImproperlyConfigured(f"{name} must look like https://noise.example.gov, with nothing after the name.")
    return url


def proxy(name: str) -> str:
    value = os.environ.get(name, "").strip()
    try:
        return value if value in ("", "*") else str(ipaddress.ip_address(value))
    except ValueError:
        raise ImproperlyConfigured(f"{name} must be one IP address, or *, not {value!r}.") from None


class MailServer(NamedTuple):
    host: str
    port: int


def mail_server(name: str, *, needs: list[str]) -> MailServer:
    if not (value := os.environ.get(name, "").strip().lower()):
        return MailServer("", 0)
    if not (found := re.fullmatch(HOST_AND_PORT, value)):
        raise ImproperlyConfigured(f"{name} must look like smtp.example.gov:587.")
    if missing := [other for other in needs if not os.environ.get(other, "").strip()]:
        raise ImproperlyConfigured(f"{name} is set, so set {' and '.join(missing)} too.")
    return MailServer(found["host"], int(found["port"] or 587))
