"""Taking away what stands around a table: titles, footnotes, totals and columns of remarks."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bichores.errors import InputError
from bichores.files import labels
from bichores.files.grid import BLANK, Codes, Grid
from bichores.files.spellings import Spelling, is_date, is_number
from bichores.model.exact import quoted
from bichores.model.names import counted

MOST_LINES = 30
"""How many lines a title or a footnote may have."""
_WIDEST_REARRANGED = 200
_SENTENCE = re.compile(r"[=:]|( \S+){4}")


def below(grid: Grid, header: int, notes: list[str]) -> Grid:
    """The grid from the row `header` down."""
    if not header:
        return grid
    notes.append(f"{_lines(grid, 0, header)} skipped as a title.")
    return grid.with_rows(slice(header, None))


def without_title(grid: Grid, are_names: Callable[[list[str]], bool], notes: list[str]) -> Grid:
    """Skip to the first full row if it is a header, or else past the lines that hold one piece of text."""
    filled = grid.codes[: 2 * MOST_LINES] > BLANK
    counts = filled.sum(axis=1)
    columns = np.flatnonzero(filled[counts > 1].any(axis=0))
    if not len(columns):
        return grid
    full = np.flatnonzero(filled[:MOST_LINES, columns[1:]].all(axis=1)).tolist()
    for row in full[:1]:
        corner, *cells = grid.texts(grid.codes[row, columns])
        if row + 1 in full and corner and not labels.heads_names(corner):
            # A title with commas can be as wide as the table.
            next_corner, *next_cells = grid.texts(grid.codes[row + 1, columns])
            marked = not next_corner or labels.heads_names(next_corner)
            if marked and are_names(next_cells):
                return below(grid, row + 1, notes)
        if labels.heads_names(corner) or are_names(cells):
            return below(grid, row, notes)
    row = 0
    while row < min(grid.height - 1, MOST_LINES) and _is_caption(grid, row, columns[0]):
        row += 1
    return below(grid, row, notes)


def without_footnote(grid: Grid, notes: list[str]) -> Grid:
    """A footnote is text that stands alone on its lines, after a blank line or a #.

    Where blanks are answers, such a line is somebody who marked nothing, unless it is a sentence.
    """
    top = grid.height
    while top > max(2, grid.height - MOST_LINES) and _lone_text(grid, top - 1):
        top -= 1
    cells = grid.texts(grid.codes[max(0, top - 2) : top, 1:_WIDEST_REARRANGED])
    has_blanks = "" in cells or not labels.MARKS.isdisjoint(map(labels.folded, cells))
    for row in range(top, grid.height):
        text = _lone_text(grid, row)
        apart = _gap_after(grid, row - 1) and not _is_double_spaced(grid)
        if text.startswith("# ") or (apart and (not has_blanks or _SENTENCE.search(text))):
            notes.append(f"{_lines(grid, row, grid.height)} skipped as a footnote.")
            return grid.with_rows(slice(row))
    return grid


def without_comments(grid: Grid, notes: list[str]) -> Grid:
    """Drop the lines that begin with `# ` and hold nothing else."""
    rows = np.array([grid.words[code].startswith("# ") for code in grid.codes[:, 0].tolist()])
    rows[rows] = (grid.codes[rows, 1:] <= BLANK).all(axis=1)
    if rows.all() or not rows.any():
        return grid
    notes.append(f"{counted(int(rows.sum()), 'comment line')} skipped.")
    return grid.with_rows(~rows)


def with_names_first(grid: Grid, in_own_words: bool, notes: list[str]) -> Grid:
    """Move the names to the first column, over any running numbers that stand there.

    Where answers may be any words, only a heading such as "Name" tells the names from them.
    """
    header = grid.texts(grid.codes[0, :_WIDEST_REARRANGED])
    column = labels.column_headed(header, labels.AGENT_HEADINGS)
    if column is None and grid.height > 2 and not in_own_words and not _holds_names(grid, 0):
        column = next((column for column in range(len(header)) if _holds_names(grid, column)), None)
    if not column or not _holds_names(grid, column) or any(map(is_number, header)):
        return grid
    numbering = labels.heading(header[0]) in labels.INDEX_HEADINGS or not header[0]
    skipped = f", and the column {quoted(header[0])} was skipped" if numbering else ""
    notes.append(f"The names were taken from the column {quoted(header[column])}{skipped}.")
    others = np.delete(np.arange(grid.width), [0, column] if numbering else column)
    return replace(grid, codes=grid.codes[:, [column, *others]])


def without_remarks(grid: Grid, notes: list[str]) -> Grid:
    """Drop the later columns that are headed "Notes", "Timestamp" or the like, and hold no answer."""
    outer = sorted({*range(1, min(grid.width, 4)), *range(max(grid.width - 3, 1), grid.width)})
    remarks = [column for column in outer if grid.height > 1 and _holds_remarks(grid, column)]
    notes.extend(f"The column {quoted(name)} was skipped." for name in grid.texts(grid.codes[0, remarks]))
    return replace(grid, codes=np.delete(grid.codes, remarks, axis=1)) if remarks else grid


def without_totals(grid: Grid, notes: list[str]) -> Grid:
    """Drop a last row or column that is named "Total", and does add up."""
    if grid.height > 2 and grid.width > 1 and _is_total(grid, grid.codes[-1, 0], grid.codes[1:, 1]):
        notes.append("The row of totals was skipped.")
        grid = grid.with_rows(slice(-1))
    if grid.height > 1 and grid.width > 2 and _is_total(grid, grid.codes[0, -1], grid.codes[1, 1:]):
        notes.append("The column of totals was skipped.")
        grid = replace(grid, codes=grid.codes[:, :-1])
    return grid


def _is_total(grid: Grid, name: np.int32, line: Codes) -> bool:
    if labels.folded(grid.words[name]).rstrip(":") not in labels.TOTALS:
        return False
    *cells, total = texts = grid.texts(line)
    if not all(map(is_number, cells)):
        return is_number(total) and not any(map(is_number, cells))
    spelling = Spelling(set(texts), grid.separator)
    try:
        return sum(map(spelling.number, cells)) == spelling.number(total)
    except InputError:
        return False


def _holds_names(grid: Grid, column: int) -> bool:
    cells = grid.texts(grid.codes[1:MOST_LINES, column])
    if len(set(cells)) < len(cells) or all(labels.folded(cell) in labels.MISSING for cell in cells):
        return False
    answers = sum(not cell or is_number(cell) or is_date(cell) or labels.is_label(cell) for cell in cells)
    return 2 * answers < len(cells)


def _holds_remarks(grid: Grid, column: int) -> bool:
    if labels.heading(grid.words[grid.codes[0, column]]) not in labels.REMARK_HEADINGS:
        return False
    cells = set(grid.column(column)[1:])
    if cells == {""}:  # In a table of marks, this is a chore that nobody picked.
        return bool((np.delete(grid.codes[1:MOST_LINES, 1:], column - 1, axis=1) > BLANK).all())
    others = set(grid.texts(np.delete(grid.codes[1:MOST_LINES], column, axis=1)))
    return not any(is_number(cell) or labels.is_label(cell) or cell in others for cell in cells - {""})


def _is_caption(grid: Grid, row: int, first_column: int) -> bool:
    """Text alone on its line may also head a single chore, or be somebody who marked nothing."""
    if not _lone_text(grid, row):
        return False
    if _gap_after(grid, row) and not _is_double_spaced(grid):
        return True
    last = set(map(labels.folded, grid.texts(grid.codes[-3:, first_column + 1 : _WIDEST_REARRANGED])))
    return int(grid.codes[row].argmax()) <= first_column and not last <= {"", *labels.MARKS}


def _lone_text(grid: Grid, row: int) -> str:
    codes = grid.codes[row][grid.codes[row] > BLANK]
    text = grid.texts(codes)[0] if len(codes) == 1 else ""
    return "" if is_number(text) or labels.is_label(text) else text


def _gap_after(grid: Grid, row: int) -> bool:
    return row + 1 < grid.height and bool(grid.lines[row + 1] > grid.lines[row] + 1)


def _is_double_spaced(grid: Grid) -> bool:
    return grid.height > 2 and bool((np.diff(grid.lines) > 1).all())


def _lines(grid: Grid, start: int, stop: int) -> str:
    first = quoted(", ".join(filter(None, grid.row(start))))
    more = f" and {counted(stop - start - 1, 'more line')} were" if stop > start + 1 else " was"
    return f"Line {grid.lines[start]} ({first}){more}"
