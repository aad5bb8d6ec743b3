"""The part of a street's answer that lies between two dates, as on one side of a measure."""

from dataclasses import replace
from datetime import date, datetime, time

import numpy as np

from assessment.methods.frames import count_readings
from assessment.methods.street.answer import Street
from assessment.methods.street.hours import NIGHT_TO_HOUR
from assessment.methods.street.rates import Rate
from assessment.methods.street.sources import SourceKind
from surveys.vocabulary.periods import Periods

FAR_S = 1e12  # from 1970, and beyond any date


def loud_between(street: Street, first: date, end: date) -> Street:
    """Its hours from the morning of `first` until that of `end`, with the logs that watched them.

    Only the loud events keep their times. The others are known by their number alone, which gives `per_vehicle`.
    """
    day = street.hours.day
    kept = (day >= np.datetime64(first)) & (day < np.datetime64(end))
    hours, row = street.hours.where(kept), np.append(np.where(kept, kept.cumsum() - 1, -1), -1)
    loud = street.loud.assign(hour=row[street.loud["hour"].to_numpy(int)])
    loud = loud[loud["hour"] >= 0]
    since_s, until_s = (datetime.combine(each, time(NIGHT_TO_HOUR), street.zone).timestamp() for each in (first, end))
    outside = Periods.of([(-FAR_S, since_s), (until_s, FAR_S)])
    logs = tuple(log for log in street.logs if log.watched.without(outside))
    loud_and_all = street.loud_and_all_by_hour[:, kept]
    n_loud, n_all = (hours.by_day(each) for each in loud_and_all)
    return replace(
        street,
        source_kinds=street.source_kinds if logs else street.source_kinds - {SourceKind.LOG},
        counts=tuple(count_readings(loud["category"], loud["exhaust"], loud["level_dba"])),
        loud=loud,
        watched=street.watched.without(outside),
        hours=hours,
        loud_and_all_by_hour=loud_and_all,
        per_hour=hours.rate(),
        per_vehicle=Rate.of_days(n_loud[n_all > 0], n_all[n_all > 0]) if n_all.any() else None,
        vehicles_per_hour=None,
        vehicle_counts=(),
        night_levels={},
        quiet_marks=street.quiet_marks[:0],
        logs=logs,
    )
