"""Showing things on a terminal. Text is always shown as it is, never read as markup."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from shutil import get_terminal_size
from typing import TYPE_CHECKING

import typer

from bichores.files.writing import json_text
from oracle.verdicts import Verdict

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

_WIDTH_IN_A_PIPE = 100
_GAP = "  "
_COLOURS = {True: "green", False: "red", None: "yellow"}


def warn(message: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def print_json(document: object) -> None:
    print(json_text(document))


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    *,
    right: Sequence[int] = (),
    paint: Callable[[int, int, str], str] = lambda _row, _column, text: text,
) -> None:
    """Print aligned columns, and wrap the widest ones to fit. Rich's tables would slow every command's start.

    Args:
        header: The titles of the columns. It is left out if they are all empty.
        rows: The cells.
        right: The columns that hold numbers.
        paint: It may add colour to a line of the cell in a row and a column.
    """
    table = [header, *rows] if any(header) else list(rows)
    widths = [max(map(_width, column)) for column in zip_longest(*table, fillvalue="")]
    room = get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_IN_A_PIPE
    room = max(room - len(_GAP) * (len(widths) - 1), len(widths))
    widths = [min(width, room) for width in widths]
    while sum(widths) > room:
        widths[widths.index(max(widths))] -= 1
    for number, row in enumerate(table, -any(header)):
        for texts in zip_longest(*map(_wrapped, row, widths), fillvalue=""):
            cells = []
            for column, text in enumerate(texts):
                padding, text = " " * (widths[column] - _width(text)), paint(number, column, text)
                cells.append(padding + text if column in right else text + padding)
            print(_GAP.join(cells).rstrip())
        if number < 0:
            rule = "─" if (sys.stdout.encoding or "utf-8").lower().startswith("utf") else "-"
            print(rule * (sum(widths) + len(_GAP) * (len(widths) - 1)))


def print_verdicts(verdicts: Sequence[Verdict]) -> None:
    coloured = sys.stdout.isatty() and os.name == "posix" and not os.environ.get("NO_COLOR")

    def paint(row: int, column: int, text: str) -> str:
        return typer.style(text, _COLOURS[verdicts[row].holds]) if coloured and column == 1 else text

    print_table((), ((verdict.name, verdict.answer, verdict.reason) for verdict in verdicts), paint=paint)


def _width(text: str) -> int:
    """The columns that the text takes up. A Chinese character takes two, and an accent none."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _wrapped(text: str, width: int) -> list[str]:
    """Break the text between words, or inside a word that is wider than a line."""
    lines = [""]
    for word in re.findall(r"\s*\S+", text):
        if lines[-1] and _width(lines[-1] + word) > width:
            lines.append("")
            word = word.lstrip()
        for piece in [word] if _width(word) <= width else word:
            if lines[-1] and _width(lines[-1] + piece) > width:
                lines.append("")
            lines[-1] += piece
    return lines


def progress_line(*columns: "str | ProgressColumn") -> "Progress":
    """A line on standard error that is erased when the work ends."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    return Progress(*columns, console=console, transient=True, redirect_stdout=False)


@contextmanager
def working(activity: str) -> Iterator[Callable[[str], None]]:
    """On a terminal, show a spinner with the time spent once the work has lasted half a second.

    The function that this yields changes the text beside the spinner.
    """
    if not sys.stderr.isatty():
        yield lambda _text: None
        return
    from threading import Timer

    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    progress = progress_line(
        SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    )
    line = progress.add_task(activity, total=None)
    timer = Timer(0.5, progress.start)
    timer.start()
    try:
        yield lambda text: progress.update(line, description=text)
    finally:
        timer.cancel()
        timer.join()
        if progress.live.is_started:
            progress.stop()
