"""`python -m qlib` is the `qlib` command."""

import sys

from qlib.tools.cli import main

if __name__ == "__main__":
    sys.exit(main())
