import re
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.steps import PHONE, broken_images, create_account, upload_first_file
from tests.records import SAMPLES, pdf_pages, squeezed


def test_from_the_first_start_to_a_pdf_that_holds_the_pages_numbers(page, server):
    create_account(page, server)
    upload_first_file(page, SAMPLES / "k1_tally.csv")
    expect(page.locator(".finding h2")).to_have_text("Defective exhausts here appear unusually loud")
    assert (page.locator(".chart img").count(), broken_images(page)) == (5, [])
    summary = page.locator(".finding > *, .figures dd:not(.quiet), .answers p").all_inner_texts()
    rows = [squeezed(row) for row in page.locator("tbody tr:visible").all_inner_texts()]
    assert "Cars with 6 or 8 cylinders 67.2 80.5 68.9 11.6 72.2 3.3" in rows  # expected_worksheets.csv

    page.get_by_role("link", name="Get the report").click()
    assert broken_images(page) == []
    page.get_by_role("button", name="Issue the report").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    first, *rest = (text.replace(" ", "") for text in pdf_pages(download.value.path().read_bytes()))
    assert len(summary) == 10
    for text in summary:
        assert squeezed(text).replace(" ", "") in first
    for row in rows:
        assert row.replace(" ", "") in "".join(rest)


def test_every_page_that_a_link_leads_to_fits_a_small_phone(page, server):
    page.set_viewport_size(PHONE)
    create_account(page, server, example=True)
    upload_first_file(page, SAMPLES / "k1_passbys.csv")
    seen, waiting = set(), [page.url]
    while waiting:
        address = waiting.pop()
        kind = re.sub(r"/([0-9a-f-]{36}|\d+)/", "/*/", urlsplit(address).path)
        if kind in seen or not kind.endswith("/") or kind.endswith("/original/"):
            continue
        seen.add(kind)
        assert page.goto(address).ok, address
        assert broken_images(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], address
        assert page.locator("h1").count() == 1, address
        waiting += page.evaluate("[...document.links].map(link => link.href)")
    assert len(seen) > 25
    page.goto(f"{server.address}/jurisdictions/testville/settings/")
    expect(page.get_by_label("Time zone")).to_have_value("America/Chicago")  # taken from the browser
