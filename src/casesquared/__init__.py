"""Case² (case-case) studies: how many cases an exposure caused at the least, and how much bias would undo that.

The names in `__all__` are the public interface. Modules and attributes that begin with "_" may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from casesquared._base.errors import InputError, StudyWarning
from casesquared._version import __version__

if TYPE_CHECKING:
    from casesquared._data.formats.dataset import Dataset
    from casesquared._data.formats.read import read
    from casesquared._front.api.functions import analyze, match, table
    from casesquared._front.api.listing import Columns, columns
    from casesquared._front.api.loading import load
    from casesquared._front.api.planning import Power, power
    from casesquared._front.api.result import Comparison, Matching, Result
    from casesquared._front.api.simulation import Simulation, simulate
    from casesquared._method.model import Bound
    from casesquared._method.study import Study, Table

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
    "_front.api.functions": ("analyze", "match", "table"),
    "_method.model": ("Bound",),
    "_method.study": ("Study", "Table"),
    "_data.formats.dataset": ("Dataset",),
    "_data.formats.read": ("read",),
    "_front.api.result": ("Comparison", "Matching", "Result"),
    "_front.api.listing": ("Columns", "columns"),
    "_front.api.loading": ("load",),
    "_front.api.planning": ("Power", "power"),
    "_front.api.simulation": ("Simulation", "simulate"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
