"""A stored `results.json` → the result that it was written from."""

import json
import os
from dataclasses import replace

from casesquared._api.planning import Power
from casesquared._api.result import Comparison, Matching, Result
from casesquared._base.errors import InputError, check_printable, too_deep
from casesquared._base.paths import place
from casesquared._findings.comparison import ComparedFindings
from casesquared._findings.findings import Findings
from casesquared._findings.planning import PowerFindings
from casesquared._output import codec


def load(path: str | os.PathLike[str]) -> Result | Matching | Comparison | Power:
    """Open a `results.json`, the folder that holds one, or saved `--json` output.

    Nothing is computed again. The result prints, plots and saves as it did, and its `study` can give further
    bounds. It has no `matched` rows: open `matched.csv` with `read`.
    """
    file = place(path) / "results.json" if place(path).is_dir() else place(path)
    try:
        stored = json.loads(file.read_bytes())
        check_printable(stored, str(file))
        if stored["format"] > codec.FORMAT:
            raise InputError(f"{file} has format {stored['format']}, from a later casesquared; upgrade to open it.")
        return _outcome(stored)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot open {file} ({error.strerror}).") from None
    except RecursionError:
        raise too_deep(str(file)) from None
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{file} is not a whole result of casesquared ({type(error).__name__}: {error}).") from None


def _outcome(stored: codec.Json) -> Result | Matching | Comparison | Power:
    found = codec.loaded(stored)
    outcome: Result | Matching | Comparison | Power
    if isinstance(found, PowerFindings):
        outcome = Power(**vars(found))
    elif isinstance(found, ComparedFindings):
        results = (replace(each, result=each.result and Result(**vars(each.result))) for each in found.results)
        outcome = Comparison(**vars(replace(found, results=tuple(results))))
    else:
        outcome = Result(**vars(found)) if isinstance(found, Findings) else Matching(**vars(found))
    vars(outcome)["_stored"] = stored
    if "curve" in stored:
        vars(outcome)["curve"] = tuple((float(bias), int(least)) for bias, least in stored["curve"])
    return outcome
