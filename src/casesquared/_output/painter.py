"""A second process that loads Matplotlib during the analysis, and draws each figure as soon as its chart is known.

It only saves time. Whatever it leaves undrawn, the first process draws, and so gives any warning or error itself.
"""

import gc
import pickle
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from subprocess import Popen

from casesquared._base import processes
from casesquared._base.threads import thread_count
from casesquared._document.blocks import Chart, Rendered


@dataclass(frozen=True)
class Painter:
    """It serves one document."""

    child: Popen[bytes] | None

    def begin(self, chart: Chart) -> None:
        if self.child and self.child.stdin:
            with suppress(OSError):
                self.child.stdin.write(pickle.dumps(chart))
                self.child.stdin.flush()

    def finish(self) -> dict[str, Rendered]:
        """The figures that it drew, by name."""
        drawn = processes.answer_of(self.child) if self.child else None
        return drawn or {}


NO_PAINTER = Painter(None)


@contextmanager
def painting(*, is_wanted: bool) -> Iterator[Painter]:
    """The process does not outlive the block. There is none where it would save no time, or cannot be started."""
    child = None
    if is_wanted and thread_count() > 1 and "matplotlib" not in sys.modules:
        with suppress(OSError):
            child = processes.started(__name__, OPENBLAS_NUM_THREADS="1")
    try:
        yield Painter(child)
    finally:
        if child and child.returncode is None:
            child.kill()
            child.communicate()


def _draw_what_comes() -> dict[str, Rendered]:
    """In the second process. It answers only once its input has ended, so that neither pipe can block the other."""
    from casesquared._output import figures

    drawn: dict[str, Rendered] = {}
    while True:
        try:
            chart = pickle.load(sys.stdin.buffer)
        except EOFError:
            return drawn
        with suppress(Exception), warnings.catch_warnings(record=True) as caught:
            figure = figures.rendered(chart)
            if not caught:
                drawn[chart.name] = figure


if __name__ == "__main__":
    gc.disable()  # a process that lives for seconds has no need to look for garbage, even at its exit
    processes.give_answer(_draw_what_comes())
    gc.freeze()
