"""The responses to a form or to a poll of dates. Both are wide tables with additions of their own."""

from itertools import pairwise, takewhile

import numpy as np

from bichores.files.answers import Answers
from bichores.files.cells import Kind, folded, is_moment, kind_of, words
from bichores.files.headings import GRID_ROW, Topic, heads_names, topic_of
from bichores.files.options import Options
from bichores.files.raw_table import BLANK, RawTable
from bichores.files.tables.wide import WideTable

_GOOGLE = "timestamp", "zeitstempel", "horodateur", "marca temporal"
_ADDED = (
    rf"{'|'.join(_GOOGLE)}|(start|completion|last modified|grade posted) time|(total )?(score|points)"
    r"|quiz feedback|(points|feedback) - .*|.* \[(score|feedback)\]"
)
_CAPTIONS = words("from, to, start, end, date, day, time, month, week, von, bis, de, à")


def form(raw: RawTable, options: Options) -> Answers | None:
    """Google begins with `Timestamp`, and Microsoft with `ID`, `Start time` and `Completion time`."""
    from_google = any(folded(row[0]) in _GOOGLE for row in raw.top)
    if not from_google and raw.row_with("start time", "completion time") is None:
        return None
    answers = WideTable(raw, options, _ADDED).answers()
    headings = list(map(str, answers.names[1]))
    rows = [found[2] for found in map(GRID_ROW.fullmatch, headings) if found and found[1] == answers.question]
    if len(rows) == len(headings):
        # A chore is known by its whole heading and by its row alone. An assignment shows the shorter name.
        is_short = options.describes_an_assignment
        answers.chores, answers.origin.titles = (rows, headings) if is_short else (headings, rows)
    return answers


def poll(raw: RawTable, options: Options) -> Answers | None:
    """As Doodle and Framadate export it. Several rows head the columns, such as a month, a day and a time."""
    titles = takewhile(lambda texts: not any(texts[1:]), raw.top[:-1])
    raw = raw.ignoring(range(len(list(titles))), "a title")
    if len(rows := _heading_rows(raw.top, options)) < 2:
        return None
    raw = raw.with_cells(rows[-1], _joined([raw.row(row) for row in rows]))
    raw.codes, raw.lines = np.delete(raw.codes, rows[:-1], axis=0), np.delete(raw.lines, rows[:-1])
    raw = raw.ignoring(range(rows.start), "a title")
    for row, text in enumerate(raw.column(0)):
        if folded(text) == "comments" and (raw.codes[row, 1:] <= BLANK).all():
            return WideTable(raw.ignoring(range(row, raw.height), "a comment"), options).answers()
    return WideTable(raw, options).answers()


def _heading_rows(top: list[list[str]], options: Options) -> range:
    """The rows that head the columns together. The first has dates, or tells repeated headings apart."""
    kinds = [{kind_of(text, options.own_words) for text in texts[1:]} for texts in top]
    are_headings = [_is_heading(texts[0], found) for texts, found in zip(top, kinds, strict=True)]
    for first, (texts, below) in enumerate(pairwise(top)):
        dates = [text for text in texts[1:] if text and not _is_detail(text)]
        named = list(filter(None, below))
        if not are_headings[first]:
            if sum(map(bool, texts)) > 2 and kinds[first] & {Kind.NUMBER, Kind.WORD}:
                break
        elif dates and (all(map(is_moment, dates)) or (len(set(named)) < len(named) and not texts[0])):
            stop = [*are_headings, False].index(False, first)
            # The last row of headings may call the names anything, if no row above it does.
            timed = [2 * sum(map(is_moment, row[1:])) >= len(row) for row in top[stop : stop + 2]]
            return range(first, stop + (timed == [True, False] and not top[stop - 1][0]))
        elif heads_names(texts[0]) and all(Kind.NUMBER in found for found in kinds[first + 1 : first + 3]):
            break  # This is the header, and the rows of numbers below it have merely lost their names.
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


def _is_heading(corner: str, kinds: set[Kind]) -> bool:
    """Whether a row holds headings. They may be numbers, such as days, only if the row has no name."""
    is_caption = heads_names(corner) or folded(corner).rstrip(":") in _CAPTIONS
    return Kind.WORD not in kinds and (not corner or (is_caption and Kind.NUMBER not in kinds))


def _is_detail(text: str) -> bool:
    """Whether the heading is that of a name, an address or the like, and so is no part of a date."""
    return topic_of(text) is not Topic.OTHER
