"""The commands and their flags. A flag has the name of the Python keyword that it sets."""

import argparse
import csv
import difflib
from pathlib import Path
from typing import Any, NoReturn

from casesquared._base.errors import InputError
from casesquared._base.paths import place
from casesquared._version import __version__

READING = ("sheet", "encoding", "delimiter", "decimal", "header_row", "date_order")
COUNTS = ("exposed_narrow", "unexposed_narrow", "exposed_marginal", "unexposed_marginal")

_ABOUT = """\
Case² (case-case) studies. From a file that holds only cases, bound how many the
exposure caused, by comparing a type of case that it may cause (narrow) with one
that it should not (marginal). Then see how much bias it would take to undo that.
"""
_DESIGNS = """\
the design follows from the flags:
  --covariates or --caliper   optimally matched sets
  --exact alone               strata, which use every case
  --set                       your own sets
"""
_EXAMPLE = """\
  none of these               one table

example:
  casesquared analyze deaths.csv --case manner --narrow suicide \\
      --marginal accident --exposure violent --exact sex \\
      --covariates age,region --ratio 2 --out results
"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        options |= {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
        super().__init__(argument_default=argparse.SUPPRESS, **options)  # type: ignore[arg-type]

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
    return vars(known)


def _parsers() -> tuple[_Parser, dict[str, _Parser]]:
    parser = _Parser(prog="casesquared", description=_ABOUT, epilog="Each command has its own --help.")
    parser.add_argument("--version", action="version", version=f"casesquared {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", title="commands")

    def command(name: str, about: str, epilog: str | None = None) -> _Parser:
        added = commands.add_parser(name, help=about, description=f"{about[0].upper()}{about[1:]}.", epilog=epilog)
        added.register("action", None, _Once)
        return added

    demo = command("demo", "run the paper's study, then the whole pipeline on simulated cases")
    _output(demo, "DIR", "write the simulated cases and their report here")

    table = command("table", "analyse one 2×2 table", "example:\n  casesquared table 247 1118 183 2547 --gamma 1,1.5,2")
    for letter, name in zip("ABCD", COUNTS, strict=True):
        table.add_argument(name, type=_number, metavar=letter, help=f"{name.replace('_', ' ')} cases")
    _inference(table)
    _output(table, "DIR", "write the report, tables and figures here")

    match = command("match", "match cases and check their balance, without seeing the exposure", _DESIGNS)
    match.usage = "%(prog)s FILE --case COL [options] --out FILE"
    _cases(match)
    _design(match)
    _output(match, "FILE", "write the matched rows here, as CSV", required=True)
    _reading(match)

    analyze = command("analyze", "go from a file of cases to the bound and a report", _DESIGNS + _EXAMPLE)
    analyze.usage = "%(prog)s FILE --case COL --exposure COL [options]"
    _cases(analyze)
    group = analyze.add_argument_group("exposure")
    group.add_argument("--exposure", required=True, metavar="COL", help="the column of the exposure")
    group.add_argument("--exposed", action="append", metavar="VALUE", help="a value that means exposed")
    group.add_argument("--unexposed", action="append", metavar="VALUE", help="a value that means unexposed")
    _design(analyze)
    group = _inference(analyze)
    group.add_argument("--calibrate", action="store_true", help="find ceilings for theta and delta")
    group.add_argument("--cluster", metavar="COL", help="in calibration, a random intercept for each value")
    _output(analyze, "DIR", "write the report, tables, figures and matched rows here")
    _reading(analyze)
    return parser, commands.choices


def _cases(parser: _Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="CSV, Excel, Stata, SPSS, SAS or Parquet; - for standard input")
    about = "A yes/no or 0/1 column needs no values named; with two values, name one; with\nmore, name both sides. "
    add = parser.add_argument_group("cases", about + "Flags with a VALUE or a TEST may be repeated.").add_argument
    add("--case", required=True, metavar="COL", help="the column of case types")
    add("--narrow", action="append", metavar="VALUE", help="a type that the exposure may cause")
    add("--marginal", action="append", metavar="VALUE", help="a type that it should not cause")
    add("--where", action="append", metavar="TEST", help='keep rows that pass a comparison, such as "age>=18"')
    add("--missing", action="append", metavar="VALUE", help="a code for missing: 999, or age=999 for one column")
    add("--id", metavar="COL", help="unique ids; with them, row order plays no part")


def _design(parser: _Parser) -> None:
    add = parser.add_argument_group("design").add_argument
    add("--covariates", action="extend", type=_names, metavar="A,B", help="match as closely as possible on these")
    add("--exact", action="extend", type=_names, metavar="A,B", help="compare only cases that are equal on these")
    add("--categorical", action="extend", type=_names, metavar="A,B", help="columns of numbers that are codes")
    add("--ratio", type=_number, metavar="N", help="the most marginal cases for each narrow one (1)")
    add("--caliper", action="append", type=_caliper, metavar="COL=WIDTH", help="the largest difference allowed")
    add("--set", metavar="COL", help="use the ready-made sets in this column")
    add("--seed", type=_number, metavar="N", help="breaks ties at random (0)")


def _inference(parser: _Parser) -> argparse._ArgumentGroup:
    about = "The biases are crossed; 1 is none. By default gamma runs in round steps\npast the sensitivity value."
    group = parser.add_argument_group("inference", about)
    add = group.add_argument
    add("--gamma", action="extend", type=_numbers, metavar="1,1.5", help="hidden bias, as an odds ratio of exposure")
    add("--theta", action="extend", type=_numbers, metavar="1,1.2", help="selection into the narrow type")
    add("--delta", action="extend", type=_numbers, metavar="1,1.2", help="effects on the marginal type")
    add("--alpha", type=_number, metavar="LEVEL", help="bounds hold in 1 - alpha of studies (0.05)")
    add("--method", metavar="exact|normal", help="exact tails, or the paper's approximation (exact)")
    add("--violators", type=_number, metavar="N", help="unexposed cases that exposure may have prevented (0)")
    add("--two-sided", action="store_true", help="let theta and delta work both ways, for the lower end of p")
    return group


def _output(parser: _Parser, metavar: str, about: str, *, required: bool = False) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--out", required=required, type=_place, metavar=metavar, help=about)
    group.add_argument("--json", action="store_true", help="print JSON and nothing else")


def _reading(parser: _Parser) -> None:
    add = parser.add_argument_group("reading", "These are needed only when a message asks for one.").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--delimiter", metavar="SIGN", help="a character, or comma, semicolon, tab, pipe or space")
    add("--decimal", metavar=".|,", help="the decimal mark")
    add("--header-row", type=_number, metavar="N", help="the row with the column names")
    add("--date-order", metavar="dmy|mdy|ymd", help="for dates such as 01/02/2024")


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


def _caliper(text: str) -> tuple[str, float]:
    column, _, width = text.rpartition("=")
    if not column:
        raise argparse.ArgumentTypeError(f"{text!r} should be a column and a width, as in age=5")
    return column, _number(width)


def _place(text: str) -> Path:
    if text in ("", "-"):
        raise argparse.ArgumentTypeError("it needs a path")
    return place(text)
