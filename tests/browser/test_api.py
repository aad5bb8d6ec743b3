"""From making a token to trying it on the API's own page, with no other host to ask."""

from playwright.sync_api import expect

from tests.browser.steps import create_account


def test_a_new_token_works_on_the_reference_page(page, server):
    create_account(page, server)
    page.get_by_role("link", name="Roadside", exact=True).wait_for()
    tokens = f"{server.address}/jurisdictions/testville/tokens/"
    page.goto(tokens)
    page.get_by_label("What is it for?").fill("Main Street sensor")
    page.get_by_role("button", name="Make the token").click()
    secret = page.get_by_label("The token").input_value()
    page.get_by_role("link", name="Back to the tokens").click()
    page.get_by_role("link", name="the API").click()

    page.get_by_role("button", name="Authorize").click()
    page.locator(".modal-ux input").fill(secret)
    page.locator(".modal-ux .authorize").click()
    page.locator(".modal-ux .btn-done").click()
    page.locator(".opblock-summary-control").first.click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"slug": "testville"')
