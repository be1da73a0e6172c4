"""Several files give the result of the frame that pandas stacks."""

import gzip
import hashlib
import tracemalloc

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from pyarrow import feather

import casesquared as cs
from casesquared._base import limits
from casesquared._base.paths import HeldFile
from casesquared._data.formats import source
from casesquared._plan.study_file import read_study
from tests.cases.tables import contents, excluded, pick, refusal, shown, table, warned

pytestmark = pytest.mark.filterwarnings("ignore::casesquared.StudyWarning")

WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "arrow": lambda frame, path: frame.to_feather(path),
    "dta": pyreadstat.write_dta,
}


def held(*frames):
    return [HeldFile(f"{2019 + n}.csv", frame.to_csv(index=False).encode()) for n, frame in enumerate(frames)]


def year(rng, size=80):
    columns = {name: rng.integers(0, 2, size) for name in ("case", "smoker")}
    columns |= {
        "age": rng.integers(20, 80, size),
        "bmi": rng.normal(25, 3, size).round(1),
        "sex": rng.choice([*"MF"], size),
    }
    return pd.DataFrame(columns)[rng.permutation(list(columns))]


@pytest.mark.parametrize("seed", range(10))
def test_a_stack_is_that_of_pandas(seed, tmp_path):
    rng = np.random.default_rng(seed)
    frames, paths = [year(rng) for _ in range(3)], []
    lacking = rng.choice(["age", "bmi", "sex", "smoker"])
    frames[seed % 3].pop(lacking)
    for number, frame in enumerate(frames):
        kind = rng.choice(list(WRITERS))
        paths.append(tmp_path / f"{number}.{kind}")
        WRITERS[kind](frame.rename(columns=str.upper) if number == 2 else frame, paths[-1])
    whole = pd.concat(
        [frame.assign(file=path.name) for frame, path in zip(frames, paths, strict=True)], ignore_index=True
    )
    options = {"covariates": ["age", "bmi", "sex"], "exact": "file"}
    assert contents(pick(paths, **options)) == contents(pick(whole, **options))
    assert f'"{paths[seed % 3].name}" lacks "{lacking}"' in cs.read(paths).warnings[0]
    assert not warned(pick(paths, **options), "files")


def test_each_file_has_its_checksum_and_the_study_runs_again(tmp_path):
    rng = np.random.default_rng(0)
    paths = [tmp_path / "a.csv", tmp_path / "results.json"]
    for path in paths:
        year(rng).to_csv(path, index=False)
    result = cs.analyze(paths, case="case", exposure="smoker")
    first, second = (path.read_bytes() for path in paths)
    assert [each.sha256 for each in result.source.files] == [
        hashlib.sha256(each).hexdigest() for each in (first, second)
    ]
    assert (result.source.file, result.source.sha256) == (
        "a.csv, results.json",
        hashlib.sha256(first + second).hexdigest(),
    )
    assert "overwrite the input" in refusal(result.save, tmp_path)
    result.save(tmp_path / "out")
    assert cs.analyze(**read_study(tmp_path / "out/study.toml")) == result
    assert cs.load(tmp_path / "out").source == result.source


def test_a_column_that_a_file_lacks_is_missing_there_and_not_blank():
    files = held(table(drug=["yes", "", "", "yes"]), table())
    for options in ({"unexposed": ""}, {"unexposed": "*", "any_of": {"drug": "drug"}}):
        cases = pick(files, exposure="drug", exposed="yes", **options)
        assert (cases.exposed.tolist(), excluded(cases)) == ([1, 0, 0, 1], {"drug is missing": 4})


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([1, 2] * 20, [0, 1] * 20),
        (["Y", "N"] * 3, ["yes", "no"] * 3),
        (["X60.1", "X42.0"] * 20, ["X601", "X420"] * 20),
        (["13/01/2020", "14/02/2020"] * 2, ["01/02/2021", "03/04/2021"] * 2),
        (["1,5", "2,5"] * 2, ["1,250", "3,100"] * 2),
    ],
)
def test_a_column_that_is_coded_differently_is_pointed_out(first, second):
    assert "coded differently" in warned(pick(held(table(x=first), table(x=second)), exact="x"), "files")[0].finding


