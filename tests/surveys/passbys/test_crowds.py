"""Many people at one survey at once, each on a connection of their own."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connection
from django.urls import reverse

from surveys.common.edits import EditConflict
from surveys.models import Passby, Survey
from surveys.passbys.actions import add_passby, edit_row
from surveys.sites.actions.sites import edit_survey
from tests.logs import tap

pytestmark = pytest.mark.django_db(transaction=True)


def together(*jobs):
    def run(job):
        try:
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@pytest.mark.slow
def test_observers_and_the_office_neither_block_each_other_nor_lose_or_double_a_vehicle(survey, signed_in, surveyor):
    address = reverse("roadside_entries", args=[survey.pk])
    entries = [{**tap(at_s), "tapped": False, "lmax_dba": 60 + at_s} for at_s in range(24)]

    def observer(own):
        client = signed_in(surveyor)
        return lambda: [client.post(address, {"items": [each]}, "application/json").status_code for each in own]

    def office():
        for turn in range(12):
            edit_survey(survey=Survey.objects.get(), version=None, by=None, notes=f"Note {turn}")
        return []

    answers = together(office, *(observer(entries[first::3]) for first in (0, 0, 1, 1, 2, 2)))
    assert [status for own in answers for status in own] == [200] * 48
    assert sorted(Passby.objects.values_list("lmax_dba", flat=True)) == list(range(60, 84))


def test_of_several_edits_to_one_version_exactly_one_is_stored(survey):
    add_passby(survey=survey, lmax_dba=66, by=None)

    def editor(level):
        row = Passby.objects.get()

        def edit():
            with suppress(EditConflict):
                edit_row(row=row, version=1, by=None, lmax_dba=level)
                return level

        return edit

    assert list(filter(None, together(*map(editor, range(70, 76))))) == [Passby.objects.get().lmax_dba]
