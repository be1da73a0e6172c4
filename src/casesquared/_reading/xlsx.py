"""A look at a sheet's XML, for what the workbook library passes over in silence."""

import io
import re
import zipfile
from xml.etree import ElementTree

from casesquared._base import limits
from casesquared._base.errors import InputError
from casesquared._base.notices import Notice
from casesquared._base.wording import counted
from casesquared._reading.source import DAMAGE, ZIP, check_shape

_CELL_WITH_CONTENT = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^>/]*>')
_ERROR = re.compile(rb'<(?:\w+:)?c [^>]*?\bt="e"')
_FORMULA_WITHOUT_RESULT = re.compile(
    rb'<(?:\w+:)?c (?![^>]*\bt="str")[^>]*><(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)'
    rb"(?!\s*<(?:\w+:)?v>[^<])"
)


def inspect_sheet(data: bytes, name: str) -> tuple[Notice, ...]:
    """Refuse a sheet that is too large, and warn of cells that will look empty but are not."""
    xml = _sheet_xml(data, name)
    # The library sets aside memory for the whole rectangle, which one far-off cell makes enormous.
    letters, last_row = set(), 0
    for cell in _CELL_WITH_CONTENT.finditer(xml):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    widths = (sum((c - ord("@")) * 26**i for i, c in enumerate(reversed(column))) for column in letters)
    check_shape(last_row, max(widths, default=0), limits.MAX_SHEET_CELLS)

    warnings = []
    if b't="e"' in xml and (errors := len(_ERROR.findall(xml))):
        warnings.append(
            Notice(
                "error cells",
                f"The sheet has {counted(errors, 'cell')} with an error such as #N/A or #DIV/0!, read as missing.",
            )
        )
    if re.search(rb"[<:]f[ >]", xml) and (formulas := len(_FORMULA_WITHOUT_RESULT.findall(xml))):
        warnings.append(
            Notice(
                "formulas",
                f"The sheet has {counted(formulas, 'formula')} with no saved result, read as missing.",
                "Open the workbook in a spreadsheet program and save it to have the results.",
            )
        )
    return tuple(warnings)


def _sheet_xml(data: bytes, name: str) -> bytes:
    """Empty for a workbook of another kind than .xlsx."""
    if not data.startswith(ZIP):
        return b""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                return b""
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            sheet = next(each for each in sheets if each.get("name") == name)
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
            return archive.read(target[1:] if target.startswith("/") else "xl/" + target)
    except (*DAMAGE, KeyError, StopIteration, ElementTree.ParseError) as error:
        raise InputError("The workbook is damaged; save it again as .xlsx or CSV.") from error
