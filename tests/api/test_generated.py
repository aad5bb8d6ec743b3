"""schemathesis makes requests from the API's description. PASSBY_API_EXAMPLES asks for a longer run."""

import os

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.specs.openapi import checks

from surveys.api import limits
from tests.api.calls import ROOT
from tests.api.test_access import OPERATIONS, keys  # noqa: F401

EXAMPLES = int(os.environ.get("PASSBY_API_EXAMPLES", "6"))
# Not that every well-formed request is accepted: the description gives types, and the forms then check values.
CHECKS = [
    schemathesis.checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
    checks.negative_data_rejection,
]


@pytest.fixture
def described(monkeypatch):
    """The test's transaction must outlast each request, as it does with Django's own client."""
    monkeypatch.setattr(limits, "REQUESTS_A_MINUTE", 10**9)
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi(f"{ROOT}/openapi.json", WSGIHandler())
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


@pytest.mark.slow
def test_generated_requests_get_the_described_replies(described, api, keys):  # noqa: F811
    for name in OPERATIONS:
        method, path = name.split()
        # Real records, or nearly every reply would be a 404.
        real = {key: str(value) for key, value in keys.items() if key in path}
        for mode in schemathesis.GenerationMode:
            if mode.is_negative and method == "GET" and name not in ("GET /sites", "GET /reports"):
                continue
            if not (mode.is_negative and OPERATIONS[name][0] == ""):
                try_out(described[ROOT + path][method].as_strategy(generation_mode=mode, path_parameters=real), api)


def try_out(cases, api):
    @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
    @given(case=cases)
    def each(case):
        with transaction.atomic():
            case.call_and_validate(headers={"Authorization": f"Bearer {api.secret}"}, checks=CHECKS)
            transaction.set_rollback(True)

    each()
