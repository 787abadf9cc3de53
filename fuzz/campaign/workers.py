"""Run jobs on the code under test: here, or in worker processes whose death or hang is a finding.

While a case runs, its worker's note holds it, so that a death or a hang has a culprit.
"""

import faulthandler
import math
import random
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext
from functools import partial
from queue import Empty
from typing import NamedTuple, Self

import numpy as np

from bichores.errors import InputError, InternalError
from fuzz.campaign.examiner import SLACK, Examiner
from fuzz.campaign.plan import Outcome, Plan, crash, stall
from fuzz.harness.findings import Case, Finding
from fuzz.harness.processes import Parent, ProcessPool, WorkerDied
from fuzz.mutants import MUTANTS
from oracle import Undecided

Listener = Callable[[Outcome], object]
Job = Callable[[Examiner, Listener], object]
"""It must be picklable, and passes its outcomes to the listener."""

_SECONDS_TO_LOAD = 60
_SECONDS_TO_HEED_THE_ALARM = 1
_SECONDS_TO_OUTLIVE = 10
_POLL_SECONDS = 0.1


class RunningCase(NamedTuple):
    """A case that a worker began at the time `since`, and has not finished."""

    case: Case
    since: float

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.since


class Examiners:
    """Up to `size` examiners, for use in a `with` block. `loud` lets what the code under test prints through.

    If the plan's target is a function, and not its name, the jobs run in this process.
    """

    def __init__(self, plan: Plan, size: int = 1, *, loud: bool = False) -> None:
        self.plan = plan
        self._here = Examiner(plan) if callable(plan.target) or callable(plan.against) else None
        self._new_pool = partial(ProcessPool, size, loud=loud)
        self._pool = self._new_pool()

    def __enter__(self) -> Self:
        self._generators = random.getstate(), np.random.get_state()
        return self

    def __exit__(self, *_: object) -> None:
        """Jobs that ran in this process have seeded the global generators, which are the caller's."""
        self._pool.close()
        random.setstate(self._generators[0])
        np.random.set_state(self._generators[1])

    def run(self, jobs: Sequence[Job], listen: Listener, patience: float | None = None) -> RunningCase | None:
        """Run the jobs side by side, until they end or `listen`, which is called often, returns True.

        A case that ends its process or outlasts its alarm is reported as a failure, and ends the run.

        Returns:
            If the run was cut short: the case that had been running longest.
        """
        if self._here:
            for job in jobs:
                job(self._here, listen)
            return None
        patience, busy = patience or self.plan.patience, len(jobs)
        self._start(jobs)
        while busy:
            message, failure = self._next_message(_POLL_SECONDS), None
            if isinstance(message, Future):
                busy -= 1
                failure = self._crash_of(message)
            longest = max(self._pool.notes(), key=lambda case: case.seconds, default=None)
            if longest and longest.seconds > patience + SLACK + _SECONDS_TO_HEED_THE_ALARM:
                failure = failure or stall(longest.case, patience)
            if failure:
                message = Outcome(cases=1, failure=failure)
            if listen(message if isinstance(message, Outcome) else Outcome()) or failure:
                self._pool.close()
                self._pool = self._new_pool()
                return longest
        return None

    def examine(self, case: Case, patience: float | None = None) -> Outcome:
        """Examine one case, in a new process if the last is gone."""
        outcome = Outcome()
        self.run([partial(_examine, case, patience)], outcome.add, patience)
        return outcome

    def _start(self, jobs: Sequence[Job]) -> None:
        """Send out the jobs, and wait until one has loaded the code under test."""
        for job in jobs:
            future = self._pool.submit(partial(_in_a_worker, self.plan, job))
            future.add_done_callback(self._pool.messages.put)
        message, subject = self._next_message(_SECONDS_TO_LOAD), self.plan.target or "bichores"
        if message is None:
            raise Undecided(f"importing {subject} took over {_SECONDS_TO_LOAD} seconds")
        if isinstance(message, Future):
            if self.plan.target and isinstance(death := message.exception(), WorkerDied):
                raise InputError(f"Python {death} while it imported {subject}.")
            self._crash_of(message)

    def _next_message(self, seconds: float) -> object:
        """An outcome, a job that has ended, or None if there is no news in time."""
        try:
            return self._pool.messages.get(timeout=seconds)
        except Empty:
            return None

    def _crash_of(self, ended: Future[None]) -> Finding | None:
        """The failure, if a case ended the job's process. Any other error of the job is raised."""
        try:
            ended.result()
        except WorkerDied as death:
            if death.note:
                return crash(death.note.case, f"The process {death}.", str(death))
            if self.plan.target or death.status < 0:
                raise Undecided(f"a worker process {death} between two cases") from None
            raise InternalError(f"a worker process {death} between two cases.") from None
        return None


def _examine(case: Case, patience: float | None, examiner: Examiner, listen: Listener) -> None:
    outcome = examiner.nothing_yet()
    outcome.add(examiner.examine(case, patience))
    listen(outcome)


def _in_a_worker(plan: Plan, job: Job, parent: Parent) -> None:
    last_armed = -math.inf

    @contextmanager
    def watching(case: Case) -> Iterator[None]:
        nonlocal last_armed
        now = time.monotonic()
        parent.leave_note(RunningCase(case, now))
        if now > last_armed + 1:
            # If the campaign is killed while a hang holds the interpreter's lock, only this can end us.
            faulthandler.dump_traceback_later(plan.patience + _SECONDS_TO_OUTLIVE, exit=True, file=2)
            last_armed = now
        try:
            yield
        finally:
            parent.leave_note(None)

    examiner = Examiner(plan, watching)
    parent.tell(Outcome())  # The first message says that the code is loaded.
    with MUTANTS[plan.mutant].applied() if plan.mutant else nullcontext():
        job(examiner, parent.tell)
    faulthandler.cancel_dump_traceback_later()
