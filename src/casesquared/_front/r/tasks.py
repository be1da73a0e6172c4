"""What the R package can ask for. pandas is imported only where there are rows, so that a table is quick."""

import json
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from casesquared._base.errors import InputError, StudyWarning
from casesquared._base.messages import say
from casesquared._base.paths import place
from casesquared._base.wording import quote, quoted
from casesquared._front.api.functions import analyze, match, table
from casesquared._front.api.loading import load, reopened
from casesquared._front.api.planning import power
from casesquared._front.api.result import Comparison
from casesquared._front.cli.terminal import Terminal
from casesquared._front.r.keywords import keywords
from casesquared._plan.plan import Plan
from casesquared._report.renderers import markdown
from casesquared._report.saving import files
from casesquared._report.sections.contents import document
from casesquared._results import tidy

_FUNCTIONS: dict[str, Callable[..., Any]] = {"analyze": analyze, "match": match, "table": table, "power": power}
_PLOTS = ("sensitivity", "contour", "forest", "balance", "power")
"""The first that a result has is its usual one."""
_DOTS_AN_INCH = 200
_BROOM = {"p_value": "p.value", "adj_p_value": "adj.p.value"}


@dataclass(frozen=True)
class Job:
    request: dict[str, Any]
    folder: Path
    send: Callable[..., None]
    wait: Callable[[], object]
    """Returns once R has done what the last event asked."""

    def progress(self, status: str) -> None:
        self.send(progress=status)

    @property
    def keywords(self) -> dict[str, Any]:
        return keywords(self.request["arguments"] or {})


def _calculate(job: Job) -> object:
    return _shown(job, _FUNCTIONS[job.request["function"]](**job.keywords))


def _study(job: Job) -> object:
    from casesquared._data.formats.header import column_names
    from casesquared._data.names import candidates
    from casesquared._data.needed_columns import needed_columns
    from casesquared._front.r import frames

    function, given = _FUNCTIONS[job.request["function"]], job.keywords
    if file := job.request.get("file"):
        outcome = function(file, **given, progress=job.progress)
        return _shown(job, outcome) | {"matched": frames.of_file(outcome)}

    plan, names = Plan.of(given), column_names(job.request["columns"])
    in_use, watched = needed_columns(names, plan)
    places = [at for at, name in enumerate(names) if name in in_use or name in watched]
    job.send(columns={"places": [at + 1 for at in places], "names": [names[at] for at in places]})
    job.wait()
    job.progress("Reading")
    dataset = frames.taken(job.folder / "data.rds", in_use, plan.chosen("reading"))
    outcome = function(dataset, **given, progress=job.progress)
    count = plan.count and candidates(dataset, plan.count)[0]
    return _shown(job, outcome) | {"matched": frames.of_frame(outcome, count, names)}


def _shown(job: Job, outcome: Any) -> dict[str, object]:
    """All that R shows of a result, and of each result inside it, so that printing never needs the command again."""

    def called(found: Any) -> Any:
        return replace(found, source=replace(found.source, command=job.request["call"]))

    def shown(found: Any, stored: object) -> dict[str, object]:
        parts = {"json": stored, "tidy": _for_r(tidy.tidy(found)), "glance": _for_r(tidy.glance(found))}
        documents = {name: json.dumps(each, allow_nan=False) for name, each in parts.items()}
        knitted = markdown.render(document(found, "notebook"))
        return {"kind": type(found).__name__.lower(), "text": repr(found), "markdown": knitted, **documents}

    job.progress("Writing")
    outcome = called(outcome)
    if not isinstance(outcome, Comparison):
        return shown(outcome, outcome.to_dict())
    results = tuple(replace(each, result=each.result and called(each.result)) for each in outcome.results)
    outcome = replace(outcome, results=results)
    stored = outcome.to_dict()
    pairs = zip(results, stored["results"], strict=True)
    parts = [each.result and shown(each.result, written["result"]) for each, written in pairs]
    return shown(outcome, stored) | {"parts": parts}


def _for_r(rows: list[tidy.Row]) -> list[tidy.Row]:
    """With broom's names. JSON has no infinity, so that is spelled as jsonlite reads it."""

    def cell(value: object) -> object:
        if isinstance(value, float) and not math.isfinite(value):
            return {math.inf: "Inf", -math.inf: "-Inf"}.get(value)
        return value

    return [{_BROOM.get(name, name): cell(value) for name, value in row.items()} for row in rows]


def _report(job: Job) -> object:
    """A loaded result lacks its plan and its rows, which R has kept. Returns any other name that a Word file got."""
    known: dict[str, Any] = {}
    if job.request.get("function") == "analyze":
        known["_plan"] = Plan.of(job.keywords)
    if file := job.request.get("file"):
        known["_input"] = tuple(map(Path, file)) if isinstance(file, list) else Path(file)
    if (rows := job.folder / "data.rds").exists():
        from casesquared._data.formats.read import read
        from casesquared._front.r import frames

        dataset = read(rows, encoding=None if file else job.keywords.get("encoding"))
        rows.unlink()
        for notice in dataset.notices:
            warnings.warn(StudyWarning(notice.message), stacklevel=1)
        known["matched"] = frames.for_saving(dataset)
    job.progress("Writing the report")
    path = place(job.request["path"])
    written = files.word_place(path) if files.is_word_file(path) else path
    reopened(job.folder, **known).save(job.request["path"])
    return None if written == path else written.name


def _plot(job: Job) -> object:
    """Write a figure as rows of RGBA dots, fine enough for a device of so many `inches`. Returns its size."""
    import casesquared._report.figures.backend  # noqa: F401

    # isort: split
    import matplotlib as mpl
    import numpy as np

    mpl.rcdefaults()
    mpl.use("agg")
    outcome = load(job.folder)
    offered = [name for name in _PLOTS if hasattr(outcome, f"plot_{name}")]
    which = job.request.get("which") or offered[0]
    if which not in offered:
        raise InputError(say("This result has no plot {}; it has {}.", quote(which), quoted(offered)))
    figure = getattr(outcome, f"plot_{which}")().figure
    figure.set_dpi(max(72, _DOTS_AN_INCH * min(np.array(job.request["inches"]) / figure.get_size_inches())))
    figure.canvas.draw()
    dots = np.asarray(figure.canvas.buffer_rgba())
    dots.tofile(job.folder / "dots")
    return {"height": dots.shape[0], "width": dots.shape[1]}


def _app(job: Job) -> object:
    """Serve the page until R interrupts us."""
    from casesquared._front.cli import commands, flags

    class Relay(Terminal):
        def tell(self, message: str) -> None:
            (job.folder / "data.rds").unlink(missing_ok=True)  # by its first line, the app has read any frame
            job.send(message=message)

        def result(self, text: str) -> None:
            self.tell(text)

    arguments = ["app", *job.request["flags"]]
    return commands.run(flags.parse(arguments), arguments, Relay())


TASKS: dict[str, Callable[[Job], object]] = {
    "about": lambda _: None,  # R asks only to see that the command runs, and is of its version
    "calculate": _calculate,
    "study": _study,
    "reopen": lambda job: _shown(job, load(job.folder)),
    "report": _report,
    "plot": _plot,
    "app": _app,
}
