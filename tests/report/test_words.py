import math
import re
from xml.etree import ElementTree

import pandas as pd
import pytest
from matplotlib.figure import Figure

import casesquared as cs
from casesquared._base import numerals
from casesquared._report.sections.contents import document
from tests.studies import SIDES, registry

HOSTILE = ["<script>alert(1)</script>", "\x1b[31mred\u202e", r"$\frac{$ 50% a_b & #{x}", "=1+1", "[a](b)|*c*"]


@pytest.fixture(scope="module")
def hostile():
    frame = registry().assign(kind=lambda f: f.narrow.map(dict(enumerate(HOSTILE))))
    frame["</script>{x}"] = [HOSTILE[n % 5] for n in range(len(frame))]
    return cs.analyze(frame, case="kind", narrow=HOSTILE[1], exposure="exposed", covariates="</script>{x}")


def test_labels_stay_text_in_the_terminal_and_the_notebook(hostile):
    assert all(line.isprintable() for line in str(hostile).splitlines())
    assert r"\x1b[31mred\u202e" in str(hostile)
    assert "<script" not in hostile._repr_html_()


def test_labels_stay_text_in_every_file(hostile, tmp_path):
    hostile.save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert (page.count("<script"), page.count("</script"), "\x1b" in page) == (2, 2, False)
    assert r"\$\textbackslash{}frac\{\$ 50\% a\_b \& \#\{x\}" in (tmp_path / "balance.tex").read_text("utf-8")
    markdown = (tmp_path / "balance.md").read_text("utf-8")
    assert r"\[a\](b)\|\*c\*" in markdown
    assert "<script" not in markdown
    assert ",'=1+1," in (tmp_path / "balance.csv").read_text("utf-8")
    assert HOSTILE[2] in "".join(ElementTree.parse(tmp_path / "love.svg").getroot().itertext())


def test_claims_are_rounded_towards_the_weaker_claim():
    assert numerals.rounded_down(11.9967) == "11.996"
    assert numerals.share_at_least(1999, 2000) == "99.9%"
    assert numerals.rounded_up(2.251) == "2.26"
    assert numerals.level(1e-15) == "99.9999999999999%"


def test_a_journals_digits_stay_on_the_right_side():
    assert [numerals.journal_p_value(math.log10(p), 0.05) for p in (0.04996, 0.0504, 1e-9)] == [
        "0.04996",
        "0.050",
        "<0.001",
    ]
    assert [numerals.journal_ratio(ratio) for ratio in (0.998, 12.94, 2e-5)] == ["0.998", "12.9", "<0.001"]
    assert [numerals.percent(share) for share in (0.9997, 1, 0.0001)] == [">99.9%", "100.0%", "<0.1%"]
    assert (numerals.journal_down(11.999), numerals.plain(1e-6)) == ("11.9", "0.000001")


@pytest.mark.parametrize(
    ("log10", "shown"), [(0, "1"), (math.log10(0.05897), "0.05897"), (-5.000001, "1.000e-5"), (-1307.5, "3.162e-1308")]
)
def test_p_values_keep_their_digits(log10, shown):
    assert numerals.p_value(log10) == shown


@pytest.mark.parametrize(
    ("options", "said", "unsaid"),
    [
        ({}, ["one 2×2 table", "95%", "never prevents", "exact confidence limits"], ["matched", "balance", "ceilings"]),
        ({"exact": ["sex", "region"], "violators": 3}, ["6 strata", "up to 3 violators", "asymptotic"], ["never"]),
        (
            {"covariates": "age", "ratio": 2, "alpha": 0.01},
            ["ratio of up to 1:2", "99%", "Mahalanobis", "Wald"],
            ["95%"],
        ),
        ({"caliper": {"age": 2}, "method": "normal"}, ["within 2 on age", "normal approx"], ["Mahalanobis", "hyper"]),
        ({"set": "region", "calibrate": True, "cluster": "sex"}, ["beforehand", "intercept for sex"], ["optimal"]),
        ({"where": "age>=30", "two_sided": True}, ["Of 400 records", "age", "below 1"], ["none of"]),
    ],
)
def test_the_methods_paragraph_is_true_to_the_options(options, said, unsaid):
    sections = document(cs.analyze(registry(), **SIDES, **options), "report").sections
    paragraph = " ".join(
        block.text for each in sections if each.name in ("methods", "results") for block in each.blocks
    )
    assert [words for words in said if words not in paragraph] == []
    assert [words for words in unsaid if words in paragraph] == []


@pytest.mark.parametrize(("method", "often"), [("exact", "at least 95% of studies"), ("normal", "about 95%")])
def test_only_the_exact_method_promises_its_level(method, often):
    assert f"hold in {often}" in " ".join(str(cs.table(9, 1, 1, 9, method=method)).split())


def test_the_parameters_are_explained_in_the_users_values():
    frame = registry().assign(manner=lambda f: f.narrow.map({1: "suicide", 0: "accident"}))
    text = " ".join(str(cs.analyze(frame, case="manner", narrow="suicide", exposure="exposed")).split())
    assert re.search(r'Θ Selection: of the exposed "suicide" cases .* would have been "accident"', text)


def test_figures_draw_on_the_users_axes():
    result = cs.analyze(registry(), **SIDES, covariates=["age", "region"])
    curve, contour, love = Figure().subplots(3)
    assert (result.plot_sensitivity(curve), result.plot_contour(contour), result.plot_balance(love)) == (
        curve,
        contour,
        love,
    )
    for bias, least in curve.lines[0].get_xydata()[::20]:
        assert least == result.study.bound(bias).at_least
    assert curve.lines[1].get_xdata()[0] == result.sensitivity_value
    assert contour.lines[0].get_xydata().prod(axis=1) == pytest.approx(result.sensitivity_value)
    for line, label in zip(contour.lines[1:], contour.texts, strict=True):
        assert result.study.bound(line.get_ydata()[0]).at_least >= int(label.get_text().removeprefix("≥ "))
    assert list(love.lines[-1].get_xdata()) == result.balance.smd_after.tolist()


def test_what_a_result_lacks_is_refused():
    with pytest.raises(cs.InputError, match=r"ends in \.csv"):
        cs.table(9, 1, 1, 9).to_csv("bounds")
    with pytest.raises(cs.InputError, match="no balance"):
        cs.table(9, 1, 1, 9).plot_balance(Figure().subplots())
    with pytest.raises(cs.InputError, match='"bounds", "counts" and "analyses"'):
        cs.table(9, 1, 1, 9).to_latex("balance")


def test_the_conclusion_says_when_a_covariates_like_would_undo_the_finding():
    tallies = {"old": [0] * 4 + [1] * 4, "narrow": [1, 1, 0, 0] * 2, "exposed": [1, 0] * 4}
    frame = pd.DataFrame(tallies)
    frame = frame.loc[frame.index.repeat([15, 85, 100, 900, 350, 200, 200, 200])]
    result = cs.analyze(frame, **SIDES, exact="old")
    conclusion = " ".join(str(result).partition("Conclusion")[2].split())
    assert result.without_bias.at_least > 0 == result.benchmarks[0].at_least
    assert "adjusted for (old) would be worth" in conclusion
    assert "a guide, since the formula is for pairs" in conclusion


def test_the_results_name_what_is_described_and_out_of_balance():
    frame = registry().assign(twin=lambda f: f.narrow ^ (f.index % 5 == 0))
    report = document(cs.analyze(frame, **SIDES, exact="sex", describe="twin"), "report")
    results = next(section for section in report.sections if section.name == "results")
    assert "not adjusted for: twin." in results.blocks[0].text
