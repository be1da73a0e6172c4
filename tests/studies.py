"""Small registries to test on."""

import numpy as np
import pandas as pd

SIDES = {"case": "narrow", "exposure": "exposed"}


def registry(size=400, seed=0, effect=1.5, narrow_logit=-1.8):
    rng = np.random.default_rng(seed)
    age = rng.integers(20, 80, size)
    exposed = rng.random(size) < 0.35
    logit = narrow_logit + effect * exposed + (age - 50) / 60
    return pd.DataFrame(
        {
            "id": [f"case-{number:05}" for number in range(size)],
            "narrow": (rng.random(size) < 1 / (1 + np.exp(-logit))).astype(int),
            "exposed": exposed.astype(int),
            "age": age,
            "sex": rng.choice(["female", "male"], size),
            "region": rng.choice(["north", "south", "west"], size),
        }
    )


def cases(narrow, marginal, **columns):
    """So many cases of each type, every other one exposed."""
    size = narrow + marginal
    base = {"narrow": [1] * narrow + [0] * marginal, "exposed": [1 - place % 2 for place in range(size)]}
    return pd.DataFrame(base | {"age": range(30, 30 + size)} | columns)
