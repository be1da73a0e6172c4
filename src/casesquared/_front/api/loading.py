"""A stored `results.json` → the result that it was written from."""

import json
import os
from dataclasses import replace
from typing import Any

from casesquared._base.errors import InputError, check_printable, too_deep
from casesquared._base.paths import place
from casesquared._front.api.planning import Power
from casesquared._front.api.result import Comparison, Matching, Result
from casesquared._results import codec, migration
from casesquared._results.comparison import ComparedFindings
from casesquared._results.findings import Findings
from casesquared._results.planning import PowerFindings


def load(path: str | os.PathLike[str]) -> Result | Matching | Comparison | Power:
    """Open a `results.json`, the folder that holds one, or saved `--json` output.

    Nothing is computed again. The result prints, plots and saves as it did, and its `study` can give further
    bounds. It has no `matched` rows: open `matched.csv` with `read`.
    """
    return reopened(path)


def reopened(path: str | os.PathLike[str], **known: Any) -> Result | Matching | Comparison | Power:
    """`known` are the fields that the JSON lacks and the caller has kept: the plan, the input and the matched rows."""
    file = place(path) / "results.json" if place(path).is_dir() else place(path)
    try:
        stored = json.loads(file.read_bytes())
        check_printable(stored, str(file))
        if stored["format"] > codec.FORMAT:
            raise InputError(f"{file} has format {stored['format']}, from a later casesquared; upgrade to open it.")
        return _outcome(stored, known)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot open {file} ({error.strerror}).") from None
    except RecursionError:
        raise too_deep(str(file)) from None
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{file} is not a whole result of casesquared ({type(error).__name__}: {error}).") from None


def _outcome(stored: codec.Json, known: dict[str, Any]) -> Result | Matching | Comparison | Power:
    found = codec.loaded(stored)
    outcome: Result | Matching | Comparison | Power
    if isinstance(found, PowerFindings):
        outcome = Power(**vars(found))
    elif isinstance(found, ComparedFindings):
        results = (replace(each, result=each.result and Result(**vars(each.result))) for each in found.results)
        outcome = Comparison(**vars(replace(found, results=tuple(results))), **known)
        if corrected := migration.holm_corrected(outcome):
            return replace(outcome, **corrected)
    else:
        outcome = (Result if isinstance(found, Findings) else Matching)(**vars(found), **known)
    # These two are no arguments, so that `dataclasses.replace` does not carry them into a result that differs.
    object.__setattr__(outcome, "_stored", stored)
    if "curve" in stored:
        object.__setattr__(outcome, "curve", tuple((float(bias), int(least)) for bias, least in stored["curve"]))
    return outcome
