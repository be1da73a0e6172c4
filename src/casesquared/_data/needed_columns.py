"""Which columns an analysis will look at, told from their names alone, so that a caller need hand over no others."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from casesquared._data.any_of import with_any_of
from casesquared._data.cases import SET_COLUMN
from casesquared._data.checks import redcap, repeats, tallies
from casesquared._data.checks.copies import MICE_ID
from casesquared._data.columns.units import unit_columns
from casesquared._data.formats.dataset import Dataset
from casesquared._data.formats.label_columns import label_column
from casesquared._data.names import candidates
from casesquared._data.roles import assign_roles, with_whole_names
from casesquared._plan.plan import Plan


def needed_columns(names: Sequence[str], plan: Plan) -> tuple[set[str], set[str]]:
    """The columns in use; and the others in which the warnings about the rows look for signs, such as repeated ids."""
    header = Dataset(pd.DataFrame(columns=list(names)))
    header = with_any_of(header, plan)
    plan = with_whole_names(header, plan)
    roles = assign_roles(header, replace(plan, label=()))  # a wrong label is better explained once the values are seen
    in_use = {*roles.read_from(header), *roles.keys}
    in_use.update(*header._any_of.values())
    others = set(names) - in_use

    # In tallies, given sets and REDCap's exports, the signs may be in a column of any name.
    looks_tallied = not roles.one("id") and any(map(tallies.is_named_as_a_count, others))
    if roles.one("count") or roles["set"] or looks_tallied or redcap.may_be_an_export(names):
        return in_use, others

    codes = [str(code) for code in plan.missing]
    mentioned = [code[:end] for code in codes for end, sign in enumerate(code) if sign == "="] + list(dict(plan.label))
    watched = {SET_COLUMN, MICE_ID, *map(label_column, in_use)}
    watched.update(column for name in mentioned for column in candidates(header, name))
    watched.update(filter(repeats.may_number_imputations, others))
    watched.update(unit for name in roles.in_use for unit in unit_columns(name, others))
    if not roles.one("id"):
        watched.update(name for name in others if repeats.may_be_an_id(name) or tallies.may_be_a_count(name))
    return in_use, others & watched
