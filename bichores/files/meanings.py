"""What the distinct answers of a file mean: numbers, words, gaps, conflicts and pins."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.cells import ERRORS, PIN, folded, is_label, says_conflict
from bichores.files.doubts import COST, Choice, Doubt
from bichores.files.options import Options
from bichores.files.raw_table import ABSENT, BLANK, distinct, row_blocks
from bichores.files.spelling import Spelling, is_date, is_number, minutes_in
from bichores.model.constraints import Flags
from bichores.model.exact import quoted, shown
from bichores.model.names import cell_place, listing

_MOST_OWN_WORDS, _LONGEST_ANSWER = 12, 60

Meaning = Fraction | str
"""A number, or a word in its folded form. The word "blank" stands for the gaps."""


class Meanings:
    """The answers that a table holds, by code, apart from its `gaps`. Conflicts and pins become marks."""

    def __init__(self, answers: Answers, options: Options) -> None:
        self.answers, self.options, self.note = answers, options, answers.notes.append
        self.better = options.better or answers.better
        used = distinct(answers.codes).tolist()
        texts = {code: answers.words[code] if code > BLANK else answers.unsaid for code in used}
        self.gaps = [code for code, text in texts.items() if not text]
        self.texts = {code: text for code, text in texts.items() if text}
        self.of: dict[int, Meaning] = {code: folded(text) for code, text in self.texts.items()}
        if errors := [code for code, word in self.of.items() if word in ERRORS]:
            raise self.fault(errors, "is an error or a formula with no value. Write an answer there.")
        self._marked_apart = "conflicts" in answers.marks
        answers.mark("conflicts", self._take_out(says_conflict))
        self.conflicts, self.pins = answers.marks.get("conflicts"), self._take_out(PIN.__contains__)
        answers.mark("pinned", self.pins)
        self.numbers = {} if answers.categories else self._numbers(self._meant_as_numbers())
        self.of.update(self.numbers)

    @property
    def given(self) -> set[Meaning]:
        """Every answer that somebody gave, if only by leaving a gap."""
        return {*self.of.values(), *(["blank"] if self.gaps else [])}

    def looked_up(self, table: NDArray[Any]) -> NDArray[Any]:
        """`table[code]` for every cell."""
        found = np.empty(self.answers.codes.shape, table.dtype)
        for rows in row_blocks(self.answers.codes):
            found[rows] = table.take(self.answers.codes[rows])
        return found

    def cells(self, codes: Iterable[int]) -> Flags:
        return self.looked_up(np.isin(np.arange(len(self.answers.words)), list(codes)))

    def named(self, label: str) -> Meaning:
        """What the caller means by a label. A category may be named by its number."""
        if categories := list(map(folded, self.answers.categories)):
            by_number = {str(number): category for number, category in enumerate(categories, 1)}
            return folded(label) if folded(label) in categories else by_number.get(label, folded(label))
        return Spelling([], "").number(label) if is_number(label) else folded(label)

    def fault(self, codes: Iterable[int], cause: str, *choices: Choice) -> Doubt:
        """The doubt about the first cell that holds one of the codes. Its text begins the sentence."""
        place, code = self._first(codes)
        return Doubt(f"{place}: {quoted(self.texts[code])} {cause}", *choices)

    def missing(self) -> Doubt:
        place, code = self._first(self.gaps)
        remedy = "Give every agent one cost for each chore."
        if code == ABSENT:
            return Doubt(f"{place}: the cost is missing, as the row is too short. {remedy}")
        return Doubt(
            f"{place}: the cost is missing. {remedy}",
            *([Choice("A 1 marks an easy chore.", low="1")] if self.given == {1, "blank"} else []),
            Choice("A blank has a cost.", scale=f"blank={COST}"),
            Choice("A blank means that one cannot do it.", scale="blank=conflict"),
        )

    def own_scale(self, codes: Iterable[int]) -> list[Choice]:
        """The choice of a cost for each of these words, unless they are too many or too long for answers."""
        words = {folded(self.texts[code]): " ".join(self.texts[code].split()) for code in codes}.values()
        if len(words) > _MOST_OWN_WORDS or max(map(len, words), default=0) > _LONGEST_ANSWER:
            return []
        return [Choice("The words are answers.", scale=",".join(f"{word}={COST}" for word in words))]

    def leave_out_conflicts(self) -> None:
        """Forget the answers that stand only on conflicts, so that they cannot stretch a scale."""
        if self.conflicts is not None and self._marked_apart and self.answers.unsaid != "0":
            for code in self.of.keys() - distinct(self.answers.codes[~self.conflicts]).tolist():
                for known in self.of, self.texts, self.numbers:
                    known.pop(code, None)

    def phrase(self, meanings: Iterable[Meaning]) -> str:
        """The answers as the file spells them: numbers in order, then words."""
        wanted = set(meanings)
        spelled = {folded(text): text for text in (*self.answers.categories, *sorted(self.texts.values()))}
        numbers = sorted(meaning for meaning in wanted if isinstance(meaning, Fraction))
        words = [quoted(text) for word, text in spelled.items() if word in wanted]
        if "blank" in wanted and "blank" not in spelled:
            words.append("a missing pair" if self.answers.sparse else "blank")
        return listing([*map(shown, numbers), *words])

    def _take_out(self, matches: Callable[[str], bool]) -> Flags | None:
        """Forget the answers that match, also after `scale` has renamed them, and return their cells."""
        scale = {self.named(label): str(cost) for label, cost in self.options.costs.items()}
        renamed = {code: scale.get(self.named(text)) for code, text in self.texts.items()} if scale else {}
        found = [code for code, word in self.of.items() if matches(renamed.get(code) or str(word))]
        for code in found:
            del self.texts[code], self.of[code]
        if matches(scale.get("blank", "")):
            found, self.gaps = found + self.gaps, []
        return self.cells(found) if found else None

    def _meant_as_numbers(self) -> set[int]:
        """The answers that must be numbers. Words may stand among them only if an option names the words."""
        numbers = {code for code, text in self.texts.items() if is_number(text)}
        words = {code for code in self.texts.keys() - numbers if self.of[code] not in self.options.own_words}
        unknown = {code for code in words if not is_label(self.texts[code])}
        if not numbers or self.options.costs or not all(map(is_number, self.options.easy)):
            return numbers | {code for code in unknown if is_date(self.texts[code])}
        if self.options.easy or not words:
            return numbers | unknown
        if not unknown and self.cells(words).sum() > self.cells(numbers).sum():
            raise self.fault(numbers, "is a number among words. Use one kind.", *self.own_scale(words))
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
        cause, answers, found = f"{place}: {causes[code]}.", self.answers, self.cells([code])
        if not cause.endswith("not a number."):
            raise InputError(cause)
        if minutes_in(self.texts[code]) is not None:
            raise InputError(f"{cause} Write a number there, or give every duration its unit.")
        if (answers.chores is None and found[0].any()) or (answers.agents is None and found[:, 0].any()):
            raise InputError(f'{cause} If it is a name, begin with a header whose first cell is "agent".')
        words = [code for code in causes if not is_number(self.texts[code])]
        raise Doubt(f"{cause} Write a number there.", *self.own_scale(words))

    def _first(self, codes: Iterable[int]) -> tuple[str, int]:
        row, column = divmod(int(self.cells(codes).argmax()), self.answers.codes.shape[1])
        agents, chores = self.answers.names
        return cell_place(agents[row], chores[column]), int(self.answers.codes[row, column])
