"""What each distinct answer in a table means, and where it stands."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.files import labels
from bichores.files.grid import ABSENT, BLANK, Answers, Codes, unpadded
from bichores.files.labels import folded
from bichores.files.spellings import Spelling, is_date, is_number
from bichores.model.exact import quoted, shown
from bichores.model.names import cell_place, listing

_CELLS_IN_CACHE = 1 << 16

Meaning = Fraction | str
"""A number, or a label in its folded form."""


class Meanings:
    """The answers that a table holds, by code: `gaps`, `conflicts`, and all others in `of`."""

    def __init__(self, answers: Answers, low: Sequence[str]) -> None:
        self.answers = answers
        used = _used(answers.codes, len(answers.words))
        self.gaps = [code for code in used if code <= BLANK]
        self.texts = {code: unpadded(answers.words[code]) for code in used if code > BLANK}
        self.conflicts = answers.conflicts
        if named := [code for code, text in self.texts.items() if folded(text) in labels.CONFLICT]:
            self.conflicts = self.cells(named) | (False if self.conflicts is None else self.conflicts)
            for code in named:
                del self.texts[code]
        self.of: dict[int, Meaning] = {code: folded(text) for code, text in self.texts.items()}
        self.numbers = {} if answers.categories else self._numbers(self._meant_as_numbers(low))
        self.of.update(self.numbers)

    def looked_up(self, table: NDArray[Any]) -> NDArray[Any]:
        """`table[code]` for every cell."""
        codes = self.answers.codes
        found = np.empty(codes.shape, table.dtype)
        for rows in _row_blocks(codes):
            found[rows] = table.take(codes[rows])
        return found

    def cells(self, codes: Iterable[int]) -> NDArray[np.bool_]:
        table = np.zeros(len(self.answers.words), bool)
        table[list(codes)] = True
        return self.looked_up(table)

    def fault(self, codes: Iterable[int], cause: str) -> InputError:
        """The error for the first cell that holds one of the codes. Its text begins the sentence."""
        place, code = self._first(codes)
        return InputError(f"{place}: {quoted(self.texts[code])} {cause}")

    def missing(self) -> InputError:
        place, code = self._first(self.gaps)
        cause = "the cost is missing" + (", as the row is too short" if code == ABSENT else "")
        return InputError(f"{place}: {cause}. Give every agent one cost for each chore.")

    def phrase(self, meanings: Iterable[Meaning]) -> str:
        """The answers as the file spells them: numbers in order, then labels."""
        wanted = set(meanings)
        spelled = {folded(text): text for text in (*self.answers.categories, *sorted(self.texts.values()))}
        numbers = sorted(meaning for meaning in wanted if isinstance(meaning, Fraction))
        words = [quoted(text) for word, text in spelled.items() if word in wanted]
        blank = ["blank"] if "blank" in wanted and "blank" not in spelled else []
        return listing([*map(shown, numbers), *words, *blank])

    def _meant_as_numbers(self, low: Sequence[str]) -> set[int]:
        """Numbers and words mix only where `low` sorts them out. Otherwise the rarer kind is a slip."""
        numbers = {code for code, text in self.texts.items() if is_number(text)}
        chosen = set(map(folded, low))
        words = {code for code in self.texts.keys() - numbers if self.of[code] not in chosen}
        unknown = {code for code in words if not labels.is_label(self.texts[code])}
        if not numbers or (low and not all(map(is_number, low))):
            return numbers | {code for code in unknown if is_date(self.texts[code])}
        if low or not words:
            return numbers | unknown
        if not unknown and self.cells(words).sum() > self.cells(numbers).sum():
            raise self.fault(
                numbers, "is a number among words. Use one kind, or name the easy ones with --low."
            )
        return numbers | words

    def _numbers(self, codes: set[int]) -> dict[int, Fraction]:
        spelling = Spelling(map(self.texts.__getitem__, codes), self.answers.separator)
        numbers, causes = {}, {}
        for code in sorted(codes):
            try:
                numbers[code] = spelling.number(self.texts[code])
            except InputError as error:
                causes[code] = str(error)
        if not causes:
            return numbers
        place, code = self._first(causes)
        remedy = self._remedy(code) if causes[code].endswith("not a number") else ""
        raise InputError(f"{place}: {causes[code]}.{remedy}")

    def _remedy(self, code: int) -> str:
        answers, cells = self.answers, self.cells([code])
        if (answers.chores is None and cells[0].any()) or (answers.agents is None and cells[:, 0].any()):
            return ' Write a cost there; if it is a name, begin with a header whose first cell is "agent".'
        return " Write a cost of 0 or more there."

    def _first(self, codes: Iterable[int]) -> tuple[str, int]:
        answers = self.answers
        row, column = divmod(int(self.cells(codes).argmax()), answers.codes.shape[1])
        agent = answers.agents[row] if answers.agents else row
        chore = answers.chores[column] if answers.chores else column
        return cell_place(agent, chore), int(answers.codes[row, column])


def _row_blocks(codes: Codes) -> list[slice]:
    """Indexing copies its indices as 64-bit integers, so it is done a few rows at a time."""
    height = max(1, _CELLS_IN_CACHE // max(1, codes.shape[1]))
    return [slice(top, top + height) for top in range(0, len(codes), height)]


def _used(codes: Codes, count: int) -> list[int]:
    seen = np.zeros(count, bool)
    for rows in _row_blocks(codes):
        seen[codes[rows].astype(np.intp)] = True
    return np.flatnonzero(seen).tolist()
