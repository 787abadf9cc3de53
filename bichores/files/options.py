"""What the caller asked of the reader, and how a message spells an option for that caller."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from bichores.errors import InputError
from bichores.files import cells
from bichores.files.cells import folded, unpadded
from bichores.files.spelling import is_number
from bichores.model.exact import exact, printable, quoted, shown

COLUMN_OPTIONS = "agent_column", "chore_column", "answer_column"
_FLAGS = {"pinned": "pin"}
_REPEATED = ("ignore", "keep")
_NAMED_VALUE = re.compile(r"\s*([^=]+)=\s*((?:\d+,(?=\d+\s*(?:[,;]|\Z)))?[^,;=]*)(?:[,;]|\Z)")


@dataclass(frozen=True)
class Options:
    """The arguments of `read_instance`, which documents them."""

    k: Any = None
    low: str | Iterable[object] | None = None
    scale: str | Mapping[Any, Any] | None = None
    better: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    transpose: bool = False
    agent_column: str | int | None = None
    chore_column: str | int | None = None
    answer_column: str | int | None = None
    ignore: str | Iterable[str] | None = None
    keep: str | Iterable[str] | None = None
    agent_list: Any = None
    chore_list: Any = None
    copies: Any = None
    min_load: Any = None
    max_load: Any = None
    conflicts: Any = None
    pinned: Any = None
    on_command_line: bool = False

    def __post_init__(self) -> None:
        ratio, easy = self.ratio, self.easy
        if self.better not in (None, "higher", "lower"):
            raise InputError(f'{self.spell("better")} is {quoted(self.better)}. Give "higher" or "lower".')
        if self.costs and (ratio or easy):
            other = self.spell("low" if easy else "k")
            raise InputError(f"{self.spell('scale')} gives each answer its cost, so leave out {other}.")

    def spell(self, option: str, *values: object) -> str:
        """The option with its values, ready to be pasted: `--ignore Notes`, or `ignore=['Notes']`."""
        if not self.on_command_line:
            if not values:
                return f"`{option}`"
            return f"`{option}={list(values) if option in _REPEATED else values[0]!r}`"
        flag = "--" + _FLAGS.get(option, option).replace("_", "-")
        if all(value is True for value in values):
            return flag
        return " ".join(
            f"{flag} {str(value) if option == 'better' else _shell_word(str(value))}" for value in values
        )

    @property
    def describes_an_assignment(self) -> bool:
        """Whether the call goes beyond the paper's model, so that its answers need not be cut to two."""
        constraints = self.copies, self.min_load, self.max_load, self.conflicts, self.pinned
        others = self.scale, self.better, self.agent_list, self.chore_list
        return any(given is not None for given in (*constraints, *others))

    @cached_property
    def ratio(self) -> Fraction | None:
        try:
            ratio = None if self.k is None else exact(self.k)
        except InputError as error:
            raise InputError(f"{self.spell('k')}: {error}. Give a number such as 3 or 5/2.") from None
        if ratio is not None and ratio < 1:
            raise InputError(
                f"{self.spell('k')} is {shown(ratio)}. It is the ratio of hard to easy, so give 1 or more."
            )
        return ratio

    @cached_property
    def easy(self) -> list[str]:
        """What `low` names. Semicolons may part the labels, so that ratings can have decimal commas."""
        low = self.low
        if low is None:
            return []
        if isinstance(low, str) or not isinstance(low, Iterable):
            low = re.split(";" if ";" in str(low) else ",", str(low))
        if named := [label for entry in low if (label := unpadded(str(entry)))]:
            return named
        example = self.spell("low", "yes,maybe")
        raise InputError(f"{self.spell('low')} is empty. Name the answers that are easy, as in {example}.")

    @cached_property
    def costs(self) -> dict[str, Fraction | str]:
        """What `scale` makes of each answer: a cost, or a word for a conflict or a pin."""
        if self.scale is None:
            return {}
        pairs = named_values(self.scale) if isinstance(self.scale, str) else None
        pairs = list(self.scale.items()) if isinstance(self.scale, Mapping) else pairs
        if not pairs:
            example = self.spell("scale", "yes=1,maybe=2,no=5")
            raise InputError(f"{self.spell('scale')} must give each answer a cost, as in {example}.")
        costs = {folded(str(answer)): self._cost(answer, cost) for answer, cost in pairs}
        if len(costs) < len(pairs):
            raise InputError(f"{self.spell('scale')} names an answer twice. Give each one cost.")
        return costs

    @cached_property
    def own_words(self) -> frozenset[str]:
        """The words that the caller has called answers."""
        named = [*self.easy, ", ".join(self.easy), *self.costs]
        return frozenset(folded(label) for label in named if label and not is_number(label))

    @cached_property
    def ignored(self) -> list[str]:
        return _entries(self.ignore)

    @cached_property
    def kept(self) -> list[str]:
        return _entries(self.keep)

    def _cost(self, answer: object, given: object) -> Fraction | str:
        if (word := folded(str(given))) in cells.CONFLICT | cells.PIN:
            return word
        try:
            if (cost := exact(given)) < 0:
                raise InputError(f"{shown(cost)} is negative")
        except InputError as error:
            raise InputError(
                f"{self.spell('scale')}: for {quoted(answer)}, {error}. Give a cost of 0 or more."
            ) from None
        return cost


def named_values(text: str) -> list[tuple[str, str]] | None:
    """The pairs in `Ana=1/2,Bo=2`, or None if the text is no such list. A name may hold commas."""
    pairs = list(_NAMED_VALUE.finditer(text.strip()))
    whole = sum(len(pair[0]) for pair in pairs) == len(text.strip())
    return [(pair[1], pair[2]) for pair in pairs] if whole else None


def _entries(given: str | Iterable[str] | None) -> list[str]:
    if given is None:
        return []
    return [str(given)] if isinstance(given, str | int) else list(map(str, given))


def _shell_word(text: str) -> str:
    """Double quotes come first, because the shells of Windows know them too."""
    text = printable(" ".join(text.split()))
    if re.fullmatch(r"[0-9]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!%]', text) else f'"{text}"'
