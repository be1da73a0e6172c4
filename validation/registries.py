"""Simulated registries in which the truth is known: named scenarios, and registries drawn at random.

A registry fixes the covariates, the case types and each case's chance of exposure. A design never sees the exposure,
so one registry and its design can serve several draws of it.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit

BALANCED = {"balanced": True}


@dataclass(frozen=True)
class Registry:
    frame: pd.DataFrame
    """The covariates as the analyst sees them, and `narrow`."""
    chances: np.ndarray
    """Of exposure, for someone who would be a case either way."""
    risk_ratios: np.ndarray
    """By which exposure multiplies each one's risk of being a narrow case."""
    options: dict
    """The keywords of `analyze` that choose the design."""
    families: dict = field(default_factory=dict)

    def draw(self, rng):
        """Who is exposed, and who was caused.

        A narrow case is caused, exposed anyway or unexposed in the proportions (r − 1)·p : p : 1 − p.
        """
        extra = (self.risk_ratios - 1) * self.chances * self.frame["narrow"].to_numpy()
        caused = rng.random(len(extra)) < extra / (1 + extra)
        return caused | (rng.random(len(extra)) < self.chances), caused


def registry(rng, frame, type_logits, exposure_logits, risk_ratios, options, **families):
    """`type_logits` are those of the narrow type without the effect, which then adds narrow cases."""
    chances, risk_ratios = expit(exposure_logits), np.broadcast_to(risk_ratios, len(frame))
    narrow = rng.logistic(size=len(frame)) < type_logits + np.log1p((risk_ratios - 1) * chances)
    if not options.keys() & {"bands", "covariates"}:
        options = {"covariates": [name for name in frame if name != options.get("exact")], **options}
    return Registry(frame.assign(narrow=narrow), chances, risk_ratios, options, families)


def _people(rng, size, noise):
    """Five covariates that matter and perhaps seven that do not; age in deviations; and the usual terms."""
    age = rng.normal(50, 15, size).round().clip(18, 100)
    frame = pd.DataFrame({"age": age, "sex": rng.integers(2, size=size), "income": rng.normal(size=size).round(2)})
    frame["race"] = rng.choice(["a", "b", "c"], size, p=[0.6, 0.25, 0.15])
    frame["alone"] = 1 * (rng.random(size) < 0.3)
    u = (age - 50) / 15
    usual = 0.5 * u + 0.3 * (frame["sex"] - 0.5) + 0.25 * frame["income"] + 0.3 * (frame["race"] == "b")
    usual += 0.3 * (frame["alone"] - 0.3)
    if noise:
        frame[["n1", "n2", "n3"]] = rng.normal(size=(size, 3)).round(2)
        frame[["n4", "n5"]] = rng.integers(2, size=(size, 2))
        frame["n6"], frame["n7"] = rng.choice(list("abcd"), size), rng.poisson(2, size)
    return frame, u, usual.to_numpy()


def confined(rng):
    frame, u, usual = _people(rng, 10_000, noise=True)
    sex = frame["sex"].to_numpy()
    return registry(rng, frame, usual - 0.8, -2 + 2 * sex + 0.6 * u, np.where(sex == 0, 4, 1), BALANCED)


def interaction(rng):
    frame, u, usual = _people(rng, 1000, noise=True)
    logits = usual - 0.8 + u * (frame["sex"].to_numpy() - 0.5)
    return registry(rng, frame, logits, logits, 1, BALANCED)


def coarse_bands(rng):
    frame, u, _ = _people(rng, 5000, noise=False)
    return registry(rng, frame, 0.7 * u - 0.8, 0.7 * u - 0.8, 1, {"bands": {"age": [0, 18, 65]}, "exact": "age"})


def missing_ages(rng, share):
    frame, u, _ = _people(rng, 5000, noise=False)
    frame["age"] = frame["age"].mask(rng.random(len(frame)) < share)
    return registry(rng, frame, 0.7 * u - 0.8, 0.7 * u - 0.8, 1, BALANCED)


def pairs(rng, size):
    frame, _, usual = _people(rng, size, noise=False)
    return registry(rng, frame, 1.7 * usual - 0.3, usual - 0.8, 1, {})


def harsh(rng):
    frame, u, _ = _people(rng, 2000, noise=True)
    logits = -1.2 + u**2 / 2 + u * frame["income"].to_numpy() / 2
    return registry(rng, frame, logits, logits, 1, BALANCED)


def seasons(rng, size, years):
    frame, _, _ = _people(rng, size, noise=False)
    days = rng.integers(365 * years, size=size)
    frame["date"] = pd.Timestamp("2015-01-01") + pd.to_timedelta(days, "D")
    logits = -1.8 + 0.7 * np.exp(1.2 * np.cos(2 * np.pi * days / 365.25))
    return registry(rng, frame, logits, logits, 1, BALANCED)


