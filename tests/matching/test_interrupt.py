"""Ctrl-C stops the match at once, even in the solver, and leaves nothing behind."""

import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

from casesquared._designs.matching import pricing, workers
from tests.matching.studies import Study, checked_match, random_frame

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


@pytest.fixture
def study():
    return Study(random_frame(np.random.default_rng(0), 12_000, 0.33), ("weight", "height"), ratio=2)


@pytest.fixture(autouse=True)
def _ctrl_c_is_heeded():
    """A test run that was started in the background ignores the signal."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def press_ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


def test_during_a_solve_the_solver_is_killed(study, monkeypatch, capfd):
    children = []

    class Interrupted(subprocess.Popen):
        def communicate(self, question):
            children.append(self)
            self.stdin.write(question)  # returns once the child has read all but a pipeful
            self.stdin.flush()
            press_ctrl_c()
            return super().communicate()

    monkeypatch.setattr(workers, "LONG_SOLVE", 0)
    monkeypatch.setattr(subprocess, "Popen", Interrupted)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        checked_match(study)
    assert [child.returncode for child in children] == [-signal.SIGKILL]
    assert threading.active_count() == threads
    assert capfd.readouterr().err == ""


def test_during_pricing_the_waiting_blocks_are_dropped(study, monkeypatch, capfd):
    tiles, begun, dropped = pricing.Screen.tiles, [], threading.Event()
    leave = workers.ThreadPoolExecutor.shutdown

    def interrupted(self, block, *how):
        begun.append(block)
        if len(begun) == 3:
            press_ctrl_c()
            dropped.wait(30)
        return tiles(self, block, *how)

    def shutdown(self, **how):
        leave(self, wait=False, cancel_futures=how.get("cancel_futures", False))
        dropped.set()
        leave(self, **how)

    monkeypatch.setattr(workers, "thread_count", lambda: 1)
    monkeypatch.setattr(workers.ThreadPoolExecutor, "shutdown", shutdown)
    monkeypatch.setattr(pricing.Screen, "tiles", interrupted)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        checked_match(study)
    assert len(begun) == 3
    assert threading.active_count() == threads
    assert capfd.readouterr().err == ""


def test_progress_comes_from_the_calling_thread():
    callers = set()
    study = Study(random_frame(np.random.default_rng(0), 900, 0.3), ("weight",), ("site",))
    checked_match(study, progress=lambda text: callers.add(threading.current_thread()))
    assert callers == {threading.current_thread()}
