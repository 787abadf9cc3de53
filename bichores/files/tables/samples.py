"""What the cells of each column hold. A row is judged in the same way, as a column of the turned table."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.files.cells import Kind, folded, is_moment, kind_of
from bichores.files.headings import Topic, subject, topic_of
from bichores.files.raw_table import BLANK, Codes, distinct, edges
from bichores.files.spelling import is_number
from bichores.files.tables.role_table import RoleTable

_SAMPLED_CELLS, _SAMPLED_TEXTS = 1 << 16, 200


class TableSample(dict[int, "ColumnSample"]):
    """All columns of a table, or all its rows. Of very long ones, the first and last cells stand for all.

    Attributes:
        crossing: The rows from which the cells were taken. If rows are judged, these are columns.
        codes: The cells that were taken, by column. `kinds` and `foreign` have the same shape.
        foreign: Whether each cell holds something that is no answer.
        open: For each column, whether it may still turn out to hold answers.
        numeric: Whether the table answers in numbers, and not in words.
    """

    def __init__(self, table: RoleTable, crossing: Sequence[int] = (), rows: Sequence[str] = ()) -> None:
        """Sample the columns or, if `rows` gives the names of the rows, sample those."""
        self.table, self.are_rows, self.names = table, bool(rows), rows or table.headings
        crossing = crossing or range(table.height)
        half = max(3, _SAMPLED_CELLS // len(self.names) // 2)
        self.crossing = [crossing[index] for index in edges(len(crossing), half)]
        codes = table.codes[:, self.crossing] if rows else table.codes[self.crossing]
        headings = [table.headings[column] for column in self.crossing] if rows else table.headings
        by_code, used = np.zeros(len(table.words), np.uint8), distinct(codes)
        by_code[used] = [kind_of(text, table.options.own_words) for text in table.texts(used)]
        kinds = by_code[codes]
        free_kinds = kinds if rows else kinds * table.free
        self.numeric = _is_numeric(table, codes, free_kinds, headings)
        foreign = _foreign(table, codes, free_kinds, self.numeric)
        if rows:
            codes, kinds, foreign = codes.T, kinds.T, foreign.T
        self.codes, self.kinds, self.foreign = codes, kinds, foreign
        self.open = np.ones(len(rows), bool) if rows else table.free.copy()
        self.is_odd = 2 * self.foreign.sum(axis=0) > (self.kinds > Kind.VOID).sum(axis=0)
        self.is_filled = (self.codes > BLANK).any(axis=0)

    def __missing__(self, index: int) -> "ColumnSample":
        return self.setdefault(index, ColumnSample(self, index))

    @cached_property
    def patterns(self) -> dict[int, str]:
        """What the names near either end have in common with others: being a time, or a stem and a number."""
        names = {index: self.names[index] for index in edges(len(self.names))}
        stems = {index: re.fullmatch(r"(\D*)\d+", name) for index, name in names.items()}
        numbered = {index: f"numbered {stem[1]}" for index, stem in stems.items() if stem}
        return numbered | {index: "days or times" for index, name in names.items() if is_moment(name)}

    def suspects(self) -> list["ColumnSample"]:
        """The open columns that may hold no answers: those near either end, and those of mostly odd cells."""
        indices = {*np.flatnonzero(self.is_odd)[:_SAMPLED_TEXTS].tolist(), *edges(len(self.open))}
        kept = self.table.rows_on(self.table.kept_lines) if self.are_rows else self.table.kept_columns
        return [self[index] for index in sorted(indices.difference(kept)) if self.open[index]]


class ColumnSample:
    """The name and the sampled cells of one column, or of one row.

    Attributes:
        kind: What most of its filled cells hold.
        foreign: Its cells that are no answers. It `is_odd` if most of its filled cells are such.
    """

    def __init__(self, whole: TableSample, index: int) -> None:
        self.whole, self.table, self.index = whole, whole.table, index
        self.name = whole.names[index]
        self.topic, self.subject = topic_of(self.name), subject(self.name)
        self.codes: Codes = whole.codes[:, index]
        self.texts = self.table.texts(self.codes[:_SAMPLED_TEXTS])
        self.kinds = whole.kinds[:, index]
        self.kind = Kind(int(np.bincount(self.kinds[self.kinds > Kind.VOID], minlength=1).argmax()))
        self.foreign = self.table.texts(self.codes[whole.foreign[:, index]])
        self.is_odd, self.is_empty = bool(whole.is_odd[index]), not any(self.texts)
        self.is_distinct = all(self.texts) and len(set(self.texts)) == len(self.texts)

    @property
    def is_bullet(self) -> bool:
        """Whether every cell holds the same sign, such as `#`, which is no answer."""
        return len(self.foreign) == len(self.texts) > len(set(self.texts)) == 1 and self.texts[0] in "#*>•"

    @cached_property
    def others(self) -> Codes:
        """The cells of the other open columns that are not empty."""
        wanted = self.whole.open & self.whole.is_filled
        wanted[self.index] = False
        return self.whole.codes[:, wanted]

    @property
    def own_values(self) -> int:
        """How many different things it holds that no other column does."""
        return len({*self.codes.tolist()} - {*distinct(self.others).tolist()})


def _is_numeric(table: RoleTable, codes: Codes, kinds: NDArray[Any], headings: Sequence[str]) -> bool:
    """Whether more columns hold numbers than words. The first, and those not named as chores, break ties."""
    options, known = table.options, table.texts(distinct(codes[kinds == Kind.WORD]))
    if options.easy and not options.own_words.isdisjoint(map(folded, known)):
        return False
    numbers, labels = ((kinds == kind).sum(axis=0) for kind in (Kind.NUMBER, Kind.WORD))
    is_plain = 2 * (numbers + labels) >= (kinds > Kind.VOID).sum(axis=0)
    votes = np.where(numbers > labels, 1, -np.sign(labels)) * is_plain
    recurs = _columns_holding(table, codes, kinds == Kind.TEXT) > 1
    in_own_words = 2 * (recurs[codes] * (kinds > 0)).sum(axis=0) > len(codes)
    inner = np.where(in_own_words & ~is_plain & (in_own_words.sum() > 1), -1, votes)
    inner[[0, *(column for column in edges(len(votes)) if topic_of(headings[column]) is not Topic.OTHER)]] = 0
    if inner.any() or options.own_words:
        return bool(inner.sum() > 0)
    return bool((votes[1:].sum() or votes[0]) >= 0)


def _foreign(table: RoleTable, codes: Codes, kinds: NDArray[Any], numeric: bool) -> NDArray[Any]:
    """The cells that are no answers. An unknown word is an answer if it recurs in several columns."""
    usual = kinds == (Kind.NUMBER if numeric else Kind.WORD)
    if table.options.own_words and (numeric or any(map(is_number, table.options.easy))):
        usual = (kinds == Kind.NUMBER) | (kinds == Kind.WORD)
    unknown = ~usual & ((kinds == Kind.WORD) | (kinds == Kind.TEXT))
    is_answer = _columns_holding(table, codes, unknown) > 1
    if usual.any() and is_answer.sum() > 1:
        is_answer &= _columns_holding(table, codes, unknown & usual.any(axis=0)) > 0
    for code in np.flatnonzero(is_answer)[:_SAMPLED_TEXTS].tolist():  # Counts such as 1:0:1 fill one row.
        is_answer[code] = not table.words[code][0].isdigit() or (codes == code).any(axis=1).sum() > 1
    return np.asarray((kinds > Kind.VOID) & ~usual & ~is_answer[codes])


def _columns_holding(table: RoleTable, codes: Codes, among: NDArray[Any]) -> NDArray[Any]:
    """For each word, in how many columns it stands among these cells."""
    pairs = set(zip(codes[among].tolist(), np.nonzero(among)[1].tolist(), strict=True))
    return np.bincount(np.array([code for code, _ in pairs], int), minlength=len(table.words))
