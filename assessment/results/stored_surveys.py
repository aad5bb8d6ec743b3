"""Stored surveys' measurements, as the street's answer and the EPA assessment each take them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from uuid import UUID

import pandas as pd
from django.db.models import Sum

from assessment.display.phrases import lowercase_first
from assessment.methods.counts import LevelCount
from assessment.methods.frames import count_readings
from assessment.methods.pooling import Sample, mismatch
from assessment.methods.street.sources import Source, SourceKind
from assessment.results.left_out import undated_logs
from assessment.results.listening import Listened, recorded_logs
from assessment.results.repeated_vehicles import find_overlaps
from assessment.results.result import SampleProgress
from assessment.results.stored_logs import logs_of
from assessment.results.street_sources import read_passby_rows, survey_sources
from assessment.results.survey_records import record_of
from surveys.models import MeterLog, Passby, Peak, Survey, Tally, Upload
from surveys.shifts.statements import remarks_on_shifts
from surveys.sites.watched import NO_UPLOAD, uploads_by_survey
from surveys.uploads.left_out import rows_still_left_out
from surveys.vocabulary.details import count_of

SURVEY = "microphone__survey"


@dataclass
class SurveyData:
    sample: Sample  # for the EPA assessment
    sources: list[Source]  # for the street's answer
    logs: list[MeterLog]  # at its reference microphone
    passbys: pd.DataFrame
    remarks: list[str]
    listening: list[SampleProgress] = field(default_factory=list)

    @property
    def last_passby(self) -> int:
        return int(self.passbys["pk"].to_numpy().max(initial=0))

    @property
    def undated_logs(self) -> list[str]:
        """A sentence for each log that is not among its sources."""
        return undated_logs(self.logs, self.sources)


def read_surveys(surveys: Sequence[Survey], last_passby: int | None = None) -> dict[Survey, SurveyData]:
    """In the same few queries however many there are. Each vehicle is in only one of the samples that are pooled."""
    passbys = Passby.objects.of(*surveys).counted()
    counted = read_passby_rows(passbys if last_passby is None else passbys.filter(pk__lte=last_passby))
    data = dict(_without_single_vehicles(surveys, counted))

    def together(one: Survey, other: Survey) -> bool:
        ours, theirs = data[one].sample, data[other].sample
        return campaigns[one] == campaigns[other] and not (mismatch(ours, theirs) and mismatch(theirs, ours))

    campaigns = {survey: survey.campaign_name for survey in surveys}
    logs = [log for each in data.values() for log in each.logs]
    recorded = recorded_logs(logs)
    whole = {log: each.listen() for log, each in recorded.items()}
    observers = {survey: [each for each in data[survey].sources if each.kind != SourceKind.LOG] for survey in surveys}
    overlaps = find_overlaps(counted, logs, observers, samples=whole, together=together)
    kept = whole | {log: recorded[log].listen(overlaps.periods[log]) for log in whole.keys() & overlaps.periods}
    for survey, own in data.items():
        with_audio = [log for log in own.logs if log in whole]
        _add_single_vehicles(own, overlaps.repeats, [kept[log] for log in with_audio])
        unheard = sum(len(whole[log].estimated_ms) - len(kept[log].estimated_ms) for log in with_audio)
        if n := len(own.sample.repeats) + unheard:
            own.remarks.append(
                f"{survey}: the EPA assessment leaves out {count_of(n, 'reading')}, because another record of the "
                "same hours has those vehicles."
            )
    return data


def _without_single_vehicles(surveys: Sequence[Survey], counted: pd.DataFrame) -> Iterator[tuple[Survey, SurveyData]]:
    """Each survey's data, with only its tallies in its sample so far."""
    passbys, tallies = Passby.objects.of(*surveys), Tally.objects.of(*surveys)
    at_microphone = counted.groupby("microphone").indices
    tallied: dict[UUID, list[LevelCount]] = defaultdict(list)
    as_read: dict[UUID, dict[int, list[LevelCount]]] = defaultdict(lambda: defaultdict(list))
    columns = (SURVEY, "upload", "category", "exhaust", "level_from_dba", "level_to_dba", "low_dba", "high_dba")
    for key, upload, *row in tallies.counted().values_list(*columns).annotate(Sum("count")):
        tallied[key].append(LevelCount.of_tally(*row))
        as_read[key][upload or NO_UPLOAD].append(LevelCount.of_tally_as_read(*row))
    missed = passbys.missed().vehicles_by_survey()
    exclusions: dict[UUID, Counter[str]] = defaultdict(Counter)
    for rows in (passbys, tallies):
        for key, reason, n in rows.excluded().values_list(SURVEY, "exclusion_reason").annotate(n=rows.vehicles):
            exclusions[key][reason] += n
    logs = logs_of(*(survey for survey in surveys if not survey.archived))
    uploads, remarks = uploads_by_survey(surveys), _remarks(surveys)

    for survey in surveys:
        key, microphone = survey.pk, survey.microphone.pk
        sample = Sample(
            name=str(survey),
            key=str(key),
            record=record_of(survey),
            counts=tuple(tallied[key]),
            missed=missed.get(key, 0),
            exclusions=tuple(sorted(exclusions[key].items())),
        )
        own = counted.iloc[at_microphone.get(microphone, [])]
        own_logs = [log for log in logs if log.microphone_id == microphone]
        sources = list(survey_sources(survey, sample.record, own, as_read[key], own_logs, uploads[key]))
        if n := sum(source.n_unwatched for source in sources):
            outside = count_of(n, "vehicle is", "vehicles are")
            remarks[key].append(f"{survey}: {outside} outside the time watched, and left out of the hourly rate.")
        yield survey, SurveyData(sample, sources, own_logs, own, remarks[key])


