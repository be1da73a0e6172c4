"""Small tables, and a short way to select from them."""

from itertools import cycle, islice

import pandas as pd
import pytest

from casesquared._base.errors import InputError
from casesquared._data.any_of import with_any_of
from casesquared._data.formats.read import read
from casesquared._data.select import select
from casesquared._plan.plan import Plan


def table(**columns):
    """The given columns, beside a 0/1 case type and a 0/1 exposure unless those are given too."""
    size = len(next(iter(columns.values()))) if columns else 4
    usual = {"case": list(islice(cycle([1, 0]), size)), "smoker": list(islice(cycle([1, 1, 0, 0]), size))}
    return pd.DataFrame(usual | columns)


def pick(source, *, case="case", exposure="smoker", calipers=(), **more):
    """Select with the keywords of `analyze`."""
    chosen = {"case": case, "caliper": dict(calipers), "calibrate": "cluster" in more} | (
        {"exposure": exposure} if exposure else {}
    )
    plan = Plan.of(chosen | more)
    return select(with_any_of(read(source), plan), plan)


def covariate(cells, *, decimal=None, date_order=None, **options):
    """The cells as they are read for a covariate called x."""
    return with_covariate(cells, decimal=decimal, date_order=date_order, **options).covariates[0]


def with_covariate(cells, *, decimal=None, date_order=None, **options):
    return pick(read(table(x=cells), decimal=decimal, date_order=date_order), covariates=("x",), **options)


def shown(column):
    return [column.label(code) for code in column.codes]


def excluded(cases):
    return {each.reason: each.rows for each in cases.excluded}


def refusal(call, *arguments, **options):
    """The message with which a call is refused. Every message is one line of bounded length."""
    with pytest.raises(InputError) as caught:
        call(*arguments, **options)
    message = caught.value.args[0]
    assert message.isprintable()
    assert message.endswith((".", "?"))
    assert len(message) < 1200
    return message


def warned(cases, kind):
    """The notices of one kind."""
    return [notice for notice in cases.notices if notice.kind == kind]


def read_as(cases):
    return {each.column: each.read_as for each in cases.readings}


def contents(cases):
    """All that an analysis takes from the cases, in a form that can be compared."""
    columns = (*cases.covariates, *cases.exact, *cases.described, cases.sets, cases.cluster)
    columns += tuple(caliper.column for caliper in cases.calipers)
    return {
        "narrow": cases.narrow.tolist(),
        "exposed": None if cases.exposed is None else cases.exposed.tolist(),
        "order": cases.by_id.tolist(),
        "counts": cases.counts.tolist(),
        "columns": [(each.kind, each.levels.tolist(), each.codes.tolist()) for each in columns if each],
    }
