"""How a recording lines up with a log, or why it does not."""

from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

from assessment.methods.levels import Floats
from surveys.vocabulary.details import count_of
from surveys.vocabulary.periods import Periods

# Clocks that are read to the second agree if they are this close. So little sound is lost at the edges of files.
_SAME_CLOCK_S, _NEARLY_ALL = 2.0, 0.99


@dataclass(frozen=True, eq=False)
class AudioAlignment:
    recorded: Periods  # of the log, in its own seconds, that have lined-up sound
    log_s: Floats  # ascending times in the log, among them both ends of each period
    offset_s: Floats  # at each, the log's time less the recording's
    sound_s: float  # in the whole recording
    clock_ahead_s: float | None  # of the recorder's on the meter's, where they first line up

    def audio_s(self, log_s: ArrayLike) -> Floats:
        """The recording's time for each of the log's. It means nothing outside `recorded`."""
        at_s = np.asarray(log_s, dtype=float)
        return np.asarray(at_s - np.interp(at_s, self.log_s, self.offset_s))

    def __str__(self) -> str:
        words = "The recording was lined up with the meter’s log by the rise and fall of their levels."
        if self.clock_ahead_s is not None and abs(self.clock_ahead_s) > _SAME_CLOCK_S:
            side = "ahead of" if self.clock_ahead_s > 0 else "behind"
            words += f" The recorder’s clock was {_written(abs(self.clock_ahead_s))} {side} the meter’s."
        if (lined_up_s := self.recorded.hours * 3600) < _NEARLY_ALL * self.sound_s:
            words += (
                f" Of its {_written(self.sound_s)} of sound, {_written(lined_up_s)} lined up."
                " The rest gives no clips: it lies outside the log, or too little of it matches to be sure."
            )
        return words


class WhyUnaligned(Enum):
    COARSE_LOG = (
        "The log’s levels are too far apart to show single vehicles. Set the meter to log every second or faster."
    )
    QUIET_AUDIO = (
        "The recording is silent, or has too few passing vehicles or other distinct sounds. "
        "Check its microphone, and record for longer."
    )
    QUIET_LOG = "The log has too few passing vehicles or other distinct sounds."
    AMBIGUOUS = (
        "Its sounds repeat so regularly that it fits the log in several places. "
        "Record for longer, so that it holds more sounds that happen only once."
    )
    NO_MATCH = (
        "Their levels do not rise and fall together for long enough, at any setting of the clocks. "
        "Check that both are from the same place and the same night."
    )


@dataclass(frozen=True)
class Unaligned:
    reason: WhyUnaligned

    def __str__(self) -> str:
        return f"The recording could not be lined up with the meter’s log. {self.reason.value}"


def _written(seconds: float) -> str:
    """In its largest unit and the next, as "3 minutes 12 seconds"."""
    whole = round(seconds)
    parts = {"day": whole // 86_400, "hour": whole // 3600 % 24, "minute": whole // 60 % 60, "second": whole % 60}
    largest = next((n for n, count in enumerate(parts.values()) if count), 0)
    return " ".join(count_of(count, unit) for unit, count in list(parts.items())[largest : largest + 2] if count)
