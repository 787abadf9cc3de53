"""How large a file may be. docs/files.md states these limits; `exact.MAX_DIGITS` bounds each number."""

from typing import NamedTuple

from bichores.errors import InputError


class Limit(NamedTuple):
    most: int
    what: str

    def enforce(self, count: int, remedy: str = "Split the input into smaller parts.") -> None:
        if count > self.most:
            raise self.passed(remedy)

    def passed(self, remedy: str) -> InputError:
        return InputError(f"This is past the limit of {self.most:,} {self.what}. {remedy}")


AGENTS = Limit(20_000, "agents")
CHORES = Limit(1_000_000, "chores")
CELLS = Limit(200_000_000, "cells")
FILE_BYTES = Limit(1_000_000_000, "bytes in a file")
LINES = Limit(10_000_000, "lines")
COLUMNS = Limit(2_000_000, "cells in a line")
CATEGORIES = Limit(1_000, "categories")
CERTIFICATE_BYTES = Limit(200_000_000, "bytes in a certificate")
JSON_DEPTH = Limit(64, "levels of nesting")
JSON_CONTAINERS = Limit(5_000_000, "lists and objects")
SHEET_CELLS = Limit(20_000_000, "cells in a sheet")
UNPACKED_BYTES = Limit(500_000_000, "bytes in an unpacked workbook")
WORKBOOK_MEMORY = Limit(2_000_000_000, "bytes of memory for opening a workbook")
WORKBOOK_SECONDS = Limit(120, "seconds for opening a workbook")


def enforce_shape(n: int, m: int, *, transpose: bool = False) -> None:
    """Refuse a table of n rows and m columns that is too large, before it is built."""
    if transpose:
        n, m = m, n
    turned = " If the rows are chores, transpose the table." if m <= AGENTS.most and not transpose else ""
    AGENTS.enforce(n, f"The file has {n:,}.{turned}")
    CHORES.enforce(m, f"The file has {m:,}.")
    CELLS.enforce(n * m, f"The file has {n:,} agents and {m:,} chores.")
