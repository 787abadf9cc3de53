"""A table whose rows and columns are being given their roles, and the options that name them."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Amounts
from bichores.files.cells import Kind, folded, kind_of
from bichores.files.doubts import Choice, Notes
from bichores.files.options import Options, is_name
from bichores.files.raw_table import RawTable, Role, edges
from bichores.files.rules import counts_for
from bichores.model.exact import quoted
from bichores.model.names import listing


class RoleTable(RawTable):
    """A raw table below its header, with the roles that its lines and columns have been given so far.

    Attributes:
        free: For each column, whether it has no role yet.
        kept_columns: The columns that the caller says hold answers. `kept_lines` are such lines, by number.
        asked: The columns that the caller has named, under "agent", "chore" and "answer".
    """

    def __init__(self, raw: RawTable, headed: bool, options: Options) -> None:
        codes, lines = raw.codes[headed:], raw.lines[headed:]
        super().__init__(codes, raw.words, lines, raw.columns, raw.separator, raw.roles)
        self.options, self.headed, self.notes = options, headed, Notes()
        self.note = self.notes.append
        self.headings = raw.row(0) if headed else [""] * raw.width
        self.free = np.ones(raw.width, bool)
        self.kept_columns, self.kept_lines = self._named("keep")
        columns, ignored_lines = self._named("ignore")
        for column in sorted(columns):
            self.give(column, "ignored", "as asked")
        self.drop(self.rows_on(ignored_lines), "as asked")
        if Kind.TEXT in map(kind_of, self.headings[1:9]):  # Exports that were joined repeat their header.
            maybe = np.flatnonzero(self.codes[:, -1] == raw.codes[0, -1]).tolist()
            self.drop([row for row in maybe if (self.codes[row] == raw.codes[0]).all()], "the header again")
        self._amounts: dict[str, int | list[str]] = {}
        self._set_amounts_aside()
        named = {role: self.columns_of(f"{role}_column") for role in ("agent", "chore", "answer")}
        self.asked = {role: self.join(parts, role) for role, parts in named.items() if parts}

    @property
    def is_cluttered(self) -> bool:
        """Whether a column was ignored with no option asking for it. Such a table is likely to have more."""
        return any(role.reason != "as asked" for role in self.columns_taken_for("ignored"))

    def columns_taken_for(self, wanted: str) -> list[Role]:
        return sorted(role for role in self.roles if (role.axis, role.role) == ("column", wanted))

    def free_columns(self) -> list[int]:
        return np.flatnonzero(self.free).tolist()

    def outer_columns(self) -> list[int]:
        """The free columns near either end, but for those that the caller keeps."""
        return [c for c in edges(self.width) if self.free[c] and c not in self.kept_columns]

    def places(self, *columns: int) -> str:
        """What a message calls the columns."""
        return listing([self._role(column).place for column in columns], 4)

    def label(self, *columns: int) -> str:
        """What an option calls these columns together."""
        texts = [self.headings[column] for column in columns]
        is_plain = all(text.isprintable() and text[:1] not in "-" for text in texts)
        are_unique = list(map(self._columns_named, texts)) == [[column] for column in columns]
        if is_plain and are_unique and (len(texts) == 1 or "," not in "".join(texts)):
            return ",".join(texts)
        return "column " * (len(texts) == 1) + ",".join(str(self.columns[column]) for column in columns)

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

    def amounts(self, naming: Mapping[str, int | None]) -> dict[str, Amounts]:
        """The settings that stand in a column or a row. `naming` has the columns of names, by their kind."""
        found = {}
        for key, held in self._amounts.items():
            kind, free = counts_for(key), self.free_columns()
            if isinstance(held, int) != (kind in naming):
                raise InputError(f"What {self.options.spell(key)} names has no number for each {kind}.")
            if isinstance(held, int):
                names = None if (column := naming[kind]) is None else self.column(column)
                found[key] = Amounts(self.column(held), names, self.separator, self.headings[held])
            else:
                names = [self.headings[column] for column in free] if self.headed else None
                heading = next(filter(None, held))
                found[key] = Amounts([held[column] for column in free], names, self.separator, heading)
        return found

    def give(self, column: int, role: str, reason: str = "") -> None:
        self.roles += (self._role(column, role, reason),)
        self.free[column] = False

    def join(self, columns: Sequence[int], role: str) -> int:
        """Make one column of several, such as a day and a time. It takes the place of the first."""
        first, *others = columns
        if others:
            joint, rows = ";" if role == "answer" else " ", zip(*map(self.column, columns), strict=True)
            joined = self.with_cells(np.s_[:, first], [joint.join(filter(None, texts)) for texts in rows])
            self.words, self.codes = joined.words, joined.codes
        for column in others:
            self.give(column, role)
        return first

    def _role(self, column: int, role: str = "", reason: str = "") -> Role:
        return Role("column", int(self.columns[column]), self.headings[column], role, reason)

    def _set_amounts_aside(self) -> None:
        """Take out each column or row that a rule's option names, as `--hours Length` does."""
        lines = {}
        for key, name in named_amounts(self.options).items():
            if len(columns := self._columns_named(name)) == 1:
                self._amounts[key] = columns[0]
                self.give(columns[0], key)
            elif len(rows := self.rows_on(self._lines_named(name))) == 1:
                self._amounts[key], lines[key] = self.row(rows[0]), self.lines[rows]
        for key, line in lines.items():  # Only now, since one row may serve two rules.
            self.drop(self.rows_on(line), "", key)

    def _named(self, option: str) -> tuple[set[int], set[int]]:
        """The columns and the lines that an option names. One entry may list several, with commas."""
        columns, lines = set[int](), set[int]()
        for entry in getattr(self.options, option):
            is_one = self._columns_named(entry) or self._lines_named(entry)
            for part in [entry] if is_one else entry.split(","):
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
        return [number] if (number := line_number(wanted)) else self.lines[rows_named(self, wanted)].tolist()


def rows_named(raw: RawTable, name: str) -> list[int]:
    """The rows in which this name stands. An answer is no name."""
    if kind_of(name) in (Kind.NUMBER, Kind.WORD, Kind.BLANK):
        return []
    codes = [code for code, word in enumerate(raw.words) if folded(word) == folded(name)]
    return np.flatnonzero(np.isin(raw.codes, codes).any(axis=1)).tolist()


def named_amounts(options: Options) -> dict[str, str]:
    """The settings that can only be the name of a row or column, by their keys."""
    given = options.constraints | {"weights": options.weights}
    return {key: name for key, name in given.items() if counts_for(key) and is_name(name)}


def line_number(entry: str) -> int | None:
    """The number in `line 3`."""
    found = re.fullmatch(r"(?:line|row) ([0-9]{1,9})", folded(entry))
    return int(found[1]) if found else None
