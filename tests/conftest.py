import gc
import pickle
import shutil

import pytest
from _pytest import runner
from diskcache import Cache
from django.conf import settings
from django.core.cache import cache
from django.db import connection
from django.test import Client
from hypothesis import settings as hypothesis_settings

from assessment.display.charts import chart
from surveys.accounts.models import Jurisdiction, Role
from surveys.common.caching import clear_cache
from surveys.sites.actions.sites import create_site, create_survey
from tests.databases import migrated_database
from tests.records import SAMPLES, import_file, member, skip_typesetting

# These start browsers and servers, restore backups, or walk every route.
SLOW = ("tests/browser", "tests/config", "tests/faults", "tests/released", "tests/security", "tests/test_access.py")

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the commands and the server do


def pytest_collection_modifyitems(items):
    """Marks the slow tests, and puts the longest first so that no worker is left alone with it at the end."""
    for item in items:
        is_later_case = hasattr(item, "callspec") and any(item.callspec.indices.values())
        if item.nodeid.startswith(SLOW) or (is_later_case and "db" in item.fixturenames):
            item.add_marker("slow")
    items.sort(key=lambda item: item.path.name != "test_every_page.py")


def pytest_collection_finish():
    gc.freeze()  # all that has been imported stays, so it need not be searched for garbage again


def pytest_runtest_protocol(item, nextitem):
    """Runs each test as pytest would, but from a very large frame.

    Python keeps frames in blocks of 16 kB, and asks the system for a new block each time that a call crosses the end
    of one. Under pytest and Django that is a tenth of the time. A large frame gets a block with room for the test.
    """
    return runner.pytest_runtest_protocol(item, nextitem)


pytest_runtest_protocol.__code__ = pytest_runtest_protocol.__code__.replace(co_stacksize=2**16)


@pytest.fixture(scope="session", autouse=True)
def _draw_each_chart_once():
    """Many tests show the same data, and drawing it is most of their time."""
    render, drawn = chart.render_svg, {}

    def once(draw, size):
        if (key := pickle.dumps((draw, size))) not in drawn:
            drawn[key] = render(draw, size)
        return drawn[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chart, "render_svg", once)
        yield


@pytest.fixture(scope="session", autouse=True)
def _keep_the_cache_open():
    """SQLite writes out and deletes its log whenever the last connection closes, which would be after every use."""
    with Cache(settings.CACHE_DIR):
        yield


@pytest.fixture(autouse=True)
def _empty_cache():
    cache.clear()
    clear_cache()


@pytest.fixture(scope="session")
def empty_database():
    return migrated_database()


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_modify_db_settings, empty_database):
    """On SQLite, Django is given a copy of the empty database to keep, and finds nothing to migrate."""
    if on_sqlite := connection.vendor == "sqlite":
        shutil.copy(empty_database, connection.settings_dict["TEST"]["NAME"])
    return on_sqlite


@pytest.fixture
def migrated(tmp_path, empty_database):
    """Makes `tmp_path` a data folder with an empty database."""
    shutil.copy(empty_database, tmp_path)


@pytest.fixture
def no_typesetting(monkeypatch):
    skip_typesetting(monkeypatch)


@pytest.fixture
def town(db):
    return Jurisdiction.objects.create(name="Testville", slug="testville", time_zone="America/Chicago")


@pytest.fixture
def admin(town):
    return member(town, Role.ADMIN)


@pytest.fixture
def surveyor(town):
    return member(town, Role.SURVEYOR)


@pytest.fixture
def viewer(town):
    return member(town, Role.VIEWER)


@pytest.fixture
def outsider(db):
    """An admin, but of the next town."""
    return member(Jurisdiction.objects.create(name="Nextdoor", slug="nextdoor"), Role.ADMIN)


@pytest.fixture
def signed_in():
    def client_of(user):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    return client_of


@pytest.fixture
def browse(signed_in, surveyor):
    """The surveyor's client."""
    return signed_in(surveyor)


@pytest.fixture
def site(town):
    return create_site(jurisdiction=town, name="Main Street", code="MAIN", speed_limit_mph=25, by=None)


@pytest.fixture
def survey(site):
    return create_survey(site=site, by=None)


@pytest.fixture
def k1(site):
    """A survey that holds the EPA's site K1, as a tally."""
    return import_file(site, (SAMPLES / "k1_tally.csv").read_bytes())
