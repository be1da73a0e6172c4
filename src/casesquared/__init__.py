"""Case² (case-case) studies: how many cases an exposure caused at the least, and how much bias would undo that.

The names in `__all__` are the public interface. Modules and attributes that begin with "_" may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from casesquared._base.errors import InputError, StudyWarning
from casesquared._version import __version__

if TYPE_CHECKING:
    from casesquared._api.functions import analyze, match, table
    from casesquared._api.listing import Columns, columns
    from casesquared._api.loading import load
    from casesquared._api.planning import Power, power
    from casesquared._api.result import Comparison, Matching, Result
    from casesquared._api.simulation import Simulation, simulate
    from casesquared._inference.bounds import Bound
    from casesquared._inference.study import Study, Table
    from casesquared._reading.dataset import Dataset
    from casesquared._reading.read import read

__all__ = [
    "Bound",
    "Columns",
    "Comparison",
    "Dataset",
    "InputError",
    "Matching",
    "Power",
    "Result",
    "Simulation",
    "Study",
    "StudyWarning",
    "Table",
    "__version__",
    "analyze",
    "columns",
    "load",
    "match",
    "power",
    "read",
    "simulate",
    "table",
]

# Each is imported on first use, so that analysing one table never waits for pandas.
_HOMES = {
    "_api.functions": ("analyze", "match", "table"),
    "_inference.bounds": ("Bound",),
    "_inference.study": ("Study", "Table"),
    "_reading.dataset": ("Dataset",),
    "_reading.read": ("read",),
    "_api.result": ("Comparison", "Matching", "Result"),
    "_api.listing": ("Columns", "columns"),
    "_api.loading": ("load",),
    "_api.planning": ("Power", "power"),
    "_api.simulation": ("Simulation", "simulate"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
