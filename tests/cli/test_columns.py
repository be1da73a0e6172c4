"""The list of a file's columns."""

import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from tests.cases.tables import pick, read_as, refusal, table


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    return table(
        sex=rng.choice(["male", "female", None], 200, p=[0.6, 0.3, 0.1]),
        age=[999, None, *rng.integers(18, 90, 198)],
        died=pd.date_range("2020-01-01", periods=200),
        weight=["heavy", *rng.integers(50, 90, 199)],
        seen=rng.choice(["01/02/2020", "03/04/2020"], 200),
        visits=[-(2**31), *rng.integers(0, 9, 199)],
        drinks=rng.choice(["yes", "no", "Unknown"], 200),
        nothing=[None] * 200,
    )


def test_the_json_agrees_with_pandas(run, frame, tmp_path):
    frame.to_csv(tmp_path / "cases.csv", index=False)
    found = json.loads(run(f"columns '{tmp_path / 'cases.csv'}' --json").out)
    assert found == cs.columns(tmp_path / "cases.csv").to_dict()
    columns = pd.DataFrame(found["columns"]).set_index("name")
    assert (found["format"], found["rows"], list(columns.index)) == (1, 200, list(frame))
    assert (columns.missing.tolist(), columns.distinct.tolist()) == (
        frame.isna().sum().tolist(),
        frame.nunique().tolist(),
    )
    assert " ".join(columns.kind[2:]) == "category number date unclear unclear number category empty"
    assert columns["values"].sex == [{"value": value, "rows": rows} for value, rows in frame.sex.value_counts().items()]
    assert (columns.minimum.age, columns.maximum.age, columns.maximum.died) == (frame.age.min(), 999, "2020-07-18")


def test_each_column_is_read_or_refused_as_in_an_analysis(frame):
    for column in cs.columns(frame).columns[2:]:
        if column.kind == "unclear":
            assert column.notices[0].private == refusal(pick, frame, covariates=column.name)
        else:
            assert column.read_as == read_as(pick(frame, covariates=column.name))[column.name]


def test_the_text_has_values_and_doubts(run, frame, tmp_path):
    frame.to_csv(tmp_path / "cases.csv", index=False)
    text = " ".join(run(f"columns '{tmp_path / 'cases.csv'}'").out.split())
    for words in ("from 2020-01-01 to 2020-07-18", "age=999", "visits=-2147483648", "drinks=Unknown", "--date-order"):
        assert words in text
    assert f'"male" ({frame.sex.eq("male").sum()})' in text
    assert "--date-order" not in run(f"columns '{tmp_path / 'cases.csv'}' --date-order dmy").out
    assert "`date_order`" in repr(cs.columns(frame))


def test_labels_stand_beside_their_codes(tmp_path):
    labels = {"value_labels": {"sex": {1: "male", 2: "female"}}, "variable_labels": {"sex": "Sex at birth"}}
    pd.DataFrame({"sex": [2, 2, 1]}).to_stata(tmp_path / "cases.dta", write_index=False, **labels)
    assert (
        'sex (Sex at birth): 2 categories with value labels\n    "female" (code "2", 2) and "male" (code "1", 1)'
        in repr(cs.columns(tmp_path / "cases.dta"))
    )


def test_no_column_is_too_odd():
    odd = [[1], {"a": 1}, b"\xff", 10**5000, "9" * 5000, 1j, np.inf, -1e308, Decimal("NaN"), "\x1b[2J", pd.Timedelta(1)]
    frame = pd.DataFrame({f"\x1b{place}": pd.Series([cell, 1, 2.5], dtype=object) for place, cell in enumerate(odd)})
    found = cs.columns(frame)
    assert len(json.loads(found.to_json())["columns"]) == len(odd)
    assert "\x1b" not in repr(found)


def test_an_unknown_column_points_here(run, tmp_path):
    table(manner=["suicide", "accident"] * 2).to_csv(tmp_path / "cases.csv", index=False)
    told = run(f"analyze '{tmp_path / 'cases.csv'}' --case suicide --exposure smoker", status=2).err
    assert ("casesquared columns FILE" in told, "--header-row" in told) == (True, False)
    with pytest.raises(cs.InputError, match=r"casesquared\.columns\(data\)"):
        cs.analyze(table(), case="kind", exposure="smoker")
