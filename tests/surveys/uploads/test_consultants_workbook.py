"""A simulated workbook of two streets, sent in a metric town, with the slips that people make."""

import re

import pytest
from django.urls import reverse

from surveys.models import Microphone, Passby, Upload
from surveys.passbys import actions as measurements
from surveys.shifts.actions import add_shift, shift_version, undo_shift
from surveys.shifts.scopes import ALL, scopes_of
from surveys.uploads.importing import set_withdrawn
from tests.records import form_values, import_file, modern_traffic, page_text, timed_csv
from tests.surveys.readers.sheets import as_xlsx

ROWS = [["Lmax"], [70], [71], [72]]
TWO_STREETS = {name: [["Site:", name], ["Lmax"], [dba]] for name, dba in (("Main Street", 70), ("Station Street", 60))}


@pytest.fixture(autouse=True)
def _metric(town):
    town.unit_system = "metric"
    town.save()


@pytest.mark.parametrize(
    ("title", "given", "lengths"),
    [("Microphone 3 m from the kerb", "", {"3", "1.8", "4.3"}), ("Distance: 15 m", "1.5", {"15", "1.5"})],
)
def test_a_distance_is_asked_about_in_meters_and_not_stated_meanwhile(site, send_to, title, given, lengths):
    preview = send_to(site, as_xlsx({"Data": [[title], *ROWS]}), distance_ft=given)
    (question,) = preview.context["file"].questions
    words = " ".join([question.text, *(label for _, label in question.options)])
    assert set(re.findall(r"([\d.]+)\sm\b", words)) == lengths
    assert not re.search(r"\bft\b|feet|, as measured|is assumed|distance was read", page_text(preview))
    assert preview.context["form"]["distance_ft"].value() is None


@pytest.mark.parametrize(("answer", "meters"), [({"curb": "6"}, 3 + 6 * 0.3048), ({"distance_ft": "5"}, 5)])
def test_the_curb_is_settled_by_an_answer_or_by_the_exact_distance(site, send_to, press, answer, meters):
    press(send_to(site, as_xlsx({"Data": [["Microphone 3 m from the kerb"], *ROWS]})), **answer)
    assert Microphone.objects.get().distance_ft * 0.3048 == pytest.approx(meters, abs=0.001)


@pytest.mark.slow
def test_a_sheet_at_the_wrong_site_is_cautioned_and_once_undone_is_offered_again(browse, site, send_to, press):
    preview = send_to(site, as_xlsx(TWO_STREETS))
    assert preview.context["checked"].cautions == []
    press(preview)
    address = reverse("another_site", args=[Upload.objects.get().uuid])
    preview = browse.post(address, form_values(browse.get(address), site=site.pk), follow=True)
    (caution,) = preview.context["checked"].cautions
    assert all(name in caution for name in TWO_STREETS)
    press(preview)
    wrong = Upload.objects.latest("pk")
    set_withdrawn(upload=wrong, withdrawn=True, by=None)
    assert form_values(browse.get(reverse("another_site", args=[wrong.uuid])))["name"] == "Station Street"


@pytest.mark.slow
def test_a_shift_is_not_counted_as_work_that_replacing_would_lose(site, send_to, press):
    data = timed_csv(modern_traffic(1, 30))
    survey = import_file(site, data)

    def shift():
        scope = scopes_of(survey, "clock")[ALL]
        return add_shift(scope=scope, amount=3600, reason="Winter time", seen=shift_version(survey), by=None)

    undo_shift(shift=shift(), by=None)
    shift()
    for revision in (b"\n", b"\n\n"):  # the second time, the rows took the shift as they were imported
        assert "your work" not in page_text(send_to(site, data + revision))
        passby = Passby.objects.counted().latest("pk")
        measurements.edit_row(row=passby, version=passby.version, by=None, lmax_dba=90)
        preview = send_to(site, data + revision)
        assert "your work on 1 row" in page_text(preview)
        press(preview, repeats="replace")
