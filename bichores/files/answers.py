"""What every reader hands back: each agent's answer for each chore, and what the distinct answers mean."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.files import cells
from bichores.files.cells import folded, is_label, unpadded
from bichores.files.doubts import COST, Choice, Doubt
from bichores.files.lookup import Lookup
from bichores.files.options import Options
from bichores.files.raw_table import ABSENT, BLANK, Codes, Role
from bichores.files.spelling import Spelling, is_date, is_number, minutes_in
from bichores.model.constraints import Flags
from bichores.model.exact import quoted, shown
from bichores.model.names import Name, cell_place, listing

_CELLS_IN_CACHE, _MOST_OWN_WORDS, _LONGEST_ANSWER = 1 << 16, 12, 60
LISTED = ["", "", "listed"]
"""The words of a file that gives no answers, but lists some chores for each agent."""
RULE_OF_ROLE = {"conflict": "conflicts", "pin": "pinned"}
"""The key of the rule that a column of marks sets."""

Meaning = Fraction | str
"""A number, or a word in its folded form."""


class Amounts(NamedTuple):
    """Numbers as they were written, with the names and the heading that came with them, if any did."""

    values: list[str]
    names: list[str] | None = None
    separator: str = ""
    heading: str = ""


class Said(NamedTuple):
    """What each agent said about each chore, in the file's own words."""

    codes: NDArray[Any]
    """For each agent and chore, a position in `words`."""
    words: Sequence[str]
    """A blank cell and a missing pair have the empty word."""

    def word(self, agent: int, chore: int) -> str:
        return self.words[int(self.codes[agent, chore])]

    @property
    def blank(self) -> Flags:
        return self.codes <= BLANK


class Origin(NamedTuple):
    """Where the answers came from. A list is empty if the file lacks it, and else goes by position."""

    format: str = "table"
    roles: Sequence[Role] = ()
    """The lines and columns that are not plain answers."""
    emails: Sequence[str] = ()
    agent_ids: Sequence[str] = ()
    """The numbers by which the exporting system knows the agents."""
    agent_names: Sequence[str] = ()
    titles: Sequence[str] = ()
    """The chores' other names."""
    said: Said | None = None

    def lookups(self, agents: Sequence[Name], chores: Sequence[Name]) -> tuple[Lookup, Lookup]:
        """Finders of the agents and of the chores, by any name that the file gave them."""
        aliases = self.emails, self.agent_ids, self.agent_names
        return Lookup(agents, "agent", *aliases), Lookup(chores, "chore", self.titles)


@dataclass(frozen=True)
class Answers:
    """What each agent said about each chore, before it becomes a cost."""

    codes: Codes
    words: list[str]
    agents: Sequence[Name] | None = None
    chores: Sequence[Name] | None = None
    separator: str = ""
    sparse: bool = False
    """Whether the format leaves pairs out on purpose."""
    unsaid: str = ""
    """The answer that the format means by a missing pair, if it has one."""
    categories: Sequence[str] = ()
    """The answers that the file declares, from the easiest to the hardest."""
    question: str = ""
    """The heading that says what the answers are."""
    label: str = ""
    """The names of the file and of its sheet, which may hint at the same."""
    better: str | None = None
    """Which answers the format says are better: "higher", "lower" or "unclear"."""
    marks: Mapping[str, Flags] = field(default_factory=dict)
    """The pairs that are marked apart from the answers, by the key of their rule. Marks can change costs."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The other constraints that the file holds, by the key of their rule and as `Instance` takes them."""
    amounts: Mapping[str, Amounts] = field(default_factory=dict)
    """The settings that stand in a row or column of the table, by the key of their rule."""
    weights: Any = None
    origin: Origin = field(default_factory=Origin)
    notes: Sequence[str | Doubt] = ()

    @property
    def names(self) -> tuple[Sequence[Name], Sequence[Name]]:
        """The agents and the chores. What has no name is numbered from 0."""
        n, m = self.codes.shape
        return self.agents or range(n), self.chores or range(m)

    @property
    def declares_costs(self) -> bool:
        """Whether the file is in one of our own forms, whose numbers are costs beyond doubt."""
        return self.question == "agent" or (self.better == "lower" and not self.sparse)

    def said(self) -> Said:
        codes = self.codes.astype(np.min_scalar_type(len(self.words)))
        return Said(codes, ["", "", *map(unpadded, self.words[BLANK + 1 :])])

    def marked(self, key: str, pairs: Flags | None) -> "Answers":
        """The answers with these pairs marked too, under the rule with this key."""
        marks = either(self.marks.get(key), pairs)
        return self if marks is None else replace(self, marks={**self.marks, key: marks})

    def without(self, names: Sequence[str], reason: str, kind: str = "") -> "Answers":
        """The answers without the agents and chores of these names. `kind` says which, if it is known."""
        if self.settings or self.weights is not None:
            raise InputError("The file has constraints or weights, so nothing in it can be left out.")
        lookups, kept = self.origin.lookups(*self.names), [np.ones(size, bool) for size in self.codes.shape]
        axes = [axis for axis, lookup in enumerate(lookups) if kind in ("", lookup.kind)]
        for entry in names:
            for name in [entry] if any(lookups[axis].count([entry]) for axis in axes) else entry.split(","):
                if len(found := [axis for axis in axes if lookups[axis].count([name])]) != 1:
                    raise InputError(f"{quoted(name)} must be the name of one agent or one chore.")
                kept[found[0]][lookups[found[0]].position(name)] = False
        agents, chores = (list(compress(*pair)) for pair in zip(self.names, kept, strict=True))
        by_agent: dict[str, Any] = {
            key: list(compress(getattr(self.origin, key), kept[0]))
            for key in ("emails", "agent_ids", "agent_names")
        }
        return replace(
            self,
            codes=self.codes[np.ix_(*kept)],
            agents=agents,
            chores=chores,
            marks={key: pairs[np.ix_(*kept)] for key, pairs in self.marks.items()},
            origin=self.origin._replace(titles=list(compress(self.origin.titles, kept[1])), **by_agent),
            notes=[*self.notes, f"Left out: {listing(list(map(quoted, names)), 50)} ({reason})."],
        )

    def transposed(self) -> "Answers":
        codes, marks = np.ascontiguousarray(self.codes.T), {key: pairs.T for key, pairs in self.marks.items()}
        return replace(self, codes=codes, marks=marks, agents=self.chores, chores=self.agents)


