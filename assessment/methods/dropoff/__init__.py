"""How traffic noise falls with distance. See docs/methods/dropoff.md.

"Report 540" is K. R. Agent and C. V. Zegeer, Propagation of Traffic Noise, Kentucky DOT Research Report 540 (1980).
Start from `study_runs`, `vehicle_rates`, `speaker_rates`, `published_rate` or `at_homes`.
"""

from assessment.methods.dropoff.calculator import Carried, Rate, RateKind, Rule, published_rate
from assessment.methods.dropoff.choosing import StreamLevel
from assessment.methods.dropoff.effects import Effects, Scatter, VolumeClass, WindClass
from assessment.methods.dropoff.fitting import DistanceCurve, MeanRate
from assessment.methods.dropoff.homes import AtHome, Home, HomeCaveat, HourAtHome, Reach, VehiclesAtHome, at_homes
from assessment.methods.dropoff.loudspeaker import SpeakerRate, SpeakerReading, SpeakerTest, speaker_rates
from assessment.methods.dropoff.rates import DistanceBasis, Origin, RunRates, run_rates
from assessment.methods.dropoff.runs import Reading, Run, Setup, StreamDescriptor, Volume, wind_vector_kn
from assessment.methods.dropoff.study import DropoffResult, Findings, StudyOutcome, study_runs
from assessment.methods.dropoff.vehicles import Heard, MicrophonePair, PairRates, VehicleRates, vehicle_rates
from surveys.vocabulary.runs import MPH_PER_KNOT, FrequencyBand

__all__ = [
    "MPH_PER_KNOT",
    "AtHome",
    "Carried",
    "DistanceBasis",
    "DistanceCurve",
    "DropoffResult",
    "Effects",
    "Findings",
    "FrequencyBand",
    "Heard",
    "Home",
    "HomeCaveat",
    "HourAtHome",
    "MeanRate",
    "MicrophonePair",
    "Origin",
    "PairRates",
    "Rate",
    "RateKind",
    "Reach",
    "Reading",
    "Rule",
    "Run",
    "RunRates",
    "Scatter",
    "Setup",
    "SpeakerRate",
    "SpeakerReading",
    "SpeakerTest",
    "StreamDescriptor",
    "StreamLevel",
    "StudyOutcome",
    "VehicleRates",
    "VehiclesAtHome",
    "Volume",
    "VolumeClass",
    "WindClass",
    "at_homes",
    "published_rate",
    "run_rates",
    "speaker_rates",
    "study_runs",
    "vehicle_rates",
    "wind_vector_kn",
]
