"""Which of a campaign's surveys can be assessed together."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from assessment.methods.counts import LevelCount
from assessment.methods.protocol import SurveyRecord, unfit_items
from surveys.vocabulary.conditions import Selection


@dataclass(frozen=True, kw_only=True)
class Sample:
    """One survey: its record, and its vehicles at the levels measured."""

    record: SurveyRecord
    counts: tuple[LevelCount, ...]
    name: str = ""
    key: str = ""  # whatever identifies the survey to the caller
    missed: int = 0
    exclusions: tuple[tuple[str, int], ...] = ()  # reason, vehicles
    repeats: frozenset[int] = frozenset()  # the keys of its passbys that `counts` lacks, since another record has them

    @property
    def n(self) -> int:
        return sum(count.n for count in self.counts)

    @property
    def heard(self) -> int:
        return sum(count.n for count in self.counts if not count.origin.unheard)

    @property
    def loud_only(self) -> bool:
        return self.record.selection == Selection.LOUD_ONLY


class Mismatch(StrEnum):
    METER = "meter"
    STREET = "street"
    SELECTION = "selection"
    KINDS = "kinds"


@dataclass(frozen=True)
class Pool:
    samples: tuple[Sample, ...]
    left_out: tuple[tuple[Sample, Mismatch], ...]


def pool(samples: Sequence[Sample]) -> Pool:
    """Choose among the surveys: fit readings first, then a fair sample, then the most vehicles.

    Distance is no bar, since each survey is moved to 25 ft. A survey that does not say which kinds of
    vehicle it counted is pooled with those that do.
    """

    def merit(model: Sample) -> tuple[bool, bool, int]:
        vehicles = sum(sample.n for sample in samples if not mismatch(sample, model))
        return not unfit_items(model.record), not model.loud_only, vehicles

    model = max([sample for sample in samples if sample.n] or samples, key=merit)
    verdicts = [(sample, mismatch(sample, model)) for sample in samples]
    return Pool(
        samples=tuple(sample for sample, why in verdicts if not why),
        left_out=tuple((sample, why) for sample, why in verdicts if why),
    )


def mismatch(sample: Sample, model: Sample) -> Mismatch | None:
    if _unfit_settings(sample.record) != _unfit_settings(model.record):
        return Mismatch.METER
    if (sample.record.speed_limit_mph, sample.record.flow) != (model.record.speed_limit_mph, model.record.flow):
        return Mismatch.STREET
    if sample.loud_only != model.loud_only:
        return Mismatch.SELECTION
    if sample.record.kinds and sample.record.kinds != model.record.kinds:
        return Mismatch.KINDS
    return None


def _unfit_settings(record: SurveyRecord) -> set[str]:
    return {getattr(each, item.name.lower()) for each in record.each_session for item in unfit_items(each)}
