"""What a roadside device sends, and the server's side of "exactly once"."""

import socket
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from types import SimpleNamespace
from uuid import uuid4

import psutil
import pytest
from django.db import connection
from django.urls import reverse

from surveys.common.edits import Refused
from surveys.common.network import lan_addresses
from surveys.models import Passby
from surveys.passbys import file_kind
from surveys.sites.actions.sites import set_archived
from surveys.uploads.importing import set_withdrawn
from tests.facts import has_facts
from tests.records import as_csv, correct, form_values, import_file, page_text


def vehicle(lmax_dba=67.4, **changes):
    usual = {"kind": "vehicle", "revision": 1, "time": "2026-10-14T23:30:00-05:00", "category": "CAR"}
    return {"id": uuid4().hex, "lmax_dba": lmax_dba, "exhaust": "normal", **usual, **changes}


def revised(item, **changes):
    return {**item, **changes, "revision": item["revision"] + 1, "corrected": list(changes)}


@pytest.fixture
def send(browse, survey):
    def post(*items, client=browse):
        address = reverse("roadside_entries", args=[survey.pk])
        return client.post(address, {"items": items}, content_type="application/json").json()

    return post


def levels():
    return list(Passby.objects.counted().order_by("pk").values_list("lmax_dba", flat=True))


def test_starting_asks_only_for_confirmation_and_opens_the_keypad(browse, site):
    address = reverse("start_roadside", args=[site.pk])
    response = browse.post(address, form_values(browse.get(address), selection="every", kinds="all"))
    survey = site.surveys.get()
    assert (response.url, survey.observer) == (reverse("roadside", args=[survey.pk]), "Test surveyor")
    assert "Main Street Survey 1" in page_text(browse.get(reverse("roadside_home")))


def test_the_start_page_offers_a_survey_that_was_just_started_but_no_old_or_imported_one(browse, site):
    address = reverse("start_roadside", args=[site.pk])
    import_file(site, b"lmax_dba\n71\n")
    assert "Continue" not in page_text(browse.get(address))
    keypad = browse.post(address, form_values(browse.get(address))).url
    for days_ago, offered in ((0, True), (1, True), (2, False)):
        site.surveys.update(created_on=site.jurisdiction.today() - timedelta(days=days_ago))
        assert (f'href="{keypad}">Continue survey 2' in browse.get(address).text) == offered


def test_an_entry_keeps_its_time_and_observer_and_dates_the_survey(send, survey, surveyor):
    send(vehicle(), vehicle(time="2026-10-16T08:00:00-05:00"))
    first = Passby.objects.order_by("pk").first()
    assert (first.time, first.observer) == (datetime(2026, 10, 15, 4, 30, tzinfo=UTC), surveyor)
    survey.refresh_from_db()
    assert (survey.started_on, survey.ended_on) == (date(2026, 10, 14), date(2026, 10, 16))


def test_a_repeat_counts_once_and_two_alike_vehicles_twice(send):
    first, twin = vehicle(), vehicle()
    send(first)
    send(first, twin, twin)
    assert levels() == [67.4, 67.4]


def test_a_late_copy_cannot_undo_a_correction(send):
    first = vehicle(76.4)
    send(revised(first, lmax_dba=67.4))
    send(first)
    assert levels() == [67.4]


def test_an_entry_is_taken_back_and_restored_on_record(send, browse, survey):
    first = vehicle()
    send(first)
    send(undone := revised(first, deleted=True))
    assert levels() == []
    send(revised(undone, deleted=False))
    assert levels() == [67.4]
    assert "Deleted: No → Yes" in page_text(browse.get(reverse("survey_history", args=[survey.pk])))


def test_a_correction_at_the_roadside_leaves_the_offices_edit(send, browse):
    first = vehicle()
    send(first)
    correct(browse, Passby.objects.get(), category="LT")
    send(revised(first, lmax_dba=68.0))
    assert Passby.objects.values_list("category", "lmax_dba").get() == ("LT", 68.0)


def test_only_defective_cars_and_light_trucks_count_toward_the_thirty(send):
    reply = send(*(vehicle(80, category=code, exhaust="defective") for code in ("CAR", "LT", "IMP", "M/C", "HT")))
    assert reply["progress"] == {"levels": {"800": 5}, "defective": 3, "taps": 0}


def test_two_observers_share_the_progress_and_one_history_line_each(send, signed_in, admin, survey):
    send(vehicle(60), vehicle(None))
    send(vehicle(60))
    reply = send(vehicle(81.5, exhaust="defective"), client=signed_in(admin))
    assert reply["progress"] == {"levels": {"600": 2, "815": 1}, "defective": 1, "taps": 0}
    assert survey.history.filter(summary__startswith="Began").count() == 2


def test_each_entry_retires_the_sites_result(send, browse, site):
    for n in (1, 2):
        send(vehicle())
        assert f"Vehicles measured {n}" in page_text(browse.get(site.get_absolute_url()))


@pytest.mark.django_db(transaction=True)
def test_the_same_batch_from_many_requests_at_once_counts_once(send, signed_in, surveyor):
    batch = [vehicle(60 + n) for n in range(10)]

    def post(client):
        try:
            return send(*batch, client=client)["refused"]
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(post, [signed_in(surveyor) for _ in range(6)])) == [{}] * 6
    assert levels() == list(range(60, 70))


