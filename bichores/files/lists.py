"""The lists that go with an instance: a number for each name, pairs of names, and who takes part."""

import os.path
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bichores.errors import InputError
from bichores.files import cells
from bichores.files.answers import Answers, Origin
from bichores.files.cells import (
    Spelling,
    column_headed,
    denies,
    folded,
    from_text,
    heading,
    is_number,
    parts_of,
    unpadded,
)
from bichores.files.formats import opened
from bichores.files.formats.easychair import with_committee
from bichores.files.options import Options, named_values
from bichores.files.sources import Source, errors_named
from bichores.files.tables.grid import Grid
from bichores.files.tables.margins import without_footnote, without_title
from bichores.model.exact import parse_number, quoted
from bichores.model.names import Name, counted

_FILE_NAME = re.compile(r"[^=]*\.(csv|tsv|txt|json|xls[xmb]?|ods)", re.IGNORECASE)


class Lookup:
    """Finds names again after a person has typed them, or a spreadsheet has saved them.

    An exact match comes first. Padding, letter case and lost zeros are forgiven if one name fits.
    """

    def __init__(self, names: Sequence[Name], kind: str, *aliases: Sequence[str]) -> None:
        """Each of the `aliases` holds another name by position, such as an e-mail address, or is empty."""
        self.names, self.kind = names, kind
        others = {(alias, index) for listed in aliases for index, alias in enumerate(listed) if alias}
        times = Counter(alias for alias, _ in others)
        self._exact = {alias: index for alias, index in others if times[alias] == 1}
        self._exact |= {str(name): index for index, name in enumerate(names)}

    def find(self, cell: str) -> int | None:
        for name in (from_text(cell), cell, from_text(unpadded(cell))):
            if name in self._exact:
                return self._exact[name]
        name = from_text(unpadded(cell))
        fitting = self._folded.get(folded(name)) or self._numbers.get(_number(name), set())
        return min(fitting) if len(fitting) == 1 else None

    def count(self, cells: Iterable[str]) -> int:
        """How many of the cells name one."""
        return sum(self.find(cell) is not None for cell in cells)

    def position(self, cell: str) -> int:
        if (found := self.find(cell)) is None:
            raise InputError(f"There is no {self.kind} named {quoted(unpadded(cell))} in the instance.")
        return found

    @cached_property
    def _folded(self) -> dict[Hashable, set[int]]:
        return self._grouped(folded)

    @cached_property
    def _numbers(self) -> dict[Hashable, set[int]]:
        return self._grouped(_number)

    def _grouped(self, key: Callable[[str], Hashable]) -> dict[Hashable, set[int]]:
        groups: dict[Hashable, set[int]] = {}
        for name, index in self._exact.items():
            groups.setdefault(key(name), set()).add(index)
        return groups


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


def read_pairs(source: Source, agents: Lookup, chores: Lookup) -> list[tuple[str, str]]:
    """The agent and the chore of each pair in a file, as the file spells them.

    A table has a pair or an agent's chores on each line, or it has the shape of the costs and marks the
    pairs. JSON has a list of pairs, or `{agent: [chore, ...]}`.
    """
    file = opened(source, Options(), [])
    if file.grid is None:
        return _json_pairs(file.document)
    grid = without_footnote(without_title(file.grid))
    top, *rows = map(grid.row, range(grid.height))
    if grid.width < 2:
        raise InputError('Give an agent and a chore on each line, under the header "agent,chore".')
    if agents.find(top[0]) is None and chores.count(top[1:]) == len(top) - 1 and rows and _are_marks(rows, 1):
        cells_of = ((row[0], zip(top[1:], row[1:], strict=True)) for row in rows)
        return [(agent, chore) for agent, marks in cells_of for chore, mark in marks if not denies(mark)]
    has_header = not (agents.count(top) or chores.count(top) or any(map(is_number, top)))
    rows = rows if has_header else [top, *rows]
    agent, listing, marks = _pair_columns(top if has_header else [], rows[:1000], agents, chores)
    return [
        (row[agent], chore)
        for row in rows
        if not any(denies(row[column]) for column in marks)
        for cell in (row[column] for column in listing)
        for chore in (parts_of(cell) if chores.find(cell) is None else [cell])
    ]


