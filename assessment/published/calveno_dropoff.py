"""Calveno's drop-off rates for single vehicles: Caltrans, California Vehicle Noise Emission Levels (1987)."""

from assessment.methods.emission.vocabulary import Ground

# In dB per doubling, at 5 ft high: by ground and the nearer distance in feet.
SINGLE_VEHICLE = {(Ground.HARD, 25): 5.2, (Ground.SOFT, 25): 7.0, (Ground.HARD, 50): 5.9, (Ground.SOFT, 50): 7.9}


def single_vehicle(ground: Ground | None, from_ft: int | None) -> float | None:
    return SINGLE_VEHICLE.get((ground, from_ft)) if ground and from_ft else None
