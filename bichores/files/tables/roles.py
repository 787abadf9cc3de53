"""The role of a row or a column, from its heading and from what its cells hold.

It is ignored only where the two agree that it holds no answers. Where they disagree, or neither tells, it is
a doubt, and the file is refused with the option that settles it. `low` and `scale` settle no role: they only
add to the words that are known to be answers.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.files import cells
from bichores.files.cells import Kind, Spelling, folded, heading, is_number, kind_of, terms, words
from bichores.files.options import Options
from bichores.files.tables.grid import BLANK, Codes, Flags, Grid, Role
from bichores.model.exact import quoted
from bichores.model.names import listing

_SAMPLED_CELLS, _SAMPLED_TEXTS, _EDGE = 1 << 16, 200, 40
_ALSO_CHORES = words("note, email, phone, telephone, address, website, message, feedback, date, time, title")
"""These head remarks as a rule, but taking notes or answering the phone can be a chore."""
_NEVER_CHORES = words(
    "comment, remark, timestamp, url, affiliation, abstract, surname, submitted, responded, modified, "
    "created, updated, exported, consent, agree, anything, location, zeitstempel, kommentar, bemerkung, commentaire"
)
_MEASURE = re.compile(
    r"weight|share|capacity|quota|limit|load|copie|needed|age|hour|minute|duration|frequency|point"
    r"|bid|preference|rating|score|cost|(max|min)(imum)? (load|chore|task|job|shift|paper|review|hour)"
)
"""What stands under these headings may matter to the assignment, so it is never dropped unasked."""
_TOTAL = re.compile(r"(?i)(\w+ )?(sub)?totals?\b.{0,20}|(sum|count|average|avg|mean|summe|gesamt)s?\W?")
_CONTENTS = {Kind.BLANK: "empty", Kind.DATE: "dates", Kind.TIMESTAMP: "times", Kind.ADDRESS: "addresses"}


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
        if Kind.TEXT in map(kind_of, self.headings[1:9]):  # Exports that were joined repeat their header.
            maybe = np.flatnonzero(self.codes[:, -1] == grid.codes[0, -1]).tolist()
            self.drop([row for row in maybe if (self.codes[row] == grid.codes[0]).all()], "the header again")

    def texts(self, codes: NDArray[Any]) -> list[str]:
        return [cells.unpadded(self.words[code]) for code in codes.tolist()]

    def first_text(self, row: int) -> str:
        return "".join(self.texts(self.codes[row][self.codes[row] > BLANK][:1]))

    def role(self, column: int, role: str = "", reason: str = "") -> Role:
        return Role("column", int(self._numbers[column]), self.headings[column], role, reason)

    def undecided(self, columns: Iterable[int]) -> list[int]:
        """Those of the columns that have no role yet, and that the caller has not asked to keep."""
        return [column for column in columns if self.free[column] and column not in self.kept_columns]

    def give(self, column: int, role: str, reason: str = "") -> None:
        self.roles.append(self.role(column, role, reason))
        self.free[column] = False

    def drop(self, rows: Sequence[int], reason: str) -> None:
        for row in rows:
            self.roles.append(Role("line", int(self.lines[row]), self.first_text(row), "ignored", reason))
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


class Strip(NamedTuple):
    """One row or one column, as far as its role goes."""

    heading: str
    texts: list[str]
    """Its first cells."""
    kind: Kind
    """What most of its filled cells hold."""
    foreign: list[str]
    """Its first cells that are no answers."""
    is_odd: bool
    """Whether most of its filled cells are no answers."""

    @property
    def is_distinct(self) -> bool:
        return all(self.texts) and len(set(self.texts)) == len(self.texts)


class Verdict(NamedTuple):
    """Why a strip is ignored, or why its role is in doubt. With neither, it holds answers."""

    ignored: str = ""
    doubt: str = ""


class Contents:
    """What the cells of a table hold. Of a very large table, the first and last rows stand for all."""

    def __init__(self, table: Table, set_aside: Collection[int] = ()) -> None:
        self.table = table
        rows = np.setdiff1d(np.arange(len(table.codes)), list(set_aside))
        half = max(3, _SAMPLED_CELLS // table.codes.shape[1] // 2)
        self.rows = rows if len(rows) <= 2 * half else np.concatenate([rows[:half], rows[-half:]])
        self.codes = table.codes[self.rows]
        self._kinds = np.zeros(len(table.words), np.uint8)
        self.kinds = self._kinds_of(self.codes)
        self.numeric = self._is_numeric()
        """Whether the table answers in numbers, and not in words."""
        self._usual = [Kind.NUMBER if self.numeric else Kind.WORD]
        if table.options.own_words and (self.numeric or any(map(is_number, table.options.easy))):
            self._usual = [Kind.NUMBER, Kind.WORD]
        self._shared = self._shared_words()

    def column(self, column: int) -> Strip:
        return self.strip(self.table.headings[column], self.codes[:, column])

    def strip(self, name: str, codes: Codes) -> Strip:
        counts = np.bincount(self._kinds_of(codes), minlength=len(Kind))[Kind.NUMBER :]
        kind = Kind(int(counts.argmax()) + Kind.NUMBER) if counts.any() else Kind.BLANK
        foreign = codes[self._foreign(codes)]
        texts = self.table.texts(codes[:_SAMPLED_TEXTS])
        return Strip(name, texts, kind, self.table.texts(foreign[:9]), 2 * len(foreign) > counts.sum())

    def mostly_foreign(self, codes: Codes, axis: int) -> Any:
        """The columns (axis 0) or the rows (axis 1) in which most filled cells are no answers."""
        return 2 * self._foreign(codes).sum(axis=axis) > (self._kinds[codes] > Kind.VOID).sum(axis=axis)

    def verdict(self, strip: Strip, crossing: Sequence[str], others_have_gaps: bool) -> Verdict:
        """`crossing` has the other answers in the row or column that holds the strip's first cell."""
        name, about, is_filled = strip.heading, heading(strip.heading), any(strip.texts)
        never_a_chore = about in _NEVER_CHORES or not {"agree", "consent"}.isdisjoint(terms(name))
        # Where blanks are answers, an empty column can be a chore that nobody marked.
        is_unused = not is_filled and not cells.is_label(name) and (never_a_chore or not others_have_gaps)
        if strip.is_odd or is_unused or (strip.kind is Kind.BLANK and is_filled and is_total(name)):
            reason = reason_to_ignore(name, strip.kind, self.numeric)
            return Verdict(reason, "" if reason else self._oddity(strip))
        has_gaps = any(not text or folded(text) in cells.VOID for text in strip.texts)
        has_remarks = has_gaps and any(" " in text or "@" in text for text in strip.foreign)
        if has_remarks or (strip.foreign and reason_to_ignore(name, Kind.TEXT, self.numeric)):
            return Verdict(doubt=self._oddity(strip))
        if self.numeric and is_filled and is_total(name):
            if adds_up(strip.texts[0], crossing, self.table.separator):
                return Verdict(ignored="totals")
            return Verdict(doubt="It is called a total, but does not add up" * (len(crossing) > 1))
        if self.numeric and is_identifier(name):
            return (
                Verdict("identifiers") if strip.is_distinct else Verdict(doubt="It is called an identifier")
            )
        is_optional = about in _ALSO_CHORES and has_gaps and not (is_filled and others_have_gaps)
        is_doubtful = never_a_chore or is_optional or (self.numeric and bool(_MEASURE.fullmatch(about)))
        return Verdict(doubt="Its name is not that of a chore or a person" * is_doubtful)

    def _oddity(self, strip: Strip) -> str:
        for text in strip.foreign[:1]:
            what = "not a number" if self.numeric and not is_number(text) else "unlike the other answers"
            return f"{quoted(text)} is {'a date' if cells.is_date(text) else what}"
        return ""

    def _kinds_of(self, codes: Codes) -> NDArray[np.uint8]:
        """Each word is looked at once, when it is first met."""
        new = np.unique(codes[(codes > BLANK) & (self._kinds[codes] == Kind.BLANK)])
        self._kinds[new] = [kind_of(text, self.table.options.own_words) for text in self.table.texts(new)]
        return self._kinds[codes]

    def _foreign(self, codes: Codes) -> Flags:
        kinds = self._kinds_of(codes)
        return (kinds > Kind.VOID) & ~np.isin(kinds, self._usual) & ~self._shared[codes]  # type: ignore[no-any-return]

    def _is_numeric(self) -> bool:
        """The columns vote. The first and those with the headings of clutter only break a tie."""
        options, known = self.table.options, self.table.texts(np.flatnonzero(self._kinds == Kind.WORD))
        if options.easy and not options.own_words.isdisjoint(map(folded, known)):
            return False
        numbers, labels = ((self.kinds == kind).sum(axis=0) for kind in (Kind.NUMBER, Kind.WORD))
        is_plain = 2 * (numbers + labels) >= (self.kinds > Kind.VOID).sum(axis=0)
        lead = np.sign(numbers - labels) * is_plain * self.table.free
        inner = lead.copy()
        inner[[0, *(column for column in edges(len(lead)) if is_clutter(self.table.headings[column]))]] = 0
        votes = inner.sum(), -int(inner.any() or bool(options.own_words)), lead[1:].sum(), lead[0]
        return bool(next((vote for vote in votes if vote), 1) > 0)

    def _shared_words(self) -> Flags:
        """By code, the unknown words that are answers: they stand in several columns, beside known ones."""
        usual = np.isin(self.kinds, self._usual)
        rows, columns = np.nonzero(~usual & np.isin(self.kinds, (Kind.WORD, Kind.TEXT)) & self.table.free)
        codes, columns = np.unique(np.stack([self.codes[rows, columns], columns]), axis=1)
        shared = np.bincount(codes, minlength=len(self._kinds)) > 1
        beside_known = usual.any(axis=0) & self.table.free
        if beside_known.any() and shared.sum() > 1:
            shared &= np.bincount(codes, beside_known[columns], len(shared)) > 0
        return shared


