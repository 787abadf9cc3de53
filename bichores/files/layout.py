"""A table with one row for each agent: whether its first row and first column are names."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bichores.errors import InputError
from bichores.files import labels, limits, margins
from bichores.files.formulas import from_text
from bichores.files.grid import ABSENT, BLANK, Answers, Grid
from bichores.files.labels import folded, is_label
from bichores.files.spellings import is_number
from bichores.model.exact import quoted

_SAMPLED_ROWS, _SAMPLED_NAMES = 20, 200


class _Evidence:
    """Tells names from answers, by comparing them with the cells in the last rows."""

    def __init__(self, grid: Grid, low: Sequence[str], rows: int) -> None:
        inside = Counter(grid.texts(grid.codes[grid.height - rows :, 1:_SAMPLED_NAMES]))
        self.low = {folded(label) for label in low if not is_number(label)}
        self.inside = {folded(text) for text in inside if text}
        numbers = sum(count for text, count in inside.items() if is_number(text))
        words = sum(count for text, count in inside.items() if self._is_word(text))
        if not numbers + words:
            others = grid.texts(grid.codes[:_SAMPLED_ROWS, :_SAMPLED_NAMES])
            numbers, words = sum(map(is_number, others)), len(self.low) + sum(map(self._is_word, others))
        self.numeric = numbers >= words

    def are_names(self, cells: list[str]) -> bool:
        votes = Counter(map(self._is_name, cells[:_SAMPLED_NAMES]))
        return votes[True] > votes[False]

    def _is_word(self, text: str) -> bool:
        return folded(text) in self.low or (is_label(text) and folded(text) not in labels.CONFLICT)

    def _is_name(self, text: str) -> bool | None:
        word = folded(text)
        if word in self.inside or word in self.low or word in labels.CONFLICT:
            return False
        if not word or word in labels.MISSING:
            return None
        if is_number(text):
            return True if not self.numeric else None if len(word) > 2 else False
        return True if self.numeric or not is_label(text) else None if len(word) == 1 else False


def wide_answers(grid: Grid, low: Sequence[str], transpose: bool, notes: list[str]) -> Answers:
    grid = margins.without_footnote(margins.without_comments(grid, notes), notes)
    last_rows = _Evidence(grid, low, min(_SAMPLED_ROWS, max(grid.height // 3, grid.height > 1)))
    grid = margins.without_title(grid, last_rows.are_names, notes)
    grid = margins.with_names_first(grid, bool(last_rows.low), notes)
    grid = margins.without_totals(margins.without_remarks(grid, notes), notes)
    limits.enforce_shape(grid.height - 1, grid.width - 1, transpose=transpose)
    evidence = _Evidence(grid, low, min(_SAMPLED_ROWS, grid.height - 1))
    grid = _with_corner(grid, evidence)
    header, named = _has_names(grid, evidence, transpose)
    _require_equal_rows(grid, header)
    row_kind, column_kind = ("chore", "agent") if transpose else ("agent", "chore")
    answers = Answers(
        grid.codes[header:, named:],
        grid.words,
        agents=_names(grid, row_kind, header, across=False) if named else None,
        chores=_names(grid, column_kind, named, across=True) if header else None,
        separator=grid.separator,
    )
    corner = grid.texts(grid.codes[0, :1])[0]
    if not header:
        notes.append(f"The first row holds no names, so the {column_kind}s are numbered from 0.")
    if not named:
        first = f" and {quoted(corner)} is the first {column_kind}" * header
        notes.append(f"The first column holds no names, so the {row_kind}s are numbered from 0{first}.")
    if not (header and named) and grid.codes.min() <= BLANK:
        notes.append("A row or column with no name and no answer cannot be seen, and is left out.")
    if header and named and labels.heading(corner) in labels.CHORE_HEADINGS and not transpose:
        notes.append(
            f"The rows under {quoted(corner)} were read as agents. If they are chores, add --transpose."
        )
    return answers


def _has_names(grid: Grid, evidence: _Evidence, transpose: bool) -> tuple[bool, bool]:
    """Whether the first row names the columns, and whether the first column names the rows."""
    corner, *top = grid.texts(grid.codes[0, :_SAMPLED_NAMES])
    side = grid.texts(grid.codes[1:_SAMPLED_NAMES, 0])
    if labels.heads_names(corner):
        return True, True
    if not corner:
        header, named = evidence.are_names(top), evidence.are_names(side)
        numbered = _are_numbering(top, evidence) and _are_numbering(side, evidence)
        both = (header or named or numbered) and all(top) and all(side)
        return both or header, both or named
    # A corner that is an answer votes against names. One that is a name may belong to either edge.
    is_name = evidence.are_names([corner])
    votes = [] if is_name else [corner]
    header, named = evidence.are_names(top + votes), evidence.are_names(side + votes)
    about_chores = labels.heading(corner) in labels.CHORE_HEADINGS
    if about_chores and (named or (transpose and header)):
        return True, True
    if is_name and not header and not named:
        as_header, as_names = evidence.are_names([corner, *top]), evidence.are_names([corner, *side])
        return as_header and bool(side), as_names and bool(top)
    return header, named


def _are_numbering(cells: list[str], evidence: _Evidence) -> bool:
    """Whether numbers under an empty corner count the rows or columns, or are unlike every cost."""
    counting = any(cells == [str(number + start) for number in range(len(cells))] for start in (0, 1))
    return bool(cells) and (
        counting or (len(set(cells)) == len(cells) > 1 and evidence.inside.isdisjoint(cells))
    )


def _with_corner(grid: Grid, evidence: _Evidence) -> Grid:
    """R writes a header that lacks the cell above the names."""
    top = grid.codes[0]
    if grid.height == 1 or top[-1] != ABSENT or top[:-1].min(initial=BLANK + 1) <= BLANK:
        return grid
    corner = grid.texts(top[:1])[0]
    if labels.heads_names(corner) or grid.codes[1:, -1].min() == ABSENT:
        return grid
    if not evidence.are_names(grid.row(0)[1:] or [corner]) or not evidence.are_names(grid.column(0)[1:]):
        return grid
    return replace(grid, codes=np.vstack([[BLANK, *top[:-1]], grid.codes[1:]]).astype(np.int32))


def _require_equal_rows(grid: Grid, header: bool) -> None:
    """Under a header that is too short, or among mostly shorter rows, the long row is the slip."""
    if grid.codes[0, -1] != ABSENT:
        return
    reaches = grid.codes[:, -1] > BLANK
    if header or (2 * reaches.sum() < grid.height and (grid.codes[:, :-1] > BLANK).all()):
        row = int(reaches.argmax())
        raise InputError(
            f"line {grid.lines[row]}: The row of {quoted(grid.row(row)[0])} has more cells than line "
            f"{grid.lines[0]}. Give every agent one cost for each chore, and quote names with commas."
        )


def _names(grid: Grid, kind: str, start: int, *, across: bool) -> list[str]:
    names = (grid.row(0) if across else grid.column(0))[start:]
    if "" in names:
        index = names.index("")
        after = f"after {quoted(names[index - 1])}" if index else "at the start"
        line = grid.lines[0 if across else start + index]
        raise InputError(f"line {line}: The {kind} {after} has no name. Name it, or delete its cells.")
    return list(map(from_text, names))
