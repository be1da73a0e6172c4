"""REDCap's exports, and names that hold the signs at which flags are split."""

import json

import numpy as np
import pandas as pd
import pytest

from casesquared._front.cli.main import main
from tests.cases.tables import excluded, pick, refusal, table, warned

RAW = ["record_id", "redcap_repeat_instrument", "redcap_repeat_instance", "case", "intake_complete"]
RAW += ["food___1", "food___2", "food_history_complete"]
EGGS, HAM = "Which foods? (choice=Eggs, raw)", "Which foods? (choice=Ham)"
LABELLED = ["Record ID", "Repeat Instrument", "Repeat Instance", "case", "Complete?", EGGS, HAM, "Complete?"]


def export(path, *, labelled, seed=0, size=120):
    """Writes an export with repeat rows, and returns its people."""
    rng = np.random.default_rng(seed)
    status, narrow = rng.choice([0, 1, 2, 2], size), rng.integers(0, 2, size)
    eggs, ham = rng.integers(0, 2, (2, size)) * (status > 0)
    people = pd.DataFrame(dict(zip(RAW, [range(size), "", "", narrow, 2, eggs, ham, status], strict=True)))
    frame = people.astype(str)
    if labelled:
        frame[RAW[5:7]] = frame[RAW[5:7]].replace({"0": "Unchecked", "1": "Checked"})
        for name in (RAW[4], RAW[7]):
            frame[name] = frame[name].map({"0": "Incomplete", "1": "Unverified", "2": "Complete"})
    repeats = pd.DataFrame({RAW[0]: frame.record_id[:50], RAW[1]: "stool", RAW[2]: "1"})
    pd.concat([frame, repeats]).to_csv(path, index=False, header=LABELLED if labelled else RAW)
    return people


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("labelled", "eggs", "condition"),
    [(False, "food___1", "food_history_complete=2"), (True, EGGS, "Complete? (column 8)=Complete")],
)
def test_unfilled_forms_get_a_warning_whose_remedy_works(labelled, eggs, condition, seed, tmp_path):
    path = tmp_path / "export.csv"
    people = export(path, labelled=labelled, seed=seed)
    status = people.food_history_complete
    (notice,) = pick(path, exposure=eggs).notices
    assert condition.partition("=")[0] in notice.finding
    assert (f'--where "{condition}"' in notice.remedy, f" {(status == 0).sum()} " in notice.private) == (True, True)
    cases = pick(path, exposure=eggs, where=condition)
    assert (cases.exposed.tolist(), cases.notices) == (people.food___1[status == 2].tolist(), ())


def test_only_forms_with_no_box_ticked_are_in_doubt_in_any_use():
    frame = table(food___1=[0, 0, 1, 0], food___2=[1, 0, 0, 0], food_complete=[0, 2, 0, 2])
    assert pick(frame, exposure="food___1").notices == ()
    for use in ({"covariates": "food___1"}, {"exposure": ["food___1", "food___2"]}):
        assert len(warned(pick(frame.assign(food_complete=0), **use), "unfilled_form")) == 1
    assert "status" in pick(frame.drop(columns="food_complete"), exposure="food___1").notices[0].remedy


@pytest.mark.parametrize("names", [RAW, LABELLED])
def test_repeat_rows_are_no_cases(names, tmp_path):
    path = tmp_path / "export.csv"
    people = export(path, labelled=names is LABELLED)
    options = {"exposure": names[5], "id": names[0]}
    cases = pick(path, **options)
    assert cases.exposed.tolist() == pick(path, **options, where=f"{names[1]}=").exposed.tolist()
    assert cases.exposed.tolist() == people.food___1.tolist()
    assert excluded(cases) == {"the row repeats a REDCap form, and has no case": 50}


def test_records_in_several_rows():
    frame = table(who=[*range(20), 0, 1], redcap_repeat_instance=[""] * 20 + [1, 1])
    frame = frame[["who", "redcap_repeat_instance", "case", "smoker"]]
    assert '"who"' in warned(pick(frame), "repeats")[0].finding
    assert "appears more than once" in refusal(pick, frame.assign(smoker=[1, 0] * 10 + [None] * 2), id="who")
    apart = frame.assign(case=[1, 0] * 10 + [None] * 2, smoker=[None] * 20 + [1, 0])
    assert "rows of its own" in refusal(pick, apart)


def test_a_name_may_hold_an_equals_sign_or_a_comma_in_every_flag(tmp_path, capsys):
    rng = np.random.default_rng(0)
    names = {"a": HAM, "b": "bmi>=30", "c": "bmi>=25", "d": "age (0=newborn)", "e": EGGS}
    columns = {key: rng.integers(0, 2, 80) for key in "abce"} | {"d": rng.integers(0, 60, 80), "bmi": 1}
    frame, results = table(**columns), []
    for name in ({key: key for key in names}, names):
        frame.rename(columns=name).to_csv(tmp_path / "x.csv", index=False)
        flags = ["--exposure={a}", "--covariates={b},{c},{d},{e}", "--caliper={d}=30", "--bands={d}=0,18"]
        flags += ["--missing={d}=59", "--where={b}!=7", "--where={c} in 0,1"]
        flags += ["--label={a}=ham", "--label={b}=obese (1 = yes)", "--label={c}=heavy"]
        assert (
            main(["analyze", str(tmp_path / "x.csv"), "--case=case", "--json", *(f.format(**name) for f in flags)]) == 0
        )
        results.append(json.loads(capsys.readouterr().out))
        assert results[-1]["labels"]["words"] == {name["a"]: "ham", name["b"]: "obese (1 = yes)", name["c"]: "heavy"}
    assert results[0]["bounds"] == results[1]["bounds"]


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("accident", 'names the narrow cases, so write --label "case=words"'),
        ("Suicide", 'so if "Suicide" is the narrow type, write --label "case=words"'),
        ("1", 'is a value of the column "smoker"'),
    ],
)
def test_a_value_that_is_given_to_label_is_called_one(value, words):
    assert words in refusal(pick, table(case=["suicide", "accident"] * 2), narrow="accident", label={value: "words"})