@pytest.mark.parametrize(
    "fault",
    [
        {"lmax_dba": 674},
        {"lmax_dba": [1]},
        {"lmax_dba": "nan"},
        {"category": "GONE"},
        {"time": "0001-01-01T00:00:00Z"},
        {"time": "2026-13-01T00:00:00Z"},
        {"time": 5},
        {"corrected": ["microphone"]},
        {"revision": 10**30},
        {"notes": "a\0b"},
        {"notes": "\ud83d"},
        {"id": 7},
    ],
    ids=ascii,
)
def test_a_bad_item_is_refused_alone(send, fault):
    bad = vehicle(**fault)
    assert list(send(bad, vehicle(70))["refused"]) == [str(bad["id"])]
    assert levels() == [70]


@pytest.mark.parametrize("text", ["", "[]", '{"items": 3}', '{"items": [3]}', '{"items": [' + "{}," * 200 + "{}]}"])
def test_a_malformed_batch_is_a_400(browse, survey, text):
    address = reverse("roadside_entries", args=[survey.pk])
    assert browse.post(address, text, content_type="application/json").status_code == 400


def test_an_archived_survey_loses_no_entry(send, survey):
    set_archived(subject=survey, archived=True, by=None)
    assert send(vehicle())["archived"]
    set_archived(subject=survey, archived=False, by=None)
    assert levels() == [67.4]


def saved_as_csv(*items):
    fields = ["time", "category", "exhaust", "lmax_dba"]
    return as_csv([[*(item[name] for name in fields), item["id"]] for item in items], [*fields, "entry_id"])


def test_entries_that_come_as_a_file_and_from_the_device_count_once(send, site):
    sent, unsent = vehicle(60), vehicle(61)
    send(sent)
    upload = import_file(site, saved_as_csv(sent, unsent)).uploads.get()
    assert (upload.vehicles, has_facts(upload.notes[-1], "1 vehicle", "already")) == (1, True)
    send(sent, unsent)
    assert levels() == [60, 61]

    set_withdrawn(upload=upload, withdrawn=True, by=None)  # the device has had its reply, and will not send it again
    assert levels() == [60, 61]
    with pytest.raises(Refused, match=r"2 vehicles.*already.*differs.*row 3"):
        import_file(site, saved_as_csv(sent, {**unsent, "lmax_dba": 81}))


def test_an_undone_file_cannot_come_back_over_what_its_device_sent_since(send, site):
    entry = vehicle(60)
    upload = import_file(site, saved_as_csv(entry)).uploads.get()
    set_withdrawn(upload=upload, withdrawn=True, by=None)
    send(entry)
    with pytest.raises(Refused, match=r"since.*roadside"):
        set_withdrawn(upload=upload, withdrawn=False, by=None)
    assert levels() == [60]


def test_entries_that_arrive_while_their_file_is_being_stored_count_once(send, site, monkeypatch):
    entry, insert = vehicle(60), file_kind.insert_rows
    monkeypatch.setattr(file_kind, "insert_rows", lambda *arguments: (insert(*arguments), send(entry)))
    with pytest.raises(Refused, match=r"since.*roadside"):
        import_file(site, saved_as_csv(entry))
    assert levels() == [60]


def test_a_wrong_clock_or_an_undone_file_does_not_move_a_survey_to_another_campaign(send, survey):
    import_file(survey, as_csv([("2025-10-14 08:00", 70)], ["time", "lmax_dba"]))
    send(vehicle(time="2025-10-14T09:00:00-05:00"), vehicle(time="2018-01-01T00:00:00Z", deleted=True))
    set_withdrawn(upload=survey.uploads.get(), withdrawn=True, by=None)
    send(vehicle(time="2018-01-01T00:00:00Z"))
    survey.refresh_from_db()
    assert survey.campaign_name == "2025"


def test_the_address_for_phones_is_the_wifi_before_a_container_bridge(monkeypatch):
    interfaces = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "eth0": "10.0.0.9", "eth1": "169.254.1.1"}
    interfaces |= {"wlan0": "192.168.1.20", "unplugged": "192.168.9.9"}
    addresses = {name: [SimpleNamespace(family=socket.AF_INET, address=each)] for name, each in interfaces.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {n: SimpleNamespace(isup=n != "unplugged") for n in interfaces})
    assert lan_addresses() == ["192.168.1.20", "10.0.0.9", "172.17.0.1"]


def test_links_for_other_devices_use_the_lan_address(signed_in, admin, town, settings):
    client, here = signed_in(admin), {"HTTP_HOST": "127.0.0.1:8000", "SERVER_PORT": "8000"}
    assert "run.py --lan" in page_text(client.get(reverse("roadside_home"), **here))
    settings.LAN_ADDRESS = "192.168.1.20"
    assert "http://192.168.1.20:8000/roadside/" in page_text(client.get(reverse("roadside_home"), **here))
    invited = client.post(reverse("people", args=[town.slug]), {"invitee": "A colleague", "role": "viewer"}, **here)
    assert invited.context["link"].startswith("http://192.168.1.20:8000/join/")


def test_one_unset_clock_does_not_date_a_new_survey_and_any_offset_is_stored(send, survey):
    send(vehicle(time="1970-01-01T12:00:05Z"), vehicle(), vehicle(time="2026-10-14T10:30:00-18:00"))
    send(vehicle(time="2099-01-01T12:00:00Z"))
    survey.refresh_from_db()
    assert (survey.started_on, survey.ended_on, len(levels())) == (date(2026, 10, 14), date(2026, 10, 14), 4)
