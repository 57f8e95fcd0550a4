"""Rerun the experiments of the five papers.

Writes report.md, with its plots as PNG and its tables as CSV, and prints which targets were met. Every
experiment is seeded. Without the public recordings, the synthetic experiments run and the rest are named.
"""

import argparse
from pathlib import Path

from workbench.cli.support.messages import progress_bar, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=Path,
        metavar="FOLDER",
        help="holds PhysioNet's ptbdb, emgdb, mitdb and nstdb, each in a folder of that name",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("reproduction"),
        metavar="OUT",
        help="the folder to write to (default: %(default)s)",
    )


def run(options: argparse.Namespace) -> int:
    from workbench.lab.databases import Databases
    from workbench.lab.experiments import EXPERIMENTS
    from workbench.lab.reproduction import prepare_folder, write_report
    from workbench.lab.results import summary

    databases, results = Databases(options.data), {}
    prepare_folder(options.output)
    for number, (name, experiment) in enumerate(EXPERIMENTS.items(), 1):
        say(f"Experiment {number} of {len(EXPERIMENTS)}: {name}")
        with progress_bar(name) as progress:
            results[name] = experiment(databases, progress)
    report = write_report(results, options.output)
    print(summary(results.values()))
    say(f"Wrote {report}")
    return 0
