"""Taking away what stands around a table: titles, footnotes, totals and columns of remarks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bichores.errors import InputError
from bichores.files import labels
from bichores.files.grid import BLANK, Codes, Grid
from bichores.files.spellings import Spelling, is_number
from bichores.model.exact import quoted
from bichores.model.names import counted

MOST_LINES = 30
"""How many lines a title or a footnote may have."""


def below(grid: Grid, header: int, notes: list[str]) -> Grid:
    """The grid from the row `header` down."""
    if not header:
        return grid
    notes.append(f"{_lines(grid, 0, header)} skipped as a title.")
    return grid.with_rows(slice(header, None))


def without_title(grid: Grid, is_header: Callable[[list[str]], bool], notes: list[str]) -> Grid:
    """Skip to the first full row if it is a header, or else past the lines that hold one piece of text."""
    filled = grid.codes[: 2 * MOST_LINES] > BLANK
    counts = filled.sum(axis=1)
    columns = np.flatnonzero(filled[counts > 1].any(axis=0))
    if not len(columns):
        return grid
    full = np.flatnonzero(filled[:MOST_LINES, columns[1:]].all(axis=1)).tolist()
    for row in full[:1]:
        # A title with commas can be as wide as the table, but then a blank line follows it.
        if row + 1 in full and _gap_after(grid, row) and is_header(grid.texts(grid.codes[row + 1, columns])):
            return below(grid, row + 1, notes)
        if row and is_header(grid.texts(grid.codes[row, columns])):
            return below(grid, row, notes)
    row = 0
    while row < min(grid.height - 1, MOST_LINES) and _is_caption(
        grid, row, columns[0], _gap_after(grid, row)
    ):
        row += 1
    return below(grid, row, notes)


def without_footnote(grid: Grid, notes: list[str]) -> Grid:
    """A footnote is text that stands alone on its lines, after a blank line or a #."""
    start = top = grid.height
    while top > max(2, grid.height - MOST_LINES) and _lone_text(grid, top - 1):
        top -= 1
        if _lone_text(grid, top).startswith("#") or (
            _gap_after(grid, top - 1) and not _is_double_spaced(grid)
        ):
            start = top
    if start == grid.height:
        return grid
    notes.append(f"{_lines(grid, start, grid.height)} skipped as a footnote.")
    return grid.with_rows(slice(start))


def without_comments(grid: Grid, notes: list[str]) -> Grid:
    """Drop the lines that begin with `# ` and hold nothing else."""
    starts = [code for code in np.unique(grid.codes[:, 0]).tolist() if grid.words[code].startswith("# ")]
    rows = np.isin(grid.codes[:, 0], starts)
    rows[rows] = (grid.codes[rows, 1:] <= BLANK).all(axis=1)
    if rows.all() or not rows.any():
        return grid
    notes.append(f"{counted(int(rows.sum()), 'comment line')} skipped.")
    return grid.with_rows(~rows)


def without_remarks(grid: Grid, notes: list[str]) -> Grid:
    """Drop the outer columns that are headed "Notes", "Timestamp" or the like, and hold no answer."""
    edges = sorted({*range(min(grid.width, 4)), *range(max(grid.width - 3, 0), grid.width)})
    remarks = [column for column in edges if grid.height > 1 and _holds_remarks(grid, column)]
    headings = grid.texts(grid.codes[0, edges])
    if labels.column_headed(headings, labels.AGENT_HEADINGS) in remarks:  # Addresses serve as names.
        remarks.remove(labels.column_headed(headings, labels.AGENT_HEADINGS) or 0)
    if not remarks or len(remarks) == grid.width:
        return grid
    notes.extend(f"The column {quoted(name)} was skipped." for name in grid.texts(grid.codes[0, remarks]))
    return replace(grid, codes=np.delete(grid.codes, remarks, axis=1))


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


def _holds_remarks(grid: Grid, column: int) -> bool:
    if labels.heading(grid.words[grid.codes[0, column]]) not in labels.REMARK_HEADINGS:
        return False
    cells = set(grid.column(column)[1:])
    if cells == {""}:  # In a table of marks, this is a chore that nobody picked.
        return bool((np.delete(grid.codes[1:MOST_LINES, 1:], column - 1, axis=1) > BLANK).all())
    others = grid.texts(np.unique(np.delete(grid.codes[1:MOST_LINES], column, axis=1)))
    return not any(is_number(cell) or labels.is_label(cell) or cell in others for cell in cells - {""})


def _is_caption(grid: Grid, row: int, first_column: int, gap_after: bool) -> bool:
    """In a table of marks, a name alone on its line is somebody who marked nothing."""
    if not _lone_text(grid, row):
        return False
    column = int(grid.codes[row].argmax())
    if column > first_column:
        return gap_after and not _is_double_spaced(grid)
    return gap_after or bool(
        (grid.codes[-1] > BLANK).sum() == (grid.codes[-MOST_LINES:] > BLANK).sum(1).max()
    )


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
