"""The entry point: parse the flags, run one command, and turn trouble into an exit status."""

import atexit
import errno
import gc
import os
import sys
import warnings
from typing import NoReturn

from casesquared._base.errors import InputError, StudyWarning
from casesquared._base.messages import say
from casesquared._cli.terminal import Terminal, allow_any_encoding


def main(arguments: list[str]) -> int:
    terminal = Terminal()
    try:
        from casesquared._cli import commands, flags

        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", StudyWarning)
            closing = commands.run(flags.parse(arguments), arguments, terminal)
        for warning in dict.fromkeys(_with_flags(each.message) for each in caught):
            terminal.tell(f"Warning: {warning}")
        if closing:
            terminal.tell(closing)
    except InputError as error:
        terminal.tell(f"Error: {error.args[0]}")
        return 2
    except MemoryError:
        terminal.tell(
            say("Error: There is not enough memory for this; use fewer columns, or fewer rows with {--where}.")
        )
        return 2
    except KeyboardInterrupt:
        terminal.tell("Stopped.")
        return 130
    return 0


def _with_flags(message: Warning | str) -> str:
    return str(message.args[0] if isinstance(message, StudyWarning) else message)


def run() -> NoReturn:
    allow_any_encoding()
    # The libraries' many objects are not garbage. Searching them, as they load and again at exit, is time lost.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        if sys.argv[1:2] == ["_r"]:
            from casesquared._cli.r import entry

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