class Meanings:
    """The answers that a table holds, by code: `gaps`, `conflicts`, pins, and all others in `of`."""

    def __init__(self, answers: Answers, options: Options) -> None:
        self.answers, self.options = answers, options
        used = _used(answers.codes, len(answers.words))
        texts = {code: unpadded(answers.words[code]) if code > BLANK else answers.unsaid for code in used}
        self.gaps = [code for code, text in texts.items() if not text]
        self.texts = {code: text for code, text in texts.items() if text}
        self.of: dict[int, Meaning] = {code: folded(text) for code, text in self.texts.items()}
        if errors := [code for code, word in self.of.items() if word in cells.ERRORS]:
            raise self.fault(errors, "is an error or a formula with no value. Write an answer there.")
        self.conflicts = either(answers.marks.get("conflicts"), self._take_out(cells.says_conflict))
        self.pins = self._take_out(cells.PIN.__contains__)
        """The cells that say "must" in place of an answer."""
        self.numbers = {} if answers.categories else self._numbers(self._meant_as_numbers())
        self.of.update(self.numbers)

    def looked_up(self, table: NDArray[Any]) -> NDArray[Any]:
        """`table[code]` for every cell."""
        codes = self.answers.codes
        found = np.empty(codes.shape, table.dtype)
        for rows in _row_blocks(codes):
            found[rows] = table.take(codes[rows])
        return found

    def cells(self, codes: Iterable[int]) -> Flags:
        table = np.zeros(len(self.answers.words), bool)
        table[list(codes)] = True
        return self.looked_up(table)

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
        marks = [Choice("A 1 marks an easy chore.", low="1")] if set(self.of.values()) == {1} else []
        return Doubt(
            f"{place}: the cost is missing. {remedy}",
            *marks,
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
        if self.conflicts is not None and "conflicts" in self.answers.marks and self.answers.unsaid != "0":
            heard = _used(np.where(self.conflicts, ABSENT, self.answers.codes), len(self.answers.words))
            for code in self.of.keys() - {*heard}:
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
        said = self.of
        if scale:
            said = {code: scale.get(self.named(text), self.of[code]) for code, text in self.texts.items()}
        found = [code for code, word in said.items() if matches(str(word))]
        for code in found:
            del self.texts[code], self.of[code]
        if matches(scale.get("blank", "")):
            found, self.gaps = found + self.gaps, []
        return self.cells(found) if found else None

    def _meant_as_numbers(self) -> set[int]:
        """The answers that must be numbers. Words may stand among them only if an option names the words."""
        own_words = self.options.own_words
        numbers = {code for code, text in self.texts.items() if is_number(text)}
        words = {code for code in self.texts.keys() - numbers if self.of[code] not in own_words}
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
        cause, words = f"{place}: {causes[code]}.", [c for c in causes if not is_number(self.texts[c])]
        if not cause.endswith("not a number."):
            raise InputError(cause)
        if minutes_in(self.texts[code]) is not None:
            raise InputError(f"{cause} Write a number there, or give every duration its unit.")
        answers, found = self.answers, self.cells([code])
        if (answers.chores is None and found[0].any()) or (answers.agents is None and found[:, 0].any()):
            raise InputError(f'{cause} If it is a name, begin with a header whose first cell is "agent".')
        raise Doubt(f"{cause} Write a number there.", *self.own_scale(words))

    def _first(self, codes: Iterable[int]) -> tuple[str, int]:
        row, column = divmod(int(self.cells(codes).argmax()), self.answers.codes.shape[1])
        agents, chores = self.answers.names
        return cell_place(agents[row], chores[column]), int(self.answers.codes[row, column])


def either(first: Flags | None, second: Flags | None) -> Flags | None:
    """The cells that are marked in one table or the other. None marks no cell."""
    if first is None or second is None:
        return second if first is None else first
    return first | second


def _row_blocks(codes: Codes) -> list[slice]:
    """Indexing copies its indices as 64-bit integers, so it is done a few rows at a time."""
    height = max(1, _CELLS_IN_CACHE // max(1, codes.shape[1]))
    return [slice(top, top + height) for top in range(0, len(codes), height)]


def _used(codes: Codes, count: int) -> list[int]:
    seen = np.zeros(count, bool)
    for rows in _row_blocks(codes):
        seen[codes[rows].astype(np.intp)] = True
    return np.flatnonzero(seen).tolist()
