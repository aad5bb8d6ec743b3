from tests.records import PASSWORD

PHONE = {"width": 360, "height": 700}


def create_account(page, server):
    page.goto(server.first_run)
    page.get_by_label("Your name").fill("Test officer")
    page.get_by_label("Email").fill("officer@town.example")
    page.locator("[name=password]").fill(PASSWORD)
    page.get_by_label("Password again").fill(PASSWORD)
    page.get_by_label("Town or agency").fill("Testville")
    page.get_by_role("button", name="Create account").click()


def upload_first_file(page, path):
    page.get_by_role("link", name="Upload your first passbys").click()
    page.get_by_label("Site name").fill("Main Street")
    page.get_by_label("Speed limit").fill("25")
    page.get_by_label("File of passbys").set_input_files(path)
    page.get_by_role("button", name="Check the file").click()
    page.get_by_role("button", name="Import and assess").click()
    page.wait_for_url("**/sites/**")


def broken_images(page):
    page.wait_for_load_state("load")
    return page.evaluate("[...document.images].filter(image => !image.naturalWidth).map(image => image.src)")
