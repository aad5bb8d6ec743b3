"""What a street's answer must say of a meter's log that it counts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from assessment.methods.levels import Floats
from surveys.vocabulary.periods import Periods


class LogLimit(StrEnum):
    """Why a log may have had more loud events than it shows."""

    NO_EVENTS = "long steps with no maxima, which show none"
    LONG_STEPS = "only the loudest of each long step"
    AVERAGES = "Leq, which understates a maximum"
    SLOW = "the slow response, which understates a maximum"
    INSTANTS = "single readings, which can miss a maximum"


class SetAside(StrEnum):
    SIREN = "siren"
    NO_VEHICLE = "no_vehicle"
    EXCLUDED = "excluded"  # in the survey's table


@dataclass(frozen=True, eq=False, kw_only=True)
class LogNotes:
    """The events' levels are at 25 ft."""

    step_s: float
    watched: Periods = field(default_factory=Periods.of)  # the time for which a street's answer counts it
    limits: frozenset[LogLimit] = frozenset()
    overloaded_dba: Floats = field(default_factory=lambda: np.empty(0))  # of those that count
    unreviewed_dba: Floats = field(default_factory=lambda: np.empty(0))
    set_aside_dba: Mapping[SetAside, Floats] = field(default_factory=dict)
    lnight_dba: float | None = None  # at the microphone; only of an A-weighted log with long steps

    @property
    def is_coarse(self) -> bool:
        return bool(self.limits & {LogLimit.NO_EVENTS, LogLimit.LONG_STEPS})