def _add_single_vehicles(data: SurveyData, repeats: set[int], listened: Sequence[Listened]) -> None:
    is_repeat = data.passbys["pk"].isin(repeats)
    once = data.passbys[~is_repeat] if is_repeat.any() else data.passbys
    readings = count_readings(once["category"], once["exhaust"], once["lmax_dba"])
    counts = (*readings, *data.sample.counts, *(count for each in listened for count in each.counts))
    data.sample = replace(data.sample, counts=counts, repeats=frozenset(data.passbys["pk"][is_repeat].tolist()))
    data.listening = [each.progress for each in listened]


def _remarks(surveys: Sequence[Survey]) -> dict[UUID, list[str]]:
    remarks = {survey.pk: [f"{survey}: {lowercase_first(survey.doubt)}"] if survey.doubt else [] for survey in surveys}
    uploads = Upload.objects.published().filter(survey__in=surveys).order_by("pk")
    columns = ("uuid", "survey", "kind", "filename", "warnings", "skipped_rows", "stated")
    for upload, skipped in rows_still_left_out(uploads.only(*columns)).items():
        assert upload.survey_id is not None
        warnings = upload.warnings
        if skipped and upload.is_audio:
            warnings = [*warnings, f"Sound is missing from {count_of(skipped, 'audio file')} that had a problem."]
        elif skipped:
            warnings = [*warnings, f"{skipped:,} bad {'row was' if skipped == 1 else 'rows were'} left out."]
        remarks[upload.survey_id] += [f"{upload}: {warning}" for warning in warnings]
    passbys = Passby.objects.of(*surveys)
    for survey, n in passbys.waiting().exclude(pk__in=passbys.missed()).vehicles_by_survey().items():
        remarks[survey].append(
            f"{count_of(n, 'tapped vehicle is', 'tapped vehicles are')} not yet matched to a meter’s log."
        )
    out_of_turn = passbys.measured().filter(pk__in=Peak.objects.ahead_of_quiet_ones().values("passby"))
    for survey, n in out_of_turn.vehicles_by_survey().items():
        remarks[survey].append(
            f"The EPA assessment leaves out {count_of(n, 'loud vehicle')} from a log until the quieter peaks nearby "
            "have been reviewed too, since the loud ones alone are not a fair sample."
        )
    for survey, own in remarks_on_shifts(surveys).items():
        remarks[survey] += own
    return remarks
