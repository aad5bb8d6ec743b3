"""A form that is posted twice. tests/faults/test_at_once.py posts it twice at the same moment."""

from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.db import OperationalError
from django.db.models import F
from django.urls import reverse

from config.models import Submission
from surveys.accounts.access import first_run_path
from surveys.accounts.models import ApiToken, Invitation, User
from surveys.models import Passby, Site, Survey, Upload
from tests.records import PASSWORD, attached, page_text
from tests.surveys.accounts.tabs import browser_of, filled_in, token_in

ELM = {"name": "Elm Road", "speed_limit_mph": 25}
START = {"selection": "every", "kinds": "all"}
REPEAT = "You had already sent this"


@pytest.fixture
def tab(admin):
    return browser_of(admin)


@pytest.fixture
def add_site(town):
    return reverse("add_site", args=[town.slug])


@pytest.mark.parametrize("back", [False, True], ids=["double click", "Back"])
@pytest.mark.parametrize(
    ("route", "model", "typed"),
    [
        ("add_site", Site, ELM),
        ("add_survey", Survey, {}),
        ("start_roadside", Survey, START),
        ("add_passby", Passby, {"lmax_dba": 71}),
    ],
)
def test_a_second_post_leads_to_what_the_first_made(tab, survey, route, model, typed, back):
    key = {"add_site": survey.jurisdiction.slug, "add_passby": survey.pk}.get(route, survey.site_id)
    address, before = reverse(route, args=[key]), model.objects.count()
    form = filled_in(tab, address, **typed)
    first = tab.post(address, form)
    second = tab.post(address, filled_in(tab, address, **typed) if back else form)
    assert (model.objects.count(), urlsplit(second.url).path) == (before + 1, urlsplit(first.url).path)
    assert REPEAT in page_text(tab.get(address))


def test_a_form_that_was_changed_is_saved(tab, add_site):
    form = filled_in(tab, add_site, **ELM)
    for name in ("Elm Road", "Oak Road", "Elm Road"):
        tab.post(add_site, {**form, "name": name})
    assert sorted(Site.objects.values_list("name", flat=True)) == ["Elm Road", "Oak Road"]


def test_the_next_vehicle_may_be_just_like_the_last(tab, survey):
    pages = [reverse("add_passby", args=[survey.pk])]
    for _ in range(3):
        pages.append(tab.post(pages[-1], filled_in(tab, pages[-1], lmax_dba=71)).url)
    assert Passby.objects.count() == 3
    tab.post(pages[1], filled_in(tab, pages[1], lmax_dba=71))  # Back, twice
    assert Passby.objects.count() == 3


def test_the_message_offers_a_way_to_make_another_just_like_it(tab, add_site):
    tab.post(add_site, filled_in(tab, add_site, **ELM))
    page = tab.post(add_site, filled_in(tab, add_site, **ELM), follow=True)
    link = page.text.partition('just like it, <a href="')[2].partition('"')[0]
    tab.post(link, filled_in(tab, link, **ELM))
    assert Site.objects.count() == 2


@pytest.mark.parametrize("since", ["an hour", "another form", "a roadside entry", "another person"])
def test_the_same_values_on_a_new_page_are_meant_after(since, tab, site, surveyor):
    address = reverse("start_roadside", args=[site.pk])
    form = filled_in(tab, address, **START)
    tab.post(address, form)
    survey, later = Survey.objects.get(), browser_of(surveyor) if since == "another person" else tab
    if since == "an hour":
        Submission.objects.update(at=F("at") - timedelta(hours=1))
    elif since == "another form":
        tab.post(reverse("archive_survey", args=[survey.pk]), token_in(tab.get(address)))
    elif since == "a roadside entry":
        headers = {"X-CSRFToken": form["csrfmiddlewaretoken"]}
        tab.post(reverse("roadside_entries", args=[survey.pk]), {"items": []}, "application/json", headers=headers)
    tab.post(address, form)  # the old page is still a repeat
    assert Survey.objects.count() == 1
    later.post(address, filled_in(later, address, **START))
    assert Survey.objects.count() == 2


def test_files_are_told_apart_by_their_content(tab, survey):
    address = reverse("upload_to_survey", args=[survey.pk])
    form = filled_in(tab, address)
    led_to = [tab.post(address, {**form, "file": attached(b"lmax_dba\n%d\n" % level)}).url for level in (71, 71, 72)]
    assert led_to[0] == led_to[1] != led_to[2]
    assert [each.original() for each in Upload.objects.order_by("pk")] == [b"lmax_dba\n71\n", b"lmax_dba\n72\n"]


