"""The forms from the command line, to the counts and the bound that the reader sees."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from casesquared._front.cli.main import main

TYPES = ["suicide"], ["accident"], "--narrow suicide"
CODES = ["X60", "X74", "X84.9"], ["V01", "V89.2", "W19", "X59"], "--narrow X60-X84 --marginal V01-X59"
STUDIES = {
    "censored": (
        TYPES,
        [">0.15", "0.284"],
        ["0.000", "0.150"],
        "--exposed >0.15 --unexposed *",
        (64, 174, 47, 315),
        25,
    ),
    "numbers": (TYPES, [304.0, 304.1], [250.0, 401.1], "--exposed 304.* --unexposed *", (117, 116, 107, 260), 51),
    "ranges": (CODES, [1], [0], "", (156, 210, 153, 524), 76),
}


@pytest.mark.parametrize(("types", "exposed", "unexposed", "sides", "counts", "bound"), STUDIES.values(), ids=STUDIES)
def test_the_table_and_its_bound(types, exposed, unexposed, sides, counts, bound, tmp_path, capsys):
    narrow, marginal, named = types
    cells = [(kind, side) for kind in (narrow, marginal) for side in (exposed, unexposed)]
    parts = [
        pd.DataFrame({"case": np.resize(kind, count), "x": np.resize(side, count)})
        for (kind, side), count in zip(cells, counts, strict=True)
    ]
    pd.concat(parts, ignore_index=True).to_parquet(tmp_path / "x.parquet")
    assert (
        main(["analyze", str(tmp_path / "x.parquet"), *f"--case case --exposure x --gamma 1 {named} {sides}".split()])
        == 0
    )
    printed = capsys.readouterr().out
    a, b, c, d = counts
    assert re.search(rf" {a} +{b} +{a + b}\n.* {c} +{d} +{c + d}\n", printed)
    assert f"at least {bound} of the {a}" in " ".join(printed.split())


def test_the_odds_ratio_by_week_is_that_by_weeks_made_in_pandas(tmp_path, capsys):
    rng = np.random.default_rng(0)
    onset = pd.Series(pd.Timestamp("2020-12-01") + pd.to_timedelta(rng.integers(0, 60, 300), "D"))
    frame = pd.DataFrame(rng.integers(0, 2, (300, 2)), columns=["test", "vacc"])
    frame.assign(onset=onset, week=onset.dt.strftime("%G-W%V")).to_csv(tmp_path / "x.csv", index=False)
    found = []
    for design in ("--bands onset=week --exact onset", "--exact week"):
        assert main(["analyze", str(tmp_path / "x.csv"), *f"--case test --exposure vacc --json {design}".split()]) == 0
        found.append(json.loads(capsys.readouterr().out))
    assert (found[0]["odds_ratio"], found[0]["bounds"]) == (found[1]["odds_ratio"], found[1]["bounds"])
