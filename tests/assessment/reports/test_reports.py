import csv
import io
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import openpyxl
import pytest
from django.db import connection
from django.urls import reverse
from PIL import Image
from pypdf import PdfReader

from assessment.models import Report
from assessment.reports.actions import issue_report
from assessment.reports.site_draft import SiteDraft
from assessment.results.stored import site_result
from surveys.common.edits import Refused
from surveys.models import Site
from surveys.passbys import actions as measurements
from surveys.sites.actions.sites import create_site, edit_site, edit_survey
from tests.records import as_csv, body, fleet, import_file, page_text, pdf_pages

AWKWARD = '#panic("x") $a^2$ *b* <b>c</b> {{ d }} =1+1 @e \\ Łódź Улица'


@pytest.fixture
def small(site):
    return import_file(site, as_csv(fleet("M/C", normal=[70, 72], defective=[90])))


def draft(client, site):
    return body(client.get(reverse("draft_report", args=[site.pk])))


def issue_form(client, site):
    context = client.get(reverse("site_reports", args=[site.pk])).context
    result, earlier = context["result"], context["report"]
    return {
        "campaign": result.campaign,
        "digest": context["draft"].digest,
        "supersedes": earlier.number if earlier else "",
    }


def issue(client, site, form=None):
    return client.post(reverse("issue_report", args=[site.pk]), form or issue_form(client, site), follow=True)


def test_the_draft_has_the_memo_and_then_the_evidence(browse, site, k1):
    content = draft(browse, site)
    first, *rest = pdf_pages(content)
    for words in ("Draft, not issued", "Defective exhausts here appear unusually loud", "1,133"):
        assert words in first
    for words in (
        "judged by ear",
        "not on how many",
        "11 sites measured in 1978",
        "not a legal limit",
    ):
        assert words in first
    assert "not necessarily statistically significant" in first
    evidence = " ".join(rest)
    parts = [
        "72.6",
        "Figure 14",
        "Figure 17",
        "67.2 80.5 68.9 11.6 72.2 3.3",
        "Not recorded: dates, hours measured, observer",
        "Exclusions",
    ]
    assert sorted(parts, key=evidence.index) == parts
    assert "reconstruction" in evidence

    reader = PdfReader(io.BytesIO(content))
    assert reader.root_object["/MarkInfo"]["/Marked"]
    assert b"pdfuaid:part" in reader.root_object["/Metadata"].get_data()
    assert not any(page.images for page in reader.pages)  # so the charts are vectors


@pytest.mark.slow
def test_the_summary_stays_on_one_page_at_its_fullest(browse, town, site):
    town.name = "County of " + "Long " * 17
    town.save()
    edit_site(site=site, version=1, by=None, name="Wide Avenue at " * 8)
    rows = fleet("CAR", normal=[68.5] * 80, defective=[85] * 9)
    rows += [row for code in ("LT", "EV", "M/C", "BUS", "MT", "RV", "HT", "BUG") for row in fleet(code, unjudged=[70])]
    import_file(site, as_csv(rows), distance_ft=26.5, road="wet", wind_mph=30, reflectors="near", meter_class="2")
    first, second, third, *_ = pdf_pages(draft(browse, site))
    assert "more caveats" in first
    assert "not a legal limit" in first
    assert "Follow-up" in second
    assert third.removeprefix("DRAFT ").startswith(("Who and when, in detail", "The EPA assessment, in detail"))


def test_users_text_stays_text_in_the_pdf(browse, site, small):
    edit_site(site=site, version=1, by=None, name=AWKWARD, notes="Bell\x07 and \U0010fffe and e\u0e31\u0f39")
    measurements.add_passby(survey=small, by=None, lmax_dba=99, exclusion_reason="#strong[siren] " + "x" * 300)
    text = " ".join(pdf_pages(draft(browse, site)))
    assert AWKWARD in text
    assert "Excluded: #strong[siren]" in text
    assert "Bell and [U+10FFFE]" in text


def test_a_photo_goes_in_the_report(browse, site, small):
    jpeg = io.BytesIO()
    Image.new("RGB", (400, 300), "grey").save(jpeg, "JPEG")
    edit_survey(survey=small, version=None, by=None, photo=jpeg.getvalue())
    assert [image.image.size for page in PdfReader(io.BytesIO(draft(browse, site))).pages for image in page.images] == [
        (400, 300)
    ]


@pytest.mark.slow
def test_an_issued_report_never_changes_and_is_superseded_when_its_data_does(browse, town, site, small):
    year = town.today().year
    assert "Up to date" in page_text(issue(browse, site))
    first = Report.objects.get()
    address = reverse("report_file", args=[first.pk])
    issued = body(browse.get(address))
    assert f"Report {year}-001" in pdf_pages(issued)[0]
    assert "by Test surveyor" in pdf_pages(issued)[0]
    assert "draft" not in pdf_pages(issued)[0].lower()

    measurements.add_passby(survey=small, by=None, category="M/C", lmax_dba=75)
    for page, words in {
        site.get_absolute_url(): "Issue a new report",
        first.get_absolute_url(): "has changed since",
        town.get_absolute_url(): "is out of date",
        reverse("reports", args=[town.slug]): "Out of date",
        reverse("site_reports", args=[site.pk]): "Issue and supersede",
    }.items():
        assert words in page_text(browse.get(page))

    issue(browse, site)
    first.refresh_from_db()
    assert first.superseded_by.number == f"{year}-002"
    assert f"Supersedes {year}-001" in pdf_pages(first.superseded_by.pdf)[0]
    assert "was superseded by" in page_text(browse.get(first.get_absolute_url()))
    assert body(browse.get(address)) == issued
    assert first.result["overall"]["n"] == 3


