"""The .xlsx cells that show something other than the value calamine reports.

It reads an error, and a formula that was never calculated, as an empty cell, which would turn a
broken quantity into 1 without a word. It also reads 71 where the format 0000 shows 0071.
"""

import io
import posixpath
import re
from collections import defaultdict

from scheduler.intake.archive import Allowance, Archive, open_archive
from scheduler.intake.limits import MAX_UNPACKED_BYTES

DisplayedCells = dict[int, dict[int, str]]
"""Text by row number and column index."""

_UNCALCULATED = "#CALC!"
_RELATION_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_PARTS = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"}
_CELL = rb'<c r="([A-Z]{1,3})(\d+)"'
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]+)')
_NO_RESULT = re.compile(_CELL + rb'(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_STYLED_NUMBER = re.compile(_CELL + rb' s="(\d+)"(?: t="n")?><v>(\d+)</v>')


def displayed_cells(data: bytes) -> dict[str, DisplayedCells]:
    """For each sheet, by name. Other kinds of workbook give nothing."""
    if not data.startswith(b"PK"):
        return {}
    with open_archive(io.BytesIO(data), Allowance()) as archive:
        if not archive.members.keys() >= _PARTS:
            return {}
        widths = _padded_styles(archive)
        return {
            sheet: _scan(archive.read(part, MAX_UNPACKED_BYTES), widths)
            for sheet, part in _sheet_parts(archive).items()
            if part in archive.members
        }


def _sheet_parts(archive: Archive) -> dict[str, str]:
    targets = {
        relation.get("Id"): posixpath.join("xl", relation.get("Target", "")).lstrip("/").lower()
        for relation in archive.xml("xl/_rels/workbook.xml.rels")
    }
    sheets = archive.xml("xl/workbook.xml").iterfind(".//{*}sheet")
    return {sheet.get("name", ""): targets.get(sheet.get(_RELATION_ID), "") for sheet in sheets}


def _padded_styles(archive: Archive) -> dict[int, int]:
    """The number of digits shown, for each style whose format is a row of zeros."""
    if "xl/styles.xml" not in archive.members:
        return {}
    styles = archive.xml("xl/styles.xml")
    widths = {
        number_format.get("numFmtId"): len(code)
        for number_format in styles.iterfind("{*}numFmts/{*}numFmt")
        if re.fullmatch("0{2,30}", code := number_format.get("formatCode", ""))
    }
    formats = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {at: widths[format_id] for at, format_id in enumerate(formats) if format_id in widths}


def _scan(sheet: bytes, widths: dict[int, int]) -> DisplayedCells:
    found = []
    if b' t="e"' in sheet:
        found += [(*place, text.decode()) for *place, text in _ERROR.findall(sheet)]
    if b"</f>" in sheet:
        found += [(*place, _UNCALCULATED) for place in _NO_RESULT.findall(sheet)]
    if widths:
        found += [
            (*place, digits.decode().zfill(widths[int(style)]))
            for *place, style, digits in _STYLED_NUMBER.findall(sheet)
            if int(style) in widths
        ]
    cells: DisplayedCells = defaultdict(dict)
    for letters, row, text in found:
        column = sum((letter - ord("@")) * 26**at for at, letter in enumerate(reversed(letters)))
        cells[int(row)][column - 1] = text
    return cells
