"""The role of each row and column, from its heading and from what its cells hold.

A row or column is ignored only where both agree that it holds no answers. Where they disagree, or neither
tells, it is a doubt: the file is refused, with the option that settles it. No option but `ignore`, `keep`
and those that name a column has a say in a role.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.files import cells
from bichores.files.cells import Kind, Spelling, folded, heading, kind_of, terms, words
from bichores.files.options import Options
from bichores.files.tables.grid import BLANK, Codes, Flags, Grid, Role
from bichores.model.exact import quoted
from bichores.model.names import listing

_SAMPLED_CELLS = 1 << 17
_ALSO_CHORES = words("note, email, phone, telephone, address, website, message, feedback, date, time, title")
_NEVER_CHORES = words(
    "comment, remark, timestamp, url, affiliation, abstract, surname, submitted, responded, modified, "
    "created, updated, consent, agree, zeitstempel, kommentar, bemerkung, horodateur, commentaire"
)
_MEASURES = words(
    "weight, share, capacity, quota, limit, load, max load, min load, max paper, copie, needed, age, hour, "
    "minute, duration, frequency, point, location"
)
"""Numbers under these headings may matter to the assignment, so they are never dropped in silence."""
_CONTENTS = {Kind.DATE: "dates", Kind.TIMESTAMP: "times", Kind.ADDRESS: "addresses", Kind.BLANK: "empty"}


class Table:
    """A grid below its header, with the roles that its lines and columns have been given so far."""

    def __init__(self, grid: Grid, headed: bool, options: Options) -> None:
        self.options, self.headed = options, headed
        self.headings = grid.row(0) if headed else [""] * grid.width
        self.line = int(grid.lines[0])
        self.words, self.separator = grid.words, grid.separator
        self.codes, self.lines, self._numbers = grid.codes[headed:], grid.lines[headed:], grid.columns
        self.roles = list(grid.ignored)
        self.free = np.ones(grid.width, bool)
        """The columns that have no role yet."""
        self.kept_columns, self.kept_lines = self._named("keep", options.kept)
        columns, lines = self._named("ignore", options.ignored)
        for column in sorted(columns):
            self.give(column, "ignored", "as asked")
        self.drop(np.flatnonzero(np.isin(self.lines, list(lines))).tolist(), "as asked")
        if headed and grid.width > 1:  # Exports that were joined repeat their header.
            maybe = np.flatnonzero(self.codes[:, -1] == grid.codes[0, -1]).tolist()
            if kind_of(self.headings[-1]) is Kind.TEXT:
                self.drop(
                    [row for row in maybe if (self.codes[row] == grid.codes[0]).all()], "the header again"
                )

    def texts(self, codes: Codes) -> list[str]:
        return [cells.unpadded(self.words[code]) for code in codes.tolist()]

    def role(self, column: int, role: str = "", reason: str = "") -> Role:
        return Role("column", int(self._numbers[column]), self.headings[column], role, reason)

    def give(self, column: int, role: str, reason: str = "") -> None:
        self.roles.append(self.role(column, role, reason))
        self.free[column] = False

    def drop(self, rows: Sequence[int], reason: str) -> None:
        for row in rows:
            first = self.texts(self.codes[row][self.codes[row] > BLANK][:1])
            self.roles.append(Role("line", int(self.lines[row]), "".join(first), "ignored", reason))
        if rows:
            self.codes, self.lines = np.delete(self.codes, rows, axis=0), np.delete(self.lines, rows)

    def column(self, option: str) -> int | None:
        """The column that an option such as `agent_column` names, if it was given."""
        if (wanted := getattr(self.options, option)) is None:
            return None
        if len(found := self._columns(str(wanted))) != 1:
            there = listing([quoted(text) for text in self.headings if text]) or "none"
            raise InputError(
                f"{self.options.spell(option, wanted)} must name one column, by its heading or its number. "
                f"The headings are {there}."
            )
        return found[0]

    def label(self, column: int) -> str:
        """What an option would call this column."""
        text = self.headings[column]
        usable = text.isprintable() and not text.startswith("-") and self._columns(text) == [column]
        return text if text and usable else f"column {self._numbers[column]}"

    def _columns(self, wanted: str) -> list[int]:
        if found := [column for column, text in enumerate(self.headings) if folded(text) == folded(wanted)]:
            return found
        number = re.fullmatch(r"(?:column )?([0-9]{1,9})", folded(wanted))
        return np.flatnonzero(self._numbers == int(number[1])).tolist() if number else []

    def _lines(self, wanted: str) -> list[int]:
        """The line of that number, or the lines that hold that name."""
        if number := line_number(wanted):
            return [number]
        if kind_of(wanted) in (Kind.NUMBER, Kind.WORD, Kind.BLANK):
            return []
        codes = [code for code, word in enumerate(self.words) if folded(word) == folded(wanted)]
        return self.lines[np.isin(self.codes, codes).any(axis=1)].tolist()  # type: ignore[no-any-return]

    def _named(self, option: str, entries: Iterable[str]) -> tuple[set[int], set[int]]:
        """The columns and the lines that the entries name. One entry may list several, with commas."""
        columns, lines = set[int](), set[int]()
        for entry in entries:
            for part in [entry] if self._columns(entry) or self._lines(entry) else entry.split(","):
                if not (self._columns(part) or self._lines(part)):
                    raise InputError(
                        f"{self.options.spell(option)} names {quoted(part)}, but no row or column is called "
                        'that. Give its heading, or its place, such as "line 3" or "column 2".'
                    )
                columns.update(self._columns(part))
                lines.update(() if self._columns(part) else self._lines(part))
        return columns, lines


class Contents:
    """What the cells of a table hold. Of a very large table, the first and last rows stand for all."""

    def __init__(self, table: Table, set_aside: Collection[int] = ()) -> None:
        self.table = table
        rows = np.setdiff1d(np.arange(len(table.codes)), list(set_aside))
        half = max(4, _SAMPLED_CELLS // table.codes.shape[1] // 2)
        self.rows = rows if len(rows) <= 2 * half else np.concatenate([rows[:half], rows[-half:]])
        self.codes = table.codes[self.rows]
        self._kinds = np.zeros(len(table.words), np.uint8)
        self.kinds = self.kinds_of(self.codes)

    def kinds_of(self, codes: Codes) -> NDArray[np.uint8]:
        new = np.flatnonzero(np.bincount(codes.ravel(), minlength=len(self._kinds)) * (self._kinds == 0))
        own_words = self.table.options.own_words
        self._kinds[new] = [kind_of(text, own_words) for text in self.table.texts(new)]
        return self._kinds[codes]

    def texts(self, column: int) -> list[str]:
        return self.table.texts(self.codes[:, column])

    def kind(self, column: int) -> Kind:
        return main_kind(self.kinds[:, column])

    @cached_property
    def numeric(self) -> bool:
        """Whether more columns answer in numbers than in words. The first may well hold names."""
        numbers, labels = ((self.kinds == kind).sum(axis=0) for kind in (Kind.NUMBER, Kind.WORD))
        lead = np.sign(numbers - labels) * self.table.free
        plain = lead.copy()
        plain[[0, *(column for column in edges(len(lead)) if is_clutter(self.table.headings[column]))]] = 0
        votes = plain.sum(), -int(plain.any() or bool(self.table.options.own_words)), lead[1:].sum(), lead[0]
        return bool(next((vote for vote in votes if vote), 1) > 0)

    @cached_property
    def _is_answer(self) -> Flags:
        """By code: numbers or known words, whichever the table is in, and words that its columns share."""
        options = self.table.options
        answers = self._kinds == (Kind.NUMBER if self.numeric else Kind.WORD)
        if options.own_words and (self.numeric or any(map(cells.is_number, [*options.easy, *options.costs]))):
            answers = np.isin(self._kinds, (Kind.NUMBER, Kind.WORD))
        seeded = answers[self.codes].any(axis=0) & self.table.free
        rows, columns = np.nonzero(~answers[self.codes] & (self.kinds > Kind.VOID) & self.table.free)
        pairs = np.unique(self.codes[rows, columns].astype(np.int64) << 32 | columns)
        codes, columns = pairs >> 32, pairs & 0xFFFFFFFF
        shared = np.bincount(codes, minlength=len(answers)) > 1
        if seeded.any() and shared.sum() > 1:
            shared &= np.bincount(codes, seeded[columns], len(answers)) > 0
        return answers | (shared & np.isin(self._kinds, (Kind.TEXT, Kind.WORD)))

    def foreign(self, codes: Codes) -> Flags:
        """The cells that are neither answers nor blank."""
        kinds = self.kinds_of(codes)
        usual = kinds == (Kind.NUMBER if self.numeric else Kind.WORD)
        return (kinds > Kind.VOID) & ~usual & ~self._is_answer[codes]  # type: ignore[no-any-return]

    def unlike_answers(self, codes: Codes, axis: int) -> Flags:
        """The columns (axis 0) or rows (axis 1) in which most filled cells are no answers."""
        filled = (self.kinds_of(codes) > Kind.VOID).sum(axis=axis)
        return 2 * self.foreign(codes).sum(axis=axis) > filled  # type: ignore[no-any-return]


def reason_to_ignore(text: str, kind: Kind, numeric: bool) -> str | None:
    """Why a row or column that holds no answers can go without asking, or None if it cannot."""
    about = heading(text)
    if about in _MEASURES:
        return None
    if kind in (Kind.TIMESTAMP, Kind.ADDRESS) or (kind is Kind.DATE and (not numeric or is_clutter(text))):
        return _CONTENTS[kind]
    if is_total(text):
        return "totals"
    if is_identifier(text) or about in cells.AGENT_HEADINGS:
        return _CONTENTS.get(kind, "identifiers" if kind is Kind.NUMBER else "names")
    mentioned = {term.removesuffix("s") for term in terms(text)}
    if (
        mentioned & _NEVER_CHORES
        or about in _ALSO_CHORES
        or (mentioned & _ALSO_CHORES and kind is not Kind.NUMBER)
    ):
        return _CONTENTS.get(kind, "no answers")
    return "empty" if "anything" in mentioned and kind is Kind.BLANK else None


def heading_is_doubtful(text: str, has_gaps: bool) -> bool:
    """Whether a heading says that the cells are no answers, although they look like some.

    Taking notes can be a chore, but then it is answered as often as the others are.
    """
    about = heading(text)
    asks_consent = not {"agree", "consent"}.isdisjoint(terms(text))
    return asks_consent or about in _NEVER_CHORES | _MEASURES or (has_gaps and about in _ALSO_CHORES)


def is_clutter(text: str) -> bool:
    known = _ALSO_CHORES | _NEVER_CHORES | _MEASURES
    return (
        heading(text) in known
        or heading(text) in cells.AGENT_HEADINGS
        or is_total(text)
        or is_identifier(text)
    )


def is_total(text: str) -> bool:
    found = terms(text)
    return heading(text) in cells.TOTALS or (len(found) < 4 and not {"total", "totals"}.isdisjoint(found))


def is_identifier(text: str) -> bool:
    """Whether the heading is "ID", "Response ID", "Student number" or the like."""
    last = terms(text)[-1:]
    return heading(text) in cells.INDEX_HEADINGS or last in (["id"], ["number"], ["nr"])


def adds_up(total: str, parts: Sequence[str], separator: str) -> bool:
    spelling = Spelling({total, *parts}, separator)
    try:
        return sum(spelling.number(part) for part in parts if cells.is_number(part)) == spelling.number(total)
    except InputError:
        return False


def main_kind(kinds: NDArray[np.uint8]) -> Kind:
    counts = np.bincount(kinds, minlength=len(Kind))
    return Kind(counts[Kind.NUMBER :].argmax() + Kind.NUMBER) if counts[Kind.NUMBER :].any() else Kind.BLANK


def edges(count: int) -> list[int]:
    """The positions near either end. Only there do the headings of a large table get a look of their own."""
    return sorted({*range(min(count, 60)), *range(max(count - 60, 0), count)})


def line_number(entry: str) -> int | None:
    found = re.fullmatch(r"(?:line|row) ([0-9]{1,9})", folded(entry))
    return int(found[1]) if found else None
