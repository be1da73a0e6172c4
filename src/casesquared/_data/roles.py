"""Which column plays which part, checked before any cell is read."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from casesquared._base.errors import InputError
from casesquared._base.messages import Flag, Heading, say
from casesquared._base.wording import quote
from casesquared._data.any_of import column_values
from casesquared._data.cases import SET_COLUMN
from casesquared._data.filters.where import Condition, parse_condition
from casesquared._data.formats.cells import cell_text, fold, tidy
from casesquared._data.formats.dataset import Dataset
from casesquared._data.names import candidates, resolve, with_commas
from casesquared._plan.options import Role, several
from casesquared._plan.plan import OPTIONS, Plan


@dataclass(frozen=True)
class Roles:
    """The columns that the options name, by their names in the data."""

    named: dict[str, tuple[str, ...]]
    """The columns of each option that the plan declares with a role."""
    conditions: tuple[Condition, ...]
    plan: Plan

    def __getitem__(self, option: str) -> tuple[str, ...]:
        return self.named[option]

    def one(self, option: str) -> str | None:
        """The column of an option that takes only one."""
        return next(iter(self[option]), None)

    def given(self, option: str) -> dict[str, Any]:
        """What an option gives each of its columns, such as the starts of its bands."""
        return dict(zip(self[option], (each for _, each in getattr(self.plan, option)), strict=True))

    def having(self, *roles: Role) -> dict[str, tuple[str, ...]]:
        return {name: self[name] for role in roles for name in self.named if OPTIONS[name].role == role}

    @property
    def case(self) -> str:
        return self["case"][0]

    @property
    def keys(self) -> tuple[str, ...]:
        return sum(self.having("key").values(), ())

    @cached_property
    def in_use(self) -> tuple[str, ...]:
        """Every column whose values are interpreted. Ids and counts are not: 999 is no missing code in those."""
        named = sum(self.having("side", "variable", "group", "shown").values(), ())
        return tuple(dict.fromkeys((*named, *(each.column for each in self.conditions))))

    def read_from(self, dataset: Dataset) -> tuple[str, ...]:
        """The file's own columns that are in use, some of them through --any-of."""
        return tuple(dict.fromkeys(source for name in self.in_use for source in dataset._any_of.get(name, [name])))

    @property
    def described(self) -> tuple[str, ...]:
        """The columns of --describe, without those that the design shows anyway."""
        return tuple(name for name in self["describe"] if name not in sum(self.having("variable").values(), ()))


def assign_roles(dataset: Dataset, plan: Plan) -> Roles:
    if plan.by and not candidates(dataset, plan.by) and all(candidates(dataset, each) for each in plan.by.split(",")):
        raise InputError(say("{--by} takes one column; to cross several, join them into one column first."))
    named = {name: _columns(dataset, plan, name) for name, each in OPTIONS.items() if each.role and name != "label"}
    roles = Roles(named, tuple(parse_condition(dataset, text) for text in plan.where), plan)
    _check_labels(dataset, plan, roles)
    roles = replace(roles, named=named | {"label": _columns(dataset, plan, "label")})
    _check_any_of(dataset, roles)
    _check_parts(roles)
    _check_uses(roles, plan)
    return roles


def words_for_columns(dataset: Dataset, roles: Roles) -> dict[str, str]:
    """The user's words, or else the file's own label."""
    known = dataset._conventions.variable_labels
    return {name: tidy(known[name]) for name in roles.in_use if tidy(known.get(name, ""))} | roles.given("label")


def _columns(dataset: Dataset, plan: Plan, option: str) -> tuple[str, ...]:
    typed = _set_names(dataset, plan) if option == "set" else several(getattr(plan, option))
    names = [each[0] if isinstance(each, tuple) else str(each) for each in typed]
    columns = tuple(resolve(dataset, name, Flag(option)) for name in names)
    for place, column in enumerate(columns):
        if column in columns[:place]:
            raise InputError(say("{} names the column {} twice; name it once.", Flag(option), Heading(column)))
    return columns


