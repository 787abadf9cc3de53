"""A table whose rows and columns are being given their roles, and the options that name them."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Amounts
from bichores.files.cells import Kind, folded, kind_of
from bichores.files.doubts import Choice
from bichores.files.options import Options
from bichores.files.raw_table import CodedCells, RawTable, Role, Vocabulary
from bichores.files.rules import is_per_agent
from bichores.model.exact import quoted
from bichores.model.names import listing


class RoleTable(CodedCells):
    """A raw table below its header, with the roles that its lines and columns have been given so far.

    Attributes:
        free: For each column, whether it has no role yet.
        kept_columns: The columns that the caller says hold answers. `kept_lines` are such lines, by number.
        asked: The columns that the caller has named for the agents, the chores and the answers, or None.
    """

    def __init__(self, raw: RawTable, headed: bool, options: Options) -> None:
        super().__init__(raw.codes[headed:], raw.words, raw.lines[headed:], raw.columns, raw.separator)
        self.roles += raw.roles
        self.options, self.headed = options, headed
        self.headings = raw.row(0) if headed else [""] * raw.width
        self.first_line = int(raw.lines[0])
        self.free = np.ones(raw.width, bool)
        self.kept_columns, self.kept_lines = self._named("keep", options.kept)
        columns, lines = self._named("ignore", options.ignored)
        for column in sorted(columns):
            self.give(column, "ignored", "as asked")
        self.drop(np.flatnonzero(np.isin(self.lines, list(lines))).tolist(), "as asked")
        if Kind.TEXT in map(kind_of, self.headings[1:9]):  # Exports that were joined repeat their header.
            maybe = np.flatnonzero(self.codes[:, -1] == raw.codes[0, -1]).tolist()
            self.drop([row for row in maybe if (self.codes[row] == raw.codes[0]).all()], "the header again")
        self._amount_columns: dict[str, int] = {}
        self._amount_rows: dict[str, tuple[str, list[str]]] = {}
        self._set_amounts_aside()
        self.asked = self._asked("agent"), self._asked("chore"), self._asked("answer")

    @property
    def is_cluttered(self) -> bool:
        """Whether a column was ignored with no option asking for it. Such a table is likely to have more."""
        ignored = (role for role in self.roles if (role.axis, role.role) == ("column", "ignored"))
        return any(role.reason != "as asked" for role in ignored)

    def free_columns(self) -> list[int]:
        return np.flatnonzero(self.free).tolist()

    def number(self, column: int) -> int:
        """The column's place in the file, from 1."""
        return int(self.columns[column])

    def place(self, column: int) -> str:
        """What a message calls the column."""
        return self._role(column).place

    def places(self, *columns: int) -> str:
        return listing(list(map(self.place, columns)), 4)

    def label(self, column: int) -> str:
        """What an option calls the column."""
        text = self.headings[column]
        usable = text.isprintable() and not text.startswith("-") and self._columns_named(text) == [column]
        return text if text and usable else f"column {self.number(column)}"

    def labels(self, *columns: int) -> str:
        """What an option calls these columns together."""
        labels = [self.label(column) for column in columns]
        if len(columns) > 1 and ("," in "".join(labels) or not self.headed):
            labels = [str(self.number(column)) for column in columns]
        return ",".join(labels)

    def leaving_out(self, *columns: int) -> Choice:
        return Choice(f"No answers are in {self.places(*columns)}.", ignore=list(map(self.label, columns)))

    def columns_of(self, option: str) -> list[int]:
        """The columns that an option names, in its order."""
        if (wanted := getattr(self.options, option)) is None:
            return []
        parts = [str(wanted)] if self._columns_named(str(wanted)) else str(wanted).split(",")
        found = list(map(self._columns_named, parts))
        if any(len(columns) != 1 for columns in found):
            there = listing([quoted(text) for text in self.headings if text]) or "none"
            raise InputError(
                f"{self.options.spell_all({option: wanted})} must name one column, by its heading or its "
                f"number. The headings are {there}."
            )
        return list(dict.fromkeys(columns[0] for columns in found))

    def amounts(self, down: Mapping[str, int | None], across: Sequence[int] = ()) -> dict[str, Amounts]:
        """The settings that stand in a column or a row.

        `down` has the columns that name agents or chores. A row is read in the columns `across`.
        """
        found = {}
        for key in *self._amount_columns, *self._amount_rows:
            kind = "agent" if is_per_agent(key) else "chore"
            if key in self._amount_columns and kind in down:
                heading, values = self.headings[own := self._amount_columns[key]], self.column(own)
                names = None if (column := down[kind]) is None else self.column(column)
            elif key in self._amount_rows and kind not in down:
                heading, row = self._amount_rows[key]
                values = [row[column] for column in across]
                names = [self.headings[column] for column in across] if self.headed else None
            else:
                raise InputError(f"What {self.options.spell(key)} names has no number for each {kind}.")
            found[key] = Amounts(values, names, self.separator, heading)
        return found

    def give(self, column: int, role: str, reason: str = "") -> None:
        self.roles.append(self._role(column, role, reason))
        self.free[column] = False

    def drop(self, rows: Sequence[int], reason: str) -> None:
        self.roles += self.ignored_lines(rows, reason)
        self._delete(rows)

    def join(self, columns: Sequence[int], role: str) -> int:
        """Make one column of several, such as a day and a time. It takes the place of the first."""
        first, *others = columns
        if others:
            joint, joined = ";" if role == "answer" else " ", Vocabulary(self.words)
            rows = zip(*map(self.column, columns), strict=True)
            codes = [joined[joint.join(filter(None, texts))] for texts in rows]
            self.words, self.codes = joined.words, self.codes.copy()
            self.codes[:, first] = codes
        for column in others:
            self.give(column, role)
        return first

    def _role(self, column: int, role: str = "", reason: str = "") -> Role:
        return Role("column", self.number(column), self.headings[column], role, reason)

    def _asked(self, role: str) -> int | None:
        columns = self.columns_of(f"{role}_column")
        return self.join(columns, role) if columns else None

    def _set_amounts_aside(self) -> None:
        """Take out each column or row that a rule's option names, as `--hours Length` does."""
        rows = set[int]()
        for key, name in self.options.named_amounts.items():
            if len(columns := self._columns_named(name)) == 1:
                self._amount_columns[key] = columns[0]
                self.give(columns[0], key)
            elif len(found := np.flatnonzero(np.isin(self.lines, self._lines_named(name)))) == 1:
                rows.add(row := int(found[0]))
                self._amount_rows[key] = self.first_text(row), self.row(row)
                self.roles.append(Role("line", int(self.lines[row]), self.first_text(row), key))
        self._delete(sorted(rows))

    def _delete(self, rows: Sequence[int]) -> None:
        if rows:
            self.codes, self.lines = np.delete(self.codes, rows, axis=0), np.delete(self.lines, rows)

    def _named(self, option: str, entries: Iterable[str]) -> tuple[set[int], set[int]]:
        """The columns and the lines that the entries name. One entry may list several, with commas."""
        columns, lines = set[int](), set[int]()
        for entry in entries:
            for part in (
                [entry] if self._columns_named(entry) or self._lines_named(entry) else entry.split(",")
            ):
                if found := self._columns_named(part):
                    columns.update(found)
                elif found := self._lines_named(part):
                    lines.update(found)
                else:
                    raise InputError(
                        f"{self.options.spell(option)} names {quoted(part)}, but no row or column is called "
                        'that. Give its heading, or its place, such as "line 3" or "column 2".'
                    )
        return columns, lines

    def _columns_named(self, wanted: str) -> list[int]:
        if found := [column for column, text in enumerate(self.headings) if folded(text) == folded(wanted)]:
            return found
        number = re.fullmatch(r"(?:column )?([0-9]{1,9})", folded(wanted))
        return np.flatnonzero(self.columns == int(number[1])).tolist() if number else []

    def _lines_named(self, wanted: str) -> list[int]:
        """The line of that number, or the lines that hold that name."""
        if number := line_number(wanted):
            return [number]
        if kind_of(wanted) in (Kind.NUMBER, Kind.WORD, Kind.BLANK):
            return []
        codes = [code for code, word in enumerate(self.words) if folded(word) == folded(wanted)]
        return list(map(int, self.lines[np.isin(self.codes, codes).any(axis=1)]))


def line_number(entry: str) -> int | None:
    """The number in `line 3`."""
    found = re.fullmatch(r"(?:line|row) ([0-9]{1,9})", folded(entry))
    return int(found[1]) if found else None
