"""Each command is one call to the library, then output."""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Any

from casesquared._api.functions import analyze, match, table
from casesquared._api.result import Outcome, Result
from casesquared._base.paths import input_place
from casesquared._cli.terminal import Terminal
from casesquared._document.sections import document
from casesquared._output import files, text, writing

_COHORT = "simulated_cases.csv"


def run(options: dict[str, Any], arguments: list[str], terminal: Terminal) -> str | None:
    """Returns a last line that says what was written."""
    command, out, as_json = options.pop("command"), options.pop("out", None), options.pop("json", False)
    if out:
        _check_out(command, out, options.get("data"))
    if command == "demo":
        return _demo(out, as_json, terminal)
    function: Any = {"table": table, "match": match, "analyze": analyze}[command]
    outcome = function(**options) if command == "table" else function(**options, progress=terminal.progress)
    source = replace(outcome.source, command=_spelled(arguments))
    outcome = replace(outcome, source=source, warnings=tuple(map(str, outcome.notices)))
    closing = _save(outcome, out, terminal) if out else None
    terminal.result(outcome.to_json() if as_json else _text(outcome))
    return closing


def _text(outcome: Outcome) -> str:
    return text.render(document(outcome, "terminal"))


def _demo(out: Path | None, as_json: bool, terminal: Terminal) -> str | None:
    from casesquared._api import demo
    from casesquared._api.simulation import simulate
    from casesquared._output import codec

    cohort = simulate()
    paper, simulated = demo.papers_study(), demo.simulated_study(cohort, terminal.progress)
    closing = _save(simulated, out, terminal) if out else None
    if out:
        files.save_csv(cohort.frame, out / _COHORT, None)
    if as_json:
        terminal.result(
            codec.to_json({"format": codec.FORMAT, "paper": paper.to_dict(), "cohort": simulated.to_dict()})
        )
    else:
        rule, parts = "=" * 100, ((demo.ABOUT_PAPER, paper), (demo.ABOUT_COHORT, simulated))
        terminal.result(
            "\n\n".join("\n".join([rule, *text.wrapped(about), rule, "", _text(each)]) for about, each in parts)
        )
    return closing


def _check_out(command: str, out: Path, file: str | None) -> None:
    source = None if file is None else input_place(file)
    if command == "match":
        files.check_csv_name(out)
        writing.check_writable(out.parent, [out.name], source)
    else:
        writing.check_writable(out, files.RESULT_FILES, source)


def _save(outcome: Any, out: Path, terminal: Terminal) -> str:
    terminal.progress("Writing")
    outcome.save(out)
    if isinstance(outcome, Result):
        return f"Wrote {out / 'report.html'}, with its tables and figures beside it."
    return f"Wrote the matched rows to {out}."


def _spelled(arguments: list[str]) -> str:
    """The command as typed, without the flags that only say where the output goes."""
    kept = [
        argument
        for before, argument in zip(["", *arguments], arguments, strict=False)
        if "--out" not in (before, argument.partition("=")[0]) and argument != "--json"
    ]
    return shlex.join(["casesquared", *kept])
