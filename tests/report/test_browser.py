"""The report in a real browser."""

from contextlib import contextmanager

import pytest

import casesquared as cs
from tests.studies import SIDES, registry

STUDIES = {
    "table": lambda: cs.table(247, 1118, 183, 2547),
    "matched": lambda: cs.analyze(registry(2000), **SIDES, covariates=["age", "region"], ratio=2, calibrate=True),
    "strata": lambda: cs.analyze(registry(), **SIDES, exact="sex", violators=1, alpha=0.1),
    "no effect": lambda: cs.table(5, 5, 5, 5),
}


@pytest.fixture(scope="module", params=STUDIES)
def report(request, tmp_path_factory):
    result, folder = STUDIES[request.param](), tmp_path_factory.mktemp("report")
    result.save(folder)
    return result, (folder / "report.html").as_uri()


@contextmanager
def opened(browser, address, **options):
    trouble, requests = [], []
    page = browser.new_page(offline=True, **options)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert (trouble, requests) == ([], [address])


def shown(page):
    return int(page.inner_text("#at-least").replace(",", ""))


def test_the_controls_show_the_librarys_bound(browser, report):
    result, address = report
    test = {"alpha": result.assumptions.alpha, "violators": result.assumptions.violators}
    with opened(browser, address) as page:
        if result.sensitivity_value is None:
            assert page.locator("input, figure").count() == 0
            return
        assert shown(page) == result.without_bias.at_least
        for slider in ("gamma", "theta", "delta") * 4:
            for _ in range(7):
                page.press(f"#{slider}", "ArrowRight")
            values = [float(page.input_value(f"#{name}-value")) for name in ("gamma", "theta", "delta")]
            # The page may round the bias up by a little, and never down.
            assert result.study.bound(values[0] * 1.13, *values[1:], **test).at_least <= shown(page)
            assert shown(page) <= result.study.bound(*values, **test).at_least
        assert min(values) > 1

        page.fill("#theta-value", "1")
        page.fill("#delta-value", "1")
        for row in result.bounds:
            page.fill("#gamma-value", str(row.gamma))
            assert shown(page) == row.at_least
        page.fill("#gamma-value", "0.5")
        assert "at least 1" in page.inner_text("#meaning")


def test_the_papers_rows_come_out_of_the_controls(browser, tmp_path):
    STUDIES["table"]().save(tmp_path)
    with opened(browser, (tmp_path / "report.html").as_uri()) as page:
        page.fill("#delta", "1.2")
        for theta, at_least in (("1.2", 106), ("1.4", 84), ("1.6", 61), ("2.2", 0)):
            page.fill("#theta", theta)
            assert shown(page) == at_least
        assert "16.7%" in page.inner_text(".control:has(#delta)")


@pytest.mark.parametrize("report", ["table", "matched", "strata"], indirect=True)
def test_the_controls_find_an_effect_up_to_the_sensitivity_value(browser, report):
    result, address = report
    value = result.sensitivity_value
    with opened(browser, address) as page:
        for bias in (value**0.5, value**0.99, value**0.99999, value * 1.00001):
            page.fill("#gamma-value", str(bias))
            assert (shown(page) > 0) == ("do not show" not in page.inner_text("#meaning")) == (bias < value)


def test_the_controls_start_at_the_allowance_for_imbalance(browser, tmp_path):
    frame = registry(1500, narrow_logit=-1)
    frame["age"] += 12 * frame.narrow + 12 * frame.exposed
    result = cs.analyze(frame, **SIDES, covariates="age")
    result.save(tmp_path)
    with opened(browser, (tmp_path / "report.html").as_uri()) as page:
        start = float(page.input_value("#gamma-value"))
        assert start >= result.imbalance.gamma > 1
        assert (
            shown(page)
            == result.study.bound(start).at_least
            == int(page.inner_text(".facts div:has-text('at least') .value"))
        )


def test_it_reads_on_a_phone_without_javascript(browser, report):
    result, address = report
    with opened(browser, address, java_script_enabled=False, viewport={"width": 360, "height": 700}) as page:
        assert not page.is_visible("#gamma")
        assert "Hidden bias" in page.inner_text("#sensitivity")
        assert page.locator(".warning").count() == len(result.notices)
        assert ("no evidence" in page.inner_text("#conclusion")) == (result.sensitivity_value is None)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.locator(".facts .value").count() == (4 if result.sensitivity_value else 2)
        assert page.evaluate("document.querySelector('.facts').getBoundingClientRect().bottom") <= 700
        captions = page.locator(".caption b").all_inner_texts()
        assert captions == [f"Table {n + 1}." for n in range(page.locator("table").count())]
