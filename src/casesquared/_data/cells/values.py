"""The distinct values of one column in use, and which of them a value named by the user means."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from casesquared._base.arrays import Bools, Floats, Ints
from casesquared._base.errors import InputError
from casesquared._base.wording import quote
from casesquared._data.cells.censored import Censored, parse_censored
from casesquared._data.cells.codes import LONG, bare, digits, equal_numbers, identities, is_cased_code, may_stand_for
from casesquared._data.cells.column import MISSING
from casesquared._data.cells.dates import compact_day, day, month_start, parse_dates, with_partial_dates
from casesquared._data.cells.numbers import Parsed, number, parse_numbers
from casesquared._data.formats.cells import Distinct, cell_text, distinct, fold, is_number, tidy
from casesquared._data.formats.dataset import Conventions, Dataset


@dataclass(frozen=True, eq=False)
class Values:
    """Every list and array here but `codes` has one entry for each distinct cell that is not missing."""

    name: str
    texts: list[str]
    labels: list[str]
    """The value label, or "" where there is none."""
    stored: Floats
    codes: Ints
    """For each row of the input an index into `texts`, or MISSING."""
    conventions: Conventions
    category_order: list[str] | None = None
    """The categories of a column that its type declares categorical."""
    missing_as: tuple[str, ...] = ()
    """The spellings, other than a blank, that were taken for missing."""
    weights: Ints | None = None
    """The cases that each row stands for, where the rows are tallies."""
    blanks: Ints | None = None
    """The rows of the input whose blank cell was taken for missing, if any."""

    @classmethod
    def of(cls, dataset: Dataset, name: str, weights: Ints | None = None) -> Self:
        column = dataset.frame[name]
        cells = distinct(column)
        if name in dataset._conventions.lacking:
            # A file that lacks the column has no blanks in it, which a side could take for an answer.
            codes = np.where(dataset._conventions.rows_lacking(name, len(column)), len(cells.texts), cells.codes)
            held, codes = np.unique(codes, return_inverse=True)
            spelled = np.array([*cells.texts, "NA"], object)[held].tolist()
            cells = Distinct(spelled, np.append(cells.stored, np.nan)[held], codes)
        texts = [tidy(text) for text in cells.texts]
        known = dataset._conventions.labels.get(name, {})
        labels = [tidy(known.get(text, "")) for text in texts] if known else [""] * len(texts)
        order = None
        if isinstance(column.dtype, pd.CategoricalDtype):
            order = [fold(cell_text(each)) for each in column.dtype.categories] if column.dtype.ordered else []
        return cls(name, texts, labels, cells.stored, cells.codes, dataset._conventions, order, weights=weights)

    @property
    def has_blanks(self) -> bool:
        return self.blanks is not None

    @cached_property
    def keys(self) -> list[str]:
        return [fold(text) for text in self.texts]

    @cached_property
    def numbers(self) -> Parsed:
        return parse_numbers(self.texts, self.stored, self.conventions)

    @cached_property
    def censored(self) -> Censored:
        return parse_censored(self.texts, self.labels, self.stored, self.numbers, self.conventions)

    @cached_property
    def dates(self) -> Parsed:
        return parse_dates(self.texts, self.conventions.date_order)

    @cached_property
    def periods(self) -> Parsed:
        return with_partial_dates(self.texts, self.dates)

    @cached_property
    def is_partial(self) -> Bools:
        """The cells that give only a month or a year, among whole dates."""
        return np.isnan(self.dates.values) & ~np.isnan(self.periods.values)

    @cached_property
    def months(self) -> Parsed:
        return Parsed(np.array([month_start(text) for text in self.texts], float), "a year and month", is_monthly=True)

    @cached_property
    def identities(self) -> list[str]:
        """Equal for just the cells that are the same value; see `codes`."""
        found = identities(self.keys, self.numbers.values)
        return [text if apart else each for text, apart, each in zip(self.texts, self.cased, found, strict=True)]

    @cached_property
    def cased(self) -> Bools:
        """The codes that only their letter case tells from another code of the column."""
        spellings = Counter(dict(zip(self.texts, self.keys, strict=True)).values())
        pairs = zip(self.texts, self.keys, strict=True)
        return np.array([spellings[key] > 1 and is_cased_code(text) for text, key in pairs], bool)

    @cached_property
    def twins(self) -> list[Ints]:
        """The groups of cells that are one floating-point number, but not one value."""
        groups = equal_numbers(self.numbers.values)
        return [places for places in groups if len({self.identities[place] for place in places}) > 1]

    @cached_property
    def counts(self) -> Ints:
        """The cases that hold each value."""
        return np.bincount(self.codes + 1, self.weights, len(self.texts) + 1)[1:].astype(np.int64)

    def cases_at(self, rows: Ints | Bools) -> Ints:
        """The cases that each of these rows stands for."""
        return np.ones_like(self.codes[rows]) if self.weights is None else self.weights[rows]

    def cases_by(self, groups: Ints, size: int, rows: Ints | Bools) -> Ints:
        """The cases among these rows in each of `size` groups. `groups` has the group of each value."""
        codes = np.append(groups, MISSING)[self.codes[rows]]
        return np.bincount(codes + 1, self.cases_at(rows), size + 1)[1:].astype(np.int64)

    def take(self, rows: Ints, weights: Ints | None) -> Self:
        """The column of these rows, which stand for so many cases each."""
        return replace(self, codes=self.codes[rows], weights=weights)

    def rows_with(self, chosen: Bools) -> Bools:
        """Which rows hold one of the chosen values."""
        rows: Bools = np.append(chosen, False)[self.codes]
        return rows

    def shown(self, place: int) -> str:
        """One value and its first rows, for a message."""
        label = f" labelled {quote(self.labels[place])}" if self.labels[place] else ""
        rows = self.conventions.rows(np.flatnonzero(self.rows_with(np.arange(len(self.texts)) == place)))
        return f"{quote(self.texts[place])}{label} ({rows})"

    def without(self, missing: Bools) -> Self:
        """The column with these values missing."""
        if not missing.any():
            return self
        kept = np.flatnonzero(~missing)
        renumbered = np.full(len(missing) + 1, MISSING)
        renumbered[kept] = np.arange(len(kept))
        spellings = {self.texts[place] for place in np.flatnonzero(missing)}
        blanks = self.blanks
        if "" in spellings:
            blanks = np.flatnonzero(self.rows_with(np.array([not text for text in self.texts], bool)))
        return replace(
            self,
            texts=[self.texts[place] for place in kept],
            labels=[self.labels[place] for place in kept],
            stored=self.stored[kept],
            codes=renumbered[self.codes],
            missing_as=tuple(sorted({*self.missing_as, *spellings} - {""})),
            blanks=blanks,
        )

    def named(self, value: object) -> Bools:
        """Which values the user means: the same value or date, or those with that label."""
        key = fold(cell_text(value))
        by_code = self._spelled(tidy(cell_text(value)), self.as_number(value))
        if not np.isnan(days := self.as_day(value)):
            by_code |= self.dates.values == days
        if not any(self.labels):
            return by_code
        by_label: Bools = np.array([bool(label) and fold(label) == key for label in self.labels], bool)
        if by_code.any() and by_label.any() and (by_code != by_label).any():
            raise InputError(
                f"In the column {quote(self.name)}, {quote(key)} is the code of one value and the label of "
                f'another; write "code {key[:20]}" or "label {key[:20]}".'
            )
        if not (by_code | by_label).any() and (said := re.fullmatch(r"(code|label) (.+)", key)):
            pool = self.keys if said[1] == "code" else map(fold, self.labels)
            return np.array([each == said[2] for each in pool], bool)
        return by_code | by_label

    def _spelled(self, text: str, number: float) -> Bools:
        """The value that is written so; failing that, the one that is plainly meant, as 0.50 is by 0.5."""
        key, equal = fold(text), np.flatnonzero(self.numbers.values == number).tolist()
        places = [place for place, each in enumerate(self.keys) if each == key]
        places = [place for place in places if not self.cased[place] or self.texts[place] == text]
        places = places or [place for place in equal if digits(bare(self.keys[place])) == digits(bare(key))]
        # Where zeros tell some codes apart, they may tell any apart.
        zeros_count = bool(self.twins) and abs(number) < LONG
        if not places and not zeros_count and key not in map(fold, self.missing_as):
            places = [place for place in equal if may_stand_for(key, self.keys[place], number, self.keys)]
            places = places if len({self.identities[place] for place in places}) == 1 else []
        meant = self.identities[min(places, key=lambda place: len(self.keys[place]))] if places else None
        return np.array([each == meant for each in self.identities], bool)

    def as_number(self, value: object) -> float:
        """The number that the user means, or NaN if there is none or it could be either of two."""
        text = tidy(cell_text(value))
        if text and is_number(value):
            return float(text)
        point, comma = number(text, "."), number(text, ",")
        if np.isnan(point) or np.isnan(comma) or point == comma:
            return float(np.fmax(point, comma))
        # Such as 1.500: taken as the column would take it only if that makes the mark a decimal mark.
        has_commas = self.conventions.decimal == "," or "comma" in self.numbers.how
        return np.nan if has_commas != ("," in text) else comma if has_commas else point

    def as_day(self, value: object) -> float:
        """The day that the user means, or NaN if there is none or it could be either of two."""
        text, order = tidy(cell_text(value)), self.conventions.date_order
        days = {day(text, each) for each in ([order] if order else ["dmy", "mdy"])} | {compact_day(text)}
        days = {each for each in days if not np.isnan(each)}
        return days.pop() if len(days) == 1 else np.nan
