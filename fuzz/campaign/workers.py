"""Run jobs on the code under test: here, or in processes that may die or hang without harm to the campaign.

A worker reads pickles from its standard input: a `Plan` with the caller's import path, and then one job after
another. It answers with what each job reports, between "started" and "finished". While a case runs, a file in
the worker's folder holds it, so that a death or a hang has a culprit.
"""

import faulthandler
import os
import pickle
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from operator import itemgetter
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, Self

import numpy as np

from bichores.errors import InputError, InternalError
from fuzz.campaign.examiner import SLACK, Examiner
from fuzz.campaign.plan import Failure, Outcome, Plan, Trial
from fuzz.mutants import MUTANTS
from oracle import Undecided

Listener = Callable[[Outcome], object]
Job = Callable[[Examiner, Listener], object]
"""It must be picklable, and passes its outcomes to the listener."""

_STARTED, _FINISHED = "started", "finished"
_SECONDS_TO_LOAD = 60
_SECONDS_TO_HEED_THE_ALARM = 1
_SECONDS_TO_OUTLIVE = 10
_POLL_SECONDS = 0.1


class Pool:
    """Worker processes, for use in a `with` block. `loud` lets what the code under test prints through.

    A plan whose target is a function, and not its name, has none: its jobs run in this process.
    """

    def __init__(self, plan: Plan, *, loud: bool = False) -> None:
        self.plan, self._loud = plan, loud
        self._here = Examiner(plan) if callable(plan.target) or callable(plan.against) else None
        self._workers: list[_Worker] = []
        self._inbox: SimpleQueue[object] = SimpleQueue()

    def __enter__(self) -> Self:
        self._generators = random.getstate(), np.random.get_state()
        return self

    def __exit__(self, *_: object) -> None:
        """Jobs that ran in this process have seeded the global generators, which are the caller's."""
        self._stop()
        random.setstate(self._generators[0])
        np.random.set_state(self._generators[1])

    def run(
        self, jobs: Sequence[Job], listen: Listener, patience: float | None = None
    ) -> tuple[Trial, float] | None:
        """Run the jobs side by side, until they end or `listen`, which is called often, returns True.

        A case that ends its process or outlasts its alarm is reported as a failure, and ends the run.

        Returns:
            If the run was cut short: the case that had been running longest, with its seconds so far.
        """
        if self._here:
            for job in jobs:
                job(self._here, listen)
            return None
        patience, busy = patience or self.plan.patience, self._start(jobs)
        while busy:
            message = self._next_message()
            busy -= message == _FINISHED
            running = filter(None, (worker.running() for worker in self._workers))
            longest = max(running, key=itemgetter(1), default=None)
            if longest and longest[1] > patience + SLACK + _SECONDS_TO_HEED_THE_ALARM:
                message = _Fatal(cases=1, failure=Failure.stall(longest[0], patience))
            if listen(message if isinstance(message, Outcome) else Outcome()) or isinstance(message, _Fatal):
                self._stop()
                return longest
        return None

    def examine(self, trial: Trial, patience: float | None = None) -> Outcome:
        """Examine one case, in a new process if the last is gone."""
        outcome = Outcome()
        self.run([partial(_examine, trial, patience)], outcome.add, patience)
        return outcome

    def _start(self, jobs: Sequence[Job]) -> int:
        """Wait until the first job has started, and return the number of jobs."""
        while len(self._workers) < len(jobs):
            self._workers.append(_Worker(self.plan, self._inbox, loud=self._loud))
        for worker, job in zip(self._workers, jobs, strict=False):
            worker.send(job)
        deadline = time.monotonic() + _SECONDS_TO_LOAD
        while self._next_message() != _STARTED:
            if time.monotonic() > deadline:
                raise Undecided(
                    f"importing {self.plan.target or 'bichores'} took over {_SECONDS_TO_LOAD} seconds"
                )
        return len(jobs)

    def _next_message(self) -> object:
        try:
            message = self._inbox.get(timeout=_POLL_SECONDS)
        except Empty:
            return None
        if isinstance(message, Exception):
            raise message
        return message

    def _stop(self) -> None:
        while self._workers:
            self._workers.pop().kill()
        self._inbox = SimpleQueue()  # The old one gets the news of these deaths.


class _Fatal(Outcome):
    """An outcome after which its worker is of no more use."""


def _examine(trial: Trial, patience: float | None, examiner: Examiner, listen: Listener) -> None:
    outcome = examiner.nothing_yet()
    outcome.add(examiner.examine(trial, patience))
    listen(outcome)