def reason_to_ignore(name: str, kind: Kind, numeric: bool) -> str:
    """Why a strip that holds no answers can go unasked. It is empty if its name and kind give no reason."""
    about, mentioned = heading(name), {term.removesuffix("s") for term in terms(name)}
    if _MEASURE.fullmatch(about):
        return ""
    # Among numbers, a date may be what a spreadsheet made of a fraction.
    if kind in (Kind.TIMESTAMP, Kind.ADDRESS) or (kind is Kind.DATE and not numeric):
        return _CONTENTS[kind]
    if is_total(name):
        return "totals"
    if is_identifier(name) or (cells.heads_names(name) and (kind is not Kind.BLANK or about == "name")):
        return _CONTENTS.get(kind, "identifiers" if is_identifier(name) or kind is Kind.NUMBER else "names")
    remarks = mentioned & _NEVER_CHORES or about in _ALSO_CHORES
    loosely = mentioned & _ALSO_CHORES and kind not in (Kind.NUMBER, Kind.BLANK)
    return _CONTENTS.get(kind, "no answers") if remarks or loosely else ""


def is_clutter(name: str) -> bool:
    is_known = heading(name) in _ALSO_CHORES | _NEVER_CHORES or bool(_MEASURE.fullmatch(heading(name)))
    return is_known or cells.heads_names(name) or is_total(name) or is_identifier(name)


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name))


def is_identifier(name: str) -> bool:
    """Whether the heading is "ID", "#", "Response ID", "Student number" or the like."""
    return terms(name)[-1:] in (["id"], ["number"], ["nr"])


def edges(count: int) -> list[int]:
    """The positions near either end. In a large table, only these and the odd ones get a verdict."""
    return sorted({*range(min(count, _EDGE)), *range(max(count - _EDGE, 0), count)})


def line_number(entry: str) -> int | None:
    found = re.fullmatch(r"(?:line|row) ([0-9]{1,9})", folded(entry))
    return int(found[1]) if found else None


def adds_up(total: str, parts: Sequence[str], separator: str) -> bool:
    spelling = Spelling({total, *parts}, separator)
    try:
        return sum(map(spelling.number, filter(is_number, parts))) == spelling.number(total)
    except InputError:
        return False
