"""A Word report that the user has edited is never replaced."""

import zipfile
from pathlib import Path

import docx
import pytest

from tests.document.formats import from_word

# With no evidence of an effect there are no figures, so these are quick.
FIRST, SECOND = "table 11 23 37 41", "table 13 29 37 41"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def add_a_sentence(path):
    file = docx.Document(path)
    file.add_paragraph("We thank the coroners.")
    file.save(path)


def sign(path):
    file = docx.Document(path)
    file.core_properties.author = "The registry"
    file.save(path)


def as_an_earlier_release_wrote_it(path):
    file = docx.Document(path)
    file.core_properties.identifier = ""
    file.save(path)


def protect(path):
    """A file with a password is no zip archive."""
    path.write_bytes(b"\xd0\xcf\x11\xe0 encrypted")


def make_another_archive(path):
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("notes.txt", "mine")


def reports():
    return sorted(path.name for path in Path("out").glob("*.docx"))


@pytest.mark.parametrize("out", ["out", "out/report.docx"])
def test_a_report_that_was_not_edited_is_replaced(run, out):
    run(f"{FIRST} --out {out}")
    assert "Warning" not in run(f"{SECOND} --out {out}").err
    assert reports() == ["report.docx"]
    assert "13 of 42" in from_word(Path("out/report.docx"))


@pytest.mark.parametrize("edit", [add_a_sentence, sign, as_an_earlier_release_wrote_it, protect, make_another_archive])
@pytest.mark.parametrize("out", ["out", "out/report.docx"])
def test_an_edited_report_is_kept_and_the_new_one_is_named(run, out, edit):
    run(f"{FIRST} --out {out}")
    edit(report := Path("out/report.docx"))
    edited = report.read_bytes()
    warning, closing = run(f"{SECOND} --out {out}").err.splitlines()
    assert report.read_bytes() == edited
    assert warning.endswith(
        "report.docx may have edits of yours, so it was kept, and the new report is report.new.docx."
    )
    assert str(Path("out/report.new.docx")) in closing
    assert "13 of 42" in from_word(Path("out/report.new.docx"))


def test_the_spare_report_is_replaced_until_it_is_edited_too(run):
    run(f"{FIRST} --out out")
    add_a_sentence("out/report.docx")
    run(f"{FIRST} --out out")
    run(f"{SECOND} --out out")
    assert reports() == ["report.docx", "report.new.docx"]
    add_a_sentence("out/report.new.docx")
    told = run(f"{FIRST} --out out").err
    assert "also holds report.docx and report.new.docx, which this result did not write" in told
    assert "the new report is report.new2.docx" in told
    assert "We thank the coroners." in from_word(Path("out/report.new.docx"))


def test_an_empty_file_holds_nothing_to_lose(run):
    Path("report.docx").touch()
    assert run(f"{FIRST} --out report.docx").err == "Wrote report.docx.\n"
