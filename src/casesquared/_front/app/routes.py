"""The addresses of the app. None takes a path on disk: a file comes from the page, or from the command line."""

import io
import json
import zipfile
from collections.abc import Mapping
from inspect import signature
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

from flask import Blueprint, Flask, Response, abort, current_app, g, render_template, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from casesquared._base import limits
from casesquared._base.errors import InputError, message_of
from casesquared._base.paths import HeldFile
from casesquared._designs.choice import design_for
from casesquared._front.api.functions import table
from casesquared._front.app.choices import choices_of
from casesquared._front.app.controls import CONTROLS, POWER_CONTROLS, title, worded
from casesquared._front.app.guards import Guard, policy_of_report
from casesquared._front.app.tabs import Tabs
from casesquared._front.app.worker import refusal
from casesquared._plan.options import several
from casesquared._plan.plan import Plan
from casesquared._plan.study_file import study_keywords
from casesquared._plan.study_stamp import version_notices_in
from casesquared._version import __version__

PART_BYTES = 2**23
"""A file comes in parts of this size. So no request is large, and nobody without the key can fill the memory."""
EVERYTHING = "results.zip"

Json = Mapping[str, Any]
_page = Blueprint("page", __name__)
_tab = Blueprint("tab", __name__)


def application(guard: Guard, tabs: Tabs) -> Flask:
    app = Flask("casesquared._front.app", static_url_path=f"/{guard.key}/static")
    app.config.update(TABS=tabs, MAX_CONTENT_LENGTH=PART_BYTES, DEBUG=False)
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    guard.watch(app)
    app.register_blueprint(_page, url_prefix=f"/{guard.key}")
    app.register_blueprint(_tab, url_prefix=f"/{guard.key}/tabs/<tab>")
    app.register_error_handler(Exception, _trouble)
    return app


def _trouble(error: Exception) -> tuple[Json, int]:
    """Flask would log the error, and its text may hold the user's."""
    if isinstance(error, InputError):
        return refusal(worded(message_of(error))).said, 422
    if isinstance(error, HTTPException):
        return refusal(str(error.description)).said, error.code or 400
    return refusal(f"The app could not do that ({type(error).__name__}). Your choices are kept.").said, 500


def _tabs() -> Tabs:
    tabs: Tabs = current_app.config["TABS"]
    return tabs


@_page.get("/")
def page() -> str:
    of_table = list(signature(table).parameters)
    titles = {name: title(name) for name in (*CONTROLS, *of_table)}
    return render_template(
        "page.html", controls=CONTROLS, of_power=POWER_CONTROLS, titles=titles, of_table=of_table, version=__version__
    )


@_page.post("/tabs")
def new_tab() -> Json:
    tab = _tabs().new(str(request.get_json().get("earlier")))
    name = ", ".join(file.name for file in tab.files)
    return {"tab": tab.name, "file": name, "choices": tab.choices, "part": PART_BYTES}


@_page.post("/study")
def study() -> Json:
    """The choices of a study file. The file of cases that it names is not opened: the user must give that too."""
    content = request.get_data()
    given = study_keywords(content, request.args["name"])
    plan = Plan.of(given)
    return {
        "choices": choices_of(plan) | {"design": design_for(plan).kind},
        "data": [PureWindowsPath(str(path)).name for path in several(given["data"])],
        "notices": [worded(each.message) for each in version_notices_in(content.decode("utf-8-sig"), plan)],
    }


@_tab.url_value_preprocessor
def _name_the_tab(_: str | None, values: dict[str, Any] | None) -> None:
    g.tab = _tabs().get((values or {}).pop("tab"))


@_tab.before_request
def _need_the_tab() -> None:
    if g.tab is None:
        abort(410, "The app no longer holds this page's study. Reload the page to start again.")


@_tab.post("/choices")
def remember() -> Json:
    g.tab.choices = request.get_json()
    return {}


@_tab.post("/file")
def receive() -> Json:
    """One part of a file, whose whole `size` comes with each part. It may be one `place` among a `count` of files."""
    tab, size, start = g.tab, int(request.args["size"]), int(request.args["start"])
    place, count = int(request.args.get("place", 0)), int(request.args.get("count", 1))
    tab.arrived = tab.arrived[:place]
    if (total := size + sum(len(file.content) for file in tab.arrived)) > limits.MAX_UNPACKED_BYTES:
        from casesquared._data.formats.source import check_size  # for its words; it brings Arrow along

        check_size(total)
    if not start:
        tab.arriving = bytearray()
    part = request.get_data()
    if (place, start) != (len(tab.arrived), len(tab.arriving)) or start + len(part) > size:
        abort(409, "The file did not arrive whole; choose it again.")
    tab.arriving += part
    if len(tab.arriving) == size:
        tab.arrived += (HeldFile(PurePosixPath(request.args["name"]).name, bytes(tab.arriving)),)
        tab.arriving = bytearray()
    if len(tab.arrived) == count:
        tab.take(tab.arrived)
    return {}


@_tab.post("/earlier-file")
def go_back() -> Json:
    g.tab.take(g.tab.earlier)
    return {}


@_tab.post("/jobs/<job>")
def work(job: str) -> Response:
    """A line of JSON for each step of progress, and one for the answer."""
    _tabs().thin(g.tab)
    lines = (json.dumps(each) + "\n" for each in g.tab.ask(job, request.get_json()))
    return Response(lines, mimetype="application/x-ndjson")


@_tab.post("/stop")
def stop() -> Json:
    g.tab.stop()
    return {}


@_tab.post("/close")
def close() -> Json:
    _tabs().close(g.tab)
    return {}


@_tab.get("/made/<job>/<edition>/<name>")
def made(job: str, edition: str, name: str) -> Response:
    current, files = g.tab.made.get(job, (None, {}))
    if edition != current or name not in (*files, EVERYTHING):
        abort(404, "That result is no longer held; run the analysis again.")
    if name == "report.html":
        policy = policy_of_report(files[name])
        return Response(files[name], mimetype="text/html", headers={"Content-Security-Policy": policy})
    response = Response(_zipped(files) if name == EVERYTHING else files[name], mimetype="application/octet-stream")
    response.headers.set("Content-Disposition", "attachment", filename=name)
    return response


def _zipped(files: Mapping[str, bytes]) -> bytes:
    whole = io.BytesIO()
    with zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return whole.getvalue()
