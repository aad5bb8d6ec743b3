"""The memo: an officer's words, its two pages and its Word copy. The traffic is simulated."""

import io
from datetime import date

import docx
import pytest
from django.urls import reverse
from PIL import Image
from pypdf import PdfReader

from assessment.models import Memo, Report
from assessment.pages.merging.actions import merge_sites, undo_merge
from assessment.reports.memo import suggested_follow_up
from assessment.reports.memo_form import OUTLINE
from assessment.reports.site_draft import SiteDraft
from assessment.reports.states import state_of
from assessment.results.stored import site_result
from surveys.merging.plan import Plan
from surveys.models import Logo, Site
from surveys.sites.actions.measures import add_measure
from surveys.sites.actions.sites import create_site, edit_site, edit_survey, set_archived, set_logo
from tests.assessment.evaluation.streets import NOW, THEN, nights, watch
from tests.assessment.reports.test_reports import draft as draft_pdf
from tests.assessment.reports.test_reports import issue
from tests.assessment.reports.test_states import add_topic, photo, topics_in_draft
from tests.records import attached, body, form_values, page_text, pdf_pages

COMPLAINT, ADVICE = "Residents are woken on weekend nights.", "Hold a bike night with free sound checks."


@pytest.fixture
def street(site):
    return watch(site, nights(THEN, 2, motorcycles=10))


def open_form(client, survey):
    """Gives a function that saves it."""
    address = reverse("edit_memo", args=[survey.pk])
    shown = client.get(address)
    return lambda **typed: client.post(address, form_values(shown, **typed))


def current(site, campaign=None):
    site = Site.objects.get(pk=site.pk)
    return SiteDraft(site, site_result(site, campaign))


def word_copy(client, route, pk):
    return docx.Document(io.BytesIO(body(client.get(reverse(route, args=[pk])))))


def test_untouched_suggestions_follow_the_data_and_no_complaint_is_invented(browse, site, street):
    assert "motorcycles" in current(site).memo_content.recommendation
    save = open_form(browse, street)
    watch(site, nights(THEN.replace(day=20), 2, cars=60))  # while the form is open
    assert save().status_code == 302
    assert not Memo.objects.exists()
    open_form(browse, street)(follow_up_on="2027-06-04")
    assert Memo.objects.get().words == {"complaint": "", "recommendation": "", "follow_up_on": date(2027, 6, 4)}
    memo = current(site).memo_content
    assert ("cars" in memo.recommendation, memo.complaint, "Jun 4, 2027" in memo.follow_up) == (True, "", True)


def test_an_officers_words_are_kept_with_a_hint_when_the_finding_changes(browse, site, street):
    def on_tab(*words):
        text = page_text(browse.get(reverse("site_reports", args=[site.pk])))
        return [each in text for each in words]

    open_form(browse, street)(complaint=COMPLAINT, recommendation=ADVICE)
    assert on_tab("finding has changed") == [False]
    watch(site, nights(THEN.replace(day=20), 2, cars=60))
    assert all(on_tab(COMPLAINT, ADVICE, "finding has changed"))
    open_form(browse, street)()
    assert on_tab("finding has changed", ADVICE) == [False, True]
    open_form(browse, street)(recommendation=" ")
    assert all(on_tab("Recommendation, as suggested"))
    assert ADVICE in page_text(browse.get(reverse("site_history", args=[site.pk])))


def test_the_form_warns_of_a_memo_with_no_complaint_only_while_there_is_none(browse, street):
    address = reverse("edit_memo", args=[street.pk])
    assert "has no complaint" in page_text(browse.get(address))
    open_form(browse, street)(complaint=COMPLAINT)
    assert "has no complaint" not in page_text(browse.get(address))


def test_a_complaint_that_cannot_be_printed_is_refused(browse, street):
    save = open_form(browse, street)
    for typed, error in (
        (OUTLINE.replace("[who]", "residents"), "Fill in or delete [what they hear]"),
        ("x" * 701, "at most 700"),
        ("a\r\n" * 9, "at most 8 paragraphs"),
    ):
        assert error in page_text(save(complaint=typed))
    assert not Memo.objects.exists()


