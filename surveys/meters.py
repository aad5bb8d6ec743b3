"""How a level was read. No Django: the readers and the methods share these."""

from dataclasses import dataclass
from enum import StrEnum

# A passby maximum outside this range is a slip or a meter's no-value code.
LOWEST_DBA = 30.0
HIGHEST_DBA = 130.0


class Weighting(StrEnum):
    A = "A"
    C = "C"
    Z = "Z"


class Response(StrEnum):
    FAST = "fast"
    SLOW = "slow"
    IMPULSE = "impulse"


class Descriptor(StrEnum):
    MAXIMUM = "maximum"
    LEQ = "leq"
    PEAK = "peak"


class MeterClass(StrEnum):
    CLASS_1 = "1"
    CLASS_2 = "2"
    UNRATED = "unrated"
    PHONE = "phone"


@dataclass(frozen=True)
class MeterSettings:
    """None stands for "not recorded"."""

    weighting: Weighting | None = None
    response: Response | None = None
    descriptor: Descriptor | None = None
