"""Time watched, from the forms to the result. Every street here is simulated, and the town is in Chicago's zone."""

from datetime import date, datetime, time, timedelta
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from django.urls import reverse

from assessment.results.stored import site_result
from surveys.models import Site, Survey
from surveys.passbys.roadside.actions import Entry, store_entries
from surveys.shifts.actions import add_shift, shift_version, undo_shift
from surveys.shifts.scopes import Scope
from surveys.sites.watched import read_sources
from surveys.uploads.importing import set_withdrawn
from surveys.vocabulary.periods import Periods
from surveys.vocabulary.schedules import Recurrence, Schedule, schedules_of, written_periods
from surveys.vocabulary.time_watched import SessionTimes, find_time_watched
from surveys.vocabulary.units import Units
from tests.api.calls import caller, fields, refusal
from tests.records import SAMPLES, import_file, page_text, timed_csv
from tests.streets import camera_export, periods_form, weekend_nights

ZONE = ZoneInfo("America/Chicago")
HOUR = 3600
NIGHTS = weekend_nights(vehicles=200, loud=["M/C"] * 12)
FRIDAY = {"first_day": "2026-06-12", "from_time": "23:00", "to_time": "02:00"}
LONGER = {"from_time": "22:00", "to_time": "03:00"}


def street(survey):
    """The result's, once it is known to agree with the survey's page."""
    found = site_result(Site.objects.get(pk=survey.site_id)).street
    listed = Periods.union(each.watched.periods for each in read_sources(Survey.objects.get(pk=survey.pk)))
    assert listed.pairs.tolist() == found.watched.pairs.tolist()
    return found


@pytest.fixture
def edit(browse):
    """Open the form of a survey's first file, or of its entries. Gives the function that saves it."""

    def opened(survey):
        first = survey.uploads.published().order_by("pk").first()
        address = reverse("edit_watched", args=[survey.pk], query={"file": first.uuid if first else ""})
        form = browse.get(address).context["form"]
        return lambda *rows, **more: browse.post(address, periods_form(form, *rows, **more), follow=True)

    return opened


def send(survey, by, start, hours, first=1):
    """A vehicle every five minutes, from the start to the end. Every fourth is loud."""
    times = [start.replace(tzinfo=ZONE) + timedelta(minutes=5 * n) for n in range(12 * hours + 1)]
    values = [{"time": at, "lmax_dba": 85.0 if n % 4 == 1 else 65.0} for n, at in enumerate(times)]
    store_entries(survey=survey, entries=[Entry(UUID(int=n), 1, v) for n, v in enumerate(values, first)], by=by)


@pytest.mark.parametrize(
    ("schedule", "hours", "words"),
    [
        (Schedule(Recurrence.DAILY, date(2026, 6, 1), time(22), time(4), date(2026, 6, 30)), 30 * 6, "Every night"),
        (Schedule(Recurrence.WEEKENDS, date(2026, 6, 5), time(23), time(2), date(2026, 6, 27)), 8 * 3, "and Saturday"),
        (Schedule(Recurrence.ONCE, date(2026, 6, 12), time(23), time(2)), 3, "Friday, Jun 12, 2026, 11 p.m. to 2 a.m."),
        (Schedule(Recurrence.CONTINUOUS, date(2026, 6, 1), time(8), time(17, 30), date(2026, 6, 3)), 57.5, "5:30 p.m."),
        (Schedule(Recurrence.CONTINUOUS, date(2026, 6, 1), last_day=date(2026, 6, 30)), 720, "Jun 1–30"),
        (Schedule(Recurrence.DAILY, date(2026, 10, 30), time(22), time(4), date(2026, 11, 1)), 6 + 7 + 6, "Nov 1"),
        (Schedule(Recurrence.ONCE, date(2026, 3, 7), time(22), time(4)), 5, "10 p.m. to 4 a.m."),
    ],
)
def test_a_schedule_has_its_hours_and_is_read_back_as_it_was_given(schedule, hours, words):
    periods = schedule.periods(ZONE)
    assert periods.hours == hours
    assert [each for each, _ in schedules_of(periods, ZONE)] == [schedule]
    assert words in written_periods(periods, ZONE, Units.US)[0].replace("\xa0", " ")