def young_and_old(rng):
    frame, u, _ = _people(rng, 800, noise=False)
    logits = -1.1 + 1.5 * (np.abs(u) > 1.3)
    return registry(rng, frame, logits, logits, 1, BALANCED)


def old_partners(rng, size, **design):
    """Most of the oldest cases are narrow, so their partners are younger."""
    frame, u, _ = _people(rng, size, noise=False)
    return registry(rng, frame, 1.3 * u - 1.2, 1.5 * u - 1, 1, design)


def rare_confounder(rng):
    frame, _, usual = _people(rng, 1500, noise=False)
    frame["rare"] = rare = 1 * (rng.random(len(frame)) < 0.06)
    return registry(rng, frame, usual - 1.3 + 3 * rare, usual - 2 + 3 * rare, 1, {})


def infants(rng):
    frame, _, _ = _people(rng, 1500, noise=False)
    frame["age"] = age = np.where(rng.random(len(frame)) < 0.08, 0, rng.integers(1, 80, len(frame)))
    logits = -1.3 + 1.8 * (age == 0)
    return registry(rng, frame, logits, logits, 1, BALANCED)


def night(rng):
    frame, _, _ = _people(rng, 1500, noise=False)
    frame["hour"] = hour = rng.integers(24, size=len(frame))
    logits = -1.3 + 1.3 * ((hour >= 1) & (hour <= 4))
    return registry(rng, frame, logits, logits, 1, BALANCED)


def three_way(rng):
    frame, u, _ = _people(rng, 2000, noise=False)
    logits = -1.2 + 1.2 * u * frame["sex"].to_numpy() * frame["alone"].to_numpy()
    return registry(rng, frame, logits, logits, 1, BALANCED)


def small_sites(rng):
    frame, _, _ = _people(rng, 2000, noise=False)
    site = rng.integers(150, size=len(frame))
    frame["site"], logits = [f"s{each}" for each in site], rng.normal(-0.8, 0.7, 150)[site]
    return registry(rng, frame, logits, logits, 1, BALANCED | {"exact": "site"})


def missing_yes_or_no(rng):
    frame, _, _ = _people(rng, 3000, noise=False)
    logits = -1.5 + 1.4 * frame["alone"].to_numpy()
    frame["alone"] = frame["alone"].mask(rng.random(len(frame)) < 0.3)
    return registry(rng, frame, logits, logits, 1, BALANCED)


def given_sets(rng, narrow, marginal, sets):
    """A set shares its chance of exposure, as the people in one car do. Within it, the narrow cases are older."""
    is_narrow = np.tile(np.arange(narrow + marginal) < narrow, sets)
    number, u = np.arange(sets).repeat(narrow + marginal), rng.normal(0.6 * is_narrow)
    frame = pd.DataFrame({"car": number, "age": (50 + 15 * u).round(), "narrow": is_narrow})
    chances = expit(rng.normal(-0.8, 1.2, sets)[number] + 0.8 * u)
    return Registry(frame, chances, np.ones(len(frame)), {"set": "car", "covariates": "age"})


def threefold(rng, size, noise):
    frame, _, usual = _people(rng, size, noise)
    return registry(rng, frame, usual - 0.8, usual - 0.8, 3, BALANCED)


SCENARIOS = {
    "an effect in one sex, in which exposure is rarer; 10,000 cases": confined,
    "an interaction among twelve covariates; 1,000": interaction,
    "strata of ages 18 to 64 and 65 or over; 5,000": coarse_bands,
    "30% of a confounder missing; 5,000": partial(missing_ages, share=0.3),
    "10% missing; 5,000": partial(missing_ages, share=0.1),
    "pairs; 200": partial(pairs, size=200),
    "pairs; 2,000": partial(pairs, size=2000),
    "a strong curve and a product of numbers; 2,000": harsh,
    "five winters, with the date as a covariate; 2,000": partial(seasons, size=2000, years=5),
    "two winters; 500": partial(seasons, size=500, years=2),
    "a jump among the youngest and the oldest tenth; 800": young_and_old,
    "a jump among infants; 1,500": infants,
    "a night-time window in the hour; 1,500": night,
    "a three-way interaction; 2,000": three_way,
    "150 small sites; 2,000": small_sites,
    "30% of a yes/no confounder missing; 3,000": missing_yes_or_no,
    "pairs, with too few old partners; 1,500": partial(old_partners, size=1500),
    "1:2 sets within ten years, with too few old partners; 600": partial(
        old_partners, size=600, ratio=2, caliper={"age": 10}
    ),
    "pairs, with a rare and strong confounder; 1,500": rare_confounder,
    "300 given pairs, whose narrow cases are older": partial(given_sets, narrow=1, marginal=1, sets=300),
    "100 given sets of 2:4, likewise": partial(given_sets, narrow=2, marginal=4, sets=100),
    "a threefold effect, five covariates; 300": partial(threefold, size=300, noise=False),
    "a threefold effect, twelve covariates; 1,000": partial(threefold, size=1000, noise=True),
    "a threefold effect, twelve covariates; 5,000": partial(threefold, size=5000, noise=True),
}


