"""Imports Matplotlib, which would raise if MPLBACKEND named a backend that is not installed.

A notebook sets that variable for every command that it starts. Saved figures need no backend.
"""

import os
import sys
from contextlib import suppress

if "matplotlib" not in sys.modules and (_chosen := os.environ.get("MPLBACKEND")):
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _chosen
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _chosen  # as Matplotlib does itself
