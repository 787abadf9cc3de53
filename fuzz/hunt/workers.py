"""Run tasks in this process, on its cores or on a Dask cluster, and take the results in order."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from oracle import Undecided

Task = TypeVar("Task")
Result = TypeVar("Result")

_TASKS_AHEAD = 8  # for each core, so that one slow task idles nobody


@dataclass(frozen=True)
class Workers:
    """Without `submit`, tasks run in this process."""

    submit: Callable[[Callable[[Any], Any], Any], Future[Any]] | None = None
    cores: Callable[[], int] = lambda: 1

    def results(
        self, work: Callable[[Task], Result], tasks: Iterable[Task], deadline: float | None
    ) -> Generator[Result, None, None]:
        """Each task's result in turn. Raises TimeoutError once `time.monotonic()` passes the deadline."""
        waiting = iter(tasks)
        if self.submit is None:
            yield from map(work, waiting)
            return
        running: deque[Future[Result]] = deque()
        while True:
            room = max(0, _TASKS_AHEAD * max(1, self.cores()) - len(running))
            running.extend(self.submit(work, task) for task in islice(waiting, room))
            if not running:
                return
            seconds = None if deadline is None else min(deadline - time.monotonic(), threading.TIMEOUT_MAX)
            if seconds is not None and seconds <= 0:
                raise TimeoutError
            yield running.popleft().result(seconds)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_workers(jobs: int) -> Iterator[Workers]:
    """Processes that end as soon as this block does, or this process, even by `kill -9`."""
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, initializer=_start_worker, initargs=(lifeline,))
    try:
        with _interrupts_held():  # A new process inherits this, and so is deaf to Ctrl-C while it starts.
            started = [pool.submit(os.getpid) for _ in range(jobs)]
        wait(started)
        yield Workers(pool.submit, lambda: jobs)
    except BrokenProcessPool:
        raise Undecided(
            "a worker process died. It was killed, ran out of memory, or the conjecture crashed Python"
        ) from None
    finally:
        held_end.close()
        pool.shutdown()
        lifeline.close()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _start_worker(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C for all.
    sys.stdout = sys.stderr  # What a conjecture prints must not mix with the results.
    threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()


def _end_with(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv()
    # The oracle heeds this signal by first stopping any solver that it has started.
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(2)
    os._exit(1)
