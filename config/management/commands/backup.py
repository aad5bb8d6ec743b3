from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db import DatabaseError

from config.backup.saving import save
from surveys.management.base import PassbyCommand, Reply
from surveys.management.database import database_place, require_database


class Command(PassbyCommand):
    help = "Write everything in the database to one archive. The site may stay in use."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("out", type=Path, metavar="OUT", help="the file to write, such as passby.zip")
        parser.add_argument("--replace", action="store_true", help="overwrite OUT if it exists")

    def run(self, **options: Any) -> Reply:
        out = Path(options["out"])
        require_database()
        if out.is_dir():
            raise CommandError(f"{out} is a folder. Name a file, such as {out / 'passby.zip'}.")
        if out.exists() and not options["replace"]:
            raise CommandError(f"{out} exists. Choose another name, or add --replace.")
        try:
            manifest = save(out)
        except OSError as error:
            raise CommandError(f"{out} could not be written: {error.strerror}. No backup was made.") from None
        except DatabaseError as error:
            raise CommandError(f"The database could not be read ({error}). No backup was made.") from None
        rows, size = sum(manifest.rows.values()), out.stat().st_size
        return Reply(
            text=f"Saved {rows:,} records from {database_place()[0]} to {out} ({size / 1e6:,.1f} MB).",
            json={"file": str(out), "made_at": manifest.made_at, "rows": rows, "bytes": size},
        )
