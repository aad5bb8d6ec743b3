import io
import json

import pytest
from django.core.management import call_command

from surveys.sites.actions.sites import edit_site
from tests.api.calls import entry, fields, refusal
from tests.facts import has_facts
from tests.records import as_csv, body, fleet, import_file, pdf_pages


def test_a_result_is_what_the_command_prints(api, site, k1):
    printed = io.StringIO()
    call_command("assess", jurisdiction="testville", site="MAIN", json=True, stdout=printed, stderr=io.StringIO())
    assert api.get(f"/sites/{site.pk}/result").json() == {"site_id": str(site.pk), **json.loads(printed.getvalue())}


def test_results_are_listed_by_campaign_the_latest_first(api, site):
    route = f"/sites/{site.pk}/result"
    assert refusal(api.get(route)) == (404, "not_found")
    assert api.every(f"{route}s") == []
    for campaign, level in (("Before", 70), ("After", 60)):
        import_file(site, as_csv(fleet(normal=[level])), campaign=campaign)
    listed = api.every(f"{route}s", limit=1)
    assert [(each["campaign"], each["overall"]["l50"]) for each in listed] == [("After", 60), ("Before", 70)]
    assert api.get(route, campaign="Before").json() == listed[1]
    assert has_facts(api.get(route, campaign="Later").json()["message"], "Later", "After, Before")
    assert fields(api.get(f"{route}s", after="Later")) == ["after"]


@pytest.mark.slow
def test_a_report_is_issued_once_and_superseded(api, site):
    survey = import_file(site, as_csv(fleet(normal=[70, 71])), campaign="Before")
    drafts, reports = f"/sites/{site.pk}/report-draft", f"/sites/{site.pk}/reports"
    draft = api.get(drafts).json()
    first = api.post(reports, draft).json()
    assert refusal(api.post(reports, draft)) == (409, "conflict")
    assert (first["state"], first["author"][:17]) == ("current", "Sensor (API token")
    assert first["number"] in pdf_pages(body(api.get(f"/reports/{first['id']}/pdf")))[0]

    stale = api.get(drafts).json()
    api.post(f"/surveys/{survey.pk}/passbys", {"passbys": [entry(1)]})
    assert api.get(f"/reports/{first['id']}").json()["state"] == "outdated"
    edit_site(site=site, version=None, by=None, name="Elm Street")
    assert refusal(api.post(reports, stale)) == (409, "conflict")
    second = api.post(reports, api.get(drafts).json()).json()
    assert [(each["state"], each["superseded_by_id"]) for each in api.every("/reports", limit=1, site_id=site.pk)] == [
        ("superseded", second["id"]),
        ("current", None),
    ]
