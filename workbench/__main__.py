"""`python -m workbench` is `ecg-workbench`."""

import sys

from workbench.cli import main

if __name__ == "__main__":
    sys.exit(main())
