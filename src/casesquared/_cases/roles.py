"""Which column plays which part, checked before any cell is read."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from casesquared._base.errors import InputError
from casesquared._base.messages import Flag, Heading, say
from casesquared._base.wording import quote
from casesquared._cases.matched import SET_COLUMN
from casesquared._cases.names import candidates, resolve
from casesquared._cases.values import Values
from casesquared._cases.where import Condition, parse_condition
from casesquared._plan.options import Bands
from casesquared._plan.plan import Plan
from casesquared._reading.cells import cell_text, fold, tidy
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
    value_words: dict[str, dict[str, str]]

    @property
    def in_use(self) -> tuple[str, ...]:
        """Every column whose values are interpreted. Ids and counts are not: 999 is no missing code in those."""
        design = (*self.covariates, *self.exact, *self.calipers, *self.sets, self.cluster, self.by, *self.described)
        names = (self.case, *self.exposures, *design, *(each.column for each in self.conditions))
        return tuple(dict.fromkeys(filter(None, names)))


def assign_roles(dataset: Dataset, plan: Plan) -> Roles:
    def optional(name: str | None, flag: Flag) -> str | None:
        return None if name is None else resolve(dataset, name, flag)

    def several(names: Iterable[str], flag: Flag) -> tuple[str, ...]:
        columns = tuple(resolve(dataset, name, flag) for name in names)
        for place, column in enumerate(columns):
            if column in columns[:place]:
                raise InputError(say("{} names the column {} twice; name it once.", flag, Heading(column)))
        return columns

    def by_column(pairs: Sequence[tuple[str, _T]], flag: Flag) -> dict[str, _T]:
        return dict(zip(several((name for name, _ in pairs), flag), (each for _, each in pairs), strict=True))

    if plan.by and not candidates(dataset, plan.by) and all(candidates(dataset, each) for each in plan.by.split(",")):
        raise InputError(say("{--by} takes one column; to cross several, join them into one column first."))
    roles = Roles(
        case=resolve(dataset, plan.case, Flag("case")),
        exposures=several(plan.exposure, Flag("exposure")),
        id=optional(plan.id, Flag("id")),
        count=optional(plan.count, Flag("count")),
        by=optional(plan.by, Flag("by")),
        sets=several(_set_names(dataset, plan), Flag("set")),
        cluster=optional(plan.cluster, Flag("cluster")),
        covariates=several(plan.covariates, Flag("covariates")),
        exact=several(plan.exact, Flag("exact")),
        categorical=several(plan.categorical, Flag("categorical")),
        described=several(plan.describe, Flag("describe")),
        calipers=by_column(plan.caliper, Flag("caliper")),
        bands=by_column(plan.bands, Flag("bands")),
        conditions=tuple(parse_condition(dataset, text) for text in plan.where),
        words={},
        value_words=by_column(plan.label_values, Flag("label_values")),
    )
    _check_labels(dataset, plan, roles)
    roles = replace(roles, words=by_column(plan.label, Flag("label")))
    _check_parts(roles)
    _check_uses(roles, plan)
    shown, known = (*roles.covariates, *roles.exact, *roles.calipers), dataset._conventions.variable_labels
    return replace(
        roles,
        described=tuple(name for name in roles.described if name not in shown),
        words={name: tidy(known[name]) for name in roles.in_use if tidy(known.get(name, ""))} | roles.words,
    )


def with_whole_names(dataset: Dataset, plan: Plan) -> Plan:
    """The plan with names that hold "=" or "," put right, which the flags had to split before the file was read."""

    def labelled(name: str, words: str) -> tuple[str, str]:
        parts = name.split("=")
        for end in range(len(parts), 0, -1):
            if candidates(dataset, "=".join(parts[:end])):
                return "=".join(parts[:end]), "=".join([*parts[end:], words]).strip()
        return name, words

    def joined(names: tuple[str, ...]) -> tuple[str, ...]:
        for whole, parts in with_commas.items():
            for start in range(len(names)):
                stop = start + len(parts)
                if list(map(fold, names[start:stop])) == parts and not all(candidates(dataset, each) for each in parts):
                    names = (*names[:start], whole, *names[stop:])
        return names

    with_commas = {name: [fold(part) for part in name.split(",")] for name in dataset.frame.columns if "," in name}
    return replace(
        plan,
        label=tuple(labelled(*pair) for pair in plan.label),
        covariates=joined(plan.covariates),
        exact=joined(plan.exact),
        categorical=joined(plan.categorical),
        describe=joined(plan.describe),
    )


def is_extract(dataset: Dataset, plan: Plan) -> bool:
    """Whether the rows are those that an earlier run matched."""
    return any(resolve(dataset, name, Flag("set")) == SET_COLUMN for name in _set_names(dataset, plan))


def _set_names(dataset: Dataset, plan: Plan) -> list[str]:
    """Commas part names, unless a column has them in its own."""
    return [part for name in plan.set for part in ([name] if candidates(dataset, name) else name.split(","))]


def _check_labels(dataset: Dataset, plan: Plan, roles: Roles) -> None:
    """--label takes a column, and is easily given one of its values."""
    for name, words in (pair for pair in plan.label if not candidates(dataset, pair[0])):
        for column in roles.in_use:
            values = Values.of(dataset, column)
            if fold(name) not in (*values.keys, *map(fold, values.labels)):
                continue
            example = say("{--label {}}", quote(f"{column}={words}"))
            if column == roles.case:
                is_narrow = fold(name) in (fold(cell_text(value)) for value in plan.narrow)
                condition = "" if is_narrow else f"if {quote(name)} is the narrow type, "
                way = say("on the case column it names the narrow cases, so {}write {}", condition, example)
            elif column in roles.exposures:
                way = say(
                    "on the exposure it names what the exposed had, so if that is {}, write {}", quote(name), example
                )
            else:
                way = say("it gives words for the whole column, as in {--label {}}", quote(f"{column}=WORDS"))
            raise InputError(
                say(
                    "{} is a value of the column {}, and {--label} takes a column; {}.",
                    quote(name),
                    Heading(column),
                    way,
                )
            )


def _check_parts(roles: Roles) -> None:
    """The case type, the exposure, the id and the count play no other part."""
    if roles.case in roles.exposures:
        raise InputError(say("{--case} and {--exposure} both name {}; they must be two columns.", quote(roles.case)))
    if roles.id and roles.count:
        raise InputError(say("With {--count} a row stands for many cases, which no one id can name; leave out {--id}."))
    uses: dict[Flag, Collection[str | None]] = {
        Flag("covariates"): roles.covariates,
        Flag("exact"): roles.exact,
        Flag("caliper"): roles.calipers,
        Flag("set"): roles.sets,
        Flag("cluster"): (roles.cluster,),
        Flag("by"): (roles.by,),
        Flag("describe"): roles.described,
    }
    for part, column in (("case", roles.case), *(("exposure", name) for name in roles.exposures), ("id", roles.id)):
        for flag, columns in uses.items():
            if column is not None and column in columns:
                raise InputError(
                    say("The {} column {} cannot also be in {}; take it out of {}.", part, Heading(column), flag, flag)
                )
    if roles.count in roles.in_use:
        raise InputError(
            say("The count column {} can play no other part; name it in {--count} alone.", quote(roles.count))
        )


def _check_uses(roles: Roles, plan: Plan) -> None:
    """An option for a column that it cannot affect is more likely a mistake than a wish."""
    for column in roles.categorical:
        if column in roles.calipers:
            raise InputError(
                say("{--caliper} needs numbers or dates, so take {} out of {--categorical}.", Heading(column))
            )
        if column not in roles.in_use:
            raise InputError(
                say(
                    "{--categorical} names {}, which is not in use; add it to {--covariates} or {--exact}, or take "
                    "it out of {--categorical}.",
                    Heading(column),
                )
            )
    for column in roles.value_words:
        if column not in roles.in_use:
            raise InputError(say("{--label-values} names {}, which is not in use; take it out.", Heading(column)))
    levelled = roles.exposures if plan.each_level else ()
    for column in roles.bands:
        if column not in (*roles.covariates, *roles.exact, *roles.described, roles.by, *levelled):
            is_side = column in (roles.case, *roles.exposures)
            way = 'give its sides as comparisons such as ">=18"' if is_side else "add it to one of those"
            raise InputError(
                say(
                    "{--bands} names {}, which is not in {--exact}, {--covariates}, {--describe} or {--by}; {}, or "
                    "take it out of {--bands}.",
                    Heading(column),
                    way,
                )
            )
    for column in roles.words:
        if column not in (*roles.in_use, roles.id, roles.count):
            raise InputError(say("{--label} names {}, which is not in use; take it out of {--label}.", Heading(column)))
