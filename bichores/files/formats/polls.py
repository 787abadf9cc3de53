"""Polls of dates, as Doodle, Framadate and their like export them.

Several rows head the columns: a month, a day and a time, or the rows `from` and `to`. A month or a day stands
only over its first column. Below the participants there may be a row of counts.
"""

from itertools import accumulate

from bichores.files.answers import Answers
from bichores.files.cells import Kind, folded, heads_names, is_moment, kind_of, words
from bichores.files.options import Options
from bichores.files.tables.grid import Grid
from bichores.files.tables.roles import is_clutter
from bichores.files.tables.wide import wide_answers

_CAPTIONS = words("from, to, start, end, date, day, time, month, week")


def read(grid: Grid, options: Options) -> Answers | None:
    first = next((row for row, texts in enumerate(grid.top) if _heads_dates(texts)), None)
    if first is None:
        return None
    stop = first + 1
    while stop < len(grid.top) and _heads_slots(grid.top[stop], options):
        stop += 1
    if stop == first + 1 or any(
        _holds_answers(texts, options) for texts in grid.top[:first] if sum(map(bool, texts)) > 2
    ):
        return None
    rows = [grid.row(row) for row in range(first, stop)]
    # A heading holds until the next one in its row. The last row has one for every column that needs it.
    spread = [[row[0], *accumulate(row[1:], lambda left, text: text or left)] for row in rows[:-1]]
    headings = [
        last
        if is_clutter(last)
        else own
        if is_clutter(own := "".join(row[column] for row in rows))
        else " ".join(dict.fromkeys(filter(None, (*above, last))))
        for column, (*above, last) in enumerate(zip(*spread, rows[-1], strict=True))
    ]
    headings[0] = headings[0] if heads_names(headings[0]) else "name"
    joined = grid.with_texts(stop - 1, headings).ignoring(range(first), "a title")
    return wide_answers(joined.with_rows(slice(stop - 1 - first, None)), options)


def _heads_dates(texts: list[str]) -> bool:
    others = [text for text in texts[1:] if text and not is_clutter(text)]
    return _is_caption(texts[0]) and bool(others) and all(map(is_moment, others))


def _heads_slots(texts: list[str], options: Options) -> bool:
    return _is_caption(texts[0]) and not _holds_answers(texts, options)


def _holds_answers(texts: list[str], options: Options) -> bool:
    return any(kind_of(text, options.own_words) in (Kind.NUMBER, Kind.WORD) for text in texts[1:])


def _is_caption(text: str) -> bool:
    """Whether the first cell of a row leaves room for the row to be a heading."""
    return not text or heads_names(text) or folded(text).rstrip(":") in _CAPTIONS
