"""The registry of formats. Each has a module here, and is recognised by what the file holds.

A table format is a function from a raw table to its answers, or to None for a table of another format. To add
one, write that function and list it in `TABLES`.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.doubts import Notes
from bichores.files.formats import easychair, forms, hotcrp, instances, openreview, polls, preflib, valuations
from bichores.files.options import COLUMN_OPTIONS, Options
from bichores.files.raw_table import RawTable
from bichores.files.sources import WORKBOOK_MARKS, Source, content_of, parsed
from bichores.files.tables.delimited import delimited_table, split
from bichores.files.tables.durations import in_minutes, without_units
from bichores.files.tables.long import long_answers
from bichores.files.tables.role_table import line_number
from bichores.files.tables.wide import wide_answers

_PREFLIB_FIELD = re.compile(rb"^\s*#\s*(DATA TYPE|NUMBER ALTERNATIVES|CATEGORY NAME \d+)\s*:", re.I | re.M)
_JSON_START = re.compile(rb'\s*(\{|\[\s*([\[\]{"]|[-\d][-\d\s,.]*(\]\s*)?\Z))')


TABLES: tuple[tuple[str, str, Callable[[RawTable, Options], Answers | None]], ...] = (
    ("hotcrp", "HotCRP's review preferences", hotcrp.read),
    ("easychair", "EasyChair's bids", easychair.read),
    ("openreview", "OpenReview's edges", openreview.read),
    ("table", "", long_answers),
    ("form", "the responses to a form", forms.read),
    ("poll", "a poll", polls.read),
)
"""Each format's name, title and reader, in the order of trial. Any other table is a plain wide one."""


class Opened(NamedTuple):
    """What a file holds. A list of JSON records is both a document and a raw table."""

    raw: RawTable | None = None
    document: Any = None
    preflib: bytes | None = None
    sheet: str = ""
    """The name of the sheet, where a workbook has several."""


def opened(source: Source, options: Options, notes: Notes) -> Opened:
    """Read a file. Its content decides what it is, since a name can mislead and standard input has none."""
    data = content_of(source, options, notes)
    if data.startswith(WORKBOOK_MARKS):
        from bichores.files.tables.workbooks import sheet_table

        raw, sheet = sheet_table(data, options, notes)
        return Opened(raw, sheet=sheet)
    if options.sheet is not None:
        raise InputError(f"This is not a workbook, so it has no sheets. Leave out {options.spell('sheet')}.")
    suffix, start = Path(source).suffix.lower(), data[:4000]
    if not _JSON_START.match(start) and (suffix == ".cat" or _PREFLIB_FIELD.search(start)):
        return Opened(preflib=data)
    preflib.refuse_old_layout(start)
    if document := valuations.from_spliddit(data, suffix):
        return Opened(document=document)
    if _JSON_START.match(start) or suffix == ".json":
        document = parsed(data)
        return Opened(instances.records_table(openreview.unwrapped(document)), document)
    return Opened(delimited_table(data))


def opened_frame(frame: Any) -> Opened:
    """A DataFrame as the table that it shows. Labels that only count the rows or columns are left out."""
    has_text = any(kind.kind == "O" for kind in frame.dtypes)
    is_counted = frame.index.name is None and frame.index.dtype.kind == "i"
    index = not (is_counted and (has_text or list(frame.index) == list(range(len(frame)))))
    header = index or list(frame.columns) != list(range(len(frame.columns)))
    label = [name or "name" for name in frame.index.names] if index else None
    text = frame.to_csv(index=index, header=header, index_label=label, lineterminator="\n")
    return Opened(replace(split(text.encode(), ","), separator=""))


def answers_in(file: Opened, options: Options) -> Answers:
    """The answers in a file of any format."""
    notes: Notes = []
    if file.raw is not None:
        name, answers = _from_table(file.raw, options, notes)
    elif misplaced := [name for name in (*COLUMN_OPTIONS, "keep") if getattr(options, name)]:
        raise InputError(f"This file is no table. Leave out {options.spell(misplaced[0])}.")
    elif file.preflib:
        name, answers = "preflib", preflib.read(file.preflib, options)
    elif valuations.holds_them(file.document):
        name, answers = "valuations", valuations.read(file.document, options)
    else:
        name, answers = "json", instances.read(file.document, options)
    if file.raw is None and options.ignored:
        answers = answers.without(options.ignored, "as asked")
    origin = answers.origin._replace(format=name)
    return replace(answers, origin=origin, notes=[*notes, *answers.notes])


def _from_table(raw: RawTable, options: Options, notes: Notes) -> tuple[str, Answers]:
    # Lines that are ignored by number go first, since they may hide the header.
    lines = [number for entry in options.ignored if (number := line_number(entry))]
    raw = raw.ignoring(np.flatnonzero(np.isin(raw.lines, lines)).tolist(), "as asked")
    if not raw.height:
        raise InputError("Every line is ignored, so no table is left.")
    raw = without_units(raw)
    if not options.named_amounts and (timed := in_minutes(raw, options.ignored, notes)):
        name, answers = _in_its_format(timed, options, notes)
        return name, replace(answers, better="lower")
    return _in_its_format(raw, options, notes)


def _in_its_format(raw: RawTable, options: Options, notes: Notes) -> tuple[str, Answers]:
    for name, title, read in TABLES:
        if answers := read(raw, options):
            notes += [f"The format is {title}."] if title else []
            return name, answers
    return "table", wide_answers(raw, options)
