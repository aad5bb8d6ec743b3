"""A restore must not run under a server, which would confirm entries that are then thrown away."""

from collections.abc import Iterator
from contextlib import contextmanager

from surveys.accounts.changes import Refused
from surveys.actions.locks import named_lock


@contextmanager
def in_use(*, alone: bool) -> Iterator[None]:
    """Servers share the database, and wait for a restore. A restore has it alone, or is refused."""
    with named_lock("in-use", shared=not alone, wait=not alone) as free:
        if alone and not free:
            raise Refused("Passby is running on this data, so nothing was changed. Stop it, and try again.")
        yield
