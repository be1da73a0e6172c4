"""Stata, SPSS and SAS files, and their value labels."""

import datetime as dt
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from casesquared._data.formats.read import read
from casesquared._data.matched import matched_rows
from casesquared._report.renderers.spreadsheet import write_csv
from tests.cases.tables import pick, refusal, shown, table


@pytest.fixture(params=[pyreadstat.write_dta, pyreadstat.write_sav], ids=["Stata", "SPSS"])
def labelled(request, tmp_path):
    def save(frame, **labels):
        request.param(frame, tmp_path / "cases", variable_value_labels=labels)
        return tmp_path / "cases"

    return save


def test_a_value_is_named_by_its_label_or_its_code_in_the_matched_file_too(labelled, tmp_path):
    dataset = read(labelled(table(case=[3, 2, 2, 3]), case={2: "accident", 3: "suicide", 4: "homicide"}))
    write_csv(matched_rows(dataset, np.arange(4), np.array([1, 1, 2, 2]))[0], tmp_path / "matched.csv")
    assert (tmp_path / "matched.csv").read_text().startswith("case,smoker,case [label],matched_set\n3,1,suicide,1\n")
    for source in (dataset, tmp_path / "matched.csv"):
        for value in ("Suicide", "3", 3):
            cases = pick(source, narrow=[value])
            assert (cases.narrow.tolist(), cases.labels.case.first) == (
                [True, False, False, True],
                ("suicide",),
            )
        assert '"accident" (code "2", 2 rows) and "suicide" (code "3", 2 rows)' in refusal(pick, source)


@pytest.mark.parametrize("labels", [{1: "Yes", 2: "No"}, {0: "yes", 1: "no"}])
def test_yes_and_no_labels_come_before_codes(labelled, labels):
    assert pick(labelled(table(smoker=list(labels)), smoker=labels)).exposed.tolist() == [True, False]


def test_other_labels_on_0_and_1_are_taken_by_code_with_a_warning(labelled):
    cases = pick(labelled(table(), case={0: "ischaemic", 1: "bleeding"}))
    assert cases.labels.case.first == ("bleeding",)
    assert "code 1 was taken as narrow" in str(cases.notices[0])


def test_a_label_that_is_another_values_code_must_be_told_apart(labelled):
    path = labelled(table(case=[1, 2]), case={1: "0", 2: "1"})
    assert 'write "code 1" or "label 1"' in refusal(pick, path, narrow=["1"])
    assert pick(path, narrow=["code 1"]).narrow.tolist() == [True, False]
    assert pick(path, narrow=["label 1"]).narrow.tolist() == [False, True]


def test_labelled_columns_are_categories_in_the_order_of_their_codes(labelled):
    path = labelled(table(x=[10, 10, 2, 1, 3, 4]), x={1: "low", 2: "mid", 3: "other", 4: "other", 10: "high"})
    assert pick(path, covariates=["x"]).covariates[0].levels.tolist() == [
        "low",
        "mid",
        "other (3)",
        "other (4)",
        "high",
    ]
    assert pick(path, where=["x>=mid"]).rows.tolist() == [0, 1, 2, 4, 5]
    assert pick(path, where=["x!=other"]).rows.tolist() == [0, 1, 2, 3]
    assert "holds categories" in refusal(pick, path, calipers=[("x", 1)])


def test_one_labelled_code_does_not_turn_ages_into_categories(labelled):
    path = labelled(table(age=[20, 30, 999, 40]), age={999: "refused"})
    assert '"999" labelled "refused" (row 3)' in refusal(pick, path, covariates=["age"])
    column = pick(path, covariates=["age"], missing=["refused"]).covariates[0]
    np.testing.assert_array_equal(column.numbers, [20, 30, np.nan, 40])


def test_declared_and_tagged_missing_values(tmp_path):
    ranges = {"age": [{"lo": 997, "hi": 999}, -1]}
    pyreadstat.write_sav(table(age=[20, 998, -1, 40]), tmp_path / "a.sav", missing_ranges=ranges)
    tags = {"age": ["a", "b"]}
    pyreadstat.write_dta(table(age=[20, "a", "b", 40]), tmp_path / "a.dta", missing_user_values=tags)
    for name in ("a.sav", "a.dta"):
        assert shown(pick(tmp_path / name, covariates=["age"]).covariates[0]) == [
            "20",
            *["(missing)"] * 2,
            "40",
        ]


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_files_of_another_writer(tmp_path, version):
    days = pd.to_datetime(["2020-01-31", "1950-02-01"])
    frame = table(dose=np.array([0.1, 0.7], np.float32), day=days, town=["Zürich", "Genève"])
    frame = frame.rename(columns={"case": "kind"})  # A reserved word in Stata.
    frame.to_stata(tmp_path / "a.dta", version=version, write_index=False, convert_dates={"day": "td"})
    cases = pick(tmp_path / "a.dta", case="kind", covariates=["dose", "day", "town"], where=["dose>=0.1", "dose<=0.7"])
    assert list(map(shown, cases.covariates)) == [
        ["0.1", "0.7"],
        ["2020-01-31", "1950-02-01"],
        ["Zürich", "Genève"],
    ]


