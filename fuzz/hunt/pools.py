"""Run tasks in this process, on this machine's cores or on a Dask cluster, and take the results in order."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from itertools import islice
from typing import Any, TypeVar

from bichores.cli.terminal import warn
from bichores.errors import InputError
from fuzz.harness.processes import ProcessPool, WorkerDied
from fuzz.hunt.question import Question
from oracle import Undecided

Task = TypeVar("Task")
TaskResult = TypeVar("TaskResult")

CONNECT_SECONDS = 10
_TASKS_AHEAD = 8  # for each core, so that one slow task idles nobody
_SECONDS_BETWEEN_LOOKS = 2


@dataclass(frozen=True)
class Workers:
    """Whatever runs the tasks. Without `submit`, they run in this process."""

    submit: Callable[[Callable[[Any], Any], Any], Future[Any]] | None = None
    cores: Callable[[], int] = lambda: 1

    def results(
        self, work: Callable[[Task], TaskResult], tasks: Iterable[Task], deadline: float | None = None
    ) -> Iterator[TaskResult]:
        """Each task's result in turn. Raises TimeoutError once `time.monotonic()` passes the deadline."""
        waiting = iter(tasks)
        if self.submit is None:
            for task in waiting:
                _seconds_until(deadline)
                yield work(task)
            return
        running: deque[Future[TaskResult]] = deque()
        while True:
            room = max(0, _TASKS_AHEAD * max(1, self.cores()) - len(running))
            running.extend(self.submit(work, task) for task in islice(waiting, room))
            if not running:
                return
            seconds = _seconds_until(deadline)
            try:
                result = running[0].result(seconds)
            except TimeoutError:
                if not running[0].done():
                    continue  # Counting the cores again notices a cluster that has lost them all.
                result = running[0].result()
            running.popleft()
            yield result


def _seconds_until(deadline: float | None) -> float:
    """How long to wait for a result before looking at the workers again."""
    seconds = _SECONDS_BETWEEN_LOOKS if deadline is None else deadline - time.monotonic()
    if seconds <= 0:
        raise TimeoutError
    return min(seconds, _SECONDS_BETWEEN_LOOKS)


@contextmanager
def local_workers(jobs: int, question: Question) -> Iterator[Workers]:
    """Processes that start when needed, and end with this block or this process, even by `kill -9`."""
    pool = ProcessPool(jobs, loud=True)
    try:
        yield Workers(pool.submit, lambda: jobs)
    except WorkerDied as death:
        if question.references and death.status >= 0:  # It was no signal, so the process chose to end.
            raise InputError(
                f"{' or '.join(question.references)} ended Python with exit status {death.status}, as "
                "os._exit does. It must return."
            ) from None
        raise Undecided(
            "a worker process died. It was killed, ran out of memory, or the conjecture crashed Python"
        ) from None
    finally:
        pool.close()


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """The workers of a Dask scheduler, which gives a lost worker's tasks to the others."""
    if not address.strip():
        raise InputError("--scheduler is empty. Give the address that `dask scheduler` prints.")
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'bichores[cluster]'") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            _require_version(client, address, metadata.version("bichores"))
            yield Workers(partial(client.submit, pure=False), _core_counter(client, address))
        except Exception as error:
            # What a closed client raises differs between versions of Dask, so its status is asked instead.
            lost = isinstance(error, CancelledError | OSError | distributed.KilledWorker)
            if not lost and client.status == "running":
                raise
            raise Undecided(
                f"the cluster at {address} was lost or gave up ({type(error).__name__})"
            ) from None


def _core_counter(client: Any, address: str) -> Callable[[], int]:
    """Count the cluster's cores, and say so whenever none is left."""
    last: int | None = None

    def cores() -> int:
        nonlocal last
        before, last = last, sum(client.nthreads().values())
        if not last and before != 0:
            warn(
                f"The scheduler at {address} has no workers {'left' if before else 'yet'}. Waiting for some."
            )
        return last

    return cores


def _require_version(client: Any, address: str, ours: str) -> None:
    """Another version might cut or decide the shards differently."""
    try:
        theirs = {client.run_on_scheduler(metadata.version, "bichores")}
        theirs.update(client.run(metadata.version, "bichores").values())
    except metadata.PackageNotFoundError:
        theirs = set()
    if theirs != {ours}:
        raise InputError(f"Install bichores {ours} on the scheduler at {address} and on each of its workers.")
