"""Linear algebra on one thread.

BLAS rounds differently with different numbers of threads, and that could tip a tie between cases. Our matrices are
small, too: on a busy machine, threads that wait for each other make them ten times slower.
"""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401  SciPy has a BLAS of its own, which must be loaded to be found
from threadpoolctl import ThreadpoolController

_libraries = cache(ThreadpoolController)  # finding them takes longer than a small match


def one_thread() -> AbstractContextManager[object]:
    limit: AbstractContextManager[object] = _libraries().limit(limits=1, user_api="blas")
    return limit
