"""What the sections are made from: one design, one result, or the many results of a comparison."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from casesquared._plan.keys import without
from casesquared._report.blocks import Line
from casesquared._report.gate.shown import Passed
from casesquared._report.sections.view import Reader, View, capital
from casesquared._results.comparison import Compared


@dataclass(frozen=True)
class Report(Reader):
    """The report of a design alone. Its subclass `Results` is for one result or many."""

    whole: Passed

    @cached_property
    def entries(self) -> list[tuple[str, Compared, View | None]]:
        """Each result with its label. One that had nothing to analyse has no view."""
        any_found = next(found for _, found in self.whole.entries if found)
        entries = []
        for each, found in self.whole.entries:
            parts = [key.value for key in without(each._keys, "exposure")]
            if len(self.exposures) > 1:
                parts.insert(0, View(self.medium, any_found, each, "").heading(each.exposure))
            label = ", ".join(parts)
            view = View(self.medium, found, each, label, len(self.exposures) > 1) if found else None
            entries.append((label, each, view))
        return entries

    @cached_property
    def exposures(self) -> list[str]:
        return list(dict.fromkeys(each.exposure for each, _ in self.whole.entries))

    @cached_property
    def types(self) -> list[str]:
        return list(dict.fromkeys(each.type for each, _ in self.whole.entries if each.type))

    @cached_property
    def views(self) -> list[View]:
        return [view for _, _, view in self.entries if view]

    @property
    def is_many(self) -> bool:
        return bool(self.exposures[0])

    @property
    def designs(self) -> list[View]:
        """One for each type and subgroup: that of the result which has the most cases."""
        return [view for view in self.views if view.found.is_fullest]

    @property
    def one(self) -> View:
        """One view, from which to read the options that all results share."""
        return self.designs[0]

    def within(self, view: View) -> str:
        """Such as " where region is north"."""
        return f" where {view.name(self.whole.by)} is {view.compared.subgroup}" if self.whole.by else ""

    def lines(self, views: Sequence[View], make: Callable[[View], Iterable[Sequence[str]]]) -> list[Line]:
        """The lines of a table. In a comparison, those of each result stand under its label."""
        lines = []
        for view in views:
            own = [Line(tuple(cells), self.is_many) for cells in make(view)]
            if self.is_many and own:
                lines.append(Line((view.label, *[""] * (len(own[0].cells) - 1))))
            lines += own
        return lines

    def records(
        self, views: Sequence[View], make: Callable[[View], Iterable[Mapping[str, object]]]
    ) -> list[dict[str, object]]:
        return [{**self.names(view.compared), **record} for view in views for record in make(view)]

    def names(self, each: Compared, level: str = "exposure_level") -> dict[str, object]:
        """What tells a result's rows from the others in a CSV file. A table may have levels of its own."""
        names: dict[str, object] = {"exposure": each.exposure, "subgroup": each.subgroup} if self.is_many else {}
        return names | {level if key.kind == "level" else key.kind: key.value for key in each._keys}


class Results(Report):
    @cached_property
    def one(self) -> View:
        """The least exact result, whose methods cover those of the others."""
        return max(self.views, key=lambda view: (view.has_information, view.found.method.own_name, view.is_asymptotic))

    @property
    def detailed(self) -> list[View]:
        """The results that get their own rows in every table: in a comparison, those that bias could undo."""
        return [view for view in self.views if view.found.sensitivity_value or not self.is_many]

    @property
    def exposure(self) -> str:
        if len(self.exposures) > 1:
            return f"each of {len(self.exposures)} exposures"
        if self.one.compared.level:
            return f"each level of {self.one.name(self.exposures[0])}"
        return self.one.exposure

    @property
    def heading(self) -> str:
        """The heading of the column that holds each result's label."""
        parts = ["exposure"] if len(self.exposures) > 1 else []
        parts += [key.kind for key in without(self.one.compared._keys, "exposure", "subgroup")]
        return capital(", ".join(filter(None, (*parts, self.one.name(self.whole.by or "")))))
