"""A number for each agent or chore, from an option or a file: weights, prices, loads and copies."""

import os.path
import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bichores.errors import InputError
from bichores.files.formats import opened
from bichores.files.headings import column_headed, subject
from bichores.files.lookup import Lookup
from bichores.files.options import Options, named_values
from bichores.files.sources import Source, errors_named
from bichores.files.spelling import Spelling, is_number
from bichores.files.tables.grid import Grid
from bichores.files.tables.margins import without_footnote, without_title
from bichores.model.exact import quoted
from bichores.model.names import Name, counted

_FILE_NAME = re.compile(r"[^=]*\.(csv|tsv|txt|json|xls[xmb]?|ods)", re.IGNORECASE)


class _Listed(NamedTuple):
    """Numbers as they were written, with the names that came with them, if any did."""

    values: list[str]
    names: list[str] | None = None
    separator: str = ""


def is_file(given: object) -> bool:
    """Whether an option names a file, and does not hold its numbers itself."""
    if isinstance(given, str):
        return given == "-" or os.path.exists(given) or bool(_FILE_NAME.fullmatch(given))  # noqa: PTH110 (Path fails on long text)
    return isinstance(given, Path)


def read_numbers(
    given: Source,
    names: Sequence[Name] | Lookup,
    default: int | Fraction | None = None,
    keys: Sequence[str] = ("weights", "shares", "prices"),
) -> list[Fraction]:
    """One number for each name, from `1,1,0.5`, `Ana=1/2,Bo=2` or a file.

    Names that are left out get `default`. `keys` are the headings that the numbers may have in a file.
    """
    lookup = names if isinstance(names, Lookup) else Lookup(names, "agent or chore")
    if not is_file(given):
        return _in_order(_typed(str(given)), lookup, default)
    with errors_named(given):
        file = opened(given, Options(), [])
        listed = _from_table(file.grid, lookup, keys) if file.grid else _from_json(file.document, keys)
        return _in_order(listed, lookup, default)


def _typed(text: str) -> _Listed:
    """`1,1,0.5`, `1;1;0,5` or `Ana=1/2,Bo=2`."""
    if "=" not in text:
        return _Listed(re.split(";" if ";" in text else ",", text.strip().strip("[]")))
    if (pairs := named_values(text)) is None:
        raise InputError(f"{quoted(text)} is not a list such as Ana=1/2,Bo=2.")
    return _Listed([value for _, value in pairs], [name for name, _ in pairs])


def _from_json(document: Any, keys: Sequence[str]) -> _Listed:
    if isinstance(document, dict):
        wrapped = [document[key] for key in keys if isinstance(document.get(key), list | dict)]
        document = wrapped[0] if len(wrapped) == 1 else document
    if not isinstance(document, list | dict):
        raise InputError("Give a list of numbers, or {name: number}.")
    values = document.values() if isinstance(document, dict) else document
    texts = ["" if value is None else str(value) for value in values]
    return _Listed(texts, list(document) if isinstance(document, dict) else None)


def _from_table(grid: Grid, lookup: Lookup, keys: Sequence[str]) -> _Listed:
    """One row or one column of numbers, with or without a title, a header and names."""
    grid = without_footnote(without_title(grid))
    top = grid.row(0)
    if grid.height == 1 and (grid.width != 2 or (is_number(top[0]) and len(lookup.names) == 2)):
        return _Listed(top, None, grid.separator)
    names_on_top = grid.height == 2 and grid.width > 1 and None not in map(lookup.find, top)
    if names_on_top and all(map(is_number, grid.row(1))):
        return _Listed(grid.row(1), top, grid.separator)
    column = column_headed(top, [subject(key) for key in keys])
    if column is None and grid.width > 2:
        raise InputError(f'Give one row of numbers, or the two columns "name" and {quoted(keys[0])}.')
    column = grid.width - 1 if column is None else column
    header = not is_number(top[column]) and (grid.width == 1 or lookup.find(top[0]) is None)
    others = (
        [grid.words[code] for code in codes]
        for codes in np.delete(grid.codes[header:], column, axis=1).T.tolist()
    )
    return _Listed(grid.column(column)[header:], max(others, key=lookup.count, default=None), grid.separator)


def _in_order(listed: _Listed, lookup: Lookup, default: int | Fraction | None) -> list[Fraction]:
    names = lookup.names
    if listed.names is None and len(listed.values) != len(names):
        raise InputError(f"There must be {counted(len(names), 'number')}, not {len(listed.values):,}.")
    places = range(len(names)) if listed.names is None else map(lookup.position, listed.names)
    spelling = Spelling({value.strip() for value in listed.values}, listed.separator)
    numbers: dict[int, Fraction] = {}
    for place, value in zip(places, listed.values, strict=True):
        if place in numbers:
            raise InputError(f"{quoted(names[place])} stands twice. Give it one number.")
        try:
            numbers[place] = spelling.number(value.strip())
        except InputError as error:
            raise InputError(f"For {quoted(names[place])}, {error}.") from None
    for place, name in enumerate(names):
        if place not in numbers:
            if default is None:
                raise InputError(f"{quoted(name)} has no number. Give one for each name.")
            numbers[place] = Fraction(default)
    return [numbers[place] for place in range(len(names))]
