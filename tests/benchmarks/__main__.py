"""Measure speed and memory: ECG_WORKBENCH_DATA=FOLDER python -m tests.benchmarks [GROUP...]

Every time is a ratio to a baseline taken in the same run. With no display, the window runs under Xvfb.
Each group takes a few minutes, but for week, which runs only when it is named.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.benchmarks.figure import run

GROUPS = ("latency", "stalls", "review", "memory", "throughput", "cores")
ON_REQUEST = ("week",)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS + ON_REQUEST)}")
    parser.add_argument("--records", type=Path, help="a folder in which to keep the long records (1 GB)")
    options = parser.parse_args()
    if unknown := set(options.groups) - {*GROUPS, *ON_REQUEST}:
        parser.error(f"there is no group {unknown.pop()}")
    if "ECG_WORKBENCH_DATA" not in os.environ:
        parser.error("set ECG_WORKBENCH_DATA to a folder that holds PhysioNet's mitdb and ludb")
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        if not shutil.which("xvfb-run"):
            parser.error("there is no display: install xvfb")
        return subprocess.call(["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", *sys.orig_argv])
    from tests.benchmarks.memory import apart
    from tests.benchmarks.records import Records

    with tempfile.TemporaryDirectory() as scratch:
        for kind in ("CONFIG", "STATE", "DATA", "CACHE"):
            os.environ[f"XDG_{kind}_HOME"] = scratch
        records = Records(Path(os.environ["ECG_WORKBENCH_DATA"]), options.records or Path(scratch))
        print("| What | Measured | Target | |\n|---|---|---|---|")
        sys.stdout.flush()
        missed = sum(apart(partial(run, group), records) for group in options.groups or GROUPS)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
