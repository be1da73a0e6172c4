"""Cases whose exposure is unknown, and the bound at their worst."""

import math

import numpy as np
import pandas as pd
import pytest

import casesquared as cs
from tests.document import expected, formats
from tests.studies import SIDES, registry


def analyzed(table, unknown, **options):
    rows = {"narrow": [1, 1, 0, 0, 1, 0], "exposed": [1, 0, 1, 0, np.nan, np.nan], "n": [*table, *unknown]}
    return cs.analyze(pd.DataFrame(rows), **SIDES, count="n", gamma=1, **options)


def test_the_split_and_the_worst_case_are_stated():
    result = analyzed((120, 80, 50, 150), (4, 50))
    gamma = math.ceil(100 * (1 + 4 / 80) * (1 + 50 / 50)) / 100
    least = expected.at_least(((120, 80 + 4, 50 + 50, 150),), 1, 0.05, "exact", 0)
    assert 0 < least < result.without_bias.at_least
    stored = {"narrow": 4, "marginal": 50, "gamma": gamma, "at_least": least, "filled_in": True}
    assert result.to_dict()["unknown_exposure"] == stored
    for text in (*formats.for_analyst(result).values(), formats.report(result)):
        assert "for 4 narrow cases (2.0%) and 50 marginal cases (20.0%), which were left out" in text
    for medium in ("terminal", "report"):
        assert formats.tables(result, medium)["analyses"].lines[-1].cells == (
            "Bound if every unknown exposure counted against an effect",
            f"at least {least}",
        )
    assert "clearly more often among marginal cases" in formats.report(result)


def test_a_protective_exposure_has_the_mirrored_worst_case():
    found = analyzed((80, 120, 150, 50), (4, 50), protective=True).unknown_exposure
    assert found == analyzed((120, 80, 50, 150), (4, 50)).unknown_exposure


@pytest.mark.parametrize(("unknown", "is_warned"), [((20, 22), False), ((0, 2), False), ((40, 10), True)])
def test_only_a_clear_difference_gets_a_warning(unknown, is_warned):
    assert [notice.kind for notice in analyzed((120, 80, 50, 150), unknown).notices] == ["unknown_exposure"] * is_warned


def test_with_none_there_is_nothing_to_say_and_with_an_empty_cell_no_gamma_is_enough():
    assert "unknown_exposure" not in analyzed((120, 80, 50, 150), (0, 0)).to_dict()
    found = analyzed((120, 80, 0, 150), (0, 5)).to_dict()["unknown_exposure"]
    least = expected.at_least(((120, 80, 5, 150),), 1, 0.05, "exact", 0)
    assert found == {"narrow": 0, "marginal": 5, "gamma": None, "at_least": least, "filled_in": True}


@pytest.mark.parametrize(
    ("design", "then"),
    [
        ({"exact": "region"}, {}),
        ({"set": "ward"}, {}),
        ({"covariates": "age", "adjusted": True}, {}),
        ({"covariates": "age", "balanced": True}, {"balanced": False, "adjusted": True}),
    ],
)
def test_the_worst_case_is_the_bound_of_the_file_filled_in(design, then):
    frame = registry(900, effect=2).assign(ward=lambda f: 1 + f.index % 30)
    is_unknown = (frame.region == "north") & (frame.index % 4 == 0)
    result = cs.analyze(frame.assign(exposed=frame.exposed.mask(is_unknown)), **SIDES, **design)
    filled = cs.analyze(
        frame.assign(exposed=frame.exposed.mask(is_unknown, 1 - frame.narrow)), **SIDES, **design | then
    )
    assert 0 < result.unknown_exposure.at_least == filled.headline.at_least < result.headline.at_least


def test_a_small_count_of_them_is_not_shared():
    text = formats.report(analyzed((120, 80, 50, 150), (4, 50), suppress_below=11))
    assert "we excluded 54 with missing exposure" in text
    assert "counted against an effect at least" in text
    assert "2.0%" not in text
