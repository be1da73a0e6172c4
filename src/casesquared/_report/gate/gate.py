"""The gate: findings → what a document may show of them. No section sees the findings themselves.

A section is therefore safe without a thought. A count that must not be shared reaches it as `HIDDEN`. A value that was
read or typed reaches it only if it is known to be common, and otherwise as `WITHHELD`. A finding that is not listed
here does not reach it at all.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import PureWindowsPath
from typing import Any, TypeVar

from casesquared._base import numerals, shell
from casesquared._base.messages import Count, Difference, Message, Name, Part, Value, Verb
from casesquared._base.notices import Notice
from casesquared._base.wording import is_plain, quote
from casesquared._data.cases import Exclusion
from casesquared._data.labels import Sides
from casesquared._method.headline import Headline
from casesquared._method.model import Bound
from casesquared._method.study import Table
from casesquared._plan.keys import Key, Keys
from casesquared._plan.plan import OPTIONS
from casesquared._report.gate.hidden import MARK, Hidden, hide
from casesquared._report.gate.levels import Largest, Levels, shown_levels
from casesquared._report.gate.shown import Entry, Excluded, Passed, Shown, ShownRows
from casesquared._report.gate.suppression import Suppression, hidden_exclusions, pairs, suppression
from casesquared._results.comparison import Compared, ComparedFindings, Heterogeneity, TypeHeterogeneity
from casesquared._results.findings import DesignFindings, Findings, Source
from casesquared._results.flow import Rows

WITHHELD = "(withheld)"
_Test = TypeVar("_Test", Heterogeneity, TypeHeterogeneity)
# These findings hold no count and no value from the data.
_AS_THEY_ARE = ("balance_test", "assumptions", "benchmarks", "gaps", "regression_is_conditional", "true_effect")
_SWITCHES = {"--", *("--" + name.replace("_", "-") for name, each in OPTIONS.items() if each.form == "switch")}


def passed(found: DesignFindings | ComparedFindings, *, is_shared: bool) -> Passed:
    """What a document may show of these findings. Nothing is hidden from the analyst's own output."""
    if isinstance(found, ComparedFindings):
        return _comparison(found, is_shared)
    gate = _Gate(found, is_shared, suppression(found, _threshold(found, is_shared)))
    alone = Compared(_keys=(), holm_p_value=None, log10_holm_p_value=None, result=None)
    public = gate.public()
    return Passed(
        [Entry(alone, gate.shown)],
        gate.rows(found.rows, gate.rule),
        gate.reading(found.columns, found.presentation.private, public),
        gate.warnings(found, public, gate.levels.guarded, gate.shown),
        gate.source(found.source, public),
        gate.rule.below,
        _least_balanced([gate]),
    )


def _comparison(found: ComparedFindings, is_shared: bool) -> Passed:
    results = [(each._design, each.result) for each in found.results if each.result]
    siblings: dict[Keys, list[Findings]] = {}  # the results on the same cases, the fullest first
    for design, result in sorted(results, key=lambda each: -sum(each[1].table)):
        siblings.setdefault(design, []).append(result)
    fullest = {design: some[0] for design, some in siblings.items()}
    first, below = results[0][1], _threshold(results[0][1], is_shared)
    whole = _Gate(first, is_shared, Suppression(below))
    entries, gates, public, guarded = [], [], set(), set()
    for each in found.results:
        gate = _beside(each, siblings[each._design], is_shared) if each.result else None
        entries.append(Entry(whole.named(each, gate), gate.shown if gate else None))
        keys = zip(each._keys[1:], entries[-1].compared._keys[1:], strict=True)
        public |= {key.value for key, shown in keys if shown.value != WITHHELD} | (gate or whole).public()
        gates += [gate] if gate else []
        guarded |= gate.levels.guarded if gate else set()
    # The whole, less the parts that are shown, would give back a part that is not.
    parts = sum(each.rows.analyzed for each in fullest.values() if each.rows and not suppression(each, below).before)
    rule = Suppression(below, before=bool(below and found.rows and parts != found.rows.analyzed))
    own = [] if len(fullest) > 1 or found.by else [result for _, result in results]
    columns = {name: how for each in own for name, how in each.columns.items()} | (found.columns or {})
    private = {name: how for each in own for name, how in each.presentation.private.items()}

    def renamed(tests: Sequence[_Test] | None) -> list[_Test]:
        return [
            replace(each, _keys=_renamed(each._keys, lambda key: whole.value(key.column, key.value, public)))
            for each in tests or ()
        ]

    rows, reading = whole.rows(found.rows, rule), whole.reading(columns, private, public)
    warnings = whole.warnings(found, public, guarded, None)
    source, tests = whole.source(found.source, public), renamed(found.heterogeneity)
    types = [replace(each, statistic=None, p_value=None) for each in renamed(found.type_heterogeneity)]
    return Passed(entries, rows, reading, warnings, source, below, _least_balanced(gates), found.by, tests, types)


