"""What Passby is timed against: the least that a script could do. Each runs as a process of its own."""

import sqlite3
import sys
import tempfile
from contextlib import closing

import numpy as np
import pandas as pd


def group(path: str) -> None:
    frame = pd.read_csv(path, parse_dates=["time"])
    groups = frame.assign(energy=10 ** (frame["lmax_dba"] / 10)).groupby(["category", "exhaust"])
    print(groups["lmax_dba"].median(), 10 * np.log10(groups["energy"].mean()))


def store(path: str) -> None:
    with tempfile.TemporaryDirectory() as folder, closing(sqlite3.connect(f"{folder}/plain.sqlite3")) as database:
        pd.read_csv(path, parse_dates=["time"]).to_sql("passbys", database, index=False)


def monitor(path: str) -> None:
    import noisemonitor

    print(noisemonitor.summary.leq(noisemonitor.load(path, datetimeindex=0, valueindexes=1), 0, 24))


if __name__ == "__main__":
    {"group": group, "store": store, "monitor": monitor}[sys.argv[1]](sys.argv[2])
