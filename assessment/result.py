"""The one result object that pages, PDFs, workbooks and JSON all show. No Django."""

import hashlib
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from assessment.methods import METHOD_VERSION
from assessment.methods.epa import Assessment
from assessment.methods.pooling import Sample
from surveys.units import Units


@dataclass(frozen=True, kw_only=True)
class Result:
    """One campaign at one site, or one file."""

    assessment: Assessment
    site: str
    code: str = ""
    position: tuple[float, float] | None = None
    site_notes: str = ""
    jurisdiction: str = ""
    campaign: str = ""
    units: Units = Units.US
    remarks: tuple[str, ...] = ()  # what was assumed or left out in reading files
    archived_surveys: tuple[str, ...] = ()
    photos: tuple[tuple[str, str], ...] = ()  # caption, key

    @property
    def samples(self) -> tuple[Sample, ...]:
        return self.assessment.pool.samples

    @property
    def dates(self) -> tuple[date, date] | None:
        days = [day for s in self.samples for day in (s.record.started_on, s.record.ended_on) if day]
        return (min(days), max(days)) if days else None

    @cached_property
    def digest(self) -> str:
        """Changes with anything that a report says, apart from how it is displayed."""
        assessment = self.assessment
        inputs = (
            METHOD_VERSION,
            (self.site, self.code, self.position, self.site_notes, self.campaign),
            (self.remarks, self.archived_surveys, self.photos),
            (assessment.speed_limit_mph, assessment.flow.value),
            [(category.code, category.counts_as.value) for category in assessment.categories],
            [_facts(sample) for sample in self.samples],
            [(sample.name, sample.n, why.value) for sample, why in assessment.pool.left_out],
        )
        return hashlib.sha256(ascii(inputs).encode()).hexdigest()


def _facts(sample: Sample) -> object:
    # Only what was recorded, so that a field added in a later version does not outdate issued reports.
    record = sorted((name, str(value)) for name, value in vars(sample.record).items() if value not in (None, ""))
    return sample.name, record, sorted(map(tuple, sample.counts)), sample.missed, sample.exclusions
