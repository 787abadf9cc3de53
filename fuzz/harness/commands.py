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
from bichores.model.exact import exact, quoted
from bichores.user_code import load
from oracle.domains import DOMAINS, Domain, parse_domain
from oracle.errors import BadInput

_DRAWS_FOR_A_MEMBER = 100
DOMAINS_HELP = f"One of {', '.join(sorted(DOMAINS))}, or MODULE:NAME. A comma intersects several."
MOST_JOBS = 1024

_SIZES = re.compile(r" *(\d{1,9}) *(?:\.\. *(\d{1,9}) *)?", re.ASCII)
_FLAG = re.compile(r"(?<![\w\"'-])--([a-z]+(?:-types)?)\b")


@contextmanager
def errors_in_python_terms() -> Iterator[None]:
    """Name arguments where the errors name flags."""
    try:
        yield
    except InputError as error:
        words = str(error).replace("--from", "--start")
        error.args = (_FLAG.sub(lambda flag: f"`{flag[1].replace('-', '_')}`", words),)
        raise
    except BadInput as error:
        raise InputError(f"{str(error)[0].upper()}{str(error)[1:]}.") from None


def read_domain(text: str) -> Domain:
    """The domain that `--costs` names. An empty one is refused, since every claim would hold in it.

    A user's own may be meant for some sizes only, so the caller looks for a member of those.
    """
    try:
        domain = parse_domain(text, load)
    except BadInput as error:
        raise InputError(f"--costs cannot be {quoted(text)}: {error}.") from None
    if not domain.references and not can_be_drawn(domain, 2, 2):
        raise InputError(f"--costs {domain.name}: no costs were found that lie in all of these domains.")
    return domain


def can_be_drawn(domain: Domain, n: int, m: int) -> bool:
    """Whether one of a few draws for n agents and m chores lies in the domain."""
    easy = [[chore % 2 == 0 for chore in range(m)]] * n
    draws = (domain.fit(domain.draw(easy, Fraction(2), Random(seed))) for seed in range(_DRAWS_FOR_A_MEMBER))
    return any(costs in domain for costs in draws)


def read_sizes(flag: str, given: object) -> range:
    """Read a number of agents or chores, such as `4`, or a range with both its ends, such as `1..9`."""
    text = f"{given.start}..{given.stop - 1}" if isinstance(given, range) and given.step == 1 else str(given)
    match = _SIZES.fullmatch(text)
    if not match:
        raise InputError(f"{flag} {quoted(text)}: write a whole number such as 4, or a range such as 1..9.")
    least, most = int(match[1]), int(match[2] or match[1])
    if not 1 <= least <= most:
        remedy = "start at 1 or more" if least < 1 else "put the smaller end first"
        raise InputError(f"{flag} {text}: {remedy}.")
    return range(least, most + 1)


def read_number(flag: str, given: object, like: str) -> Fraction:
    try:
        return exact(given)
    except InputError as error:
        raise InputError(f"{flag}: {error}. Write it like {like}.") from None


def require_time(seconds: float | None) -> None:
    """Refuse a time that is neither None nor a positive, finite number."""
    if seconds is not None and not (isinstance(seconds, int | float) and 0 < seconds < math.inf):
        raise InputError(f"--time must be a positive number of seconds, not {seconds}.")


def require_folder(flag: str, folder: str | os.PathLike[str] | None) -> None:
    """Refuse a path that can never be a folder. It is made only when there is something to put in it."""
    path = Path(folder or "").absolute()
    nearest = next(filter(os.path.lexists, (path, *path.parents)))
    if not nearest.is_dir():
        raise InputError(f"{flag} {folder}: {nearest} is not a folder. Choose another.")


def available_cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def progress(
    unit: str, *, total: int | None = None, seconds: float | None = None, resumed: int = 0
) -> Iterator[Callable[..., None]]:
    """On a terminal, show a bar with the count of `unit`s, the rate and the time left.

    The work ends at the count `total` or after `seconds`, if those are known. The rate leaves out the count
    from which it was `resumed`. This yields `show(done, remark="")`, where a remark is like "3 found".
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
