"""A script that writes one sheet of a workbook as CSV. `workbooks.py` runs it, and says why.

Arguments: the most bytes of memory, the most cells, and optionally the sheet's name or number.
The workbook comes on standard input. Out go one line of JSON about the sheets, and then the CSV.
"""

import csv
import datetime
import io
import json
import re
import struct
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_ERROR_OR_FORMULA = re.compile(
    rb"""<(?:\w+:)?c ([^>]*\bt=["']e["'][^>]*|[^>]*(?=>\s*<(?:\w+:)?f\b))>(.*?)</(?:\w+:)?c>""", re.S
)
_REFERENCE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_XLS_SHEET = rb"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_END, _XLS_ERROR, _XLS_FORMULA = 0x0A, 0x205, 0x06


def main(most_bytes: str, most_cells: str, wanted: str | None = None) -> None:
    _cap_memory(int(most_bytes))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    name = _first_table(book, visible or names) if wanted is None else _named(wanted, names, visible)
    sheet = None if name is None else book.get_sheet_by_name(name)
    faults = dict(_faulty_cells(data, name)) if name else {}
    if name:
        faults |= dict.fromkeys([*_ods_errors(data, name), *_xls_errors(data, names.index(name))], "#ERROR!")
    corners = [*faults, *([sheet.end] if sheet and sheet.end else [])]
    height, width = (max((corner[axis] + 1 for corner in corners), default=0) for axis in (0, 1))
    cells = height * width
    with io.TextIOWrapper(sys.stdout.buffer, "utf-8", "replace", newline="") as out:
        print(json.dumps({"sheets": visible, "name": name, "cells": cells}), file=out)
        if sheet and 0 < cells <= int(most_cells):
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            rows += [[] for _ in range(height - len(rows))]
            for row in rows:
                row += [""] * (width - len(row))
            for (line, column), text in faults.items():
                rows[line][column] = text
            _unmerge(rows, sheet.merged_cell_ranges or [])
            csv.writer(out, lineterminator="\n").writerows(map(_text, row) for row in rows)


def _cap_memory(most: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (most if soft < 0 else min(most, soft), hard))


def _first_table(book: CalamineWorkbook, names: list[str]) -> str | None:
    """The first sheet with two rows and two columns, or else the first that is not empty."""
    filled = None
    for name in names:
        sheet = book.get_sheet_by_name(name)
        if min(sheet.height, sheet.width) > 1:
            return name
        filled = filled or (name if sheet.height else None)
    return filled or next(iter(names), None)


def _named(wanted: str, names: list[str], visible: list[str]) -> str | None:
    numbered = {str(number): name for number, name in enumerate(visible, 1)}
    loosely = {name.strip().casefold(): name for name in names}
    return wanted if wanted in names else (numbered | loosely).get(wanted.strip().casefold())


def _faulty_cells(data: bytes, name: str) -> Iterator[tuple[tuple[int, int], str]]:
    """The cells of an .xlsx sheet with an error, or a formula with no value. Calamine calls them blank."""
    for attributes, inside in _ERROR_OR_FORMULA.findall(_sheet_xml(data, name)):
        value, place = _VALUE.search(inside), _REFERENCE.search(attributes)
        kind = re.search(rb"""\bt=["'](\w+)""", attributes)
        is_error, is_text = kind and kind[1] == b"e", kind and kind[1].lower().endswith(b"str")
        if place and (is_error or not (value or is_text)):
            column = sum((letter - ord("@")) * 26**power for power, letter in enumerate(place[1][::-1]))
            yield (int(place[2]) - 1, column - 1), value[1].decode() if value else "#UNCALCULATED!"


def _ods_errors(data: bytes, name: str) -> Iterator[tuple[int, int]]:
    """The first cell of each run of errors in a sheet that LibreOffice wrote."""
    xml = b""
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        xml = archive.read("content.xml")
    for table in ElementTree.fromstring(xml).iter(f"{_ODS}table") if b'value-type="error"' in xml else ():
        line = 0
        for row in table.iter(f"{_ODS}table-row") if table.get(f"{_ODS}name") == name else ():
            column = 0
            for cell in row:
                if any(key.endswith("}value-type") and kind == "error" for key, kind in cell.items()):
                    yield line, column
                column += int(cell.get(f"{_ODS}number-columns-repeated", 1))
            line += int(row.get(f"{_ODS}number-rows-repeated", 1))


def _xls_errors(data: bytes, position: int) -> Iterator[tuple[int, int]]:
    """The errors in an .xls sheet. Each record has a kind, a length and, for a cell, its row and column."""
    starts = [found.start() for found in re.finditer(_XLS_SHEET, data)] if data.startswith(b"\xd0") else []
    at = starts[position] if position < len(starts) else len(data)
    while at + 18 <= len(data):
        kind, length, line, column = struct.unpack_from("<4H", data, at)
        value = data[at + 10 : at + 18]
        if kind == _XLS_END:
            return
        is_faulty_formula = kind == _XLS_FORMULA and value[0] == 2 and value[6:] == b"\xff\xff"
        if is_faulty_formula or (kind == _XLS_ERROR and value[1]):
            yield line, column
        at += 4 + length


def _sheet_xml(data: bytes, name: str) -> bytes:
    """It is empty for the formats other than .xlsx."""
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            if sheet.get("name") == name:
                target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
                return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    return b""


def _unmerge(rows: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """Give each part of a merged cell its value. Titles, and rows and columns that only pad, stay blank."""
    if not ranges:
        return
    filled = [sum(cell != "" for cell in row) for row in rows]
    in_use = [any(cell != "" for cell in column) for column in zip(*rows, strict=True)]
    for (top, left), (bottom, right) in ranges:
        if top < len(rows) and left < len(in_use) and filled[top] > 1:
            for line in range(top, min(bottom + 1, len(rows))):
                for column in range(left, min(right + 1, len(in_use))):
                    if filled[line] and in_use[column]:
                        rows[line][column] = rows[top][left]


@lru_cache(maxsize=1 << 16, typed=True)
def _text(cell: object) -> str:
    if isinstance(cell, float):
        # A spreadsheet shows 15 digits. Those after them are rounding noise, as in 0.1 + 0.2.
        return str(int(cell)) if cell.is_integer() and abs(cell) <= 2**53 else f"{cell:.15g}"
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell).replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")


if __name__ == "__main__":
    main(*sys.argv[1:])
