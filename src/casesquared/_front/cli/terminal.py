"""The terminal: results on standard output; warnings, errors and progress on standard error."""

import codecs
import errno
import io
import shutil
import sys
import time

from casesquared._report.escape import printable

_SPELLED = {
    "Γ": "Gamma",
    "Θ": "Theta",
    "Δ": "Delta",
    "≥": ">=",
    "≈": "~",
    "α": "alpha",
    "−": "-",
    "–": "-",
    "·": "*",
    "×": "x",
    "²": "2",
    "…": "...",
}


def allow_any_encoding() -> None:
    """Where output is not Unicode, as in a pipe on Windows, spell out what its code page lacks."""

    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        signs = error.object[error.start : error.end]
        return "".join(_SPELLED.get(sign) or ascii(sign)[1:-1] for sign in signs), error.end

    codecs.register_error("casesquared", spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="casesquared")


class Terminal:
    def __init__(self) -> None:
        self._started = time.monotonic()
        self._shown = 0

    def progress(self, status: str) -> None:
        """One line that overwrites itself, and only where someone is watching."""
        if sys.stderr.isatty():
            line = f"[{time.monotonic() - self._started:.0f} s] {printable(status)}"
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{self._shown}}", end="", file=sys.stderr, flush=True)
            self._shown = len(line)

    def result(self, text: str) -> None:
        self._clear()
        try:
            print(text, flush=True)
        except OSError as error:
            if error.errno == errno.EINVAL:  # what Windows says of a pipe whose reader has gone (CPython issue 79935)
                raise BrokenPipeError(errno.EPIPE, error.strerror) from None
            raise

    def tell(self, message: str) -> None:
        self._clear()
        print(printable(message), file=sys.stderr, flush=True)

    def _clear(self) -> None:
        if self._shown:
            print(f"\r{'':{self._shown}}\r", end="", file=sys.stderr, flush=True)
            self._shown = 0
