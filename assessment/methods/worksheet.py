"""The worksheet of the EPA report's Appendix D. D/M is defective or modified; NON is normal."""

from dataclasses import dataclass

from assessment.methods.counts import GroupLevels


@dataclass(frozen=True)
class Worksheet:
    """Levels are in dB(A) at 25 ft, of judged vehicles only. None means no vehicles to compute it from."""

    n_all: int
    n_dm: int
    n_non: int
    n_unjudged: int
    l50_non: float | None  # line 1
    lave_dm: float | None  # line 2.1
    lave_non: float | None  # lines 2.2 and 3.2
    dm_minus_non: float | None  # line 2.3
    lave_all: float | None  # line 3.1
    all_minus_non: float | None  # line 3.3


def fill_worksheet(levels: GroupLevels) -> Worksheet:
    lave_dm, lave_non, lave_all = levels.dm.lave, levels.non.lave, levels.judged.lave
    return Worksheet(
        n_all=levels.judged.n,
        n_dm=levels.dm.n,
        n_non=levels.non.n,
        n_unjudged=levels.unjudged.n,
        l50_non=levels.non.l50,
        lave_dm=lave_dm,
        lave_non=lave_non,
        dm_minus_non=_difference(lave_dm, lave_non),
        lave_all=lave_all,
        all_minus_non=_difference(lave_all, lave_non),
    )


def _difference(first_dba: float | None, second_dba: float | None) -> float | None:
    return None if first_dba is None or second_dba is None else first_dba - second_dba
