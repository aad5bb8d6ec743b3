#!/usr/bin/env python
"""Django's command line. Use the Python in .venv, which `python3 run.py` creates."""

import os
import sys


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        from config.cli import run
    except ModuleNotFoundError:
        python = r".venv\Scripts\python" if os.name == "nt" else ".venv/bin/python"
        sys.exit(f"This Python lacks what Passby needs. Run `python3 run.py` once, then use `{python} manage.py`.")
    run()


if __name__ == "__main__":
    main()
