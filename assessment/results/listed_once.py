"""For a list or a study that takes only some passbys: which of those repeat another of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import cache
from itertools import product

import pandas as pd

from assessment.methods.protocol import unfit_items
from assessment.methods.street.clocks import ClockMove, SpanS, find_moves, is_within_reach, moved, reach_of
from assessment.methods.street.sources import Source, SourceKind, event_frame, nearest_to
from assessment.results.repeated_vehicles import find_overlaps
from assessment.results.street_sources import read_passby_rows
from assessment.results.survey_records import record_of
from surveys.models import MeterLog, Passby, Survey
from surveys.models.measurements import PassbyQuerySet
from surveys.sites.watched import NO_UPLOAD
from surveys.vocabulary.conditions import Selection
from surveys.vocabulary.periods import Periods

ENOUGH_FOR_A_CLOCK = 5000  # vehicles
NOT_FROM_A_LOG = {"accepted_peak": None, "matched_peaks": None}

Together = Callable[[Survey, Survey], bool]


def repeats_among(passbys: PassbyQuerySet, surveys: Iterable[Survey]) -> set[int]:
    """Their keys. A fit reading never gives way to an unfit one, such as a phone's."""
    surveys = list(surveys)
    is_fit = cache(lambda survey: not unfit_items(record_of(survey)))

    def together(own: Survey, other: Survey) -> bool:
        return is_fit(other) or not is_fit(own)

    return {*_of_logs(passbys, surveys, together), *_of_cameras(passbys, surveys, together)}


def _of_logs(passbys: PassbyQuerySet, surveys: Sequence[Survey], together: Together) -> set[int]:
    logs = MeterLog.objects.of(*surveys).not_undone().feeding_passbys().filter(microphone__is_reference=True)
    logs = logs.select_related("microphone__survey", "upload__jurisdiction")
    if not (sites := {log.survey.site_id for log in logs}):
        return set()
    passbys = passbys.filter(microphone__survey__site__in=sites).of(*surveys)
    at_microphone = {survey.microphone.pk: survey for survey in surveys if survey.site_id in sites}
    observers: dict[Survey, list[Source]] = defaultdict(list)
    in_full = {}
    listed = read_passby_rows(passbys)
    observed = passbys.filter(**NOT_FROM_A_LOG).exclude(time=None).values_list("pk", flat=True)
    for _, rows in listed[listed["pk"].isin(list(observed))].groupby(["microphone", "upload"]):
        survey, upload = at_microphone[rows["microphone"].iloc[0]], int(rows["upload"].iloc[0])
        observers[survey].append(source := _source(rows))
        in_full[source] = _observed(survey).filter(upload=None if upload == NO_UPLOAD else upload)

    def moves_of(source: Source, logs: Sequence[Source]) -> list[ClockMove]:
        return find_moves(_near(in_full[source], logs[0].span_s), logs)

    return find_overlaps(listed, logs, observers, together=together, moves_of=moves_of).repeats


def _of_cameras(passbys: PassbyQuerySet, surveys: Sequence[Survey], together: Together) -> Iterator[int]:
    """A camera gives way to an observer or a sensor."""
    cameras = [each for each in surveys if each.selection == Selection.LOUD_ONLY]
    observers = [each for each in surveys if each.selection != Selection.LOUD_ONLY]
    rows_of = cache(lambda survey: read_passby_rows(passbys.of(survey).filter(**NOT_FROM_A_LOG)))
    source_of = cache(lambda survey: _source(rows_of(survey)))
    for camera, observer in product(cameras, observers):
        if camera.site_id != observer.site_id:
            continue
        ours, theirs = source_of(camera), source_of(observer)
        if is_within_reach(ours.span_s, theirs.span_s) and together(camera, observer):
            shared_s = max(ours.span_s[0], theirs.span_s[0]), min(ours.span_s[1], theirs.span_s[1])
            moves = find_moves(_near(_observed(camera), shared_s), [_near(_observed(observer), shared_s)])
            yield from rows_of(camera)["pk"][nearest_to(moved(ours, moves).at_s, theirs.at_s)].tolist()


def _observed(survey: Survey) -> PassbyQuerySet:
    return Passby.objects.of(survey).counted().filter(**NOT_FROM_A_LOG)


def _source(rows: pd.DataFrame, watched: Periods | None = None) -> Source:
    events = event_frame(rows["at_s"], rows["lmax_dba"])
    return Source(kind=SourceKind.LOUD_ONLY, events=events, watched=watched or Periods.of())


def _near(passbys: PassbyQuerySet, span_s: SpanS) -> Source:
    """Enough of them to compare two clocks by. If there are more, its last visit is taken to go on."""
    reach_s = reach_of(span_s)
    passbys = passbys.filter(time__range=[datetime.fromtimestamp(at_s, UTC) for at_s in reach_s])
    rows = read_passby_rows(passbys.order_by("time")[:ENOUGH_FOR_A_CLOCK])
    return _source(rows, Periods.of([rows["at_s"].max(), reach_s[1]]) if len(rows) == ENOUGH_FOR_A_CLOCK else None)
