import json
import re
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.image
import pandas as pd
import pytest

import casesquared as cs
from casesquared._report.saving.files import RESULT_FILES
from tests.studies import SIDES, registry

STORED = Path(__file__).parent / "stored"
FULL = {**SIDES, "id": "id", "covariates": ["age", "region"], "exact": "sex", "ratio": 2, "calibrate": True}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    registry().to_csv(folder / "input.csv", index=False)
    result = cs.analyze(folder / "input.csv", **FULL)
    result.save(folder / "results")
    return result, folder / "results"


def test_everything_is_written(saved):
    result, folder = saved
    of_other_results = ("forest", "grid", "power")
    assert {path.name for path in folder.iterdir()} == {n for n in RESULT_FILES if not n.startswith(of_other_results)}
    pd.testing.assert_frame_equal(pd.read_csv(folder / "bounds.csv"), result.sensitivity_table(), check_dtype=False)
    assert pd.read_csv(folder / "balance.csv").smd_after.tolist() == pytest.approx(result.balance.smd_after.tolist())
    for name in ("sensitivity", "contour", "love"):
        assert matplotlib.image.imread(folder / f"{name}.png").shape[1] == 3.5 * 300
        assert ElementTree.parse(folder / f"{name}.svg").getroot().tag.endswith("svg")


def test_the_report_holds_no_case_and_keeps_its_order(saved):
    result, folder = saved
    page = (folder / "report.html").read_text("utf-8")
    assert not re.search(r"case-\d{5}", page + (folder / "results.json").read_text())
    sections = re.findall(r'<section id="(\w+)"', page)
    assert sections == [
        "conclusion",
        "warnings",
        "methods",
        "results",
        "cases",
        "balance",
        "counts",
        "sensitivity",
        "yardstick",
        "calibration",
        "analyses",
        "references",
        "reproducibility",
    ]
    assert result.source.sha256 in page
    assert "http" not in page.replace("http-equiv", "")


def test_an_exact_column_that_names_households_is_not_listed(tmp_path):
    frame = registry(400, narrow_logit=0).assign(house=lambda f: [f"house-{n // 4}" for n in range(len(f))])
    frame = frame[frame.groupby("house").narrow.transform("nunique") == 2]
    cs.analyze(frame, **SIDES, exact="house").save(tmp_path)
    assert "house-" not in (tmp_path / "report.html").read_text("utf-8")


def test_a_stratum_of_a_few_people_is_named_in_the_warning_and_not_in_the_report(tmp_path):
    frame = registry().assign(born=0)
    frame.loc[frame.index[frame.narrow == 1][:3], "born"] = 7
    result = cs.analyze(frame, **SIDES, exact=["born", "sex"])
    result.save(tmp_path)
    assert "born = 7" in result.warnings[-1]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ("No marginal case was found for 3 of" in page, "born = 7" in page) == (True, False)


def test_a_tilde_means_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    cs.table(9, 1, 1, 9).to_csv("~/bounds.csv")
    assert (tmp_path / "bounds.csv").exists()


def test_a_table_gives_the_parts_that_apply_and_warns_of_older_files(tmp_path):
    (tmp_path / "matched.csv").write_text("kept")
    with pytest.warns(cs.StudyWarning, match="also holds matched.csv"):
        cs.table(247, 1118, 183, 2547).save(tmp_path)
    sections = re.findall(r'<section id="(\w+)"', (tmp_path / "report.html").read_text("utf-8"))
    assert sections == [
        "conclusion",
        "methods",
        "results",
        "counts",
        "sensitivity",
        "analyses",
        "references",
        "reproducibility",
    ]
    assert (tmp_path / "matched.csv").read_text() == "kept"


@pytest.mark.parametrize("opened", [lambda path: path, cs.read])
def test_saving_never_overwrites_the_input(saved, opened):
    _, folder = saved
    before = (folder / "matched.csv").read_bytes()
    again = cs.analyze(opened(folder / "matched.csv"), **SIDES, set="matched_set")
    with pytest.raises(cs.InputError, match="overwrite the input"):
        again.save(folder)
    assert (folder / "matched.csv").read_bytes() == before


def test_a_loaded_result_is_the_same_result(saved, tmp_path):
    result, folder = saved
    loaded = cs.load(folder)
    assert loaded == result
    loaded.save(tmp_path)
    assert (tmp_path / "report.html").read_bytes() == (folder / "report.html").read_bytes()


@pytest.mark.parametrize(
    "make",
    [
        lambda: cs.table(5, 0, 0, 5),
        lambda: cs.table(0, 5, 0, 5),
        lambda: cs.analyze(registry(), **SIDES, exact="sex", violators=2),
        lambda: cs.match(registry(narrow_logit=1), case="narrow", exact="sex", caliper={"age": 2}),
    ],
)
def test_every_kind_of_json_loads_whole(make, tmp_path):
    outcome = make()
    (tmp_path / "saved.json").write_text(outcome.to_json())
    assert cs.load(tmp_path / "saved.json") == outcome


def holds(found, stored):
    """Later releases may add keys, and must keep these."""
    if isinstance(stored, dict):
        return all(key in found and holds(found[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == stored


@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)
def test_what_each_format_stored_still_opens(folder):
    stored = json.loads((folder / "results.json").read_text())
    loaded = cs.load(folder)
    assert holds(loaded.to_dict(), {key: value for key, value in stored.items() if key != "format"})
    again = cs.analyze(folder / "matched.csv", **SIDES, set="matched_set")
    assert again.study == loaded.study
    assert [row.at_least for row in again.bounds] == [row["at_least"] for row in stored["bounds"]]


@pytest.mark.parametrize(
    ("text", "words"), [('{"format": 2}', "later casesquared"), ('{"format": 1}', "not a whole"), ("{", "not a whole")]
)
def test_what_cannot_be_loaded_is_refused(tmp_path, text, words):
    (tmp_path / "results.json").write_text(text)
    with pytest.raises(cs.InputError, match=words):
        cs.load(tmp_path)