def with_everybody(answers: Answers, source: Source, kind: str) -> Answers:
    """Add the agents or chores of a list, such as a committee, for which the answers have no line."""
    if not answers.sparse:
        raise InputError(f"The table of costs has every {kind} already, so it needs no list of them.")
    if (grid := opened(source, Options(), []).grid) is None:
        raise InputError(f"Give a table with one {kind} on each line.")
    grid, from_easychair = without_footnote(without_title(grid)), answers.origin.format == "easychair"
    lookup, top = lookups_of(*answers.names, answers.origin)[kind == "chore"], grid.row(0)
    key = max(range(grid.width), key=lambda column: lookup.count(grid.column(column)))
    if from_easychair and "#" in top:
        key = top.index("#")  # The column "person #" holds other numbers.
    header = top if cells.heads_names(top[key]) or heading(top[key]) in cells.CHORE_HEADINGS else []
    rows = {from_text(row[key]): row for row in map(grid.row, range(bool(header), grid.height)) if row[key]}
    if not lookup.count(rows):
        raise InputError(f"No column names the {kind}s as the answers do.")
    new = [name for name in rows if lookup.find(name) is None]
    if kind == "chore":
        return extended(answers, [], new)
    answers = extended(answers, new, [])
    return with_committee(answers, header, rows) if from_easychair else answers


def extended(answers: Answers, agents: list[str], chores: list[str]) -> Answers:
    """The answers with further agents and chores, for which nothing was answered."""
    more, origin = ((0, len(agents)), (0, len(chores))), answers.origin

    def longer(old: Sequence[str], new: Iterable[str]) -> Sequence[str]:
        return old and [*old, *new]

    counts = [counted(len(new), kind) for new, kind in ((agents, "agent"), (chores, "chore")) if new]
    return replace(
        answers,
        codes=np.pad(answers.codes, more),
        agents=[*answers.names[0], *agents],
        chores=[*answers.names[1], *chores],
        conflicts=None if answers.conflicts is None else np.pad(answers.conflicts, more),
        pinned=None if answers.pinned is None else np.pad(answers.pinned, more),
        origin=origin._replace(
            emails=longer(origin.emails, (name if "@" in name else "" for name in agents)),
            agent_ids=longer(origin.agent_ids, agents),
            agent_names=longer(origin.agent_names, [""] * len(agents)),
            titles=longer(origin.titles, [""] * len(chores)),
        ),
        notes=[*answers.notes, *(f"Added {count} with no answer." for count in counts)],
    )


def lookups_of(agents: Sequence[Name], chores: Sequence[Name], origin: Origin) -> tuple[Lookup, Lookup]:
    """Finders of the agents and of the chores, by any name that the file gave them."""
    aliases = origin.emails, origin.agent_ids, origin.agent_names
    return Lookup(agents, "agent", *aliases), Lookup(chores, "chore", origin.titles)


def _json_pairs(listed: Any) -> list[tuple[str, str]]:
    if isinstance(listed, dict) and all(isinstance(held, list) for held in listed.values()):
        listed = [[agent, chore] for agent, held in listed.items() for chore in held]
    if not isinstance(listed, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in listed):
        raise InputError("Give a list of [agent, chore] pairs, or {agent: [chore, ...]}.")
    return [(str(agent), str(chore)) for agent, chore in listed]


def _pair_columns(
    header: list[str], rows: list[list[str]], agents: Lookup, chores: Lookup
) -> tuple[int, Sequence[int], list[int]]:
    """The column of the agents, those of their chores, and any that say whether a line counts.

    Headings narrow the choice, and the names decide. Where all are numbers, the agent comes first.
    """
    columns, about = list(zip(*rows, strict=True)), list(map(heading, header))
    if not columns:
        return 0, [], []
    anywhere = range(len(header) or 2)
    of_agents = [c for c, text in enumerate(about) if text in (*cells.AGENT_HEADINGS, "tail")]
    of_chores = [c for c, text in enumerate(about) if text in (*cells.CHORE_HEADINGS, "head")]
    choices = [pair for pair in product(of_agents or anywhere, of_chores or anywhere) if pair[0] != pair[1]]
    if not (of_agents or of_chores) and all(map(is_number, filter(None, columns[0] + columns[1]))):
        choices = [(0, 1)]
    agent, chore = max(
        choices, key=lambda pair: agents.count(columns[pair[0]]) + chores.count(columns[pair[1]])
    )
    if header:
        return (
            agent,
            [chore],
            [c for c, text in enumerate(about) if c != chore and text in cells.CONFLICT | cells.PIN],
        )
    if not agent and all(chores.count(filter(None, column)) for column in columns[2:]):
        return agent, range(1, len(columns)), []
    return agent, [chore], [2] if len(columns) == 3 and _are_marks(rows, 2) else []


def _are_marks(rows: list[list[str]], start: int) -> bool:
    """Whether the cells from the column `start` on only say yes or no."""
    return all(cell in ("", "0", "1") or cells.is_label(cell) for row in rows for cell in row[start:])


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
    column = column_headed(top, [heading(key) for key in keys])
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


def _number(name: str) -> Hashable:
    try:
        return parse_number(name)
    except InputError:
        return name
