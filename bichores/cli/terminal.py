"""Showing things on a terminal. Text is always shown as it is, never read as markup."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from bichores.checks.verdicts import Verdict
from bichores.files.writing import json_text

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

_WIDTH_IN_A_PIPE = 100
_COLOURS = {True: "green", False: "bold red", None: "yellow"}


def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else _WIDTH_IN_A_PIPE
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def warn(message: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def print_json(document: object) -> None:
    print(json_text(document))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence["str | Text"]], *, right: Sequence[int] = ()
) -> None:
    """An empty header is left out. `right` lists the columns that hold numbers."""
    from rich.box import SIMPLE_HEAD
    from rich.segment import Segment, Segments
    from rich.table import Table

    table = Table(
        box=SIMPLE_HEAD, show_header=any(header), show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for index, title in enumerate(header):
        table.add_column(title, justify="right" if index in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    screen = console()
    for line in screen.render_lines(table, pad=False):
        while line and not line[-1].text.strip():
            line.pop()
        line[-1:] = [Segment(last.text.rstrip(), last.style) for last in line[-1:]]
        screen.print(Segments([*line, Segment.line()]), end="")


def print_verdicts(verdicts: Iterable[Verdict]) -> None:
    from rich.text import Text

    print_table(("", "", ""), ((v.name, Text(v.answer, _COLOURS[v.holds]), v.reason) for v in verdicts))


@contextmanager
def working(activity: str) -> Iterator[Callable[[str], None]]:
    """On a terminal, show a spinner with the time spent once the work has lasted half a second.

    The function that this yields changes the text beside the spinner.
    """
    if not sys.stderr.isatty():
        yield lambda _text: None
        return
    from threading import Timer

    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    progress = Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False)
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
