"""A dataset and the user's choices → the analysed cases."""

from collections.abc import Mapping

import numpy as np

from casesquared._base.arrays import Bools, Ints
from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import listing, quote, quoted
from casesquared._cases.cases import Caliper, Cases, Exclusion, Reading
from casesquared._cases.column import MISSING
from casesquared._cases.ids import order_by_id
from casesquared._cases.labels import Labels
from casesquared._cases.missing import without_named, without_usual
from casesquared._cases.roles import Roles, assign_roles
from casesquared._cases.sides import CASE, EXPOSURE, RowsBySide, divide, value_list
from casesquared._cases.values import Values
from casesquared._cases.variables import Read, missing_count, read_groups, read_variable
from casesquared._cases.where import passing
from casesquared._plan.plan import Plan
from casesquared._reading.dataset import Dataset


class _Sieve:
    """The rows still in the study, and why the others left it."""

    def __init__(self, size: int) -> None:
        self.kept = np.ones(size, bool)
        self.steps: list[tuple[str, Bools]] = []

    def keep(self, rows: Bools, otherwise: str) -> None:
        if (lost := self.kept & ~rows).any():
            self.steps.append((otherwise, lost))
            self.kept = self.kept & rows

    def keep_known(self, values: Values, purpose: str = "") -> None:
        self.keep(values.codes != MISSING, f"{values.name} is missing{purpose}")

    def keep_sides(self, values: Values, divided: RowsBySide, words: tuple[str, str]) -> None:
        self.keep_known(values)
        self.keep(divided.first | divided.second, f"{values.name} is neither {words[0]} nor {words[1]}")


def select(dataset: Dataset, plan: Plan) -> Cases:
    """Interpret the columns in use and pick the rows to analyse."""
    roles = assign_roles(dataset, plan)
    values = {name: without_usual(Values.of(dataset, name)) for name in roles.in_use}
    values, notices = without_named(dataset, values, plan.missing, roles.set)

    sieve = _Sieve(len(dataset.frame))
    allowed, read_as, cautions = _apply_conditions(roles, values, sieve)
    notices += cautions
    eligible = sieve.kept
    case = divide(
        values[roles.case], (plan.narrow, plan.marginal), CASE, allowed[roles.case], is_extract=roles.is_extract
    )
    sieve.keep_sides(values[roles.case], case, CASE)
    parts = {roles.case: case}
    exposure = None
    if roles.exposure:
        exposure = divide(
            values[roles.exposure],
            (plan.exposed, plan.unexposed),
            EXPOSURE,
            allowed[roles.exposure],
            is_extract=roles.is_extract,
        )
        notices += _check_exposure(values[roles.exposure], exposure, allowed[roles.exposure])
        sieve.keep_sides(values[roles.exposure], exposure, EXPOSURE)
        parts[roles.exposure] = exposure
    for name in roles.calipers:
        sieve.keep_known(values[name], ", and its caliper needs it")
    _check_case_types(values[roles.case], case, sieve)
    rows = np.flatnonzero(sieve.kept)

    variables = {name: _variable(values[name], rows, roles) for name in roles.variables}
    sets = read_groups(values[roles.set], rows, "set") if roles.set else None
    cluster = read_groups(values[roles.cluster], rows, "cluster") if roles.cluster else None
    reads = {read.column.name: read for read in (sets, cluster) if read} | variables
    read_as |= {name: part.read_as for name, part in (reads | parts).items()}
    notices += [warning for part in (parts | reads).values() for warning in part.notices]
    readings = [Reading(name, read_as[name]) for name in roles.in_use]
    if roles.id and roles.id not in read_as:
        readings.append(Reading(roles.id, "ids, all different"))
    return Cases(
        rows=rows,
        narrow=case.first[rows],
        exposed=exposure.first[rows] if exposure else None,
        by_id=order_by_id(dataset, roles.id, eligible, rows) if roles.id else np.arange(len(rows)),
        covariates=tuple(variables[name].column for name in roles.covariates),
        exact=tuple(variables[name].column for name in roles.exact),
        calipers=tuple(
            Caliper(variables[name].column, width)
            for name, (_, width) in zip(roles.calipers, plan.caliper, strict=True)
        ),
        sets=sets.column if sets else None,
        cluster=cluster.column if cluster else None,
        labels=Labels(case.sides, exposure.sides if exposure else None),
        excluded=tuple(Exclusion(reason, int(lost.sum())) for reason, lost in sieve.steps),
        readings=tuple(readings),
        notices=tuple(dict.fromkeys(notices)),
    )


def _apply_conditions(
    roles: Roles, values: Mapping[str, Values], sieve: _Sieve
) -> tuple[dict[str, Bools], dict[str, str], list[Notice]]:
    """Returns the values of each column that pass, how each compared column was read, and warnings."""
    allowed = {name: np.ones(len(each.texts), bool) for name, each in values.items()}
    read_as = {}
    notices: list[Notice] = []
    for condition in roles.conditions:
        column = values[condition.column]
        passed = passing(column, condition, is_extract=roles.is_extract)
        allowed[column.name] &= passed.values
        read_as[column.name] = passed.read_as + missing_count(column)
        notices += passed.notices
        sieve.keep_known(column, f", so {condition} cannot be checked")
        sieve.keep(column.rows_with(passed.values), f"{condition} does not hold")
        if not sieve.kept.any():
            raise InputError(f"No row is left after --where {quote(condition)}; loosen it or leave it out.")
    return allowed, read_as, notices


def _check_exposure(values: Values, exposure: RowsBySide, allowed: Bools) -> list[Notice]:
    on_a_side = exposure.first | exposure.second
    one_sided = not (exposure.first.any() and exposure.second.any())
    if not allowed.all() and (one_sided or (on_a_side & ~values.rows_with(allowed)).any()):
        raise InputError(
            f"--where picks cases by their exposure, {quote(values.name)}, which would bias the result; "
            "choose its values with --exposed and --unexposed instead."
        )
    if one_sided and (values.codes == MISSING).any():
        found = f"The column {quote(values.name)} has one exposure group and missing values, whose rows are left out."
        return [Notice("one_exposure_group", found, "If a blank stands for the other group, fill it in.")]
    return []


def _check_case_types(values: Values, case: RowsBySide, sieve: _Sieve) -> None:
    sides = zip(CASE, (case.first, case.second), (case.sides.first, case.sides.second), strict=True)
    for word, side, names in sides:
        if not side.any():
            raise InputError(
                f"There are no {word} cases, since the column {quote(values.name)} holds "
                f"{value_list(values)}; a study needs both case types, so check --narrow and --marginal."
            )
        if not (side & sieve.kept).any():
            reasons = [f"{(lost & side).sum():,} as {quote(why)}" for why, lost in sieve.steps if (lost & side).any()]
            raise InputError(
                f"No {word} cases ({quoted(names)}) are left after excluding {listing(reasons)}; a study "
                "needs both case types, so check --where, --missing and the values named."
            )


def _variable(values: Values, rows: Ints, roles: Roles) -> Read:
    name = values.name
    read = read_variable(values, rows, declared=name in roles.categorical, is_covariate=name in roles.covariates)
    if name in roles.calipers and read.column.kind == "category":
        raise InputError(
            f"--caliper needs numbers or dates, but the column {quote(name)} holds categories such as "
            f"{quote(read.column.levels[0])}; match on it with --exact instead."
        )
    return read
