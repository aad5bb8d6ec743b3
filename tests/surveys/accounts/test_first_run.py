import io

import pytest
from django.core.management import call_command
from django.urls import reverse

from surveys.accounts.access import first_run_path, first_run_token
from surveys.accounts.models import Jurisdiction, User
from tests.records import PASSWORD, page_text

pytestmark = pytest.mark.django_db

FORM = {
    "name": "Test officer",
    "email": "Officer@Town.example",
    "password": PASSWORD,
    "again": PASSWORD,
    "jurisdiction": "Example",
    "unit_system": "us",
    "time_zone": "America/Denver",
}


def test_a_visitor_without_the_link_is_told_where_it_is_but_not_what(client):
    response = client.get("/", follow=True)
    assert "printed in the terminal" in page_text(response)
    assert first_run_token() not in response.content.decode()
    assert client.post(reverse("first_run", args=["guess"]), FORM).status_code == 404
    assert not User.objects.exists()


def test_the_link_creates_the_administrator_and_then_stops_working(client):
    assert "Upload your first passbys" in page_text(client.post(first_run_path(), FORM, follow=True))
    membership = User.objects.get(email="officer@town.example", is_superuser=True).memberships.get()
    assert (membership.role, membership.jurisdiction.time_zone) == ("admin", "America/Denver")
    assert membership.jurisdiction.slug == "example-2"  # "example" is kept for the EPA's sites
    client.logout()
    assert client.post(first_run_path(), {**FORM, "email": "second@town.example"}).status_code == 404


@pytest.mark.slow
def test_the_example_comes_if_asked_for(client):
    client.post(first_run_path(), {**FORM, "example": "on"})
    assert Jurisdiction.objects.visible_to(User.objects.get()).get(slug="example").sites.filter(code="K1").exists()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"password": "password123", "again": "password123"}, "too common"),
        ({"again": "other"}, "passwords differ"),
    ],
)
def test_a_weak_or_mistyped_password_creates_nothing(client, change, words):
    assert words in page_text(client.post(first_run_path(), {**FORM, **change}))
    assert not User.objects.exists()


@pytest.mark.parametrize("route", ["first_run", "restore_backup"])
def test_after_a_restore_the_link_leads_to_choosing_a_password_until_there_is_one(client, route):
    owner, link = User.objects.create_superuser("owner@town.example"), reverse(route, args=[first_run_token()])
    assert "/first-run/" in page_text(client.get(reverse("sign_in")))
    call_command("first_run_link", stdout=(printed := io.StringIO()))
    assert first_run_path() in printed.getvalue()
    assert client.get(reverse(route, args=["guess"])).status_code == 404
    page = client.get(link, follow=True)
    client.post(page.request["PATH_INFO"], {"new_password1": PASSWORD, "new_password2": PASSWORD})
    owner.refresh_from_db()
    assert (owner.check_password(PASSWORD), client.get(link).status_code) == (True, 404)
