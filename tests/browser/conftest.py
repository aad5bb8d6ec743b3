"""A real browser against the real server. With CI set, a missing browser fails instead of skipping."""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.server import OTHER_NAME, serving

# No name but these resolves, so neither a page nor the browser itself can reach another host.
ARGUMENTS = [
    f"--host-resolver-rules=MAP {OTHER_NAME} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]


@pytest.fixture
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


@pytest.fixture
def server(tmp_path, browser):
    with serving(tmp_path) as running:
        yield running


@pytest.fixture
def page(browser, server):
    """A page that fails the test on a script error, a breach of the security policy or a foreign request."""
    faults = []
    context = browser.new_context(timezone_id="America/Chicago")
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    context.on(
        "request",
        lambda r: urlsplit(r.url).hostname in (None, "127.0.0.1", OTHER_NAME) or faults.append(r.url),
    )
    yield context.new_page()
    context.close()
    assert faults == []
