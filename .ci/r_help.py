"""Write the R functions' signatures, and the usage and arguments of their help pages, from the plan's declarations.

Run `python .ci/r_help.py` after changing an option. A test fails until the files are current.
"""

import inspect
import re
import textwrap
from pathlib import Path

import casesquared
from casesquared._front.api.keywords import explained
from casesquared._front.r.keywords import in_r
from casesquared._plan.plan import Plan
from casesquared._plan.question import Question

PACKAGE = Path(__file__).parents[1] / "r"
PAGES = {"analyze": ("analyze", "match"), "table": ("table",), "power": ("power",)}
MARK = "% The items below are written by .ci/r_help.py.\n"


def signature(name, code):
    """R takes arguments by position too, so those that it has keep their order, and new ones come last."""

    def argument(each):
        if each.default is each.empty:
            return each.name
        return f"{each.name}\0=\0{'NULL' if each.default in (None, ()) else in_r(each.default)}"

    taken = inspect.signature(getattr(casesquared, name)).parameters
    earlier = code.partition(f"cs_{name} <- function(")[2].partition(") {")[0]
    order = dict.fromkeys([*(each.partition("=")[0].strip() for each in earlier.split(",")), *taken])
    return ", ".join(argument(taken[keyword]) for keyword in order)


def filled(text, width, indent):
    lines = textwrap.fill(text, width, subsequent_indent=" " * indent, break_on_hyphens=False, break_long_words=False)
    return lines.replace("\0", " ")


def items(name):
    for keyword, _, sentences in explained(getattr(casesquared, name), Question if name == "power" else Plan, in_r):
        text = re.sub("`([^`]*)`", r"\\code{\1}", sentences.replace("%", "\\%"))
        yield filled(f"\\item{{{keyword}}}{{{text}}}", 120, 2) + "\n"


def current():
    """The right text of each file."""
    code = (PACKAGE / "R/functions.R").read_text("utf-8")
    for page, names in PAGES.items():
        for name in names:
            start = f"cs_{name} <- function("
            first, last = code.index(start), code.index(") {\n", code.index(start))
            code = code[:first] + filled(start + signature(name, code), 117, len(start)) + code[last:]
        path = PACKAGE / f"man/cs_{page}.Rd"
        usage = "\n\n".join(filled(f"cs_{name}({signature(name, code)})", 80, 2) for name in names)
        text = re.sub(r"(?s)(?<=\\usage\{\n).*?(?=\n\}\n)", usage, path.read_text("utf-8"))
        before, _, after = text.partition(MARK)
        yield path, before + MARK + "".join(items(page)) + after[after.index("\n}\n") + 1 :]
    yield PACKAGE / "R/functions.R", code


if __name__ == "__main__":
    for path, text in current():
        path.write_text(text, "utf-8")
