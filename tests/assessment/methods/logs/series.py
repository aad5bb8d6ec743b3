"""Level histories for the tests. All are made up."""

import math
import random

import numpy as np

from assessment.methods.logs import History


def seeded_day():
    """A day of LAeq at 1 s: a daily swell, some jitter, and a loud second now and then."""
    draw = random.Random(540).random
    return [
        round(50 - 8 * math.cos(2 * math.pi * second / 86_400) + 6 * draw() + 25 * draw() ** 12, 1)
        for second in range(86_400)
    ]


def steady(levels, step_s=1.0, series="laeq", **columns):
    return History.of(np.arange(len(levels)) * step_s, step_s, **{f"{series}_dba": levels}, **columns)


def passing(vehicles, *, seconds=120, step_s=1.0, background_dba=45.0):
    """Point sources, each (seconds, dB), that are 3 dB down 0.6 s from their maximum: 28 mph at 25 ft."""
    time_s = np.arange(round(seconds / step_s)) * step_s
    energy = sum(10 ** (level / 10) / (1 + ((time_s - at_s) / 0.6) ** 2) for at_s, level in vehicles)
    return 10 * np.log10(energy + np.full(len(time_s), 10 ** (background_dba / 10)))
