"""Polls of dates, as Doodle, Framadate and their like export them.

Several rows head the columns: a month, a day and a time, or the rows `from` and `to`. A month or a day stands
only over its first column. Below the participants there may be a row of counts, and their comments.
"""

from collections import Counter
from dataclasses import replace
from itertools import pairwise, takewhile

import numpy as np

from bichores.files.answers import Answers
from bichores.files.cells import Kind, folded, is_moment, kind_of, words
from bichores.files.headings import Topic, heads_names, topic_of
from bichores.files.options import Options
from bichores.files.raw_table import BLANK, RawTable
from bichores.files.tables.wide import wide_answers

_CAPTIONS = words("from, to, start, end, date, day, time, month, week, von, bis, de, à")


def read(raw: RawTable, options: Options) -> Answers | None:
    titles = takewhile(lambda texts: not any(texts[1:]), raw.top[:-1])
    raw = raw.ignoring(range(len(list(titles))), "a title")
    if len(rows := _heading_rows(raw.top, options)) < 2:
        return None
    headings = _joined([raw.row(row) for row in rows])
    header = [len(raw.words) + column if text else BLANK for column, text in enumerate(headings)]
    codes = np.vstack([raw.codes[: rows.start], header, raw.codes[rows.stop :]]).astype(np.int32)
    raw = replace(raw, codes=codes, words=[*raw.words, *headings], lines=np.delete(raw.lines, rows[:-1]))
    raw = raw.ignoring(range(rows.start), "a title")
    for row, text in enumerate(raw.column(0)):
        if folded(text) == "comments" and (raw.codes[row, 1:] <= BLANK).all():
            return wide_answers(raw.ignoring(range(row, raw.height), "a comment"), options)
    return wide_answers(raw, options)


def _heading_rows(top: list[list[str]], options: Options) -> range:
    """The rows that head the columns together. The first has dates, or tells repeated headings apart."""
    for first, (texts, below) in enumerate(pairwise(top)):
        dates = [text for text in texts[1:] if text and not _is_detail(text)]
        repeats = max(Counter(filter(None, below)).values(), default=0) > 1
        if not _is_heading(texts, options):
            if sum(map(bool, texts)) > 2 and _kinds(texts, options) & {Kind.NUMBER, Kind.WORD}:
                break
        elif dates and (all(map(is_moment, dates)) or (repeats and not texts[0])):
            stop = first + len(list(takewhile(lambda row: _is_heading(row, options), top[first:])))
            # The last row of headings may call the names anything, if no row above it does.
            timed = [2 * sum(map(is_moment, row[1:])) >= len(row) for row in top[stop : stop + 2]]
            return range(first, stop + (timed == [True, False] and not top[stop - 1][0]))
    return range(0)


def _joined(rows: list[list[str]]) -> list[str]:
    """One heading for each column. In all rows but the last, a heading holds until the next one."""
    spread = [list(row) for row in rows[:-1]]
    for row in spread:
        for column in range(2, len(row)):
            row[column] = row[column] or row[column - 1]
    headings = []
    for own, inherited in zip(zip(*rows, strict=True), zip(*spread, rows[-1], strict=True), strict=True):
        joined = " ".join(dict.fromkeys(filter(None, inherited))) if any(own) else ""
        headings.append(next(filter(_is_detail, own), joined))
    return [headings[0] if heads_names(headings[0]) else "Name", *headings[1:]]


def _is_heading(texts: list[str], options: Options) -> bool:
    """Whether a row holds headings. They may be numbers, such as days, only if the row has no name."""
    corner, kinds = texts[0], _kinds(texts, options)
    is_caption = heads_names(corner) or folded(corner).rstrip(":") in _CAPTIONS
    return Kind.WORD not in kinds and (not corner or (is_caption and Kind.NUMBER not in kinds))


def _is_detail(text: str) -> bool:
    """Whether the heading is that of a name, an address or the like, and so is no part of a date."""
    return topic_of(text) is not Topic.OTHER


def _kinds(texts: list[str], options: Options) -> set[Kind]:
    return {kind_of(text, options.own_words) for text in texts[1:]}
