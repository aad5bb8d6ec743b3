"""The simulated town tells the story that it was made to tell, and says everywhere that it is simulated."""

from datetime import date

import pytest
from django.urls import reverse

from assessment.example import load_simulated_example, simulated_town
from assessment.example.simulated_recording import SOUNDS
from assessment.models import Study
from assessment.results.listening import sample_progress
from assessment.results.stored import site_results
from assessment.results.stored_logs import analysis_of
from surveys.accounts.access import first_run_path
from surveys.accounts.actions import create_jurisdiction
from surveys.accounts.models import Jurisdiction, User
from surveys.models import Passby, Recording, Survey
from tests.records import page_text
from tests.surveys.accounts.test_first_run import FORM

pytestmark = pytest.mark.django_db


@pytest.mark.slow
def test_the_first_run_loads_it_and_each_street_shows_what_it_is_for(client):
    client.post(first_run_path(), {**FORM, "simulated": "on"})
    town = Jurisdiction.objects.visible_to(User.objects.get()).get(slug=Jurisdiction.SIMULATED_SLUG)
    sites = {site.code: site for site in town.sites.all()}
    streets = {code: [each.street for each in site_results(site)] for code, site in sites.items()}
    named = [town, *sites.values(), *town.ordinances.all(), *sites["MAIN"].homes.all(), Study.objects.get().title]
    assert all("simulated" in str(each).lower() for each in named)
    assert all(site.latitude and site.longitude for site in sites.values())
    assert max(Survey.objects.values_list("ended_on", flat=True)) < date(2025, 7, 1)

    def cars_and_motorcycles(street):
        loud = street.loud_by_category
        return loud["CAR"] + loud["LT"], loud["M/C"]

    (cars_after, motorcycles_after), (cars_before, motorcycles_before) = map(cars_and_motorcycles, streets["MAIN"])
    assert cars_after < 0.4 * cars_before
    assert 0.8 < motorcycles_after / motorcycles_before < 1.25
    assert 0.7 < streets["ELM"][0].n_loud / streets["ELM"][1].n_loud < 1.4
    for problem, control in zip(streets["MAIN"], streets["ELM"], strict=True):
        assert problem.hours_watched == control.hours_watched == 8 * 3
        assert [night.date for night in problem.nights] == [night.date for night in control.nights]
    assert max(streets, key=lambda code: streets[code][0].per_hour.value) == "MAIN"
    assert streets["ORCH"][0].n_loud == 0
    for code, days in (("MILL", 7), ("STN", 28)):
        (street,) = streets[code]
        assert street.hours_watched == pytest.approx(24 * days, abs=0.01)
        assert (street.worst_hours.days, street.worst_hours.from_hour, street.worst_hours.to_hour) == ((4, 5), 23, 2)
    recording = Recording.objects.get()
    peaks = analysis_of(recording.log).peaks.values()
    assert "simulated" in str(recording)
    assert [peak.lmax_dba for peak in peaks] == pytest.approx([level for _, level, _ in SOUNDS], abs=3)
    assert recording.drift_db == pytest.approx(0.1, abs=0.01)
    assert (recording.clips.count(), len(sample_progress(recording.log).left)) == (12, 6)
    assert "would hear 6 clips" in page_text(client.get(reverse("second_listener", args=[recording.log_id])))
    assert "eavy trucks" in page_text(client.get(Study.objects.get().get_absolute_url()))


def test_it_loads_from_the_pages_at_any_time_and_a_second_time_adds_nothing(signed_in, admin, monkeypatch):
    monkeypatch.setattr(simulated_town, "STREETS", simulated_town.STREETS[2:3])
    admin.is_superuser = True
    admin.save()
    namesake = create_jurisdiction(name="Example--simulated", admin=admin)
    client, address = signed_in(admin), reverse("open_example")
    assert address in client.get(namesake.get_absolute_url()).content.decode()
    assert "Open the simulated town" in page_text(client.get(address))
    assert "Orchard Lane (simulated)" in page_text(client.post(address, {"simulated": "1"}, follow=True))
    passbys = Passby.objects.count()
    town, added = load_simulated_example()
    assert (added, Passby.objects.count(), town.ordinances.count(), namesake.sites.count()) == (0, passbys, 1, 0)


def test_the_published_example_has_no_positions_and_so_no_map(browse, town, site):
    assert "Sites appear here" in page_text(browse.get(town.get_absolute_url()))
    town.slug = Jurisdiction.EXAMPLE_SLUG
    town.save()
    assert "chart map" not in browse.get(town.get_absolute_url()).content.decode()
