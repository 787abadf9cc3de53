"""What the commands `fuzz` and `hunt` have in common: options and the progress bar."""

import math
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from random import Random

from bichores.errors import InputError
from bichores.model.exact import quoted
from bichores.user_code import load
from oracle.domains import DOMAINS, Domain, parse_domain
from oracle.errors import BadInput

_DRAWS_FOR_A_MEMBER = 100
DOMAINS_HELP = f"One of {', '.join(sorted(DOMAINS))}, or MODULE:NAME. A comma intersects several."
MOST_JOBS = 1024

_SIZES = re.compile(r" *(\d{1,9}) *(?:\.\. *(\d{1,9}) *)?", re.ASCII)


def read_domain(flag: str, text: str) -> Domain:
    """The domain that `--costs` names. An empty one is refused, since every claim would hold in it.

    A user's own may be meant for some sizes only, so the caller looks for a member of those.
    """
    try:
        domain = parse_domain(text, load)
    except BadInput as error:
        raise InputError(f"{flag} cannot be {quoted(text)}: {error}.") from None
    if not domain.references and not can_be_drawn(domain, 2, 2):
        raise InputError(f"{flag} {domain.name}: no costs were found that lie in all of these domains.")
    return domain


def can_be_drawn(domain: Domain, n: int, m: int) -> bool:
    """Whether one of a few draws for n agents and m chores lies in the domain."""
    easy = [[chore % 2 == 0 for chore in range(m)]] * n
    draws = (domain.fit(domain.draw(easy, Fraction(2), Random(seed))) for seed in range(_DRAWS_FOR_A_MEMBER))
    return any(costs in domain for costs in draws)


def read_sizes(flag: str, text: str) -> range:
    """Read a number of agents or chores, such as `4`, or a range with both its ends, such as `1..9`."""
    match = _SIZES.fullmatch(text)
    if not match:
        raise InputError(f"{flag} {quoted(text)}: write a whole number such as 4, or a range such as 1..9.")
    least, most = int(match[1]), int(match[2] or match[1])
    if not 1 <= least <= most:
        remedy = "start at 1 or more" if least < 1 else "put the smaller end first"
        raise InputError(f"{flag} {text}: {remedy}.")
    return range(least, most + 1)


def require_time(flag: str, seconds: float | None) -> None:
    """Refuse a time that is neither None nor a positive, finite number."""
    if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < math.inf):
        raise InputError(f"{flag} must be a positive number of seconds, not {seconds}.")


def require_folder(flag: str, folder: Path) -> None:
    """Refuse a path that can never be a folder. It is made only when there is something to put in it."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{flag} {folder}: {nearest} is not a folder. Choose another.")


def available_cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def progress(
    unit: str, *, total: int | None = None, seconds: float | None = None, resumed: int = 0
) -> Iterator[Callable[..., None]]:
    """On a terminal, show a bar with the count, the rate and the time left.

    Args:
        unit: What is counted, in the plural.
        total: The count at which the work ends, if known.
        seconds: The time after which the work ends, if known.
        resumed: How much was done before this run, which the rate leaves out.

    Yields:
        A function `show(done, remark="")`, where the remark is something like "3 found".
    """
    if not sys.stderr.isatty():
        yield lambda _done, _remark="": None
        return
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn, TimeRemainingColumn

    from bichores.cli.terminal import progress_line

    clock = (TimeRemainingColumn(), TextColumn("left")) if total or seconds else (TimeElapsedColumn(),)
    bar = progress_line(BarColumn(20), TextColumn("{task.description}", markup=False), *clock)
    task, start = bar.add_task("Starting", total=1 if total or seconds else None), time.monotonic()

    def show(done: int, remark: str = "") -> None:
        elapsed = max(time.monotonic() - start, 1e-3)
        share = max(done / total if total else 0, elapsed / seconds if seconds else 0)
        count = f"{done:,} of {total:,} {unit}" if total else f"{done:,} {unit}"
        parts = count, f"{(done - resumed) / elapsed:,.0f}/s", remark
        bar.update(task, completed=share, description=", ".join(filter(None, parts)))

    with bar:
        yield show
