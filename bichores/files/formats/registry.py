"""The registry of formats. Each is recognised by what the file holds.

A table format is a function from a raw table to its answers, or to None for a table of another format. To add
one, write that function and list it in `TABLES`.
"""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.answers import Answers
from bichores.files.documents import parsed
from bichores.files.doubts import Notes
from bichores.files.formats import conferences, instances, preflib, surveys, valuations
from bichores.files.options import Options
from bichores.files.raw_table import RawTable
from bichores.files.sources import WORKBOOK_MARKS, Source, content_of
from bichores.files.tables.delimited import delimited_table, split
from bichores.files.tables.durations import in_minutes, without_units
from bichores.files.tables.long import long_answers
from bichores.files.tables.role_table import line_number, named_amounts
from bichores.files.tables.wide import WideTable

TABLES = (
    ("hotcrp", "HotCRP's review preferences", conferences.hotcrp),
    ("easychair", "EasyChair's bids", conferences.easychair),
    ("openreview", "OpenReview's edges", conferences.openreview),
    ("table", "", long_answers),
    ("form", "the responses to a form", surveys.form),
    ("poll", "a poll", surveys.poll),
)
"""Each format's name, title and reader, in the order of trial. Any other table is a plain wide one."""
_TABLE_OPTIONS = "agent_column", "chore_column", "answer_column", "ranked", "grid", "keep"
_PREFLIB_FIELD = rb"(?im)^\s*#\s*(DATA TYPE|NUMBER ALTERNATIVES|CATEGORY NAME \d+)\s*:"
_JSON_START = rb'\s*(\{|\[\s*([\[\]{"]|[-\d][-\d\s,.]*(\]\s*)?\Z))'


@dataclass
class Opened:
    """What a file holds. A list of JSON records is both a document and a raw table."""

    raw: RawTable | None = None
    document: Any = None
    preflib: bytes | None = None
    sheet: str = ""
    """The name of the sheet, where a workbook has several."""
    notes: Notes = field(default_factory=list)


def opened(source: Source, options: Options | None = None) -> Opened:
    """Read a file. Its content decides what it is, since a name can mislead and standard input has none."""
    file, options = Opened(), options or Options({})
    data = content_of(source, options, file.notes, limits.FILE_BYTES)
    suffix, start = Path(source).suffix.lower(), data[:4000]
    is_json = re.match(_JSON_START, start)
    if data.startswith(WORKBOOK_MARKS):
        from bichores.files.tables.workbooks import sheet_table

        file.raw, file.sheet = sheet_table(data, options, file.notes)
    elif options.sheet is not None:
        raise InputError(f"This is not a workbook, so it has no sheets. Leave out {options.spell('sheet')}.")
    elif not is_json and (suffix == ".cat" or re.search(_PREFLIB_FIELD, start)):
        file.preflib = data
    elif preflib.has_the_old_layout(start):
        raise InputError("This is a PrefLib file in the old layout. Download it again, as a .cat file.")
    elif document := valuations.from_spliddit(data, suffix):
        file.document = document
    elif is_json or suffix == ".json":
        file.document = parsed(data)
        file.raw = instances.records_table(file.document)
    else:
        file.raw = delimited_table(data)
    return file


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
    notes = list(file.notes)
    if file.raw is not None:
        name, answers = _from_table(file.raw, options, notes)
    elif misplaced := [name for name in _TABLE_OPTIONS if getattr(options, name)]:
        raise InputError(f"This file is no table. Leave out {options.spell(misplaced[0])}.")
    elif file.preflib:
        name, answers = "preflib", preflib.read(file.preflib, options)
    elif isinstance(file.document, dict) and instances.has_rows(file.document.get("valuations")):
        name, answers = "valuations", valuations.read(file.document, options)
    else:
        name, answers = "json", instances.read(file.document, options)
    if file.raw is None and options.ignore:
        answers.leave_out(options.ignore, "as asked")
    answers.origin.format, answers.notes = name, notes + answers.notes
    return answers


def _from_table(raw: RawTable, options: Options, notes: Notes) -> tuple[str, Answers]:
    # Lines that are ignored by number go first, since they may hide the header.
    raw = raw.ignoring(raw.rows_on(filter(None, map(line_number, options.ignore))), "as asked")
    if not raw.height:
        raise InputError("Every line is ignored, so no table is left.")
    raw = without_units(raw)
    timed = None if named_amounts(options) else in_minutes(raw, options.ignore, notes)
    for name, title, read in TABLES:  # noqa: B007
        if answers := read(timed or raw, options):
            notes += [f"The format is {title}."] if title else []
            break
    else:
        name, answers = "table", WideTable(timed or raw, options).answers()
    answers.better = "lower" if timed else answers.better
    return name, answers
