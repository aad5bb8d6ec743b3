from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.faults.people import Person, Sensor
from tests.faults.rig import Rig


@pytest.fixture(scope="package")
def shared_rig(django_db_setup, tmp_path_factory):
    """One server serves test after test, until one of them kills it."""
    rig = Rig(tmp_path_factory.mktemp("rig"))
    yield rig
    rig.kill()


@pytest.fixture
def rig(shared_rig, transactional_db):
    shared_rig.log.clear()
    yield shared_rig
    assert "Traceback" not in "".join(shared_rig.log)


@pytest.fixture
def person(rig, browse):
    if not rig.server:
        rig.start()
    return Person(rig, browse)


@pytest.fixture
def sensor(rig, person, town, admin):
    return Sensor(rig, town, admin)


@pytest.fixture
def meanwhile():
    """Starts a job in a thread, and gives its future."""
    with ThreadPoolExecutor(60) as pool:
        yield pool.submit
