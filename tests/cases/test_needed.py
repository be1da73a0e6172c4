"""A caller that hands over only the needed columns gets the warnings that the whole table would."""

import numpy as np
import pytest

from casesquared._data.needed_columns import needed_columns
from casesquared._plan.plan import Plan
from tests.cases.tables import pick, table

PEOPLE = np.arange(40)


def needed(names, **options):
    return needed_columns(list(names), Plan.of({"case": "case", "exposure": "smoker"} | options))


def test_the_numbers_of_imputed_copies_are_needed_for_their_refusal():
    assert needed(["case", "smoker", "key", ".imp"], id="key") == ({"case", "smoker", "key"}, {".imp"})


def test_columns_that_nothing_reads_are_left_out():
    names = ["Case", "smoker", "age, years", "sex", "address", "ssn", "key", "sex [label]"]
    options = {"covariates": ["age", "years"], "where": "SEX in f,m"}
    assert needed(names, **options) == ({"Case", "smoker", "age, years", "sex"}, {"ssn", "sex [label]"})
    assert needed(names, **options, id="key") == ({"Case", "smoker", "age, years", "sex", "key"}, {"sex [label]"})


@pytest.mark.parametrize(
    ("columns", "options", "kind"),
    [
        ({"patient_id": PEOPLE // 2}, {}, "repeats"),
        ({"first": PEOPLE // 2, "redcap_event_name": PEOPLE % 2}, {}, "repeats"),
        ({"region": PEOPLE // 4, "Freq": PEOPLE % 7 + 3}, {}, "tally"),
        ({"region": PEOPLE // 4, "deaths": PEOPLE % 7 + 3}, {"exact": "region"}, "tally"),
        ({"region": ["North"] * 4 + ["Total"] * 4, "k": [1] * 8}, {"count": "k"}, "tally"),
        ({"egg___1": PEOPLE % 2, "form_complete": PEOPLE * 0}, {"exact": "egg___1"}, "unfilled_form"),
        ({"pair": np.arange(400) // 2 % 100, "wave": np.arange(400) // 200}, {"set": "pair"}, "sets"),
        ({"age": PEOPLE}, {"missing": "age=3"}, "unused_option"),
    ],
)
def test_no_warning_is_lost(columns, options, kind):
    whole = table(**columns).pipe(lambda frame: frame[[*columns, "case", "smoker"]]).assign(address="here")
    kept = set.union(*needed(whole.columns, **options))
    notices = pick(whole, **options).notices
    assert kind in [notice.kind for notice in notices]
    assert pick(whole[[name for name in whole if name in kept]], **options).notices == notices
