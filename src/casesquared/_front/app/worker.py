"""A process that does one tab's jobs, as the server sees it. `child.py` is its other end.

Only a process can be stopped in the middle of a solver, or run out of memory without taking the app with it. It is
started afresh, not forked, so it works alike on every system. Both ends are ours, and talk in pickles over pipes.
"""

import pickle
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from casesquared._base import processes
from casesquared._base.paths import HeldFile

Files = tuple[HeldFile, ...]
"""The files of cases of one tab. Several are stacked."""

GRACE = 1.0
"""The seconds that the process has to end its own children, before it is killed."""

_DIED = "The work ended without an answer, perhaps for lack of memory. Your choices are kept; try fewer columns."


@dataclass(frozen=True)
class Answer:
    said: Mapping[str, Any]
    """What the page is told, as JSON."""
    made: Mapping[str, bytes] = field(default_factory=dict)
    """Files to show and to download."""
    files: Files = ()
    """Files of cases, for the tab to go on with."""


def refusal(message: str, options: tuple[str, ...] = (), values: tuple[str, ...] = ()) -> Answer:
    """`options` are those that can settle it, and `values` those that it lists, such as a workbook's sheets."""
    return Answer({"refusal": {"message": message, "options": options, "values": values}})


class Worker:
    def __init__(self) -> None:
        self._process = processes.started("casesquared._front.app.child")
        self._heard: SimpleQueue[str | Answer] = SimpleQueue()
        self._files: Files = ()
        self._is_stopped = False
        Thread(target=self._listen, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return not self._is_stopped and self._process.poll() is None

    def ask(self, job: str, choices: Mapping[str, Any], files: Files) -> Iterator[str | Answer]:
        """Lines of progress, then the answer. An empty line comes every second, to show that the work goes on."""
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):  # it has ended, which `_listen` reports
            pickle.dump((job, choices, () if files is self._files else files), self._process.stdin)
            self._process.stdin.flush()
        self._files, heard = files, None
        while not isinstance(heard, Answer):
            try:
                heard = self._heard.get(timeout=1)
            except Empty:
                heard = ""
            yield heard

    def stop(self) -> None:
        """The process ends when its input does. So it also ends if the server is killed."""
        assert self._process.stdin is not None
        self._is_stopped = True
        with suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(GRACE)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout, suppress(EOFError, OSError, MemoryError, pickle.UnpicklingError):
            while True:
                self._heard.put(pickle.load(self._process.stdout))
        was_stopped = self._is_stopped
        self.stop()
        self._heard.put(Answer({"stopped": True}) if was_stopped else refusal(_DIED))
