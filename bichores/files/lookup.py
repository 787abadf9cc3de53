"""Finding names again after a person has typed them, or a spreadsheet has saved them."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

from bichores.errors import InputError
from bichores.files.formulas import from_text
from bichores.files.grid import unpadded
from bichores.files.labels import folded
from bichores.model.exact import parse_number, quoted
from bichores.model.names import Name


class Lookup:
    """An exact match comes first. Padding, letter case and lost zeros are forgiven if one name fits."""

    def __init__(self, names: Sequence[Name], kind: str) -> None:
        self.kind = kind
        self._exact = {str(name): index for index, name in enumerate(names)}

    def find(self, cell: str) -> int | None:
        for name in (from_text(cell), cell, from_text(unpadded(cell))):
            if name in self._exact:
                return self._exact[name]
        name = from_text(unpadded(cell))
        fitting = self._folded.get(folded(name)) or self._numbers.get(_number(name), [])
        return fitting[0] if len(fitting) == 1 else None

    def position(self, cell: str) -> int:
        if (found := self.find(cell)) is None:
            raise InputError(f"There is no {self.kind} named {quoted(unpadded(cell))} in the instance.")
        return found

    @cached_property
    def _folded(self) -> dict[Hashable, list[int]]:
        return self._grouped(folded)

    @cached_property
    def _numbers(self) -> dict[Hashable, list[int]]:
        return self._grouped(_number)

    def _grouped(self, key: Callable[[str], Hashable]) -> dict[Hashable, list[int]]:
        groups: dict[Hashable, list[int]] = {}
        for name, index in self._exact.items():
            groups.setdefault(key(name), []).append(index)
        return groups


def _number(name: str) -> Hashable:
    try:
        return parse_number(name)
    except InputError:
        return name
