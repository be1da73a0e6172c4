"""Each command is one call to the library, then output."""

import json
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from casesquared._base.errors import InputError, StudyWarning, message_of
from casesquared._base.messages import Flag, say
from casesquared._base.paths import input_place, is_text, place, spelled_out
from casesquared._base.shell import command_line
from casesquared._base.wording import counted, listing
from casesquared._front.api.functions import analyze, match, table
from casesquared._front.api.planning import Power, power
from casesquared._front.api.result import Comparison, Matching
from casesquared._front.cli.terminal import Terminal
from casesquared._plan.options import several
from casesquared._plan.plan import OPTIONS, Plan
from casesquared._plan.study_file import read_study
from casesquared._plan.study_stamp import version_notices
from casesquared._report.renderers import text
from casesquared._report.saving import files, writing
from casesquared._report.sections.contents import document

_OPEN_FIRST = {".html": "to read", ".docx": "to edit", ".json": "for the numbers"}


def run(options: dict[str, Any], arguments: list[str], terminal: Terminal) -> str | None:
    """Returns a last line that says what was written."""
    command, out, as_json = options.pop("command"), options.pop("out", None), options.pop("json", False)
    _check_text(options)
    if command == "app":
        from casesquared._front.app.server import serve  # no other command needs Flask

        return serve(terminal.result, terminal.tell, **options)
    if command == "columns":
        return _columns(options, as_json, terminal)
    study = options["study"] if command == "run" else None
    if study is not None:
        options = read_study(study)
    if out:
        _check_out(command, out, options.get("data"))
    if command == "demo":
        return _demo(out, as_json, terminal)
    outcome = _called(command, options, terminal) if study is None else _of_study(study, options, terminal)
    outcome = _of_command(outcome, _spelled(arguments))
    closing = _save(outcome, out, terminal) if out else None
    terminal.progress("Writing")
    terminal.result(outcome.to_json() if as_json else text.render(document(outcome, "terminal")))
    return closing


def _called(command: str, options: dict[str, Any], terminal: Terminal) -> Any:
    function: Any = {"table": table, "match": match, "power": power, "analyze": analyze}[command]
    is_quick = command in ("table", "power")
    return function(**options) if is_quick else function(**options, progress=terminal.progress)


def _of_study(study: Path, options: dict[str, Any], terminal: Terminal) -> Any:
    try:
        outcome = _called("analyze", options, terminal)
    except InputError as error:
        # A study file's keys are keywords.
        raise InputError(message_of(error).worded(lambda flag: flag.keyword, aside=str)) from None
    for notice in version_notices(study, Plan.of(options)):
        warnings.warn(StudyWarning(notice.message), stacklevel=1)
        outcome = replace(outcome, notices=(*outcome.notices, notice))
    return outcome


def _check_text(options: dict[str, Any]) -> None:
    """A path may hold any bytes. Other options go into the study file and the reports, which hold only text."""
    for name, value in options.items():
        if name in OPTIONS and not is_text(json.dumps(value, ensure_ascii=False, default=str)):
            raise InputError(say("{} has a letter that is not in UTF-8; set the terminal to UTF-8.", Flag(name)))


def _columns(options: dict[str, Any], as_json: bool, terminal: Terminal) -> str | None:
    from casesquared._front.api.listing import columns
    from casesquared._report.renderers import column_list

    terminal.progress("Reading")
    found = columns(**options)
    terminal.result(found.to_json() if as_json else column_list.render(**vars(found)))
    return None


def _of_command(outcome: Any, command: str) -> Any:
    """The same outcome, with the command as its source and with flags in its warnings."""
    changes = {"source": replace(outcome.source, command=command), "warnings": tuple(map(str, outcome.notices))}
    if isinstance(outcome, Comparison):
        results = (replace(each, result=each.result and _of_command(each.result, command)) for each in outcome.results)
        changes["results"] = tuple(results)
    return replace(outcome, **changes)


def _demo(out: Path | None, as_json: bool, terminal: Terminal) -> str | None:
    from casesquared._front.api import demo
    from casesquared._front.api.simulation import simulate
    from casesquared._results import codec

    cohort = simulate()
    paper, simulated = demo.papers_study(), demo.simulated_study(cohort, terminal.progress)
    if out and not files.is_word_file(out):
        files.save_csv(cohort.frame, out / demo.FILE, None)
        simulated = replace(simulated, _input=out / demo.FILE)
    closing = _save(simulated, out, terminal) if out else None
    terminal.result(codec.to_json(demo.as_json(paper, simulated)) if as_json else demo.as_text(paper, simulated))
    return closing


def _check_out(command: str, out: Path, data: object) -> None:
    source = tuple(input_place(str(file)) for file in several(data))
    if command == "match":
        files.check_csv_name(out)
    if command == "match" or files.is_word_file(out):
        writing.check_writable(out.parent, [out.name if command == "match" else files.word_place(out).name], source)
    else:
        names = [name for name in files.RESULT_FILES if name not in (files.STUDY, files.WORD)]
        writing.check_writable(out, [*names, files.word_place(out / files.WORD).name], source)


def _save(outcome: Any, out: Path, terminal: Terminal) -> str:
    terminal.progress("Writing the report")
    if isinstance(outcome, Matching):
        outcome.save(out)
        return f"Wrote the matched rows to {out}."
    written = outcome._save_report(place(out))
    if files.is_word_file(out):
        return f"Wrote {out.with_name(written[0])}."
    first = [f"{out / name} {use}" for ending, use in _OPEN_FIRST.items() for name in written if name.endswith(ending)]
    said = f"Wrote {counted(len(written), 'file')}. Open {', or '.join(first[:2])}."
    one = next(each.result for each in outcome.results if each.result) if isinstance(outcome, Comparison) else outcome
    if not isinstance(one, Power) and one.presentation.suppress_below:
        unshared = [name for name in ("matched.csv", "results.json", files.STUDY, files.SPARE_STUDY) if name in written]
        said += f" Share the reports and not the folder: nothing is suppressed in {listing(unshared)}."
    return said


def _spelled(arguments: list[str]) -> str:
    """The command as typed, without the flags that only say where the output goes."""
    kept = [
        argument
        for before, argument in zip(["", *arguments], arguments, strict=False)
        if "--out" not in (before, argument.partition("=")[0]) and argument != "--json"
    ]
    return command_line(["casesquared", *map(spelled_out, kept)])
