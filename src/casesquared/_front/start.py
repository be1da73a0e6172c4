"""The program's entry point, for the command and for the R package."""

import atexit
import errno
import gc
import os
import sys
from typing import NoReturn

from casesquared._front.cli.main import main
from casesquared._front.cli.terminal import Terminal, allow_any_encoding


def run() -> NoReturn:
    allow_any_encoding()
    # The libraries' many objects are not garbage. Searching them, as they load and again at exit, is time lost.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        if sys.argv[1:2] == ["_r"]:
            from casesquared._front.r import entry

            sys.exit(entry.main(sys.argv[2:]))
        sys.exit(main(sys.argv[1:]))
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        # The reader has gone, as `head` does, or the disk is full. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno == errno.EPIPE:
            sys.exit(141)
        Terminal().tell(f"Error: Cannot write the output ({error.strerror}); make room, or send it elsewhere.")
        sys.exit(2)
