"""The manual's commands and examples run, and print what it says."""

import doctest
import inspect
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

import casesquared as cs
from casesquared._front.cli import flags
from casesquared._front.cli.main import main
from tests.studies import SIDES, registry

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REAL_FILES = ("salmonella_outbreaks.csv", "fars_2012.csv", "Auxiliary_FARS_SAS_2012.ZIP", "rotterdam.csv")


def text_of(name):
    return (ROOT / name).read_text("utf-8")


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def readers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    (tmp_path / "demo").mkdir()
    cs.simulate().frame.to_csv("demo/simulated_cases.csv", index=False)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "(?:console|pycon)")], ids=lambda p: p.name)
@pytest.mark.slow
def test_commands_and_python(page, data, capsys):
    Path("study.toml").write_text("".join(blocks(page, "toml")), "utf-8")
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")).replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        program, *arguments = (str(data(word)) if word in REAL_FILES else word for word in shlex.split(command))
        if program == "python":
            script = [sys.executable, "-X", "utf8", ROOT / arguments[0], *arguments[1:]]
            printed = subprocess.run(script, capture_output=True, check=True, encoding="utf-8").stdout
        else:
            refused = expected.startswith("Error:")
            assert (program, main(arguments)) == ("casesquared", 2 * refused), command
            printed = capsys.readouterr()[refused]
        assert not expected or doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]


def test_ci_runs_the_readmes_test_command():
    assert blocks("README.md", "sh")[1].strip() in text_of(".ci/run")


def test_the_references_name_every_flag_key_and_public_name():
    every_flag = {flag for parser in flags._parsers()[1].values() for flag in parser._option_string_actions}
    assert [flag for flag in every_flag if not re.search(rf"{flag}(?![\w-])", text_of("docs/command.md"))] == []

    result = cs.analyze(registry(), **SIDES, covariates=["age", "region"], calibrate=True)
    several = cs.analyze(
        registry(), **SIDES, covariates="age", balanced=True, protective=True, by="sex", describe="region"
    )
    planned = cs.power(exposed_share=0.3, odds_ratio=3, narrow_cases=50, matched=True)
    keys = set(re.findall(r'"(\w+)":', result.to_json() + several.to_json() + planned.to_json()))
    assert [key for key in keys if f"`{key}`" not in text_of("docs/json.md")] == []

    names = [
        name
        for name in (*cs.__all__, *dir(result), *dir(several), *dir(planned), *dir(result.study))
        if not name.startswith("_")
    ]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", text_of("docs/python.md"))] == []


def test_the_citation_has_this_version():
    assert f"\nversion: {cs.__version__}\n" in text_of("CITATION.cff")


def test_the_method_folder_and_its_page_name_each_other():
    folder = ROOT / "src/casesquared/_method"
    sections = dict(re.findall(r"^## (.*)\n\n(.*)", text_of("docs/method.md"), re.MULTILINE))
    del sections["Where it differs from the paper"]
    named = {
        file: heading
        for heading, first_line in sections.items()
        for name in re.findall(r"`(.*?)`", first_line.removeprefix("Code: "))
        for file in (sorted((folder / name).glob("*.py")) or [folder / name])
    }
    assert set(named.values()) == set(sections)
    assert set(named) == set(folder.rglob("*.py")) - {folder / "__init__.py"}
    assert [file for file, heading in named.items() if f'docs/method.md, "{heading}"' not in text_of(file)] == []


@pytest.mark.parametrize("function", [cs.analyze, cs.match, cs.table, cs.power, cs.columns])
def test_help_explains_every_keyword(function):
    explained = re.findall(r"^([\w, ]+) : \S.*\n    \S", function.__doc__, re.MULTILINE)
    assert set(", ".join(explained).split(", ")) == set(inspect.signature(function).parameters)


def test_the_r_help_is_that_of_the_plan():
    current = runpy.run_path(ROOT / ".ci/r_help.py")["current"]
    assert [path.name for path, text in current() if text_of(path) != text] == []
