"""Calling the API. Every passby here is simulated."""

from uuid import UUID

from django.test import Client

from surveys.accounts.actions import create_token
from tests.records import attached

ROOT = "/api/v1"


class Caller:
    def __init__(self, secret):
        self.secret = secret
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"} if secret else {})

    def get(self, route, **query):
        return self.client.get(ROOT + route, query)

    def post(self, route, body=""):
        return self.client.post(ROOT + route, body, content_type="application/json")

    def patch(self, route, body):
        return self.client.patch(ROOT + route, body, content_type="application/json")

    def upload(self, route, data, **parts):
        return self.client.post(ROOT + route, {"file": attached(data), **parts})

    def every(self, route, **query):
        page = self.get(route, **query).json()
        return page["items"] + (self.every(route, **query | {"after": page["next"]}) if page["next"] else [])


def caller(admin, role="surveyor", name="Sensor"):
    return Caller(create_token(jurisdiction=admin.memberships.get().jurisdiction, name=name, role=role, by=admin))


def entry(number, **changes):
    usual = {"time": "2026-05-12T07:00:14-05:00", "lmax_dba": 70.0, "category": "CAR"}
    return {"entry_id": str(UUID(int=number)), **usual, **changes}


def refusal(response):
    """The status and the code, of a reply that has the one shape."""
    error = response.json()
    assert list(error) == ["code", "message", "problems", "questions"]
    return response.status_code, error["code"]


def fields(response):
    assert refusal(response) == (422, "invalid")
    return [problem["field"] for problem in response.json()["problems"]]
