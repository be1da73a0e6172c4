"""The commands and their flags. A flag has the name of the Python keyword that it sets."""

import argparse
import csv
import difflib
from collections.abc import Container
from inspect import signature
from pathlib import Path
from typing import Any, NoReturn

from casesquared._base.errors import InputError
from casesquared._base.paths import place
from casesquared._front.api.functions import analyze, match, table
from casesquared._plan.options import column_and_rest
from casesquared._plan.plan import OPTIONS, Plan, in_groups
from casesquared._plan.question import QUESTION_OPTIONS, Question
from casesquared._version import __version__

COUNTS = ("exposed_narrow", "unexposed_narrow", "exposed_marginal", "unexposed_marginal")

_ABOUT = """\
Case² (case-case) studies. From a file that holds only cases, bound how many the
exposure caused, by comparing a type of case that it may cause (narrow) with one
that it should not (marginal). Then see how much bias it would take to undo that.
"""
_DESIGNS = """\
the design follows from the flags:
  --balanced --covariates     balanced sets, which are our own
  --covariates or --caliper   optimally matched sets, as in the paper
  --exact alone               strata
  --set                       your own sets
"""
_EXAMPLE = """\
  --adjusted --covariates     no sets: the usual choice, and our own
  none of these               one table

example:
  casesquared analyze deaths.csv --case manner --narrow suicide \\
      --marginal accident --exposure violent --exact sex \\
      --adjusted --covariates age,region --out results
"""
_OUT = "write the reports and their files here; a name such as report.docx gets the Word report alone"
_REQUIRED = ("case", "exposure", "exposed_share")
_PAIRS = {
    "any_of": '"causes=record_*"',
    "bands": "age=18,45,65",
    "caliper": "age=5",
    "label": '"age=age, years"',
    "label_values": '"sex:1=male,2=female"',
}
_PLANNING = """\
example:
  casesquared power --exposed-share 0.3 --odds-ratio 3 --power 0.8 --gamma 1,1.5,2
"""
_GROUPS = {
    "study": "Give two of --narrow-cases, --odds-ratio and --power, to find the third.",
    "test": "The biases that the test allows for; 1 is none. Each combination gets an answer.",
    "cases": "A yes/no or 0/1 column needs no values named; with two values, name one; with\n"
    "more, name both sides. Flags with a VALUE or a TEST may be repeated. A VALUE\n"
    'for a side may also be a comparison (">0"), a range (X60-X84), a pattern\n'
    '("*azepam*"), a blank ("") or the rest ("*").',
    "exposure": "Name its sides in the same way. Repeat --exposure for several.",
    "adjusted": "casesquared's own analysis, and the usual choice. The other three flags need it.",
    "design": None,
    "inference": "A bias of 1 is none, and each combination gets a bound. By default gamma runs\n"
    "in round steps past the sensitivity value.",
    "calibration": None,
    "output": None,
    "reading": "These are needed only when a message asks for one.",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        options |= {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
        super().__init__(argument_default=argparse.SUPPRESS, **options)  # type: ignore[arg-type]

    def _get_values(self, action: argparse.Action, arg_strings: list[str]) -> Any:
        if action.option_strings and arg_strings == ["--"]:  # older Pythons drop the value of --missing=--
            return self._get_value(action, "--")
        return super()._get_values(action, arg_strings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}; see {self.prog} --help.")


class _Once(argparse.Action):
    """A second value would silently replace the first."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, values: object, flag: str | None = None
    ) -> None:
        if flag and self.dest in namespace:
            parser.error(f"{flag} is given twice")
        setattr(namespace, self.dest, values)


class _Pair(argparse.Action):
    """Gathers each COL=VALUE into a dict. The name may hold "="; so may a label's words, once the file shows where."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, values: object, flag: str | None = None
    ) -> None:
        column, value = column_and_rest(str(values), self.dest)
        pairs = vars(namespace).setdefault(self.dest, {})
        if not column:
            example = _PAIRS[self.dest]
            parser.error(f"{flag} takes {self.metavar}, as in {example}, not {values!r}")
        if column in pairs:
            parser.error(f"{flag} names {column!r} twice")
        try:
            pairs[column] = _number(value) if self.dest == "caliper" else value
        except argparse.ArgumentTypeError as error:
            parser.error(f"argument {flag}: {error}")


def parse(arguments: list[str]) -> dict[str, Any]:
    """The command under "command", and only those flags that were given."""
    parser, commands = _parsers()
    if not arguments:
        arguments = ["--help"]
    known, unknown = parser.parse_known_args(arguments)
    if unknown:
        command = commands[known.command]
        near = difflib.get_close_matches(unknown[0].partition("=")[0], command._option_string_actions, 1, 0.7)
        hint = f" (did you mean {near[0]}?)" if near else ""
        if not unknown[0].startswith("-"):
            hint = " (separate names with commas, and put a value with spaces in quotes)"
        if known.command == "match" and "expos" in unknown[0]:
            hint = " (match is blind to the exposure on purpose; give that to analyze)"
        command.error(f"{unknown[0]!r} is not understood here{hint}")
    if len(getattr(known, "data", ())) == 1:
        known.data = known.data[0]
    return vars(known)


def _parsers() -> tuple[_Parser, dict[str, _Parser]]:
    parser = _Parser(prog="casesquared", description=_ABOUT, epilog="Start with demo. Each command has its own --help.")
    parser.add_argument("--version", action="version", version=f"casesquared {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", title="commands")

    def command(name: str, about: str, epilog: str | None = None) -> _Parser:
        added = commands.add_parser(name, help=about, description=f"{about[0].upper()}{about[1:]}.", epilog=epilog)
        added.register("action", None, _Once)
        return added

    demo = command("demo", "run the paper's study, then the whole pipeline on simulated cases")
    _add_flags(demo, (), "DIR", "write the simulated cases and their report here")

    page = command("app", "do it all by point and click, in a page that runs on this computer")
    page.add_argument("file", nargs="?", metavar="FILE", help="a file of cases to start with")
    page.add_argument("--port", type=_number, metavar="N", help="on 127.0.0.1 (0, which takes a free one)")
    page.add_argument("--no-browser", action="store_true", help="only print the address")

    counts = command(
        "table", "analyse one 2×2 table", "example:\n  casesquared table 247 1118 183 2547 --gamma 1,1.5,2"
    )
    for letter, name in zip("ABCD", COUNTS, strict=True):
        counts.add_argument(name, type=_number, metavar=letter, help=f"{name.replace('_', ' ')} cases")
    _add_flags(counts, signature(table).parameters, "DIR", _OUT)

    planning = command("power", "plan a study: its size, its power or the smallest odds ratio", _PLANNING)
    planning.usage = "%(prog)s --exposed-share SHARE [options]"
    _add_flags(planning, QUESTION_OPTIONS, "DIR", _OUT, Question)

    listing = command("columns", "list a file's columns: how each would be read, its values, and any doubt")
    _add_flags(listing, ["data", *in_groups("reading")], "", "")

    matching = command("match", "form sets and check their balance, without seeing the exposure", _DESIGNS)
    matching.usage = "%(prog)s FILE... --case COL [options] --out FILE"
    _add_flags(matching, signature(match).parameters, "FILE", "write the matched rows here, as CSV")

    analysis = command("analyze", "go from a file of cases to the bound and a report", _DESIGNS + _EXAMPLE)
    analysis.usage = "%(prog)s FILE... --case COL --exposure COL [options]"
    _add_flags(analysis, signature(analyze).parameters, "DIR", _OUT)

    run = command("run", "repeat an analysis from its study file", "analyze --out writes such a file, study.toml.")
    run.add_argument("study", type=_place, metavar="STUDY.toml", help="its keys are the keywords of analyze, and data")
    _add_flags(run, (), "DIR", _OUT)
    return parser, commands.choices


def _add_flags(parser: _Parser, keywords: Container[str], out: str, about_out: str, holder: type = Plan) -> None:
    """A flag for each of the function's keywords, as the plan or the question declares it."""
    declared = QUESTION_OPTIONS if holder is Question else OPTIONS
    if "data" in keywords:
        formats = "CSV, Excel, Stata, SPSS, SAS, R, Parquet or Arrow; - for standard input. Several are stacked"
        parser.add_argument("data", nargs="+", metavar="FILE", help=formats)
    groups = {
        title: parser.add_argument_group(title, about)
        for title, about in _GROUPS.items()
        if title == "output" or any(name in keywords and each.group == title for name, each in declared.items())
    }
    if out:
        groups["output"].add_argument("--out", required=out == "FILE", type=_place, metavar=out, help=about_out)
    groups["output"].add_argument("--json", action="store_true", help="print JSON and nothing else")
    forms: dict[str, dict[str, Any]] = {
        "texts": {"action": "append"},
        "values": {"action": "append"},
        "names": {"action": "extend", "type": _names},
        "number": {"type": _number},
        "numbers": {"action": "extend", "type": _numbers},
        "pairs": {"action": _Pair},
    }
    for name, each in declared.items():
        if name in keywords:
            default = getattr(holder, name)
            about = each.about + ("" if default in (None, (), "") or default is False else f" ({default})")
            how = (
                {"action": "store_true"}
                if each.form == "switch"
                else {"metavar": each.example} | forms.get(each.form, {})
            )
            flag = "--" + name.replace("_", "-")
            groups[each.group].add_argument(flag, required=name in _REQUIRED, help=about, **how)


def _number(text: str) -> float:
    """Whether it must be whole, or in some range, is for the library to say, in the same words as in Python."""
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _numbers(text: str) -> list[float]:
    return [_number(part) for part in text.split(",")]


def _names(text: str) -> list[str]:
    """Separated by commas. A name that holds a comma goes in double quotes."""
    names = [
        name.strip() for name in next(csv.reader([text.replace("\n", " ").replace("\r", " ")], skipinitialspace=True))
    ]
    if not any(names):
        raise argparse.ArgumentTypeError("no column is named")
    return [name for name in names if name]


def _place(text: str) -> Path:
    if text in ("", "-"):
        raise argparse.ArgumentTypeError("it needs a path")
    return place(text)
