"""A file that is sent again, whole or in part. All are simulated."""

import re

import pytest
from django.urls import reverse

from assessment.results.stored import site_result
from surveys.models import Site, Survey, Upload
from surveys.uploads.importing import set_withdrawn
from tests.records import as_csv, body, form_values, page_text
from tests.surveys.readers.sheets import as_xlsx
from tests.surveys.uploads.test_repeats import KINDS, held, vehicles

timed = KINDS["timed"][2]


def spoiled(rows, *places):
    return [(*row[:2], 700 + at) if at in places else row for at, row in enumerate(rows)]


def left_out(site):
    """The number in each remark on bad rows."""
    remarks = site_result(Site.objects.get(pk=site.pk)).remarks
    return [int(each.split()[1]) for each in remarks if "bad row" in each]


@pytest.mark.slow
def test_mended_bad_rows_are_not_said_to_be_left_out_while_they_count(browse, site, send_to, press):
    press(send_to(site, timed(spoiled(vehicles(1, 40), 10, 20))), skip_bad_rows=1)
    assert left_out(site) == [2]
    for typo, left in ((b",710,", [1, 1]), (b",720,", [])):
        bad = body(browse.get(reverse("rejected_rows", args=[Upload.objects.latest("pk").uuid])))
        press(send_to(site, bad.replace(typo, b",71.5,")), skip_bad_rows=1)
        assert left_out(site) == left
    assert held() == 40
    for upload in Upload.objects.order_by("pk")[1:]:
        set_withdrawn(upload=upload, withdrawn=True, by=None)
    assert left_out(site) == [2]


@pytest.mark.parametrize(
    ("first", "last", "still_bad", "left"),
    [(0, 40, (), []), (0, 60, (), []), (0, 60, (10,), [1, 1]), (20, 60, (), [1])],
    ids=["mended", "mended and longer", "only longer", "a later stretch"],
)
def test_a_revised_file_supplies_a_bad_row_only_if_it_has_it(site, send_to, press, first, last, still_bad, left):
    rows = vehicles(1, 60)
    press(send_to(site, timed(spoiled(rows[:40], 10))), skip_bad_rows=1)
    revised = send_to(site, timed(spoiled(rows, *still_bad)[first:last]))
    press(press(revised, read=True, repeats="new"), skip_bad_rows=1)
    assert (held(), left_out(site)) == (last - bool(left), left)


AT_THE_CURB = [["Microphone 10 ft from the curb"], ["Lmax"], [70], [71], [72]]


def asked(preview):
    return [field.name for field in preview.context["form"].questions]


def test_a_file_that_the_site_has_is_refused_before_its_questions(site, send_to, press):
    data = as_xlsx({"Data": AT_THE_CURB})
    first = send_to(site, data)
    assert asked(first) == ["curb"]
    press(first, curb="6")
    again = send_to(site, data)
    assert ("already has this file" in page_text(again), asked(again)) == (True, [])
    press(again, curb="6")
    assert held() == 3


@pytest.mark.slow
@pytest.mark.parametrize(("sheet", "refused"), [("Before", True), ("After", False)])
def test_a_workbook_that_the_site_has_in_part_is_first_asked_for_its_sheet(site, send_to, press, sheet, refused):
    data = as_xlsx({"Before": AT_THE_CURB, "After": [*AT_THE_CURB[:2], [60], [64]]})
    press(press(send_to(site, data), read=True, sheet="Before"), curb="6")
    again = send_to(site, data)
    assert ("already has this file" in page_text(again), "sheet" in asked(again)) == (False, True)
    chosen = press(again, read=True, sheet=sheet)
    assert ("already has this file" in page_text(chosen), asked(chosen)) == (refused, [] if refused else ["curb"])


def go_on(browse, page):
    """Follow the page's link to the file's next part, and give that part's preview."""
    address = re.search(r'href="([^"]+another-site/)"', page.text)[1]
    return browse.post(address, form_values(browse.get(address), speed_limit_mph=25), follow=True)


@pytest.mark.slow
@pytest.mark.parametrize("part", ["sheet", "site"])
def test_the_unchanged_parts_of_a_revised_workbook_can_be_skipped(browse, site, send_to, press, part):
    def workbook(*names):
        rows, headings = {name: vehicles(at, 20) for at, name in enumerate(names)}, ["Time", "Type", "Lmax"]
        if part == "sheet":
            return as_xlsx({name: [headings, *map(list, own)] for name, own in rows.items()})
        return as_xlsx({"All": [[*headings, "Site"], *([*row, name] for name, own in rows.items() for row in own)]})

    page = send_to(site, workbook(site.name, "Elm Road"))
    assert "Skip this" not in page_text(page)
    press(go_on(browse, press(page)))
    page = send_to(site, workbook(site.name, "Elm Road", "Oak Lane"))
    for _ in range(2):
        assert (asked(page), f"Skip this {part}" in page_text(page)) == (["repeats"], True)
        page = go_on(browse, page)
    assert "Not yet imported" not in page_text(press(page))
    stored = Upload.objects.order_by("pk").values_list("site__name", "status")
    assert (held(), list(stored)) == (60, [(name, "published") for name in (site.name, "Elm Road", "Oak Lane")])


@pytest.mark.slow
def test_loud_only_is_asked_once_and_holds_for_the_streets_that_raise_the_question(browse, site, send_to, press):
    louder_db = {site.name: 25, "Elm Road": 25, "Oak Lane": 0}
    rows = [
        (time, kind, round(dba + db, 1), name)
        for at, (name, db) in enumerate(louder_db.items())
        for time, kind, dba in vehicles(at, 20)
    ]
    page = send_to(site, as_csv(rows, ("time", "category", "lmax_dba", "Site")))
    assert asked(page) == ["selection"]
    page = press(page, read=True, selection="loud")
    for _ in range(2):
        page = go_on(browse, press(page))
        assert asked(page) == []
    press(page)
    loud_only = Survey.objects.filter(selection="loud only").values_list("site__name", flat=True)
    assert (held(), set(loud_only)) == (60, {site.name, "Elm Road"})
