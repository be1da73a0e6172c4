"""How often a match within a caliper finds an effect where there is none."""

from typing import NamedTuple

import numpy as np

from validation.common import generator, happens, matched, percent, print_row, studies_asked


class Scenario(NamedTuple):
    """Ages are spread evenly from 20 to 79. The slopes are log odds ratios for ten years of age."""

    cases: int = 600
    narrow_at_50: float = -1.8
    narrow_slope: float = 0.4
    exposure_slope: float = 1.7
    ratio: int = 1
    whole_years: bool = True
    other_covariate: bool = False


SCENARIOS = {
    "steep confounding": Scenario(),
    "steep confounding, exact ages": Scenario(whole_years=False),
    "steep confounding, 1:2": Scenario(narrow_at_50=-2.3, ratio=2),
    "steep confounding, 3,000 cases": Scenario(cases=3000),
    "steep confounding, another covariate": Scenario(other_covariate=True),
    "no confounding, another covariate": Scenario(cases=3000, narrow_slope=0, other_covariate=True),
}
SHORTAGE = {"steep confounding, too few old partners": Scenario(narrow_at_50=-1, narrow_slope=0.7)}
"""Here closeness is not enough. The most narrow cases get a partner first, and only younger ones are left."""


def draw(rng, scenario):
    age = rng.uniform(20, 80, scenario.cases)
    age = np.floor(age) if scenario.whole_years else age
    decades = (age - 50) / 10
    narrow = happens(rng, scenario.narrow_at_50 + scenario.narrow_slope * decades)
    exposed = happens(rng, scenario.exposure_slope * decades)
    covariates = {"sex": rng.integers(2, size=len(age))} if scenario.other_covariate else {}
    return matched(narrow, exposed, covariates, [("age", age, 10)], scenario.ratio)


def false_findings(name, studies):
    rng, scenario = generator(name), (SCENARIOS | SHORTAGE)[name]
    return np.mean([draw(rng, scenario)[2].bound().at_least > 0 for _ in range(studies)])


def main():
    studies = studies_asked("calipers", __doc__, 1000)
    print_row("No effect, `--caliper age=10`", "Bound above 0")
    print_row("---", "---")
    for name in SCENARIOS | SHORTAGE:
        print_row(name, percent(false_findings(name, studies), studies))


if __name__ == "__main__":
    main()
