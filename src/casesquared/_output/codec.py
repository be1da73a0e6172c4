"""Findings ↔ JSON. One converter goes both ways, from the fields of the dataclasses, so the two cannot drift.

A field that is None by default does not apply then, and is left out. Any other None is undefined, and null.
Keys that a later release added are passed over.
"""

import json
import math
from collections.abc import Callable
from dataclasses import Field, fields, is_dataclass, replace
from typing import Any, get_args

from cattrs import Converter
from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn, override

from casesquared._base.english import guessed
from casesquared._base.messages import Message, Part
from casesquared._base.notices import Notice, Reason
from casesquared._cases.cases import Exclusion
from casesquared._cases.labels import Labels, Sides
from casesquared._designs.choice import DESIGNS
from casesquared._findings.comparison import ComparedFindings
from casesquared._findings.findings import DesignFindings, Findings
from casesquared._findings.flow import Rows
from casesquared._inference.odds_ratio import OddsRatio
from casesquared._inference.study import Study, Table
from casesquared._output import migration

FORMAT = 1
Json = dict[str, Any]
_Both = tuple[Callable[[Any], Any], Callable[[Any], Any]]


def _listed(key: str, value: str) -> _Both:
    return (
        lambda found: [{key: name, value: each} for name, each in found.items()],
        lambda stored: {each[key]: each[value] for each in stored},
    )


_PARTS = {kind.__name__.lower(): kind for kind in get_args(Part) if kind is not str}
_SAID = ("finding", "remedy", "private")


def _parts(message: Message) -> list[str | Json]:
    """Plain words are a string, and any other part is an object that names its kind."""
    return [
        part if isinstance(part, str) else {"part": type(part).__name__.lower(), **vars(part)} for part in message.parts
    ]


def _message(stored: list[str | Json]) -> Message:
    return Message(
        each if isinstance(each, str) else _CONVERTER.structure(each, _PARTS[each["part"]]) for each in stored
    )


def _with_why(reason: Reason, **counts: int) -> Json:
    why = {"kind": reason.kind, "column": reason.column, "sign": reason.sign, "value": reason.value}
    return {"reason": str(reason), **counts, "why": why}


def _reason(stored: Json) -> Reason:
    why = stored["why"]
    return Reason(stored["reason"], why["kind"], why["column"], why["sign"], why["value"])


def _sides(first: str, second: str) -> _Both:
    return (
        lambda found: {"column": found.column, first: list(found.first), second: list(found.second)},
        lambda stored: Sides(stored["column"], tuple(stored[first]), tuple(stored[second])),
    )


def _infinite(stored: Json) -> Json:
    return dict.fromkeys(stored["infinite"], math.inf)


# Where format 1 differs in shape from the values, by the name of a field or by a type: how to write it, and read it.
_SHAPES: dict[object, _Both] = {
    "columns": _listed("column", "read_as"),
    "excluded": (
        lambda found: [_with_why(reason, rows=rows) for reason, rows in found.items()],
        lambda stored: {_reason(each): each["rows"] for each in stored},
    ),
    "case": _sides("narrow", "marginal"),
    "exposure": _sides("exposed", "unexposed"),
    "true_effect": (
        lambda found: {"true_attributable_effect": found},
        lambda stored: stored["true_attributable_effect"],
    ),
    Exclusion: (
        lambda found: _with_why(**vars(found)),
        lambda stored: Exclusion(_reason(stored), stored["rows"], stored["narrow"], stored["marginal"]),
    ),
    Notice: (
        lambda found: (
            {key: str(said) for key, said in vars(found).items()}
            | {"parts": {key: _parts(getattr(found, key)) for key in _SAID}}
        ),
        lambda stored: Notice(stored["kind"], *(_message(stored["parts"][key]) for key in _SAID)),
    ),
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


def written(found: DesignFindings | ComparedFindings) -> Json:
    if isinstance(found, ComparedFindings):
        document: Json = {"format": FORMAT, **_CONVERTER.unstructure(found, ComparedFindings)}
        # These have no curve: no figure of a comparison needs one, and they would cost more than all the rest.
        for stored, each in zip(document["results"], found.results, strict=True):
            stored["result"] = each.result and {"format": FORMAT, **stored["result"], "table": list(each.result.table)}
        return document
    if not isinstance(found, Findings):
        return {"format": FORMAT, **_CONVERTER.unstructure(found, DesignFindings)}
    derived = {"table": list(found.table), "curve": list(map(list, found.curve))}
    return {"format": FORMAT, **_CONVERTER.unstructure(found, Findings), **derived}


def plain(value: object) -> Json:
    """Any other dataclass, which is never loaded again."""
    return {"format": FORMAT, **_CONVERTER.unstructure(value)}


def loaded(document: Json) -> DesignFindings | ComparedFindings:
    document = _with_parts(document)
    if "results" in document:
        return _CONVERTER.structure(document, ComparedFindings)
    found = _CONVERTER.structure(document, Findings if "bounds" in document else DesignFindings)
    if found.design.kind not in DESIGNS:
        raise ValueError(f"the design {found.design.kind!r} is unknown to this release")
    return found


def _with_parts(document: Json) -> Json:
    """The document as this release would have written it. Earlier ones stored notices and reasons as bare words."""
    results = [each["result"] for each in document.get("results", ()) if each["result"]]
    columns = {each["column"] for result in (document, *results) for each in result.get("columns", ())}

    def notice(stored: Json) -> Json:
        return {"parts": {key: _parts(guessed(stored[key], columns)) for key in _SAID}} | stored

    def excluded(stored: Json) -> Json:
        return _with_why(migration.reason_of(stored["reason"], columns)) | stored

    new = dict(document)
    if "notices" in document:
        new["notices"] = [each if "parts" in each else notice(each) for each in document["notices"]]
    else:
        new["notices"] = [_CONVERTER.unstructure(migration.notice_of(each, columns)) for each in document["warnings"]]
    if rows := document.get("rows"):
        new["rows"] = rows | {
            key: list(map(excluded, rows[key])) for key in ("excluded", "excluded_by_type") if key in rows
        }
    if results:
        new["results"] = [
            each | {"result": each["result"] and _with_parts(each["result"])} for each in document["results"]
        ]
    return new
