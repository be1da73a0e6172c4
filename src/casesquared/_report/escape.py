"""Keep text from a user's file as text, in each medium. HTML is escaped by its templates."""

import re
import unicodedata
from collections.abc import Iterable

# Control and format characters, which include terminal escapes and bidirectional overrides. The joiners
# are kept, since Persian and Indic words need them.
_HIDDEN = {"Cc", "Cf", "Cs", "Cn", "Zl", "Zp"}
_JOINERS = "\u200c\u200d"
RIGHT_TO_LEFT = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
"""Hebrew, Arabic and their neighbours, as ranges of a regular expression."""

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    # These would be read as arguments of the line break before them, or by babel as shorthands.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    '"': "{''}",
    # Our own signs, which pdflatex lacks or knows only in recent releases.
    "Γ": r"$\Gamma$",
    "Θ": r"$\Theta$",
    "Δ": r"$\Delta$",
    "α": r"$\alpha$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "≠": r"$\neq$",
    "·": r"$\cdot$",
    "×": r"$\times$",
    "±": r"$\pm$",
    "−": "$-$",
    "∞": r"$\infty$",
    "²": "$^2$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "…": r"\ldots{}",
    "–": "--",
}


def printable(text: str) -> str:
    """Spell out the characters that would act and not show."""
    if text.isprintable():
        return text
    return "".join(
        ascii(sign)[1:-1] if unicodedata.category(sign) in _HIDDEN and sign not in _JOINERS else sign for sign in text
    )


def in_order(text: str) -> str:
    """Printable, with a left-to-right mark where Arabic or Hebrew would pull our signs and numbers into its order."""
    return re.sub(rf'(?<=[{RIGHT_TO_LEFT}])(?=[",:]| [=(\d])', "\u200e", printable(text))


def for_latex(text: str) -> str:
    # Two hyphens would become a dash.
    return "".join(_LATEX.get(sign, sign) for sign in re.sub("-(?=-)", "-\0", printable(text))).replace("\0", "{}")


def for_markdown(text: str) -> str:
    """Entities for HTML's signs, which not every dialect lets a backslash escape."""
    escaped = re.sub(r"([\\`*_\[\]|~$@^]|:(?=//)|(?<=www)\.)", r"\\\1", printable(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def for_figure(text: str) -> str:
    """Matplotlib reads what stands between dollar signs as mathematics."""
    return printable(text).replace("$", r"\$")


def lines_for_figure(lines: Iterable[str]) -> str:
    return "\n".join(map(for_figure, lines))
