"""What the cells of each column hold. A row is judged in the same way, as a column of the turned table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.files.cells import Kind, folded, is_moment, kind_of
from bichores.files.headings import Topic, topic_of
from bichores.files.raw_table import BLANK, Codes
from bichores.files.spelling import is_number
from bichores.files.tables.role_table import RoleTable
from bichores.model.constraints import Flags

_SAMPLED_CELLS, _SAMPLED_TEXTS, _EDGE = 1 << 16, 200, 40


class TableSample:
    """All columns of a table, or all its rows. Of very long ones, the first and last cells stand for all.

    Attributes:
        crossing: The rows from which the cells were taken. If rows are judged, these are columns.
        codes: The cells that were taken, by column. `kinds` and `foreign` have the same shape.
        foreign: Whether each cell holds something that is no answer.
        open: For each column, whether it may still turn out to hold answers.
        numeric: Whether the table answers in numbers, and not in words.
    """

    def __init__(
        self, table: RoleTable, crossing: Sequence[int] | None = None, rows: Sequence[str] = ()
    ) -> None:
        """Sample the columns or, if `rows` gives the names of the rows, sample those."""
        self.table, self.are_rows, self.names = table, bool(rows), rows or table.headings
        whole = table.codes.T if rows else table.codes
        crossing = range(len(whole)) if crossing is None else crossing
        half = max(3, _SAMPLED_CELLS // len(self.names) // 2)
        self.crossing = [crossing[index] for index in edges(len(crossing), half)]
        self.codes: Codes = whole[self.crossing]
        self.open = np.ones(len(rows), bool) if rows else table.free.copy()
        by_code, used = np.zeros(len(table.words), np.uint8), np.unique(self.codes)
        by_code[used] = [kind_of(text, table.options.own_words) for text in table.texts(used)]
        self.kinds = by_code[self.codes]
        if rows:
            codes, kinds, free = self.codes.T, self.kinds.T, np.ones(len(self.crossing), bool)
            headings = [table.headings[column] for column in self.crossing]
        else:
            codes, kinds, free, headings = self.codes, self.kinds, table.free, table.headings
        self.numeric = _is_numeric(table, codes, kinds * free, headings)
        foreign = _foreign(table, codes, kinds * free, self.numeric)
        self.foreign: Flags = foreign.T if rows else foreign

    def __getitem__(self, index: int) -> "ColumnSample":
        return ColumnSample(self, index)

    @cached_property
    def patterns(self) -> dict[int, str]:
        """What the names near either end have in common with others: being a time, or a stem and a number."""
        names = {index: self.names[index] for index in edges(len(self.names))}
        stems = {index: re.fullmatch(r"(\D*)\d+", name) for index, name in names.items()}
        numbered = {index: f"numbered {stem[1]}" for index, stem in stems.items() if stem}
        return numbered | {index: "days or times" for index, name in names.items() if is_moment(name)}

    def suspects(self) -> list["ColumnSample"]:
        """The open columns that may hold no answers: those near either end, and those of mostly odd cells."""
        odd = np.flatnonzero(2 * self.foreign.sum(axis=0) > (self.kinds > Kind.VOID).sum(axis=0))
        indices = sorted({*odd[:_SAMPLED_TEXTS].tolist(), *edges(len(self.open))})
        return [self[index] for index in indices if self.open[index]]


@dataclass(frozen=True)
class ColumnSample:
    """The name and the sampled cells of one column, or of one row."""

    whole: TableSample
    index: int

    @property
    def name(self) -> str:
        return self.whole.names[self.index]

    @cached_property
    def topic(self) -> Topic:
        return topic_of(self.name)

    @property
    def codes(self) -> Codes:
        return self.whole.codes[:, self.index]

    @cached_property
    def texts(self) -> list[str]:
        return self.whole.table.texts(self.codes[:_SAMPLED_TEXTS])

    @cached_property
    def kind(self) -> Kind:
        """What most of its filled cells hold."""
        kinds = self.whole.kinds[:, self.index]
        return Kind(int(np.bincount(kinds[kinds > Kind.VOID], minlength=1).argmax()))

    @cached_property
    def foreign(self) -> list[str]:
        """Its cells that are no answers."""
        return self.whole.table.texts(self.codes[self.whole.foreign[:, self.index]])

    @property
    def is_odd(self) -> bool:
        """Whether most of its filled cells are no answers."""
        return 2 * len(self.foreign) > int((self.whole.kinds[:, self.index] > Kind.VOID).sum())

    @property
    def is_empty(self) -> bool:
        return not any(self.texts)

    @property
    def is_bullet(self) -> bool:
        """Whether every cell holds the same sign, such as `#`, which is no answer."""
        return len(self.foreign) == len(self.texts) > len(set(self.texts)) == 1 and self.texts[0] in "#*>•"

    @property
    def is_distinct(self) -> bool:
        return all(self.texts) and len(set(self.texts)) == len(self.texts)

    @cached_property
    def others(self) -> Codes:
        """The cells of the other open columns that are not empty."""
        wanted = self.whole.open & (self.whole.codes > BLANK).any(axis=0)
        wanted[self.index] = False
        return self.whole.codes[:, wanted]

    @property
    def own_values(self) -> int:
        """How many different things it holds that no other column does."""
        return len(np.setdiff1d(self.codes, self.others))


def edges(count: int, width: int = _EDGE) -> list[int]:
    """The positions near either end."""
    return [*range(min(count, width)), *range(max(count - width, width), count)]


def _is_numeric(table: RoleTable, codes: Codes, kinds: NDArray[Any], headings: Sequence[str]) -> bool:
    """Whether more columns hold numbers than words. The first, and those not named as chores, break ties."""
    options, known = table.options, table.texts(np.unique(codes[kinds == Kind.WORD]))
    if options.easy and not options.own_words.isdisjoint(map(folded, known)):
        return False
    numbers, labels = ((kinds == kind).sum(axis=0) for kind in (Kind.NUMBER, Kind.WORD))
    is_plain = 2 * (numbers + labels) >= (kinds > Kind.VOID).sum(axis=0)
    votes = np.where(numbers > labels, 1, -np.sign(labels)) * is_plain
    in_own_words = 2 * (_recurring(table, codes, kinds == Kind.TEXT)[codes] * (kinds > 0)).sum(axis=0) > len(
        codes
    )
    inner = np.where(in_own_words & ~is_plain & (in_own_words.sum() > 1), -1, votes)
    inner[[0, *(column for column in edges(len(votes)) if topic_of(headings[column]) is not Topic.OTHER)]] = 0
    if inner.any() or options.own_words:
        return bool(inner.sum() > 0)
    return bool((votes[1:].sum() or votes[0]) >= 0)


def _recurring(table: RoleTable, codes: Codes, among: Flags) -> Flags:
    """For each word, whether it stands among these cells in several columns."""
    rows, columns = np.nonzero(among)
    words, _ = np.unique(np.stack([codes[rows, columns], columns]), axis=1)
    return np.bincount(words, minlength=len(table.words)) > 1


def _foreign(table: RoleTable, codes: Codes, kinds: NDArray[Any], numeric: bool) -> Flags:
    """The cells that are no answers. An unknown word is an answer if it recurs in several columns."""
    options = table.options
    are_mixed = bool(options.own_words) and (numeric or any(map(is_number, options.easy)))
    usual = np.isin(kinds, [Kind.NUMBER, Kind.WORD] if are_mixed else Kind.NUMBER if numeric else Kind.WORD)
    rows, columns = np.nonzero(~usual & np.isin(kinds, (Kind.WORD, Kind.TEXT)))
    words, columns = np.unique(np.stack([codes[rows, columns], columns]), axis=1)
    is_answer = np.bincount(words, minlength=len(table.words)) > 1
    if usual.any() and is_answer.sum() > 1:
        is_answer &= np.bincount(words, usual.sum(axis=0)[columns], len(is_answer)) > 0
    for code in np.flatnonzero(is_answer)[:_SAMPLED_TEXTS].tolist():  # Counts such as 1:0:1 fill one row.
        is_answer[code] = not table.words[code][0].isdigit() or (codes == code).any(axis=1).sum() > 1
    return np.asarray((kinds > Kind.VOID) & ~usual & ~is_answer[codes])
