"""Run the balance checks on a design, and say in words what they find."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from casesquared._base.numerals import rounded_up
from casesquared._base.wording import listing, quote
from casesquared._cases.cases import Cases
from casesquared._designs.sets import Sets
from casesquared._findings.balance import balance_table
from casesquared._findings.balance_test import MIN_SETS, balance_test
from casesquared._findings.values import SMD_THRESHOLD, BalanceRow, BalanceTest, DesignSummary


@dataclass(frozen=True)
class Balance:
    rows: tuple[BalanceRow, ...]
    test: BalanceTest | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def check_balance(cases: Cases, sets: Sets, seed: int, alpha: float) -> Balance:
    rows = balance_table(cases.adjusted_for, cases.narrow, sets.numbers)
    test, notes, warnings = None, [], _imbalance(rows, sets.summary)
    if cases.matched_on and sets.summary.sets >= MIN_SETS:
        test = balance_test(cases.matched_on, cases.narrow, sets.numbers, cases.shuffled(seed), seed=seed, alpha=alpha)
        if test.residual_sensitivity_value > 1:
            warnings.append(
                "The balance test rejects: in the sets whose covariates differ, they still tell narrow from marginal "
                f"cases, as strongly as a hidden bias of Γ = {rounded_up(test.residual_sensitivity_value)} would. "
                "Match more tightly, with --exact or --caliper, or report the bound at that Γ too."
            )
    elif cases.matched_on:
        notes.append(f"The balance test was not run, since it needs at least {MIN_SETS} sets.")
    return Balance(rows, test, tuple(notes), tuple(warnings))


def _imbalance(rows: Sequence[BalanceRow], design: DesignSummary) -> list[str]:
    worst: dict[str, float] = {}
    for row in rows:
        if row.imbalance > SMD_THRESHOLD:
            worst[row.covariate] = max(row.imbalance, worst.get(row.covariate, 0))
    if not worst:
        return []
    named = [
        f"{quote(name)} ({'no overlap' if math.isinf(size) else f'{size:.{2 if size >= 0.105 else 3}f}'})"
        for name, size in sorted(worst.items(), key=lambda each: -each[1])
    ]
    remedies = ["--exact for a category"]
    if (design.ratio or 1) > 1:
        remedies.insert(0, "a lower --ratio")
    again = "matching again without --set, with " if design.kind == "sets" else ""
    return [
        f"Imbalance remains: the standardized difference is above {SMD_THRESHOLD} for "
        f"{listing(named, most=len(named))}. That can bias the bound. Try {again}{', '.join(remedies)}, "
        "or --caliper for a number."
    ]
