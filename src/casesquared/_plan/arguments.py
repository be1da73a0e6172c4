"""Keyword arguments, in the loose forms that are pleasant to type → checked options."""

from collections.abc import Iterable, Mapping
from typing import TypeGuard

from casesquared._base.errors import InputError, real_number, whole_number
from casesquared._base.limits import MAX_RATIO, MAX_SEED
from casesquared._plan.options import Design, Selection, Split

Names = str | Iterable[str]


def several(given: object) -> tuple[object, ...]:
    """None, one value or many, as a tuple."""
    if given is None:
        return ()
    return tuple(given) if _is_many(given) else (given,)


def _is_many(given: object) -> TypeGuard[Iterable[object]]:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes)


def split(column: str, first: object, second: object) -> Split:
    if column is None or _is_many(column):
        raise InputError(f"case and exposure each take the name of one column, not a {type(column).__name__}.")
    return Split(str(column), several(first), several(second))


def selection(
    case: Split, exposure: Split | None, where: Names, missing: object, id: str | None, cluster: str | None = None
) -> Selection:
    if isinstance(missing, Mapping):
        missing = [f"{column}={value}" for column, values in missing.items() for value in several(values)]
    if not all(isinstance(test, str) for test in several(where)):
        raise InputError('where takes comparisons as text, such as "age>=18"; filter a frame by a mask yourself.')
    return Selection(case, exposure, _texts(where), several(missing), id, cluster)


def design(
    covariates: Names,
    exact: Names,
    categorical: Names,
    ratio: int,
    caliper: Mapping[str, float] | None,
    set: str | None,
    seed: int,
) -> Design:
    if caliper is not None and not isinstance(caliper, Mapping):
        raise InputError(f"caliper gives each column a width, as in {{'age': 5}}, not {caliper!r}.")
    chosen = Design(
        covariates=_texts(covariates),
        exact=_texts(exact),
        categorical=_texts(categorical),
        ratio=whole_number(ratio, "ratio", least=1, most=MAX_RATIO),
        calipers=tuple((str(name), _width(name, width)) for name, width in (caliper or {}).items()),
        set=set,
        seed=whole_number(seed, "seed", most=MAX_SEED),
    )
    if chosen.kind == "sets" and chosen.calipers:
        raise InputError("--caliper does not apply to the ready-made sets of --set; leave out one of them.")
    if chosen.kind in ("strata", "table") and chosen.ratio != 1:
        raise InputError(
            "--ratio applies only to matching, and without --covariates or --caliper every case is used; "
            "add one of them, or leave out --ratio."
        )
    return chosen


def spelled_call(function: str, arguments: Mapping[str, object], defaults: Mapping[str, object] | None) -> str:
    """The Python call that repeats this one. Keywords at their defaults are left out."""
    defaults = defaults or {}
    shown = [
        name if name == "data" else f"{name}={_plain(value)!r}"
        for name, value in arguments.items()
        if name != "progress" and (name not in defaults or repr(value) != repr(defaults[name]))
    ]
    return f"casesquared.{function}({', '.join(shown)})"


def _plain(value: object) -> object:
    """NumPy's arrays and scalars as Python's own, which print in full."""
    return value.tolist() if hasattr(value, "tolist") else value


def _texts(given: Names) -> tuple[str, ...]:
    return tuple(map(str, several(given)))


def _width(name: str, width: object) -> float:
    number = real_number(width, f"The caliper on {name}")
    if number < 0:
        raise InputError(f"The caliper on {name} must be 0 or more, not {number:g}.")
    return number
