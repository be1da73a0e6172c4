import numpy as np
import pytest

import casesquared as cs
from examples import breast_cancer, fars, nmfs
from tests.document import formats


def test_fars_is_rebuilt_from_the_zip(data, tmp_path):
    result = fars.main(data("Auxiliary_FARS_SAS_2012.ZIP"), tmp_path)
    assert (tmp_path / "fars_2012.csv").read_bytes() == data("fars_2012.csv").read_bytes()
    assert (result.rows.read, result.rows.analyzed, result.design.narrow) == (21_779, 20_086, 5_174)
    assert (result.balance.smd_after.abs().max() <= 0.01, result.warnings) == (True, ())
    text = formats.from_word(tmp_path / "report.docx")
    assert len(text.split()) <= 1900
    assert (text.count("casesquared") <= 6, "marginal cases" in text) == (True, False)


def test_strata_keep_the_tumours_that_pairs_lose(data):
    balanced, strata, pairs = breast_cancer.main(data("rotterdam.csv"))
    counts = cs.read(data("rotterdam.csv")).frame.er_status.value_counts()
    assert (strata.design.kind, strata.design.narrow) == ("strata", counts["positive"])
    assert (balanced.design.narrow, balanced.design.unbalanced) == (counts["positive"], ())
    assert pairs.design.narrow == counts["negative"]
    assert strata.without_bias.at_least > pairs.without_bias.at_least


def record(fields):
    """A line of nines, with each text ending at its column."""
    line = bytearray(b"9" * 2400)
    for last, text in fields.items():
        line[last - len(text) : last] = text.encode()
    return bytes(line)


def test_the_survey_reader_follows_the_layout(tmp_path):
    full = {76: "3", 2258: "02", 37: "045", 32: "2", 69: "3", 1650: "02", 1652: "02", 1654: " 1", 1656: "02"}
    full |= {177: "01", 54: "4", 73: "5", 2350: "18", 51: "2", 53: "3", 63: "4"}
    sober = dict.fromkeys((1650, 1652, 1654, 1656), "02")
    (tmp_path / "survey").write_bytes(b"\r\n".join([record(full), record({}), record(sober), record({1650: "02"})]))
    deaths = nmfs.read_survey(tmp_path / "survey")
    assert deaths.iloc[0].to_dict() == {
        "manner": "suicide",
        "violent": "sometimes",
        "age": 45,
        "sex": "female",
        "race": "black",
        "alcohol_misuse": "yes",
        "lived_alone": "yes",
        "marital_status": "divorced or separated",
        "education": "16+ years",
        "income": 18,
        "veteran": "no",
        "region": "South",
        "county": "non-metropolitan",
    }
    assert deaths.iloc[[1, 3]].isna().all(axis=None)
    assert deaths.alcohol_misuse[2] == "no"


def test_the_survey_runs_from_file_to_report(tmp_path):
    rng = np.random.default_rng(0)
    spans = {76: (1, 3), 2258: (1, 5), 37: (15, 90), 32: (1, 2), 69: (1, 3), 1650: (1, 2), 177: (1, 2), 54: (1, 4)}
    spans |= {73: (1, 5), 2350: (1, 18), 51: (1, 2), 53: (1, 4), 63: (1, 4)}
    widths = {37: 3, 2258: 2, 1650: 2, 177: 2, 2350: 2}
    people = [{last: rng.integers(low, high + 1) for last, (low, high) in spans.items()} for _ in range(600)]
    lines = [record({last: str(code).zfill(widths.get(last, 1)) for last, code in p.items()}) for p in people]
    (tmp_path / "survey").write_bytes(b"\n".join(lines))
    result = nmfs.main(tmp_path / "survey", tmp_path / "out")
    assert result.rows.analyzed == sum(p[37] >= 18 and p[76] > 1 and p[2258] < 5 for p in people)
    assert (result.design.exact, len(result.design.covariates)) == (("sex", "race"), 9)


def test_another_file_is_not_taken_for_the_survey(tmp_path):
    (tmp_path / "survey").write_text("manner,age\n3,40\n")
    with pytest.raises(cs.InputError, match="column 2350"):
        nmfs.read_survey(tmp_path / "survey")
