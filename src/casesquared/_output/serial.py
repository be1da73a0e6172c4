"""A result as JSON. `casesquared._api.loading` reads it back."""

import json
import math
from dataclasses import is_dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from casesquared._api.result import Outcome, Result

FORMAT = 1
SIDES = {"case": ("narrow", "marginal"), "exposure": ("exposed", "unexposed")}

# In these, a field that is None does not apply and is left out. Elsewhere it is undefined, and null.
_OPTIONAL = {"set", "calipers", "ratio", "seed", "total_distance", "optimality_tolerance", "level"}
_OPTIONAL |= {"percent", "median", "q1", "q3", "missing", "file", "sha256"}


def to_json(document: dict[str, Any]) -> str:
    """ASCII only, so that no terminal acts on it and no code page garbles it."""
    return json.dumps(document, indent=2, allow_nan=False)


def to_dict(outcome: "Outcome") -> dict[str, Any]:
    document: dict[str, Any] = {"format": FORMAT}
    if rows := outcome.rows:
        excluded = [{"reason": reason, "rows": count} for reason, count in rows.excluded.items()]
        document["rows"] = {"read": rows.read, "analyzed": rows.analyzed, "excluded": excluded}
        document["columns"] = [{"column": name, "read_as": how} for name, how in outcome.columns.items()]
    if outcome._labels.case:
        document["labels"] = {
            part: {"column": sides.column, SIDES[part][0]: sides.first, SIDES[part][1]: sides.second}
            for part, sides in vars(outcome._labels).items()
            if sides and part in SIDES
        }
    document["design"] = outcome.design
    if result := outcome._as_result():
        document |= _inference(result)
    if outcome._balance:
        document["balance"] = outcome._balance
    if outcome.balance_test:
        document["balance_test"] = outcome.balance_test
    document |= {"notes": outcome.notes, "warnings": outcome.warnings, "source": outcome.source}
    return {key: _plain(value) for key, value in document.items()}


def _inference(result: "Result") -> dict[str, Any]:
    ratio = result.odds_ratio
    document = {
        "table": result.table,
        "tables": [{"table": t, "count": n} for t, n in zip(result.study.tables, result.study.counts, strict=True)],
        "assumptions": result.assumptions,
        # null stands for both undefined and infinite, so the infinite ones are named.
        "odds_ratio": vars(ratio) | {"infinite": [key for key, value in vars(ratio).items() if value == math.inf]},
        "sensitivity_value": result.sensitivity_value,
        "without_bias": result.without_bias,
        "bounds": result.bounds,
    }
    simulated = None if result.true_effect is None else {"true_attributable_effect": result.true_effect}
    extras = {
        "with_residual_bias": result.with_residual_bias,
        "pooled": result.pooled,
        "calibration": result.calibration,
        "simulated": simulated,
    }
    return document | {key: value for key, value in extras.items() if value is not None}


def _plain(value: object) -> object:
    if is_dataclass(value):
        return {key: _plain(each) for key, each in vars(value).items() if each is not None or key not in _OPTIONAL}
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
