"""Cell types, several sheets, and workbooks that are damaged or would fill memory."""

import sys
from datetime import date, datetime, time

import pytest

from surveys.readers import ALL_SHEETS, Choices, UnreadableFile, read_passbys, workbooks
from surveys.readers.passbys import reader
from tests.facts import has_facts
from tests.surveys.readers.sheets import (
    FIXTURES,
    as_xlsx,
    asked,
    assert_clean,
    column,
    levels,
    problems,
    rewritten,
    times,
)

DAYS = {
    "Read me": [["Measured by the town"]],
    "Monday": [["Lmax", "Defective?"], [70, "x"], [71]],
    "Tuesday": [["Title"], ["defective?", "LMAX"], [None, 72], [None, 730]],
}


@pytest.mark.parametrize("name", ["survey.xls", "survey.ods"])
def test_older_and_open_formats(name):
    # Each holds a title, a blank row, headings, and the two rows below.
    file = read_passbys((FIXTURES / name).read_bytes())
    assert_clean(file)
    assert times(file) == ["2026-10-14 07:00:14", "2026-10-14 07:01:08"]
    assert (levels(file), column(file, "category"), column(file, "row")) == (
        [67.4, 81],
        ["CAR", "M/C"],
        [4, 5],
    )


def test_dates_times_and_booleans_as_cells():
    rows = [
        ["Date", "Time", "Defective?", "Lmax"],
        [date(2026, 10, 14), time(7, 0, 14), True, 80],
        [None, time(7, 1), False, 67.4],
    ]
    file = read_passbys(as_xlsx({"Sheet1": rows}))
    assert_clean(file)
    assert times(file) == ["2026-10-14 07:00:14", "2026-10-14 07:01:00"]
    assert column(file, "exhaust") == ["defective", "normal"]


def test_midnight_is_a_time():
    rows = [["Time", "Lmax"], [datetime(2026, 10, 14, 23, 59), 70], [datetime(2026, 10, 15), 71]]
    assert times(read_passbys(as_xlsx({"Sheet1": rows})))[1] == "2026-10-15 00:00:00"


def test_a_merged_label_belongs_to_each_of_its_rows():
    rows = [["Category", "Lmax"], [None, 70], [None, 71], ["car", 72]]
    data = as_xlsx({"Sheet1": rows}, lambda book: book.worksheets()[0].merge_range("A2:A3", "bus"))
    assert column(read_passbys(data), "category") == ["BUS", "BUS", "CAR"]


def test_several_sheets_of_measurements_are_asked_about():
    [question] = read_passbys(as_xlsx(DAYS)).questions
    assert [value for value, _ in question.options] == ["Monday", "Tuesday", ALL_SHEETS]


def test_a_sheet_can_be_chosen_and_a_wrong_name_is_asked_about():
    assert levels(read_passbys(as_xlsx(DAYS), choices=Choices(sheet="monday"))) == [70, 71]
    assert asked(read_passbys(as_xlsx(DAYS), choices=Choices(sheet="Friday"))) == ["sheet"]


def test_all_sheets_are_read_as_one_table():
    file = read_passbys(as_xlsx(DAYS), choices=Choices(sheet=ALL_SHEETS))
    assert levels(file) == [70, 71, 72]
    assert column(file, "exhaust") == ["defective", "normal", "normal"]
    [problem] = problems(file)
    assert has_facts(problem, "“Tuesday”, row 4, Lmax", "730 dB", "too high")
    assert file.rejected()["sheet"].tolist() == ["Tuesday"]


def test_a_stray_cell_far_from_the_table_is_named():
    data = as_xlsx({"Sheet1": [["Lmax"], [70]]}, lambda book: book.worksheets()[0].write("XFD1048576", 1))
    with pytest.raises(UnreadableFile, match="column XFD and row 1,048,576"):
        read_passbys(data)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit on memory")
def test_a_grid_too_large_for_memory_ends_only_the_worker():
    ods = (FIXTURES / "survey.ods").read_bytes()
    vast = b'<table:table-row table:number-rows-repeated="900000"><table:table-cell office:value-type="float" '
    vast += b'office:value="1" table:number-columns-repeated="16000"/></table:table-row></table:table>'
    with pytest.raises(UnreadableFile, match="damaged"):
        read_passbys(rewritten(ods, "content.xml", b"</table:table>", vast))


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 10**6)
    data = rewritten(as_xlsx(DAYS), "xl/sharedStrings.xml", b"Title", b" " * 2_000_000)
    with pytest.raises(UnreadableFile, match="1 MB once unpacked"):
        read_passbys(data)


@pytest.mark.parametrize("name", ["survey.xls", "survey.ods"])
def test_a_workbook_cut_short_is_called_damaged(name):
    with pytest.raises(UnreadableFile, match="damaged"):
        read_passbys((FIXTURES / name).read_bytes()[:700])


def test_a_password_is_named_as_the_cause():
    ods = (FIXTURES / "survey.ods").read_bytes()
    entry = b'<manifest:file-entry manifest:full-path="x"><manifest:encryption-data/></manifest:file-entry>'
    with pytest.raises(UnreadableFile, match="password"):
        read_passbys(rewritten(ods, "META-INF/manifest.xml", b"</manifest:manifest>", entry + b"</manifest:manifest>"))


def test_a_password_on_an_xls_file_is_named_too():
    xls = (FIXTURES / "survey.xls").read_bytes()
    second_record = xls.index(b"\x09\x08\x10\x00") + 20
    filepass = b"\x2f\x00\x02\x00\x01\x00"
    with pytest.raises(UnreadableFile, match="password"):
        read_passbys(xls[:second_record] + filepass + xls[second_record + len(filepass) :])


def test_a_sheet_with_too_many_rows_is_refused_before_it_is_opened():
    rows = b"<row><c><v>70</v></c></row>" * 2_200_000 + b"</sheetData>"
    data = rewritten(as_xlsx({"Sheet1": [["Lmax"], [70]]}), "xl/worksheets/sheet1.xml", b"</sheetData>", rows)
    with pytest.raises(UnreadableFile, match="2,100,000 rows"):
        read_passbys(data)


@pytest.mark.slow
def test_an_ods_sheet_too_long_to_read_whole_is_refused():
    rows = b'<table:table-row table:number-rows-repeated="600000"><table:table-cell office:value-type="float" '
    rows += b'office:value="70"/></table:table-row>'
    data = rewritten(
        (FIXTURES / "survey.ods").read_bytes(), "content.xml", b"</table:table>", 2 * rows + b"</table:table>"
    )
    with pytest.raises(UnreadableFile, match="fewer than 1,048,576 rows"):
        read_passbys(data)


def test_the_empty_rows_that_pad_an_ods_sheet_do_not_count():
    padding = b'<table:table-row table:number-rows-repeated="1048571"><table:table-cell/></table:table-row>'
    data = rewritten(
        (FIXTURES / "survey.ods").read_bytes(), "content.xml", b"</table:table>", padding + b"</table:table>"
    )
    assert levels(read_passbys(data)) == [67.4, 81]


def test_an_ods_file_with_too_many_rows_is_refused_before_it_is_opened(monkeypatch):
    monkeypatch.setattr(reader, "MAX_ROWS", 3)
    with pytest.raises(UnreadableFile, match="3 rows"):
        read_passbys((FIXTURES / "survey.ods").read_bytes())
