"""A dataset and the user's choices → the analysed cases."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from casesquared._base import limits, messages
from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.errors import InputError, checking
from casesquared._base.messages import Count, Flag, Heading, Message, Name, say, values_of
from casesquared._base.notices import Notice, Reason
from casesquared._base.wording import quote, quoted
from casesquared._data.any_of import column_values
from casesquared._data.cases import Caliper, Cases, NoInformation, Reading
from casesquared._data.cells.column import MISSING, Column
from casesquared._data.cells.levels import levels
from casesquared._data.cells.values import Values
from casesquared._data.checks.given_sets import joined, reuse_warnings, unmatched_warnings
from casesquared._data.checks.ids import order_by_id
from casesquared._data.checks.redcap import record_warnings, repeat_rows, unfilled_warnings
from casesquared._data.checks.repeats import check_not_stacked, repeat_warnings
from casesquared._data.checks.tallies import check_complete, count_account, count_warnings, read_counts, tally_warnings
from casesquared._data.checks.weights import read_weights
from casesquared._data.columns.descriptions import missing_count, value_list
from casesquared._data.columns.doubts import case_warnings, integer_na_warnings, twin_warnings, wild_warnings
from casesquared._data.columns.missing import without_named, without_usual
from casesquared._data.columns.stacks import coding_warnings
from casesquared._data.columns.time_zones import zone_warnings
from casesquared._data.columns.units import unit_warnings
from casesquared._data.columns.variables import Read, check_level_limit, read_caliper, read_groups, read_variable
from casesquared._data.each_level import exposed_levels
from casesquared._data.each_type import narrow_types
from casesquared._data.exposure import as_analysed, check_exposures, divide_exposure
from casesquared._data.filters.bands import read_bands, whole_bands
from casesquared._data.filters.exclusions import KeptRows
from casesquared._data.filters.sides import CASE, Division, Setting, divide, names_a_blank
from casesquared._data.filters.where import checked_rows, passing
from casesquared._data.formats.dataset import Dataset
from casesquared._data.labels import Labels
from casesquared._data.rare_values import withheld_and_common
from casesquared._data.roles import assign_roles, is_extract, words_for_columns
from casesquared._data.value_words import value_words
from casesquared._plan.keys import Key, Keys, value_of
from casesquared._plan.plan import OPTIONS, Plan

_GROUPS = [name for name, each in OPTIONS.items() if each.role == "group" and name not in ("by", "set")]
"""The options whose columns reach `Cases.groups` as they are. Subgroups and given sets have their own reading."""


def select(dataset: Dataset, plan: Plan) -> Cases:
    """Interpret the columns in use and pick the rows to analyse.

    With several exposures no row is excluded for any of them; `exposure.for_exposure` takes them one by one.
    Raises NoInformation if a case type has no rows left, as may happen in one subgroup.
    """
    selection = _Selection(dataset, plan)
    cases = selection.with_columns(selection.cases())
    if any(cases.unknown_exposure):
        cases = replace(cases, filled_in=partial(selection.filled_in, cases))
    cases = cases.with_lone_clusters_apart() if plan.adjusted else cases
    return replace(cases, copies=tuple(select(copy, plan) for copy in dataset._copies))


def overview(dataset: Dataset, plan: Plan) -> Cases:
    """The cases of all types, levels and subgroups together, for their account alone."""
    selection = _Selection(dataset, plan, is_overview=True)
    return selection.with_columns(selection.cases())


def parts(dataset: Dataset, plan: Plan) -> list[Keys]:
    """The keys of each part of a comparison that needs a design of its own. Several exposures share one."""
    selection = _Selection(dataset, plan, is_overview=True)
    roles, kinds = selection.roles, []
    groups = [Key("subgroup", by, name) for by in roles["by"] for name in selection.subgroups()[0]]
    selection.cases()
    if selection.types is not None:
        kinds.append([Key("type", roles.case, name) for name in selection.types.levels])
    if plan.each_level:
        kinds.append([Key("level", roles["exposure"][0], name) for name in selection.levels.names])
    return list(product(*filter(None, [*kinds, groups])))


class _Selection:
    """One plan's reading of one dataset, and what there is to say about it so far."""

    def __init__(self, dataset: Dataset, plan: Plan, *, is_overview: bool = False) -> None:
        """An overview passes over what need hold only within a subgroup: that ids differ, and the limit on levels."""
        self.dataset, self.plan, self.is_overview = dataset, plan, is_overview
        self.roles = roles = assign_roles(dataset, plan)
        self.setting: Setting = "extract" if is_extract(dataset, plan) else "alone"
        self.count, self.id, self.by = (roles.one(option) for option in ("count", "id", "by"))
        weights = read_counts(dataset, self.count) if self.count else None
        self.kept = KeptRows(np.ones(len(dataset.frame), np.int64) if weights is None else weights)
        blanks = dict.fromkeys(roles["exposure"], names_a_blank((plan.exposed, plan.unexposed)))
        blanks[roles.case] = names_a_blank((plan.narrow, plan.marginal))
        values = {
            name: without_usual(column_values(dataset, name, weights), keep_blanks=blanks.get(name, False))
            for name in roles.in_use
        }
        self.withheld, self.common = withheld_and_common(dataset, values, roles, plan)
        self.values, self.notices = without_named(dataset, values, plan.missing, roles["set"])
        for each in self.values.values():
            self.notices += zone_warnings(each) + integer_na_warnings(each) + coding_warnings(each)
            self.notices += unit_warnings(dataset, each, [condition.column for condition in roles.conditions])
        for name in (name for name in dataset._any_of if name not in roles.in_use):
            found = say("The column {} was made from others, but is not analysed.", Heading(name))
            self.notices.append(Notice("unused_option", found, say("Name it in {--exposure}, {--case} or {--where}.")))
        if self.count and self.setting != "extract":
            self.notices += check_complete(dataset, self.count)
        self.passed = [
            (each, passing(self.values[each.column], each, is_extract=self.setting == "extract"))
            for each in roles.conditions
        ]
        self.readings: dict[str, Reading] = {}
        self.weights: Floats | None = None
        self.types: Column | None = None
        if not self.count:
            passing_rows = KeptRows(self.kept.counts)
            self._apply_conditions(passing_rows)
            check_not_stacked(dataset, passing_rows.mask, (roles.case, *roles["exposure"]))

    def subgroups(self) -> tuple[list[str], Ints]:
        """Their names, and each row's subgroup. Rows that fail --where may have none."""
        assert self.by is not None
        values, kept = self.values[self.by], KeptRows(self.kept.counts)
        self._apply_conditions(kept)
        eligible = np.flatnonzero(kept.mask)
        if bands := self.roles.given("bands").get(values.name):
            column, notices = whole_bands(values, eligible, bands)
        else:
            column, notices = levels(values).column(values), twin_warnings(values) + case_warnings(values)
        self.notices += notices
        held = np.flatnonzero(np.bincount(column.codes[eligible] + 1)[1:])
        if not 0 < len(held) <= limits.MAX_SUBGROUPS:
            raise InputError(
                say(
                    "{--by} needs from 1 to {} values, but {} has {}; name another column, or group numbers and "
                    "dates with {--bands}.",
                    str(limits.MAX_SUBGROUPS),
                    Heading(values.name),
                    Count(len(held)),
                )
            )
        place = np.full(len(column.levels) + 1, MISSING)
        place[held] = np.arange(len(held))
        return column.levels[held].tolist(), place[column.codes]

    def cases(self) -> Cases:
        """The analysed rows, with their case types and exposure."""
        roles, plan, kept = self.roles, self.plan, self.kept
        if self.by:
            self._keep_subgroup(self.values[self.by])
        scope = kept.mask
        allowed = self._apply_conditions(kept)
        for condition, passed in self.passed:
            self._note(condition.column, passed.read_as + missing_count(self.values[condition.column], scope))
            self.notices += passed.notices
        # A row with no case type is no case, so its id may be that of a case.
        has_type = self.values[roles.case].codes != MISSING
        self.eligible = kept.mask & has_type
        repeat = Reason(f"the row repeats a REDCap form, and has no {roles.case}", "repeat", roles.case)
        kept.keep(has_type | ~repeat_rows(self.dataset), repeat)

        with checking("case"):
            types = (plan.narrow, plan.marginal)
            case = divide(self.values[roles.case], types, CASE, allowed[roles.case], self.setting)
            if plan.each_type:
                self.types = narrow_types(case, plan, allowed[roles.case], self.setting, kept.mask)
        self._keep_sides(case, scope)
        if self.types is not None and (chosen := value_of(plan.keys, "type")) is not None:
            is_other = ~np.isin(self.types.codes, [MISSING, list(self.types.levels).index(chosen)])
            kept.keep(~is_other, Reason(f"{roles.case} is another narrow type", "type", roles.case))
            case = replace(case, sides=replace(case.sides, first=(chosen,)))
        for name in roles["weight"]:
            self.weights, notices = read_weights(self.dataset, name, kept.mask)
            self.notices += notices
            kept.keep(self.weights > 0, Reason(f"{name} is 0", "weight", name))
        self.typed, self.narrow = np.flatnonzero(kept.mask), case.rows[0]
        exposed, sides, with_a_type = None, None, kept.mask
        if len(roles["exposure"]) == 1:
            name = roles["exposure"][0]
            if plan.each_level:
                exposure = self._keep_level(name, allowed[name])
                with_a_type = kept.mask
            else:
                exposure = divide_exposure(self.values[name], plan, allowed[name], self.setting)
            self._keep_sides(exposure, scope)
            exposed, sides = as_analysed(exposure, plan)
        elif roles["exposure"]:
            columns = [self.values[name] for name in roles["exposure"]]
            check_exposures(columns, plan, allowed, may_lack=self.setting == "extract")
        unknown_exposure = kept.lost_since(with_a_type, self.narrow)
        self.unknown = with_a_type & ~kept.mask
        for name in roles["caliper"]:
            kept.keep_known(self.values[name], ", and its caliper needs it")
            self.unknown &= self.values[name].codes != MISSING
        _check_case_types(case, kept, has_repeats=bool(repeat_rows(self.dataset).any()))

        rows, key = np.flatnonzero(kept.mask), None if self.is_overview else self.id
        return Cases(
            rows=rows,
            narrow=self.narrow[rows],
            exposed=None if exposed is None else exposed[rows],
            by_id=order_by_id(self.dataset, key, self.eligible, rows) if key else np.arange(len(rows)),
            counts=kept.counts[rows],
            count_column=self.count,
            weights=None if self.weights is None else self.weights[rows],
            weight_column=roles.one("weight"),
            id_column=self.id,
            withheld=self.withheld,
            common=self.common,
            labels=Labels(case.sides, sides, words_for_columns(self.dataset, roles)),
            excluded=kept.exclusions(*case.rows),
            unknown_exposure=unknown_exposure,
        )

    def with_columns(self, cases: Cases) -> Cases:
        """The cases with the columns of the design, and the account of all that was read."""
        roles, rows, cases = self.roles, cases.rows, self._with_design_columns(cases)
        for column in (*cases.matched_on, *cases.described):
            self.notices += wild_warnings(column, cases, self.dataset._conventions)
        self.notices += unfilled_warnings(self.dataset, rows, roles.read_from(self.dataset))
        notices = tuple(dict.fromkeys([*self.notices, *self._row_warnings(cases)]))
        words = {
            name: value_words(self.values[name], given, cases, name in roles["bands"])
            for name, given in roles.given("label_values").items()
        }
        return replace(cases, readings=self._all_readings(), notices=notices, value_words=words)

    def filled_in(self, cases: Cases) -> Cases:
        """With the cases whose exposure is unknown: the narrow ones as unexposed, and the marginal ones as exposed."""
        rows, exposed = np.flatnonzero(self.kept.mask | self.unknown), ~self.narrow
        exposed[cases.rows] = cases.exposed
        weights = None if self.weights is None else self.weights[rows]
        every = Cases(rows, self.narrow[rows], exposed[rows], np.arange(len(rows)), counts=self.kept.counts[rows])
        self.is_overview = True  # the limit on levels was checked on the analysed cases
        return self._with_design_columns(replace(every, weights=weights))

    def _with_design_columns(self, cases: Cases) -> Cases:
        roles, rows = self.roles, cases.rows
        sets = self._sets(cases) if roles["set"] else None
        groups = {option: self._groups(name, rows, option) for option in _GROUPS for name in roles[option]}
        groups |= {} if self.types is None else {"type": self.types.take(rows)}
        columns = self._variables(rows)
        return replace(
            cases,
            covariates=tuple(columns["covariate", name] for name in roles["covariates"]),
            exact=tuple(columns["exact", name] for name in roles["exact"]),
            calipers=tuple(self._caliper(name, width, rows) for name, width in roles.given("caliper").items()),
            sets=sets,
            groups=groups,
            described=tuple(columns["described", name] for name in roles.described),
        )

    def _keep_subgroup(self, values: Values) -> None:
        (names, of_row), chosen = self.subgroups(), value_of(self.plan.keys, "subgroup")
        self.kept.keep_known(values)
        if values.name in self.roles["bands"]:  # The name of a band is nobody's value.
            self.common += tuple(names)
        if chosen is not None:
            if chosen not in names:
                raise InputError(say("{--by} has no subgroup {}; its subgroups are {}.", quote(chosen), quoted(names)))
            reason = Reason(f"{values.name} is not {chosen}", "subgroup", values.name, value=chosen)
            self.kept.keep(of_row == names.index(chosen), reason)
        self._note(values.name, say("subgroups: {}", values_of(values.name, names)))

    def _keep_level(self, name: str, allowed: Bools) -> Division:
        """Cases at the other levels leave first, since their exposure is not unknown."""
        # Every subgroup has the levels of the whole file, though some may have no case in it.
        bands, kept = self.roles.given("bands").get(name), KeptRows(self.kept.counts)
        self._apply_conditions(kept)
        rows = kept.mask & (self.values[self.roles.case].codes != MISSING)
        self.levels = exposed_levels(self.values[name], self.plan, bands, allowed, self.setting, rows)
        self.common += tuple(self.levels.names if bands else ())
        if (level := value_of(self.plan.keys, "level")) is None:
            return self.levels.division
        division, others = self.levels.only(level)
        self.kept.keep(~others, Reason(f"{name} is at another level", "level", name))
        return division

    def _apply_conditions(self, kept: KeptRows) -> dict[str, Bools]:
        """Returns the values of each column that pass."""
        allowed = {name: np.ones(len(each.texts), bool) for name, each in self.values.items()}
        for condition, passed in self.passed:
            values = self.values[condition.column]
            # A case that passes by one entry keeps all its others.
            allowed[values.name] &= passed.values | (values.name in self.dataset._any_of)
            known, holds = checked_rows(values, passed)
            name, value = condition.column, condition.value or "(blank)"
            kept.keep(known, Reason(f"{name} is missing, so {condition} cannot be checked", "missing", name))
            kept.keep(holds, Reason(f"{condition} does not hold", "condition", name, condition.sign, value))
            if not kept.mask.any():
                raise InputError(say("No row is left after {--where {}}; loosen it or leave it out.", quote(condition)))
        return allowed

    def _keep_sides(self, division: Division, scope: Bools) -> None:
        self.readings[division.values.name] = division.reading(scope, self.kept.mask)
        self.notices += division.notices
        self.kept.keep_sides(division)

    def _groups(self, name: str, rows: Ints, noun: str) -> Column:
        values = self.values[name]
        column = self._noted(read_groups(values, levels(values, is_shown=False), rows, noun))
        if self.plan.adjusted and (column.codes == MISSING).any():
            found = say("Some cases have no {}; each is taken as a {} by itself.", Name(name), noun)
            self.notices.append(Notice("clusters", found))
        return column

    def _sets(self, cases: Cases) -> Column:
        roles, noun = self.roles, "set" if len(self.roles["set"]) == 1 else "value"
        grouped = [(self.values[name], levels(self.values[name], is_shown=False)) for name in roles["set"]]
        columns = [self._noted(read_groups(*each, cases.rows, noun)) for each in grouped]
        sets = joined(columns)
        self.notices += unmatched_warnings(columns, sets, cases.narrow, cases.counts)
        if not self.count:
            typed = [each.column(values).take(self.typed) for values, each in grouped]
            passed_over = {roles.case, *roles["exposure"], *roles["set"]}
            self.notices += reuse_warnings(self.dataset, typed, self.typed, self.narrow[self.typed], passed_over)
        return sets

    def _variables(self, rows: Ints) -> dict[tuple[str, str], Column]:
        """Each column as each of its uses needs it. Codes that are exact stay apart, whatever else they are."""
        roles, columns = self.roles, {}
        accounts: dict[str, list[Message]] = {}
        for use, names in (
            ("exact", roles["exact"]),
            ("covariate", roles["covariates"]),
            ("described", roles.described),
        ):
            for name in names:
                if name in roles["bands"]:
                    read = read_bands(self.values[name], rows, roles.given("bands")[name])
                else:
                    with checking({"exact": "exact", "covariate": "covariates", "described": "describe"}[use]):
                        read = read_variable(self.values[name], rows, use, declared=name in roles["categorical"])
                if use != "exact" and not self.is_overview:
                    check_level_limit(read.column, use)
                columns[use, name] = self._noted(read)
                if read.read_as not in accounts.setdefault(name, []):
                    accounts[name].append(read.read_as)
                self._note(name, messages.joined(accounts[name], "; as a covariate, "))
        return columns

    def _caliper(self, name: str, width: float, rows: Ints) -> Caliper:
        caliper, read = read_caliper(self.values[name], rows, width)
        self.notices += read.notices
        earlier = (
            self.readings[name].read_as if name in (*self.roles["exact"], *self.roles["covariates"]) else read.read_as
        )
        self._note(name, earlier if earlier == read.read_as else say("{}; for its caliper, {}", earlier, read.read_as))
        return caliper

    def _all_readings(self) -> tuple[Reading, ...]:
        roles = self.roles
        readings = [self.readings[name] for name in roles.in_use if name in self.readings]
        if self.id and self.id not in self.readings:
            readings.append(Reading(self.id, say("ids, all different")))
        if self.count:
            readings.append(Reading(self.count, count_account(self.dataset, self.kept.counts)))
        readings += [Reading(name, say("sampling weights")) for name in roles["weight"]]
        return tuple(readings)

    def _row_warnings(self, cases: Cases) -> list[Notice]:
        """Signs that a row is not one case, and a case of its own."""
        roles, dataset = self.roles, self.dataset
        if self.count:
            return count_warnings(dataset, self.count, cases)
        if self.id:
            return []
        tallied = tally_warnings(
            dataset, (*roles.read_from(dataset), *roles.keys), has_exposure=bool(roles["exposure"])
        )
        return tallied + (record_warnings(dataset, cases.rows) or repeat_warnings(dataset, cases, roles.in_use))

    def _note(self, name: str, read_as: Message) -> None:
        self.readings[name] = Reading(name, read_as)

    def _noted(self, read: Read) -> Column:
        self._note(read.column.name, read.read_as)
        self.notices += read.notices
        return read.column


def _check_case_types(case: Division, kept: KeptRows, *, has_repeats: bool) -> None:
    values = case.values
    hint = " REDCap puts a form that repeats in rows of its own: join them to one row a case." if has_repeats else ""
    for word, side, names in zip(CASE, case.rows, (case.sides.first, case.sides.second), strict=True):
        if not kept.counts[side].any():
            blank = say(", and give {} if a blank means {}", Flag(word, '""'), word) if values.has_blanks else ""
            raise InputError(
                say(
                    "There are no {} cases, since the column {} holds {}; a study needs both case types, so check "
                    "{--narrow} and {--marginal}{}.",
                    word,
                    Heading(values.name),
                    value_list(values),
                    blank,
                )
            )
        if not (side & kept.mask).any():
            raise NoInformation(
                say(
                    "No {} cases ({}) are left after excluding {}; a study needs both case types, so check "
                    "{--where}, {--missing} and the values named.{}",
                    word,
                    quoted(names),
                    kept.losses(side),
                    hint,
                ),
                say("No {} cases are left to analyse.", word),
            )
