"""Worker processes. Whatever the code under test does to one, the campaign gets an outcome."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Self

from bichores.errors import InputError, InternalError
from fuzz.alarm import SLACK
from fuzz.case import Case
from fuzz.findings import Finding, Outcome
from fuzz.plan import Plan
from fuzz.protocol import Examine, Ready, Search, received, send
from oracle import Undecided

_SECONDS_TO_LOAD = 60
_SECONDS_TO_HEED_THE_ALARM = 1
_POLL_SECONDS = 0.1


class _Worker:
    """A process in a group of its own, with a scratch folder, and the thread that listens to it."""

    def __init__(self, plan: Plan, inbox: SimpleQueue[object], *, loud: bool) -> None:
        self.running: tuple[Case, float] | None = None
        """The case that it is examining, and since when."""
        self.ready = False
        self._plan, self._inbox = plan, inbox
        self._scratch = tempfile.TemporaryDirectory(prefix="bichores-fuzz-", ignore_cleanup_errors=True)
        folder = self._scratch.name
        settings = {"TMPDIR": folder, "HYPOTHESIS_STORAGE_DIRECTORY": folder, "PYTHONHASHSEED": "0"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", "fuzz.worker", folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if loud else subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, **settings},
            start_new_session=True,
        )
        self.send(plan)
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, request: object) -> None:
        assert self._process.stdin
        send(self._process.stdin, request)

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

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
            for reply in received(replies):
                self.running = (reply, time.monotonic()) if isinstance(reply, Case) else None
                self.ready |= isinstance(reply, Ready)
                if not self.running:
                    self._inbox.put(reply)
        self._inbox.put(self._death(self._process.wait()))

    def _death(self, status: int) -> Outcome | Exception:
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        if self.running:
            case = self.running[0]
            return Outcome(case, finding=Finding.crash(case, f"The process {how}.", how))
        if self._plan.target and not self.ready:
            return InputError(f"Python {how} while it imported {self._plan.target}.")
        if self._plan.target or status < 0:
            return Undecided(f"a worker process {how} between two cases")
        return InternalError(f"a worker process {how} between two cases.")


class Pool:
    """Use it in a `with` block. `loud` lets what the code under test prints through to stderr."""

    def __init__(self, plan: Plan, *, loud: bool = False) -> None:
        self._plan, self._loud = plan, loud
        self._workers: list[_Worker] = []
        self._inbox: SimpleQueue[object] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def search(self, seed: int, jobs: int) -> None:
        """Set this many workers searching. It returns when the first is ready."""
        self._start([Search(seed, index, jobs) for index in range(jobs)])

    def examine(self, case: Case, patience: float) -> Outcome:
        """Examine one case, in a new process if the last is gone."""
        if not self._workers or not self._workers[0].alive:
            self._start([Examine(case, patience)])
        else:
            self._workers[0].send(Examine(case, patience))
        while (outcome := self.next_outcome(patience)) is None:
            pass
        return outcome

    def next_outcome(self, patience: float) -> Outcome | None:
        """None if nothing has come in a moment. A case that outlasts its alarm stops the whole pool."""
        if case := self.running_longer_than(patience + SLACK + _SECONDS_TO_HEED_THE_ALARM):
            self._stop()
            return Outcome(case, finding=Finding.stall(case, patience))
        message = self._next_message()
        return message if isinstance(message, Outcome) else None

    def running_longer_than(self, seconds: float) -> Case | None:
        running = filter(None, [worker.running for worker in self._workers])
        return next((case for case, since in running if time.monotonic() - since > seconds), None)

    def _start(self, requests: list[Search] | list[Examine]) -> None:
        self._stop()
        for request in requests:
            self._workers.append(_Worker(self._plan, self._inbox, loud=self._loud))
            self._workers[-1].send(request)
        deadline = time.monotonic() + _SECONDS_TO_LOAD
        while not isinstance(self._next_message(), Ready):
            if time.monotonic() > deadline:
                raise Undecided(
                    f"importing {self._plan.target or 'bichores'} took over {_SECONDS_TO_LOAD} seconds"
                )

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
