import pytest

from tests.api.calls import caller


@pytest.fixture
def api(admin):
    """A surveyor's token."""
    return caller(admin)
