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
from bichores.model.exact import printable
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
    rows: Iterable[Sequence[object]],
    right: Sequence[int] = (),
    colours: Sequence[str] = (),
) -> None:
    """Print aligned columns, and wrap the widest ones to fit. Rich's tables would slow every command's start.

    The header may be empty. The columns `right` hold numbers, and `colours` are those of the second column.
    """
    table = [[printable(str(cell)) for cell in row] for row in (header, *rows) if row]
    widths = [max(map(_width, column)) for column in zip_longest(*table, fillvalue="")]
    room = get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_IN_A_PIPE
    room = max(room - len(_GAP) * (len(widths) - 1), len(widths))
    widths = [min(width, room) for width in widths]
    while sum(widths) > room:
        widths[widths.index(max(widths))] -= 1
    for number, row in enumerate(table, -1 if header else 0):
        for texts in zip_longest(*map(_wrapped, row, widths), fillvalue=""):
            cells = []
            for column, text in enumerate(texts):
                padding = " " * (widths[column] - _width(text))
                painted = typer.style(text, colours[number]) if colours and column == 1 else text
                cells.append(padding + painted if column in right else painted + padding)
            print(_GAP.join(cells).rstrip())
        if number < 0:
            rule = "─" if (sys.stdout.encoding or "utf-8").lower().startswith("utf") else "-"
            print(rule * (sum(widths) + len(_GAP) * (len(widths) - 1)))


def print_verdicts(verdicts: Sequence[Verdict]) -> None:
    has_colour = sys.stdout.isatty() and os.name == "posix" and not os.environ.get("NO_COLOR")
    rows = [(verdict.name, verdict.answer, verdict.reason.replace("\n", " ")) for verdict in verdicts]
    print_table((), rows, colours=[_COLOURS[verdict.holds] for verdict in verdicts if has_colour])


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

    description = TextColumn("{task.description}", markup=False)
    progress = progress_line(SpinnerColumn(), description, TimeElapsedColumn())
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
