"""Reads the CSV files beside this module."""

import csv
from pathlib import Path


def read_table(path: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def number(cell: str) -> float | None:
    return float(cell) if cell else None
