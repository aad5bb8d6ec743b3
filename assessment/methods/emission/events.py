"""The table that a study starts from: one row for each vehicle at each microphone."""

from collections.abc import Iterator, Sequence
from dataclasses import Field, dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from assessment.methods.emission.vocabulary import VehicleClass
from assessment.methods.levels import Floats
from surveys.vocabulary.conditions import Flow

Bools = NDArray[np.bool_]
Ints = NDArray[np.intp]


def rows_by_code(codes: Ints) -> Iterator[tuple[int, Ints]]:
    """Each code that occurs, ascending, with its positions."""
    order = np.argsort(codes, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        if len(rows):
            yield int(codes[rows[0]]), rows


def _factorise(values: Any) -> tuple[Ints, list[Any]]:
    """Positions in the list of distinct values, with -1 for None and NaN."""
    import pandas as pd  # several times quicker than numpy on text, and slow to import

    codes, distinct = pd.factorize(values if hasattr(values, "dtype") else np.array(values, dtype=object))
    return codes.astype(np.intp), list(distinct.tolist())


@dataclass(frozen=True, eq=False)
class Labels:
    """A column of text, held as positions in `names`. The names are sorted; the first, "", means not recorded."""

    codes: Ints
    names: tuple[str, ...]

    @classmethod
    def of(cls, values: Any) -> "Labels":
        codes, distinct = _factorise(values) if np.iterable(values) and not isinstance(values, str) else _one(values)
        texts = [*map(str, distinct), ""]
        position = {name: code for code, name in enumerate(sorted(set(texts)))}
        return cls(np.array([position[text] for text in texts])[codes], tuple(position))

    @property
    def values(self) -> NDArray[np.object_]:
        return np.array(self.names, dtype=object)[self.codes]

    def __getitem__(self, rows: Ints | Bools) -> "Labels":
        return Labels(self.codes[rows], self.names)

    def among(self, *names: str) -> Bools:
        return np.array([name in names for name in self.names])[self.codes]

    def groups(self) -> dict[str, Ints]:
        """The rows of each name that occurs, "" included."""
        return {self.names[code]: rows for code, rows in rows_by_code(self.codes)}


def _one(value: object) -> tuple[Ints, list[Any]]:
    return np.array(0), ["" if value is None else value]


def _keys(values: Any) -> Floats:
    """A number for each distinct key, and NaN for none."""
    if values is None:
        return np.array(np.nan)
    codes, distinct = _factorise(values)
    if "" in distinct:
        codes[codes == distinct.index("")] = -1
    return np.where(codes < 0, np.nan, codes)


def _read(column: Field[Any], values: Any) -> Floats | Bools | Labels:
    if column.name == "vehicle":
        return _keys(values)
    if column.type is Labels:
        return Labels.of(values)
    numbers = np.asarray(values, dtype=float)
    return numbers > 0 if column.type is Bools else numbers


@dataclass(frozen=True, eq=False)
class Events:
    """Build one with `of`. What was not recorded is NaN, "" or False, and breaks no rule of the screening."""

    speed_mph: Floats
    lmax_dba: Floats  # as measured, at distance_ft
    vehicle_class: Labels  # VehicleClass
    subtype: Labels  # any division of a class, such as the category
    vehicle: Floats  # joins one vehicle's rows within a site
    # The peak.
    lmin_before_dba: Floats
    lmin_after_dba: Floats
    background_dba: Floats
    quality: Floats  # 0, 1 or 2 as noted; used where the levels around the peak are missing
    # The microphone.
    distance_ft: Floats  # from the lane center; taken as 50 if not recorded
    height_ft: Floats
    past_stop_ft: Floats
    calibration_drift_db: Floats
    # The site.
    site: Labels
    flow: Labels  # Flow
    ground: Labels  # Ground; other text is neither hard nor soft
    region: Labels
    grade_percent: Floats  # positive uphill
    reflectors: Bools
    # The weather.
    wind_mph: Floats
    wind_direction_deg: Floats  # 0 blows from the road to the microphone
    humidity_percent: Floats
    wet_road: Bools
    # The passby.
    speed_change_mph: Floats  # over the 400 ft around the microphone
    neighbour_ft: Floats  # to the nearest other vehicle
    neighbour_louder_db: Floats  # taken as 0 if not recorded
    flagged: Bools  # a bad event: interference, an overlapping peak, far-lane traffic, turbulence
    overload: Bools
    no_exhaust_control: Bools

    @classmethod
    def of(cls, *, speed_mph: ArrayLike, lmax_dba: ArrayLike, **optional: Any) -> "Events":
        """Each column is a list, an array or a pandas Series, or one value for all rows. None means not recorded."""
        given = {"speed_mph": speed_mph, "lmax_dba": lmax_dba, **optional}
        if unknown := given.keys() - {each.name for each in fields(cls)}:
            raise TypeError(f"Events have no column called {', '.join(sorted(unknown))}.")
        n = np.size(lmax_dba)
        events = cls(**{each.name: _stretch(each.name, _read(each, given.get(each.name)), n) for each in fields(cls)})
        for labels, allowed in ((events.vehicle_class, VehicleClass), (events.flow, Flow)):
            if strange := set(labels.names) - {"", *allowed}:
                raise ValueError(f"{min(strange)!r} is not one of {', '.join(allowed)}.")
        if (events.distance_ft <= 0).any() or np.isinf(events.distance_ft).any():
            raise ValueError("Distances from the lane center must be finite and above 0 ft.")
        return events

    @classmethod
    def joined(cls, parts: Sequence["Events"]) -> "Events":
        """One table from several, such as one for each survey. Vehicles of different parts stay different."""
        if not parts:
            return cls.of(speed_mph=[], lmax_dba=[])
        columns = {each.name: _join([getattr(part, each.name) for part in parts]) for each in fields(cls)}
        sizes = [len(part) for part in parts]
        columns["vehicle"] = columns["vehicle"] + np.repeat(np.cumsum(sizes) - sizes, sizes)
        return cls(**columns)

    def __len__(self) -> int:
        return len(self.lmax_dba)


def _stretch(name: str, column: Any, n: int) -> Any:
    if isinstance(column, Labels):
        return Labels(_stretch(name, column.codes, n), column.names)
    if np.shape(column) not in ((), (n,)):
        raise ValueError(f"The column {name} has {np.size(column)} values, and lmax_dba has {n}.")
    return np.broadcast_to(column, (n,))


def _join(columns: Sequence[Any]) -> Any:
    if not isinstance(columns[0], Labels):
        return np.concatenate(columns)
    names = sorted({name for column in columns for name in column.names})
    position = {name: code for code, name in enumerate(names)}
    codes = [np.array([position[name] for name in column.names])[column.codes] for column in columns]
    return Labels(np.concatenate(codes), tuple(names))
