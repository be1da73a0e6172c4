"""How many deaths by ejection were caused by not wearing a belt? From NHTSA's own zip to the result.

    python examples/fars.py Auxiliary_FARS_SAS_2012.ZIP OUT

The zip holds the auxiliary files of the Fatality Analysis Reporting System (US National Highway Traffic Safety
Administration). This writes OUT/fars_2012.csv, every death of a car or light-truck occupant, and a report.
Belts also prevent deaths without ejection, and some deaths share a crash, so it shows the method at work and is
no finding about belts.
"""

import sys
import tempfile
import zipfile
from pathlib import Path

import pandas as pd

import casesquared as cs

# Each column's source, and its values for the codes 1, 2, 3, …. Any other code is missing.
CODED = {
    "ejection": ("A_EJECT", ["not ejected", "ejected", "unknown"]),
    "restraint": ("A_REST", ["used", "not used", "unknown"]),
    "role": ("A_PTYPE", ["driver", "passenger"]),
    "body": ("A_BODY", ["car", "pickup", "utility", "van", "other light truck"]),
    "age_from": ("A_AGE3", ["0", "4", "8", "13", "16", "21", "25", "35", "45", "55", "65", "75"]),
    "area": ("A_RU", ["rural", "urban"]),
    "road": ("A_ROADFC", ["interstate", "freeway", "principal arterial", "minor arterial", "collector", "local"]),
    "time": ("A_TOD", ["day", "night"]),
    "weekend": ("A_DOW", ["0", "1"]),
    "speeding": ("A_SPVEH", ["yes", "no"]),
    "vehicles": ("A_CT", ["one", "two", "three or more"]),
    "rollover": ("A_VROLL", ["yes", "no"]),
    "alcohol": ("A_ALCTES", ["negative", "positive", "not tested", "unknown", "unknown"]),
}


def occupant_deaths(archive):
    with zipfile.ZipFile(archive) as packed, tempfile.TemporaryDirectory() as folder:
        people, vehicles, crashes = (
            cs.read(packed.extract(f"FARS/{name}_aux.sas7bdat", folder)).frame for name in ("per", "veh", "acc")
        )
    rows = people.merge(vehicles, on=["ST_CASE", "VEH_NO"], suffixes=("", "_vehicle"), validate="many_to_one")
    rows = rows.merge(crashes, on="ST_CASE", suffixes=("", "_crash"), validate="many_to_one").astype("Int64")
    rows = rows[(rows.A_PERINJ == 1) & rows.A_PTYPE.between(1, 2) & rows.A_BODY.between(1, 5)]

    ids = rows[["YEAR", "ST_CASE", "VEH_NO", "PER_NO"]].astype(str).agg("-".join, axis=1)
    deaths = pd.DataFrame({"id": ids, "year": rows.YEAR, "state": rows.STATE, "region": rows.A_REGION})
    for name, (source, values) in CODED.items():
        deaths[name] = rows[source].map(dict(enumerate(values, start=1)))
    deaths.insert(deaths.columns.get_loc("area"), "model_year", rows.A_MOD_YR.where(rows.A_MOD_YR < 9998))
    return deaths


def main(archive, out):
    file = Path(out, "fars_2012.csv")
    file.parent.mkdir(parents=True, exist_ok=True)
    occupant_deaths(archive).to_csv(file, index=False, lineterminator="\n")
    result = cs.analyze(
        file,
        id="id",
        case="ejection",
        narrow="ejected",
        marginal="not ejected",
        exposure="restraint",
        exposed="not used",
        unexposed="used",
        balanced=True,
        exact="role",
        covariates=["body", "age_from", "model_year", "area", "road", "time", "weekend", "speeding"],
        label={"ejection": "deaths by ejection", "restraint": "not wearing a belt"}
        | {"age_from": "age", "model_year": "model year"},
        label_values={"weekend": {0: "no", 1: "yes"}},
        label_marginal="other deaths",
    )
    result.save(out)
    print(result)
    return result


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) == 3 else sys.exit(__doc__)
