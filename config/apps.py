from typing import Any

from django.apps import AppConfig
from django.core import checks
from django.core.management.base import CommandError


class Config(AppConfig):
    name = "config"

    def ready(self) -> None:
        checks.register(check_database, deploy=True)


def check_database(**_: Any) -> list[checks.CheckMessage]:
    """Django would report only that the secret key, which is kept there, is too short."""
    from surveys.management.database import require_usable_database

    try:
        require_usable_database()
    except CommandError as error:
        return [checks.Error(str(error), id="passby.E001")]
    return []
