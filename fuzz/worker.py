"""The process in which the code under test runs: `python -m fuzz.worker SCRATCH_FOLDER`."""

import faulthandler
import os
import shutil
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from itertools import count
from queue import SimpleQueue
from typing import IO

from bichores.errors import InputError, InternalError
from fuzz.case import Case
from fuzz.examiner import Examiner
from fuzz.findings import Outcome
from fuzz.mutants import MUTANTS
from fuzz.plan import Plan
from fuzz.protocol import Examine, Ready, Search, received, send

_SECONDS_TO_OUTLIVE = 10


def main(scratch: str) -> None:
    requests, replies = _private_pipes()
    inbox: SimpleQueue[object] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox, scratch), daemon=True).start()
    try:
        _serve(inbox.get, partial(send, replies))
    except InputError as error:
        send(replies, InputError(str(error)))
    except Exception:
        send(replies, InternalError(f"the fuzzer itself failed:\n{traceback.format_exc()}"))
    threading.Event().wait()


def _serve(next_request: Callable[[], object], reply: Callable[[object], None]) -> None:
    plan = next_request()
    assert isinstance(plan, Plan)
    examiner = Examiner(plan)

    def examine(case: Case, patience: float = plan.patience) -> Outcome:
        reply(case)
        # If the campaign is killed while a hang holds the interpreter's lock, only this can end us.
        faulthandler.dump_traceback_later(patience + _SECONDS_TO_OUTLIVE, exit=True, file=2)
        outcome = examiner.examine(case, patience)
        faulthandler.cancel_dump_traceback_later()
        reply(outcome)
        return outcome

    with MUTANTS[plan.mutant].applied() if plan.mutant else nullcontext():
        reply(Ready())
        while isinstance(request := next_request(), Examine):
            examine(request.case, request.patience)
        assert isinstance(request, Search)
        _search(plan, request, examine)


def _search(plan: Plan, search: Search, examine: Callable[[Case], Outcome]) -> None:
    from fuzz.batches import round_of, run_batch  # Shrinking and replaying need no Hypothesis.

    batches = round_of(plan)
    # Workers start at different places in our round, so that a short campaign covers more of it.
    first = 0 if plan.target else search.index * len(batches) // search.count
    for number in count():
        batch, seed = batches[(first + number) % len(batches)], f"{search.seed:x}/{search.index}/{number}"
        if run_batch(batch, seed, plan, examine, reuse=number < len(batches)):
            return


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Keep standard input and output for us. The code under test reads nothing, and prints to stderr."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def _listen(requests: IO[bytes], inbox: SimpleQueue[object], scratch: str) -> None:
    """Pass requests on. They end only if the campaign was killed, and then nobody else can clean up."""
    for request in received(requests):
        inbox.put(request)
    shutil.rmtree(scratch, ignore_errors=True)
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


if __name__ == "__main__":
    main(sys.argv.pop())
