"""Reading instances, allocations and numbers from files as people save them. See docs/files.md.

A source is a path, or "-" for standard input. Every error is an `InputError` that names it.
"""

import os.path
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files import limits, number_lists
from bichores.files.allocations import json_bundles, table_bundles
from bichores.files.costs import costed, ratio_of
from bichores.files.delimited import delimited_grid
from bichores.files.documents import parsed
from bichores.files.easy import low_labels
from bichores.files.grid import Answers, Grid
from bichores.files.json_instances import json_answers, records_grid
from bichores.files.layout import wide_answers
from bichores.files.long_exports import long_answers
from bichores.files.preflib import preflib_answers
from bichores.files.sources import Content, Source, content_of, errors_named
from bichores.model.allocation import Bundles
from bichores.model.exact import parse_number, quoted
from bichores.model.instance import Instance
from bichores.model.names import Name

_FILE_NAME = re.compile(r"[^=]*\.(csv|tsv|txt|json|xls[xmb]?|ods)", re.IGNORECASE)


class Reading(NamedTuple):
    instance: Instance
    easy: str | None
    """What counted as easy, where words, categories or `low` decided it."""
    notes: tuple[str, ...]
    """Sentences on whatever else was decided in reading."""


def read_instance(
    source: Source,
    *,
    k: int | float | Fraction | str | None = None,
    low: str | Iterable[object] | None = None,
    sheet: str | None = None,
    transpose: bool = False,
) -> Reading:
    """Read a table, a workbook, JSON or a PrefLib `.cat` file.

    `low` names the words, ratings or categories that are easy. They cost 1, and all others `k`.
    `sheet` is a sheet's name, or its number from 1. With `transpose`, the rows are chores.
    """
    ratio, easy_labels = ratio_of(k), low_labels(low)
    notes: list[str] = []
    with errors_named(source), _answers(source, easy_labels, sheet, transpose, notes) as answers:
        limits.enforce_shape(*answers.codes.shape)
        instance, easy = costed(answers, ratio, easy_labels, notes)
    return Reading(instance, easy, tuple(notes))


def read_allocation(source: Source, instance: Instance) -> Bundles:
    """Read a complete allocation from JSON or a table, as positions."""
    with errors_named(source):
        content = content_of(source, [])
        if content.format != "json":
            return table_bundles(_grid(content, None, [])[0], instance)
        document = parsed(content.data)
        grid = records_grid(document)
        return json_bundles(document, instance) if grid is None else table_bundles(grid, instance)


def read_json(source: Source) -> Any:
    """Read any JSON within the limits. A number with a point or an exponent becomes a `Decimal`."""
    with errors_named(source):
        content = content_of(source, [], limits.CERTIFICATE_BYTES)
        if content.format == "workbook":
            raise InputError("This is a workbook or an archive, not JSON.")
        return parsed(content.data, _decimal)


def read_numbers(
    text_or_path: Source, names: Sequence[Name], default: int | Fraction | None = None
) -> list[Fraction]:
    """One number for each name, from `1,1,0.5`, `Ana=1/2,Bo=2` or a file. Names left out get `default`."""
    text = str(text_or_path)
    is_file = isinstance(text_or_path, Path) or os.path.exists(text)  # noqa: PTH110 (Path fails on long text)
    if not (is_file or text == "-" or _FILE_NAME.fullmatch(text)):
        return number_lists.in_order(number_lists.typed(text), names, default)
    with errors_named(text_or_path):
        content = content_of(text_or_path, [])
        if content.format == "json":
            listed = number_lists.from_json(parsed(content.data))
        else:
            listed = number_lists.from_table(_grid(content, None, [])[0], names)
        return number_lists.in_order(listed, names, default)


@contextmanager
def _answers(
    source: Source, low: Sequence[str], sheet: str | None, transpose: bool, notes: list[str]
) -> Iterator[Answers]:
    """The file's answers, one row for each agent. While they are in use, errors name their sheet."""
    content = content_of(source, notes)
    if sheet is not None and content.format != "workbook":
        raise InputError("This is not a workbook, so it has no sheets. Leave out --sheet.")
    if content.format == "preflib":
        answers = preflib_answers(content.data, transpose)
        yield answers.transposed() if transpose else answers
    elif content.format == "json":
        document = parsed(content.data)
        grid = records_grid(document)
        yield _tabled(grid, low, transpose, notes) if grid else json_answers(document, transpose, notes)
    else:
        grid, name = _grid(content, sheet, notes)
        del content
        try:
            yield _tabled(grid, low, transpose, notes)
        except InputError as error:
            raise InputError(f"sheet {quoted(name)}, {error}" if name else str(error)) from None


def _tabled(grid: Grid, low: Sequence[str], transpose: bool, notes: list[str]) -> Answers:
    answers = long_answers(grid, transpose, notes) or wide_answers(grid, low, transpose, notes)
    return answers.transposed() if transpose and not answers.sparse else answers


def _grid(content: Content, sheet: str | None, notes: list[str]) -> tuple[Grid, str]:
    if content.format != "workbook":
        return delimited_grid(content.data), ""
    from bichores.files.workbooks import sheet_grid

    return sheet_grid(content.data, sheet, notes)


@lru_cache(maxsize=1024)
def _decimal(text: str) -> Decimal:
    try:
        parse_number(text)
    except InputError as error:
        raise InputError(f"{error}.") from None
    return Decimal(text)
