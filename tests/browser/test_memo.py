"""From a complaint and one log to an issued memo, and on to whether the measure worked. The logs are simulated."""

from datetime import timedelta

import docx
from playwright.sync_api import expect

from tests.assessment.evaluation.streets import NOW, THEN
from tests.browser.steps import attach, broken_images, create_account
from tests.logs import humps
from tests.records import as_csv, pdf_pages

COMPLAINT, ADVICE = "Residents are woken late on weekend nights.", "Patrol on weekend nights for a summer."


def weekend_log(friday, loud, quiet_dba):
    """Half an hour on each of four nights, with 60 vehicles, of which so many are loud."""
    rows = []
    for night in range(4):
        start = friday + timedelta(days=7 * (night // 2) + night % 2)
        tops = [84 + at % 5 if at * 7 % 60 < loud else quiet_dba + (at + night) % 7 for at in range(60)]
        rows += [((start + timedelta(seconds=at)).isoformat(" "), level) for at, level in enumerate(humps(tops))]
    return as_csv(rows, ("time", "lafmax_dba"))


def send_log(page, log, new_site=""):
    if new_site:
        page.get_by_label("Site name").fill(new_site)
        page.get_by_label("Speed limit").fill("25")
    else:
        page.get_by_text("Add data").click()
        page.get_by_role("link", name="Upload a meter log").click()
    attach(page, log)
    page.get_by_role("button", name="Check the file").click()
    page.get_by_role("button", name="Import the log").click()
    page.get_by_role("link", name="See the result").click()


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    return started.value.path()


def test_from_a_complaint_and_a_log_to_a_memo_and_its_follow_up(page, server):
    create_account(page, server)
    page.get_by_role("link", name="Upload a meter log").click()
    new_site = page.url
    send_log(page, weekend_log(THEN, 15, 62), "Main Street")
    site = page.url.split("?")[0]
    page.get_by_role("link", name="Get the report").click()
    page.get_by_role("link", name="Write the memo").click()
    expect(page.get_by_label("Your recommendation")).not_to_be_empty()
    page.get_by_label("The complaint").fill(COMPLAINT)
    page.get_by_label("Your recommendation").fill(ADVICE)
    page.get_by_label("Follow-up date").fill("2026-06-12")
    page.get_by_role("button", name="Save the memo").click()
    expect(page.locator("#memo")).to_contain_text(ADVICE)
    assert broken_images(page) == []
    page.get_by_role("button", name="Issue the report").click()
    first, second, *_ = pdf_pages(download(page, "Download the PDF").read_bytes())
    assert all(words in first for words in ("Testville", COMPLAINT, "every 2 minutes", ADVICE))  # 15 in half an hour
    assert all(words in second for words in ("A noise camera", "Jun 12, 2026"))
    with download(page, "Word copy").open("rb") as file:
        assert {COMPLAINT, ADVICE} <= {each.text for each in docx.Document(file).paragraphs}
    issued = page.url

    page.goto(new_site)
    send_log(page, weekend_log(THEN, 8, 60), "Elm Street")
    send_log(page, weekend_log(NOW, 8, 61))
    page.goto(site)
    page.get_by_role("link", name="Did it work").click()
    page.get_by_role("link", name="Record a measure").click()
    page.get_by_label("What was done").fill("Weekend patrols")
    page.get_by_label("When it began").fill("2025-08-01")
    page.get_by_label("Control street").select_option(index=1)
    page.get_by_role("button", name="Record the measure").click()
    send_log(page, weekend_log(NOW, 2, 63))
    expect(page.locator(".finding")).to_contain_text("from 30.0 to 4.0")  # 15 in half an hour, then 2

    page.get_by_role("link", name="Get the report").click()
    page.get_by_role("button", name="Issue the report").click()
    first, second, *_ = pdf_pages(download(page, "Download the PDF").read_bytes())
    assert sorted(order := ["from 30.0 to 4.0", "Weekend patrols", "Elm Street", "How bad"], key=first.index) == order
    assert ADVICE not in first + second
    page.goto(issued)
    expect(page.get_by_role("main")).to_contain_text("The site has a later campaign, 2026")