def test_a_stale_form_keeps_what_was_typed(browse, site, street):
    first, second = open_form(browse, street), open_form(browse, street)
    first(complaint=COMPLAINT)
    refused = second(complaint="Mine.")
    assert all(words in page_text(refused) for words in ("Someone else", "Mine.", COMPLAINT))
    assert Memo.objects.get().complaint == COMPLAINT
    browse.post(reverse("edit_memo", args=[street.pk]), form_values(refused))
    assert Memo.objects.get().complaint == "Mine."

    save = open_form(browse, street)
    set_archived(subject=street, archived=True, by=None)
    assert all(words in page_text(save(complaint="Later.")) for words in ("nothing was saved", "Later."))


@pytest.mark.slow
@pytest.mark.usefixtures("no_typesetting")
def test_words_topics_and_reports_stay_with_their_surveys_when_another_campaign_takes_the_name(browse, site, street):
    add_topic(browse, site, "limit", "2025", level_dba=73)
    open_form(browse, street)(complaint=COMPLAINT)
    issue(browse, site)
    save = open_form(browse, street)
    edit_survey(survey=street, version=None, by=None, campaign="Before")
    later = watch(site, nights(THEN.replace(month=7, day=11), 2, cars=5))
    assert (current(site, "2025").memo.complaint, current(site, "2025").to_supersede()) == ("", None)
    assert topics_in_draft(browse, site, "2025") == {}
    add_topic(browse, site, "limit", "2025", level_dba=78)
    assert [topics_in_draft(browse, site, name) for name in ("Before", "2025")] == [{"limit": 73}, {"limit": 78}]
    issue(browse, site)
    assert Report.objects.in_force().count() == 2

    save(recommendation=ADVICE)
    assert (current(site, "Before").memo.complaint, current(site, "Before").memo.recommendation) == (COMPLAINT, ADVICE)
    assert COMPLAINT in page_text(browse.get(reverse("edit_memo", args=[later.pk])))  # to copy


def test_a_merge_of_sites_and_its_undo_lose_no_words(browse, town, site, street):
    twin = create_site(jurisdiction=town, name="Main St", speed_limit_mph=25, by=None)
    open_form(browse, street)(complaint="Ours.")
    open_form(browse, watch(twin, nights(THEN.replace(day=20), 2, cars=7, quiet_dba=60)))(complaint="Theirs.")
    plan = Plan(*(Site.objects.get(pk=each.pk) for each in (twin, site)))
    merge = merge_sites(plan=plan, digest=plan.digest, by=None)
    assert current(site).memo.complaint == "Theirs."  # the last saved
    assert "Ours." in page_text(browse.get(reverse("edit_memo", args=[street.pk])))
    undo_merge(merge=merge, by=None)
    assert [current(each).memo.complaint for each in (site, twin)] == ["Ours.", "Theirs."]


@pytest.mark.usefixtures("no_typesetting")
def test_new_words_outdate_an_issued_memo_but_a_logo_or_the_passing_years_do_not(
    browse, town, site, street, monkeypatch
):
    issue(browse, site)
    set_logo(jurisdiction=town, jpeg=photo("red"))
    monkeypatch.setattr(type(town), "today", lambda self: date(2040, 1, 1))
    town.sites.all().mark_changed()
    assert state_of(Report.objects.get()) == "current"
    for words, part in (
        ({"complaint": COMPLAINT}, "Summary"),
        ({"complaint": "", "recommendation": ADVICE}, "Summary"),
        ({"recommendation": "", "follow_up_on": "2041-06-07"}, "Options"),
    ):
        open_form(browse, street)(**words)
        report = Report.objects.get()
        assert (state_of(report), [name.split()[0] for name in report.changed_parts]) == ("outdated", [part])


def test_the_follow_up_is_suggested_for_the_same_weekday_and_season_to_come(site, street):
    result = site_result(site)  # from Friday, June 13, 2025
    assert suggested_follow_up(result, date(2025, 7, 1)) == date(2026, 6, 12)
    assert suggested_follow_up(result, date(2030, 7, 1)) == date(2031, 6, 13)


