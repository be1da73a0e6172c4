"""A public function's keywords, from the declarations of the plan: its signature, and its help in numpydoc's form.

The command's flags and R's arguments follow from the same signature.
"""

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from inspect import Parameter, cleandoc, signature
from typing import Any, TypeVar

from casesquared._plan.plan import Plan

_Function = TypeVar("_Function", bound=Callable[..., object])
_TYPES = {"text": "str", "values": "value or list", "numbers": "float or list", "pairs": "dict", "switch": "bool"}
_TYPES |= dict.fromkeys(("texts", "names"), "str or list of str")


def taking(names: Iterable[str], holder: Any = Plan) -> Callable[[_Function], _Function]:
    """These options take the place of `**options` in a signature, and of the line "{keywords}" in its docstring."""

    def declare(function: _Function) -> _Function:
        whole = signature(function)
        own = [each for each in whole.parameters.values() if each.kind != Parameter.VAR_KEYWORD]
        defaults = {name: getattr(holder, name) for name in names if name not in whole.parameters}
        added = [Parameter(name, Parameter.KEYWORD_ONLY, default=default) for name, default in defaults.items()]
        function.__signature__ = whole.replace(parameters=own + added)  # type: ignore[attr-defined]
        entries = (
            f"{name} : {kind}\n{textwrap.indent(textwrap.fill(text, 84), '    ')}"
            for name, kind, text in explained(function, holder, repr)
        )
        function.__doc__ = cleandoc(function.__doc__ or "").replace("{keywords}", "\n".join(entries))
        return function

    return declare


def known(function: Callable[..., object], options: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse a keyword that the function does not take, as Python itself would."""
    for name in options.keys() - signature(function).parameters.keys():
        raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
    return dict(options)


def explained(
    function: Callable[..., object], holder: Any, spell: Callable[[object], str]
) -> Iterator[tuple[str, ...]]:
    """The name, the type and the help of each option that the function takes. `spell` writes a value as code."""
    taken = signature(function).parameters
    for each in (each for each in fields(holder) if each.name in taken and each.metadata):
        option, default = each.metadata["option"], taken[each.name].default
        kind = _TYPES.get(option.form) or ("float" if each.type in (float, float | None) else "int")
        if default is not Parameter.empty:
            kind += ", optional" if default in (None, ()) else f", default {default!r}"
        yield each.name, kind, re.sub(r"--([a-z]+)", r"`\1`", option.explained(spell))
