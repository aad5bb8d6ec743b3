"""Slips at the keypad: double taps, stale tabs, a lost signal and a shared phone. Each test reads the database."""

import json
import re
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.steps import PHONE
from tests.records import PASSWORD
from tests.server import manage, serving

EVENING = datetime.now(UTC).replace(microsecond=0) - timedelta(days=2)
PEOPLE = f"""
from surveys.accounts.models import Jurisdiction, User
from surveys.sites.actions.sites import create_site, create_survey
town, other = (Jurisdiction.objects.create(name=name, slug=name) for name in ("testville", "nextdoor"))
for name, where in (("ann", town), ("bob", town), ("cat", town), ("eve", other)):
    user = User.objects.create_user(name + "@town.example", {PASSWORD!r}, name=name)
    where.memberships.create(user=user, role="admin")
meters = [town.instruments.create(kind="meter", model=model) for model in ("Usual meter", "Spare meter")]
for n in range(11):
    site = create_site(jurisdiction=town, name=f"Main Street {{n}}", speed_limit_mph=25, by=None)
    create_survey(site=site, meter=meters[0], by=None)
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory, browser, empty_database):
    """One for all of these tests, each of which takes a survey of its own."""
    folder = tmp_path_factory.mktemp("keypad")
    (folder / "passby.sqlite3").write_bytes(empty_database.read_bytes())
    assert manage(folder, "shell", "-c", PEOPLE).returncode == 0
    with serving(folder) as running, closing(sqlite3.connect(folder / "passby.sqlite3", timeout=20)) as running.db:
        running.surveys = [key for (key,) in running.db.execute("SELECT id FROM surveys_survey")]
        yield running


class Keypad:
    """A phone whose clock moves only when it is told to, so that a double tap is one however busy the computer is."""

    def __init__(self, page, server):
        self.page, self.server, self.survey, self.now = page, server, server.surveys.pop(), EVENING
        self.id = re.sub(r"(.{8})(.{4})(.{4})(.{4})", r"\1-\2-\3-\4-", self.survey)
        self.address = server.address + reverse("roadside", args=[self.id])
        page.on("dialog", lambda dialog: dialog.accept())
        self.wait()

    def wait(self, **time):
        self.now += timedelta(**time or {"seconds": 1})
        self.page.clock.set_fixed_time(self.now)

    def sign_in(self, name):
        tab = self.page.context.new_page()
        self.page.context.clear_cookies(name="sessionid")
        tab.goto(f"{self.server.address}/roadside/")
        tab.get_by_label("Email").fill(f"{name}@town.example")
        tab.get_by_label("Password").fill(PASSWORD)
        tab.get_by_role("button", name="Sign in").click()
        tab.get_by_role("heading", name="Roadside").wait_for()
        return tab

    def begin(self, name="ann"):
        self.sign_in(name).close()
        self.page.goto(self.address)
        self.tap("Continue", "Skip for now")

    def tap(self, *names, times=1, page=None):
        page = page or self.page
        for name in names:
            self.wait()
            button = page.get_by_role("button", name=re.compile(f"^{name}")).first
            page.evaluate("addEventListener('pointerdown', e => { window.touched = [e.clientX, e.clientY] }, true)")
            button.tap()  # it aims again if the button moves, or is drawn again
            for _ in range(times - 1):  # these land in the same place, on whatever is there by then
                page.touchscreen.tap(*page.evaluate("touched"))

    def enter(self, *levels):
        for level in levels:
            self.wait()
            self.page.keyboard.type(f"{level}\n")

    def signal(self, there):
        self.page.context.set_offline(not there)

    def sql(self, statement):
        with self.server.db as db:
            return db.execute(statement, [self.survey]).fetchall()

    def passbys(self, fields="lmax_dba"):
        heard = "microphone_id IN (SELECT id FROM surveys_microphone WHERE survey_id = ?)"
        rows = self.sql(f"SELECT {fields} FROM surveys_passby WHERE NOT deleted AND {heard} ORDER BY id")
        return rows if "," in fields else [each for (each,) in rows]

    def sent(self, fields="lmax_dba"):
        expect(self.page.locator("#sending")).to_have_text("0 unsent")
        return self.passbys(fields)

    def sessions(self, fields):
        self.sent()
        return self.sql(f"SELECT {fields} FROM surveys_session WHERE survey_id = ? ORDER BY created_at")


@pytest.fixture
def pad(device, server):
    return Keypad(device(viewport=PHONE, has_touch=True, is_mobile=True), server)


def test_double_taps_and_slips_while_correcting_destroy_nothing(pad):
    pad.begin()
    pad.enter(601, 602)
    pad.tap("6", times=2)  # a digit may be meant twice
    pad.tap("3")
    pad.tap("Save", times=2)
    pad.tap("Save")
    expect(pad.page.locator("#said")).to_contain_text("Saved: 66.3")
    pad.tap("Missed one", times=2)
    pad.enter(604)
    assert pad.sent() == [60.1, 60.2, 66.3, None, 60.4]

    pad.signal(False)
    pad.tap("Entries", "60.1", "Take back", times=2)
    pad.tap("Entries", "60.2", "Missed one", "Delete a digit", "9")
    pad.tap("Update", times=2)
    pad.signal(True)
    assert pad.sent() == [60.9, 66.3, None, 60.4, None]
    pad.tap("Undo change", times=2)
    assert pad.sent() == [60.2, 66.3, None, 60.4, None]
    pad.page.reload()
    pad.tap("Undo last", "Undo change")  # the missed one, then the taking back
    pad.page.keyboard.type("xx")
    assert pad.sent() == [60.1, 60.2, 66.3, None, 60.4, None]


def test_any_entry_is_within_reach_and_the_keys_fit_either_way_up(pad):
    pad.begin()
    pad.enter(*range(601, 616))
    for width, height in ((360, 640), (640, 320), (844, 390)):
        pad.page.set_viewport_size({"width": width, "height": height})
        expect(pad.page.get_by_role("button", name="Entries")).to_be_in_viewport(ratio=1)
        pad.tap("Entries", "60.1")
        for control in pad.page.locator("#pad :is(button, input, select):visible").all():
            expect(control).to_be_in_viewport(ratio=0.99)
        pad.page.get_by_label("Note").fill(f"At {width}")
        pad.tap("Update")
    assert pad.sent("lmax_dba, notes")[0] == (60.1, "At 844")


def test_the_browsers_back_uncovers_the_keypad_before_it_leaves(pad):
    page = pad.page
    page.goto(f"{pad.server.address}/healthz")
    pad.begin()
    pad.enter(601)
    for taps in (["Entries"], ["Menu"], ["Entries", "60.1", "Delete a digit", "9"]):
        pad.tap(*taps)
        page.go_back()
        expect(page.locator("dialog[open]")).to_have_count(0)
        expect(page.get_by_role("button", name="Save", exact=True)).to_be_visible()
    pad.tap("Entries", "60.1", "Menu")
    for button in ("Update", "Save"):  # first the menu closes, and then the correction beneath it
        page.go_back()
        expect(page.locator("dialog[open]")).to_have_count(0)
        expect(page.get_by_role("button", name=button, exact=True)).to_be_visible()
    pad.tap("Undo last", "Entries", "60.1")
    expect(page.get_by_role("button", name="Take back")).to_be_hidden()
    pad.tap("Restore")
    assert pad.sent() == [60.1]
    page.evaluate("history.back()")
    page.wait_for_url("**/healthz")


def test_a_skipped_calibration_is_asked_for_and_is_typed_like_a_level(pad):
    reminder, field = (
        pad.page.get_by_role("button", name="No calibration yet"),
        pad.page.get_by_label("Calibrator before"),
    )
    pad.begin()
    pad.enter(601)
    pad.tap("No calibration yet")
    for typed, shown in (("94", "94"), ("114", "114"), ("93.8", "93.8"), ("1141", "114.1"), ("940", "94.0")):
        field.clear()
        field.press_sequentially(typed)
        expect(field).to_have_value(shown)
    pad.tap("Save the changes")
    expect(reminder).to_be_hidden()
    pad.tap("Menu", "End the session")
    pad.page.keyboard.type("942\n")
    assert pad.sessions("calibration_before_db, calibration_after_db") == [(94, 94.2)]


def test_each_night_is_a_session_of_its_own_even_in_a_stale_tab(pad):
    page, start, end = pad.page, pad.page.locator("#start"), pad.page.locator("#end")
    pad.sign_in("ann").close()
    page.goto(pad.address)
    pad.tap("Continue", times=2)
    start.get_by_label("Meter", exact=True).select_option(label="Spare meter")
    start.get_by_label("Calibrator before").fill("94")
    start.get_by_label("Strongest wind").fill("30")
    start.get_by_label("Road surface").select_option("wet")
    pad.tap("Start measuring", times=2)
    began = pad.now
    pad.enter(601)
    stale = page.context.new_page()
    stale.goto(pad.address)
    pad.tap("Menu", "Calibration and weather at the start", page=stale)

    pad.tap("Menu", "Calibration and weather at the start")
    start.get_by_label("Strongest wind").fill("3")
    start.get_by_label("Road surface").select_option("dry")
    pad.tap("Save the changes", "Menu", "End the session")
    end.get_by_label("Calibrator after").fill("94.2")
    pad.signal(False)
    pad.tap("End the session", times=2)
    ended = pad.now
    expect(page.locator("#closed")).to_contain_text("sent automatically", use_inner_text=True)
    pad.signal(True)
    stale.get_by_label("Temperature").fill("50")
    pad.tap("Save the changes", page=stale)
    expect(stale.get_by_role("heading", name="Your session has ended")).to_be_visible()
    stale.close()
    page.reload()
    expect(page.get_by_role("heading", name="Your session has ended")).to_be_visible()
    pad.enter(999)

    pad.tap("Begin another session")
    start.get_by_label("Calibrator before").fill("114")
    pad.tap("Start measuring")
    pad.enter(602)
    last_vehicle = pad.now
    pad.sent()
    # Any reply from the server makes the page notice the gap and hide the keys, so the digits go in before it.
    page.keyboard.type("603")
    pad.wait(hours=20)
    page.keyboard.press("Enter")  # in the tab that was left open, and never ended
    expect(page.locator("#closed")).to_contain_text(re.compile(r"last entry was on .*\d\s[ap]\.m\. If"))
    pad.tap("Begin a new session", "Skip for now", "Save")
    assert pad.sent() == [60.1, 60.2, 60.3]
    meter = "(SELECT model FROM surveys_instrument WHERE id = meter_id)"
    assert pad.sessions(f"{meter}, calibration_before_db, calibration_after_db, wind_mph, road, temperature_f") == [
        ("Spare meter", 94, 94.2, 3, "dry", 50),
        (None, 114, None, None, "", None),  # the survey’s own
        (None, None, None, None, "", None),
    ]
    first, second, third = pad.sessions("started_at, ended_at")
    written = [f"{each:%Y-%m-%d %H:%M:%S}" for each in (began, ended, last_vehicle, pad.now)]
    assert [*first, second[1], third[0]] == written


def test_a_stale_correction_keeps_another_tabs_and_the_office_has_the_last_word(pad):
    pad.begin()
    pad.enter(601, 602)
    other = pad.page.context.new_page()
    other.goto(pad.address)
    pad.tap("Entries", "60.1")
    pad.tap("Entries", "60.1", "Delete a digit", "7", "Update", page=other)
    expect(other.locator("#sending")).to_have_text("0 unsent")
    pad.page.get_by_label("Heavy truck").tap()
    pad.tap("Update")
    assert pad.sent("lmax_dba, category") == [(60.7, "HT"), (60.2, "CAR")]

    pad.tap("Entries", "60.2", "Delete a digit", "5")
    pad.signal(False)
    token = next(each["value"] for each in pad.page.context.cookies() if each["name"] == "csrftoken")
    deletion = {"change": "delete", "reason": "A siren", "chosen": pad.passbys("id")[1], "csrfmiddlewaretoken": token}
    assert other.request.post(pad.server.address + reverse("survey_vehicles", args=[pad.id]), form=deletion).ok
    pad.sql("UPDATE surveys_site SET archived = 1 WHERE id = (SELECT site_id FROM surveys_survey WHERE id = ?)")
    pad.enter("", 603)  # the phone knows of neither
    pad.signal(True)
    expect(pad.page.get_by_role("heading", name="This site is archived")).to_be_visible()
    pad.enter(604)
    pad.tap("Entries")
    expect(pad.page.get_by_role("button", name="60.5")).to_contain_text("Deleted on the survey")
    pad.tap("60.5")
    expect(pad.page.locator("#closed")).to_contain_text("Someone deleted 60.5")
    assert pad.sent() == [60.7, 60.3]


def test_a_shared_phone_keeps_each_persons_entries_apart_and_loses_none_of_the_first_release(pad):
    pad.begin()
    pad.page.context.clear_cookies(name="sessionid")
    pad.enter(601)
    expect(pad.page.locator("#sending")).to_contain_text("Signed out")
    key, time = uuid4().hex, "2026-10-14T22:00:00-05:00"
    values = {"time": time, "category": "CAR", "exhaust": "normal", "lmax_dba": 55.5, "deleted": False}
    old = {"id": key, "kind": "vehicle", "order": 1, "revision": 1, "confirmed": 0, "corrected": [], "values": values}
    left = {f"item:{pad.id}:{key}": old, f"survey:{pad.id}": {"name": "Main Street", "page": f"/roadside/{pad.id}/"}}
    for name, value in left.items():
        pad.page.evaluate("pair => localStorage.setItem(...pair)", [f"passby:roadside:{name}", json.dumps(value)])

    stranger = pad.sign_in("eve")
    expect(stranger.get_by_text("cannot be sent from this account")).to_be_visible()
    expect(stranger.get_by_role("main")).not_to_contain_text("Main Street")
    pad.page.evaluate("dispatchEvent(new Event('online'))")
    expect(pad.page.get_by_role("heading", name="Someone else has signed in")).to_be_visible()
    expect(pad.page.locator("body")).not_to_contain_text(re.compile(r"Main Street|60\.1"), use_inner_text=True)
    pad.page.close()
    stranger.close()

    pad.page = pad.sign_in("bob")
    pad.page.goto(pad.address)
    pad.tap("Continue", "Skip for now")
    pad.enter(602)
    observer = "lmax_dba, (SELECT name FROM accounts_user WHERE id = observer_id)"
    assert pad.sent(observer) == [(55.5, None), (60.2, "bob")]
    pad.page.goto("about:blank")
    with pad.page.context.expect_event("response", lambda reply: reply.url.endswith("/entries/")):
        home = pad.sign_in("ann")
    expect(home.locator("#unsent")).to_be_empty()
    assert pad.passbys(observer)[2:] == [(60.1, "ann")]


def test_a_removed_person_is_told_so_and_their_file_carries_an_undo(pad, tmp_path):
    pad.begin("cat")
    pad.enter(601, 602)
    pad.sent()
    pad.sql("DELETE FROM accounts_membership WHERE user_id = (SELECT user_id FROM surveys_session WHERE survey_id = ?)")
    pad.tap("Undo last")
    pad.enter(603)
    pad.tap("Menu", "End the session", "Skip")
    expect(pad.page.get_by_text("You can no longer add")).to_be_visible()
    expect(pad.page.get_by_text("sent automatically")).to_be_hidden()
    pad.page.reload()
    expect(pad.page.locator("#unsent")).to_contain_text("will not be sent")
    with pad.page.expect_download() as download:
        pad.tap("Save as CSV")
    download.value.save_as(tmp_path / "unsent.csv")

    office = pad.sign_in("ann")
    office.goto(pad.server.address + reverse("survey_vehicles", args=[pad.id]))
    office.goto(office.locator("a", has_text="Upload a file").first.evaluate("link => link.href"))
    office.get_by_label("File of passbys").set_input_files(tmp_path / "unsent.csv")
    office.get_by_role("button", name="Check the file").click()
    office.get_by_role("button", name="Import").click(no_wait_after=True)
    office.wait_for_url("**/sites/**", wait_until="commit")
    assert pad.passbys() == [60.1, 60.3]


def test_an_iphone_is_told_that_its_home_screen_app_keeps_its_own_entries(pad):
    pad.sign_in("ann").close()
    for standalone, words in (("false", "separate app"), ("true", "must be sent from Safari")):
        tab = pad.page.context.new_page()
        tab.add_init_script(f"navigator.standalone = {standalone}")
        tab.goto(pad.address)
        expect(tab.locator("#checks")).to_contain_text(words)


def test_a_specialist_has_buttons_for_cars_by_their_cylinders(pad):
    tools = "UPDATE accounts_jurisdiction SET specialist_tools = {} WHERE ? IS NOT NULL"
    pad.sql(tools.format(1))
    pad.begin()
    pad.sql(tools.format(0))
    pad.page.get_by_label("Car, 4 cyl.").tap()
    pad.enter(601, "l702", 653)
    assert pad.sent("category, lmax_dba") == [("IMP", 60.1), ("8&6", 70.2), ("CAR", 65.3)]
