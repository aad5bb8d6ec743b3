"""A real browser against the real server. With CI set, a missing browser fails instead of skipping."""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.browser.link import key_fingerprint
from tests.server import OTHER_NAME, manage, serving

expect.set_options(timeout=20_000)

# No name but these resolves, so neither a page nor the browser itself can reach another host.
ARGUMENTS = [
    f"--host-resolver-rules=MAP {OTHER_NAME} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    f"--ignore-certificate-errors-spki-list={key_fingerprint()}",
]


@pytest.fixture(scope="package")  # no wider, since Django refuses queries while Playwright’s event loop runs
def browser():
    path = os.environ.get("PASSBY_BROWSER") or shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        for which in [{"executable_path": path}] if path else [{"channel": "chrome"}, {"channel": "msedge"}]:
            try:
                launched = playwright.chromium.launch(args=ARGUMENTS, **which)
            except Error:
                continue
            yield launched
            launched.close()
            return
    (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium, Chrome or Edge could be started.")


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """Migrated once. tests/config starts servers from nothing."""
    folder = tmp_path_factory.mktemp("empty")
    assert manage(folder, "migrate", "--skip-checks").returncode == 0
    return folder / "passby.sqlite3"


@pytest.fixture
def server(tmp_path, browser, empty_database):
    shutil.copy(empty_database, tmp_path)
    with serving(tmp_path) as running:
        yield running


@pytest.fixture
def device(browser, server):
    """Makes pages that share nothing. A script error, a breach of the policy or a foreign request fails the test."""
    faults = []

    def new_page(**options):
        context = browser.new_context(timezone_id="America/Chicago", **options)
        context.set_default_timeout(20_000)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        context.on(
            "request",
            lambda r: urlsplit(r.url).hostname in (None, "127.0.0.1", OTHER_NAME) or faults.append(r.url),
        )
        return context.new_page()

    yield new_page
    for context in browser.contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(device):
    return device()
