"""One level from which a town's streets are all counted, when its cameras have different triggers.

The rule is the project's own: see docs/methods/street.md, "Comparing streets".
"""

import math
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.shares import SAME_LEVEL_DB, loud_share
from assessment.methods.street.answer import Street
from assessment.methods.street.rates import Rate

# With fewer, a street's rate is too rough to go by.
FEWEST_REMAINING = 10
# No officer is sent to wait longer than this for one vehicle.
LONGEST_WAIT_HOURS = 4


def enough_remain(peak_rates: Iterable[Rate]) -> bool:
    """Whether some street would still be worth a patrol. If none would, the level has discarded the problem."""
    return any(each.count >= FEWEST_REMAINING and each.value >= 1 / LONGEST_WAIT_HOURS for each in peak_rates)


def counted_from_higher_levels(street: Street) -> Iterator[tuple[int, Rate, Floats]]:
    """Each whole level above the loud one that a vehicle reached, its `peak_rate` and its count in each week hour.

    The worst hours stay those of all the loud vehicles, which show them best.
    """
    if not (whole := street.per_hour):
        return
    hours, worst = street.hours, street.worst_hours
    in_worst = np.isin(hours.of_week, worst.week_hours if worst else [])
    timed = street.loud.loc[street.loud["hour"] >= 0, ["hour", "level_dba"]]
    # Of the loud ones that lie in no hour, the share that passed in the time watched, as a tally's do.
    watched_share = (whole.count - len(timed)) / max(float(street.loud["n"].sum()) - len(timed), 1e-9)
    for level_dba in count(math.floor(street.loud_dba) + 1):
        if not (street.n and (n := loud_share(street.levels, level_dba).count)):
            return
        timed = timed[timed["level_dba"] >= level_dba - SAME_LEVEL_DB]
        by_hour = street.count_by_hour(timed)
        rate = hours.where(in_worst).rate(by_hour[in_worst]) if worst else hours.rate(by_hour)
        if rate is None or not (worst or math.isclose(rate.exposure, whole.exposure)):
            rate = Rate(len(timed) + watched_share * (n - len(timed)), whole.exposure, whole.dispersion)
        yield level_dba, rate, hours.by_week_hour(by_hour)
