"""Run one command, and measure its time and its peak memory. Needs Linux or macOS."""

import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    """The most that the process and its children held at once; without /proc, the most that any one held."""
    output: str
    cpu_seconds: float


def run(command, patience=math.inf):
    """None if it had to be stopped after `patience` seconds."""
    peaks, ended = [], threading.Event()

    def sample():
        while not ended.wait(0.1):
            peaks.append(_resident(process.pid))
            if perf_counter() - start > patience:
                os.kill(process.pid, signal.SIGKILL)
                return

    with tempfile.TemporaryFile("w+", encoding="utf-8") as output, tempfile.TemporaryFile("w+") as errors:
        start = perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        threading.Thread(target=sample, daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = perf_counter() - start
        ended.set()
        process.returncode = os.waitstatus_to_exitcode(status)
        if seconds > patience:
            return None
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read()}")
        own_peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Run(seconds, max([own_peak, *peaks]), output.read(), usage.ru_utime + usage.ru_stime)


def _resident(pid):
    """The bytes that a process and its children hold now."""
    home = Path(f"/proc/{pid}")
    try:
        children = [
            home.with_name(child) for task in home.glob("task/*/children") for child in task.read_text().split()
        ]
        # A child that has not yet started its own program still shows its parent's memory.
        started = [child for child in children if (child / "cmdline").read_bytes() != (home / "cmdline").read_bytes()]
        return os.sysconf("SC_PAGE_SIZE") * sum(
            int((each / "statm").read_text().split()[1]) for each in [home, *started]
        )
    except OSError:  # one of them has just ended
        return 0
