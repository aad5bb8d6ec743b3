"""Hearing a recording's clips by touch. test_recording.py does it by keys."""

from playwright.sync_api import expect

from tests.browser.audit import faults_of, with_axe
from tests.browser.steps import hear, start_survey
from tests.facts import facts_pattern
from tests.server import manage

SMALL_PHONE = {"width": 360, "height": 640}
STORE = """
from surveys.models import Survey
from tests.recordings import stored_recording
print(stored_recording(Survey.objects.get(), [70, 84, 66, 88, 72, 86]).log.get_absolute_url())
"""


def test_one_tap_a_clip_on_a_small_phone(device, server):
    phone = with_axe(device(viewport=SMALL_PHONE, has_touch=True, is_mobile=True))
    start_survey(phone, server)
    phone.goto(f"{server.address}{manage(server.folder, 'shell', '-c', STORE).stdout.split()[-1]}peaks/")
    expect(phone.locator("#peak-level")).to_contain_text("88.0 dB")
    for part in ("#decided", ".in-hand"):
        expect(phone.locator(part)).to_be_in_viewport(ratio=0.99)
    phone.set_viewport_size({"width": 1280, "height": 900})
    phone.reload()
    phone.evaluate("scrollTo({top: 100, behavior: 'instant'})")
    phone.set_viewport_size(SMALL_PHONE)
    expect(phone.locator(".in-hand")).to_be_in_viewport(ratio=0.99)
    phone.get_by_role("button", name="Play").tap()
    hear(phone)
    phone.get_by_role("group", name="Defective").get_by_role("button", name="Car", exact=True).evaluate(
        "button => [1, 1].forEach(detail => button.dispatchEvent(new MouseEvent('click', {bubbles: true, detail})))"
    )
    hear(phone)
    expect(phone.locator("#tally")).to_have_text(facts_pattern("1 accepted", "0 set aside", "2 to go", "All saved"))
    peaks = server.rows("SELECT lmax_dba, verdict, category, exhaust FROM surveys_peak")
    assert peaks == [(88, "accepted", "CAR", "defective")]

    phone.on("dialog", lambda asking: asking.accept())
    phone.get_by_text("This clip", exact=True).tap()
    phone.get_by_role("button", name="Choose it for the report").tap()
    expect(phone.locator("#said")).to_contain_text("Chose the clip")
    assert server.rows("SELECT offset_ms FROM surveys_clip WHERE shared_since IS NOT NULL") == [(165_000,)]
    phone.wait_for_timeout(650)  # or it is a double tap
    phone.get_by_text("This clip", exact=True).tap()
    phone.get_by_role("button", name="Delete it").tap()
    expect(phone.locator(".player")).to_contain_text("was deleted")
    expect(phone.locator("audio")).to_have_js_property("src", "")
    expect(phone.get_by_role("group", name="Normal exhaust")).to_be_hidden()  # nobody can judge it by ear now
    assert server.rows("SELECT offset_ms FROM surveys_clip WHERE NOT length(sound)") == [(165_000,)]

    phone.locator("#next").tap()
    hear(phone)
    assert faults_of(phone) == []

    phone.locator("audio").evaluate(  # as Firefox does when there are no speakers
        "audio => Object.defineProperty(audio, 'error', {value: {code: 3}}).dispatchEvent(new Event('error'))"
    )
    expect(phone.locator(".player")).to_contain_text("speakers")
    phone.keyboard.press("s")
    expect(phone.locator("#tally")).to_contain_text("0 set aside")
