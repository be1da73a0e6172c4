"""Plant what could identify a person, and find it in nothing that is meant to be shared."""

import re
import shlex
import zipfile
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from casesquared._front.cli.main import main
from casesquared._plan.plan import OPTIONS
from casesquared._report.sections.contents import document
from tests.document import formats
from tests.studies import registry

RARE, ID, FOLDER = "lighthouse keeper", "MRN-90210", "ward-seven"
PLANTED = (RARE.split()[0], ID, FOLDER)
DESIGNS = [
    "",
    "--exact job",
    "--exact sex,job --calibrate --cluster region",
    "--covariates age,job",
    "--covariates age --exact job --ratio 2",
    "--covariates age,job --balanced",
    "--covariates age --exact job --balanced",
    "--set job",
    "--adjusted --covariates age,job --cluster trade",
]
QUESTIONS = [
    "--exposure exposed",
    "--exposure exposed --protective",
    "--exposure exposed --by job",
    "--exposure exposed --by sex",
    "--exposure exposed --exposure other",
    "--exposure trade --unexposed clerk --each-level",
    "--exposure trade --exposed nurse --unexposed clerk",
    f"--exposure trade --exposed nurse --exposed '{RARE}' --unexposed clerk",
    "--exposure trade --exposed 'n*' --unexposed '*'",
]
EXTRAS = [
    "--describe trade",
    "--describe record",
    f"--where 'record!={ID}'",
    f"--where 'record not in {ID},MRN-00001'",
    f"--where 'trade!={RARE}'",
    f"--missing '{RARE}'",
    f"--label-values 'job:{RARE}=the lighthouse man'",
    "--id record",
    "--where 'trade!=*lighthouse*'",
    f"--where 'trade not in \"{RARE}\",smith'",
    f"--missing 'trade={RARE}'",
]


def planted(tmp_path, seed):
    rng = np.random.default_rng(seed)
    frame = registry(300, seed).assign(record=lambda f: [f"MRN-{n:05}" for n in f.index], other=rng.integers(0, 2, 300))
    frame["job"], frame["trade"] = (rng.choice(["clerk", "nurse", "smith"], 300) for _ in range(2))
    people = rng.choice(300, rng.integers(1, 5), replace=False)
    frame.loc[people, ["job", "trade"]] = RARE
    frame.loc[people[0], ["record", "narrow"]] = ID, 1
    (tmp_path / FOLDER).mkdir()
    frame.to_csv(tmp_path / FOLDER / "cases.csv", index=False)
    return str(tmp_path / FOLDER / "cases.csv")


def found_in(text):
    return [each for each in PLANTED if each in text]


@pytest.mark.parametrize("seed", [*range(27), 105])
def test_whatever_the_options(seed, tmp_path, capsys):
    """The documents hold all that the renderers get, so the files are written only in the next test."""
    rng = np.random.default_rng(seed)
    question = f"analyze {shlex.quote(planted(tmp_path, seed))} --case narrow {QUESTIONS[seed % len(QUESTIONS)]}"
    threshold = "--suppress-below 5" if seed % 2 else ""
    for _ in range(20):  # some options do not go together
        extras = " ".join(rng.choice(EXTRAS, rng.integers(1, 4), replace=False))
        if main(shlex.split(f"{question} {rng.choice(DESIGNS)} {extras} --gamma 1 {threshold} --json")) == 0:
            break
    stored = capsys.readouterr().out
    assert FOLDER in stored
    (tmp_path / "results.json").write_text(stored, "utf-8")
    result = cs.load(tmp_path)
    for each in (result, *[each.result for each in getattr(result, "results", ()) if each.result][:3]):
        text = repr([document(each, "report"), document(each, "tables")])
        assert re.findall(f".{{0,80}}(?:{'|'.join(PLANTED)})", text) == [], result.source.command


@pytest.mark.parametrize("threshold", ["--suppress-below 5", ""])
def test_every_file_but_the_analysts_own(threshold, tmp_path):
    options = f"--case narrow --exposure exposed --exact sex --describe job,record --where 'record!={ID}' {threshold}"
    assert main(["analyze", planted(tmp_path, 0), *shlex.split(options), "--out", str(tmp_path / "out")]) == 0
    texts = {path.name: path.read_bytes().decode(errors="replace") for path in (tmp_path / "out").iterdir()}
    with zipfile.ZipFile(tmp_path / "out" / "report.docx") as word:
        texts["report.docx"] = " ".join(word.read(name).decode(errors="replace") for name in word.namelist())
    own = " ".join(texts.pop(name) for name in ("matched.csv", "results.json", "study.toml"))
    assert (found_in(own), found_in(" ".join(texts.values()))) == (list(PLANTED), [])


