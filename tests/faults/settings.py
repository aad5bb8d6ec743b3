"""The real settings for a child process, on the test's database, with a gate at which a test can hold it."""

import json
import os
import re
import sqlite3
import threading
import time
from contextlib import suppress
from pathlib import Path

from django.db.backends.signals import connection_created

from config.settings import *  # noqa: F403

DATABASES = {"default": json.loads(os.environ["FAULTS_DATABASE"])}
GATE = Path(os.environ["FAULTS_GATE"])


def wait_at_gate(execute, sql, *rest):
    """After a statement that matches the gate's pattern, leave a mark and wait until the gate is gone."""
    result = execute(sql, *rest)
    with suppress(FileNotFoundError):
        if re.search(GATE.read_text(), str(sql)):
            GATE.with_name(f"held-{os.getpid()}-{threading.get_ident()}").touch()
            while GATE.exists():
                time.sleep(0.01)
    return result


def prepare(connection, **_):
    if wait_at_gate not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, wait_at_gate)
    if connection.vendor == "sqlite":  # SQLite's own default, which Debian raises
        connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 32_766)


connection_created.connect(prepare)