@pytest.mark.slow
def test_at_its_fullest_it_is_two_pages_and_its_word_copy_says_what_was_issued(browse, town, site, street):
    town.name = "County of " + "Long " * 17
    town.save()
    set_logo(jurisdiction=town, jpeg=photo("red"))
    edit_site(site=site, version=None, by=None, name="Wide Avenue at " * 8, photo=photo("blue"))
    later = watch(site, nights(NOW, 2, motorcycles=10, cars=40))
    add_measure(site=site, name="Warnings", started_on=date(2026, 1, 1), by=None)
    add_topic(browse, site, "options", "2026")
    complaint, advice = f"<b>&amp;\x07 {'WOW ' * 170}Complained", "\r\n".join([f"{'WOW ' * 35}Advised."] * 8)
    assert open_form(browse, later)(complaint=complaint, recommendation=advice).status_code == 302
    issue(browse, site)
    report = Report.objects.get()
    first, second, *rest = pdf_pages(bytes(report.pdf))
    order = ["County of", "<b>&amp;", "Complained", "Warnings", "Advised.", "How bad"]
    assert sorted(order, key=first.index) == order
    assert ("Motorcycles 20" in first, "Motorcycles 20" in second) == (False, True)  # to make room
    assert sorted(order := ["Do nothing", "Follow-up"], key=second.index) == order
    assert [words in " ".join(rest) for words in ("Typical level", "Do nothing", "Advised.")] == [True, False, False]
    assert [len(page.images) for page in PdfReader(io.BytesIO(report.pdf)).pages[:2]] == [1, 1]

    open_form(browse, later)(recommendation=ADVICE)
    assert ADVICE in [each.text for each in word_copy(browse, "draft_word", site.pk).paragraphs]
    word = word_copy(browse, "report_word", report.pk)
    text = " ".join(each.text for each in word.paragraphs)
    assert (text.count("Advised."), ADVICE in text, "<b>&amp;" in text, str(report) in text) == (8, False, True, True)
    assert sorted(order := ["Warnings", "Advised.", "How bad", "Follow-up"], key=text.index) == order
    assert "editable copy" in word.sections[0].header.paragraphs[0].text
    headings = {each.text for each in word.paragraphs if each.style.name.startswith("Heading")}
    assert headings >= {"The complaint", "How bad", "Who", "When", "Recommendation", "Follow-up"}
    # Two nights, each with 40 loud cars and 10 loud motorcycles.
    rows = [[cell.text for cell in row.cells][:2] for table in word.tables for row in table.rows]
    assert all(row in rows for row in (["Cars or pickups", "80"], ["Motorcycles", "20"], ["Do nothing", "$0"]))
    assert [bool(each._inline.docPr.get("descr")) for each in word.inline_shapes] == [True] * 4


def test_where_nothing_needs_doing_there_are_no_options_and_no_date(browse, site):
    watch(site, nights(THEN, 2))
    first, *rest = pdf_pages(draft_pdf(browse, site))
    assert all(words in first for words in ("No action", "None is planned"))
    assert not any(words in " ".join([first, *rest]) for words in ("Do nothing", "The complaint"))


def test_a_logo_is_put_on_white_and_one_that_would_not_show_there_is_refused(signed_in, admin, town):
    def send(color):
        logo, png = Image.new("RGBA", (64, 32), (0, 0, 0, 0)), io.BytesIO()
        logo.paste(color, (32, 0, 64, 32))
        logo.save(png, "PNG")
        return client.post(address, {"new_photo": attached(png.getvalue(), "logo.png")})

    client, address = signed_in(admin), reverse("edit_logo", args=[town.slug])
    assert "would not show" in page_text(send("white"))
    assert "Choose the logo" in page_text(client.post(address, {}))
    send("red")
    send("black")
    with Image.open(io.BytesIO(Logo.objects.get().photo.jpeg)) as stored:
        assert [stored.getpixel((x, 8)) for x in (8, 56)] == [(255, 255, 255), (0, 0, 0)]
    client.post(address, {"remove_photo": "on"})
    assert not Logo.objects.exists()
