"""Run jobs on the code under test: here, or in worker processes whose death or hang is a finding.

While a case runs, its worker's note holds it, so that a death has a culprit. A worker that is deaf to the
examiner's alarm ends itself a little later, so a hang is a death too.
"""

import faulthandler
import random
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Self

import numpy as np

from bichores.errors import InputError, InternalError
from fuzz.campaign.examiner import SLACK, Examiner, crash, stall
from fuzz.campaign.plan import Outcome, Plan
from fuzz.harness.findings import Case, Finding
from fuzz.harness.processes import ProcessPool, WorkerDied, leave_note, tell
from fuzz.mutants import MUTANTS
from oracle import Undecided

Listener = Callable[[Outcome], object]
Job = Callable[[Examiner, Listener], object]
"""It must be picklable, and passes its outcomes to the listener."""

_SECONDS_TO_LOAD = 60
_SECONDS_OF_GRACE = 2  # For heeding the alarm.
_REPORT_SECONDS = 0.1


class Examiners:
    """Up to `size` examiners, for a `with` block. `loud` lets what the code under test prints through."""

    def __init__(self, plan: Plan, size: int = 1, *, loud: bool = False) -> None:
        self.plan = plan
        self._here = Examiner(plan) if plan.stays_here else None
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

    def examine(self, case: Case, patience: float | None = None) -> Outcome:
        """Examine one case, in a new process if the last is gone."""
        return self.run([partial(_examine, case, patience)])

    def run(self, jobs: Sequence[Job], show: Listener = lambda _: None) -> Outcome:
        """Run the jobs side by side, until all end or one ends in a failure. `show` gets the sum so far."""
        seen, busy = Outcome(), len(jobs)
        if self._here:
            for job in jobs:
                job(self._here, seen.add)
            return seen
        for job in jobs:
            self._pool.submit(_in_a_worker, self.plan, job).add_done_callback(self._pool.messages.put)
        try:
            while busy and not seen.failure:
                if not isinstance(message := self._pool.messages.get(), Outcome):
                    message, busy = message.result(), busy - 1
                seen.add(message)
                show(seen)
        except WorkerDied as death:
            seen.add(Outcome(cases=1, failure=self._blamed(death)))
        finally:
            if busy:
                self._pool.close()
                self._pool = self._new_pool()
        return seen

    def _blamed(self, death: WorkerDied) -> Finding:
        """The failure of the case that ended a worker. If there was no case, this raises."""
        case, since, patience = death.note or (None, None, 0)
        is_late = since and time.monotonic() > since + patience
        if case:
            return stall(case, patience) if is_late else crash(case, f"The process {death}.", str(death))
        if is_late:
            raise Undecided(f"importing {self.plan.target or 'bichores'} took over {patience} seconds")
        if since and self.plan.target:
            raise InputError(f"Python {death} while it imported {self.plan.target}.")
        if self.plan.target or death.status < 0:
            raise Undecided(f"a worker process {death} between two cases")
        raise InternalError(f"a worker process {death} between two cases.")


def _examine(case: Case, patience: float | None, examiner: Examiner, listen: Listener) -> None:
    listen(examiner.examine(case, patience))


class _Watched(Examiner):
    """The examiner in a worker. It leaves a note of each case, and sets a timer that ends the process."""

    def __init__(self, plan: Plan) -> None:
        self._timer_is_good_until = 0.0
        self._watch(None, _SECONDS_TO_LOAD)
        super().__init__(plan)
        self._timer_is_good_until = 0.0
        leave_note(None)

    def examine(self, case: Case, patience: float | None = None) -> Outcome:
        self._watch(case, patience or self.plan.patience)
        outcome = super().examine(case, patience)
        leave_note(None)
        return outcome

    def _watch(self, case: Case | None, patience: float) -> None:
        now = time.monotonic()
        leave_note((case, now, patience))
        if now > self._timer_is_good_until:  # Setting it starts a thread, which is too slow for every case.
            # This timer rings even if a hang holds the interpreter's lock.
            faulthandler.dump_traceback_later(patience + SLACK + _SECONDS_OF_GRACE, exit=True, file=2)
            self._timer_is_good_until = now + _SECONDS_OF_GRACE / 2


def _in_a_worker(plan: Plan, job: Job) -> Outcome:
    """Tell the outcomes as they add up, and return the rest, with any failure."""
    examiner, untold, last_told = _Watched(plan), Outcome(), time.monotonic()

    def listen(outcome: Outcome) -> None:
        nonlocal untold, last_told
        untold.add(outcome)
        if time.monotonic() > last_told + _REPORT_SECONDS and not untold.failure:
            tell(untold)
            untold, last_told = Outcome(), time.monotonic()

    with MUTANTS[plan.mutant].applied() if plan.mutant else nullcontext():
        job(examiner, listen)
    faulthandler.cancel_dump_traceback_later()
    return untold
