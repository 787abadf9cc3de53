"""Exports with one answer on each line, such as `Bidder,Submission,Bid`."""

import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.files import labels, limits, margins
from bichores.files.formulas import from_text
from bichores.files.grid import ABSENT, BLANK, Answers, Codes, Grid, unpadded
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
    rows, lines = _records(grid, columns, headed, notes)
    agents, agent_of = _numbered(grid, rows[:, columns.agent], rows[:, columns.chore], notes)
    chores, chore_of = _numbered(grid, rows[:, columns.chore], agent_of, notes)
    limits.enforce_shape(len(agents), len(chores))
    if columns.answer is None:
        words, said = ["", "", "listed"], np.full(len(rows), BLANK + 1, np.int32)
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
    categories = ["listed"] if columns.answer is None else []
    return Answers(codes, words, agents, chores, grid.separator, sparse=True, categories=categories)


def _records(grid: Grid, columns: _Columns, headed: bool, notes: list[str]) -> tuple[Codes, NDArray[np.intp]]:
    """The rows that hold an answer, and their line numbers."""
    # Exports that were joined repeat their header.
    kept = (grid.codes != grid.codes[0]).any(axis=1) if headed else np.ones(grid.height, bool)
    if folded(grid.row(-1)[0]) in labels.TOTALS and grid.codes[-1, 0] not in grid.codes[:-1, 0]:
        notes.append("The row of totals was skipped.")
        kept[-1] = False
    rows, lines = grid.codes[kept], grid.lines[kept]
    for kind, column in (("agent", columns.agent), ("chore", columns.chore)):
        for row in np.flatnonzero(rows[:, column] <= BLANK)[:1]:
            raise InputError(f"line {lines[row]}: The {kind} is missing. Fill it in, or delete the line.")
    return rows, lines


def _numbered(grid: Grid, column: Codes, partners: Codes, notes: list[str]) -> tuple[list[str], Codes]:
    """The names in the order in which they first stand, and each line's position among them.

    "Ana" and "ANA" are one name, unless that would give some pair two answers.
    """
    codes, first = np.unique(column, return_index=True)
    codes = codes[np.argsort(first)]
    texts = [from_text(text) for text in grid.texts(codes)]

    def numbered(key: Callable[[str], str]) -> tuple[list[str], Codes]:
        known: dict[str, tuple[int, str]] = {}
        position = np.zeros(len(grid.words), np.int32)
        position[codes] = [known.setdefault(key(text), (len(known), text))[0] for text in texts]
        return [name for _, name in known.values()], position[column]

    def pairs(positions: Codes) -> int:
        return len(np.unique(positions.astype(np.int64) << 32 | partners))

    (names, positions), (fewer, merged) = numbered(str), numbered(_loosely)
    if len(fewer) == len(names) or pairs(merged) < pairs(positions):
        return names, positions
    others = sorted(set(names) - set(fewer))
    notes.append(
        f"Names that differ only in their case or form count as one: {listing(list(map(quoted, others)))}."
    )
    return fewer, merged


def _loosely(name: str) -> str:
    return folded(unicodedata.normalize("NFKC", name)).removesuffix(".")
