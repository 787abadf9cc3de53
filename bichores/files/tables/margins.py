"""Where a table begins and ends: its title, its header, and its comments and footnotes."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, headings
from bichores.files.cells import MARKS, Kind, folded, is_label, is_moment
from bichores.files.headings import heads_names, subject
from bichores.files.options import Options
from bichores.files.raw_table import ABSENT, BLANK, MOST_LINES, RawTable
from bichores.files.spelling import is_date, is_number
from bichores.model.exact import quoted

SAMPLED_COLUMNS, _SAMPLED_ROWS = 200, 20
SENTENCE = re.compile(r"[=:]|( \S+){4}")


def wide_table(raw: RawTable, options: Options) -> tuple[RawTable, bool, bool]:
    """The table without its margins, whether it has a header, and whether its first column holds names."""
    raw = without_footnote(without_comments(raw))
    last_rows = _NameTest(raw, options, min(_SAMPLED_ROWS, max(raw.height // 3, raw.height > 1)))
    asked = [folded(str(text)) for text in (options.agent_column, options.chore_column) if text]
    top = raw.row_with(*asked) if asked and not any(map(is_number, asked)) else None
    raw = without_title(raw, last_rows.are_names) if top is None else raw.ignoring(range(top), "a title")
    test = _NameTest(raw, options, min(_SAMPLED_ROWS, raw.height - 1))
    raw = _with_corner(raw, test)
    headed, named = _has_names(raw, test, options.transpose)
    headed = headed or top is not None
    if raw.codes[0, -1] == ABSENT:
        # Under a header that is too short, or among mostly shorter rows, the long row is the slip.
        reaches = raw.codes[:, -1] > BLANK
        if headed or (2 * reaches.sum() < raw.height and (raw.codes[:, :-1] > BLANK).all()):
            row = int(reaches.argmax())
            raise InputError(
                f"line {raw.lines[row]}: The row of {quoted(raw.row(row)[0])} has more cells than line "
                f"{raw.lines[0]}. Give every agent one cost for each chore, and quote names with commas."
            )
    return raw, headed, named


def without_title(raw: RawTable, are_names: Callable[[list[str]], bool] = lambda _: False) -> RawTable:
    """Drop the lines above the first full row if that is a header, or else those with one piece of text."""
    filled = raw.codes[: 2 * MOST_LINES] > BLANK
    columns = np.flatnonzero(filled[filled.sum(axis=1) > 1].any(axis=0))
    if not len(columns):
        return raw
    full = np.flatnonzero(filled[:MOST_LINES, columns[1:]].all(axis=1)).tolist()
    for row, texts in enumerate(raw.top[: min(full, default=MOST_LINES)]):
        if filled[row].sum() > max(2, len(columns) / 2) and any(map(heads_names, texts)):
            return raw.ignoring(range(row), "a title")  # This header lacks a heading.
    if full:
        row = full[0]
        corner, *others = raw.texts(raw.codes[row, columns[:SAMPLED_COLUMNS]])
        if row + 1 in full:
            # A title with commas, or a row of group headings, can be as wide as the table.
            next_corner, *next_others = raw.texts(raw.codes[row + 1, columns[:SAMPLED_COLUMNS]])
            marked, repeats = heads_names(next_corner) or not next_corner, len(set(others)) < len(others)
            is_header = any(map(heads_names, [corner, *others]))
            if marked and (repeats or not is_header) and are_names(next_others):
                return raw.ignoring(range(row + 1), "a title")
        if heads_names(corner) or are_names(others):
            return raw.ignoring(range(row), "a title")
    row = 0
    while row < min(raw.height - 1, MOST_LINES) and _is_caption(raw, row, columns[0]):
        row += 1
    return raw.ignoring(range(row), "a title")


def without_footnote(raw: RawTable) -> RawTable:
    """A footnote is text that stands alone on its lines, after a blank line or a #.

    Where blanks are answers, such a line is somebody who marked nothing, unless it is a sentence.
    """
    top = raw.height
    while top > max(2, raw.height - MOST_LINES) and _lone_text(raw, top - 1):
        top -= 1
    above = raw.texts(raw.codes[max(0, top - 2) : top, 1:SAMPLED_COLUMNS])
    has_blanks = "" in above or not MARKS.isdisjoint(map(folded, above))
    for row in range(top, raw.height):
        text = _lone_text(raw, row)
        apart = _gap_after(raw, row - 1) and not _is_double_spaced(raw)
        if text.startswith("# ") or (apart and (not has_blanks or SENTENCE.search(text))):
            return raw.ignoring(range(row, raw.height), "a footnote")
    return raw


def without_comments(raw: RawTable) -> RawTable:
    """Drop the lines that begin with `# ` and hold nothing else."""
    rows = np.array([raw.words[code].startswith("# ") for code in raw.codes[:, 0].tolist()])
    rows[rows] = (raw.codes[rows, 1:] <= BLANK).all(axis=1)
    return raw if rows.all() else raw.ignoring(np.flatnonzero(rows).tolist(), "a comment")


def counts_up(texts: list[str]) -> bool:
    """Whether the texts are consecutive whole numbers."""
    start = int(texts[0]) if texts and re.fullmatch("[0-9]{1,9}", texts[0]) else None
    return start is not None and all(text == str(number) for number, text in enumerate(texts, start))


class _NameTest:
    """Tells names from answers, by comparing them with the cells in the last rows."""

    def __init__(self, raw: RawTable, options: Options, rows: int) -> None:
        inside = Counter(raw.texts(raw.codes[raw.height - rows :, 1:SAMPLED_COLUMNS]))
        self.own_words = options.own_words
        self.inside = {folded(text) for text in inside if text}
        self.items = {part for text in self.inside for part in cells.parts_of(text)}
        numbers = sum(count for text, count in inside.items() if is_number(text))
        words = sum(count for text, count in inside.items() if self._is_word(text))
        if not numbers + words:
            others = raw.texts(raw.codes[:_SAMPLED_ROWS, :SAMPLED_COLUMNS])
            numbers = sum(map(is_number, others))
            words = len(self.own_words) + sum(map(self._is_word, others))
        self.numeric = numbers >= words
        self.clutter = {cells.kind_of(text) for text in inside} & {Kind.TIMESTAMP, Kind.ADDRESS}
        if 2 * sum(map(is_date, inside)) > len(inside):
            self.clutter.add(Kind.DATE)

    def are_names(self, texts: list[str]) -> bool:
        votes = Counter(map(self._is_name, texts[:SAMPLED_COLUMNS]))
        return votes[True] > votes[False]

    def are_answers(self, texts: list[str]) -> bool:
        """Whether most are known words that stand twice, or stand below too and are no mere letters."""
        known = [folded(text) for text in texts if self._is_word(text)]
        recur = len(set(known)) < len(known) or sum(len(word) > 1 for word in self.inside & {*known}) > 1
        return recur and 2 * len(known) > len(texts) and not self.numeric

    def are_numbering(self, texts: list[str]) -> bool:
        """Whether numbers beside an empty corner count the rows or columns, or are unlike every cost."""
        unlike = len(set(texts)) == len(texts) > 1 and self.inside.isdisjoint(texts)
        return unlike or (counts_up(texts) and texts[0] in ("0", "1"))

    def _is_word(self, text: str) -> bool:
        return cells.kind_of(text, self.own_words) is Kind.WORD

    def _is_name(self, text: str) -> bool | None:
        """None means that the text could be a name or an answer."""
        word = folded(text)
        is_answer = word in self.inside or word in self.own_words or word in cells.CONFLICT
        is_list = len(parts := cells.parts_of(word)) > 1 and any(map(is_moment, self.items & {*parts}))
        if is_answer or is_list or cells.kind_of(text) in self.clutter:
            return False
        if not word or word in cells.VOID or word in cells.PIN:
            return None
        if is_number(text):
            like_the_answers, could_be_either = self.numeric, len(word) > 2  # A cost or a paper's number.
        else:
            like_the_answers = is_label(text) and not self.numeric
            could_be_either = len(word) == 1  # An x is a mark or a chore's letter.
        if not like_the_answers:
            return True
        return None if could_be_either else False


def _has_names(raw: RawTable, test: _NameTest, transpose: bool) -> tuple[bool, bool]:
    """Whether the first row names the columns, and whether the first column names the rows."""
    corner, *top = raw.texts(raw.codes[0, :SAMPLED_COLUMNS])
    side = raw.texts(raw.codes[1:SAMPLED_COLUMNS, 0])
    if heads_names(corner):
        return not test.are_answers(top), True
    if not corner:
        header, named = test.are_names(top), test.are_names(side)
        numbered = test.are_numbering(top) and test.are_numbering(side)
        both = (header or named or numbered) and all(top) and all(side)
        return both or header, both or named
    # A corner that is an answer votes against names. One that is a name may belong to either edge.
    is_name = test.are_names([corner])
    votes = [] if is_name else [corner]
    header, named = test.are_names(top + votes), test.are_names(side + votes)
    if subject(corner) in headings.CHORES and (named or (transpose and header)):
        return True, True
    header = header or any(heads_names(text) and folded(text) not in test.inside for text in top)
    if is_name and not header and not named:
        as_header, as_names = test.are_names([corner, *top]), test.are_names([corner, *side])
        return as_header and bool(side), as_names and bool(top)
    return header, named


def _with_corner(raw: RawTable, test: _NameTest) -> RawTable:
    """Put in the cell above the names if the header lacks it, as one that R has written does."""
    top = raw.codes[0]
    is_short = raw.height > 1 and top[-1] == ABSENT and (top[:-1] > BLANK).all() and raw.codes[1:, -1].all()
    if not is_short or heads_names((header := raw.row(0))[0]):
        return raw
    has_names = test.are_names(header[1:]) and test.are_names(raw.column(0)[1:])
    return raw.with_cells(0, ["", *header[:-1]]) if has_names else raw


def _is_caption(raw: RawTable, row: int, first_column: int) -> bool:
    """Whether a row is a title. Lone text may also head a single chore, or name somebody with no marks."""
    if not _lone_text(raw, row):
        return False
    if _gap_after(raw, row) and not _is_double_spaced(raw):
        return True
    last = set(map(folded, raw.texts(raw.codes[-3:, first_column + 1 : SAMPLED_COLUMNS])))
    return int(raw.codes[row].argmax()) <= first_column and not last <= {"", *MARKS}


def _lone_text(raw: RawTable, row: int) -> str:
    codes = raw.codes[row][raw.codes[row] > BLANK]
    text = raw.texts(codes)[0] if len(codes) == 1 else ""
    return "" if is_number(text) or is_label(text) else text


def _gap_after(raw: RawTable, row: int) -> bool:
    return row + 1 < raw.height and bool(raw.lines[row + 1] > raw.lines[row] + 1)


def _is_double_spaced(raw: RawTable) -> bool:
    return raw.height > 2 and bool((np.diff(raw.lines) > 1).all())
