"""Excel and OpenDocument workbooks. A sheet becomes text, and is read as its CSV would be."""

from __future__ import annotations

import io
import re
from contextlib import ExitStack
from typing import Any, ClassVar

from tripeel.core.errors import InputError, warn
from tripeel.core.read.formats.base import Container, library, library_errors
from tripeel.core.read.formats.containers.archives import opened_zip
from tripeel.core.read.formats.start import Start
from tripeel.core.read.locating.companions import names_edges, names_vertices
from tripeel.core.read.locating.inputs import Input, explained
from tripeel.core.read.unpacking import check_growth

_LIMIT = 512 << 20
_MOST_CELLS = 50_000_000
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*+>'
    rb"<f[^>]*+(?:(?<=/)>|>[^<]*+</f>)(?:<v ?/>|<v></v>)?</c>"
)
"""Programs that only write workbooks store no value for a formula. Empty text is a value."""
_PARTS = {"xl/workbook.xml", "xl/workbook.bin"}


class Workbook(Container):
    title: ClassVar[str] = "workbook"

    @staticmethod
    def fits(start: Start) -> bool:
        if not start.unpacked.startswith(b"PK"):
            return True
        with opened_zip(start.input) as archive:
            names = set(archive.namelist())
        return bool(names & _PARTS) or {"mimetype", "content.xml"} <= names

    @classmethod
    def unpack(cls, start: Start, copies: ExitStack) -> list[Input]:
        name, options = start.input.name, start.options
        calamine = library("python_calamine", name, "a workbook")
        uncomputed = _summary(start)
        with explained(name), start.input.open() as file:
            content = io.BytesIO(file.read())
        with library_errors(name, "workbook"):
            book = calamine.CalamineWorkbook.from_filelike(content)
            kind, visible = calamine.SheetTypeEnum.WorkSheet, calamine.SheetVisibleEnum.Visible
            listed = [each for each in book.sheets_metadata if each.typ == kind]
            shown = {each.name for each in listed if each.visible == visible}
            sheets = [each for one in listed if (each := book.get_sheet_by_name(one.name)).end]
            if not sheets:
                return [Input(name, "", 0, b"", copied=True)]
            sheets = [each for each in sheets if each.width > 1] or sheets  # The others are notes.
            ranks = [
                (not names_edges(each.name), each.name not in shown, names_vertices(each.name))
                for each in sheets
            ]
            sheet = sheets[ranks.index(min(ranks))]
            rows = sheet.to_python(skip_empty_area=False)
        if sheet.name not in shown:
            warn(f"{name}: the sheet {sheet.name!r} is read, though it is hidden")
        if uncomputed:
            warn(
                f"{name}: the formula in {uncomputed} has no stored value, so the cell is read as"
                " empty; open the workbook in a spreadsheet program, and save it"
            )
        if others := [repr(each.name) for each in sheets if each is not sheet]:
            warn(f"{name}: only the sheet {sheet.name!r} is read, and not {', '.join(others[:5])}")
        # With the empty rows at the top kept, a line of the text has its row's number.
        delimiter, left = options.delimiter or "\t", sheet.start[1]
        text = "".join(delimiter.join(map(_cell, row[left:])) + "\n" for row in rows)
        data = text.encode(options.encoding or "utf-8", "backslashreplace")
        return [Input(f"{name}, sheet {sheet.name!r}", "", len(data), data, copied=True)]


def _summary(start: Start) -> str:
    """Check the size, and return the first cell whose formula was never computed, if any.

    The library holds every cell up to the last one in use, empty or not.
    """
    uncomputed = ""
    name, size, cells = start.input.name, start.input.size, 0
    if start.unpacked.startswith(b"PK"):
        with opened_zip(start.input) as archive:
            size = sum(each.file_size for each in archive.infolist())
            check_growth(start.input, "the workbook", size, 32 << 20)
            for part in archive.namelist() if size <= _LIMIT else []:
                content = archive.read(part)  # This checks its CRC.
                if part.startswith("xl/worksheets/") and part.endswith(".xml"):
                    cells += _area(content)
                    if not uncomputed and (cell := _UNCOMPUTED.search(content)):
                        uncomputed = cell[1].decode()
    if size > _LIMIT or cells > _MOST_CELLS:
        raise InputError(
            f"{name}: a workbook is parsed by one process, up to {_LIMIT >> 20} MiB unpacked and"
            f" {_MOST_CELLS:,} cells, empty ones included; save the sheet as CSV"
        )
    return uncomputed


def _area(sheet: bytes) -> int:
    filled = rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>'
    last, row = b"", 0
    for letters, digits in map(re.Match.groups, re.finditer(filled, sheet)):
        row = max(row, int(digits))
        if (len(letters), letters) > (len(last), last):
            last = letters
    return row * sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))


def _cell(value: Any) -> str:
    if isinstance(value, float | int) and not isinstance(value, bool) and value % 1 == 0:
        # A spreadsheet keeps 15 digits. The text reader knows this form for a rounded id.
        return str(int(value)) if abs(value) < 1e15 else f"{value:.5E}"
    text = str(value).strip()
    return text if re.fullmatch(r"[\w.+-]*", text) else '"{}"'.format(text.replace('"', '""'))
