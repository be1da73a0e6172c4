"""Which column plays which part, checked before any cell is read."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from casesquared._base.errors import InputError
from casesquared._base.wording import quote
from casesquared._cases.bands import Bands
from casesquared._cases.matched import SET_COLUMN
from casesquared._cases.names import candidates, resolve
from casesquared._cases.where import Condition, parse_condition
from casesquared._plan.plan import Plan
from casesquared._reading.cells import tidy
from casesquared._reading.dataset import Dataset

_T = TypeVar("_T")


@dataclass(frozen=True)
class Roles:
    """Columns by their names in the data."""

    case: str
    exposures: tuple[str, ...]
    id: str | None
    count: str | None
    by: str | None
    sets: tuple[str, ...]
    cluster: str | None
    covariates: tuple[str, ...]
    exact: tuple[str, ...]
    categorical: tuple[str, ...]
    described: tuple[str, ...]
    """Without those that the design shows anyway."""
    calipers: dict[str, float]
    bands: dict[str, Bands]
    conditions: tuple[Condition, ...]
    words: dict[str, str]

    @property
    def in_use(self) -> tuple[str, ...]:
        """Every column whose values are interpreted. Ids and counts are not: 999 is no missing code in those."""
        design = (*self.covariates, *self.exact, *self.calipers, *self.sets, self.cluster, self.by, *self.described)
        names = (self.case, *self.exposures, *design, *(each.column for each in self.conditions))
        return tuple(dict.fromkeys(filter(None, names)))


def assign_roles(dataset: Dataset, plan: Plan) -> Roles:
    def optional(name: str | None, flag: str) -> str | None:
        return None if name is None else resolve(dataset, name, flag)

    def several(names: Iterable[str], flag: str) -> tuple[str, ...]:
        columns = tuple(resolve(dataset, name, flag) for name in names)
        for place, column in enumerate(columns):
            if column in columns[:place]:
                raise InputError(f"{flag} names the column {quote(column)} twice; name it once.")
        return columns

    def by_column(pairs: Sequence[tuple[str, _T]], flag: str) -> dict[str, _T]:
        return dict(zip(several((name for name, _ in pairs), flag), (each for _, each in pairs), strict=True))

    roles = Roles(
        case=resolve(dataset, plan.case, "--case"),
        exposures=several(plan.exposure, "--exposure"),
        id=optional(plan.id, "--id"),
        count=optional(plan.count, "--count"),
        by=optional(plan.by, "--by"),
        sets=several(_set_names(dataset, plan), "--set"),
        cluster=optional(plan.cluster, "--cluster"),
        covariates=several(plan.covariates, "--covariates"),
        exact=several(plan.exact, "--exact"),
        categorical=several(plan.categorical, "--categorical"),
        described=several(plan.describe, "--describe"),
        calipers=by_column(plan.caliper, "--caliper"),
        bands=by_column(plan.bands, "--bands"),
        conditions=tuple(parse_condition(dataset, text) for text in plan.where),
        words=by_column(plan.label, "--label"),
    )
    _check_parts(roles)
    _check_uses(roles)
    shown, known = (*roles.covariates, *roles.exact, *roles.calipers), dataset._conventions.variable_labels
    return replace(
        roles,
        described=tuple(name for name in roles.described if name not in shown),
        words={name: tidy(known[name]) for name in roles.in_use if tidy(known.get(name, ""))} | roles.words,
    )


def is_extract(dataset: Dataset, plan: Plan) -> bool:
    """Whether the rows are those that an earlier run matched."""
    return any(resolve(dataset, name, "--set") == SET_COLUMN for name in _set_names(dataset, plan))


def _set_names(dataset: Dataset, plan: Plan) -> list[str]:
    """Commas part names, unless a column has them in its own."""
    return [part for name in plan.set for part in ([name] if candidates(dataset, name) else name.split(","))]


def _check_parts(roles: Roles) -> None:
    """The case type, the exposure, the id and the count play no other part."""
    if roles.case in roles.exposures:
        raise InputError(f"--case and --exposure both name {quote(roles.case)}; they must be two columns.")
    if roles.id and roles.count:
        raise InputError("With --count a row stands for many cases, which no one id can name; leave out --id.")
    uses: dict[str, Collection[str | None]] = {
        "--covariates": roles.covariates,
        "--exact": roles.exact,
        "--caliper": roles.calipers,
        "--set": roles.sets,
        "--cluster": (roles.cluster,),
        "--by": (roles.by,),
        "--describe": roles.described,
    }
    for part, column in (("case", roles.case), *(("exposure", name) for name in roles.exposures), ("id", roles.id)):
        for flag, columns in uses.items():
            if column is not None and column in columns:
                raise InputError(f"The {part} column {quote(column)} cannot also be in {flag}; take it out of {flag}.")
    if roles.count in roles.in_use:
        raise InputError(f"The count column {quote(roles.count)} can play no other part; name it in --count alone.")


def _check_uses(roles: Roles) -> None:
    """An option for a column that it cannot affect is more likely a mistake than a wish."""
    for column in roles.categorical:
        if column in roles.calipers:
            raise InputError(f"--caliper needs numbers or dates, so take {quote(column)} out of --categorical.")
        if column not in roles.in_use:
            raise InputError(
                f"--categorical names {quote(column)}, which is not in use; add it to --covariates or "
                "--exact, or take it out of --categorical."
            )
    for column in roles.bands:
        if column not in (*roles.covariates, *roles.exact, *roles.described, roles.by):
            is_side = column in (roles.case, *roles.exposures)
            way = 'give its sides as comparisons such as ">=18"' if is_side else "add it to one of those"
            raise InputError(
                f"--bands names {quote(column)}, which is not in --exact, --covariates, --describe or --by; {way}, "
                "or take it out of --bands."
            )
    for column in roles.words:
        if column not in (*roles.in_use, roles.id, roles.count):
            raise InputError(f"--label names {quote(column)}, which is not in use; take it out of --label.")
