"""The `ecg-workbench` command.

Each module here is a subcommand, found by itself: its docstring is its help, and it has
`add_arguments(parser)` and `run(options) -> int`. Only the one that is asked for is imported. What they
share is in the subpackages.
"""

import sys
from collections.abc import Sequence

_INTERRUPTED = 130  # as a shell reports a program that SIGINT ended


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line. Return 0 on success, 1 on refused input and 2 on wrong usage."""
    try:
        from workbench.cli.support.dispatch import run  # here, so that Ctrl-C is caught while NumPy loads

        return run(arguments)
    except KeyboardInterrupt:
        print("ecg-workbench: Interrupted.", file=sys.stderr)
        return _INTERRUPTED