def _least_balanced(gates: Sequence["_Gate"]) -> tuple[str, Largest] | None:
    rows = [(row, gate) for gate in gates for row in gate.found.balance_rows if not row.described]
    if not rows:
        return None
    row, gate = max(rows, key=lambda each: (each[0].imbalance, each[0].covariate))
    return row.covariate, gate.levels.largest[row.covariate]


def _beside(each: Compared, siblings: Sequence[Findings], is_shared: bool) -> "_Gate":
    """If an exposure is unknown for a few cases, its totals or its odds ratio would give their number away."""
    found = each.result
    assert found is not None
    rule, is_fullest = suppression(found, _threshold(found, is_shared)), found is siblings[0]
    totals = ("narrow", "marginal", "unmatched_narrow", "unmatched_marginal")
    gaps = [abs(getattr(found.design, name) - getattr(other.design, name)) for other in siblings for name in totals]
    if not (is_fullest or each.level) and rule.any_small(gaps):
        rule = replace(rule, before=True, after=True, crude=True, cells=True)
    return _Gate(found, is_shared, rule, compared=each, is_fullest=is_fullest)


def _threshold(found: DesignFindings, is_shared: bool) -> int:
    return (found.presentation.suppress_below or 0) if is_shared else 0


@dataclass(frozen=True)
class _Gate:
    found: DesignFindings
    is_shared: bool
    rule: Suppression
    compared: Compared | None = None
    """Its place among several results, if it is one of several."""
    is_fullest: bool = True

    @cached_property
    def withheld(self) -> set[str]:
        """The columns in which an option names a value that is not known to be common."""
        columns = self.found.presentation.withheld
        if columns is None:  # Earlier releases did not note them, so any value named in --where may be one.
            reasons = self.found.rows.excluded if self.found.rows else ()
            columns = tuple(reason.column for reason in reasons if reason.sign in ("=", "!=", "in", "not in"))
        return set(columns) if self.is_shared else set()

    @cached_property
    def levels(self) -> Levels:
        rule = self.rule if self.is_fullest or not self.rule.below else replace(self.rule, after=True)
        return shown_levels(self.found, rule, self.words, is_shared=self.is_shared)

    @cached_property
    def shown(self) -> Shown:
        found, rule, made = self.found, self.rule, self.found.design
        if self.is_shared:
            made = replace(made, unmatched_by_stratum=(), shapes=None if rule.below else made.shapes)
        made = hide(made, rule.after, "narrow", "marginal", "sets", "effective_marginal")
        has_left = rule.after or made.unmatched_narrow or made.unmatched_marginal
        made = hide(made, rule.before and bool(has_left), "unmatched_narrow", "unmatched_marginal")
        case, exposure = (sides and self._sides(sides) for sides in (found.labels.case, found.labels.exposure))
        worded: dict[str, dict[str, str]] = {column: {} for column in found.presentation.values or ()}
        shown: dict[str, Any] = {
            "is_fullest": self.is_fullest,
            "design": made,
            "labels": replace(found.labels, case=case, exposure=exposure),
            "levels": self.levels,
            "presentation": replace(found.presentation, unmatched=None, private={}, values=worded),
        }
        shown |= {name: getattr(found, name) for name in _AS_THEY_ARE if hasattr(found, name)}
        return Shown(**shown, **(self._result(found) if isinstance(found, Findings) else {}))

    def _result(self, found: Findings) -> dict[str, Any]:
        rule, method, fit = self.rule, found.study._method(), found.calibration
        first, *rest = found.table
        exposed, unexposed = method.narrow_cases
        no_bias, allowed = (row and self._bound(row) for row in (found.without_bias, found.with_residual_bias))
        value, estimate, pooled = found.sensitivity_value, found.estimate, found.pooled
        unknown, excluded = found.unknown_exposure, (found.rows and found.rows.excluded_by_type) or ()
        counts = [count for each in excluded for count in (each.rows, *_by_type(each))]
        hides_split = rule.before or rule.any_small(counts) or (self.compared is not None and rule.below > 0)
        return {
            "table": Table(hide(first, rule.cells), *(hide(cell, rule.cells or rule.after) for cell in rest)),
            "narrow_cases": (hide(round(exposed), rule.cells), hide(round(exposed + unexposed), rule.after)),
            "imbalance": found.imbalance and replace(found.imbalance, odds_ratio=None),
            "pairs": (both := pairs(found)) and tuple(hide(count, rule.cells or rule.after) for count in both),
            "crude_table": found.crude_table and Table(*(hide(cell, rule.crude) for cell in found.crude_table)),
            **{name: hide(getattr(found, name), rule.cells) for name in ("odds_ratio", "e_value", "effectiveness")},
            **{name: hide(getattr(found, name), rule.crude) for name in ("crude_odds_ratio", "regression_odds_ratio")},
            "estimate": hide(hide(estimate, rule.cells), rule.uninformative, "uninformative_exposed_narrow"),
            "sensitivity_value": self._value(value),
            "without_bias": no_bias,
            "with_residual_bias": allowed,
            "headline": self._headline(found.headline),
            "bounds": tuple(hide(self._bound(row), rule.uninformative, "estimate") for row in found.bounds),
            "unknown_exposure": hide(hide(unknown, hides_split, "narrow", "marginal", "gamma"), rule.crude, "gamma"),
            "pooled": pooled
            and type(pooled)(self._value(pooled.sensitivity_value), tuple(map(self._bound, pooled.bounds))),
            "calibration": fit and hide(fit, rule.cells or (rule.crude and not fit.adjusted_for)),
            "outlasts_holm": self.compared is None or self.compared._outlasts_holm,
            "allowance": method.allowance,
            "method": method.describe(found.without_bias),
            "curve": lambda: found.curve,
            "estimates_along_curve": tuple if rule.cells or rule.uninformative else found._estimates_along_curve,
        }

    def _bound(self, row: Bound) -> Bound:
        """With the sizes of the two case types, any of these numbers in full gives the 2×2 table back."""
        row = hide(row, self.rule.after, "fraction_of_narrow")
        telling = ("estimate", "fraction_of_exposed_narrow", "p_value", "log10_p_value_low")
        return replace(hide(row, self.rule.cells, *telling), log10_p_value=self._p(row.log10_p_value))

    def _headline(self, found: Headline) -> Headline:
        found = hide(found, self.rule.cells, "estimate", "p_value", "odds_ratio")
        value = self._value(found.sensitivity_value)
        return replace(found, log10_p_value=self._p(found.log10_p_value), sensitivity_value=value)

    def _p(self, log10: Any) -> Any:
        assert isinstance(self.found, Findings)
        return Hidden(numerals.journal_p_value(log10, self.found.assumptions.alpha)) if self.rule.cells else log10

    def _value(self, value: float | None) -> float | None:
        return float(numerals.journal_down(value).replace(",", "")) if value and self.rule.cells else value

    def words(self, column: str, text: str) -> str:
        return (self.found.presentation.values or {}).get(column, {}).get(text, text)

    def value(self, column: str, text: str, public: set[str]) -> str:
        """In the user's words, if it is among the `public` values or could name nobody."""
        is_known = not self.is_shared or text in public or (is_plain(text) and not self._has_doubt(column))
        return self.words(column, text) if is_known else WITHHELD

    def _has_doubt(self, column: str) -> bool:
        return bool(self.rule.below) or column in self.withheld or column in self.levels.unlisted

    def public(self) -> set[str]:
        """The values that are known to be common."""
        return self.levels.listed | self._common

    @cached_property
    def _common(self) -> set[str]:
        if self.found.presentation.common is not None:
            return set(self.found.presentation.common)
        # Earlier releases noted only the columns that were in doubt.
        both = (self.found.labels.case, self.found.labels.exposure)
        named = (sides.first + sides.second for sides in both if sides and sides.column not in self.withheld)
        return set().union(*named)

    def _named(self, column: str, texts: Sequence[str]) -> tuple[str, ...]:
        """The values of a side or a condition. One mark stands for all those that are withheld."""
        is_earlier = self.found.presentation.common is None and column not in self.withheld
        public = set(texts) if is_earlier else self._common
        shown = dict.fromkeys(self.value(column, text, public) for text in texts)
        return tuple(sorted(shown, key=lambda text: text == WITHHELD))

    def _sides(self, sides: Sides) -> Sides:
        return Sides(sides.column, self._named(sides.column, sides.first), self._named(sides.column, sides.second))

    def named(self, each: Compared, own: "_Gate | None") -> Compared:
        """A subgroup, a type or a level may be one person's. One that --suppress-below hides loses its name too."""
        is_small = bool(self.rule.below) and (own is None or own.rule.any_small([_size(own.found)]))

        def shown(key: Key) -> str:
            if is_small:
                return WITHHELD
            if own and self.found.presentation.common is None and not (key.kind == "level" and own.rule.cells):
                return self.words(key.column, key.value)  # Earlier releases did not note what was common.
            return self.value(key.column, key.value, self._common)

        each = replace(each, _keys=_renamed(each._keys, shown), result=None)
        if own is None:
            return each
        holm = hide(each.holm_p_value, own.rule.cells)
        return replace(each, holm_p_value=holm, log10_holm_p_value=own._p(each.log10_holm_p_value))

    def rows(self, rows: Rows | None, rule: Suppression) -> ShownRows | None:
        if rows is None:
            return None
        hides_read, reasons = hidden_exclusions(rule, rows.excluded)
        excluded = []
        for each in rows.excluded_by_type or [Exclusion(*pair) for pair in rows.excluded.items()]:
            is_hidden, hides_types = each.reason in reasons, rule.any_small(_by_type(each))
            shown = hide(hide(each, is_hidden), hides_types, "narrow", "marginal")
            excluded.append(self._excluded(shown))
        return ShownRows(hide(rows.read, hides_read), hide(rows.analyzed, rule.before), excluded)

    def _excluded(self, each: Exclusion) -> Excluded:
        from casesquared._data.filters.where import named_in

        reason = each.reason
        named = named_in(reason.sign, reason.value) if reason.kind == "condition" else [reason.value]
        values = list(self._named(reason.column, named))
        if reason.kind == "subgroup" and self.rule.any_small([_size(self.found)]):
            values = [WITHHELD]
        words = "" if self.is_shared and reason.kind != "other" else str(reason)
        return Excluded(reason.kind, reason.column, reason.sign, values, words, each.rows, each.narrow, each.marginal)

    def reading(self, columns: Mapping[str, str], private: Mapping[str, str], public: set[str]) -> list[str]:
        """These accounts are sentences, whose counts and ranges can single out a case."""
        if self.rule.below:
            return []
        if not self.is_shared:
            return [*(f"{name}: {how}" for name, how in {**columns, **private}.items()), *self.found.notes]
        unsaid = self.withheld | self.levels.unlisted.keys()
        show = partial(self._part, public=public, guarded=set(), known=set())
        accounts = {name: Message([how]).render(show) for name, how in columns.items() if name not in unsaid}
        return [*(f"{name}: {how}" for name, how in accounts.items()), *self.found.notes]

    def warnings(
        self, found: DesignFindings | ComparedFindings, public: set[str], guarded: set[str], alone: Shown | None
    ) -> list[str]:
        if not self.is_shared:
            # A stored notice lacks the claims that its warning made, and that were withdrawn since.
            return [str(each) for each in found.notices if each.kind == "stored"] or list(found.warnings)
        return list(dict.fromkeys(self._said(found.notices, public, guarded, alone)))

    def _said(
        self, notices: Sequence[Notice], public: set[str], guarded: set[str], alone: Shown | None
    ) -> Iterator[str]:
        for notice in notices:
            in_the_flow = {0}
            if alone and notice.kind in ("unmatched", "no_overlap"):
                left, kept = alone.design.unmatched_narrow, alone.design.narrow
                in_the_flow |= {left, left + kept}
                if left <= max(1, kept / 100):
                    continue  # So few need no more than their line in the flow of cases.
            yield notice.finding.render(partial(self._part, public=public, guarded=guarded, known=in_the_flow))

    def _part(self, part: Part, public: set[str], guarded: set[str], known: set[int]) -> str:
        match part:
            case Count() if self.rule.below and part.number not in known:
                return self._in_own_words(part.hidden(MARK))
            case str() if self.withheld:  # Words in quotes may be something that was typed.
                named = public | self.found.columns.keys() | self.levels.largest.keys()
                return re.sub(
                    r'"(.*?)"', lambda text: text[0] if text[1] in named else WITHHELD, self._in_own_words(part)
                )
            case Count() | str():
                return self._in_own_words(str(part))
            case Verb() if self.rule.below:
                return part.plural
            case Name():
                return quote(self.found.labels.words.get(part.column, part.column))
            case Value(is_quoted=False) if part.column and not self._has_doubt(part.column):  # the end of a range
                return part.text
            case Value():
                text = self.value(part.column, part.text, public)
                return text if text == WITHHELD else str(replace(part, text=text))
            case Difference() if part.column in guarded:
                return ""
        return str(part)

    def _in_own_words(self, text: str) -> str:
        """Warnings are written without the user's words for the two types, which stand for these two terms."""
        own = {"narrow cases": self.found.presentation.narrow, "marginal cases": self.found.presentation.marginal}
        return re.sub("|".join(own), lambda term: own[term[0]] or term[0], text)

    def source(self, source: Source, public: set[str]) -> Source:
        if not self.is_shared:
            return source
        may_name_ids = self.found.presentation.withheld is None and "where" in source.command
        holds_cells = self.found.rows is None and self.rule.cells
        labelled = {text for words in (self.found.presentation.values or {}).values() for text in words}
        is_private = self.withheld or may_name_ids or holds_cells or (self.rule.below and labelled - public)
        return replace(source, command="" if is_private else _without_folders(source.command))


def _renamed(keys: Keys, shown: Callable[[Key], str]) -> Keys:
    """An exposure's key is the name of a column. The others hold values from the data."""
    return tuple(key if key.kind == "exposure" else key._replace(value=shown(key)) for key in keys)


def _by_type(each: Exclusion) -> tuple[int, int, int]:
    return each.narrow, each.marginal, each.rows - each.narrow - each.marginal


def _size(found: DesignFindings) -> int:
    return found.rows.analyzed if found.rows else 0


def _without_folders(command: str) -> str:
    """A file is any argument that no flag takes. A call from Python names none."""
    if not command.startswith("casesquared "):
        return command
    words = shell.words_of(command)
    for place, (before, word) in enumerate(zip(["", *words], words, strict=False)):
        is_taken = before.startswith("--") and "=" not in before and before not in _SWITCHES
        if not is_taken and not word.startswith("--"):
            words[place] = PureWindowsPath(word).name
    return shell.command_line(words)
