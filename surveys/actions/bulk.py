"""Writing and deleting many rows without locking other people out."""

import time
from collections.abc import Callable, Iterable, Mapping
from itertools import repeat
from typing import Any

import pandas as pd
from django.db import connection, models, transaction

CHUNK_ROWS = 50_000
# SQLite's waiting writers poll for the lock, and starve unless it lies free for a moment between chunks.
PAUSE_S = 0.1


def insert_rows(
    model: type[models.Model],
    frame: pd.DataFrame,
    constants: Mapping[str, object],
    progress: Callable[[float], None],
) -> None:
    """Insert a frame whose columns are the model's, telling `progress` the share done after each chunk.

    This is plain SQL because bulk_create, with an instance per row, takes six times as long.
    """
    quote = connection.ops.quote_name
    names = [quote(name) for name in (*frame.columns, *constants)]
    sql = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(names)}) VALUES ({', '.join(['%s'] * len(names))})"
    for start in range(0, len(frame), CHUNK_ROWS):
        began = time.monotonic()
        chunk = frame.iloc[start : start + CHUNK_ROWS]
        columns: list[Iterable[Any]] = [_plain_values(chunk[name]) for name in chunk.columns]
        rows = list(zip(*columns, *map(repeat, constants.values()), strict=False))
        if start:
            pause(began)
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.executemany(sql, rows)
            progress((start + len(chunk)) / len(frame))


def delete_rows(rows: models.QuerySet[Any]) -> None:
    while rows.model.objects.filter(pk__in=rows.values("pk")[:CHUNK_ROWS]).delete()[0] == CHUNK_ROWS:
        pause(time.monotonic())


def pause(since: float) -> None:
    time.sleep(max(since + PAUSE_S - time.monotonic(), 0))


def _plain_values(column: "pd.Series[Any]") -> list[Any]:
    present = column.notna()
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_convert(None).astype(str)  # UTC, as Django writes it
    return list(column.astype(object).where(present, None).tolist())
