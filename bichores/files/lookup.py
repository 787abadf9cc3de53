"""Finding the agents and chores of an instance by the names that another file gives them."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property

from bichores.errors import InputError
from bichores.files.cells import folded, from_text, parts_of, unpadded
from bichores.model.exact import parse_number, quoted
from bichores.model.names import Name

_MOST_COMPARED = 5000


class Lookup:
    """Finds names again after a person has typed them, or a spreadsheet has saved them.

    An exact match comes first. Padding, letter case and lost zeros are forgiven if one name fits.
    """

    def __init__(self, names: Sequence[Name], kind: str, *aliases: Sequence[str]) -> None:
        """Each of the `aliases` holds another name by position, such as an e-mail address, or is empty."""
        self.names, self.kind = names, kind
        others = {(alias, index) for listed in aliases for index, alias in enumerate(listed) if alias}
        times = Counter(alias for alias, _ in others)
        self._exact = {alias: index for alias, index in others if times[alias] == 1}
        self._exact |= {str(name): index for index, name in enumerate(names)}

    def find(self, cell: str) -> int | None:
        for name in (from_text(cell), cell, from_text(unpadded(cell))):
            if name in self._exact:
                return self._exact[name]
        name = from_text(unpadded(cell))
        fitting = self._folded.get(folded(name)) or self._numbers.get(_number(name), set())
        return min(fitting) if len(fitting) == 1 else None

    def count(self, cells: Iterable[str]) -> int:
        """How many of the cells name one."""
        return sum(self.find(cell) is not None for cell in cells)

    def listed(self, cell: str) -> list[str]:
        """The names in a cell: several that semicolons, lines or commas part, or else the cell as one."""
        if self.find(cell) is not None:
            return [cell]
        parts = parts_of(cell)
        return parts if self.count(parts) else [cell]

    def position(self, cell: str) -> int:
        if (found := self.find(cell)) is None:
            nearest = get_close_matches(folded(cell), list(map(str, self._folded))[:_MOST_COMPARED], 1)
            hint = f" The nearest is {quoted(self.names[min(self._folded[nearest[0]])])}." if nearest else ""
            raise InputError(f"There is no {self.kind} named {quoted(unpadded(cell))} in the instance.{hint}")
        return found

    @cached_property
    def _folded(self) -> dict[Hashable, set[int]]:
        return self._grouped(folded)

    @cached_property
    def _numbers(self) -> dict[Hashable, set[int]]:
        return self._grouped(_number)

    def _grouped(self, key: Callable[[str], Hashable]) -> dict[Hashable, set[int]]:
        groups: dict[Hashable, set[int]] = {}
        for name, index in self._exact.items():
            groups.setdefault(key(name), set()).add(index)
        return groups


def _number(name: str) -> Hashable:
    try:
        return parse_number(name)
    except InputError:
        return name
