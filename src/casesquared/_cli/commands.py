"""Each command is one call to the library, then output."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

import casesquared as cs
from casesquared._base.errors import InputError
from casesquared._base.paths import input_place
from casesquared._cli.flags import READING
from casesquared._cli.terminal import Terminal
from casesquared._output import files, serial, text, writing

_COHORT = "simulated_cases.csv"


def run(options: dict[str, Any], arguments: list[str], terminal: Terminal) -> str | None:
    """Returns a last line that says what was written."""
    command, out, as_json = options.pop("command"), options.pop("out", None), options.pop("json", False)
    if out:
        _check_out(command, out, options.get("file"))
    if command == "demo":
        return _demo(out, as_json, terminal)

    outcome = cs.table(**options) if command == "table" else _from_file(command, options, terminal)
    outcome = replace(outcome, source=replace(outcome.source, command=_spelled(arguments)))
    closing = None
    if out and isinstance(outcome, cs.Matching):
        outcome.save(out)
        closing = f"Wrote the matched rows to {out}."
    elif out and isinstance(outcome, cs.Result):
        closing = _save(outcome, out, {}, terminal)
    terminal.result(outcome.to_json() if as_json else text.render(outcome))
    return closing


def _from_file(command: str, options: dict[str, Any], terminal: Terminal) -> "cs.Result | cs.Matching":
    calipers = options.get("caliper", [])
    options["caliper"] = dict(calipers)
    if len(options["caliper"]) < len(calipers):
        raise InputError("--caliper names one column twice; give each column one width.")
    terminal.progress("Reading")
    dataset = cs.read(options.pop("file"), **{name: options.pop(name) for name in READING if name in options})
    if command == "match":
        return cs.match(dataset, **options, progress=terminal.progress)
    return cs.analyze(dataset, **options, progress=terminal.progress)


def _demo(out: Path | None, as_json: bool, terminal: Terminal) -> str | None:
    from casesquared._api import demo

    paper, cohort = demo.papers_study(), cs.simulate()
    simulated = demo.simulated_study(cohort, terminal.progress)
    closing = _save(simulated, out, {_COHORT: files.csv_writer(cohort.frame)}, terminal) if out else None
    if as_json:
        terminal.result(
            serial.to_json({"format": serial.FORMAT, "paper": paper.to_dict(), "cohort": simulated.to_dict()})
        )
    else:
        parts = (demo.ABOUT_PAPER, paper), (demo.ABOUT_COHORT, simulated)
        rule = "=" * 100
        terminal.result(
            "\n\n".join(
                "\n".join([rule, *text.wrapped(about), rule, "", text.render(result)]) for about, result in parts
            )
        )
    return closing


def _check_out(command: str, out: Path, file: str | None) -> None:
    source = None if file is None else input_place(file)
    if command == "match":
        files.check_csv_name(out)
        writing.check_writable(out.parent, [out.name], source)
    else:
        writing.check_writable(out, files.RESULT_FILES, source)


def _save(result: "cs.Result", out: Path, more: dict[str, writing.Writer], terminal: Terminal) -> str:
    terminal.progress("Writing the report")
    files.save_result(result, out, more)
    return f"Wrote {out / 'report.html'}, with its tables and figures beside it."


def _spelled(arguments: list[str]) -> str:
    """The command as typed, without the flags that only say where the output goes."""
    kept = [
        argument
        for before, argument in zip(["", *arguments], arguments, strict=False)
        if "--out" not in (before, argument.partition("=")[0]) and argument != "--json"
    ]
    return shlex.join(["casesquared", *kept])
