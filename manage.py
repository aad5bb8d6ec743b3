#!/usr/bin/env python
"""Django's command line. Use the Python in .venv, which `python3 run.py` creates."""

import os
import sys


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        from django.core.management import execute_from_command_line
    except ModuleNotFoundError:
        python = r".venv\Scripts\python" if os.name == "nt" else ".venv/bin/python"
        sys.exit(f"This Python has no Django. Run `python3 run.py` once, then use `{python} manage.py`.")
    execute_from_command_line(sys.argv)


if __name__ == "__main__":
    main()
