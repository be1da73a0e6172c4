"""Breast cancer subtypes, where narrow cases outnumber marginal ones.

    python examples/breast_cancer.py rotterdam.csv

The file is the Rotterdam tumour bank, `rotterdam` in R's survival package. Tumours with an oestrogen receptor
level of 10 or more are hormone-sensitive (narrow), and outnumber the others (marginal) three to one. Pair
matching would throw most of them away, and the balanced design and strata keep them all.

The bank has no record of alcohol, the exposure that Chen, Ye and Small propose, so menopause stands in. It is
bound up with age, which none of these designs holds fixed: this shows them at work and is no finding.
"""

import sys

import casesquared as cs


def main(path):
    study = {"id": "pid", "case": "er", "narrow": ">=10", "marginal": "<10", "exposure": "meno"}
    study |= {"exact": ["size", "grade"], "label": {"er": "hormone-sensitive tumours", "meno": "menopause"}}
    designs = {"Balanced sets": {"balanced": True, "covariates": "year"}, "Strata": {}, "Pairs": {"covariates": "year"}}
    results = {name: cs.analyze(path, **study, **design) for name, design in designs.items()}
    print(results["Balanced sets"], end="\n\n")
    for name, result in results.items():
        print(f"{name} use {result.design.narrow:,} narrow cases, and give A >= {result.without_bias.at_least}.")
    return results.values()


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
