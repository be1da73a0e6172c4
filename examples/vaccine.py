"""Write a simulated test-negative study, tallied, of a vaccine that prevents 60% of influenza.

    python examples/vaccine.py tests.csv

Each row counts the patients of one age and month who were vaccinated or not, and tested positive or negative.
"""

import sys

import numpy as np
import pandas as pd


def main(path):
    rng = np.random.default_rng(0)
    age, month = rng.integers(18, 90, 6000), rng.choice(["2024-12", "2025-01", "2025-02"], 6000)
    vaccinated = rng.random(6000) < age / 130
    influenza = rng.random(6000) < np.where(month == "2025-01", 0.5, 0.3) - age / 600
    prevented = influenza & vaccinated & (rng.random(6000) < 0.6)
    patients = pd.DataFrame({"age": age, "month": month, "vaccinated": np.where(vaccinated, "yes", "no")})
    patients["test"] = np.where(influenza, "positive", "negative")
    patients[~prevented].value_counts().sort_index().rename("patients").to_csv(path)


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
