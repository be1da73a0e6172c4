"""The list of designs."""

from casesquared._designs.adjusted import Adjusted
from casesquared._designs.balanced import Balanced
from casesquared._designs.design import Design
from casesquared._designs.given import Given
from casesquared._designs.matched import Matched
from casesquared._designs.one_table import OneTable
from casesquared._designs.strata import Strata
from casesquared._plan.plan import Plan

DESIGNS: dict[str, Design] = {
    each.kind: each for each in (Adjusted(), Balanced(), Given(), Matched(), Strata(), OneTable())
}


def design_for(plan: Plan) -> Design:
    design = next(each for each in DESIGNS.values() if each.is_chosen(plan))
    design.check(plan)
    return design
