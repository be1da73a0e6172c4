"""The one checker through which every test of the balanced design runs, with the balance worked out afresh."""

import numpy as np
import pandas as pd
import pytest

from casesquared._designs.balancing.solve import balance_cases


def differences(study, sets):
    """Each covariate's largest standardized difference after the design, straight from its definition."""
    frame, narrow = study.frame, study.narrow
    counts = pd.crosstab(sets, narrow)
    weights = np.where(narrow, 1, (counts[True] / counts[False].clip(lower=1)).loc[sets]) * (sets > 0)
    worst = {}
    for name in (*study.covariates, *study.exact):
        values = frame[name]
        if pd.api.types.is_numeric_dtype(values) and values.nunique() != 2:
            rows = [(values.to_numpy(float) / (values.abs().max() or 1), 1), (values.isna().to_numpy(float), 0)]
        else:
            rows = [(mark, 0) for mark in pd.get_dummies(values, dummy_na=True).to_numpy(float).T]
        worst[name] = max(_difference(row, narrow, weights, ddof) for row, ddof in rows)
    return worst


def _difference(values, narrow, weights, ddof):
    sides = [side & ~np.isnan(values) for side in (narrow, ~narrow)]
    if not all(weights[side].any() for side in sides):
        return 0
    first, second = (np.average(values[side], weights=weights[side]) for side in sides)
    deviation = np.sqrt(np.mean([values[side].var(ddof=ddof) if side.sum() > 1 else 0 for side in sides]))
    if abs(first - second) < 1e-13:
        return 0
    return abs(first - second) / deviation if deviation > 1e-13 else np.inf


def checked_design(study, min_marginal=5, max_smd=0.01, seed=0, progress=lambda text: None):
    """Form the sets, and check all that must hold of any balanced design."""
    design = balance_cases(study.cases(), min_marginal, max_smd, seed, progress)
    sets, narrow = design.sets, study.narrow
    frame = study.frame.assign(set=sets, marginal=~narrow, everyone=0)
    strata = frame.groupby(["everyone", *study.exact], dropna=False)
    frame["stratum"], frame["partners"] = strata.ngroup(), strata["marginal"].transform("sum")
    alike = frame.groupby(list({"stratum", *study.covariates}), dropna=False)
    frame["pattern"], twins = alike.ngroup(), alike["marginal"].transform("sum")

    each = frame[sets > 0].groupby("set")
    assert list(each.groups) == list(range(1, sets.max() + 1))
    assert (each["narrow"].sum() >= 1).all()
    assert (each["stratum"].nunique() == 1).all()
    assert (each["marginal"].sum() >= each["partners"].first().clip(1, min_marginal)).all()
    assert (frame[~narrow].groupby("pattern")["set"].nunique() == 1).all(), "equal marginal cases stay together"

    could_join = narrow & (frame["partners"] > 0)
    assert sets.any() == could_join.any()
    assert design.left_out == np.sum(could_join & (sets == 0))
    assert not np.any(narrow & (sets == 0) & (twins > 0)), "a case with a twin is always kept"
    assert bool(design.left_out_for) == bool(design.left_out)
    if sets.any():
        above = {name: size for name, size in differences(study, sets).items() if size > max_smd}
        assert dict(design.unbalanced) == pytest.approx(above, rel=1e-6), "what is out of balance is said, and no more"
    return design
