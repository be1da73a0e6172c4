"""Breast cancer subtypes as strata, for when narrow cases outnumber marginal ones.

    python examples/breast_cancer.py rotterdam.csv

The file is the Rotterdam tumour bank, `rotterdam` in R's survival package. Tumours with an oestrogen receptor
level of 10 or more are hormone-sensitive (narrow), and outnumber the others (marginal) three to one. Pair
matching would throw most of them away, and strata keep them all.

The bank has no record of alcohol, the exposure that Chen, Ye and Small propose, so menopause stands in. It is
bound up with age, which the strata do not hold fixed: this shows the design at work and is no finding.
"""

import sys

import casesquared as cs


def main(path):
    tumours = cs.read(path).frame
    tumours["subtype"] = tumours["er"].astype(float).ge(10).map({True: "sensitive", False: "insensitive"})
    study = {"id": "pid", "case": "subtype", "narrow": "sensitive", "exposure": "meno", "exact": ["size", "grade"]}

    strata = cs.analyze(tumours, **study)
    pairs = cs.analyze(tumours, **study, covariates="year")
    print(strata, end="\n\n")
    for name, result in {"Strata": strata, "Pairs": pairs}.items():
        print(f"{name} use {result.design.narrow:,} narrow cases, and give A >= {result.without_bias.at_least}.")
    return strata, pairs


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
