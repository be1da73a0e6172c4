"""A result for each level of an exposure, the account and the test of subgroups, and the user's words for values."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import casesquared as cs
from casesquared._front.cli.main import main
from tests.document import expected
from tests.studies import SIDES, registry


def dosed():
    frame = registry(700, effect=2)
    dose = frame.exposed * (1 + frame.index % 19) + (1 - frame.exposed) * (frame.index % 2) / 2
    return frame.assign(dose=dose.mask(frame.index % 23 == 0), brand=np.where(frame.exposed, frame.region, "none"))


@pytest.mark.parametrize("design", [{}, {"exact": "sex", "protective": True}, {"covariates": "age", "balanced": True}])
def test_each_level_is_analysed_as_if_it_were_named_alone(design):
    frame, options = dosed(), {"case": "narrow", "exposure": "brand", "unexposed": "none", "id": "id", "gamma": 1}
    found = cs.analyze(frame, **options, **design, each_level=True)
    assert [each["level"] for each in found.to_dict()["results"]] == ["north", "south", "west"]
    for each in found.results:
        alone = cs.analyze(frame[frame.brand.isin(["none", each.level])], **options, **design)
        assert (each.result.study, each.result.bounds, each.result.labels) == (alone.study, alone.bounds, alone.labels)
        assert each.result.unknown_exposure is None
    if design:
        assert not found.matched.duplicated(["id", "matched_level"]).any()


@pytest.mark.parametrize("unexposed", ["0 to <1", "<1", [0, 0.5]])
def test_the_levels_may_be_bands(unexposed):
    frame = dosed()
    found = cs.analyze(
        frame, case="narrow", exposure="dose", unexposed=unexposed, bands={"dose": [0, 1, 10]}, each_level=True, gamma=1
    )
    assert [each.level for each in found.results] == ["1 to <10", "10+"]
    for each, (low, high) in zip(found.results, [(1, 10), (10, 99)], strict=True):
        part = frame[(frame.dose < 1) | frame.dose.between(low, high, inclusive="left")]
        assert (each.result.table,) == expected.tables_of(part, part.narrow * 0)
        assert each.result.unknown_exposure.narrow == frame.narrow[frame.dose.isna()].sum()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"exposure": "dose"}, "needs `unexposed`"),
        ({"exposure": ["dose", "brand"], "unexposed": 0}, "takes one `exposure`"),
        ({"exposure": "dose", "unexposed": 0, "bands": {"dose": [0, 5]}}, "has both exposed and unexposed cases"),
        ({"exposure": "id", "unexposed": "case-00001"}, "from 1 to 100 exposed values"),
        ({"exposure": "brand", "unexposed": "none", "by": "sex,region"}, "`by` takes one column"),
    ],
)
def test_what_cannot_be_done_is_refused(options, said):
    with pytest.raises(cs.InputError, match=said):
        cs.analyze(dosed(), case="narrow", each_level=True, **options)


def test_subgroups_have_one_account_of_the_rows_and_a_test_of_heterogeneity(tmp_path):
    frame = registry(900).assign(site=lambda f: f.region.mask(f.index % 9 == 0))
    frame["exposed"] = frame.exposed.where(frame.site != "west", frame.age % 2).mask(frame.index % 10 == 0)
    frame["id"] = frame.groupby("region").cumcount()  # ids need differ only within a subgroup
    found = cs.analyze(frame, **SIDES, by="site", id="id", gamma=1)
    assert (found.rows.read, found.rows.analyzed, list(found.rows.excluded.values())) == (900, 720, [100, 80])
    logs, weights = [], []
    for _, part in frame.dropna().groupby("site"):
        tables = expected.tables_of(part, part.narrow * 0)
        logs.append(math.log(expected.odds_ratio(tables, 0.05)[0]))
        weights.append(expected.moments(tables, math.exp(logs[-1]))[1])
    q = sum(weight * (log - np.average(logs, weights=weights)) ** 2 for log, weight in zip(logs, weights, strict=True))
    (test,) = found.to_dict()["heterogeneity"]
    assert (test["exposure"], test["subgroups"]) == ("exposed", 3)
    assert test["p_value"] == pytest.approx(stats.chi2.sf(q, 2), rel=1e-4)
    (tmp_path / "results.json").write_text(found.to_json())
    assert (cs.load(tmp_path).rows, cs.load(tmp_path).heterogeneity) == (found.rows, found.heterogeneity)


def test_words_for_values_come_from_flags_keywords_and_study_files(tmp_path, capsys):
    frame = registry().assign(sex=lambda f: f.sex.map({"male": 1.0, "female": 2.0}))
    frame.rename(columns={"sex": "Q1: sex"}).to_csv(tmp_path / "cases.csv", index=False)
    flags = ["--case", "narrow", "--exposure", "exposed", "--exact", "Q1: sex", "--label-marginal", "accidents"]
    flags += ["--label-values", "Q1: sex:1=men, boys,2=women,9=unknown", "--out", str(tmp_path / "out"), "--json"]
    assert main(["analyze", str(tmp_path / "cases.csv"), *flags]) == 0
    shown = json.loads(capsys.readouterr().out)["presentation"]
    words = {"marginal": "accidents", "values": {"Q1: sex": {"1": "men, boys", "2": "women"}}}
    assert shown == words | {"withheld": [], "common": ["0", "1", "2", "9"]}
    assert main(["run", str(tmp_path / "out" / "study.toml"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["presentation"] == shown
    result = cs.analyze(frame, **SIDES, exact="sex", label_values={"sex": {1: "men", np.int64(2): "women"}})
    assert result.presentation.values == {"sex": {"1": "men", "2": "women"}}


@pytest.mark.parametrize(
    ("labels", "said"),
    [
        ({"region": {"north": "N"}}, "not in use"),
        ({"sex": {"f": "women"}}, "none of the values"),
        ({"age": {20: "young"}}, "is read as a number"),
        ({"sex": "women"}, "need words such as"),
    ],
)
def test_words_that_could_not_show_are_refused(labels, said):
    with pytest.raises(cs.InputError, match=said):
        cs.analyze(registry(), **SIDES, covariates=["age", "sex"], label_values=labels)


def test_a_range_that_takes_more_as_codes_than_as_amounts_says_so():
    frame = pd.DataFrame({"narrow": [1, 0] * 20, "kg": [99.5, 150.2, 200.5, 210.0, 120.0] * 8})
    result = cs.analyze(frame, case="narrow", exposure="kg", exposed="100-200", unexposed="*", gamma=1)
    assert any("was read as ICD-9 codes" in warning for warning in result.warnings)
