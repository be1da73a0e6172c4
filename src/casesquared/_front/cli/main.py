"""Parse the flags, run one command, and turn trouble into an exit status."""

import warnings

from casesquared._base.errors import InputError, StudyWarning
from casesquared._base.messages import say
from casesquared._base.shell import received
from casesquared._front.cli.terminal import Terminal


def main(arguments: list[str]) -> int:
    terminal = Terminal()
    arguments = received(arguments)
    try:
        from casesquared._front.cli import commands, flags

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
