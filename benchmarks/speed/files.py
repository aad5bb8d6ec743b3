"""The simulated files that are timed."""

from pathlib import Path

import numpy as np
import pandas as pd

from assessment.methods.logs import Series
from benchmarks.roadside import log_of, simulate_road

START = pd.Timestamp("2026-04-01")
MIX = {"CAR": 0.55, "LT": 0.33, "EV": 0.05, "M/C": 0.02, "MT": 0.02, "HT": 0.02, "BUS": 0.01}
DAY_S = 86_400


def passbys(rows: int, folder: Path) -> Path:
    """Half a year of traffic, one vehicle in twelve of it defective."""
    random, path = np.random.default_rng(rows), folder / f"passbys-{rows}.csv"
    defective = random.random(rows) < 1 / 12
    levels = np.where(defective, random.normal(74, 5, rows), random.normal(67, 3, rows))
    columns = {
        "time": START + pd.to_timedelta(np.sort(random.integers(0, 180 * DAY_S, rows)), unit="s"),
        "category": random.choice(list(MIX), rows, p=list(MIX.values())),
        "exhaust": np.where(defective, "defective", "normal"),
        "lmax_dba": levels.round(1),
        "speed_mph": random.normal(28, 4, rows).clip(5).round(),
        "notes": np.where(random.random(rows) < 0.001, "horn", ""),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def day_log(folder: Path) -> Path:
    """A level each second, beside a road with 200 vehicles an hour."""
    path = folder / "log.csv"
    levels = log_of(simulate_road(np.random.default_rng(1), 200, seconds=DAY_S)).levels[Series.LAFMAX]
    times = pd.date_range(START, periods=DAY_S, freq="s")
    pd.DataFrame({"time": times, "lafmax_dba": levels}).to_csv(path, index=False)
    return path
