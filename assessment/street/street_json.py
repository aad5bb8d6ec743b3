"""The street's answer for programs. docs/reference/commands.md lists the keys."""

import calendar
from typing import Any

from assessment.display.phrases import plain_spaces
from assessment.methods.resampling import Interval
from assessment.methods.street.answer import Street
from assessment.street.headline import street_headline
from surveys.vocabulary.categories import Catalogue
from surveys.vocabulary.units import Units


def street_json(street: Street, catalogue: Catalogue, units: Units) -> dict[str, Any]:
    rate, share, worst = street.per_hour, street.per_vehicle, street.worst_hours
    return {
        "headline": plain_spaces(street_headline(street, catalogue, units)),
        "loud_dba": street.loud_dba,
        "n_loud": street.n_loud if street.can_count else None,
        "n_unidentified": street.n_unidentified if street.can_count else None,
        "n_overloaded": street.n_overloaded,
        "may_be_more": street.may_be_more,
        "set_aside": {why.value: n for why, n in street.set_aside.items()},
        "loudest_dba": street.loudest_dba,
        "hours_watched": street.hours_watched,
        "loud_per_hour": rate and rate.value,
        "loud_per_1000": share and 1000 * share.value,
        "intervals": {
            "loud_per_hour": rate and _pair(rate.interval),
            "loud_per_1000": share and _pair(share.share_interval.times(1000)),
        },
        "intervals_allow_for_days": any(each and each.allows_for_days for each in (rate, share)),
        "fit": street.fit,
        "loud_by_category": street.loud_by_category,
        "nights": [
            {"date": night.date.isoformat(), "hours_watched": night.hours_watched, "n_loud": night.n_loud}
            for night in street.nights
        ],
        "worst_hours": worst
        and {
            "days": [calendar.day_abbr[day] for day in worst.days],
            "from_hour": worst.from_hour,
            "to_hour": worst.to_hour,
            "share_of_loud": worst.share_of_loud,
            "share_of_time": worst.share_of_time,
        },
    }


def _pair(interval: Interval) -> list[float]:
    return [interval.low, interval.high]
