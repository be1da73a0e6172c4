"""Censored values give the answer of the true numbers behind them, or are refused."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from casesquared._base.errors import InputError
from tests.cases.tables import covariate, pick, refusal, shown, table, warned

SPELLINGS = [("<{}", ">{}", "."), ("≤ {}", "{}+", "."), ("< {}", ">= {}", ","), ("under {}", "{} and over", ".")]


def readings(seed):
    """The true numbers, and the same as a laboratory reports them that measures from 2.5 to 8.5."""
    true = pd.Series(np.random.default_rng(seed).integers(0, 110, 200) / 10 + 0.05).round(2)
    low, high, mark = SPELLINGS[seed]
    cells = true.astype(str).mask(true < 2.5, low.format(2.5)).mask(true > 8.5, high.format(8.5))
    return true, table(x=cells.str.replace(".", mark))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("threshold", [1, 2.6, 5, 8.4, 10])
def test_a_threshold_gives_the_true_answer_unless_a_value_straddles_it(threshold, seed):
    true, frame = readings(seed)
    above = true >= threshold
    questions = [
        (lambda: pick(frame, exposure="x", exposed=f">={threshold}", unexposed=f"<{threshold}").exposed, above),
        (lambda: pick(frame, where=f"x>={threshold}").rows, np.flatnonzero(above)),
        (lambda: pick(frame, where=f"x in 0 to {threshold}").rows, np.flatnonzero(~above)),
        (lambda: pick(frame, exact="x", bands={"x": [0, threshold]}).exact[0].codes, above),
    ]
    for ask, answer in questions:
        if 2.5 < threshold < 8.5:
            assert ask().tolist() == answer.tolist()
        else:
            with pytest.raises(InputError, match="may lie on either side") as caught:
                ask()
            assert "missing" not in str(caught.value)


@pytest.mark.parametrize(
    ("cells", "first", "second", "exposed"),
    [
        ([">0.15", "0.2", "0.150", "0.000"], ">0.15", "*", [1, 1, 0, 0]),
        ([">0.15", "0.2", "0.150", "0.000"], ">0.150", "<=0.15", [1, 1, 0, 0]),
        (["<5", "3", "7", "9"], ">=5", "<5", [0, 0, 1, 1]),
        (["<5", "<10", "12", "20"], "<10", "*", [1, 1, 0, 0]),
        (["85+", "90", "84", "2"], "85+", "*", [1, 1, 0, 0]),
        (["85", "90", "84", "2"], "85+", "*", [1, 1, 0, 0]),
        ([">89", "89", "40", "2"], ">=90", "*", [1, 0, 0, 0]),
        (["<5%", "3%", "7%", "9%"], "<5%", "*", [1, 1, 0, 0]),
        (["<10", "0", "12", "20"], "<10", ["0", ">=10"], [1, 0, 0, 0]),
        (["<10", "3", "7", "20"], ">=5", ["<5", "text <10"], [0, 0, 1, 1]),
        (["<LOD", "3", "7", "20"], ">=5", ["<5", "<LOD"], [0, 0, 1, 1]),
    ],
)
def test_sides(cells, first, second, exposed):
    assert pick(table(smoker=cells), exposed=first, unexposed=second).exposed.tolist() == exposed


def test_equality_in_where_takes_the_cell_and_says_what_it_leaves():
    frame = table(x=[">0.15", ">0.15", "0.2", "0.1", "0.1", "0"])
    cases = pick(frame, where="x=>0.15")
    assert (cases.rows.tolist(), warned(cases, "codes")[0].private) == ([0, 1], 'Those are "0.2".')
    assert pick(frame, where="x!=0.15").rows.tolist() == list(range(6))
    assert pick(table(x=["<10", "3", "7", "20"]), where="x in >=5,text <10").rows.tolist() == [0, 2, 3]


def test_bands_keep_the_limit_behind_them_and_take_none_for_a_missing_code():
    cases = pick(table(age=["<1", "5", "30", "99+"]), covariates="age", bands={"age": [0, 1, 18, 65]})
    assert shown(cases.covariates[0]) == ["0", "1-17", "18-64", "65+"]
    assert (cases.covariates[0].behind.numbers.tolist(), cases.notices) == ([1, 5, 30, 99], ())
    assert "goes down to <1" in refusal(pick, table(age=["<1", "5", "30", "9"]), exact="age", bands={"age": [1, 18]})


def test_a_straddling_value_that_is_not_analysed_does_not_stop_the_bands():
    frame = table(age=["85+", "85+", "95", "30"], site=[*"aabb"])
    assert shown(pick(frame, exact="age", bands={"age": [0, 90]}, where="site=b").exact[0]) == ["90+", "0-89"]


@pytest.mark.parametrize("extreme", ["85+", "<1", ">89", "90 or older", "<LOD", "undetectable"])
def test_an_extreme_value_is_never_advised_to_be_missing(extreme):
    frame = table(x=["31", "45", "52", extreme])
    for use in ({"covariates": "x"}, {"exact": "x"}, {"describe": "x"}, {"calipers": {"x": 1}}):
        message = refusal(pick, frame, **use)
        assert (extreme in message, "missing" in message) == (True, False)
    assert extreme not in refusal(covariate, ["31", "45", "52", "60", extreme, "unknown"])


def test_a_top_code_with_a_label_is_censored(tmp_path):
    path = tmp_path / "x.dta"
    pyreadstat.write_dta(table(age=[20, 40, 70, 90]), path, variable_value_labels={"age": {90: "90+"}})
    assert "missing" not in refusal(pick, path, covariates="age")
    assert shown(pick(path, exact="age", bands={"age": [18, 65]}).exact[0]) == ["18-64", "18-64", "65+", "65+"]
    assert "either side" in refusal(pick, path, where="age<95")
