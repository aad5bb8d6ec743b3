"""An issued report on a measure, while its control street's sensor keeps sending. The traffic is made up."""

from datetime import date, datetime, timedelta
from itertools import count

import pytest

from assessment.reports.states import state_of
from surveys.models import Passby
from surveys.passbys.actions import edit_row
from surveys.sites.actions.measures import add_measure
from surveys.sites.actions.sites import create_site
from tests.api.calls import caller, entry
from tests.assessment.evaluation.streets import NOW, nights, untimed, watch
from tests.facts import has_facts
from tests.records import import_file
from tests.yardsticks import issue_report, topic_of

pytestmark = pytest.mark.usefixtures("no_typesetting")

BEFORE, NEXT_WEEKEND = NOW - timedelta(weeks=4), NOW + timedelta(weeks=1)


@pytest.fixture
def elm(town, site):
    """The control, with 24 loud vehicles in the 6 hours before."""
    elm = create_site(jurisdiction=town, name="Elm Street", code="ELM", speed_limit_mph=25, by=None)
    watch(elm, nights(BEFORE, 2, cars=12))
    add_measure(site=site, name="Patrols", started_on=date(2026, 6, 1), control=elm, by=None)
    return elm


@pytest.fixture
def street(site):
    return watch(site, nights(BEFORE, 2, cars=30), nights(NOW, 2, cars=3))


@pytest.fixture
def send(admin, town, elm):
    api, numbers = caller(admin), count(1)

    def send(rows):
        batch = [
            entry(next(numbers), time=datetime.fromisoformat(at).replace(tzinfo=town.zone).isoformat(), lmax_dba=dba)
            for at, _, _, dba in rows
        ]
        assert api.post(f"/surveys/{elm.surveys.get().pk}/passbys", {"passbys": batch}).json()["added"] == len(rows)

    return send


def printed(lines):
    return " ".join(line for _, part in lines for line in part).replace("\xa0", " ")


def test_later_nights_leave_it_current_until_a_person_corrects_the_control(browse, site, street, elm, send):
    send(nights(NOW, 2, cars=9))
    report = issue_report(browse, site)
    assert has_facts(printed(report.printed), "On Elm Street", "from 4.0 to 3.0 an hour")
    send(nights(NEXT_WEEKEND, 2, cars=21))
    assert has_facts(topic_of(site, "change").lead().limits, "from 4.0 to 5.0 an hour")  # 60 in 12 hours
    assert state_of(report) == "current"
    assert has_facts(topic_of(site, "change").reported()[0].paragraphs[0], "from 4.0 to 5.0 an hour")
    loud = Passby.objects.of(elm.surveys.get()).filter(lmax_dba__gte=80).earliest("time")
    edit_row(row=loud, version=loud.version, by=None, lmax_dba=70)
    assert state_of(report) == "outdated"


def test_a_night_of_the_comparison_that_arrives_late_outdates_it(browse, site, street, send):
    send(nights(NOW, 1, cars=9))
    report = issue_report(browse, site)
    send(nights(NOW + timedelta(days=1), 1, cars=27))
    assert state_of(report) == "outdated"
    assert "Did it work" in report.changed_parts


def test_later_nights_outdate_it_if_they_give_it_the_control_that_it_lacked(browse, site, street, send):
    report = issue_report(browse, site)
    assert "does not use Elm Street" in printed(report.printed)
    send(nights(NOW + timedelta(weeks=12), 1, cars=9))  # over 45 days later
    assert state_of(report) == "current"
    send(nights(NEXT_WEEKEND, 2, cars=9))
    assert state_of(report) == "outdated"


def test_a_comparison_by_share_stays_current_too(browse, site, send):
    for friday, cars in ((BEFORE, 30), (NOW, 3)):
        import_file(site, untimed(nights(friday, 2, cars=cars)), answers={"repeats": "all"}, started_on=friday.date())
    send(nights(NOW, 2, cars=9))
    report = issue_report(browse, site)
    assert has_facts(printed(report.printed), "On Elm Street", "from 131.9 to 98.9 in 1,000")  # 24 and 18 of 182
    send(nights(NEXT_WEEKEND, 2, cars=21))
    assert state_of(report) == "current"
