"""A tour of every kind of page, in a town that has every kind of record: the latest released backup."""

import re
from urllib.parse import parse_qs, urljoin, urlsplit

from django.urls import Resolver404, resolve, reverse

from tests.browser.steps import attach
from tests.dropoff import RUNS
from tests.logs import humps, log_csv
from tests.records import PASSWORD
from tests.released.answers import ADMIN, FOLDER
from tests.server import manage

UNTIDY = b"Site,Type,Level\nElm Road,car,67\nElm Road,car,712\nOak Lane,car,70\n"
STORE_A_RECORDING = """
from surveys.models import Site
from tests.recordings import stored_recording
print(stored_recording(Site.objects.get(name="Street 2"), [85, 70, 90]).get_absolute_url())
"""


def tour(page, server):
    """Yields a name at each stop, with the page there."""
    yield from _arriving(page, server)
    town = page.url
    yield from _uploading(page, town)
    yield from _keeping_records(page, town)
    yield from _leaving_a_recording_unsent(page, town)
    yield from _recording_a_measure(page, town)
    yield from _keeping_clips(page, server)
    yield from _by_links(page, town)
    yield from _private_links(page, town)


def press(page, name, timeout=None):
    """Waits for the next page, whether the browser or htmx fetches it."""
    page.locator("main").evaluate("main => (main.dataset.old = true)")
    page.get_by_role("button", name=name).first.click(timeout=timeout)
    page.locator("main:not([data-old])").wait_for(timeout=timeout)
    return name


def _arriving(page, server):
    for address in (server.address, server.first_run, server.first_run + "restore/"):
        page.goto(address)
        yield route_of(page.url)
    page.get_by_label("Backup").set_input_files(max(FOLDER.glob("*.zip")))
    yield press(page, "Restore", timeout=120_000)  # it replays every migration
    page.get_by_role("link", name="Forgot your password?").click()
    yield "forgot_password"
    page.go_back()
    for password in ("not the password", PASSWORD):
        page.get_by_label("Email").fill(ADMIN)
        page.get_by_label("Password").fill(password)
        yield press(page, "Sign in")


def _uploading(page, town):
    page.goto(f"{town}upload/")
    page.get_by_label("Site name").fill("Elm")
    page.get_by_label("Speed limit").fill("25")
    attach(page, UNTIDY)
    yield press(page, "Check the file")
    page.get_by_label("Elm Road").check()
    yield press(page, "Read the file again")
    yield press(page, "Import the 1 good vehicle")
    page.get_by_role("link", name="Import the next").click()
    yield "another_site"
    page.get_by_label("Speed limit").fill("25")
    yield press(page, "Check the file")  # and left there, for the dashboard to list
    page.goto(f"{town}upload/")
    page.get_by_label("Site name").fill("A meadow")
    page.get_by_label("Speed limit").fill("55")
    attach(page, RUNS)
    yield press(page, "Check the file")
    page.goto(f"{town}upload/log/")
    page.get_by_label("Site name").fill("A quiet street")
    page.get_by_label("Speed limit").fill("25")
    attach(page, log_csv(humps([70, 84] * 10)))
    yield press(page, "Check the file")
    yield press(page, "Import the log")
    log = re.search(r"[0-9a-f-]{36}", page.url)[0]
    for route in ("clear_review", "unmatch_log", "second_listener"):
        page.goto(urljoin(town, reverse(route, args=[log])))
        yield route


def _keeping_records(page, town):
    """In the survey of the log that was just imported."""
    survey = urljoin(town, page.locator("a[href^='/surveys/']").first.get_attribute("href"))
    page.goto(f"{town}instruments/meter/new/")
    page.get_by_label("Make and model").fill("A meter")
    page.get_by_label("Date of a new certificate").fill("2017-03-01")
    yield press(page, re.compile("Add|Save"))
    page.goto(f"{survey}sessions/new/")
    page.get_by_label("Observer").fill("An observer")
    yield press(page, "Add session")
    page.goto(urljoin(town, page.locator("a[href^='/sessions/']").get_attribute("href")))
    yield "edit_session"
    page.goto(survey)
    page.goto(urljoin(town, page.locator(".trail a[href^='/sites/']").first.get_attribute("href") + "assumptions/"))
    yield "edit_assumptions"
    page.goto(f"{survey}watched/edit/")
    yield "edit_watched"
    page.goto(f"{survey}shift/clock/")
    yield "shift_clock"
    page.goto(f"{survey}move/")
    yield "move_survey"


