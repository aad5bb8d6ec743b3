"""How a level was read. No Django: the readers and the methods share these."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from surveys.vocabulary.choices import Choice

# A passby maximum outside this range is a slip or a meter's no-value code.
LOWEST_DBA = 30.0
HIGHEST_DBA = 130.0
LOUD_DBA = 80.0  # at 25 ft, unless a jurisdiction chooses otherwise; the project's own
# Steps above 1 s do not show vehicles. The extra allows for a clock's error.
LONGEST_FINE_STEP_S = 1.05


class Weighting(Choice):
    A = "A", "A"
    C = "C", "C"
    Z = "Z", "Z (flat)"


class Response(Choice):
    FAST = "fast", "Fast"
    SLOW = "slow", "Slow"
    IMPULSE = "impulse", "Impulse"


class Descriptor(Choice):
    MAXIMUM = "maximum", "Maximum (Lmax)"
    LEQ = "leq", "Average (Leq)"
    PEAK = "peak", "Peak"


# What an assessment needs, and what a setting that was not recorded is taken to be.
FIT_SETTINGS: dict[str, str] = {"weighting": Weighting.A, "response": Response.FAST, "descriptor": Descriptor.MAXIMUM}
SETTING_NAMES = {"weighting": "frequency weighting", "response": "response", "descriptor": "kind of level"}


class MeterClass(Choice):
    CLASS_1 = "1", "Class 1"
    CLASS_2 = "2", "Class 2"
    UNRATED = "unrated", "Unrated meter"
    PHONE = "phone", "Phone app"


# In place of a class, for levels that were worked out from audio. It follows from the data, and nobody enters it.
RECORDER = "recorder"


def is_certificate_overdue(certified_on: date, day: date) -> bool:
    """Whether a laboratory's certificate was over a year old on this day."""
    return (day.year - 1, day.month, day.day) > (certified_on.year, certified_on.month, certified_on.day)


def is_calibrator_level(level_db: ArrayLike) -> NDArray[np.bool_]:
    """Whether each level is within 1 dB of a tone that calibrators give."""
    level_db = np.asarray(level_db)
    return np.asarray(np.any([abs(level_db - tone_db) <= 1 for tone_db in (94, 104, 114, 124)], axis=0))


def calibration_drift_db(before_db: float | None, after_db: float | None) -> float | None:
    return None if before_db is None or after_db is None else round(abs(after_db - before_db), 6)


@dataclass(frozen=True)
class MeterSettings:
    """None stands for "not recorded"."""

    weighting: Weighting | None = None
    response: Response | None = None
    descriptor: Descriptor | None = None

    @property
    def unfit(self) -> str:
        """Those that an assessment cannot use, in words."""
        unfit = (value for name, value in vars(self).items() if value not in (None, FIT_SETTINGS[name]))
        return ", ".join(f"{each}-weighted" if isinstance(each, Weighting) else each.label for each in unfit)
