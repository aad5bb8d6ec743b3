"""The examples in docs/reference/api.md, run as they are printed against a server on loopback."""

import json
import re
import runpy
import sys
import time

import pytest
import requests
from django.db import InterfaceError

from surveys.api import errors, limits, passbys
from surveys.models import Passby
from tests.api.calls import entry
from tests.records import ROOT, as_csv, fleet, import_file

MANUAL = (ROOT / "docs" / "reference" / "api.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.fixture
def run(live_server, api, tmp_path, monkeypatch, capsys):
    for name, value in {"PASSBY_URL": live_server.url, "PASSBY_TOKEN": api.secret, "no_proxy": "*"}.items():
        monkeypatch.setenv(name, value)

    def printed(name, *arguments):
        [code] = [block for block in blocks("python") if block.startswith(f"# {name}")]
        (tmp_path / name).write_text(code, encoding="utf-8")
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        if session := runpy.run_path(str(tmp_path / name)).get("session"):
            session.close()
        return capsys.readouterr().out.splitlines()

    return printed


@pytest.mark.slow
def test_the_sensor_outlasts_a_failure_and_a_lost_reply(run, survey, tmp_path, monkeypatch):
    store, post, waits = passbys.store_entries, requests.post, []

    def fail_once(**arguments):
        monkeypatch.setattr(passbys, "store_entries", store)
        raise InterfaceError

    def lose_a_reply(*args, **kwargs):
        if (reply := post(*args, **kwargs)).ok:
            monkeypatch.setattr(requests, "post", post)
            raise requests.ConnectionError
        return reply

    monkeypatch.setattr(passbys, "store_entries", fail_once)
    monkeypatch.setattr(requests, "post", lose_a_reply)
    monkeypatch.setattr(time, "sleep", waits.append)
    monkeypatch.setenv("PASSBY_SURVEY", str(survey.pk))
    outbox = [json.loads(blocks("json")[0]), *map(entry, range(1001)), entry(2000, lmax_dba=712)]
    (tmp_path / "outbox").write_text("\n".join(map(json.dumps, outbox)))
    *counts, refused = run("send.py", str(tmp_path / "outbox"))
    assert counts == ["0 added, 1000 already there", "2 added, 0 already there"]
    assert refused.startswith(f"Refused: {outbox[-1]['entry_id']}")
    assert (waits, Passby.objects.count()) == ([5, 10], 1002)


def test_pandas_reads_results_and_passbys(run, site):
    import_file(site, as_csv(fleet("CAR", normal=[60] * 1000, defective=[80] * 10)), campaign="Before")
    assert [line for line in run("results.py") if line] == [
        "site,campaign,overall.n,overall.l50,overall.lave",
        "Main Street,Before,1010,60.0,63.0",  # 10 lg((1000 × 10^6 + 10 × 10^8) / 1010) = 62.97
        "category,count,median",
        "CAR,1010,60.0",
    ]


def test_the_manual_has_the_real_errors_and_limits(api):
    assert api.post("/sites", {"name": "Elm"}).json() == json.loads(blocks("json")[1])
    assert {code: int(status) for status, code in re.findall(r"\| (\d{3}) \| `(\w+)`", MANUAL)} == errors.STATUSES
    for stated in (
        f"| {limits.MOST_JSON_BYTES // 10**6} MB |",
        f"| {limits.MAX_BYTES // 10**6} MB,",
        f"batch | {limits.MOST_IN_A_BATCH:,} |",
        f"page | {limits.MOST_ON_A_PAGE:,} |",
        f"| {limits.REQUESTS_A_MINUTE} a minute",
    ):
        assert stated in MANUAL
