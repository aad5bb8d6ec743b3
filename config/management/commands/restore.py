from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import DatabaseError, connection

from config.backup.restoring import check, restore
from surveys.accounts.models import Jurisdiction, User
from surveys.commands import PassbyCommand, Reply, database_place, keep_backup, unusable_database


class Command(PassbyCommand):
    help = "Rebuild the database from a backup. Stop Passby first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="an archive made by `backup`")
        parser.add_argument("--replace", action="store_true", help="replace the data that is there, after saving it")

    def run(self, **options: Any) -> Reply:
        path, replaced = Path(options["file"]), None
        try:
            manifest = check(path)
            if _holds_data():
                if not options["replace"]:
                    raise CommandError(
                        f"{database_place()[0]} already holds data, so nothing was changed. Add --replace to "
                        "replace it."
                    )
                replaced = keep_backup("before-restore")
            restore(path, manifest)
        except DatabaseError as error:
            raise CommandError(f"{unusable_database(error)} Nothing was changed.") from None
        rows = sum(manifest.rows.values())
        return Reply(
            text=f"Restored {rows:,} records, as they were at {manifest.made_at}."
            + f" What they replaced is in {replaced}." * bool(replaced),
            json={"made_at": manifest.made_at, "rows": rows, "replaced": replaced and str(replaced)},
        )


def _holds_data() -> bool:
    tables = connection.introspection.table_names()
    return any(model._meta.db_table in tables and model._default_manager.exists() for model in (User, Jurisdiction))
