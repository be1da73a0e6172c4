"""Findings ↔ JSON. One converter goes both ways, from the fields of the dataclasses, so the two cannot drift.

A field that is None by default does not apply then, and is left out. Any other None is undefined, and null.
Keys that a later release added are passed over.
"""

import json
import math
from collections.abc import Callable
from dataclasses import Field, fields, is_dataclass, replace
from typing import Any

from cattrs import Converter
from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn, override

from casesquared._base.notices import Notice
from casesquared._data.cases import Exclusion
from casesquared._data.labels import Labels, Sides
from casesquared._designs.choice import DESIGNS
from casesquared._method.odds_ratio import OddsRatio
from casesquared._method.study import Study, Table
from casesquared._results import migration, parts
from casesquared._results.comparison import ComparedFindings
from casesquared._results.findings import DesignFindings, Findings
from casesquared._results.flow import Rows
from casesquared._results.planning import PowerFindings

FORMAT = 1
Json = parts.Json
_TESTS = ("heterogeneity", "type_heterogeneity")
_KEYED = ("results", *_TESTS)
_Both = tuple[Callable[[Any], Any], Callable[[Any], Any]]


def _sides(first: str, second: str) -> _Both:
    return (
        lambda found: {"column": found.column, first: list(found.first), second: list(found.second)},
        lambda stored: Sides(stored["column"], tuple(stored[first]), tuple(stored[second])),
    )


def _infinite(stored: Json) -> Json:
    return dict.fromkeys(stored["infinite"], math.inf)


# Where format 1 differs in shape from the values, by the name of a field or by a type: how to write it, and read it.
_SHAPES: dict[object, _Both] = {
    "columns": (
        lambda found: [
            {"column": name, "read_as": str(how), "parts": parts.written_message(how)} for name, how in found.items()
        ],
        lambda stored: {each["column"]: parts.loaded_message(each["parts"]) for each in stored},
    ),
    "excluded": (
        lambda found: [parts.written_reason(reason, rows=rows) for reason, rows in found.items()],
        lambda stored: {parts.loaded_reason(each): each["rows"] for each in stored},
    ),
    "case": _sides("narrow", "marginal"),
    "exposure": _sides("exposed", "unexposed"),
    "true_effect": (
        lambda found: {"true_attributable_effect": found},
        lambda stored: stored["true_attributable_effect"],
    ),
    Exclusion: (
        lambda found: parts.written_reason(**vars(found)),
        lambda stored: Exclusion(parts.loaded_reason(stored), stored["rows"], stored["narrow"], stored["marginal"]),
    ),
    Notice: (parts.written_notice, parts.loaded_notice),
    Study: (
        lambda found: [{"table": list(table), "count": n} for table, n in zip(found.tables, found.counts, strict=True)],
        lambda stored: Study([each["table"] for each in stored], [each["count"] for each in stored]),
    ),
    Table: (list, lambda stored: Table(*stored)),
    # null stands for both undefined and infinite, so the infinite ones are named.
    OddsRatio: (
        lambda found: (
            {key: None if value == math.inf else value for key, value in vars(found).items()}
            | {"infinite": [key for key, value in vars(found).items() if value == math.inf]}
        ),
        lambda stored: replace(OddsRatio(*(stored[each.name] for each in fields(OddsRatio))), **_infinite(stored)),
    ),
}


def _overrides(kind: Any) -> dict[str, Any]:
    shapes = _SHAPES if kind in (DesignFindings, Findings, ComparedFindings, Rows, Labels) else {}
    return {each.name: _override(each, shapes.get(each.name)) for each in fields(kind)}


def _override(field: Field[Any], shape: _Both | None) -> object:
    if not field.metadata.get("stored", True):
        return override(omit=True)
    return override(
        rename=field.metadata.get("key"),
        omit_if_default=field.default is None or "find" in field.metadata,
        unstruct_hook=shape[0] if shape else None,
        struct_hook=(lambda stored, _: shape[1](stored)) if shape else None,
    )


_CONVERTER = Converter(detailed_validation=False, unstruct_collection_overrides={tuple: list})
_CONVERTER.register_unstructure_hook_factory(
    is_dataclass, lambda c: make_dict_unstructure_fn(c, _CONVERTER, **_overrides(c))
)
_CONVERTER.register_structure_hook_factory(
    is_dataclass, lambda c: make_dict_structure_fn(c, _CONVERTER, **_overrides(c))
)
_CONVERTER.register_unstructure_hook(float, lambda number: float(number) if math.isfinite(number) else None)
for _kind in (Exclusion, Notice, Study, Table, OddsRatio):
    _CONVERTER.register_unstructure_hook_func(lambda c, kind=_kind: c is kind, _SHAPES[_kind][0])  # type: ignore[misc]
    _CONVERTER.register_structure_hook_func(lambda c, kind=_kind: c is kind, lambda stored, c: _SHAPES[c][1](stored))  # type: ignore[misc]


def to_json(document: Json) -> str:
    """ASCII only, so that no terminal acts on it and no code page garbles it."""
    return json.dumps(document, indent=2, allow_nan=False)


def written(found: DesignFindings | ComparedFindings | PowerFindings) -> Json:
    if isinstance(found, PowerFindings):
        return {"format": FORMAT, **_CONVERTER.unstructure(found, PowerFindings)}
    if isinstance(found, ComparedFindings):
        document: Json = {"format": FORMAT, **_CONVERTER.unstructure(found, ComparedFindings)}
        # These have no curve: no figure of a comparison needs one, and they would cost more than all the rest.
        for stored, each in zip(document["results"], found.results, strict=True):
            stored["result"] = each.result and {"format": FORMAT, **stored["result"], "table": list(each.result.table)}
        document["results"] = [_flat(each, subgroup=None) for each in document["results"]]
        return document | {name: list(map(_flat, document[name])) for name in _TESTS if name in document}
    if not isinstance(found, Findings):
        return {"format": FORMAT, **_CONVERTER.unstructure(found, DesignFindings)}
    derived = {"table": list(found.table), "curve": list(map(list, found.curve))}
    return {"format": FORMAT, **_CONVERTER.unstructure(found, Findings), **derived}


def _flat(entry: Json, **always: None) -> Json:
    """In the JSON, each of a result's keys stands under the name of its kind."""
    keys = {kind: value for kind, _, value in entry.pop("_keys")}
    return {"exposure": None, **always, **keys, **entry}


def _keyed(entry: Json, comparison: Json) -> Json:
    case = next(each["result"]["labels"]["case"]["column"] for each in comparison["results"] if each["result"])
    columns = {
        "exposure": entry["exposure"],
        "type": case,
        "level": entry["exposure"],
        "subgroup": comparison.get("by"),
    }
    keys = [(kind, column, entry[kind]) for kind, column in columns.items() if entry.get(kind) is not None]
    return entry | {"_keys": keys}


def plain(value: object) -> Json:
    """Any other dataclass, which is never loaded again."""
    return {"format": FORMAT, **_CONVERTER.unstructure(value)}


def loaded(document: Json) -> DesignFindings | ComparedFindings | PowerFindings:
    if "plans" in document:
        return _CONVERTER.structure(document, PowerFindings)
    document = migration.with_parts(document)
    if "results" in document:
        keyed = {name: [_keyed(each, document) for each in document[name]] for name in _KEYED if name in document}
        return _CONVERTER.structure(document | keyed, ComparedFindings)
    found = _CONVERTER.structure(document, Findings if "bounds" in document else DesignFindings)
    if found.design.kind not in DESIGNS:
        raise ValueError(f"the design {found.design.kind!r} is unknown to this release")
    return found
