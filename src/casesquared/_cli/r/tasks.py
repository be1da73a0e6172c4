"""What the R package can ask for. pandas is imported only where there are rows, so that a table is quick."""

import json
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from inspect import Parameter, signature
from pathlib import Path
from typing import Any

from casesquared._api.functions import analyze, match, table
from casesquared._api.loading import load
from casesquared._api.planning import power
from casesquared._api.result import Comparison
from casesquared._base.errors import InputError, StudyWarning
from casesquared._base.messages import say
from casesquared._base.wording import quote, quoted
from casesquared._cli.r.keywords import keywords
from casesquared._cli.r.tables import tables
from casesquared._cli.terminal import Terminal
from casesquared._plan.plan import Plan

_FUNCTIONS: dict[str, Callable[..., Any]] = {"analyze": analyze, "match": match, "table": table, "power": power}
_PLOTS = ("sensitivity", "contour", "forest", "balance", "power")
"""The first that a result has is its usual one."""
_DOTS_AN_INCH = 200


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


def _about(job: Job) -> object:
    """Each function's keywords, with their defaults, against which the R package is tested."""

    def default(parameter: Parameter) -> object:
        return None if parameter.default in (Parameter.empty, ()) else parameter.default

    return {
        name: {key: default(each) for key, each in signature(function).parameters.items()}
        for name, function in _FUNCTIONS.items()
    }


def _calculate(job: Job) -> object:
    return _shown(job, _FUNCTIONS[job.request["function"]](**job.keywords))


def _study(job: Job) -> object:
    from casesquared._cases.names import candidates
    from casesquared._cases.needed import needed_columns
    from casesquared._cli.r import frames
    from casesquared._reading.header import column_names

    function, given = _FUNCTIONS[job.request["function"]], job.keywords
    if file := job.request.get("file"):
        outcome = function(file, **given, progress=job.progress)
        return _shown(job, outcome) | {"matched": frames.of_file(outcome)}

    plan, names = Plan.of(given), column_names(job.request["columns"])
    in_use, watched = needed_columns(names, plan)
    places = [place for place, name in enumerate(names) if name in in_use or name in watched]
    job.send(columns={"places": [place + 1 for place in places], "names": [names[place] for place in places]})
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
        documents = {
            name: json.dumps(each, allow_nan=False) for name, each in {"json": stored, **tables(found)}.items()
        }
        return {"kind": type(found).__name__.lower(), "text": repr(found), **documents}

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


def _report(job: Job) -> object:
    """A loaded result lacks its plan and its rows, which R has kept."""
    outcome, rows = load(job.folder), job.folder / "data.rds"
    if job.request.get("function") == "analyze":
        vars(outcome)["_plan"] = Plan.of(job.keywords)
    if file := job.request.get("file"):
        vars(outcome)["_input"] = Path(file)
    if rows.exists():
        from casesquared._cli.r import frames
        from casesquared._reading.read import read

        dataset = read(rows, encoding=None if file else job.keywords.get("encoding"))
        rows.unlink()
        for notice in dataset.notices:
            warnings.warn(StudyWarning(notice.message), stacklevel=1)
        vars(outcome)["matched"] = frames.for_saving(dataset)
    job.progress("Writing the report")
    outcome.save(job.request["path"])
    return None


def _plot(job: Job) -> object:
    """Write a figure as rows of RGBA dots, fine enough for a device of so many `inches`. Returns its size."""
    import casesquared._output.backend  # noqa: F401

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
    from casesquared._cli import commands, flags

    class Relay(Terminal):
        def tell(self, message: str) -> None:
            (job.folder / "data.rds").unlink(missing_ok=True)  # by its first line, the app has read any frame
            job.send(message=message)

        def result(self, text: str) -> None:
            self.tell(text)

    arguments = ["app", *job.request["flags"]]
    return commands.run(flags.parse(arguments), arguments, Relay())


TASKS: dict[str, Callable[[Job], object]] = {
    "about": _about,
    "calculate": _calculate,
    "study": _study,
    "report": _report,
    "plot": _plot,
    "app": _app,
}
