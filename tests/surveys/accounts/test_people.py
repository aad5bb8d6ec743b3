import re
from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from surveys.accounts import actions
from surveys.accounts.models import Invitation, User
from tests.records import PASSWORD, form_values, page_text

NEWCOMER = {"name": "Test newcomer", "email": "new@town.example", "password": PASSWORD, "again": PASSWORD}


@pytest.fixture
def link(signed_in, admin, town):
    response = signed_in(admin).post(reverse("people", args=[town.slug]), {"invitee": "New", "role": "surveyor"})
    return urlsplit(response.context["link"]).path


def test_an_invitation_admits_one_newcomer_with_its_role(client, link, town):
    assert link.split("/")[2] not in str(Invitation.objects.values().get())  # only a digest is kept
    assert client.post(link, {**NEWCOMER, "role": "admin"}).url == town.get_absolute_url()
    user = User.objects.get(email="new@town.example")
    assert (user.memberships.get().role, user.is_superuser) == ("surveyor", False)
    assert Client().post(link, {**NEWCOMER, "email": "next@town.example"}).status_code == 404


def test_someone_with_an_account_joins_with_it(signed_in, outsider, link):
    signed_in(outsider).post(link)
    assert dict(outsider.memberships.values_list("jurisdiction__slug", "role")) == {
        "nextdoor": "admin",
        "testville": "surveyor",
    }


def test_an_invitation_cannot_take_over_an_account(client, outsider, link):
    assert "already has an account" in page_text(client.post(link, {**NEWCOMER, "email": outsider.email.upper()}))


def test_a_member_who_tries_the_link_does_not_use_it_up(signed_in, viewer, link):
    signed_in(viewer).post(link)
    assert (viewer.memberships.get().role, Invitation.objects.count()) == ("viewer", 1)


def test_an_expired_invitation_says_so(client, link):
    Invitation.objects.update(expires_at=timezone.now())
    assert "no longer works" in page_text(client.get(link))


def test_a_withdrawn_invitation_admits_nobody(client, signed_in, admin, link):
    signed_in(admin).post(reverse("withdraw_invitation", args=[Invitation.objects.get().pk]))
    assert client.post(link, NEWCOMER).status_code == 404


def test_an_admins_invitations_end_with_their_role(client, admin, viewer, link):
    actions.change_role(membership=viewer.memberships.get(), role="admin")
    actions.remove_member(membership=admin.memberships.get())
    assert client.get(link).status_code == 404


@pytest.mark.parametrize("route", ["edit_member", "remove_member"])
def test_the_last_admin_cannot_step_down(signed_in, admin, route):
    response = signed_in(admin).post(reverse(route, args=[admin.memberships.get().pk]), {"role": "viewer"}, follow=True)
    assert "needs an admin" in page_text(response)
    assert admin.memberships.get().role == "admin"


def test_a_removed_member_loses_access_at_once(signed_in, admin, surveyor, browse, town):
    signed_in(admin).post(reverse("remove_member", args=[surveyor.memberships.get().pk]))
    assert browse.get(town.get_absolute_url()).status_code == 404
    assert "not in a jurisdiction" in page_text(browse.get("/"))


def test_an_admin_changes_the_units(signed_in, admin, town):
    client, address = signed_in(admin), reverse("edit_jurisdiction", args=[town.slug])
    client.post(address, form_values(client.get(address), unit_system="metric"))
    town.refresh_from_db()
    assert (town.unit_system, town.time_zone, town.version) == ("metric", "America/Chicago", 2)


def test_one_name_has_one_live_link(signed_in, admin, town, link):
    page = signed_in(admin).post(reverse("people", args=[town.slug]), {"invitee": "new", "role": "admin"})
    assert ("already has an invitation" in page_text(page), Invitation.objects.count()) == (True, 1)


def test_a_removal_ends_the_links_in_that_persons_name_and_points_out_the_rest(signed_in, admin, viewer, town, link):
    for invitee in (viewer.name, viewer.email.upper()):
        actions.invite(jurisdiction=town, invitee=invitee, role="admin", by=admin)
    page = signed_in(admin).post(reverse("remove_member", args=[viewer.memberships.get().pk]), follow=True)
    assert (Invitation.objects.get().invitee, "1 invitation link still works" in page_text(page)) == ("New", True)


def test_the_masthead_marks_settings_on_each_of_its_tabs(signed_in, admin, town):
    client = signed_in(admin)
    first = client.get(reverse("people", args=[town.slug])).text
    tabs = re.findall(r'href="([^"]+)"', re.search(r'<nav class="tabs".*?</nav>', first, re.S)[0])
    assert len(tabs) == 7
    assert [tab for tab in tabs if 'aria-current="page">Settings<' not in client.get(tab).text] == []
