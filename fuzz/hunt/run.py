"""A whole hunt: choose between census and sampling, run it, and confirm what it finds."""

import time
from collections import Counter
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from bichores.cli.terminal import warn, working
from fuzz.hunt.census import Branch
from fuzz.hunt.checkpoint import Checkpoint
from fuzz.hunt.cluster import cluster_workers
from fuzz.hunt.confirmation import confirmed
from fuzz.hunt.conjectures import Sieve
from fuzz.hunt.exhaustive import exhaust, starting_point
from fuzz.hunt.forecast import Forecast, forecast
from fuzz.hunt.guided import sample
from fuzz.hunt.progress import progress_bar
from fuzz.hunt.search import Search
from fuzz.hunt.shrinking import shrink
from fuzz.hunt.sieve import sift
from fuzz.hunt.tally import Tally
from fuzz.hunt.workers import Workers, local_workers

_MOST_SECONDS_TO_SHRINK = 30
_SHARDS_WORTH_A_POOL, _QUESTIONS_WORTH_A_POOL = 4, 100


@dataclass(frozen=True)
class Means:
    """What a hunt may use. A census's result depends on none of it, if it ends in time."""

    jobs: int = 1
    scheduler: str | None = None
    checkpoint: Path | None = None
    seconds: float | None = None
    seed: int = 0


class Coverage(StrEnum):
    EXHAUSTED = "exhausted"
    STOPPED = "stopped"
    SAMPLED = "sampled"


@dataclass(frozen=True)
class Outcome:
    """`classes` is how many the hunt covered; after sampling, it is a lower bound."""

    search: Search
    means: Means
    forecast: Forecast
    coverage: Coverage
    classes: int
    tally: Tally

    @property
    def complete(self) -> bool:
        """Whether every instance of the range was decided, at every k."""
        return self.coverage is Coverage.EXHAUSTED and not (
            self.tally.undecided_count or self.search.samples_k
        )

    @property
    def holds(self) -> bool | None:
        """None where finding no counterexample proves nothing."""
        return False if self.tally.counterexamples else self.complete or None


def run(search: Search, means: Means) -> Outcome:
    expected = forecast(search)
    too_long = means.seconds is not None and (expected.seconds > means.seconds or not expected.listable)
    if means.seconds is not None and too_long and not means.checkpoint:
        outcome = _sample(search, means, expected, means.seconds)
    else:
        outcome = _census(search, means, expected)
    questions = sum(len(finding.palettes) for finding in outcome.tally.findings)
    with (
        working("Confirming"),
        _workers(Means(means.jobs), brief=questions <= _QUESTIONS_WORTH_A_POOL) as workers,
    ):
        return replace(outcome, tally=confirmed(search, outcome.tally, workers))


def _census(search: Search, means: Means, expected: Forecast) -> Outcome:
    expected.refuse_if_hopeless(on_a_cluster=means.scheduler is not None)
    checkpoint = Checkpoint(means.checkpoint, search) if means.checkpoint else None
    progress = starting_point(search, checkpoint)
    if expected.is_long:
        advice = "" if checkpoint else " With --checkpoint FILE it could be resumed."
        warn(f"This census has {expected.size}, {expected.duration}.{advice}")
    _compile_kernel(search)
    with (
        _workers(means, brief=expected.classes <= _SHARDS_WORTH_A_POOL * progress.shard_size) as workers,
        progress_bar(expected.classes, progress.tally.examined.total(), means.seconds) as show,
    ):
        deadline = None if means.seconds is None else time.monotonic() + means.seconds
        tally, ended = exhaust(search, progress, workers, checkpoint, deadline, show)
    coverage = Coverage.EXHAUSTED if ended else Coverage.STOPPED
    return Outcome(search, means, expected, coverage, tally.examined.total(), tally)


def _sample(search: Search, means: Means, expected: Forecast, seconds: float) -> Outcome:
    _compile_kernel(search)
    with _workers(means) as workers, progress_bar(None, 0, seconds) as show:
        tally, classes = sample(search, means.seed, workers, time.monotonic() + seconds, show)
    with working("Shrinking"):
        tally = _shrunk(search, tally, time.monotonic() + min(seconds / 2, _MOST_SECONDS_TO_SHRINK))
    return Outcome(search, means, expected, Coverage.SAMPLED, classes, tally)


def _shrunk(search: Search, tally: Tally, deadline: float) -> Tally:
    """Only the first counterexample is kept, since the others may shrink to the same class."""
    found = tuple(shrink(search, finding, deadline) for finding in tally.counterexamples[:1])
    worst = tuple(shrink(search, finding, deadline) for finding in tally.worst)
    return replace(
        tally, counterexamples=found, refuting=Counter(finding.size for finding in found), worst=worst
    )


def _compile_kernel(search: Search) -> None:
    """Fill numba's cache once, before the clock starts, and not in every worker."""
    with working("Loading the kernel (the first run compiles it)"):
        patterns = Branch(search.space(1, 1), copies=(1,)).patterns()
        if search.conjecture.sieve:
            sift(patterns, search.palettes, Sieve.EFX, work=1)


def _workers(means: Means, brief: bool = False) -> AbstractContextManager[Workers]:
    if means.scheduler is not None:
        return cluster_workers(means.scheduler)
    # Only another process can be stopped on time.
    if means.seconds is None and (means.jobs == 1 or brief):
        return nullcontext(Workers())
    return local_workers(means.jobs)
