"""One app for all the tests in Chromium.

Each test fails if the page asks for anything but the app, or if the browser reports an error or a breach of policy.
"""

import re
import shlex

import pytest

from casesquared._front.cli.main import main
from tests.app.running import running
from tests.app.user import PATIENCE, User, comparable


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    with running(tmp_path_factory.mktemp("app")) as app:
        yield app


@pytest.fixture
def visit(browser, app):
    context, trouble, pages = browser.new_context(), [], []
    context.set_default_timeout(PATIENCE)

    def refuse(route):
        trouble.append(route.request.url)
        route.abort()

    context.route(re.compile(f"^(?!{re.escape(app.address)})"), refuse)
    context.on("console", lambda message: trouble.append(message.text))
    context.on("weberror", lambda error: trouble.append(error.error))

    def visit():
        pages.append(context.new_page())
        pages[-1].goto(app.address)
        return User(pages[-1])

    yield visit
    for page in pages:
        # Every control has a name, and each reference to a label or a help text leads somewhere.
        assert page.evaluate(UNNAMED) == []
        page.goto("about:blank")
    assert (trouble, context.cookies()) == ([], [])
    context.close()


UNNAMED = """() => [...document.querySelectorAll("input:not([type=file]), select, button, a, [role$=group]")].filter(
    (each) => !(each.labels?.length || each.ariaLabel || each.hasAttribute("aria-labelledby")
                || (each.matches("button, a") && each.textContent))
        || ["aria-labelledby", "aria-describedby"].flatMap((name) => each.getAttribute(name)?.split(" ") ?? [])
            .some((id) => id && document.querySelectorAll(`[id="${id}"]`).length !== 1)
).map((each) => each.outerHTML)"""


@pytest.fixture
def command(capsys):
    def numbers(line):
        assert main([*shlex.split(line), "--json"]) == 0
        return comparable(capsys.readouterr().out)

    return numbers
