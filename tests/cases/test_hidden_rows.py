"""Tallies whose small rows were left out, and honest ones that look a little like them."""

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from tests.cases.tables import pick, refusal, warned

KEYS = ["state", "case", "smoker"]


def deaths(seed=0, scale=1.0):
    """No effect in any state. Unexposed narrow cases are the rarest, so hiding their rows makes one."""
    rng = np.random.default_rng(seed)
    frame = pd.MultiIndex.from_product([[f"s{n}" for n in range(40)], [1, 0], [1, 0]], names=KEYS).to_frame(index=False)
    size = np.repeat(rng.uniform(0.6, 1.6, 40), 4) * scale
    return frame.assign(n=rng.poisson(size * np.tile([30, 9, 90, 27], 40)))


def without_small(frame, threshold=10):
    return frame[frame.n >= threshold]


def exported(tmp_path, frame, *notes):
    lines = "".join(f'"{note}"\n' for note in ["---", "Dataset: Invented deaths", *notes, "---"])
    (tmp_path / "deaths.txt").write_text(frame.to_csv(sep="\t", index=False) + lines)
    return tmp_path / "deaths.txt"


def test_the_whole_table_gives_no_evidence_and_its_cut_export_is_refused(tmp_path):
    options = {"case": "case", "exposure": "smoker", "exact": "state", "count": "n"}
    whole = cs.analyze(exported(tmp_path, deaths(), "Show Suppressed: False"), **options)
    assert (whole.without_bias.at_least, [notice.kind for notice in whole.notices]) == (0, ["footnotes"])
    cut = exported(tmp_path, without_small(deaths()), "1. Rows with suppressed Deaths", "are hidden.")
    message = refusal(cs.analyze, cut, **options)
    assert '"rows with suppressed deaths are hidden"' in message
    assert "coarser groups" in message


@pytest.mark.parametrize("where", ["above", "below"])
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_note_in_other_words_needs_just_one_hole(tmp_path, where, ending):
    frame, path = deaths(scale=8).drop(index=1), tmp_path / f"deaths.{ending}"
    note, table = (
        [["Counts under 20 have been withheld.", "", "", ""], [""] * 4],
        [list(frame), *frame.to_numpy().tolist()],
    )
    sheet = pd.DataFrame(note + table if where == "above" else table + note[::-1], dtype=object)
    getattr(sheet, "to_csv" if ending == "csv" else "to_excel")(path, index=False, header=False)
    assert "its notes speak of suppression" in refusal(pick, path, count="n")
    assert len(warned(pick(frame, count="n"), "hidden_rows")) == 1


@pytest.mark.parametrize(("threshold", "scale"), [(5, 0.5), (6, 0.6), (10, 1), (11, 1)])
def test_holes_with_no_small_count_are_refused_in_any_layout(threshold, scale):
    frame = without_small(deaths(threshold, scale), threshold)
    frame = frame.assign(code=frame.state.str.upper(), rate=frame.n / 7.3).sample(frac=1, random_state=1)
    frame.insert(0, "region", frame.state.str[-1])
    assert f"no count from 1 to {threshold - 1}," in refusal(pick, frame, count="n")


def test_true_zeros_can_be_written_out():
    frame = deaths()
    cases = pick(frame.assign(n=frame.n.where(frame.n >= 10, 0)), count="n")
    assert len(warned(cases, "hidden_rows")) == 1


def with_totals(whole, rows, word, notes):
    totals = whole.groupby("state", as_index=False).n.sum().assign(case=word, smoker=word, Notes=notes)
    return pd.concat([rows.assign(Notes=""), totals], ignore_index=True)


@pytest.mark.parametrize(("word", "notes"), [("", "Total"), ("Total", ""), ("All", "")])
def test_a_total_above_its_rows(word, notes):
    whole, sides = deaths(), {"narrow": 1, "marginal": 0, "exposed": 1, "unexposed": 0, "count": "n"}
    assert pick(with_totals(whole, whole, word, notes), **sides).analyzed == whole.n.sum()
    message = refusal(pick, with_totals(whole, whole.drop(index=5), word, notes), **sides)
    assert f"row 161 is {whole.n[4:8].sum()}, but its rows add up to {whole.n[[4, 6, 7]].sum()}," in message


def test_total_may_be_an_answer():
    frame = deaths()
    both = pd.concat([frame.assign(hip="partial"), frame.assign(hip="total", n=3 * frame.n + 1)])
    assert pick(both, count="n").analyzed == both.n.sum()


@pytest.mark.parametrize("scale", [0.02, 0.05, 0.1, 0.2, 0.5, 3])
def test_honest_tallies_without_their_zeros_pass(scale):
    for seed in range(10):
        frame = without_small(deaths(seed, scale), 1)
        assert warned(pick(frame, count="n"), "hidden_rows") == []


def test_what_may_be_impossible_is_a_warning_and_a_place_within_another_is_nothing():
    frame = deaths(scale=2).assign(n=lambda frame: frame.n + 5)
    men_only = pd.concat([frame.assign(sex="m"), frame[frame.case == 0].assign(sex="f")])
    for partial in (men_only, frame[:4].drop(index=1)):
        assert len(warned(pick(partial, count="n"), "hidden_rows")) == 1
    frame.insert(0, "region", frame.state.str[-1])
    assert warned(pick(frame, count="n"), "hidden_rows") == []


def test_matched_rows_lack_their_zeros_and_are_read_again():
    frame = deaths()
    options = {"case": "case", "exposure": "smoker", "count": "n", "gamma": 1}
    first = cs.analyze(frame.assign(n=frame.n.where(frame.n >= 10, 0)), exact="state", **options)
    assert cs.analyze(first.matched, set="matched_set", **options).bounds == first.bounds


def test_an_export_that_hid_only_zeros_passes(tmp_path):
    path = exported(tmp_path, without_small(deaths()), "Show Suppressed: False", "Rows with zero Deaths are hidden.")
    assert warned(pick(path, count="n"), "hidden_rows") == []
