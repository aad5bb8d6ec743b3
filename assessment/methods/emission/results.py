"""What a study gives back: all that a page, a report or a command shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from assessment.methods.emission.comparison import CurveComparison
from assessment.methods.emission.contrasts import Contrast, Wind
from assessment.methods.emission.events import Ints
from assessment.methods.emission.fits import Fit, Points
from assessment.methods.emission.grades import Grades
from assessment.methods.emission.line_fits import SpeedBand
from assessment.methods.emission.presets import Options, Preset, Reason
from assessment.methods.emission.screening import Screening
from assessment.methods.emission.significance import Significance
from assessment.methods.emission.speed_classes import SpeedClass
from assessment.methods.emission.splits import Split
from assessment.methods.emission.starts import Starts
from assessment.methods.emission.summaries import Description
from assessment.methods.emission.vocabulary import Form, VehicleClass


class Caveat(StrEnum):
    """What is true of some events that were kept."""

    MOVED_TO_50_FT = "moved_to_50_ft"
    MOVED_FAR = "moved_far"  # from under 20 ft or over 125 ft, where 20 lg d is a poor guide
    DISTANCE_ASSUMED = "distance_assumed"
    FLOW_ASSUMED = "flow_assumed"  # not recorded, and taken to be the method's
    CLASS_ASSUMED = "class_assumed"
    PEAK_NOT_CHECKED = "peak_not_checked"
    REFLECTORS = "reflectors"
    CALIBRATION_DRIFT = "calibration_drift"  # over 0.5 dB, which Calveno never saw


@dataclass(frozen=True, eq=False)
class Analysis:
    """Of the events kept in one class."""

    level_dba: Description
    speed_mph: Description
    normality: Significance  # of the residuals
    speed_bands: tuple[SpeedBand, ...]
    sites: Split
    subtypes: Split
    ground: Contrast | None
    regions: tuple[Contrast, ...]
    wind: Wind | None
    grades: Grades | None  # Calgrade only


@dataclass(frozen=True, eq=False)
class ClassStudy:
    points: Points  # the events kept, at 50 ft
    rows: Ints  # their rows in the events
    rejected: Mapping[Reason, int]
    speed_classes: tuple[SpeedClass, ...]  # tested against the adopted fit, before any reshaping
    fit: Fit  # the one adopted
    fits: Mapping[Form, Fit]  # every form tried, the adopted one too
    comparisons: tuple[CurveComparison, ...]  # the adopted fit and each published curve, like traffic first; or empty
    analysis: Analysis | None  # None if no event was kept
    starts: Starts | None  # FHWA 1997 only

    @property
    def vehicle_class(self) -> VehicleClass:
        return self.points.vehicle_class

    @property
    def n(self) -> int:
        return len(self.points)


@dataclass(frozen=True, eq=False)
class EmissionResult:
    preset: Preset
    options: Options
    screening: Screening
    classes: Mapping[VehicleClass, ClassStudy]  # those the method covers that have any row, kept or not
    caveats: Mapping[Caveat, int]  # with the number of events
    moved_from_ft: tuple[float, ...]

    @property
    def n(self) -> int:
        return sum(each.n for each in self.classes.values())
