"""The FARS study. The expected values come from SciPy's dense assignment."""

import pandas as pd
import pytest

from tests.matching.studies import Study, checked_match, figures

COVARIATES = ("body", "age_from", "model_year", "area", "road", "time", "weekend", "speeding")


@pytest.mark.parametrize(
    ("file", "exact", "ratio", "calipers", "analyzed", "narrow", "marginal", "total"),
    [
        ("fars_2012_south.csv", ("role",), 2, {}, 7389, 1872, 3744, 4226.10875),
        ("fars_2012_south.csv", ("body", "role"), 2, {}, 7389, 1872, 3421, 3549.93861),
        ("fars_2012_south.csv", ("state", "body", "role"), 3, {}, 7389, 1843, 4081, 7290.45219),
        ("fars_2012_south.csv", ("role",), 2, {"model_year": 1}, 7386, 1865, 3726, 5616.95185),
        ("fars_2012.csv", ("role",), 2, {}, 20086, 5174, 10348, 9768.3386),
    ],
)
def test_fars(data, file, exact, ratio, calipers, analyzed, narrow, marginal, total):
    frame = pd.read_csv(data(file)).dropna(subset=list(calipers))
    frame = frame[frame["ejection"].isin(["ejected", "not ejected"]) & frame["restraint"].isin(["used", "not used"])]
    covariates = tuple(name for name in COVARIATES if name not in exact)
    study = Study(frame.assign(narrow=frame["ejection"] == "ejected"), covariates, exact, calipers, ratio)
    match = checked_match(study)
    assert (len(frame), *figures(study, match)[:2]) == (analyzed, narrow, marginal)
    assert match.total_distance == pytest.approx(total, abs=1e-5)
