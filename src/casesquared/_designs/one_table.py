"""No design: all cases form one table."""

import numpy as np

from casesquared._data.cases import Cases
from casesquared._designs.design import Design, Formed, Naming, Progress
from casesquared._designs.summary import DesignSummary
from casesquared._plan.plan import Plan


class OneTable(Design):
    kind = "table"
    within = ""
    has_sets = False
    is_exact = True

    def is_chosen(self, plan: Plan) -> bool:
        return True

    def form(self, cases: Cases, plan: Plan, progress: Progress) -> Formed:
        return Formed(np.ones(len(cases.rows), np.int64))

    def describe(self, made: DesignSummary, naming: Naming) -> str:
        return f"One table of {naming.cases}."

    def methods(self, made: DesignSummary, naming: Naming) -> str:
        return "All cases formed one 2×2 table, with no adjustment for covariates."

    def confounding(self, made: DesignSummary) -> str:
        return "No covariate is adjusted for, so there is no allowance, and Γ must cover all confounding."
