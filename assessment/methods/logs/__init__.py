"""What a meter's log shows. See docs/methods/logs.md.

Build a `History`, then give it to `summarize`, `describe`, `thin`, `detect_passbys` or `run_readings`.
`match_taps` joins the passbys to what an observer tapped.
"""

from assessment.methods.logs.crowding import is_crowded
from assessment.methods.logs.descriptors import Descriptors, describe
from assessment.methods.logs.detection import DetectedPassby, Detection, DetectionOutcome, PeakFlag, detect_passbys
from assessment.methods.logs.history import History, Series
from assessment.methods.logs.matching import Doubt, Match, Matching, OffsetOutcome, match_taps
from assessment.methods.logs.runs import PlacedLog, ReadingOutcome, RunReading, run_readings, shared_runs
from assessment.methods.logs.stamps import Span
from assessment.methods.logs.summary import Day, Hour, LogCaveat, LogSummary, summarize
from assessment.methods.logs.thinning import Trace, thin

__all__ = [
    "Day",
    "Descriptors",
    "DetectedPassby",
    "Detection",
    "DetectionOutcome",
    "Doubt",
    "History",
    "Hour",
    "LogCaveat",
    "LogSummary",
    "Match",
    "Matching",
    "OffsetOutcome",
    "PeakFlag",
    "PlacedLog",
    "ReadingOutcome",
    "RunReading",
    "Series",
    "Span",
    "Trace",
    "describe",
    "detect_passbys",
    "is_crowded",
    "match_taps",
    "run_readings",
    "shared_runs",
    "summarize",
    "thin",
]