@pytest.mark.parametrize(
    ("end_h", "n", "hours"),
    [(2.25, 100, 2.25), (np.nan, 100, 2 - 1 / 6), (10, 100, 2), (10, 3, 2)],
    ids=["packed up", "never ended", "ended next morning", "a quiet street, ended next morning"],
)
def test_a_roadside_session_counts_only_while_someone_was_there(end_h, n, hours):
    at_s = np.linspace(600, 2 * HOUR, n)
    found = find_time_watched(at_s, sessions=[SessionTimes(0, end_h * HOUR, at_roadside=True)])
    assert found.periods.hours == pytest.approx(hours)


def test_what_a_session_or_a_sample_cannot_vouch_for_has_no_time_watched():
    month_s, checking_it = np.arange(30) * 24.0 * HOUR, [SessionTimes(-300, 300)]
    assert not find_time_watched(month_s, selection="loud only", sessions=checking_it).periods
    assert not find_time_watched(np.empty(0), n_tallied=50, sessions=[SessionTimes(0, HOUR, True)]).periods
    assert not find_time_watched(np.arange(100) * 30.0, selection="sample").periods


def test_a_correction_is_used_recorded_and_taken_back(site, edit, browse):
    survey = import_file(site, timed_csv(NIGHTS))
    changes = survey.history.count()
    assert "6 hours" in page_text(edit(survey)())
    assert (survey.uploads.get().watched, survey.history.count()) == (None, changes)
    assert "10 hours, as entered" in page_text(edit(survey)(LONGER))
    assert street(survey).per_hour.value == pytest.approx(12 / 10)
    assert [each[:8] for each in survey.history.first().values["time_watched"]] == ["6 hours ", "10 hours"]
    edit(survey)(take_back=read_sources(survey)[1].version)
    assert (street(survey).hours_watched, survey.uploads.get().watched) == (6, None)


def test_saving_a_cameras_guessed_hours_confirms_them_unless_the_box_is_cleared(site, edit):
    survey = import_file(site, timed_csv(camera_export(weekend_nights())), selection="loud only")
    edit(survey)(**{"watched-confirmed": False})
    assert street(survey).per_hour is None
    edit(survey)()
    assert street(survey).per_hour.value == pytest.approx(44 / 6)  # two nights, from 11 p.m. to 2 a.m.


def test_a_stale_form_overwrites_nothing_until_it_is_sent_again(site, edit, browse):
    survey = import_file(site, timed_csv(NIGHTS))
    first, second = edit(survey), edit(survey)
    first(LONGER)
    refused = second({"to_time": "02:30"})
    assert "Someone else" in page_text(refused)
    assert street(survey).hours_watched == 10
    address = reverse("edit_watched", args=[survey.pk], query={"file": survey.uploads.get().uuid})
    browse.post(address, periods_form(refused.context["form"]))
    assert street(survey).hours_watched == 7


def test_vehicles_outside_the_periods_are_pointed_out_before_saving(site, edit):
    survey = import_file(site, timed_csv(NIGHTS))
    only_friday = {"repeat": "once", "last_day": ""}
    assert "100 vehicles passed outside" in page_text(edit(survey)(only_friday))
    assert street(survey).hours_watched == 6
    edit(survey)(only_friday, **{"watched-allow_unwatched": "on"})
    assert street(survey).per_hour.value == pytest.approx(sum(row[3] >= 80 for row in NIGHTS[:100]) / 3)
    assert "100 vehicles are outside" in " ".join(site_result(Site.objects.get()).remarks)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({**FRIDAY, "last_day": "2026-06-30"}, "ran continuously"),
        ({**FRIDAY, "repeat": "daily"}, "Give a last day"),
        ({**FRIDAY, "to_time": ""}, "both times"),
        ({**FRIDAY, "first_day": "2099-06-12"}, "in the future"),
        ({**FRIDAY, "first_day": "9999-12-31"}, "Check the year"),
    ],
)
def test_a_period_that_cannot_be_meant_is_refused(k1, edit, row, words):
    assert words in page_text(edit(k1)(row))
    assert k1.uploads.get().watched is None


