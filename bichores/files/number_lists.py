"""One number for each agent or chore, such as weights and prices: typed, in JSON or in a table."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files import labels, margins
from bichores.files.grid import Grid
from bichores.files.lookup import Lookup
from bichores.files.spellings import Spelling, is_number
from bichores.model.exact import quoted
from bichores.model.names import Name, counted

_NAMED = re.compile(r"\s*([^=]+)=\s*((?:\d+,(?=\d+\s*(?:[,;]|\Z)))?[^,;=]*)(?:[,;]|\Z)")
_KEYS = ["weight", "share", "price"]


class Listed(NamedTuple):
    """Numbers as they were written, with the names that came with them, if any did."""

    values: list[str]
    names: list[str] | None = None
    separator: str = ""


def typed(text: str) -> Listed:
    """`1,1,0.5`, `1;1;0,5` or `Ana=1/2,Bo=2`."""
    if "=" not in text:
        return Listed(re.split(";" if ";" in text else ",", text.strip().strip("[]")))
    pairs = list(_NAMED.finditer(text.strip()))
    if sum(len(pair[0]) for pair in pairs) < len(text.strip()):
        raise InputError(f"{quoted(text)} is not a list such as Ana=1/2,Bo=2.")
    return Listed([pair[2] for pair in pairs], [pair[1] for pair in pairs])


def from_json(document: Any) -> Listed:
    if isinstance(document, dict):
        wrapped = [
            document[key] for key in ("weights", "prices") if isinstance(document.get(key), list | dict)
        ]
        document = wrapped[0] if len(wrapped) == 1 else document
    if not isinstance(document, list | dict):
        raise InputError("Give a list of numbers, or {name: number}.")
    values = document.values() if isinstance(document, dict) else document
    texts = ["" if value is None else str(value) for value in values]
    return Listed(texts, list(document) if isinstance(document, dict) else None)


def from_table(grid: Grid, names: Sequence[Name]) -> Listed:
    """One row or one column of numbers, with or without a title, a header and names."""
    grid = margins.without_footnote(margins.without_title(grid, lambda _: False, []), [])
    lookup, top = Lookup(names, "name"), grid.row(0)
    if grid.height == 1 and (grid.width != 2 or (is_number(top[0]) and len(names) == 2)):
        return Listed(top, None, grid.separator)
    names_on_top = grid.height == 2 and grid.width > 1 and None not in map(lookup.find, top)
    if names_on_top and all(map(is_number, grid.row(1))):
        return Listed(grid.row(1), top, grid.separator)
    column = labels.column_headed(top, _KEYS)
    if column is None and grid.width > 2:
        raise InputError('Give one row of numbers, or the two columns "name" and "weight" or "price".')
    column = grid.width - 1 if column is None else column
    header = not is_number(top[column]) and (grid.width == 1 or lookup.find(top[0]) is None)
    keys = [grid.words[code] for code in grid.codes[int(header) :, 0 if column else -1].tolist()]
    return Listed(grid.column(column)[header:], keys if grid.width > 1 else None, grid.separator)


def in_order(listed: Listed, names: Sequence[Name], default: int | Fraction | None) -> list[Fraction]:
    if listed.names is None and len(listed.values) != len(names):
        raise InputError(f"There must be {counted(len(names), 'number')}, not {len(listed.values):,}.")
    lookup = Lookup(names, "agent or chore")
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
