"""The `handhold` command."""

import signal
import sys

from ._core import command


def main() -> None:
    # Python's handler only sets a flag, which nothing would look at until the command ends.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(command(["handhold", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
