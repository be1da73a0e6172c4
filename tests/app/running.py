"""The app as users start it, on a free port of loopback."""

import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass
class App:
    process: subprocess.Popen
    address: str
    temporary: Path

    def children(self):
        """On Linux, the processes that it has started."""
        tasks = Path(f"/proc/{self.process.pid}/task")
        return [int(pid) for path in tasks.glob("*/children") for pid in path.read_text().split()]


@contextmanager
def running(folder, *arguments):
    """`folder` is both its working folder and its folder for temporary files. It must stay empty."""
    command = [sys.executable, "-m", "casesquared", "app", "--no-browser", "--port", "0", *map(str, arguments)]
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
        try:
            yield App(process, process.stdout.readline().strip(), folder)
        finally:
            process.terminate()
        out, errors = process.communicate()
    # Whatever was done in it, it has said no more than this, and has left nothing behind.
    assert out == ""
    assert [line[:11] for line in errors.splitlines()] in (["The app is ", "The app has"], ["The app is "]), errors
    assert list(folder.iterdir()) == []
