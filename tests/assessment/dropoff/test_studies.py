import io
import json

import pytest
from django.core.management import call_command
from django.core.management.base import CommandError
from django.urls import reverse

from assessment.example.kentucky_sites import add_kentucky_sites
from assessment.methods.dropoff import StreamDescriptor
from assessment.reports.states import state_of
from assessment.reports.study_draft import StudyDraft
from assessment.reports.study_kinds import workup_of
from surveys.models import Run
from tests.dropoff import RUNS, SPEAKER, upload_runs
from tests.facts import has_facts
from tests.records import as_csv, body, form_values, import_file, page_text, pdf_pages


def study_of(client, survey):
    client.post(
        reverse("add_study", args=[survey.jurisdiction.slug, "dropoff"]), {"title": "Fall", "chosen": survey.pk}
    )
    return survey.studies.get()


def tab(client, study, key, **query):
    return page_text(client.get(reverse("study_tab", args=[study.pk, key]), query))


def test_a_study_gives_the_rates_of_runs_and_loudspeaker_tests(browse, survey):
    upload_runs(browse, survey)
    upload_runs(browse, survey, SPEAKER, "upload_speaker_tests")
    study = study_of(browse, survey)
    # (67.6 - 55.4) / 3 = 4.07, and 4.0. From the center line, 12.2 / lg2(406 / 56) = 4.27 and 8 / lg2(206 / 56) = 4.26.
    text = tab(browse, study, "rates")
    assert has_facts(text, "Leq falls", "4.0 dB", "doubles", "2 runs")
    assert "4.3 dB from the center line" in text
    assert "is 12.0 dB over high weeds" in tab(browse, study, "loudspeaker")
    assert "Within 10 dB of ambient" in tab(browse, study, "loudspeaker", part="1 kHz")
    assert "becomes about 61.9 dB" in tab(browse, study, "carry")  # 70 - 2 × 4.03
    assert "needs a vehicle count" in tab(browse, study, "effects")


def test_a_calm_and_a_wind_along_the_road_are_not_a_wind_away_from_it(browse, survey):
    winds = {"calm": (0, ""), "east": (9, 90), "west": (9, 270)}
    rows = [(name, ft, leq, 1500, *wind) for name, wind in winds.items() for ft, leq in ((50, 70), (100, 66))]
    headings = ("run", "distance_ft", "leq_dba", "cars_vph", "Wind speed (mph)", "Wind angle")
    assert "Calm." in page_text(upload_runs(browse, survey, as_csv(rows, headings)))
    text = tab(browse, study_of(browse, survey), "effects", part="Wind")
    assert "Calm or along the road 3 4.0" in text
    assert "way from the road, under" not in text


@pytest.mark.parametrize("column", ["leq_dba", "l10_dba"])
def test_a_level_that_rises_with_distance_is_queried(browse, survey, column):
    upload_runs(browse, survey, as_csv([("A", 50, 61), ("A", 200, 70)], ("run", "distance_ft", column)))
    assert has_facts(" ".join(workup_of(study_of(browse, survey)).cautions()), "rises", "run A", "swapped")


def test_an_issued_study_goes_out_of_date_with_a_run(browse, survey):
    upload_runs(browse, survey)
    study = study_of(browse, survey)
    browse.post(reverse("issue_study", args=[study.pk]), {"digest": StudyDraft(study).digest})
    assert "falls by 4.0 dB" in pdf_pages(bytes(study.reports.get().pdf))[0]
    assert body(browse.get(reverse("study_workbook", args=[study.pk]))).startswith(b"PK")
    for route, state in (("delete_run", "outdated"), ("restore_run", "current")):
        browse.post(reverse(route, args=[Run.objects.first().pk]))
        assert state_of(study.reports.get()) == state


def test_single_vehicles_have_rates_of_their_own(browse, site):
    rows = [("CAR", 70, 64), ("CAR", 72, 65), ("HT", 80, 75)]
    study = study_of(browse, import_file(site, as_csv(rows, ("category", "Lmax at 50 ft", "Lmax at 100 ft"))))
    text = tab(browse, study, "vehicles")
    assert has_facts(text, "falls", "6.0 dB", "doubles", "3 vehicles")
    assert "Automobiles 2 6.5" in text
    for key in ("rates", "curve", "effects"):
        assert has_facts(tab(browse, study, key), "No survey", "a run")


@pytest.mark.slow
def test_the_example_gives_kentuckys_published_rates_and_asks_for_no_survey(browse, town):
    add_kentucky_sites(town, ())
    study = town.studies.get()
    workup = workup_of(study)
    appendix_a = [run for run in workup.runs if run.name.split()[1].startswith("A")]
    by_volume = workup.analysed(appendix_a).findings[StreamDescriptor.L10].effects.volume.values()
    assert [mean.db_per_doubling for mean in by_volume] == pytest.approx([5.7, 4.9, 4.0, 4.6, 4.2], abs=0.3)  # Table 2
    assert "model transcribed" in workup.sources_table().note
    assert "A first survey" not in page_text(browse.get(reverse("priorities", args=[town.slug])))
    for part in ("Volume", "Wind", "Ground", "Weather"):
        assert "cannot be told" not in tab(browse, study, "effects", part=part)


def test_the_tool_carries_a_level_by_the_published_rule(browse, town):
    address = reverse("tool", args=[town.slug, "carry"])
    values = form_values(browse.get(address), set=1, known_dba=77)
    assert "becomes about 68.0 dB at 200 ft" in page_text(browse.get(address, values))  # Kentucky's check
    assert "outside 25 to 400 ft" in page_text(browse.get(address, values | {"to_ft": 800}))


def test_the_command_needs_no_database_and_gives_null_with_one_distance(tmp_path):
    (path := tmp_path / "runs.csv").write_bytes(RUNS + b"3,50,20,70,,meadow\n")
    call_command("dropoff", path, "--json", stdout=(out := io.StringIO()), stderr=io.StringIO())
    first, _, last = json.loads(out.getvalue())["runs"]
    assert (first["run"], first["height_ft"], first["l50"]) == ("1", 5, None)
    assert first["l10"] == pytest.approx(4.367, abs=0.001)  # (70.5 - 57.4) / 3
    assert (last["height_ft"], last["l10"]) == (20, None)
    path.write_bytes(RUNS.replace(b"65.6", b"loud"))
    with pytest.raises(CommandError, match=r"(?s)runs.csv was not used.*Row 3, l10_dba"):
        call_command("dropoff", path)
