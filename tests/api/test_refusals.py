"""Limits, what no database can store, and failures."""

import errno
import json
from functools import partial

import pytest
from django.db import IntegrityError, InterfaceError, OperationalError

from surveys.api import limits
from surveys.models import Passby, Site
from tests.api.calls import ROOT, caller, entry, fields, refusal

UNSTORABLE = ['"a\\u0000b"', '"\\ud800"', "NaN", "-Infinity", "1e999", "9" * 400, "9" * 5000, "[" * 100_000]


@pytest.mark.parametrize("value", UNSTORABLE, ids=lambda value: f"{value[:9]}-{len(value)}")
def test_what_no_database_can_store_is_refused_in_every_kind_of_field(value, api, site, survey):
    def spoilt(body, key):
        return json.dumps({**body, key: "HERE"}).replace('"HERE"', value)

    replies = [
        *(api.patch(f"/sites/{site.pk}", spoilt({"version": 1}, k)) for k in ("name", "speed_limit_mph", "version")),
        *(api.patch(f"/surveys/{survey.pk}", spoilt({"version": 1}, k)) for k in ("notes", "started_on", "road")),
        *(
            api.post(f"/surveys/{survey.pk}/passbys", f'{{"passbys": [{spoilt(entry(1), key)}]}}')
            for key in ("notes", "lmax_dba", "revision", "category", "entry_id", "time")
        ),
        api.post(f"/sites/{site.pk}/reports", spoilt({"digest": "", "supersedes": None}, "campaign")),
        api.post("/sites", f"{{{value}: 1}}"),
    ]
    assert {refusal(reply) for reply in replies} <= {(400, "unreadable"), (422, "invalid")}
    assert (Site.objects.get().version, Passby.objects.count()) == (1, 0)


def test_a_query_string_is_held_to_the_same(api, site, survey):
    assert fields(api.get("/sites", code="a\0")) == ["code"]
    assert fields(api.get("/reports", after="\0")) == ["after"]
    assert fields(api.get("/sites/%00")) == ["site_id"]
    for route in (f"/surveys/{survey.pk}/passbys", f"/sites/{site.pk}/surveys"):
        assert api.get(route, after="9" * 99).json() == {"items": [], "next": None}


@pytest.mark.parametrize("body", ["{", "[]", "null", b"\xff{}", "name=Elm"])
def test_a_body_that_is_no_json_object_is_unreadable(body, api):
    assert refusal(api.post("/sites", body)) == (400, "unreadable")


def test_a_broken_form_is_unreadable(api, site):
    reply = api.client.generic("POST", f"{ROOT}/sites/{site.pk}/uploads", b"x", content_type="multipart/form-data")
    assert refusal(reply) == (400, "unreadable")


def test_a_wrong_address_or_method_has_the_same_shape(api):
    for route in ("/", "/sites/", "/nothing"):
        assert refusal(api.post(route)) == (404, "not_found")
    reply = api.client.delete(f"{ROOT}/sites")
    assert (*refusal(reply), sorted(reply["Allow"].split(", "))) == (405, "method_not_allowed", ["GET", "POST"])


@pytest.mark.parametrize(
    ("route", "kind", "length"),
    [
        ("/sites", "application/json", 2_000_001),
        ("/sites", "multipart/form-data; boundary=x", 400_000_000),
        ("/sites/{}/uploads", "multipart/form-data; boundary=x", 501_000_001),
    ],
)
def test_a_large_body_is_refused_by_its_length_without_being_read(route, kind, length, api, site):
    # The test client fails on an attempt to read more than was sent.
    reply = api.client.generic("POST", ROOT + route.format(site.pk), b"{}", kind, CONTENT_LENGTH=str(length))
    assert refusal(reply) == (413, "too_large")


def test_a_token_that_asks_too_often_waits_out_its_minute(api, admin, monkeypatch, django_assert_num_queries):
    monkeypatch.setattr(limits, "REQUESTS_A_MINUTE", 2)
    monkeypatch.setattr(limits, "monotonic", lambda: now)
    now = 1000.0
    assert [api.get("/sites").status_code for _ in range(2)] == [200, 200]
    now += 20.5
    with django_assert_num_queries(1):
        refused = api.get("/sites")
    assert (*refusal(refused), refused["Retry-After"]) == (429, "rate_limited", "40")
    assert caller(admin).get("/sites").status_code == 200
    now += 40
    assert api.get("/sites").status_code == 200


@pytest.mark.parametrize("place", ["access.token_of", "passbys.store_entries"])
@pytest.mark.parametrize(
    ("failure", "expected"),
    [
        (partial(OSError, errno.ENOSPC), (503, "unavailable", "5")),
        (InterfaceError, (503, "unavailable", "5")),
        (OperationalError, (500, "server_error", None)),  # with no outage's code, as for a missing table
        (IntegrityError, (500, "server_error", None)),
    ],
)
def test_a_failure_is_logged_and_answered_in_json(place, failure, expected, api, survey, monkeypatch, caplog):
    def fail(*args, **kwargs):
        raise failure("the cause")

    monkeypatch.setattr(f"surveys.api.{place}", fail)
    api.client.raise_request_exception = False
    reply = api.post(f"/surveys/{survey.pk}/passbys", {"passbys": [entry(1)]})
    assert (*refusal(reply), reply.get("Retry-After")) == expected
    assert "the cause" in caplog.text
    assert "the cause" not in reply.text
    assert api.secret not in caplog.text
