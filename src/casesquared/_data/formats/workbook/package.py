"""A look inside a workbook that is a zip archive, for what the workbook library passes over in silence."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

from casesquared._base.messages import Count, say
from casesquared._base.notices import Notice
from casesquared._data.formats.source import ZIP, refusing_damage
from casesquared._data.formats.workbook.extent import check_extent, ods_runs, xlsb_runs, xlsx_runs, xlsx_styled

_ERROR = re.compile(rb'<(?:\w+:)?c [^>]*?\bt="e"')
_FORMULA = rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)"
_FORMULA_WITHOUT_RESULT = re.compile(rb'<(?:\w+:)?c (?![^>]*\bt="str")[^>]*>' + _FORMULA + rb"(?!\s*<(?:\w+:)?v>[^<])")
_FORMULA_RESULT = re.compile(_FORMULA + rb"\s*<(?:\w+:)?v>([^<]+)")
_NOT_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"|calc(OnSave|Completed)="(0|false)"')
_RECALCULATE = say("Open the workbook in a spreadsheet program, recalculate it and save it to have the results.")


class Package:
    """The parts of a workbook. An .xls file has none."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data if data.startswith(ZIP) else b"PK\x05\x06" + bytes(18)))
        self._names = {name.replace("\\", "/").lstrip("/").lower(): name for name in self._archive.namelist()}
        self.is_opendocument = "content.xml" in self._names

    def check_before_opening(self) -> None:
        """Refuse a far-off cell in any sheet of an .ods or .xlsb file."""
        with _damage():
            if self.is_opendocument:
                for runs in ods_runs(self._part("content.xml")):
                    check_extent(runs)
            for name in self._names:
                if re.search(r"worksheets/sheet[^/]*\.bin$", name):
                    check_extent(xlsb_runs(self._part(name)))

    def inspect_sheet(self, name: str) -> tuple[Notice, ...]:
        """Refuse a far-off cell in this sheet of an .xlsx file, and warn of cells that are not what they seem."""
        if (book := self._book()) is None:
            return ()
        with _damage():
            xml, is_stale = self._sheet(book, name), _NOT_CALCULATED.search(self._part(book)) is not None
        check_extent(xlsx_runs(xml))
        return tuple(_cell_notices(xml, is_stale=is_stale))

    def percent_cells(self, name: str) -> list[tuple[int, int]]:
        """The row and the column, counting from 1, of each cell that this sheet of an .xlsx file shows as 40%."""
        if (book := self._book()) is None:
            return []
        with _damage():
            part = next((part for _, kind, part in self._links(book) if kind.endswith("/styles")), "")
            styles = _percent_styles(self._part(part)) if part in self._names else set()
            return list(xlsx_styled(self._sheet(book, name), styles)) if styles else []

    def _book(self) -> str | None:
        with _damage():
            book = next((part for _, kind, part in self._links("") if kind.endswith("/officeDocument")), None)
        book = book or "xl/workbook.xml"
        return book if book in self._names and not book.endswith(".bin") else None

    def _sheet(self, book: str, name: str) -> bytes:
        sheets = ElementTree.fromstring(self._part(book)).iterfind(".//{*}sheet")
        sheet = next(each for each in sheets if each.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        return self._part(next(part for each, _, part in self._links(book) if each == link))

    def _part(self, name: str) -> bytes:
        return self._archive.read(self._names[name])

    def _links(self, part: str) -> Iterator[tuple[str, str, str]]:
        """The id, type and target of each link from a part, or for "" from the package itself."""
        folder, name = posixpath.split(part)
        if (links := posixpath.join(folder, "_rels", f"{name}.rels")) in self._names:
            for link in ElementTree.fromstring(self._part(links)):
                target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/")))
                yield link.get("Id", ""), link.get("Type", ""), target.lstrip("/").lower()


def _percent_styles(xml: bytes) -> set[int]:
    """Formats 9 and 10 are Excel's own percentages. A % in quotes or after a backslash is only a sign."""
    root = ElementTree.fromstring(xml)
    codes = {"9": "%", "10": "%"} | {
        each.get("numFmtId", ""): re.sub(r'"[^"]*"|[\\_*].', "", each.get("formatCode", ""))
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = root.iterfind("{*}cellXfs/{*}xf")
    return {place for place, style in enumerate(styles) if "%" in codes.get(style.get("numFmtId", ""), "")}


def _cell_notices(xml: bytes, *, is_stale: bool) -> Iterator[Notice]:
    if b't="e"' in xml and (errors := len(_ERROR.findall(xml))):
        finding = say("The sheet has {} with an error such as #N/A or #DIV/0!, read as missing.", Count(errors, "cell"))
        yield Notice("error cells", finding)
    if not re.search(rb"[<:]f[ >]", xml):
        return
    if formulas := len(_FORMULA_WITHOUT_RESULT.findall(xml)):
        finding = say("The sheet has {} with no saved result, read as missing.", Count(formulas, "formula"))
        yield Notice("formulas", finding, _RECALCULATE)
    # Programs that write formulas but cannot work them out save 0, and most ask for a calculation on opening.
    results = _FORMULA_RESULT.findall(xml)
    zeros = results.count(b"0") + results.count(b"0.0")
    if zeros and (is_stale or zeros == len(results) >= 10):
        finding = say(
            "The sheet has {} saved as 0 and read as 0, but perhaps never calculated.", Count(zeros, "formula")
        )
        yield Notice("formulas", finding, _RECALCULATE)


def _damage() -> AbstractContextManager[None]:
    message = "The workbook is damaged; save it again as .xlsx or CSV."
    return refusing_damage(message, LookupError, StopIteration, ElementTree.ParseError, ExpatError)
