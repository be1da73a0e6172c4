"""Different codes stay different, wherever a value is used for what it is; and levels come in their natural order."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tests.cases.tables import covariate, pick, refusal, shown, table, warned

LONG = 836447129235883000
TWINS = {
    "leading zeros": ["042", "0042"],
    "no zero": ["42", "042"],
    "zero": ["0", "00"],
    "trailing zeros": ["250.1", "250.10"],
    "decimal comma": ["250,1", "250,10"],
    "exponents": ["1E5", "10E4"],
    "exponent or none": ["1E5", "100000"],
    "nought to a power": ["0E1", "0E2"],
    "long text": [str(LONG), str(LONG + 1)],
    "int64": [LONG, LONG + 1],
    "uint64": [2**63 + 1, 2**63 + 2],
    "beyond 64 bits": [10**30, 10**30 + 1],
    "long Decimal": [Decimal(LONG), Decimal(LONG + 1)],
    "Decimal zeros": [Decimal("250.1"), Decimal("250.10")],
}


@pytest.fixture(params=TWINS.values(), ids=TWINS)
def twins(request):
    return request.param


def test_twins_stay_apart_in_every_column_of_the_design(twins):
    cells = [twins[0]] * 2 + [twins[1]] * 2
    cases = pick(table(w=cells, x=cells, y=cells, z=cells), covariates="w", exact="x", set="y", cluster="z")
    for column in (*cases.covariates, *cases.exact, cases.sets, cases.cluster):
        assert shown(column) == [str(cell) for cell in cells]


@pytest.mark.parametrize("which", [0, 1])
def test_a_named_code_is_not_its_twin(twins, which):
    frame, code = table(x=[twins[0]] * 2 + [twins[1]] * 2), twins[which]
    own, other = ([0, 1], [2, 3]) if which == 0 else ([2, 3], [0, 1])
    assert pick(frame, where=f"x={code}").rows.tolist() == own
    assert pick(frame, where=f'x in "{code}"').rows.tolist() == own
    assert pick(frame, where=f"x!={code}").rows.tolist() == other
    assert np.flatnonzero(pick(frame, exposure="x", exposed=code).exposed).tolist() == own
    assert np.flatnonzero(pick(frame, exact="x", missing=f"x={code}").exact[0].codes < 0).tolist() == own


@pytest.mark.parametrize("kind", [pa.int64(), pa.decimal128(20, 0), pa.decimal128(25, 3)])
def test_long_codes_in_parquet_with_a_gap(kind, tmp_path):
    cells = [LONG, LONG, LONG + 1, LONG + 1, None, None]
    codes = pa.array(cells, pa.int64()).cast(kind)
    pytest.importorskip("pyarrow.parquet").write_table(
        pa.table({"case": [1, 0] * 3, "smoker": [1, 0] * 3, "x": codes}), tmp_path / "x.parquet"
    )
    assert pick(tmp_path / "x.parquet", exact="x").exact[0].codes.tolist() == [0, 0, 1, 1, -1, -1]
    assert pick(tmp_path / "x.parquet", where=f"x={LONG + 1}").rows.tolist() == [2, 3]


def test_two_zeros_after_the_point_count_only_beside_one_among_decimal_codes():
    cells = ["250.0", "250.00", "250.1", "250"]
    assert shown(pick(table(x=cells), exact="x").exact[0]) == ["250", "250.00", "250.1", "250"]
    assert pick(table(x=cells), exposure="x", exposed="250.00", unexposed="*").exposed.tolist() == [0, 1, 0, 0]
    assert shown(pick(table(x=["1", "1.0", "1.00", "2"]), exact="x").exact[0]) == ["1", "1", "1", "2"]


@pytest.mark.parametrize(
    ("cells", "typed"),
    [
        (["0.50", "0.50", "1.00", "2"], "0.5"),
        (["0.5", "0.5", "1.5", "2.0"], "0.50"),
        (["1", "1.0", "2", "2"], "1.00"),
        (["1,5", 1.5, "2", "2"], "1.5"),
        (["1,000", "1000", "1,234.5", "2"], "1000"),
        (["01", "01", "02", "12"], "1"),
        ([1, 1, 2, 12], "01"),
        (["1e+05", "1e+05", "2", "3"], "100000"),
    ],
)
def test_another_spelling_of_a_number_names_it_where_nothing_else_could_be_meant(cells, typed):
    cases = pick(table(x=cells), where=f"x={typed}")
    assert (cases.rows.tolist(), cases.notices) == ([0, 1], ())


@pytest.mark.parametrize("sign", ["=", "!="])
@pytest.mark.parametrize(
    ("cells", "typed"),
    [
        (["042", "0042"], "42"),
        (["042", "7"], "0042"),
        (["42", "007"], "042"),
        (["250.1", "401.10"], "250.10"),
        (["10E4", "7"], "1E5"),
        ([LONG, 7], str(LONG + 1)),
    ],
)
def test_a_code_that_is_not_there_is_not_taken_for_one_that_is(cells, typed, sign):
    assert "which is not in the column" in refusal(pick, table(x=cells * 2), where=f"x{sign}{typed}")


def test_a_code_that_was_declared_missing_does_not_name_its_twin():
    frame = table(smoker=["250.1", "250.10", "7", "7"])
    assert "counts as missing" in refusal(pick, frame, missing="250.10", exposed="250.10")


@pytest.mark.parametrize(
    "options",
    [{"exact": "x"}, {"where": "x=0.5"}, {"covariates": "x", "missing": 0.5}, {"exposure": "x", "exposed": "0.5"}],
)
def test_parting_two_spellings_of_a_number_gets_a_warning(options):
    sides = {"unexposed": "1"} if "exposure" in options else {}
    (notice,) = warned(pick(table(x=["0.5", "0.5", "0.50", "1", "2", "3"]), **options, **sides), "codes")
    is_named = "where" in options or "exposed" in options
    assert notice.private == ('Those are "0.50".' if is_named else 'It holds "0.5" and "0.50".')


def test_numbers_stay_numbers_where_their_size_counts_or_nothing_is_lost():
    assert pick(table(x=["1", "1.0", "2.5", "30"]), exact="x").exact[0].numbers.tolist() == [1, 1, 2.5, 30]
    cases = pick(table(x=["042", "0042", "7", "9"]), exact="x", covariates="x", calipers={"x": 1})
    assert shown(cases.exact[0]) == shown(cases.adjusted_for[0]) == ["042", "0042", "7", "9"]
    assert cases.covariates[0].numbers.tolist() == cases.calipers[0].column.numbers.tolist() == [42, 42, 7, 9]


@pytest.mark.parametrize(
    "names",
    [
        ["under 100", "100-499", "500-999", "1,000-2,499", "2,500+", "unknown"],
        ["<18", "18-44", "45 to 64", "≥65"],
        ["under 100,000", "100,000-249,999", "250,000+", "non-metropolitan"],
        ["Less than $500", "$500-$999", "$1,000 or more"],
        ["<0.5", "0.5-0.75", "0.8-1.5", ">1.5"],
        ["-10 to -6", "-5 to -1", "0-4"],
        ["900-999", "5k-9k", "10k+"],
        ["stage 2", "Stage 2b", "stage 10"],
        ["I", "IIA", "IIB", "III", "IV", "V", "IX", "X"],
        ["Jan", "Feb", "Apr", "December", "unknown"],
        ["Monday", "Friday", "Sunday"],
        ["Dec 2019", "Jan 2020", "Apr 2020"],
        ["low", "medium", "high"],
        ["Ann", "May", "Zoe"],
    ],
)
def test_levels_come_in_their_natural_order(names):
    assert covariate(names[::-1], categorical="x").levels.tolist() == names


def test_an_ordered_category_keeps_its_own_order_against_the_natural_one():
    names = ["10+", "5-9", "<5"]
    assert covariate(pd.Categorical(names[::-1], names, ordered=True)).levels.tolist() == names
