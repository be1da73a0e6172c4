"""--each-type: each narrow value, as it was named, is set against the same marginal cases."""

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError
from casesquared._base.limits import MAX_SUBGROUPS
from casesquared._base.messages import say
from casesquared._base.wording import quote
from casesquared._data.cells.column import MISSING, Column
from casesquared._data.filters.selectors import REST
from casesquared._data.filters.sides import CASE, Division, Setting, divide
from casesquared._plan.plan import Plan


def narrow_types(whole: Division, plan: Plan, allowed: Bools, setting: Setting, kept: Bools) -> Column:
    """The type of each row of the input, which is missing unless the row is narrow. `whole` has all types together."""
    if len(plan.narrow) > MAX_SUBGROUPS:
        raise InputError(say("{--each-type} takes at most {} types; name fewer.", str(MAX_SUBGROUPS)))
    names, codes = [], np.full(len(whole.values.codes), MISSING)
    for place, value in enumerate(plan.narrow):
        others = [each for each in (*plan.narrow, *plan.marginal) if each != value]
        own = divide(whole.values, ((value,), tuple(others) if value == REST else (REST,)), CASE, allowed, setting)
        names.append(" or ".join(own.sides.first))
        rows = own.rows[0] & whole.rows[0]
        if (codes[rows & kept] != MISSING).any():
            raise InputError(
                say(
                    "The narrow types {} and {} share cases; with {--each-type}, name types that do not overlap.",
                    quote(names[codes[rows & kept].max()]),
                    quote(names[-1]),
                )
            )
        codes[rows] = place
    return Column(whole.values.name, "category", np.array(names, object), codes)
