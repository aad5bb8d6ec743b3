"""A consultant's file of several sites, sent once."""

import re

import pytest
from django.core.management import call_command
from django.urls import reverse

from surveys.models import Passby, Site
from tests.facts import has_facts
from tests.records import attached, form_values, page_text
from tests.surveys.readers.sheets import as_xlsx
from tests.surveys.uploads.previews import accept

LEVELS = {"Elm Road": [70, 71], "Main Street": [60, 61, 62], "Oak <b> Lane": [65]}
BY_SHEET = {"Notes": [["By a consultant"]]} | {name: [["Lmax"], *([n] for n in own)] for name, own in LEVELS.items()}
BY_COLUMN = {"All": [["Site", "Lmax"], *([name, level] for name, own in LEVELS.items() for level in own)]}


def send(client, address, **values):
    return client.post(address, form_values(client.get(address), speed_limit_mph=25, **values), follow=True)


def stored():
    return {
        site.name: sorted(Passby.objects.at(site).values_list("lmax_dba", flat=True)) for site in Site.objects.all()
    }


@pytest.mark.slow
@pytest.mark.parametrize("sheets", [BY_SHEET, BY_COLUMN])
def test_each_site_is_offered_in_turn_and_one_that_exists_takes_a_new_survey(browse, town, site, sheets):
    file = attached(as_xlsx(sheets), "three.xlsx")
    result = accept(
        browse, send(browse, reverse("upload_new_site", args=[town.slug]), name="elm road", flow="stop", file=file)
    )
    assert "Not yet imported: “Main Street” and “Oak <b> Lane”." in page_text(result)
    for _ in range(2):
        preview = send(browse, re.search(r'href="([^"]+another-site/)"', result.text)[1])
        assert "already been imported" not in page_text(preview)
        result = accept(browse, preview)
    assert "Not yet imported" not in page_text(result)
    assert stored() == {"elm road": [70, 71], "Main Street": [60, 61, 62], "Oak <b> Lane": [65]}
    assert "Import another site" in page_text(browse.get(site.surveys.get().get_absolute_url()))


@pytest.mark.parametrize(("sheets", "key"), [(BY_SHEET, "sheet"), (BY_COLUMN, "file_site")])
def test_a_name_that_the_file_lacks_is_asked_about_each_time(browse, town, sheets, key):
    file = attached(as_xlsx(sheets), "three.xlsx")
    preview = send(browse, reverse("upload_new_site", args=[town.slug]), name="First", flow="stop", file=file)
    browse.post(preview.request["PATH_INFO"], form_values(preview, **{key: "Main Street"}))
    accept(browse, preview)
    preview = send(browse, reverse("another_site", args=[preview.context["upload"].uuid]), name="Second")
    assert [question.key for question in preview.context["file"].questions] == [key]
    assert stored() == {"First": [60, 61, 62]}


@pytest.mark.slow
def test_each_site_has_its_own_distance_from_the_file(browse, town):
    file = attached(b"Site,Lmax,distance_ft\nElm Road,70,50\nMain Street,60,30\nOak Lane,65,40\n")
    preview = send(browse, reverse("upload_new_site", args=[town.slug]), name="Main Street", flow="stop", file=file)
    accept(browse, preview)
    another = reverse("another_site", args=[preview.context["upload"].uuid])
    accept(browse, send(browse, another, name="Elm Road"))
    preview = send(browse, another, name="Not as in the file")
    browse.post(preview.request["PATH_INFO"], form_values(preview, file_site="Oak Lane"))
    accept(browse, preview)
    assert dict(Passby.objects.values_list("lmax_dba", "microphone__distance_ft")) == {60: 30, 70: 50, 65: 40}


def test_the_command_warns_of_a_file_that_another_site_has(browse, town, site, tmp_path, capsys):
    (path := tmp_path / "passbys.csv").write_bytes(b"Lmax\n70\n")
    file = attached(path.read_bytes())
    accept(browse, send(browse, reverse("upload_new_site", args=[town.slug]), name="Elm Road", flow="stop", file=file))
    call_command("import_passbys", str(path), jurisdiction=town.slug, site=site.code)
    assert "already been imported at Elm Road" in capsys.readouterr().err


@pytest.mark.slow
def test_a_site_can_go_to_one_that_has_another_name(browse, town, site):
    file = attached(as_xlsx(BY_SHEET), "three.xlsx")
    first = send(browse, reverse("upload_new_site", args=[town.slug]), name="Elm Road", flow="stop", file=file)
    accept(browse, first)
    accept(
        browse,
        send(browse, reverse("another_site", args=[first.context["upload"].uuid]), name="Oak <b> Lane", site=site.pk),
    )
    assert stored() == {"Elm Road": [70, 71], "Main Street": [65]}


@pytest.mark.parametrize(
    ("given_ft", "answer", "stored_ft"), [("", "", 49.21), (25, "25", 25), (30, "30", 30), (50, "", 50)]
)
def test_a_distance_in_a_title_is_read_unless_the_form_was_given_another(browse, town, given_ft, answer, stored_ft):
    file = attached(b"Mic distance: 15 m\n\nType,Lmax\ncar,70\n")
    values = {"name": "Elm Road", "flow": "stop", "file": file, "distance_ft": given_ft}
    preview = send(browse, reverse("upload_new_site", args=[town.slug]), **values)
    assert has_facts(page_text(preview), "How far", "microphone") == bool(answer)
    browse.post(preview.request["PATH_INFO"], form_values(preview, distance=answer))
    accept(browse, preview)
    assert Site.objects.get().surveys.get().microphone.distance_ft == pytest.approx(stored_ft, abs=0.005)  # 15 / 0.3048


@pytest.mark.slow
def test_two_sheets_of_one_file_go_to_one_site_as_before_and_after(browse, town, site):
    file = attached(as_xlsx({"Before": [["Lmax"], [80], [71]], "After": [["Lmax"], [66], [68]]}), "both.xlsx")
    first = send(browse, reverse("upload_new_survey", args=[site.pk]), campaign="Before", file=file)
    browse.post(first.request["PATH_INFO"], form_values(first, sheet="Before"))
    accept(browse, first)
    another = reverse("another_site", args=[first.context["upload"].uuid])
    assert form_values(browse.get(another))["name"] == "After"
    accept(browse, send(browse, another, site=site.pk, campaign="After"))
    assert sorted(Passby.objects.values_list("microphone__survey__campaign", "lmax_dba")) == [
        ("After", 66),
        ("After", 68),
        ("Before", 71),
        ("Before", 80),
    ]
    assert "already has this file" in page_text(send(browse, another, name="After", site=site.pk))
