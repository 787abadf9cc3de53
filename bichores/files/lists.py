"""Lists that an option holds or names a file of: a number for each agent or chore, or groups of chores."""

import re
from collections.abc import Sequence
from contextlib import nullcontext
from fractions import Fraction
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Amounts
from bichores.files.cells import parts_of
from bichores.files.formats.registry import opened
from bichores.files.headings import column_headed, mentions, subject
from bichores.files.lookup import Lookup
from bichores.files.options import Options, flag_of, is_file, named_values
from bichores.files.raw_table import RawTable
from bichores.files.sources import Source, errors_named
from bichores.files.spelling import Spelling, is_number, minutes_in
from bichores.files.tables.margins import without_footnote, without_title
from bichores.model.exact import parse_number, quoted
from bichores.model.names import Name, counted


def read_numbers(
    given: Source, names: Sequence[Name] | Lookup, default: int | Fraction | None = None
) -> list[Fraction]:
    """A weight or a price for each name. One that is left out gets `default`, if there is one."""
    lookup = names if isinstance(names, Lookup) else Lookup(names, "agent or chore")
    numbers = numbers_by_name(given, lookup, ("weights", "shares", "prices"))
    missing = [name for name in lookup.names if name not in numbers]
    if default is None and missing:
        with errors_named(given) if is_file(given) else nullcontext():
            raise InputError(f"{quoted(missing[0])} has no number. Give one for each name.")
    return [numbers.get(name, Fraction(default or 0)) for name in lookup.names]


def numbers_by_name(given: Source, lookup: Lookup, keys: Sequence[str]) -> dict[Name, Fraction]:
    """Read `1,1,0.5`, `Ana=1/2,Bo=2`, `9,Bo=0` or a file, whose numbers may have a heading among `keys`."""
    if not is_file(given):
        first, *others = re.split("[,;]", str(given), maxsplit=1)
        has_names = "=" in "".join(others) and lookup.find(str(given).partition("=")[0]) is None
        if is_number(first.strip()) and has_names:
            usual = dict.fromkeys(lookup.names, parse_number(first.strip()))
            return usual | by_name(_typed(others[0]), lookup, keys[0])
        return by_name(_typed(str(given)), lookup, keys[0])
    with errors_named(given):
        file = opened(given, Options(), [])
        listed = _from_table(file.raw, lookup, keys) if file.raw else _from_json(file.document, keys)
        return by_name(listed, lookup, keys[0])


def groups_of(given: Source, chores: Lookup) -> list[list[Name]]:
    """Read `Bins+Oven,Dog+Lawn`, or a table with one group on each line."""
    if not is_file(given):
        groups = [group.split("+") for group in parts_of(str(given))]
        return [[chores.names[chores.position(name)] for name in group] for group in groups]
    with errors_named(given):
        if (raw := opened(given, Options(), []).raw) is None:
            raise InputError("Give a table with one group of chores on each line.")
        lines = map(raw.row, range(raw.height))
        return [[chores.names[chores.position(name)] for name in line if name] for line in lines]


def _typed(text: str) -> Amounts:
    """`1,1,0.5`, `1;1;0,5` or `Ana=1/2,Bo=2`."""
    if "=" not in text:
        return Amounts(re.split(";" if ";" in text else ",", text.strip().strip("[]")))
    if (pairs := named_values(text)) is None:
        raise InputError(f"{quoted(text)} is not a list such as Ana=1/2,Bo=2.")
    return Amounts([value for _, value in pairs], [name for name, _ in pairs])


def _from_json(document: Any, keys: Sequence[str]) -> Amounts:
    if isinstance(document, dict):
        wrapped = [document[key] for key in keys if isinstance(document.get(key), list | dict)]
        document = wrapped[0] if len(wrapped) == 1 else document
    if not isinstance(document, list | dict):
        raise InputError("Give a list of numbers, or {name: number}.")
    values = document.values() if isinstance(document, dict) else document
    texts = ["" if value is None else str(value) for value in values]
    return Amounts(texts, list(document) if isinstance(document, dict) else None)


def _from_table(raw: RawTable, lookup: Lookup, keys: Sequence[str]) -> Amounts:
    """One row or one column of numbers, with or without a title, a header and names."""
    raw = without_footnote(without_title(raw))
    top = raw.row(0)
    if raw.height == 1 and (raw.width != 2 or (is_number(top[0]) and len(lookup.names) == 2)):
        return Amounts(top, None, raw.separator)
    names_on_top = raw.height == 2 and raw.width > 1 and None not in map(lookup.find, top)
    if names_on_top and all(map(is_number, raw.row(1))):
        return Amounts(raw.row(1), top, raw.separator)
    column = column_headed(top, [subject(key) for key in keys])
    if column is None and raw.width > 2:
        raise InputError(f'Give one row of numbers, or the two columns "name" and {quoted(keys[0])}.')
    column = raw.width - 1 if column is None else column
    header = not is_number(top[column]) and (raw.width == 1 or lookup.find(top[0]) is None)
    others = np.delete(raw.codes[header:], column, axis=1).T.tolist()
    names = max(([raw.words[code] for code in codes] for codes in others), key=lookup.count, default=None)
    return Amounts(raw.column(column)[header:], names, raw.separator, top[column] if header else "")


def by_name(listed: Amounts, lookup: Lookup, key: str) -> dict[Name, Fraction]:
    """The numbers for the option `key`. Hours may be written as durations, or stand under "Minutes"."""
    names, unit = lookup.names, mentions(listed.heading) & {"hour", "minute"}
    if unit and key.endswith("_load"):
        raise InputError(
            f"{quoted(listed.heading)} is a time, but a load is a number of chores. "
            f"A limit on time is {flag_of(key.replace('load', 'hours'))}, together with --hours."
        )
    if listed.names is not None:
        names = [names[lookup.position(name)] for name in listed.names]
    elif len(listed.values) != len(names):
        raise InputError(f"There must be {counted(len(names), 'number')}, not {len(listed.values):,}.")
    spelling = Spelling({value.strip() for value in listed.values}, listed.separator)
    numbers: dict[Name, Fraction] = {}
    for name, value in zip(names, listed.values, strict=True):
        if name in numbers:
            raise InputError(f"{quoted(name)} stands twice. Give it one number.")
        try:
            minutes = minutes_in(value.strip()) if key.endswith("hours") else None
            numbers[name] = spelling.number(value.strip()) if minutes is None else minutes
            if key.endswith("hours") and (minutes is not None or unit == {"minute"}):
                numbers[name] /= 60
        except InputError as error:
            raise InputError(f"For {quoted(name)}, {error}.") from None
    return numbers
