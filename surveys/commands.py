"""What Passby's commands share: --json, warnings, and finding stored records."""

import io
import json
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from surveys.accounts.changes import Refused
from surveys.accounts.models import Jurisdiction
from surveys.actions.locks import named_lock
from surveys.models import Site


@dataclass(frozen=True)
class Reply:
    text: str
    json: dict[str, Any]
    warnings: Sequence[str] = ()


class PassbyCommand(BaseCommand):
    requires_system_checks = []  # they import every view, which doubles a short run

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.add_argument("--json", action="store_true", help="print one JSON object, unrounded")
        return parser

    def run(self, **options: Any) -> Reply:
        raise NotImplementedError

    def handle(self, **options: Any) -> None:
        if hasattr(sys.stdout, "reconfigure"):  # a Windows pipe cannot encode every name
            sys.stdout.reconfigure(errors="replace")
        try:
            reply = self.run(**options)
        except Refused as refusal:
            raise CommandError(refusal) from None
        for warning in reply.warnings:
            self.stderr.write(f"Warning: {warning}", style_func=self.style.WARNING)
        if options["json"]:
            self.stdout.write(json.dumps({**reply.json, "warnings": reply.warnings}, indent=2, allow_nan=False))
        else:
            self.stdout.write(reply.text)


def number_between(lowest: float, highest: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not lowest <= float(text) <= highest:
            raise ArgumentTypeError(f"must be from {lowest:g} to {highest:g}, not {text}")
        return float(text)

    return number


def add_address_option(parser: CommandParser) -> None:
    usual = settings.PUBLIC_URL or "http://127.0.0.1:8000"
    parser.add_argument("--address", default=usual, help=f"where Passby is served (default {usual})")


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise CommandError(f"{path} could not be written: {error.strerror}.") from None


def database_place() -> tuple[str, str]:
    """Where the data is, and the setting that says so."""
    if connection.vendor == "sqlite":
        return str(settings.DATA_DIR), "PASSBY_DATA_DIR"
    return f"PostgreSQL’s “{connection.settings_dict['NAME']}”", "DATABASE_URL"


def unusable_database(error: DatabaseError) -> CommandError:
    place, setting = database_place()
    remedy = (
        f"Check that it is there, has room and may be written to, or name another in {setting}."
        if connection.vendor == "sqlite"
        else f"Check that the server is running and has room, and the user, password and name in {setting}."
    )
    return CommandError(f"The database in {place} could not be used ({str(error).strip()}). {remedy}")


def require_usable_database() -> None:
    """It may be empty."""
    try:
        connection.ensure_connection()
    except DatabaseError as error:
        raise unusable_database(error) from None
    if connection.vendor == "postgresql":
        encoding = connection.connection.info.parameter_status("server_encoding")
        if encoding != "UTF8":
            raise CommandError(
                f"{database_place()[0]} is in {encoding}, which cannot hold every name. Make one in UTF-8: "
                "createdb --encoding UTF8 --template template0"
            )


def keep_backup(occasion: str) -> Path:
    """Save the database in the data folder."""
    path: Path = settings.DATA_DIR / "backups" / f"{timezone.now():%Y-%m-%d-%H%M%S}-{occasion}.zip"
    with suppress(OSError):  # left for the command to report
        path.parent.mkdir(exist_ok=True)
    call_command("backup", str(path), stdout=io.StringIO())
    return path


def prepare_database() -> Path | None:
    """Create the database, or bring it up to date. Gives the backup that an upgrade takes first."""
    require_usable_database()
    try:
        with ExitStack() as held:
            with suppress(OSError):  # if its file cannot be made, the database will say why
                held.enter_context(named_lock("upgrade"))
            executor = MigrationExecutor(connection)
            upgrading = executor.migration_plan(executor.loader.graph.leaf_nodes()) and _has_tables()
            backup = keep_backup("before-upgrade") if upgrading else None
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    except DatabaseError as error:
        raise unusable_database(error) from None
    return backup


def _has_tables() -> bool:
    try:
        return Site._meta.db_table in connection.introspection.table_names()
    except DatabaseError as error:
        raise unusable_database(error) from None


def require_database() -> None:
    if not _has_tables():
        place, setting = database_place()
        raise CommandError(
            f"There is no Passby database in {place}. Start Passby once or run load_example, or name the right one "
            f"in {setting}."
        )


def find_site(slug: str, code: str) -> Site:
    require_database()
    jurisdiction = Jurisdiction.objects.filter(slug=slug).first()
    if jurisdiction is None:
        known = ", ".join(Jurisdiction.objects.order_by("slug").values_list("slug", flat=True)) or "none"
        raise CommandError(f"There is no jurisdiction “{slug}”. Known: {known}.")
    site = jurisdiction.sites.filter(code__iexact=code).first()
    if site is None:
        known = ", ".join(jurisdiction.sites.order_by("code").values_list("code", flat=True)[:50]) or "none"
        raise CommandError(f"{jurisdiction} has no site with the code “{code}”. Known: {known}.")
    return site
