"""Polls of dates, as Doodle, Framadate and their like export them.

Several rows head the columns: a month, a day and a time, or the rows `from` and `to`. A month or a day stands
only over its first column. Below the participants there may be a row of counts.
"""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from bichores.files.answers import Answers
from bichores.files.cells import Kind, folded, heads_names, is_moment, kind_of, words
from bichores.files.options import Options
from bichores.files.tables.grid import BLANK, Grid
from bichores.files.tables.roles import is_clutter
from bichores.files.tables.wide import wide_answers

_CAPTIONS = words("from, to, start, end, date, day, time, month, week")


def read(grid: Grid, options: Options) -> Answers | None:
    first = 0
    while first < len(grid.top) and not _heads_dates(grid.top[first]):
        if sum(map(bool, grid.top[first])) > 2 and _holds_answers(grid.top[first], options):
            return None
        first += 1
    stop = first + 1
    while (
        stop < len(grid.top)
        and _is_caption(grid.top[stop][0])
        and not _holds_answers(grid.top[stop], options)
    ):
        stop += 1
    if stop == first + 1:
        return None
    headings = _joined([grid.row(row) for row in range(first, stop)])
    header = [len(grid.words) + column if text else BLANK for column, text in enumerate(headings)]
    titles = grid.ignoring(range(first), "a title").ignored
    codes = np.vstack([header, grid.codes[stop:]]).astype(np.int32)
    table = replace(
        grid, codes=codes, words=[*grid.words, *headings], lines=grid.lines[stop - 1 :], ignored=titles
    )
    return wide_answers(table.with_rows(slice(None)), options)


def _joined(rows: list[list[str]]) -> list[str]:
    """One heading for each column. In all rows but the last, a heading holds until the next one."""
    spread = [[row[0], *accumulate(row[1:], lambda left, text: text or left)] for row in rows[:-1]]
    headings = []
    for own, inherited in zip(zip(*rows, strict=True), zip(*spread, rows[-1], strict=True), strict=True):
        other = next(filter(is_clutter, own), "")
        headings.append(other or " ".join(dict.fromkeys(filter(None, inherited))) * any(own))
    return [headings[0] if heads_names(headings[0]) else "Name", *headings[1:]]


def _heads_dates(texts: list[str]) -> bool:
    others = [text for text in texts[1:] if text and not is_clutter(text)]
    return _is_caption(texts[0]) and bool(others) and all(map(is_moment, others))


def _holds_answers(texts: list[str], options: Options) -> bool:
    return any(kind_of(text, options.own_words) in (Kind.NUMBER, Kind.WORD) for text in texts[1:])


def _is_caption(text: str) -> bool:
    """Whether the first cell of a row leaves room for the row to be a heading."""
    return not text or heads_names(text) or folded(text).rstrip(":") in _CAPTIONS
