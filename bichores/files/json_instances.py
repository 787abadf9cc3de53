"""Instances in JSON: a matrix with or without names, `{agent: {chore: cost}}`, or a list of records."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.documents import require_known_version
from bichores.files.grid import Answers, Codes, Grid, Vocabulary
from bichores.model.exact import quoted
from bichores.model.names import Name, distinct_names, positions

_SHAPES = '{"agents": [...], "chores": [...], "costs": [[...]]}, a matrix or {agent: {chore: cost}}'


def json_answers(document: Any, transpose: bool, notes: list[str]) -> Answers:
    """With `transpose`, the rows are chores, but "agents", "chores" and "conflicts" keep their meaning."""
    if isinstance(document, dict) and document.get("format") == "bichores certificate":
        raise InputError("This is a certificate, not an instance. Check it with bichores verify.")
    fields = _fields(document)
    require_known_version(fields)
    if "weights" in fields:
        notes.append('The "weights" in the file were not used. Give them with --weights.')
    row_key, column_key = ("chores", "agents") if transpose else ("agents", "chores")
    answers = _table(fields["costs"], _names(fields, row_key), _names(fields, column_key), transpose)
    answers = answers.transposed() if transpose else answers
    n, m = answers.codes.shape
    agents, chores = distinct_names(answers.agents, n, "agent"), distinct_names(answers.chores, m, "chore")
    if not (pairs := fields.get("conflicts")):
        return answers
    if not isinstance(pairs, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise InputError('"conflicts" must be a list of [agent, chore] pairs.')
    conflicts = np.zeros((n, m), bool)
    rows = positions((agent for agent, _ in pairs), agents, "agent")
    conflicts[rows, positions((chore for _, chore in pairs), chores, "chore")] = True
    return replace(answers, conflicts=conflicts)


def records_grid(document: Any) -> Grid | None:
    """A list of objects is a table with their keys as its header."""
    if not isinstance(document, list) or set(map(type, document)) != {dict}:
        return None
    header = list(dict.fromkeys(key for record in document for key in record))
    limits.CELLS.enforce(len(document) * len(header))
    vocabulary = Vocabulary()
    rows = [header, *([record.get(key) for key in header] for record in document)]
    grid = Grid(_coded(rows, len(header), vocabulary), vocabulary.words, np.arange(len(rows))).with_rows(
        slice(None)
    )
    return grid if grid.width else None


def _fields(document: Any) -> dict[str, Any]:
    """An agent called "costs" is told from the key by what it holds."""
    if isinstance(document, dict):
        fields = {key.strip().lower(): value for key, value in document.items()}
        costs = fields.get("costs")
        rows = costs.values() if isinstance(costs, dict) else costs if isinstance(costs, list) else []
        if any(isinstance(row, list | dict) for row in rows):
            return fields
        if "costs" in fields and (not costs or not {"agents", "chores", "version"}.isdisjoint(fields)):
            return fields
        if "bundles" in fields or {"agents", "chores"} <= fields.keys():
            raise InputError(f'There are no "costs". An instance is {_SHAPES}.')
    return {"costs": document}


def _names(fields: dict[str, Any], key: str) -> list[Name] | None:
    names = fields.get(key)
    if names is not None and not (isinstance(names, list) and set(map(type, names)) <= {str, int}):
        raise InputError(f'"{key}" must be a list of names, each a text or a whole number.')
    return names


def _table(
    costs: Any, down: Sequence[Name] | None, across: Sequence[Name] | None, transpose: bool
) -> Answers:
    if isinstance(costs, dict):
        _require_same(costs, down)
        down = list(costs) if down is None else down
        costs = [costs[str(name)] for name in down]
    if not isinstance(costs, list):
        raise InputError(f"An instance is {_SHAPES}, not {quoted(costs)}.")
    rows: Iterable[Any] = costs
    if set(map(type, costs)) == {dict}:
        keys = dict.fromkeys(key for row in costs for key in row)
        _require_same(keys, across)
        across = list(keys) if across is None else across
        order = list(map(str, across))
        width, rows = len(order), (list(map(row.get, order)) for row in costs)
    else:
        width = _width(costs, down if down and len(down) == len(costs) else range(len(costs)), across)
    limits.enforce_shape(len(costs), width, transpose=transpose)
    vocabulary = Vocabulary()
    return Answers(_coded(list(rows), width, vocabulary), vocabulary.words, down, across)


def _require_same(keys: dict[str, Any], listed: Sequence[Name] | None) -> None:
    if listed is not None and (odd := set(map(str, listed)) ^ keys.keys()):
        raise InputError(f'{quoted(min(odd))} must stand both in "costs" and in the list of names.')


def _width(rows: list[Any], names: Sequence[Name], columns: Sequence[Name] | None) -> int:
    for name, row in zip(names, rows, strict=True):
        if not isinstance(row, list):
            raise InputError(f"row {quoted(name)}: {quoted(row)} is not a list of costs. Give {_SHAPES}.")
        if len(row) != len(rows[0]):
            raise InputError(
                f"row {quoted(name)} has {len(row):,} costs, but row {quoted(names[0])} has "
                f"{len(rows[0]):,}. Give every agent one cost for each chore."
            )
    return len(rows[0] if rows else columns or ())


def _coded(rows: list[list[Any]], width: int, vocabulary: Vocabulary) -> Codes:
    codes = np.empty((len(rows), width), np.int32)
    for index, row in enumerate(rows):
        if not set(map(type, row)).isdisjoint((bool, list, dict)):  # True would pass for 1.
            row = [json.dumps(cell) if isinstance(cell, bool | list | dict) else cell for cell in row]
        codes[index] = np.fromiter(map(vocabulary.__getitem__, row), np.int32, width)
    return codes
