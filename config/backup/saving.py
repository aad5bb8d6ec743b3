"""Writing a backup while the site is in use."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model
from django.utils import timezone

from config.backup.archive import Manifest, batch_size, encoded, kept_models, member, state_after


def save(path: Path) -> Manifest:
    """The file appears only once it is whole, and only its owner may read it."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".partial")
    try:
        with os.fdopen(descriptor, "wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as archive, _one_moment():
                manifest = _write(archive)
            file.flush()
            os.fsync(file.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
    return manifest


@contextmanager
def _one_moment() -> Iterator[None]:
    """Every read sees the same data. `atomic` would take SQLite's write lock, and stop the roadside."""
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _write(archive: ZipFile) -> Manifest:
    migrations = sorted(map(list, MigrationRecorder(connection).applied_migrations()))
    manifest = Manifest(timezone.now().isoformat(timespec="seconds"), migrations, {}, {})
    for table, model in kept_models(state_after(migrations)).items():
        columns = manifest.columns[table] = [field.attname for field in model._meta.concrete_fields]
        manifest.rows[table] = 0
        with archive.open(member(table), "w", force_zip64=True) as file:
            for rows in _batches(model, columns):
                file.write(encoded(rows))
                manifest.rows[table] += len(rows)
    manifest.write(archive)
    return manifest


def _batches(model: type[Model], columns: list[str]) -> Iterator[list[tuple[object, ...]]]:
    key = columns.index(model._meta.pk.attname)
    rest = every = model._base_manager.order_by("pk").values_list(*columns)
    while rows := list(rest[: batch_size(model)]):
        yield rows
        rest = every.filter(pk__gt=rows[-1][key])
