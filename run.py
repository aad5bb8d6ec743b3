#!/usr/bin/env python3
"""Set Passby up in .venv, then serve it or run its tests.

This runs before anything is installed, so it uses only the standard library. Its syntax stays within
Python 3.6, so that an old Python reaches the message that says so.
"""

import argparse
import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def check_python() -> None:
    if sys.version_info < (3, 11):
        sys.exit(
            f"Passby needs Python 3.11 or later, and this is {sys.version_info[0]}.{sys.version_info[1]}. "
            "Install a newer one from https://www.python.org/downloads/ and run this again."
        )


def succeeds(*command: object) -> bool:
    try:
        return subprocess.call([str(part) for part in command], cwd=ROOT) == 0
    except OSError:
        return False


def make_environment() -> None:
    """Create .venv, unless one is there whose Python is new enough, still starts and has pip."""
    check = "import importlib.util, sys; sys.exit(sys.version_info < (3, 11) or not importlib.util.find_spec('pip'))"
    if succeeds(PYTHON, "-c", check):
        return
    print("Creating a private Python environment in .venv ...", flush=True)
    if not succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        sys.exit(
            f"Could not create {VENV}. Check that you may write to that folder. "
            "On Debian or Ubuntu, run `sudo apt install python3-venv` first."
        )


def install(*names: str) -> None:
    """Install requirements files, unless exactly these contents are already installed."""
    digests = {VENV / f"{name}.installed": hashlib.sha256((ROOT / name).read_bytes()).hexdigest() for name in names}
    if all(stamp.exists() and stamp.read_text() == digest for stamp, digest in digests.items()):
        return
    print("Installing what Passby needs. This happens once and takes a minute or two ...", flush=True)
    options = ["--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
    if not succeeds(PYTHON, "-m", "pip", "install", *options, *[f"--requirement={name}" for name in names]):
        sys.exit(
            "The install failed; the lines above say where. Check the internet connection and the free "
            "disk space, then run this again. If they say that no matching version was found, use a 64-bit "
            "Python 3.13 instead (on Windows, the x64 one) and delete .venv. Your data has not been touched."
        )
    for stamp, digest in digests.items():
        stamp.write_text(digest)


def hand_over(*arguments: str) -> None:
    """Become .venv's Python, so that stopping this process stops the work."""
    command = [str(PYTHON), *arguments]
    if os.name == "nt":  # where exec would return to the prompt at once
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def main() -> None:
    check_python()
    parser = argparse.ArgumentParser(
        description="Set up Passby and open it in the browser.",
        epilog="`run.py test [pytest arguments]` sets up and runs the tests instead.",
    )
    parser.add_argument("--port", type=int, default=8000, help="the port to serve on (default 8000)")
    parser.add_argument("--host", help="the address to listen on (default 127.0.0.1)")
    parser.add_argument("--no-browser", action="store_true", help="do not open the browser")
    parser.add_argument("--lan", action="store_true", help="also serve phones on the local network")
    if sys.argv[1:2] == ["test"]:
        make_environment()
        install("requirements.txt", "requirements-dev.txt")
        os.chdir(ROOT)
        hand_over("-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *sys.argv[2:])
    else:
        parser.parse_args()
        make_environment()
        install("requirements.txt")
        hand_over(str(ROOT / "manage.py"), "serve", *sys.argv[1:])


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