def test_a_change_that_is_undone_leaves_the_report_up_to_date(browse, site, small):
    issue(browse, site)
    passby = measurements.add_passby(survey=small, by=None, lmax_dba=75)
    measurements.edit_row(row=passby, version=1, by=None, deleted=True)
    assert "Up to date" in page_text(browse.get(Report.objects.get().get_absolute_url()))


def test_filling_in_a_detail_outdates_the_report(browse, site, small):
    issue(browse, site)
    edit_survey(survey=small, version=None, by=None, wind_mph=0.0)
    assert "Out of date" in page_text(browse.get(Report.objects.get().get_absolute_url()))


@pytest.mark.slow
def test_a_report_follows_its_surveys_when_a_date_moves_them_to_another_campaign(browse, town, site, small):
    issue(browse, site)
    first = Report.objects.get()
    edit_survey(survey=small, version=None, by=None, started_on=date(2019, 5, 1))
    assert "Issue a new report" in page_text(browse.get(first.get_absolute_url()))
    assert "is out of date" in page_text(browse.get(town.get_absolute_url()))
    issue(browse, site)
    assert Report.objects.in_force().get().supersedes.get() == first


def test_a_character_that_no_font_has_is_pointed_out_before_issuing(browse, site, small):
    edit_site(site=site, version=1, by=None, name="Oak \U0010fffe")
    assert "No font on this computer has" in page_text(browse.get(reverse("site_reports", args=[site.pk])))


def test_a_draft_that_the_data_has_overtaken_is_not_issued(browse, site, small):
    form = issue_form(browse, site)
    measurements.add_passby(survey=small, by=None, lmax_dba=75)
    assert "nothing was issued" in page_text(issue(browse, site, form))
    assert not Report.objects.exists()


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_reports_issued_at_the_same_moment_get_one_each_and_their_own_numbers(town, surveyor, site, small):
    other = create_site(jurisdiction=town, name="Other", speed_limit_mph=25, by=None)
    import_file(other, as_csv(fleet(normal=[70])))

    def attempt(pk):
        try:
            site = Site.objects.get(pk=pk)
            result = site_result(site)
            issue_report(
                site=site, campaign=result.campaign, digest=SiteDraft(site, result).digest, supersedes="", by=surveyor
            )
        except Refused:
            pass
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as threads:
        list(threads.map(attempt, [site.pk, site.pk, other.pk]))
    assert sorted(report.number[-3:] for report in Report.objects.all()) == ["001", "002"]
    assert {report.site for report in Report.objects.all()} == {site, other}
    assert all(str(report) in pdf_pages(report.pdf)[0] for report in Report.objects.all())


def test_the_results_download_unrounded_as_csv(browse, site, k1):
    text = body(browse.get(reverse("export_results", args=[site.pk, "csv"]))).decode("utf-8-sig")
    rows = {row["group"]: row for row in csv.DictReader(io.StringIO(text))}
    assert float(rows["8&6"]["dm_minus_non"]) == pytest.approx(11.607, abs=0.0005)
    assert (rows["8&6"]["dm_position"], rows["BUG"]["l50_non"]) == ("above", "")


def test_the_workbook_holds_numbers_as_numbers_and_text_as_text(browse, site, k1):
    edit_site(site=site, version=1, by=None, name='=HYPERLINK("x")\r\nOak')
    response = browse.get(reverse("export_results", args=[site.pk, "xlsx"]))
    assert response["Content-Disposition"].startswith('attachment; filename="hyperlinkx-oak-')
    book = openpyxl.load_workbook(io.BytesIO(body(response)))
    worksheet = [cell.value for cell in book["Worksheet"][2]]
    assert worksheet[1:] == pytest.approx([67.226, 80.485, 68.878, 11.607, 72.222, 3.344], abs=0.0005)
    assert sum(row[7] for row in book["Measurements"].iter_rows(min_row=2, values_only=True)) == 1133
    assert book["Summary"]["B2"].value.startswith("=HYPERLINK")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row)


@pytest.mark.parametrize(("units", "width_pt", "distance"), [("us", 612, "25 ft"), ("metric", 595, "7.6 m")])
def test_the_field_sheet_is_one_page_and_the_guide_two(browse, town, units, width_pt, distance):
    town.unit_system = units
    town.save()
    sheet, guide = (body(browse.get(reverse(name, args=[town.slug]))) for name in ("field_sheet", "printed_guide"))
    (sheet_text,), (front, back) = pdf_pages(sheet), pdf_pages(guide)
    assert sheet_text.count("M/C") > 48
    assert all(f"{distance} from the center of the lane" in side for side in (front, back))
    assert ("LAFmax every second" in front, "2002/49/EC" in front + back, "400 to 700" in back) == (True, True, True)
    assert round(PdfReader(io.BytesIO(guide)).pages[0].mediabox.width) == width_pt
