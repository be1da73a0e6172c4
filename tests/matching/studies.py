"""Studies to match, and the one checker through which every matching test runs them."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

from casesquared._data.cases import Caliper, Cases
from casesquared._data.cells.column import Column
from casesquared._designs.matching.match import match_cases
from tests.matching import plain


@dataclass
class Study:
    """A frame with the true-or-false column `narrow`, perhaps an `id`, and the design."""

    frame: pd.DataFrame
    covariates: tuple = ()
    exact: tuple = ()
    calipers: dict = field(default_factory=dict)
    ratio: int = 1

    @property
    def narrow(self):
        return self.frame["narrow"].to_numpy(bool)

    def cases(self):
        rows = np.arange(len(self.frame))
        return Cases(
            rows=rows,
            narrow=self.narrow,
            exposed=None,
            by_id=np.argsort(self.frame["id"].to_numpy()) if "id" in self.frame else rows,
            covariates=tuple(map(self._column, self.covariates)),
            exact=tuple(map(self._column, self.exact)),
            calipers=tuple(Caliper(self._column(name), width) for name, width in self.calipers.items()),
        )

    def _column(self, name):
        codes, levels = pd.factorize(self.frame[name], sort=True)
        if pd.api.types.is_numeric_dtype(levels):
            return Column(name, "number", levels.to_numpy(float), codes.astype(np.int64))
        return Column(name, "category", levels.to_numpy(object), codes.astype(np.int64))


def study_of(narrow, marginal, **design):
    """A study of one column, `x`, from its values among the narrow and the marginal cases."""
    kinds = [True] * len(narrow) + [False] * len(marginal)
    return Study(pd.DataFrame({"narrow": kinds, "x": [*narrow, *marginal]}), **design)


def random_frame(rng, size, share):
    """Columns of every kind, on which the case types differ."""
    narrow = rng.permutation(size) < np.clip(round(share * size), 1, size - 1)
    return pd.DataFrame(
        {
            "id": rng.permutation(size),
            "narrow": narrow,
            "weight": rng.normal(narrow * 0.6).round(6),
            "height": rng.normal(narrow * 0.3).round(6),
            "dose": rng.gamma(2 + narrow, 0.3).round(1),
            "age": np.where(rng.random(size) < 0.1, np.nan, rng.binomial(12, 0.4 + 0.1 * narrow)),
            "sex": rng.binomial(1, 0.4 + 0.3 * narrow),
            "job": rng.choice(np.array(["farm", "mine", "shop", "none", None]), size),
            "site": rng.choice(np.array(["north", "south", None]), size, p=[0.8, 0.15, 0.05]),
            "ward": rng.integers(size // 8 + 1, size=size),
        }
    )


def random_study(rng, size):
    def some(names, chance):
        return tuple(name for name in names if rng.random() < chance)

    return Study(
        random_frame(rng, size, rng.uniform(0.15, 0.7)),
        covariates=some(["weight", "age", "sex", "job"], 0.5),
        exact=some(["site", "sex", "ward"], 0.2),
        calipers={name: rng.choice([0, 0.2, 0.3, 0.7]) for name in some(["dose", "weight"], 0.4)},
        ratio=int(rng.integers(1, 4)),
    )


def checked_match(study, seed=0, progress=lambda text: None):
    """Match, and check all that must hold of any match."""
    match = match_cases(study.cases(), study.ratio, seed, progress)
    sets, narrow = match.sets, study.narrow
    assert sets.shape == narrow.shape
    assert sets.min() >= 0
    leaders, partners = np.flatnonzero(narrow & (sets > 0)), np.flatnonzero(~narrow & (sets > 0))
    assert sorted(sets[leaders]) == list(range(1, sets.max() + 1)), "one narrow case in each set"
    sizes = np.bincount(sets[partners], minlength=sets.max() + 1)[1:]
    assert np.all((sizes >= 1) & (sizes <= study.ratio))
    owners = leaders[np.argsort(sets[leaders])][sets[partners] - 1]
    assert plain.allowed(study, owners, partners).all()
    assert match.total_distance == close_to(plain.distances(study, owners, partners).sum())
    assert 0 < match.tolerance <= 1e-8
    return match


def close_to(total):
    return pytest.approx(total, rel=1e-9, abs=1e-6)


def figures(study, match):
    """Narrow cases with a partner, marginal cases used, and the total distance."""
    matched = match.sets > 0
    return np.sum(matched & study.narrow), np.sum(matched & ~study.narrow), close_to(match.total_distance)
