"""The columns in which an option names an id or a rare value. No shared document may repeat such an option."""

import re
from collections.abc import Iterable, Mapping

from casesquared._data.cells.values import Values
from casesquared._data.filters import selectors
from casesquared._data.roles import Roles
from casesquared._plan.plan import Plan

_FEWEST = 5
"""Without --suppress-below, a value in --where is rare if fewer cases hold it."""


def with_rare_names(columns: Mapping[str, Values], roles: Roles, plan: Plan) -> tuple[str, ...]:
    """`columns` still hold the values that --missing names."""
    found = []
    for each in roles.conditions:
        is_naming = each.sign in ("=", "!=", "in", "not in")
        least = max(plan.suppress_below or 0, _FEWEST)
        if each.column == roles.one("id") or (is_naming and _names_one(columns[each.column], [each.value], least)):
            found.append(each.column)
    for name, values in columns.items():
        typed = list(plan.missing)
        if len(values.texts) > 2:  # Two values are the study's own definition of its sides.
            typed += plan.narrow + plan.marginal if name == roles.case else ()
            typed += plan.exposed + plan.unexposed if name in roles["exposure"] else ()
        typed += [key.value for key in plan.keys if key.kind == "level" and key.column == name]
        if _names_one(values, typed, plan.suppress_below or 0):
            found.append(name)
    return tuple(dict.fromkeys(found))


def _names_one(values: Values, typed: Iterable[object], least: int) -> bool:
    """Whether any of these, or any item of a list among them, is a value that fewer than `least` cases hold."""
    if not least:
        return False
    items = {item.strip() for text in map(str, typed) for item in (text, *re.split(r"""[,=()\[\]"'*]""", text))}
    return any(0 < values.counts[selectors.named(values, item)].sum() < least for item in items if item)
