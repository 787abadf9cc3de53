"""Where a table begins and ends: its title, its header, and its comments and footnotes."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, headings
from bichores.files.cells import MARKS, Kind, folded, is_label
from bichores.files.headings import heads_names, subject
from bichores.files.options import Options
from bichores.files.spelling import is_number
from bichores.files.tables.grid import ABSENT, BLANK, MOST_LINES, Grid
from bichores.model.exact import quoted

SAMPLED_COLUMNS, _SAMPLED_ROWS = 200, 20
SENTENCE = re.compile(r"[=:]|( \S+){4}")


def wide_table(grid: Grid, options: Options) -> tuple[Grid, bool, bool]:
    """The table within the grid, whether it has a header, and whether its first column looks like names."""
    grid = without_footnote(without_comments(grid))
    last_rows = _Evidence(grid, options, min(_SAMPLED_ROWS, max(grid.height // 3, grid.height > 1)))
    asked = [folded(str(text)) for text in (options.agent_column, options.chore_column) if text]
    top = grid.row_with(*asked) if asked and not any(map(is_number, asked)) else None
    grid = without_title(grid, last_rows.are_names) if top is None else grid.ignoring(range(top), "a title")
    evidence = _Evidence(grid, options, min(_SAMPLED_ROWS, grid.height - 1))
    grid = _with_corner(grid, evidence)
    headed, named = _has_names(grid, evidence, options.transpose)
    headed = headed or top is not None
    if grid.codes[0, -1] == ABSENT:
        # Under a header that is too short, or among mostly shorter rows, the long row is the slip.
        reaches = grid.codes[:, -1] > BLANK
        if headed or (2 * reaches.sum() < grid.height and (grid.codes[:, :-1] > BLANK).all()):
            row = int(reaches.argmax())
            raise InputError(
                f"line {grid.lines[row]}: The row of {quoted(grid.row(row)[0])} has more cells than line "
                f"{grid.lines[0]}. Give every agent one cost for each chore, and quote names with commas."
            )
    return grid, headed, named


def without_title(grid: Grid, are_names: Callable[[list[str]], bool] = lambda _: False) -> Grid:
    """Skip to the first full row if it is a header, or else past the lines that hold one piece of text."""
    filled = grid.codes[: 2 * MOST_LINES] > BLANK
    columns = np.flatnonzero(filled[filled.sum(axis=1) > 1].any(axis=0))
    if not len(columns):
        return grid
    full = np.flatnonzero(filled[:MOST_LINES, columns[1:]].all(axis=1)).tolist()
    for row, texts in enumerate(grid.top[: min(full, default=MOST_LINES)]):
        if filled[row].sum() > max(2, len(columns) / 2) and any(map(heads_names, texts)):
            return grid.ignoring(range(row), "a title")  # This header lacks a heading.
    for row in full[:1]:
        corner, *others = grid.texts(grid.codes[row, columns[:SAMPLED_COLUMNS]])
        if row + 1 in full:
            # A title with commas, or a row of group headings, can be as wide as the table.
            next_corner, *next_others = grid.texts(grid.codes[row + 1, columns[:SAMPLED_COLUMNS]])
            marked, repeats = heads_names(next_corner) or not next_corner, len(set(others)) < len(others)
            is_header = any(map(heads_names, [corner, *others]))
            if marked and (repeats or not is_header) and are_names(next_others):
                return grid.ignoring(range(row + 1), "a title")
        if heads_names(corner) or are_names(others):
            return grid.ignoring(range(row), "a title")
    row = 0
    while row < min(grid.height - 1, MOST_LINES) and _is_caption(grid, row, columns[0]):
        row += 1
    return grid.ignoring(range(row), "a title")


def without_footnote(grid: Grid) -> Grid:
    """A footnote is text that stands alone on its lines, after a blank line or a #.

    Where blanks are answers, such a line is somebody who marked nothing, unless it is a sentence.
    """
    top = grid.height
    while top > max(2, grid.height - MOST_LINES) and _lone_text(grid, top - 1):
        top -= 1
    above = grid.texts(grid.codes[max(0, top - 2) : top, 1:SAMPLED_COLUMNS])
    has_blanks = "" in above or not MARKS.isdisjoint(map(folded, above))
    for row in range(top, grid.height):
        text = _lone_text(grid, row)
        apart = _gap_after(grid, row - 1) and not _is_double_spaced(grid)
        if text.startswith("# ") or (apart and (not has_blanks or SENTENCE.search(text))):
            return grid.ignoring(range(row, grid.height), "a footnote")
    return grid


def without_comments(grid: Grid) -> Grid:
    """Drop the lines that begin with `# ` and hold nothing else."""
    rows = np.array([grid.words[code].startswith("# ") for code in grid.codes[:, 0].tolist()])
    rows[rows] = (grid.codes[rows, 1:] <= BLANK).all(axis=1)
    return grid if rows.all() else grid.ignoring(np.flatnonzero(rows).tolist(), "a comment")


def counts_up(texts: Sequence[str]) -> bool:
    """Whether the texts are consecutive whole numbers."""
    start = int(texts[0]) if texts and re.fullmatch("[0-9]{1,9}", texts[0]) else None
    return start is not None and all(text == str(number) for number, text in enumerate(texts, start))


class _Evidence:
    """Tells names from answers, by comparing them with the cells in the last rows."""

    def __init__(self, grid: Grid, options: Options, rows: int) -> None:
        inside = Counter(grid.texts(grid.codes[grid.height - rows :, 1:SAMPLED_COLUMNS]))
        self.own_words = options.own_words
        self.inside = {folded(text) for text in inside if text}
        numbers = sum(count for text, count in inside.items() if is_number(text))
        words = sum(count for text, count in inside.items() if self._is_word(text))
        if not numbers + words:
            others = grid.texts(grid.codes[:_SAMPLED_ROWS, :SAMPLED_COLUMNS])
            numbers, words = (
                sum(map(is_number, others)),
                len(self.own_words) + sum(map(self._is_word, others)),
            )
        self.numeric = numbers >= words
        self.clutter = {cells.kind_of(text) for text in inside} & {Kind.TIMESTAMP, Kind.ADDRESS}

    def are_names(self, texts: list[str]) -> bool:
        votes = Counter(map(self._is_name, texts[:SAMPLED_COLUMNS]))
        return votes[True] > votes[False]

    def are_numbering(self, texts: list[str]) -> bool:
        """Whether numbers beside an empty corner count the rows or columns, or are unlike every cost."""
        unlike = len(set(texts)) == len(texts) > 1 and self.inside.isdisjoint(texts)
        return unlike or (counts_up(texts) and texts[0] in ("0", "1"))

    def _is_word(self, text: str) -> bool:
        return cells.kind_of(text, self.own_words) is Kind.WORD

    def _is_name(self, text: str) -> bool | None:
        word = folded(text)
        if (
            word in self.inside
            or word in self.own_words
            or word in cells.CONFLICT
            or cells.kind_of(text) in self.clutter
        ):
            return False
        if not word or word in cells.VOID or word in cells.PIN:
            return None
        if is_number(text):
            return True if not self.numeric else None if len(word) > 2 else False
        return True if self.numeric or not is_label(text) else None if len(word) == 1 else False


def _has_names(grid: Grid, evidence: _Evidence, transpose: bool) -> tuple[bool, bool]:
    """Whether the first row names the columns, and whether the first column names the rows."""
    corner, *top = grid.texts(grid.codes[0, :SAMPLED_COLUMNS])
    side = grid.texts(grid.codes[1:SAMPLED_COLUMNS, 0])
    if heads_names(corner):
        return True, True
    if not corner:
        header, named = evidence.are_names(top), evidence.are_names(side)
        numbered = evidence.are_numbering(top) and evidence.are_numbering(side)
        both = (header or named or numbered) and all(top) and all(side)
        return both or header, both or named
    # A corner that is an answer votes against names. One that is a name may belong to either edge.
    is_name = evidence.are_names([corner])
    votes = [] if is_name else [corner]
    header, named = evidence.are_names(top + votes), evidence.are_names(side + votes)
    if subject(corner) in headings.CHORES and (named or (transpose and header)):
        return True, True
    if is_name and not header and not named:
        as_header, as_names = evidence.are_names([corner, *top]), evidence.are_names([corner, *side])
        return as_header and bool(side), as_names and bool(top)
    return header or any(heads_names(text) and folded(text) not in evidence.inside for text in top), named


def _with_corner(grid: Grid, evidence: _Evidence) -> Grid:
    """R writes a header that lacks the cell above the names."""
    top = grid.codes[0]
    if grid.height == 1 or top[-1] != ABSENT or top[:-1].min(initial=BLANK + 1) <= BLANK:
        return grid
    corner = grid.texts(top[:1])[0]
    if heads_names(corner) or grid.codes[1:, -1].min() == ABSENT:
        return grid
    if not evidence.are_names(grid.row(0)[1:] or [corner]) or not evidence.are_names(grid.column(0)[1:]):
        return grid
    return replace(grid, codes=np.vstack([[BLANK, *top[:-1]], grid.codes[1:]]).astype(np.int32))


def _is_caption(grid: Grid, row: int, first_column: int) -> bool:
    """Text alone on its line may also head a single chore, or be somebody who marked nothing."""
    if not _lone_text(grid, row):
        return False
    if _gap_after(grid, row) and not _is_double_spaced(grid):
        return True
    last = set(map(folded, grid.texts(grid.codes[-3:, first_column + 1 : SAMPLED_COLUMNS])))
    return int(grid.codes[row].argmax()) <= first_column and not last <= {"", *MARKS}


def _lone_text(grid: Grid, row: int) -> str:
    codes = grid.codes[row][grid.codes[row] > BLANK]
    text = grid.texts(codes)[0] if len(codes) == 1 else ""
    return "" if is_number(text) or is_label(text) else text


def _gap_after(grid: Grid, row: int) -> bool:
    return row + 1 < grid.height and bool(grid.lines[row + 1] > grid.lines[row] + 1)


def _is_double_spaced(grid: Grid) -> bool:
    return grid.height > 2 and bool((np.diff(grid.lines) > 1).all())
