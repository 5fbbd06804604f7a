"""`python -m schedcli`."""

import sys

from schedcli.cli import main

if __name__ == "__main__":
    sys.exit(main())
