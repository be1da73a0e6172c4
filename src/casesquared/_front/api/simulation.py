"""Simulated registries, in which the true attributable effect is known."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from casesquared._base.arrays import Floats
from casesquared._base.errors import InputError, real_number, whole_number
from casesquared._base.limits import MAX_SEED, MAX_SIMULATED
from casesquared._plan.assumptions import Bias

# For each covariate's levels: the share of people, then the shift in the log odds of exposure and in those
# of being a narrow case. The covariates are those of the paper's study; the numbers are invented.
_CATEGORIES: dict[str, dict[str, tuple[float, float, float]]] = {
    "sex": {"male": (0.66, 0, 0), "female": (0.34, -0.4, -0.25)},
    "race": {"white": (0.82, 0, 0), "black": (0.15, 0.2, -0.5), "other": (0.03, 0, 0)},
    "alcohol_misuse": {"no": (0.71, 0, 0), "yes": (0.29, 0.6, 0.25)},
    "lived_alone": {"no": (0.79, 0, 0), "yes": (0.21, 0.1, 0.25)},
    "marital_status": {
        "married": (0.44, 0, 0),
        "never married": (0.29, 0.1, 0.05),
        "divorced or separated": (0.14, 0.3, 0.1),
        "widowed": (0.13, -0.2, 0),
    },
    "education": {
        "0-8 years": (0.11, 0.1, -0.1),
        "9-11 years": (0.15, 0.2, 0),
        "12 years": (0.45, 0, 0),
        "13-15 years": (0.17, -0.1, 0),
        "16+ years": (0.12, -0.3, 0.1),
    },
    "veteran": {"no": (0.81, 0, 0), "yes": (0.19, 0.1, 0.25)},
    "region": {"South": (0.4, 0, 0), "West": (0.24, 0, 0.1), "Midwest": (0.23, 0, 0.05), "Northeast": (0.13, 0, -0.1)},
    "county_population": {
        "250,000 or more": (0.62, 0, 0),
        "100,000 to 249,999": (0.08, 0, 0),
        "under 100,000": (0.02, 0, 0),
        "non-metropolitan": (0.28, -0.1, -0.1),
    },
}
_UNRECORDED = {"education": 0.09, "income": 0.15}
_NARROW, _MARGINAL, _NO_CASE = "suicide", "accident", "not a case"


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated registry, and the truth behind it."""

    frame: pd.DataFrame
    """What a registry would hold: `id`, `manner` (suicide or accident), `violent` (yes or no), covariates."""
    potential_outcomes: pd.DataFrame
    """For the same rows: `if_exposed`, `if_unexposed` and the `hidden` confounder."""
    attributable_effect: int
    """The exposed narrow cases that would not have been cases without the exposure."""
    gamma: float
    theta: float
    delta: float
    """The largest value that each of the three takes among these cases."""


def simulate(
    *,
    cases: int = 7650,
    effect: float = 0.65,
    gamma: float = 1.0,
    theta: float | None = None,
    delta: float | None = None,
    seed: int = 0,
) -> Simulation:
    """Draw potential outcomes for people like those of the paper's study, and keep those who are cases.

    Someone is either a case whatever the exposure, or a narrow case only if exposed. The first kind is narrow
    with chance θT if exposed and θC if not.

    Parameters
    ----------
    cases
        The size of the registry. About 18% are narrow cases.
    effect
        The expected share of exposed narrow cases that the exposure caused, from 0 to 0.99.
    gamma
        The odds ratio of exposure for a hidden 0/1 confounder, which also makes narrow cases likelier.
    theta, delta
        Limits on θT / θC and on (1 − θC) / (1 − θT). Exposure switches as many marginal cases to narrow as
        the limits given allow, and none if neither is given. Switching raises both ratios, so a limit of 1
        on either forbids it.

    Examples
    --------
    >>> simulate(effect=0, gamma=2).attributable_effect
    0
    """
    cases = whole_number(cases, "cases", least=1, most=MAX_SIMULATED)
    if not 0 <= real_number(effect, "effect") <= 0.99:
        raise InputError(f"effect must be a share from 0 to 0.99, not {effect:g}.")
    Bias.checked(gamma, 1 if theta is None else theta, 1 if delta is None else delta)
    rng = np.random.default_rng(whole_number(seed, "seed", most=MAX_SEED))

    batches: list[pd.DataFrame] = []
    while sum(map(len, batches)) < cases:
        people, exposure_logit, narrow_logit = _people(rng, max(cases, 1000))
        hidden = rng.random(len(people)) < 0.5
        exposed = rng.random(len(people)) < expit(exposure_logit + math.log(gamma) * (hidden - 0.5))
        theta_c = expit(narrow_logit + 2 * (hidden - 0.5))
        theta_t = _switched(theta_c, theta, delta)
        odds_caused = theta_t * effect / (1 - effect)
        caused = rng.random(len(people)) < odds_caused / (1 + odds_caused)
        draw = rng.random(len(people))
        everyone = people.assign(
            exposed=exposed,
            if_exposed=np.where(caused | (draw < theta_t), _NARROW, _MARGINAL),
            if_unexposed=np.where(caused, _NO_CASE, np.where(draw < theta_c, _NARROW, _MARGINAL)),
            hidden=hidden.astype(int),
            theta=theta_t / theta_c,
            delta=(1 - theta_c) / (1 - theta_t),
        )
        batches.append(everyone[exposed | ~caused])

    drawn = pd.concat(batches, ignore_index=True).head(cases)
    seen = {
        "id": np.arange(1, cases + 1),
        "manner": drawn["if_exposed"].where(drawn["exposed"], drawn["if_unexposed"]),
        "violent": np.where(drawn["exposed"], "yes", "no"),
    }
    return Simulation(
        frame=pd.DataFrame(seen).join(drawn[people.columns]),
        potential_outcomes=drawn[["if_exposed", "if_unexposed", "hidden"]],
        attributable_effect=int((drawn["if_unexposed"] == _NO_CASE).sum()),
        gamma=float(gamma),
        theta=float(drawn["theta"].max()),
        delta=float(drawn["delta"].max()),
    )


def _people(rng: np.random.Generator, size: int) -> tuple[pd.DataFrame, Floats, Floats]:
    """Covariates, and the log odds of exposure and of being a narrow case that they give."""
    age = np.minimum(18 + rng.gamma(1.8, 16, size), 100).astype(int)
    income = 1 + rng.binomial(17, 0.6, size)
    people = pd.DataFrame({"age": age, "income": pd.array(income, dtype="Int64")})
    exposure = -2.75 - 0.012 * (age - 45) - 0.03 * (income - 11)
    narrow = -1.88 + 0.004 * (age - 45)
    for name, levels in _CATEGORIES.items():
        shares, on_exposure, on_type = np.array(list(levels.values())).T
        level = rng.choice(len(levels), size, p=shares)
        people[name] = np.array(list(levels), object)[level]
        exposure, narrow = exposure + on_exposure[level], narrow + on_type[level]
    for name, share in _UNRECORDED.items():
        people[name] = people[name].mask(rng.random(size) < share)
    return people, exposure, narrow


def _switched(theta_c: Floats, theta: float | None, delta: float | None) -> Floats:
    """The largest θT that the limits allow."""
    if theta is None and delta is None:
        return theta_c
    theta_t: Floats = np.minimum(theta_c * (theta or np.inf), 1 - (1 - theta_c) / (delta or 1000))
    return np.maximum(theta_t, theta_c)
