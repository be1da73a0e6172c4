"""Long work, done so that Ctrl-C can stop it at any moment."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Self, TypeVar

from casesquared._matching import simplex
from casesquared._matching.network import Flow, Network

Task = TypeVar("Task")
Result = TypeVar("Result")

LONG_SOLVE = 120_000
"""With more arcs than this the solver may need over half a second."""

MAX_THREADS = 8


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


class Workers:
    """Threads for short tasks, and a child process for each long solve. None outlives the `with` block."""

    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(thread_count())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(cancel_futures=True)

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        """The results in the order of the tasks, so the number of threads plays no part."""
        return [_outcome(future) for future in [self._threads.submit(function, task) for task in tasks]]

    def solve(self, network: Network) -> Flow:
        arrays = network.supply, network.tails, network.heads, network.capacity, network.cost
        # The solver heeds no signal and holds Python's lock; only a process of its own can be stopped.
        answer = self._ask_child(pickle.dumps(arrays)) if len(network.cost) > LONG_SOLVE else None
        return Flow(*(pickle.loads(answer) if answer else simplex.min_cost_flow(*arrays)))

    def _ask_child(self, question: bytes) -> bytes | None:
        """None where no second Python can be run, as in a frozen application."""
        if not sys.executable or getattr(sys, "frozen", False):
            return None
        try:
            child = subprocess.Popen(
                [sys.executable, "-P", "-m", simplex.__name__],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        except OSError:
            return None
        try:
            answer, _ = _outcome(self._threads.submit(child.communicate, question))
        finally:
            child.kill()
            child.wait()
        return answer if child.returncode == 0 else None


def _outcome(future: Future[Result]) -> Result:
    while not future.done():
        wait([future], timeout=0.1)  # on Windows, Ctrl-C cannot break a wait that has no timeout
    return future.result()
