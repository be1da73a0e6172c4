"""A result says which libraries computed it."""

from pathlib import Path

import numpy as np
import scipy

import casesquared as cs
from tests.cases.tables import table


def test_every_kind_of_result_has_the_versions_of_the_libraries():
    for result in (
        cs.table(3, 4, 5, 6),
        cs.power(exposed_share=0.3, odds_ratio=3, narrow_cases=20),
        cs.analyze(table(), case="case", exposure="smoker"),
    ):
        source = result.to_dict()["source"]
        assert (source["numpy"], source["scipy"]) == (np.__version__, scipy.__version__)


def test_an_older_result_is_not_given_the_versions_that_open_it():
    source = cs.load(Path(__file__).parent / "stored" / "format-1").source
    assert (source.numpy, source.scipy) == (None, None)
