"""Keeping names as text in a spreadsheet, which would run `=1+1` and turn `007` into 7."""

import re

# Anything but a letter in front may start a formula, a number or a date.
_CHANGED_BY_A_SPREADSHEET = re.compile(
    r"(?![^\W\d_]|(0|[1-9][0-9]{0,10})\Z)"
    r"|(true|false)\Z"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-./ ]*\d[-\d./, ]*\Z",
    re.IGNORECASE,
)


def as_text(name: str) -> str:
    """The name, behind an apostrophe if a spreadsheet would take it for anything but text.

    >>> as_text("Ana"), as_text("=1+1"), as_text("007"), as_text("7")
    ('Ana', "'=1+1", "'007", '7')
    """
    return f"'{name}" if _CHANGED_BY_A_SPREADSHEET.match(name) else name


def from_text(cell: str) -> str:
    """The name that `as_text` turned into this cell."""
    return cell[1:] if as_text(cell[1:]) == cell else cell
