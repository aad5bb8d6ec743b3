"""A change for programs: the `compare` command and the API give this. docs/reference/commands.md lists the keys."""

import math
from typing import Any

from assessment.display.phrases import plain_spaces
from assessment.methods.change.counting import Count, Counts
from assessment.methods.change.effect import Barrier, Change, Effect
from assessment.methods.change.nights_needed import nights_needed
from assessment.methods.change.ratios import Ratio, Shown

NO_RATIO = {"ratio": None, "interval": None, "shown": Shown.NONE.value}
EFFECT_KEYS = ("basis", "loud_dba", "before", "after", "control", "without_control", "allows_for_nights")


def change_json(found: Effect | Barrier | None, headline: str) -> dict[str, Any]:
    """Where a control was asked for and cannot be used, only `without_control` has a ratio."""
    words = {"headline": plain_spaces(headline)}
    if not isinstance(found, Effect):
        return words | NO_RATIO | dict.fromkeys((*EFFECT_KEYS, "nights_needed")) | {"kinds": {}}
    overall = found.overall
    needed = nights_needed(overall) if overall.ratio.shown == Shown.NONE else None
    measured = [not each.scatter_is_assumed for each in (overall.counts, overall.control) if each]
    return {
        **words,
        **_change(overall, found),
        "basis": "per_hour" if found.per_hour else "per_1000",
        "loud_dba": found.level_dba,
        "allows_for_nights": all(measured),
        "nights_needed": needed and vars(needed),
        "kinds": {kind: _change(each, found) for kind, each in found.kinds.items()},
    }


def _change(change: Change, effect: Effect) -> dict[str, Any]:
    own = _ratio(change.own) | ({"shown": Shown.NONE.value} if change.bias else {})
    return {
        **(NO_RATIO if effect.control_barrier else _ratio(change.ratio) | {"shown": change.shown.value}),
        **_sides(change.counts, effect),
        "control": change.control and _sides(change.control, effect),
        "without_control": own if change.control or effect.control_barrier else None,
    }


def _ratio(ratio: Ratio) -> dict[str, Any]:
    low, high = ratio.interval.low, ratio.interval.high
    interval = [low, high if high < math.inf else None] if low or high < math.inf else None
    return {"ratio": ratio.value, "interval": interval, "shown": ratio.shown.value}


def _sides(counts: Counts, effect: Effect) -> dict[str, Any]:
    def side(count: Count) -> dict[str, Any]:
        if effect.per_hour:
            return {
                "n_loud": round(count.n),
                "hours": count.exposure,
                "nights": count.days,
                "loud_per_hour": count.rate,
            }
        return {"n_loud": round(count.n), "vehicles": round(1000 * count.exposure), "loud_per_1000": count.rate}

    return {"before": side(counts.before), "after": side(counts.after)}
