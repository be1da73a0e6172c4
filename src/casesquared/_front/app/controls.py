"""The page's control for each option of the plan. Its default, its form and most of its help are the plan's.

An option that is not named here still gets a control: a plain one, in the fold of its group.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from casesquared._base.messages import Flag, Message
from casesquared._base.notices import Notice
from casesquared._plan.options import Option
from casesquared._plan.plan import OPTIONS, Plan
from casesquared._plan.question import QUESTION_OPTIONS, Question

_TITLES = {
    "case": "Case type",
    "narrow": "Narrow",
    "marginal": "Marginal",
    "where": "Filter the rows",
    "missing": "Codes for missing",
    "any_of": "Any of",
    "id": "Id column",
    "count": "Count column",
    "protective": "The exposure protects",
    "each_level": "Each level by itself",
    "by": "Subgroups",
    "each_type": "Each narrow type by itself",
    "adjusted": "Adjusted analysis",
    "cluster": "Clusters",
    "weight": "Sampling weights",
    "imputation": "Imputed copies",
    "balanced": "Balanced design",
    "categorical": "Numbers are codes",
    "caliper": "Calipers",
    "set": "Ready-made sets",
    "min_marginal": "Smallest set",
    "max_smd": "Largest difference",
    "gamma": "Gamma (Γ)",
    "theta": "Theta (Θ)",
    "delta": "Delta (Δ)",
    "alpha": "Alpha (α)",
    "two_sided": "Two-sided model",
    "label": "Words for columns",
    "label_marginal": "Words for the marginal cases",
    "label_values": "Words for values",
    "suppress_below": "Hide counts below",
    "matched": "Matched sets",
    "decimal": "Decimal mark",
    "header_row": "Row of column names",
}
# In place of the plan's help, where that shows how a flag is typed, leans on the flag before it or repeats the title.
_HELP = {
    "where": "Keep only the rows that pass every line.",
    "missing": "Such as 999. Blanks and NA are missing already.",
    "bands": "Where each band starts, such as 0, 18, 45, 65. For dates, also year, quarter, month or week.",
    "any_of": "Make a column in which a case has all the entries of several columns, such as record_* or cause1, "
    "cause2, or of one column whose cells are lists. Then choose it as the case type or an exposure, or filter by it.",
    "covariates": "Adjust for these.",
    "exact": "Equal within a set. With no sets, adjusted for.",
    "describe": "Only show them in Table 1.",
    "imputation": "The column that numbers the copies, in a file that stacks them.",
    "categorical": "Treat them as categories.",
    "label": "What the report calls a column, such as “age, years”.",
    "label_marginal": "In the plural, such as “accidents”.",
    "label_values": "What the report calls a value, such as “male” for 1.",
    "suppress_below": "For reports that you will share, such as 11.",
    "decimal": "For numbers such as 1,250.",
    "header_row": "If titles or notes come before it.",
}
_IN_HELP = {"balanced": "the balanced design"}
# What the page calls the values of a choice, where the plan's own word would not tell.
_VALUE_WORDS = {
    ".": "point (1.5)",
    ",": "comma (1,5)",
    "dmy": "day, month, year",
    "mdy": "month, day, year",
    "ymd": "year, month, day",
    "paper": "the paper's",
    "weighted": "weighted (casesquared's own)",
}
# The fields of each line, for the options that are lists of lines: the field's kind, and its name.
_COLUMN = ("column", "Column")
LINES = {
    "where": (_COLUMN, ("sign", "Comparison"), ("text", "Value")),
    "missing": (("any", "Column"), ("text", "Code")),
    "any_of": (("text", "New name"), ("text", "Columns")),
    "label_values": (_COLUMN, ("text", "Value"), ("text", "Words")),
}


@dataclass(frozen=True)
class Control:
    name: str
    option: Option
    default: object

    @property
    def title(self) -> str:
        return title(self.name)

    @property
    def help(self) -> str:
        if self.name in _HELP:
            return _HELP[self.name]
        about = re.sub(r"--([a-z]+)", lambda flag: _IN_HELP.get(flag[1]) or title(flag[1]).lower(), self.option.about)
        return f"{about[0].upper()}{about[1:]}."

    @property
    def kind(self) -> str:
        """Which widget shows it."""
        form = self.option.form
        if self.fields:
            return "lines"
        if form in ("names", "texts"):
            return "columns"
        if form == "text" and (self.option.role or self.choices):
            return "select" if self.choices else "column"
        return form if form in ("switch", "values") else "text"

    @property
    def fields(self) -> tuple[tuple[str, str], ...]:
        if self.name not in LINES and self.option.form == "pairs":
            return _COLUMN, ("text", self.option.example.partition("=")[2].capitalize())
        return LINES.get(self.name, ())

    @property
    def choices(self) -> dict[str, str]:
        values = self.option.example.split("|")
        return {value: _VALUE_WORDS.get(value, value) for value in values} if len(values) > 1 else {}

    @property
    def placeholder(self) -> str:
        if self.default not in (None, (), ""):
            return str(self.default)
        return f"such as {self.option.example.replace(',', ', ')}" if self.option.form == "numbers" else ""


CONTROLS = {name: Control(name, option, getattr(Plan, name)) for name, option in OPTIONS.items()}

POWER_CONTROLS = {name: Control(name, option, getattr(Question, name)) for name, option in QUESTION_OPTIONS.items()}


def title(option: str) -> str:
    return _TITLES.get(option) or option.replace("_", " ").capitalize()


def worded(message: Message) -> str:
    """The message with the page's controls in place of flags."""
    return message.worded(_named)


def sentences(notices: Iterable[Notice]) -> list[str]:
    return list(dict.fromkeys(worded(notice.message) for notice in notices))


def doubts(notices: Iterable[Notice]) -> list[dict[str, object]]:
    """Each notice with the options that can settle it, so that the page can show it beside their control."""
    messages = dict.fromkeys(notice.message for notice in notices)
    return [{"message": worded(message), "options": message.options} for message in messages]


def _named(flag: Flag) -> str:
    """A value such as "age=999" is entered in two fields."""
    value = flag.value.strip('"')
    if flag.option != "where" and flag.option in CONTROLS and CONTROLS[flag.option].fields:
        value = value.replace("=", ": ", 1)
    return f"“{title(flag.option)}”" + (f" ({value})" if value else "")
