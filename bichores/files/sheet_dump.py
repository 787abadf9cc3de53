"""A script that writes one sheet of a workbook as CSV. `workbooks.py` runs it, and says why.

Arguments: the most bytes of memory, the most cells, and optionally the sheet's name or number.
The workbook comes on standard input. Out go one line of JSON about the sheets, and then the CSV.
"""

import csv
import datetime
import io
import json
import sys
from contextlib import suppress
from functools import lru_cache

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def main(most_bytes: str, most_cells: str, wanted: str | None = None) -> None:
    _cap_memory(int(most_bytes))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    name = _first_table(book, visible or names) if wanted is None else _named(wanted, names, visible)
    sheet = None if name is None else book.get_sheet_by_name(name)
    end = sheet.end if sheet else None
    cells = (end[0] + 1) * (end[1] + 1) if end else 0
    with io.TextIOWrapper(sys.stdout.buffer, "utf-8", "replace", newline="") as out:
        print(json.dumps({"sheets": visible, "name": name, "cells": cells}), file=out)
        if sheet and 0 < cells <= int(most_cells):
            rows = sheet.to_python(skip_empty_area=False)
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