def test_a_tally_gets_a_rate_and_a_date_from_its_period(site, edit):
    survey = import_file(site, (SAMPLES / "k1_tally.csv").read_bytes())
    assert street(survey).per_hour is None
    edit(survey)({**FRIDAY, "first_day": "2025-06-13"})
    found = street(survey)
    assert found.per_hour.value == pytest.approx(found.n_loud / 3)
    assert Survey.objects.get().started_on == date(2025, 6, 13)


def test_last_months_periods_leave_a_sensors_new_vehicles_their_own_hours(survey, surveyor, edit):
    send(survey, surveyor, datetime(2026, 6, 12, 23), 3)
    save = edit(survey)
    send(survey, surveyor, datetime(2026, 6, 13, 23), 1, first=100)  # while the form is open
    save(LONGER)
    send(survey, surveyor, datetime(2026, 7, 10, 23), 2, first=200)
    assert (street(survey).hours_watched, street(survey).per_hour.count) == (5 + 1 + 2, 9 + 3 + 6)


def test_periods_follow_a_file_that_is_continued_undone_and_replaced(site, edit):
    survey = import_file(site, timed_csv(NIGHTS[:100]))
    edit(survey)(LONGER)
    import_file(site, timed_csv(NIGHTS), answers={"repeats": "new"})
    assert (len(read_sources(survey)), street(survey).hours_watched) == (2, 5 + 3)
    edit(survey)({}, {"to_time": "03:00"})
    later = survey.uploads.latest("pk")
    for withdrawn, hours in ((True, 5), (False, 5 + 4)):
        set_withdrawn(upload=later, withdrawn=withdrawn, by=None)
        assert street(survey).hours_watched == hours
    import_file(site, timed_csv([*NIGHTS[:-1], (*NIGHTS[-1][:3], 61.1)]), answers={"repeats": "replace"})
    assert (survey.uploads.published().count(), street(survey).hours_watched) == (1, 9)


@pytest.mark.parametrize(
    ("given", "starts_at"),
    [
        (LONGER, 23),
        ({"first_day": "2026-06-13", "last_day": "2026-06-14", "from_time": "00:00", "to_time": "03:00"}, 0),
    ],
)
def test_periods_follow_a_shift_unless_they_were_on_the_true_clock(site, edit, given, starts_at):
    survey = import_file(site, timed_csv(NIGHTS))
    edit(survey)(given, **{"watched-allow_unwatched": "on"})
    before = street(survey).watched.pairs.tolist()
    shift = add_shift(scope=Scope(survey, "clock"), amount=HOUR, reason="Slow", seen=shift_version(survey), by=None)
    assert (next(street(survey).watched.moments(ZONE))[0].hour, street(survey).per_hour.count) == (starts_at, 12)
    undo_shift(shift=shift, by=None)
    assert street(survey).watched.pairs.tolist() == before


def test_the_api_reads_and_sets_a_loud_only_sensors_periods(survey, surveyor, admin):
    api, route = caller(admin), f"/surveys/{survey.pk}/watched"
    assert api.patch(f"/surveys/{survey.pk}", {"version": 1, "selection": "loud only"}).status_code == 200
    send(survey, surveyor, datetime(2026, 6, 12, 23), 3)
    assert api.get(route).json()["sources"][0]["basis"] == "unknown"

    def until(end, **more):
        period = {"start": "2026-06-12T22:00:00-05:00", "end": f"2026-06-13T{end}:00-05:00"}
        return api.patch(route, {"version": None, "periods": [period], **more})

    assert fields(until("01:00")) == ["periods"]
    [source] = until("04:00").json()["sources"]
    assert (source["hours"], street(survey).per_hour.value) == (6, pytest.approx(9 / 6))
    assert refusal(until("05:00")) == (409, "stale_version")
    send(survey, surveyor, datetime(2026, 7, 10, 23), 1, first=200)
    assert api.get(route).json()["sources"][0]["vehicles_outside"] == 13
    assert api.patch(route, {"version": source["version"], "periods": []}).json()["sources"][0]["hours"] == 0
