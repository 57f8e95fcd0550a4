#!/usr/bin/env python3
"""Set up ECG Workbench in .venv beside this file, and run it.

python3 start.py [ARGS]              the window, or any command: see `python3 start.py --help`
python3 start.py test [PYTEST ARGS]  the tests, on all cores
"""

from __future__ import annotations

import hashlib
import os
import runpy
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
COMMANDS = ROOT / "workbench" / "cli"
OLDEST_PYTHON = (3, 11)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"ECG Workbench needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    first = arguments[0] if arguments else ""
    install("[test]" if first == "test" else "")
    headless = {"-h", "--help", "--version", *(path.stem for path in COMMANDS.glob("*.py"))}
    if sys.platform == "linux" and first not in headless:
        install_qt_libraries()
    # -P keeps files in the current folder from standing in for Python's modules.
    if first != "test":
        return hand_over([PYTHON, "-P", "-m", "workbench", *arguments])
    if not any(Path(word.split("::")[0]).exists() for word in arguments[1:]):
        os.chdir(ROOT)
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")  # each core has a process of its own
    return hand_over([PYTHON, "-P", "-m", "pytest", "-n", "auto", *arguments[1:]])


def install(extras: str) -> None:
    """Make the environment, and fill it unless that was done for this folder and this pyproject.toml."""
    stamp = VENV / f"installed{extras}"
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {VENV}. The first time takes a few minutes.", file=sys.stderr)
    has_pip = Path(PYTHON).exists() and succeeds([PYTHON, "-c", "import pip"])
    if not has_pip and not succeeds([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        sys.exit("Could not make the environment. On Debian and Ubuntu: sudo apt-get install python3-venv")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if not succeeds([*pip, "--editable", f".{extras}"]):
        sys.exit("Could not install; pip says why above. It needs the network the first time.")
    for path in (stamp, VENV / "installed"):
        path.write_text(wanted)


def install_qt_libraries() -> None:
    """Install what Qt needs of Linux if that takes no password; otherwise print the line that does."""
    qt = runpy.run_path(str(COMMANDS / "support" / "qt_libraries.py"))
    if not (missing := qt["missing"]()) or not (command := qt["install_command"](missing)):
        return
    sudo = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]
    if not sudo or (
        shutil.which("sudo") and subprocess.call([*sudo, "true"], stderr=subprocess.DEVNULL) == 0
    ):
        print(f"Installing system libraries for the window: {shlex.join(command)}", file=sys.stderr)
        if command[0] == "apt-get":
            succeeds([*sudo, "apt-get", "update", "-qq"])
        if succeeds([*sudo, *command]):
            return
    print(f"The window needs system libraries. Run:\n  sudo {shlex.join(command)}", file=sys.stderr)


def succeeds(command: list[str]) -> bool:
    # Standard output is kept for the program's own, which may be JSON.
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0


def hand_over(command: list[str]) -> int:
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no true exec; Ctrl-C is the child's to handle
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
