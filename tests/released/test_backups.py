"""Each release's backup opens whole, and gives the results that it gave then.

Change a recorded result only with the correction that shows it was wrong.
"""

import json
import math
import re

import pytest
from django.apps import apps
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from assessment.models import Report, Study
from config.backup.archive import is_kept
from config.backup.restoring import check
from config.backup.selection import DJANGOS_OWN
from surveys.accounts.models import Jurisdiction, User
from surveys.models import Site, Survey, Upload
from tests.records import PASSWORD, body, modern_traffic, submit_form, timed_csv
from tests.released.answers import ADMIN, FOLDER, answers
from tests.released.town import build_town

ARCHIVES = sorted(FOLDER.glob("*.zip"))
# 0.1.0's intervals on energy means held the truth too seldom (benchmarks/coverage.py). Two calls rested on them.
# It also gave no verdict to two sites just outside their local baseline's range. They now have a tentative one.
JUST_OUTSIDE = {"0.1.0": ("/results/1/0", "/results/4/0")}
CORRECTED = {
    "0.1.0": r".*/intervals/(lave\w*|\w+_minus_non|exhaust_db|total_db)/[01]"
    r"|/results/(1/0/groups/LT|2/0/groups/CAR)/dm_call"
    r"|/results/[14]/0/(tentative|groups/\w+/(verdict|no_verdict_because))|/results/4/0/finding"
    r"|/results/1/0/(gains|groups/\w+)/(intervals/)?driving(_gain)?_db"
}


def leaves(value, path=""):
    if isinstance(value, dict | list):
        if isinstance(value, list):
            yield f"{path} length", len(value)
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(each, f"{path}/{key}")
    else:
        yield path, value


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.stem)
def test_a_released_backup_opens_whole_and_gives_the_same_results(archive, settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    recorded = json.loads(archive.with_suffix(".json").read_text())
    call_command("restore", archive, "--replace")

    found = answers()
    then, now = dict(leaves(recorded)), dict(leaves(found))
    branches = {path.rpartition("/")[0] for path in now}  # a null may have become an interval
    assert then.keys() <= now.keys() | branches  # keys may be added
    kept = {path: value for path, value in then.items() if not re.fullmatch(CORRECTED.get(archive.stem, ""), path)}
    assert {path: now[path] for path in kept} == pytest.approx(kept, abs=0.001)
    for result in JUST_OUTSIDE.get(archive.stem, ()):
        assert now[f"{result}/tentative"]
        assert now[f"{result}/groups/light/verdict"]

    traffic = modern_traffic(2, 120, typical=61, defective=0.1)
    (result,) = (each for results in found["results"] for each in results if each["site"] == "Street 3")
    energies = [10 ** (level / 10) for *_, level in traffic]
    assert result["overall"]["lave"] == pytest.approx(10 * math.log10(sum(energies) / 120))

    client, town = Client(), Jurisdiction.objects.get()
    assert (
        client.get(reverse("shared_report", args=[Report.objects.latest("issued_at").share_token])).status_code == 200
    )
    assert client.post(reverse("sign_in"), {"username": ADMIN, "password": PASSWORD}).status_code == 302
    upload = Upload.objects.get(survey__site__name="Street 3")
    assert body(client.get(reverse("original_upload", args=[upload.uuid]))) == timed_csv(traffic)
    site = Site.objects.get(photo__isnull=False)
    pages = [
        *(each.get_absolute_url() for each in (town, *town.sites.all(), *site.surveys.all(), *town.reports.all())),
        *(each.get_absolute_url() for each in (*town.ordinances.all(), *town.baselines.all())),
        *(reverse("study_workbook", args=[study.pk]) for study in Study.objects.all()),
        reverse("photo", args=[site.photo_id]),
        reverse("draft_report", args=[site.pk]),  # with every topic's stored settings
    ]
    assert {page: client.get(page).status_code for page in pages} == dict.fromkeys(pages, 200)


@pytest.mark.django_db(transaction=True)
def test_every_kind_of_record_outlasts_a_backup_and_so_will_be_in_the_next_releases(signed_in, tmp_path):
    build_town(signed_in)
    before = answers()
    call_command("backup", archive := tmp_path / "town.zip")
    held = {table for table, rows in check(archive).rows.items() if rows}
    own = (m for m in apps.get_models(include_auto_created=True) if is_kept(m) and m._meta.app_label not in DJANGOS_OWN)
    assert {model._meta.db_table for model in own} <= held, "Add it in town.py."
    call_command("restore", archive, "--replace")
    assert answers() == before

    survey, first = Survey.objects.get(site__name="Right Street"), Site.objects.get(name="Wrong Street")
    first.surveys.update(number=7)  # so that 2 is not simply the next
    submit_form(signed_in(User.objects.get(email=ADMIN)), "move_survey", survey.pk, target=first.pk)
    survey.refresh_from_db()
    assert (survey.site, survey.number, survey.speed_limit_mph) == (first, 2, 35)
