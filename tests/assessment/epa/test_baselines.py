"""Local baselines. Apart from the example, the traffic is simulated."""

import io
import json
from dataclasses import astuple, replace

import numpy as np
import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from scipy import stats

from assessment.epa.baselines.actions import add_baseline, use_baseline
from assessment.epa.baselines.file import read_baseline, write_baseline
from assessment.example import load_example
from assessment.methods.baseline import Zone
from assessment.models import LocalBaseline, Report
from assessment.published import epa
from assessment.results.stored import baselines_of, site_result
from surveys.common.edits import Refused
from surveys.models import Site
from surveys.sites.actions.sites import create_site
from tests.assessment.reports.test_reports import issue
from tests.facts import has_facts
from tests.records import (
    SAMPLES,
    as_csv,
    attached,
    body,
    fleet,
    form_values,
    import_file,
    member,
    modern_traffic,
    page_text,
    pdf_pages,
    published,
    timed_csv,
)


@pytest.fixture
def streets(town):
    sites = [create_site(jurisdiction=town, name=f"Street {n}", speed_limit_mph=25, by=None) for n in range(5)]
    for n, site in enumerate(sites):
        import_file(site, timed_csv(modern_traffic(n, 300, typical=59 + n)))
    return sites


def build(client, jurisdiction, name="Our streets", **changes):
    address = reverse("build_baseline", args=[jurisdiction.slug])
    return client.post(address, form_values(client.get(address), name=name, **changes), follow=True)


def result_of(site):
    return site_result(Site.objects.get(pk=site.pk))


@pytest.mark.slow
def test_a_baseline_built_from_the_examples_sites_equals_the_built_in_one(db, signed_in):
    example, _ = load_example()
    build(signed_in(member(example, "surveyor")), example)
    built = baselines_of(LocalBaseline.objects.get())
    for group, theirs in epa.baselines().groups.items():
        ours = built[group]
        assert {site.code for site in ours.sites} == {site.code for site in theirs.sites}
        for band in ("dm_band", "all_band"):
            assert astuple(getattr(ours, band).line) == pytest.approx(astuple(getattr(theirs, band).line), abs=1e-9)
        assert [ours.zone_mean(zone) for zone in Zone] == pytest.approx([theirs.zone_mean(zone) for zone in Zone])


def test_the_prediction_band_is_the_textbooks_and_holds_every_epa_site():
    rows = [row for row in published("expected_worksheets.csv") if row["category"] == "8&6"]
    x, y = np.array([(row["l50_non"], row["dm_minus_non"]) for row in rows], dtype=float).T
    fit = stats.linregress(x, y)
    spread = np.std(y - fit.intercept - fit.slope * x, ddof=2)
    half = stats.t.ppf(0.975, 9) * np.sqrt(spread**2 * (1 + 1 / 11) + (fit.stderr * (66 - x.mean())) ** 2)
    band = epa.baselines()["8&6"].dm_band
    assert band.limits(66, prediction=True) == pytest.approx(fit.intercept + fit.slope * 66 + [-half, half], abs=0.01)
    assert all(low < at < high for at, (low, high) in zip(y, [band.limits(e, prediction=True) for e in x], strict=True))


@pytest.mark.slow
def test_a_site_is_left_out_of_the_baseline_that_it_is_judged_against(browse, town, streets):
    build(browse, town)
    middle, local = streets[2], LocalBaseline.objects.get()
    assert result_of(middle).assessment.lead.verdict is None  # quieter than the EPA's
    assert "This is a preview" in page_text(browse.get(middle.get_absolute_url(), {"baseline": local.pk}))
    use_baseline(jurisdiction=town, baseline=local)
    lead = result_of(middle).assessment.lead
    others = [result_of(site).assessment.lead.worksheet for site in streets if site != middle]
    line = np.polyfit([each.l50_non for each in others], [each.dm_minus_non for each in others], 1)
    assert lead.baseline.dm_band.line.at(61) == pytest.approx(np.polyval(line, 61))
    assert (lead.code, lead.indicative, lead.verdict is None) == ("light", False, False)
    text = page_text(browse.get(middle.get_absolute_url()))
    assert has_facts(text, "baseline", "“Our streets”", "4 other sites", "2026")
    assert "EPA’s 11 sites" not in text


def test_without_sites_in_its_zone_a_baseline_does_not_judge_the_driving(browse, town, streets):
    build(browse, town)
    use_baseline(jurisdiction=town, baseline=LocalBaseline.objects.get())
    fast = create_site(jurisdiction=town, name="Fast", speed_limit_mph=50, by=None)
    import_file(fast, timed_csv(modern_traffic(9, 300)))
    assert "fewer than 3 other high-speed sites" in page_text(browse.get(fast.get_absolute_url()))
    assert result_of(fast).assessment.lead.verdict is not None


