"""The entry point of the `redblue` command, which sets up the process like the Rust runtime."""

import os
import signal
import sys
from typing import NoReturn

from ._native import run_command


def main() -> NoReturn:
    # The command handles Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Open closed standard streams on /dev/null, so that no file gets descriptor 0, 1 or 2.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    run_command(["redblue", *sys.argv[1:]])


if __name__ == "__main__":
    main()
