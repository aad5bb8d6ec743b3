"""The periods in which a log's peaks repeat another record's vehicles. The rules are the project's own."""

import numpy as np

from assessment.methods.levels import Floats
from assessment.methods.street.sources import SAME_VEHICLE_S, Source, is_same_vehicle, misses_most, with_times_filled
from surveys.vocabulary.periods import HOUR_S, Periods

# An observer's vehicles can be paired with a log's peaks if at least this share of them come at one.
LEAST_PAIRED = 0.9


def time_nearest(vehicles_s: Floats, log: Source) -> Periods:
    """The part of a log's time that is nearer to one of these vehicles of its own than to any of its other peaks.

    That is all of its time once every peak is a vehicle, so another meter's clock need not agree.
    """
    vehicles_s, peaks_s, logged = np.sort(vehicles_s), log.at_s, log.watched
    if not (len(vehicles_s) and logged):
        return Periods.of()
    at_s = np.union1d(vehicles_s, peaks_s[~is_same_vehicle(peaks_s, vehicles_s)])
    edges_s = np.concatenate([logged.start_s[:1], (at_s[:-1] + at_s[1:]) / 2, logged.end_s[-1:]])
    return logged.without(Periods.of(np.column_stack([edges_s[:-1], edges_s[1:]])[~np.isin(at_s, vehicles_s)]))


def time_observed(observer: Source, log: Source) -> Periods:
    """The periods in which a log's peaks are vehicles that an observer or a sensor recorded too.

    If the vehicles can be paired with peaks, these are only the moments at which they passed, so the log adds any
    that the observer missed. The same goes for an observer who noted only a few. Otherwise all of the observer's time
    watched is taken. The clocks may disagree, times may be missing, or the road may be too busy for separate peaks.
    """
    seen_s = observer.at_s[log.watched.contains(observer.at_s)]
    moments = _widened(np.column_stack([seen_s, seen_s]), SAME_VEHICLE_S)
    paired = is_same_vehicle(seen_s, np.sort(log.at_s)).mean() if len(seen_s) else 1.0
    timed = observer.events["at_s"].count() / observer.n
    if timed * paired >= LEAST_PAIRED or misses_most(with_times_filled(observer), log):
        return moments
    # Time that runs from the first vehicle to the last began about half a gap earlier, and ended as much later.
    margin_s = observer.watched.hours * HOUR_S / observer.n / 2 if observer.inferred else 0.0
    return Periods.union([moments, _widened(observer.watched.pairs, margin_s)])


def _widened(pairs: Floats, by_s: float) -> Periods:
    return Periods.of(np.add(pairs, (-by_s, by_s)))
