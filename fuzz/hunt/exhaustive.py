"""Run a census shard by shard, and prove at the end that it was complete."""

import time
from collections.abc import Callable
from functools import partial
from itertools import islice

import numpy as np

from bichores.errors import InternalError
from fuzz.hunt.assessment import THOROUGH, assess
from fuzz.hunt.burnside import count_classes
from fuzz.hunt.census import Shard, shards
from fuzz.hunt.checkpoint import Checkpoint, Progress
from fuzz.hunt.forecast import pace
from fuzz.hunt.search import Search
from fuzz.hunt.tally import Tally
from fuzz.hunt.workers import Workers

_SHARDS_A_SECOND = 4
_PYTHON_SHARD = 100  # Small, since nobody knows how slow a user's function is.
_SECONDS_BETWEEN_SAVES = 1


def starting_point(search: Search, checkpoint: Checkpoint | None) -> Progress:
    """Where the checkpoint left off, or else the beginning. A file that cannot be used fails here."""
    shard_size = max(1, pace(search) // _SHARDS_A_SECOND) if search.conjecture.sieve else _PYTHON_SHARD
    progress = (checkpoint and checkpoint.read()) or Progress(shard_size)
    if checkpoint:
        checkpoint.write(progress)
    return progress


def exhaust(
    search: Search,
    progress: Progress,
    workers: Workers,
    checkpoint: Checkpoint | None,
    deadline: float | None,
    show: Callable[[Tally], None],
) -> tuple[Tally, bool]:
    """The tally, and whether the census reached its end before the deadline."""
    remaining = islice(shards(search.spaces, progress.shard_size), progress.shards, None)
    next_save = 0.0
    try:
        for tally in workers.results(partial(examine, search), remaining, deadline):
            # One assignment, so that Ctrl-C never saves a shard that is half counted.
            progress = Progress(
                progress.shard_size, progress.shards + 1, progress.tally.plus(tally, search.keep)
            )
            show(progress.tally)
            if checkpoint and time.monotonic() > next_save:
                checkpoint.write(progress)
                next_save = time.monotonic() + _SECONDS_BETWEEN_SAVES
    except TimeoutError:
        return progress.tally, False
    finally:
        if checkpoint:
            checkpoint.write(progress)
    _check_against_burnside(search, progress.tally)
    return progress.tally, True


def examine(search: Search, shard: Shard) -> Tally:
    patterns = np.concatenate([branch.patterns() for branch in shard])
    return assess(search, patterns, THOROUGH).tally(search.keep)


def _check_against_burnside(search: Search, tally: Tally) -> None:
    for space in search.spaces:
        if tally.examined[space.name] != count_classes(space):
            raise InternalError(
                f"The census of {search} met {tally.examined[space.name]:,} classes of size {space.name}, "
                f"but Burnside's lemma counts {count_classes(space):,}."
            )
