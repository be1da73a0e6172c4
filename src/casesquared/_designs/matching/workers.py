"""Long work, spread over the cores in such a way that Ctrl-C can stop it at any moment."""

import pickle
import subprocess
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from queue import SimpleQueue
from threading import Lock
from typing import Self, TypeVar

import numpy as np

from casesquared._base import processes
from casesquared._base.arrays import Ints
from casesquared._base.processes import thread_count
from casesquared._designs.matching import simplex
from casesquared._designs.matching.network import Flow, Network

Task = TypeVar("Task")
Answer = TypeVar("Answer")

LONG_SOLVE = 200_000
"""With more arcs than this the solver may need over a second."""


class Workers:
    """Threads, and a child process for each long solve. None outlives the `with` block.

    Results always come in the order of their tasks, so the number of threads plays no part.
    """

    def __init__(self) -> None:
        self._for_parts = ThreadPoolExecutor(thread_count())
        self._for_steps = ThreadPoolExecutor(thread_count())
        self._reports: SimpleQueue[str] = SimpleQueue()
        self._children: set[subprocess.Popen[bytes]] = set()
        self._lock = Lock()
        self._stopped = False
        self.one_at_a_time = Lock()
        """For work that holds Python's lock most of the time, in which threads would only hinder each other."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._stopped = True
            for child in self._children:
                child.kill()
        self._for_steps.shutdown(wait=False, cancel_futures=True)
        self._for_parts.shutdown(cancel_futures=True)
        self._for_steps.shutdown()

    def oversee(
        self, function: Callable[[Task], Answer], parts: Iterable[Task], progress: Callable[[str], None]
    ) -> list[Answer]:
        """Work on several parts at once. The calling thread only waits, and passes on what they report."""
        futures = [self._for_parts.submit(function, part) for part in parts]
        for done, future in enumerate(futures):
            self._watch(future, f"Matching: {done:,} of {len(futures):,} parts done", progress)
        return [future.result() for future in futures]

    def _watch(self, future: Future[Answer], status: str, progress: Callable[[str], None]) -> None:
        progress(status)
        finished = False
        while not finished:
            finished = bool(wait([future], timeout=0.1).done)  # on Windows, only a timeout lets Ctrl-C in
            while not self._reports.empty():
                progress(f"{status}; {self._reports.get()}")
        future.result()  # an error stops the other parts too

    def report(self, text: str) -> None:
        self._reports.put(text)

    def map(self, function: Callable[[Task], Answer], steps: Sequence[Task]) -> list[Answer]:
        """Share out the short steps of one part, if there are enough to be worth waking the threads."""
        return list(self._for_steps.map(function, steps) if len(steps) > 2 else map(function, steps))

    def solve(self, network: Network, layout: Ints | None = None) -> Flow:
        """The cheapest flow. `layout` gives the numbers under which the solver is to see the nodes."""
        if layout is not None:
            supply = np.empty_like(network.supply)
            supply[layout] = network.supply
            tails, heads = layout[network.tails], layout[network.heads]
            flow = self.solve(Network(supply, tails, heads, network.capacity, network.cost))
            return Flow(flow.amount, flow.price[layout])
        arrays = network.supply, network.tails, network.heads, network.capacity, network.cost
        # The solver heeds no signal and holds Python's lock, so only a process of its own can be stopped.
        answer = self._ask_child(pickle.dumps(arrays)) if len(network.cost) > LONG_SOLVE else None
        if self._stopped:
            raise CancelledError
        return Flow(*(answer or simplex.min_cost_flow(*arrays)))

    def _ask_child(self, question: bytes) -> tuple[Ints, Ints] | None:
        """None where no second Python can be run."""
        with self._lock:
            if self._stopped:
                return None
            try:
                child = processes.started(simplex.__name__, OPENBLAS_NUM_THREADS="1")
            except OSError:
                return None
            self._children.add(child)
        answer: tuple[Ints, Ints] | None = processes.answer_of(child, question)
        with self._lock:
            self._children.remove(child)
        return answer
