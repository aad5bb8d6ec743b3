"""One person surveys alone: taps at the roadside, then the meter's log. The traffic is simulated."""

import re
import statistics
from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
from playwright.sync_api import expect

from assessment.methods.logs import Series
from benchmarks.roadside import log_of, simulate_road, taps_of
from tests.browser.steps import start_survey, stored_rows, upload_log
from tests.facts import facts_pattern
from tests.logs import START, humps, log_csv

BEHIND_S = 260
LOUD_DBA = 76


def tap_alone(page, road, taps_s, vehicles):
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("button", name="Skip for now").click()
    page.get_by_role("button", name="Menu").click()
    page.get_by_label("Surveying alone").check()
    page.get_by_role("button", name="Back to the keypad").click()
    expect(page.locator("[data-digit='5']")).to_be_hidden()
    for at_s, vehicle in zip(taps_s, vehicles, strict=True):
        page.clock.set_fixed_time(START.replace(tzinfo=ZoneInfo("America/Chicago")) + timedelta(seconds=at_s))
        if road.lmax_dba[vehicle] > LOUD_DBA:
            page.keyboard.press("d")
        page.keyboard.press("Enter")
    expect(page.locator("#sending")).to_have_text("0 unsent")
    expect(page.locator("#vehicles")).to_have_text(str(len(vehicles)))
    page.get_by_role("button", name="Menu").click()
    page.get_by_role("button", name="End the session…").click()
    page.get_by_role("button", name="Skip this and end it").click()


def test_from_taps_and_a_log_to_an_assessment(page, server, tmp_path):
    random = np.random.default_rng(5)
    road = simulate_road(random, 90)
    taps_s, vehicles = taps_of(road, random, behind_s=BEHIND_S)
    (tmp_path / "meter.csv").write_bytes(log_csv(log_of(road).levels[Series.LAFMAX]))

    keypad = start_survey(page, server)
    tap_alone(page, road, taps_s, vehicles)
    page.get_by_role("link", name="Upload the meter’s log").click()
    upload_log(page, tmp_path / "meter.csv")
    page.get_by_role("link", name="Match the taps").click()
    expect(page.locator("main")).to_contain_text(re.compile(r"clock was 4\smin 1[89]\ss ahead"))  # less 1.5 s of delay
    page.get_by_label("Select every doubtful match").check()
    page.get_by_role("button", name="Fill in the levels").click()
    expect(page.get_by_role("heading", name="have their levels")).to_be_visible()

    rows = stored_rows(page, server, keypad)
    filled = [
        (float(row["lmax_dba"]), road.lmax_dba[v]) for row, v in zip(rows, vehicles, strict=True) if row["lmax_dba"]
    ]
    assert sum(abs(level - own) <= 1 for level, own in filled) >= 0.85 * len(vehicles)
    page.get_by_role("link", name="See the result").click()
    typical = statistics.median(level for level, _ in filled)
    expect(page.locator("#epa .figures")).to_contain_text(re.compile(rf"{int(typical)}\.\d"))

    expect(page.locator("#how-bad")).not_to_contain_text("Needs a count of all vehicles")  # a few peaks have no tap

    page.locator("#how-bad a[href*='/home/']").click()
    page.get_by_role("link", name="Add a home").click()
    page.get_by_label("Name").fill("12 Elm Street")
    page.get_by_label("Distance").fill("100")
    page.get_by_role("button", name="Add the home").click()
    # Two doublings from 25 ft, at the published 6 dB each.
    said = page.locator(".in-a-sentence", has_text="an ordinary vehicle reaches").first.inner_text()
    at_home = re.search(r"At “12 Elm Street”, 100\sft\D+ordinary vehicle\D+(\d+)", said)
    assert abs(int(at_home[1]) - (typical - 12)) <= 0.5 + 1e-6


def open_log(page, server, path, levels):
    path.write_bytes(log_csv(levels))
    keypad = start_survey(page, server)
    page.goto(server.address + keypad.replace("roadside", "surveys") + "upload/log/")
    upload_log(page, path)
    return keypad


def test_the_chart_moves_and_peaks_are_reviewed_by_keys(page, server, tmp_path):
    keypad = open_log(page, server, tmp_path / "meter.csv", humps([70, 62, 81] + [66] * 77))
    shown, chart = page.locator("#history .shown"), page.locator("#history svg")
    expect(shown).to_have_text("May 13, 7:00:00 a.m. to 7:40:00 a.m.")
    with page.expect_response("**/trace.json*"):
        chart.press("+")
    expect(shown).to_have_text("May 13, 7:10:00 a.m. to 7:30:00 a.m.")
    chart.drag_to(chart, source_position={"x": 100, "y": 100}, target_position={"x": 900, "y": 100})
    expect(shown).to_have_text("May 13, 7:00:00 a.m. to 7:20:00 a.m.")

    page.get_by_role("link", name="Review the 1 loud peak").click()
    page.get_by_role("link", name="in order of time").click()
    expect(page.locator("#peak-level")).to_have_text("70.0 dB at 7:00:15 a.m.")
    for key in ["a", "r", "p", "d", "Enter", "a", "u"]:
        page.keyboard.press(key)
    for _ in range(2):
        expect(page.locator("#tally")).to_have_text(facts_pattern("2 accepted", "1 set aside", "77 to go", "All saved"))
        expect(page.locator("#peak-level")).to_have_text("66.0 dB at 7:01:45 a.m.")
        page.reload()
    rows = [(row["lmax_dba"], row["category"], row["exhaust"]) for row in stored_rows(page, server, keypad)]
    assert rows == [("70.0", "unclassified", "not judged"), ("81.0", "LT", "defective")]
