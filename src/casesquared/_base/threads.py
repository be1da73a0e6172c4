"""Array work on several cores. No result depends on their number."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Part = TypeVar("Part")
Answer = TypeVar("Answer")

MAX_THREADS = 8


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


def slices(length: int, most: int) -> list[slice]:
    """Cut a range into parts of about equal length.

    >>> slices(7, most=5)
    [slice(0, 3, None), slice(3, 7, None)]
    """
    parts = -(-length // most)
    return [slice(length * part // parts, length * (part + 1) // parts) for part in range(parts)]


def in_threads(work: Callable[[Part], Answer], parts: Sequence[Part]) -> list[Answer]:
    """For parts that each take a moment, since Ctrl-C waits for those that have begun."""
    if len(parts) < 2:
        return [work(part) for part in parts]
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(work, parts))
