"""Lists that an option holds or names a file of: a number for each agent or chore, or groups of chores."""

import re
from collections.abc import Sequence
from contextlib import nullcontext
from fractions import Fraction
from typing import Any

from bichores.errors import InputError
from bichores.files.answers import Amounts
from bichores.files.cells import parts_of
from bichores.files.formats.registry import opened
from bichores.files.headings import column_headed, mentions, subject
from bichores.files.lookup import Lookup
from bichores.files.options import flag_of, is_file, named_values
from bichores.files.raw_table import RawTable
from bichores.files.sources import Source, errors_begin, errors_named
from bichores.files.spelling import Spelling, is_number, minutes_in
from bichores.files.tables.margins import without_footnote, without_title
from bichores.model.exact import parse_number, quoted
from bichores.model.names import Name, counted


def read_numbers(given: Source, names: Sequence[Name], default: int | None = None) -> list[Fraction]:
    """A weight or a price for each name. One that is left out gets `default`, if there is one."""
    numbers = numbers_by_name(given, Lookup(names, "agent or chore"), ("weights", "shares", "prices"))
    if default is None and (missing := [name for name in names if name not in numbers]):
        with errors_named(given) if is_file(given) else nullcontext():
            raise InputError(f"{quoted(missing[0])} has no number. Give one for each name.")
    return [numbers.get(name, Fraction(default or 0)) for name in names]


def numbers_by_name(given: Source, lookup: Lookup, keys: Sequence[str]) -> dict[Name, Fraction]:
    """Read `1,1,0.5`, `Ana=1/2,Bo=2`, `9,Bo=0` or a file, whose numbers may have a heading among `keys`."""
    if is_file(given):
        with errors_named(given):
            file = opened(given)
            listed = _from_table(file.raw, lookup, keys) if file.raw else _from_json(file.document, keys)
            return by_name(listed, lookup, keys[0])
    text, usual = str(given), {}
    if "=" not in text:
        values = re.split(";" if ";" in text else ",", text.strip().strip("[]"))
        return by_name(Amounts(values), lookup, keys[0])
    first, *others = re.split("[,;]", text, maxsplit=1)
    if is_number(first.strip()) and text.partition("=")[0] not in lookup:
        text, usual = others[0], dict.fromkeys(lookup.names, parse_number(first.strip()))
    if not (pairs := named_values(text)):
        raise InputError(f"{quoted(text)} is not a list such as Ana=1/2,Bo=2.")
    names, values = map(list, zip(*pairs, strict=True))
    return usual | by_name(Amounts(values, names), lookup, keys[0])


def groups_of(given: Source, chores: Lookup) -> list[list[Name]]:
    """Read `Bins+Oven,Dog+Lawn`, or a table with one group on each line."""
    if not is_file(given):
        return [list(map(chores.name, group.split("+"))) for group in parts_of(str(given))]
    with errors_named(given):
        if (raw := opened(given).raw) is None:
            raise InputError("Give a table with one group of chores on each line.")
        return [[chores.name(cell) for cell in raw.row(row) if cell] for row in range(raw.height)]


def by_name(listed: Amounts, lookup: Lookup, key: str) -> dict[Name, Fraction]:
    """The numbers for the option `key`. Hours may be written as durations, or stand under "Minutes"."""
    unit, values = mentions(listed.heading) & {"hour", "minute"}, [value.strip() for value in listed.values]
    if unit and key.endswith("_load"):
        raise InputError(
            f"{quoted(listed.heading)} is a time, but a load is a number of chores. "
            f"A limit on time is {flag_of(key.replace('load', 'hours'))}, together with --hours."
        )
    names = lookup.names if listed.names is None else list(map(lookup.name, listed.names))
    if len(values) != len(names):
        raise InputError(f"There must be {counted(len(names), 'number')}, not {len(values):,}.")
    in_minutes = key.endswith("hours") and unit == {"minute"}
    spelling, numbers = Spelling(set(values), listed.separator), dict[Name, Fraction]()
    for name, value in zip(names, values, strict=True):
        if name in numbers:
            raise InputError(f"{quoted(name)} stands twice. Give it one number.")
        if key.endswith("hours") and (minutes := minutes_in(value)) is not None:
            numbers[name] = minutes / 60
            continue
        with errors_begin(f"For {quoted(name)}, ", "."):
            numbers[name] = spelling.number(value) / (60 if in_minutes else 1)
    return numbers


def _from_json(document: Any, keys: Sequence[str]) -> Amounts:
    if isinstance(document, dict):
        wrapped = [document[key] for key in keys if isinstance(document.get(key), list | dict)]
        document = wrapped[0] if len(wrapped) == 1 else document
    if not isinstance(document, list | dict):
        raise InputError("Give a list of numbers, or {name: number}.")
    names, values = (list(document), document.values()) if isinstance(document, dict) else (None, document)
    return Amounts(["" if value is None else str(value) for value in values], names)


def _from_table(raw: RawTable, lookup: Lookup, keys: Sequence[str]) -> Amounts:
    """One row or one column of numbers, with or without a title, a header and names."""
    raw = without_footnote(without_title(raw))
    top = raw.row(0)
    if raw.height == 1 and (raw.width != 2 or (is_number(top[0]) and len(lookup.names) == 2)):
        return Amounts(top, None, raw.separator)
    if raw.height == 2 and 1 < raw.width == lookup.count(top) and all(map(is_number, raw.row(1))):
        return Amounts(raw.row(1), top, raw.separator)
    column = column_headed(top, [subject(key) for key in keys])
    if column is None and raw.width > 2:
        raise InputError(f'Give one row of numbers, or the two columns "name" and {quoted(keys[0])}.')
    column = raw.width - 1 if column is None else column
    header = not is_number(top[column]) and (raw.width == 1 or top[0] not in lookup)
    rows = raw.padded_rows()[header:]
    others = ([row[other] for row in rows] for other in range(raw.width) if other != column)
    names = max(others, key=lookup.count, default=None)
    return Amounts(raw.column(column)[header:], names, raw.separator, top[column] if header else "")