class _Worker:
    """A process in a group of its own, with a scratch folder, and the thread that listens to it."""

    def __init__(self, plan: Plan, inbox: SimpleQueue[object], *, loud: bool) -> None:
        self._plan, self._inbox, self._loaded = plan, inbox, False
        self._scratch = tempfile.TemporaryDirectory(prefix="bichores-fuzz-", ignore_cleanup_errors=True)
        folder = self._scratch.name
        settings = {"TMPDIR": folder, "HYPOTHESIS_STORAGE_DIRECTORY": folder, "PYTHONHASHSEED": "0"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", f"from {__name__} import serve; serve()", folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if loud else subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **settings},
            start_new_session=True,
        )
        self.send((plan, sys.path))
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, request: object) -> None:
        assert self._process.stdin
        _send(self._process.stdin, request)

    def running(self) -> tuple[Trial, float] | None:
        """The case that it is running, if any, and for how many seconds so far."""
        with suppress(Exception):  # The file may be missing or half written, or hold None.
            trial, since = pickle.loads(Path(self._scratch.name, "case").read_bytes())
            return trial, time.monotonic() - since
        return None

    def kill(self) -> None:
        """End the process and all that it has started."""
        with suppress(ProcessLookupError, PermissionError):
            if hasattr(os, "killpg"):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        self._scratch.cleanup()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as replies:
            for reply in _received(replies):
                self._loaded = True
                self._inbox.put(reply)
        self._inbox.put(self._death(self._process.wait()))

    def _death(self, status: int) -> Outcome | Exception:
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        if running := self.running():
            return _Fatal(cases=1, failure=Failure.crash(running[0], f"The process {how}.", how))
        if self._plan.target and not self._loaded:
            return InputError(f"Python {how} while it imported {self._plan.target}.")
        if self._plan.target or status < 0:
            return Undecided(f"a worker process {how} between two cases")
        return InternalError(f"a worker process {how} between two cases.")


def serve() -> None:
    """The main function of a worker."""
    folder = Path(sys.argv.pop())
    # Standard input and output are kept for us. The code under test reads nothing, and prints to stderr.
    requests, reply = os.fdopen(os.dup(0), "rb"), partial(_send, os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_pass_on, args=(requests, inbox, folder), daemon=True).start()
    try:
        with (folder / "case").open("wb", buffering=0) as culprit:
            _do_jobs(inbox, reply, culprit)
    except (InputError, InternalError) as error:
        reply((InputError if isinstance(error, InputError) else InternalError)(str(error)))
    except Exception:
        reply(InternalError(f"the fuzzer itself failed:\n{traceback.format_exc()}"))
    threading.Event().wait()


def _do_jobs(inbox: SimpleQueue[Any], reply: Callable[[object], None], culprit: IO[bytes]) -> None:
    (plan, import_path), watched_since = inbox.get(), 0.0
    sys.path += [folder for folder in import_path if folder not in sys.path]

    @contextmanager
    def watching(trial: Trial) -> Iterator[None]:
        nonlocal watched_since
        write(pickle.dumps((trial, now := time.monotonic())))
        if now > watched_since + 1:
            # If the campaign is killed while a hang holds the interpreter's lock, only this can end us.
            faulthandler.dump_traceback_later(plan.patience + _SECONDS_TO_OUTLIVE, exit=True, file=2)
            watched_since = now
        try:
            yield
        finally:
            write(pickle.dumps(None))

    def write(record: bytes) -> None:
        culprit.seek(0)
        culprit.write(record)

    examiner = Examiner(plan, watching)
    with MUTANTS[plan.mutant].applied() if plan.mutant else nullcontext():
        while True:
            job = inbox.get()
            reply(_STARTED)
            job(examiner, reply)
            faulthandler.cancel_dump_traceback_later()
            watched_since = 0
            reply(_FINISHED)


def _pass_on(requests: IO[bytes], inbox: SimpleQueue[object], folder: Path) -> None:
    """Requests end only if the campaign was killed, and then nobody else can clean up."""
    for request in _received(requests):
        inbox.put(request)
    shutil.rmtree(folder, ignore_errors=True)
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _send(pipe: IO[bytes], message: object) -> None:
    """Whether the other side has gone shows when its messages end, so it is no error here."""
    with suppress(OSError):
        pipe.write(pickle.dumps(message))
        pipe.flush()


def _received(pipe: IO[bytes]) -> Iterator[object]:
    with suppress(EOFError, pickle.UnpicklingError, OSError):
        while True:
            yield pickle.load(pipe)
