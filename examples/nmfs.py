"""The study of Chen, Ye and Small, from the fixed-width file of the 1993 National Mortality Followback Survey.

    python examples/nmfs.py SURVEY_FILE OUT

This reader has not met the real file. It is tested only on records built from the layout of the US National
Center for Health Statistics, and the codes of the alcohol items are assumed. Check its counts against the
paper's: 22,957 deaths, 7,650 adult suicides and accidents, and 1,365 suicides matched.
"""

import sys
from pathlib import Path

import pandas as pd

import casesquared as cs

YES_NO = {1: "yes", 2: "no"}
CAGE = [f"cage_{item}" for item in range(1, 5)]

# Each field's first and last column, counting from 1, and its codes. Any other code is missing.
LAYOUT = {
    "manner": (76, 76, {3: "suicide", 2: "accident"}),
    "violent": (2257, 2258, {1: "often", 2: "sometimes", 3: "rarely", 4: "never"}),
    "age": (35, 37, {years: years for years in range(998)}),
    "sex": (32, 32, {1: "male", 2: "female"}),
    "race": (69, 69, {1: "white", 2: "other", 3: "black"}),
    **{name: (1649 + 2 * place, 1650 + 2 * place, YES_NO) for place, name in enumerate(CAGE)},
    "lived_alone": (176, 177, YES_NO),
    "marital_status": (54, 54, {1: "never married", 2: "married", 3: "widowed", 4: "divorced or separated"}),
    "education": (73, 73, {1: "0-8 years", 2: "9-11 years", 3: "12 years", 4: "13-15 years", 5: "16+ years"}),
    "income": (2349, 2350, {band: band for band in range(1, 19)}),
    "veteran": (51, 51, YES_NO),
    "region": (53, 53, {1: "Northeast", 2: "Midwest", 3: "South", 4: "West"}),
    "county": (63, 63, {1: "250,000 or more", 2: "100,000 to 249,999", 3: "under 100,000", 4: "non-metropolitan"}),
}


def read_survey(path):
    records = Path(path).read_bytes().removesuffix(b"\x1a").splitlines()
    needed = max(last for _, last, _ in LAYOUT.values())
    if max(map(len, records), default=0) < needed:
        raise cs.InputError(f"No record of {path} reaches column {needed}, so it is not the survey's file.")

    def field(first, last, codes):
        texts = (record[first - 1 : last].strip() for record in records)
        return [codes.get(int(text)) if text.isdigit() else None for text in texts]

    deaths = pd.DataFrame({name: field(*place) for name, place in LAYOUT.items()})
    # Misuse is a yes to any item. It is absent only if all four are no, and otherwise unknown.
    deaths["alcohol_misuse"] = None
    deaths.loc[deaths[CAGE].eq("no").all(axis=1), "alcohol_misuse"] = "no"
    deaths.loc[deaths[CAGE].eq("yes").any(axis=1), "alcohol_misuse"] = "yes"
    return deaths.drop(columns=CAGE)


def main(path, out):
    deaths = read_survey(path)
    exact = ["sex", "race"]
    result = cs.analyze(
        deaths,
        where="age>=18",
        case="manner",
        narrow="suicide",
        marginal="accident",
        exposure="violent",
        exposed=["often", "sometimes"],
        unexposed=["rarely", "never"],
        exact=exact,
        covariates=list(deaths.columns.drop(["manner", "violent", *exact])),
        ratio=2,
    )
    result.save(out)
    print(result)
    return result


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 3 else sys.exit(__doc__)
