#!/usr/bin/env python
"""Django's command line. Use the Python in .venv, which `python3 run.py` creates."""

import os
import sys


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        from config.cli import run
    except ModuleNotFoundError:
        python, system = (r".venv\Scripts\python", "py") if os.name == "nt" else (".venv/bin/python", "python3")
        sys.exit(f"This Python lacks what Passby needs. Run `{system} run.py` once, then use `{python} manage.py`.")
    run()


if __name__ == "__main__":
    main()
