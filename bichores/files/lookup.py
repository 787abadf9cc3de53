"""Finding the agents and chores of an instance by the names that another file gives them."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

from bichores.errors import InputError
from bichores.files.cells import folded, from_text, unpadded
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

    def __contains__(self, cell: str) -> bool:
        return self.find(cell) is not None

    def find(self, cell: str) -> int | None:
        for name in (from_text(cell), cell, from_text(unpadded(cell))):
            if name in self._exact:
                return self._exact[name]
        fitting = self._loose.get(folded(name)) or self._loose.get(_number(name), set())
        return min(fitting) if len(fitting) == 1 else None

    def count(self, cells: Iterable[str]) -> int:
        """How many of the cells name one."""
        return sum(cell in self for cell in cells)

    def position(self, cell: str) -> int:
        if (found := self.find(cell)) is not None:
            return found
        from difflib import get_close_matches

        known = [name for name in self._loose if isinstance(name, str)]
        nearest = get_close_matches(folded(cell), known[:_MOST_COMPARED], 1)
        hint = f" The nearest is {quoted(self.names[min(self._loose[nearest[0]])])}." if nearest else ""
        raise InputError(f"There is no {self.kind} named {quoted(unpadded(cell))} in the instance.{hint}")

    def name(self, cell: str) -> Name:
        return self.names[self.position(cell)]

    @cached_property
    def _loose(self) -> dict[Hashable, set[int]]:
        """The positions by each name's folded form, and by its value if it is a number."""
        groups: dict[Hashable, set[int]] = {}
        for name, index in self._exact.items():
            for key in folded(name), _number(name):
                groups.setdefault(key, set()).add(index)
        return groups


def _number(name: str) -> Hashable:
    try:
        return parse_number(name)
    except InputError:
        return folded(name)