def test_the_values_of_a_whole_file_are_never_advised_to_be_missing():
    message = refusal(pick, held(table(x=["Y", "N"] * 3), table(x=[1, 0] * 3)), exact="x")
    assert ("code it differently" in message, "missing" in message) == (True, False)


def test_years_and_dates_are_expected_to_differ():
    frames = [table(year=[each] * 40, died=[f"{each}-01-01", f"{each}-02-01"] * 20) for each in (2019, 2020)]
    assert not pick(held(*frames), exact=["year", "died", "file"]).notices


def test_codes_with_opposite_labels_are_joined_by_their_labels(tmp_path):
    paths = [tmp_path / "a.dta", tmp_path / "b.dta"]
    for path, labels in zip(paths, [{1: "male", 2: "female"}, {1: "female", 2: "male"}], strict=True):
        pyreadstat.write_dta(table(sex=[1, 2]), path, variable_value_labels={"sex": labels})
    assert shown(pick(paths, exact="sex").exact[0]) == ["male", "female", "female", "male"]
    assert "joined by its labels" in cs.read(paths).warnings[0]


def test_cells_of_different_types_keep_their_digits(tmp_path):
    paths = [tmp_path / "a.parquet", tmp_path / "b.parquet"]
    table(x=np.float32([0.08, 0.1]), key=[2**60, 2**60 + 1]).to_parquet(paths[0])
    table(x=[0.08, 0.2], key=[0.5, 1.5]).to_parquet(paths[1])
    assert shown(pick(paths, exact="x", id="key").exact[0]) == ["0.08", "0.1", "0.08", "0.2"]


def test_messages_name_the_file_and_no_column_is_lost():
    assert 'row 3 of "2020.csv"' in refusal(pick, held(table(x=[1, 2, 3]), table(x=[4, "?", 5])), covariates="x")
    assert 'In "2020.csv": ' in refusal(cs.read, held(table(), table()[:0]))
    assert "would count twice" in refusal(cs.read, held(table(), table()))
    assert cs.read(held(table(File=[*"ab"]), table(File=[*"cd"]))).frame.file_input.tolist() == [*"abcd"]


@pytest.mark.parametrize(("limit", "most"), [("MAX_CELLS", 150), ("MAX_UNPACKED_BYTES", 300)])
def test_the_limits_apply_to_the_sum(limit, most, monkeypatch):
    files = held(table(x=[1] * 40), table(x=[2] * 40))
    monkeypatch.setattr(limits, limit, most)
    cs.read(files[0])
    assert "limit" in refusal(cs.read, files)


def test_an_archive_past_the_limit_is_refused_without_being_held(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**27)
    monkeypatch.setattr(source, "_HELD_UNMEASURED", 2**20)
    piece = gzip.compress(b"1,0\n" * 2**20)
    assert source.unpack(piece * 2)[0] == b"1,0\n" * 2**21
    tracemalloc.start()
    message = refusal(cs.read, HeldFile("large.csv.gz", piece * 33))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ("limit of 128 MiB" in message, peak < 2**25) == (True, True)


@pytest.mark.parametrize("kind", ["file", "stream", "first version"])
def test_arrow_and_feather(kind):
    frame, sink = year(np.random.default_rng(0)), pa.BufferOutputStream()
    if kind == "stream":
        with pa.ipc.new_stream(sink, pa.Table.from_pandas(frame).schema) as writer:
            writer.write(pa.Table.from_pandas(frame))
    else:
        feather.write_feather(frame, sink, version=2 if kind == "file" else 1)
    data, options = sink.getvalue().to_pybytes(), {"covariates": ["age", "bmi", "sex"]}
    assert contents(pick(HeldFile("cases", data), **options)) == contents(pick(frame, **options))
    assert "cut off or damaged" in refusal(cs.read, HeldFile("cases", data[:-300]))
