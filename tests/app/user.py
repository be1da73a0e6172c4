"""A user of the page, who knows its controls by the names that a screen reader gives them."""

import io
import json
import zipfile
from pathlib import Path

from playwright.sync_api import expect

PATIENCE = 120_000
expect.set_options(timeout=PATIENCE)


class User:
    def __init__(self, page):
        self.page = page

    def the(self, role, name):
        return self.page.get_by_role(role, name=name, exact=True)

    def press(self, *names):
        """By the keyboard. It waits for any work that follows."""
        for name in names:
            self.the("button", name).press("Enter")
            expect(self.page.locator("#working")).to_be_hidden()

    def tick(self, *names):
        for name in names:
            self.the("checkbox", name).check()

    def fill(self, texts):
        for name, text in texts.items():
            self.the("textbox", name).fill(text)

    def choose(self, name, value):
        self.the("combobox", name).select_option(value)

    def unfold(self, words):
        self.page.locator("summary:visible", has_text=words).press("Enter")

    def give(self, path, button="Choose a file"):
        with self.page.expect_file_chooser() as asked:
            self.the("button", button).click()
        asked.value.set_files(path)

    def download(self, name):
        with self.page.expect_download() as started:
            self.the("link", name).click()
        return Path(started.value.path()).read_bytes()

    def everything(self):
        with zipfile.ZipFile(io.BytesIO(self.download("Everything"))) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    @property
    def report(self):
        return self.page.locator("iframe:visible").content_frame

    def side_of(self, value):
        """Where the list of values says that this one falls."""
        row = self.page.locator(".ticks tr").filter(has=self.the("rowheader", value))
        return row.locator(".side")

    def ask(self, path, case, *ticks):
        """Open a file, and begin its question."""
        self.give(path)
        self.press("Next: the question")
        self.choose("Case type", case)
        self.tick(*ticks)

    def run(self):
        """From the design to the results."""
        self.press("Check the balance", "Next: the result", "Run the analysis")
        return comparable(self.everything()["results.json"])


def comparable(text):
    """All of the JSON but what is worded with flags by the command, and with keywords by the library."""
    return json.loads(
        text, object_hook=lambda each: {key: value for key, value in each.items() if key not in ("command", "warnings")}
    )
