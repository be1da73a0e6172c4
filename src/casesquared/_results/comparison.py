"""Several exposures, types, levels or subgroups side by side."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

from casesquared._base.notices import Notice
from casesquared._method.several_results import TypeTest, cochrans_q, holm, information_in
from casesquared._plan.keys import Keys, value_of, without
from casesquared._results.findings import Findings, Source
from casesquared._results.flow import Rows


@dataclass(frozen=True, kw_only=True)
class Keyed:
    _keys: Keys

    @property
    def exposure(self) -> str:
        return value_of(self._keys, "exposure") or ""

    @property
    def type(self) -> str | None:
        """The narrow type, where each has a result of its own."""
        return value_of(self._keys, "type")

    @property
    def level(self) -> str | None:
        """The exposed value or band, where each has a result of its own."""
        return value_of(self._keys, "level")

    @property
    def subgroup(self) -> str | None:
        return value_of(self._keys, "subgroup")


@dataclass(frozen=True, kw_only=True)
class Compared(Keyed):
    """One result among several."""

    holm_p_value: float | None
    """The headline's p-value, adjusted for all the results beside it."""
    log10_holm_p_value: float | None
    result: Findings | None
    """None if there was nothing to analyse. A warning then says why."""

    @property
    def _design(self) -> Keys:
        """Results that agree in these keys have one Table 1 between them."""
        return without(self._keys, "exposure", "level")

    @property
    def _outlasts_holm(self) -> bool:
        return self.result is not None and (self.holm_p_value or 0) < self.result.assumptions.alpha


@dataclass(frozen=True, kw_only=True)
class Heterogeneity(Keyed):
    """Cochran's Q test of one odds ratio in all subgroups. The p-values are None if fewer than two could enter."""

    subgroups: int
    """Those that entered. One whose odds ratio is 0, infinite or undefined cannot."""
    p_value: float | None
    log10_p_value: float | None


@dataclass(frozen=True, kw_only=True)
class TypeHeterogeneity(Keyed):
    """The test of one odds ratio for all narrow types. Its numbers are None where it cannot be made."""

    test: str
    """"likelihood ratio", or "Wald" where there are clusters, weights or imputed copies."""
    statistic: float | None
    degrees_of_freedom: int | None
    p_value: float | None
    log10_p_value: float | None

    @classmethod
    def of(cls, keys: Keys, test: str, found: TypeTest | None) -> Self:
        statistic, freedom, p_value = found or (None, None, None)
        return cls(
            _keys=keys,
            test=test,
            statistic=statistic,
            degrees_of_freedom=freedom,
            p_value=p_value,
            log10_p_value=_log10(p_value),
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class ComparedFindings:
    results: tuple[Compared, ...]
    by: str | None = None
    rows: Rows | None = None
    """Of the whole file. With several exposures or levels, it stops before any case is excluded for its exposure."""
    columns: dict[str, str] | None = None
    heterogeneity: tuple[Heterogeneity, ...] | None = None
    type_heterogeneity: tuple[TypeHeterogeneity, ...] | None = None
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    source: Source


def with_holm(results: Sequence[tuple[Keys, Findings | None]]) -> tuple[Compared, ...]:
    adjusted = iter(holm([found.headline.log10_p_value for _, found in results if found]))
    compared = []
    for keys, found in results:
        log10 = next(adjusted) if found else None
        p_value = None if log10 is None else 10**log10
        compared.append(Compared(_keys=keys, holm_p_value=p_value, log10_holm_p_value=log10, result=found))
    return tuple(compared)


def heterogeneity(results: Sequence[Compared]) -> Iterator[Heterogeneity]:
    """A test for each run of results that differ only in their subgroup."""
    for keys, compared in groupby(results, key=lambda each: without(each._keys, "subgroup")):
        logs, information = [], []
        for found in (each.result for each in compared if each.result):
            if (ratio := found.headline.odds_ratio.estimate) and math.isfinite(ratio):
                logs.append(math.log(ratio))
                is_own = found.headline.odds_ratio == found.odds_ratio
                own = found.study._method().information
                information.append(own(logs[-1]) if is_own else information_in(found.headline.odds_ratio))
        p_value = cochrans_q(logs, information) if len(logs) > 1 else None
        yield Heterogeneity(_keys=keys, subgroups=len(logs), p_value=p_value, log10_p_value=_log10(p_value))


def _log10(p_value: float | None) -> float | None:
    return None if p_value is None else math.log10(max(p_value, sys.float_info.min))
