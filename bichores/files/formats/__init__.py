"""The registry of formats. Each has a module here, and is recognised by what the file holds.

A table format is a function from a grid to its answers, or to None for a grid that is not its own. To add
one, write that function and list it in `TABLES`.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.formats import easychair, forms, hotcrp, instances, openreview, polls, preflib
from bichores.files.options import Options
from bichores.files.sources import WORKBOOK_MARKS, Source, content_of, errors_named, parsed
from bichores.files.tables.delimited import delimited_grid
from bichores.files.tables.grid import Grid
from bichores.files.tables.long import long_answers
from bichores.files.tables.roles import line_number
from bichores.files.tables.wide import wide_answers

_PREFLIB_FIELD = re.compile(rb"^\s*#\s*(DATA TYPE|NUMBER ALTERNATIVES|CATEGORY NAME \d+)\s*:", re.I | re.M)
_JSON_START = re.compile(rb'\s*(\{|\[\s*([\[\]{"]|[-\d][-\d\s,.]*(\]\s*)?\Z))')


class Format(NamedTuple):
    name: str
    title: str
    read: Callable[[Grid, Options], Answers | None]


TABLES = (
    Format("hotcrp", "HotCRP's review preferences", hotcrp.read),
    Format("easychair", "EasyChair's bids", easychair.read),
    Format("openreview", "OpenReview's edges", openreview.read),
    Format("table", "", long_answers),
    Format("form", "the responses to a form", forms.read),
    Format("poll", "a poll", polls.read),
)
"""They are tried in this order. A grid that none of them takes is a plain wide table."""


class Opened(NamedTuple):
    """What a file holds. A list of JSON records is both a document and a grid."""

    grid: Grid | None = None
    document: Any = None
    preflib: bytes | None = None
    sheet: str = ""
    """The name of the sheet, where a workbook has several."""


def opened(source: Source, options: Options, notes: list[str]) -> Opened:
    """The content decides what a file is, because names mislead and standard input has none."""
    data = content_of(source, options, notes)
    if data.startswith(WORKBOOK_MARKS):
        from bichores.files.tables.workbooks import sheet_grid

        grid, sheet = sheet_grid(data, options, notes)
        return Opened(grid, sheet=sheet)
    if options.sheet is not None:
        raise InputError(f"This is not a workbook, so it has no sheets. Leave out {options.spell('sheet')}.")
    suffix, start = Path(source).suffix.lower(), data[:4000]
    if not _JSON_START.match(start) and (suffix == ".cat" or _PREFLIB_FIELD.search(start)):
        return Opened(preflib=data)
    if _JSON_START.match(start) or suffix == ".json":
        document = parsed(data)
        return Opened(instances.records_grid(openreview.unwrapped(document)), document)
    return Opened(delimited_grid(data))


def answers_in(source: Source, options: Options) -> tuple[Answers, str]:
    """The answers in a file of any format, and the name of their sheet if there is a choice of sheets."""
    notes: list[str] = []
    with errors_named(source):
        file = opened(source, options, notes)
    with errors_named(source, file.sheet):
        if file.grid is not None:
            name, title, answers = _from_table(file.grid, options)
            notes += [f"The format is {title}."] * bool(title)
        else:
            _refuse_options_for_tables(options)
            name = "preflib" if file.preflib else "json"
            answers = (
                preflib.read(file.preflib, options)
                if file.preflib
                else instances.read(file.document, options)
            )
    return replace(
        answers, origin=answers.origin._replace(format=name), notes=[*notes, *answers.notes]
    ), file.sheet


def _from_table(grid: Grid, options: Options) -> tuple[str, str, Answers]:
    lines = set(map(line_number, options.ignored))
    grid = grid.ignoring(
        [row for row, line in enumerate(grid.lines.tolist()) if line in lines] if lines else [], "as asked"
    )
    if not grid.height:
        raise InputError("Every line is ignored, so no table is left.")
    for name, title, read in TABLES:
        if answers := read(grid, options):
            return name, title, answers
    return "table", "", wide_answers(grid, options)


def _refuse_options_for_tables(options: Options) -> None:
    for option in "agent_column", "chore_column", "answer_column", "ignore", "keep":
        if getattr(options, option) not in (None, [], ()):
            raise InputError(f"This file has no headings or columns. Leave out {options.spell(option)}.")
