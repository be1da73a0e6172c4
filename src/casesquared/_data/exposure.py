"""The exposure: alone, or as one of several on the same cases."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from casesquared._base.arrays import Bools
from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Flag, Heading, say
from casesquared._base.notices import Notice
from casesquared._data.any_of import column_values
from casesquared._data.cases import Cases, NoInformation
from casesquared._data.cells.column import MISSING
from casesquared._data.cells.values import Values
from casesquared._data.checks.tallies import read_counts
from casesquared._data.columns.missing import named_missing, without_usual
from casesquared._data.filters.exclusions import KeptRows
from casesquared._data.filters.sides import CASE, EXPOSURE, Division, Setting, check_spelling, divide, names_a_blank
from casesquared._data.filters.where import parse_condition, passing
from casesquared._data.formats.dataset import Dataset
from casesquared._data.labels import Sides
from casesquared._data.names import resolve
from casesquared._data.roles import is_extract
from casesquared._plan.plan import Plan


@checking("exposure")
def divide_exposure(values: Values, plan: Plan, allowed: Bools, setting: Setting) -> Division:
    """The sides in the user's own terms. `allowed` marks the values that pass any --where on this column."""
    division = divide(values, (plan.exposed, plan.unexposed), EXPOSURE, allowed, setting)
    name, of_value = Heading(values.name), division.grouped.of_value
    first, second = (side[of_value] & (values.counts > 0) for side in division.chosen)
    one_sided = not (first.any() and second.any())
    if not allowed.all() and (one_sided or ((first | second) & ~allowed).any()):
        raise InputError(
            say(
                "{--where} picks cases by their exposure, {}, which would bias the result; choose its values with "
                "{--exposed} and {--unexposed} instead.",
                name,
            )
        )
    if not one_sided or not values.cases_at(values.codes == MISSING).any():
        return division
    lacking = EXPOSURE[int(first.any())]
    way = say("{} if a blank means {}", Flag(lacking, '""'), lacking)
    if values.has_blanks and first.any() and not plan.unexposed:
        found = say(
            "The column {} holds only blanks beside its exposed value, so there is nobody to compare with", name
        )
        raise NoInformation(say("{}; give {}.", found, way), found + ".", say("Give {}.", way))
    found = say("The column {} has one exposure group and missing values, whose rows are left out.", name)
    remedy = say("Give {}.", way) if values.has_blanks else say("If they mean {}, fill them in.", lacking)
    return replace(division, notices=(*division.notices, Notice("one_exposure_group", found, remedy)))


def as_analysed(division: Division, plan: Plan) -> tuple[Bools, Sides]:
    """The rows whose exposure is taken as the cause, and the sides in that order."""
    (first, second), sides = division.rows, division.sides
    return (second, Sides(sides.column, sides.second, sides.first)) if plan.protective else (first, sides)


@checking("exposure")
def check_exposures(columns: list[Values], plan: Plan, allowed: Mapping[str, Bools], *, may_lack: bool) -> None:
    """Refuse what is amiss with any of several exposures now, and not after a long match."""
    if not may_lack:
        check_spelling(columns, (plan.exposed, plan.unexposed), EXPOSURE)
    for values in columns:
        with suppress(NoInformation):
            divide_exposure(values, plan, allowed[values.name], "several")


@checking("exposure")
def for_exposure(dataset: Dataset, plan: Plan, cases: Cases, name: str) -> tuple[Cases, Bools]:
    """Those of the cases that have this one of the plan's several exposures, and which of `cases` they are.

    `cases` may have been expanded. Raises NoInformation if the exposure leaves nothing to compare.
    """
    name = resolve(dataset, name, Flag("exposure"))
    weights = read_counts(dataset, cases.count_column) if cases.count_column else None
    values = without_usual(
        column_values(dataset, name, weights), keep_blanks=names_a_blank((plan.exposed, plan.unexposed))
    )
    values = named_missing(dataset, values, plan.missing)
    allowed = np.ones(len(values.texts), bool)
    for condition in (parse_condition(dataset, text) for text in plan.where):
        if condition.column == name and name not in dataset._any_of:
            allowed &= passing(values, condition, is_extract=is_extract(dataset, plan)).values
    division = divide_exposure(values, plan, allowed, "several")

    # From here on, the rows are those of the cases.
    division = replace(division, values=values.take(cases.rows, cases.counts))
    kept = KeptRows(cases.counts)
    reading = division.reading(kept.mask, kept.mask)
    kept.keep_sides(division)
    for word, side in zip(CASE, (cases.narrow, ~cases.narrow), strict=True):
        if not (side & kept.mask).any():
            found = say("No {} case is known to be exposed or unexposed in the column {}.", word, Heading(name))
            raise NoInformation(found, found)
    exposed, sides = as_analysed(division, plan)
    readings = [each for each in cases.readings if each.column != name]
    found_for = replace(
        cases,
        exposed=exposed,
        covariates=tuple(column for column in cases.covariates if column.name != name),
        copies=tuple(
            for_exposure(copy, plan, own, name)[0] for copy, own in zip(dataset._copies, cases.copies, strict=True)
        ),
        labels=replace(cases.labels, exposure=sides),
        excluded=(*cases.excluded, *kept.exclusions(cases.narrow, ~cases.narrow)),
        unknown_exposure=kept.lost_since(cases.counts > 0, cases.narrow),
        readings=(*readings[:1], reading, *readings[1:]),
        notices=tuple(dict.fromkeys((*cases.notices, *division.notices))),
    )
    if not kept.mask.all():
        filled_in = replace(found_for, exposed=np.where(kept.mask, exposed, ~cases.narrow), copies=())
        found_for = replace(found_for.take(np.flatnonzero(kept.mask)), filled_in=lambda: filled_in)
    return found_for, kept.mask
