"""The program of a tab's process: it does each job that comes down the pipe, and ends when the pipe does."""

import _thread
import os
import pickle
import signal
import time
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any, BinaryIO

from casesquared._base.errors import InputError, message_of, options_of
from casesquared._base.messages import Value
from casesquared._front.app.worker import GRACE, Answer, refusal


def answer(job: Callable[[], Answer]) -> Answer:
    """Whatever goes wrong, the page is told, and no log is."""
    from casesquared._front.app.controls import worded

    try:
        return job()
    except InputError as error:
        message = message_of(error)
        values = tuple(part.text for part in message.parts if isinstance(part, Value))
        return refusal(worded(message), options_of(error), values)
    except MemoryError:
        return refusal("There is not enough memory for this; use fewer columns, or filter the rows.")
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return refusal(
            f"casesquared failed, which is its fault and not yours ({type(error).__name__} in "
            f"{Path(place.filename).name}, line {place.lineno}). Your choices are kept. Please report this."
        )


def _listen(pipe: BinaryIO, jobs: SimpleQueue[Any]) -> None:
    try:
        while True:
            jobs.put(pickle.load(pipe))
    finally:
        # As with Ctrl-C, matching then ends the processes that it started.
        _thread.interrupt_main()
        jobs.put(None)
        time.sleep(GRACE)
        os._exit(0)


def main() -> None:
    # The pipes are moved aside, so that nothing a library prints or reads can get into them.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for standard in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), standard)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    jobs: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=(incoming, jobs), daemon=True).start()

    def send(message: str | Answer) -> None:
        pickle.dump(message, outgoing)
        outgoing.flush()

    from casesquared._front.app.jobs import Jobs

    worker = Jobs(send)
    while asked := jobs.get():
        name, choices, files = asked
        if files:
            worker.take(*files)
        send(answer(partial(worker.do, name, choices)))


if __name__ == "__main__":
    try:
        main()
    finally:
        os._exit(0)
