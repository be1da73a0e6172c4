"""The studies that are timed: the FARS files, and simulated registries that each stress one thing."""

import os
from dataclasses import dataclass
from pathlib import Path

DATA = Path(os.environ.get("CASESQUARED_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))

FARS = {
    "FARS 2012 south": "fars_2012_south.csv",
    "FARS 2012": "fars_2012.csv",
    "FARS 1999–2012": "fars_1999_2012.parquet",
}
SMALL, MEDIUM, LARGE = FARS
FARS_CASES = {
    "id": "id",
    "case": "ejection",
    "narrow": "ejected",
    "marginal": "not ejected",
    "exposure": "restraint",
    "exposed": "not used",
    "unexposed": "used",
}
FARS_COVARIATES = ("body", "age_from", "model_year", "area", "road", "time", "weekend", "speeding")


@dataclass(frozen=True)
class Simulated:
    """Five normal covariates, each 0.3 higher among narrow cases, so no two cases are tied."""

    size: int
    """Optimal matching is also timed on ten times as many."""
    narrow_share: float = 0.25
    ratio: int = 2
    stratum_size: int | None = None
    caliper: float | None = None
    shift: float = 0.3
    """Of the first covariate."""
    is_uniform: bool = False
    """Whether the first covariate is uniform, so that its shift takes narrow cases beyond all marginal ones."""
    levels: int = 0
    """Of a sixth covariate, which is noise."""


SIMULATED = {
    "strata of 10": Simulated(20_000, stratum_size=10),
    "strata of 300": Simulated(6_000, stratum_size=300),
    "shortage": Simulated(2_000, narrow_share=0.4),
    "caliper": Simulated(2_000, caliper=0.1),
    "ratio 10": Simulated(800, narrow_share=0.08, ratio=10),
    "continuous": Simulated(2_000),
    "rare narrow type": Simulated(5_000, narrow_share=0.005),
}
HARD_TO_BALANCE = {
    "easy": Simulated(100_000),
    "two deviations apart": Simulated(100_000, shift=2),
    "15% beyond the marginal range": Simulated(100_000, shift=0.15, is_uniform=True),
    "2 levels": Simulated(20_000, levels=2),
    "300 levels": Simulated(20_000, levels=300),
}


def load(name, size):
    """The analysed cases and the ratio."""
    import numpy as np
    import pandas as pd

    from casesquared._data.formats.read import read
    from casesquared._data.select import select
    from casesquared._plan.plan import Plan

    if name in FARS:
        sides = {"case": "ejection", "narrow": "ejected", "marginal": "not ejected", "id": "id"}
        sides |= {"exposure": "restraint", "exposed": "not used", "unexposed": "used"}
        return select(read(DATA / FARS[name]), Plan.of(sides | {"covariates": FARS_COVARIATES, "exact": "role"})), 2

    plan, rng = (SIMULATED | HARD_TO_BALANCE)[name], np.random.default_rng(0)
    narrow = rng.random(size) < plan.narrow_share
    covariates = tuple(f"x{k}" for k in range(5))
    frame = pd.DataFrame(rng.normal(size=(size, 5)) + 0.3 * narrow[:, None], columns=covariates)
    if plan.is_uniform:
        frame["x0"] = rng.random(size) + plan.shift * narrow
    else:
        frame["x0"] += (plan.shift - 0.3) * narrow
    if plan.levels:
        frame["town"] = [f"town {k}" for k in rng.integers(plan.levels, size=size)]
        covariates += ("town",)
    frame["narrow"], frame["stratum"] = narrow, np.arange(size) // (plan.stratum_size or size)
    design = {
        "caliper": {"x0": plan.caliper} if plan.caliper else None,
        "exact": "stratum" if plan.stratum_size else (),
    }
    return select(read(frame), Plan.of(design | {"case": "narrow", "covariates": covariates})), plan.ratio
