"""Tallied rows give what a row for each case gives."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from casesquared._data.cases import Cases
from casesquared._data.cells.column import Column
from casesquared._method.balance.table import balance_table
from casesquared._method.calibration.reference_values import calibrate
from casesquared._models.tallies import interpolated, quantiles


def tallied(size=150):
    rng = np.random.default_rng(0)
    return Cases(
        rows=np.arange(size),
        narrow=np.arange(size) % 3 == 0,
        exposed=rng.random(size) < 0.4,
        by_id=np.arange(size),
        covariates=(Column("age", "number", np.arange(40.0) ** 2, rng.integers(-1, 40, size)),),
        exact=(Column("site", "number", np.arange(5.0), np.arange(size) % 5),),
        groups={"cluster": Column("town", "category", np.array(list("abcdefg"), object), rng.integers(-1, 7, size))},
        counts=rng.geometric(0.15, size),
    )


def flat(values):
    return [leaf for value in values for leaf in (flat(value) if isinstance(value, tuple) else [value])]


def test_quantiles_are_those_of_the_repeated_values():
    rng, shares = np.random.default_rng(0), [0.1, 0.25, 0.5, 0.95, 1]
    for _ in range(100):
        values, counts = rng.normal(size=6), rng.permutation([1, *rng.integers(4, size=5)])
        repeated = np.repeat(values, counts)
        assert interpolated(values, counts, shares) == pytest.approx(np.quantile(repeated, shares))
        assert np.array_equal(quantiles(values, counts, shares), np.quantile(repeated, shares, method="inverted_cdf"))


def test_the_balance_table():
    def table(cases):
        sets = cases.exact[0].codes  # the first site is in no set
        return flat(map(astuple, balance_table(cases.adjusted_for, cases.narrow, sets, cases.counts)))

    assert table(tallied()) == pytest.approx(table(tallied().expanded()))


@pytest.mark.parametrize("cluster", ["none", "complete", "with gaps"])
def test_calibration(cluster):
    cases = tallied()
    complete = replace(cases.cluster, codes=cases.cluster.codes % 7)
    cases = replace(cases, groups={"none": {}, "complete": {"cluster": complete}, "with gaps": cases.groups}[cluster])
    (fit, notices), (expected, expected_notices) = calibrate(cases, 0), calibrate(cases.expanded(), 0)
    assert flat(astuple(fit)[:5]) == pytest.approx(flat(astuple(expected)[:5]), rel=1e-5)
    assert notices == expected_notices
