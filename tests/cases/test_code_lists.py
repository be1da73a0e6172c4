"""Ranges, lists and patterns of codes, in sides and in --where, against the same question prepared in pandas."""

import numpy as np
import pandas as pd
import pytest

from tests.cases.tables import excluded, pick, refusal, table, warned


def taken(cells, first, **options):
    """The cells that a side takes, which must be those that --where keeps and all that it does not leave out."""
    cells = list(cells)
    frame = table(x=[cell for cell in cells for _ in range(2)])
    exposed = pick(frame, exposure="x", exposed=first, unexposed="*", **options).exposed
    items = ",".join(first) if isinstance(first, list) else first
    for keep, drop in [(" in ", " not in ")] + ([] if isinstance(first, list) else [("=", "!=")]):
        assert pick(frame, where=f"x{keep}{items}").rows.tolist() == np.flatnonzero(exposed).tolist()
        if not exposed.all():
            assert pick(frame, where=f"x{drop}{items}").rows.tolist() == np.flatnonzero(~exposed).tolist()
    return frame.x[exposed].tolist()[::2]


@pytest.mark.parametrize("seed", range(8))
def test_lettered_ranges_are_those_of_letter_and_number(seed):
    rng = np.random.default_rng(seed)
    parts = pd.DataFrame({"letter": rng.choice([*"VWXY"], 150), "stem": rng.integers(0, 100, 150)})
    stems = parts.letter + parts.stem.map("{:02}".format)
    ends, dot = rng.choice(["", "0", "9", "1X1A", "XXXA"], 150), [".", ""][seed % 2]
    cells = pd.Series([stem + (dot + end if end else "") for stem, end in zip(stems, ends, strict=True)])
    size = parts.letter.map(ord) * 100 + parts.stem
    low, high = sorted(rng.choice(150, 2), key=size.get)
    typed = ["{}-{}", "{} – {}", "{}.0-{}.9", "{}0—{}9"][seed // 2].format(stems[low], stems[high])
    assert taken(cells, typed.lower() if seed % 3 else typed) == cells[size.between(size[low], size[high])].tolist()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("held", ["dotted", "undotted", "numbers", "numbers as text"])
def test_icd9_ranges_and_patterns_are_those_of_the_stem(held, seed):
    rng = np.random.default_rng(seed)
    stems, ends = pd.Series([8, 42, *rng.integers(1, 1000, 148)]), pd.Series(rng.choice(["", "0", "1", "45"], 150))
    dotted = (stems.map("{:03}".format) + "." + ends).str.rstrip(".")
    numbers = dotted.astype(float)
    cells = {
        "dotted": dotted,
        "undotted": dotted.str.replace(".", ""),
        "numbers": numbers,
        "numbers as text": numbers.map("{:g}".format),
    }[held]
    for low, high in ((1, 139), sorted(rng.choice(stems, 2))):
        for typed in ("{:03}-{:03}", "{:03}.0-{:03}.9"):
            assert taken(cells, typed.format(low, high)) == cells[stems.between(low, high)].tolist()
    for stem in (42, stems[5]):
        assert taken(cells, f"{stem:03}.*") == cells[stems == stem].tolist()


@pytest.mark.parametrize(
    ("typed", "inside", "outside"),
    [
        ("X60-84", ["X60", "X849"], ["X59.9", "X85", "unknown"]),
        ("T40.1-4", ["T40.1", "T404X1A"], ["T40.0", "T40.5", "T41"]),
        ("*U01-*U03", ["U01.4", "*U03.0"], ["U04"]),
        ("E950-E959", ["E9500", "E958.9", "E959"], ["E9490", "E960", "9500", "V62.84"]),
        ("800-999", ["8001", "96500", "920"], ["E8800", "V5869", "4019"]),
        ("C00-C96", ["C7A.0", "C4A"], ["D00"]),
        ("X60-X84", ["X70 Hanging", "Firearm (X72-X74)"], ["W19 Fall"]),
        ("X60-X84, Y87.0", ["X61", "Y870"], ["Y871"]),
        ("S1-S12", ["S1", "S9", "S12"], ["S13", "S100"]),
        ("S10-S20", ["S10", "S20"], ["S2", "S100"]),
        ("T1-T3", ["T1", "T2a"], ["T4", "TX"]),
        ("T40.*", ["T40", "T401", "T40.2"], ["T41"]),
        ("T401*", ["T401", "T40.1X1A"], ["T40.2"]),
        ("Y87.0", ["Y870", "y87.0"], ["Y87.1"]),
        ("304.*", [304.0, 304.1], [250.0, 30.4]),
        ("304.*,305.*", [304.0, 305.1], [306.0]),
        ("*.0", [304.0, 250.0], [304.1]),
        ("18-24", [18, 24], [2, 17, 25, 200]),
        ("18-24", ["18-24"], ["25-34", "<18"]),
        ("2010-2015", [2010, 2015], [2009, 2016]),
        ("500 to 999", [500, 999], [5000, 999.5]),
        ("-5 to -1", [-5, -1], [0, -6]),
        ("2020-01-01 to 2020-06-30", ["2020-01-01", "2020-06-30 23:00"], ["2020-07-01"]),
    ],
)
def test_spellings_of_ranges_and_patterns(typed, inside, outside):
    assert taken(inside + outside, typed) == inside


@pytest.mark.parametrize(
    ("cells", "typed", "words"),
    [
        (["X60", "X84"], "X84-X60", "runs backwards"),
        (["Y85", "Y87"], "Y85-Y87.0", '"Y87" (rows 2 and 4), which may be inside or outside'),
        (["T40.1", "T51.0 T40.2"], "T40-T41", "split such cells with --any-of"),
        (["920", "8001"], "800-999", 'write "800.0-999.9" for ICD-9 codes, or "800 to 999" for amounts'),
        ([20, 24.5], "18-24", '"18 to 24" to leave it out, or "18 to 24.999" to take it'),
        (["X60", "U03.0"], ["X60", "U03"], 'such as "U03.0", write "U03*"'),
        (["E950", "9650"], ["E950", "965.0"], 'such as "9650", write "965.0*"'),
        (["250.1", "401.10", "X60"], ["X60", "250.10"], "which is not in the column"),
        (["X60", "W19"], ["X61", "X62"], "which is not in the column"),
        (["X60", "W19"], "Y10-Y34", "matches no value"),
    ],
)
def test_what_is_unclear_is_refused(cells, typed, words):
    frame, items = table(x=cells * 2), ",".join(typed) if isinstance(typed, list) else typed
    assert words in refusal(pick, frame, exposure="x", exposed=typed, unexposed="*")
    assert words in refusal(pick, frame, where=f"x in {items}")


def test_codes_of_a_list_that_never_occur_get_one_warning():
    frame, listed = table(x=["X60", "X60", "W19", "W19"]), ["X60", "X61", "Y10-Y34", "U03*"]
    assert taken(["X60", "W19"], listed) == ["X60"]
    for options in (
        {"exposure": "x", "exposed": listed, "unexposed": "*"},
        {"exposure": ["x", "smoker"], "exposed": [*listed, 1], "unexposed": "*"},
    ):
        assert pick(frame, **options).rows.tolist() == [0, 1, 2, 3]
    for cases in (pick(frame, case="x", narrow=listed), pick(frame, where="x in " + ",".join(listed))):
        (notice,) = cases.notices
        assert 'never holds "X61", "Y10-Y34" and "U03*"' in notice.finding


@pytest.mark.parametrize(
    ("cells", "typed", "other"),
    [(["X60", "X60.1"], "X60", "X60.1"), ([304.0, 304.1], "304", "304.1"), (["1-3", "2"], "1-3", "2")],
)
def test_a_cell_means_itself_with_a_warning_if_others_fall_under_it(cells, typed, other):
    assert taken(cells, typed) == cells[:1]
    frame = table(smoker=cells * 2)
    (notice,) = warned(pick(frame, exposed=typed, unexposed="*"), "codes")
    assert (other in notice.private, f'"{other}"' in notice.finding) == (True, False)
    assert pick(frame, exposed=typed, unexposed=other).notices == ()


def test_a_guess_at_lost_dots_or_zeros_gets_a_warning():
    for cells, typed, words in (([3040, 30500, 486, 4019], "304-305", "ICD-9"), ([42.0, 486, 401.1, 250], "4*", "042")):
        (notice,) = warned(pick(table(smoker=cells), exposed=typed, unexposed="*"), "codes")
        assert words in notice.finding


@pytest.mark.parametrize(
    ("condition", "by_hand"),
    [
        ("x=", lambda x: x == ""),
        ('x == ""', lambda x: x == ""),
        ("x!=''", lambda x: ~x.isin(["", "NA"])),
        ("x in '',stool", lambda x: x.isin(["", "stool"])),
        ('x not in "",st*', lambda x: x == "blood"),
        ("x!=st*", lambda x: x == "blood"),
        ("x=*", lambda x: ~x.isin(["", "NA"])),
    ],
)
def test_blanks_in_where(condition, by_hand):
    frame = table(x=np.random.default_rng(0).choice(["", "NA", "stool", "blood"], 60))
    for more in ({}, {"covariates": "x"}):
        assert pick(frame, where=condition, **more).rows.tolist() == np.flatnonzero(by_hand(frame.x)).tolist()


def test_a_blank_that_is_asked_for_is_not_called_missing():
    frame = table(x=["", "", "a", "NA"])
    assert excluded(pick(frame, where="x=")) == {
        "x is missing, so x = (blank) cannot be checked": 1,
        "x = (blank) does not hold": 1,
    }
    assert len(pick(table(x=[None] * 4), where="x=").rows) == len(pick(table(x=[*"abcd"]), where="x!=").rows) == 4
    assert "has none" in refusal(pick, table(x=[*"abcd"]), where="x=")


def test_a_sign_written_backwards_is_not_guessed_at():
    assert "has two signs" in refusal(pick, table(age=[10, 18, 20, 30]), where="age=>18")