@pytest.mark.parametrize(
    "name", [name for name, each in OPTIONS.items() if each.form not in ("switch", "number", "numbers")]
)
def test_no_option_lets_a_rare_value_through(name, tmp_path):
    """Each option that takes text is given the value in every shape, and the column that holds it."""
    frame = pd.read_csv(planted(tmp_path, 0))
    shapes = [RARE, "*lighthouse*", ["nurse", RARE], f"job={RARE}", f"job not in {RARE},smith", f"record!={ID}"]
    shapes += ["job", "record", {"job": {RARE: "keeper"}}, {"jobs": ["job", "trade"]}]
    studies = [
        {"case": "narrow", "exposure": "exposed", "describe": "job"},
        {
            "case": "job",
            "narrow": "nurse",
            "marginal": "clerk",
            "exposure": "trade",
            "exposed": "smith",
            "unexposed": "clerk",
        },
    ]
    is_own_words = name in ("label", "label_marginal")  # they are not typed to match the data
    texts = []
    for study, shape in product(studies, shapes):
        with suppress(cs.InputError):
            result = cs.analyze(frame, **study | {name: shape}, gamma=1)
            texts.append(repr([document(result, "report"), document(result, "tables")]))
    assert bool(found_in(" ".join(texts))) <= is_own_words


@pytest.mark.parametrize(
    "options",
    [
        {"where": 'note not in "lighthouse keeper, retired"', "suppress_below": 11},
        {"where": "note!=*lighthouse*"},
        {"where": "record not in 7770003-7770004"},
        {"where": "record>7770003"},
        {"by": "postcode"},
        {"exposure": "drug", "unexposed": "none", "exposed": "*", "each_level": True},
        {"describe": "note", "missing": "note=lighthouse keeper, retired"},
    ],
)
def test_values_that_one_case_holds(options, data):
    frame = pd.read_csv(data("../faults/private.csv"))
    result = cs.analyze(frame, case="type", narrow="suicide", **{"exposure": "exposed"} | options)
    text = repr([document(result, "report"), document(result, "tables")])
    secrets = ["lighthouse", "777000", *frame.postcode.drop_duplicates(keep=False)]
    assert [each for each in secrets if each in text] == []


def test_common_values_are_named_beside_a_withheld_one(tmp_path):
    options = {"exposure": "trade", "exposed": ["nurse", RARE], "unexposed": "clerk", "where": "job!=smith"}
    text = formats.report(cs.analyze(planted(tmp_path, 0), case="narrow", **options))
    assert [words in text for words in ('"nurse" or (withheld)', '"smith"', RARE)] == [True, True, False]


def test_an_odds_ratio_is_hidden_with_the_cells_that_it_would_give_back():
    frame = registry(900).assign(
        other=lambda f: f.exposed.mask(f.index < 6), third=lambda f: f.exposed.mask(f.index < 200)
    )
    result = cs.analyze(frame, case="narrow", exposure=["exposed", "other", "third"], suppress_below=11, gamma=1)
    shown = formats.tables(result, "report")
    hidden = [["‡" in " ".join(line.cells[1:3]) for line in shown[name].lines] for name in ("bounds", "counts")]
    assert hidden == [[False, True, False]] * 2


def test_rare_levels_are_pooled_and_a_fine_column_is_in_no_export(tmp_path):
    frame = registry(600).assign(postcode=lambda f: [f"ZZ{n // 4}" for n in f.index])
    frame["job"] = [f"rare {n // 4}" if n < 200 else "clerk" for n in frame.index]
    options = {"exact": "postcode", "describe": "job", "suppress_below": 11, "gamma": 1}
    result = cs.analyze(frame, case="narrow", exposure="exposed", **options)
    result.to_csv(tmp_path / "balance.csv", "balance")
    assert "ZZ" not in (tmp_path / "balance.csv").read_text("utf-8") + formats.report(result)
    rows = {row["level"]: row for row in formats.tables(result, "tables")["balance"].records}
    assert rows.keys() == {"clerk", "Other (rare)", "(150 levels, not listed)"}
    assert rows["Other (rare)"]["narrow_before_n"] == frame.narrow[:200].sum()


def test_match_hides_small_counts_in_what_it_prints(tmp_path, capsys):
    command = ["match", planted(tmp_path, 0), "--case", "narrow", "--covariates", "age,job"]
    command += ["--out", str(tmp_path / "sets.csv")]
    for flags, is_hidden in (([], False), (["--suppress-below", "5"], True)):
        assert main([*command, *flags]) == 0
        printed = capsys.readouterr().out
        assert ("‡" in printed, RARE not in printed) == (is_hidden, is_hidden)