def random_registry(rng, size=None, effect=None, design=BALANCED):
    """The same covariates drive case type and exposure, mostly in the same direction, so confounding adds up."""
    size = size or round(200 * 100 ** rng.random())
    shared = rng.normal(size=size)  # makes the covariates correlated
    drawn = [_covariate(rng, shared) for _ in range(rng.integers(3, 16))]
    frame = pd.DataFrame({f"x{place}": values for place, (values, _) in enumerate(drawn)})
    active = [line for _, line in drawn[: rng.integers(2, len(drawn) + 1)]]  # the others are noise

    terms = [(line, 0.8 * rng.random() / np.sqrt(1 + place / 2)) for place, line in enumerate(active)]
    curves, interactions = rng.choice([0, 0, 1, 2], 2)
    for _ in range(curves):
        bend = rng.choice([np.square, np.abs, lambda line: 1.0 * (line > rng.normal(0, 0.7))])
        terms.append((_unit(bend(active[rng.integers(len(active))])), rng.uniform(0.15, 0.5)))
    for _ in range(interactions):
        first, second = rng.choice(len(active), 2, replace=False)
        terms.append((_unit(active[first] * active[second]), rng.uniform(0.15, 0.5)))
    type_logits, exposure_logits = (
        sum(term * size * rng.uniform(0.5, 1.3) * rng.choice([1, -1], p=[0.9, 0.1]) for term, size in terms)
        for _ in range(2)
    )
    exposed_share = rng.uniform(0.05, 0.8)
    type_logits, exposure_logits = _at(type_logits, rng.uniform(0.1, 0.6)), _at(exposure_logits, exposed_share)

    effect = effect or rng.choice(["absent", "uniform", "confined"])
    within = active[rng.integers(len(active))]
    affected = {"absent": False, "uniform": True}.get(effect, (within > within.mean()) == rng.integers(2))
    lacking = rng.choice(frame.columns, rng.choice([0, 0, 1, 3]), replace=False)
    for name in lacking:  # more often where another covariate is high
        other = drawn[frame.columns.get_loc(name) - 1][1]
        frame[name] = frame[name].mask(rng.logistic(size=size) < _at(0.5 * other, rng.uniform(0.02, 0.3)))
    binary = [name for name in frame if frame[name].nunique() == 2]
    options = design | ({"exact": binary[0]} if binary and rng.random() < 0.3 else {})
    families = {
        "effect": str(effect),
        "cases": "under 1,000" if size < 1000 else "1,000 to 4,999" if size < 5000 else "5,000 or more",
        "covariates": "3 to 8" if len(drawn) <= 8 else "9 to 15",
        "curves or interactions": "some" if curves or interactions else "none",
        "missing values": "some" if len(lacking) else "none",
        "exposed": "under 25%" if exposed_share < 0.25 else "25% to 55%" if exposed_share < 0.55 else "over 55%",
    }
    risk_ratios = np.where(affected, rng.uniform(2, 4), 1)
    return registry(rng, frame, type_logits, exposure_logits, risk_ratios, options, **families)


def _covariate(rng, shared):
    """Its values, and the standardized form in which it acts."""
    loading = rng.uniform(0, 0.6)
    latent = loading * shared + np.sqrt(1 - loading**2) * rng.normal(size=len(shared))
    match rng.choice(["normal", "skewed", "count", "binary", "category"], p=[0.25, 0.1, 0.1, 0.3, 0.25]):
        case "normal":
            values = (50 + 15 * latent).round()
        case "skewed":
            return np.exp(0.8 * latent).round(2), _unit(latent)
        case "count":
            values = rng.poisson(np.exp(latent + rng.uniform(-2.5, 1)))
            return values, _unit(np.log1p(values))
        case "binary":
            values = 1 * (latent > rng.uniform(0, 1.3))
        case _:
            level = np.searchsorted(np.sort(rng.normal(size=rng.integers(2, 9))), latent)
            return np.array(list("abcdefghi"))[level], _unit(rng.normal(size=9)[level])
    return values, _unit(values)


def _unit(values):
    """Standardized, and held within four deviations."""
    return ((values - values.mean()) / (values.std() or 1)).clip(-4, 4)


def _at(logits, share):
    """The logits, moved so that their mean chance is `share`."""
    return logits + brentq(lambda shift: expit(logits + shift).mean() - share, -30, 30)
