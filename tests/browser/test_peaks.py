"""The Peaks tab under double taps, stale tabs and a dropped connection. Each test ends in the server's database."""

import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.browser.steps import PHONE, sign_in, start_survey, upload_log
from tests.facts import facts_pattern
from tests.logs import humps, log_csv

PLAIN = ("unclassified", "not judged")
DECIDE = "**/peaks/decide/*"


@pytest.fixture
def open_peaks(server, tmp_path):
    def visit(page):
        (tmp_path / "meter.csv").write_bytes(log_csv(humps([70, 62, 81, 66, 74])))
        keypad = start_survey(page, server)
        page.goto(server.address + keypad.replace("roadside", "surveys") + "upload/log/")
        upload_log(page, tmp_path / "meter.csv")
        page.get_by_role("link", name="Review the 1 loud peak").click()
        page.get_by_role("link", name="in order of time").click()
        expect(page.locator("#peak-level")).to_contain_text("70.0 dB")
        return page

    return visit


@pytest.fixture
def stored(server):
    """The passbys that count, and the levels of the rejected peaks."""

    def read():
        with closing(sqlite3.connect(server.folder / "passby.sqlite3")) as database:
            passbys = "SELECT lmax_dba, category, exhaust FROM surveys_passby WHERE NOT deleted ORDER BY time"
            rejected = "SELECT lmax_dba FROM surveys_peak WHERE verdict = 'rejected' ORDER BY offset_ms"
            return database.execute(passbys).fetchall(), [level for (level,) in database.execute(rejected)]

    return read


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def expect_saved(page, accepted, rejected):
    tally = facts_pattern(
        f"{accepted} accepted", f"{rejected} set aside", f"{5 - accepted - rejected} to go", "All saved"
    )
    expect(page.locator("#tally")).to_have_text(tally)


def double_tap(page, button):
    """Both at once, since a busy machine could put any pause between two of Playwright's."""
    page.wait_for_timeout(650)  # so that it is not part of the one before
    page.locator(button).evaluate(
        "button => [1, 1].forEach(detail => button.dispatchEvent(new MouseEvent('click', {bubbles: true, detail})))"
    )


def test_a_double_tap_decides_one_peak_and_undoes_one_decision(device, open_peaks, stored):
    phone = open_peaks(device(viewport=PHONE, has_touch=True, is_mobile=True))
    for button in ("#accept", "#reject", "#accept", "#undo"):
        double_tap(phone, button)
    expect_saved(phone, 1, 1)
    assert stored() == ([(70, *PLAIN)], [62])

    phone.reload()
    phone.locator("#history .mark.loud").tap()
    expect(phone.locator("#peak-level")).to_contain_text("62.0 dB")
    phone.locator("#next").tap()
    double_tap(phone, "#previous")  # moving about is the one thing that a quick second tap repeats
    expect(phone.locator("#peak-level")).to_contain_text("70.0 dB")
    expect(phone.locator("#undo")).to_be_disabled()  # it would take a decision that was made before the page opened
    assert phone.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    double_tap(phone, "#reopen")
    expect_saved(phone, 0, 1)
    assert stored() == ([], [62])


def test_a_stale_tab_overrules_nothing_and_an_undone_review_comes_back(page, open_peaks, stored):
    open_peaks(page)
    stale = page.context.new_page()
    stale.route(DECIDE, lambda route: route.continue_() if route.request.post_data_json["items"] else route.abort())
    stale.goto(page.url)
    expect(stale.locator("#peak-state")).to_have_text("Undecided")
    press(page, "p", "d", "a", "b")
    page.locator("#accept").dblclick()
    expect_saved(page, 2, 0)
    judged = [(70, "LT", "defective"), (62, "BUS", "not judged")]
    assert stored() == (judged, [])

    press(stale, "a", "r")
    expect(stale.locator("#review-fault")).to_contain_text("peak at 7:00:45 a.m. was not saved")
    expect(stale.locator("#tally")).to_have_text(
        facts_pattern("2 accepted", "0 set aside", "3 to go", "1 decision not saved")
    )
    stale.get_by_role("button", name="Dismiss").click()
    expect_saved(stale, 2, 0)
    assert stored() == (judged, [])

    stale.get_by_role("button", name="Undo the whole review").click()
    expect(stale.locator("main")).to_contain_text("undoes 2 decisions")
    press(page, "r")
    expect_saved(page, 2, 1)
    for told, left in (("nothing was undone", (judged, [81])), ("Undid 3 decisions", ([], []))):
        stale.get_by_role("button", name="Undo the whole review").click()
        expect(stale.locator("body")).to_contain_text(told)
        assert stored() == left
    stale.get_by_role("button", name="Restore the review").click()
    expect_saved(stale, 2, 1)
    assert stored() == (judged, [81])


def test_decisions_outlast_a_dropped_connection_a_lost_reply_and_a_lapsed_sign_in(page, open_peaks, stored, server):
    address = open_peaks(page).url
    page.context.set_offline(True)
    press(page, "p", "a", "r", "a")
    expect(page.locator("#tally")).to_have_text(
        facts_pattern("2 accepted", "1 set aside", "2 to go", "4 decisions not saved")
    )
    expect(page.get_by_role("button", name="Accept the other clear peaks")).to_be_disabled()
    assert stored() == ([], [])
    page.context.set_offline(False)
    expect_saved(page, 2, 1)
    kept = [(70, "LT", "not judged"), (81, *PLAIN)]
    assert stored() == (kept, [62])

    page.route(DECIDE, lambda route: (route.fetch(), route.abort()))  # stored, but never confirmed
    press(page, "c", "b")
    expect(page.locator("#tally")).to_contain_text("2 decisions not saved")
    page.unroute_all(behavior="wait")
    page.context.clear_cookies(name="sessionid")
    press(page, "ArrowRight", "r")
    expect(page.locator("#review-waiting")).to_contain_text("Signed out")
    page.on("dialog", lambda leaving: leaving.accept())
    page.goto(server.address)
    sign_in(page)
    page.goto(address)
    expect_saved(page, 3, 2)
    assert stored() == ([*kept, (66, "BUS", "not judged")], [62, 74])


def test_the_loud_peak_comes_first_and_one_key_marks_it_as_a_siren(page, open_peaks, stored):
    open_peaks(page).get_by_role("link", name="only the loud peaks").click()
    expect(page.locator("#peak-facts")).to_contain_text("Loud peak 1 of 1")
    press(page, "s")
    expect(page.locator("#peak-state")).to_have_text("Siren")
    expect(page.locator("#done")).to_be_visible()
    press(page, "u")
    expect(page.locator("#decided")).to_have_text("0 of 1 decided")
    expect(page.locator("#done")).to_be_hidden()
    press(page, "m")
    expect(page.locator("#tally")).to_contain_text("All saved")
    page.get_by_role("link", name="Review the other 4").click()
    expect(page.locator("#peak-facts")).to_contain_text("Peak 1 of 5")
    assert stored() == ([(81, "M/C", "not judged")], [])
