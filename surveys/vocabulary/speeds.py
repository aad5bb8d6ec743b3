"""Speeds from a radar or from timing marks, and the wind across the road. No Django."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from surveys.vocabulary.units import MPH_PER

Floats = NDArray[np.float64]


def radar_speed(reading: ArrayLike, angle_deg: ArrayLike) -> Floats:
    """The true speed, in the reading's unit, for a beam at an angle to the vehicle's path: reading / cos θ."""
    angle = np.asarray(angle_deg, dtype=float)
    if not (abs(angle) < 90).all():
        raise ValueError("The angle between the radar and the road must be under 90°.")
    return np.asarray(np.asarray(reading, dtype=float) / np.cos(np.radians(angle)))


def timed_speed_mph(distance_ft: ArrayLike, duration_s: ArrayLike) -> Floats:
    """The mean speed between two marks. A missing duration gives a missing speed (NaN)."""
    distance, duration = np.asarray(distance_ft, dtype=float), np.asarray(duration_s, dtype=float)
    if (distance <= 0).any() or (duration <= 0).any():
        raise ValueError("Timing marks must run forward in both distance and time.")
    return np.asarray(distance / duration * MPH_PER["ft/s"])


def speeds_at_marks_mph(marks_ft: ArrayLike, times_s: ArrayLike) -> tuple[float | None, ...]:
    """One vehicle's speed at each mark, from the times at which it crossed them.

    The mean speeds on either side are interpolated by distance, as in FHWA-PD-97-019's example. That reads low just
    after a standing start.
    A missed mark (None or NaN) has no speed, and its neighbors reach across it. Nor have the first and last.
    """
    marks, times = np.asarray(marks_ft, dtype=float), np.asarray(times_s, dtype=float)
    if marks.ndim != 1 or marks.shape != times.shape:
        raise ValueError("Give one time for each mark.")
    timed = np.flatnonzero(np.isfinite(times) & np.isfinite(marks))
    lengths, durations = np.diff(marks[timed]), np.diff(times[timed])
    means = timed_speed_mph(lengths, durations)
    speeds = np.full(len(marks), np.nan)
    speeds[timed[1:-1]] = (lengths[1:] * means[:-1] + lengths[:-1] * means[1:]) / (lengths[:-1] + lengths[1:])
    return tuple(None if math.isnan(speed) else speed for speed in speeds.tolist())


def crosswind_mph(wind_mph: Floats, direction_deg: Floats) -> Floats:
    """Positive from the road to the microphone, which is direction 0. A calm needs no direction."""
    with np.errstate(invalid="ignore"):
        return np.where(wind_mph == 0, 0.0, np.round(wind_mph * np.cos(np.radians(direction_deg)), 6))
