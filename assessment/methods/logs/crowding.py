"""Whether a log's peaks can stand for its traffic."""

from assessment.methods.logs.detection import Detection

# The project's own. On simulated traffic, fewer of the peaks than this are of the best quality from about
# 300 vehicles an hour, or over a loud background, where a quarter of the vehicles make no peak.
# The number of peaks is no guide: it falls again as the road fills.
LEAST_CLEAN_SHARE = 0.6
FEWEST_PEAKS = 20


def is_crowded(detection: Detection) -> bool:
    peaks = detection.passbys or ()
    return len(peaks) >= FEWEST_PEAKS and sum(peak.quality == 2 for peak in peaks) < LEAST_CLEAN_SHARE * len(peaks)
