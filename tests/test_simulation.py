import numpy as np
import pandas as pd
import pytest

import casesquared as cs


def test_it_is_seeded():
    pd.testing.assert_frame_equal(cs.simulate(cases=300, seed=4).frame, cs.simulate(cases=300, seed=4).frame)
    assert not cs.simulate(cases=300, seed=4).frame.equals(cs.simulate(cases=300, seed=5).frame)


def test_the_registry_shows_the_potential_outcome_of_the_exposure_received():
    cohort = cs.simulate(cases=50_000, effect=0.4, theta=1.3, delta=1.2)
    frame, truth = cohort.frame, cohort.potential_outcomes
    exposed = frame.violent == "yes"
    assert (frame.manner == np.where(exposed, truth.if_exposed, truth.if_unexposed)).all()
    caused = exposed & (frame.manner == "suicide") & (truth.if_unexposed == "not a case")
    assert cohort.attributable_effect == caused.sum()
    assert caused.sum() / (exposed & (frame.manner == "suicide")).sum() == pytest.approx(0.4, abs=0.035)
    assert not ((truth.if_unexposed == "suicide") & (truth.if_exposed != "suicide")).any()


def test_gamma_is_the_odds_ratio_of_the_hidden_confounder():
    cohort = cs.simulate(cases=100_000, effect=0, gamma=3)
    frame = cohort.frame.assign(hidden=cohort.potential_outcomes.hidden)
    ratio = cs.analyze(frame, case="hidden", exposure="violent", exact=["sex", "alcohol_misuse"], gamma=1).odds_ratio
    assert ratio.estimate == pytest.approx(3, rel=0.08)


@pytest.mark.parametrize(("limits", "reached"), [({"theta": 1.5}, "theta"), ({"delta": 1.1}, "delta")])
def test_switching_reaches_its_limit(limits, reached):
    cohort = cs.simulate(cases=100_000, effect=0, **limits)
    narrow_if = (cohort.potential_outcomes[["if_exposed", "if_unexposed"]] == "suicide").mean()
    ratios = {
        "theta": narrow_if.iloc[0] / narrow_if.iloc[1],
        "delta": (1 - narrow_if.iloc[1]) / (1 - narrow_if.iloc[0]),
    }
    assert ratios[reached] == pytest.approx(limits[reached], rel=0.02)
    assert getattr(cohort, reached) == pytest.approx(limits[reached])


@pytest.mark.parametrize("options", [{"effect": 1}, {"effect": -0.1}, {"gamma": 0.5}, {"theta": 0}, {"cases": 0}])
def test_bad_parameters_are_refused(options):
    with pytest.raises(cs.InputError, match=next(iter(options))):
        cs.simulate(**options)
