"""False findings where the cases of a hospital share their exposure, without and with the hospital as --exact."""

import numpy as np
import pandas as pd

from validation.allowance import studies_of
from validation.common import generator, percent, print_row, studies_asked
from validation.registries import registry

HOSPITALS, CASES, SPREAD = 20, 1000, 0.8
DESIGNS = {"`--exact sex`": ["sex"], "`--exact sex,hospital`": ["sex", "hospital"]}


def false_findings(exact, studies):
    """Each hospital moves the logit of exposure, and independently that of the narrow type."""
    rng, found = generator("clusters"), []
    for _ in range(studies):
        frame = pd.DataFrame({"hospital": rng.integers(HOSPITALS, size=CASES), "sex": rng.integers(2, size=CASES)})
        of_type, of_exposure = rng.normal(-0.8, SPREAD, (2, HOSPITALS))[:, frame["hospital"]]
        (study,) = studies_of(registry(rng, frame, of_type, of_exposure, 1, {"exact": exact, "covariates": ()}), rng, 1)
        found.append(study["leading"] > 0)
    return np.mean(found)


def main():
    studies = studies_asked("clusters", __doc__, 1000)
    print_row("No effect", "Bound above 0")
    print_row("---", "---")
    for name, exact in DESIGNS.items():
        print_row(name, percent(false_findings(exact, studies), studies))


if __name__ == "__main__":
    main()
