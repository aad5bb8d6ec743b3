"""A restore must not run under a server, which would confirm entries that are then thrown away."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from django.conf import settings
from django.core.files import locks
from django.db import connection

from surveys.accounts.changes import Refused

KEY = "hashtext('passby_in_use')"


@contextmanager
def in_use(*, alone: bool) -> Iterator[None]:
    """Servers share the database, and wait for a restore. A restore has it alone, or is refused.

    The lock ends with its process. It also ends if PostgreSQL restarts, and is not taken again.
    """
    with ExitStack() as held:
        if connection.vendor == "postgresql":
            with held.enter_context(closing(connection.copy())).cursor() as cursor:
                cursor.execute(f"SELECT {'pg_try_advisory_lock' if alone else 'pg_advisory_lock_shared'}({KEY})")
                free = cursor.fetchone()[0]
        else:
            file = held.enter_context((settings.DATA_DIR / "in-use.lock").open("a+b"))
            free = locks.lock(file, locks.LOCK_EX | locks.LOCK_NB if alone else locks.LOCK_SH)
        if alone and not free:
            raise Refused("Passby is running on this data, so nothing was changed. Stop it, and try again.")
        yield
