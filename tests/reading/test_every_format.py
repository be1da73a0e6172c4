"""Random case tables, written in every format, give one answer."""

import csv
import gzip

import numpy as np
import pandas as pd
import polars as pl
import pyreadstat
import pytest

import casesquared as cs
from casesquared._report.renderers.spreadsheet import write_csv

pytestmark = pytest.mark.filterwarnings("ignore::casesquared.StudyWarning")

WORDS = {
    "manner": ["suicide", "accident", "other"],
    "threats": ["often", "never", "unknown"],
    "town": ["Zürich", "São Paulo", "None", "=1+1", 'a, "b"; c'],
}
CASES = {
    "id": "id",
    "case": "manner",
    "narrow": "suicide",
    "marginal": "accident",
    "exposure": "threats",
    "exposed": "often",
    "unexposed": "never",
    "where": ["weight>=50.5", "manner!=other"],
    "missing": "income=-9",
}
DESIGN = {
    "covariates": ["town", "weight", "income", "died"],
    "exact": "sex",
    "caliper": {"died": 400},
    "ratio": 2,
}


def random_cases(rng):
    size = int(rng.integers(60, 140))
    manner = rng.choice(WORDS["manner"], size, p=[0.3, 0.6, 0.1])
    often = rng.random(size) < np.where(manner == "suicide", 0.8, 0.2)
    frame = pd.DataFrame(
        {
            "id": rng.permutation(size) * 13,
            "manner": manner,
            "threats": np.where(rng.random(size) < 0.1, "unknown", np.where(often, "often", "never")),
            "town": rng.choice(WORDS["town"], size),
            "sex": rng.integers(0, 2, size),
            "weight": rng.normal(75, 15, size).round(1),
            "income": np.where(rng.random(size) < 0.1, -9, rng.integers(0, 8_000_000, size) / 4),
            "died": pd.Timestamp("2019-06-01") + pd.to_timedelta(rng.integers(0, 900, size), "D"),
        }
    )
    for name in ("threats", "town", "weight", "died"):
        frame[name] = frame[name].mask(rng.random(size) < 0.06)
    return frame


def as_typed_by_hand(frame, rng):
    """Text with stray case and spaces, thousands separators, US dates and several spellings of missing."""
    text = frame.assign(
        id=frame["id"].map("{:05d}".format),
        sex=[rng.choice([f"{sex}", f"{sex}.0"]) for sex in frame["sex"]],
        income=frame["income"].map("{:,.2f}".format),
        died=frame["died"].dt.strftime("%m/%d/%Y"),
    ).astype(object)
    for name in WORDS:
        text[name] = text[name].map(lambda word: rng.choice([word, word.upper(), f" {word} "]), "ignore")
    text = text.map(lambda cell: rng.choice(["", "NA", "n/a", "."]) if pd.isna(cell) else cell)
    return text.rename(columns=lambda name: f" {name.title()}")


def with_codes(frame):
    codes = {name: frame[name].map({word: code for code, word in enumerate(words, 1)}) for name, words in WORDS.items()}
    return frame.assign(**codes, died=frame["died"].dt.date)


def forms(frame, rng, folder):
    """Each form's name and what to hand to `analyze`. Each file has the rows in another order."""
    labels = {name: dict(enumerate(words, 1)) for name, words in WORDS.items()}
    european = {
        "sep": ";",
        "decimal": ",",
        "date_format": "%d.%m.%Y",
        "encoding": "cp1252",
        "lineterminator": "\r\n",
    }
    writers = {
        "plain.csv": lambda rows, path: rows.to_csv(path, index=False),
        "quoted.csv": lambda rows, path: rows.to_csv(path, quoting=csv.QUOTE_ALL, encoding="utf-8-sig"),
        "european.csv": lambda rows, path: rows.to_csv(path, index=False, **european),
        "unicode.tsv": lambda rows, path: rows.to_csv(path, index=False, sep="\t", encoding="utf-16"),
        "packed.csv.bz2": lambda rows, path: rows.to_csv(path, index=False),
        "packed.csv.zip": lambda rows, path: rows.to_csv(path, index=False),
        "by_hand.csv.gz": lambda rows, path: path.write_bytes(
            gzip.compress(("Deaths, 2020\n\n" + as_typed_by_hand(rows, rng).to_csv(index=False) + ",,\n").encode())
        ),
        # To openpyxl, text that begins with "=" is a formula.
        "sheet.xlsx": lambda rows, path: rows.replace("=1+1", " =1+1").to_excel(path, index=False, startrow=2),
        "table.parquet": lambda rows, path: rows.to_parquet(path),
        "text.dta": lambda rows, path: rows.to_stata(path, version=118, convert_dates={"died": "td"}),
        "labelled.dta": lambda rows, path: pyreadstat.write_dta(with_codes(rows), path, variable_value_labels=labels),
        "labelled.sav": lambda rows, path: pyreadstat.write_sav(with_codes(rows), path, variable_value_labels=labels),
        "transport.xpt": lambda rows, path: pyreadstat.write_xport(rows, path),
    }
    for name, write in writers.items():
        write(frame.sample(frac=1, random_state=rng), folder / name)
        yield name, folder / name
    yield "nullable types", frame.convert_dtypes().set_index("id")
    yield "Arrow types", frame.convert_dtypes(dtype_backend="pyarrow").set_axis([0] * len(frame))
    yield "categories", frame.astype(dict.fromkeys(WORDS, "category"))
    yield "polars", pl.from_pandas(frame)


def inference(result):
    return tuple(result.table), result.bounds, result.sensitivity_value, result.odds_ratio


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_one_answer_from_every_format_and_from_its_matched_file(seed, tmp_path):
    rng = np.random.default_rng(seed)
    frame = random_cases(rng)
    kept = frame.query("manner != 'other' and threats in ('often', 'never') and weight >= 50.5 and died.notna()")
    expected = cs.analyze(frame, **CASES, **DESIGN, gamma=[1, 1.5])
    assert expected.rows.analyzed == len(kept)

    for name, source in forms(frame, rng, tmp_path):
        result = cs.analyze(source, **CASES, **DESIGN, gamma=[1, 1.5])
        assert result.rows.analyzed == len(kept), name
        assert result.design.total_distance == pytest.approx(expected.design.total_distance, rel=1e-9), name
        assert inference(result) == inference(expected), name

        write_csv(result.matched, tmp_path / "matched.csv")
        again = cs.analyze(tmp_path / "matched.csv", **CASES, set="matched_set", gamma=[1, 1.5])
        assert inference(again) == inference(expected), name
