"""A stored `results.json` → the result that it was written from."""

import json
import math
import os
from typing import Any

from casesquared._api.result import Matching, Result
from casesquared._base.errors import InputError
from casesquared._base.paths import place
from casesquared._cases.labels import Labels, Sides
from casesquared._findings import values as found
from casesquared._inference.odds_ratio import OddsRatio
from casesquared._inference.study import Bound, Study
from casesquared._output.serial import FORMAT, SIDES
from casesquared._plan.assumptions import Assumptions

Json = dict[str, Any]


def load(path: str | os.PathLike[str]) -> Result | Matching:
    """Open a `results.json`, the folder that holds one, or saved `--json` output.

    Nothing is computed again. The result prints, plots and saves as it did, and its `study` can give further
    bounds. It has no `matched` rows: open `matched.csv` with `read`.
    """
    file = place(path) / "results.json" if place(path).is_dir() else place(path)
    try:
        document = json.loads(file.read_bytes())
        if document["format"] > FORMAT:
            raise InputError(f"{file} has format {document['format']}, from a later casesquared; upgrade to open it.")
        stage = _design_stage(document)
        return Result(**stage, **_inference(document)) if "bounds" in document else Matching(**stage)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Cannot open {file} ({error.strerror}).") from None
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{file} is not a whole result of casesquared ({type(error).__name__}: {error}).") from None


def _design_stage(document: Json) -> Json:
    design = _with_tuples(document["design"])
    design["unmatched_by_stratum"] = tuple(found.Shortage(**each) for each in design["unmatched_by_stratum"])
    stage = {
        "design": found.DesignSummary(**design),
        "source": found.Source(**document["source"]),
        "columns": {each["column"]: each["read_as"] for each in document.get("columns", ())},
        "notes": tuple(document["notes"]),
        "warnings": tuple(document["warnings"]),
        "_labels": Labels(**{part: _sides(part, sides) for part, sides in document.get("labels", {}).items()}),  # type: ignore[arg-type]
        "_balance": tuple(map(_balance_row, document.get("balance", ()))),
    }
    if rows := document.get("rows"):
        excluded = {each["reason"]: each["rows"] for each in rows["excluded"]}
        stage["rows"] = found.Rows(rows["read"], rows["analyzed"], excluded)
    if test := document.get("balance_test"):
        stage["balance_test"] = found.BalanceTest(**test)
    return stage


def _inference(document: Json) -> Json:
    ratio = dict(document["odds_ratio"])
    infinite: Json = dict.fromkeys(ratio.pop("infinite"), math.inf)
    tables = document["tables"]
    inference = {
        "study": Study([each["table"] for each in tables], [each["count"] for each in tables]),
        "assumptions": Assumptions.checked(**document["assumptions"]),
        "odds_ratio": OddsRatio(**ratio | infinite),
        "sensitivity_value": document["sensitivity_value"],
        "without_bias": Bound(**document["without_bias"]),
        "bounds": _bounds(document),
        "true_effect": document.get("simulated", {}).get("true_attributable_effect"),
    }
    if residual := document.get("with_residual_bias"):
        inference["with_residual_bias"] = Bound(**residual)
    if pooled := document.get("pooled"):
        inference["pooled"] = found.Pooled(pooled["sensitivity_value"], _bounds(pooled))
    if fit := document.get("calibration"):
        spreads: Json = {name: found.Spread(**fit[name]) for name in ("theta", "delta")}
        inference["calibration"] = found.Calibration(**_with_tuples(fit) | spreads)
    return inference


def _sides(part: str, sides: Json) -> Sides:
    return Sides(sides["column"], *(tuple(sides[name]) for name in SIDES[part]))


def _bounds(part: Json) -> tuple[Bound, ...]:
    return tuple(Bound(**row) for row in part["bounds"])


def _balance_row(row: Json) -> found.BalanceRow:
    fields: Json = {key: found.Summary(**value) if isinstance(value, dict) else value for key, value in row.items()}
    return found.BalanceRow(level=fields.pop("level", None), **fields)


def _with_tuples(part: Json) -> Json:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in part.items()}
