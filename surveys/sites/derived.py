"""What follows from a survey's data: its dates, its meter settings, and whether anything is left of it.

`record_change` works these out afresh after every change, so they depend on what counts now and not on how it came
to. They are kept in the survey's row only so that lists can be sorted and results read in a few queries.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from datetime import UTC, date, datetime, time, timedelta
from itertools import chain
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from surveys.models import MeterLog, Microphone, Passby, Reading, Run, Site, SpeakerReading, Survey, Tally, Upload
from surveys.sites.recorded_peaks import refresh_recorded_peaks
from surveys.vocabulary import clocks
from surveys.vocabulary.meters import FIT_SETTINGS
from surveys.vocabulary.time_watched import GivenPeriods

MEASUREMENTS = (Passby, Tally, Run, SpeakerReading)
# A night that begins on the day entered runs into the next.
GRACE = timedelta(days=1)
SESSION_SLACK = timedelta(minutes=30)  # between an observer's watch and a meter's clock
OPEN_SESSION = timedelta(hours=12)  # what one that was never ended is taken to span


def refresh_derived(survey: Survey, *, only_rows: bool = False) -> None:
    """The caller holds the site's lock. `only_rows` says that the survey's own details are as they were."""
    stored = Survey.objects.select_related("site__jurisdiction").get(pk=survey.pk)
    uploads = list(_uploads_that_count(stored))
    values = {
        **_dates(stored, uploads),
        **dict.fromkeys(FIT_SETTINGS, ""),
        **_stated_settings(uploads),
        **{name: value for name, value in stored.entered.items() if name in FIT_SETTINGS},
        **settings_of_logs(stored),  # peaks of Leq are no maxima, whatever was entered
        "outside_sessions": _has_vehicles_outside_sessions(stored),
        "undone": _is_undone(stored),
    }
    if changed := any(getattr(stored, name) != value for name, value in values.items()):
        Survey.objects.filter(pk=survey.pk).update(**values, version=F("version") + 1)
        survey.refresh_from_db(fields=[*values, "version"])
    for microphone in stored.microphones.filter(from_file=True):
        if (undone := _is_left_over(microphone)) != microphone.undone:
            Microphone.objects.filter(pk=microphone.pk).update(undone=undone)
    refresh_recorded_peaks(stored)
    suffixes = refresh_campaigns(stored.site) if changed or not only_rows else {}
    survey.campaign_suffix = suffixes.get(survey.pk, stored.campaign_suffix)


def refresh_campaigns(site: Site) -> dict[UUID, str]:
    """A year's surveys are one campaign until the speed limit or the flow changes. Gives each one's suffix."""
    surveys = sorted(Survey.objects.filter(site=site), key=lambda each: (each.day, each.number))
    years: defaultdict[int, dict[tuple[float, str], str]] = defaultdict(dict)
    suffixes = {}
    for survey in surveys:
        street, streets = (survey.speed_limit_mph, survey.flow), years[survey.day.year]
        if not (survey.campaign or survey.undone):
            streets.setdefault(street, _suffix(street, streets))
        suffixes[survey.pk] = suffix = streets.get(street, "")
        if suffix != survey.campaign_suffix:
            Survey.objects.filter(pk=survey.pk).update(campaign_suffix=suffix)
    return suffixes


def _suffix(street: tuple[float, str], earlier: dict[tuple[float, str], str]) -> str:
    if not earlier:
        return ""
    words = ", new flow" if street[0] == next(reversed(earlier))[0] else ", new limit"
    n = sum(each.startswith(words) for each in earlier.values())
    return f"{words} {n + 1}" if n else words


def settings_of_files(survey: Survey) -> dict[str, str]:
    """Those that the files of passbys state."""
    return _stated_settings(_uploads_that_count(survey))


def settings_of_logs(survey: Survey) -> dict[str, str]:
    """Those of the logs that give the survey some of its levels."""
    logs = MeterLog.objects.of(survey).not_undone().feeding_passbys().order_by("upload")
    return {name: str(value) for log in logs for name, value in asdict(log.meter).items() if value}


def _stated_settings(uploads: Iterable[Upload]) -> dict[str, str]:
    return {name: upload.stated[name] for upload in uploads for name in FIT_SETTINGS if name in upload.stated}


def _uploads_that_count(survey: Survey) -> QuerySet[Upload]:
    counts = Q(kind__in=[Upload.Kind.LOG, Upload.Kind.RECORDING])
    for model in MEASUREMENTS:
        counts |= Q(Exists(model.objects.filter(upload=OuterRef("pk"), deleted=False)))
    return survey.uploads.published().filter(counts).select_related("log").order_by("pk")


def _dates(survey: Survey, uploads: Iterable[Upload]) -> dict[str, Any]:
    """A day that was entered stands. `doubtful_day` is one in the data that the dates leave out."""
    today = survey.jurisdiction.today()
    days: list[date] = []
    doubtful: list[date] = []
    for microphone in survey.microphones.filter(Exists(Passby.objects.filter(microphone=OuterRef("pk")))):
        passbys = Passby.objects.filter(microphone=microphone, exclusion_reason="", time__isnull=False).recorded()
        for order in ("time", "-time"):
            end, beyond = _end_of(passbys.order_by(order), survey)
            days += end
            doubtful += beyond
    for day in _days_of_runs_and_files(survey, uploads):
        (days if clocks.is_plausible(day, today) else doubtful).append(day)
    # A session far from all the measurements has a wrong clock, or has outlived its vehicles.
    earliest, latest = (min(days) - clocks.EARLY_GAP, max(days) + clocks.EARLY_GAP) if days else (date.min, date.max)
    for moment in filter(None, chain(*survey.sessions.recorded().values_list("started_at", "ended_at"))):
        day = moment.astimezone(survey.jurisdiction.zone).date()
        (days if clocks.is_plausible(day, today) and earliest <= day <= latest else doubtful).append(day)
    first, last = (survey.entered_day(name) for name in ("started_on", "ended_on"))
    if first and last is None:
        # A clock that reads 2000 is believed where a person has said that it was 2000.
        days += [day for day in doubtful if first <= day <= min(first + clocks.STRAY_GAP, today)]
    if first is None and days:
        first = min(*days, last or date.max)
    if last is None and days:
        last = max(*days, first or date.min)
    first = first or last
    outside = [day for day in (*doubtful, *days) if not (first and first - GRACE <= day <= (last or first) + GRACE)]
    return {"started_on": first, "ended_on": last, "doubtful_day": min(outside, default=None)}


def _days_of_runs_and_files(survey: Survey, uploads: Iterable[Upload]) -> Iterator[date]:
    for upload in uploads:
        if upload.has_log and (start := upload.log.started_at):
            yield from clocks.days_logged(start, upload.log.seconds, survey.jurisdiction.zone)
        elif upload.is_audio and not upload.recording.log_id and (start := upload.recording.started_at):
            from_s, to_s = upload.recording.recorded[0][0], upload.recording.recorded[-1][1]
            yield from clocks.days_logged(start + timedelta(seconds=from_s), to_s - from_s, survey.jurisdiction.zone)
        elif "days" in upload.stated:
            yield from map(date.fromisoformat, upload.stated["days"])
        elif periods := GivenPeriods.from_json(upload.watched).periods:
            ends_s = (periods.start_s[0], periods.end_s[-1] - 1)  # midnight ends the day before
            yield from (datetime.fromtimestamp(each, survey.jurisdiction.zone).date() for each in ends_s)
    if (runs := Run.objects.of(survey)).exists():  # few surveys have any, and the next query is slow to build
        times = runs.recorded().filter(exclusion_reason="").values_list("time", flat=True)
        yield from (each.astimezone(survey.jurisdiction.zone).date() for each in times if each)


def _end_of(passbys: QuerySet[Passby], survey: Survey) -> tuple[list[date], list[date]]:
    """The first day of these ordered passbys that can be believed, if any, and some that cannot."""
    zone, today = survey.jurisdiction.zone, survey.jurisdiction.today()

    def leading(rows: QuerySet[Passby]) -> list[tuple[date, int, int | None]]:
        found = rows.values_list("time", "pk", "upload")[: clocks.ENOUGH_TO_FIND_STRAYS]
        return [(moment.astimezone(zone).date(), key, upload) for moment, key, upload in found if moment]

    rows = leading(believed := passbys)
    if doubtful := [day for day, _, _ in rows if not clocks.is_plausible(day, today)]:
        rows = leading(believed := passbys.exclude(_implausible(today, zone)))
    strays = rows[: clocks.count_strays([day for day, _, _ in rows], from_device=bool(rows) and not rows[0][2])]
    # A small file from another year is no slip of a clock.
    rest = believed.exclude(pk__in=[key for _, key, _ in strays])
    if not all(rest.filter(upload=upload).exists() for upload in {upload for _, _, upload in strays}):
        strays = []
    return [day for day, _, _ in rows[len(strays) :][:1]], [*doubtful, *(day for day, _, _ in strays)]


def _implausible(today: date, zone: ZoneInfo) -> Q:
    periods = Q()
    for first, last in clocks.implausible_periods(today):
        after = Q(time__gte=datetime.combine(first, time.min, zone).astimezone(UTC)) if first > date.min else Q()
        periods |= after & (Q(time__lte=datetime.combine(last, time.max, zone)) if last < date.max else Q())
    return periods


def _has_vehicles_outside_sessions(survey: Survey) -> bool:
    """No session's calibration or weather vouches for those. One with no start is taken to span them all."""
    periods = list(survey.sessions.recorded().values_list("started_at", "ended_at"))
    spans = sorted((start, end or start + OPEN_SESSION) for start, end in periods if start)
    if not spans or len(spans) < len(periods):
        return False
    gaps, reached = [Q(time__lt=spans[0][0] - SESSION_SLACK)], spans[0][1]
    for start, end in spans:
        if start - reached > 2 * SESSION_SLACK:
            gaps.append(Q(time__gt=reached + SESSION_SLACK, time__lt=start - SESSION_SLACK))
        reached = max(reached, end)
    passbys = Passby.objects.filter(microphone=survey.microphone, exclusion_reason="").recorded()
    return any(passbys.filter(gap).exists() for gap in (*gaps, Q(time__gt=reached + SESSION_SLACK)))


def _is_undone(survey: Survey) -> bool:
    """Whether it was made for an import, and holds nothing now that this is undone."""
    uploads = survey.uploads.finished()
    if not uploads.filter(status=Upload.Status.WITHDRAWN, new_survey__isnull=False).exists():
        return False
    held = (uploads.published(), survey.sessions.recorded(), *(m.objects.of(survey).not_undone() for m in MEASUREMENTS))
    return not any(rows.exists() for rows in held)


def _is_left_over(microphone: Microphone) -> bool:
    held = (
        *(model.objects.filter(microphone=microphone).not_undone() for model in (Passby, Tally, MeterLog)),
        Reading.objects.not_undone().filter(microphone=microphone, run__in=Run.objects.not_undone()),
    )
    return not (microphone.is_reference or any(rows.exists() for rows in held))
