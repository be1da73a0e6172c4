"""Using several cores: how many there are, and running one of the package's modules as a second Python."""

import os
import pickle
import subprocess
import sys
from typing import Any

_MOST_THREADS = 8
_ANSWER_FOLLOWS = b"\x00casesquared answer\x00"
"""Sets the answer apart from anything that the user's Python prints as it starts."""


def started(module: str, **environment: str) -> subprocess.Popen[bytes]:
    """Raises OSError where no second Python can be run, as in a frozen application."""
    if not sys.executable or getattr(sys, "frozen", False):
        raise OSError("There is no Python to start.")
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))} | environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,  # a library's warning may quote the data
        start_new_session=True,  # Ctrl-C in the terminal is for the first process, which ends this one
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def give_answer(answer: object) -> None:
    """Send the answer to the first process. The second process calls this last of all."""
    sys.stdout.buffer.write(_ANSWER_FOLLOWS + pickle.dumps(answer))


def answer_of(child: subprocess.Popen[bytes], question: bytes | None = None) -> Any:
    """End the child's input, and wait for its answer. None if it failed, or gave none."""
    output, _ = child.communicate(question)
    answer = output.partition(_ANSWER_FOLLOWS)[2]
    return pickle.loads(answer) if answer and child.returncode == 0 else None


def thread_count() -> int:
    """For array work. No result depends on it."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)
