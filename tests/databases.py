"""An empty SQLite database. Migrating takes seconds, so one is kept from run to run until a migration changes."""

import hashlib
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.records import ROOT
from tests.server import manage

KEPT_IN = ROOT / ".pytest_cache"


def migrated_database():
    """Copy it, and never write to it. tests/config and tests/released migrate from nothing."""
    migrations = (
        path for app in ("config", "surveys", "assessment") for path in ROOT.glob(f"{app}/**/migrations/*.py")
    )
    sources = [ROOT / "requirements.txt", *sorted(migrations)]
    digest = hashlib.sha256(repr([(path.name, path.read_bytes()) for path in sources]).encode()).hexdigest()
    kept = KEPT_IN / f"empty-{digest[:16]}" / "passby.sqlite3"
    if not kept.exists():
        kept.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=KEPT_IN) as folder:
            done = manage(folder, "migrate", "--skip-checks")
            assert done.returncode == 0, done.stderr
            if not kept.exists():  # another worker may have been quicker
                Path(folder, kept.name).replace(kept)
    return kept
