"""Which column plays which part, checked before any cell is read."""

from dataclasses import dataclass

from casesquared._base.errors import InputError
from casesquared._base.wording import quote
from casesquared._cases.matched import SET_COLUMN
from casesquared._cases.names import resolve
from casesquared._cases.where import Condition, parse_condition
from casesquared._plan.plan import Plan
from casesquared._reading.dataset import Dataset


@dataclass(frozen=True)
class Roles:
    """Columns by their names in the data."""

    case: str
    exposure: str | None
    id: str | None
    set: str | None
    cluster: str | None
    covariates: tuple[str, ...]
    exact: tuple[str, ...]
    categorical: tuple[str, ...]
    calipers: tuple[str, ...]
    conditions: tuple[Condition, ...]

    @property
    def is_extract(self) -> bool:
        """Whether the rows are those that an earlier run matched."""
        return self.set == SET_COLUMN

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.covariates, *self.exact, *self.calipers)))

    @property
    def in_use(self) -> tuple[str, ...]:
        """Every column whose values are interpreted. Ids are not: case 999 is not a missing one."""
        names = (self.case, self.exposure, *self.variables, self.set, self.cluster)
        return tuple(dict.fromkeys([*filter(None, names), *(each.column for each in self.conditions)]))


def assign_roles(dataset: Dataset, plan: Plan) -> Roles:
    def optional(name: str | None, flag: str) -> str | None:
        return None if name is None else resolve(dataset, name, flag)

    def several(names: tuple[str, ...], flag: str) -> tuple[str, ...]:
        columns = tuple(resolve(dataset, name, flag) for name in names)
        for place, column in enumerate(columns):
            if column in columns[:place]:
                raise InputError(f"{flag} names the column {quote(column)} twice; name it once.")
        return columns

    roles = Roles(
        case=resolve(dataset, plan.case, "--case"),
        exposure=optional(plan.exposure[0] if plan.exposure else None, "--exposure"),
        id=optional(plan.id, "--id"),
        set=optional(plan.set[0] if plan.set else None, "--set"),
        cluster=optional(plan.cluster, "--cluster"),
        covariates=several(plan.covariates, "--covariates"),
        exact=several(plan.exact, "--exact"),
        categorical=several(plan.categorical, "--categorical"),
        calipers=several(tuple(name for name, _ in plan.caliper), "--caliper"),
        conditions=tuple(parse_condition(dataset, text) for text in plan.where),
    )
    _check(roles)
    return roles


def _check(roles: Roles) -> None:
    if roles.case == roles.exposure:
        raise InputError(f"--case and --exposure both name {quote(roles.case)}; they must be two columns.")
    uses: dict[str, tuple[str | None, ...]] = {
        "--covariates": roles.covariates,
        "--exact": roles.exact,
        "--caliper": roles.calipers,
        "--set": (roles.set,),
        "--cluster": (roles.cluster,),
    }
    for part, column in (("case", roles.case), ("exposure", roles.exposure), ("id", roles.id)):
        for flag, columns in uses.items():
            if column is not None and column in columns:
                raise InputError(f"The {part} column {quote(column)} cannot also be in {flag}; take it out of {flag}.")
    for column in roles.categorical:
        if column in roles.calipers:
            raise InputError(f"--caliper needs numbers or dates, so take {quote(column)} out of --categorical.")
        if column not in roles.in_use:
            raise InputError(
                f"--categorical names {quote(column)}, which is not in use; add it to --covariates or "
                "--exact, or take it out of --categorical."
            )