@pytest.mark.parametrize(
    ("write", "form"),
    [
        (pyreadstat.write_dta, "%tdDD/NN/CCYY"),
        (pyreadstat.write_sav, "MOYR8"),
        (pyreadstat.write_xport, "WORDDATE18."),
    ],
)
def test_dates_in_a_less_common_display_format(tmp_path, write, form):
    write(table(day=[dt.date(2020, 1, 1), dt.date(2020, 2, 1)]), tmp_path / "a", variable_format={"day": form})
    assert shown(pick(tmp_path / "a", covariates=["day"]).covariates[0]) == ["2020-01-01", "2020-02-01"]


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav, pyreadstat.write_xport])
@pytest.mark.parametrize("share", [0.05, 0.5, 0.9])
def test_a_file_that_is_cut_off(tmp_path, write, share):
    write(table(age=np.arange(500.0)), tmp_path / "a")
    whole = (tmp_path / "a").read_bytes()
    (tmp_path / "a").write_bytes(whole[: int(len(whole) * share)])
    assert "cut off" in refusal(read, tmp_path / "a")


def test_the_stroke_registry_agrees_with_the_reader_of_pandas(data):
    expected = pd.read_stata(data("stroke.dta"))
    cases = pick(
        data("stroke.dta"),
        case="stroke_type",
        narrow=["haemorrhagic"],
        exposure="dm",
        covariates=["sex", "age"],
    )
    assert cases.narrow.tolist() == (expected["stroke_type"] == "Haemorrhagic").tolist()
    assert cases.exposed.tolist() == (expected["dm"] == "yes").tolist()
    assert shown(cases.covariates[0]) == expected["sex"].tolist()
    np.testing.assert_allclose(cases.covariates[1].numbers, expected["age"], rtol=1e-7)


def test_nhtsas_sas_files(data, tmp_path):
    archive = data("Auxiliary_FARS_SAS_2012.ZIP")
    assert "holds 3 files" in refusal(read, archive)
    with zipfile.ZipFile(archive) as files:
        files.extractall(tmp_path)
    people, vehicles = (read(tmp_path / "FARS" / f"{name}_aux.sas7bdat") for name in ("per", "veh"))
    study = {
        "case": "a_eject",
        "narrow": [2],
        "marginal": [1],
        "exposure": "a_rest",
        "exposed": [2],
        "unexposed": [1],
    }
    assert "labels of its SAS format" in str(pick(people, **study, covariates=["a_age3"]).notices[0])

    joined = people.frame.merge(vehicles.frame[["ST_CASE", "VEH_NO", "A_BODY"]])
    cases = pick(joined, **study, where=["A_PERINJ=1", "A_PTYPE<=2", "A_BODY<=5"])
    prepared = pd.read_csv(data("fars_2012.csv")).query("ejection != 'unknown' and restraint != 'unknown'")
    expected = pd.crosstab(prepared["ejection"] == "ejected", prepared["restraint"] == "not used")
    assert pd.crosstab(cases.narrow, cases.exposed).to_numpy().tolist() == expected.to_numpy().tolist()

    path = tmp_path / "FARS" / "veh_aux.sas7bdat"
    path.write_bytes(path.read_bytes()[:1_000_000])
    assert "cut off" in refusal(read, path)


def sav_in_code_page(path, number, word):
    """The library writes only UTF-8, so the word and the name of the code page are put in afterwards."""
    stand_in = "Q" * len(raw := word.encode(f"cp{number}"))
    pyreadstat.write_sav(
        table(smoker=list("YNNY"), town=[stand_in, "a", stand_in, "b"]),
        path,
        column_labels={"town": stand_in},
        variable_value_labels={"case": {1: stand_in}},
    )
    name = f"windows-{number}".encode() if number > 1000 else b"CP%d" % number
    utf8, other = (len(each).to_bytes(4, "little") + each for each in (b"UTF-8", name))
    path.write_bytes(path.read_bytes().replace(stand_in.encode(), raw).replace(utf8, other))
    return path


@pytest.mark.parametrize(
    ("number", "word"),
    [(1258, "Đông"), (1255, "חיפה"), (1252, "Genève"), (1251, "Омск"), (1256, "بغداد"), (932, "東京都")],
)
def test_the_code_page_that_an_spss_file_declares(tmp_path, number, word):
    dataset = read(sav_in_code_page(tmp_path / "a.sav", number, word))
    assert dataset.frame[["smoker", "town"]].to_dict("list") == {"smoker": list("YNNY"), "town": [word, "a", word, "b"]}
    assert dataset._conventions.labels == {"case": {"1": word}}
    assert dataset._conventions.variable_labels == {"town": word}


@pytest.mark.parametrize("write", [pyreadstat.write_dta, pyreadstat.write_sav, pyreadstat.write_xport])
@pytest.mark.parametrize(("encoding", "word"), [("mac_roman", "Genève"), ("cp1258", "Đônga"), ("utf_8", "Köln")])
def test_an_encoding_is_named_as_in_python(tmp_path, write, encoding, word):
    raw = word.encode(encoding)
    write(table(town=["Q" * len(raw), "a"]), tmp_path / "a", column_labels={"smoker": " Ever  smoked"})
    (tmp_path / "a").write_bytes((tmp_path / "a").read_bytes().replace(b"Q" * len(raw), raw))
    dataset = read(tmp_path / "a", encoding=encoding)
    assert dataset.frame["town"].tolist() == [word, "a"]
    assert dataset._conventions.variable_labels == {"smoker": "Ever smoked"}
    assert "--encoding" in refusal(read, tmp_path / "a", encoding="ascii")