@pytest.mark.slow
def test_a_report_records_its_baseline_and_keeps_it(browse, signed_in, admin, town, streets):
    build(browse, town)
    local, chief = LocalBaseline.objects.get(), signed_in(admin)
    chief.post(reverse("use_baseline", args=[local.pk]))
    issue(browse, streets[2])
    report = Report.objects.get()
    pages = pdf_pages(report.pdf)
    assert (report.baseline, report.result["baseline"]["sites"]) == ("Our streets", 4)
    assert "“Our streets”" in pages[0]
    assert "The baseline’s sites" in " ".join(pages)
    assert "is in use" in page_text(chief.post(reverse("remove_baseline", args=[local.pk]), follow=True))

    chief.post(reverse("use_epa_baseline", args=[town.slug]))
    assert "Out of date" in page_text(browse.get(report.get_absolute_url()))
    chief.post(reverse("use_baseline", args=[local.pk]))
    assert "Up to date" in page_text(browse.get(report.get_absolute_url()))


def test_four_sites_are_too_few_and_an_unfit_one_is_not_offered(browse, town, site, streets):
    import_file(site, as_csv(fleet("CAR", normal=[60] * 50, defective=[70])), response="slow")
    refused = page_text(build(browse, town, sites=[each.pk for each in streets[:4]]))
    assert "needs 5 or more sites" in refused
    assert "Main Street: unfit readings" in refused
    assert not LocalBaseline.objects.exists()


def test_towns_pool_their_baselines_and_no_site_counts_twice(browse, signed_in, outsider, town, streets):
    build(browse, town)
    file = body(browse.get(reverse("export_baseline", args=[LocalBaseline.objects.get().pk])))
    assert b"Street" not in file.replace(b"Our streets", b"")

    neighbor, theirs = signed_in(outsider), outsider.memberships.get().jurisdiction
    own = create_site(jurisdiction=theirs, name="Theirs", speed_limit_mph=25, by=None)
    import_file(own, timed_csv(modern_traffic(9, 300)))
    neighbor.post(reverse("import_baseline", args=[theirs.slug]), {"file": attached(file)})
    assert "6 sites" in page_text(build(neighbor, theirs, "County", pooled=[theirs.baselines.get().pk]))

    county = body(neighbor.get(reverse("export_baseline", args=[theirs.baselines.get(name="County").pk])))
    browse.post(reverse("import_baseline", args=[town.slug]), {"file": attached(county)})
    build(browse, town, "All", pooled=[each.pk for each in town.baselines.all()])
    assert len(baselines_of(town.baselines.get(name="All"), judging=streets[0])["light"].sites) == 5


def test_the_command_assesses_a_file_against_a_baselines_file(tmp_path):
    louder = [
        replace(site, lave_dm=site.lave_dm + 20, lave_all=site.lave_all + 9) for site in epa.baselines()["8&6"].sites
    ]
    (tmp_path / "loud.json").write_bytes(write_baseline("Loud", louder))
    out, arguments = (
        io.StringIO(),
        [SAMPLES / "k1_tally.csv", "--speed-limit=25", f"--baseline={tmp_path / 'loud.json'}"],
    )
    call_command("assess", *arguments, "--json", stdout=out)
    result = json.loads(out.getvalue())
    assert (result["baseline"]["name"], result["groups"]["8&6"]["dm_call"]) == ("Loud", "below")
    assert result["groups"]["IMP"]["dm_position"] is None

    (tmp_path / "loud.json").write_bytes(write_baseline("Loud", louder[:4]))
    with pytest.raises(CommandError, match=r"loud\.json: A baseline needs 5"):
        call_command("assess", *arguments)


def test_a_name_is_used_once(town):
    add_baseline(jurisdiction=town, name="One", sites=epa.baselines().sites, by=None)
    with pytest.raises(Refused, match="already a baseline named"):
        add_baseline(jurisdiction=town, name="One", sites=epa.baselines().sites, by=None)


def damaged(**changes):
    content = json.loads(write_baseline("A", epa.baselines().sites))
    content["sites"][1].update(changes.pop("site", {}))
    return json.dumps(content | changes).encode()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"level\n70\n", "Line 1, column 1"),
        (b"\xff\xfe\x00", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"[]", "not a baseline"),
        (damaged(version=2), "Update Passby"),
        (damaged(name=" "), "needs a “name”"),
        (damaged(sites=[3]), "Site 1, “id”"),
        (damaged(site={"l50_non": float("nan")}), "Site 2, “l50_non”"),
        (damaged(site={"lave_all": 99}), "between lave_non and lave_dm"),
        (damaged(site={"code": "$x$"}), "Site 2, “code”"),
        (damaged(site={"zone": ["low"]}), "“low” or “high”"),
        (damaged(site={"id": "EPA B1"}), "an earlier site"),
    ],
    ids=range(12),
)
def test_a_bad_file_is_refused_with_its_place(data, words):
    with pytest.raises(Refused, match=words):
        read_baseline(data)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_reads_back_as_written(encoding):
    sites = epa.baselines().sites
    assert read_baseline(write_baseline("Łódź", sites).decode().encode(encoding)) == ("Łódź", sites)
