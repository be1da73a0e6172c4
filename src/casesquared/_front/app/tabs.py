"""What the server holds for each tab of the browser. All of it is in memory, and no tab can name another's."""

import secrets
import time
from collections.abc import Iterator, Mapping
from threading import Lock, Timer
from typing import Any

from casesquared._front.app.worker import Answer, Files, Worker

KEPT_SECONDS = 300
"""How long a closed tab's file and choices are kept, since a reload looks just like a closing."""
MOST_IDLE = 4
"""Processes that wait for a job, each with its file. A tab whose process was ended gets another when it needs one."""


class Tab:
    def __init__(self, files: Files, choices: Mapping[str, Any]) -> None:
        self.name = secrets.token_urlsafe(16)
        self.files, self.choices = files, choices
        self.earlier: Files = ()
        """The files that these replaced, so that the user can go back."""
        self.arrived: Files = ()
        """The first of several files that the page is handing over."""
        self.arriving = bytearray()
        """The parts so far of a file that the page is handing over."""
        self.made: dict[str, tuple[str, Mapping[str, bytes]]] = {}
        """For each job, a name for its last answer and the files of that answer."""
        self.idle_since: float | None = None
        self._worker: Worker | None = None
        self._turn = Lock()

    def ask(self, job: str, choices: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
        """Progress, and last the answer. If the page stops listening, the work stops too."""
        with self._turn:
            self.idle_since, is_answered = None, False
            if self._worker is None or not self._worker.is_alive:
                self._worker = Worker()
            try:
                for heard in self._worker.ask(job, choices, self.files):
                    is_answered = isinstance(heard, Answer)
                    yield self._kept(job, heard) if isinstance(heard, Answer) else {"progress": heard}
            finally:
                if not is_answered:
                    self._worker.stop()
                self.idle_since = time.monotonic()

    def take(self, files: Files) -> None:
        self.earlier, self.files = self.files, files

    def stop(self) -> None:
        """End the work in hand. A process that is idle keeps its file."""
        if self._turn.locked():
            self.end_process()

    def end_process(self) -> None:
        self.idle_since = None
        if self._worker is not None:
            self._worker.stop()

    def _kept(self, job: str, answer: Answer) -> Mapping[str, Any]:
        if answer.files:
            self.take(answer.files)
        if not answer.made:
            return answer.said
        edition = secrets.token_hex(8)
        self.made[job] = edition, answer.made
        return {**answer.said, "folder": f"{job}/{edition}", "files": list(answer.made)}


class Tabs:
    def __init__(self, files: Files) -> None:
        """Each new tab starts with `files`."""
        self._files = files
        self._tabs: dict[str, Tab] = {}

    def new(self, earlier: str) -> Tab:
        """A page that is reloaded or duplicated starts from a copy, so that two pages never share a tab."""
        before = self._tabs.get(earlier)
        tab = Tab(before.files, before.choices) if before else Tab(self._files, {})
        self._tabs[tab.name] = tab
        return tab

    def get(self, name: str) -> Tab | None:
        return self._tabs.get(name)

    def thin(self, asking: Tab) -> None:
        idle = [tab for tab in list(self._tabs.values()) if tab.idle_since and tab is not asking]
        for tab in sorted(idle, key=lambda tab: tab.idle_since or 0)[:-MOST_IDLE]:
            tab.end_process()

    def close(self, tab: Tab) -> None:
        tab.end_process()
        tab.made, tab.arriving, tab.arrived, tab.earlier = {}, bytearray(), (), ()
        forgetting = Timer(KEPT_SECONDS, self._tabs.pop, (tab.name, None))
        forgetting.daemon = True
        forgetting.start()

    def end(self) -> None:
        for tab in list(self._tabs.values()):
            tab.end_process()