def test_a_double_click_on_import_does_not_offer_a_form_that_is_gone(tab, survey):
    address = reverse("upload_to_survey", args=[survey.pk])
    draft = tab.post(address, filled_in(tab, address, file=attached(b"lmax_dba\n71\n"))).url
    form, importing = filled_in(tab, draft), reverse("import_upload", args=[Upload.objects.get().uuid])
    tab.post(importing, form)
    said = page_text(tab.post(importing, form, follow=True))
    assert (Passby.objects.count(), REPEAT in said, "form again" in said) == (1, True, False)


def test_a_file_that_was_canceled_can_be_sent_again_from_the_same_page(tab, survey):
    address = reverse("upload_to_survey", args=[survey.pk])
    form = filled_in(tab, address)
    draft = tab.post(address, {**form, "file": attached(b"lmax_dba\n71\n")}).url
    tab.post(f"{draft}discard/", form)
    assert tab.post(address, {**form, "file": attached(b"lmax_dba\n71\n")}, follow=True).status_code == 200


@pytest.mark.parametrize("back", [False, True], ids=["double click", "Back"])
def test_a_typed_sheet_is_stored_once(tab, survey, back):
    address = reverse("type_in", args=[survey.pk, "passbys"])
    cells = {f"cell-{name}": "71" * (name == "lmax_dba") for name in tab.get(address).context["form"].grid.columns}
    cells["day"] = "2026-05-12"
    form = filled_in(tab, address, **cells)
    for sent in (form, filled_in(tab, address, **cells) if back else form):
        tab.post(address, sent)
    assert Passby.objects.get().lmax_dba == 71


def test_a_change_can_be_undone_and_made_again_from_one_page(tab, site, add_site):
    token = token_in(tab.get(add_site))
    for route in ("archive_site", "restore_site", "archive_site"):
        tab.post(reverse(route, args=[site.pk]), token)
    assert Site.objects.get().archived


def test_a_double_click_on_a_removal_ends_on_the_list_and_a_refusal_can_be_tried_again(tab, admin, viewer, add_site):
    token, own = token_in(tab.get(add_site)), admin.memberships.get()
    address = reverse("remove_member", args=[viewer.memberships.get().pk])
    assert tab.post(address, token).url == tab.post(address, token).url
    for _ in range(2):
        assert "needs an admin" in page_text(tab.post(reverse("remove_member", args=[own.pk]), token, follow=True))


@pytest.mark.parametrize(
    ("route", "model", "typed", "secret"),
    [("people", Invitation, {"invitee": "Pat"}, "link"), ("tokens", ApiToken, {"name": "Sensor"}, "secret")],
)
def test_reloading_a_secret_shows_the_same_one_and_stores_it_nowhere(tab, town, route, model, typed, secret):
    address = reverse(route, args=[town.slug])
    form = filled_in(tab, address, **typed)
    shown = tab.post(address, form).context[secret]
    assert shown in tab.post(address, form).text
    assert model.objects.count() == 1
    assert shown[-20:] not in str(list(Submission.objects.values()))


def test_reloading_does_not_bring_back_an_invitation_that_has_ended(tab, town):
    address = reverse("people", args=[town.slug])
    form = filled_in(tab, address, invitee="Pat")
    link = tab.post(address, form).context["link"]
    tab.post(reverse("withdraw_invitation", args=[Invitation.objects.get().pk]), token_in(tab.get(address)))
    page = tab.post(address, form, follow=True)
    assert (Invitation.objects.count(), link in page.text, REPEAT in page.text) == (0, False, True)


@pytest.mark.slow
def test_a_double_click_on_the_first_account_leads_to_signing_in(db):
    tab, person = browser_of(), {"name": "A", "email": "a@town.example", "password": PASSWORD, "again": PASSWORD}
    form = filled_in(tab, first_run_path(), **person, jurisdiction="Town", unit_system="us", example="")
    cookie = tab.cookies["csrftoken"].value
    tab.post(first_run_path(), form)
    twin = browser_of()  # the browser dropped the first reply, and its cookies
    twin.cookies["csrftoken"] = cookie
    page = twin.post(first_run_path(), form, follow=True)
    assert (User.objects.count(), page.request["PATH_INFO"]) == (1, reverse("sign_in"))


def test_what_was_saved_is_confirmed_even_if_the_note_of_it_fails(tab, add_site, monkeypatch):
    def fail(*_):
        raise OperationalError("database or disk is full")

    monkeypatch.setattr(Submission, "save", fail)
    assert tab.post(add_site, filled_in(tab, add_site, **ELM)).url == Site.objects.get().get_absolute_url()