def with_whole_names(dataset: Dataset, plan: Plan) -> Plan:
    """The plan with names that hold "=" or "," put right, which the flags had to split before the file was read."""

    def labelled(name: str, words: str) -> tuple[str, str]:
        parts = name.split("=")
        for end in range(len(parts), 0, -1):
            if candidates(dataset, "=".join(parts[:end])):
                return "=".join(parts[:end]), "=".join([*parts[end:], words]).strip()
        return name, words

    lists = ("covariates", "exact", "categorical", "describe")
    whole: dict[str, Any] = {option: with_commas(dataset, getattr(plan, option)) for option in lists}
    return replace(plan, label=tuple(labelled(*pair) for pair in plan.label), **whole)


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
            values = column_values(dataset, column)
            if fold(name) not in (*values.keys, *map(fold, values.labels)):
                continue
            example = say("{--label {}}", quote(f"{column}={words}"))
            if column == roles.case:
                is_narrow = fold(name) in (fold(cell_text(value)) for value in plan.narrow)
                condition = "" if is_narrow else f"if {quote(name)} is the narrow type, "
                way = say("on the case column it names the narrow cases, so {}write {}", condition, example)
            elif column in roles["exposure"]:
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


def _check_any_of(dataset: Dataset, roles: Roles) -> None:
    """Only a side or a filter can ask about several entries. To adjust for a part of a side is to adjust for it."""
    others = roles.having("key", "variable", "group", "shown") | {"bands": roles["bands"]}
    for (name, sources), (option, columns) in product(dataset._any_of.items(), others.items()):
        if name in columns:
            found = say("A case may have several entries in {}, so {} cannot take it", Heading(name), Flag(option))
            raise InputError(say("{}; it serves in {--case}, {--exposure} and {--where}.", found))
        is_adjusted = OPTIONS[option].role == "variable" and name in (roles.case, *roles["exposure"])
        if is_adjusted and (source := next((each for each in sources if each in columns), None)):
            found = say("The column {} is part of {}", Heading(source), Heading(name))
            raise InputError(say("{}, so it cannot also be in {}; take it out.", found, Flag(option)))
    for name in roles["exposure"]:
        if roles.case in dataset._any_of.get(name, ()) and name != roles.case:
            found = say("The exposure {} has the entries of the case type, {}", Heading(name), Heading(roles.case))
            raise InputError(say("{}; leave that column out of {--any-of}.", found))


def _check_parts(roles: Roles) -> None:
    """The case type, the exposure, the id and the count play no other part."""
    if roles.case in roles["exposure"]:
        raise InputError(say("{--case} and {--exposure} both name {}; they must be two columns.", quote(roles.case)))
    if roles.one("id") and roles.one("count"):
        raise InputError(say("With {--count} a row stands for many cases, which no one id can name; leave out {--id}."))
    for part, columns in (roles.having("side", "key")).items():
        for other, others in roles.having("variable", "group", "shown").items():
            if (part, other) == ("exposure", "covariates") and roles.plan.adjusted and len(columns) > 1:
                continue  # several exposures adjust for one another
            if part != "count" and (column := next((name for name in columns if name in others), None)):
                flag = Flag(other)
                raise InputError(
                    say("The {} column {} cannot also be in {}; take it out of {}.", part, Heading(column), flag, flag)
                )
    if roles.one("count") in roles.in_use:
        raise InputError(
            say("The count column {} can play no other part; name it in {--count} alone.", quote(roles.one("count")))
        )
    if column := next(
        (name for name in roles.keys if (*roles.keys, roles.case, *roles["exposure"]).count(name) > 1), None
    ):
        raise InputError(
            say("The column {} is named for two parts that exclude each other; keep one.", Heading(column))
        )


def _check_uses(roles: Roles, plan: Plan) -> None:
    """An option for a column that it cannot affect is more likely a mistake than a wish."""
    for column in roles["categorical"]:
        if column in roles["caliper"]:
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
    for column in roles["label_values"]:
        if column not in roles.in_use:
            raise InputError(say("{--label-values} names {}, which is not in use; take it out.", Heading(column)))
    levelled = roles["exposure"] if plan.each_level else ()
    for column in roles["bands"]:
        if column not in (*roles["covariates"], *roles["exact"], *roles.described, roles.one("by"), *levelled):
            is_side = column in (roles.case, *roles["exposure"])
            way = 'give its sides as comparisons such as ">=18"' if is_side else "add it to one of those"
            raise InputError(
                say(
                    "{--bands} names {}, which is not in {--exact}, {--covariates}, {--describe} or {--by}; {}, or "
                    "take it out of {--bands}.",
                    Heading(column),
                    way,
                )
            )
    for column in roles["label"]:
        if column not in (*roles.in_use, *roles.keys):
            raise InputError(say("{--label} names {}, which is not in use; take it out of {--label}.", Heading(column)))
