"""Which values are known to be common. A shared document names no other, whether it was read or typed."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from casesquared._base.errors import InputError
from casesquared._base.limits import FEWEST_TO_NAME
from casesquared._base.messages import Flag
from casesquared._base.wording import is_plain
from casesquared._data.cells.levels import levels
from casesquared._data.cells.values import Values
from casesquared._data.columns.missing import is_usual, split_column
from casesquared._data.filters import selectors
from casesquared._data.filters.where import named_in
from casesquared._data.formats.cells import cell_text
from casesquared._data.formats.dataset import Dataset
from casesquared._data.roles import Roles
from casesquared._plan.plan import Plan


class Typed(NamedTuple):
    """One value, range, pattern or comparison in an option, and the columns that it is meant to match."""

    text: str
    columns: list[str]
    is_code: bool
    """Whether it defines a group, as the 9 of --missing 9 does. One in --where may single out a case."""


def withheld_and_common(
    dataset: Dataset, columns: Mapping[str, Values], roles: Roles, plan: Plan
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The columns for which something was typed that is not known to be common, and the texts that are.

    `columns` still hold the values that --missing names. A text that fits no column in use withholds the column "".
    """
    least, common, withheld = max(plan.suppress_below or 0, FEWEST_TO_NAME), set(), []
    for name in (roles.case, *roles["exposure"], *roles["by"]):
        is_two_sides = name not in roles["by"] and len(columns[name].texts) <= 2
        common |= _common_levels(columns[name], 0 if is_two_sides else least)
    for text, names, is_code in _typed(dataset, columns, roles, plan):
        cases = {name: _cases_taken(columns[name], text) for name in names}
        taken = [name for name in names if cases[name]]
        names_ids = any(name == roles.one("id") or _looks_like_ids(columns[name]) for name in taken)
        is_harmless = selectors.is_comparison(text) or (is_code and not plan.suppress_below and is_plain(text))
        is_common = bool(taken) and all(cases[name] >= least for name in taken)
        if text == selectors.REST or is_usual(text) or (not names_ids and (is_harmless or is_common)):
            common.add(text or "(blank)")
        else:
            withheld += taken or (names if len(names) == 1 else [""])
    return tuple(dict.fromkeys(withheld)), tuple(sorted(common))


def _typed(dataset: Dataset, columns: Mapping[str, Values], roles: Roles, plan: Plan) -> Iterator[Typed]:
    for each in roles.conditions:
        yield from (Typed(text, [each.column], False) for text in named_in(each.sign, each.value))
    for column, value in (split_column(dataset, given) for given in plan.missing):
        yield Typed(cell_text(value), [name for name in columns if column in (None, name)], True)
    for name, words in roles.given("label_values").items():
        yield from (Typed(value, [name], True) for value in words)
    for names, given in (
        ([roles.case], plan.narrow + plan.marginal),
        (roles["exposure"], plan.exposed + plan.unexposed),
    ):
        for text in map(cell_text, selectors.one_by_one(columns[names[0]], given) if names else ()):
            # The two values of a yes/no column are the study's own definition of its sides.
            if not any(len(columns[name].texts) <= 2 and _cases_taken(columns[name], text) for name in names):
                yield Typed(text, list(names), True)


def _cases_taken(values: Values, text: str) -> int:
    taken = selectors.named(values, text)
    if not taken.any() and (form := selectors.form_of(values, text)):
        try:
            taken = selectors.covered(values, form, taken, Flag("where")).values
        except InputError:  # The option's own reading says what is wrong with it.
            return 0
    return int(values.counts[taken].sum())


def _looks_like_ids(values: Values) -> bool:
    """Whole numbers of four digits or more, no two of which are the same."""
    numbers = values.numbers.values
    return bool(values.counts.max() == 1 and np.all((numbers % 1 == 0) & (numbers >= 1000)))


def _common_levels(values: Values, least: int) -> set[str]:
    grouped = levels(values)
    counts = np.bincount(grouped.of_value, values.counts, len(grouped.names))
    return {name for name, count in zip(grouped.names, counts, strict=True) if count >= least}
