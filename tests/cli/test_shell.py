"""A printed command gives its words back in the user's own shell."""

import re
import shlex
import sys
from types import SimpleNamespace

import docx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import casesquared as cs
from casesquared._base import shell
from casesquared._front.cli import commands
from casesquared._front.cli.main import main

WORDS = st.lists(
    st.lists(st.sampled_from([*"a1é .,=<>&|^*'\"\\%$`“;(@#", "%PATH%", "{U+0024}", "\n"])).map("".join), max_size=5
)


def on(platform, patch):
    patch.setattr(shell, "sys", SimpleNamespace(platform=platform))


@given(WORDS)
def test_a_command_for_windows_gives_its_words_back(arguments):
    with pytest.MonkeyPatch.context() as patch:
        on("win32", patch)
        line = shell.command_line(words := ["casesquared", "analyze", *arguments])
        # Without a backslash before a quotation mark, Windows parts a line at the spaces outside quotes.
        assert '\\"' not in line
        handed_over = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^ ]+)', line)]
        assert shell.received(handed_over) == shell.words_of(line) == words
    # The shells act on the first signs outside quotes, and on the others anywhere.
    assert not set("".join(line.split('"')[::2])) & set("<>&|^(){},;'@#")
    assert not re.search(r'[$`“\n]|%PATH%|[^ ]"[^ ]', re.sub('" "|""', " ", line))


def test_a_blank_value_and_a_dollar_reach_the_command_on_windows(monkeypatch):
    on("win32", monkeypatch)
    line = shell.command_line(["casesquared", "--unexposed", "", "--where", "income<$25"])
    assert line == 'casesquared --unexposed= --where "income<{U+0024}25"'
    monkeypatch.setattr(commands, "run", lambda options, *_: seen.update(options))
    seen = {}
    main(["analyze", "a.csv", "--case", "a", "--exposure", "b", *line.replace('"', "").split()[1:]])
    assert (seen["unexposed"], seen["where"]) == ([""], ["income<$25"])


@given(WORDS)
def test_a_command_for_posix_gives_its_words_back(arguments):
    with pytest.MonkeyPatch.context() as patch:
        on("linux", patch)
        line = shell.command_line(words := ["casesquared", *arguments])
    assert shlex.split(line) == shell.words_of(line) == words


@pytest.mark.parametrize(
    ("platform", "expected"),
    [("win32", 'analyze "my cases.csv" --where "age>=18"'), ("linux", "analyze 'my cases.csv' --where 'age>=18'")],
)
@pytest.mark.parametrize("stored_on", ["win32", "linux"])
def test_a_report_has_the_command_for_this_system_without_folders(stored_on, platform, expected, tmp_path, monkeypatch):
    (file := tmp_path / "Ann O'Hara" / "my cases.csv").parent.mkdir()
    cs.simulate(cases=200).frame.to_csv(file, index=False)
    on(stored_on, monkeypatch)
    flags = ["--where", "age>=18", "--case", "manner", "--narrow", "suicide", "--exposure", "violent"]
    with (stored := tmp_path / "results.json").open("w", encoding="utf-8") as out, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        assert main(["analyze", str(file), *flags, "--json"]) == 0
    on(platform, monkeypatch)
    cs.load(stored).save(tmp_path / "report.docx")
    text = "\n".join(each.text for each in docx.Document(tmp_path / "report.docx").paragraphs)
    assert f"casesquared {expected} --case manner" in text
    assert "Hara" not in text
