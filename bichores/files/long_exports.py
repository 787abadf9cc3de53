"""Exports with one answer on each line, such as `Bidder,Submission,Bid`."""

from typing import NamedTuple

import numpy as np

from bichores.errors import InputError
from bichores.files import labels, limits, margins
from bichores.files.formulas import from_text
from bichores.files.grid import ABSENT, BLANK, Answers, Codes, Grid, Vocabulary, unpadded
from bichores.files.labels import column_headed, folded, is_label
from bichores.files.spellings import is_number
from bichores.model.exact import quoted
from bichores.model.names import listing

_MOST_COLUMNS, _SAMPLED_ROWS = 30, 1000


class _Columns(NamedTuple):
    agent: int
    chore: int
    answer: int | None
    """Without one, each line picks a chore."""


def long_answers(grid: Grid, transpose: bool, notes: list[str]) -> Answers | None:
    """None unless the grid is such an export, by its headings or else by its shape.

    Headings say which column is which. Without them the agent comes first, or with `transpose` the chore.
    """
    if grid.width > _MOST_COLUMNS:
        return None
    for row in range(min(grid.height, margins.MOST_LINES)):
        if _by_headings(grid, row):
            grid = margins.without_footnote(margins.below(grid, row, notes), notes)
            return _pivoted(grid, _by_headings(grid, 0) or _Columns(0, 1, None), True, notes)
    skipped: list[str] = []
    grid = margins.without_footnote(margins.without_title(grid, lambda _: False, skipped), skipped)
    if not _has_the_shape(grid):
        return None
    notes += skipped
    first, *others = map(folded, grid.texts(grid.codes[:_SAMPLED_ROWS, 2]))
    headed = bool(first) and not (is_number(first) or is_label(first) or first in others)
    return _pivoted(grid, _Columns(1, 0, 2) if transpose else _Columns(0, 1, 2), headed, notes)


def _by_headings(grid: Grid, row: int) -> _Columns | None:
    header = grid.row(row)
    agent = column_headed(header, labels.AGENT_HEADINGS)
    chore = column_headed(header, labels.CHORE_HEADINGS)
    answer = column_headed(header, labels.ANSWER_HEADINGS)
    if agent is None or chore is None:
        return None
    if answer is not None:
        return _Columns(agent, chore, answer)
    # "Name,Paper,Glass" is a table of two chores, unless names repeat or the cells are no answers.
    rest = [column for column, cell in enumerate(header) if cell and column not in (agent, chore)]
    sample = grid.codes[row + 1 : row + _SAMPLED_ROWS]
    agents, chores = grid.texts(sample[:, agent]), grid.texts(sample[:, chore])
    if len(rest) > 1 or all(is_label(cell) or not cell for cell in chores):
        return None
    if len(set(agents)) == len(agents) and any(map(is_number, chores)):
        return None
    return _Columns(agent, chore, rest[0] if rest else None)


def _has_the_shape(grid: Grid) -> bool:
    """Three columns, where names repeat in the first, and the second holds no answers like the third."""
    if grid.width != 3 or grid.height < 2:
        return False
    agents, chores, answers = (grid.texts(grid.codes[:, column][-_SAMPLED_ROWS:]) for column in range(3))
    if len(set(agents)) == len(agents) and len(set(chores)) == len(chores):
        return False
    chores, answers = chores[1:], answers[1:]
    if not all(chores) or any(map(is_label, agents[1:] + chores)) or not set(chores).isdisjoint(answers):
        return False
    in_words = any(map(is_label, answers)) and not any(map(is_number, answers))
    return in_words or not any(is_number(cell) or folded(cell) in labels.MISSING for cell in chores)


def _pivoted(grid: Grid, columns: _Columns, headed: bool, notes: list[str]) -> Answers:
    used = [column for column in columns if column is not None]
    headings = [quoted(grid.row(0)[column]) if headed else str(column + 1) for column in used]
    roles = listing(["agent", "chore", "answer"][: len(used)])
    notes.append(f"Each line is one answer: the columns {listing(headings)} were read as {roles}.")
    rows, lines = grid.codes[int(headed) :], grid.lines[int(headed) :]
    if headed:  # Exports that were joined repeat their header.
        kept = (rows != grid.codes[0]).any(axis=1)
        rows, lines = rows[kept], lines[kept]
    for kind, column in zip(("agent", "chore"), columns, strict=False):
        for row in np.flatnonzero(rows[:, column] <= BLANK)[:1]:
            raise InputError(f"line {lines[row]}: The {kind} is missing. Fill it in, or delete the line.")
    agents, agent_of = _numbered(grid, rows[:, columns.agent])
    chores, chore_of = _numbered(grid, rows[:, columns.chore])
    limits.enforce_shape(len(agents), len(chores))
    if columns.answer is None:
        words, said = ["", "", "listed"], np.full(len(rows), 2, np.int32)
    else:
        words, said = grid.words, np.maximum(rows[:, columns.answer], BLANK)
    codes = np.full((len(agents), len(chores)), ABSENT, np.int32)
    codes[agent_of, chore_of] = said
    for row in np.flatnonzero(codes[agent_of, chore_of] != said):
        both = unpadded(words[said[row]]), unpadded(words[codes[agent_of[row], chore_of[row]]])
        if folded(both[0]) != folded(both[1]):
            raise InputError(
                f"line {lines[row]}: {quoted(agents[agent_of[row]])} answers both {quoted(both[0])} and, on "
                f"another line, {quoted(both[1])} for {quoted(chores[chore_of[row]])}. Delete one of them."
            )
    _note_near_twins(agents, notes)
    _note_near_twins(chores, notes)
    categories = words[2:] if columns.answer is None else []
    return Answers(codes, words, agents, chores, grid.separator, sparse=True, categories=categories)


def _numbered(grid: Grid, column: Codes) -> tuple[list[str], Codes]:
    """The names in the order in which they first stand, and each line's position among them."""
    codes, first = np.unique(column, return_index=True)
    codes = codes[np.argsort(first)]
    names, position = Vocabulary(), np.zeros(len(grid.words), np.int32)
    position[codes] = [names[text] - BLANK - 1 for text in grid.texts(codes)]
    return list(map(from_text, names)), position[column]


def _note_near_twins(names: list[str], notes: list[str]) -> None:
    first: dict[str, str] = {}
    for name in names:
        if (twin := first.setdefault(folded(name), name)) != name:
            notes.append(f"{quoted(twin)} and {quoted(name)} were read as two names.")
            return
