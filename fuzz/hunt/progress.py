"""A progress bar with the rate and the time left, shown only on a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

from bichores.cli.terminal import console
from fuzz.hunt.tally import Tally


@contextmanager
def progress_bar(total: int | None, resumed: int, seconds: float | None) -> Iterator[Callable[[Tally], None]]:
    """Gives a function that shows a tally. The bar ends at `total` classes or after `seconds`, if sooner."""
    if not sys.stderr.isatty():
        yield lambda _tally: None
        return
    columns = BarColumn(20), TextColumn("{task.description}"), TimeRemainingColumn(), TextColumn("left")
    bar = Progress(*columns, console=console(stderr=True), transient=True, redirect_stdout=False)
    task, start = bar.add_task("Starting", total=1), time.monotonic()

    def show(tally: Tally) -> None:
        examined, elapsed = tally.examined.total(), max(time.monotonic() - start, 1e-3)
        share = max(examined / total if total else 0, elapsed / seconds if seconds else 0)
        done = f"{examined:,} of {total:,}" if total else f"{examined:,} tried"
        rate, found = (examined - resumed) / elapsed, tally.refuting.total()
        bar.update(task, completed=share, description=f"{done}, {rate:,.0f}/s, {found:,} found")

    with bar:
        yield show
