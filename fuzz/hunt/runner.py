"""Run any kind of search shard by shard, with workers, a checkpoint, a time limit and a progress bar."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import islice
from operator import call
from pathlib import Path
from typing import Any, Generic, NamedTuple, Self, TypeVar, cast

from bichores.cli.terminal import working
from bichores.errors import InputError
from fuzz.harness.commands import progress
from fuzz.hunt import checkpoints
from fuzz.hunt.pools import Workers, cluster_workers, local_workers
from fuzz.hunt.question import Question
from fuzz.hunt.result import HuntResult

Shard = TypeVar("Shard")
Tally = TypeVar("Tally")

_WORK_FOR_EACH_SAVE = 10  # Saves are a second apart, or more if that keeps them to a tenth of the time.


class Status(NamedTuple):
    """How many units are `done`, of what `total` if that is known, and how many were `found` to fail."""

    done: int
    total: int | None
    found: int


class ShardedSearch(ABC, Generic[Shard, Tally]):
    """One way to go through a question's range. It must be picklable, as must its shards and tallies.

    A *shard* is a part of the range that one worker examines in one go, and a *tally* is what has been found
    in some shards. The shards come in a fixed order and their tallies are merged in that order, so a
    checkpoint needs only the number of shards that are done and their tally.
    """

    question: Question
    unit = "classes"  # What the progress bar counts.

    @abstractmethod
    def empty(self) -> Tally:
        """The tally of no shards."""

    @abstractmethod
    def shards(self) -> Iterable[Shard]:
        """All shards, in order. They are drawn as workers fall idle."""

    @abstractmethod
    def run(self, shard: Shard) -> Tally:
        """Examine one shard. This runs in a worker."""

    @abstractmethod
    def merge(self, earlier: Tally, later: Tally) -> Tally:
        """Both tallies together."""

    @abstractmethod
    def status(self, tally: Tally) -> Status:
        """What the progress bar shows."""

    @abstractmethod
    def conclude(self, tally: Tally, ended: bool, workers: Workers) -> HuntResult:
        """Confirm what was found and give the verdict. `ended` says whether every shard is in the tally."""

    def informed(self, shard: Shard, tally: Tally) -> Shard:
        """The shard as it is sent out, for a search that builds on what it has found so far."""
        return shard

    def remark(self, tally: Tally) -> str:
        """What follows the count on the progress bar."""
        return f"{self.status(tally).found:,} found"

    def is_settled(self, tally: Tally) -> bool:
        """Whether the remaining shards are not needed."""
        return False

    @property
    def is_brief(self) -> bool:
        """Whether the whole search would end before more processes had started."""
        return False

    def prepare(self) -> None:
        """Do slow work that every process needs once, such as compiling. The clock starts after it."""
        return

    def dump(self, tally: Tally) -> object:
        """The tally in a form that JSON can hold."""
        return tally

    def restore(self, stored: Any) -> Tally:
        """The inverse of `dump`."""
        return cast(Tally, stored)

    @property
    def layout(self) -> dict[str, Any]:
        """All but the question that decides how the range is cut into shards."""
        return {}

    def with_layout(self, stored: dict[str, Any]) -> Self | None:
        """This search, cut as a checkpoint says, or None if it cannot be."""
        return self if stored == self.layout else None


@dataclass(frozen=True)
class Resources:
    """What a hunt may use. The result of a search that reaches its end depends on none of it."""

    jobs: int = 1
    scheduler: str | None = None
    checkpoint: Path | None = None
    seconds: float | None = None


def run(search: ShardedSearch[Any, Any], resources: Resources) -> HuntResult:
    """Run the search to its end or to the time limit, going on from the checkpoint if there is one."""
    reached = _Progress(search, resources.checkpoint)
    search = reached.search
    with _workers(search, resources) as workers:
        with working("Starting (the first large hunt compiles its search)"):
            search.prepare()  # This fills the compiler's cache once, for all local workers.
            list(workers.results(call, [search.prepare] * workers.cores()))  # If it is slow, each takes one.
        ended = reached.advance(workers, resources.seconds)
        if ended or not workers.submit:
            with working("Confirming"):
                return search.conclude(reached.tally, ended, workers)
    # Those workers were busy with shards that nobody will read.
    with local_workers(resources.jobs, search.question) as workers, working("Confirming"):
        return search.conclude(reached.tally, ended, workers)


class _Progress:
    """How far a search has come."""

    def __init__(self, search: ShardedSearch[Any, Any], path: Path | None) -> None:
        self.search, self._path = search, path
        # The number of shards and their tally change in one step, so that Ctrl-C never parts them.
        self._state = 0, search.empty()
        if path:
            self._resume(path)
        self._save()  # A file that cannot be written fails before any work is done.

    @property
    def tally(self) -> Any:
        return self._state[1]

    def advance(self, workers: Workers, seconds: float | None) -> bool:
        """Merge shards until the search is settled or the time is up. Say whether none is left."""
        search, start = self.search, self.search.status(self.tally)
        if search.is_settled(self.tally):
            return False
        waiting = islice(search.shards(), self._state[0], None)
        shards = (search.informed(shard, self.tally) for shard in waiting)
        deadline, next_save = None if seconds is None else time.monotonic() + seconds, 0.0
        try:
            with progress(search.unit, total=start.total, seconds=seconds, resumed=start.done) as show:
                for tally in workers.results(search.run, shards, deadline):
                    self._state = self._state[0] + 1, search.merge(self.tally, tally)
                    show(search.status(self.tally).done, search.remark(self.tally))
                    if search.is_settled(self.tally):
                        return False
                    if (now := time.monotonic()) > next_save:
                        self._save()
                        next_save = now + 1 + _WORK_FOR_EACH_SAVE * (time.monotonic() - now)
        except TimeoutError:
            return False
        finally:
            self._save()
        return True

    def _save(self) -> None:
        if self._path:
            search, (shards, tally) = self.search, self._state
            checkpoints.write(self._path, search.question, search.layout, shards, search.dump(tally))

    def _resume(self, path: Path) -> None:
        try:
            if (stored := checkpoints.read(path, self.search.question)) is None:
                return
            if (search := self.search.with_layout(stored["layout"])) is None:
                reason = "was cut up by another version, or with another --climb, --seed or --from"
                raise checkpoints.refusal(path, reason)
            self.search, self._state = search, (stored["shards"], search.restore(stored["tally"]))
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError):
            raise checkpoints.refusal(path, "is damaged: a part is missing") from None


def _workers(search: ShardedSearch[Any, Any], resources: Resources) -> AbstractContextManager[Workers]:
    question = search.question
    if resources.scheduler is not None:
        return cluster_workers(resources.scheduler)
    # Only another process can be stopped on time, and only there can a user's code end Python and be seen to.
    needs_a_process = resources.seconds is not None or question.references
    if question.stays_here or (not needs_a_process and (resources.jobs == 1 or search.is_brief)):
        return nullcontext(Workers())
    return local_workers(1 if search.is_brief else resources.jobs, question)
