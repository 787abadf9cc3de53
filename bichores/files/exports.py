"""An allocation as a table: for a spreadsheet, or for a conference system to import.

`bichores.files.pairs` reads each of these files back.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from fractions import Fraction

from bichores.api.mending import Plan
from bichores.checks.report import Report
from bichores.errors import InputError
from bichores.files.cells import as_text, from_text, unpadded
from bichores.model.allocation import holders_of
from bichores.model.exact import quoted, shown
from bichores.model.names import Name

Writer = Callable[[Report], str | bytes]
"""Gives the content of a file for a checked allocation."""
_Line = Sequence[str | Fraction | None]
"""The cells of one line, where None is an empty one."""

_NUMBER, _EMAIL = "[1-9][0-9]*", r'\w[^\s@,"]*@[^\s@,"]+'
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LENGTH, _SHEET_DIGITS = 1_048_576, 16_384, 32_767, 15
"""What Excel can hold."""


def allocation_csv(report: Report) -> str:
    """One line for each chore of each agent. The byte order mark tells spreadsheets that this is UTF-8."""
    return "\N{ZERO WIDTH NO-BREAK SPACE}" + _csv(map(_csv_cell, row) for row in _assignments(report))


def allocation_workbook(report: Report) -> bytes:
    """An Excel workbook: the lines of the CSV file, a sheet by agent and, with copies, a sheet by chore.

    Raises:
        InputError: The allocation or one of its names is too large for Excel.
    """
    from xlsxwriter import Workbook

    sheets = {"Allocation": _assignments(report), "By agent": _by_agent(report)}
    if report.instance.copies:
        sheets["By chore"] = _by_chore(report)
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # The same input gives the same bytes.
        text, heading = book.add_format({"num_format": "@"}), book.add_format({"bold": True, "bottom": 1})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for row, column, value in _sheet_cells(rows):
                if isinstance(value, str):
                    sheet.write_string(row, column, value, text if row else heading)
                else:
                    sheet.write_number(row, column, value)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return file.getvalue()


TABLES: dict[str, Writer] = {"csv": allocation_csv, "xlsx": allocation_workbook}


def hotcrp_writer(emails: Sequence[Name], papers: Sequence[Name], earlier: Plan | None = None) -> Writer:
    """Return the writer of HotCRP's bulk assignment, in which each review is a primary one.

    The reviews of an `earlier` plan, by e-mail address, are first cleared if the new plan lacks them.

    Raises:
        InputError: An agent has no e-mail address, or a chore has no number. HotCRP takes any other name
            of a paper for a search, and would assign every paper that it finds.
    """
    before = {(str(paper), str(email)): None for email, held in (earlier or {}).items() for paper in held}
    _require([*emails, *(earlier or ())], _EMAIL, "HotCRP knows a reviewer by e-mail address", "agent")
    numbers = [*papers, *(paper for paper, _ in before)]
    _require(numbers, _NUMBER, "HotCRP knows a paper by its number", "chore")

    def write(report: Report) -> str:
        after = {(str(papers[e]), str(emails[i])): None for e, i in _reviews(report)}
        removals = [(paper, "clearreview", email) for paper, email in before if (paper, email) not in after]
        return _csv([("paper", "action", "email"), *removals, *((p, "primary", email) for p, email in after)])

    return write


def easychair_writer(members: Sequence[Name], submissions: Sequence[Name]) -> Writer:
    """Return the writer of EasyChair's upload: a member's number and a submission's, with no header.

    Raises:
        InputError: An agent or a chore has no number.
    """
    _require(members, _NUMBER, "EasyChair knows a reviewer by member number", "agent")
    _require(submissions, _NUMBER, "EasyChair knows a submission by its number", "chore")
    return lambda report: _csv((members[i], submissions[e]) for e, i in _reviews(report))


def _require(names: Sequence[Name], shape: str, rule: str, kind: str) -> None:
    for name in names:
        if not re.fullmatch(shape, str(name)):
            raise InputError(
                f"{rule}, and the {kind} {quoted(name)} has none. Solve the bids as that system exports "
                f"them, or name each {kind} that way."
            )


def _reviews(report: Report) -> list[tuple[int, int]]:
    """Each (chore, agent) of the allocation, in the order of the chores."""
    return sorted((chore, agent) for agent, bundle in enumerate(report.positions) for chore in bundle)


def _assignments(report: Report) -> Iterator[_Line]:
    """The header and the lines. There is a fourth column only if some line has a note."""
    instance = report.instance
    marks = {"pinned": instance.pinned, "conflict of interest": instance.conflicts}
    lines: list[_Line] = []
    for agent, (name, bundle) in enumerate(zip(instance.agents, report.positions, strict=True)):
        for chore in bundle:
            notes = (note for note, flags in marks.items() if flags is not None and flags[agent, chore])
            cost = instance.cost(agent, chore)
            lines.append((str(name), str(instance.chores[chore]), cost, next(notes, None)))
        if not bundle:
            lines.append((str(name), None, None, None))
    width = 4 if any(line[3] for line in lines) else 3
    return (line[:width] for line in [("agent", "chore", "cost", "note"), *lines])


def _by_agent(report: Report) -> Iterator[_Line]:
    yield "agent", "number of chores", "total cost"
    for name, chores in report.bundles.items():
        yield str(name), Fraction(len(chores)), report.costs[name]


def _by_chore(report: Report) -> Iterator[_Line]:
    instance = report.instance
    holders = holders_of(instance, report.positions)
    yield "chore", *(f"agent {place + 1}" for place in range(max(map(len, holders))))
    for chore, agents in zip(instance.chores, holders, strict=True):
        yield str(chore), *(str(instance.agents[agent]) for agent in agents)


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def _csv_cell(value: str | Fraction | None) -> str:
    if not isinstance(value, Fraction):
        return "" if value is None else as_text(value)
    # A spreadsheet would take 4/3 for a date, but not with a space before it.
    return f" {text}" if "/" in (text := shown(value)) else text


def _sheet_cells(rows: Iterable[_Line]) -> Iterator[tuple[int, int, str | float]]:
    """The row, the column and the content of each filled cell."""
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            if value is None:
                continue
            content = _sheet_number(value) if isinstance(value, Fraction) else _sheet_text(value)
            if row >= _SHEET_ROWS or column >= _SHEET_COLUMNS or len(str(content)) > _CELL_LENGTH:
                raise InputError("The allocation or one of its names is too large for Excel. Write a .csv.")
            yield row, column, content


def _sheet_number(number: Fraction) -> str | float:
    """A number that a spreadsheet would round is written as text."""
    text = shown(number)
    return text if "/" in text or len(text) > _SHEET_DIGITS else float(text)


def _sheet_text(name: str) -> str:
    """A text cell needs no apostrophe, unless the name would not be read back as it is without one."""
    name = name.encode(errors="backslashreplace").decode()
    # XlsxWriter copies a string that begins with <r> into the file as markup.
    plain = unpadded(name) and from_text(name) == name and not name.startswith("<r>")
    return name if plain else as_text(name)