def _leaving_a_recording_unsent(page, town):
    """The dashboard then links to the page that continues it."""
    page.goto(f"{town}upload/recording/")
    page.get_by_label("Site name").fill("A recorded street")
    page.get_by_label("Speed limit").fill("25")
    page.get_by_label("Audio files").set_input_files({"name": "a.wav", "mimeType": "audio/wav", "buffer": b"RIFF"})
    page.route("**/chunk/*", lambda route: route.abort())
    page.get_by_role("button", name="Send the recording").click()
    page.get_by_text("The connection has dropped").wait_for()
    yield "a recording on its way"
    page.once("dialog", lambda dialog: dialog.accept())
    page.goto(town)
    page.unroute("**/chunk/*")


def _recording_a_measure(page, town):
    page.goto(town)
    page.locator("tbody a", has_text="Улица").click()
    page.get_by_role("link", name="Did it work").click()
    page.get_by_role("link", name="Record a measure").click()
    page.get_by_label("What was done").fill("Patrols")
    page.get_by_label("When it began").fill("2026-01-05")
    yield press(page, "Record the measure")


def _keeping_clips(page, server):
    page.goto(server.address + manage(server.folder, "shell", "-v0", "-c", STORE_A_RECORDING).stdout.strip())
    yield press(page, "Add to the report")
    page.get_by_role("link", name="Delete all").click()
    yield "delete_all_clips"
    page.get_by_role("link", name="Cancel").click()
    page.get_by_role("link", name="Delete…").last.click()
    yield "delete_clip"
    yield press(page, "Delete for good")


def _by_links(page, town):
    """The site with the most data comes first, so that its pages stand for their kind."""
    page.goto(town)
    fullest = page.locator("tbody a", has_text="Улица").get_attribute("href")
    seen, waiting = set(), [town, town.split("/jurisdictions/")[0] + fullest]
    while waiting:
        address = waiting.pop()
        path, query = urlsplit(address).path, parse_qs(urlsplit(address).query)
        if address in seen or not re.search(r"(?<!/original)/$", path):
            continue
        shape = re.sub(r"/([0-9a-f-]{36}|\d+)/", "/*/", path) if "/tabs/" not in path else path
        kind = "numbers" if "numbers" in query else shape + "?edit" * ("edit" in query)
        fresh = kind not in seen
        if not fresh and route_of(address) not in ("study", "survey", "log"):  # each of these leads to other pages
            continue
        seen |= {kind, address}
        assert page.goto(address).ok, address
        waiting += reversed(page.evaluate("[...document.links].map(link => link.href.split('#')[0])"))
        waiting.sort(key=lambda each: fullest in each)
        if fresh:
            yield kind
        if route_of(address) == "roadside" and fresh:
            for name in ("Continue", "Skip for now", "Menu"):
                page.get_by_role("button", name=name).click()
                yield f"the keypad, after “{name}”"


def _private_links(page, town):
    links = []
    page.goto(f"{town}reports/")
    page.locator(".rows li", has_text="Campaign").first.get_by_role("link").first.click()
    links.append(page.locator("#link").input_value())
    page.goto(f"{town}people/")
    page.get_by_label("Who is it for?").fill("A new colleague")
    yield press(page, "Make an invitation link")
    links.append(page.locator("#link").input_value())
    page.goto(f"{town}people/")
    page.get_by_role("link", name="Change Test viewer").click()
    press(page, re.compile("link"))
    links.append(page.locator("#link").input_value())
    page.goto(f"{town}tokens/")
    page.get_by_label("What is it for?").fill("A sensor")
    page.context.clear_cookies(name="csrftoken")
    yield press(page, "Make the token")
    yield press(page, "Do it now")
    page.goto(town.split("/jurisdictions/")[0] + reverse("api:reference"))
    page.locator(".opblock-summary-control").first.click()
    page.get_by_role("button", name="Try it out").wait_for()
    yield "the API’s reference"
    page.context.clear_cookies()
    for link in (*links, links[1] + "nowhere/", links[1][:-3] + "/"):
        page.goto(link)
        yield "a private link"


def route_of(address):
    try:
        return resolve(urlsplit(address).path).url_name
    except Resolver404:
        return None
