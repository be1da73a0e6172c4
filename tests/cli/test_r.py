"""The Python side of the R package. The package's own tests, in r/tests, need R."""

import io
import json
import re
from pathlib import Path

import pytest

import casesquared as cs
from casesquared._base.errors import message_of
from casesquared._front.r import entry
from casesquared._front.r.keywords import as_argument, keywords
from casesquared._plan.plan import Plan
from casesquared._results.tidy import glance


def c(*values, **named):
    return {"values": [*values, *named.values()], "names": [""] * len(values) + list(named)}


def test_the_r_package_has_this_version():
    assert f"\nVersion: {cs.__version__}\n" in (Path(__file__).parents[2] / "r" / "DESCRIPTION").read_text()


def test_another_version_is_told_ours_and_nothing_is_done(tmp_path, capsys):
    (tmp_path / "request.json").write_text('{"task": "about"}')
    assert entry.main(["0.0.1", str(tmp_path)]) == 2
    assert json.loads(capsys.readouterr().out) == {"version": cs.__version__}
    assert not (tmp_path / "answer.json").exists()


def test_a_result_prints_as_in_python(tmp_path, monkeypatch):
    counts = {"exposed_narrow": 20, "unexposed_narrow": 9, "exposed_marginal": 8, "unexposed_marginal": 25}
    arguments = {name: c(count) for name, count in counts.items()}
    request = {"task": "calculate", "function": "table", "call": "cs_table()", "arguments": arguments}
    (tmp_path / "request.json").write_text(json.dumps(request))
    monkeypatch.setattr("sys.stdin", io.StringIO())
    assert entry.main([cs.__version__, str(tmp_path)]) == 0
    assert json.loads((tmp_path / "answer.json").read_text())["value"]["text"] == repr(cs.table(**counts))


@pytest.mark.parametrize(
    ("name", "in_r", "in_python"),
    [
        ("narrow", c(None), ""),
        ("narrow", c(first="a", second="b"), ["a", "b"]),
        ("gamma", c(**{"50%": 1.5}), 1.5),
        ("missing", c(-1, age=c(998, 999)), [-1, "age=998", "age=999"]),
        ("bands", c(age=c(low=18, high=65), onset=c("week")), {"age": [18, 65], "onset": "week"}),
        ("caliper", c(age=5), {"age": 5}),
        ("label_values", c(sex=c(m=c("male"), f="a=b,c=d")), {"sex": {"m": "male", "f": "a=b,c=d"}}),
    ],
)
def test_vectors_give_the_same_plan_as_keywords(name, in_r, in_python):
    assert Plan.of(keywords({name: in_r})) == Plan.of({name: in_python})


@pytest.mark.parametrize(
    ("name", "in_r", "said"),
    [
        ("by", c(None), "`by` cannot hold NA"),
        ("caliper", c(5), "as in c(age = 5)"),
        ("caliper", {"values": [1, 2], "names": ["age", "age"]}, 'names "age" twice'),
        ("label_values", c(sex="male"), "needs a name"),
        ("balanced", c("yes"), "must be TRUE or FALSE"),
    ],
)
def test_refusals_speak_r(name, in_r, said):
    with pytest.raises(cs.InputError, match=re.escape(said)):
        keywords({name: in_r})


def test_a_remedy_is_written_as_r_takes_it():
    with pytest.raises(cs.InputError) as caught:
        cs.match(cs.simulate(cases=50).frame, case="manner", narrow="suicide", exact="sex", label={"suicide": "x"})
    assert 'write label=c("manner"="x")' in message_of(caught.value).worded(as_argument)


def test_glance_leads_with_the_bound_that_the_summary_does():
    frame = cs.simulate(cases=1500, seed=1, effect=0.8).frame
    frame["pair"] = frame.groupby("manner").cumcount()  # sets that ignore the covariates, and so need an allowance
    frame["risk"] = frame.id % 5 + frame.manner.eq("suicide") + frame.violent.eq("yes")
    options = {"set": "pair", "covariates": "risk", "gamma": 1}
    several = cs.analyze(frame, case="manner", narrow="suicide", exposure=["violent", "veteran"], **options)
    rows, expected = glance(several), several.summary_table()
    assert rows[0]["gamma"] > 1
    assert rows[1]["estimate"] is None
    for name in ("exposure", "gamma", "at_least", "odds_ratio", "p_value"):
        assert [row[name] for row in rows] == expected[name].tolist()
    assert rows[0]["estimate"] == expected.estimate[0]
