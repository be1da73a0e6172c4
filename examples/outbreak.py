"""Write a simulated outbreak, in which the sprouts are to blame.

    python examples/outbreak.py outbreak.csv

Each row is someone with salmonellosis: of the outbreak strain, or of any other. A food's column has Y if they
ate it that week, and is blank if not.
"""

import sys

import numpy as np
import pandas as pd

EATEN = {"sprouts": 0.15, "chicken": 0.6, "eggs": 0.55, "melon": 0.3, "peanuts": 0.2, "tomatoes": 0.5}


def main(path):
    rng = np.random.default_rng(0)
    outbreak = np.arange(400) < 90
    people = pd.DataFrame({"strain": np.where(outbreak, "outbreak", "other"), "age": rng.integers(1, 90, 400)})
    for food, share in EATEN.items():
        people[food] = rng.random(400) < share
    people.loc[:59, "sprouts"] = True  # these 60 would not have fallen ill without them
    people[list(EATEN)] = np.where(people[list(EATEN)], "Y", "")
    people.to_csv(path, index=False)


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
